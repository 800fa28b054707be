//! The links of a chain of equations, each of which is one use of the kernel rule.

use super::Cited;
use super::kernel::Kernel;
use crate::logic::{Bank, Formula, Head, Term};
use crate::runtime::budget::Budget;

#[derive(Default)]
pub struct LinkChecker(Kernel);

impl LinkChecker {
    /// Whether the sides are equal by this one instance of a formula.
    pub fn accepts(
        &mut self,
        bank: &mut Bank,
        formula: Formula,
        bindings: &[(Term, Term)],
        sides: [Term; 2],
    ) -> bool {
        let link = bank.make(Head::Equal, &sides);
        self.0.check(bank, &[Cited { formula, bindings }], link, &mut Budget::unlimited()).is_ok()
    }
}
