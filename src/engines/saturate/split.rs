//! AVATAR (Voronkov): a SAT solver chooses among the components of clauses.
//!
//! A clause whose literals fall into groups with no common variable becomes a propositional clause
//! over names for the groups. A component is switched on only when such a clause needs it, and stays
//! on while the solver's model has it true. Whatever is derived from it carries it as an assumption,
//! and is retired when it is switched off. What it helped to simplify away is then made again.
//!
//! Invariant, after [`Splitter::update`]: each split clause has an assumption that is off or a
//! component that is on, and is on the watch list of that one.

use rustc_hash::{FxHashMap, FxHashSet};

use super::clause::{Assumptions, ClauseId, Lineage, Source};
use super::flat::{self, Cell, Overflow};
use super::order::Order;
use super::simplify::{Canonical, Draft};
use super::store::{State, Store};
use crate::runtime::budget::{Budget, Stop};
use crate::sat::{self, Answer, Lit, NoTheory, Solver};

#[derive(Default)]
pub struct Component {
    /// Empty for the negation of a component with variables, which is never switched on.
    pub cells: Box<[Cell]>,
    pub lineage: Lineage,
    pub is_on: bool,
    dependents: Vec<ClauseId>,
    suspended: Vec<Source>,
    watchers: Vec<u32>,
}

/// A clause that the solver knows, as the names of its [`components`], in order.
pub struct Split {
    pub clause: ClauseId,
    pub names: Assumptions,
}

pub struct Splitter {
    pub solver: Solver,
    /// By propositional literal.
    components: Vec<Component>,
    /// A ground literal is stored with a positive sign, and shares a variable with its complement.
    names: FxHashMap<Box<[Cell]>, sat::Var>,
    /// By the tag of the propositional clause.
    pub splits: Vec<Split>,
    known: FxHashSet<(Assumptions, Assumptions)>,
    /// Split clauses for which the invariant may not hold.
    unsettled: Vec<u32>,
    solved: usize,
    canonical: Canonical,
}

impl Splitter {
    pub fn new() -> Self {
        let solver =
            Solver::new(sat::Config { mode: sat::Mode::Focused, ..sat::Config::default() });
        Self {
            solver,
            components: Vec::new(),
            names: FxHashMap::default(),
            splits: Vec::new(),
            known: FxHashSet::default(),
            unsettled: Vec::new(),
            solved: 0,
            canonical: Canonical::default(),
        }
    }

    pub fn component(&self, name: Lit) -> &Component {
        &self.components[name.index()]
    }

    /// The name of a clause in canonical form, if it has been a component.
    pub fn find(&self, cells: &[Cell]) -> Option<Lit> {
        if !is_negative_ground(cells) {
            return self.names.get(cells).map(|variable| variable.lit(true));
        }
        self.names.get(&*complement(cells)).map(|variable| variable.lit(false))
    }

    /// Names the parts of a draft.
    pub fn name_all(
        &mut self,
        parts: &[Vec<Cell>],
        lineage: Lineage,
        order: &mut Order,
    ) -> Result<Assumptions, Overflow> {
        let name = |part: &Vec<Cell>| {
            let cells = self.canonical.of(part, order)?;
            let name = self.find(&cells).unwrap_or_else(|| self.add_component(cells, lineage));
            let known = &mut self.components[name.index()].lineage;
            known.goal |= lineage.goal;
            known.distance = known.distance.min(lineage.distance);
            Ok(name)
        };
        parts.iter().map(name).collect()
    }

    fn add_component(&mut self, cells: Box<[Cell]>, lineage: Lineage) -> Lit {
        let variable = self.solver.new_var();
        let is_negative = is_negative_ground(&cells);
        let opposite = if flat::is_ground(&cells) { complement(&cells) } else { Box::default() };
        let pair = if is_negative { [opposite, cells] } else { [cells, opposite] };
        self.names.insert(pair[0].clone(), variable);
        self.components.extend(pair.map(|cells| Component {
            cells,
            lineage,
            ..Component::default()
        }));
        variable.lit(!is_negative)
    }

    /// Whether the solver lacks the clause that the draft's assumptions imply one of `names`.
    pub fn is_new(&mut self, draft: &Draft, names: &Assumptions) -> bool {
        let mut sorted = names.clone();
        sorted.sort_unstable();
        !names.iter().any(|name| draft.assumptions.contains(name))
            && self.known.insert((draft.assumptions.clone(), sorted))
    }

    /// Tells the solver of a clause. One with several components is from now on represented by them.
    pub fn add(&mut self, clause: ClauseId, names: Assumptions, store: &Store) {
        let tag = self.splits.len() as u32;
        let conditions = store[clause].assumptions.iter().map(|&assumption| !assumption);
        self.solver.add_clause(&conditions.chain(names.iter().copied()).collect::<Vec<_>>(), tag);
        if names.len() > 1 {
            self.unsettled.push(tag);
        }
        self.splits.push(Split { clause, names });
    }

