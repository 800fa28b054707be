//! What arithmetic does to a clause before the search.
//!
//! - **Theory matching.** An argument such as `x + 1` matches any number. So it becomes a new
//!   variable `y`, with `y - 1` for `x`.
//! - **Virtual substitution** (Loos and Weispfenning, 1993). If a variable occurs in linear
//!   comparisons alone, and some value of it falsifies them all, then so does one next to a bound.
//!   The instances at those points take the place of the clause.
//! - **Bounds as terms** (Ge and de Moura, 2009). The same points are suggested for other variables.

use super::compile::Draft;
use crate::engines::instantiate::Options;
use crate::logic::{Bank, Head, Literal, Number, Op, Sort, SortKind, Term};
use crate::runtime::budget::{Budget, Stop};
use crate::smt::{Normalizer, Polynomial};

/// Virtual substitution stops when a clause has this many instances.
const MAX_INSTANCES: usize = 64;

/// Clauses with more variables than this are left as they are.
const MAX_VARIABLES: usize = 16;

/// Whether a term is built by an operator that the normal form of polynomials sees through.
pub fn is_arithmetic(bank: &Bank, term: Term) -> bool {
    let is_by_numeral = || bank.number(bank.args(term)[1]).is_some();
    match bank.op(term) {
        Some(Op::Add | Op::Multiply | Op::Negate | Op::Embed | Op::Less | Op::LessEqual) => true,
        Some(Op::Divide) => is_by_numeral(),
        Some(_) => false,
        None => bank.head(term) == Head::Equal && bank.is_numeric(bank.sort(bank.args(term)[0])),
    }
}

pub fn rewrite(
    mut pending: Vec<Draft>,
    distance: u32,
    bank: &mut Bank,
    options: &Options,
    budget: &mut Budget,
) -> Result<Vec<Draft>, Stop> {
    let mut solver = Solver { bank, normalizer: Normalizer::default() };
    let mut done = Vec::new();
    while let Some(mut draft) = pending.pop() {
        budget.spend(
            std::mem::take(&mut solver.normalizer.ticks) + 20 * draft.literals.len() as u64,
        )?;
        if options.theory_matching && !draft.is_patterned {
            while solver.invert_argument(&mut draft) {}
        }
        let room = MAX_INSTANCES.saturating_sub(done.len() + pending.len());
        let eliminable = solver.variables(&draft).into_iter().filter_map(|variable| {
            let is_pure = options.virtual_substitution
                && !draft.is_patterned
                && solver.arguments(&draft, variable).is_empty();
            Some((variable, solver.test_points(&draft, is_pure.then_some(variable)?, false)?))
        });
        match eliminable.min_by_key(|(_, points)| points.len()).filter(|(_, it)| it.len() <= room) {
            Some((variable, points)) => {
                pending.extend(points.into_iter().map(|it| draft.bound(solver.bank, variable, it)));
            }
            None => done.push(draft),
        }
    }
    if let [draft] = &done[..]
        && distance < options.bound_terms
    {
        let draft = draft.clone();
        for variable in solver.variables(&draft) {
            for point in solver.test_points(&draft, variable, true).unwrap_or_default() {
                done.push(draft.bound(solver.bank, variable, point));
            }
        }
    }
    Ok(done)
}

/// What the denials of a clause's comparisons say of one variable. A bound is strict if it says so.
#[derive(Default)]
struct Constraints {
    equal: Vec<Polynomial>,
    unequal: Vec<Polynomial>,
    /// The lower bounds, and the upper ones.
    bounds: [Vec<(Polynomial, bool)>; 2],
}

struct Solver<'a> {
    bank: &'a mut Bank,
    normalizer: Normalizer,
}

