//! The given-clause loop.
//!
//! Invariant: every inference between active clauses has been drawn, is pending, or is redundant.
//! Each round makes the pending clauses, simplifies and queues them, and then activates one.

use super::active::{Active, Sites};
use super::backward::Occurrences;
use super::calculus::{Calculus, Inference};

use super::flat::{self, Overflow};
use super::guide::{Examples, Features};
use super::input::{self, Input};
use super::options::{Limit, Loop, Options, Splitting, Support};
use super::order::Order;
use super::passive::Passive;
use super::priority::{Priorities, Rater};
use super::select::select;
use super::signature::Signature;
use super::simplify::{Canonical, Draft, Scope, Simplifier, Verdict};
use super::split::{self, Splitter};
use super::store::{Assumptions, Clause, ClauseId, Source, State, Store};
use crate::budget::{Budget, Stop};
use crate::logic::Bank;
use crate::prepare::Prepared;
use crate::sat::Answer;
use crate::search::{Completeness, Context, Saturation};

/// The parts count their work in steps, such as one node of an index.
const TICKS_PER_STEP: u64 = 2;

pub enum End {
    /// By this empty clause, or else by the SAT solver.
    Refuted(Option<ClauseId>),
    Saturated,
}

#[derive(Default)]
struct Counts {
    generated: u64,
    selected: u64,
    activated: u64,
}

/// When the next chores are due.
#[derive(Default)]
struct Chores {
    /// The ticks spent, and the clauses selected, when the limits were last set.
    limited_at: (u64, u64),
    /// The clauses that were left after the last collection.
    stored: usize,
}

pub struct Saturator<'a> {
    options: &'a Options,
    pub signature: Signature,
    pub inputs: Vec<Input>,
    pub order: Order,
    pub store: Store,
    pub splitter: Splitter,
    pub examples: Option<Examples>,
    calculus: Calculus,
    simplifier: Simplifier,
    occurrences: Occurrences,
    active: Active,
    rater: Rater,
    passive: Passive,
    canonical: Canonical,
    completeness: Completeness,
    /// The clauses still to make, last first.
    pending: Vec<Source>,
    draft: Draft,
    /// An empty clause that the loop has not acted on yet.
    empty: Option<ClauseId>,
    counts: Counts,
    chores: Chores,
    work: u64,
}

impl<'a> Saturator<'a> {
    pub fn new(
        prepared: &Prepared,
        options: &'a Options,
        context: &mut Context,
    ) -> Result<Self, Stop> {
        let mut completeness = prepared.completeness.clone();
        let (signature, mut inputs) =
            input::import(prepared, options, &mut completeness, &mut context.budget)?;
        if options.shuffle {
            context.random.shuffle(&mut inputs);
        }
        let has_equations = inputs.iter().any(Input::has_positive_equation);
        let rater = Rater::new(&signature, &inputs, options, context.random.fork());
        Ok(Self {
            options,
            order: Order::new(&signature, options, &mut context.random),
            store: Store::default(),
            splitter: Splitter::new(),
            examples: options.examples.then(Examples::default),
            calculus: Calculus::default(),
            simplifier: Simplifier::new(&signature, options),
            occurrences: Occurrences::new(&signature, options, has_equations),
            active: Active::new(has_equations),
            passive: Passive::new(rater.shares()),
            rater,
            canonical: Canonical::default(),
            completeness,
            pending: (0..inputs.len() as u32).rev().map(Source::Input).collect(),
            draft: Draft::default(),
            empty: None,
            counts: Counts::default(),
            chores: Chores::default(),
            work: 0,
            signature,
            inputs,
        })
    }

    pub fn run(&mut self, budget: &mut Budget) -> Result<End, Stop> {
        if self.options.support != Support::Off
            && self.inputs.iter().any(|input| input.lineage.goal)
        {
            self.set_axioms_aside(budget)?;
        }
        loop {
            if let Some(end) = self.make_pending(budget)? {
                return Ok(end);
            }
            self.do_chores(budget);
            let Some((id, tries)) = self.passive.pop(&self.store) else {
                return Ok(End::Saturated);
            };
            self.work += 15 * tries;
            self.counts.selected += 1;

            let result = self.take_up(id);
            self.note_overflow(result);
            budget.spend(self.take_work())?;
        }
    }

