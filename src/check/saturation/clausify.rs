//! Clauses that imply the problem's premises and its negated conjecture.
//!
//! Only that direction matters here, and it needs no side conditions: any term will do as the
//! witness of an existential quantifier, and any atom as the name of a subformula.
//!
//! Saved saturations speak of the symbols that this makes, `sK0`, `sP1` and so on. So the clauses,
//! and the order in which their symbols are made, are part of the saved format and must not change.

use rustc_hash::FxHashMap;

use super::Clause;
use super::terms::{atoms, number, variables};
use crate::logic::{Args, Bank, Declaration, Formula, Head, Literal, Problem};
use crate::logic::{Sort, Symbol, SymbolKind, Term};
use crate::runtime::budget::{Budget, Stop};
use crate::runtime::deep;

/// Operands of a disjunction get names where multiplying out would give more clauses than this...
const MAX_PRODUCT: usize = 12;
/// ...or than this, if only one of them has several clauses.
const MAX_LONE_FACTOR: usize = 48;
/// An equivalence doubles its operands, so one that lies within this many others gets a name.
const MAX_EQUIVALENCES: u32 = 2;

type Clauses = Result<Vec<Clause>, Stop>;

/// Each clause with the index of the input formula that it comes from. `bank` lies over the
/// problem's, and may have the new symbols already.
pub fn clausify(
    problem: &Problem,
    bank: &mut Bank,
    budget: &mut Budget,
) -> Result<Vec<(usize, Clause)>, Stop> {
    let mut symbols = NewSymbols::new(problem, bank);
    let (conjectures, premises): (Vec<usize>, Vec<usize>) =
        (0..problem.inputs.len()).partition(|&index| problem.inputs[index].role.is_conjecture());
    let formula = |&index: &usize| problem.inputs[index].formula;
    let mut assertions: Vec<_> = premises.iter().map(|index| (*index, formula(index))).collect();
    if let Some(&first) = conjectures.first() {
        let goal = bank.junction(Head::And, &conjectures.iter().map(formula).collect::<Args>());
        assertions.push((first, bank.not(goal)));
    }
    let mut result = Vec::new();
    for (index, formula) in assertions {
        let numbers = variables(bank, [formula]).into_iter().map(|variable| number(bank, variable));
        let mut clausifier = Clausifier {
            next_variable: numbers.max().map_or(0, |last| last + 1),
            bank,
            budget,
            symbols: &mut symbols,
            values: FxHashMap::default(),
            equivalences: FxHashMap::default(),
            definitions: Vec::new(),
        };
        let clauses = clausifier.clauses(formula, true, 0)?;
        result.extend(clausifier.definitions.into_iter().chain(clauses).map(|it| (index, it)));
    }
    Ok(result)
}

struct NewSymbols {
    /// The symbols whose names begin as the new ones do.
    known: FxHashMap<Box<str>, Symbol>,
    of_problem: usize,
    next_number: usize,
}

impl NewSymbols {
    fn new(problem: &Problem, bank: &Bank) -> Self {
        let mut known = FxHashMap::default();
        for symbol in bank.symbols() {
            let name = &bank.declaration(symbol).name;
            if name.starts_with("sK") || name.starts_with("sP") {
                known.entry(name.clone()).or_insert(symbol);
            }
        }
        Self { known, of_problem: problem.bank.symbol_count(), next_number: 0 }
    }

    /// The next symbol whose name the problem does not use, applied to `args`.
    fn apply_next(&mut self, bank: &mut Bank, args: &[Term], result: Sort) -> Term {
        let (prefix, kind) = match result {
            Sort::BOOL => ("sP", SymbolKind::Defined),
            _ => ("sK", SymbolKind::Skolem),
        };
        let (name, known) = loop {
            let name: Box<str> = format!("{prefix}{}", self.next_number).into();
            self.next_number += 1;
            let known = self.known.get(&name).copied();
            if known.is_none_or(|symbol| symbol.index() >= self.of_problem) {
                break (name, known);
            }
        };
        let sorts: Box<[Sort]> = args.iter().map(|&arg| bank.sort(arg)).collect();
        let fits = |&symbol: &Symbol| {
            bank.declaration(symbol).args == sorts && bank.declaration(symbol).result == result
        };
        let symbol = (known.filter(fits))
            .unwrap_or_else(|| bank.add_symbol(Declaration { name, args: sorts, result, kind }));
        bank.apply(symbol, args)
    }
}