impl Solver<'_> {
    /// The variables of a draft that are numbers.
    fn variables(&self, draft: &Draft) -> Vec<Term> {
        let mut variables = draft.variables(self.bank);
        let is_small = variables.len() <= MAX_VARIABLES;
        variables.retain(|&variable| is_small && self.bank.is_numeric(self.bank.sort(variable)));
        variables
    }

    /// The arguments of other functions that are the variable, or arithmetic terms over it.
    fn arguments(&self, draft: &Draft, variable: Term) -> Vec<Term> {
        let bank = &*self.bank;
        let exposes = |argument| {
            let mut is_exposed = false;
            bank.walk(argument, |term| {
                is_exposed |= term == variable;
                is_arithmetic(bank, term) && !bank.is_ground(term)
            });
            is_exposed
        };
        let mut arguments = Vec::new();
        for literal in &draft.literals {
            bank.walk(literal.atom(), |term| {
                if !is_arithmetic(bank, term) {
                    arguments.extend(bank.args(term).iter().filter(|&&arg| exposes(arg)));
                }
                !bank.is_ground(term)
            });
        }
        arguments
    }

    /// The coefficient of the variable, and its value where the polynomial is zero.
    fn solve(&self, mut polynomial: Polynomial, variable: Term) -> Option<(Number, Polynomial)> {
        let index = polynomial.monomials.iter().position(|&(term, _)| term == variable)?;
        let (_, coefficient) = polynomial.monomials.remove(index);
        let factor = &Number::MINUS_ONE / &coefficient;
        let is_rational = |term| *self.bank.sort_kind(self.bank.sort(term)) == SortKind::Rat;
        let is_real = |term| *self.bank.sort_kind(self.bank.sort(term)) == SortKind::Real;
        let is_obstacle = |&(term, _): &(Term, _)| {
            self.bank.free_variables(term).contains(&variable)
                || is_rational(variable) && is_real(term)
        };
        (!polynomial.monomials.iter().any(is_obstacle))
            .then(|| (coefficient, polynomial.scaled(&factor)))
    }

    /// Makes a variable of one argument that is linear in a variable which is no argument itself.
    fn invert_argument(&mut self, draft: &mut Draft) -> bool {
        for variable in self.variables(draft) {
            let arguments = self.arguments(draft, variable);
            let Some(&argument) = arguments.first().filter(|_| !arguments.contains(&variable))
            else {
                continue;
            };
            let sort = self.bank.sort(argument);
            let fresh = self.bank.variable(u32::MAX - draft.solved.len() as u32, sort);
            let equation = self.bank.make(Head::Equal, &[fresh, argument]);
            let difference = self.normalizer.difference(self.bank, equation).ok();
            let Some((_, value)) = difference.and_then(|it| self.solve(it, variable)) else {
                continue;
            };
            if draft.solved.len() > MAX_VARIABLES {
                return false;
            }
            for literal in &mut draft.literals {
                *literal = Literal::new(
                    replace(self.bank, literal.atom(), argument, fresh),
                    literal.is_positive(),
                );
            }
            draft.literals.push(Literal::new(equation, false));
            let value = self.at_most(&value, self.bank.sort(variable));
            *draft = draft.bound(self.bank, variable, value);
            return true;
        }
        false
    }

    /// `None` if the variable is in a comparison that is not linear in it, unless those are skipped.
    fn constraints(&mut self, draft: &Draft, variable: Term, skips: bool) -> Option<Constraints> {
        let mut constraints = Constraints::default();
        for &literal in &draft.literals {
            let atom = literal.atom();
            if !is_arithmetic(self.bank, atom)
                || !self.bank.free_variables(atom).contains(&variable)
            {
                continue;
            }
            let difference = self.normalizer.difference(self.bank, atom).ok()?;
            let occurs =
                |&(term, _): &(Term, _)| self.bank.free_variables(term).contains(&variable);
            let is_cancelled = !difference.monomials.iter().any(occurs);
            let Some((coefficient, limit)) = self.solve(difference, variable) else {
                if skips || is_cancelled { continue } else { return None }
            };
            let holds = !literal.is_positive();
            match self.bank.op(atom) {
                None if holds => constraints.equal.push(limit),
                None => constraints.unequal.push(limit),
                Some(op) => {
                    let is_upper = coefficient.is_positive() == holds;
                    constraints.bounds[usize::from(is_upper)]
                        .push((limit, (op == Op::Less) == holds));
                }
            }
        }
        Some(constraints)
    }

    /// Values among which one falsifies the comparisons, if any value does. As suggestions, they come
    /// from both sides.
    fn test_points(&mut self, draft: &Draft, variable: Term, suggests: bool) -> Option<Vec<Term>> {
        let (sort, constraints) =
            (self.bank.sort(variable), self.constraints(draft, variable, suggests)?);
        if let Some(value) = constraints.equal.first() {
            return Some(vec![self.at_most(value, sort)]);
        }
        let [lower, upper] = constraints.bounds.each_ref().map(Vec::len);
        let mut points = Vec::new();
        for side in [0, 1] {
            if suggests || side == usize::from(lower == 0 || upper != 0 && upper < lower) {
                self.points_from(side, &constraints, sort, &mut points);
            }
        }
        if points.is_empty() && !suggests {
            points.push(self.bank.numeral(Number::ZERO, sort));
        }
        points.sort_unstable();
        points.dedup();
        Some(points)
    }

    /// The points at, or just inside, the bounds of one side and the excluded values.
    fn points_from(
        &mut self,
        side: usize,
        constraints: &Constraints,
        sort: Sort,
        points: &mut Vec<Term>,
    ) {
        let inwards = if side == 0 { Number::ONE } else { Number::MINUS_ONE };
        let excluded = constraints.unequal.iter().map(|limit| (limit, true));
        let bounds =
            |side: usize| constraints.bounds[side].iter().map(|(limit, strict)| (limit, *strict));
        for (limit, is_strict) in bounds(side).chain(excluded.clone()) {
            let stepped = Polynomial { constant: &limit.constant + &inwards, ..limit.clone() };
            if *self.bank.sort_kind(sort) == SortKind::Int {
                let limit = if is_strict { &stepped } else { limit };
                let rounds_down = is_strict == (side == 0);
                points.push(if rounds_down {
                    self.at_most(limit, sort)
                } else {
                    self.at_least(limit, sort)
                });
            } else if is_strict {
                let half = &Number::ONE / &2.into();
                let others =
                    bounds(1 - side).chain(excluded.clone()).filter(|&(it, _)| it != limit);
                let middles = others.map(|(other, _)| limit.clone().plus(other).scaled(&half));
                let beyond = constraints.bounds[1 - side].is_empty().then_some(stepped);
                points.extend(middles.chain(beyond).map(|point| self.at_most(&point, sort)));
            } else {
                points.push(self.at_most(limit, sort));
            }
        }
    }

    /// The greatest value of the sort that is not above a polynomial.
    fn at_most(&mut self, limit: &Polynomial, sort: Sort) -> Term {
        let bank = &mut *self.bank;
        if *bank.sort_kind(sort) != SortKind::Int {
            return limit.term(bank, sort);
        }
        if let Some(number) = limit.as_constant() {
            return bank.numeral(number.floor(), sort);
        }
        if !limit.is_integral(bank) {
            let term = limit.term(bank, limit.sort(bank));
            return bank.operate(Op::Floor, &[term]);
        }
        let numbers = limit.monomials.iter().map(|(_, it)| it).chain([&limit.constant]);
        let divisor = numbers.fold(Number::ONE, |unit, number| unit.gcd(number)).denominator();
        let dividend = limit.clone().scaled(&divisor).term(bank, sort);
        if divisor == Number::ONE {
            return dividend;
        }
        let divisor = bank.numeral(divisor, sort);
        bank.operate(Op::Quotient, &[dividend, divisor])
    }

    /// The least integer that is not below a polynomial.
    fn at_least(&mut self, limit: &Polynomial, sort: Sort) -> Term {
        let opposite = self.at_most(&limit.clone().scaled(&Number::MINUS_ONE), sort);
        let negation = self.bank.operate(Op::Negate, &[opposite]);
        self.normalizer.term(self.bank, negation).map_or(negation, |it| it.term(self.bank, sort))
    }
}

fn replace(bank: &mut Bank, term: Term, old: Term, new: Term) -> Term {
    match term {
        _ if term == old => new,
        _ if term < old || bank.is_ground(term) || bank.size(term) > 1 << 12 => term,
        _ => bank.map_args(term, |bank, arg| replace(bank, arg, old, new)),
    }
}
