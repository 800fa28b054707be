//! Naming of subformulas, which keeps the clause form linear (Nonnengart and Weidenbach,
//! "Computing Small Clause Normal Forms").
//!
//! The walk goes bottom-up and counts the clauses that each subformula gives when asserted and when
//! denied. Where distribution would multiply counts beyond the threshold, operands get names. A name
//! is defined by an equivalence, of which only the halves that its polarity needs are used.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Options;
use super::formula::{FreeVariables, subformulas, with_subformulas};
use crate::logic::{Args, Bank, Formula, Head, Sort, SymbolKind};
use crate::runtime::budget::{Budget, Stop};
use crate::runtime::deep;

/// Something about a formula when it is denied (index 0) and when it is asserted (index 1).
type BySign<T> = [T; 2];

/// A lone conjunction within a disjunction only has literals copied into its clauses, so it is
/// allowed this many times the threshold.
const LONE_ALLOWANCE: u64 = 4;

/// Checking a clause takes a pass over its formula, so no subformula may give more than this many.
const MAX_CLAUSES: usize = 256;

pub struct Name {
    pub atom: Formula,
    pub body: Formula,
    /// The signs with which the atom occurs.
    pub signs: BySign<bool>,
}

#[derive(Clone, Copy)]
struct Counted {
    formula: Formula,
    signs: BySign<bool>,
    clauses: BySign<u64>,
}

struct Namer<'a> {
    bank: &'a mut Bank,
    options: &'a Options,
    budget: &'a mut Budget,
    free: FreeVariables,
    names: Vec<Name>,
    by_body: FxHashMap<Formula, usize>,
}

/// The formula with names in it, and the names, inner ones first.
pub fn name_subformulas(
    bank: &mut Bank,
    formula: Formula,
    options: &Options,
    budget: &mut Budget,
) -> Result<(Formula, Vec<Name>), Stop> {
    let (free, by_body) = (FreeVariables::default(), FxHashMap::default());
    let mut namer = Namer { bank, options, budget, free, names: Vec::new(), by_body };
    Ok((namer.visit(formula, [false, true], false)?.formula, namer.names))
}

