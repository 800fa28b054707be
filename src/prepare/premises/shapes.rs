//! The sparse features of a formula: hashes of its shape and of its symbols' roles.
//!
//! A *shape* says which positions hold the same symbol or variable, and nothing of their names or of
//! the order of operands. A symbol's *role* is its place in the shape of its smallest axiom. An axiom
//! of a library therefore has the same keys in each problem, and a learned weight says how often
//! proofs use it.

use super::sine::SineIndex;
use crate::learn::sparse::mix;
use crate::logic::{Bank, Head, Problem, Role, Symbol, Term};
use crate::runtime::budget::{Budget, Stop};

/// A larger formula has no keys.
const MAX_SIZE: u32 = 400;
/// So many of the goal's symbols are paired with each shape, the rarest first.
const GOAL_SYMBOLS: usize = 12;

pub struct Shapes<'a> {
    sine: &'a SineIndex,
    /// By symbol.
    in_goal: Vec<f32>,
    /// By symbol; 0 for one that no axiom has.
    roles: Vec<u64>,
    /// By input: its shape, and a hash of the places at which it has the goal's symbols.
    hashes: Vec<Option<(u64, u64)>>,
    goal_roles: Vec<u64>,
}

impl<'a> Shapes<'a> {
    pub fn new(problem: &Problem, sine: &'a SineIndex, budget: &Budget) -> Result<Self, Stop> {
        let (bank, in_goal) = (&*problem.bank, sine.marks(problem, Role::is_goal));
        let mut smallest = vec![(u32::MAX, 0); in_goal.len()];
        let (mut hashes, mut places) = (Vec::with_capacity(problem.inputs.len()), Vec::new());
        for (index, input) in problem.inputs.iter().enumerate() {
            super::poll(index, budget)?;
            let size = bank.size(input.formula);
            if size > MAX_SIZE || input.role.is_goal() {
                hashes.push(None);
                continue;
            }
            places.clear();
            visit(bank, input.formula, 1, &mut places);
            let shape = shape(&mut places);
            let mut shared = shape;
            for &(owner, place) in &places {
                if let Owner::Symbol(symbol) = owner {
                    let best = &mut smallest[symbol.index()];
                    *best = (size, mix(shape, place)).min(*best);
                    shared = shared.wrapping_add(mix(place, in_goal[symbol.index()] as u64));
                }
            }
            hashes.push(Some((shape, shared)));
        }
        let roles: Vec<_> = smallest.into_iter().map(|(_, role)| role).collect();
        let is_topic =
            |symbol: &Symbol| in_goal[symbol.index()] > 0.0 && roles[symbol.index()] != 0;
        let mut goal: Vec<_> = (bank.symbols().filter(is_topic))
            .map(|symbol| (sine.count(symbol), roles[symbol.index()]))
            .collect();
        goal.sort_unstable();
        let goal_roles = goal.into_iter().map(|(_, role)| role).take(GOAL_SYMBOLS).collect();
        Ok(Self { sine, in_goal, roles, hashes, goal_roles })
    }

    /// The shape, alone, with the places of the goal's symbols and with each of their roles; and the
    /// role of each of the input's symbols, with whether the goal has it.
    pub fn keys(&self, input: usize) -> impl Iterator<Item = u32> {
        let hashes = self.hashes[input].into_iter().flat_map(move |(shape, shared)| {
            let of_symbols = (self.sine.symbols[input].iter())
                .map(|symbol| mix(self.roles[symbol.index()], self.in_goal[symbol.index()] as u64));
            let with_goal = self.goal_roles.iter().map(move |&role| mix(shape, role));
            [shape, mix(shared, 1)].into_iter().chain(of_symbols).chain(with_goal)
        });
        hashes.map(|hash| hash as u32)
    }
}

/// What stands at a position.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Owner {
    Variable(Term),
    Symbol(Symbol),
}

/// Lists each variable and symbol with a hash of the path to it.
fn visit(bank: &Bank, node: Term, path: u64, places: &mut Vec<(Owner, u64)>) {
    let (head, args) = (bank.head(node), bank.args(node));
    let (kind, args) = match head {
        Head::Variable(_) => return places.push((Owner::Variable(node), path)),
        Head::Symbol(symbol) => {
            places.push((Owner::Symbol(symbol), path));
            (0, args)
        }
        Head::Forall => return visit(bank, bank.binder(node).1, path, places),
        Head::Exists => (1, &args[args.len() - 1..]),
        Head::Not | Head::Implies => (2, args),
        Head::Equal => (3, args),
        Head::Iff => (4, args),
        Head::And | Head::True => (5, args),
        Head::Or | Head::False => (6, args),
    };
    let is_ordered = matches!(head, Head::Symbol(_) | Head::Implies);
    let path = mix(mix(path, kind), args.len() as u64);
    for (index, &arg) in (0..).zip(args) {
        let step = if is_ordered { index } else { bank.size(arg).into() };
        visit(bank, arg, mix(path, step), places);
    }
}

/// Leaves one entry for each owner, with the sum of its paths, and returns a hash of them all.
fn shape(places: &mut Vec<(Owner, u64)>) -> u64 {
    places.sort_unstable();
    places.dedup_by(|(owner, path), (first, sum)| {
        (owner == first).then(|| *sum = sum.wrapping_add(*path)).is_some()
    });
    let hash =
        |&(owner, place): &(Owner, u64)| mix(place, matches!(owner, Owner::Symbol(_)).into());
    places.iter().map(hash).fold(0, u64::wrapping_add)
}
