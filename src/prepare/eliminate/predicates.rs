//! Predicate elimination (Khasidashvili and Korovin, 2016).
//!
//! The clauses of a predicate that occurs at most once in each can be replaced by their flat
//! resolvents. That is done where it adds neither clauses nor much size. A model is repaired by
//! making the predicate true only where a clause needs it.

use super::resolvent::Resolvent;
use super::{EFFORT, Occurrences, Place, predicate};
use crate::logic::{Sort, Symbol, Term};
use crate::prepare::clauses::size;
use crate::prepare::{Origin, Preparer};
use crate::runtime::budget::Stop;

/// The resolvents may be this much larger than the clauses that they replace.
const SLACK: u64 = 8;
const MAX_PAIRS: usize = 400;

impl Preparer<'_> {
    pub(super) fn eliminate_predicates(&mut self) -> Result<(), Stop> {
        let end = self.budget.spent() + EFFORT;
        let mut occurrences = Occurrences::new(&self.bank, &self.clauses);
        let mut literals = self.clauses.iter().flat_map(|clause| &clause.literals);
        let has_equality = literals.any(|&literal| predicate(&self.bank, literal).is_none());
        // A flat resolvent would equate the formulas that are arguments of a predicate.
        let takes_terms = |it| !self.bank.declaration(it).args.contains(&Sort::BOOL);
        let mut remaining: Vec<Symbol> =
            self.bank.symbols().filter(|&it| self.is_removable(it) && takes_terms(it)).collect();
        loop {
            let mut counts = |symbol| [true, false].map(|sign| occurrences.of(symbol, sign).len());
            remaining.retain(|&symbol| counts(symbol) != [0, 0]);
            remaining.sort_by_cached_key(|&symbol| counts(symbol).iter().product::<usize>());
            let mut progress = false;
            for &symbol in &remaining {
                if self.budget.spent() < end {
                    progress |= self.eliminate_predicate(symbol, &mut occurrences, has_equality)?;
                }
            }
            if !progress {
                occurrences.sweep(&mut self.clauses);
                return Ok(());
            }
        }
    }

    fn eliminate_predicate(
        &mut self,
        symbol: Symbol,
        occurrences: &mut Occurrences,
        has_equality: bool,
    ) -> Result<bool, Stop> {
        let [positive, negative] = [true, false].map(|sign| occurrences.of(symbol, sign).to_vec());
        let mut old: Vec<_> = positive.iter().chain(&negative).map(|place| place.0).collect();
        self.budget.spend(10 + old.len() as u64)?;
        old.sort_unstable();
        if positive.len() * negative.len() > MAX_PAIRS || old.windows(2).any(|two| two[0] == two[1])
        {
            return Ok(false);
        }
        let Some(resolvents) = self.few_resolvents(&positive, &negative, has_equality)? else {
            return Ok(false);
        };
        positive.iter().for_each(|&place| self.repair_by_flipping(symbol, place));
        let sorts = self.bank.declaration(symbol).args.clone();
        let parameters: Vec<_> =
            (0..).zip(sorts).map(|(n, sort)| self.bank.variable(n, sort)).collect();
        self.repairs.define(symbol, &parameters, Term::FALSE);
        self.removed.predicates.push(symbol);
        for (Resolvent { literals, premises, .. }, origin) in resolvents {
            let step = self.infer(&literals, "resolution", premises);
            self.add_tidy_clause(literals, step, origin)?;
        }
        old.into_iter().for_each(|clause| occurrences.removed[clause] = true);
        occurrences.catch_up(&self.bank, &self.clauses);
        Ok(true)
    }

    /// The resolvents that are no tautologies, unless they are too many or too large, or would
    /// bring equality into a problem that has none.
    fn few_resolvents(
        &mut self,
        positive: &[Place],
        negative: &[Place],
        has_equality: bool,
    ) -> Result<Option<Vec<(Resolvent, Origin)>>, Stop> {
        let old = positive.iter().chain(negative).map(|place| &self.clauses[place.0]);
        let allowed = SLACK + old.map(|clause| size(&self.bank, &clause.literals)).sum::<u64>();
        let (mut resolvents, mut total) = (Vec::new(), 0);
        for places in positive.iter().flat_map(|&p| negative.iter().map(move |&n| [p, n])) {
            let Some(mut resolvent) = self.resolvent(places)? else { return Ok(None) };
            if !self.tidy(&mut resolvent.literals) {
                continue;
            }
            total += size(&self.bank, &resolvent.literals);
            let too_many = resolvents.len() == positive.len() + negative.len();
            if too_many || total > allowed || resolvent.is_conditional && !has_equality {
                return Ok(None);
            }
            let [first, second] = places.map(|place| &self.clauses[place.0]);
            let (goal, distance) = (first.goal || second.goal, first.distance.min(second.distance));
            resolvents.push((resolvent, Origin { goal, distance }));
        }
        Ok(Some(resolvents))
    }
}
