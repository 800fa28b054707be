//! What a theory hands to the search: valid clauses, and atoms to decide.

use smallvec::SmallVec;

use crate::evidence::Schema;
use crate::logic::{Bank, Head, Literal, Op, Term};

pub type Clause = SmallVec<[Literal; 4]>;

#[derive(Default)]
pub struct Lemmas {
    pub clauses: Vec<(Schema, Clause)>,
    /// Literals whose atoms the search must decide, and is to try as they are here.
    pub splits: Vec<Literal>,
    /// A split that is needed for the present solution only.
    pub branch: Option<Literal>,
}

impl Lemmas {
    pub fn add(&mut self, schema: Schema, clause: impl IntoIterator<Item = Literal>) {
        self.clauses.push((schema, clause.into_iter().collect()));
    }

    pub fn len(&self) -> usize {
        self.clauses.len() + self.splits.len() + usize::from(self.branch.is_some())
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }
}

/// The equation of two terms, in one orientation.
pub fn equal(bank: &mut Bank, one: Term, other: Term) -> Literal {
    Literal::new(bank.make(Head::Equal, &[one.min(other), one.max(other)]), true)
}

/// The atom of an interpreted predicate.
pub fn atom(bank: &mut Bank, predicate: Op, args: &[Term]) -> Literal {
    Literal::new(bank.operate(predicate, args), true)
}
