//! What the names of a script mean, and how to take meanings back.
//!
//! Only the names of the core theory are taken. A script in a logic without arithmetic or arrays
//! may well declare its own `mod`, `select` or `Int`, so a declaration hides any other built-in.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::printer::instance_text;
use super::sexp::{Kind, Sexp};
use crate::elaborate::datatypes::{BadSort, Families, Family, MAX_SORT_SIZE, Shape};
use crate::elaborate::theories::Operator;
use crate::logic::{Bank, Sort, Symbol, Term};
use crate::runtime::deep;
use crate::syntax::{Error, ErrorKind};

/// A `define-fun`, or a named term.
pub struct Definition {
    pub parameters: Vec<Term>,
    pub body: Term,
}

#[derive(Clone)]
pub enum Function {
    Declared(Symbol),
    Defined(Rc<Definition>),
    Constructor(Family, u32),
    Selector { family: Family, constructor: u32, field: u32 },
}

pub enum SortName {
    Family(Family),
    Alias { arity: usize, shape: Shape },
}

/// What the terms belong to. `term::evidence` has the differences.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Dialect {
    #[default]
    Script,
    Proof,
    Model,
}

enum Entry {
    Function(Rc<str>),
    Sort(Rc<str>),
}

#[derive(Default)]
pub struct Names {
    pub families: Families,
    /// Functions may share a name if their sorts tell them apart.
    functions: FxHashMap<Rc<str>, SmallVec<[Function; 1]>>,
    sorts: FxHashMap<Rc<str>, SortName>,
    /// Each meaning, in the order given.
    trail: Vec<Entry>,
    /// The declared symbols and the named formulas, each with its place on the trail.
    declared: Vec<(usize, Symbol)>,
    labels: Vec<(usize, Rc<str>, Term)>,
    /// What `reset-assertions` removed; see [`Self::retire`].
    former_symbols: FxHashMap<Rc<str>, Symbol>,
    former_sorts: FxHashMap<Rc<str>, Family>,
    pub next_variable: u32,
    /// Whether the logic has reals and no integers, so that `1` is a real.
    pub numerals_are_real: bool,
    pub dialect: Dialect,
    /// The named terms and the variables of the proof that is being read.
    pub abbreviations: FxHashMap<Box<str>, Term>,
    /// The abstract values of the model that is being read.
    pub elements: FxHashMap<(Box<str>, Sort), Term>,
}

impl Names {
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    /// Takes back every meaning that was given after the mark.
    pub fn restore(&mut self, mark: usize) {
        for entry in self.trail.drain(mark..).rev() {
            match entry {
                Entry::Sort(name) => drop(self.sorts.remove(&name)),
                Entry::Function(name) => {
                    let meanings = self.functions.get_mut(&name).expect("it is on the trail");
                    meanings.pop();
                    if meanings.is_empty() {
                        self.functions.remove(&name);
                    }
                }
            }
        }
        self.declared.truncate(self.declared.partition_point(|entry| entry.0 < mark));
        self.labels.truncate(self.labels.partition_point(|entry| entry.0 < mark));
    }

    /// Takes back every meaning. The standard lets a script declare the names anew, while pySMT goes
    /// on using them, so a declared name gets its former meaning back if it is used without one.
    pub fn retire(&mut self) {
        for (name, meanings) in &self.functions {
            if let [Function::Declared(symbol)] = meanings[..] {
                self.former_symbols.insert(Rc::clone(name), symbol);
            }
        }
        for (name, meaning) in &self.sorts {
            if let SortName::Family(family) = *meaning {
                self.former_sorts.insert(Rc::clone(name), family);
            }
        }
        self.restore(0);
    }

    pub fn former_symbol(&self, name: &str) -> Option<Symbol> {
        self.former_symbols.get(name).copied()
    }

    pub fn functions(&self, name: &str) -> &[Function] {
        self.functions.get(name).map_or(&[], |meanings| meanings)
    }

