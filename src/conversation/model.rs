//! Models and values as SMT-LIB text.

use std::collections::BTreeSet;

use crate::check::Failure;
use crate::check::values::{Content, Structure, Table, Universe, Value};
use crate::evidence::Model;
use crate::evidence::smtlib::{SIZE, completion_name};
use crate::logic::{Bank, Head, Number, Problem, Sort, SortKind, Symbol, SymbolKind};
use crate::portfolio::Evidence;
use crate::runtime::budget::{Budget, Stop};
use crate::runtime::deep;
use crate::syntax::smtlib::constructor_text;
use crate::syntax::smtlib::{quote, sort_text};

/// A value that is small as a graph can be huge as text.
const MAX_VALUE_BYTES: usize = 1 << 28;
/// The most work that turning the diagrams of a finite model into tables may take.
const TABULATION_TICKS: u64 = 50_000_000;

/// The model that the portfolio found, unless it is a saturation or too large to tabulate.
pub(super) fn structure(problem: &Problem, evidence: &Evidence) -> Option<Box<Structure>> {
    let mut structure = Box::<Structure>::default();
    match evidence {
        Evidence::Refutation(_) | Evidence::Saturation { .. } => return None,
        Evidence::Model(model) => tabulate(&mut structure, &problem.bank, model).ok()?,
        Evidence::Interpretation(model) => {
            *structure = Structure::of(problem, model, &mut Budget::unlimited()).ok()?;
            // The script will give the indexes of the search's own symbols to others.
            structure.tables.retain(|symbol, _| symbol.index() < problem.bank.symbol_count());
        }
    }
    Some(structure)
}

fn tabulate(structure: &mut Structure, bank: &Bank, model: &Model) -> Result<(), Failure> {
    let budget = &mut Budget::new(TABULATION_TICKS, usize::MAX, None, Default::default());
    let is_finite = |sort| matches!(bank.sort_kind(sort), SortKind::Uninterpreted | SortKind::Bool);
    let Structure { universe, tables, .. } = structure;
    let sorts = (0..bank.sort_count()).map(Sort::new).filter(|&sort| sort > Sort::INDIVIDUAL);
    universe.sizes.extend(sorts.filter(|&it| is_finite(it)).map(|it| (it, model.size(it))));
    for symbol in bank.symbols() {
        let declaration = bank.declaration(symbol);
        let mut sorts = declaration.args.iter().chain([&declaration.result]);
        if declaration.kind != SymbolKind::Plain || !sorts.all(|&sort| is_finite(sort)) {
            continue;
        }
        let results = universe.all(bank, declaration.result, budget)?;
        let mut entries = Vec::new();
        let mut frequencies = vec![0usize; results.len()];
        for args in universe.tuples(bank, &declaration.args, budget)? {
            budget.spend(20)?;
            let number = |&arg: &Value| match *universe.content(arg) {
                Content::Element(_, number) => number,
                _ => u32::from(arg == Value::TRUE),
            };
            let numbers: Vec<u32> = args.iter().map(number).collect();
            let result = model.tables[symbol.index()].get(&numbers) as usize;
            frequencies[result] += 1;
            entries.push((args.into_boxed_slice(), results[result]));
        }
        let default = results[(0..results.len()).max_by_key(|&it| frequencies[it]).unwrap_or(0)];
        let entries = entries.into_iter().filter(|entry| entry.1 != default).collect();
        tables.insert(symbol, Table { entries, steps: Vec::new(), default });
    }
    Ok(())
}

/// The reply to `get-model` for a problem on its own, over the symbols that its formulas have.
pub(super) fn model_text(problem: &Problem, evidence: &Evidence) -> Option<String> {
    let (bank, mut structure) = (&*problem.bank, structure(problem, evidence)?);
    let (mut seen, mut symbols) = (vec![false; bank.term_count()], BTreeSet::new());
    for input in &problem.inputs {
        bank.walk(input.formula, |term| {
            if let Head::Symbol(symbol) = bank.head(term) {
                symbols.insert(symbol);
            }
            !std::mem::replace(&mut seen[term.index()], true)
        });
    }
    let plain = symbols.into_iter().filter(|&it| bank.declaration(it).kind == SymbolKind::Plain);
    definitions(&mut structure, bank, plain, &mut Budget::unlimited()).ok()
}

/// A definition of each of these symbols, and of what else the model settles.
pub(super) fn definitions(
    structure: &mut Structure,
    bank: &Bank,
    symbols: impl Iterator<Item = Symbol>,
    budget: &mut Budget,
) -> Result<String, Failure> {
    let mut named: Vec<(Symbol, String)> =
        symbols.map(|symbol| (symbol, bank.declaration(symbol).name.to_string())).collect();
    for &(symbol, _) in &named {
        let declaration = bank.declaration(symbol);
        let default = structure.universe.any(bank, declaration.result)?;
        structure.tables.entry(symbol).or_insert(Table {
            entries: Default::default(),
            steps: Vec::new(),
            default,
        });
    }
    let open: BTreeSet<Symbol> = structure.tables.keys().copied().collect();
    named.extend(
        open.into_iter().filter_map(|it| Some((it, quote(&completion_name(bank, it)?).into()))),
    );
    let sizes: BTreeSet<(&Sort, &u32)> = structure.universe.sizes.iter().collect();

    let mut text = String::from("(\n");
    for (&sort, size) in sizes {
        text += &format!("  (define-fun {SIZE} ((x!0 {})) Int {size})\n", sort_text(bank, sort));
    }
    let mut printer = ValuePrinter { universe: &structure.universe, bank, budget };
    for (symbol, name) in named {
        text += &format!("  (define-fun {name} ");
        printer.function(&mut text, symbol, &structure.tables[&symbol])?;
        text += ")\n";
    }
    Ok(text + ")")
}

