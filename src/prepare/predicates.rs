//! Predicates that can go before clausification: pure ones, and those that have a definition
//! `p(X..) <=> body`. Removing one records how a model gets it back.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::definitions::{independent, is_definition};
use super::formula::{Signed, subformulas};
use super::normal::Renamer;
use super::simplify::simplify;
use super::{Assertion, Preparer};
use crate::evidence::{Premise, Rule, StepId};
use crate::logic::{Args, Bank, Formula, Head, Symbol, Term};
use crate::runtime::budget::Stop;
use crate::runtime::deep;

/// Removing a predicate can free others. These bound how often that is followed up.
const REMOVAL_ROUNDS: usize = 32;
const INLINING_ROUNDS: usize = 4;

/// An atom's predicate and one of its signs. Beneath an equivalence an atom has both.
type Occurrence = (Symbol, bool);

/// Where the predicates occur.
struct Census {
    by_assertion: Vec<SmallVec<[Occurrence; 6]>>,
    /// By symbol: negative occurrences, then positive ones.
    totals: Vec<[u32; 2]>,
}

struct Definition {
    symbol: Symbol,
    head: Formula,
    body: Formula,
}

impl Census {
    fn new(preparer: &Preparer, assertions: &[Assertion]) -> Self {
        let by_assertion = vec![SmallVec::new(); assertions.len()];
        let mut census = Self { by_assertion, totals: vec![[0; 2]; preparer.bank.symbol_count()] };
        for (index, assertion) in assertions.iter().enumerate() {
            census.update(&preparer.bank, index, preparer.formula(assertion.step));
        }
        census
    }

    /// Notes that the assertion with this index is now `formula`.
    fn update(&mut self, bank: &Bank, index: usize, formula: Formula) {
        let occurrences = &mut self.by_assertion[index];
        for (symbol, sign) in occurrences.drain(..) {
            self.totals[symbol.index()][usize::from(sign)] -= 1;
        }
        let mut pending = SmallVec::<[_; 16]>::from_elem((Signed::asserted(formula), false), 1);
        while let Some((signed, both_signs)) = pending.pop() {
            match bank.head(signed.formula) {
                Head::Symbol(symbol) if both_signs => {
                    occurrences.extend([(symbol, false), (symbol, true)]);
                }
                Head::Symbol(symbol) => occurrences.push((symbol, signed.positive)),
                head => {
                    let both_signs = both_signs || head == Head::Iff;
                    pending.extend(signed.operands(bank).map(|operand| (operand, both_signs)));
                }
            }
        }
        for &(symbol, sign) in &*occurrences {
            self.totals[symbol.index()][usize::from(sign)] += 1;
        }
    }

    /// The sign of a predicate that occurs with only one.
    fn pure_sign(&self, symbol: Symbol) -> Option<bool> {
        let [negative, positive] = self.totals[symbol.index()].map(|count| count > 0);
        (negative != positive).then_some(positive)
    }
}

impl Definition {
    /// The formula as a definition that is `wanted`, read in either direction.
    fn read(
        bank: &Bank,
        mut formula: Formula,
        wanted: impl Fn(&Definition) -> bool,
    ) -> Option<Definition> {
        while bank.head(formula) == Head::Forall {
            formula = bank.binder(formula).1;
        }
        let (Head::Iff, &[left, right]) = (bank.head(formula), bank.args(formula)) else {
            return None;
        };
        [(left, right), (right, left)].into_iter().find_map(|(head, body)| {
            let Head::Symbol(symbol) = bank.head(head) else { return None };
            let definition = Definition { symbol, head, body };
            (wanted(&definition) && is_definition(bank, head, body)).then_some(definition)
        })
    }
}

