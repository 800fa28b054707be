//! The active clauses, indexed by their selected literals, and the inferences between them.

use super::clause::{ClauseId, Inference, Kind, Site};
use super::flat::{self, Cell};
use super::index::{FingerprintIndex, Relation::Unifiable};
use super::options::Superposition;
use super::order::Order;
use super::signature::FlatSignature;
use super::store::{State, Store};
use crate::logic::Sort;

/// With more variables, a clause with `X = Y` is rather a law of uniqueness or injectivity.
const MAX_EXTENSIONALITY_VARIABLES: usize = 2;

/// The places in some selected literals at which inferences can happen.
#[derive(Default)]
pub struct Sites {
    /// Literals other than equations.
    atoms: Vec<Site>,
    /// Maximal sides of positive equations.
    sides: Vec<Site>,
    /// Subterms, other than variables, of atoms and of maximal sides.
    subterms: Vec<Site>,
    disequations: Vec<Site>,
}

impl Sites {
    /// The check of maximality is for several literals that were all selected for being maximal.
    pub fn of(
        id: ClauseId,
        clause: &[Cell],
        selected: &[usize],
        needs_maximality_check: bool,
        order: &mut Order,
    ) -> Self {
        let mut sites = Self::default();
        for &literal in selected {
            let site = Site { needs_maximality_check, ..Site::new(id, literal, false) };
            if !clause[literal].is_equality() {
                sites.atoms.push(site);
                sites.add_subterms(clause, site, literal + 1);
                continue;
            }
            let maximal = order.maximal_sides(clause, literal);
            for side in maximal.offsets() {
                let side_site =
                    Site { needs_maximality_check, ..Site::new(id, side, !maximal.is_oriented()) };
                sites.add_subterms(clause, side_site, side);
                if clause[literal].is_positive() {
                    sites.sides.push(side_site);
                }
            }
            if !clause[literal].is_positive() {
                sites.disequations.push(site);
            }
        }
        sites
    }

    /// Extensionality resolution (Gupta, Kovács, Kragl and Voronkov). In an axiom such as
    /// `X = Y | ~subset(X,Y) | ~subset(Y,X)` the equation is never selected, and so never meets the
    /// goal `s != t`. This makes both resolve like atoms.
    pub fn add_extensionality(&mut self, id: ClauseId, clause: &[Cell]) {
        self.atoms.extend(&self.disequations);
        let mut equations = flat::parts(clause).filter(|(_, literal)| literal[0].is_equality());
        if let (Some((at, [head, x, y])), None) = (equations.next(), equations.next())
            && head.is_positive()
            && x.is_variable()
            && y.is_variable()
            && flat::variable_count(clause) <= MAX_EXTENSIONALITY_VARIABLES
        {
            self.atoms.push(Site::new(id, at, false));
        }
    }

    /// Drops the sides that are not to be superposed from, and returns whether there were any.
    pub fn restrict(&mut self, clause: &[Cell], superposition: Superposition) -> bool {
        let count = self.sides.len();
        let positive = || flat::literals(clause).filter(|it| it[0].is_positive()).count();
        self.sides.retain(|&site| match superposition {
            _ if flat::is_unit(clause) => true,
            Superposition::All => true,
            Superposition::Terms => !term(clause, site)[0].is_variable(),
            Superposition::Horn => !term(clause, site)[0].is_variable() && positive() == 1,
        });
        self.sides.len() < count
    }

    /// Superposition replaces all occurrences at once, so one site for each is enough.
    fn add_subterms(&mut self, clause: &[Cell], whole: Site, from: usize) {
        let first = self.subterms.len();
        for at in from..flat::span(clause, whole.offset.into()).end {
            let is_repeated =
                |site: &Site| flat::same(term(clause, *site), flat::subterm(clause, at));
            if !clause[at].is_variable() && !self.subterms[first..].iter().any(is_repeated) {
                self.subterms.push(Site { offset: at as u16, ..whole });
            }
        }
    }
}

fn term(clause: &[Cell], site: Site) -> &[Cell] {
    flat::subterm(clause, site.offset.into())
}

fn head_of_literal(clause: &[Cell], site: Site) -> Cell {
    clause[flat::literal_of(clause, site.offset.into())]
}

#[derive(Default)]
pub struct Active {
    atoms: FingerprintIndex<Site>,
    sides: FingerprintIndex<Site>,
    subterms: FingerprintIndex<Site>,
    /// Without a positive equation in the input there is no superposition.
    superposes: bool,
}

impl Active {
    pub fn new(superposes: bool) -> Self {
        Self { superposes, ..Self::default() }
    }