    pub fn declared(&self) -> impl Iterator<Item = Symbol> {
        self.declared.iter().map(|&(_, symbol)| symbol)
    }

    pub fn labels(&self) -> impl Iterator<Item = (&str, Term)> {
        self.labels.iter().map(|(_, name, formula)| (&**name, *formula))
    }

    pub fn variable(&mut self, bank: &mut Bank, sort: Sort) -> Term {
        self.next_variable += 1;
        bank.variable(self.next_variable - 1, sort)
    }

    pub fn add_function(&mut self, bank: &Bank, at: Sexp, new: Function) -> Result<(), Error> {
        let name = at.symbol()?;
        let is_core = matches!(name, "true" | "false" | "not" | "and" | "or" | "xor" | "=>")
            || matches!(name, "=" | "distinct" | "ite");
        if is_core || self.functions(name).iter().any(|old| clash(bank, old, &new)) {
            return Err(already_declared(at));
        }
        if let Function::Declared(symbol) = new {
            self.declared.push((self.mark(), symbol));
        }
        let name: Rc<str> = name.into();
        self.functions.entry(Rc::clone(&name)).or_default().push(new);
        self.trail.push(Entry::Function(name));
        Ok(())
    }

    /// Gives a closed term a name.
    pub fn add_label(&mut self, bank: &Bank, at: Sexp, body: Term) -> Result<(), Error> {
        let definition = Definition { parameters: Vec::new(), body };
        self.add_function(bank, at, Function::Defined(Rc::new(definition)))?;
        if bank.sort(body) == Sort::BOOL {
            self.labels.push((self.mark() - 1, at.symbol()?.into(), body));
        }
        Ok(())
    }

    pub fn add_sort(&mut self, at: Sexp, meaning: SortName) -> Result<(), Error> {
        let name: Rc<str> = at.symbol()?.into();
        if &*name == "Bool" || self.sorts.contains_key(&name) {
            return Err(already_declared(at));
        }
        self.sorts.insert(Rc::clone(&name), meaning);
        self.trail.push(Entry::Sort(name));
        Ok(())
    }

    pub fn sort(&mut self, bank: &mut Bank, at: Sexp) -> Result<Sort, Error> {
        let shape = self.shape(bank, at, &[])?;
        self.instantiate(bank, at, &shape, &[])
    }

    pub fn instantiate(
        &mut self,
        bank: &mut Bank,
        at: Sexp,
        shape: &Shape,
        parameters: &[Sort],
    ) -> Result<Sort, Error> {
        self.families.sort(bank, shape, parameters, instance_text).map_err(|bad| match bad {
            BadSort::TooLarge => too_large(at),
            BadSort::Empty(sort) => {
                let message = format!("the datatype {} has no finite value", bank.sort_name(sort));
                at.error(ErrorKind::Semantic, message)
            }
        })
    }

    /// Reads a sort in which these names are parameters.
    pub fn shape(&self, bank: &mut Bank, at: Sexp, parameters: &[&str]) -> Result<Shape, Error> {
        let mut items = at.items();
        let head = if at.kind() == Kind::List { items.require("a sort")? } else { at };
        if head.text() == "_" {
            return Err(unknown(items.require("a sort")?, "sort"));
        }
        let name = head.name().ok_or_else(|| at.expected("a sort"))?;
        let args = items.map(|arg| deep(|| self.shape(bank, arg, parameters)));
        let args: Vec<Shape> = args.collect::<Result<_, _>>()?;
        let given = args.len();
        let parameter = parameters.iter().position(|&parameter| parameter == name);
        let (arity, shape) = match (parameter, self.sorts.get(name), name) {
            (Some(position), ..) => (0, Shape::Parameter(position)),
            (_, Some(&SortName::Family(family)), _) => {
                (self.families.arity(family), Shape::Instance(family, args))
            }
            (_, Some(SortName::Alias { arity, shape }), _) => {
                (*arity, if *arity == given { shape.substitute(&args) } else { shape.clone() })
            }
            (.., "Bool") => (0, Shape::Sort(Sort::BOOL)),
            (.., "Int") => (0, Shape::Sort(bank.int_sort())),
            (.., "Real") => (0, Shape::Sort(bank.real_sort())),
            (.., "Array") => (2, Shape::Instance(Family::ARRAY, args)),
            _ => {
                let family = *self.former_sorts.get(name).ok_or_else(|| unknown(head, "sort"))?;
                (self.families.arity(family), Shape::Instance(family, args))
            }
        };
        if arity != given {
            let message = format!("the sort `{}` takes {arity} parameters", head.shown());
            return Err(at.error(ErrorKind::Type, format!("{message}, not {given}")));
        }
        if shape.size() > MAX_SORT_SIZE { Err(too_large(at)) } else { Ok(shape) }
    }
}

