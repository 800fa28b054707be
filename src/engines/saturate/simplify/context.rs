//! Simplification in the context of a clause, where all its other literals may be taken as false.
//!
//! A literal is *refuted* if it is one of those, or if a rule has an instance that has its complement
//! and only refuted literals beside that. A refuted literal is cut. A conditional equation rewrites
//! where its conditions are refuted. So guards such as `~nat(X)` cost little, as with the soft sorts
//! of SPASS (Weidenbach), and subsumption demodulation (Gleiss, Kovács and Rath) is a special case.
//!
//! A rule is a clause with a *key* that has all its variables: a unit's literal, or else a largest
//! literal that is positive, or a side of that. Refutation therefore never guesses a term.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::canonical::push_reversed;
use super::{Draft, Scope, Usable};
use crate::engines::saturate::clause::{ClauseId, Edit, Key};
use crate::engines::saturate::flat::{self, CLAUSE_VARIABLES, Cell, Overflow};
use crate::engines::saturate::index::{Cursor, Trie, Visitor, Walk};
use crate::engines::saturate::order::Order;
use crate::engines::saturate::signature::FlatSignature;

const MAX_CONDITIONS: usize = 8;
/// The most rules that are tried for one clause, and the most rewrites of one.
const MAX_ATTEMPTS: usize = 300;
const MAX_EDITS: usize = 500;

pub struct Contextual {
    /// By the complement of the key, and by the key if it is a side.
    rules: Trie<Key>,
    is_empty: bool,
    bindings: Vec<u16>,
    /// The hashes of the literals that are being refuted, or could not be.
    tried: FxHashSet<u64>,
    attempts: usize,
    pub work: u64,
}

impl Contextual {
    pub fn new(signature: &FlatSignature) -> Self {
        Self {
            rules: Trie::new(signature.code_count()),
            is_empty: true,
            bindings: vec![0; CLAUSE_VARIABLES as usize],
            tried: FxHashSet::default(),
            attempts: 0,
            work: 0,
        }
    }

    pub fn clear(&mut self) {
        self.rules.clear();
    }

    pub fn insert(&mut self, by: ClauseId, clause: &[Cell], order: &mut Order) {
        if flat::is_unit_equation(clause) || flat::literals(clause).count() > MAX_CONDITIONS + 1 {
            return;
        }
        let longest = flat::literals(clause).map(<[Cell]>::len).max();
        for (start, literal) in flat::parts(clause).filter(|it| Some(it.1.len()) == longest) {
            if literal[0].is_positive_equality() {
                for side in order.maximal_sides(clause, start).offsets() {
                    self.add_key(by, clause, side, clause[side]);
                }
            } else if literal[0].is_positive() || flat::is_unit(clause) {
                self.add_key(by, clause, start, literal[0].negated());
            }
        }
    }

    fn add_key(&mut self, by: ClauseId, clause: &[Cell], at: usize, head: Cell) {
        let (mut key, mut variables) = (flat::subterm(clause, at).to_vec(), Vec::new());
        key[0] = head;
        flat::renumber(&mut key, &mut variables);
        self.work += 10 + key.len() as u64;
        if variables.len() == flat::variable_count(clause) && !head.is_variable() {
            self.rules.insert(&key, 0, Key { by, at: at as u16, reversed: false });
            self.is_empty = false;
        }
    }

