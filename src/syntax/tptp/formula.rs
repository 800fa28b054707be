//! The grammar of formulas and terms.
//!
//! ```text
//! formula = unit | unit binary unit | unit (& unit)+ | unit (| unit)+
//! unit    = ( formula ) | ~ unit | quantifier [ variables ] : unit | atom
//! atom    = $true | $false | $distinct( terms ) | term = term | term != term | word( terms )
//! ```
//!
//! The rare connectives and `$distinct` are written out in terms of the others.

use super::parser::{Language, Parsed, Parser, shown};
use super::signature::Signature;
use super::token::{Kind, Token};
use crate::logic::{Formula, Head, Sort, Term};
use crate::syntax::{Error, ErrorKind, MAX_ARITY, MAX_DISTINCT_PAIRS};

impl<'a> Parser<'a> {
    /// A whole formula, whose variables are numbered from 0.
    pub fn top_formula(&mut self) -> Parsed<Formula> {
        for (_, name) in self.scope.all.drain(..) {
            self.scope.visible.remove(name);
        }
        self.signature.typed |= self.language == Language::Typed;
        self.formula()
    }

    fn formula(&mut self) -> Parsed<Formula> {
        let left = self.unit()?;
        let connective = self.token.kind;
        if !is_binary(connective) {
            return Ok(left);
        }
        if connective != Kind::Or {
            self.forbid_in_clause()?;
        }
        let formula = match connective {
            Kind::And => self.chain(left, Kind::And, Head::And)?,
            Kind::Or => self.chain(left, Kind::Or, Head::Or)?,
            _ => {
                self.advance();
                let right = self.unit()?;
                self.connect(left, connective, right)
            }
        };
        if is_binary(self.token.kind) {
            return Err(self.expected("brackets, as binary connectives have no precedence"));
        }
        Ok(formula)
    }

    fn chain(&mut self, first: Formula, connective: Kind, head: Head) -> Parsed<Formula> {
        let start = self.stack.len();
        self.stack.push(first);
        while self.accept(connective) {
            let operand = self.unit()?;
            self.stack.push(operand);
        }
        Ok(self.reduce(head, start))
    }

    fn connect(&mut self, left: Formula, connective: Kind, right: Formula) -> Formula {
        let bank = &mut self.signature.bank;
        let formula = match connective {
            Kind::Implies => bank.make(Head::Implies, &[left, right]),
            Kind::ImpliedBy => bank.make(Head::Implies, &[right, left]),
            Kind::Nor => bank.make(Head::Or, &[left, right]),
            Kind::Nand => bank.make(Head::And, &[left, right]),
            _ => bank.make(Head::Iff, &[left, right]),
        };
        let negated = matches!(connective, Kind::Xor | Kind::Nor | Kind::Nand);
        if negated { bank.not(formula) } else { formula }
    }

    /// Takes the top of the stack, from `start` on, as the arguments of `head`.
    #[inline]
    fn reduce(&mut self, head: Head, start: usize) -> Term {
        let term = self.signature.bank.make(head, &self.stack[start..]);
        self.stack.truncate(start);
        term
    }

    fn unit(&mut self) -> Parsed<Formula> {
        match self.token.kind {
            Kind::Open => {
                self.advance();
                let formula = self.nested(Self::formula)?;
                self.expect(Kind::Close, "a connective or `)`")?;
                Ok(formula)
            }
            Kind::Not => {
                self.advance();
                let formula = self.nested(Self::unit)?;
                Ok(self.signature.bank.not(formula))
            }
            Kind::Forall => self.quantified(Head::Forall),
            Kind::Exists => self.quantified(Head::Exists),
            _ => self.atom(),
        }
    }

