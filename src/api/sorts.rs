//! Sorts, and the functions and predicates over them.

use std::sync::Arc;

use super::formula::Tree;
use super::{Formula, Term};

/// A non-empty domain, disjoint from all others. Two sorts of one name are the same.
///
/// A sort or a symbol is declared in a problem by the first formula that has it. A formula that is
/// ill-typed, or that gives a name a second type, is refused with [`crate::ErrorKind::Type`].
///
/// ```
/// # use prover::{ErrorKind, Function, Predicate, Problem, Prover, Sort, Status, Term};
/// let (person, city) = (Sort::new("person"), Sort::new("city"));
/// let home = Function::new("home", [&person], &city);
/// let lives_in = Predicate::new("lives_in", [&person, &city]);
/// let (p, c) = (Term::variable("p"), Term::variable("c"));
/// let ann = Term::constant("Ann", &person);
///
/// let at_home = lives_in.of([&p, &home.of([&p])]).for_all_in("p", &person);
/// let theory = Problem::default().assuming([("at_home", at_home)])?;
/// let problem = theory.asking(lives_in.of([&ann, &c]).exists_in("c", &city))?;
/// assert_eq!(Prover::new().prove(&problem).status(), Status::Theorem);
/// assert_eq!(theory.asking(lives_in.of([&ann, &ann])).unwrap_err().kind(), ErrorKind::Type);
/// # Ok::<(), prover::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sort(pub(super) SortName);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum SortName {
    Individual,
    Int,
    Real,
    Declared(Arc<str>),
}

impl Sort {
    /// TPTP's `$i`: the sort of every term for which no other is given.
    pub const INDIVIDUAL: Sort = Sort(SortName::Individual);
    /// The integers.
    pub const INT: Sort = Sort(SortName::Int);
    /// The reals.
    pub const REAL: Sort = Sort(SortName::Real);

    /// The sort of any name.
    pub fn new(name: &str) -> Self {
        Self(SortName::Declared(name.into()))
    }
}

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Type {
    pub args: Vec<Sort>,
    /// `None` for a predicate.
    pub result: Option<Sort>,
}

impl Type {
    fn new<'a>(args: impl IntoIterator<Item = &'a Sort>, result: Option<&Sort>) -> Arc<Self> {
        Arc::new(Self { args: args.into_iter().cloned().collect(), result: result.cloned() })
    }
}

/// A function between [sorts](Sort).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Function(Box<str>, Arc<Type>);

impl Function {
    /// A function of any name.
    pub fn new<'a>(name: &str, args: impl IntoIterator<Item = &'a Sort>, result: &Sort) -> Self {
        Self(name.into(), Type::new(args, Some(result)))
    }

    /// Its value on these arguments.
    pub fn of<'a>(&self, args: impl IntoIterator<Item = &'a Term>) -> Term {
        Term(Tree::application(&self.0, Some(&self.1), args))
    }
}

/// A predicate over [sorts](Sort).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Predicate(Box<str>, Arc<Type>);

impl Predicate {
    /// A predicate of any name.
    pub fn new<'a>(name: &str, args: impl IntoIterator<Item = &'a Sort>) -> Self {
        Self(name.into(), Type::new(args, None))
    }

    /// The atom with these arguments.
    pub fn of<'a>(&self, args: impl IntoIterator<Item = &'a Term>) -> Formula {
        Formula(Tree::application(&self.0, Some(&self.1), args))
    }
}

impl Term {
    /// A constant of any name and of this sort.
    pub fn constant(name: &str, sort: &Sort) -> Self {
        Function::new(name, [], sort).of([])
    }
}
