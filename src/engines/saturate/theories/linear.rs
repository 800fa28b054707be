//! Simplification by linear arithmetic.
//!
//! A sum or a comparison is read as a linear form over its other subterms, and written anew if that
//! is shorter. A comparison whose form is a constant is true or false. A disequation is solved for a
//! variable where it can be, so that equality resolution applies. Each change is a `bounds` lemma.

use rustc_hash::FxHashMap;

use crate::engines::saturate::flat::{self, Cell, same};
use crate::engines::saturate::signature::FlatSignature;
use crate::logic::{Bank, Head, Number, Op, Sort, SymbolKind};

/// The arithmetic symbols of a search.
#[derive(Default)]
pub struct Arithmetic {
    /// By even code.
    meanings: FxHashMap<u32, (Meaning, Sort)>,
    codes: FxHashMap<(Meaning, Sort), u32>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Meaning {
    Numeral(Number),
    Operator(Op),
}

/// What becomes of a literal or a subterm.
pub enum Change {
    True,
    False,
    Into(Vec<Cell>),
}

/// A sum of multiples of terms, and a constant.
#[derive(Default)]
struct Form<'a> {
    terms: Vec<(&'a [Cell], Number)>,
    constant: Number,
}

impl Arithmetic {
    /// Adds every numeral of the bank to the signature, and its operators of at most two operands.
    pub fn new(bank: &Bank, signature: &mut FlatSignature) -> Self {
        let mut arithmetic = Self::default();
        for symbol in bank.symbols() {
            let declaration = bank.declaration(symbol);
            let key = match (bank.symbol_number(symbol), declaration.kind) {
                (Some(number), _) => (Meaning::Numeral(number.clone()), declaration.result),
                (
                    _,
                    SymbolKind::Interpreted(op @ (Op::Add | Op::Multiply | Op::Negate | Op::Less)),
                ) if declaration.arity() <= 2 => (Meaning::Operator(op), declaration.args[0]),
                _ => continue,
            };
            let code =
                signature.note(bank, Head::Symbol(symbol), declaration.is_predicate(), false);
            arithmetic.meanings.insert(code, key.clone());
            arithmetic.codes.insert(key, code);
        }
        arithmetic
    }

    pub fn is_empty(&self) -> bool {
        self.codes.is_empty()
    }

    /// The change to the literal, or to the subterm, that starts with the first cell. Only a
    /// literal has a sign.
    pub fn simplify(&self, term: &[Cell], is_positive: Option<bool>) -> Option<Change> {
        if let Some(is_positive) = is_positive {
            return self.comparison(term, is_positive);
        }
        let &(Meaning::Operator(_), sort) = self.meanings.get(&term[0].code())? else {
            return None;
        };
        let cells = self.write(&self.difference(term, None), sort)?;
        (cells.len() < term.len()).then_some(Change::Into(cells))
    }

    fn comparison(&self, literal: &[Cell], is_positive: bool) -> Option<Change> {
        let head = literal[0];
        let sort = match head.is_equality() {
            true => FlatSignature::equality_sort(head),
            false => self.meanings.get(&(head.code() & !1))?.1,
        };
        let (left, right) = flat::sides(literal);
        let is_arithmetic = |side: &[Cell]| self.meanings.contains_key(&side[0].code());
        if head.is_equality() && !is_arithmetic(left) && !is_arithmetic(right) {
            return None;
        }
        let form = self.difference(left, Some(right));
        if form.terms.is_empty() {
            let constant = &form.constant;
            let holds =
                if head.is_equality() { constant.is_zero() } else { constant.is_negative() };
            return Some(if holds == is_positive { Change::True } else { Change::False });
        }
        if head.is_equality() && !is_positive {
            let binds = |x: &[Cell], t: &[Cell]| x[0].is_variable() && !t.contains(&x[0]);
            if binds(left, right) || binds(right, left) {
                return None;
            }
            if let Some(solved) = self.solve(&form, sort) {
                return apply(head.code(), &solved).map(Change::Into);
            }
        }
        // The constant goes to a side that has nothing else, or to where it is positive.
        let (mut low, mut high) = (Form::default(), Form::default());
        for (term, coefficient) in form.terms {
            let side = if coefficient.is_positive() { &mut low } else { &mut high };
            side.terms.push((term, coefficient.abs()));
        }
        if low.terms.is_empty() || !high.terms.is_empty() && form.constant.is_positive() {
            low.constant = form.constant;
        } else {
            high.constant = -&form.constant;
        }
        let cells = apply(head.code(), &[self.write(&low, sort)?, self.write(&high, sort)?])?;
        (cells.len() < literal.len()).then_some(Change::Into(cells))
    }

