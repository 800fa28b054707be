//! Arrays with extensionality, by lemmas on demand (Brummayer and Biere, 2009).
//!
//! Stores link the classes of arrays into a graph. At one index, all arrays that are linked by stores
//! at other indexes hold the same element. Where two reads disagree on it, read-over-write is
//! instantiated along a path between them, and nowhere else.

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use super::classes::Classes;
use super::encode::is_application;
use super::lemmas::{Lemmas, equal};
use super::{ENode, axioms, values};
use crate::evidence::Schema;
use crate::logic::{Bank, Head, Op, Sort, SortKind, Term};
use crate::runtime::budget::{Budget, Stop};

/// In one check, a read is carried to at most this many arrays where nothing disagrees with it.
const MAX_SPREAD: usize = 8;

/// `select(store(a, i, v), i) = v`.
pub fn define_store(bank: &mut Bank, store: Term, lemmas: &mut Lemmas) {
    let [_, index, element] = axioms::args(bank, store);
    let read = bank.operate(Op::Select, &[store, index]);
    lemmas.add(Schema::Array, [equal(bank, read, element)]);
}

/// What a model needs to know of a class of arrays.
#[derive(Clone, Default)]
pub struct Contents {
    /// Indexes with different values, and the element at each.
    pub entries: Vec<(ENode, ENode)>,
    /// The element everywhere else, if a constant array determines it.
    pub default: Option<ENode>,
}

/// For each class that a search has reached: the store by which, and the class before.
type Tree = BTreeMap<ENode, Option<(ENode, ENode)>>;

pub struct Arrays<'a> {
    classes: &'a Classes<'a>,
    /// By class: the stores that give it or change it, with the class at their other end.
    links: FxHashMap<ENode, Vec<(ENode, ENode)>>,
    /// By the key of their index.
    reads: BTreeMap<ENode, Vec<ENode>>,
    constants: Vec<ENode>,
    /// By class.
    pub contents: FxHashMap<ENode, Contents>,
    /// Whether a read is carried to the linked arrays even if none disagrees, so that triggers see it.
    pub spreads_reads: bool,
}

impl<'a> Arrays<'a> {
    pub fn new(classes: &'a Classes<'a>, bank: &Bank) -> Self {
        let mut arrays = Self {
            classes,
            links: FxHashMap::default(),
            reads: BTreeMap::new(),
            constants: Vec::new(),
            contents: FxHashMap::default(),
            spreads_reads: false,
        };
        for (node, op) in classes.operations(bank) {
            let args = classes.args(node);
            if op == Op::Select {
                arrays.reads.entry(classes.key(args[1])).or_default().push(node);
            } else if op == Op::Store {
                let (result, base) = (classes.key(node), classes.key(args[0]));
                arrays.links.entry(result).or_default().push((node, base));
                arrays.links.entry(base).or_default().push((node, result));
            } else if op == Op::ConstantArray {
                arrays.constants.push(node);
            }
        }
        arrays
    }

    /// The classes linked to `start` by stores that are not at the index with this key.
    fn linked(&self, start: ENode, index: ENode) -> Tree {
        let mut tree = Tree::from([(start, None)]);
        let mut queue = VecDeque::from([start]);
        while let Some(class) = queue.pop_front() {
            for &(store, next) in self.links.get(&class).into_iter().flatten() {
                if self.classes.key(self.classes.args(store)[1]) != index {
                    tree.entry(next).or_insert_with(|| {
                        queue.push_back(next);
                        Some((store, class))
                    });
                }
            }
        }
        tree
    }

    /// Makes linked arrays agree at every index that is read, and notes their contents.
    pub fn check_reads(
        &mut self,
        bank: &mut Bank,
        lemmas: &mut Lemmas,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let classes = self.classes;
        for (key, mut reads) in std::mem::take(&mut self.reads) {
            // The index of the newest read is likely to have lemmas already.
            let index = classes.args(*reads.last().expect("it has a read"))[1];
            let mut by_class = FxHashMap::<ENode, Vec<ENode>>::default();
            for &read in &reads {
                by_class.entry(classes.key(classes.args(read)[0])).or_default().push(read);
            }
            while let Some(first) = reads.pop() {
                let start = classes.key(classes.args(first)[0]);
                if !by_class.contains_key(&start) {
                    continue;
                }
                let mut tree = self.linked(start, key);
                budget.spend(20 * tree.len() as u64)?;
                let is_unread = |class: &ENode| self.spreads_reads && !by_class.contains_key(class);
                let unread: Vec<_> =
                    tree.keys().copied().filter(is_unread).take(MAX_SPREAD).collect();
                let mut dissenters = Vec::new();
                for &class in tree.keys() {
                    self.contents.entry(class).or_default().entries.push((index, first));
                    let others = by_class.remove(&class).into_iter().flatten();
                    dissenters.extend(others.filter(|&it| classes.key(it) != classes.key(first)));
                }
                for read in dissenters {
                    for end in [first, read] {
                        classes.join(classes.args(end)[1], index, bank, lemmas);
                    }
                    self.read_along(
                        &mut tree,
                        classes.key(classes.args(read)[0]),
                        index,
                        bank,
                        lemmas,
                    );
                }
                for class in unread {
                    self.read_along(&mut tree, class, classes.args(first)[1], bank, lemmas);
                }
                for &constant in &self.constants {
                    let (class, element) = (classes.key(constant), classes.args(constant)[0]);
                    if tree.contains_key(&class) && classes.key(element) != classes.key(first) {
                        classes.join(classes.args(first)[1], index, bank, lemmas);
                        self.read_along(&mut tree, class, index, bank, lemmas);
                        read_constant(bank, classes.term(constant), classes.term(index), lemmas);
                    }
                }
            }
        }
        Ok(())
    }

