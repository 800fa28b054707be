//! The search for a model of closed formulas, in which each quantified formula is an atom.
//!
//! Only the quantified literals that a ground model needs are looked at. An existential one gets
//! new constants as its witnesses. A universal one is decided in the model by the [`Game`].

use rustc_hash::{FxHashMap, FxHashSet};

use super::clauses::{Clauses, LemmaId};
use super::game::{Game, Reason};
use super::terms::{Replacement, is_quantified, is_universal, open, statement};
use super::valuation::Valuation;
use crate::evidence::{Derivation, Rule, StepId};
use crate::logic::{Bank, Formula, Head, Literal, Term};
use crate::runtime::budget::Stop;

pub struct Search {
    pub clauses: Clauses,
    facts: Vec<Formula>,
    /// By existential literal.
    witnesses: FxHashMap<Literal, LemmaId>,
    /// The lemmas of the game that it has been given.
    verdicts: Vec<LemmaId>,
}

impl Search {
    /// A search for a model of the formulas of these steps.
    pub fn new(
        game: &mut Game,
        derivation: &mut Derivation,
        steps: &[StepId],
    ) -> Result<Self, Stop> {
        let (clauses, witnesses) = (Clauses::new(), FxHashMap::default());
        let mut search = Self { clauses, facts: Vec::new(), witnesses, verdicts: Vec::new() };
        for &step in steps {
            let (bank, formula) = (&mut game.bank, derivation[step].formula);
            let mut unit = bank.literal_of(formula);
            let mut step = derivation.derive(bank.literal_formula(unit), Rule::Holds, step);
            let variables = bank.free_variables(formula);
            if !variables.is_empty() {
                let closure = bank.quantify(Head::Forall, &variables, formula);
                unit = bank.literal_of(closure);
                step = derivation.derive(unit.atom(), Rule::Generalize, step);
            }
            let lemma = game.lemma(vec![unit], Reason::Premise(step));
            game.teach(&mut search.clauses, lemma)?;
            search.facts.push(unit.atom());
        }
        Ok(search)
    }

    /// Takes over what another search has shown to be valid. Its witnesses become instances.
    pub fn inherit(&mut self, game: &mut Game, other: &Search) -> Result<(), Stop> {
        let mut witnesses: Vec<_> = other.witnesses.values().copied().collect();
        witnesses.sort_unstable();
        for witness in witnesses {
            let lemma = &game.lemmas[witness.index()];
            let Reason::Witness(constants) = lemma.reason.clone() else {
                unreachable!("it is one")
            };
            let converse = lemma.clause.iter().map(|&it| !it).collect();
            let instance = game.lemma(converse, Reason::Instance(constants));
            game.teach(&mut self.clauses, instance)?;
        }
        other.verdicts.iter().try_for_each(|&lemma| game.teach(&mut self.clauses, lemma).map(drop))
    }

    /// A model of the formulas, or `None` once the clauses are contradictory.
    pub fn solve(&mut self, game: &mut Game) -> Result<Option<Valuation>, Stop> {
        while let Some(mut model) = self.clauses.solve(&mut game.bank, &[], game.budget)? {
            let mut is_model = false;
            if let Some(universals) = self.universals(game, &mut model)? {
                is_model = true;
                for universal in universals {
                    is_model &= self.confirm(game, universal, &mut model)?;
                }
            }
            game.budget.spend(model.ticks())?;
            if is_model {
                return Ok(Some(model));
            }
        }
        Ok(None)
    }

    /// The universal literals that the model needs, or `None` if it lacked a witness.
    fn universals(
        &mut self,
        game: &mut Game,
        model: &mut Valuation,
    ) -> Result<Option<Vec<Literal>>, Stop> {
        let (mut pending, mut seen) = (self.facts.clone(), FxHashSet::default());
        let (mut universals, mut is_complete) = (Vec::new(), true);
        while !pending.is_empty() {
            let formulas = std::mem::take(&mut pending);
            for literal in model.implicant(&mut game.bank, formulas, &mut seen, Bank::is_ground)? {
                let (bank, formula) = (&game.bank, statement(&game.bank, literal));
                if !is_quantified(bank, formula) {
                    bank.walk(formula, |term| {
                        pending.extend(is_quantified(bank, term).then_some(term));
                        !bank.is_ground(term) && !is_quantified(bank, term)
                    });
                } else if is_universal(bank, literal) {
                    universals.push(literal);
                } else if let Some(lemma) = self.witnesses.get(&literal) {
                    pending.push(game.lemmas[lemma.index()].clause[1].atom());
                } else {
                    self.add_witness(game, literal)?;
                    is_complete = false;
                }
            }
        }
        Ok(is_complete.then_some(universals))
    }

    fn add_witness(&mut self, game: &mut Game, existential: Literal) -> Result<(), Stop> {
        let (variables, body) = open(&mut game.bank, !existential);
        let constants: Vec<Term> = variables.iter().map(|&it| game.fresh_constant(it)).collect();
        let pairs = variables.into_iter().zip(constants.iter().copied());
        let body = Replacement::new(pairs).literal(&mut game.bank, body);
        let lemma = game.lemma(vec![!existential, !body], Reason::Witness(constants));
        self.witnesses.insert(existential, lemma);
        game.teach(&mut self.clauses, lemma).map(drop)
    }

    /// Whether a universal literal holds in the model. If not, the model is ruled out.
    fn confirm(
        &mut self,
        game: &mut Game,
        universal: Literal,
        model: &mut Valuation,
    ) -> Result<bool, Stop> {
        let lemma = game.decide(universal, model)?;
        let holds = game.lemmas[lemma.index()].clause[0] == universal;
        if game.teach(&mut self.clauses, lemma)? {
            self.verdicts.push(lemma);
        } else if !holds {
            return Err(Stop::Exhausted);
        }
        Ok(holds)
    }
}
