//! A problem in Prover9's notation, with the standard operators and variables in Prolog's style.

use std::fmt::Write;

use super::reader::ROLE_LABELS;
use crate::logic::{Bank, Declaration, Head, Input, Problem, Term};
use crate::runtime::deep;

const RESERVED: [&str; 5] = ["all", "exists", "end_of_list", "formulas", "v"];
const INFIX_FUNCTIONS: [&str; 7] = ["+", "*", "@", "/", "\\", "^", "v"];
const INFIX_PREDICATES: [&str; 5] = ["<", "<=", ">", ">=", "=="];

/// A name as a symbol of this type, or as a label, in quotes if it needs them.
pub fn spell(name: &str, declaration: Option<&Declaration>) -> String {
    let shape = declaration.map(|it| (it.arity(), it.is_predicate()));
    let is_operator = match shape {
        Some((2, false)) => INFIX_FUNCTIONS.contains(&name),
        Some((2, true)) => INFIX_PREDICATES.contains(&name),
        Some((1, false)) => matches!(name, "-" | "'"),
        _ => false,
    };
    let is_variable =
        matches!(shape, Some((0, _))) && name.starts_with(|first: char| first.is_ascii_uppercase());
    let is_word = name.chars().all(|it| it.is_ascii_alphanumeric() || it == '_');
    match is_operator || is_word && !is_variable && !RESERVED.contains(&name) {
        true => name.to_owned(),
        false => format!("\"{}\"", name.replace('"', "'")),
    }
}

/// The problem has one sort and no theories, and its names come from [`spell`].
pub fn print(problem: &Problem) -> String {
    let mut bank = Bank::over(&problem.bank);
    let (mut goals, assumptions): (Vec<_>, Vec<_>) =
        problem.inputs.iter().cloned().partition(|input| input.role.is_conjecture());
    // Prover9 is content with a proof of any one goal.
    if let [first, _, ..] = &goals[..] {
        let formulas: Vec<_> = goals.iter().map(|goal| goal.formula).collect();
        goals = vec![Input { formula: bank.junction(Head::And, &formulas), ..first.clone() }];
    }
    let mut text = "set(prolog_style_variables).\n".to_owned();
    for (list, inputs) in [("assumptions", assumptions), ("goals", goals)] {
        let _ = writeln!(text, "\nformulas({list}).");
        for input in inputs {
            text.push_str("  ");
            write(&mut text, &bank, input.formula);
            let role = ROLE_LABELS.iter().find(|entry| entry.1 == input.role).map(|entry| entry.0);
            for label in [&*input.name].into_iter().chain(role) {
                let _ = write!(text, " # label({label})");
            }
            text.push_str(".\n");
        }
        text.push_str("end_of_list.\n");
    }
    text
}

fn write(out: &mut String, bank: &Bank, term: Term) {
    let args = bank.args(term);
    match bank.head(term) {
        Head::Variable(number) => out.push_str(&format!("X{number}")),
        Head::True => out.push_str("$T"),
        Head::False => out.push_str("$F"),
        Head::Symbol(symbol) => match &*bank.declaration(symbol).name {
            "-" => write_operands(out, bank, args, ["-", "", ""]),
            "'" => write_operands(out, bank, args, ["", "", "'"]),
            name if is_infix(name) => {
                write_operands(out, bank, args, ["", &format!(" {name} "), ""])
            }
            name if args.is_empty() => out.push_str(name),
            name => {
                out.push_str(name);
                for (index, &arg) in args.iter().enumerate() {
                    out.push(if index == 0 { '(' } else { ',' });
                    deep(|| write(out, bank, arg));
                }
                out.push(')');
            }
        },
        Head::Not if bank.head(args[0]) == Head::Equal => {
            write_operands(out, bank, bank.args(args[0]), ["", " != ", ""]);
        }
        Head::Not => write_operands(out, bank, args, ["-", "", ""]),
        Head::Equal => write_operands(out, bank, args, ["", " = ", ""]),
        Head::And => write_operands(out, bank, args, ["", " & ", ""]),
        Head::Or => write_operands(out, bank, args, ["", " | ", ""]),
        Head::Implies => write_operands(out, bank, args, ["", " -> ", ""]),
        Head::Iff => write_operands(out, bank, args, ["", " <-> ", ""]),
        head @ (Head::Forall | Head::Exists) => {
            let (variables, body) = bank.binder(term);
            for &variable in variables {
                out.push_str(if head == Head::Forall { "all " } else { "exists " });
                write(out, bank, variable);
                out.push(' ');
            }
            write_operands(out, bank, &[body], [""; 3]);
        }
    }
}

fn is_infix(name: &str) -> bool {
    INFIX_FUNCTIONS.contains(&name) || INFIX_PREDICATES.contains(&name)
}

fn write_operands(out: &mut String, bank: &Bank, operands: &[Term], signs: [&str; 3]) {
    let [before, between, after] = signs;
    for (index, &operand) in operands.iter().enumerate() {
        out.push_str(if index == 0 { before } else { between });
        let is_bare = match bank.head(operand) {
            Head::Symbol(symbol) => match &*bank.declaration(symbol).name {
                "-" => after.is_empty(),
                name => !is_infix(name),
            },
            Head::Not => bank.head(bank.args(operand)[0]) != Head::Equal,
            Head::Variable(_) | Head::True | Head::False => true,
            Head::Equal | Head::And | Head::Or | Head::Implies | Head::Iff => false,
            Head::Forall | Head::Exists => false,
        };
        out.push_str(if is_bare { "" } else { "(" });
        deep(|| write(out, bank, operand));
        out.push_str(if is_bare { "" } else { ")" });
    }
    out.push_str(after);
}
