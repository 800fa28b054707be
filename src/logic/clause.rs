//! Literals, and clauses as formulas.

use std::ops::Not;

use super::{Args, Bank, Formula, Head, Term};

/// An atom or its negation. The atom's head is a predicate or [`Head::Equal`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal(u32);

impl Literal {
    #[inline]
    pub fn new(atom: Formula, positive: bool) -> Self {
        Self(atom.0 << 1 | u32::from(!positive))
    }

    #[inline]
    pub fn atom(self) -> Formula {
        Term(self.0 >> 1)
    }

    #[inline]
    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }
}

impl Not for Literal {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl Bank {
    pub fn literal_formula(&mut self, literal: Literal) -> Formula {
        if literal.is_positive() { literal.atom() } else { self.not(literal.atom()) }
    }

    /// The disjunction of the literals, with its variables free; `$false` if there are none.
    pub fn clause_formula(&mut self, literals: &[Literal]) -> Formula {
        let operands: Args =
            literals.iter().map(|&literal| self.literal_formula(literal)).collect();
        self.junction(Head::Or, &operands)
    }

    /// Undoes [`Self::clause_formula`]; `None` for a formula of any other shape.
    pub fn as_clause(&self, formula: Formula) -> Option<Vec<Literal>> {
        match self.head(formula) {
            Head::False => Some(Vec::new()),
            Head::Or => {
                self.args(formula).iter().map(|&operand| self.as_literal(operand)).collect()
            }
            _ => Some(vec![self.as_literal(formula)?]),
        }
    }

    /// The first side that is a variable which the other side lacks, and that other side. A literal
    /// `X != t` of this form is resolved away by putting `t` for `X`.
    pub fn as_binding(&self, [first, second]: [Term; 2]) -> Option<(Term, Term)> {
        [(first, second), (second, first)].into_iter().find(|&(variable, value)| {
            self.is_variable(variable) && !self.free_variables(value).contains(&variable)
        })
    }

    pub fn as_literal(&self, formula: Formula) -> Option<Literal> {
        let positive = self.head(formula) != Head::Not;
        let atom = if positive { formula } else { self.args(formula)[0] };
        matches!(self.head(atom), Head::Symbol(_) | Head::Equal)
            .then(|| Literal::new(atom, positive))
    }
}
