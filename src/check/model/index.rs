//! The values that an unknown can take if a literal is to hold, read from the model's tables.
//!
//! A list of candidates may have too many values, but never too few.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::partial::Evaluator;
use crate::check::formula::Signed;
use crate::evidence::model::{Branch, DiagramNode, Diagrams};
use crate::logic::{Head, Symbol, Term};
use crate::runtime::budget::{Budget, Stop};

/// So few values are not worth an index.
const FEW: usize = 8;

/// A level that no argument has, for an index by result alone.
const NO_COLUMN: u32 = u32::MAX;

pub enum Candidates {
    /// Every element of a domain of this size.
    All(u32),
    Few(SmallVec<[u32; FEW]>),
    Rows([Rc<[u32]>; 2]),
}

impl Candidates {
    fn parts(&self) -> (u32, [&[u32]; 2]) {
        match self {
            Self::All(size) => (*size, [&[], &[]]),
            Self::Few(values) => (0, [values, &[]]),
            Self::Rows([first, second]) => (0, [first, second]),
        }
    }

    pub fn len(&self) -> usize {
        let (size, [first, second]) = self.parts();
        size as usize + first.len() + second.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = u32> {
        let (size, lists) = self.parts();
        (0..size).chain(lists.into_iter().flatten().copied())
    }
}

/// A path through a table: the value that it demands in one column, if it lists any, and its result.
type Path = (Option<u32>, u32);

/// For one branch and one later column, the values of the branch at which each kind of path
/// starts. The branch's size stands for its default.
type Index = FxHashMap<Path, Rc<[u32]>>;

/// By symbol, branch and column.
pub type Indexes = FxHashMap<(Symbol, DiagramNode, u32), Index>;

impl Evaluator<'_> {
    /// An unknown of the literal, and values that include all for which the literal can hold.
    pub(super) fn candidates(&mut self, goal: Signed) -> Result<Option<(Term, Candidates)>, Stop> {
        match (self.bank.head(goal.formula), self.bank.args(goal.formula)) {
            (Head::Symbol(_), _) => self.solve_for(goal.formula, goal.positive.into()),
            (Head::Equal, &[left, right]) if goal.positive => {
                match (self.value(left)?, self.value(right)?) {
                    (Some(value), None) => self.solve_for(right, value),
                    (None, Some(value)) => self.solve_for(left, value),
                    _ => Ok(None),
                }
            }
            _ => Ok(None),
        }
    }

    /// The same for the demand that a term without a value is to have the value `wanted`.
    fn solve_for(&mut self, term: Term, wanted: u32) -> Result<Option<(Term, Candidates)>, Stop> {
        if self.bank.is_variable(term) {
            return Ok(Some((term, Candidates::Few(smallvec![wanted]))));
        }
        let Head::Symbol(symbol) = self.bank.head(term) else { return Ok(None) };
        let (table, args) = (&self.tables[symbol.index()], self.bank.args(term));
        let mut node = table.root();
        while let Some(branch) = table.diagrams().get(node) {
            let arg = args[branch.level as usize];
            match self.value(arg)? {
                Some(value) => node = table.diagrams().child(node, branch.level, value),
                None if self.bank.is_variable(arg) => {
                    let rows = self.rows(symbol, (node, branch), args, wanted)?;
                    return Ok(rows.map(|rows| (arg, rows)));
                }
                None => break,
            }
        }
        Ok(None)
    }

    /// The values of a branch from which the later arguments that are known can lead to `wanted`.
    fn rows(
        &mut self,
        symbol: Symbol,
        (node, branch): (DiagramNode, Branch),
        args: &[Term],
        wanted: u32,
    ) -> Result<Option<Candidates>, Stop> {
        let diagrams = self.tables[symbol.index()].diagrams();
        let may_lead = |child: DiagramNode| child.value().is_none_or(|value| value == wanted);
        let edges = diagrams.edges(branch);
        if edges.len() <= FEW && !may_lead(branch.default) {
            let open = edges.iter().filter(|edge| may_lead(edge.1));
            return Ok(Some(Candidates::Few(open.map(|edge| edge.0).collect())));
        }
        if branch.size as usize <= FEW || branch.default.value() == Some(wanted) {
            return Ok(None);
        }
        let mut columns = vec![(NO_COLUMN, 0)];
        for column in branch.level + 1..=branch.deepest {
            columns.extend(self.value(args[column as usize])?.map(|value| (column, value)));
        }
        let mut best: Option<Candidates> = None;
        for (column, value) in columns {
            let key = (symbol, node, column);
            if !self.indexes.contains_key(&key) {
                self.indexes.insert(key, index(diagrams, branch, column, self.budget)?);
            }
            let starts = |path| self.indexes[&key].get(&path).cloned().unwrap_or_default();
            let lists = [starts((Some(value), wanted)), starts((None, wanted))];
            if lists.iter().all(|list| list.last() != Some(&branch.size)) {
                let rows = Candidates::Rows(lists);
                best = best.into_iter().chain([rows]).min_by_key(Candidates::len);
            }
        }
        Ok(best)
    }
}

fn index(
    diagrams: &Diagrams,
    branch: Branch,
    column: u32,
    budget: &mut Budget,
) -> Result<Index, Stop> {
    let mut starts = FxHashMap::<Path, Vec<u32>>::default();
    // The default comes last, so it is last in every list that has it.
    let default = (vec![branch.size], branch.default);
    for (values, child) in diagrams.cases(branch).into_iter().chain([default]) {
        let (mut pending, mut seen) = (vec![(child, None)], FxHashSet::default());
        while let Some((node, demanded)) = pending.pop() {
            budget.spend(5)?;
            match (node.value(), diagrams.get(node)) {
                _ if !seen.insert((node, demanded)) => {}
                (Some(result), _) => {
                    budget.spend(values.len() as u64)?;
                    starts.entry((demanded, result)).or_default().extend(&values);
                }
                (None, below) => {
                    let below = below.expect("what is no leaf is a branch");
                    let demand = |value| if below.level == column { Some(value) } else { demanded };
                    pending.push((below.default, demanded));
                    pending.extend(diagrams.edges(below).iter().map(|it| (it.1, demand(it.0))));
                }
            }
        }
    }
    Ok(starts.into_iter().map(|(path, values)| (path, values.into())).collect())
}
