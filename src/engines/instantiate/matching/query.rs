//! E-ground (dis)unification as a join: the one matcher behind `c`, `e` and `m`.
//!
//! CCFV (Barbosa, Fontaine and Reynolds) finds the substitutions under which E entails some
//! literals. Once its syntactic rules are applied (see `quantifier`), every term of a
//! solution is in a class of E. So each subterm becomes a goal "some row says `f(x, y) = z`" over
//! registers. The sides of an equation share a register, and a disequation is a false row.
//!
//! A plan orders the goals, fewest expected rows first. It looks a goal up by its signature when
//! all arguments are known, and otherwise scans the shortest index among the known columns.

use std::ops::ControlFlow;

use smallvec::SmallVec;

use super::database::{Labels, Row, TermDatabase, Timestamp, label};
use super::entailment::Test;
use crate::engines::instantiate::instances::Cost;
use crate::engines::instantiate::quantifier::{Disjunct, Quantifier, Slot};
use crate::smt::{ENode, Operator};

/// Planning is quadratic and a join recurses once for each goal, so larger queries are not made.
const MAX_GOALS: usize = 160;

/// An index into [`Join::registers`]. The two truth values come first, then the slots.
type Register = u32;

fn register(slot: Slot) -> Register {
    slot.0 + 2
}

pub struct Goal {
    pub operator: Operator,
    /// The subterm that the row matches.
    pub slot: Slot,
    /// Whether the subterm is no argument of another goal.
    pub is_top: bool,
    /// The result, then the arguments.
    columns: SmallVec<[Register; 4]>,
}

/// A conjunction of goals over the slots of one quantifier.
pub struct Query {
    pub goals: Vec<Goal>,
    /// By register: operators that its class must hold.
    labels: Vec<Labels>,
    /// By slot. Slots that must be equal share a register.
    registers: Vec<Register>,
}

impl Query {
    /// The query for "E entails that these literals are false, and has these terms".
    pub fn new(quantifier: &Quantifier, refuted: &[Disjunct], terms: &[Slot]) -> Option<Query> {
        if quantifier.slot_count() > 8 * MAX_GOALS {
            return None;
        }
        let mut registers: Vec<_> =
            (0..quantifier.slot_count()).map(Slot::new).map(register).collect();
        let mut tops = terms.to_vec();
        for &literal in refuted {
            match quantifier.sides(literal) {
                Some(sides) if !literal.positive => {
                    let [kept, dropped] = sides.map(|side| registers[side.index()]);
                    registers.iter_mut().filter(|old| **old == dropped).for_each(|old| *old = kept);
                    tops.extend(sides);
                }
                _ => tops.push(literal.atom),
            }
        }
        let below = quantifier.below(tops);
        let mut labels = vec![0; quantifier.slot_count() + 2];
        let needed = quantifier.applications().filter(|(slot, _)| below[slot.index()]);
        let mut is_argument = vec![false; quantifier.slot_count()];
        for arg in needed.clone().flat_map(|(_, subterm)| &subterm.args) {
            is_argument[arg.index()] = true;
        }
        let mut goals = Vec::new();
        for (slot, subterm) in needed {
            let args = subterm.args.iter().map(|arg| registers[arg.index()]);
            let mut add = |result| {
                let columns = [result].into_iter().chain(args.clone()).collect();
                goals.push(Goal {
                    operator: subterm.operator,
                    slot,
                    is_top: !is_argument[slot.index()],
                    columns,
                });
            };
            let mut literals = refuted.iter().filter(|literal| literal.atom == slot).peekable();
            if literals.peek().is_none() {
                add(registers[slot.index()]);
                labels[registers[slot.index()] as usize] |= label(subterm.operator);
            }
            literals.for_each(|literal| add(ENode::truth(!literal.positive).0));
        }
        (goals.len() <= MAX_GOALS).then_some(Query { goals, labels, registers })
    }

    /// A goal and a column of it that has the class of a slot.
    pub fn source_of(&self, slot: Slot) -> Option<(usize, usize)> {
        let wanted = self.registers[slot.index()];
        self.goals.iter().enumerate().find_map(|(index, goal)| {
            Some((index, goal.columns.iter().position(|&column| column == wanted)?))
        })
    }

    /// The truth value that a row needs to match a goal, if the goal asks for one.
    pub fn truth_needed(&self, goal: usize) -> Option<ENode> {
        Some(ENode(self.goals[goal].columns[0])).filter(|&result| result <= ENode::FALSE)
    }

