//! Commands and lists of formulas.
//!
//! A setting that changes what the formulas mean is obeyed or refused. Any other is skipped.

use super::formula::{Elaborator, name};
use super::operators::{Logical, MAX_PRECEDENCE, MAX_SIGN};
use super::parser::{Parsed, Parser, Tree};
use super::token::{self, Kind, Token};
use crate::elaborate::{Builder, Scope};
use crate::logic::{Head, Input, Role, Term, Warning};
use crate::syntax::{Error, ErrorKind, Location, atomic_word};

const COMMANDS: [&str; 9] =
    ["formulas", "clauses", "list", "terms", "set", "clear", "op", "redeclare", "if"];
const SEARCH_COMMANDS: [&str; 6] =
    ["assign", "lex", "function_order", "predicate_order", "relation_order", "skolem"];
const SEARCH_LISTS: [&str; 7] =
    ["weights", "kbo_weights", "actions", "interpretations", "given_selection", "keep", "delete"];
/// These give numerals and operators a fixed meaning.
const REFUSED_FLAGS: [&str; 5] =
    ["arithmetic", "integer_ring", "order_domain", "production", "eval_rewrite"];
const PROLOG_STYLE: &str = "prolog_style_variables";

/// A formula's second label may give one of the roles that TPTP has and Prover9 lacks.
pub const ROLE_LABELS: [(&str, Role); 3] = [
    ("hypothesis", Role::Hypothesis),
    ("negated_conjecture", Role::NegatedConjecture),
    ("question", Role::Question),
];

/// Whether the first word is one of the commands. No TPTP file starts with one.
pub fn is_recognised(text: &[u8]) -> bool {
    let first = token::next(text, 0, None).text;
    COMMANDS.contains(&first) || SEARCH_COMMANDS.contains(&first)
}

/// The formulas of a file, with their offsets.
pub fn read(
    file: &str,
    text: &[u8],
    builder: &mut Builder,
    warnings: &mut Vec<Warning>,
) -> Parsed<Vec<Input>> {
    let mut reader = Reader {
        parser: Parser::new(file, text),
        builder,
        warnings,
        scope: Scope::default(),
        inputs: Vec::new(),
        goals: 0,
        open_conditions: 0,
        is_prolog_style: false,
    };
    while reader.parser.token.kind != Kind::End {
        reader.command()?;
    }
    if reader.open_conditions > 0 {
        return Err(reader.parser.expected("`end_if.`"));
    }
    Ok(reader.inputs)
}

/// One formula, universally closed, or one term. It need not end in a full stop. Unless
/// `is_formula` tells, it is a term if its top symbol is known as a function.
///
/// Whoever writes one formula may not know the notation, so a free variable must look like `x` or
/// `y1`. A name such as `zeus` is refused.
pub fn read_expression<'a>(
    text: &'a str,
    builder: &mut Builder,
    scope: &mut Scope<'a>,
    is_formula: Option<bool>,
) -> Parsed<Term> {
    let mut parser = Parser::new("text", text.as_bytes());
    let tree = parser.term(false)?;
    if parser.token.text == "." {
        parser.finish()?;
    }
    if parser.token.kind != Kind::End {
        return Err(parser.expected("an operator or the end of the formula"));
    }
    let is_function = || {
        let (name, arity) = (atomic_word(name(tree.token))?, parser.args(&tree).len());
        builder.symbol(name.as_bytes(), |it| it.arity() == arity && !it.is_predicate())
    };
    let is_formula = is_formula.unwrap_or_else(|| is_function().is_none());
    let outer = scope.variables().len();
    let mut elaborator = Elaborator { parser: &parser, builder, scope, is_prolog_style: false };
    if !is_formula {
        return elaborator.term(&tree);
    }
    let formula = elaborator.formula(&tree)?;
    let variables = scope.release_free_variables(outer);
    let is_word = |name: &[u8]| !name[1..].iter().all(u8::is_ascii_digit);
    let mut own = scope.variables()[outer..].iter();
    if let Some((_, name)) = own.find(|(it, name)| is_word(name) && variables.contains(it)) {
        let token = token::next(text.as_bytes(), name.as_ptr().addr() - text.as_ptr().addr(), None);
        let message = format!(
            "`{}` would be a variable, as it starts with `u` to `z`; bind it with `all` if it is \
             one, or else capitalise it",
            token.text
        );
        return Err(parser.error(token, ErrorKind::Semantic, message));
    }
    Ok(builder.bank.quantify(Head::Forall, &variables, formula))
}

struct Reader<'a, 'b> {
    parser: Parser<'a>,
    builder: &'b mut Builder,
    warnings: &'b mut Vec<Warning>,
    scope: Scope<'a>,
    inputs: Vec<Input>,
    goals: usize,
    open_conditions: usize,
    is_prolog_style: bool,
}

