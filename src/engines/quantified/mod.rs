//! The engine for quantifiers with theories, on the input formulas as they are. It decides linear
//! arithmetic with Boolean variables and any alternation of quantifiers.
//!
//! The [`search`] finds ground models, and the [`game`] tests their quantified formulas. A model
//! comes with a refutation of the claim that it is none, which a second search finds.

mod clauses;
mod game;
mod linear;
mod projection;
mod proof;
mod search;
mod terms;
mod valuation;

use std::sync::Arc;

use crate::check;
use crate::engines::{Context, Finding, ground};
use crate::evidence::values::Interpretation;
use crate::evidence::{Derivation, Refutation, Rule};
use crate::logic::{Bank, Problem};
use crate::runtime::budget::Stop;
use game::Game;
use proof::Writer;
use search::Search;

options! {
    /// How quantifiers over theories are decided.
    pub struct Options {
        /// Tell the search for a counterexample the truth of every atom of the projections so far,
        /// not only of one that excludes each.
        all_atoms: bool = false, prior "on off";
        /// Try this many times to drop assumptions from a core.
        shrink: u32 = 0, prior "0 1 8", range 0..=1000;
    }
}

pub fn run(problem: &Problem, options: &Options, context: &mut Context) -> Result<Finding, Stop> {
    let mut game = Game::new(Bank::over(&problem.bank), options, &mut context.budget);
    let finding = decide(problem, &mut game);
    context.counters.push(("quantifiers", game.quantifiers.len() as u64));
    context.counters.push(("lemmas", game.lemmas.len() as u64));
    finding
}

fn decide(problem: &Problem, game: &mut Game) -> Result<Finding, Stop> {
    let mut derivation = Derivation::default();
    let steps = ground::premises(problem, &mut game.bank, &mut derivation);
    let mut search = Search::new(game, &mut derivation, &steps)?;
    let Some(model) = search.solve(game)? else {
        return refutation(game, search, derivation, &problem.bank).map(Finding::Refutation);
    };
    if problem.is_partial {
        return Err(Stop::Exhausted);
    }
    let mut model = Interpretation::new(game.bank.clone(), model.functions);
    model.complete(&problem.bank);
    game.bank = Bank::over(&Arc::new(model.bank.clone()));
    let denial = check::values::denial(problem, &model, &mut game.bank, game.budget);
    let mut derivation = Derivation::default();
    let formulas = (0..).zip(denial.map_err(|_| Stop::Exhausted)?);
    let steps: Vec<_> = formulas.map(|(at, it)| derivation.add(it, Rule::Input(at), [])).collect();
    let mut second = Search::new(game, &mut derivation, &steps)?;
    second.inherit(game, &search)?;
    if second.solve(game)?.is_some() {
        return Err(Stop::Exhausted);
    }
    model.proof = Some(Box::new(refutation(game, second, derivation, &model.bank)?));
    Ok(Finding::Interpretation(model))
}

/// The proof of a search that found no model. `base` has the symbols of its formulas.
fn refutation(
    game: &mut Game,
    mut search: Search,
    mut derivation: Derivation,
    base: &Bank,
) -> Result<Refutation, Stop> {
    let root = Writer::new(game, &mut derivation).entail(&mut search.clauses, &[])?;
    let mut bank = std::mem::take(&mut game.bank);
    bank.retire_objects(base.symbol_count());
    Ok(Refutation { bank, derivation, root })
}
