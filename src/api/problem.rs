//! Problems, each of which is a question in some session.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use super::{Formula, elaborate};
use crate::logic::{self, Language, Role, Warning};
use crate::portfolio::Session;
use crate::syntax::{Error, ErrorKind, Reader, Source, smtlib};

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
    /// Parses TPTP text. Its includes are relative to the working directory.
    pub fn parse(text: &str) -> Result<Self, Error> {
        Ok(Self { question: Arc::new(crate::syntax::read_str(text)?), ..Self::default() })
    }

    /// Parses an SMT-LIB script up to its first `check-sat`. Such a problem cannot be extended;
    /// [`crate::SmtSession`] takes a script piece by piece.
    ///
    /// ```
    /// # use prover::{Problem, Prover, Status};
    /// let problem = Problem::parse_smtlib("(declare-const n Int) (assert (= (* 2 n) 7))")?;
    /// assert_eq!(Prover::new().prove(&problem).status(), Status::Unsatisfiable);
    /// # Ok::<(), prover::Error>(())
    /// ```
    pub fn parse_smtlib(text: &str) -> Result<Self, Error> {
        let question = smtlib::read_problem(&Source::from_bytes("text", text.into())?)?;
        Ok(Self { question: Arc::new(question), ..Self::default() })
    }

    /// Reads a TPTP file, or an SMT-LIB script if its name ends in `.smt2`.
    /// Includes are looked for beside the including file, then in `folders`.
    pub fn read(path: impl AsRef<Path>, folders: &[PathBuf]) -> Result<Self, Error> {
        let source = Source::open(path.as_ref())?;
        let question = match Language::of_file(path.as_ref()) {
            Language::Tptp => Reader::default().searching(folders).read(source)?,
            Language::Smtlib => smtlib::read_problem(&source)?,
        };
        Ok(Self { question: Arc::new(question), ..Self::default() })
    }

    /// This problem together with more TPTP text. The two share their terms, and nothing is parsed
    /// again. Each call adds a layer that slows the search a little, so add many formulas at once.
    pub fn with(&self, text: &str) -> Result<Self, Error> {
        self.extended(|reader| reader.read(Source::from_bytes("text", text.into())?))
    }

    /// This problem together with named axioms.
    pub fn assuming<'a>(
        &self,
        axioms: impl IntoIterator<Item = (&'a str, Formula)>,
    ) -> Result<Self, Error> {
        self.adding(Role::Axiom, axioms)
    }

    /// This problem together with a conjecture, which is named `goal`.
    pub fn asking(&self, conjecture: Formula) -> Result<Self, Error> {
        self.adding(Role::Conjecture, [("goal", conjecture)])
    }

    /// What in its text is legal but probably not meant, such as one name at two arities.
    pub fn warnings(&self) -> &[Warning] {
        &self.question.warnings
    }

    fn adding<'a>(
        &self,
        role: Role,
        formulas: impl IntoIterator<Item = (&'a str, Formula)>,
    ) -> Result<Self, Error> {
        self.extended(|reader| {
            reader.build(|builder| {
                let input = |(name, formula)| elaborate::input(builder, name, role, &formula);
                formulas.into_iter().map(input).collect()
            })
        })
    }

    fn extended(
        &self,
        read: impl FnOnce(Reader) -> Result<logic::Problem, Error>,
    ) -> Result<Self, Error> {
        if self.question.language == Language::Smtlib {
            let message = "a problem in SMT-LIB cannot be extended; use an SmtSession";
            return Err(Error::new(ErrorKind::Input, message));
        }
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
        write!(out, "Problem({} formulas)", self.session.size() + self.question.inputs.len())
    }
}
