//! Every inference of the superposition calculus from the saturated set, where σ is the unifier:
//!
//! ```text
//! resolution            A ∨ C,  ¬A' ∨ D      ⊢ (C ∨ D)σ
//! superposition         l = r ∨ C,  D[l']    ⊢ (C ∨ D[r])σ
//! factoring             A ∨ A' ∨ C           ⊢ (A ∨ C)σ
//! equality resolution   s ≠ s' ∨ C           ⊢ Cσ
//! equality factoring    s = t ∨ s' = t' ∨ C  ⊢ (t ≠ t' ∨ s' = t' ∨ C)σ
//! ```
//!
//! Only *eligible* literals take part: the selected one, which is negative, or else those that are
//! maximal under σ. Of an equation, only a side that is maximal under σ takes part. `l'` is no
//! variable, and all its occurrences in `D` are replaced.

use rustc_hash::FxHashSet;

use super::index::{Index, Retrieval, preorder};
use super::redundancy::Bound;
use super::terms::{Unifier, map_atoms, renamed_apart, replace, without};
use super::{Checker, Clause};
use crate::check::{Outcome, require};
use crate::logic::{Head, Literal, Sort, Term};

pub struct Premise {
    /// For use as the main premise and as the side premise. They have no variable in common.
    variants: [Clause; 2],
    selected: Option<usize>,
    /// The literals that some unifier may leave eligible.
    eligible: Vec<usize>,
}

const MAIN: usize = 0;
const SIDE: usize = 1;

/// The atom of an eligible literal, or a side of it that some unifier may leave maximal.
#[derive(Clone, Copy)]
struct Site {
    premise: usize,
    variant: usize,
    literal: usize,
    term: Term,
    /// The other side, if the literal is an equation.
    opposite: Option<Term>,
}

/// The sides of positive equations that can rewrite a constant.
#[derive(Default)]
pub struct LeftSides {
    pub constants: FxHashSet<Term>,
    pub variables: FxHashSet<Sort>,
}

