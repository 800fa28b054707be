//! A refutation as a TSTP derivation.

use std::fmt::{self, Write};

use rustc_hash::FxHashMap;

use super::declarations;
use crate::evidence::formula::subformulas;
use crate::evidence::{Premise, Refutation, Rule, Step, StepId};
use crate::logic::{Args, Bank, Formula, Head, Input, Problem, Role, Term};
use crate::runtime::deep;
use crate::syntax::{Printer, quote};

/// The most symbols in a printed proof. Shared terms can be exponentially larger as text.
const PROOF_LIMIT: u64 = 50_000_000;

/// Bindings are only hints to a checker, so those of a parent are left out beyond this size.
const BINDINGS_LIMIT: u64 = 10_000;

/// A step for each Skolemised variable repeats the formula. Beyond this size, one step takes all.
const SKOLEM_LIMIT: u64 = 500_000;

/// Whether the proof is of a size that can be printed. If not, [`core`] still is.
pub fn is_printable(refutation: &Refutation) -> bool {
    let sizes = refutation.steps().map(|(_, step)| u64::from(refutation.bank.size(step.formula)));
    sizes.sum::<u64>() <= PROOF_LIMIT
}

/// The whole derivation, parents first.
pub fn proof(problem: &Problem, refutation: &Refutation) -> String {
    print(problem, refutation, refutation.steps().collect())
}

/// The input formulas that the proof uses.
pub fn core(problem: &Problem, refutation: &Refutation) -> String {
    let is_input = |(_, step): &(StepId, &Step)| matches!(step.rule, Rule::Input(_));
    print(problem, refutation, refutation.steps().filter(is_input).collect())
}

fn print(problem: &Problem, refutation: &Refutation, steps: Vec<(StepId, &Step)>) -> String {
    let mut bank = refutation.bank.clone();
    let stages: FxHashMap<StepId, Vec<Formula>> = (steps.iter())
        .filter(|(_, step)| step.rule == Rule::Skolemize)
        .map(|&(id, step)| (id, skolem_stages(&mut bank, refutation, &step.premises[0])))
        .collect();
    let printer = Printer::new(&bank, problem.typed);
    let terms = steps.iter().flat_map(|(_, step)| {
        let bindings = step.premises.iter().flat_map(|premise| &premise.bindings);
        bindings.map(|binding| binding.1).chain([step.formula])
    });
    let text = declarations(problem, &bank, &printer, terms);
    let numbers = vec![0; refutation.root.index() + 1];
    let mut writer = Writer { problem, bank: &bank, printer, text, lines: 0, numbers };
    for (id, step) in steps {
        let stages = stages.get(&id).map_or(&[][..], Vec::as_slice);
        writer.step(step, stages).expect("writing to a string cannot fail");
        writer.numbers[id.index()] = writer.lines;
    }
    writer.text
}

/// The formula after each Skolemised variable but the last; nothing if that would be too long.
fn skolem_stages(bank: &mut Bank, refutation: &Refutation, premise: &Premise) -> Vec<Formula> {
    let mut formula = refutation.derivation[premise.step].formula;
    let earlier = &premise.bindings[..premise.bindings.len().saturating_sub(1)];
    if u64::from(bank.size(formula)) * earlier.len() as u64 > SKOLEM_LIMIT {
        return Vec::new();
    }
    let stage = |&(variable, term): &(Term, Term)| {
        formula = unbind(bank, formula, variable, term);
        formula
    };
    earlier.iter().map(stage).collect()
}

/// Drops the binder of `variable` and puts `term` in its place.
fn unbind(bank: &mut Bank, formula: Formula, variable: Term, term: Term) -> Formula {
    let head = bank.head(formula);
    if subformulas(bank, formula).is_empty() {
        return formula;
    }
    if matches!(head, Head::Forall | Head::Exists) && bank.binder(formula).0.contains(&variable) {
        let (variables, body) = bank.binder(formula);
        let others: Args = variables.iter().copied().filter(|&other| other != variable).collect();
        let body = bank.substitute(body, &|other| (other == variable).then_some(term));
        return bank.quantify(head, &others, body);
    }
    deep(|| bank.map_args(formula, |bank, operand| unbind(bank, operand, variable, term)))
}

struct Writer<'a> {
    problem: &'a Problem,
    bank: &'a Bank,
    printer: Printer<'a>,
    text: String,
    /// The number of the latest line.
    lines: u32,
    /// By step, the number of its line.
    numbers: Vec<u32>,
}

