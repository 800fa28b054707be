//! Flat terms: the symbols of a term in prefix order, each with the size of its subterm.
//!
//! A literal is a term whose head also holds its sign, and a clause is its literals one after the
//! other. So a subterm is a slice, equal terms are equal slices, and a position is an offset.

use std::iter;
use std::ops::Range;

/// Codes below this are variables. One clause uses at most half of them, so two can be kept apart.
pub const VARIABLES: u32 = 1024;
pub const CLAUSE_VARIABLES: u32 = VARIABLES / 2;
/// Equality has a code for each sort and sign, from [`VARIABLES`] up to here. Variables therefore
/// need no sort of their own: their position gives it.
pub const FIRST_SYMBOL: u32 = 4096;
pub const CODES: u32 = 1 << (32 - SIZE_BITS);
/// The most cells that a clause may have.
pub const MAX_CELLS: usize = (1 << SIZE_BITS) - 1;

const SIZE_BITS: u32 = 12;

/// A clause outgrew the limits of this representation, or took too long to build, and is dropped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Overflow;

/// One symbol of a flat term. Symbols have even codes; adding one negates a literal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cell(u32);

impl Cell {
    #[inline]
    pub fn new(code: u32, size: usize) -> Self {
        debug_assert!(code < CODES && size <= MAX_CELLS);
        Self(code << SIZE_BITS | size as u32)
    }

    #[inline]
    pub fn variable(number: u32) -> Self {
        Self::new(number, 1)
    }

    #[inline]
    pub fn code(self) -> u32 {
        self.0 >> SIZE_BITS
    }

    /// The code, for indexing tables.
    #[inline]
    pub fn index(self) -> usize {
        self.code() as usize
    }

    #[inline]
    pub fn size(self) -> usize {
        self.0 as usize & MAX_CELLS
    }

    #[inline]
    pub fn is_variable(self) -> bool {
        self.code() < VARIABLES
    }

    /// For the head of a literal.
    #[inline]
    pub fn is_equality(self) -> bool {
        self.code() < FIRST_SYMBOL
    }

    /// For the head of a literal.
    #[inline]
    pub fn is_positive(self) -> bool {
        self.code() & 1 == 0
    }

    #[inline]
    pub fn is_positive_equality(self) -> bool {
        self.is_equality() && self.is_positive()
    }

    #[inline]
    pub fn negated(self) -> Self {
        Self(self.0 ^ 1 << SIZE_BITS)
    }

    /// The symbol's bit in a summary of the symbols of a term, whatever its sign.
    #[inline]
    pub fn symbol_bit(self) -> u64 {
        u64::from(!self.is_variable()) << (self.code() / 2 % 64)
    }
}

/// Sets the size of the term that starts at `start` and runs to the end of `cells`.
#[inline]
pub fn close(cells: &mut [Cell], start: usize) -> Result<(), Overflow> {
    if cells.len() > MAX_CELLS {
        return Err(Overflow);
    }
    cells[start] = Cell::new(cells[start].code(), cells.len() - start);
    Ok(())
}

#[inline]
pub fn span(cells: &[Cell], at: usize) -> Range<usize> {
    at..at + cells[at].size()
}

#[inline]
pub fn subterm(cells: &[Cell], at: usize) -> &[Cell] {
    &cells[span(cells, at)]
}

/// The terms that follow one another in `cells`, such as the literals of a clause, with offsets.
#[inline]
pub fn parts(cells: &[Cell]) -> impl Iterator<Item = (usize, &[Cell])> + Clone {
    let mut next = 0;
    iter::from_fn(move || {
        let at = next;
        next += cells.get(at)?.size();
        Some((at, &cells[at..next]))
    })
}

#[inline]
pub fn literals(clause: &[Cell]) -> impl Iterator<Item = &[Cell]> + Clone {
    parts(clause).map(|(_, literal)| literal)
}

#[inline]
pub fn args(term: &[Cell]) -> impl Iterator<Item = &[Cell]> + Clone {
    literals(&term[1..])
}

/// The two sides of an equality literal.
#[inline]
pub fn sides(literal: &[Cell]) -> (&[Cell], &[Cell]) {
    literal[1..].split_at(literal[1].size())
}

/// The offset of the literal that holds the cell at `at`.
pub fn literal_of(clause: &[Cell], at: usize) -> usize {
    let mut start = 0;
    while start + clause[start].size() <= at {
        start += clause[start].size();
    }
    start
}

/// The offset of the side that does not hold `at`, in the equality literal at `literal`.
pub fn opposite_side(clause: &[Cell], literal: usize, at: usize) -> usize {
    let right = span(clause, literal + 1).end;
    if at < right { right } else { literal + 1 }
}

pub fn is_unit(clause: &[Cell]) -> bool {
    clause.first().is_some_and(|head| head.size() == clause.len())
}

