//! Clauses compiled for instantiation.
//!
//! The variables and the distinct subterms of a clause are numbered, arguments before parents. An
//! instance, an evaluation or a match is then one array with a node for each slot.

mod arithmetic;
mod compile;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub use arithmetic::is_arithmetic;
pub use compile::compile;

use crate::logic::{Bank, Sort, Term};
use crate::smt::{ENode, Operator};

index_type! {
    /// A variable or a subterm of a [`Quantifier`].
    pub struct Slot
}

/// A term for each variable of a quantifier.
pub type Tuple = SmallVec<[ENode; 4]>;

/// A set of variables. Variables beyond the 63rd share a bit.
pub type Variables = u64;

#[derive(Clone)]
pub struct Subterm {
    pub operator: Operator,
    pub args: SmallVec<[Slot; 4]>,
    pub sort: Sort,
    pub variables: Variables,
    pub term: Term,
}

/// A literal of a quantifier.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Disjunct {
    pub atom: Slot,
    pub positive: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Kind {
    #[default]
    Whole,
    /// It adds nothing to the whole clause but conflicts.
    Variant,
    /// It adds nothing but a pattern that has further variables.
    Pattern,
}

/// A clause with its variables, of which it may have none.
pub struct Quantifier {
    /// The index of the prepared clause that this one is an instance of.
    pub source: usize,
    /// The variables of the source that are gone, and their values.
    pub solved: Vec<(Term, Term)>,
    pub kind: Kind,
    /// Whether the user has given its clause patterns, which other quantifiers may hold.
    pub is_patterned: bool,
    pub distance: u32,
    /// The first slots.
    pub variables: Vec<Term>,
    /// The other slots.
    pub subterms: Vec<Subterm>,
    /// How many of the subterms occur in the literals. The rest occur only in patterns.
    pub literal_subterms: usize,
    /// The user's triggers, each a list of terms.
    pub patterns: Vec<SmallVec<[Slot; 2]>>,
    pub literals: Vec<Disjunct>,
    /// If the clause is part of the definition of a name, the literal of that name.
    pub guard: Option<Disjunct>,
}

impl Quantifier {
    pub fn arity(&self) -> usize {
        self.variables.len()
    }

    /// Whether it has variables and is a whole clause, so that a model has to be tested against it.
    pub fn is_general(&self) -> bool {
        self.arity() > 0 && self.kind == Kind::Whole
    }

    pub fn all_variables(&self) -> Variables {
        Variables::MAX >> (64 - self.arity().clamp(1, 64))
    }

    /// The subterms that an instance consists of.
    pub fn instance_subterms(&self) -> &[Subterm] {
        &self.subterms[..self.literal_subterms]
    }

    pub fn slot_count(&self) -> usize {
        self.arity() + self.subterms.len()
    }

    #[inline]
    pub fn is_variable(&self, slot: Slot) -> bool {
        slot.index() < self.arity()
    }

    #[inline]
    pub fn subterm(&self, slot: Slot) -> &Subterm {
        &self.subterms[slot.index() - self.arity()]
    }

    /// The slots that are no variables, arguments before parents.
    pub fn applications(&self) -> impl DoubleEndedIterator<Item = (Slot, &Subterm)> + Clone {
        (self.arity()..self.slot_count()).map(Slot::new).zip(&self.subterms)
    }

    pub fn variables_of(&self, slot: Slot) -> Variables {
        if self.is_variable(slot) { 1 << slot.0.min(63) } else { self.subterm(slot).variables }
    }

    /// The two sides, if the literal is an equation or a disequation.
    #[inline]
    pub fn sides(&self, literal: Disjunct) -> Option<[Slot; 2]> {
        let atom = self.subterm(literal.atom);
        (atom.operator == Operator::EQUAL).then(|| [atom.args[0], atom.args[1]])
    }

    /// For each slot, whether it lies at or below one of `tops`.
    pub fn below(&self, tops: impl IntoIterator<Item = Slot>) -> Vec<bool> {
        let mut below = vec![false; self.slot_count()];
        for top in tops {
            below[top.index()] = true;
        }
        for (slot, subterm) in self.applications().rev() {
            if below[slot.index()] {
                subterm.args.iter().for_each(|arg| below[arg.index()] = true);
            }
        }
        below
    }

    /// The slot of `term`, after numbering those of its subterms that are not in `slots` yet.
    fn number(&mut self, bank: &Bank, term: Term, slots: &mut FxHashMap<Term, Slot>) -> Slot {
        let mut pending: SmallVec<[Term; 16]> = smallvec::smallvec![term];
        while let Some(&top) = pending.last() {
            let waiting = pending.len();
            pending.extend(bank.args(top).iter().copied().filter(|arg| !slots.contains_key(arg)));
            if pending.len() > waiting {
                continue;
            }
            pending.pop();
            if !slots.contains_key(&top) {
                let args: SmallVec<_> = bank.args(top).iter().map(|arg| slots[arg]).collect();
                let variables = args.iter().fold(0, |all, &arg| all | self.variables_of(arg));
                let (operator, sort) = (Operator::of(bank.head(top)), bank.sort(top));
                slots.insert(top, Slot::new(self.slot_count()));
                self.subterms.push(Subterm { operator, args, sort, variables, term: top });
            }
        }
        slots[&term]
    }
}
