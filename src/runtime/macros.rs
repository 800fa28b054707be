//! Declarations that the whole crate uses: index types and strategy options.

/// Declares a `u32` index into an arena.
macro_rules! index_type {
    ($(#[$doc:meta])* $visibility:vis struct $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $visibility struct $name(pub u32);

        impl $name {
            #[inline]
            #[allow(dead_code, reason = "not every index type is made from a usize")]
            pub fn new(index: usize) -> Self {
                debug_assert!(index <= u32::MAX as usize);
                Self(index as u32)
            }

            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

/// Declares a set of strategy options. The parser, the printer, the sampler and the manual all
/// derive from this one declaration; see [`crate::runtime::options`].
///
/// A field reads `name: Type = default, prior "values";`, and a number also has a range:
/// `depth: u32 = 0, prior "0 0 1 2", range 0..=64;`. The sampler draws uniformly from the prior, so
/// repeating a value makes it likelier.
macro_rules! options {
    ($(#[$doc:meta])* pub struct $name:ident {
        $($(#[doc = $help:literal])+
        $field:ident: $type:ty = $default:expr, prior $prior:literal $(, range $range:expr)?;)*
    }) => {
        $(#[$doc])*
        #[derive(Clone, Debug, PartialEq)]
        pub struct $name {
            $($(#[doc = $help])+ pub $field: $type,)*
        }

        impl Default for $name {
            fn default() -> Self {
                Self { $($field: $default,)* }
            }
        }

        impl $crate::runtime::options::OptionSet for $name {
            fn describe(&self) -> Vec<$crate::runtime::options::Description> {
                use $crate::runtime::options::Value;
                let default = Self::default();
                vec![$($crate::runtime::options::Description {
                    name: stringify!($field),
                    help: concat!($($help),+).trim(),
                    prior: $prior,
                    expected: <$type>::expected() $(+ &$crate::runtime::options::bounds($range))?,
                    default: default.$field.show(),
                    value: self.$field.show(),
                },)*]
            }

            fn set(&mut self, name: &str, text: &str) -> Result<(), $crate::runtime::options::Rejection> {
                use $crate::runtime::options::{Rejection, Value};
                match name {
                    $(stringify!($field) => {
                        self.$field = <$type>::read(text)
                            $(.filter(|value| ($range).contains(value)))?
                            .ok_or(Rejection::BadValue)?;
                    })*
                    _ => return Err(Rejection::UnknownName),
                }
                Ok(())
            }
        }
    };
}

/// Declares an enum that is the value of an option, with the word for each variant.
macro_rules! choice {
    ($(#[$doc:meta])* pub enum $name:ident {
        $($(#[$help:meta])* $variant:ident = $word:literal,)+
    }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $name {
            $($(#[$help])* $variant,)+
        }

        impl $crate::runtime::options::Value for $name {
            fn read(text: &str) -> Option<Self> {
                match text {
                    $($word => Some(Self::$variant),)+
                    _ => None,
                }
            }

            fn show(&self) -> String {
                match self {
                    $(Self::$variant => $word.to_owned(),)+
                }
            }

            fn expected() -> String {
                [$($word),+].join(", ")
            }
        }
    };
}
