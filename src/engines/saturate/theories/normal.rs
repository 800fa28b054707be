//! Leaves `<` as the only comparison, gives sums and products two operands, folds numerals and puts
//! them first.

use rustc_hash::FxHashMap;

use super::Extension;
use crate::evidence::{Schema, StepId};
use crate::logic::{Args, Head, Literal, Number, Op, Term};
use crate::runtime::budget::{Budget, Stop};
use crate::runtime::deep;

/// Numerals of more machine words than this are not folded.
const MAX_WORDS: u64 = 16;

impl Extension {
    pub(super) fn normalise(&mut self, budget: &mut Budget) -> Result<(), Stop> {
        for index in 0..self.clauses.len() {
            let (mut done, mut premises) = (FxHashMap::default(), vec![self.clauses[index].step]);
            let mut literals = self.clauses[index].literals.clone();
            for literal in &mut literals {
                let atom = self.normal_term(literal.atom(), &mut done, &mut premises);
                *literal = Literal::new(atom, literal.is_positive());
                if let (Some(Op::LessEqual), &[left, right]) =
                    (self.bank.op(atom), self.bank.args(atom))
                {
                    let above = self.bank.operate(Op::Less, &[right, left]);
                    let strict = Literal::new(above, !literal.is_positive());
                    premises.push(self.lemma(&[!*literal, strict], Schema::Bounds));
                    *literal = strict;
                }
            }
            budget.spend(10 + 5 * done.len() as u64)?;
            if premises.len() > 1 {
                self.clauses[index].step = self.infer(&literals, "normalise_arithmetic", &premises);
                self.clauses[index].literals = literals;
            }
        }
        Ok(())
    }

    /// Adds a lemma to `premises` for each change.
    fn normal_term(
        &mut self,
        term: Term,
        done: &mut FxHashMap<Term, Term>,
        premises: &mut Vec<StepId>,
    ) -> Term {
        if self.bank.args(term).is_empty() {
            return term;
        }
        if let Some(&result) = done.get(&term) {
            return result;
        }
        let args = Args::from_slice(self.bank.args(term)).into_iter();
        let args: Args = deep(|| args.map(|arg| self.normal_term(arg, done, premises)).collect());
        let rebuilt = self.bank.make(self.bank.head(term), &args);
        let result = match self.bank.op(term) {
            Some(op @ (Op::Add | Op::Multiply)) => {
                args[1..].iter().fold(args[0], |left, &right| {
                    let pair = if self.bank.number(right).is_some() {
                        [right, left]
                    } else {
                        [left, right]
                    };
                    let pair = self.bank.operate(op, &pair);
                    self.folded(pair)
                })
            }
            _ => self.folded(rebuilt),
        };
        if result != rebuilt {
            let equation = Literal::new(self.bank.make(Head::Equal, &[rebuilt, result]), true);
            premises.push(self.lemma(&[equation], Schema::Bounds));
        }
        done.insert(term, result);
        result
    }

    /// The numeral for an operator on numerals, a product for a division by one, or else the term.
    fn folded(&mut self, term: Term) -> Term {
        let (bank, sort) = (&self.bank, self.bank.sort(term));
        let Some(op) = bank.op(term) else { return term };
        let small = |&arg: &Term| bank.number(arg).filter(|number| number.words() <= MAX_WORDS);
        let numbers: Vec<Option<&Number>> = bank.args(term).iter().map(small).collect();
        let number = match (op, &numbers[..]) {
            (Op::Add, &[Some(one), Some(other)]) => one + other,
            (Op::Multiply, &[Some(one), Some(other)]) => one * other,
            (Op::Divide, &[Some(one), Some(other)]) if !other.is_zero() => one / other,
            (Op::Negate, &[Some(only)]) => -only,
            (Op::Embed, &[Some(only)]) => only.clone(),
            (Op::Divide, &[None, Some(divisor)]) if !divisor.is_zero() => {
                let (inverse, dividend) = (&Number::ONE / divisor, bank.args(term)[0]);
                let inverse = self.bank.numeral(inverse, sort);
                return self.bank.operate(Op::Multiply, &[inverse, dividend]);
            }
            _ => return term,
        };
        self.bank.numeral(number, sort)
    }
}