    /// For the arguments of a goal that are no variables: the column, and the labels it needs.
    pub fn labels_needed(&self, goal: usize) -> impl Iterator<Item = (usize, Labels)> {
        let labels = self.goals[goal].columns.iter().map(|&column| self.labels[column as usize]);
        labels.enumerate().skip(1).filter(|&(_, labels)| labels != 0)
    }

    /// Orders the goals by the present sizes of the indexes, starting with `seed` if there is one.
    pub fn plan(&self, database: &TermDatabase, seed: Option<usize>) -> Plan {
        let mut known = vec![false; self.labels.len()];
        known[..2].fill(true);
        let mut waiting: Vec<usize> = (0..self.goals.len()).collect();
        let mut steps = Vec::with_capacity(waiting.len());
        while !waiting.is_empty() {
            let rows =
                |&position: &usize| self.goals[waiting[position]].expected_rows(database, &known);
            let cheapest = || (0..waiting.len()).min_by(|a, b| rows(a).total_cmp(&rows(b)));
            let position = seed.filter(|_| steps.is_empty()).or_else(cheapest).unwrap_or(0);
            let mut step = self.step(waiting.remove(position), &mut known);
            step.has_cost &= !steps.is_empty();
            steps.push(step);
        }
        Plan { steps, registers: self.labels.len() }
    }

    /// Makes a plan test each of the `others` as soon as it can, if a scan is still to come then.
    pub fn add_tests(
        &self,
        plan: &mut Plan,
        quantifier: &Quantifier,
        others: impl Iterator<Item = Disjunct>,
    ) {
        let Some(last_scan) =
            plan.steps.iter().rposition(|step| !step.is_lookup).filter(|&last| last > 0)
        else {
            return;
        };
        for literal in others {
            let test = Test::new(quantifier, literal, &self.registers);
            let binder = |&(_, register): &(Slot, Register)| {
                let binds = |step: &Step| step.cells.iter().any(|cell| cell.register == register);
                plan.steps.iter().position(binds).unwrap_or(usize::MAX)
            };
            let ready = test.variables.iter().map(binder).max().unwrap_or(0);
            if ready < last_scan {
                plan.steps[ready].tests.push(test);
            }
        }
    }

    fn step(&self, index: usize, known: &mut [bool]) -> Step {
        let goal = &self.goals[index];
        let was_known = |column: &Register| known[*column as usize];
        let keys = (0..).zip(&goal.columns).filter(|(_, column)| was_known(column));
        let keys = keys.map(|(position, _)| position).collect();
        let is_lookup = goal.columns[1..].iter().all(was_known);
        let cell = |&register: &Register| Cell {
            register,
            binds: !std::mem::replace(&mut known[register as usize], true),
            labels: self.labels[register as usize],
        };
        let cells = goal.columns.iter().map(cell).collect();
        Step {
            goal: index,
            operator: goal.operator,
            cells,
            keys,
            is_lookup,
            has_cost: goal.is_top,
            tests: Vec::new(),
        }
    }
}

impl Goal {
    fn expected_rows(&self, database: &TermDatabase, known: &[bool]) -> f32 {
        let is_known = |column: usize| known[self.columns[column] as usize];
        if (1..self.columns.len()).all(is_known) {
            // A lookup cannot branch, and with a known result it is likely to fail.
            return if is_known(0) { 0.0 } else { 0.5 };
        }
        let all = database.rows(self.operator).len() as f32;
        let keys = (0..self.columns.len()).filter(|&column| is_known(column));
        let fewest =
            keys.clone().map(|column| database.fanout(self.operator, column)).fold(all, f32::min);
        // A goal that shares no term with the earlier ones multiplies the rows without filtering.
        let linked = keys.filter(|&column| self.columns[column] > ENode::FALSE.0).count();
        (fewest + 1.0) * if linked == 0 { 4.0 } else { 1.0 / linked as f32 }
    }
}

#[derive(Clone, Copy)]
struct Cell {
    register: Register,
    /// Whether the row gives the register its class; otherwise the two must agree.
    binds: bool,
    labels: Labels,
}

struct Step {
    goal: usize,
    operator: Operator,
    cells: SmallVec<[Cell; 4]>,
    /// The columns that are known before the step.
    keys: SmallVec<[u32; 4]>,
    is_lookup: bool,
    /// Whether the row's cost counts towards the [`Band`].
    has_cost: bool,
    tests: Vec<Test>,
}

pub struct Plan {
    steps: Vec<Step>,
    registers: usize,
}