impl Checker<'_> {
    pub(super) fn add_premise(&mut self, clause: Clause, selected: Option<usize>) -> Outcome {
        let mut eligible = Vec::new();
        if let Some(position) = selected {
            let is_negative = clause.get(position).is_some_and(|literal| !literal.is_positive());
            require(is_negative, "a selected literal is not negative")?;
            eligible.push(position);
        } else {
            for position in 0..clause.len() {
                eligible.extend(self.is_maximal(&clause, position)?.then_some(position));
            }
        }
        let variants = renamed_apart(&mut self.bank, &clause);
        self.premises.push(Premise { variants, selected, eligible });
        Ok(())
    }

    pub(super) fn left_sides(&mut self) -> LeftSides {
        let mut sides = LeftSides::default();
        for Site { term, opposite, .. } in self.positive_sites() {
            if self.bank.is_variable(term) {
                sides.variables.insert(self.bank.sort(term));
            } else if opposite.is_some() && self.bank.args(term).is_empty() {
                sides.constants.insert(term);
            }
        }
        sides
    }

    pub(super) fn check_inferences(&mut self) -> Outcome {
        let (mut atoms, mut equations) = (Index::default(), Index::default());
        for site in self.positive_sites() {
            let index = if site.opposite.is_some() { &mut equations } else { &mut atoms };
            index.insert(&self.bank, site.term, site);
        }
        for premise in 0..self.premises.len() {
            for site in self.sites(premise, MAIN) {
                match (self.literal(site).is_positive(), site.opposite) {
                    (false, None) => self.resolution(site, &atoms)?,
                    (true, None) => self.factoring(site)?,
                    (false, Some(opposite)) => self.equality_resolution(site, opposite)?,
                    (true, Some(opposite)) => self.equality_factoring(site, opposite)?,
                }
                if !equations.is_empty() {
                    self.superposition(site, &equations)?;
                }
            }
        }
        Ok(())
    }

    fn resolution(&mut self, site: Site, atoms: &Index<Site>) -> Outcome {
        for partner in atoms.find(&self.bank, Retrieval::Unifiable, site.term, self.budget)? {
            if let Some(unifier) = self.unify([site.term, partner.term], &[site, partner])? {
                let conclusion = [self.rest(site), self.rest(partner)].concat();
                self.conclude(site, &unifier, &conclusion)?;
            }
        }
        Ok(())
    }

    fn factoring(&mut self, site: Site) -> Outcome {
        let clause = self.clause(site).to_vec();
        for (position, other) in clause.iter().enumerate() {
            if position != site.literal
                && other.is_positive()
                && let Some(unifier) = self.unify([site.term, other.atom()], &[site])?
            {
                self.conclude(site, &unifier, &without(&clause, position))?;
            }
        }
        Ok(())
    }

    fn equality_resolution(&mut self, site: Site, opposite: Term) -> Outcome {
        // The sides become equal, so neither has to be the greater.
        match self.unify([site.term, opposite], &[Site { opposite: None, ..site }])? {
            Some(unifier) => self.conclude(site, &unifier, &self.rest(site)),
            None => Ok(()),
        }
    }

    fn equality_factoring(&mut self, site: Site, opposite: Term) -> Outcome {
        let rest = self.rest(site);
        for &other in rest.iter().filter(|other| other.is_positive()) {
            let Some([s, t]) = self.sides(other) else { continue };
            for (same, different) in [(s, t), (t, s)] {
                if let Some(unifier) = self.unify([site.term, same], &[site])? {
                    let equation = self.bank.make(Head::Equal, &[opposite, different]);
                    let conclusion = [&[Literal::new(equation, false)], &rest[..]].concat();
                    self.conclude(site, &unifier, &conclusion)?;
                }
            }
        }
        Ok(())
    }

    fn superposition(&mut self, site: Site, equations: &Index<Site>) -> Outcome {
        let mut subterms = preorder(&self.bank, site.term);
        subterms.retain(|&term| !self.bank.is_variable(term));
        subterms.sort_unstable();
        subterms.dedup();
        for subterm in subterms {
            for from in equations.find(&self.bank, Retrieval::Unifiable, subterm, self.budget)? {
                let Some(unifier) = self.unify([subterm, from.term], &[site, from])? else {
                    continue;
                };
                let right = from.opposite.expect("the index holds sides of equations");
                let (into, mut conclusion) = (self.clause(site).to_vec(), self.rest(from));
                let bank = &mut self.bank;
                conclusion.extend(map_atoms(&into, |atom| replace(bank, atom, subterm, right)));
                if conclusion.len() == 1 {
                    // Both sides of such a conclusion are below the side that was rewritten.
                    self.require_redundant(&unifier, &conclusion, Bound::None)?;
                } else {
                    self.conclude(site, &unifier, &conclusion)?;
                }
            }
        }
        Ok(())
    }

    /// The unifier of the pair, if it leaves each site eligible and maximal.
    fn unify(&mut self, pair: [Term; 2], sites: &[Site]) -> Outcome<Option<Unifier>> {
        let Some(unifier) = Unifier::of(&self.bank, pair, self.budget)? else { return Ok(None) };
        for &site in sites {
            let premise = &self.premises[site.premise];
            let needs_maximality = premise.selected.is_none() && premise.eligible.len() > 1;
            if !needs_maximality && site.opposite.is_none() {
                continue;
            }
            let instance = unifier.instance(&mut self.bank, &premise.variants[site.variant]);
            self.charge(&instance)?;
            if needs_maximality && !self.is_maximal(&instance, site.literal)? {
                return Ok(None);
            }
            if let Some(opposite) = site.opposite {
                let [s, t] = [site.term, opposite].map(|side| unifier.apply(&mut self.bank, side));
                if self.order.is_at_most(&self.bank, s, t) {
                    return Ok(None);
                }
            }
        }
        Ok(Some(unifier))
    }

    fn conclude(&mut self, main: Site, unifier: &Unifier, conclusion: &[Literal]) -> Outcome {
        let premise = self.clause(main).to_vec();
        if premise.iter().any(|&literal| self.sides(literal).is_none()) {
            // A clause with a predicate is greater than every equation.
            return self.require_redundant(unifier, conclusion, Bound::None);
        }
        let premise = unifier.instance(&mut self.bank, &premise);
        self.charge(&premise)?;
        self.require_redundant(unifier, conclusion, Bound::Premise(&premise))
    }

    fn require_redundant(
        &mut self,
        unifier: &Unifier,
        clause: &[Literal],
        bound: Bound,
    ) -> Outcome {
        let conclusion = unifier.instance(&mut self.bank, clause);
        if self.is_redundant(&conclusion, bound)? {
            return Ok(());
        }
        Err(self.complaint("the set is not shown to be saturated: it yields", &conclusion))
    }

    fn is_maximal(&mut self, clause: &[Literal], position: usize) -> Outcome<bool> {
        let own = clause[position];
        let is_below = clause.iter().any(|&it| self.order.greater_literal(&self.bank, it, own));
        self.budget.spend(clause.len() as u64 + std::mem::take(&mut self.order.work))?;
        Ok(!is_below)
    }

    fn positive_sites(&mut self) -> Vec<Site> {
        let premises = 0..self.premises.len();
        let mut sites: Vec<Site> = premises.flat_map(|at| self.sites(at, SIDE)).collect();
        sites.retain(|&site| self.literal(site).is_positive());
        sites
    }

    fn sites(&mut self, premise: usize, variant: usize) -> Vec<Site> {
        let mut sites = Vec::new();
        for &position in &self.premises[premise].eligible {
            let literal = self.premises[premise].variants[variant][position];
            let site =
                |term, opposite| Site { premise, variant, literal: position, term, opposite };
            let Some([s, t]) = self.sides(literal) else {
                sites.push(site(literal.atom(), None));
                continue;
            };
            for (term, opposite) in [(s, t), (t, s)] {
                if !self.order.greater(&self.bank, opposite, term) {
                    sites.push(site(term, Some(opposite)));
                }
            }
        }
        sites
    }

    fn clause(&self, site: Site) -> &[Literal] {
        &self.premises[site.premise].variants[site.variant]
    }

    fn literal(&self, site: Site) -> Literal {
        self.clause(site)[site.literal]
    }

    fn rest(&self, site: Site) -> Clause {
        without(self.clause(site), site.literal)
    }
}