    pub fn add_dependent(&mut self, id: ClauseId, assumptions: &[Lit]) {
        assumptions.iter().for_each(|name| self.components[name.index()].dependents.push(id));
    }

    /// Arranges for `source` to come back when one of the conditions is switched off.
    pub fn suspend(&mut self, source: Source, conditions: &[Lit]) {
        for &name in conditions.iter().filter(|&&name| !self.solver.trail().is_fixed(name)) {
            self.components[name.index()].suspended.push(source);
        }
    }

    /// Forgets the clauses and inferences that can never matter again.
    pub fn purge(&mut self, store: &Store) {
        for component in &mut self.components {
            component.dependents.retain(|&id| store.state(id) != State::Retired);
            component.suspended.retain(|&source| store.is_current(source));
        }
    }

    /// Follows the solver to a model of the clauses added since the last call. It retires what rests
    /// on components that go off, and lists the clauses to make.
    pub fn update(
        &mut self,
        store: &mut Store,
        pending: &mut Vec<Source>,
        budget: &mut Budget,
    ) -> Result<Answer, Stop> {
        if std::mem::replace(&mut self.solved, self.splits.len()) == self.splits.len() {
            return Ok(Answer::Sat);
        }
        if self.solver.solve(&mut NoTheory, &[], budget)? == Answer::Unsat {
            return Ok(Answer::Unsat);
        }
        for assigned in self.solver.newly_assigned().to_vec() {
            let component = &mut self.components[(!assigned).index()];
            if component.is_on && self.solver.trail().is_true(assigned) {
                component.is_on = false;
                budget.charge(5 + component.dependents.len() as u64);
                component.dependents.drain(..).for_each(|id| store.set_state(id, State::Retired));
                pending.append(&mut component.suspended);
                self.unsettled.append(&mut component.watchers);
            }
        }
        while let Some(tag) = self.unsettled.pop() {
            budget.charge(4);
            let watched = self.settle(tag, store, pending);
            self.components[watched.index()].watchers.push(tag);
        }
        Ok(Answer::Sat)
    }

    /// Restores the invariant for one split clause, and returns the component to watch.
    fn settle(&mut self, tag: u32, store: &Store, pending: &mut Vec<Source>) -> Lit {
        let Split { clause, names } = &self.splits[tag as usize];
        let is_on = |name: &&Lit| self.component(**name).is_on;
        let missing = || store[*clause].assumptions.iter().find(|name| !is_on(name));
        if let Some(&name) = names.iter().find(is_on).or_else(missing) {
            return name;
        }
        let chosen = names.iter().copied().find(|&name| self.solver.trail().is_true(name));
        let chosen = chosen.expect("the model satisfies the clause, and its assumptions are true");
        let component = &mut self.components[chosen.index()];
        component.is_on = true;
        self.unsettled.append(&mut component.watchers);
        pending.push(Source::Component(chosen));
        chosen
    }
}

fn is_negative_ground(cells: &[Cell]) -> bool {
    flat::is_unit(cells) && !cells[0].is_positive() && flat::is_ground(cells)
}

fn complement(literal: &[Cell]) -> Box<[Cell]> {
    let mut cells: Box<[Cell]> = literal.into();
    cells[0] = cells[0].negated();
    cells
}

/// The groups of literals that are connected by variables, or `None` if there is just one.
pub fn components(clause: &[Cell]) -> Option<Vec<Vec<Cell>>> {
    if flat::is_unit(clause) {
        return None;
    }
    // Variables share a bit only in huge clauses, where that merely joins some groups.
    let variables = |literal: &[Cell]| {
        let variables = literal.iter().filter(|cell| cell.is_variable());
        variables.fold(0u128, |set, variable| set | 1 << (variable.code() % 128))
    };
    let mut groups: smallvec::SmallVec<[u128; 8]> = smallvec::SmallVec::new();
    for mut set in flat::literals(clause).map(variables) {
        groups.retain(|group| {
            let is_apart = *group & set == 0;
            set |= if is_apart { 0 } else { *group };
            is_apart
        });
        groups.push(set);
    }
    (groups.len() > 1).then(|| {
        let ground = flat::literals(clause).filter(|literal| flat::is_ground(literal));
        let open = groups.iter().filter(|&&group| group != 0).map(|group| {
            let members = flat::literals(clause).filter(|literal| variables(literal) & group != 0);
            members.flatten().copied().collect()
        });
        ground.map(<[Cell]>::to_vec).chain(open).collect()
    })
}
