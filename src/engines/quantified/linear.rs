//! Eliminates unknowns from linear constraints that a model satisfies.
//!
//! The model picks one case of Loos and Weispfenning's elimination for a rational or a real, and
//! one of Cooper's for an integer: the unknown is put at, or next to, its tightest bound on one side.

use super::valuation::Valuation;
use crate::logic::{Args, Bank, Head, Literal, Number, Op, Sort, SortKind, Term};
use crate::runtime::budget::{Budget, Stop};
use crate::smt::{Polynomial, embed, is_integer};

/// What a constraint says of its polynomial.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Relation {
    Zero,
    Nonnegative,
    Positive,
    /// All its monomials are integers, but its coefficients need not be.
    Integer,
}

pub struct System<'a> {
    pub bank: &'a mut Bank,
    pub model: &'a mut Valuation,
    constraints: Vec<(Polynomial, Relation)>,
}

/// A constraint, solved for an unknown.
struct Bound {
    limit: Polynomial,
    is_strict: bool,
    value: Number,
}

/// The bounds on one side of an unknown, and those on the other.
struct Sides {
    /// 1 if the near bounds are the lower ones, and else -1.
    sign: Number,
    /// The tightest is last. There are no more of these than of the far ones.
    near: Vec<Bound>,
    far: Vec<Bound>,
}

/// `one + factor * other`.
pub fn combine(one: &Polynomial, factor: &Number, other: &Polynomial) -> Polynomial {
    let scaled = other.monomials.iter().map(|(term, coefficient)| (*term, coefficient * factor));
    let monomials = one.monomials.iter().cloned().chain(scaled).collect();
    Polynomial::sum(monomials, &one.constant + &(factor * &other.constant))
}

fn constant(number: Number) -> Polynomial {
    Polynomial::sum(Vec::new(), number)
}

fn coefficient(polynomial: &Polynomial, unknown: Term) -> Option<&Number> {
    polynomial.monomials.iter().find(|(term, _)| *term == unknown).map(|(_, number)| number)
}

/// What the unknown is where the polynomial is zero.
fn solve(polynomial: &Polynomial, unknown: Term) -> Polynomial {
    let factor = &Number::MINUS_ONE / coefficient(polynomial, unknown).expect("it occurs");
    combine(&Polynomial::shifted(unknown, Number::ZERO), &factor, polynomial)
}

fn fraction(number: &Number) -> Number {
    number - &number.floor()
}

impl<'a> System<'a> {
    pub fn new(bank: &'a mut Bank, model: &'a mut Valuation) -> Self {
        Self { bank, model, constraints: Vec::new() }
    }

    pub fn value(&mut self, polynomial: &Polynomial) -> Result<Number, Stop> {
        let mut sum = polynomial.constant.clone();
        for (term, coefficient) in &polynomial.monomials {
            sum.add_product(coefficient, &self.model.number(self.bank, *term)?);
        }
        Ok(sum)
    }

    /// Adds a true constraint in normal form. Of two bounds on one sum, the tighter is kept.
    pub fn add(&mut self, mut polynomial: Polynomial, mut relation: Relation) {
        if relation == Relation::Integer {
            let monomials = polynomial.monomials.iter().map(|(term, it)| (*term, fraction(it)));
            polynomial = Polynomial::sum(monomials.collect(), fraction(&polynomial.constant));
        }
        let Some((_, first)) = polynomial.monomials.first() else { return };
        if relation != Relation::Integer {
            let unit = polynomial.monomials.iter().fold(first.abs(), |unit, it| unit.gcd(&it.1));
            let is_flipped = relation == Relation::Zero && first.is_negative();
            polynomial =
                polynomial.scaled(&(&Number::from(if is_flipped { -1 } else { 1 }) / &unit));
            if polynomial.is_integral(self.bank) && relation == Relation::Positive {
                polynomial.constant = &polynomial.constant.ceil() - &Number::ONE;
                relation = Relation::Nonnegative;
            } else if polynomial.is_integral(self.bank) {
                polynomial.constant = polynomial.constant.floor();
            }
        }
        let is_bound = |it| matches!(it, Relation::Nonnegative | Relation::Positive);
        let similar = self.constraints.iter_mut().find(|(other, kind)| {
            other.monomials == polynomial.monomials
                && (*kind == relation || is_bound(*kind) && is_bound(relation))
        });
        match similar {
            None => self.constraints.push((polynomial, relation)),
            Some(old)
                if (&polynomial.constant, relation != Relation::Positive)
                    < (&old.0.constant, true) =>
            {
                *old = (polynomial, relation);
            }
            Some(_) => {}
        }
    }

