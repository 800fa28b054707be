//! Untyped formulas made by a program. They are kept as TPTP text with every name quoted, so the
//! reader remains the one judge of what is well-formed.

use std::fmt::{self, Write};
use std::ops::{BitAnd, BitOr, Not};

use crate::syntax::quote;

/// A variable, or a function applied to terms.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Term(String);

/// A first-order formula. `!`, `&` and `|` are negation, conjunction and disjunction.
///
/// ```
/// # use prover::{Formula, Problem, Prover, Status, Term};
/// let (x, ann) = (Term::variable("x"), Term::function("Ann", []));
/// let knows = |a, b| Formula::predicate("knows", [a, b]);
/// let problem = Problem::default()
///     .assuming([("all know Ann", knows(&x, &ann).for_all("x"))])?
///     .asking(knows(&x, &x).exists("x"))?;
/// assert_eq!(Prover::new().prove(&problem).status(), Status::Theorem);
/// # Ok::<(), prover::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Formula(String);

impl Term {
    /// A variable of any name, to be bound by [`Formula::for_all`] or [`Formula::exists`].
    pub fn variable(name: &str) -> Self {
        let mut text = "V".to_owned();
        for byte in name.bytes() {
            let _ = match byte.is_ascii_alphanumeric() {
                true => write!(text, "{}", char::from(byte)),
                false => write!(text, "_{byte:02x}"),
            };
        }
        Self(text)
    }

    /// A function of any name; with no arguments, a constant.
    pub fn function<'a>(name: &str, args: impl IntoIterator<Item = &'a Term>) -> Self {
        let args: Vec<_> = args.into_iter().map(|arg| arg.0.as_str()).collect();
        // A name that TPTP cannot spell becomes an empty one, which the reader refuses.
        let name = quote(if name.contains(char::is_control) { "" } else { name });
        Self(if args.is_empty() { name } else { format!("{name}({})", args.join(",")) })
    }

    /// The equation between two terms.
    pub fn equals(&self, other: &Term) -> Formula {
        Formula(format!("({} = {})", self.0, other.0))
    }
}

impl Formula {
    /// An atom with a predicate of any name.
    pub fn predicate<'a>(name: &str, args: impl IntoIterator<Item = &'a Term>) -> Self {
        Self(Term::function(name, args).0)
    }

    /// The implication from this formula to the other.
    pub fn implies(self, conclusion: Self) -> Self {
        self.connect("=>", conclusion)
    }

    /// The equivalence of the two formulas.
    pub fn iff(self, other: Self) -> Self {
        self.connect("<=>", other)
    }

    /// This formula with the named variable bound universally.
    pub fn for_all(self, variable: &str) -> Self {
        Self(format!("! [{}] : {self}", Term::variable(variable).0))
    }

    /// This formula with the named variable bound existentially.
    pub fn exists(self, variable: &str) -> Self {
        Self(format!("? [{}] : {self}", Term::variable(variable).0))
    }

    fn connect(self, connective: &str, other: Self) -> Self {
        Self(format!("({self} {connective} {other})"))
    }
}

impl Not for Formula {
    type Output = Self;

    fn not(self) -> Self {
        Self(format!("~ {self}"))
    }
}

impl BitAnd for Formula {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        self.connect("&", other)
    }
}

impl BitOr for Formula {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        self.connect("|", other)
    }
}

/// As TPTP.
impl fmt::Display for Formula {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.0)
    }
}
