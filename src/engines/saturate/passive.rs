//! The waiting clauses, in several queues that take turns.
//!
//! With limited resources (Riazanov and Voronkov), each queue also has a limit: the priority beyond
//! which it will not get before the budget ends. A clause that is beyond every limit is dropped.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::clause::ClauseId;
use super::priority::Priorities;
use super::store::{State, Store};

/// A queue gets further than its share says, because the others take some of its clauses.
const OVERLAP: u64 = 2;

/// A priority and a clause, so that older clauses win ties.
type Key = Reverse<u64>;

fn clause_of(key: Key) -> ClauseId {
    ClauseId(key.0 as u32)
}

struct Queue {
    heap: BinaryHeap<Key>,
    share: u32,
    credit: i64,
    limit: u32,
}

pub struct Passive {
    queues: Vec<Queue>,
    total_share: u32,
}

impl Passive {
    pub fn new(shares: impl Iterator<Item = u32>) -> Self {
        let queue = |share| Queue { heap: BinaryHeap::new(), share, credit: 0, limit: u32::MAX };
        let queues: Vec<Queue> = shares.map(queue).collect();
        Self { total_share: queues.iter().map(|queue| queue.share).sum(), queues }
    }

    pub fn is_limited(&self) -> bool {
        self.queues.iter().all(|queue| queue.limit < u32::MAX)
    }

    pub fn is_within_reach(&self, priorities: &Priorities) -> bool {
        self.queues.iter().zip(priorities).any(|(queue, &priority)| priority < queue.limit)
    }

    /// The entries of the longest queue, stale ones included.
    pub fn size(&self) -> usize {
        self.queues.iter().map(|queue| queue.heap.len()).max().unwrap_or(0)
    }

    pub fn push(&mut self, id: ClauseId, priorities: &Priorities) {
        for (queue, &priority) in self.queues.iter_mut().zip(priorities) {
            queue.heap.push(Reverse(u64::from(priority) << 32 | u64::from(id.0)));
        }
    }

    /// The best clause of the queue whose turn it is, and how many entries that took.
    pub fn pop(&mut self, store: &Store) -> Option<(ClauseId, u64)> {
        self.queues.iter_mut().for_each(|queue| queue.credit += i64::from(queue.share));
        let queue = self.queues.iter_mut().max_by_key(|queue| queue.credit)?;
        queue.credit -= i64::from(self.total_share);
        let entries = std::iter::from_fn(|| queue.heap.pop().map(clause_of));
        entries.zip(1..).find(|&(id, _)| store.state(id).waits())
    }

    /// Sets the limits for `selections` more selections, and retires the clauses beyond them.
    /// Returns whether there were any.
    pub fn limit(&mut self, selections: u64, store: &mut Store) -> bool {
        let mut reachable = vec![false; store.count()];
        let mut heaps = Vec::new();
        for queue in &mut self.queues {
            let mut keys = std::mem::take(&mut queue.heap).into_vec();
            keys.retain(|&key| store.state(clause_of(key)).waits());
            let share = (OVERLAP * u64::from(queue.share)).min(self.total_share.into());
            let reach =
                keys.len().min((selections * share / u64::from(self.total_share)) as usize + 1);
            if reach < keys.len() {
                let (_, first_beyond, _) = keys.select_nth_unstable_by_key(reach, |key| key.0);
                queue.limit = (first_beyond.0 >> 32) as u32;
            } else {
                queue.limit = u32::MAX;
            }
            keys[..reach].iter().for_each(|&key| reachable[clause_of(key).index()] = true);
            heaps.push(keys);
        }
        let mut dropped = false;
        for id in heaps[0].iter().map(|&key| clause_of(key)).filter(|id| !reachable[id.index()]) {
            store.set_state(id, State::Retired);
            dropped = true;
        }
        for (queue, mut keys) in self.queues.iter_mut().zip(heaps) {
            keys.retain(|&key| reachable[clause_of(key).index()]);
            queue.heap = keys.into();
        }
        dropped
    }
}
