//! What a successful search leaves for training the network.

use std::fmt::Write;

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::Features;
use crate::engines::saturate::clause::ClauseId;

/// How many clauses are shown of those in the proof, of the others that were selected, and of the rest.
const SAMPLES: [usize; 3] = [200, 300, 150];

/// The clauses that a search queued, kept for training.
#[derive(Default)]
pub struct Examples {
    queued: Vec<(ClauseId, Features)>,
    /// The entry of the queue, and the clause that it became.
    selected: FxHashMap<ClauseId, ClauseId>,
}

impl Examples {
    pub fn queue(&mut self, id: ClauseId, features: Features) {
        self.queued.push((id, features));
    }

    pub fn select(&mut self, entry: ClauseId, clause: ClauseId) {
        self.selected.insert(entry, clause);
    }

    /// Two lines about the selected clauses of the proof and a sample of the rest, as little-endian
    /// words in hexadecimal. `rows` has floats: for each clause, how many it stands for (0 if it is
    /// in the proof), the number of its keys, and its dense features. `keys` has all their keys.
    pub fn lines(&self, in_proof: &[bool], random: &mut Rng) -> Vec<String> {
        let mut classes: [Vec<&Features>; 3] = Default::default();
        for (id, features) in &self.queued {
            match self.selected.get(id) {
                Some(clause) => classes[usize::from(!in_proof[clause.index()])].push(features),
                // It helped by simplifying, which it did without being selected.
                None if in_proof[id.index()] => {}
                None => classes[2].push(features),
            }
        }
        let (mut rows, mut keys) = ("rows ".to_owned(), "keys ".to_owned());
        let append = |line: &mut String, word: u32| _ = write!(line, "{:08x}", word.swap_bytes());
        for (class, mut members) in classes.into_iter().enumerate() {
            random.shuffle(&mut members);
            let shown = members.len().min(SAMPLES[class]);
            let weight = if class == 0 { 0.0 } else { members.len() as f32 / shown as f32 };
            for features in &members[..shown] {
                let row = [weight, features.keys.len() as f32].into_iter().chain(features.dense);
                row.for_each(|number| append(&mut rows, number.to_bits()));
                features.keys.iter().for_each(|&key| append(&mut keys, key));
            }
        }
        vec![rows, keys]
    }
}
