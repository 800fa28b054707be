//! The terms that `u` and `m` try for a variable.
//!
//! A partition puts each column of each operator, and each variable, into one part. The domain of a
//! part is the classes that E has in its columns. Finer partitions give smaller domains: relevant
//! domains (Ge and de Moura) are finer than inferred sorts, which are finer than the declared ones.

use rustc_hash::FxHashMap;

use crate::engines::instantiate::options::TermOrder;
use crate::engines::instantiate::quantifier::{Kind, Quantifier, Slot};
use crate::engines::instantiate::round::Round;
use crate::logic::{Bank, Sort, Symbol, Term};
use crate::prepare::sorts::Sorts;
use crate::smt::{ENode, Operator};

/// The part of the truth values, and of the sides of equations. Its domain is not collected.
const NO_PART: u32 = 0;

pub struct Partition {
    /// By operator and column.
    columns: Vec<Vec<u32>>,
    /// By quantifier and variable.
    variables: Vec<Vec<u32>>,
    /// By part: its declared sort.
    sorts: Vec<Sort>,
}

impl Partition {
    fn new(
        bank: &Bank,
        quantifiers: &[Quantifier],
        sorts: Vec<Sort>,
        mut of_column: impl FnMut(Symbol, usize) -> u32,
        mut of_variable: impl FnMut(&Quantifier, Term) -> u32,
    ) -> Self {
        let mut columns = vec![Vec::new(); Operator::count(0)];
        for symbol in bank.symbols() {
            let width = bank.declaration(symbol).arity() + 1;
            columns.push((0..width).map(|column| of_column(symbol, column)).collect());
        }
        let parts = |each: &Quantifier| {
            each.variables.iter().map(|&term| of_variable(each, term)).collect()
        };
        Self { columns, variables: quantifiers.iter().map(parts).collect(), sorts }
    }

    pub fn declared(bank: &Bank, quantifiers: &[Quantifier]) -> Self {
        let sorts = (0..bank.sort_count()).map(Sort::new).collect();
        Self::new(
            bank,
            quantifiers,
            sorts,
            |symbol, column| column_sort(bank, symbol, column).0,
            |_, term| bank.sort(term).0,
        )
    }

    /// The symbols that are newer than `inferred` occur in no clause, and so in no part.
    pub fn inferred(
        bank: &Bank,
        quantifiers: &[Quantifier],
        inferred: &Sorts,
        symbols: usize,
    ) -> Self {
        let sorts = (0..inferred.count()).map(|sort| inferred.original(Sort::new(sort))).collect();
        let of_column = |symbol: Symbol, column: usize| match column {
            _ if symbol.index() >= symbols => NO_PART,
            0 => inferred.result(symbol).0,
            _ => inferred.args(symbol)[column - 1].0,
        };
        Self::new(bank, quantifiers, sorts, of_column, |each, term| {
            if each.kind == Kind::Pattern {
                NO_PART
            } else {
                inferred.of_variable(each.source, term).0
            }
        })
    }

    /// Joins each variable with the argument positions that it fills, and the sides of each
    /// equation.
    pub fn relevant(bank: &Bank, quantifiers: &[Quantifier]) -> Self {
        let mut sorts = vec![Sort::BOOL];
        let fresh = |symbol, column| {
            let sort = column_sort(bank, symbol, column);
            sorts.push(sort);
            if sort == Sort::BOOL { NO_PART } else { sorts.len() as u32 - 1 }
        };
        let mut partition = Self::new(bank, quantifiers, Vec::new(), fresh, |_, _| NO_PART);
        for (quantifier, parts) in quantifiers.iter().zip(&mut partition.variables) {
            for (&variable, part) in quantifier.variables.iter().zip(parts) {
                *part = sorts.len() as u32;
                sorts.push(bank.sort(variable));
            }
        }
        let mut leaders: Vec<u32> = (0..sorts.len() as u32).collect();
        for (index, quantifier) in quantifiers.iter().enumerate() {
            for (one, other) in partition.links(index, quantifier) {
                let (one, other) = (leader(&mut leaders, one), leader(&mut leaders, other));
                leaders[one.max(other) as usize] = one.min(other);
            }
        }
        for part in partition.columns.iter_mut().chain(&mut partition.variables).flatten() {
            *part = leader(&mut leaders, *part);
        }
        Self { sorts, ..partition }
    }

