//! The final check: what the theories ask for once the SAT solver has nothing left to decide.
//!
//! The cheap and the complete steps come first, and the first that has lemmas ends the check.

use super::arrays::{self, Arrays};
use super::classes::Classes;
use super::lemmas::Lemmas;
use super::model::Builder;
use super::{Solver, combination, datatypes};
use crate::evidence::values::{Function, Functions};
use crate::logic::{Bank, Head, Literal, Term};
use crate::runtime::budget::{Budget, Stop};

impl Solver {
    /// A model of the assignment, or else lemmas that rule it out.
    pub(super) fn final_check(
        &mut self,
        bank: &mut Bank,
        lemmas: &mut Lemmas,
        budget: &mut Budget,
    ) -> Result<Option<Functions>, Stop> {
        let Self { sat, theories, encoding, .. } = self;
        budget.spend(30 * theories.graph.terms.len() as u64)?;
        let mut classes = Classes::new(&theories.graph, encoding);
        combination::check_objects(&classes, bank, lemmas);
        let constructors = datatypes::check(&classes, bank, lemmas);
        if !lemmas.is_empty() {
            return Ok(None);
        }
        lemmas.splits.extend(theories.arithmetic.branch(bank, budget)?);
        let solution = theories.arithmetic.solution();
        let has_branch = !lemmas.is_empty();
        classes.evaluate(&solution, bank, lemmas);
        if has_branch || !lemmas.is_empty() {
            return Ok(None);
        }
        let mut distinct_terms = Vec::new();
        for &(atom, lit) in &encoding.distincts {
            let literal = Literal::new(atom, sat.trail().is_true(lit));
            combination::check_distinct(&classes, literal, bank, lemmas);
            distinct_terms.extend(bank.args(atom));
        }
        combination::check_functions(&classes, bank, lemmas);
        let mut arrays = Arrays::new(&classes, bank);
        arrays.check_reads(bank, lemmas, budget)?;
        if lemmas.is_empty() {
            arrays::check_extensionality(&classes, &distinct_terms, bank, lemmas);
        }
        if lemmas.is_empty() {
            arrays.check_defaults(bank, lemmas)?;
        }
        if lemmas.is_empty() {
            theories.arithmetic.refine_products(&solution, bank, lemmas, budget)?;
        }
        if !lemmas.is_empty() {
            return Ok(None);
        }
        let builder = Builder::new(&classes, constructors, arrays.contents);
        let mut functions = builder.functions(bank, &solution).ok_or(Stop::Exhausted)?;
        for atom in encoding.meanings.iter().flatten().map(|meaning| meaning.atom()) {
            if let (Head::Symbol(symbol), [], Some(lit)) =
                (bank.head(atom), bank.args(atom), encoding.lit(atom))
            {
                let value = if sat.trail().is_true(lit) { Term::TRUE } else { Term::FALSE };
                functions.insert(symbol, Function::constant(value));
            }
        }
        Ok(Some(functions))
    }

    /// Adds the lemmas of a final check. Fails if the search has them all already.
    pub(super) fn learn(&mut self, bank: &mut Bank, lemmas: Lemmas) -> Result<(), Stop> {
        let before = (self.sat.variable_count(), self.learned.len());
        let literals = lemmas.clauses.iter().flat_map(|(_, clause)| clause).chain(&lemmas.splits);
        for atom in literals.map(|literal| literal.atom()) {
            // Both the e-graph and arithmetic must hear of these equations.
            if bank.head(atom) == Head::Equal {
                self.import(bank, atom);
            }
        }
        for (schema, clause) in lemmas.clauses {
            if self.learned.insert(clause.clone()) {
                self.add_lemma(bank, schema, clause)?;
            }
        }
        for split in lemmas.splits {
            let lit = self.literal(bank, split)?;
            self.sat.prefer(lit);
        }
        let is_stuck = before == (self.sat.variable_count(), self.learned.len());
        if is_stuck { Err(Stop::Exhausted) } else { Ok(()) }
    }
}
