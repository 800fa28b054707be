//! The instantiation loop.

use super::conflict::Conflicts;
use super::ematching::EMatching;
use super::enumeration::Enumeration;
use super::expression::{Expression, Technique};
use super::facts::Facts;
use super::ground::Ground;
use super::instances::Support;
use super::options::Options;
use super::quantifier::{self, Quantifier};
use super::round::{Halt, Round};
use super::terms::{Cost, Node, Operator};
use crate::engines::Context;
use crate::evidence::Refutation;
use crate::logic::{Bank, Head, Sort, SymbolKind};
use crate::prepare::Prepared;
use crate::runtime::budget::{Budget, Stop};
use crate::sat::Answer;

pub struct Engine<'a> {
    prepared: &'a Prepared,
    expression: &'a Expression,
    options: &'a Options,
    bank: Bank,
    quantifiers: Vec<Quantifier>,
    inhabitants: Vec<Node>,
    pub ground: Ground,
    facts: Facts,
    strategies: Strategies,
    rounds: u64,
}

/// Each is set up when it is first asked for, which in `c;e;u` may be never.
#[derive(Default)]
struct Strategies {
    conflicts: Option<Conflicts>,
    ematching: Option<EMatching>,
    enumeration: Option<Enumeration>,
    model_based: Option<Enumeration>,
    last_fruitful: Option<Technique>,
    /// By technique.
    instances: [u64; 4],
    ticks: [u64; 4],
}

impl<'a> Engine<'a> {
    pub fn new(
        prepared: &'a Prepared,
        expression: &'a Expression,
        options: &'a Options,
        context: &mut Context,
    ) -> Result<Self, Stop> {
        let mut bank = Bank::over(&prepared.bank);
        let mut quantifiers = quantifier::compile(&mut bank, prepared, &mut context.budget)?;
        if options.shuffle {
            context.random.shuffle(&mut quantifiers);
        }
        // Whatever is nearer to the goal is older, and so is decided, matched and enumerated first.
        quantifiers.sort_by_key(|quantifier| quantifier.distance);
        let mut ground = Ground::new(options);
        let pins_terms = options.clause_terms || expression.uses(Technique::ModelBased);
        for (index, quantifier) in (0..).zip(&quantifiers) {
            let cost = options.goal_cost * quantifier.distance;
            if quantifier.arity() == 0 {
                ground.add(index, quantifier, &[], cost, Support::new());
            } else if pins_terms || quantifier.distance == 0 {
                ground.pin_terms(quantifier, cost);
            }
            context.budget.spend(2 * quantifier.slot_count() as u64)?;
        }
        let inhabitants = inhabit_sorts(&mut bank, &mut ground);
        let facts = Facts::new(Operator::count(bank.symbol_count()));
        let strategies = Strategies::default();
        Ok(Self {
            prepared,
            expression,
            options,
            bank,
            quantifiers,
            inhabitants,
            ground,
            facts,
            strategies,
            rounds: 0,
        })
    }

    /// Finds an assignment for the instances so far, and adds more.
    pub fn round(&mut self, budget: &mut Budget) -> Result<(), Halt> {
        let start = budget.spent();
        if self.ground.solve(budget)? == Answer::Unsat {
            return Err(Halt::Refuted);
        }
        let visible = self.ground.visible(self.options, budget);
        budget.spend(
            self.facts.update(self.ground.graph(), &visible, |node| self.ground.view.cost(node)),
        )?;
        if let Some(conflicts) = &mut self.strategies.conflicts
            && self.strategies.last_fruitful == Some(Technique::Conflicts)
        {
            conflicts.charge(budget.spent() - start);
        }
        self.instantiate(budget)
    }

    /// Asks the strategies until they return instances or have none left.
    fn instantiate(&mut self, budget: &mut Budget) -> Result<(), Halt> {
        self.rounds += 1;
        let growth = self.ground.theory.agenda.len() * self.options.growth as usize / 100;
        let mut round = Round {
            prepared: self.prepared,
            bank: &self.bank,
            quantifiers: &self.quantifiers,
            options: self.options,
            inhabitants: &self.inhabitants,
            facts: &mut self.facts,
            ground: &mut self.ground,
            budget,
            limit: self.options.batch as usize + growth,
            admitted: Default::default(),
            is_unfinished: false,
            is_stuck: false,
            next_cost: Cost::MAX,
            frontier: self.strategies.ematching.as_ref().map_or(0, |each| each.matcher.frontier),
        };
        self.strategies.observe(&mut round);
        while self.expression.run(&mut |technique| self.strategies.run(technique, &mut round))? == 0
        {
            if !std::mem::take(&mut round.is_unfinished) && round.is_stuck {
                return Err(Halt::Stop(Stop::Exhausted));
            }
            round.is_stuck = true;
            round.budget.spend(10)?;
        }
        Ok(())
    }