    pub fn insert(&mut self, clause: &[Cell], sites: &Sites) {
        sites.atoms.iter().for_each(|&site| self.atoms.insert(term(clause, site), site));
        if self.superposes {
            sites.sides.iter().for_each(|&site| self.sides.insert(term(clause, site), site));
            sites.subterms.iter().for_each(|&site| self.subterms.insert(term(clause, site), site));
        }
    }

    pub fn purge(&mut self, store: &Store) {
        for index in [&mut self.atoms, &mut self.sides, &mut self.subterms] {
            index.retain(|site| store.state(site.clause) == State::Active);
        }
    }

    /// Visits the sites of active clauses that may unify with these, as `(kind, own, theirs,
    /// whether the own site is the inference's first)`.
    fn partners(
        &mut self,
        clause: &[Cell],
        sites: &Sites,
        mut visit: impl FnMut(Kind, Site, &[Site], bool),
    ) {
        for &site in &sites.atoms {
            let atom = term(clause, site);
            let found = |others: &[Site]| visit(Kind::Resolution, site, others, true);
            self.atoms.find(Unifiable, atom[0].negated(), atom, found);
        }
        if !self.superposes {
            return;
        }
        let roles =
            [(&sites.sides, &mut self.subterms, true), (&sites.subterms, &mut self.sides, false)];
        for (own, index, is_first) in roles {
            for &site in own {
                let query = term(clause, site);
                let found = |others: &[Site]| visit(Kind::Superposition, site, others, is_first);
                index.find(Unifiable, query[0], query, found);
            }
        }
    }

    /// Roughly how many inferences these sites would take part in.
    pub fn count_partners(&mut self, clause: &[Cell], sites: &Sites) -> usize {
        let mut count =
            sites.disequations.iter().filter(|&&site| may_resolve(term(clause, site))).count();
        self.partners(clause, sites, |_, _, others, _| count += others.len());
        count
    }

    /// Lists the inferences of a clause that was just inserted, with itself and with the others.
    pub fn inferences(
        &mut self,
        id: ClauseId,
        sites: &Sites,
        (store, signature): (&Store, &FlatSignature),
        out: &mut Vec<Inference>,
    ) {
        let clause = &store[id].cells;
        own_inferences(clause, sites, out);
        self.partners(clause, sites, |kind, own, others, is_first| {
            for &other in others {
                let (first, second) = if is_first { (own, other) } else { (other, own) };
                let is_repeat = other.clause == id && !is_first;
                if store.state(other.clause) == State::Active && !is_repeat {
                    out.push(Inference { kind, first, second });
                }
            }
        });
        if signature.is_many_sorted() {
            // Only a variable side can be found for a subterm of another sort.
            out.retain(|&Inference { kind, first, second }| {
                let into = || store[second.clause].cells[usize::from(second.offset)];
                kind != Kind::Superposition
                    || side_sort(store, first) == signature.entry(into()).sort
            });
        }
    }

    pub fn take_work(&mut self) -> u64 {
        [&mut self.atoms.work, &mut self.sides.work, &mut self.subterms.work]
            .map(std::mem::take)
            .iter()
            .sum()
    }
}

fn side_sort(store: &Store, side: Site) -> Sort {
    FlatSignature::equality_sort(head_of_literal(&store[side.clause].cells, side))
}

fn may_resolve(disequation: &[Cell]) -> bool {
    let (left, right) = flat::sides(disequation);
    may_unify(left[0], right[0])
}

fn may_unify(a: Cell, b: Cell) -> bool {
    a.is_variable() || b.is_variable() || a.code() == b.code()
}

/// The inferences with one premise.
fn own_inferences(clause: &[Cell], sites: &Sites, out: &mut Vec<Inference>) {
    for &site in sites.disequations.iter().filter(|&&site| may_resolve(term(clause, site))) {
        out.push(Inference { kind: Kind::EqualityResolution, first: site, second: site });
    }
    if flat::is_ground(clause) && sites.sides.is_empty() {
        return;
    }
    for (at, literal) in flat::parts(clause).filter(|(_, literal)| literal[0].is_positive()) {
        let mut pair = |kind, first: Site, offset| {
            out.push(Inference { kind, first, second: Site::new(first.clause, offset, false) });
        };
        for &first in sites.atoms.iter().filter(|site| usize::from(site.offset) != at) {
            if term(clause, first)[0].code() == literal[0].code() {
                pair(Kind::Factoring, first, at);
            }
        }
        for &first in &sites.sides {
            let own = flat::literal_of(clause, first.offset.into());
            if own != at && clause[own].code() == literal[0].code() {
                for side in [at + 1, flat::opposite_side(clause, at, at + 1)] {
                    if may_unify(term(clause, first)[0], clause[side]) {
                        pair(Kind::EqualityFactoring, first, side);
                    }
                }
            }
        }
    }
}
