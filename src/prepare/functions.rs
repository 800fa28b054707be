//! Function definitions: unfolding those of the input, and adding some for the goal's terms.
//!
//! A unit clause `f(X..) = t` defines `f` if the arguments are distinct variables that include those
//! of `t`, and `t` lacks `f`. Once `f` is unfolded everywhere else, the clause can go.

use rustc_hash::FxHashMap;

use super::clauses::{equation, size};
use super::definitions::{independent, is_definition};
use super::{Clause, Origin, Preparer};
use crate::evidence::Premise;
use crate::logic::{Args, Bank, Head, Literal, Sort, Symbol, SymbolKind, Term};
use crate::runtime::budget::Stop;
use crate::runtime::deep;

choice! {
    /// Which function definitions to remove.
    pub enum Definitions {
        Off = "off",
        /// Those of symbols that occur nowhere else.
        Unused = "unused",
        /// Also those whose body is not much larger than the head.
        Small = "small",
        All = "all",
    }
}

/// A body that is at most this much larger than its head is small.
const SMALL_GROWTH: u32 = 8;

/// Definitions that use each other go in separate rounds, each of which about halves a chain.
const ROUNDS: usize = 8;

/// Nested definitions grow exponentially. A round is given up if it would take the clauses beyond
/// this many times their first size.
const GROWTH_LIMIT: u64 = 4;

/// The most goal terms that get a name.
const FLATTENING_LIMIT: usize = 500;

struct Definition {
    head: Term,
    body: Term,
    /// An index into the clauses.
    clause: usize,
}

/// The unfolding of one clause.
struct Unfolding<'a> {
    definitions: &'a FxHashMap<Symbol, Definition>,
    clauses: &'a [Clause],
    done: FxHashMap<Term, Term>,
    /// The clause, then the instances of definitions that were used.
    premises: Vec<Premise>,
    origin: Origin,
}

impl Preparer<'_> {
    pub(super) fn unfold_functions(&mut self) -> Result<(), Stop> {
        let total: u64 = self.clauses.iter().map(|clause| size(&self.bank, &clause.literals)).sum();
        let mut room = (GROWTH_LIMIT - 1) * total + 1000;
        for _ in 0..ROUNDS {
            let definitions = self.function_definitions();
            self.budget.spend(total)?;
            if definitions.is_empty() || !self.unfold_round(&definitions, &mut room)? {
                break;
            }
        }
        Ok(())
    }

    fn function_definitions(&self) -> FxHashMap<Symbol, Definition> {
        let bank = &self.bank;
        let occurrences = std::cell::LazyCell::new(|| self.symbol_occurrences());
        let candidates = self.clauses.iter().enumerate().filter_map(|(clause, unit)| {
            let [literal] = unit.literals[..] else { return None };
            let [left, right] = equation(bank, literal.atom()).filter(|_| literal.is_positive())?;
            [(left, right), (right, left)].into_iter().find_map(|(head, body)| {
                let Head::Symbol(symbol) = bank.head(head) else { return None };
                let is_wanted = || match self.options.definitions {
                    Definitions::All => true,
                    Definitions::Small if bank.size(body) <= bank.size(head) + SMALL_GROWTH => true,
                    _ => occurrences[symbol.index()] == 1,
                };
                (self.is_removable(symbol) && is_definition(bank, head, body) && is_wanted())
                    .then_some((symbol, body, (symbol, Definition { head, body, clause })))
            })
        });
        independent(bank, candidates).into_iter().collect()
    }

    /// Returns false, and changes no clause, if they would grow by more than `room`.
    fn unfold_round(
        &mut self,
        definitions: &FxHashMap<Symbol, Definition>,
        room: &mut u64,
    ) -> Result<bool, Stop> {
        let (mut changed, mut removed) = (Vec::new(), vec![false; self.clauses.len()]);
        definitions.values().for_each(|definition| removed[definition.clause] = true);
        let mut known = vec![None; self.bank.term_count()];
        for (index, clause) in self.clauses.iter().enumerate() {
            let formula = self.formula(clause.step);
            if removed[index] || !mentions(&self.bank, formula, definitions, &mut known) {
                continue;
            }
            let mut unfolding = Unfolding::new(definitions, &self.clauses, clause);
            let literals: Vec<Literal> = (clause.literals.iter())
                .map(|l| Literal::new(unfolding.term(&mut self.bank, l.atom()), l.is_positive()))
                .collect();
            let growth =
                size(&self.bank, &literals).saturating_sub(size(&self.bank, &clause.literals));
            self.budget.spend(20 * unfolding.done.len() as u64)?;
            let Some(left) = room.checked_sub(growth) else { return Ok(false) };
            (*room, removed[index]) = (left, true);
            changed.push((index, literals, unfolding.premises, unfolding.origin));
        }
        let mut ordered: Vec<_> = definitions.iter().collect();
        ordered.sort_unstable_by_key(|&(&symbol, _)| symbol);
        for (&symbol, definition) in ordered {
            self.repairs.define(symbol, self.bank.args(definition.head), definition.body);
            self.removed.functions.push([definition.head, definition.body]);
        }
        let mut changed = changed.into_iter().peekable();
        for (index, clause) in std::mem::take(&mut self.clauses).into_iter().enumerate() {
            if let Some((_, literals, premises, origin)) = changed.next_if(|next| next.0 == index) {
                let step = self.infer(&literals, "unfold_definitions", premises);
                self.add_clause(literals, step, origin)?;
            } else if !removed[index] {
                self.clauses.push(clause);
            }
        }
        Ok(true)
    }

    /// Names each ground term of the chosen clauses by a constant, as Twee does. A small name makes
    /// every equation about that term look light, which draws the search towards it.
    pub(super) fn flatten(&mut self, is_chosen: impl Fn(&Clause) -> bool) -> Result<(), Stop> {
        let bank = &self.bank;
        let mut literals = self.clauses.iter().flat_map(|clause| &clause.literals);
        if !literals.any(|literal| bank.head(literal.atom()) == Head::Equal) {
            return Ok(());
        }
        let mut terms = Vec::new();
        for clause in self.clauses.iter().filter(|clause| is_chosen(clause)) {
            bank.walk(self.formula(clause.step), |term| {
                if bank.is_ground(term) && bank.sort(term) != Sort::BOOL && bank.size(term) > 1 {
                    terms.push(term);
                }
                true
            });
        }
        // In this order, arguments come before the terms that have them.
        terms.sort_unstable();
        terms.dedup();
        let mut names = FxHashMap::default();
        for &term in terms.iter().take(FLATTENING_LIMIT) {
            let flat = self.bank.map_args(term, |_, arg| names.get(&arg).copied().unwrap_or(arg));
            let symbol = self.bank.fresh_symbol(SymbolKind::Defined, &[], self.bank.sort(term));
            let name = self.bank.apply(symbol, &[]);
            names.insert(term, name);
            let step = self.define(Head::Equal, name, flat);
            let literals = vec![Literal::new(self.formula(step), true)];
            self.add_tidy_clause(literals, step, Origin { goal: false, distance: 0 })?;
        }
        Ok(())
    }
}

