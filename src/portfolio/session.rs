//! A theory that is kept, with its indexes of names and of premises, between questions.
//!
//! A question is a problem over the theory's bank that holds only its own formulas. It is first
//! tried with a few axioms that SInE finds relevant, copied into a bank of their own, so that this
//! costs next to nothing for the rest of the theory. Only a refutation of such an excerpt counts.
//! Failing that, the portfolio runs on the whole. A question changes nothing in the session, so
//! however it ends, the next one starts as it did.

use std::sync::atomic::Ordering;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use super::{Answer, Event, Plan, Settings};
use crate::evidence::Status;
use crate::logic::{
    Args, Bank, Declaration, Head, Input, Problem, Role, Sort, SortKind, Symbol, SymbolKind, Term,
};
use crate::prepare::SineIndex;
use crate::runtime::deep;
use crate::syntax::{Reader, looks_made_up};

/// A smaller theory is quick to search as a whole.
const LARGE_THEORY: usize = 2_000;
/// The most axioms in each excerpt, and the longest that it is searched.
const EXCERPTS: [(u32, Duration); 2] =
    [(48, Duration::from_millis(50)), (512, Duration::from_millis(200))];
/// An excerpt gets at most this part of the time that is left.
const EXCERPT_SHARE: u32 = 10;

#[derive(Default)]
pub struct Session {
    theory: Arc<Problem>,
    /// It knows the theory's names, and has none of its formulas.
    reader: Reader,
    index: OnceLock<Index>,
}

struct Index {
    sine: SineIndex,
    /// The inputs that every excerpt has: hypotheses and goals.
    fixed: Vec<u32>,
    /// The symbols whose names a proof must not give to new ones.
    reserved: Vec<Symbol>,
}

/// How a question ended.
pub struct Reply {
    /// What the answer refers to: the question with all of the theory, or with an excerpt.
    pub problem: Arc<Problem>,
    pub result: Result<Answer, Status>,
}

impl Session {
    pub fn new(theory: Arc<Problem>) -> Self {
        let reader = Reader::over(&theory.with_inputs(Vec::new()));
        Self { theory, reader, index: OnceLock::new() }
    }

    /// The number of the theory's formulas.
    pub fn size(&self) -> usize {
        self.theory.inputs.len()
    }

    /// A reader for one question.
    pub fn reader(&self) -> Reader {
        self.reader.clone()
    }

    /// The theory and the question as one problem.
    pub fn whole(&self, question: &Arc<Problem>) -> Arc<Problem> {
        if self.theory.inputs.is_empty() {
            return Arc::clone(question);
        }
        Arc::new(question.with_inputs([&self.theory.inputs[..], &question.inputs].concat()))
    }

    /// Answers a question from [`Self::reader`], within the limits of the settings. The observer is
    /// told which problem each event is about.
    pub fn ask(
        &self,
        question: &Arc<Problem>,
        settings: &Settings,
        observer: &(dyn Fn(&Problem, Event) + Sync),
    ) -> Reply {
        let mut tried = 0;
        for (limit, time) in EXCERPTS {
            let is_wanted = matches!(settings.plan, Plan::Schedule(_))
                && !settings.stop.load(Ordering::Relaxed);
            let Some(excerpt) = is_wanted.then(|| self.excerpt(question, limit)).flatten() else {
                continue;
            };
            if std::mem::replace(&mut tried, excerpt.inputs.len()) == excerpt.inputs.len() {
                break;
            }
            let now = Instant::now();
            let share = |end: Instant| time.min(end.saturating_duration_since(now) / EXCERPT_SHARE);
            let deadline = Some(now + settings.deadline.map_or(time, share));
            // A model of the excerpt raises the flag, and must not end the question.
            let settings = Settings { deadline, stop: Arc::default(), ..settings.clone() };
            let result = super::run(&excerpt, &settings, &|event| match event {
                Event::Won(answer) if answer.refutation().is_none() => {}
                event => observer(&excerpt, event),
            });
            if result.as_ref().is_ok_and(|answer| answer.refutation().is_some()) {
                return Reply { problem: Arc::new(excerpt), result };
            }
        }
        let problem = self.whole(question);
        let result = super::run(&problem, settings, &|event| observer(&problem, event));
        Reply { problem, result }
    }