    /// Makes the axioms active without drawing the inferences between them.
    fn set_axioms_aside(&mut self, budget: &mut Budget) -> Result<(), Stop> {
        self.completeness.lose();
        for source in std::mem::take(&mut self.pending) {
            self.build(source).expect("an input clause fits");
            if self.draft.lineage.goal
                || self.draft.lineage.distance == 0
                || self.draft.cells.is_empty()
            {
                self.pending.push(source);
            } else if let Ok(id) = self.file(source, State::Passive) {
                let all = flat::parts(&self.store[id].cells).map(|(at, _)| at).collect();
                let selected =
                    if self.options.support == Support::All { all } else { self.select(id) };
                self.index(id, &selected);
            }
            budget.spend(self.take_work())?;
        }
        Ok(())
    }

    fn make_pending(&mut self, budget: &mut Budget) -> Result<Option<End>, Stop> {
        loop {
            // A contradiction under assumptions makes much of what is pending obsolete.
            let empty = self.empty.take();
            if empty.is_some_and(|empty| self.store[empty].assumptions.is_empty()) {
                return Ok(Some(End::Refuted(empty)));
            }
            if (empty.is_some() || self.pending.is_empty())
                && self.splitter.update(&mut self.store, &mut self.pending, budget)?
                    == Answer::Unsat
            {
                return Ok(Some(End::Refuted(None)));
            }
            let Some(source) = self.pending.pop() else { return Ok(None) };
            let result = self.make(source);
            self.note_overflow(result);
            budget.spend(self.take_work())?;
        }
    }

    fn make(&mut self, source: Source) -> Result<(), Overflow> {
        self.work += 1;
        if !source.is_current(&self.store) || !self.build(source)? {
            return Ok(());
        }
        self.counts.generated += 1;
        if self.options.limit == Limit::Early
            && self.passive.is_limited()
            && self.rate(source).is_none()
        {
            return Ok(());
        }
        let verdict = self.simplify(false)?;
        self.supersede(source);
        if verdict == Verdict::Keep {
            self.keep(source)?;
        }
        Ok(())
    }

    /// Fills the draft, or returns false if the source yields no clause.
    fn build(&mut self, source: Source) -> Result<bool, Overflow> {
        let draft = &mut self.draft;
        draft.clear();
        match source {
            Source::Input(index) => {
                let input = &self.inputs[index as usize];
                draft.cells.extend_from_slice(&input.cells);
                draft.lineage = input.lineage;
            }
            Source::Copy(id) => draft.copy(id, &self.store[id]),
            Source::Component(name) => {
                let component = self.splitter.component(name);
                draft.cells.extend_from_slice(&component.cells);
                draft.assumptions.push(name);
                draft.lineage = component.lineage;
                return Ok(component.is_on);
            }
            Source::Inference(inference @ Inference { first, second, .. }) => {
                let (left, right) = (&self.store[first.clause], &self.store[second.clause]);
                draft
                    .assumptions
                    .extend(left.assumptions.iter().chain(&right.assumptions).copied());
                draft.assumptions.sort_unstable();
                draft.assumptions.dedup();
                draft.lineage = left.lineage.child(right.lineage);
                let premises = [&*left.cells, &*right.cells];
                return self.calculus.conclude(
                    inference,
                    premises,
                    &mut self.order,
                    &mut draft.cells,
                );
            }
        }
        Ok(true)
    }