    /// Eliminates the unknowns, and appends each with its term, which may have later ones. Returns
    /// false if one had to be replaced by its value.
    pub fn eliminate(
        &mut self,
        mut unknowns: Vec<Term>,
        solved: &mut Vec<(Term, Term)>,
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        let mut is_exact = true;
        while let Some(at) = (0..unknowns.len()).min_by_key(|&at| self.cost(unknowns[at])) {
            let unknown = unknowns.swap_remove(at);
            let size: usize = self.constraints.iter().map(|it| it.0.monomials.len()).sum();
            budget.spend((50 + size * (40 + unknowns.len())) as u64)?;
            let is_real = |term| *self.bank.sort_kind(self.bank.sort(term)) == SortKind::Real;
            let mut others = self.about(unknown).flat_map(|it| &it.0.monomials);
            let meets_reals = !is_real(unknown) && others.any(|it| is_real(it.0));
            drop(others);
            let term = if is_integer(self.bank, unknown) {
                self.eliminate_integer(unknown, &unknowns)?
            } else if meets_reals {
                // No term of the rationals follows a real.
                is_exact = false;
                let value = constant(self.model.number(self.bank, unknown)?);
                self.substitute(unknown, &value)
            } else {
                self.eliminate_dense(unknown)?
            };
            solved.push((unknown, term));
        }
        Ok(is_exact)
    }

    fn about(&self, unknown: Term) -> impl Iterator<Item = &(Polynomial, Relation)> {
        self.constraints.iter().filter(move |it| coefficient(&it.0, unknown).is_some())
    }

    /// Reals go first and integers last. Then come those that lose least.
    fn cost(&self, unknown: Term) -> (bool, bool, usize, bool) {
        let kind = self.bank.sort_kind(self.bank.sort(unknown));
        let factor =
            |it: &(Polynomial, Relation)| coefficient(&it.0, unknown).expect("it occurs").clone();
        let lower = self.about(unknown).filter(|it| factor(it).is_positive()).count();
        let upper = self.about(unknown).count() - lower;
        let has_equation = self.about(unknown).any(|it| it.1 == Relation::Zero);
        let has_unit = self.about(unknown).any(|it| factor(it).abs() == Number::ONE);
        let cases = if has_equation { 0 } else { lower.min(upper) };
        (*kind == SortKind::Int, *kind == SortKind::Rat, cases, !has_unit)
    }

    fn take(&mut self, unknown: Term, wanted: fn(Relation) -> bool) -> Vec<(Polynomial, Relation)> {
        let is_taken =
            |it: &mut (Polynomial, Relation)| wanted(it.1) && coefficient(&it.0, unknown).is_some();
        self.constraints.extract_if(.., is_taken).collect()
    }

    /// Puts a polynomial in the place of an unknown, and returns it as a term.
    fn substitute(&mut self, unknown: Term, value: &Polynomial) -> Term {
        let change =
            combine(value, &Number::MINUS_ONE, &Polynomial::shifted(unknown, Number::ZERO));
        for (polynomial, relation) in self.take(unknown, |_| true) {
            let factor = coefficient(&polynomial, unknown).expect("it occurs");
            self.add(combine(&polynomial, factor, &change), relation);
        }
        if is_integer(self.bank, unknown) {
            self.add(value.clone(), Relation::Integer);
        }
        self.term(value, self.bank.sort(unknown))
    }

    fn equation(&self, unknown: Term) -> Option<Polynomial> {
        let equations = self.about(unknown).filter(|it| it.1 == Relation::Zero);
        let best = equations.min_by_key(|it| coefficient(&it.0, unknown).map(Number::abs));
        best.map(|it| solve(&it.0, unknown))
    }

    /// Takes out the bounds of an unknown.
    fn sides(&mut self, unknown: Term) -> Result<Sides, Stop> {
        let (mut lower, mut upper) = (Vec::new(), Vec::new());
        for (polynomial, relation) in self.take(unknown, |it| it != Relation::Integer) {
            let is_lower = coefficient(&polynomial, unknown).is_some_and(Number::is_positive);
            let limit = solve(&polynomial, unknown);
            let (value, is_strict) = (self.value(&limit)?, relation == Relation::Positive);
            (if is_lower { &mut lower } else { &mut upper }).push(Bound {
                limit,
                is_strict,
                value,
            });
        }
        let (sign, mut near, far) = match lower.len() <= upper.len() {
            true => (Number::ONE, lower, upper),
            false => (Number::MINUS_ONE, upper, lower),
        };
        near.sort_by_cached_key(|bound| (&bound.value * &sign, bound.is_strict));
        Ok(Sides { sign, near, far })
    }

