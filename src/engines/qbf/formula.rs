//! Reading clauses as a quantified Boolean formula.
//!
//! A unary predicate `p` holds of one ground term and fails of another, which stand for the truth
//! values. Then `p(X)` is a universal variable. An existential one is a ground atom, or
//! `p(f(X1, ..., Xn))` or `q(X1, ..., Xn)` with the first `n` universal variables as its arguments.

use rustc_hash::FxHashMap;

use super::expansion::Block;
use crate::logic::{Bank, Head, Literal, Term};
use crate::prepare::Prepared;
use crate::runtime::budget::{Budget, Stop};

/// The index of a Boolean variable among those of its quantifier, and whether it is positive.
pub type Signed = (usize, bool);

pub struct Qbf {
    /// One for each prepared clause.
    pub clauses: Vec<Clause>,
    /// In order of arity.
    existentials: Vec<Existential>,
    truth: Truth,
}

#[derive(Default)]
pub struct Clause {
    /// With the ground atom that each `p(X)` becomes where it is false.
    pub existential: Vec<Signed>,
    pub universal: Vec<Signed>,
    /// The arguments of its longest atom, which stand for the first universal variables.
    variables: Vec<Term>,
    /// The variables that only occur as `p(X)`, with the values that make those literals false.
    reduced: Vec<(Term, bool)>,
}

struct Existential {
    /// Its first occurrence, and the arguments there.
    atom: Term,
    args: Vec<Term>,
}

/// What the occurrences of an existential variable have in common.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Name {
    Ground(Term),
    Predicate(Head),
    Function(Head),
}

struct Truth {
    predicate: Head,
    /// For false and true: the atom of the unit clause, and its argument.
    atoms: [Term; 2],
    terms: [Term; 2],
}

impl Truth {
    fn find(prepared: &Prepared) -> Option<Self> {
        let bank = &*prepared.bank;
        let literals = || prepared.clauses.iter().flat_map(|clause| &clause.literals);
        let is_on_variable =
            |atom: &Term| matches!(bank.args(*atom), &[arg] if bank.is_variable(arg));
        let mut units = FxHashMap::default();
        for clause in &prepared.clauses {
            if let [unit] = clause.literals[..]
                && bank.is_ground(unit.atom())
            {
                units.entry((bank.head(unit.atom()), unit.is_positive())).or_insert(unit.atom());
            }
        }
        literals().map(|literal| literal.atom()).filter(is_on_variable).find_map(|atom| {
            let predicate = bank.head(atom);
            let atoms = [*units.get(&(predicate, false))?, *units.get(&(predicate, true))?];
            Some(Self { predicate, atoms, terms: atoms.map(|atom| bank.args(atom)[0]) })
        })
    }

    /// The atom's name and arguments as an existential variable, or `None` for `p(X)`.
    fn existential<'a>(&self, bank: &'a Bank, atom: Term) -> Option<(Name, &'a [Term])> {
        match *bank.args(atom) {
            _ if bank.is_ground(atom) => Some((Name::Ground(atom), &[])),
            [arg] if bank.head(atom) == self.predicate => {
                (!bank.is_variable(arg)).then(|| (Name::Function(bank.head(arg)), bank.args(arg)))
            }
            _ => Some((Name::Predicate(bank.head(atom)), bank.args(atom))),
        }
    }
}