impl Writer<'_> {
    fn step(&mut self, step: &Step, stages: &[Formula]) -> fmt::Result {
        let formula = step.formula;
        match step.rule {
            Rule::Input(index) => self.input(&self.problem.inputs[index as usize]),
            Rule::NegatedConjecture => self.negated_conjecture(step),
            Rule::Skolemize => self.skolemization(step, stages),
            Rule::Definition(symbol) => {
                self.open("definition", formula, false)?;
                let symbol = self.printer.symbol(symbol);
                writeln!(
                    self.text,
                    "introduced(definition,[new_symbols(definition,[{symbol}])],[]))."
                )
            }
            Rule::Inference(_) | Rule::Holds | Rule::Theory(_) | Rule::Clausify | Rule::Split => {
                self.open("plain", formula, true)?;
                self.inference(step.rule.name(), "thm", &step.premises)
            }
            Rule::Conjunct | Rule::Rewrite(_) | Rule::Miniscope | Rule::Pure(_) => {
                self.open("plain", formula, false)?;
                self.inference(step.rule.name(), "thm", &step.premises)
            }
        }
    }

    /// Writes a new line up to its source.
    fn open(&mut self, role: &str, formula: Formula, as_clause: bool) -> fmt::Result {
        self.lines += 1;
        let (number, typed) = (self.lines, self.problem.typed);
        if as_clause && !typed {
            return write!(self.text, "cnf(f{number},{role},{},", self.printer.clause(formula));
        }
        let language = if typed { "tff" } else { "fof" };
        write!(self.text, "{language}(f{number},{role},{},", self.printer.formula(formula))
    }

    fn input(&mut self, input: &Input) -> fmt::Result {
        let role = match input.role {
            Role::Axiom => "axiom",
            Role::Hypothesis => "hypothesis",
            Role::NegatedConjecture => "negated_conjecture",
            Role::Conjecture | Role::Question => "conjecture",
        };
        let as_clause = !input.role.is_conjecture() && self.bank.as_clause(input.formula).is_some();
        self.open(role, input.formula, as_clause)?;
        let path = self.problem.files.get(input.file as usize).map_or("unknown", |file| &file.name);
        // Hammers look for the name in quotes. An integer in quotes would be another name.
        let is_word = input.name.starts_with(char::is_alphabetic);
        let name = if is_word { quote(&input.name) } else { input.name.to_string() };
        writeln!(self.text, "file({},{name})).", quote(path))
    }

    fn negated_conjecture(&mut self, step: &Step) -> fmt::Result {
        let mut parent = self.numbers[step.premises[0].step.index()];
        if step.premises.len() > 1 {
            self.open("conjecture", self.bank.args(step.formula)[0], false)?;
            self.inference("conjunction", "thm", &step.premises)?;
            parent = self.lines;
        }
        self.open("negated_conjecture", step.formula, false)?;
        writeln!(self.text, "inference(negated_conjecture,[status(cth)],[f{parent}])).")
    }

    fn skolemization(&mut self, step: &Step, stages: &[Formula]) -> fmt::Result {
        let Premise { step: parent, bindings } = &step.premises[0];
        let mut parent = self.numbers[parent.index()];
        for (index, &formula) in stages.iter().enumerate() {
            self.skolem_line(formula, &bindings[index..=index], parent)?;
            parent = self.lines;
        }
        self.skolem_line(step.formula, &bindings[stages.len()..], parent)
    }

    fn skolem_line(
        &mut self,
        formula: Formula,
        bindings: &[(Term, Term)],
        parent: u32,
    ) -> fmt::Result {
        self.open("plain", formula, false)?;
        let (mut symbols, mut records) = (Vec::new(), String::new());
        for &(variable, term) in bindings {
            if let Head::Symbol(symbol) = self.bank.head(term) {
                symbols.push(self.printer.symbol(symbol).to_string());
            }
            let (variable, term) = (self.printer.term(variable), self.printer.term(term));
            write!(records, ",skolemize({variable},{term})")?;
        }
        let info = format!("status(esa),new_symbols(skolem,[{}]){records}", symbols.join(","));
        writeln!(self.text, "inference(skolemize,[{info}],[f{parent}])).")
    }

    fn inference(&mut self, rule: &str, status: &str, premises: &[Premise]) -> fmt::Result {
        write!(self.text, "inference({rule},[status({status})],[")?;
        for (index, premise) in premises.iter().enumerate() {
            let separator = if index == 0 { "" } else { "," };
            write!(self.text, "{separator}f{}", self.numbers[premise.step.index()])?;
            self.bindings(&premise.bindings)?;
        }
        writeln!(self.text, "])).")
    }

    fn bindings(&mut self, bindings: &[(Term, Term)]) -> fmt::Result {
        let changes = bindings.iter().filter(|(variable, value)| variable != value);
        let size: u64 = changes.clone().map(|&(_, value)| u64::from(self.bank.size(value))).sum();
        if size == 0 || size > BINDINGS_LIMIT {
            return Ok(());
        }
        for (index, &(variable, value)) in changes.enumerate() {
            let (variable, value) = (self.printer.term(variable), self.printer.term(value));
            let separator = if index == 0 { ":[" } else { "," };
            write!(self.text, "{separator}bind({variable},$fot({value}))")?;
        }
        self.text.write_char(']')
    }
}