/// The work on one input formula.
struct Clausifier<'a> {
    bank: &'a mut Bank,
    budget: &'a mut Budget,
    symbols: &'a mut NewSymbols,
    /// No variable has this number or a greater one.
    next_variable: u32,
    /// For each bound variable in scope, a new variable or a Skolem term.
    values: FxHashMap<Term, Term>,
    /// The name of each equivalence that has one, applied to its free variables.
    equivalences: FxHashMap<Formula, Formula>,
    /// The clauses that give the names their meaning.
    definitions: Vec<Clause>,
}

impl Clausifier<'_> {
    /// Clauses that imply the formula or, unless `positive`, its negation. It lies within `depth`
    /// equivalences.
    fn clauses(&mut self, formula: Formula, positive: bool, depth: u32) -> Clauses {
        self.budget.spend(10)?;
        let args = Args::from_slice(self.bank.args(formula));
        let operands = || args.iter().map(|&operand| (operand, positive)).collect::<Vec<_>>();
        deep(|| match (self.bank.head(formula), positive) {
            (Head::Symbol(_) | Head::Equal, _) => Ok(self.unit(formula, positive)),
            (Head::True, true) | (Head::False, false) => Ok(Vec::new()),
            (Head::True, false) | (Head::False, true) => Ok(vec![Clause::new()]),
            (Head::Not, _) => self.clauses(args[0], !positive, depth),
            (Head::And, true) | (Head::Or, false) => self.all(&operands(), depth),
            (Head::And, false) | (Head::Or, true) => self.any(&operands(), depth),
            (Head::Implies, true) => self.any(&[(args[0], false), (args[1], true)], depth),
            (Head::Implies, false) => self.all(&[(args[0], true), (args[1], false)], depth),
            (Head::Iff, _) if depth == MAX_EQUIVALENCES => {
                let name = self.name_of_equivalence(formula)?;
                Ok(self.unit(name, positive))
            }
            (Head::Iff, _) => {
                let first = self.any(&[(args[0], false), (args[1], positive)], depth + 1)?;
                let second = self.any(&[(args[0], true), (args[1], !positive)], depth + 1)?;
                Ok([first, second].concat())
            }
            (Head::Forall, true) | (Head::Exists, false) => {
                let (bound, body) = (&args[..args.len() - 1], args[args.len() - 1]);
                let values = self.new_variables(bound);
                self.with_values(bound, &values, |this| this.clauses(body, positive, depth))
            }
            (Head::Forall, false) | (Head::Exists, true) => {
                let (bound, body) = (&args[..args.len() - 1], args[args.len() - 1]);
                let values = self.skolem_terms(bound, formula)?;
                self.with_values(bound, &values, |this| this.clauses(body, positive, depth))
            }
            (Head::Variable(_), _) => unreachable!("no variable is a formula"),
        })
    }

    fn unit(&mut self, atom: Formula, positive: bool) -> Vec<Clause> {
        let atom = self.bank.substitute(atom, &|variable| self.values.get(&variable).copied());
        vec![vec![Literal::new(atom, positive)]]
    }

    fn all(&mut self, operands: &[(Formula, bool)], depth: u32) -> Clauses {
        let mut clauses = Vec::new();
        for &(operand, positive) in operands {
            clauses.extend(self.clauses(operand, positive, depth)?);
        }
        self.budget.spend(clauses.len() as u64)?;
        Ok(clauses)
    }

    fn any(&mut self, operands: &[(Formula, bool)], depth: u32) -> Clauses {
        let first_inner = self.next_variable;
        let factors = operands.iter().map(|&(operand, sign)| self.clauses(operand, sign, depth));
        let mut factors = factors.collect::<Result<Vec<_>, _>>()?;
        if factors.iter().any(Vec::is_empty) {
            return Ok(Vec::new());
        }
        let mut large: Vec<_> = factors.iter_mut().filter(|factor| factor.len() > 1).collect();
        large.sort_by_key(|factor| factor.len());
        let limit = if large.len() == 1 { MAX_LONE_FACTOR } else { MAX_PRODUCT };
        let mut count = 1;
        for factor in large {
            if count * factor.len() > limit {
                *factor = vec![vec![self.name(std::mem::take(factor), first_inner)]];
            }
            count *= factor.len();
        }
        let mut product = vec![Clause::new()];
        for factor in factors {
            if let [only] = &factor[..] {
                product.iter_mut().for_each(|clause| clause.extend(only));
            } else {
                let pairs = product.iter().flat_map(|c| factor.iter().map(move |d| [&c[..], d]));
                product = pairs.map(|pair| pair.concat()).collect();
            }
        }
        self.budget.spend(product.iter().map(|clause| 5 + clause.len() as u64).sum())?;
        Ok(product)
    }

    /// A literal that implies the clauses. Variables from `first_inner` on are bound within them.
    fn name(&mut self, clauses: Vec<Clause>, first_inner: u32) -> Literal {
        let mut args =
            self.by_number(variables(self.bank, clauses.iter().flat_map(|it| atoms(it))));
        args.retain(|&variable| number(self.bank, variable) < first_inner);
        let name = Literal::new(self.symbols.apply_next(self.bank, &args, Sort::BOOL), true);
        self.define(name, clauses);
        name
    }

    fn define(&mut self, name: Literal, clauses: Vec<Clause>) {
        self.definitions.extend(clauses.into_iter().map(|clause| [vec![!name], clause].concat()));
    }

    fn name_of_equivalence(&mut self, formula: Formula) -> Result<Formula, Stop> {
        if let Some(&name) = self.equivalences.get(&formula) {
            return Ok(name);
        }
        let free = self.in_scope(formula)?;
        let name = self.symbols.apply_next(self.bank, &free, Sort::BOOL);
        self.equivalences.insert(formula, name);
        let values = self.new_variables(&free);
        self.with_values(&free, &values, |this| {
            for positive in [true, false] {
                let (literal, clauses) =
                    (this.unit(name, positive), this.clauses(formula, positive, 0)?);
                this.define(literal[0][0], clauses);
            }
            Ok(Vec::new())
        })?;
        Ok(name)
    }

    fn new_variables(&mut self, old: &[Term]) -> Args {
        let renew = |&old: &Term| {
            self.next_variable += 1;
            self.bank.variable(self.next_variable - 1, self.bank.sort(old))
        };
        old.iter().map(renew).collect()
    }

    /// Their arguments are the variables that will be free in `formula`.
    fn skolem_terms(&mut self, bound: &[Term], formula: Formula) -> Result<Args, Stop> {
        let free = self.in_scope(formula)?;
        let args = self.by_number(variables(self.bank, free.iter().map(|x| self.values[x])));
        self.budget.spend((bound.len() * args.len()) as u64)?;
        let sorts: Vec<Sort> = bound.iter().map(|&variable| self.bank.sort(variable)).collect();
        Ok(sorts.into_iter().map(|sort| self.symbols.apply_next(self.bank, &args, sort)).collect())
    }

    /// The variables of the formula that are bound outside it.
    fn in_scope(&mut self, formula: Formula) -> Result<Vec<Term>, Stop> {
        self.budget.spend(self.bank.size(formula).min(1 << 20).into())?;
        let mut found = variables(self.bank, [formula]);
        found.retain(|variable| self.values.contains_key(variable));
        Ok(self.by_number(found))
    }

    /// An order that does not depend on what else the bank holds.
    fn by_number(&self, mut variables: Vec<Term>) -> Vec<Term> {
        variables.sort_by_key(|&it| (number(self.bank, it), self.bank.sort(it)));
        variables
    }

    fn with_values(
        &mut self,
        bound: &[Term],
        values: &[Term],
        task: impl FnOnce(&mut Self) -> Clauses,
    ) -> Clauses {
        let pairs = std::iter::zip(bound, values);
        let outer: Vec<_> = pairs.map(|(&x, &value)| (x, self.values.insert(x, value))).collect();
        let result = task(self);
        for (variable, value) in outer.into_iter().rev() {
            match value {
                Some(value) => self.values.insert(variable, value),
                None => self.values.remove(&variable),
            };
        }
        result
    }
}
