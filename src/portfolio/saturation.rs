//! What a worker does with a saturation before it becomes the answer.
//!
//! The checker compares a saturated set with clauses of its own making, whose Skolem functions and
//! names are not those of preparation. So unless the problem is clausal, the search is repeated on
//! the checker's clauses. If that or the check does not end in time, the saturation stays unchecked.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::worker::{Worker, memory_allowance, ticks};
use super::{Ending, Plan, Slice, Strategy};
use crate::check::{self, Failure};
use crate::engines::{Context, Finding};
use crate::evidence::Saturation;
use crate::logic::{Bank, Input, Problem, Role};
use crate::prepare::{self, Premises};
use crate::runtime::budget::{Budget, Stop, TICKS_PER_UNIT};

/// What looks for a small model. Within these bounds, it gets the work that the saturation took.
const MODEL_STRATEGY: &str = "finite rank=off herbrand=off";
const MODEL_UNITS: RangeInclusive<u64> = 20..=50;

/// The options that change in each repetition of the search. Blocking and elimination make up for
/// what preparation did to the formulas, and the rest keeps to what the checker can follow.
const REPETITIONS: [&str; 4] = [
    "",
    "blocked=on eliminate=on strict_rewriting=on back_rewrite=on",
    "blocked=on strict_rewriting=on back_rewrite=on complete_selection=on resolve_definitions=off \
     ac=off ground_join=off connected=off max_size=0 in_context=off skip_guards=off superposition=all",
    "strict_rewriting=on back_rewrite=on complete_selection=on resolve_definitions=off ac=off \
     ground_join=off connected=off max_size=0 in_context=off skip_guards=off superposition=all selection=maximal",
];

/// An amount of work: so many units, and so many times what the saturation took.
struct Allowance {
    units: u64,
    factor: u64,
}

const FOR_REPETITION: Allowance = Allowance { units: 50, factor: 3 };
const FOR_CHECK: Allowance = Allowance { units: 10_000, factor: 100 };

impl Allowance {
    fn ticks(&self, spent: u64) -> u64 {
        spent.saturating_mul(self.factor).saturating_add(ticks(self.units))
    }
}

impl Worker<'_> {
    /// A model tells a person more than a saturation does about why a conjecture is false. This
    /// runs a slice of the model finder, if the schedule uses that, and returns whether it answered.
    pub(super) fn finds_small_model(&mut self, spent: u64) -> bool {
        let Plan::Schedule(schedule) = &self.race.settings.plan else { return false };
        let slices = schedule.slices(&self.race.features);
        if !self.race.features.goal || !slices.iter().any(|slice| slice.strategy.is_finite()) {
            return false;
        }
        let strategy = MODEL_STRATEGY.parse().expect("it is a strategy");
        let work = (spent / TICKS_PER_UNIT).clamp(*MODEL_UNITS.start(), *MODEL_UNITS.end());
        self.run(&Slice { work, strategy, champion: false }) == Ending::Answered
    }

    /// A checked saturation if one can be had, or else `first`, which took `spent` ticks. If the
    /// checker rejects all that it is shown, there is no answer.
    pub(super) fn certify(
        &self,
        first: Saturation,
        slice: &Slice,
        spent: u64,
    ) -> Result<Saturation, Ending> {
        let (problem, is_clausal) = (self.race.problem, self.race.features.clausal);
        let budget = |ticks| self.budget(ticks, memory_allowance(slice), self.race.search_deadline);
        let check = |saturation: &Saturation| {
            let Saturation { bank, certificate, .. } = saturation;
            check::saturation::check(
                problem,
                bank,
                certificate,
                &mut budget(FOR_CHECK.ticks(spent)),
            )
        };
        let mut is_rejected = false;
        if is_clausal {
            match check(&first) {
                Ok(()) => return Ok(first.checked()),
                Err(Failure::Stopped(_)) => return Ok(first),
                Err(Failure::Invalid(_)) => is_rejected = true,
            }
        }
        let Ok(clausal) = clausal_form(problem, &mut budget(FOR_CHECK.ticks(spent))) else {
            return if is_rejected { Err(Ending::Exhausted) } else { Ok(first) };
        };
        for changes in &REPETITIONS[usize::from(is_clausal)..] {
            let strategy = slice.strategy.saturating_with(changes);
            let budgets = [FOR_CHECK, FOR_REPETITION].map(|it| budget(it.ticks(spent)));
            match search(&clausal, strategy, budgets) {
                Ok(Finding::Saturation(saturation)) => match check(&saturation) {
                    Ok(()) => return Ok(saturation.checked()),
                    Err(Failure::Stopped(_)) => break,
                    Err(Failure::Invalid(_)) => is_rejected = true,
                },
                Ok(Finding::Refutation(_) | Finding::Model(_) | Finding::Interpretation(_)) => {
                    return Err(Ending::Bug("its saturation was refuted".into()));
                }
                Err(Stop::Cancelled) => break,
                Err(Stop::Work | Stop::Memory | Stop::Exhausted) => {}
            }
        }
        if is_rejected { Err(Ending::Exhausted) } else { Ok(first) }
    }
}

/// Prepares all of the problem and searches it, each within its budget.
fn search(
    problem: &Problem,
    mut strategy: Strategy,
    [mut for_preparation, for_search]: [Budget; 2],
) -> Result<Finding, Stop> {
    (strategy.preparation.sine, strategy.preparation.rank_limit) = (false, 0);
    let premises = Premises::new(problem);
    let prepared =
        prepare::prepare(problem, &premises, &strategy.preparation, &mut for_preparation)?;
    strategy.search(&prepared, &mut Context::new(for_search, strategy.run.seed.into()))
}

/// The checker's clauses as a problem.
fn clausal_form(problem: &Problem, budget: &mut Budget) -> Result<Problem, Stop> {
    let mut bank = Bank::over(&problem.bank);
    let clauses = check::saturation::clausify(problem, &mut bank, budget)?;
    let inputs = clauses.into_iter().map(|(index, literals)| {
        let source = &problem.inputs[index];
        let role = if source.role.is_goal() { Role::NegatedConjecture } else { source.role };
        Input::new(&source.name, role, bank.clause_formula(&literals))
    });
    let inputs = inputs.collect();
    Ok(Problem { bank: Arc::new(bank), inputs, ..Problem::default() })
}
