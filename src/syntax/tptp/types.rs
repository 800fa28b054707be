//! The grammar of types and of their declarations.

use super::diagnose::nearest;
use super::parser::{Language, Parsed, Parser, shown};
use super::token::{Kind, Token};
use crate::logic::{Sort, SymbolKind};
use crate::syntax::{Error, ErrorKind};

impl Parser<'_> {
    /// `name: type`, in any number of brackets.
    pub fn declaration(&mut self) -> Parsed<()> {
        if self.language != Language::Typed {
            return Err(self.expected("a formula, as only `tff` and `tcf` declare types"));
        }
        let open = self.open_brackets();
        let name = match self.token.kind {
            Kind::Word | Kind::Variable | Kind::DistinctObject => self.advance(),
            Kind::Dollar => {
                return Err(self.unsupported(self.token, "declaring an interpreted symbol"));
            }
            _ => return Err(self.expected("the symbol to declare")),
        };
        self.expect(Kind::Colon, "`:`")?;
        let open_in_type = self.open_brackets();
        if self.token.text == b"$tType" {
            self.declare_sort(name)?;
            self.close_brackets(open_in_type)?;
        } else {
            let (args, result) = self.mapping(open_in_type)?;
            self.declare_symbol(name, &args, result)?;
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
        if name.kind != Kind::Word {
            return Err(self.capitalised(name));
        }
        let declared = self.state.builder.declare_sort(&name.spelling());
        declared.map(drop).map_err(|fault| self.refusal(name, fault))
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
            args.push(self.not_boolean(token, sort)?);
            after_arrow = self.advance().kind == Kind::Arrow;
        }
    }

    /// The sort of a variable.
    pub fn variable_sort(&mut self) -> Parsed<Sort> {
        if self.language != Language::Typed {
            self.is_quotable = false;
            if self.token.text != b"$i" {
                return Err(self.expected("`$i`, as only `tff` and `tcf` have other types"));
            }
        }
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
            (Kind::Word, _) => {
                let sort = self.state.builder.sort(&token.spelling());
                sort.ok_or_else(|| self.undeclared_sort(token))?
            }
            _ => return Err(self.expected("a type")),
        };
        self.advance();
        Ok(sort)
    }

    #[cold]
    fn undeclared_sort(&self, name: Token) -> Error {
        let (bank, written) = (&self.state.builder.bank, shown(name));
        let sorts = (0..bank.sort_count()).map(|sort| bank.sort_name(Sort::new(sort)));
        let hint = match nearest(&written, sorts) {
            Some(near) => format!("did you mean `{near}`?"),
            None => format!("declare it first, as in `tff(name,type,{written}: $tType).`"),
        };
        self.error(name, ErrorKind::Type, format!("the type `{written}` is not declared; {hint}"))
    }

    fn declare_symbol(&mut self, name: Token, args: &[Sort], result: Sort) -> Parsed<()> {
        let is_object = name.kind == Kind::DistinctObject;
        if is_object && (!args.is_empty() || result == Sort::BOOL) {
            let message = "a distinct object is a constant, and no function or predicate";
            return Err(self.error(name, ErrorKind::Type, message));
        }
        if name.kind == Kind::Variable && args.is_empty() {
            return Err(self.capitalised(name));
        }
        let kind = if is_object { SymbolKind::Distinct } else { SymbolKind::Plain };
        let declared = self.state.builder.declare(&name.spelling(), args, result, kind);
        declared.map(drop).map_err(|fault| self.refusal(name, fault))
    }

    #[cold]
    fn capitalised(&self, name: Token) -> Error {
        let message = format!(
            "`{}` cannot name a type or a constant; start it in lower case, or put it in single quotes",
            shown(name)
        );
        self.error(name, ErrorKind::Syntax, message)
    }
}