    /// Adds read-over-write for the stores from a class to the root of the tree, each only once.
    fn read_along(
        &self,
        tree: &mut Tree,
        mut class: ENode,
        index: ENode,
        bank: &mut Bank,
        lemmas: &mut Lemmas,
    ) {
        let index = self.classes.term(index);
        while let Some((store, before)) = tree.get_mut(&class).and_then(Option::take) {
            let store = self.classes.term(store);
            let [base, written, _] = axioms::args(bank, store);
            let [new, old] = [store, base].map(|array| bank.operate(Op::Select, &[array, index]));
            lemmas.add(Schema::Array, [equal(bank, written, index), equal(bank, new, old)]);
            class = before;
        }
    }

    /// Gives linked arrays the default of a constant one among them. Two constant arrays that differ
    /// are read at more indexes than the stores between them can cover, or else at all indexes.
    pub fn check_defaults(&mut self, bank: &mut Bank, lemmas: &mut Lemmas) -> Result<(), Stop> {
        let classes = self.classes;
        let mut done = FxHashSet::default();
        for &constant in &self.constants {
            if done.contains(&classes.key(constant)) {
                continue;
            }
            let tree = self.linked(classes.key(constant), ENode::NONE);
            done.extend(tree.keys().copied());
            let element = |constant: ENode| classes.args(constant)[0];
            for &class in tree.keys() {
                self.contents.entry(class).or_default().default = Some(element(constant));
            }
            let linked = self.constants.iter().filter(|&&it| tree.contains_key(&classes.key(it)));
            if linked.clone().all(|&it| classes.key(element(it)) == classes.key(element(constant)))
            {
                continue;
            }
            let SortKind::Array { index, .. } = *bank.sort_kind(bank.sort(classes.term(constant)))
            else {
                unreachable!("it is an array")
            };
            let stores =
                tree.keys().filter_map(|class| self.links.get(class)).flatten().count() / 2;
            let indexes = values::some(bank, index, stores + 1).ok_or(Stop::Exhausted)?;
            for (&constant, &index) in linked.flat_map(|it| indexes.iter().map(move |at| (it, at)))
            {
                let read = bank.operate(Op::Select, &[classes.term(constant), index]);
                if classes.node(read).is_none() {
                    read_constant(bank, classes.term(constant), index, lemmas);
                }
            }
        }
        Ok(())
    }
}

fn read_constant(bank: &mut Bank, constant: Term, index: Term, lemmas: &mut Lemmas) {
    let read = bank.operate(Op::Select, &[constant, index]);
    lemmas.add(Schema::Array, [equal(bank, read, bank.args(constant)[0])]);
}

/// Gives arrays that are said to differ an index at which they do. Arrays that are arguments of
/// functions, or are listed in `others`, must be said to differ or to be equal.
pub fn check_extensionality(
    classes: &Classes,
    others: &[Term],
    bank: &mut Bank,
    lemmas: &mut Lemmas,
) {
    let is_array =
        |bank: &Bank, term| matches!(bank.sort_kind(bank.sort(term)), SortKind::Array { .. });
    let class_of = |term| classes.key(classes.node(term).expect("it is in the e-graph"));
    let pair =
        |one, other| [class_of(one).min(class_of(other)), class_of(one).max(class_of(other))];
    // By pair of classes: two terms of them, or none if they have their index.
    let mut differing = BTreeMap::<[ENode; 2], Option<[Term; 2]>>::new();
    let mut arguments: Vec<Term> = others.to_vec();
    for (node, term) in classes.nodes() {
        let args = bank.args(term);
        if bank.head(term) == Head::Equal {
            if is_array(bank, args[0]) && classes.graph.value(node) == Some(false) {
                let sides = [args[0].min(args[1]), args[0].max(args[1])];
                let witness = bank.operate(Op::Difference, &sides);
                let wanted = classes.node(witness).is_none().then_some(sides);
                let entry = differing.entry(pair(sides[0], sides[1])).or_insert(wanted);
                *entry = wanted.and(*entry);
            }
        } else if is_application(bank, term) {
            arguments.extend(match bank.op(term) {
                Some(Op::Select | Op::Store) => &args[1..2],
                Some(Op::ConstantArray | Op::Difference) => &[],
                _ => args,
            });
        }
    }
    for sides in differing.values().flatten() {
        let witness = bank.operate(Op::Difference, sides);
        let [one, other] = sides.map(|array| bank.operate(Op::Select, &[array, witness]));
        lemmas.add(Schema::Array, [equal(bank, sides[0], sides[1]), !equal(bank, one, other)]);
    }
    let mut by_sort = BTreeMap::<Sort, BTreeMap<ENode, Term>>::new();
    for array in arguments.into_iter().filter(|&term| is_array(bank, term)) {
        by_sort.entry(bank.sort(array)).or_default().entry(class_of(array)).or_insert(array);
    }
    for arrays in by_sort.values() {
        for (class, &array) in arrays {
            let mut earlier = arrays.range(..*class).map(|(_, &other)| other);
            if let Some(other) = earlier.find(|&it| !differing.contains_key(&pair(array, it))) {
                lemmas.splits.push(equal(bank, array, other));
            }
        }
    }
}