impl Preparer<'_> {
    /// Removes pure predicates, and the halves of definitions that nothing else needs.
    pub(super) fn remove_unused(&mut self, assertions: &mut [Assertion]) -> Result<(), Stop> {
        let mut census = Census::new(self, assertions);
        for _ in 0..REMOVAL_ROUNDS {
            self.budget.spend(4 * assertions.len() as u64)?;
            let mut changed = self.remove_pure(assertions, &mut census)?;
            // A definition tends to follow those that it uses.
            for (index, assertion) in assertions.iter_mut().enumerate().rev() {
                changed |= self.trim_definition(index, &mut assertion.step, &mut census);
            }
            if !changed {
                break;
            }
        }
        Ok(())
    }

    fn remove_pure(
        &mut self,
        assertions: &mut [Assertion],
        census: &mut Census,
    ) -> Result<bool, Stop> {
        let pure_sign = |symbol| census.pure_sign(symbol).filter(|_| self.is_removable(symbol));
        let signs: Vec<_> = self.bank.symbols().map(pure_sign).collect();
        for (symbol, sign) in self.bank.symbols().zip(&signs) {
            let Some(sign) = *sign else { continue };
            let sorts = self.bank.declaration(symbol).args.clone();
            let variables: Args = (0..).zip(sorts).map(|(n, s)| self.bank.variable(n, s)).collect();
            self.repairs.define(symbol, &variables, if sign { Term::TRUE } else { Term::FALSE });
        }
        for (index, assertion) in assertions.iter_mut().enumerate() {
            let occurrences = census.by_assertion[index].iter().copied();
            let pure: Box<[_]> = occurrences.filter(|&(p, _)| signs[p.index()].is_some()).collect();
            if !pure.is_empty() {
                let formula = self.formula(assertion.step);
                self.budget.spend(self.bank.size(formula).into())?;
                let formula = simplify(&mut self.bank, formula, &|symbol| signs[symbol.index()]);
                assertion.step = self.derivation.derive(formula, Rule::Pure(pure), assertion.step);
                census.update(&self.bank, index, formula);
            }
        }
        Ok(signs.iter().any(Option::is_some))
    }

    /// If the defined predicate has only one sign elsewhere, one implication is enough.
    fn trim_definition(&mut self, index: usize, step: &mut StepId, census: &mut Census) -> bool {
        let elsewhere = |symbol: Symbol| census.totals[symbol.index()].map(|count| count > 1);
        let wanted =
            |it: &Definition| elsewhere(it.symbol) != [true, true] && self.is_removable(it.symbol);
        let definition = Definition::read(&self.bank, self.formula(*step), wanted);
        let Some(Definition { symbol, head, body }) = definition else { return false };
        let formula = match elsewhere(symbol) {
            [false, false] => Term::TRUE,
            [false, true] => self.bank.make(Head::Implies, &[head, body]),
            [true, _] => self.bank.make(Head::Implies, &[body, head]),
        };
        self.repairs.define(symbol, self.bank.args(head), body);
        *step = self.derivation.derive(formula, Rule::Conjunct, *step);
        census.update(&self.bank, index, formula);
        true
    }

    /// Replaces defined predicates by their bodies, where that does not add too much.
    pub(super) fn inline(&mut self, assertions: &mut [Assertion]) -> Result<(), Stop> {
        let mut census = Census::new(self, assertions);
        for _ in 0..INLINING_ROUNDS {
            let definitions = self.take_inlinable(assertions, &mut census);
            if definitions.is_empty() {
                break;
            }
            for (index, assertion) in assertions.iter_mut().enumerate() {
                let symbols = census.by_assertion[index].iter().map(|occurrence| occurrence.0);
                let mut used: Vec<StepId> =
                    symbols.filter_map(|symbol| Some(definitions.get(&symbol)?.1)).collect();
                if used.is_empty() {
                    continue;
                }
                used.sort_unstable();
                used.dedup();
                let formula = self.formula(assertion.step);
                let formula = self.with_renamer(formula, |bank, renamer| {
                    unfold(bank, formula, &definitions, renamer)
                });
                self.budget.spend(5 * u64::from(self.bank.size(formula)))?;
                let premises = [assertion.step].into_iter().chain(used).map(Premise::from);
                let rule = Rule::Rewrite("inline_definitions");
                assertion.step = self.derivation.add(formula, rule, premises);
                census.update(&self.bank, index, formula);
            }
        }
        Ok(())
    }

    /// The formula with copies of `body` in place of the predicate of `head`, which `step` defines.
    pub(super) fn unfold_everywhere(
        &mut self,
        formula: Formula,
        head: Formula,
        body: Formula,
        step: StepId,
    ) -> Formula {
        let Head::Symbol(symbol) = self.bank.head(head) else { unreachable!("it is a predicate") };
        let inlined = Inlined::from_iter([(symbol, (Definition { symbol, head, body }, step))]);
        self.with_renamer(formula, |bank, renamer| unfold(bank, formula, &inlined, renamer))
    }

    /// Takes definitions out of the assertions, such that none mentions what another defines.
    fn take_inlinable(&mut self, assertions: &mut [Assertion], census: &mut Census) -> Inlined {
        let is_cheap = |definition: &Definition| {
            let [negative, positive] = census.totals[definition.symbol.index()];
            let copies = u64::from(negative + positive).saturating_sub(3);
            copies * u64::from(self.bank.size(definition.body)) <= self.options.inline.into()
                && self.is_removable(definition.symbol)
        };
        let axioms = assertions.iter().enumerate().filter(|(_, assertion)| !assertion.origin.goal);
        let candidates = axioms.filter_map(|(index, assertion)| {
            let formula = self.formula(assertion.step);
            let definition = Definition::read(&self.bank, formula, is_cheap)?;
            Some((definition.symbol, definition.body, (index, definition)))
        });
        let mut inlined = Inlined::default();
        for (index, definition) in independent(&self.bank, candidates) {
            let Definition { symbol, head, body } = definition;
            let step = &mut assertions[index].step;
            let oriented = self.bank.make(Head::Iff, &[head, body]);
            inlined.insert(symbol, (definition, self.conclude(oriented, Rule::Conjunct, *step)));
            self.repairs.define(symbol, self.bank.args(head), body);
            *step = self.derivation.derive(Term::TRUE, Rule::Conjunct, *step);
            census.update(&self.bank, index, Term::TRUE);
        }
        inlined
    }
}

type Inlined = FxHashMap<Symbol, (Definition, StepId)>;

fn unfold(bank: &mut Bank, formula: Formula, inlined: &Inlined, renamer: &mut Renamer) -> Formula {
    if let Head::Symbol(symbol) = bank.head(formula)
        && let Some((Definition { head, body, .. }, _)) = inlined.get(&symbol)
    {
        let values = bank.args(*head).iter().copied().zip(bank.args(formula).iter().copied());
        let values = values.collect();
        return renamer.copy(bank, *body, values);
    }
    if subformulas(bank, formula).is_empty() {
        return formula;
    }
    deep(|| bank.map_args(formula, |bank, operand| unfold(bank, operand, inlined, renamer)))
}
