//! Saturated sets of clauses, with what a checker needs to confirm them, and their printed form.

use std::fmt::{self, Write};

use super::Complete;
use super::tstp::declarations;
use crate::logic::{Bank, Head, Literal, Problem, Symbol, Term};
use crate::runtime::options::Value;
use crate::syntax::Printer;

/// Clauses from which a complete calculus derives nothing new. Its check may not end in time, so
/// making one takes a [`Complete`].
pub struct Saturation {
    pub bank: Bank,
    pub certificate: Certificate,
    /// Whether it has passed the checker.
    pub is_checked: bool,
    _witness: Complete,
}

/// A saturated set, and the choices under which it is saturated.
#[derive(Clone, Debug, Default)]
pub struct Certificate {
    pub clauses: Vec<SaturatedClause>,
    pub order: TermOrder,
    /// Whether the calculus took each predicate with the opposite sign.
    pub flipped: bool,
    pub removed: Removed,
}

#[derive(Clone, Debug)]
pub struct SaturatedClause {
    pub literals: Vec<Literal>,
    /// The position of the selected literal. Without one, the maximal literals take part.
    pub selected: Option<usize>,
}

choice! {
    pub enum OrderKind {
        Kbo = "kbo",
        Lpo = "lpo",
    }
}

#[derive(Clone, Debug)]
pub struct TermOrder {
    pub kind: OrderKind,
    /// In increasing precedence, each with its weight.
    pub symbols: Vec<(Symbol, u32)>,
    /// Whether atoms are compared by their predicates before anything else.
    pub predicates_first: bool,
}

impl Default for TermOrder {
    fn default() -> Self {
        Self { kind: OrderKind::Kbo, symbols: Vec::new(), predicates_first: false }
    }
}

/// The symbols that preparation took out of the clauses, each list in the order of removal.
#[derive(Clone, Debug, Default)]
pub struct Removed {
    /// The head and the body of each definition that was unfolded.
    pub functions: Vec<[Term; 2]>,
    /// The predicates that were resolved away.
    pub predicates: Vec<Symbol>,
}

impl Saturation {
    pub fn new(bank: Bank, certificate: Certificate, witness: Complete) -> Self {
        Self { bank, certificate, is_checked: false, _witness: witness }
    }

    pub fn checked(self) -> Self {
        Self { is_checked: true, ..self }
    }

    /// The clauses as TSTP. Those of a checked saturation come with the rest of the certificate.
    pub fn tstp(&self, problem: &Problem) -> String {
        let mut text = String::new();
        self.write(problem, &mut text).expect("writing to a string cannot fail");
        text
    }

    fn write(&self, problem: &Problem, out: &mut String) -> fmt::Result {
        let Certificate { clauses, removed, .. } = &self.certificate;
        let mut bank = self.bank.clone();
        let formulas: Vec<Term> =
            clauses.iter().map(|it| bank.clause_formula(&it.literals)).collect();
        let functions = removed.functions.iter().filter(|_| self.is_checked);
        let definitions: Vec<Term> = functions.map(|sides| bank.make(Head::Equal, sides)).collect();
        let printer = Printer::new(&bank, problem.typed);
        let terms = formulas.iter().chain(&definitions).copied();
        out.push_str(&declarations(problem, &bank, &printer, terms));

        let language = if problem.typed { "tcf" } else { "cnf" };
        if self.is_checked {
            let notes = self.notes(&printer).join(",");
            writeln!(out, "{language}(calculus,plain,$true,introduced(saturation,[{notes}],[])).")?;
        }
        for (number, &definition) in (1..).zip(&definitions) {
            writeln!(out, "{language}(d{number},definition,{}).", printer.clause(definition))?;
        }
        for (number, (&formula, clause)) in (1..).zip(formulas.iter().zip(clauses)) {
            write!(
                out,
                "{language}(c{number},interpretation-herbrand,{}",
                printer.clause(formula)
            )?;
            if let Some(position) = clause.selected.filter(|_| self.is_checked) {
                write!(out, ",introduced(saturation,[selected({})],[])", position + 1)?;
            }
            writeln!(out, ").")?;
        }
        Ok(())
    }

    /// The choices that concern all clauses.
    fn notes(&self, printer: &Printer) -> Vec<String> {
        let Certificate { order, flipped, removed, .. } = &self.certificate;
        let entry = |symbol: Symbol, weight: &str| {
            let declaration = self.bank.declaration(symbol);
            let kind = if declaration.is_predicate() { "predicate" } else { "function" };
            format!("{kind}({},{}{weight})", printer.symbol(symbol), declaration.arity())
        };
        let precedence: Vec<String> =
            order.symbols.iter().map(|&(it, weight)| entry(it, &format!(",{weight}"))).collect();
        let eliminated: Vec<String> = removed.predicates.iter().map(|&it| entry(it, "")).collect();
        let notes = [
            Some(format!("order({})", order.kind.show())),
            order.predicates_first.then(|| "predicates_first".to_owned()),
            flipped.then(|| "flipped".to_owned()),
            Some(format!("precedence([{}])", precedence.join(","))),
            (!eliminated.is_empty()).then(|| format!("eliminated([{}])", eliminated.join(","))),
        ];
        notes.into_iter().flatten().collect()
    }
}
