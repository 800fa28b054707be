//! Every instance that was made: its origin for the proof, and its literals for the search.

mod agenda;
pub mod ground;
pub mod proof;
pub mod relevancy;
pub mod survivors;

use smallvec::SmallVec;

use crate::sat::Lit;
use crate::smt::{ENode, IndexTable, Operator, signature_hash};

/// How far a term or an instance is from the goal; see [`relevancy`].
pub type Cost = u32;

index_type! {
    /// An instance, and the tag of its clause in the SAT solver.
    pub struct InstanceId
}

/// The terms and atoms that gave rise to an instance. It matters only while they do.
pub type Support = SmallVec<[ENode; 4]>;

pub struct Instance {
    pub quantifier: u32,
    tuple: u32,
    literals: u32,
    /// Whether it is on the agenda.
    pub is_active: bool,
    /// The last round in which its support was visible.
    pub needed: u32,
    pub support: Support,
    /// By how much it is costlier than its support.
    pub surcharge: Cost,
}

#[derive(Default)]
pub struct Instances {
    pub all: Vec<Instance>,
    tuples: Vec<ENode>,
    literals: Vec<Lit>,
    table: IndexTable<InstanceId>,
}

fn hash(quantifier: u32, tuple: &[ENode]) -> u32 {
    signature_hash(Operator(quantifier), tuple.iter().copied())
}

impl Instances {
    pub fn find(&self, quantifier: u32, tuple: &[ENode]) -> Option<InstanceId> {
        self.table.find(hash(quantifier, tuple), |id| {
            self.all[id.index()].quantifier == quantifier && self.tuple(id) == tuple
        })
    }

    /// Records an instance, which is not active yet.
    pub fn add(&mut self, quantifier: u32, tuple: &[ENode], literals: &[Lit]) -> InstanceId {
        let id = InstanceId::new(self.all.len());
        self.all.push(Instance {
            quantifier,
            tuple: self.tuples.len() as u32,
            literals: self.literals.len() as u32,
            is_active: false,
            needed: 0,
            surcharge: 0,
            support: Support::new(),
        });
        self.tuples.extend_from_slice(tuple);
        self.literals.extend_from_slice(literals);
        self.table.insert(hash(quantifier, tuple), id);
        id
    }

    pub fn tuple(&self, id: InstanceId) -> &[ENode] {
        let end =
            self.all.get(id.index() + 1).map_or(self.tuples.len(), |next| next.tuple as usize);
        &self.tuples[self.all[id.index()].tuple as usize..end]
    }

    #[inline]
    pub fn literals(&self, id: InstanceId) -> &[Lit] {
        let next = self.all.get(id.index() + 1);
        let end = next.map_or(self.literals.len(), |next| next.literals as usize);
        &self.literals[self.all[id.index()].literals as usize..end]
    }
}