impl<'a> Unfolding<'a> {
    fn new(
        definitions: &'a FxHashMap<Symbol, Definition>,
        clauses: &'a [Clause],
        clause: &Clause,
    ) -> Self {
        let origin = Origin { goal: clause.goal, distance: clause.distance };
        let (done, premises) = (FxHashMap::default(), vec![clause.step.into()]);
        Self { definitions, clauses, done, premises, origin }
    }

    fn term(&mut self, bank: &mut Bank, term: Term) -> Term {
        if let Some(&result) = self.done.get(&term) {
            return result;
        }
        let mut result = deep(|| bank.map_args(term, |bank, arg| self.term(bank, arg)));
        if let Head::Symbol(symbol) = bank.head(term)
            && let Some(definition) = self.definitions.get(&symbol)
        {
            let (variables, args) =
                (bank.args(definition.head), Args::from_slice(bank.args(result)));
            let bindings: Box<[_]> = variables.iter().copied().zip(args).collect();
            let value = |variable| Some(bindings.iter().find(|pair| pair.0 == variable)?.1);
            result = bank.substitute(definition.body, &value);
            let source = &self.clauses[definition.clause];
            self.premises.push(Premise { step: source.step, bindings });
            if source.goal {
                self.origin = Origin { goal: true, distance: 0 };
            }
        }
        self.done.insert(term, result);
        result
    }
}

/// Whether a term has one of the symbols. `known` remembers the answers, by term.
fn mentions(
    bank: &Bank,
    term: Term,
    symbols: &FxHashMap<Symbol, Definition>,
    known: &mut [Option<bool>],
) -> bool {
    if let Some(answer) = known[term.index()] {
        return answer;
    }
    let answer = matches!(bank.head(term), Head::Symbol(symbol) if symbols.contains_key(&symbol))
        || deep(|| bank.args(term).iter().any(|&arg| mentions(bank, arg, symbols, known)));
    *known[term.index()].insert(answer)
}