    pub fn counters(&self) -> impl Iterator<Item = (&'static str, u64)> {
        let Strategies { instances, ticks, .. } = self.strategies;
        let (solver, theory) = (self.ground.solver.statistics, &self.ground.theory);
        let matcher = self.strategies.ematching.as_ref().map(|each| &each.matcher);
        let totals = [
            ("rounds", self.rounds),
            ("instances", theory.instances.all.len() as u64),
            ("agenda", theory.agenda.len() as u64),
            ("terms", theory.graph.terms.len() as u64),
            ("rows", self.facts.live.len() as u64),
            ("matches", matcher.map_or(0, |each| each.matches)),
            ("open_matches", matcher.map_or(0, |each| each.open_matches)),
            ("decisions", solver.decisions),
            ("conflicts", solver.conflicts),
        ];
        let instances =
            ["c_instances", "e_instances", "u_instances", "m_instances"].into_iter().zip(instances);
        totals
            .into_iter()
            .chain(instances)
            .chain(["c_ticks", "e_ticks", "u_ticks", "m_ticks"].into_iter().zip(ticks))
    }

    pub fn into_refutation(self) -> Refutation {
        super::proof::refutation(self.prepared, self.bank, &self.quantifiers, self.ground)
    }
}

/// A visible term of each sort: the oldest there is, or a new constant.
fn inhabit_sorts(bank: &mut Bank, ground: &mut Ground) -> Vec<Node> {
    let terms = &mut ground.theory.graph.terms;
    let mut inhabitants = vec![Node::NONE; bank.sort_count()];
    for node in (0..terms.len()).rev().map(Node::new) {
        if let Head::Symbol(symbol) = terms.operator(node).head() {
            inhabitants[bank.declaration(symbol).result.index()] = node;
        }
    }
    for (sort, inhabitant) in inhabitants.iter_mut().enumerate().skip(1) {
        if *inhabitant == Node::NONE {
            let symbol = bank.fresh_symbol(SymbolKind::Skolem, &[], Sort::new(sort));
            *inhabitant = terms.make(Operator::of(Head::Symbol(symbol)), &[]);
        }
        let pinned = &mut ground.view.pinned;
        pinned.push((*inhabitant, pinned.first().map_or(0, |&(_, cost)| cost)));
    }
    inhabitants
}

impl Strategies {
    fn observe(&mut self, round: &mut Round) {
        let conflicts = self.conflicts.iter_mut().map(|each| &mut each.matcher);
        for matcher in conflicts.chain(self.ematching.iter_mut().map(|each| &mut each.matcher)) {
            matcher.observe(round);
        }
    }

    fn run(&mut self, technique: Technique, round: &mut Round) -> Result<usize, Halt> {
        let start = round.budget.spent();
        round.next_cost = self
            .ematching
            .as_ref()
            .and_then(|each| each.matcher.least_cost())
            .map_or(Cost::MAX, |least| least.max(round.frontier));
        let outcome = self.dispatch(technique, round);
        self.ticks[technique as usize] += round.budget.spent() - start;
        let count = outcome?;
        self.instances[technique as usize] += count as u64;
        if count > 0 {
            self.last_fruitful = Some(technique);
        }
        Ok(count)
    }

    fn dispatch(&mut self, technique: Technique, round: &mut Round) -> Result<usize, Halt> {
        Ok(match technique {
            Technique::Conflicts => {
                ready(&mut self.conflicts, || Conflicts::new(round))?.instantiate(round)?
            }
            Technique::EMatching => {
                ready(&mut self.ematching, || EMatching::new(round))?.instantiate(round)?
            }
            Technique::Enumeration => {
                ready(&mut self.enumeration, || Enumeration::new(round, false))?
                    .instantiate(round)?
            }
            Technique::ModelBased => {
                ready(&mut self.model_based, || Enumeration::new(round, true))?
                    .instantiate(round)?
            }
        })
    }
}

fn ready<T>(slot: &mut Option<T>, make: impl FnOnce() -> Result<T, Stop>) -> Result<&mut T, Stop> {
    match slot {
        Some(made) => Ok(made),
        None => Ok(slot.insert(make()?)),
    }
}