    /// The question with at most `limit` axioms of the theory, unless that would save little.
    pub fn excerpt(&self, question: &Problem, limit: u32) -> Option<Problem> {
        let (theory, bank) = (&*self.theory, &*question.bank);
        if theory.inputs.len() < LARGE_THEORY {
            return None;
        }
        let Index { sine, fixed, reserved } = self.index.get_or_init(|| Index::new(theory));
        if !(1..LARGE_THEORY).contains(&(fixed.len() + question.inputs.len())) {
            return None;
        }
        let mut start = Vec::new();
        for input in
            fixed.iter().map(|&index| &theory.inputs[index as usize]).chain(&question.inputs)
        {
            bank.walk(input.formula, |term| {
                if let Head::Symbol(symbol) = bank.head(term) {
                    start.push(symbol);
                }
                true
            });
        }
        let mut chosen = [sine.nearest(start, limit), fixed.clone()].concat();
        chosen.sort_unstable();
        chosen.dedup();

        let mut copier = Copier::new(bank)?;
        let inputs =
            chosen.iter().map(|&index| &theory.inputs[index as usize]).chain(&question.inputs);
        let inputs = inputs
            .map(|input| Some(Input { formula: copier.term(input.formula)?, ..input.clone() }));
        let inputs = inputs.collect::<Option<_>>()?;
        let own = (theory.bank.symbol_count()..bank.symbol_count()).map(Symbol::new);
        reserved.iter().copied().chain(own).for_each(|symbol| copier.reserve(symbol));
        Some(Problem { bank: Arc::new(copier.to), ..question.with_inputs(inputs) })
    }
}

impl Index {
    fn new(theory: &Problem) -> Self {
        let bank = &theory.bank;
        let fixed = (0..).zip(&theory.inputs).filter(|(_, input)| input.role != Role::Axiom);
        Self {
            sine: SineIndex::new(theory),
            fixed: fixed.map(|(index, _)| index).collect(),
            reserved: bank
                .symbols()
                .filter(|&it| looks_made_up(&bank.declaration(it).name))
                .collect(),
        }
    }
}

/// Copies formulas into a bank that has only their symbols. It refuses those of a theory such as
/// arithmetic, whose meaning lies in their bank.
struct Copier<'a> {
    from: &'a Bank,
    to: Bank,
    symbols: FxHashMap<Symbol, Symbol>,
    terms: FxHashMap<Term, Term>,
}

impl<'a> Copier<'a> {
    fn new(from: &'a Bank) -> Option<Self> {
        let mut to = Bank::default();
        for sort in (to.sort_count()..from.sort_count()).map(Sort::new) {
            (*from.sort_kind(sort) == SortKind::Uninterpreted)
                .then(|| to.add_sort(from.sort_name(sort)))?;
        }
        Some(Self { from, to, symbols: FxHashMap::default(), terms: FxHashMap::default() })
    }

    fn term(&mut self, term: Term) -> Option<Term> {
        if let Some(&copy) = self.terms.get(&term) {
            return Some(copy);
        }
        let from = self.from;
        let args: Args =
            deep(|| from.args(term).iter().map(|&arg| self.term(arg)).collect::<Option<_>>())?;
        let copy = match from.head(term) {
            Head::Variable(number) => self.to.variable(number, from.sort(term)),
            Head::Symbol(_) if from.op(term).is_some() => return None,
            Head::Symbol(symbol) => {
                let declare = || self.to.add_symbol(from.declaration(symbol).clone());
                let symbol = *self.symbols.entry(symbol).or_insert_with(declare);
                self.to.apply(symbol, &args)
            }
            connective => self.to.make(connective, &args),
        };
        self.terms.insert(term, copy);
        Some(copy)
    }

    /// Keeps a proof from giving the symbol's name to a new one, though no formula has the symbol.
    fn reserve(&mut self, symbol: Symbol) {
        let name = self.from.declaration(symbol).name.clone();
        if looks_made_up(&name) && !self.symbols.contains_key(&symbol) {
            self.to.add_symbol(Declaration {
                name,
                args: [].into(),
                result: Sort::BOOL,
                kind: SymbolKind::Plain,
            });
        }
    }
}
