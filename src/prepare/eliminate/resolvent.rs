//! The flat resolvent of `C | p(s)` and `D | ~p(t)` is `C | D | s != t`, with each `X != u` resolved.

use rustc_hash::FxHashSet;

use super::{MAX_SIZE, Place};
use crate::evidence::Premise;
use crate::logic::{Bank, Head, Literal, Term};
use crate::prepare::Preparer;
use crate::prepare::clauses::size;
use crate::runtime::budget::Stop;

/// A value for each variable of a clause, in order of variable.
type Bindings = Vec<(Term, Term)>;

pub struct Resolvent {
    /// They may repeat, or be complementary.
    pub literals: Vec<Literal>,
    /// Whether some pair of arguments became a disequality.
    pub is_conditional: bool,
    pub premises: [Premise; 2],
}

/// A supply of numbers that none of the variables has.
pub fn unused_numbers(bank: &Bank, variables: &[Term]) -> impl FnMut() -> u32 + use<> {
    let taken: FxHashSet<_> = variables.iter().map(|&variable| bank.head(variable)).collect();
    let mut numbers = (0..).filter(move |&number| !taken.contains(&Head::Variable(number)));
    move || numbers.next().expect("numbers do not run out")
}

impl Preparer<'_> {
    /// `None` if it would be too large.
    pub(super) fn resolvent(&mut self, places: [Place; 2]) -> Result<Option<Resolvent>, Stop> {
        let clauses = places.map(|place| &self.clauses[place.0]);
        let total: u64 = clauses.iter().map(|clause| size(&self.bank, &clause.literals)).sum();
        self.budget.spend(60 + 6 * total.min(MAX_SIZE))?;
        if total > MAX_SIZE {
            return Ok(None);
        }
        let bank = &mut self.bank;
        let [first, second] = clauses.map(|c| bank.free_variables(self.derivation[c.step].formula));
        let mut unused = unused_numbers(bank, &first);
        let mut values: [Bindings; 2] = [
            first.iter().map(|&variable| (variable, variable)).collect(),
            second.iter().map(|&old| (old, bank.variable(unused(), bank.sort(old)))).collect(),
        ];
        let atoms = [0, 1].map(|side| clauses[side].literals[places[side].1].atom());
        let Some(differences) = equate(bank, atoms, &mut values) else { return Ok(None) };

        let mut literals: Vec<_> = differences.iter().map(|&d| Literal::new(d, false)).collect();
        for side in [0, 1] {
            for (position, literal) in clauses[side].literals.iter().enumerate() {
                if position != places[side].1 {
                    let atom = instance(bank, literal.atom(), &values[side]);
                    literals.push(Literal::new(atom, literal.is_positive()));
                }
            }
        }
        let premises = [0, 1].map(|side| {
            let changed = values[side].iter().copied().filter(|binding| binding.0 != binding.1);
            Premise { step: clauses[side].step, bindings: changed.collect() }
        });
        let is_conditional = !differences.is_empty();
        Ok((size(bank, &literals) <= MAX_SIZE).then_some(Resolvent {
            literals,
            is_conditional,
            premises,
        }))
    }
}

fn instance(bank: &mut Bank, term: Term, values: &[(Term, Term)]) -> Term {
    let place = |variable| values.binary_search_by_key(&variable, |binding| binding.0).ok();
    bank.substitute(term, &|variable| place(variable).map(|place| values[place].1))
}

/// Binds each variable that stands opposite an argument without it, and returns equations between
/// the arguments that still differ; `None` if a term grows too large.
fn equate(bank: &mut Bank, atoms: [Term; 2], values: &mut [Bindings; 2]) -> Option<Vec<Term>> {
    let pair = |bank: &mut Bank, values: &[Bindings; 2], position: usize| {
        [0, 1].map(|side| instance(bank, bank.args(atoms[side])[position], &values[side]))
    };
    let arity = bank.args(atoms[0]).len();
    for position in 0..arity {
        let [left, right] = pair(bank, values, position);
        if u64::from(bank.size(left).max(bank.size(right))) > MAX_SIZE {
            return None;
        }
        if let Some((variable, term)) = bank.as_binding([right, left]) {
            for (_, value) in values.iter_mut().flatten() {
                *value = bank.substitute(*value, &|other| (other == variable).then_some(term));
            }
        }
    }
    let pairs: Vec<_> = (0..arity).map(|position| pair(bank, values, position)).collect();
    Some(pairs.iter().filter(|p| p[0] != p[1]).map(|pair| bank.make(Head::Equal, pair)).collect())
}
