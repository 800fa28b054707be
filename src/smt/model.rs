//! From an assignment that every theory accepts to a model.
//!
//! Classes with different keys get different values wherever a function could tell them apart.

use rustc_hash::{FxHashMap, FxHashSet};

use super::ENode;
use super::arithmetic::Solution;
use super::arrays::Contents;
use super::classes::Classes;
use super::datatypes::Constructors;
use super::encode::is_application;
use super::values::Values;
use crate::evidence::values::{Function, Functions};
use crate::logic::{Args, Bank, Head, Op, SortKind, SymbolKind, Term};
use crate::runtime::deep;

pub struct Builder<'a> {
    classes: &'a Classes<'a>,
    constructors: Constructors,
    arrays: FxHashMap<ENode, Contents>,
    values: Values,
    /// By key.
    known: FxHashMap<ENode, Term>,
    /// The keys whose values are being built.
    open: FxHashSet<ENode>,
}

impl<'a> Builder<'a> {
    pub fn new(
        classes: &'a Classes<'a>,
        constructors: Constructors,
        arrays: FxHashMap<ENode, Contents>,
    ) -> Self {
        let known = [(ENode::TRUE, Term::TRUE), (ENode::FALSE, Term::FALSE)].into_iter().collect();
        let (values, open) = (Values::default(), FxHashSet::default());
        Self { classes, constructors, arrays, values, known, open }
    }

    /// `None` if a datatype's value would hold itself by way of an array.
    pub fn functions(mut self, bank: &mut Bank, solution: &Solution) -> Option<Functions> {
        let classes = self.classes;
        for (node, term) in classes.nodes() {
            if kind(bank, term) == Some(SymbolKind::Distinct) {
                self.known.insert(classes.key(node), term);
            }
        }
        self.choose_datatypes(bank)?;
        let mut functions = Functions::new();
        for (node, term) in classes.nodes() {
            let Head::Symbol(symbol) = bank.head(term) else { continue };
            let is_open = match bank.declaration(symbol).kind {
                SymbolKind::Plain | SymbolKind::Skolem | SymbolKind::Defined => {
                    !bank.args(term).is_empty() || !bank.is_numeric(bank.sort(term))
                }
                SymbolKind::Interpreted(Op::Selector { .. }) => true,
                SymbolKind::Interpreted(Op::Divide | Op::Quotient | Op::Remainder) => {
                    is_application(bank, term)
                }
                SymbolKind::Interpreted(_) | SymbolKind::Distinct | SymbolKind::Numeral => false,
            };
            if is_open {
                let result = self.value(bank, node)?;
                let args = classes.args(node).iter().map(|&arg| self.value(bank, arg));
                let args: Box<[Term]> = args.collect::<Option<_>>()?;
                let function = functions.entry(symbol).or_insert(Function::constant(result));
                if result != function.default {
                    function.entries.push((args, result));
                }
            }
        }
        for function in functions.values_mut() {
            function.entries.sort_unstable();
            function.entries.dedup();
        }
        let mut numbers: Vec<_> = solution.iter().collect();
        numbers.sort_unstable();
        for (term, number) in numbers {
            if let (Head::Symbol(symbol), []) = (bank.head(term), bank.args(term)) {
                let value = bank.numeral(number.clone(), bank.sort(term));
                functions.insert(symbol, Function::constant(value));
            }
        }
        Some(functions)
    }

    /// Gives each class of a datatype its value. A class without a constructor gets its value only
    /// when all values that do not depend on such a class are known, so that it can avoid them.
    fn choose_datatypes(&mut self, bank: &mut Bank) -> Option<()> {
        let classes = self.classes;
        let mut parents = FxHashMap::<ENode, Vec<ENode>>::default();
        let mut missing = FxHashMap::default();
        let (mut ready, mut free) = (Vec::new(), Vec::new());
        let is_data = |node: ENode| !bank.constructors(bank.sort(classes.term(node))).is_empty();
        for class in classes.nodes().map(|(node, _)| node).filter(|&it| classes.key(it) == it) {
            let Some(&constructor) = self.constructors.get(&class) else {
                free.extend(is_data(class).then_some(class));
                continue;
            };
            let fields = classes.args(constructor).iter().filter(|&&field| is_data(field));
            let count =
                fields.map(|&it| parents.entry(classes.key(it)).or_default().push(class)).count();
            missing.insert(class, count);
            ready.extend((count == 0).then_some(class));
        }
        while let Some(class) = ready.pop().or_else(|| free.pop()) {
            self.value(bank, class)?;
            for parent in parents.remove(&class).into_iter().flatten() {
                let count = missing.get_mut(&parent)?;
                *count -= 1;
                ready.extend((*count == 0).then_some(parent));
            }
        }
        Some(())
    }

    fn value(&mut self, bank: &mut Bank, node: ENode) -> Option<Term> {
        let key = self.classes.key(node);
        if let Some(&value) = self.known.get(&key) {
            return Some(value);
        }
        if !self.open.insert(key) {
            return None;
        }
        let value = deep(|| self.new_value(bank, key))?;
        self.values.mark_used(bank, value);
        self.known.insert(key, value);
        Some(value)
    }

    fn new_value(&mut self, bank: &mut Bank, key: ENode) -> Option<Term> {
        let sort = bank.sort(self.classes.term(key));
        Some(match *bank.sort_kind(sort) {
            SortKind::Bool => Term::FALSE,
            SortKind::Uninterpreted => self.values.element(bank, sort),
            SortKind::Int | SortKind::Rat | SortKind::Real => {
                bank.numeral(self.classes.number(key)?.clone(), sort)
            }
            SortKind::Datatype(_) => match self.constructors.get(&key) {
                Some(&term) => {
                    let fields = self.classes.args(term).iter().map(|&it| self.value(bank, it));
                    let fields: Args = fields.collect::<Option<_>>()?;
                    bank.make(bank.head(self.classes.term(term)), &fields)
                }
                None => self.values.unused(bank, sort),
            },
            SortKind::Array { element, .. } => {
                let Contents { entries, default } = self.arrays.remove(&key).unwrap_or_default();
                let default = match default {
                    Some(node) => self.value(bank, node)?,
                    None => self.values.least(bank, element),
                };
                let mut array = bank.operate_into(Op::ConstantArray, &[default], sort);
                for (index, element) in entries {
                    let args = [array, self.value(bank, index)?, self.value(bank, element)?];
                    array = if args[2] == default { array } else { bank.operate(Op::Store, &args) };
                }
                array
            }
        })
    }
}

fn kind(bank: &Bank, term: Term) -> Option<SymbolKind> {
    let Head::Symbol(symbol) = bank.head(term) else { return None };
    Some(bank.declaration(symbol).kind)
}