impl Qbf {
    /// Gives up unless every clause has the form.
    pub fn read(prepared: &Prepared, budget: &mut Budget) -> Result<Self, Stop> {
        let (bank, truth) = (&*prepared.bank, Truth::find(prepared).ok_or(Stop::Exhausted)?);
        let (mut indexes, mut existentials) = (FxHashMap::default(), Vec::new());
        for literal in prepared.clauses.iter().flat_map(|clause| &clause.literals) {
            let Some((name, args)) = truth.existential(bank, literal.atom()) else { continue };
            budget.spend(10 + args.len() as u64)?;
            let is_boolean =
                |&arg: &Term| bank.is_variable(arg) && bank.sort(arg) == bank.sort(truth.terms[0]);
            if name == Name::Predicate(Head::Equal) || !args.iter().all(is_boolean) {
                return Err(Stop::Exhausted);
            }
            if indexes.insert(name, 0).is_none() {
                existentials.push((name, Existential { atom: literal.atom(), args: args.into() }));
            }
        }
        existentials.sort_by_key(|(_, existential)| existential.args.len());
        indexes.extend(existentials.iter().map(|(name, _)| *name).zip(0..));
        let clauses = prepared.clauses.iter();
        let clauses = clauses.map(|clause| Clause::read(bank, &truth, &indexes, &clause.literals));
        let clauses = clauses.collect::<Option<_>>().ok_or(Stop::Exhausted)?;
        let existentials = existentials.into_iter().map(|(_, it)| it).collect();
        Ok(Self { clauses, existentials, truth })
    }

    pub fn universal_count(&self) -> usize {
        self.existentials.last().map_or(0, |last| last.args.len())
    }

    /// The first has the ground atoms.
    pub fn existential_blocks(&self) -> Vec<Block> {
        let mut end = 0;
        let block = |members: &[Existential]| {
            end += members.len();
            Block { variables: end - members.len()..end, depth: members[0].args.len() }
        };
        self.existentials.chunk_by(|a, b| a.args.len() == b.args.len()).map(block).collect()
    }

    pub fn universal_blocks(&self) -> Vec<Block> {
        let between = |pair: &[Block]| Block {
            variables: pair[0].depth..pair[1].depth,
            depth: pair[0].variables.end,
        };
        self.existential_blocks().windows(2).map(between).collect()
    }

    /// The atom of an existential variable, under values of the universal ones.
    pub fn ground_atom(&self, bank: &mut Bank, variable: usize, values: &[bool]) -> Term {
        let Existential { atom, args } = &self.existentials[variable];
        let terms: FxHashMap<_, _> = self.bind(args, values).collect();
        bank.substitute(*atom, &|variable| terms.get(&variable).copied())
    }

    /// The substitution that gives the instance of a clause under those values.
    pub fn bindings(&self, clause: usize, values: &[bool]) -> Box<[(Term, Term)]> {
        let Clause { variables, reduced, .. } = &self.clauses[clause];
        let reduced = reduced.iter().map(|&(variable, value)| (variable, self.term(value)));
        self.bind(variables, values).chain(reduced).collect()
    }

    fn bind(&self, variables: &[Term], values: &[bool]) -> impl Iterator<Item = (Term, Term)> {
        variables.iter().zip(values).map(|(&variable, &value)| (variable, self.term(value)))
    }

    fn term(&self, value: bool) -> Term {
        self.truth.terms[usize::from(value)]
    }
}

impl Clause {
    pub fn arity(&self) -> usize {
        self.variables.len()
    }

    /// `None` unless its atoms have the same different variables, as far as each goes.
    fn read(
        bank: &Bank,
        truth: &Truth,
        indexes: &FxHashMap<Name, usize>,
        literals: &[Literal],
    ) -> Option<Self> {
        let existential = |literal: &Literal| truth.existential(bank, literal.atom());
        let longest = literals.iter().filter_map(existential).map(|(_, args)| args);
        let variables = longest.max_by_key(|args| args.len()).unwrap_or_default();
        let positions: FxHashMap<Term, usize> = variables.iter().copied().zip(0..).collect();
        let mut clause = Self { variables: variables.into(), ..Self::default() };
        for literal in literals {
            let sign = literal.is_positive();
            let name = match existential(literal) {
                Some((name, args)) => variables.starts_with(args).then_some(name)?,
                None => {
                    let variable = bank.args(literal.atom())[0];
                    match positions.get(&variable) {
                        Some(&position) => clause.universal.push((position, sign)),
                        None => clause.reduced.push((variable, !sign)),
                    }
                    Name::Ground(truth.atoms[usize::from(!sign)])
                }
            };
            clause.existential.push((indexes[&name], sign));
        }
        (positions.len() == variables.len()).then_some(clause)
    }
}
