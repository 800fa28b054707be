//! Finite interpretations.

use rustc_hash::FxHashMap;

/// A finite interpretation. The elements of a sort are `0..size`; false is 0 and true is 1.
#[derive(Clone, Debug, Default)]
pub struct Model {
    /// By sort.
    pub sizes: Vec<u32>,
    /// By symbol.
    pub tables: Vec<Table>,
}

/// A function or a relation, as a default value and its exceptions.
#[derive(Clone, Debug, Default)]
pub struct Table {
    default: u32,
    exceptions: FxHashMap<Box<[u32]>, u32>,
}

impl Table {
    /// The table that has this value everywhere.
    pub fn constant(default: u32) -> Self {
        Self { default, ..Self::default() }
    }

    pub fn set(&mut self, args: &[u32], value: u32) {
        self.exceptions.insert(args.into(), value);
    }

    pub fn get(&self, args: &[u32]) -> u32 {
        self.exceptions.get(args).copied().unwrap_or(self.default)
    }
}