impl<'a> Reader<'a, '_> {
    fn command(&mut self) -> Parsed<()> {
        let word = self.parser.token;
        if SEARCH_COMMANDS.contains(&word.text) {
            return self.parser.finish();
        }
        if !COMMANDS.contains(&word.text) && (word.text != "end_if" || self.open_conditions == 0) {
            return Err(self.parser.expected("a command, such as `formulas(assumptions).`"));
        }
        let tree = self.parser.term(true)?;
        self.parser.check_full_stop()?;
        let args = self.parser.args(&tree).to_vec();
        match (tree.token.text, &args[..]) {
            ("formulas" | "clauses", [list]) => return self.formulas(list.token),
            ("list" | "terms", [list]) => return self.terms(list.token),
            ("set" | "clear", [flag]) => self.flag(flag.token, word.text == "set")?,
            ("op", [kind, symbols]) if matches!(kind.token.text, "ordinary" | "clear") => {
                self.declare(MAX_PRECEDENCE, kind.token, symbols)?;
            }
            ("op", [precedence, kind, symbols]) => {
                let number = precedence.token.text.parse().ok();
                let number = number.filter(|it| (1..=MAX_PRECEDENCE).contains(it));
                let expected = || self.unknown(precedence.token, "a precedence from 1 to 998");
                self.declare(number.ok_or_else(expected)?, kind.token, symbols)?;
            }
            ("redeclare", [operation, symbol]) => {
                let symbol = self.declared_symbol(symbol)?;
                let done = self.parser.operators.redeclare(operation.token.text, symbol);
                done.ok_or_else(|| self.unknown(operation.token, "an operation like `negation`"))?;
            }
            ("if", [program]) if program.token.text.eq_ignore_ascii_case("prover9") => {
                self.open_conditions += 1;
            }
            ("if", [_]) => return self.skip_condition(),
            ("end_if", []) => self.open_conditions -= 1,
            _ => return Err(self.unknown(word, "followed by the arguments of that command")),
        }
        self.parser.finish()
    }

    fn flag(&mut self, flag: Token, is_set: bool) -> Parsed<()> {
        if is_set && REFUSED_FLAGS.contains(&flag.text) {
            let message = format!(
                "`set({})` gives symbols a built-in meaning, which is not supported in this \
                 notation; TPTP and SMT-LIB have arithmetic",
                flag.text
            );
            return Err(self.parser.error(flag, ErrorKind::Inappropriate, message));
        }
        if flag.text == PROLOG_STYLE && is_set != self.is_prolog_style {
            if !self.inputs.is_empty() {
                let message = "the style of variables must be chosen before the first formula";
                return Err(self.parser.error(flag, ErrorKind::Semantic, message));
            }
            self.is_prolog_style = is_set;
        } else if flag.text != PROLOG_STYLE && flag.text.to_lowercase().starts_with("prolog") {
            return Err(self.unknown(flag, &format!("a flag; did you mean `{PROLOG_STYLE}`?")));
        }
        Ok(())
    }

    fn declare(&mut self, precedence: u32, kind: Token, symbols: &Tree<'a>) -> Parsed<()> {
        let is_list = symbols.token.text == "[";
        let symbols =
            if is_list { self.parser.args(symbols).to_vec() } else { vec![symbols.clone()] };
        for symbol in &symbols {
            let symbol = self.declared_symbol(symbol)?;
            let done = self.parser.operators.declare(symbol, precedence, kind.text);
            done.ok_or_else(|| self.unknown(kind, "a kind of operator, such as `infix_left`"))?;
        }
        Ok(())
    }

    /// In a declaration, quotes only protect the symbol.
    fn declared_symbol(&self, tree: &Tree<'a>) -> Parsed<&'a str> {
        let symbol = tree.token.text.trim_matches('"');
        let token = token::next(symbol.as_bytes(), 0, None);
        let fits =
            token.kind == Kind::Ordinary || token.kind == Kind::Special && symbol.len() <= MAX_SIGN;
        match fits && token.text == symbol && self.parser.args(tree).is_empty() {
            true => Ok(symbol),
            false => Err(self.unknown(tree.token, "a word or a short run of special characters")),
        }
    }

    /// Skips what is meant for another program, such as Mace4.
    fn skip_condition(&mut self) -> Parsed<()> {
        let mut depth = 1;
        while depth > 0 {
            self.parser.finish()?;
            match self.parser.token.text {
                "if" => depth += 1,
                "end_if" => depth -= 1,
                "" => return Err(self.parser.expected("`end_if.`")),
                _ => {}
            }
        }
        self.parser.finish()
    }

    fn formulas(&mut self, list: Token) -> Parsed<()> {
        match list.text {
            "assumptions" | "sos" | "usable" | "demodulators" => {
                self.members(|reader| reader.formula(Role::Axiom))
            }
            "goals" => self.members(|reader| reader.formula(Role::Conjecture)),
            "hints" => self.members(|reader| {
                reader.parser.term(false)?;
                reader.parser.check_full_stop()
            }),
            _ => Err(self.unknown(list, "`assumptions`, `goals`, `sos`, `usable` or `hints`")),
        }
    }

    fn terms(&mut self, list: Token) -> Parsed<()> {
        match list.text {
            "distinct" => self.members(Self::distinct),
            name if SEARCH_LISTS.contains(&name) => self.members(|_| Ok(())),
            _ => Err(self.unknown(list, "a list of terms; formulas go in `formulas(...)`")),
        }
    }

    fn members(&mut self, member: impl Fn(&mut Self) -> Parsed<()>) -> Parsed<()> {
        self.parser.finish()?;
        while self.parser.token.text != "end_of_list" {
            if self.parser.token.kind == Kind::End || self.parser.token.text == "formulas" {
                return Err(self.parser.expected("`end_of_list.`"));
            }
            member(self)?;
            self.parser.finish()?;
        }
        self.parser.term(false)?;
        self.parser.check_full_stop()?;
        self.parser.finish()
    }

    fn formula(&mut self, mut role: Role) -> Parsed<()> {
        let (start, tree) = (self.parser.token, self.parser.term(false)?);
        self.parser.check_full_stop()?;
        let mut elaborator = self.elaborator();
        let parser = elaborator.parser;
        let parts = match parser.operators.meaning(tree.token.text) {
            Some(Logical::Attribute) => elaborator.chain(&tree),
            _ => vec![&tree],
        };
        let formula = elaborator.formula(parts[0])?;
        let labels = parts[1..].iter().filter(|attribute| attribute.token.text == "label");
        let mut labels = labels.filter_map(|label| Some(parser.args(label).first()?.token.text));
        let name = labels.next().and_then(|label| atomic_word(label.trim_matches('"')));
        if let Some(label) = labels.next()
            && let Some(&(_, finer)) = ROLE_LABELS.iter().find(|entry| entry.0 == label)
            && finer.is_conjecture() == role.is_conjecture()
        {
            role = finer;
        }
        self.add(start, name, role, formula);
        Ok(())
    }

    /// Mace4's list of terms that all differ.
    fn distinct(&mut self) -> Parsed<()> {
        let (start, tree) = (self.parser.token, self.parser.term(false)?);
        self.parser.check_full_stop()?;
        let members = self.parser.args(&tree).to_vec();
        if tree.token.text != "[" || members.iter().any(|member| member.token.text == ":") {
            return Err(self.unknown(start, "the start of a list, such as `[a, b, c]`"));
        }
        let mut elaborator = self.elaborator();
        let terms: Vec<_> = members.iter().map(|it| elaborator.term(it)).collect::<Parsed<_>>()?;
        let formula = elaborator.builder.distinct(&terms, elaborator.scope);
        let formula = elaborator.explained(start, formula)?;
        self.add(start, None, Role::Axiom, formula);
        Ok(())
    }

    fn elaborator(&mut self) -> Elaborator<'a, '_> {
        let Self { parser, builder, scope, is_prolog_style, .. } = self;
        scope.clear();
        Elaborator { parser, builder, scope, is_prolog_style: *is_prolog_style }
    }

    fn add(&mut self, start: Token, name: Option<String>, role: Role, mut formula: Term) {
        let bank = &mut self.builder.bank;
        if role.is_conjecture() || bank.as_clause(formula).is_none() {
            formula = bank.quantify(Head::Forall, &bank.free_variables(formula), formula);
        }
        self.goals += usize::from(role.is_conjecture());
        let name = name.unwrap_or_else(|| match role.is_conjecture() {
            true => format!("goal_{}", self.goals),
            false => format!("assumption_{}", self.inputs.len() + 1 - self.goals),
        });
        if role.is_conjecture() && self.goals == 2 {
            let Location { file, line, column, .. } = self.parser.location(start);
            let message = "the answer is about all the goals together, where Prover9 reports on \
                           each; `prover decide` does that";
            self.warnings.push(Warning { file, line, column, message: message.to_owned() });
        }
        let (offset, variables) = (start.offset as u32, self.scope.names());
        self.inputs.push(Input { offset, variables, ..Input::new(&name, role, formula) });
    }

    fn unknown(&self, token: Token, expected: &str) -> Error {
        let message = format!("`{:.40}` is not {expected}", token.text);
        self.parser.error(token, ErrorKind::Semantic, message)
    }
}
