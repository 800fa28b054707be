//! A discrimination tree in which all variables are alike. It finds every stored term that unifies
//! with a query, or that generalises it, and may find others too.

use rustc_hash::FxHashMap;

use crate::logic::{Bank, Head, Term};
use crate::runtime::budget::{Budget, Stop};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Retrieval {
    Unifiable,
    Generalisations,
}

/// The head of a subterm; `None` for a variable.
type Label = Option<Head>;

pub struct Index<T> {
    /// The root is the first.
    nodes: Vec<IndexNode<T>>,
    edges: FxHashMap<(usize, Label), usize>,
}

struct IndexNode<T> {
    /// Each with the arity of its label.
    children: Vec<(usize, usize)>,
    entries: Vec<T>,
}

impl<T> Default for Index<T> {
    fn default() -> Self {
        let root = IndexNode { children: Vec::new(), entries: Vec::new() };
        Self { nodes: vec![root], edges: FxHashMap::default() }
    }
}

impl<T: Copy> Index<T> {
    pub fn is_empty(&self) -> bool {
        self.edges.is_empty()
    }

    pub fn insert(&mut self, bank: &Bank, key: Term, entry: T) {
        let mut node = 0;
        for term in preorder(bank, key) {
            let next = self.nodes.len();
            let child = *self.edges.entry((node, label(bank, term))).or_insert(next);
            if child == next {
                self.nodes[node].children.push((child, bank.args(term).len()));
                self.nodes.push(IndexNode { children: Vec::new(), entries: Vec::new() });
            }
            node = child;
        }
        self.nodes[node].entries.push(entry);
    }

    pub fn find(
        &self,
        bank: &Bank,
        retrieval: Retrieval,
        query: Term,
        budget: &mut Budget,
    ) -> Result<Vec<T>, Stop> {
        let query = preorder(bank, query);
        budget.spend(5 + query.len() as u64)?;
        let mut found = Vec::new();
        // A node, a place in the query, and the number of stored subterms to pass over first.
        let mut pending = vec![(0, 0, 0)];
        while let Some((node, at, skipped)) = pending.pop() {
            budget.spend(2)?;
            if skipped > 0 {
                let children = self.nodes[node].children.iter();
                pending.extend(children.map(|&(child, arity)| (child, at, skipped - 1 + arity)));
                continue;
            }
            let Some(&term) = query.get(at) else {
                found.extend(&self.nodes[node].entries);
                continue;
            };
            let label = label(bank, term);
            if label.is_none() && retrieval == Retrieval::Unifiable {
                pending.push((node, at + 1, 1));
                continue;
            }
            let child = |label| self.edges.get(&(node, label)).copied();
            pending.extend(child(None).map(|child| (child, at + bank.size(term) as usize, 0)));
            if label.is_some() {
                pending.extend(child(label).map(|child| (child, at + 1, 0)));
            }
        }
        Ok(found)
    }
}

fn label(bank: &Bank, term: Term) -> Label {
    (!bank.is_variable(term)).then(|| bank.head(term))
}

/// Every occurrence of a subterm, parents first and from left to right.
pub fn preorder(bank: &Bank, term: Term) -> Vec<Term> {
    let mut subterms = Vec::with_capacity(bank.size(term) as usize);
    let mut pending = vec![term];
    while let Some(term) = pending.pop() {
        subterms.push(term);
        pending.extend(bank.args(term).iter().rev());
    }
    subterms
}