    /// Cuts one literal or rewrites one term, and returns whether it did.
    pub fn simplify(
        &mut self,
        draft: &mut Draft,
        usable: Usable,
        scope: &mut Scope,
    ) -> Result<bool, Overflow> {
        if self.is_empty || draft.edits.len() > MAX_EDITS {
            return Ok(false);
        }
        self.attempts = 0;
        let mut keys = Vec::new();
        let literals: Vec<_> =
            flat::parts(&draft.cells).map(|(at, it)| at..at + it.len()).collect();
        for span in &literals {
            self.tried.clear();
            let context = Context { clause: &draft.cells, except: span.start };
            if self.refute_by_rule(&draft.cells[span.clone()], context, usable, &mut keys) {
                draft.cells.drain(span.clone());
                record(draft, span.start, keys, usable);
                return Ok(true);
            }
        }
        for span in &literals {
            self.tried.clear();
            for at in (span.start + 1..span.end).rev() {
                let context = Context { clause: &draft.cells, except: span.start };
                if let Some(result) = self.rewrite(at, context, usable, scope.order, &mut keys) {
                    if draft.cells.len() + result.len() > flat::MAX_CELLS {
                        return Err(Overflow);
                    }
                    scope.completeness.lose();
                    flat::replace(&mut draft.cells, at, &result);
                    record(draft, at, keys, usable);
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// The usable rules whose keys match.
    fn candidates(&mut self, query: &[Cell], usable: Usable) -> Vec<Key> {
        let Some(cursor) = self.rules.start(query[0].code()) else { return Vec::new() };
        let mut found = Candidates { usable, keys: Vec::new() };
        let bindings = &mut self.bindings[..];
        let mut walk = Walk { trie: &self.rules, query, bindings, missing: 0, steps: 1 };
        walk.descend(cursor, 1, query.len(), &mut found);
        self.work += walk.steps + found.keys.len() as u64;
        found.keys
    }

    fn rewrite(
        &mut self,
        at: usize,
        context: Context,
        usable: Usable,
        order: &mut Order,
        keys: &mut Vec<Key>,
    ) -> Option<Vec<Cell>> {
        let redex = flat::subterm(context.clause, at);
        self.candidates(redex, usable).into_iter().find_map(|key| {
            let rule = Instance::new(&usable.store[key.by].cells, key, redex)?;
            self.work += 10 + redex.len() as u64;
            let result = rule.other_side()?;
            (order.greater(redex, &result) && self.discharge(key, &rule, context, usable, keys))
                .then_some(result)
        })
    }

    /// Appends the keys that it takes, each before those of its conditions.
    fn refute_by_rule(
        &mut self,
        literal: &[Cell],
        context: Context,
        usable: Usable,
        keys: &mut Vec<Key>,
    ) -> bool {
        let hash = FxBuildHasher.hash_one(literal);
        self.work += 3 + literal.len() as u64 / 4;
        if !self.tried.insert(hash) {
            return false;
        }
        let mut turned = Vec::new();
        if literal[0].is_equality() {
            push_reversed(literal, &mut turned);
        }
        for (query, reversed) in [(literal, false), (&turned[..], true)] {
            let mut candidates =
                if query.is_empty() { Vec::new() } else { self.candidates(query, usable) };
            candidates.sort_by_key(|key| usable.store[key.by].cells.len());
            for key in candidates.into_iter().map(|key| Key { reversed, ..key }) {
                let rule = Instance::new(&usable.store[key.by].cells, key, literal);
                if rule.is_some_and(|rule| self.discharge(key, &rule, context, usable, keys)) {
                    self.tried.remove(&hash);
                    return true;
                }
            }
        }
        false
    }

    /// Whether all conditions of the rule are refuted.
    fn discharge(
        &mut self,
        key: Key,
        rule: &Instance,
        context: Context,
        usable: Usable,
        keys: &mut Vec<Key>,
    ) -> bool {
        self.attempts += 1;
        let length = keys.len();
        keys.push(key);
        let holds = self.attempts <= MAX_ATTEMPTS
            && rule.conditions().all(|condition| {
                self.work += 12;
                condition.is_some_and(|it| {
                    context.has(&it) || self.refute_by_rule(&it, context, usable, keys)
                })
            });
        keys.truncate(if holds { keys.len() } else { length });
        holds
    }
}

fn record(draft: &mut Draft, at: usize, keys: Vec<Key>, usable: Usable) {
    draft.edits.push(Edit::InContext { at: at as u16 });
    for key in keys {
        draft.rely_on(&usable.store[key.by]);
        draft.edits.push(Edit::Rule(key));
    }
}

/// The literals of a clause but the one at `except`.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub clause: &'a [Cell],
    pub except: usize,
}

impl Context<'_> {
    /// Whether the literal is one of them, or false by itself.
    pub fn has(self, literal: &[Cell]) -> bool {
        let is_trivial = literal[0].is_equality() && !literal[0].is_positive() && {
            let (left, right) = flat::sides(literal);
            flat::same(left, right)
        };
        let mut others = flat::parts(self.clause).filter(|&(at, _)| at != self.except);
        is_trivial
            || others.any(|(_, it)| it[0] == literal[0] && super::tidy::same_atom(it, literal))
    }
}

/// A rule with the values that match its key to a term or to the complement of a literal.
pub struct Instance<'a> {
    rule: &'a [Cell],
    at: usize,
    pub values: Vec<Vec<Cell>>,
}

impl<'a> Instance<'a> {
    pub fn new(rule: &'a [Cell], key: Key, target: &[Cell]) -> Option<Self> {
        let (at, mut turned) = (usize::from(key.at), Vec::new());
        if key.reversed {
            push_reversed(target, &mut turned);
        }
        let target = if key.reversed { &turned } else { target };
        let values = flat::matcher(&flat::subterm(rule, at)[1..], &target[1..])?;
        Some(Self { rule, at, values: values.into_iter().map(<[Cell]>::to_vec).collect() })
    }

    fn of(&self, term: &[Cell]) -> Option<Vec<Cell>> {
        let mut instance = Vec::new();
        flat::instantiate(term, &|it| &self.values[it.index()][..], &mut instance).ok()?;
        Some(instance)
    }

    /// What the key rewrites to, if it is a side.
    pub fn other_side(&self) -> Option<Vec<Cell>> {
        let literal = flat::literal_of(self.rule, self.at);
        self.of(flat::subterm(self.rule, flat::opposite_side(self.rule, literal, self.at)))
    }

    /// `None` for one that is too large.
    pub fn conditions(&self) -> impl Iterator<Item = Option<Vec<Cell>>> {
        let own = flat::literal_of(self.rule, self.at);
        flat::parts(self.rule)
            .filter(move |&(at, _)| at != own)
            .map(|(_, literal)| self.of(literal))
    }
}

struct Candidates<'a> {
    usable: Usable<'a>,
    keys: Vec<Key>,
}

impl Visitor<Key> for Candidates<'_> {
    fn arrive<'a>(&mut self, walk: &mut Walk<'a, Key>, cursor: Cursor<'a>) -> bool {
        self.keys.extend(walk.trie.entries(cursor).filter(|key| self.usable.allows(key.by)));
        false
    }
}