    fn links(&self, index: usize, quantifier: &Quantifier) -> Vec<(u32, u32)> {
        let mut links = Vec::new();
        for subterm in quantifier.subterms.iter().filter(|subterm| subterm.variables != 0) {
            let part = |slot| self.part_of(index, quantifier, slot);
            if subterm.operator == Operator::EQUAL {
                links.push((part(subterm.args[0]), part(subterm.args[1])));
            } else {
                let places = subterm.args.iter().zip(&self.columns(subterm.operator)[1..]);
                let variables = places.filter(|&(&arg, _)| quantifier.is_variable(arg));
                links.extend(variables.map(|(&arg, &place)| (part(arg), place)));
            }
        }
        links
    }

    fn part_of(&self, index: usize, quantifier: &Quantifier, slot: Slot) -> u32 {
        let result = || self.column(quantifier.subterm(slot).operator, 0);
        self.variables[index].get(slot.index()).copied().unwrap_or_else(result)
    }

    pub fn column(&self, operator: Operator, column: usize) -> u32 {
        self.columns[operator.index()][column]
    }

    /// An operator that a theory has made since has none.
    pub fn columns(&self, operator: Operator) -> &[u32] {
        self.columns.get(operator.index()).map_or(&[], |columns| columns)
    }

    /// The domains in the present round.
    pub fn domains(&self, round: &mut Round) -> Domains<'_> {
        let (database, relevance) = (&*round.database, &round.ground.relevance);
        let mut members = Vec::new();
        let mut cheapest = FxHashMap::default();
        for &row in &database.live {
            let parts = self.columns(database.operator(row));
            let classes = database.columns(row, parts.len());
            members.extend(
                parts
                    .iter()
                    .copied()
                    .zip(classes.iter().copied())
                    .filter(|&(part, _)| part != NO_PART),
            );
            let (class, witness) = (database.column(row, 0), database.witness(row));
            if class > ENode::FALSE
                && relevance.cost(witness) < relevance.cost(*cheapest.get(&class).unwrap_or(&class))
            {
                cheapest.insert(class, witness);
            }
        }
        round.budget.charge(4 * members.len() as u64 + self.sorts.len() as u64 / 2);
        members.sort_unstable();
        members.dedup();
        let mut by_part = vec![Vec::new(); self.sorts.len()];
        for (part, class) in members {
            by_part[part as usize].push(*cheapest.get(&class).unwrap_or(&class));
        }
        if round.options.term_order == TermOrder::Cost {
            by_part.iter_mut().for_each(|domain| domain.sort_by_key(|&term| relevance.cost(term)));
        }
        Domains { partition: self, by_part, inhabitants: round.inhabitants.to_vec() }
    }
}

fn column_sort(bank: &Bank, symbol: Symbol, column: usize) -> Sort {
    let declaration = bank.declaration(symbol);
    if column == 0 { declaration.result } else { declaration.args[column - 1] }
}

fn leader(leaders: &mut [u32], mut part: u32) -> u32 {
    while leaders[part as usize] != part {
        leaders[part as usize] = leaders[leaders[part as usize] as usize];
        part = leaders[part as usize];
    }
    part
}

/// One term for each class of each part, in the term order.
pub struct Domains<'a> {
    pub partition: &'a Partition,
    by_part: Vec<Vec<ENode>>,
    /// By declared sort: the term that stands in where E has none.
    inhabitants: Vec<ENode>,
}

impl Domains<'_> {
    pub fn part_count(&self) -> u32 {
        self.by_part.len() as u32
    }

    /// It is never empty.
    pub fn of_part(&self, part: u32) -> &[ENode] {
        match &self.by_part[part as usize][..] {
            [] => {
                std::slice::from_ref(&self.inhabitants[self.partition.sorts[part as usize].index()])
            }
            terms => terms,
        }
    }

    pub fn of_variables(&self, quantifier: u32) -> Vec<&[ENode]> {
        self.partition.variables[quantifier as usize]
            .iter()
            .map(|&part| self.of_part(part))
            .collect()
    }
}
