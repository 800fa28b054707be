//! The symbols and sorts of a bank, by name.

use std::hash::BuildHasher;
use std::sync::Arc;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::guess::Guesses;
use crate::logic::{Bank, Declaration, Problem, Sort, Symbol, SymbolKind};

#[derive(Default)]
pub struct Signature {
    pub bank: Bank,
    /// Whether a typed formula has been read. From then on a name has only one type.
    pub typed: bool,
    /// Whether this is a solution, in which any formula may have free variables.
    pub lenient: bool,
    pub guesses: Guesses,
    pub distinct_pairs: usize,
    /// Each with the hash of its name, so that growing the table reads no name.
    symbols: HashTable<(u32, Symbol)>,
    sorts: FxHashMap<Box<[u8]>, Sort>,
    /// By value, since `2/4` and `0.5` are one constant.
    numerals: FxHashMap<String, Symbol>,
}

impl Signature {
    /// For reading more formulas in the language of a problem.
    pub fn over(problem: &Problem) -> Self {
        let base: &Arc<Bank> = &problem.bank;
        let mut signature =
            Self { bank: Bank::over(base), typed: problem.typed, ..Self::default() };
        for symbol in base.symbols() {
            let name = base.declaration(symbol).name.as_bytes();
            signature.index(hash(name), symbol);
            if let [b'0'..=b'9' | b'+' | b'-', ..] = name {
                signature.numerals.extend(value(name).map(|value| (value, symbol)));
            }
        }
        for sort in (2..base.sort_count()).map(Sort::new) {
            signature.sorts.insert(base.sort_name(sort).as_bytes().into(), sort);
        }
        signature
    }

    /// The symbol with this name whose declaration fits.
    #[inline]
    pub fn find(&self, name: &[u8], fits: impl Fn(&Declaration) -> bool) -> Option<Symbol> {
        let hash = hash(name);
        let entry = self.symbols.find(widen(hash), |&(other, symbol)| {
            let declaration = self.bank.declaration(symbol);
            other == hash && declaration.name.as_bytes() == name && fits(declaration)
        });
        entry.map(|&(_, symbol)| symbol)
    }

    pub fn add(
        &mut self,
        name: &[u8],
        args: Box<[Sort]>,
        result: Sort,
        kind: SymbolKind,
    ) -> Symbol {
        let text = String::from_utf8_lossy(name).into();
        let symbol = self.bank.add_symbol(Declaration { name: text, args, result, kind });
        self.index(hash(name), symbol);
        symbol
    }

    fn index(&mut self, hash: u32, symbol: Symbol) {
        self.symbols.insert_unique(widen(hash), (hash, symbol), |&(hash, _)| widen(hash));
    }

    pub fn distinct_object(&mut self, name: &[u8]) -> Symbol {
        self.find(name, |_| true)
            .unwrap_or_else(|| self.add(name, [].into(), Sort::INDIVIDUAL, SymbolKind::Distinct))
    }

    /// `None` if the value is undefined or too large to compare with others.
    pub fn numeral(&mut self, text: &[u8]) -> Option<Symbol> {
        let value = value(text)?;
        if let Some(&symbol) = self.numerals.get(&value) {
            return Some(symbol);
        }
        let symbol = self.distinct_object(text);
        self.numerals.insert(value, symbol);
        Some(symbol)
    }

    /// The result sort of a function that is used without a declaration.
    pub fn default_result(&mut self, name: &[u8]) -> Sort {
        match &mut self.guesses {
            Guesses::None => Sort::INDIVIDUAL,
            Guesses::Trying(merged) => {
                let unknown = self.bank.add_sort("");
                merged.insert(unknown, unknown);
                unknown
            }
            Guesses::Made(results) => {
                let guess = results.get(name).and_then(|sort| self.sorts.get(sort));
                guess.copied().unwrap_or(Sort::INDIVIDUAL)
            }
        }
    }

    pub fn has_numerals(&self) -> bool {
        !self.numerals.is_empty()
    }

    pub fn sort(&self, name: &[u8]) -> Option<Sort> {
        self.sorts.get(name).copied()
    }

    pub fn add_sort(&mut self, name: &[u8]) {
        if self.sort(name).is_none() {
            self.sorts.insert(name.into(), self.bank.add_sort(&String::from_utf8_lossy(name)));
        }
    }
}

#[inline]
fn hash(name: &[u8]) -> u32 {
    FxBuildHasher.hash_one(name) as u32
}

/// The table looks at both ends of a hash.
#[inline]
fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

/// A numeral's value, as an integer or a fraction in lowest terms.
fn value(numeral: &[u8]) -> Option<String> {
    let numeral = str::from_utf8(numeral).ok()?;
    let digits = numeral.trim_start_matches(['+', '-']);
    let magnitude = if digits.bytes().all(|byte| byte.is_ascii_digit()) {
        digits.trim_start_matches('0').to_owned()
    } else {
        let (numerator, denominator) = fraction(digits).filter(|fraction| fraction.1 != 0)?;
        let (mut divisor, mut remainder) = (numerator, denominator);
        while remainder != 0 {
            (divisor, remainder) = (remainder, divisor % remainder);
        }
        match (numerator / divisor, denominator / divisor) {
            (0, _) => String::new(),
            (whole, 1) => whole.to_string(),
            (numerator, denominator) => format!("{numerator}/{denominator}"),
        }
    };
    let negative = numeral.starts_with('-') && !magnitude.is_empty();
    Some(if negative { format!("-{magnitude}") } else { magnitude })
}

fn fraction(digits: &str) -> Option<(u128, u128)> {
    if let Some((numerator, denominator)) = digits.split_once('/') {
        return Some((numerator.parse().ok()?, denominator.parse().ok()?));
    }
    let (mantissa, exponent) = digits.split_once(['e', 'E']).unwrap_or((digits, "0"));
    let (whole, decimals) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let mantissa: u128 = [whole, decimals].concat().parse().ok()?;
    let exponent = exponent.parse::<i32>().ok()?.checked_sub(decimals.len().try_into().ok()?)?;
    let scale = 10u128.checked_pow(exponent.unsigned_abs())?;
    Some(if exponent < 0 { (mantissa, scale) } else { (mantissa.checked_mul(scale)?, 1) })
}