pub fn is_unit_equation(clause: &[Cell]) -> bool {
    is_unit(clause) && clause[0].is_positive_equality()
}

pub fn is_ground(cells: &[Cell]) -> bool {
    !cells.iter().any(|cell| cell.is_variable())
}

/// One more than the largest variable.
pub fn variable_count(cells: &[Cell]) -> usize {
    cells.iter().filter(|cell| cell.is_variable()).map(|cell| cell.index() + 1).max().unwrap_or(0)
}

pub fn symbol_bits(cells: &[Cell]) -> u64 {
    cells.iter().fold(0, |bits, cell| bits | cell.symbol_bit())
}

/// A bit for each predicate, and for each symbol together with its place under another. Every
/// instance of the clause has these bits too, whatever the signs and the order of an equation's sides.
pub fn summary(clause: &[Cell]) -> u128 {
    let bit = |place: u32, cell: Cell| {
        let hash = (place ^ (cell.code() / 2) << 16).wrapping_mul(0x9e37_79b1);
        u128::from(!cell.is_variable()) << (hash >> 25)
    };
    let mut bits = parts(clause).fold(0, |bits, (at, _)| bits | bit(0, clause[at]));
    for (at, parent) in clause.iter().enumerate().filter(|(_, cell)| cell.size() > 1) {
        let (mut place, mut next) = (parent.code() / 2 * 8, at + 1);
        while next < at + parent.size() {
            bits |= bit(place, clause[next]);
            place += u32::from(!parent.is_equality());
            next += clause[next].size();
        }
    }
    bits
}

/// Slice equality, quicker than `memcmp` on terms that are short and mostly differ at once.
#[inline]
pub fn same(left: &[Cell], right: &[Cell]) -> bool {
    left.len() == right.len() && iter::zip(left, right).all(|(a, b)| a == b)
}

/// Numbers the variables by first occurrence. Afterwards `old[n]` is the former name of variable n.
pub fn renumber(cells: &mut [Cell], old: &mut Vec<Cell>) {
    old.clear();
    for cell in cells.iter_mut().filter(|cell| cell.is_variable()) {
        let number = old.iter().position(|known| known == cell).unwrap_or_else(|| {
            old.push(*cell);
            old.len() - 1
        });
        *cell = Cell::variable(number as u32);
    }
}

/// The values, by variable, that turn `pattern` into `target`; other variables have an empty one.
pub fn matcher<'a>(pattern: &[Cell], target: &'a [Cell]) -> Option<Vec<&'a [Cell]>> {
    let mut values: Vec<&[Cell]> = vec![&[]; variable_count(pattern)];
    let mut at = 0;
    for cell in pattern {
        if cell.is_variable() {
            let (value, found) = (&mut values[cell.index()], subterm(target, at));
            if !value.is_empty() && !same(value, found) {
                return None;
            }
            *value = found;
            at += found.len();
        } else if cell.code() == target[at].code() {
            at += 1;
        } else {
            return None;
        }
    }
    Some(values)
}

/// Appends `term` with each variable replaced by its value.
pub fn instantiate<'a>(
    term: &[Cell],
    value: &impl Fn(Cell) -> &'a [Cell],
    out: &mut Vec<Cell>,
) -> Result<(), Overflow> {
    if term[0].is_variable() {
        out.extend_from_slice(value(term[0]));
        return Ok(());
    }
    let start = out.len();
    out.push(term[0]);
    for arg in args(term) {
        instantiate(arg, value, out)?;
    }
    close(out, start)
}

/// Rewrites the subterm at `at` with a unit equation, and returns the values of its variables.
pub fn rewrite(
    cells: &mut Vec<Cell>,
    at: usize,
    equation: &[Cell],
    reversed: bool,
) -> Option<Vec<Vec<Cell>>> {
    let (left, right) = sides(equation);
    let (from, to) = if reversed { (right, left) } else { (left, right) };
    let values = matcher(from, subterm(cells, at))?;
    let mut result = Vec::new();
    instantiate(to, &|variable| values[variable.index()], &mut result).ok()?;
    let values = values.into_iter().map(<[Cell]>::to_vec).collect();
    (cells.len() + result.len() <= MAX_CELLS + cells[at].size())
        .then(|| replace(cells, at, &result))?;
    Some(values)
}

/// Replaces the subterm at `at`, and corrects the sizes of the terms around it.
pub fn replace(cells: &mut Vec<Cell>, at: usize, new: &[Cell]) {
    let old = span(cells, at);
    for (start, cell) in cells[..at].iter_mut().enumerate() {
        if start + cell.size() > at {
            *cell = Cell::new(cell.code(), cell.size() + new.len() - old.len());
        }
    }
    cells.splice(old, new.iter().copied());
}
