//! Problems, each of which is a question in some session.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use super::{Formula, elaborate};
use crate::logic::{self, Language, Role, Warning};
use crate::portfolio::Session;
use crate::syntax::{Error, Notation, Reader, Source, convert, smtlib, with_tptp_names};

/// A question is extended in its own session while the theory has this many times its formulas.
const THEORY_RATIO: usize = 8;

/// Premises and conjectures. A problem never changes, is cheap to clone, and can be shared between
/// threads.
///
/// To ask many questions of one theory, load it once and extend it for each. The theory is indexed
/// once, so that an easy question costs little however large the theory is.
///
/// ```
/// # use prover::{Problem, Prover, Status};
/// let theory = Problem::parse("fof(rule, axiom, ![X]: (cat(X) => purrs(X))). fof(tom, axiom, cat(tom)).")?;
/// let ask = |goal| Ok(Prover::new().prove(&theory.with(goal)?).status());
/// assert_eq!(ask("fof(q, conjecture, purrs(tom)).")?, Status::Theorem);
/// assert_eq!(ask("fof(q, conjecture, purrs(rex)).")?, Status::CounterSatisfiable);
/// # Ok::<(), prover::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Problem {
    pub(super) session: Arc<Session>,
    /// The formulas beyond the session's theory.
    pub(super) question: Arc<logic::Problem>,
    /// The session whose theory is all of this problem.
    as_theory: Arc<OnceLock<Arc<Session>>>,
}

impl Problem {
    /// Parses text in TPTP or in Prover9's notation, as its first word tells. Its includes are
    /// relative to the working directory.
    pub fn parse(text: &str) -> Result<Self, Error> {
        crate::syntax::read_str(text).map(Self::of)
    }

    /// Parses text in any language. Of an SMT-LIB script it takes the first `check-sat`, and goes
    /// on as if that had been written in TPTP. [`crate::SmtSession`] takes a script piece by piece.
    ///
    /// ```
    /// # use prover::{Notation, Problem, Prover, Status};
    /// let script = "(declare-const n Int) (assert (= (* 2 n) 7))";
    /// let problem = Problem::parse_as(script, Notation::Smtlib)?;
    /// assert_eq!(Prover::new().prove(&problem).status(), Status::Unsatisfiable);
    /// # Ok::<(), prover::Error>(())
    /// ```
    pub fn parse_as(text: &str, notation: Notation) -> Result<Self, Error> {
        Self::load(Source::from_bytes("text", text.into())?, Some(notation), &[])
    }

    /// Reads a file, which is in SMT-LIB if it is named `*.smt2`. Includes are looked for beside
    /// the including file, then in `folders`.
    pub fn read(path: impl AsRef<Path>, folders: &[PathBuf]) -> Result<Self, Error> {
        let is_script = Language::of_file(path.as_ref()) == Language::Smtlib;
        Self::load(Source::open(path.as_ref())?, is_script.then_some(Notation::Smtlib), folders)
    }

    fn load(
        source: Source,
        notation: Option<Notation>,
        folders: &[PathBuf],
    ) -> Result<Self, Error> {
        Ok(Self::of(match notation {
            Some(Notation::Smtlib) => with_tptp_names(&smtlib::read_problem(&source)?),
            _ => Reader::default().searching(folders).expecting(notation).read(source)?,
        }))
    }

    fn of(question: logic::Problem) -> Self {
        Self { question: Arc::new(question), ..Self::default() }
    }

    /// The problem as text in a language, unless that cannot express it.
    pub fn convert(&self, notation: Notation) -> Result<String, Error> {
        convert(&self.session.whole(&self.question), notation)
    }

    /// The number of its formulas.
    pub fn size(&self) -> usize {
        self.session.size() + self.question.inputs.len()
    }

    /// This problem together with more text, as for [`Self::parse`]. The two share their terms.
    /// Each call adds a layer that slows the search a little, so add many formulas at once.
    pub fn with(&self, text: &str) -> Result<Self, Error> {
        self.extended(|reader| reader.read(Source::from_bytes("text", text.into())?))
    }

    /// This problem together with named axioms.
    pub fn assuming<'a>(
        &self,
        axioms: impl IntoIterator<Item = (&'a str, Formula)>,
    ) -> Result<Self, Error> {
        self.with_formulas(axioms, [])
    }

    /// This problem together with a conjecture, which is named `goal`.
    pub fn asking(&self, conjecture: Formula) -> Result<Self, Error> {
        self.with_formulas([], [("goal", conjecture)])
    }

    /// What in its text is legal but probably not meant, such as one name at two arities.
    pub fn warnings(&self) -> &[Warning] {
        &self.question.warnings
    }

    /// This problem together with named axioms and named conjectures.
    pub fn with_formulas<'a>(
        &self,
        axioms: impl IntoIterator<Item = (&'a str, Formula)>,
        conjectures: impl IntoIterator<Item = (&'a str, Formula)>,
    ) -> Result<Self, Error> {
        let axioms = axioms.into_iter().map(|named| (Role::Axiom, named));
        let formulas = axioms.chain(conjectures.into_iter().map(|named| (Role::Conjecture, named)));
        self.extended(|reader| {
            reader.build(|builder| {
                let input = |(role, (name, it))| elaborate::input(builder, name, role, &it);
                formulas.map(input).collect()
            })
        })
    }

    fn extended(
        &self,
        read: impl FnOnce(Reader) -> Result<logic::Problem, Error>,
    ) -> Result<Self, Error> {
        let (session, reader) = if self.question.inputs.len() * THEORY_RATIO < self.session.size() {
            (&self.session, self.session.reader().continuing(&self.question))
        } else {
            let session = || Arc::new(Session::new(self.session.whole(&self.question)));
            let session = self.as_theory.get_or_init(session);
            (session, session.reader())
        };
        let question = Arc::new(read(reader)?);
        Ok(Self { session: Arc::clone(session), question, as_theory: Arc::default() })
    }
}

impl fmt::Debug for Problem {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "Problem({} formulas)", self.size())
    }
}
