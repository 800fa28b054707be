//! What reading carries from one annotated formula, and from one file, to the next.

use rustc_hash::FxHashMap;

use crate::elaborate::Builder;
use crate::logic::{Number, Problem, Symbol, Warning};

/// The longest fraction. An integer may be of any length.
const MAX_DIGITS: usize = 20_000;
const MAX_EXPONENT: usize = 1_000;

#[derive(Clone, Default)]
pub struct State {
    pub builder: Builder,
    /// Whether this is a solution, in which any formula may have free variables.
    pub lenient: bool,
    pub warnings: Vec<Warning>,
    /// By value, since `2/4` and `0.5` are one constant.
    numerals: FxHashMap<Number, Symbol>,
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

/// A numeral's value, unless it is undefined or too long.
pub fn value(numeral: &[u8]) -> Option<Number> {
    let numeral = str::from_utf8(numeral).ok()?;
    if numeral.len() > MAX_DIGITS && numeral.contains(['/', '.', 'e', 'E']) {
        return None;
    }
    let Some((mantissa, exponent)) = numeral.split_once(['e', 'E']) else {
        return Number::parse(numeral);
    };
    let (mantissa, exponent) = (Number::parse(mantissa)?, exponent.parse::<isize>().ok()?);
    let zeros = Some(exponent.unsigned_abs()).filter(|&zeros| zeros <= MAX_EXPONENT)?;
    let scale = Number::parse(&format!("1{}", "0".repeat(zeros)))?;
    Some(if exponent < 0 { &mantissa / &scale } else { &mantissa * &scale })
}
