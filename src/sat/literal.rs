//! Propositional variables and literals.

use std::ops::Not;

index_type! {
    /// Variables are numbered from 0, in order of creation.
    pub struct Var
}

index_type! {
    /// Twice the variable, plus one if it is negated.
    pub struct Lit
}

impl Var {
    #[inline]
    pub fn lit(self, positive: bool) -> Lit {
        Lit::new(self.index() << 1 | usize::from(!positive))
    }
}

impl Lit {
    #[inline]
    pub fn var(self) -> Var {
        Var(self.0 >> 1)
    }

    #[inline]
    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }
}

impl Not for Lit {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}
