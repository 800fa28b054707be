//! Sort inference.