impl Namer<'_> {
    /// `guarded` says that a disjunction lies between here and the nearest quantifier above.
    fn visit(
        &mut self,
        formula: Formula,
        signs: BySign<bool>,
        guarded: bool,
    ) -> Result<Counted, Stop> {
        let head = self.bank.head(formula);
        let mut formulas = Args::from_slice(subformulas(self.bank, formula));
        if formulas.is_empty() {
            return Ok(Counted { formula, signs, clauses: [1, 1] });
        }
        if formulas.len() > MAX_CLAUSES && signs[usize::from(head == Head::And)] {
            let groups = formulas.chunks(MAX_CLAUSES).map(|group| self.bank.junction(head, group));
            let groups: Args = groups.collect();
            let grouped = self.bank.make(head, &groups);
            return self.visit(grouped, signs, guarded);
        }
        let quantified = matches!(head, Head::Forall | Head::Exists);
        let disjunctive = match head {
            Head::And => signs[0],
            Head::Or | Head::Implies => signs[1],
            Head::Iff => true,
            Head::Not | Head::Forall | Head::Exists => false,
            Head::Variable(_) | Head::Symbol(_) | Head::Equal | Head::True | Head::False => {
                unreachable!("an atom has no operand")
            }
        };
        let mut operands = SmallVec::<[Counted; 4]>::new();
        for (index, &operand) in formulas.iter().enumerate() {
            let signs = if head == Head::Iff {
                [true, true]
            } else if index == 0 && matches!(head, Head::Not | Head::Implies) {
                [signs[1], signs[0]]
            } else {
                signs
            };
            let guarded = disjunctive || (guarded && !quantified);
            operands.push(deep(|| self.visit(operand, signs, guarded))?);
        }
        if head == Head::Iff {
            self.limit_equivalence(&mut operands, signs)?;
        } else if disjunctive {
            self.limit_disjunction(head, &mut operands)?;
        }
        formulas.iter_mut().zip(&operands).for_each(|(old, new)| *old = new.formula);
        let formula = with_subformulas(self.bank, formula, &formulas);
        let mut result = Counted { formula, signs, clauses: count(head, &operands) };
        let is_large = (0..2).any(|sign| signs[sign] && result.clauses[sign] >= MAX_CLAUSES as u64);
        if is_large || (quantified && guarded && self.options.name_quantifiers) {
            self.name(&mut result)?;
        }
        Ok(result)
    }

    /// Keeps the smallest operands, as many as the threshold has room for, and names the others.
    fn limit_disjunction(&mut self, head: Head, operands: &mut [Counted]) -> Result<(), Stop> {
        let mut factors: SmallVec<[(u64, usize); 4]> = (0..operands.len())
            .map(|index| (operands[index].clauses[disjunctive_sign(head, index)], index))
            .filter(|&(factor, _)| factor > 1)
            .collect();
        factors.sort_unstable();
        let allowance = if factors.len() == 1 { LONE_ALLOWANCE } else { 1 };
        let mut product = 1u64;
        for (factor, index) in factors {
            if product.saturating_mul(factor) > allowance * u64::from(self.options.naming) {
                self.name(&mut operands[index])?;
            } else {
                product *= factor;
            }
        }
        Ok(())
    }

    fn limit_equivalence(
        &mut self,
        operands: &mut [Counted],
        signs: BySign<bool>,
    ) -> Result<(), Stop> {
        let weight = |operand: &Counted| operand.clauses[0].saturating_add(operand.clauses[1]);
        let larger = usize::from(weight(&operands[1]) > weight(&operands[0]));
        for index in [larger, 1 - larger] {
            let clauses = count(Head::Iff, operands);
            let excessive = |sign: usize| signs[sign] && clauses[sign] > self.options.naming.into();
            if (excessive(0) || excessive(1)) && weight(&operands[index]) > 2 {
                self.name(&mut operands[index])?;
            }
        }
        Ok(())
    }

    fn name(&mut self, operand: &mut Counted) -> Result<(), Stop> {
        let body = operand.formula;
        let index = *self.by_body.entry(body).or_insert(self.names.len());
        if index == self.names.len() {
            let variables = self.free.of(self.bank, body, self.budget)?;
            let sorts: Vec<Sort> = variables.iter().map(|&term| self.bank.sort(term)).collect();
            let symbol = self.bank.fresh_symbol(SymbolKind::Defined, &sorts, Sort::BOOL);
            let atom = self.bank.apply(symbol, &variables);
            self.names.push(Name { atom, body, signs: [false; 2] });
        }
        let name = &mut self.names[index];
        name.signs = [0, 1].map(|sign| name.signs[sign] || operand.signs[sign]);
        (operand.formula, operand.clauses) = (name.atom, [1, 1]);
        Ok(())
    }
}

/// The sign that an operand has when its connective has the sign that makes it a disjunction.
fn disjunctive_sign(head: Head, index: usize) -> usize {
    usize::from(head == Head::Or || (head == Head::Implies && index == 1))
}

fn count(head: Head, operands: &[Counted]) -> BySign<u64> {
    let first = operands[0].clauses;
    match head {
        Head::Not => [first[1], first[0]],
        Head::Iff => [0, 1].map(|sign| {
            let second = operands[1].clauses;
            let half = |side: usize| first[side].saturating_mul(second[side ^ sign]);
            half(0).saturating_add(half(1))
        }),
        Head::And | Head::Or | Head::Implies => {
            let (mut product, mut sum) = (1u64, 0u64);
            for (index, operand) in operands.iter().enumerate() {
                let sign = disjunctive_sign(head, index);
                product = product.saturating_mul(operand.clauses[sign]);
                sum = sum.saturating_add(operand.clauses[1 - sign]);
            }
            if head == Head::And { [product, sum] } else { [sum, product] }
        }
        Head::Forall | Head::Exists => first,
        Head::Variable(_) | Head::Symbol(_) | Head::Equal | Head::True | Head::False => {
            unreachable!("an atom has no operand")
        }
    }
}