    #[inline(never)]
    fn quantified(&mut self, head: Head) -> Parsed<Formula> {
        self.forbid_in_clause()?;
        self.advance();
        self.expect(Kind::OpenList, "`[` and the variables")?;
        let (start, outer) = (self.stack.len(), self.scope.hidden.len());
        loop {
            let name = self.expect(Kind::Variable, "a variable, which starts with a capital")?.text;
            let typed = self.language == Language::Typed && self.accept(Kind::Colon);
            let sort = if typed { self.argument_sort()? } else { Sort::INDIVIDUAL };
            let variable = self.new_variable(name, sort);
            self.scope.hidden.push((name, self.scope.visible.insert(name, variable)));
            self.stack.push(variable);
            if !self.accept(Kind::Comma) {
                break;
            }
        }
        self.expect(Kind::CloseList, "`,` or `]`")?;
        self.expect(Kind::Colon, "`:`")?;
        let body = self.nested(Self::unit)?;
        for (name, hidden) in self.scope.hidden.drain(outer..).rev() {
            match hidden {
                Some(variable) => self.scope.visible.insert(name, variable),
                None => self.scope.visible.remove(name),
            };
        }
        self.stack.push(body);
        Ok(self.reduce(head, start))
    }

    fn forbid_in_clause(&self) -> Parsed<()> {
        match self.language {
            Language::Cnf => Err(self.expected("literals joined by `|`, as this is a clause")),
            _ => Ok(()),
        }
    }

    #[inline(never)]
    fn atom(&mut self) -> Parsed<Formula> {
        let first = self.token;
        let left = match (first.kind, first.text) {
            (Kind::Word, _) => {
                self.advance();
                let start = self.arguments()?;
                let is_predicate = !matches!(self.token.kind, Kind::Equal | Kind::NotEqual);
                let term = self.application(first, start, is_predicate)?;
                if is_predicate {
                    return Ok(term);
                }
                term
            }
            (Kind::Dollar, b"$true" | b"$false") => {
                return Ok(if self.advance().text == b"$true" { Term::TRUE } else { Term::FALSE });
            }
            (Kind::Dollar, b"$distinct") => return self.distinct(),
            (Kind::Variable | Kind::Dollar | Kind::Number | Kind::DistinctObject, _) => {
                self.term()?
            }
            (Kind::OpenList, _) if self.language == Language::Typed => {
                return Err(self.unsupported(first, "a tuple or a modal connective"));
            }
            _ => return Err(self.expected("a formula")),
        };
        let operator = self.token;
        if !self.accept(Kind::Equal) && !self.accept(Kind::NotEqual) {
            return Err(self.expected(&format!("`=` or `!=` after the term `{}`", shown(first))));
        }
        let right = self.term()?;
        self.equation(operator, left, right, operator.kind == Kind::Equal)
    }

    fn equation(&mut self, at: Token, left: Term, right: Term, positive: bool) -> Parsed<Formula> {
        let Signature { bank, guesses, .. } = self.signature;
        if bank.sort(left) != bank.sort(right) && !guesses.merge(bank.sort(left), bank.sort(right))
        {
            let message = format!("{}, but {}", self.typing(left), self.typing(right));
            return Err(self.error(at, ErrorKind::Type, message));
        }
        let equation = bank.make(Head::Equal, &[left, right]);
        Ok(if positive { equation } else { bank.not(equation) })
    }

    fn distinct(&mut self) -> Parsed<Formula> {
        let keyword = self.advance();
        if self.token.kind != Kind::Open {
            return Err(self.expected("`(`"));
        }
        let start = self.arguments()?;
        let terms = self.stack.split_off(start);
        self.signature.distinct_pairs += terms.len() * (terms.len() - 1) / 2;
        if self.signature.distinct_pairs > MAX_DISTINCT_PAIRS {
            return Err(self.past_limit(keyword, MAX_DISTINCT_PAIRS, "pairs in `$distinct`"));
        }
        let mut pairs = Vec::new();
        for (index, &left) in terms.iter().enumerate() {
            for &right in &terms[index + 1..] {
                pairs.push(self.equation(keyword, left, right, false)?);
            }
        }
        Ok(self.signature.bank.junction(Head::And, &pairs))
    }

