//! Blocked clause and predicate elimination.
