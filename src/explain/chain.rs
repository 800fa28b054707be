//! Chains `a = b = c`, in which each link replaces one subterm by one equation.
//!
//! They are read off a congruence closure with a proof forest (Nieuwenhuis and Oliveras, "Fast
//! congruence closure and extensions", 2007). Variables are read as constants.

use rustc_hash::FxHashMap;

use crate::logic::{Args, Bank, Head, Term};
use crate::runtime::deep;

/// Shared subterms can make a chain exponentially long, and nobody would read a longer one.
const MAX_LINKS: usize = 2_000;

/// The next term of a chain, and the index of the equation that leads to it.
pub type Link = (Term, usize);

/// The links from one side of the goal to the other, if the equations give few enough.
pub fn find(bank: &mut Bank, equations: &[[Term; 2]], [from, to]: [Term; 2]) -> Option<Vec<Link>> {
    let mut closure = Closure::default();
    for &term in equations.iter().flatten().chain([&from, &to]) {
        closure.add(bank, term);
    }
    for (index, &[left, right]) in equations.iter().enumerate() {
        closure.merge(bank, left, right, Some(index));
    }
    (closure.class[&from] == closure.class[&to]).then(|| closure.explain(bank, from, to))?
}

#[derive(Default)]
struct Closure {
    /// By term: the representative of its class.
    class: FxHashMap<Term, Term>,
    /// By representative.
    members: FxHashMap<Term, Vec<Term>>,
    /// By term: the terms that have it as an argument.
    parents: FxHashMap<Term, Vec<Term>>,
    signatures: FxHashMap<(Head, Args), Term>,
    /// The proof forest. An edge stands for an equation, or else for a congruence.
    edges: FxHashMap<Term, (Term, Option<usize>)>,
}

impl Closure {
    fn add(&mut self, bank: &Bank, term: Term) {
        bank.walk(term, |term| {
            if self.class.insert(term, term).is_some() {
                return false;
            }
            self.members.insert(term, vec![term]);
            self.signatures.insert((bank.head(term), bank.args(term).into()), term);
            bank.args(term).iter().for_each(|&arg| self.parents.entry(arg).or_default().push(term));
            true
        });
    }

    fn merge(&mut self, bank: &Bank, left: Term, right: Term, equation: Option<usize>) {
        let mut pending = vec![(left, right, equation)];
        while let Some((left, right, equation)) = pending.pop() {
            let mut sides = [left, right];
            sides.sort_by_key(|side| self.members[&self.class[side]].len());
            let [small, large] = sides.map(|side| self.class[&side]);
            if small == large {
                continue;
            }
            self.attach(sides[0], sides[1], equation);
            let moved = self.members.remove(&small).unwrap_or_default();
            self.class.extend(moved.iter().map(|&member| (member, large)));
            for &parent in moved.iter().filter_map(|member| self.parents.get(member)).flatten() {
                let args = bank.args(parent).iter().map(|arg| self.class[arg]).collect();
                let twin = *self.signatures.entry((bank.head(parent), args)).or_insert(parent);
                pending.push((parent, twin, None));
            }
            self.members.entry(large).or_default().extend(moved);
        }
    }

    /// Makes `term` the root of its tree, and hangs that under `parent`.
    fn attach(&mut self, mut term: Term, mut parent: Term, mut equation: Option<usize>) {
        while let Some(old) = self.edges.insert(term, (parent, equation)) {
            (parent, (term, equation)) = (term, old);
        }
    }

    /// The edges between two terms of one class.
    fn path(&self, from: Term, to: Term) -> Vec<(Term, Option<usize>)> {
        let to_root = |term| -> Vec<Term> {
            std::iter::successors(Some(term), |it| Some(self.edges.get(it)?.0)).collect()
        };
        let (mut up, mut down) = (to_root(from), to_root(to));
        while !up.is_empty() && up.last() == down.last() {
            up.pop();
            down.pop();
        }
        let down = down.iter().rev().map(|&term| (term, self.edges[&term].1));
        up.iter().map(|term| self.edges[term]).chain(down).collect()
    }

    fn explain(&self, bank: &mut Bank, from: Term, to: Term) -> Option<Vec<Link>> {
        let (mut links, mut current) = (Vec::new(), from);
        for (next, equation) in self.path(from, to) {
            if let Some(equation) = equation {
                extend(&mut links, from, (next, equation))?;
            } else {
                let mut args = Args::from_slice(bank.args(current));
                for position in 0..args.len() {
                    let target = bank.args(next)[position];
                    for (arg, equation) in deep(|| self.explain(bank, args[position], target))? {
                        args[position] = arg;
                        extend(&mut links, from, (bank.make(bank.head(next), &args), equation))?;
                    }
                }
            }
            current = next;
        }
        Some(links)
    }
}

/// Adds a link, or cuts out the loop that it would close.
fn extend(links: &mut Vec<Link>, start: Term, link: Link) -> Option<()> {
    match links.iter().position(|earlier| earlier.0 == link.0) {
        _ if link.0 == start => links.clear(),
        Some(position) => links.truncate(position + 1),
        None => links.push(link),
    }
    (links.len() <= MAX_LINKS).then_some(())
}
