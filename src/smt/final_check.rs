//! The final check: what the theories ask for once the SAT solver has nothing left to decide.
//!
//! The cheap and the complete steps come first, and the first that has lemmas ends the check.

use super::arrays::{self, Arrays};
use super::classes::Classes;
use super::lemmas::Lemmas;
use super::model::Builder;
use super::{ENode, Solver, combination, datatypes};
use crate::evidence::values::{Function, Functions};
use crate::logic::{Bank, Head, Literal, Term};
use crate::runtime::budget::{Budget, Stop};

impl Solver {
    /// Lemmas that rule the assignment out, as far as it is about the relevant nodes. If there are none
    /// and the assignment is total, it returns a model.
    pub(super) fn final_check(
        &mut self,
        bank: &mut Bank,
        relevant: &[ENode],
        lemmas: &mut Lemmas,
        budget: &mut Budget,
    ) -> Result<Option<Functions>, Stop> {
        self.final_checks += 1;
        let Self { sat, theories, encoding, .. } = self;
        let is_partial = theories.obligations.is_partial;
        budget.spend(20 * relevant.len() as u64)?;
        let mut classes = Classes::new(&theories.graph, encoding, relevant);
        combination::check_objects(&classes, bank, lemmas);
        let constructors = datatypes::check(&classes, bank, lemmas);
        if !lemmas.is_empty() {
            return Ok(None);
        }
        lemmas.branch = theories.arithmetic.branch(bank, budget)?;
        if is_partial {
            let labelled = classes.shared().map(|(node, it)| (theories.graph.root(node), it));
            theories.arithmetic.spread(labelled, budget);
            let halves = theories.arithmetic.violated_disequations(sat.trail());
            lemmas.splits.extend(halves.filter_map(|half| encoding.meaning(!half)));
        }
        let solution = theories.arithmetic.solution();
        classes.evaluate(&solution, bank, lemmas);
        if !lemmas.is_empty() {
            return Ok(None);
        }
        let mut distinct_terms = Vec::new();
        for &(atom, lit) in &encoding.distincts {
            let literal = Literal::new(atom, sat.trail().is_true(lit));
            combination::check_distinct(&classes, literal, bank, lemmas);
            distinct_terms.extend(bank.args(atom));
        }
        if is_partial {
            // Triggers may tell apart what no function does yet.
            classes.arrange(bank, lemmas);
        } else {
            combination::check_functions(&classes, bank, lemmas);
        }
        let mut arrays = Arrays::new(&classes, bank);
        arrays.spreads_reads = is_partial;
        arrays.check_reads(bank, lemmas, budget)?;
        if lemmas.is_empty() {
            arrays::check_extensionality(&classes, &distinct_terms, bank, lemmas);
        }
        if lemmas.is_empty() && !is_partial {
            arrays.check_defaults(bank, lemmas)?;
        }
        if lemmas.is_empty() {
            theories.arithmetic.refine_products(&solution, is_partial, bank, lemmas, budget)?;
        }
        if !lemmas.is_empty() || is_partial {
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

    /// Adds the lemmas of a final check. Returns whether any is new.
    pub(super) fn learn(&mut self, bank: &mut Bank, lemmas: Lemmas) -> Result<bool, Stop> {
        let size = |it: &Self| {
            it.sat.variable_count() + it.learned.len() + it.theories.obligations.count()
        };
        let before = size(self);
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
            self.theories.obligations.add_split(lit);
        }
        if let Some(branch) = lemmas.branch {
            let lit = self.literal(bank, branch)?;
            // Old branches would make a search space of their own, so the SAT solver leaves them open.
            if self.sat.trail().value(lit).is_none() && !self.theories.obligations.is_partial {
                self.sat.reserve(lit.var(), true);
            }
            self.theories.branch = Some(lit);
            return Ok(true);
        }
        Ok(size(self) > before)
    }
}
