//! A clause of the search, and the record of where it came from.

use smallvec::SmallVec;

use super::flat::Cell;
use crate::sat::Lit;

index_type! {
    /// A kept clause. Its parents have smaller indexes, and an index is never used again.
    pub struct ClauseId
}

/// The components that a clause depends on, sorted; see [`super::split`].
pub type Assumptions = SmallVec<[Lit; 4]>;

/// The rules of [`super::calculus`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Both sites are literals.
    Resolution,
    /// The first site is `l` and the second is `l'`.
    Superposition,
    /// The sites are literals of one clause; the second is dropped.
    Factoring,
    /// Both sites are the literal.
    EqualityResolution,
    /// The sites are `s` and `s'`.
    EqualityFactoring,
}

impl Kind {
    pub fn is_binary(self) -> bool {
        matches!(self, Kind::Resolution | Kind::Superposition)
    }

    pub fn name(self) -> &'static str {
        match self {
            Kind::Resolution => "resolution",
            Kind::Superposition => "superposition",
            Kind::Factoring => "factoring",
            Kind::EqualityResolution => "equality_resolution",
            Kind::EqualityFactoring => "equality_factoring",
        }
    }
}

/// A position in a stored clause.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Site {
    pub clause: ClauseId,
    pub offset: u16,
    /// Whether it lies in an equation whose sides have to be compared again after unification.
    pub unoriented: bool,
    /// Whether its literal is one of several maximal ones, and may no longer be after unification.
    pub needs_maximality_check: bool,
}

impl Site {
    pub fn new(clause: ClauseId, offset: usize, unoriented: bool) -> Self {
        Self { clause, offset: offset as u16, unoriented, needs_maximality_check: false }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Inference {
    pub kind: Kind,
    pub first: Site,
    pub second: Site,
}

/// How to make a clause, before simplification.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Input(u32),
    Inference(Inference),
    /// A kept clause that is simplified again.
    Copy(ClauseId),
    Component(Lit),
}

/// One simplification, recorded just well enough to do it again. Offsets refer to the clause as the
/// earlier edits left it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edit {
    /// The subterm at `at` is an instance of one side of a unit equation, and becomes the other.
    Rewrite {
        at: u16,
        by: ClauseId,
        reversed: bool,
    },
    /// Subsumption resolution removes the literal at `at`.
    SubsumptionResolution {
        at: u16,
        by: ClauseId,
    },
    /// Equality resolution removes the literal at `at`.
    EqualityResolution {
        at: u16,
    },
    /// The literal at `at` is false or repeated.
    LiteralRemoval {
        at: u16,
    },
    /// Linear arithmetic rewrites the subterm or the literal at `at`, or finds that literal false.
    Arithmetic {
        at: u16,
    },
    /// The literal at `at` is cut, or the term there is rewritten, by the rules that follow.
    InContext {
        at: u16,
    },
    Rule(Key),
}

/// The literal or the side at `at` of a clause; see [`super::simplify::context`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Key {
    pub by: ClauseId,
    pub at: u16,
    /// Whether it is a disequation that is matched with its sides exchanged.
    pub reversed: bool,
}

/// What a clause inherits from its parents, for choosing among clauses.
#[derive(Clone, Copy, Debug, Default)]
pub struct Lineage {
    /// The depth of its derivation, not counting simplifications.
    pub age: u16,
    /// The least and the greatest distance from the goal of an input clause among its ancestors.
    pub distance: u8,
    pub greatest_distance: u8,
    /// Whether an ancestor comes from the negated conjecture.
    pub goal: bool,
    /// Averages over its input ancestors, halved at each inference: of coming from the goal, and of
    /// their distance.
    pub goal_share: f32,
    pub mean_distance: f32,
    /// The same average, of being an axiom of a theory. Only such an axiom has 1.
    pub theory_share: f32,
    /// Sums over its derivation as a tree, up to [`MAX_SUM`].
    pub total_distance: f32,
    pub inferences: f32,
}

const MAX_SUM: f32 = 1e5;
const MAX_THEORY_SHARE: f32 = 0.99;

impl Lineage {
    pub fn of_input(age: u16, distance: u8, goal: bool) -> Self {
        let mean_distance = distance.min(15).into();
        Self {
            age,
            distance,
            greatest_distance: distance,
            goal,
            goal_share: u8::from(goal).into(),
            mean_distance,
            theory_share: 0.0,
            total_distance: mean_distance,
            inferences: 0.0,
        }
    }

    pub fn is_theory_axiom(self) -> bool {
        self.theory_share > MAX_THEORY_SHARE
    }

    pub fn child(self, other: Self) -> Self {
        Self {
            age: self.age.max(other.age).saturating_add(1),
            distance: self.distance.min(other.distance),
            greatest_distance: self.greatest_distance.max(other.greatest_distance),
            goal: self.goal || other.goal,
            goal_share: (self.goal_share + other.goal_share) / 2.0,
            mean_distance: (self.mean_distance + other.mean_distance) / 2.0,
            theory_share: ((self.theory_share + other.theory_share) / 2.0).min(MAX_THEORY_SHARE),
            total_distance: MAX_SUM.min(self.total_distance + other.total_distance),
            inferences: MAX_SUM.min(self.inferences + other.inferences + 1.0),
        }
    }
}

pub struct Clause {
    /// In the form that [`super::simplify::Canonical`] gives.
    pub cells: Box<[Cell]>,
    pub assumptions: Assumptions,
    pub lineage: Lineage,
    pub source: Source,
    pub edits: Box<[Edit]>,
}

impl Clause {
    /// Every clause that was used to derive this one.
    pub fn parents(&self) -> impl Iterator<Item = ClauseId> {
        let made_from = match self.source {
            Source::Inference(inference) => {
                [inference.first, inference.second].map(|s| Some(s.clause))
            }
            Source::Copy(original) => [Some(original), None],
            Source::Input(_) | Source::Component(_) => [None, None],
        };
        let edited_by = self.edits.iter().filter_map(|edit| match *edit {
            Edit::Rewrite { by, .. }
            | Edit::SubsumptionResolution { by, .. }
            | Edit::Rule(Key { by, .. }) => Some(by),
            Edit::EqualityResolution { .. }
            | Edit::LiteralRemoval { .. }
            | Edit::InContext { .. }
            | Edit::Arithmetic { .. } => None,
        });
        made_from.into_iter().flatten().chain(edited_by)
    }
}