    fn term(&mut self) -> Parsed<Term> {
        let token = self.token;
        let symbol = match token.kind {
            Kind::Variable => return self.variable(),
            Kind::Word => {
                self.advance();
                let start = self.arguments()?;
                return self.application(token, start, false);
            }
            Kind::DistinctObject => self.signature.distinct_object(token.text),
            Kind::Number if !self.signature.typed => match self.signature.numeral(token.text) {
                Some(symbol) => symbol,
                None => return Err(self.unsupported(token, "a fraction this large or undefined")),
            },
            _ => return Err(self.not_a_term()),
        };
        self.advance();
        Ok(self.signature.bank.apply(symbol, &[]))
    }

    #[cold]
    fn not_a_term(&self) -> Error {
        let typed = self.language == Language::Typed;
        let construct = match (self.token.kind, self.token.text) {
            (Kind::Dollar, b"$true" | b"$false" | b"$distinct")
            | (Kind::Open | Kind::Not | Kind::Forall | Kind::Exists, _) => {
                if !typed {
                    return self.expected("a term");
                }
                "a formula as a term"
            }
            (Kind::OpenList, _) if typed => "a tuple",
            (Kind::Number, _) => "arithmetic",
            (Kind::Dollar, b"$ite" | b"$let") => "the extended language TXF",
            (Kind::Dollar, [b'$', b'$', ..]) => "a system symbol",
            (Kind::Dollar, _) => "arithmetic or another interpreted symbol",
            _ => return self.expected("a term"),
        };
        self.unsupported(self.token, &format!("{construct} (`{}`)", shown(self.token)))
    }

    /// Pushes the arguments, if there are any, and returns where they start on the stack.
    #[inline]
    fn arguments(&mut self) -> Parsed<usize> {
        let start = self.stack.len();
        if self.accept(Kind::Open) {
            self.nested(|parser| {
                loop {
                    let argument = parser.term()?;
                    parser.stack.push(argument);
                    if !parser.accept(Kind::Comma) {
                        return Ok(());
                    }
                }
            })?;
            if self.stack.len() - start > MAX_ARITY {
                return Err(self.past_limit(self.token, MAX_ARITY, "arguments"));
            }
            if self.language == Language::Typed && is_binary(self.token.kind) {
                return Err(self.unsupported(self.token, "a formula as a term"));
            }
            self.expect(Kind::Close, "`,` or `)`")?;
        }
        Ok(start)
    }

    #[inline(never)]
    fn application(&mut self, name: Token, start: usize, is_predicate: bool) -> Parsed<Term> {
        let symbol = self.resolve(name, start, is_predicate)?;
        Ok(self.reduce(Head::Symbol(symbol), start))
    }

    fn variable(&mut self) -> Parsed<Term> {
        let token = self.advance();
        if let Some(&variable) = self.scope.visible.get(token.text) {
            return Ok(variable);
        }
        if self.language != Language::Cnf && !self.signature.lenient {
            let message = format!(
                "no quantifier binds `{}` here; one reaches only as far as the next atom or bracket",
                shown(token)
            );
            return Err(self.error(token, ErrorKind::Semantic, message));
        }
        let variable = self.new_variable(token.text, Sort::INDIVIDUAL);
        self.scope.visible.insert(token.text, variable);
        Ok(variable)
    }

    fn new_variable(&mut self, name: &'a [u8], sort: Sort) -> Term {
        let variable = self.signature.bank.variable(self.scope.all.len() as u32, sort);
        self.scope.all.push((variable, name));
        variable
    }
}

fn is_binary(kind: Kind) -> bool {
    use Kind::{And, Iff, ImpliedBy, Implies, Nand, Nor, Or, Xor};
    matches!(kind, And | Or | Implies | ImpliedBy | Iff | Xor | Nor | Nand)
}
