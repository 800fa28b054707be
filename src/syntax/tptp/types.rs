//! Type declarations and type checking.
//!
//! An undeclared symbol takes and returns `$i`. In untyped problems one name may stand for several
//! symbols, told apart by arity and by being a predicate; in typed ones it has a single type.

use super::guess::Guesses;
use super::parser::{Language, Parsed, Parser, shown};
use super::signature::Signature;
use super::token::{Kind, Token};
use crate::logic::{Declaration, Head, Sort, Symbol, SymbolKind, Term};
use crate::syntax::{Error, ErrorKind, MAX_ARITY, MAX_SORTS, Printer};

impl Parser<'_> {
    /// `name: type`, in any number of brackets.
    pub fn declaration(&mut self) -> Parsed<()> {
        if self.language != Language::Typed {
            return Err(self.expected("a formula, as only `tff` and `tcf` declare types"));
        }
        self.signature.typed = true;
        let open = self.open_brackets();
        if self.token.kind == Kind::Dollar {
            return Err(self.unsupported(self.token, "declaring an interpreted symbol"));
        }
        let name = self.expect(Kind::Word, "the symbol to declare")?;
        self.expect(Kind::Colon, "`:`")?;
        let open_in_type = self.open_brackets();
        if self.token.text == b"$tType" {
            self.declare_sort(name)?;
            self.close_brackets(open_in_type)?;
        } else {
            let (args, result) = self.mapping(open_in_type)?;
            self.declare_symbol(name, args, result)?;
        }
        self.close_brackets(open)
    }

    fn open_brackets(&mut self) -> usize {
        std::iter::from_fn(|| self.accept(Kind::Open).then_some(())).count()
    }

    fn close_brackets(&mut self, count: usize) -> Parsed<()> {
        (0..count).try_for_each(|_| self.expect(Kind::Close, "`)`").map(drop))
    }

    fn declare_sort(&mut self, name: Token) -> Parsed<()> {
        let keyword = self.advance();
        if matches!(self.token.kind, Kind::Arrow | Kind::Star) {
            return Err(self.unsupported(keyword, "polymorphism (a type constructor)"));
        }
        if self.signature.bank.sort_count() > MAX_SORTS {
            return Err(self.past_limit(name, MAX_SORTS, "types"));
        }
        self.signature.add_sort(&name.spelling());
        Ok(())
    }

    /// `result` or `(a * b) > result`, after `open` brackets. Grouping means nothing in first-order
    /// types, so brackets only have to balance.
    fn mapping(&mut self, mut open: usize) -> Parsed<(Vec<Sort>, Sort)> {
        let (mut args, mut after_arrow) = (Vec::new(), false);
        loop {
            open += self.open_brackets();
            let (token, sort) = (self.token, self.sort()?);
            while open > 0 && self.accept(Kind::Close) {
                open -= 1;
            }
            if !matches!(self.token.kind, Kind::Star | Kind::Arrow) {
                if !args.is_empty() && !after_arrow {
                    return Err(self.expected("`>` and the result type"));
                }
                self.close_brackets(open)?;
                return Ok((args, sort));
            }
            if after_arrow {
                return Err(self.unsupported(self.token, "a higher-order type"));
            }
            if args.len() == MAX_ARITY {
                return Err(self.past_limit(token, MAX_ARITY, "arguments"));
            }
            args.push(self.not_boolean(token, sort)?);
            after_arrow = self.advance().kind == Kind::Arrow;
        }
    }

    /// The sort of a variable.
    pub fn argument_sort(&mut self) -> Parsed<Sort> {
        let open = self.open_brackets();
        let (token, sort) = (self.token, self.sort()?);
        self.close_brackets(open)?;
        self.not_boolean(token, sort)
    }

    fn not_boolean(&self, token: Token, sort: Sort) -> Parsed<Sort> {
        match sort {
            Sort::BOOL => Err(self.unsupported(token, "`$o` for an argument or a variable (TXF)")),
            _ => Ok(sort),
        }
    }

    fn sort(&mut self) -> Parsed<Sort> {
        let token = self.token;
        let unsupported =
            |what| Err(self.unsupported(token, &format!("{what} (`{}`)", shown(token))));
        let sort = match (token.kind, token.text) {
            (_, b"$i" | b"$iType") => Sort::INDIVIDUAL,
            (_, b"$o" | b"$oType") => Sort::BOOL,
            (_, b"$int" | b"$rat" | b"$real") => return unsupported("arithmetic"),
            (_, b"$tType") | (Kind::Variable, _) => return unsupported("polymorphism"),
            (Kind::Dollar, _) => return unsupported("an interpreted type"),
            (Kind::OpenList, _) => return unsupported("a tuple"),
            (Kind::Word, _) => self.signature.sort(&token.spelling()).ok_or_else(|| {
                let message = format!("the type `{}` is not declared", shown(token));
                self.error(token, ErrorKind::Type, message)
            })?,
            _ => return Err(self.expected("a type")),
        };
        self.advance();
        Ok(sort)
    }

    fn declare_symbol(&mut self, name: Token, args: Vec<Sort>, result: Sort) -> Parsed<()> {
        let spelling = name.spelling();
        if self
            .signature
            .find(&spelling, |old| *old.args == *args && old.result == result)
            .is_none()
        {
            if let Some(old) = self.signature.find(&spelling, |_| true) {
                return Err(self.misfit(name, old, "cannot be given another type"));
            }
            self.signature.add(&spelling, args.into(), result, SymbolKind::Plain);
        }
        Ok(())
    }

    /// The symbol that `name` stands for when it is applied to the stack from `start` on.
    #[inline]
    pub fn resolve(&mut self, name: Token, start: usize, is_predicate: bool) -> Parsed<Symbol> {
        let (spelling, arity) = (name.spelling(), self.stack.len() - start);
        let fits = |old: &Declaration| old.arity() == arity && old.is_predicate() == is_predicate;
        let symbol = match self.signature.find(&spelling, fits) {
            Some(symbol) => symbol,
            None => self.declare_by_use(name, start, is_predicate)?,
        };
        if self.signature.typed {
            self.check_arguments(name, symbol, start)?;
        }
        Ok(symbol)
    }

    fn declare_by_use(&mut self, name: Token, start: usize, is_predicate: bool) -> Parsed<Symbol> {
        let (spelling, arity) = (name.spelling(), self.stack.len() - start);
        if self.signature.typed
            && let Some(old) = self.signature.find(&spelling, |_| true)
        {
            let same_arity = self.signature.bank.declaration(old).arity() == arity;
            if same_arity && matches!(self.token.kind, Kind::Equal | Kind::NotEqual) {
                return Err(self.unsupported(name, "an equation between formulas (TXF)"));
            }
            let kind = if is_predicate { "predicate" } else { "function" };
            return Err(self.misfit(name, old, &format!("is no {kind} of arity {arity}")));
        }
        let result =
            if is_predicate { Sort::BOOL } else { self.signature.default_result(&spelling) };
        let args = match self.signature.guesses {
            Guesses::None => vec![Sort::INDIVIDUAL; arity].into(),
            _ => self.stack[start..].iter().map(|&arg| self.signature.bank.sort(arg)).collect(),
        };
        Ok(self.signature.add(&spelling, args, result, SymbolKind::Plain))
    }

    fn check_arguments(&mut self, name: Token, symbol: Symbol, start: usize) -> Parsed<()> {
        let Signature { bank, guesses, .. } = self.signature;
        let (args, sorts) = (&self.stack[start..], &bank.declaration(symbol).args);
        let clashes =
            |(&arg, &sort)| bank.sort(arg) != sort && !guesses.merge(bank.sort(arg), sort);
        match args.iter().zip(sorts).position(clashes) {
            None => Ok(()),
            Some(index) => {
                let (place, typing) = (index + 1, self.typing(args[index]));
                Err(self.misfit(name, symbol, &format!("cannot take argument {place}: {typing}")))
            }
        }
    }

    #[cold]
    fn misfit(&self, name: Token, symbol: Symbol, complaint: &str) -> Error {
        let printer = Printer::new(&self.signature.bank, true);
        let message = format!("`{}` {complaint}", printer.declaration(symbol));
        self.error(name, ErrorKind::Type, message)
    }

    /// Says which type a term has, naming it as the input does.
    #[cold]
    pub fn typing(&self, term: Term) -> String {
        let bank = &self.signature.bank;
        let name = match bank.head(term) {
            Head::Variable(number) => String::from_utf8_lossy(self.scope.all[number as usize].1),
            Head::Symbol(symbol) => (&*bank.declaration(symbol).name).into(),
            _ => unreachable!("formulas are not read as terms"),
        };
        let arguments = if bank.args(term).is_empty() { "" } else { "(...)" };
        format!("`{name}{arguments}` has type `{}`", bank.sort_name(bank.sort(term)))
    }
}
