//! The small neural networks that rank axioms and clauses, and their trained weights.

pub mod network;
pub mod sparse;

/// The weights of the network that ranks axioms.
pub const PREMISE_WEIGHTS: &str = include_str!("weights/premises.txt");

/// The weights of the networks that score clauses. Networks that learned from different problems
/// make different mistakes, which suits a schedule.
pub const CLAUSE_WEIGHTS: [&str; 5] = [
    include_str!("weights/clauses-0.txt"),
    include_str!("weights/clauses-1.txt"),
    include_str!("weights/clauses-2.txt"),
    include_str!("weights/clauses-3.txt"),
    include_str!("weights/clauses-4.txt"),
];