    /// The draft's priorities, or `None` if it is dropped because its turn would never come.
    fn rate(&mut self, source: Source) -> Option<(Priorities, Option<Features>)> {
        let features = self.rater.features(&self.draft, source, &self.store);
        let priorities = self.rater.rate(&self.draft, features.as_ref());
        let may_drop = matches!(source, Source::Inference(_)) && !self.draft.cells.is_empty();
        if may_drop && !self.passive.is_within_reach(&priorities) {
            self.completeness.lose();
            return None;
        }
        Some((priorities, features))
    }

    fn simplify(&mut self, thorough: bool) -> Result<Verdict, Overflow> {
        let Self { store, signature, order, completeness, .. } = self;
        let scope = &mut Scope { store, signature, order, completeness };
        self.simplifier.simplify(&mut self.draft, scope, thorough)
    }

    /// The simplified draft stands in for its source, for good or under the draft's conditions.
    fn supersede(&mut self, source: Source) {
        self.splitter.suspend(source, &self.draft.conditions);
        if let Source::Copy(original) = source {
            let for_good = self.draft.conditions.is_empty();
            self.store
                .set_state(original, if for_good { State::Retired } else { State::Suspended });
        }
    }

    /// Splits the draft or queues it.
    fn keep(&mut self, source: Source) -> Result<(), Overflow> {
        let Some((priorities, features)) = self.rate(source) else { return Ok(()) };
        if self.split(source, Splitting::Early)? {
            return Ok(());
        }
        let is_eager = match self.options.simplifiers {
            Loop::Discount => false,
            Loop::Units => flat::is_unit(&self.draft.cells),
            Loop::Otter => true,
        };
        let id = match source {
            Source::Inference(inference) if !is_eager => self.store.defer(inference),
            _ => self.file_and_name(source)?,
        };
        if is_eager {
            self.start_simplifying(id, State::Eager);
        }
        self.work += 5;
        self.passive.push(id, &priorities);
        if let Some((examples, features)) = self.examples.as_mut().zip(features) {
            examples.queue(id, features);
        }
        Ok(())
    }

    /// Files the draft as passive. If it has been a component, the solver hears when that holds.
    fn file_and_name(&mut self, source: Source) -> Result<ClauseId, Overflow> {
        let id = self.file(source, State::Passive)?;
        if let Some(name) = self.splitter.find(&self.store[id].cells) {
            let names = Assumptions::from_elem(name, 1);
            if self.splitter.is_news(&self.draft, &names) {
                self.splitter.add(id, names, &self.store);
            }
        }
        Ok(id)
    }

    /// Hands the draft to the splitter if it is empty, or has several components at the right moment.
    /// Returns whether it did.
    fn split(&mut self, source: Source, now: Splitting) -> Result<bool, Overflow> {
        let mut names = Assumptions::new();
        if !self.draft.cells.is_empty() {
            self.work += self.draft.cells.len() as u64 / 8;
            let is_due = self.options.split == now || self.options.split == Splitting::Early;
            if !is_due || split::components(&self.draft.cells).is_none() {
                return Ok(false);
            }
            self.work += 40 + 3 * self.draft.cells.len() as u64;
            let cells = self.canonical.of(&self.draft.cells, &mut self.order)?;
            let Some(parts) = split::components(&cells) else { return Ok(false) };
            names = self.splitter.name_all(&parts, self.draft.lineage, &mut self.order)?;
            if !self.splitter.is_news(&self.draft, &names) {
                return Ok(true);
            }
        }
        let id = self.file(source, State::Retired)?;
        if names.is_empty() {
            self.empty = Some(id);
        }
        self.splitter.add(id, names, &self.store);
        Ok(true)
    }

    /// Puts the draft into the store.
    fn file(&mut self, source: Source, state: State) -> Result<ClauseId, Overflow> {
        let Draft { cells, edits, assumptions, lineage, .. } = &self.draft;
        self.work += 15 + cells.len() as u64 / 2;
        let cells = self.canonical.of(cells, &mut self.order)?;
        let (edits, assumptions) = (edits[..].into(), assumptions.clone());
        let id =
            self.store.add(Clause { cells, assumptions, lineage: *lineage, source, edits }, state);
        self.splitter.add_dependent(id, &self.draft.assumptions);
        Ok(id)
    }