/// Whether no use could tell two functions of one name apart.
fn clash(bank: &Bank, old: &Function, new: &Function) -> bool {
    let signature = |function: &Function| match function {
        Function::Declared(symbol) => Ok(bank.declaration(*symbol).args.to_vec()),
        Function::Defined(it) => Ok(it.parameters.iter().map(|&it| bank.sort(it)).collect()),
        Function::Constructor(family, _) => Err((*family, true)),
        Function::Selector { family, .. } => Err((*family, false)),
    };
    signature(old) == signature(new)
}

pub fn operator(name: &str) -> Option<Operator> {
    Some(match name {
        "not" => Operator::Not,
        "and" => Operator::And,
        "or" => Operator::Or,
        "xor" => Operator::Xor,
        "=>" => Operator::Implies,
        "=" => Operator::Equal,
        "distinct" => Operator::Distinct,
        "ite" => Operator::Ite,
        "+" => Operator::Add,
        "-" => Operator::Subtract,
        "*" => Operator::Multiply,
        "**" | "^" => Operator::Power,
        "/" => Operator::Divide,
        "div" => Operator::Quotient,
        "mod" => Operator::Remainder,
        "abs" => Operator::Abs,
        "<" => Operator::Less,
        "<=" => Operator::LessEqual,
        ">" => Operator::Greater,
        ">=" => Operator::GreaterEqual,
        "to_real" => Operator::ToReal,
        "to_int" => Operator::ToInt,
        "is_int" => Operator::IsInt,
        "select" => Operator::Select,
        "store" => Operator::Store,
        _ => return None,
    })
}

/// The error for a name without a meaning, which may belong to a theory that is not supported.
pub fn unknown(at: Sexp, what: &str) -> Error {
    let name = at.name().unwrap_or_default();
    let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| name.starts_with(prefix));
    let theory = if starts(&["BitVec", "bv", "int2bv", "int_to_bv", "ubv_", "sbv_"]) {
        "bit-vectors"
    } else if starts(&["String", "RegLan", "Seq", "str.", "re.", "seq."]) {
        "strings and sequences"
    } else if starts(&["Float", "RoundingMode", "fp.", "to_fp"]) || name == "fp" {
        "floating-point numbers"
    } else if name == "->" {
        "higher-order functions"
    } else {
        return at.error(ErrorKind::Semantic, format!("unknown {what} `{}`", at.shown()));
    };
    let message = format!("unknown {what} `{}`: {theory} are not supported", at.shown());
    at.error(ErrorKind::Inappropriate, message)
}

pub fn unsupported(at: Sexp, things: &str) -> Error {
    at.error(ErrorKind::Inappropriate, format!("{things} are not supported"))
}

fn already_declared(at: Sexp) -> Error {
    at.error(ErrorKind::Semantic, format!("`{}` is already declared", at.shown()))
}

fn too_large(at: Sexp) -> Error {
    let message = format!("this needs a sort of over {MAX_SORT_SIZE} names, or too many sorts");
    at.error(ErrorKind::Input, message)
}
