//! Unification of subterms of two clauses.
//!
//! The clauses are copied side by side with their variables apart, so a term is an offset and a
//! binding points at one.

use super::flat::{self, CLAUSE_VARIABLES, Cell, Overflow, VARIABLES};

/// Unifiers can be exponentially large as trees; past this many steps the inference is dropped.
const FUEL: u64 = 50_000;
const UNSET: u32 = u32::MAX;

pub struct Unifier {
    cells: Vec<Cell>,
    /// By variable: the offset of its value, and its number in the conclusion if it has no value.
    values: Vec<u32>,
    names: Vec<u32>,
    touched: Vec<usize>,
    named: u32,
    pending: Vec<(usize, usize)>,
    pub work: u64,
}

impl Default for Unifier {
    fn default() -> Self {
        let table = vec![UNSET; VARIABLES as usize];
        Self {
            cells: Vec::new(),
            values: table.clone(),
            names: table,
            touched: Vec::new(),
            named: 0,
            pending: Vec::new(),
            work: 0,
        }
    }
}

impl Unifier {
    /// Starts afresh. The second clause's offsets are shifted by the length of the first.
    pub fn load(&mut self, first: &[Cell], second: &[Cell]) {
        for variable in self.touched.drain(..) {
            (self.values[variable], self.names[variable]) = (UNSET, UNSET);
        }
        self.named = 0;
        self.cells.clear();
        self.cells.extend_from_slice(first);
        self.cells.extend(second.iter().map(|&cell| match cell.is_variable() {
            true => Cell::variable(cell.code() + CLAUSE_VARIABLES),
            false => cell,
        }));
        self.work += 4 + self.cells.len() as u64 / 8;
    }

    pub fn cells(&self) -> &[Cell] {
        &self.cells
    }

    /// The offset of what the term at `at` stands for: a symbol, or a variable without a value.
    #[inline]
    pub fn resolve(&self, mut at: usize) -> usize {
        while self.cells[at].is_variable() && self.values[self.cells[at].index()] != UNSET {
            at = self.values[self.cells[at].index()] as usize;
        }
        at
    }

    pub fn unify(&mut self, s: usize, t: usize) -> Result<bool, Overflow> {
        self.pending.clear();
        self.pending.push((s, t));
        self.solve()
    }

    /// Unifies the arguments of two literals, whatever their signs.
    pub fn unify_args(&mut self, s: usize, t: usize) -> Result<bool, Overflow> {
        self.pending.clear();
        self.decompose(s, t);
        self.solve()
    }

    fn decompose(&mut self, s: usize, t: usize) {
        let end = flat::span(&self.cells, s).end;
        let (mut s, mut t) = (s + 1, t + 1);
        while s < end {
            self.pending.push((s, t));
            s += self.cells[s].size();
            t += self.cells[t].size();
        }
    }

    fn solve(&mut self) -> Result<bool, Overflow> {
        let limit = self.work + FUEL;
        while let Some((s, t)) = self.pending.pop() {
            self.work += 1;
            if self.work > limit {
                return Err(Overflow);
            }
            let (mut s, mut t) = (self.resolve(s), self.resolve(t));
            if !self.cells[s].is_variable() {
                (s, t) = (t, s);
            }
            let (a, b) = (self.cells[s], self.cells[t]);
            if !a.is_variable() {
                if a.code() != b.code() {
                    return Ok(false);
                }
                self.decompose(s, t);
            } else if a != b {
                if self.occurs(a, t, limit)? {
                    return Ok(false);
                }
                self.values[a.index()] = t as u32;
                self.touched.push(a.index());
            }
        }
        Ok(true)
    }

    fn occurs(&mut self, variable: Cell, term: usize, limit: u64) -> Result<bool, Overflow> {
        for at in flat::span(&self.cells, term) {
            let cell = self.cells[at];
            if cell == variable {
                return Ok(true);
            }
            if cell.is_variable() && self.values[cell.index()] != UNSET {
                self.work += 1;
                if self.work > limit {
                    return Err(Overflow);
                }
                if self.occurs(variable, self.values[cell.index()] as usize, limit)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// The number in the conclusion of a variable without a value.
    #[inline]
    pub fn name(&mut self, variable: Cell) -> u32 {
        if self.names[variable.index()] == UNSET {
            self.names[variable.index()] = self.named;
            self.touched.push(variable.index());
            self.named += 1;
        }
        self.names[variable.index()]
    }

    /// Appends the instance of the term at `at`.
    pub fn emit(&mut self, at: usize, out: &mut Vec<Cell>) -> Result<(), Overflow> {
        let at = self.resolve(at);
        let cell = self.cells[at];
        if cell.is_variable() {
            out.push(Cell::variable(self.name(cell)));
            return Ok(());
        }
        self.emit_application(at, out, Self::emit)
    }

    /// Like [`Self::emit`], with every occurrence of the term at `old` replaced by that at `new`.
    pub fn emit_replacing(
        &mut self,
        at: usize,
        (old, new): (usize, usize),
        out: &mut Vec<Cell>,
    ) -> Result<(), Overflow> {
        let term = flat::subterm(&self.cells, at);
        if flat::same(term, flat::subterm(&self.cells, old)) {
            self.emit(new, out)
        } else if term.len() <= self.cells[old].size() {
            self.emit(at, out)
        } else {
            self.emit_application(at, out, |this, arg, out| {
                this.emit_replacing(arg, (old, new), out)
            })
        }
    }

    #[inline]
    fn emit_application(
        &mut self,
        at: usize,
        out: &mut Vec<Cell>,
        emit_arg: impl Fn(&mut Self, usize, &mut Vec<Cell>) -> Result<(), Overflow>,
    ) -> Result<(), Overflow> {
        let (start, end) = (out.len(), flat::span(&self.cells, at).end);
        if start > flat::MAX_CELLS {
            return Err(Overflow);
        }
        self.work += 1;
        out.push(self.cells[at]);
        let mut arg = at + 1;
        while arg < end {
            emit_arg(self, arg, out)?;
            arg += self.cells[arg].size();
        }
        flat::close(out, start)
    }
}
