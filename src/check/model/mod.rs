//! Checks a finite model by evaluating the input formulas in it, as they were read.

use rustc_hash::FxHashMap;

use super::Failure;
use crate::evidence::Model;
use crate::evidence::model::{self, Evaluator, Unreadable};
use crate::logic::{Bank, Problem, Sort, SymbolKind};
use crate::runtime::budget::Budget;
use crate::syntax::Solution;

/// Confirms that the model is total, satisfies every premise, and falsifies some conjecture if
/// there is one.
pub fn check(problem: &Problem, model: &Model, budget: &mut Budget) -> Result<(), Failure> {
    check_signature(&problem.bank, model).map_err(Failure::Invalid)?;
    let mut evaluator = Evaluator::new(&problem.bank, model, budget);
    let mut refutes_goal = !problem.has_conjecture();
    for input in &problem.inputs {
        let holds = evaluator.holds(input.formula).map_err(Failure::Stopped)?;
        if !holds && !input.role.is_conjecture() {
            return Err(Failure::Invalid(format!("{} is false in the model", input.name)));
        }
        refutes_goal |= !holds;
    }
    match refutes_goal {
        true => Ok(()),
        false => Err(Failure::Invalid("the conjecture is true in the model".into())),
    }
}

/// Reads a saved model, in the current TPTP format or the old one, and checks it.
pub fn saved(problem: &Problem, solution: &Solution, budget: &mut Budget) -> Result<(), Failure> {
    let model = model::read(solution, budget).map_err(|unreadable| match unreadable {
        Unreadable::Stopped(stop) => Failure::Stopped(stop),
        Unreadable::Contradicted(name) => {
            Failure::Invalid(format!("{name} does not agree with the rest of the interpretation"))
        }
        Unreadable::NoDomain(sort) => Failure::Invalid(format!("{sort} has no finite domain")),
    })?;
    check(problem, &model, budget)
}

/// Every sort has an element, every symbol has values in its sort, and distinct objects differ.
fn check_signature(bank: &Bank, model: &Model) -> Result<(), String> {
    if let Some(sort) = (1..bank.sort_count()).find(|&s| model.sizes.get(s).is_none_or(|&n| n == 0))
    {
        return Err(format!("{} is empty", bank.sort_name(Sort::new(sort))));
    }
    let mut objects = FxHashMap::default();
    for symbol in bank.symbols() {
        let declaration = bank.declaration(symbol);
        let (name, sizes) = (&declaration.name, model.sizes_of(&declaration.args));
        let table = (model.tables.get(symbol.index()))
            .filter(|table| table.greatest_value(&sizes) < model.size(declaration.result))
            .ok_or_else(|| format!("{name} is not interpreted everywhere"))?;
        if declaration.kind == SymbolKind::Distinct
            && let Some(other) = objects.insert((declaration.result, table.get(&[])), name)
        {
            return Err(format!("{other} and {name} are one element"));
        }
    }
    Ok(())
}
