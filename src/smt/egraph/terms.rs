//! The ground terms and atoms of a search, hash-consed. They are never removed.

use std::ops::Range;

use hashbrown::HashTable;

use crate::logic::{Head, Symbol, Term};

index_type! {
    /// A ground term or atom.
    pub struct ENode
}

impl ENode {
    pub const TRUE: ENode = ENode(0);
    pub const FALSE: ENode = ENode(1);
    /// Stands where there is no term.
    pub const NONE: ENode = ENode(u32::MAX);

    pub fn truth(value: bool) -> ENode {
        if value { ENode::TRUE } else { ENode::FALSE }
    }
}

index_type! {
    /// The head of a node: a truth value, equality, or a symbol.
    pub struct Operator
}

impl Operator {
    pub const EQUAL: Operator = Operator(2);
    const FIRST_SYMBOL: u32 = 3;

    pub fn of(head: Head) -> Operator {
        match head {
            Head::Symbol(symbol) => Operator::new(Self::count(symbol.index())),
            Head::True => Operator(ENode::TRUE.0),
            Head::False => Operator(ENode::FALSE.0),
            Head::Equal => Self::EQUAL,
            Head::Variable(_) | Head::Forall | Head::Exists => unreachable!("a node is ground"),
            Head::Not | Head::And | Head::Or | Head::Implies | Head::Iff => {
                unreachable!("a connective is a leaf")
            }
        }
    }

    /// The operator of a leaf that stands for a whole term of the bank. It has no [`Self::head`].
    pub fn leaf(term: Term) -> Operator {
        Operator(u32::MAX - term.0)
    }

    pub fn head(self) -> Head {
        match self.0 {
            0 => Head::True,
            1 => Head::False,
            2 => Head::Equal,
            number => Head::Symbol(Symbol(number - Self::FIRST_SYMBOL)),
        }
    }

    /// How many operators there are with this many symbols.
    pub fn count(symbols: usize) -> usize {
        symbols + Self::FIRST_SYMBOL as usize
    }
}

/// Hashes an application. The tables store these 32 bits, so that they can grow without reading
/// the terms again.
#[inline]
pub fn signature_hash(operator: Operator, args: impl IntoIterator<Item = ENode>) -> u32 {
    const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;
    let mix =
        |hash: u64, arg: ENode| (hash.rotate_left(23) ^ u64::from(arg.0)).wrapping_mul(MULTIPLIER);
    (args.into_iter().fold(mix(0, ENode(operator.0)), mix) >> 32) as u32
}

/// A hash table of indexes into an arena, which only the caller can compare.
pub struct IndexTable<T>(HashTable<(u32, T)>);

impl<T> Default for IndexTable<T> {
    fn default() -> Self {
        Self(HashTable::new())
    }
}

impl<T: Copy + PartialEq> IndexTable<T> {
    /// The table reads both ends of a 64-bit hash.
    #[inline]
    fn widen(hash: u32) -> u64 {
        u64::from(hash) << 32 | u64::from(hash)
    }

    #[inline]
    pub fn find(&self, hash: u32, mut is_it: impl FnMut(T) -> bool) -> Option<T> {
        self.0.find(Self::widen(hash), |entry| entry.0 == hash && is_it(entry.1)).map(|hit| hit.1)
    }

    #[inline]
    pub fn insert(&mut self, hash: u32, index: T) {
        self.0.insert_unique(Self::widen(hash), (hash, index), |entry| Self::widen(entry.0));
    }

    #[inline]
    pub fn remove(&mut self, hash: u32, index: T) {
        if let Ok(entry) = self.0.find_entry(Self::widen(hash), |&entry| entry == (hash, index)) {
            entry.remove();
        }
    }
}

struct Application {
    operator: Operator,
    args: Range<u32>,
}

/// An argument always has a smaller index than its parent.
pub struct Terms {
    nodes: Vec<Application>,
    args: Vec<ENode>,
    table: IndexTable<ENode>,
}

impl Default for Terms {
    fn default() -> Self {
        let mut terms = Self { nodes: Vec::new(), args: Vec::new(), table: IndexTable::default() };
        for truth in [Head::True, Head::False] {
            terms.make(Operator::of(truth), &[]);
        }
        terms
    }
}

impl Terms {
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    #[inline]
    pub fn operator(&self, node: ENode) -> Operator {
        self.nodes[node.index()].operator
    }

    #[inline]
    pub fn args(&self, node: ENode) -> &[ENode] {
        let range = &self.nodes[node.index()].args;
        &self.args[range.start as usize..range.end as usize]
    }

    /// The node for this application. The two orientations of an equation are one node.
    pub fn make(&mut self, operator: Operator, args: &[ENode]) -> ENode {
        if operator == Operator::EQUAL && args[0] > args[1] {
            return self.make(operator, &[args[1], args[0]]);
        }
        let hash = signature_hash(operator, args.iter().copied());
        let is_it = |node| self.operator(node) == operator && self.args(node) == args;
        if let Some(node) = self.table.find(hash, is_it) {
            return node;
        }
        let (node, start) = (ENode::new(self.len()), self.args.len() as u32);
        self.args.extend_from_slice(args);
        self.nodes.push(Application { operator, args: start..self.args.len() as u32 });
        self.table.insert(hash, node);
        node
    }
}
