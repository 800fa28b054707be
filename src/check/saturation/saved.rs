//! Reads a saturation as [`crate::evidence::saturation`] prints it, and checks it.

use rustc_hash::FxHashMap;

use super::{Checker, clauses_of};
use crate::check::{Failure, Outcome};
use crate::evidence::saturation::{Certificate, OrderKind, SaturatedClause};
use crate::logic::{Bank, Head, Problem, Symbol};
use crate::runtime::budget::Budget;
use crate::syntax::{Annotated, Solution, Tree};

/// Returns false if the output does not name its ordering, without which nothing can be checked.
pub fn saved(problem: &Problem, solution: &Solution, budget: &mut Budget) -> Outcome<bool> {
    let names_order = |line| notes(line).iter().any(|note| &*note.name == "order");
    if !solution.formulas.iter().any(names_order) {
        return Ok(false);
    }
    let mut bank = solution.bank.clone();
    let clauses = clauses_of(problem, &mut bank, budget)?;
    let certificate = read(solution, &bank)?;
    Checker::new(bank, &certificate, budget).check(problem, clauses).map(|()| true)
}

/// The list in `introduced(saturation,[...],[])`.
fn notes(line: &Annotated) -> &[Tree] {
    match line.source.as_ref().map(|source| (&*source.name, &source.args[..])) {
        Some(("introduced", [kind, notes, ..])) if &*kind.name == "saturation" => &notes.args,
        _ => &[],
    }
}

fn read(solution: &Solution, bank: &Bank) -> Outcome<Certificate> {
    let symbols = Symbols::of(bank);
    let mut certificate = Certificate::default();
    for line in &solution.formulas {
        let malformed = |why: &str| Failure::Invalid(format!("{}: {why}", line.name));
        let mut formula = line.formula;
        while bank.head(formula) == Head::Forall {
            formula = bank.binder(formula).1;
        }
        let mut selected = None;
        for note in notes(line) {
            read_note(note, &symbols, &mut certificate, &mut selected)
                .ok_or_else(|| malformed(&format!("the note `{}` is malformed", note.name)))?;
        }
        match (&*line.role, bank.head(formula), bank.args(formula)) {
            (_, Head::True, _) => {}
            ("definition", Head::Equal, &[head, body]) => {
                certificate.removed.functions.push([head, body]);
            }
            _ => {
                let literals =
                    bank.as_clause(formula).ok_or_else(|| malformed("it is no clause"))?;
                certificate.clauses.push(SaturatedClause { literals, selected });
            }
        }
    }
    Ok(certificate)
}

fn read_note(
    note: &Tree,
    symbols: &Symbols,
    certificate: &mut Certificate,
    selected: &mut Option<usize>,
) -> Option<()> {
    let Certificate { order, flipped, removed, .. } = certificate;
    match (&*note.name, &note.args[..]) {
        ("selected", [number]) => {
            *selected = Some(number.name.parse::<usize>().ok()?.checked_sub(1)?)
        }
        ("order", [kind]) if &*kind.name == "kbo" => order.kind = OrderKind::Kbo,
        ("order", [kind]) if &*kind.name == "lpo" => order.kind = OrderKind::Lpo,
        ("predicates_first", []) => order.predicates_first = true,
        ("flipped", []) => *flipped = true,
        ("precedence", [list]) => {
            for entry in &list.args {
                let weight = entry.args.get(2)?.name.parse().ok()?;
                order.symbols.extend(symbols.find(entry)?.map(|symbol| (symbol, weight)));
            }
        }
        ("eliminated", [list]) => {
            for entry in &list.args {
                removed.predicates.extend(symbols.find(entry)?);
            }
        }
        _ => return None,
    }
    Some(())
}

/// By name, arity, and whether it is a predicate.
struct Symbols<'a>(FxHashMap<(&'a str, usize, bool), Symbol>);

impl<'a> Symbols<'a> {
    fn of(bank: &'a Bank) -> Self {
        let entry = |symbol| {
            let declaration = bank.declaration(symbol);
            ((&*declaration.name, declaration.arity(), declaration.is_predicate()), symbol)
        };
        Self(bank.symbols().map(entry).collect())
    }

    /// Reads `function(f,2,...)` or `predicate(p,1,...)`. A symbol that no formula has is `Some(None)`.
    fn find(&self, entry: &Tree) -> Option<Option<Symbol>> {
        let [name, arity, ..] = &entry.args[..] else { return None };
        let key = (&*name.name, arity.name.parse().ok()?, &*entry.name == "predicate");
        Some(self.0.get(&key).copied())
    }
}
