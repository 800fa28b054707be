//! What every set of strategy options can do. The `options!` macro implements it.

use std::fmt::Display;
use std::ops::RangeInclusive;

/// A struct of options that can be listed, and set by name.
pub trait OptionSet {
    fn describe(&self) -> Vec<Description>;
    fn set(&mut self, name: &str, text: &str) -> Result<(), Rejection>;
}

/// The options of an engine that has none.
impl OptionSet for () {
    fn describe(&self) -> Vec<Description> {
        Vec::new()
    }

    fn set(&mut self, _: &str, _: &str) -> Result<(), Rejection> {
        Err(Rejection::UnknownName)
    }
}

/// One option and its current value.
pub struct Description {
    pub name: &'static str,
    pub help: &'static str,
    /// Values for the sampler, separated by spaces.
    pub prior: &'static str,
    /// The legal values, in words.
    pub expected: String,
    pub default: String,
    pub value: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rejection {
    UnknownName,
    BadValue,
}

/// A type that an option can have. `read` undoes `show`, whose result holds no space.
pub trait Value: Sized {
    fn read(text: &str) -> Option<Self>;
    fn show(&self) -> String;
    fn expected() -> String;
}

impl Value for bool {
    fn read(text: &str) -> Option<Self> {
        match text {
            "on" => Some(true),
            "off" => Some(false),
            _ => None,
        }
    }

    fn show(&self) -> String {
        if *self { "on" } else { "off" }.to_owned()
    }

    fn expected() -> String {
        "on, off".to_owned()
    }
}

macro_rules! numeric_value {
    ($type:ty, $expected:literal) => {
        impl Value for $type {
            fn read(text: &str) -> Option<Self> {
                text.parse().ok()
            }

            fn show(&self) -> String {
                self.to_string()
            }

            fn expected() -> String {
                $expected.to_owned()
            }
        }
    };
}

numeric_value!(u32, "a whole number");
numeric_value!(f64, "a number");

pub fn bounds(range: RangeInclusive<impl Display>) -> String {
    format!(" from {} to {}", range.start(), range.end())
}