    /// Requires that a point is within the bounds, or that all points just beyond it are.
    fn confine(&mut self, point: &Polynomial, is_beyond: bool, Sides { sign, near, far }: &Sides) {
        let near = near.iter().map(|it| (it, sign.clone(), it.is_strict && !is_beyond));
        let far = far.iter().map(|it| (it, -sign, it.is_strict || is_beyond));
        for (bound, sign, is_strict) in near.chain(far) {
            let distance = combine(point, &Number::MINUS_ONE, &bound.limit).scaled(&sign);
            self.add(distance, if is_strict { Relation::Positive } else { Relation::Nonnegative });
        }
    }

    fn eliminate_dense(&mut self, unknown: Term) -> Result<Term, Stop> {
        if let Some(value) = self.equation(unknown) {
            return Ok(self.substitute(unknown, &value));
        }
        let (sort, sides) = (self.bank.sort(unknown), self.sides(unknown)?);
        let Some(tightest) = sides.near.last() else {
            let inside = |it: &Bound| combine(&it.limit, &sides.sign, &constant(Number::MINUS_ONE));
            return Ok(self.extremum(sides.far.iter().map(inside), &sides.sign, sort));
        };
        self.confine(&tightest.limit, tightest.is_strict, &sides);
        if !tightest.is_strict {
            return Ok(self.term(&tightest.limit, sort));
        }
        let half = &Number::ONE / &Number::from(2);
        let middle = |it: &Bound| combine(&tightest.limit, &Number::ONE, &it.limit).scaled(&half);
        Ok(self.extremum(sides.far.iter().map(middle), &sides.sign, sort))
    }

    fn eliminate_integer(&mut self, unknown: Term, later: &[Term]) -> Result<Term, Stop> {
        self.round_dense_parts(unknown);
        if let Some(value) = self.equation(unknown) {
            return Ok(self.substitute(unknown, &value));
        }
        let (sort, sides) = (self.bank.sort(unknown), self.sides(unknown)?);
        let (sign, value) = (&sides.sign, self.model.number(self.bank, unknown)?);
        let factors = self.about(unknown).filter_map(|it| coefficient(&it.0, unknown));
        let period = &Number::ONE / &factors.fold(Number::ONE, |unit, it| unit.gcd(it));
        let Some(tightest) = sides.near.last() else {
            // The nearest number inside each bound that has the same residue as the value.
            let residue = constant(value.rem_euclid(&period));
            let step = sign * &period;
            self.substitute(unknown, &residue);
            let mut points = Vec::new();
            for bound in &sides.far {
                let distance = combine(&bound.limit, &Number::MINUS_ONE, &residue);
                points.push(combine(
                    &residue,
                    &step,
                    &self.floor(distance.scaled(&(&Number::ONE / &step))),
                ));
            }
            points.extend(sides.far.is_empty().then_some(residue));
            return Ok(self.extremum(points.into_iter(), sign, sort));
        };
        let is_last = later.iter().all(|&it| coefficient(&tightest.limit, it).is_none());
        let point = if period == Number::ONE && is_last {
            self.floor(tightest.limit.clone().scaled(&-sign)).scaled(&-sign)
        } else {
            let distance = sign * &(&value - &tightest.value);
            let offset = &fraction(&(&distance / &period)) * &period;
            combine(&tightest.limit, sign, &constant(offset))
        };
        self.confine(&point, false, &sides);
        Ok(self.substitute(unknown, &point))
    }

    /// Makes the constraints of an integer integral, by floors of their other parts.
    fn round_dense_parts(&mut self, unknown: Term) {
        for (polynomial, relation) in self.take(unknown, |it| it != Relation::Integer) {
            let (whole, dense): (Vec<_>, Vec<_>) =
                polynomial.monomials.into_iter().partition(|it| is_integer(self.bank, it.0));
            let whole = Polynomial::sum(whole, Number::ZERO);
            let dense = Polynomial::sum(dense, polynomial.constant);
            let (sum, relation) = match relation {
                _ if dense.as_constant().is_some() => (dense, relation),
                Relation::Positive => {
                    let floor = self.floor(dense.scaled(&Number::MINUS_ONE));
                    (floor.scaled(&Number::MINUS_ONE), relation)
                }
                Relation::Zero => {
                    let floor = self.floor(dense.clone());
                    self.add(combine(&dense, &Number::MINUS_ONE, &floor), relation);
                    (floor, relation)
                }
                Relation::Nonnegative | Relation::Integer => (self.floor(dense), relation),
            };
            self.add(combine(&whole, &Number::ONE, &sum), relation);
        }
    }

