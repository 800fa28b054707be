//! What a successful search leaves for training the network.

use std::fmt::Write;

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::Features;
use crate::engines::saturate::clause::ClauseId;

/// How many clauses are shown of each class: in the proof, selected but not in the proof, and never selected.
const SAMPLE: usize = 150;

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

    /// A line for each selected clause of the proof and for a sample of the rest: `example`, how many
    /// clauses it stands for (0 if it is in the proof), and its features.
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
        let mut lines = Vec::new();
        for (class, mut members) in classes.into_iter().enumerate() {
            random.shuffle(&mut members);
            let shown = members.len().min(SAMPLE);
            let weight = if class == 0 { 0.0 } else { members.len() as f32 / shown as f32 };
            lines.extend(members[..shown].iter().map(|features| {
                let mut line = format!("example {weight:.1}");
                features.iter().for_each(|feature| _ = write!(line, " {feature:.3}"));
                line
            }));
        }
        lines
    }
}
