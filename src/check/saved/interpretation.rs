//! Checks a saved model that has the values of theories.

use super::{Prover, Report, query};
use crate::check::formula::close;
use crate::check::values::Structure;
use crate::check::{Failure, Outcome};
use crate::evidence::tstp::{MAPPINGS, read_interpretation};
use crate::evidence::values::is_open;
use crate::logic::{Head, Problem};
use crate::runtime::budget::Budget;
use crate::syntax::{Printer, Solution};

/// Whether a model is of this kind, and no set of tables over finite domains.
pub fn has_values(problem: &Problem, solution: &Solution) -> bool {
    problem.bank.has_theories()
        || solution.form.as_deref() == Some("Model")
            && solution.formulas.iter().all(|formula| &*formula.role == MAPPINGS)
}

pub fn check(
    problem: &Problem,
    solution: &Solution,
    budget: &mut Budget,
    prover: Prover,
    report: &mut Report,
) -> Outcome {
    let mut model = match read_interpretation(problem, solution) {
        Ok(model) => model,
        Err(name) => {
            report.doubt(format!("{name} does not describe one function by its values"));
            return Ok(());
        }
    };
    let mut structure = Structure::default();
    structure.define(&model.bank, &model.functions, budget)?;
    let mut open = problem.bank.symbols().filter(|&symbol| is_open(&problem.bank, symbol));
    if let Some(symbol) = open.find(|symbol| !model.functions.contains_key(symbol)) {
        let name = Printer::new(&problem.bank, true).symbol(symbol).to_string();
        report.doubt(format!("the model does not interpret {name}"));
        return Ok(());
    }
    match structure.check(problem, budget) {
        // A quantifier over an infinite sort cannot be evaluated, so the problem is proved instead.
        Err(Failure::Invalid(_))
            if problem.inputs.iter().any(|it| !problem.bank.is_ground(it.formula)) =>
        {
            let bank = &mut model.bank;
            let (goals, premises): (Vec<_>, Vec<_>) =
                problem.inputs.iter().partition(|input| input.role.is_conjecture());
            let mut claims: Vec<_> = premises.iter().map(|it| close(bank, it.formula)).collect();
            if !goals.is_empty() {
                let goals: Vec<_> = goals.iter().map(|goal| goal.formula).collect();
                let goal = bank.junction(Head::And, &goals);
                claims.push(bank.not(goal));
            }
            let claim = bank.junction(Head::And, &claims);
            let facts: Vec<_> = solution.formulas.iter().map(|it| it.formula).collect();
            match prover(&query::problem(bank, &facts, claim, true)) {
                Some(true) => report.confirm("The problem's formulas follow from the model"),
                Some(false) => {
                    return Err("the problem's formulas do not follow from the model".into());
                }
                None => report.doubt("the problem's quantified formulas could not be evaluated"),
            }
        }
        outcome => {
            outcome?;
            report.confirm("Every formula of the problem has the right value in the model");
        }
    }
    Ok(())
}
