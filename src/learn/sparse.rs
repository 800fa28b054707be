//! A linear model over sparse features, each of which is known by a hash.

use rustc_hash::FxHashMap;

/// Most keys are eight digits and a space.
const KEY_BYTES: usize = 9;

/// Adds a value to a hash. The stored keys depend on it.
#[inline]
pub fn mix(hash: u64, value: u64) -> u64 {
    let product = (hash.rotate_left(23) ^ value).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    product ^ product >> 32
}

pub struct SparseWeights(FxHashMap<u32, f32>);

impl SparseWeights {
    /// Reads the last lines, `@ WEIGHT KEY...`, of a file of weights. The keys are hexadecimal.
    pub fn parse(text: &str) -> Self {
        let lines: Vec<_> = text.lines().rev().map_while(|line| line.strip_prefix('@')).collect();
        let most = lines.iter().map(|line| line.len()).sum::<usize>() / KEY_BYTES;
        let mut weights = FxHashMap::with_capacity_and_hasher(most, Default::default());
        for line in lines {
            let mut words = line.split_ascii_whitespace();
            let weight = words.next().and_then(|word| word.parse().ok()).expect("a weight");
            weights.extend(words.map(|key| (u32::from_str_radix(key, 16).expect("a key"), weight)));
        }
        Self(weights)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn score(&self, keys: impl IntoIterator<Item = u32>) -> f32 {
        keys.into_iter().filter_map(|key| self.0.get(&key)).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_counts_as_often_as_it_occurs_and_an_unknown_one_not_at_all() {
        let weights = SparseWeights::parse("0.5 0.5\n@ 1.5 a ff\n@ -0.25 3\n");
        assert_eq!(weights.score([0xa, 0xff, 3, 3, 7]), 2.5);
    }
}