    /// A variable that occurs once in the form, and the term for which the form is zero.
    fn solve(&self, form: &Form, sort: Sort) -> Option<[Vec<Cell>; 2]> {
        let (variable, unit) = form.terms.iter().find(|(term, coefficient)| {
            let occurrences = form.terms.iter().filter(|other| other.0.contains(&term[0]));
            term[0].is_variable() && coefficient.abs() == Number::ONE && occurrences.count() == 1
        })?;
        let others = form.terms.iter().filter(|other| !same(other.0, variable));
        let terms = others.map(|(term, coefficient)| (*term, -&(coefficient * unit))).collect();
        let value = Form { terms, constant: -&(&form.constant * unit) };
        Some([variable.to_vec(), self.write(&value, sort)?])
    }

    fn difference<'a>(&self, term: &'a [Cell], less: Option<&'a [Cell]>) -> Form<'a> {
        let mut form = Form::default();
        self.read(term, &Number::ONE, &mut form);
        less.into_iter().for_each(|less| self.read(less, &Number::MINUS_ONE, &mut form));
        form.terms.retain(|(_, coefficient)| !coefficient.is_zero());
        form
    }

    /// Adds a multiple of a term to a form.
    fn read<'a>(&self, term: &'a [Cell], factor: &Number, form: &mut Form<'a>) {
        match self.meaning(term) {
            Some(Meaning::Numeral(number)) => return form.constant.add_product(factor, number),
            Some(Meaning::Operator(Op::Negate)) => return self.read(&term[1..], &-factor, form),
            Some(Meaning::Operator(Op::Add)) => {
                return flat::args(term).for_each(|arg| self.read(arg, factor, form));
            }
            Some(Meaning::Operator(Op::Multiply)) => {
                let (left, right) = flat::sides(term);
                for (numeral, other) in [(left, right), (right, left)] {
                    if let Some(Meaning::Numeral(number)) = self.meaning(numeral) {
                        return self.read(other, &(factor * number), form);
                    }
                }
            }
            Some(Meaning::Operator(_)) | None => {}
        }
        match form.terms.iter_mut().find(|known| same(known.0, term)) {
            Some(known) => known.1 += factor,
            None => form.terms.push((term, factor.clone())),
        }
    }

    fn meaning(&self, term: &[Cell]) -> Option<&Meaning> {
        self.meanings.get(&term[0].code()).map(|it| &it.0)
    }

    /// `None` if the signature lacks a symbol that it needs, or the term is too large.
    fn write(&self, form: &Form, sort: Sort) -> Option<Vec<Cell>> {
        let code = |meaning| self.codes.get(&(meaning, sort)).copied();
        let numeral = |number: &Number| apply(code(Meaning::Numeral(number.clone()))?, &[]);
        let operate = |op, args: &[Vec<Cell>]| apply(code(Meaning::Operator(op))?, args);
        let multiples = form.terms.iter().map(|(term, coefficient)| match coefficient.to_i64() {
            Some(1) => Some(term.to_vec()),
            Some(-1) => operate(Op::Negate, &[term.to_vec()]),
            _ => operate(Op::Multiply, &[numeral(coefficient)?, term.to_vec()]),
        });
        let has_constant = form.terms.is_empty() || !form.constant.is_zero();
        let parts = has_constant.then(|| numeral(&form.constant)).into_iter().chain(multiples);
        parts.rev().reduce(|sum, part| operate(Op::Add, &[part?, sum?]))?
    }
}

fn apply(code: u32, args: &[Vec<Cell>]) -> Option<Vec<Cell>> {
    let mut cells = vec![Cell::new(code, 1)];
    cells.extend(args.iter().flatten());
    flat::close(&mut cells, 0).ok().map(|()| cells)
}