    /// Brings the selected entry up to date, and activates it if a clause is left.
    fn take_up(&mut self, entry: ClauseId) -> Result<(), Overflow> {
        let deferred = self.store.take_deferred(entry).map(Source::Inference);
        let source = deferred.unwrap_or(Source::Copy(entry));
        self.note_selection(entry, entry);
        // An orphan is the conclusion of a clause that has become redundant.
        let is_orphan = deferred.is_some_and(|source| !source.is_current(&self.store));
        if is_orphan || !self.build(source)? {
            return Ok(());
        }
        let verdict =
            self.simplify(true).inspect_err(|_| self.store.set_state(entry, State::Retired))?;
        let is_unchanged =
            deferred.is_none() && verdict == Verdict::Keep && self.draft.edits.is_empty();
        if !is_unchanged {
            self.supersede(source);
        }
        if verdict == Verdict::Redundant {
            return Ok(());
        }
        let next = ClauseId::new(self.store.count());
        if self.split(source, Splitting::Late)? {
            if is_unchanged {
                self.store.set_state(entry, State::Retired);
            }
            self.note_selection(
                entry,
                if self.store.count() > next.index() { next } else { entry },
            );
            return Ok(());
        }
        let id = if is_unchanged { entry } else { self.file_and_name(source)? };
        self.note_selection(entry, id);
        if self.is_ground_joinable(id) {
            self.completeness.lose();
            self.start_simplifying(id, State::Lemma);
        } else {
            self.activate(id);
        }
        Ok(())
    }

    fn note_selection(&mut self, entry: ClauseId, clause: ClauseId) {
        self.examples.iter_mut().for_each(|examples| examples.select(entry, clause));
    }

    /// Simplifies an active clause again. If that changes it, the result has to wait its turn.
    fn revise(&mut self, id: ClauseId) -> Result<(), Overflow> {
        self.draft.copy(id, &self.store[id]);
        let verdict =
            self.simplify(true).inspect_err(|_| self.store.set_state(id, State::Retired))?;
        if verdict == Verdict::Keep && self.draft.edits.is_empty() {
            return Ok(());
        }
        self.supersede(Source::Copy(id));
        if verdict == Verdict::Keep {
            self.keep(Source::Copy(id))?;
        }
        Ok(())
    }

    fn is_ground_joinable(&mut self, id: ClauseId) -> bool {
        let Self { store, signature, order, completeness, .. } = self;
        self.options.ground_join
            && flat::is_unit_equation(&store[id].cells)
            && self
                .simplifier
                .is_ground_joinable(id, &mut Scope { store, signature, order, completeness })
    }

    fn activate(&mut self, id: ClauseId) {
        self.counts.activated += 1;
        let victims = self.occurrences.victims(id, &self.store, &mut self.order);
        let selected = self.select(id);
        let sites = self.index(id, &selected);
        for victim in victims {
            let result = self.revise(victim);
            self.note_overflow(result);
        }
        let mut inferences = Vec::new();
        self.active.inferences(id, &sites, (&self.store, &self.signature), &mut inferences);
        self.work += inferences.len() as u64;
        self.rater.note_activation(&self.store[id].cells, inferences.len());
        self.pending.extend(inferences.into_iter().rev().map(Source::Inference));
    }

    fn select(&mut self, id: ClauseId) -> Vec<usize> {
        let clause = &self.store[id].cells;
        let partners = |literal, order: &mut Order| {
            self.active.count_partners(clause, &Sites::of(id, clause, &[literal], false, order))
        };
        let (selected, is_complete) = select(clause, self.options, &mut self.order, partners);
        if !is_complete {
            self.completeness.lose();
        }
        selected
    }

