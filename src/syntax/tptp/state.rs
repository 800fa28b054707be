//! What reading carries from one annotated formula, and from one file, to the next.

use rustc_hash::FxHashMap;

use crate::elaborate::Builder;
use crate::logic::{Problem, Symbol, Warning};

#[derive(Clone, Default)]
pub struct State {
    pub builder: Builder,
    /// Whether this is a solution, in which any formula may have free variables.
    pub lenient: bool,
    pub warnings: Vec<Warning>,
    /// By value, since `2/4` and `0.5` are one constant.
    numerals: FxHashMap<String, Symbol>,
}

impl State {
    /// For reading more formulas in the language of a problem.
    pub fn over(problem: &Problem) -> Self {
        Self::default().continuing(problem)
    }

    /// The same, for a problem that extends the one whose names it knows.
    pub fn continuing(mut self, problem: &Problem) -> Self {
        for symbol in problem.bank.symbols().skip(self.builder.bank.symbol_count()) {
            if let name @ [b'0'..=b'9' | b'+' | b'-', ..] =
                problem.bank.declaration(symbol).name.as_bytes()
            {
                self.numerals.extend(value(name).map(|value| (value, symbol)));
            }
        }
        self.builder.continue_over(&problem.bank);
        self.builder.typed = problem.typed;
        Self { warnings: problem.warnings.clone(), ..self }
    }

    /// `None` if the value is undefined or too large to compare with others.
    pub fn numeral(&mut self, text: &[u8]) -> Option<Symbol> {
        let symbol = self.numerals.entry(value(text)?);
        Some(*symbol.or_insert_with(|| self.builder.distinct_object(text)))
    }

    pub fn has_numerals(&self) -> bool {
        !self.numerals.is_empty()
    }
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