    fn floor(&mut self, polynomial: Polynomial) -> Polynomial {
        let is_whole = polynomial.monomials.iter().all(|it| it.1.is_integer());
        if is_whole && polynomial.is_integral(self.bank) {
            return Polynomial::sum(polynomial.monomials, polynomial.constant.floor());
        }
        let sort = self.bank.int_sort();
        Polynomial::shifted(self.term(&polynomial, sort), Number::ZERO)
    }

    /// The least of some points, or the greatest if the sign is negative. It is 0 if there are none.
    fn extremum(
        &mut self,
        points: impl Iterator<Item = Polynomial>,
        sign: &Number,
        sort: Sort,
    ) -> Term {
        let terms: Vec<Term> = points.map(|point| self.term(&point, sort)).collect();
        let best = terms.into_iter().reduce(|one, other| {
            let sides = if sign.is_positive() { [one, other] } else { [other, one] };
            let is_better = self.bank.operate(Op::LessEqual, &sides);
            self.bank.operate(Op::Ite, &[is_better, one, other])
        });
        best.unwrap_or_else(|| self.bank.numeral(Number::ZERO, sort))
    }

    fn widest_sort(&self, polynomial: &Polynomial) -> Sort {
        let sorts = polynomial.monomials.iter().map(|it| self.bank.sort(it.0));
        let rank = |&sort: &Sort| {
            [SortKind::Real, SortKind::Rat].map(|it| *self.bank.sort_kind(sort) == it)
        };
        sorts.max_by_key(rank).expect("it is not constant")
    }

    /// An integral polynomial as a term without fractions, and the numeral to divide that by.
    fn ratio(&mut self, polynomial: &Polynomial) -> [Term; 2] {
        let numbers = polynomial.monomials.iter().map(|it| &it.1).chain([&polynomial.constant]);
        let divisor = &Number::ONE / &numbers.fold(Number::ONE, |unit, it| unit.gcd(it));
        let sort = self.bank.int_sort();
        [self.sum(&polynomial.clone().scaled(&divisor), sort), self.bank.numeral(divisor, sort)]
    }

    /// The polynomial as a term of a sort, which for the integers is its floor.
    fn term(&mut self, polynomial: &Polynomial, sort: Sort) -> Term {
        if *self.bank.sort_kind(sort) != SortKind::Int {
            self.sum(polynomial, sort)
        } else if polynomial.is_integral(self.bank) {
            let ratio = self.ratio(polynomial);
            let is_whole = self.bank.number(ratio[1]) == Some(&Number::ONE);
            if is_whole { ratio[0] } else { self.bank.operate(Op::Quotient, &ratio) }
        } else {
            let sum = self.sum(polynomial, self.widest_sort(polynomial));
            self.bank.operate(Op::Floor, &[sum])
        }
    }

    fn sum(&mut self, polynomial: &Polynomial, sort: Sort) -> Term {
        let bank = &mut *self.bank;
        let mut operands = Args::new();
        for (term, coefficient) in &polynomial.monomials {
            let factors = [bank.numeral(coefficient.clone(), sort), embed(bank, *term, sort)];
            let is_bare = *coefficient == Number::ONE;
            operands.push(if is_bare { factors[1] } else { bank.operate(Op::Multiply, &factors) });
        }
        if operands.is_empty() || !polynomial.constant.is_zero() {
            operands.push(bank.numeral(polynomial.constant.clone(), sort));
        }
        if let [only] = operands[..] { only } else { bank.operate(Op::Add, &operands) }
    }

    /// The constraints that are left.
    pub fn literals(&mut self) -> Vec<Literal> {
        let constraints = std::mem::take(&mut self.constraints);
        let literal = |(polynomial, relation): (Polynomial, Relation)| {
            let term = match relation {
                Relation::Zero => self.sum(&polynomial, self.widest_sort(&polynomial)),
                Relation::Integer => {
                    let ratio = self.ratio(&polynomial);
                    self.bank.operate(Op::Remainder, &ratio)
                }
                Relation::Nonnegative | Relation::Positive => {
                    return polynomial.is_nonnegative(relation == Relation::Positive, self.bank);
                }
            };
            let zero = self.bank.numeral(Number::ZERO, self.bank.sort(term));
            Literal::new(self.bank.make(Head::Equal, &[term, zero]), true)
        };
        constraints.into_iter().map(literal).collect()
    }
}
