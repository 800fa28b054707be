//! Blocked clause elimination (Kiesl, Suda, Seidl, Tompits and Biere, 2017).
//!
//! A literal of the predicate `p` *blocks* its clause if each of its flat resolvents is a tautology
//! even without its literals of `p`. The literal can then be made true wherever the clause needs
//! it, at all tuples at once, and no other clause becomes false.

use super::{EFFORT, Occurrences, Place, predicate};
use crate::logic::Symbol;
use crate::prepare::Preparer;
use crate::runtime::budget::Stop;

impl Preparer<'_> {
    pub(super) fn remove_blocked_clauses(&mut self) -> Result<(), Stop> {
        let end = self.budget.spent() + EFFORT;
        let mut occurrences = Occurrences::new(&self.bank, &self.clauses);
        // Each literal waits for the removal of the partner that kept it from blocking.
        let mut waiting = vec![Vec::new(); self.clauses.len()];
        let places = self.clauses.iter().enumerate().rev();
        let mut pending: Vec<Place> = places
            .flat_map(|(at, clause)| (0..clause.literals.len()).map(move |l| (at, l)))
            .collect();
        while let Some(place) = pending.pop().filter(|_| self.budget.spent() < end) {
            let literal = self.clauses[place.0].literals[place.1];
            let Some(symbol) =
                predicate(&self.bank, literal).filter(|_| !occurrences.removed[place.0])
            else {
                continue;
            };
            if !self.is_removable(symbol) {
                continue;
            }
            let partners = occurrences.of(symbol, !literal.is_positive());
            match self.obstacle(symbol, place, partners)? {
                Some(partner) => waiting[partner].push(place),
                None => {
                    self.repair_by_flipping(symbol, place);
                    occurrences.removed[place.0] = true;
                    pending.append(&mut waiting[place.0]);
                }
            }
        }
        occurrences.sweep(&mut self.clauses);
        Ok(())
    }

    /// A clause whose resolvent with the literal is no tautology.
    fn obstacle(
        &mut self,
        symbol: Symbol,
        place: Place,
        partners: &[Place],
    ) -> Result<Option<usize>, Stop> {
        self.budget.spend(5 + partners.len() as u64 / 4)?;
        for &partner in partners {
            let Some(mut resolvent) = self.resolvent([place, partner])? else {
                return Ok(Some(partner.0));
            };
            resolvent.literals.retain(|&literal| predicate(&self.bank, literal) != Some(symbol));
            if self.tidy(&mut resolvent.literals) {
                return Ok(Some(partner.0));
            }
        }
        Ok(None)
    }
}
