//! The sorts and symbols of a bank, by name.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::logic::{Bank, Declaration, Sort, Symbol};

#[derive(Clone, Default)]
pub struct Signature {
    /// Each with the hash of its name, so that growing the table reads no name.
    symbols: HashTable<(u32, Symbol)>,
    sorts: FxHashMap<Box<[u8]>, Sort>,
}

impl Signature {
    #[inline]
    pub fn symbol(
        &self,
        bank: &Bank,
        name: &[u8],
        fits: impl Fn(&Declaration) -> bool,
    ) -> Option<Symbol> {
        let hash = hash(name);
        let entry = self.symbols.find(widen(hash), |&(other, symbol)| {
            let declaration = bank.declaration(symbol);
            other == hash && declaration.name.as_bytes() == name && fits(declaration)
        });
        entry.map(|&(_, symbol)| symbol)
    }

    /// Makes a symbol known by its name, if it has one.
    pub fn add_symbol(&mut self, bank: &Bank, symbol: Symbol) {
        let name = bank.declaration(symbol).name.as_bytes();
        if !name.is_empty() {
            let hash = hash(name);
            self.symbols.insert_unique(widen(hash), (hash, symbol), |&(hash, _)| widen(hash));
        }
    }

    pub fn sort(&self, name: &[u8]) -> Option<Sort> {
        self.sorts.get(name).copied()
    }

    pub fn add_sort(&mut self, name: &[u8], sort: Sort) {
        self.sorts.insert(name.into(), sort);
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
