//! The laws of a ring: the axioms, as the input has them, and the lemmas that follow from them.

use rustc_hash::FxHashMap;

use super::ring::{Element, Ring};
use crate::evidence::{Premise, StepId};
use crate::logic::{Bank, Head, Literal, Term};
use crate::prepare::Prepared;
use crate::runtime::deep;

/// The size of a distributive law, which is the largest axiom.
const AXIOM_SIZE: u32 = 13;

/// A unit equation.
#[derive(Clone, Copy)]
pub struct Unit {
    pub sides: [Term; 2],
    pub step: StepId,
}

/// The unit equations or disequations.
pub fn units(prepared: &Prepared, is_positive: bool) -> impl Iterator<Item = Unit> {
    let bank = &prepared.bank;
    prepared.clauses.iter().filter_map(move |clause| {
        let [literal] = clause.literals[..] else { return None };
        let sides = bank.args(literal.atom()).try_into().ok()?;
        (bank.head(literal.atom()) == Head::Equal && literal.is_positive() == is_positive)
            .then_some(Unit { sides, step: clause.step })
    })
}

/// Those that may be axioms.
pub fn small_units(prepared: &Prepared) -> Vec<Unit> {
    let size =
        |unit: &Unit| unit.sides.iter().map(|&it| u64::from(prepared.bank.size(it))).sum::<u64>();
    units(prepared, true).filter(|unit| size(unit) < AXIOM_SIZE.into()).collect()
}

/// A function `f` that preserves sums.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Map {
    /// `f(x) = z * x`
    Left,
    /// `f(x) = x * z`
    Right,
    /// `f(x) = n x`
    Scale(i64),
}

/// Each has the variables `x`, `y`, `z` and `w`, or some of them. See [`Laws::statement`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Law {
    Commutative,
    Associative,
    LeftZero,
    Inverse,
    CommutativeProduct,
    AssociativeProduct,
    Additive(Map),
    RightZero,
    LeftCommutative,
    Medial,
    /// If `x + y = 0`, then `x = -y`.
    UniqueInverse,
    Unfold(i64),
    Collect(i64, i64),
    Merge(i64, i64),
    OfZero(Map),
    OfMultiple(Map, i64),
    OfSum(Map, i64),
}

/// A law with values for its first variables.
type Instance<'a> = (Law, Vec<Element<'a>>);

pub struct Laws<'a> {
    pub ring: &'a Ring,
    /// `None` if the two sides are the same term.
    steps: FxHashMap<Law, Option<StepId>>,
}

impl<'a> Laws<'a> {
    /// The laws, if the units have those of an abelian group with a distributive product.
    pub fn find(ring: &'a Ring, units: &[Unit]) -> Option<Self> {
        use Law::*;
        let mut laws = Self { ring, steps: FxHashMap::default() };
        let ([x, y, z, _], zero) = (laws.variables(), ring.zero());
        let [left, right] = [Map::Left, Map::Right].map(Additive);
        let mut adopt = |law, form: Option<[Element; 2]>, helpers: &[Instance<'a>]| {
            laws.adopt(law, form, helpers, units)
        };
        let swaps = [x + y, x, y].map(|it| (CommutativeProduct, vec![z, it]));
        adopt(AssociativeProduct, None, &[]);
        let commutes = adopt(CommutativeProduct, None, &[]);
        let is_ring = adopt(Commutative, None, &[])
            && adopt(Associative, None, &[])
            && (adopt(LeftZero, None, &[])
                || adopt(LeftZero, Some([x + zero, x]), &[(Commutative, vec![x, zero])]))
            && (adopt(Inverse, None, &[])
                || adopt(Inverse, Some([x + -x, zero]), &[(Commutative, vec![x, -x])]))
            && (adopt(left, None, &[])
                || commutes && adopt(left, Some([(x + y) * z, x * z + y * z]), &swaps))
            && (adopt(right, None, &[])
                || commutes && adopt(right, Some([z * (x + y), z * x + z * y]), &swaps));
        is_ring.then_some(laws)
    }

