//! Evaluation of the input formulas in a model.
