//! Recursion whose depth depends on the input.

/// Runs one level of a recursion, on a new piece of stack if this one is nearly full.
#[inline]
pub fn deep<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(64 << 10, 1 << 20, level)
}