/// Bounds on the total cost of the rows that a join adds to its first. Most solutions of a large
/// join are too costly ever to be used, so it is run for one band of costs after another.
#[derive(Clone, Copy)]
pub struct Band {
    pub least: Cost,
    pub most: Cost,
    /// The least cost that the join has refused as too high.
    pub beyond: Option<Cost>,
}

impl Default for Band {
    fn default() -> Self {
        Self { least: 0, most: Cost::MAX, beyond: None }
    }
}

/// The state of a backtracking join. One is reused for many.
#[derive(Default)]
pub struct Join {
    registers: Vec<ENode>,
    /// By goal: the row that it has matched.
    pub rows: Vec<Row>,
    /// Only rows within it are used.
    pub timestamp: Timestamp,
    pub band: Band,
    /// The rows by which tests have cut branches off, for the caller to drain.
    pub masks: Vec<Row>,
    values: Vec<ENode>,
    /// The seed, and its goal. No earlier goal may use it, or a match would be found twice.
    seed: Option<(Row, usize)>,
    pub ticks: u64,
    /// A join gives up when `ticks` passes this.
    pub tick_limit: u64,
}

impl Join {
    /// Calls `found` on each solution; with a `seed`, on those where the plan's first goal is the
    /// first to match that row. Breaks if `found` does or the ticks run out.
    pub fn run(
        &mut self,
        database: &TermDatabase,
        plan: &Plan,
        seed: Option<Row>,
        found: &mut impl FnMut(&mut Join) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        if self.registers.len() < plan.registers || self.rows.len() < plan.steps.len() {
            self.registers =
                (0..plan.registers.max(self.registers.len())).map(ENode::new).collect();
            self.values.resize(self.registers.len(), ENode::NONE);
            self.rows.resize(plan.steps.len().max(self.rows.len()), Row(0));
        }
        self.seed = seed.map(|row| (row, plan.steps[0].goal));
        match seed {
            Some(row) => self.try_row(database, &plan.steps, row, 0, found),
            None => self.solve(database, &plan.steps, 0, found),
        }
    }

    fn solve(
        &mut self,
        database: &TermDatabase,
        steps: &[Step],
        cost: Cost,
        found: &mut impl FnMut(&mut Join) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        if self.ticks > self.tick_limit {
            return ControlFlow::Break(());
        }
        let Some(step) = steps.first() else {
            return if cost < self.band.least { ControlFlow::Continue(()) } else { found(self) };
        };
        let class = |cell: &Cell| self.registers[cell.register as usize];
        if step.is_lookup {
            let row = database.find(step.operator, step.cells[1..].iter().map(class));
            self.ticks += 2;
            return match row {
                Some(row) => self.try_row(database, steps, row, cost, found),
                None => ControlFlow::Continue(()),
            };
        }
        let mut rows = database.rows(step.operator);
        for &key in step.keys.iter().rev() {
            if rows.len() > 2 {
                let index = database.rows_with(
                    step.operator,
                    key as usize,
                    class(&step.cells[key as usize]),
                );
                rows = if index.len() < rows.len() { index } else { rows };
            }
        }
        self.ticks += 1 + 2 * step.keys.len() as u64;
        rows.iter().try_for_each(|&row| self.try_row(database, steps, row, cost, found))
    }

    #[inline]
    fn try_row(
        &mut self,
        database: &TermDatabase,
        steps: &[Step],
        row: Row,
        mut cost: Cost,
        found: &mut impl FnMut(&mut Join) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        self.ticks += 1;
        let step = &steps[0];
        let is_repeat = self.seed.is_some_and(|(seed, goal)| row == seed && step.goal < goal);
        if is_repeat || !database.is_within(row, self.timestamp) {
            return ControlFlow::Continue(());
        }
        for (cell, &class) in step.cells.iter().zip(database.columns(row, step.cells.len())) {
            let register = &mut self.registers[cell.register as usize];
            if cell.binds
                && (cell.labels == 0 || database.labels(class) & cell.labels == cell.labels)
            {
                *register = class;
            } else if cell.binds || *register != class {
                return ControlFlow::Continue(());
            }
        }
        if step.has_cost {
            cost += database.reported_cost(row);
            if cost > self.band.most {
                self.band.beyond = Some(self.band.beyond.map_or(cost, |beyond| beyond.min(cost)));
                return ControlFlow::Continue(());
            }
        }
        for test in &step.tests {
            self.ticks += test.ticks();
            if test.is_true(database, &self.registers, &mut self.values) {
                self.masks.extend(test.reason(database, &self.values));
                return ControlFlow::Continue(());
            }
        }
        self.rows[step.goal] = row;
        self.solve(database, &steps[1..], cost, found)
    }
}