    /// Derives an axiom from the unit that says it, or says `form`. Returns whether there is one.
    fn adopt(
        &mut self,
        law: Law,
        form: Option<[Element; 2]>,
        helpers: &[Instance<'a>],
        units: &[Unit],
    ) -> bool {
        let statement = self.statement(law);
        let [left, right] = form.unwrap_or(statement).map(|side| side.term);
        let instance = |unit: &Unit| {
            [[left, right], [right, left]].into_iter().find_map(|sides| {
                let (bank, mut bindings) = (self.ring.bank.borrow(), Vec::new());
                (0..2)
                    .all(|at| matches(&bank, unit.sides[at], sides[at], &mut bindings))
                    .then(|| Premise { step: unit.step, bindings: bindings.into() })
            })
        };
        let Some(source) = units.iter().find_map(instance) else { return false };
        let mut premises = self.cite_all(helpers);
        premises.push(source);
        let step = self.ring.infer(self.ring.equation(statement), "ring_axiom", premises);
        self.steps.insert(law, Some(step));
        true
    }

    pub fn has_associative_product(&self) -> bool {
        self.steps.contains_key(&Law::AssociativeProduct)
    }

    fn variables(&self) -> [Element<'a>; 4] {
        [0, 1, 2, 3].map(|number| self.ring.variable(number))
    }

    /// An instance of a law, unless the law is trivial.
    pub fn cite(&mut self, law: Law, values: &[Element]) -> Option<Premise> {
        let step = self.steps.get(&law).copied().unwrap_or_else(|| deep(|| self.prove(law)))?;
        let pair = |(number, value): (u32, &Element)| (self.ring.variable(number).term, value.term);
        let bindings = (0..).zip(values).map(pair).filter(|(variable, value)| variable != value);
        Some(Premise { step, bindings: bindings.collect() })
    }

    fn cite_all(&mut self, instances: &[Instance]) -> Vec<Premise> {
        instances.iter().filter_map(|(law, values)| self.cite(*law, values)).collect()
    }

    fn prove(&mut self, law: Law) -> Option<StepId> {
        let [left, right] = self.statement(law);
        let step = (left.term != right.term).then(|| {
            let mut formula = self.ring.equation([left, right]);
            match law {
                Law::Unfold(number) => return self.ring.multiplier(number).1,
                Law::UniqueInverse => {
                    let [x, y, ..] = self.variables();
                    let condition = self.ring.equation([x + y, self.ring.zero()]);
                    let clause = [Literal::new(condition, false), Literal::new(formula, true)];
                    formula = self.ring.bank.borrow_mut().clause_formula(&clause);
                }
                _ => {}
            }
            let premises = self.cite_all(&self.reasons(law));
            self.ring.infer(formula, "ring_lemma", premises)
        });
        *self.steps.entry(law).or_insert(step)
    }

    fn image(&self, map: Map, element: Element<'a>) -> Element<'a> {
        match map {
            Map::Left => self.ring.variable(2) * element,
            Map::Right => element * self.ring.variable(2),
            Map::Scale(number) => number * element,
        }
    }

    /// The image of `n x`, with all numbers in front.
    fn image_of_multiple(&self, map: Map, n: i64) -> Element<'a> {
        let x = self.ring.variable(0);
        match map {
            Map::Scale(m) => (m * n) * x,
            _ => n * self.image(map, x),
        }
    }

    fn statement(&self, law: Law) -> [Element<'a>; 2] {
        let ([x, y, z, w], zero) = (self.variables(), self.ring.zero());
        let f = |map, element| self.image(map, element);
        match law {
            Law::Commutative => [x + y, y + x],
            Law::Associative => [(x + y) + z, x + (y + z)],
            Law::LeftZero => [zero + x, x],
            Law::Inverse => [-x + x, zero],
            Law::CommutativeProduct => [x * y, y * x],
            Law::AssociativeProduct => [(x * y) * z, x * (y * z)],
            Law::Additive(map) => [f(map, x + y), f(map, x) + f(map, y)],
            Law::RightZero => [x + zero, x],
            Law::LeftCommutative => [x + (y + z), y + (x + z)],
            Law::Medial => [(x + y) + (z + w), (x + z) + (y + w)],
            Law::UniqueInverse => [x, -y],
            Law::Unfold(n) => [n * x, n.signum() * x + (n - n.signum()) * x],
            Law::Collect(m, n) => [m * x + n * x, (m + n) * x],
            Law::Merge(m, n) if m + n == 0 => [(m * x + y) + (n * x + z), y + z],
            Law::Merge(m, n) => [(m * x + y) + (n * x + z), (m + n) * x + (y + z)],
            Law::OfZero(map) => [f(map, zero), zero],
            Law::OfMultiple(map, n) => [f(map, n * x), self.image_of_multiple(map, n)],
            Law::OfSum(map, n) => [f(map, n * x + y), self.image_of_multiple(map, n) + f(map, y)],
        }
    }

    /// The instances from which a lemma follows by congruence. Numbers go towards zero in steps of one.
    fn reasons(&self, law: Law) -> Vec<Instance<'a>> {
        use Law::*;
        use Map::Scale;
        let ([x, y, z, w], zero) = (self.variables(), self.ring.zero());
        let f = |map, element| self.image(map, element);
        let split = |n: i64| (n.signum(), n - n.signum());
        macro_rules! by {
            ($($law:expr => $($value:expr),*);+) => { vec![$(($law, vec![$($value),*])),+] };
        }
        match law {
            RightZero => by![Commutative => x, zero; LeftZero => x],
            LeftCommutative => {
                by![Associative => x, y, z; Commutative => x, y; Associative => y, x, z]
            }
            Medial => by![
                Associative => x, y, z + w; LeftCommutative => y, z, w; Associative => x, z, y + w
            ],
            UniqueInverse => by![
                Commutative => x, y; Associative => -y, y, x; Inverse => y; LeftZero => x;
                RightZero => -y
            ],
            Collect(0, n) => by![LeftZero => n * x],
            Collect(-1, 1) => by![Inverse => x],
            Collect(m, n) if (m.abs(), m) > (n.abs(), n) => {
                by![Commutative => m * x, n * x; Collect(n, m) => x]
            }
            Collect(m, n) if m == n.signum() => by![Unfold(m + n) => x],
            Collect(m, n) if m == -n.signum() => by![
                Unfold(n) => x; Associative => m * x, -m * x, (m + n) * x; Collect(m, -m) => x;
                LeftZero => (m + n) * x
            ],
            Collect(m, n) => {
                let (one, rest) = split(m);
                by![
                    Unfold(m) => x; Associative => one * x, rest * x, n * x; Collect(rest, n) => x;
                    Collect(one, rest + n) => x
                ]
            }
            Merge(m, n) => by![Medial => m * x, y, n * x, z; Collect(m, n) => x; LeftZero => y + z],
            Additive(Scale(-1)) => by![
                Medial => -x, -y, x, y; Inverse => x; Inverse => y; LeftZero => zero;
                UniqueInverse => -x + -y, x + y
            ],
            Additive(Scale(n)) => {
                let (one, rest) = split(n);
                by![
                    Unfold(n) => x + y; Unfold(n) => x; Unfold(n) => y; Additive(Scale(one)) => x, y;
                    Additive(Scale(rest)) => x, y; Medial => one * x, one * y, rest * x, rest * y
                ]
            }
            OfZero(map) => {
                let image = f(map, zero);
                by![
                    Additive(map) => zero, zero; LeftZero => zero; Inverse => image;
                    Associative => -image, image, image; LeftZero => image
                ]
            }
            OfMultiple(Scale(-1), n) => by![Collect(-n, n) => x; UniqueInverse => -n * x, n * x],
            OfMultiple(Scale(m), n) => {
                let (one, rest) = split(m);
                by![
                    Unfold(m) => n * x; OfMultiple(Scale(one), n) => x;
                    OfMultiple(Scale(rest), n) => x; Collect(one * n, rest * n) => x
                ]
            }
            OfMultiple(map, -1) => by![
                Additive(map) => -x, x; Inverse => x; OfZero(map) => x;
                UniqueInverse => f(map, -x), f(map, x)
            ],
            OfMultiple(map, n) => {
                let (one, rest) = split(n);
                by![
                    Unfold(n) => x; Unfold(n) => f(map, x); Additive(map) => one * x, rest * x;
                    OfMultiple(map, one) => x; OfMultiple(map, rest) => x
                ]
            }
            OfSum(map, n) => by![Additive(map) => n * x, y; OfMultiple(map, n) => x],
            _ => unreachable!("an axiom or a definition has its step already"),
        }
    }
}

/// Extends the bindings so that they turn `pattern` into `target`, if that can be done.
fn matches(bank: &Bank, pattern: Term, target: Term, bindings: &mut Vec<(Term, Term)>) -> bool {
    if !bank.is_variable(pattern) {
        let mut pairs = bank.args(pattern).iter().zip(bank.args(target));
        return bank.head(pattern) == bank.head(target)
            && pairs.all(|(&pattern, &target)| matches(bank, pattern, target, bindings));
    }
    let known = bindings.iter().find(|binding| binding.0 == pattern).map(|binding| binding.1);
    bindings.extend(known.is_none().then_some((pattern, target)));
    known.map_or(bank.sort(pattern) == bank.sort(target), |value| value == target)
}
