//! What the network that ranks axioms sees of a formula.
//!
//! No feature depends on a name or on a formula's place, so what is learned carries over between
//! theories.

use super::overlap::{OVERLAP_FEATURES, Overlap};
use super::relevance::Relevance;
use super::sine::SineIndex;
use crate::learn::network::{flag, scale};
use crate::logic::{Bank, Formula, Head, Problem, Role};
use crate::runtime::budget::{Budget, Stop};

const SINE_TOLERANCES: [f64; 3] = [1.0, 1.5, 3.0];
const SYMBOL_TABLES: usize = 8;
pub const FEATURES: usize = OVERLAP_FEATURES + SINE_TOLERANCES.len() + 2 * SYMBOL_TABLES + 10 + 7;

pub type Features = [f32; FEATURES];

pub fn of(
    problem: &Problem,
    sine: &SineIndex,
    budget: &Budget,
) -> Result<impl Iterator<Item = Features>, Stop> {
    let overlap = Overlap::new(problem, sine, budget)?;
    let relevance = Relevance::new(sine, sine.marks(problem, Role::is_goal));
    let closeness = SINE_TOLERANCES.map(|tolerance| sine.closeness(problem, tolerance));
    budget.proceed()?;
    let once = relevance.inherited(&relevance.in_goal);
    let thrice = relevance.inherited(&relevance.inherited(&once));
    let companions = relevance.companions();
    budget.proceed()?;
    let tables: [Vec<f32>; SYMBOL_TABLES] = [
        sine.marks(problem, |role| role != Role::Axiom),
        relevance.inherited(&companions),
        relevance.diffused(),
        relevance.reached(&closeness[0]),
        relevance.reached(&closeness[2]),
        companions,
        once,
        thrice,
    ];
    let goal_symbols = relevance.in_goal.iter().filter(|&&mark| mark > 0.0).count();

    Ok(problem.inputs.iter().enumerate().map(move |(index, input)| {
        let symbols = &sine.symbols[index];
        let of_symbols = tables.iter().flat_map(|table| {
            let least = symbols.iter().map(|symbol| table[symbol.index()]).fold(1.0, f32::min);
            [least, relevance.mean(table, symbols)]
        });
        let setting = [
            scale(sine.rarest[index] as usize),
            scale(symbols.iter().map(|&symbol| sine.count(symbol)).max().unwrap_or(0)) / 2.0,
            scale(symbols.len()),
            scale(symbols.iter().filter(|symbol| relevance.in_goal[symbol.index()] == 0.0).count()),
            flag(input.role == Role::Hypothesis),
            scale(problem.inputs.len()) / 2.0,
            scale(goal_symbols),
        ];
        let mut values = (overlap.features(index).into_iter())
            .chain(closeness.iter().map(|closeness| closeness[index]))
            .chain(of_symbols)
            .chain(shape(&problem.bank, input.formula))
            .chain(setting);
        [(); FEATURES].map(|()| values.next().expect("as many as were counted"))
    }))
}

fn shape(bank: &Bank, formula: Formula) -> [f32; 10] {
    let (mut atoms, mut equations, mut existentials, mut equivalences) = (0, 0, 0, 0);
    bank.walk(formula, |node| {
        let head = bank.head(node);
        let is_atom = matches!(head, Head::Symbol(_) | Head::Equal);
        atoms += usize::from(is_atom);
        equations += usize::from(head == Head::Equal);
        existentials += usize::from(head == Head::Exists);
        equivalences += usize::from(head == Head::Iff);
        !is_atom
    });
    let mut conclusion = formula;
    while let Head::Forall | Head::Implies = bank.head(conclusion) {
        conclusion = *bank.args(conclusion).last().expect("these have an operand");
    }
    let head = bank.head(conclusion);
    [
        scale(bank.size(formula) as usize),
        scale(bank.size(conclusion) as usize),
        scale(atoms),
        scale(equations),
        scale(existentials),
        scale(equivalences),
        flag(bank.is_ground(formula)),
        flag(head == Head::Iff),
        flag(head == Head::Equal),
        flag(head == Head::Exists),
    ]
}
