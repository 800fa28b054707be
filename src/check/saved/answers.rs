//! Confirms the answers that saved output claims.
//!
//! They are traced through the steps that were replayed, as they are in a run. Where that fails,
//! a prover is asked whether the premises imply the conjecture for one of the claimed tuples.

use rustc_hash::FxHashMap;

use super::steps::{Judge, Judgement};
use crate::check::answers::{Question, Tuples, inherit};
use crate::check::formula::{close, strip};
use crate::check::{Checker, Cited, Failure, Outcome, require};
use crate::evidence::Rule;
use crate::logic::{Args, Formula, Head, Term};
use crate::runtime::budget::Stop;
use crate::syntax::Alternatives;

impl<'a> Judge<'a, '_> {
    /// The tuples of a step that `rule` derives from these parents, cited as `premises`.
    pub(super) fn trace(
        &mut self,
        index: usize,
        rule: &Rule,
        parents: &[usize],
        premises: &[Cited],
    ) -> Result<Option<Tuples>, Stop> {
        let conclusion = self.judged[index].open;
        if let [premise] = premises
            && self.judged[parents[0]].tuples.is_none()
        {
            return self.first_tuple(premise.formula, conclusion);
        }
        let earlier = parents.iter().map(|&parent| self.judged[parent].tuples.as_ref());
        let Checker { bank, budget, .. } = &mut self.checker;
        let earlier: Option<Vec<&Tuples>> = earlier.collect();
        Ok(earlier.and_then(|earlier| inherit(bank, rule, premises, &earlier, conclusion, budget)))
    }

    /// For a step from the negated conjecture to the denial of its body, the variables that it frees.
    fn first_tuple(&mut self, negation: Formula, denial: Formula) -> Result<Option<Tuples>, Stop> {
        let bank = &mut self.checker.bank;
        let (Some(question), Head::Not) = (Question::of(self.checker.problem), bank.head(negation))
        else {
            return Ok(None);
        };
        let (variables, _) = strip(bank, Head::Exists, bank.args(negation)[0]);
        let stated = bank.quantify(Head::Forall, &variables, denial);
        let expected = bank.not(question.body);
        let expected = bank.quantify(Head::Forall, &question.variables, expected);
        let fits =
            variables.len() == question.variables.len() && self.are_alike(stated, expected)?;
        Ok(fits.then(|| vec![variables]))
    }

    /// Judges the claim that the conjecture holds for one of the tuples. `root` is `$false`.
    pub fn answer(&mut self, root: usize, claim: Option<&'a Alternatives>) -> Outcome<Judgement> {
        let Checker { problem, bank, budget, .. } = &mut self.checker;
        require(problem.has_conjecture(), "there is an answer, but the problem asks nothing")?;
        let (Some(claim), Some(question)) = (claim, Question::of(problem)) else {
            return Ok(Judgement::Unconfirmed(
                "it is no list of tuples for one existential conjecture",
            ));
        };
        let mut tuples = Tuples::new();
        for trees in claim {
            let fits = trees.len() == question.variables.len();
            require(fits, "the answer does not have one value for each variable")?;
            let mut tuple = Args::new();
            for (tree, &variable) in trees.iter().zip(&question.variables) {
                let sort = bank.sort(variable);
                let Some(value) = self.names.open_term(bank, tree, sort, budget)? else {
                    return Ok(Judgement::Unconfirmed(
                        "a value is no known term of the right sort",
                    ));
                };
                tuple.push(value);
            }
            tuples.push(tuple);
        }
        match &self.judged[root].tuples {
            Some(traced) if traced.iter().all(|it| tuples.contains(it)) => Ok(Judgement::Replayed),
            _ => self.prove_answer(&question, &tuples),
        }
    }

    fn prove_answer(&mut self, question: &Question, tuples: &Tuples) -> Outcome<Judgement> {
        let Checker { problem, bank, .. } = &mut self.checker;
        // Variables are numbered from 0, so none has this number or a greater one.
        let first_unused = bank.term_count() as u32;
        let (mut renaming, mut has_new_symbol) = (FxHashMap::<Term, Term>::default(), false);
        let mut variables = Vec::new();
        for &value in tuples.iter().flatten() {
            bank.walk(value, |term| {
                variables.extend(Some(term).filter(|&term| bank.is_variable(term)));
                has_new_symbol |= matches!(bank.head(term), Head::Symbol(symbol)
                    if symbol.index() >= problem.bank.symbol_count());
                true
            });
        }
        for (number, variable) in (first_unused..).zip(variables) {
            renaming.insert(variable, bank.variable(number, bank.sort(variable)));
        }
        let mut instances = Args::new();
        for tuple in tuples {
            let mut values = FxHashMap::default();
            for (&variable, &value) in question.variables.iter().zip(tuple) {
                values.insert(variable, bank.substitute(value, &|old| renaming.get(&old).copied()));
            }
            instances.push(bank.substitute(question.body, &|old| values.get(&old).copied()));
        }
        let claim = bank.junction(Head::Or, &instances);
        let claim = close(bank, claim);
        let inputs = problem.inputs.iter().filter(|input| !input.role.is_conjecture());
        let mut premises: Vec<Formula> = inputs.map(|input| close(bank, input.formula)).collect();
        if has_new_symbol {
            premises.extend(&self.introductions);
            return self.may_follow(&premises, claim);
        }
        self.must_follow(&premises, claim).map_err(|failure| match failure {
            Failure::Invalid(_) => "the answer does not follow from the premises".into(),
            stopped => stopped,
        })
    }
}
