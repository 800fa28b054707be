//! Whether some values of the unknown variables make all of a list of goals true.
//!
//! The search is a database's join: it gives a value to the variable that has the fewest
//! candidates among the rows of the tables. Goals that share no variable are solved apart, and each
//! residual problem is solved once (Dechter and Mateescu, "AND/OR search spaces for graphical
//! models", 2007). So the cost follows the facts that hold, not the number of tuples.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::index::Candidates;
use super::partial::{Evaluator, Token};
use crate::check::formula::{Shape, Signed};
use crate::logic::{Head, Term};
use crate::runtime::budget::Stop;
use crate::runtime::deep;

/// A disjunction is taken case by case where that may spare this many values for each case.
const VALUES_PER_CASE: usize = 16;

/// Formulas that must all hold.
type Conjuncts = SmallVec<[Signed; 4]>;

/// A formula whose value is not yet known.
#[derive(Clone)]
struct Goal {
    signed: Signed,
    /// Its sign and its residue, as a part of [`Evaluator::residues`].
    tokens: Range<usize>,
}

impl Evaluator<'_> {
    /// `cases` is the number of cases that were made since a variable last got a value.
    pub(super) fn is_satisfiable(
        &mut self,
        conjuncts: impl IntoIterator<Item = Signed>,
        cases: usize,
    ) -> Result<bool, Stop> {
        let start = self.residues.len();
        let result = deep(|| {
            let Some(goals) = self.goals(conjuncts.into_iter().collect())? else {
                return Ok(false);
            };
            for component in self.components(goals) {
                if !self.solve(&component, cases)? {
                    return Ok(false);
                }
            }
            Ok(true)
        });
        self.residues.truncate(start);
        result
    }

    /// What is left to make true; `None` if a conjunct is false. Existential variables become
    /// unknowns, which is sound because each binder has its own.
    fn goals(&mut self, mut pending: Conjuncts) -> Result<Option<Vec<Goal>>, Stop> {
        let mut goals = Vec::new();
        pending.reverse();
        while let Some(signed) = pending.pop() {
            self.budget.spend(2)?;
            let shape = signed.shape(self.bank);
            let is_compound =
                matches!(shape, Shape::Negation | Shape::Conjunction | Shape::Existential);
            if is_compound && !self.bank.is_ground(signed.formula) {
                pending.extend(signed.operands(self.bank).rev());
                continue;
            }
            let start = self.residues.len();
            self.residues.push(Token::Value(signed.positive.into()));
            match self.reduce(signed.formula)? {
                Some(value) if (value == 1) != signed.positive => return Ok(None),
                Some(_) => self.residues.truncate(start),
                None => goals.push(Goal { signed, tokens: start..self.residues.len() }),
            }
        }
        Ok(Some(goals))
    }

    fn unknowns(&self, goal: &Goal) -> impl Iterator<Item = Term> {
        self.residues[goal.tokens.clone()].iter().filter_map(|token| match *token {
            Token::Unknown(variable) => Some(variable),
            Token::Value(_) | Token::Compound(_) | Token::Reached(_) => None,
        })
    }

    /// The goals in groups that share no unknown, the smallest group first.
    fn components(&self, goals: Vec<Goal>) -> SmallVec<[Vec<Goal>; 2]> {
        if goals.len() <= 1 {
            return (!goals.is_empty()).then_some(goals).into_iter().collect();
        }
        let mut parents: Vec<usize> = (0..goals.len()).collect();
        let mut first_goal = FxHashMap::default();
        for (index, goal) in goals.iter().enumerate() {
            for variable in self.unknowns(goal) {
                let other = root(&mut parents, *first_goal.entry(variable).or_insert(index));
                let own = root(&mut parents, index);
                parents[own] = other;
            }
        }
        let mut components: SmallVec<[Vec<Goal>; 2]> = smallvec![Vec::new(); goals.len()];
        for (index, goal) in goals.into_iter().enumerate() {
            components[root(&mut parents, index)].push(goal);
        }
        components.retain(|component| !component.is_empty());
        components.sort_by_key(Vec::len);
        components
    }

    fn solve(&mut self, goals: &[Goal], cases: usize) -> Result<bool, Stop> {
        let (variable, candidates) = self.most_constrained(goals)?;
        if candidates.len() <= 1 {
            return self.try_values(goals, variable, &candidates);
        }
        let key = goals.iter().flat_map(|goal| &self.residues[goal.tokens.clone()]);
        self.remembering(key.copied().collect(), |this| {
            let allowance = match candidates {
                _ if goals.len() == 1 => usize::MAX,
                Candidates::All(size) => size as usize / VALUES_PER_CASE / cases,
                Candidates::Few(_) | Candidates::Rows(_) => 1,
            };
            match this.fewest_cases(goals)? {
                Some((index, alternatives)) if alternatives.len() <= allowance.max(1) => {
                    let cases = if goals.len() == 1 { cases } else { cases * alternatives.len() };
                    this.try_cases(goals, index, alternatives, cases)
                }
                _ => this.try_values(goals, variable, &candidates),
            }
        })
    }

    /// The unknown with the fewest candidates, from the goal with the fewest unknowns.
    fn most_constrained(&mut self, goals: &[Goal]) -> Result<(Term, Candidates), Stop> {
        let mut best = None;
        for goal in goals {
            let first = self.unknowns(goal).next().expect("a goal has an unknown");
            let all = (first, Candidates::All(self.model.size(self.bank.sort(first))));
            let narrowed = self.candidates(goal.signed)?;
            let (variable, candidates) = narrowed.unwrap_or(all);
            let rank = (candidates.len(), self.unknowns(goal).count());
            if best.as_ref().is_none_or(|(least, _, _)| rank < *least) {
                best = Some((rank, variable, candidates));
            }
        }
        let (_, variable, candidates) = best.expect("a component has a goal");
        Ok((variable, candidates))
    }

    fn try_values(
        &mut self,
        goals: &[Goal],
        variable: Term,
        candidates: &Candidates,
    ) -> Result<bool, Stop> {
        let excluded = goals.iter().filter_map(|goal| self.excluded_value(goal, variable));
        let excluded: FxHashSet<u32> = excluded.collect();
        let mut found = false;
        for value in candidates.iter().filter(|value| !excluded.contains(value)) {
            self.values[variable.index()] = Some(value);
            found = self.is_satisfiable(goals.iter().map(|goal| goal.signed), 1)?;
            if found {
                break;
            }
        }
        self.values[variable.index()] = None;
        Ok(found)
    }

    /// For a goal `variable != t`, the value of `t`.
    fn excluded_value(&self, goal: &Goal, variable: Term) -> Option<u32> {
        match self.residues[goal.tokens.clone()] {
            [_, _, Token::Unknown(unknown), Token::Value(value)]
            | [_, _, Token::Value(value), Token::Unknown(unknown)] => {
                let is_equation = self.bank.head(goal.signed.formula) == Head::Equal;
                (is_equation && !goal.signed.positive && unknown == variable).then_some(value)
            }
            _ => None,
        }
    }

    /// The disjunction or equivalence with the fewest cases that are not yet false, and those.
    fn fewest_cases(&mut self, goals: &[Goal]) -> Result<Option<(usize, Vec<Conjuncts>)>, Stop> {
        let mut best: Option<(usize, Vec<Conjuncts>)> = None;
        for (index, &Goal { signed, .. }) in goals.iter().enumerate() {
            let all: Vec<Conjuncts> = match signed.shape(self.bank) {
                Shape::Disjunction => signed.operands(self.bank).map(|it| smallvec![it]).collect(),
                Shape::Equivalence => {
                    let sides = self.bank.args(signed.formula);
                    let left = Signed::asserted(sides[0]);
                    let right = Signed::new(sides[1], signed.positive);
                    vec![smallvec![left, right], smallvec![left.negated(), right.negated()]]
                }
                _ => continue,
            };
            let mut open = Vec::new();
            for case in all {
                let mut is_false = false;
                for part in &case {
                    is_false |= self.value(part.formula)? == Some((!part.positive).into());
                }
                open.extend((!is_false).then_some(case));
            }
            if best.as_ref().is_none_or(|(_, least)| open.len() < least.len()) {
                best = Some((index, open));
            }
        }
        Ok(best)
    }

    /// Tries each alternative in place of the goal at `index`.
    fn try_cases(
        &mut self,
        goals: &[Goal],
        index: usize,
        alternatives: Vec<Conjuncts>,
        cases: usize,
    ) -> Result<bool, Stop> {
        let others = goals[..index].iter().chain(&goals[index + 1..]).map(|goal| goal.signed);
        for alternative in alternatives {
            let conjuncts: Conjuncts = alternative.into_iter().chain(others.clone()).collect();
            if self.is_satisfiable(conjuncts, cases)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// Union-find, with path halving.
fn root(parents: &mut [usize], mut index: usize) -> usize {
    while parents[index] != index {
        parents[index] = parents[parents[index]];
        index = parents[index];
    }
    index
}
