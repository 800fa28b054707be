//! The terms of a ring, written with Rust's operators.

use std::cell::RefCell;
use std::ops::{Add, Mul, Neg};

use rustc_hash::FxHashMap;

use super::laws::Unit;
use crate::evidence::{Derivation, Premise, Refutation, Rule, StepId};
use crate::logic::{Bank, Head, Symbol, SymbolKind, Term};
use crate::prepare::Prepared;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Signature {
    plus: Symbol,
    times: Symbol,
    minus: Symbol,
    zero: Term,
}

/// The symbols that may be those of a ring, by the shapes of a law of inverses and a distributive one.
pub fn signatures(bank: &Bank, units: &[Unit]) -> Vec<Signature> {
    let symbol = |term, arity| match bank.head(term) {
        Head::Symbol(symbol) if bank.args(term).len() == arity => Some(symbol),
        _ => None,
    };
    let equations = || units.iter().flat_map(|&Unit { sides: [l, r], .. }| [[l, r], [r, l]]);
    let mut found = Vec::new();
    for [sum, zero] in equations().filter(|&[_, zero]| symbol(zero, 0).is_some()) {
        let minus = bank.args(sum).iter().find_map(|&arg| symbol(arg, 1));
        let Some((plus, minus)) = symbol(sum, 2).zip(minus) else { continue };
        let distributes = |&[product, sum]: &[Term; 2]| {
            symbol(sum, 2) == Some(plus)
                && bank.args(product).iter().any(|&arg| symbol(arg, 2) == Some(plus))
        };
        for times in equations().filter(distributes).filter_map(|[it, _]| symbol(it, 2)) {
            let signature = Signature { plus, times, minus, zero };
            let is_closed = [plus, times, minus].iter().all(|&it| {
                let declaration = bank.declaration(it);
                declaration
                    .args
                    .iter()
                    .chain([&declaration.result])
                    .all(|&it| it == bank.sort(zero))
            });
            found.extend(
                (is_closed && times != plus && !found.contains(&signature)).then_some(signature),
            );
        }
    }
    found
}

pub struct Ring {
    signature: Signature,
    pub bank: RefCell<Bank>,
    derivation: RefCell<Derivation>,
    /// For each number but -1, 0 and 1: the function that multiplies by it, and its definition.
    multipliers: RefCell<FxHashMap<i64, (Symbol, StepId)>>,
    numbers: RefCell<FxHashMap<Symbol, i64>>,
}

#[derive(Clone, Copy)]
pub struct Element<'a> {
    ring: &'a Ring,
    pub term: Term,
}

pub enum Shape<'a> {
    Zero,
    Sum(Element<'a>, Element<'a>),
    Product(Element<'a>, Element<'a>),
    Multiple(i64, Element<'a>),
    /// A variable, or a term of another function.
    Other,
}

impl Ring {
    pub fn new(prepared: &Prepared, signature: Signature) -> Self {
        Self {
            signature,
            bank: Bank::over(&prepared.bank).into(),
            derivation: prepared.derivation.clone().into(),
            multipliers: RefCell::default(),
            numbers: RefCell::default(),
        }
    }

    pub fn element(&self, term: Term) -> Element<'_> {
        Element { ring: self, term }
    }

    pub fn zero(&self) -> Element<'_> {
        self.element(self.signature.zero)
    }

    pub fn contains(&self, term: Term) -> bool {
        let bank = self.bank.borrow();
        bank.sort(term) == bank.sort(self.signature.zero)
    }

    pub fn variable(&self, number: u32) -> Element<'_> {
        let mut bank = self.bank.borrow_mut();
        let sort = bank.sort(self.signature.zero);
        self.element(bank.variable(number, sort))
    }

    fn apply(&self, symbol: Symbol, args: &[Term]) -> Element<'_> {
        self.element(self.bank.borrow_mut().apply(symbol, args))
    }

    pub fn equation(&self, [left, right]: [Element; 2]) -> Term {
        self.bank.borrow_mut().make(Head::Equal, &[left.term, right.term])
    }

    pub fn infer(&self, formula: Term, name: &'static str, premises: Vec<Premise>) -> StepId {
        self.derivation.borrow_mut().add(formula, Rule::Inference(name), premises)
    }

    /// The definition `n x = x + (n - 1) x` of a multiplier, or its like for a negative number. Its
    /// variable is the first.
    pub fn multiplier(&self, number: i64) -> (Symbol, StepId) {
        if let Some(&known) = self.multipliers.borrow().get(&number) {
            return known;
        }
        let (x, sign) = (self.variable(0), number.signum());
        let body = crate::runtime::deep(|| sign * x + (number - sign) * x);
        let sort = self.bank.borrow().sort(x.term);
        let symbol = self.bank.borrow_mut().fresh_symbol(SymbolKind::Defined, &[sort], sort);
        let formula = self.equation([self.apply(symbol, &[x.term]), body]);
        let step = self.derivation.borrow_mut().add(formula, Rule::Definition(symbol), []);
        self.numbers.borrow_mut().insert(symbol, number);
        *self.multipliers.borrow_mut().entry(number).or_insert((symbol, step))
    }

    pub fn into_refutation(self, root: StepId) -> Refutation {
        Refutation { bank: self.bank.into_inner(), derivation: self.derivation.into_inner(), root }
    }
}

impl<'a> Element<'a> {
    pub fn shape(self) -> Shape<'a> {
        let (bank, signature) = (self.ring.bank.borrow(), self.ring.signature);
        let arg = |at: usize| self.ring.element(bank.args(self.term)[at]);
        match bank.head(self.term) {
            _ if self.term == signature.zero => Shape::Zero,
            Head::Symbol(it) if it == signature.plus => Shape::Sum(arg(0), arg(1)),
            Head::Symbol(it) if it == signature.times => Shape::Product(arg(0), arg(1)),
            Head::Symbol(it) if it == signature.minus => Shape::Multiple(-1, arg(0)),
            Head::Symbol(it) => match self.ring.numbers.borrow().get(&it) {
                Some(&number) => Shape::Multiple(number, arg(0)),
                None => Shape::Other,
            },
            _ => Shape::Other,
        }
    }
}

impl Add for Element<'_> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        self.ring.apply(self.ring.signature.plus, &[self.term, other.term])
    }
}

impl Mul for Element<'_> {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        self.ring.apply(self.ring.signature.times, &[self.term, other.term])
    }
}

impl Neg for Element<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        self.ring.apply(self.ring.signature.minus, &[self.term])
    }
}

impl<'a> Mul<Element<'a>> for i64 {
    type Output = Element<'a>;

    fn mul(self, element: Element<'a>) -> Element<'a> {
        match self {
            -1 => -element,
            0 => element.ring.zero(),
            1 => element,
            _ => element.ring.apply(element.ring.multiplier(self).0, &[element.term]),
        }
    }
}
