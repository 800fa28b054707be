//! Sorts and symbols.

use super::Op;

index_type! {
    /// A non-empty domain. FOF and CNF have the one sort [`Sort::INDIVIDUAL`].
    pub struct Sort
}

impl Sort {
    /// `$o`: the sort of formulas. Variables and arguments have it only in problems with theories.
    pub const BOOL: Sort = Sort(0);
    /// `$i`.
    pub const INDIVIDUAL: Sort = Sort(1);
}

index_type! {
    /// A function, constant or predicate, numbered in order of first appearance.
    pub struct Symbol
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolKind {
    /// An ordinary symbol of the input.
    Plain,
    /// A distinct object, or a number of an untyped language: it differs from every other symbol of this kind.
    Distinct,
    Skolem,
    /// Introduced by a definition, as the name of a formula or a term.
    Defined,
    Interpreted(Op),
    /// A number of an arithmetic sort; [`super::Bank::number`] has its value.
    Numeral,
}

#[derive(Clone, Debug)]
pub struct Declaration {
    /// As TPTP prints it, with quotes where it needs them. It is empty for a symbol that the prover
    /// made up, which is given a name only when it is printed.
    pub name: Box<str>,
    pub args: Box<[Sort]>,
    pub result: Sort,
    pub kind: SymbolKind,
}

impl Declaration {
    pub fn arity(&self) -> usize {
        self.args.len()
    }

    pub fn is_predicate(&self) -> bool {
        self.result == Sort::BOOL
    }
}
