//! Flat clauses: every argument is a variable, and a function is the relation `f(x, y) = z`.

use std::rc::Rc;

use smallvec::SmallVec;

use crate::logic::{Sort, Symbol};

index_type! {
    pub struct RelationId
}

#[derive(Clone)]
pub struct Relation {
    /// For a function, the sort of the result comes last.
    pub sorts: Vec<Sort>,
    pub is_function: bool,
    /// Whether it is in a positive literal. A function that is not may as well have several values.
    pub is_asserted: bool,
    /// `None` for one that the finder made up.
    pub symbol: Option<Symbol>,
}

impl Relation {
    pub fn new(sorts: Vec<Sort>, is_function: bool, symbol: Option<Symbol>) -> Self {
        Self { sorts, is_function, is_asserted: false, symbol }
    }

    pub fn is_constant(&self) -> bool {
        self.is_function && self.sorts.len() == 1
    }
}

/// Indexes into a clause's variables, or elements.
pub type Tuple = SmallVec<[u32; 6]>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct FlatLiteral {
    /// `None` for the identity of two elements.
    pub relation: Option<RelationId>,
    pub positive: bool,
    pub args: Tuple,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Variable {
    pub sort: Sort,
    /// The element, if this stands for a constant whose value is fixed.
    pub value: Option<u32>,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct FlatClause {
    pub variables: Vec<Variable>,
    pub literals: Vec<FlatLiteral>,
}

/// A clause, and the clauses with fewer variables that can stand in for it.
pub struct Constraint {
    pub whole: FlatClause,
    /// Empty if it does not split. Other constraints may share a piece.
    pub pieces: Vec<Rc<FlatClause>>,
}

impl FlatClause {
    pub fn add_variable(&mut self, sort: Sort, value: Option<u32>) -> u32 {
        self.variables.push(Variable { sort, value });
        self.variables.len() as u32 - 1
    }

    pub fn instances(&self, sizes: &[u32]) -> u64 {
        let free = self.variables.iter().filter(|variable| variable.value.is_none());
        tuples(free.map(|variable| variable.sort), sizes)
    }

    /// The values of the variables before any is chosen, and which of them are final.
    pub fn start(&self) -> (Vec<u32>, Vec<bool>) {
        self.variables.iter().map(|v| (v.value.unwrap_or(0), v.value.is_some())).unzip()
    }
}

pub fn tuples(sorts: impl IntoIterator<Item = Sort>, sizes: &[u32]) -> u64 {
    sorts.into_iter().fold(1, |count, sort| count.saturating_mul(sizes[sort.index()].into()))
}

/// Steps to the next tuple below `limits`, and returns false after the last.
pub fn advance(tuple: &mut [u32], limits: &[u32]) -> bool {
    for (element, &limit) in tuple.iter_mut().zip(limits).rev() {
        *element = (*element + 1) % limit;
        if *element > 0 {
            return true;
        }
    }
    false
}
