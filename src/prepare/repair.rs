//! Turns a model of the prepared clauses into a model of the input.
