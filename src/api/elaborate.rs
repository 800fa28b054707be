//! From a program's formulas to the inputs of a problem, through the typed builder.

use super::formula::{Label, Tree};
use super::sorts::Type;
use crate::elaborate::{Builder, Built, Scope};
use crate::logic::{Args, Head, Input, Role, Sort, Symbol, SymbolKind, Term};
use crate::runtime::deep;
use crate::syntax::{Error, ErrorKind, atomic_word, explain};

pub fn input(
    builder: &mut Builder,
    name: &str,
    role: Role,
    formula: &super::Formula,
) -> Result<Input, Error> {
    let mut elaborator = Elaborator { builder, scope: Scope::default() };
    let formula = elaborator.tree(&formula.0, true)?;
    let input = Input::new(&spelling(&name.replace(char::is_control, " "))?, role, formula);
    Ok(Input { variables: elaborator.scope.names(), ..input })
}

struct Elaborator<'a> {
    builder: &'a mut Builder,
    scope: Scope<'a>,
}

impl<'a> Elaborator<'a> {
    fn tree(&mut self, tree: &'a Tree, is_formula: bool) -> Result<Term, Error> {
        let built = match &tree.label {
            Label::Variable(name) => {
                let unbound =
                    || Error::new(ErrorKind::Semantic, format!("no quantifier binds `{name}`"));
                return self.scope.get(name.as_bytes()).ok_or_else(unbound);
            }
            Label::Symbol(name, own_type) => {
                let (name, args) = (spelling(name)?, self.children(tree, false)?);
                let symbol = match own_type {
                    Some(own_type) => Ok(self.declare(&name, own_type)?),
                    None => self.builder.resolve(name.as_bytes(), &args, is_formula),
                };
                symbol.and_then(|symbol| self.builder.apply(symbol, &args))
            }
            Label::Equation => {
                let sides = self.children(tree, false)?;
                self.builder.equation(sides[0], sides[1])
            }
            Label::Connective(head, _) => {
                let operands = self.children(tree, true)?;
                Ok(self.builder.bank.make(*head, &operands))
            }
            Label::Quantifier { is_universal, variable, sort } => {
                let (sort, outer) = (self.sort(sort)?, self.scope.depth());
                let variable =
                    self.scope.bind_variable(&mut self.builder.bank, variable.as_bytes(), sort);
                let body = self.children(tree, true)?[0];
                self.scope.unbind_to(outer);
                let head = if *is_universal { Head::Forall } else { Head::Exists };
                Ok(self.builder.bank.make(head, &[variable, body]))
            }
        };
        self.explained(built)
    }

    fn children(&mut self, tree: &'a Tree, are_formulas: bool) -> Result<Args, Error> {
        deep(|| tree.children.iter().map(|child| self.tree(child, are_formulas)).collect())
    }

    fn declare(&mut self, name: &str, own_type: &Type) -> Result<Symbol, Error> {
        let args =
            own_type.args.iter().map(|sort| self.sort(sort)).collect::<Result<Vec<_>, _>>()?;
        let result = own_type.result.as_ref().map_or(Ok(Sort::BOOL), |sort| self.sort(sort))?;
        let declared = self.builder.declare(name.as_bytes(), &args, result, SymbolKind::Plain);
        self.explained(declared)
    }

    fn sort(&mut self, sort: &super::Sort) -> Result<Sort, Error> {
        let Some(name) = sort.name() else { return Ok(Sort::INDIVIDUAL) };
        let declared = self.builder.declare_sort(spelling(name)?.as_bytes());
        self.explained(declared)
    }

    fn explained<T>(&self, built: Built<T>) -> Result<T, Error> {
        built.map_err(|fault| explain(fault, &self.builder.bank, &self.scope))
    }
}

/// Names are kept as TPTP spells them, so that text and built formulas can share symbols.
fn spelling(name: &str) -> Result<String, Error> {
    atomic_word(name).ok_or_else(|| {
        let message = format!("the name {name:?} is empty or has a control character");
        Error::new(ErrorKind::Syntax, message)
    })
}
