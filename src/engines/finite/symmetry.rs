//! Symmetry breaking by the least number heuristic.
//!
//! The first cells of each sort are put in a row, constants first and then by their greatest
//! argument, and the elements are numbered in the order in which the row meets them: a cell can have
//! the value `v` only if `v - 1` is an argument or a value of a cell before it. Arguments of other
//! sorts are 0, which every sort may choose before any other numbering begins.

use super::atoms::Atoms;
use super::flat::{RelationId, Tuple, advance};
use super::flatten::Flattened;
use crate::logic::Sort;
use crate::runtime::budget::{Budget, Stop};
use crate::sat::Lit;

/// How many more cells than elements a row has.
const ROW_SURPLUS: usize = 30;

/// Creates the cells of every row, with the clauses that restrict their values.
pub fn break_symmetry(
    atoms: &mut Atoms,
    flattened: &Flattened,
    budget: &mut Budget,
) -> Result<(), Stop> {
    let mut functions = vec![Vec::new(); atoms.sizes.len()];
    for (id, relation) in flattened.relations.iter().enumerate() {
        if let [_, .., result] = relation.sorts[..]
            && relation.is_function
        {
            functions[result.index()].push(RelationId::new(id));
        }
    }
    for (sort, functions) in functions.iter().enumerate() {
        let (fixed, free) = flattened.constants[sort].split_at(flattened.fixed[sort] as usize);
        for (element, &constant) in (0..).zip(fixed) {
            atoms.fix_constant(constant, element);
        }
        let row = row(atoms, Sort::new(sort), free, functions);
        restrict(atoms, &row, fixed.len() as u32, budget)?;
    }
    Ok(())
}

fn row(
    atoms: &Atoms,
    sort: Sort,
    constants: &[RelationId],
    functions: &[RelationId],
) -> Vec<(RelationId, Tuple)> {
    let size = atoms.sizes[sort.index()];
    let length = size as usize + ROW_SURPLUS;
    let mut row: Vec<_> = constants.iter().take(length).map(|&id| (id, Tuple::new())).collect();
    for greatest in 0..size {
        for &function in functions {
            let sorts = &atoms.relations[function.index()].sorts;
            let limit = |&arg: &Sort| if arg == sort { greatest + 1 } else { 1 };
            let limits: Tuple = sorts[..sorts.len() - 1].iter().map(limit).collect();
            let mut args = Tuple::from_elem(0, limits.len());
            while row.len() < length {
                if args.contains(&greatest) {
                    row.push((function, args.clone()));
                }
                if !advance(&mut args, &limits) {
                    break;
                }
            }
        }
    }
    row
}

/// The first `fixed` elements are the values of constants that come before the row.
fn restrict(
    atoms: &mut Atoms,
    row: &[(RelationId, Tuple)],
    fixed: u32,
    budget: &mut Budget,
) -> Result<(), Stop> {
    let (mut earlier, mut reach) = (Vec::<Vec<Lit>>::new(), 0);
    for (function, args) in row {
        // Values up to `free` need no earlier cell, and none beyond `reach` can have one.
        let free = fixed.max(args.iter().max().map_or(0, |&arg| arg + 1));
        reach = free.max(reach + 1);
        let values = atoms.add_cell(*function, args, reach);
        for value in free as usize + 1..values.len().min(reach as usize + 1) {
            let mut clause = vec![!values[value]];
            clause.extend(earlier.iter().map(|values| values[value - 1]));
            atoms.solver.add_clause(&clause, 0);
        }
        budget.spend((values.len() * (4 + earlier.len())) as u64 + atoms.take_ticks())?;
        earlier.push(values);
    }
    Ok(())
}
