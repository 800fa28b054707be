//! Constants whose values can be fixed before the search.
//!
//! Constants that must differ may as well denote the first elements. That gives a least size, and a
//! variable that stands for such a constant no longer multiplies the instances of its clause.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::flat::{FlatClause, Relation, RelationId};

/// For each sort, a greedy clique of distinct constants and then the rest, commonest first; and the
/// size of the clique.
pub fn order(
    relations: &[Relation],
    clauses: &[FlatClause],
    sorts: usize,
) -> (Vec<Vec<RelationId>>, Vec<u32>) {
    let is_constant = |id: &RelationId| relations[id.index()].is_constant();
    let mut different = FxHashSet::default();
    let (mut degrees, mut uses) = (vec![0; relations.len()], vec![0; relations.len()]);
    for clause in clauses {
        clause.literals.iter().filter_map(|l| l.relation).for_each(|id| uses[id.index()] += 1);
        if let [left, right] = &clause.literals[..]
            && !(left.positive || right.positive || left.args != right.args)
            && let (Some(left), Some(right)) =
                (left.relation.filter(is_constant), right.relation.filter(is_constant))
            && different.insert((left.min(right), left.max(right)))
        {
            degrees[left.index()] += 1;
            degrees[right.index()] += 1;
        }
    }
    let mut ordered: Vec<_> =
        (0..relations.len()).map(RelationId::new).filter(is_constant).collect();
    ordered.sort_by_key(|id| Reverse((degrees[id.index()], uses[id.index()])));
    let (mut constants, mut distinct) = (vec![Vec::new(); sorts], vec![0; sorts]);
    let mut rest = Vec::new();
    for id in ordered {
        let sort = relations[id.index()].sorts[0].index();
        let differs = |&other: &RelationId| different.contains(&(id.min(other), id.max(other)));
        if constants[sort].iter().all(differs) {
            constants[sort].push(id);
            distinct[sort] += 1;
        } else {
            rest.push((sort, id));
        }
    }
    rest.into_iter().for_each(|(sort, id)| constants[sort].push(id));
    (constants, distinct)
}

/// Fixes all constants of each sort that has at most `limit`, no function and no positive equation.
/// Nothing can force those to be equal, so a model can give each a copy of its element.
pub fn spread(
    relations: &[Relation],
    clauses: &[FlatClause],
    constants: &[Vec<RelationId>],
    limit: u32,
    fixed: &mut [u32],
) {
    let mut is_free = vec![true; constants.len()];
    for clause in clauses {
        for literal in &clause.literals {
            let is_equation = match literal.relation.map(|id| &relations[id.index()]) {
                Some(relation) => {
                    relation.is_function && (literal.positive || !relation.is_constant())
                }
                None => literal.positive,
            };
            if let Some(&value) = literal.args.last().filter(|_| is_equation) {
                is_free[clause.variables[value as usize].sort.index()] = false;
            }
        }
    }
    for (sort, constants) in constants.iter().enumerate() {
        if is_free[sort] && constants.len() <= limit as usize {
            fixed[sort] = constants.len() as u32;
        }
    }
}

/// Resolves each literal `c != y` of a fixed constant by giving `y` its value.
pub fn substitute(clauses: &mut Vec<FlatClause>, constants: &[Vec<RelationId>], fixed: &[u32]) {
    let firsts = constants.iter().zip(fixed).flat_map(|(all, &count)| all.iter().zip(0..count));
    let elements: FxHashMap<_, _> = firsts.map(|(&id, element)| (id, element)).collect();
    clauses.retain_mut(|FlatClause { variables, literals }| {
        let mut is_true = false;
        literals.retain(|literal| {
            let element = literal.relation.and_then(|id| elements.get(&id));
            let Some(&element) = element.filter(|_| !literal.positive) else { return true };
            is_true |= *variables[literal.args[0] as usize].value.get_or_insert(element) != element;
            false
        });
        !is_true
    });
}
