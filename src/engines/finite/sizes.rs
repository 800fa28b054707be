//! Which domain sizes to try next.
//!
//! A model can be padded in a monotone sort, so such a sort only ever grows, and only when the
//! solver blames it. The *rigid* sorts, those that are not monotone, may have a model at one size
//! and none at the next. Those that share an original sort have one size, which bounds the
//! monotone ones, and every combination of these sizes is tried in order of their sum.

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::FxHashSet;

use super::flatten::Flattened;
use crate::logic::Sort;
use crate::prepare::sorts::Sorts;

pub struct Sizes<'a> {
    sorts: &'a Sorts,
    /// By sort: a size beyond which it never helps to grow.
    limits: Vec<u32>,
    /// The rigid sorts, by their original.
    rigid: BTreeMap<Sort, Vec<Sort>>,
    queue: VecDeque<Vec<u32>>,
    /// The sizes of the rigid sorts that have been queued.
    seen: FxHashSet<Vec<u32>>,
}

impl<'a> Sizes<'a> {
    /// A sort without functions starts with no more elements than constants, or than `least`.
    pub fn new(sorts: &'a Sorts, flattened: &Flattened, start: u32, least: u32) -> Self {
        let limit = |sort: usize| match flattened.unbounded[sort] {
            true => u32::MAX,
            false => least.max(flattened.constants[sort].len() as u32),
        };
        let mut limits: Vec<_> = (0..sorts.count()).map(limit).collect();
        let mut first: Vec<_> =
            limits.iter().zip(&flattened.fixed).map(|(&a, &b)| a.min(start).max(b)).collect();
        let (mut rigid, mut greatest) = (BTreeMap::<_, Vec<_>>::new(), BTreeMap::new());
        for sort in (1..sorts.count()).map(Sort::new) {
            let (size, limit) = greatest.entry(sorts.original(sort)).or_insert((1, 1));
            (*size, *limit) = (first[sort.index()].max(*size), limits[sort.index()].max(*limit));
            if !sorts.is_monotone(sort) {
                rigid.entry(sorts.original(sort)).or_default().push(sort);
            }
        }
        for &sort in rigid.values().flatten() {
            (first[sort.index()], limits[sort.index()]) = greatest[&sorts.original(sort)];
        }
        Self { sorts, limits, rigid, queue: [first].into(), seen: FxHashSet::default() }
    }

    pub fn next(&mut self) -> Option<Vec<u32>> {
        self.queue.pop_front()
    }

    fn limit(&self, sizes: &[u32], sort: Sort) -> u32 {
        let rigid = self.rigid.get(&self.sorts.original(sort));
        self.limits[sort.index()].min(rigid.map_or(u32::MAX, |sorts| sizes[sorts[0].index()]))
    }

    /// The sorts that can grow while the rigid ones stay as they are.
    pub fn growable(&self, sizes: &[u32]) -> Vec<Sort> {
        let sorts = (1..sizes.len()).map(Sort::new);
        sorts.filter(|&sort| sizes[sort.index()] < self.limit(sizes, sort)).collect()
    }

    /// Queues the successors of sizes that have no model unless a `blamed` or a rigid sort grows.
    pub fn grow(&mut self, sizes: &[u32], blamed: Vec<Sort>) {
        if let Some(least) = blamed.iter().map(|sort| sizes[sort.index()]).min() {
            let mut next = sizes.to_vec();
            for sort in blamed.into_iter().filter(|sort| sizes[sort.index()] == least) {
                next[sort.index()] = self.limit(sizes, sort).min(least + 1 + least / 12);
            }
            return self.queue.push_back(next);
        }
        for group in self.rigid.values() {
            let mut next = sizes.to_vec();
            group.iter().for_each(|sort| next[sort.index()] += 1);
            let key = self.rigid.values().map(|group| next[group[0].index()]).collect();
            if next[group[0].index()] <= self.limits[group[0].index()] && self.seen.insert(key) {
                self.queue.push_back(next);
            }
        }
    }
}
