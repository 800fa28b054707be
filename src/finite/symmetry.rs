//! The clauses that make relations into functions, and those that break symmetry.
//!
//! A *cell* is a function applied to elements. Each has exactly one value. The first cells of each
//! sort are put in a row, constants first and then by their greatest argument, and the elements are
//! numbered in the order in which the row meets them (the least number heuristic): a cell can have
//! the value `v` only if `v - 1` is an argument or a value of a cell before it. Arguments of other
//! sorts are 0, which every sort may choose before any other numbering begins.

use rustc_hash::FxHashSet;

use super::atoms::Atoms;
use super::flat::{RelationId, Tuple, advance, tuples};
use super::flatten::Flattened;
use crate::budget::{Budget, Stop};
use crate::logic::Sort;
use crate::sat::Lit;

/// How many more cells than elements a row has.
const ROW_SURPLUS: usize = 30;
/// About what a value of a cell takes in memory, and what a clause of two literals does.
const ATOM_BYTES: u64 = 200;
const PAIR_BYTES: u64 = 50;

type Cell = (RelationId, Tuple);

/// Without its sort's guard, a cell may have none of the values.
pub fn add_functions(
    atoms: &mut Atoms,
    flattened: &Flattened,
    guards: &[(Sort, Lit)],
    budget: &mut Budget,
) -> Result<(), Stop> {
    let mut functions = vec![Vec::new(); atoms.sizes.len()];
    let mut bytes = 0u64;
    for (id, relation) in flattened.relations.iter().enumerate().filter(|(_, r)| r.is_function) {
        let result = relation.sorts[relation.sorts.len() - 1].index();
        functions[result].push(RelationId::new(id));
        let each = ATOM_BYTES + PAIR_BYTES * u64::from(atoms.sizes[result]) / 2;
        let count = tuples(relation.sorts.iter().copied(), atoms.sizes);
        bytes = bytes.saturating_add(count.saturating_mul(each));
    }
    if bytes > (budget.memory_left() as u64).min(4 << 30) {
        return Err(Stop::Memory);
    }
    for (sort, functions) in functions.iter().enumerate() {
        let constants = &flattened.constants[sort];
        let row = row(atoms, Sort::new(sort), constants, functions);
        let confined = break_symmetry(atoms, &row, !constants.is_empty(), budget)?;
        let guard = guards.binary_search_by_key(&sort, |guard| guard.0.index()).ok();
        for &function in functions {
            let mut limits = atoms.limits(function);
            limits.pop();
            let mut cell = (function, Tuple::from_elem(0, limits.len()));
            loop {
                let guard = guard.filter(|_| !confined.contains(&cell)).map(|at| guards[at].1);
                exactly_one(atoms, &cell, guard, budget)?;
                if !advance(&mut cell.1, &limits) {
                    break;
                }
            }
        }
    }
    Ok(())
}

/// The cells in order, each with its greatest argument.
fn row(
    atoms: &Atoms,
    sort: Sort,
    constants: &[RelationId],
    functions: &[RelationId],
) -> Vec<(Cell, u32)> {
    let size = atoms.sizes[sort.index()];
    let length = size as usize + ROW_SURPLUS;
    let mut row: Vec<_> =
        constants.iter().take(length).map(|&id| ((id, Tuple::new()), 0)).collect();
    for greatest in 0..size {
        for &function in functions {
            let sorts = &atoms.relations[function.index()].sorts;
            let limit = |&arg: &Sort| if arg == sort { greatest + 1 } else { 1 };
            let limits: Tuple = sorts[..sorts.len() - 1].iter().map(limit).collect();
            let mut args = Tuple::from_elem(0, limits.len());
            while row.len() < length {
                if args.contains(&greatest) {
                    row.push(((function, args.clone()), greatest));
                }
                if !advance(&mut args, &limits) {
                    break;
                }
            }
        }
    }
    row
}

/// Returns the cells that could not take a further value even in a larger domain.
fn break_symmetry(
    atoms: &mut Atoms,
    row: &[(Cell, u32)],
    starts_with_constant: bool,
    budget: &mut Budget,
) -> Result<FxHashSet<Cell>, Stop> {
    let mut confined = FxHashSet::default();
    let (mut earlier, mut reach) = (Vec::<Vec<Lit>>::new(), 0);
    for (place, (cell, greatest)) in row.iter().enumerate() {
        let values = values(atoms, cell);
        let free = if place == 0 && starts_with_constant { 0 } else { *greatest as usize + 1 };
        reach = if place == 0 { free } else { free.max(reach + 1) };
        if reach < values.len() {
            confined.insert(cell.clone());
        }
        for value in free + 1..values.len() {
            let mut clause = vec![!values[value]];
            if value <= reach {
                clause.extend(earlier.iter().map(|values| values[value - 1]));
            }
            budget.spend(10 + clause.len() as u64)?;
            atoms.solver.add_clause(&clause, 0);
        }
        earlier.push(values);
    }
    atoms.solver.propagate_fixed(budget);
    Ok(confined)
}

fn values(atoms: &mut Atoms, (function, args): &Cell) -> Vec<Lit> {
    let size = atoms.limits(*function)[args.len()];
    let mut tuple = args.clone();
    tuple.push(0);
    let atom = |value| {
        tuple[args.len()] = value;
        atoms.intern(*function, &tuple).lit(true)
    };
    (0..size).map(atom).collect()
}

fn exactly_one(
    atoms: &mut Atoms,
    cell: &Cell,
    guard: Option<Lit>,
    budget: &mut Budget,
) -> Result<(), Stop> {
    let mut values = values(atoms, cell);
    values.retain(|&lit| !atoms.solver.trail().is_false(lit));
    for (index, &value) in values.iter().enumerate() {
        budget.spend(30 + 5 * index as u64)?;
        values[..index].iter().for_each(|&other| atoms.solver.add_clause(&[!value, !other], 0));
    }
    values.extend(guard.map(|guard| !guard));
    atoms.solver.add_clause(&values, 0);
    Ok(())
}
