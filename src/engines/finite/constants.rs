//! Constants whose values can be fixed before the search.
//!
//! Constants that must differ may as well denote the first elements. That gives a least size, and a
//! variable that stands for such a constant no longer multiplies the instances of its clause.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::flat::{FlatClause, FlatLiteral, Relation, RelationId};

/// After this many steps of propagation, only the direct consequences for a constant are drawn.
const MAX_STEPS: usize = 500_000;

/// A constant or a unary predicate, and whether it holds of an element.
type Property = (RelationId, bool);

/// For each sort, a greedy clique of distinct constants and then the rest, commonest first; and the
/// size of the clique.
pub fn order(
    relations: &[Relation],
    clauses: &[FlatClause],
    sorts: usize,
) -> (Vec<Vec<RelationId>>, Vec<u32>) {
    let is_constant = |id: &RelationId| relations[id.index()].is_constant();
    let different = different_pairs(relations, clauses);
    let (mut degrees, mut uses) = (vec![0; relations.len()], vec![0; relations.len()]);
    different.iter().flat_map(|&(a, b)| [a, b]).for_each(|id| degrees[id.index()] += 1);
    let literals = clauses.iter().flat_map(|clause| &clause.literals);
    literals.filter_map(|literal| literal.relation).for_each(|id| uses[id.index()] += 1);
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

/// The pairs of constants that cannot denote one element, the smaller first.
///
/// A clause with one variable says something of each element, and `c = y` is one of its properties.
/// Unit propagation from that property finds the constants of disjoint kinds, and of their subkinds.
fn different_pairs(
    relations: &[Relation],
    clauses: &[FlatClause],
) -> FxHashSet<(RelationId, RelationId)> {
    let properties = |clause: &FlatClause| -> Option<Vec<Property>> {
        let property = |it: &FlatLiteral| Some((it.relation?, it.positive));
        let literals = clause.literals.iter();
        literals.map(|it| property(it).filter(|_| it.args[..] == [0])).collect()
    };
    let monadic: Vec<Vec<Property>> = clauses.iter().filter_map(properties).collect();
    let mut shortened_by: FxHashMap<Property, Vec<&[Property]>> = FxHashMap::default();
    for clause in &monadic {
        clause
            .iter()
            .for_each(|&(id, sign)| shortened_by.entry((id, !sign)).or_default().push(clause));
    }
    let is_constant = |id: &RelationId| relations[id.index()].is_constant();
    let (mut pairs, mut steps) = (FxHashSet::default(), 0);
    for constant in (0..relations.len()).map(RelationId::new).filter(is_constant) {
        let mut pending = vec![(constant, true)];
        let mut known = FxHashSet::from_iter([(constant, true)]);
        while let Some(property) = pending.pop() {
            for clause in shortened_by.get(&property).into_iter().flatten() {
                steps += clause.len();
                let mut open = clause.iter().filter(|&&(id, sign)| !known.contains(&(id, !sign)));
                if let (Some(&only), None) = (open.next(), open.next())
                    && known.insert(only)
                    && steps < MAX_STEPS
                {
                    pending.push(only);
                }
            }
        }
        let others = known.into_iter().filter(|(id, sign)| !sign && is_constant(id));
        pairs.extend(others.map(|(other, _)| (constant.min(other), constant.max(other))));
    }
    pairs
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
