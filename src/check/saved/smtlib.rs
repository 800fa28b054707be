//! Checks the saved replies to an SMT-LIB script.
//!
//! The script is read again, and each `check-sat` is paired with the next verdict in the replies.
//! The proof or model that follows a verdict is read in the scope of that `check-sat`, and gets the
//! same check as one that was just found.

use super::{Prover, Report, interpretation};
use crate::check::values::{INFINITE_SORT, Structure};
use crate::check::{self, Failure, Outcome};
use crate::evidence::smtlib::{read_model, read_proof};
use crate::evidence::values::Interpretation;
use crate::logic::{Bank, Problem, Symbol, SymbolKind};
use crate::runtime::budget::Budget;
use crate::syntax::smtlib::{Command, Dialect, Expression, Kind, Script, Sexp, Stream};
use crate::syntax::{Error, Source};

struct Claim {
    /// `None` for `unknown`.
    is_satisfiable: Option<bool>,
    evidence: Vec<Expression>,
}

pub fn check(
    script: &Source,
    replies: &Source,
    budget: &mut Budget,
    prover: Prover,
) -> Result<Report, Error> {
    let mut claims = claims(replies)?.into_iter().zip(1..);
    let (mut report, mut state) = (Report::default(), Script::default());
    let mut is_claimed = false;
    for expression in Stream::new(&script.name, &script.text[..]) {
        let Ok(expression) = expression else {
            state.refuse();
            continue;
        };
        let assumptions = match state.execute(&expression) {
            Ok(Command::CheckSat(assumptions)) => assumptions,
            Ok(Command::Exit) => break,
            _ => continue,
        };
        let Some((claim, number)) = claims.next() else { break };
        let Some(is_satisfiable) = claim.is_satisfiable else { continue };
        is_claimed = true;
        if claim.evidence.is_empty() {
            report.doubt(format!("answer {number} comes without a proof or a model"));
        }
        let problem = state.named_problem(&assumptions);
        for evidence in claim.evidence.iter().map(Expression::root) {
            let outcome = match is_satisfiable {
                true => model(&mut state, &problem, evidence, budget, prover, &mut report)?,
                false => proof(&mut state, &problem, evidence, budget, &mut report)?,
            };
            match outcome {
                Ok(()) => {}
                Err(stop @ Failure::Stopped(_)) => report.doubt(format!("answer {number}: {stop}")),
                Err(fault) => return Ok(report.with_fault(format!("answer {number}: {fault}"))),
            }
        }
    }
    if claims.next().is_some() {
        return Ok(report.with_fault("there are more answers than the script has questions".into()));
    } else if !is_claimed {
        report.doubt("the output has neither sat nor unsat");
    }
    Ok(report)
}

fn proof(
    script: &mut Script,
    problem: &Problem,
    at: Sexp,
    budget: &mut Budget,
    report: &mut Report,
) -> Result<Outcome, Error> {
    let refutation = script.read_evidence(Dialect::Proof, |scope| read_proof(scope, at))?;
    Ok(check::refutation(problem, &refutation, budget).map(|()| {
        let steps = refutation.steps().count();
        (report.steps, report.replayed) = (report.steps + steps, report.replayed + steps);
    }))
}

fn model(
    script: &mut Script,
    problem: &Problem,
    at: Sexp,
    budget: &mut Budget,
    prover: Prover,
    report: &mut Report,
) -> Result<Outcome, Error> {
    let model = script.read_evidence(Dialect::Model, |scope| read_model(scope, at))?;
    let mut structure = Structure::default();
    structure.universe.sizes = model.sizes;
    let outcome = (structure.define(script.bank(), &model.functions, budget))
        .and_then(|()| structure.check(problem, budget));
    let outcome = match outcome {
        Err(Failure::Invalid(why)) if why == INFINITE_SORT => {
            let mut model = Interpretation::new(Bank::clone(script.bank()), model.functions);
            model.complete(&problem.bank);
            for (&sort, &size) in &structure.universe.sizes {
                let bank = &mut model.bank;
                let is_object = |&it: &Symbol| {
                    bank.declaration(it).kind == SymbolKind::Distinct
                        && bank.declaration(it).result == sort
                };
                let mut objects: Vec<Symbol> = bank.symbols().filter(is_object).collect();
                while objects.len() < size as usize && budget.spend(50).is_ok() {
                    objects.push(bank.fresh_symbol(SymbolKind::Distinct, &[], sort));
                }
                model.domains.insert(sort, objects.iter().map(|&it| bank.apply(it, &[])).collect());
            }
            interpretation::prove(problem, &model, budget, prover, report)
        }
        outcome => outcome.map(|()| report.confirm("Every assertion is true in the model")),
    };
    // The elements of this model are no facts for the questions that follow.
    script.bank_mut().retire_objects(problem.bank.symbol_count());
    if script.has_refusal() {
        report.doubt("a command of the script was refused, and the model may not satisfy it");
    }
    Ok(outcome)
}

/// The verdicts, as replies or as the SZS lines that a batch keeps, each with its evidence.
fn claims(replies: &Source) -> Result<Vec<Claim>, Error> {
    let mut claims: Vec<Claim> = Vec::new();
    for reply in Stream::new(&replies.name, &replies.text[..]) {
        let reply = reply?;
        let root = reply.root();
        let is_satisfiable = if root.kind() == Kind::Stray {
            let status = root.text().strip_prefix("% SZS status ");
            match status.and_then(|rest| rest.split(' ').next()).unwrap_or(root.text()) {
                "sat" | "Satisfiable" => Some(true),
                "unsat" | "Unsatisfiable" => Some(false),
                "unknown" => None,
                _ => continue,
            }
        } else {
            let starts = |at: Sexp, word| at.items().next().is_some_and(|it| it.text() == word);
            let is_model = root.items().all(|item| starts(item, "define-fun"));
            let is_proof = starts(root, "proof") && root.items().any(|item| starts(item, "step"));
            if let Some(claim) = claims.last_mut()
                && claim.is_satisfiable.is_some_and(|sat| if sat { is_model } else { is_proof })
                // `()` is also an empty assignment, so it counts only if nothing better follows.
                && (claim.evidence.is_empty() || root.items().next().is_some())
            {
                claim.evidence.retain(|earlier| earlier.root().items().next().is_some());
                claim.evidence.push(reply);
            }
            continue;
        };
        claims.push(Claim { is_satisfiable, evidence: Vec::new() });
    }
    Ok(claims)
}
