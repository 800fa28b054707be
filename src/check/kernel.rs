//! The kernel rule: a clause follows from instances of other clauses if denying its literals leads
//! to a conflict by unit propagation and congruence closure. Variables are read as constants.
//!
//! Resolution, superposition, rewriting, instantiation, theory lemmas and learned clauses all reduce
//! to it. Plain propagation goes first, so a propositional step never pays for equality.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::congruence::Congruence;
use super::{Cited, Outcome, require};
use crate::logic::{Bank, Formula, Head, Literal, Term};
use crate::runtime::budget::{Budget, Stop};

/// Buffers that all the steps of a proof share.
#[derive(Default)]
pub struct Kernel {
    /// Those of the conclusion, then those of each premise.
    literals: Vec<Literal>,
    /// The premises that are not yet satisfied.
    open: Vec<Range<usize>>,
    /// By atom.
    values: Vec<Option<bool>>,
    trail: Vec<Literal>,
    congruence: Congruence,
    uses_equality: bool,
}

enum State {
    Falsified,
    Unit(Literal),
    Satisfied,
    Open,
}

impl Kernel {
    pub fn check(
        &mut self,
        bank: &mut Bank,
        premises: &[Cited],
        conclusion: Formula,
        budget: &mut Budget,
    ) -> Outcome {
        self.literals.clear();
        self.open.clear();
        let denied = self.read(bank, Cited { formula: conclusion, bindings: &[] })?;
        for &premise in premises {
            let range = self.read(bank, premise)?;
            self.open.push(range);
        }
        self.trail.drain(..).for_each(|literal| self.values[literal.atom().index()] = None);
        self.values.resize(bank.term_count(), None);
        self.uses_equality = false;

        let consistent = denied.into_iter().all(|index| self.assume(bank, !self.literals[index]))
            && self.propagate(bank, budget)?
            && self.start_equality(bank)
            && self.propagate(bank, budget)?;
        budget.spend(self.literals.len() as u64 + std::mem::take(&mut self.congruence.work))?;
        require(!consistent, "it does not follow by unit propagation and congruence")
    }

    fn read(&mut self, bank: &mut Bank, clause: Cited) -> Outcome<Range<usize>> {
        let first = self.literals.len();
        instantiate(bank, clause, &mut self.literals)?;
        Ok(first..self.literals.len())
    }

    /// Returns false on a conflict, as do the next two.
    fn assume(&mut self, bank: &Bank, literal: Literal) -> bool {
        let old = self.values[literal.atom().index()].replace(literal.is_positive());
        self.trail.push(literal);
        if self.uses_equality {
            self.congruence.assert(bank, literal.atom(), literal.is_positive());
            return self.congruence.close(bank);
        }
        old != Some(!literal.is_positive())
    }

    fn start_equality(&mut self, bank: &Bank) -> bool {
        self.uses_equality = true;
        self.congruence.reset(bank);
        self.literals.iter().for_each(|literal| self.congruence.add(bank, literal.atom()));
        for literal in &self.trail {
            self.congruence.assert(bank, literal.atom(), literal.is_positive());
        }
        self.congruence.close(bank)
    }

    fn propagate(&mut self, bank: &Bank, budget: &mut Budget) -> Result<bool, Stop> {
        loop {
            let (assigned, mut kept) = (self.trail.len(), 0);
            for index in 0..self.open.len() {
                let clause = self.open[index].clone();
                budget.spend(clause.len() as u64)?;
                match self.state(bank, clause) {
                    State::Falsified => return Ok(false),
                    State::Unit(literal) if !self.assume(bank, literal) => return Ok(false),
                    State::Unit(_) | State::Satisfied => {}
                    State::Open => {
                        self.open.swap(kept, index);
                        kept += 1;
                    }
                }
            }
            self.open.truncate(kept);
            if self.trail.len() == assigned {
                return Ok(true);
            }
            // A chain that is listed in either direction then takes at most two passes.
            self.open.reverse();
        }
    }

    fn state(&mut self, bank: &Bank, clause: Range<usize>) -> State {
        let mut state = State::Falsified;
        for &literal in &self.literals[clause] {
            let value = match self.uses_equality {
                true => self.congruence.value(literal.atom()),
                false => self.values[literal.atom().index()],
            };
            match (value, &state) {
                (Some(value), _) if value == literal.is_positive() => return State::Satisfied,
                (Some(_), _) => {}
                (None, State::Unit(unit)) if key(bank, *unit) == key(bank, literal) => {}
                (None, State::Falsified) => state = State::Unit(literal),
                (None, _) => return State::Open,
            }
        }
        state
    }
}

/// A literal as an equation with ordered sides, and a sign. An atom `p` is `$true = p`.
pub type Key = ([Term; 2], bool);

pub fn key(bank: &Bank, literal: Literal) -> Key {
    let sides = match (bank.head(literal.atom()), bank.args(literal.atom())) {
        (Head::Equal, &[left, right]) => [left.min(right), left.max(right)],
        _ => [Term::TRUE, literal.atom()],
    };
    (sides, literal.is_positive())
}

/// Appends the literals of an instance of a clause.
pub fn instantiate(bank: &mut Bank, clause: Cited, literals: &mut Vec<Literal>) -> Outcome {
    let Cited { formula, bindings } = clause;
    let first = literals.len();
    let operands = match bank.head(formula) {
        Head::False => &[],
        Head::Or => bank.args(formula),
        _ => std::slice::from_ref(&formula),
    };
    for &operand in operands {
        literals.push(bank.as_literal(operand).ok_or("a formula of the step is not a clause")?);
    }
    if bindings.is_empty() {
        return Ok(());
    }
    let fits = |&(variable, value): &(Term, Term)| bank.sort(variable) == bank.sort(value);
    require(bindings.iter().all(fits), "a variable is bound to a term of another sort")?;
    let values: FxHashMap<Term, Term> = bindings.iter().copied().collect();
    for literal in &mut literals[first..] {
        let atom = bank.substitute(literal.atom(), &|variable| values.get(&variable).copied());
        *literal = Literal::new(atom, literal.is_positive());
    }
    Ok(())
}
