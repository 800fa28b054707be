//! Which of the input formulas a slice keeps, and how far each is from the goal.

mod features;
mod overlap;
mod relevance;
mod sine;

use std::sync::OnceLock;

use super::Options;
use crate::logic::{Problem, Role};
use crate::network::Network;
use features::Features;
use sine::SineIndex;

/// This many of the best axioms have distance 1. Each further distance holds twice as many.
const NEAREST: u32 = 6;

/// The part of the selection that no option changes. One serves all the slices of a problem.
pub struct Premises {
    sine: SineIndex,
    ranking: OnceLock<Vec<u32>>,
}

/// An input that is kept.
pub struct Selected {
    pub input: u32,
    pub distance: u32,
}

impl Premises {
    pub fn new(problem: &Problem) -> Self {
        Self { sine: SineIndex::new(problem), ranking: OnceLock::new() }
    }

    /// The inputs to keep, in their order. With no goal or hypothesis, that is all of them.
    pub(super) fn select(&self, problem: &Problem, options: &Options) -> Vec<Selected> {
        let reached = self.sine.select(problem, options);
        if !options.rank || problem.inputs.iter().all(|input| input.role == Role::Axiom) {
            return reached;
        }
        let mut is_open = vec![false; problem.inputs.len()];
        let (mut kept, axioms): (Vec<_>, Vec<_>) = (reached.into_iter())
            .partition(|selected| problem.inputs[selected.input as usize].role != Role::Axiom);
        axioms.iter().for_each(|axiom| is_open[axiom.input as usize] = true);
        let limit = if options.rank_limit > 0 { options.rank_limit } else { u32::MAX };
        let best = self.ranking(problem).iter().filter(|&&input| is_open[input as usize]);
        kept.extend(
            (0..limit).zip(best).map(|(rank, &input)| Selected {
                input,
                distance: 1 + (1 + rank / NEAREST).ilog2(),
            }),
        );
        kept.sort_unstable_by_key(|selected| selected.input);
        kept
    }

    /// The inputs by how likely the network finds it that a proof uses them, the likeliest first.
    pub fn ranking(&self, problem: &Problem) -> &[u32] {
        self.ranking.get_or_init(|| {
            let network = Network::parse(include_str!("weights.txt"));
            let scores: Vec<f32> = self.features(problem).map(|row| network.score(&row)).collect();
            let mut inputs: Vec<u32> = (0..scores.len() as u32).collect();
            inputs.sort_by(|&a, &b| scores[b as usize].total_cmp(&scores[a as usize]));
            inputs
        })
    }

    /// What the network sees of each input.
    pub fn features(&self, problem: &Problem) -> impl Iterator<Item = Features> {
        features::of(problem, &self.sine)
    }
}
