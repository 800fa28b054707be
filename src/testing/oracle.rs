//! Brute force: evaluates the problem in a partial interpretation, and tries every value for the
//! first entry that it lacks. It knows nothing of distinct objects.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::logic::{Head, Problem, Sort, Symbol, Term};

const MAX_SIZE: u32 = 3;
const MAX_BRANCHES: u32 = 5_000;

/// An entry of a symbol's table.
type Cell = (Symbol, SmallVec<[u32; 4]>);

struct Search<'a> {
    problem: &'a Problem,
    /// By sort.
    sizes: Vec<u32>,
    cells: FxHashMap<Cell, u32>,
    variables: FxHashMap<Term, u32>,
    branches: u32,
}

/// Whether the premises and the negated conjecture have a model with at most three elements in each
/// sort; `None` if finding out takes too long.
pub fn has_small_model(problem: &Problem) -> Option<bool> {
    // `$i` is left at one element in a problem that has sorts of its own.
    let sorts = problem.bank.sort_count() as u32;
    let fixed: &[u32] = if sorts > 2 { &[2, 1] } else { &[2] };
    let varying = sorts - fixed.len() as u32;
    let mut search = Search {
        problem,
        sizes: Vec::new(),
        cells: FxHashMap::default(),
        variables: FxHashMap::default(),
        branches: 0,
    };
    for code in 0..MAX_SIZE.pow(varying) {
        let digits = (0..varying).map(|place| 1 + code / MAX_SIZE.pow(place) % MAX_SIZE);
        search.sizes = fixed.iter().copied().chain(digits).collect();
        if search.extends()? {
            return Some(true);
        }
    }
    Some(false)
}

impl Search<'_> {
    fn extends(&mut self) -> Option<bool> {
        let cell = match self.holds() {
            Ok(value) => return Some(value == 1),
            Err(cell) => cell,
        };
        self.branches += 1;
        let sort: Sort = self.problem.bank.declaration(cell.0).result;
        for value in 0..self.sizes[sort.index()] {
            self.cells.insert(cell.clone(), value);
            if self.branches > MAX_BRANCHES || self.extends()? {
                return (self.branches <= MAX_BRANCHES).then_some(true);
            }
        }
        self.cells.remove(&cell);
        Some(false)
    }

    fn holds(&mut self) -> Result<u32, Cell> {
        let problem = self.problem;
        let mut all = |conjectures: bool| {
            let inputs = problem.inputs.iter().filter(|i| i.role.is_conjecture() == conjectures);
            junction(0, inputs.map(|input| self.value(input.formula)))
        };
        let goal = if problem.has_conjecture() { all(true).map(|value| 1 - value) } else { Ok(1) };
        junction(0, [goal, all(false)].into_iter())
    }

    fn value(&mut self, term: Term) -> Result<u32, Cell> {
        let bank = &*self.problem.bank;
        let args = bank.args(term);
        match bank.head(term) {
            Head::Variable(_) => Ok(self.variables[&term]),
            Head::Symbol(symbol) => {
                let values = args.iter().map(|&arg| self.value(arg)).collect::<Result<_, _>>()?;
                let cell = (symbol, values);
                self.cells.get(&cell).copied().ok_or(cell)
            }
            Head::True => Ok(1),
            Head::False => Ok(0),
            Head::Not => Ok(1 - self.value(args[0])?),
            Head::Equal | Head::Iff => Ok((self.value(args[0])? == self.value(args[1])?).into()),
            Head::And => junction(0, args.iter().map(|&arg| self.value(arg))),
            Head::Or => junction(1, args.iter().map(|&arg| self.value(arg))),
            Head::Implies => {
                let denied = self.value(args[0]).map(|value| 1 - value);
                junction(1, [denied, self.value(args[1])].into_iter())
            }
            Head::Forall => self.quantified(0, args),
            Head::Exists => self.quantified(1, args),
        }
    }

    /// `args` are the variables that are left, then the body.
    fn quantified(&mut self, decisive: u32, args: &[Term]) -> Result<u32, Cell> {
        if let [body] = args {
            return self.value(*body);
        }
        let size = self.sizes[self.problem.bank.sort(args[0]).index()];
        let instances = (0..size).map(|element| {
            self.variables.insert(args[0], element);
            self.quantified(decisive, &args[1..])
        });
        junction(decisive, instances)
    }
}

/// `decisive` if any value is; otherwise the first missing entry, or the other truth value.
fn junction(decisive: u32, values: impl Iterator<Item = Result<u32, Cell>>) -> Result<u32, Cell> {
    let mut result = Ok(1 - decisive);
    for value in values {
        if value == Ok(decisive) {
            return value;
        }
        result = result.and(value);
    }
    result
}
