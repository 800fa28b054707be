//! Clauses compiled for instantiation.
//!
//! The variables and the distinct subterms of a clause are numbered, arguments before parents. An
//! instance, an evaluation or a match is then one array with a node for each slot.
//!
//! The syntactic rules of CCFV need no ground term, so they are applied here, once. `x ≠ s` in a
//! clause binds `x` to `s`. And `f(u) ≠ f(s)` gives a variant of the clause with `u ≠ s`, whose
//! conflicting instances are those of the clause in which `f(u)` is no existing term.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::evidence::{Derivation, Rule, Step, StepId};
use crate::logic::{Bank, Head, Literal, Sort, Term};
use crate::prepare::Prepared;
use crate::runtime::budget::{Budget, Stop};
use crate::smt::{ENode, Operator};

/// A clause yields at most this many variants, as their number can be exponential.
const MAX_VARIANTS: usize = 8;

/// Clauses further from the goal than this all count as equally far.
const MAX_DISTANCE: u32 = 6;

/// How far back from a clause its definition is looked for.
const MAX_PREPARATION_STEPS: usize = 32;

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

/// A clause with its variables, of which it may have none.
pub struct Quantifier {
    /// The index of the prepared clause that this one is an instance of.
    pub source: usize,
    /// The variables of the source that are gone, and their values.
    pub solved: Vec<(Term, Term)>,
    /// Whether this is a variant, which adds nothing to the source but conflicts.
    pub is_variant: bool,
    pub distance: u32,
    /// The first slots.
    pub variables: Vec<Term>,
    /// The other slots.
    pub subterms: Vec<Subterm>,
    pub literals: Vec<Disjunct>,
    /// If the clause is part of the definition of a name, the literal of that name.
    pub guard: Option<Disjunct>,
}

impl Quantifier {
    pub fn arity(&self) -> usize {
        self.variables.len()
    }

    /// Whether it has variables and is no variant, so that a model has to be tested against it.
    pub fn is_general(&self) -> bool {
        self.arity() > 0 && !self.is_variant
    }

    pub fn all_variables(&self) -> Variables {
        Variables::MAX >> (64 - self.arity().clamp(1, 64))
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

/// Compiles the clauses, each followed by its variants.
pub fn compile(
    bank: &mut Bank,
    prepared: &Prepared,
    budget: &mut Budget,
) -> Result<Vec<Quantifier>, Stop> {
    let mut quantifiers = Vec::with_capacity(prepared.clauses.len());
    for (source, clause) in prepared.clauses.iter().enumerate() {
        let whole = Draft { literals: clause.literals.to_vec(), solved: Vec::new(), settled: 0 };
        let (mut drafts, mut count) = (vec![whole], 0);
        while let Some(mut draft) = drafts.pop() {
            draft.solve_variables(bank, budget)?;
            for position in draft.settled..draft.literals.len() {
                if count + drafts.len() < MAX_VARIANTS {
                    drafts.extend(draft.decompose(bank, position));
                }
            }
            let mut quantifier =
                draft.finish(bank, source, clause.distance.min(MAX_DISTANCE), count > 0);
            quantifier.guard = defined_symbol(&prepared.derivation, clause.step).and_then(|name| {
                let mut literals = quantifier.literals.iter().copied();
                literals.find(|literal| quantifier.subterm(literal.atom).operator == name)
            });
            budget.spend(20 + 12 * quantifier.slot_count() as u64)?;
            quantifiers.push(quantifier);
            count += 1;
        }
    }
    Ok(quantifiers)
}

/// The name whose definition a clause was clausified from.
fn defined_symbol(derivation: &Derivation, step: StepId) -> Option<Operator> {
    let parent = |step: &&Step| step.premises.first().map(|premise| &derivation[premise.step]);
    std::iter::successors(Some(&derivation[step]), parent).take(MAX_PREPARATION_STEPS).find_map(
        |step| match step.rule {
            Rule::Definition(symbol) => Some(Operator::of(Head::Symbol(symbol))),
            _ => None,
        },
    )
}

#[derive(Clone)]
struct Draft {
    literals: Vec<Literal>,
    solved: Vec<(Term, Term)>,
    /// Other variants decompose the literals before this position.
    settled: usize,
}

fn disequation(bank: &Bank, literal: Literal) -> Option<(Term, Term)> {
    let atom = literal.atom();
    (!literal.is_positive() && bank.head(atom) == Head::Equal)
        .then(|| (bank.args(atom)[0], bank.args(atom)[1]))
}

impl Draft {
    /// Removes each literal `x ≠ s` where `x` is not in `s`, and puts `s` for `x`.
    fn solve_variables(&mut self, bank: &mut Bank, budget: &mut Budget) -> Result<(), Stop> {
        while let Some((position, variable, value)) = self.solvable(bank) {
            self.literals.remove(position);
            self.settled = self.settled.min(position);
            let mut replace = |term| {
                budget.charge(10 + u64::from(bank.size(term).min(1 << 16)));
                bank.substitute(term, &|other| (other == variable).then_some(value))
            };
            for literal in &mut self.literals {
                *literal = Literal::new(replace(literal.atom()), literal.is_positive());
            }
            for (_, earlier) in &mut self.solved {
                *earlier = replace(*earlier);
            }
            self.solved.push((variable, value));
            budget.spend(1)?;
        }
        self.literals.retain(|&literal| disequation(bank, literal).is_none_or(|(s, t)| s != t));
        Ok(())
    }

    fn solvable(&self, bank: &Bank) -> Option<(usize, Term, Term)> {
        self.literals.iter().enumerate().find_map(|(position, &literal)| {
            let (left, right) = disequation(bank, literal)?;
            let (variable, value) = bank.as_binding([left, right])?;
            Some((position, variable, value))
        })
    }

    /// The variant with `u ≠ s` in place of the literal at `position`, if that is `f(u) ≠ f(s)`.
    fn decompose(&self, bank: &mut Bank, position: usize) -> Option<Draft> {
        let literal = self.literals[position];
        let (left, right) = disequation(bank, literal)?;
        if bank.head(left) != bank.head(right) || bank.is_ground(literal.atom()) {
            return None;
        }
        let pairs = bank.args(left).iter().zip(bank.args(right)).filter(|(u, s)| u != s);
        let pairs: Vec<_> = pairs.map(|(&u, &s)| [u, s]).collect();
        let parts = pairs.iter().map(|pair| Literal::new(bank.make(Head::Equal, pair), false));
        let mut variant = Draft { settled: position, ..self.clone() };
        variant.literals.splice(position..=position, parts);
        Some(variant)
    }

    fn finish(self, bank: &Bank, source: usize, distance: u32, is_variant: bool) -> Quantifier {
        let atoms = self.literals.iter().map(|literal| literal.atom());
        let mut variables: Vec<_> = atoms.flat_map(|atom| bank.free_variables(atom)).collect();
        variables.sort_unstable();
        variables.dedup();
        let mut slots = variables.iter().copied().zip((0..).map(Slot)).collect();
        let (solved, subterms, literals) = (self.solved, Vec::new(), Vec::new());
        let mut quantifier = Quantifier {
            source,
            solved,
            is_variant,
            distance,
            variables,
            subterms,
            literals,
            guard: None,
        };
        for literal in self.literals {
            let atom = quantifier.number(bank, literal.atom(), &mut slots);
            quantifier.literals.push(Disjunct { atom, positive: literal.is_positive() });
        }
        quantifier
    }
}
