//! Models of problems with theories.
//!
//! A *value* is a term: `$true`, `$false`, a numeral, a distinct object of an uninterpreted sort, a
//! constructor applied to values, or stores of values into a constant array. Two different terms
//! may be one array.

use std::collections::BTreeMap;

use super::Refutation;
use crate::logic::{Args, Bank, Number, Op, Sort, SortKind, Symbol, SymbolKind, Term};

/// A function that is constant outside finitely many points.
#[derive(Clone, Debug)]
pub struct Function {
    /// Arguments and the result there. The first entry that fits counts.
    pub entries: Vec<(Box<[Term]>, Term)>,
    pub default: Term,
}

impl Function {
    pub fn constant(default: Term) -> Self {
        Self { entries: Vec::new(), default }
    }
}

/// By symbol. A division or a selector has a function too, which counts only where its theory
/// leaves the result open. A symbol without one may have any value.
pub type Functions = BTreeMap<Symbol, Function>;

pub struct Interpretation {
    pub bank: Bank,
    pub functions: Functions,
    /// Where quantifiers cannot be evaluated: a refutation of the claim that this is no model.
    pub proof: Option<Box<Refutation>>,
}

/// Whether the symbol is one of this bank whose values a TPTP model must state.
pub fn is_open(bank: &Bank, symbol: Symbol) -> bool {
    symbol.index() < bank.symbol_count()
        && matches!(
            bank.declaration(symbol).kind,
            SymbolKind::Plain | SymbolKind::Interpreted(Op::Divide | Op::Quotient | Op::Remainder)
        )
}

impl Interpretation {
    pub fn new(bank: Bank, functions: Functions) -> Self {
        Self { bank, functions, proof: None }
    }

    /// Makes a constant function of each open symbol of the problem's bank that has none.
    pub fn complete(&mut self, problem: &Bank) {
        let mut values = BTreeMap::new();
        let is_missing = |&it: &Symbol| is_open(problem, it) && !self.functions.contains_key(&it);
        let missing: Vec<Symbol> = problem.symbols().filter(is_missing).collect();
        // Each pass gives a value to the datatypes that have a constructor on values.
        let mut sorts: Vec<Sort> = (0..problem.sort_count()).map(Sort::new).collect();
        while !missing.is_empty() {
            let before = sorts.len();
            sorts.retain(|&sort| {
                let value = some_value(&mut self.bank, sort, &values);
                values.extend(value.map(|value| (sort, value)));
                value.is_none()
            });
            if sorts.len() == before {
                break;
            }
        }
        for symbol in missing {
            let value = values[&problem.declaration(symbol).result];
            self.functions.insert(symbol, Function::constant(value));
        }
    }
}

fn some_value(bank: &mut Bank, sort: Sort, known: &BTreeMap<Sort, Term>) -> Option<Term> {
    let (symbol, args) = match bank.sort_kind(sort) {
        SortKind::Bool => return Some(Term::FALSE),
        SortKind::Int | SortKind::Rat | SortKind::Real => {
            return Some(bank.numeral(Number::ZERO, sort));
        }
        SortKind::Array { element, .. } => {
            let element = *known.get(element)?;
            return Some(bank.operate_into(Op::ConstantArray, &[element], sort));
        }
        SortKind::Uninterpreted => {
            let is_object = |&symbol: &Symbol| {
                let declaration = bank.declaration(symbol);
                declaration.kind == SymbolKind::Distinct && declaration.result == sort
            };
            let object = bank.symbols().find(is_object);
            (
                object.unwrap_or_else(|| bank.fresh_symbol(SymbolKind::Distinct, &[], sort)),
                Args::new(),
            )
        }
        SortKind::Datatype(constructors) => constructors.iter().find_map(|constructor| {
            let fields = bank.declaration(constructor.symbol).args.iter();
            Some((
                constructor.symbol,
                fields.map(|it| known.get(it).copied()).collect::<Option<_>>()?,
            ))
        })?,
    };
    Some(bank.apply(symbol, &args))
}