    /// Makes a clause active, without drawing its inferences.
    fn index(&mut self, id: ClauseId, selected: &[usize]) -> Sites {
        self.start_simplifying(id, State::Active);
        let clause = &self.store[id].cells;
        self.work += 60 + 2 * clause.len() as u64;
        let rivalled = selected.len() > 1 && self.options.support != Support::All;
        let mut sites = Sites::of(id, clause, selected, rivalled, &mut self.order);
        if self.options.extensionality {
            sites.add_extensionality(id, clause);
        }
        self.active.insert(clause, &sites);
        self.occurrences.insert(id, clause);
        sites
    }

    fn start_simplifying(&mut self, id: ClauseId, state: State) {
        if !self.store.state(id).simplifies() {
            self.simplifier.insert(id, &self.store[id].cells, &mut self.order);
        }
        self.store.set_state(id, state);
    }

    fn do_chores(&mut self, budget: &Budget) {
        let is_cramped = budget.memory_left() < budget.memory_used() / 2
            && self.store.added > self.chores.stored / 8;
        if is_cramped {
            self.limit(self.passive.size() as u64 / 4);
        } else if self.options.limit != Limit::Off {
            self.limit_by_work(budget);
        }
        if self.store.withdrawn > 100 + self.simplifier.size() / 3 {
            self.store.withdrawn = 0;
            self.simplifier.rebuild(&self.store, &mut self.order);
            self.active.purge(&self.store);
            self.occurrences.purge(&self.store);
        }
        if is_cramped || self.store.added > 100_000 + self.chores.stored.max(self.store.count() / 8)
        {
            self.splitter.purge(&self.store);
            self.chores.stored =
                self.store.collect(self.splitter.splits.iter().map(|split| split.clause));
            self.work += (self.store.count() + 4 * self.chores.stored) as u64;
        }
    }

    /// Expects the selections to go on at their recent pace until the budget ends.
    fn limit_by_work(&mut self, budget: &Budget) {
        let (then, selected_then) = self.chores.limited_at;
        let (ticks, selections) = (budget.spent() - then, self.counts.selected - selected_then);
        if ticks > 200_000 + then / 8 && selections >= 20 {
            self.chores.limited_at = (budget.spent(), self.counts.selected);
            self.limit(selections * (budget.ticks_left() / ticks + 1).min(u32::MAX.into()));
        }
    }

    fn limit(&mut self, selections: u64) {
        if self.passive.is_limited() || self.passive.size() as u64 > selections {
            self.work += 3 * self.passive.size() as u64;
            if self.passive.limit(selections, &mut self.store) {
                self.completeness.lose();
            }
        }
    }

    fn note_overflow(&mut self, result: Result<(), Overflow>) {
        if result.is_err() {
            self.work += 1000;
            self.completeness.lose();
        }
    }

    fn take_work(&mut self) -> u64 {
        let counters = [
            &mut self.work,
            &mut self.order.work,
            &mut self.calculus.unifier.work,
            &mut self.rater.work,
        ];
        let own: u64 = counters.map(std::mem::take).iter().sum();
        TICKS_PER_STEP
            * (own
                + self.simplifier.take_work()
                + self.active.take_work()
                + self.occurrences.take_work())
    }

    pub fn report(&self, counters: &mut Vec<(&'static str, u64)>) {
        counters.extend([
            ("generated", self.counts.generated),
            ("kept", self.store.count() as u64),
            ("selected", self.counts.selected),
            ("activated", self.counts.activated),
            ("split", self.splitter.splits.len() as u64),
        ]);
    }

    /// The active clauses, after [`End::Saturated`].
    pub fn saturation(&self, prepared: &Prepared) -> Result<Saturation, Stop> {
        let witness = self.completeness.witness()?;
        let mut bank = Bank::over(&prepared.bank);
        let active = self.store.ids().filter(|&id| self.store.state(id) == State::Active);
        let clauses = active.map(|id| {
            let literals = self.signature.export_clause(&mut bank, &self.store[id].cells);
            bank.clause_formula(&literals)
        });
        let clauses = clauses.collect();
        Ok(Saturation::new(bank, clauses, witness))
    }
}