pub(super) struct ValuePrinter<'a> {
    pub universe: &'a Universe,
    pub bank: &'a Bank,
    pub budget: &'a mut Budget,
}

impl ValuePrinter<'_> {
    pub fn text(&mut self, value: Value, sort: Sort) -> Result<String, Failure> {
        let mut text = String::new();
        self.write(&mut text, value, sort)?;
        Ok(text)
    }

    /// The parameters, the sort and the body.
    fn function(&mut self, out: &mut String, symbol: Symbol, table: &Table) -> Result<(), Failure> {
        let (bank, declaration) = (self.bank, self.bank.declaration(symbol));
        let parameters = declaration.args.iter().enumerate();
        let pairs = parameters.clone().map(|(at, &it)| format!("(x!{at} {})", sort_text(bank, it)));
        let pairs = pairs.collect::<Vec<_>>().join(" ");
        *out += &format!("({pairs}) {} ", sort_text(bank, declaration.result));
        if declaration.args.is_empty() {
            let value = table.entries.values().next().unwrap_or(&table.default);
            return self.write(out, *value, declaration.result);
        }
        let mut entries: Vec<_> = table.entries.iter().collect();
        entries.sort_unstable();
        entries.extend(table.steps.iter().map(|(point, result)| (point, result)));
        for (args, result) in &entries {
            let equations = parameters.clone().map(|(at, &sort)| {
                let (value, is_step) =
                    (self.text(args[at], sort)?, !table.steps.is_empty() && bank.is_numeric(sort));
                Ok(if is_step {
                    format!("(<= {value} x!{at})")
                } else {
                    format!("(= x!{at} {value})")
                })
            });
            *out += &match &equations.collect::<Result<Vec<_>, Failure>>()?[..] {
                [only] => format!("(ite {only} "),
                equations => format!("(ite (and {}) ", equations.join(" ")),
            };
            self.write(out, **result, declaration.result)?;
            out.push(' ');
        }
        self.write(out, table.default, declaration.result)?;
        *out += &")".repeat(entries.len());
        Ok(())
    }

    fn write(&mut self, out: &mut String, value: Value, sort: Sort) -> Result<(), Failure> {
        self.budget.spend(10)?;
        if out.len() > MAX_VALUE_BYTES {
            return Err(Stop::Memory.into());
        }
        let bank = self.bank;
        match (self.universe.content(value), bank.sort_kind(sort)) {
            (Content::Bool(truth), _) => *out += &truth.to_string(),
            (Content::Number(number), kind) => *out += &number_text(number, *kind == SortKind::Int),
            (Content::Element(_, number), _) => {
                let sort = sort_text(bank, sort);
                // Why3 reads an abstract value only under a plain name like those of CVC4.
                let letters: String = sort.chars().filter(char::is_ascii_alphanumeric).collect();
                *out += &format!("(as @uc_{letters}_{number} {sort})");
            }
            (Content::Data(symbol, fields), _) if fields.is_empty() => {
                *out += &constructor_text(bank, *symbol);
            }
            (Content::Data(symbol, fields), _) => {
                out.extend(["(", &constructor_text(bank, *symbol)]);
                let sorts = bank.declaration(*symbol).args.iter().copied();
                self.close_with(out, fields.iter().copied().zip(sorts))?;
            }
            (Content::Array { default, .. }, &SortKind::Array { index, element }) => {
                let exceptions = self.universe.exceptions(value);
                *out += &"(store ".repeat(exceptions.len());
                *out += &format!("((as const {})", sort_text(bank, sort));
                self.close_with(out, [(*default, element)])?;
                for (at, stored) in exceptions {
                    self.close_with(out, [(at, index), (stored, element)])?;
                }
            }
            (Content::Array { .. } | Content::Trie(_), _) => unreachable!("values are well-sorted"),
        }
        Ok(())
    }

    /// Writes the last arguments of an application, and its closing bracket.
    fn close_with(
        &mut self,
        out: &mut String,
        args: impl IntoIterator<Item = (Value, Sort)>,
    ) -> Result<(), Failure> {
        for (value, sort) in args {
            out.push(' ');
            deep(|| self.write(out, value, sort))?;
        }
        out.push(')');
        Ok(())
    }
}

/// As `3`, `(- 3.0)` or `(- (/ 1.0 3.0))`.
fn number_text(number: &Number, is_int: bool) -> String {
    let size = number.abs();
    let text = match (is_int, size.is_integer()) {
        (true, _) => size.to_string(),
        (false, true) => format!("{size}.0"),
        (false, false) => format!("(/ {}.0 {}.0)", size.numerator(), size.denominator()),
    };
    if number.is_negative() { format!("(- {text})") } else { text }
}
