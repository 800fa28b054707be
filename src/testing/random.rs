//! Small seeded problems as TPTP text. Each family has many of both verdicts.

use fastrand::Rng;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// Every connective and quantifier, functions, equality, definitions and conjectures.
    General,
    /// Universal formulas over three constants, so a model with three elements exists if any does.
    FunctionFree,
    /// Like `General`, over two sorts.
    Typed,
}

impl Family {
    pub const ALL: [Family; 3] = [Family::General, Family::FunctionFree, Family::Typed];
}

/// A name, the sorts of the arguments and the sort of the result, each as one letter.
type Declaration = (&'static str, &'static str, char);

const SYMBOLS: [Declaration; 10] = [
    ("a", "", 's'),
    ("b", "", 's'),
    ("c", "", 't'),
    ("f", "s", 's'),
    ("g", "st", 't'),
    ("p", "s", 'o'),
    ("q", "t", 'o'),
    ("r", "st", 'o'),
    ("u", "", 'o'),
    ("w", "s", 'o'),
];

struct Generator {
    random: Rng,
    family: Family,
    /// The sorts of the variables in scope, by number.
    scope: Vec<char>,
}

pub fn random_problem(family: Family, seed: u64) -> String {
    let mut generator = Generator { random: Rng::with_seed(seed), family, scope: Vec::new() };
    let (language, mut text) = match family {
        Family::Typed => ("tff", declarations()),
        _ => ("fof", String::new()),
    };
    for index in 0..generator.random.u32(3..9) {
        let is_goal = index < 2 && generator.random.u32(..4) == 0;
        let (role, formula) = match (is_goal, family) {
            (true, Family::FunctionFree) => ("conjecture", generator.formula(2)),
            (true, _) => ("conjecture", generator.formula(3)),
            (false, _) => ("axiom", generator.axiom()),
        };
        text += &format!("{language}(a{index}, {role}, {formula}).\n");
    }
    text
}

fn declarations() -> String {
    let mut text = "tff(s, type, s: $tType).\ntff(t, type, t: $tType).\n".to_owned();
    for (name, args, result) in SYMBOLS {
        let args: Vec<String> = args.chars().map(String::from).collect();
        let args = match args.len() {
            0 => String::new(),
            1 => format!("{} > ", args[0]),
            _ => format!("({}) > ", args.join(" * ")),
        };
        let dollar = if result == 'o' { "$" } else { "" };
        text += &format!("tff({name}, type, {name}: {args}{dollar}{result}).\n");
    }
    text
}

impl Generator {
    fn axiom(&mut self) -> String {
        let depth = self.random.u32(1..4);
        match self.random.u32(..10) {
            0 => self.bind("!", 's', |this| format!("(w(X0) <=> {})", this.formula(depth))),
            1 if self.family != Family::FunctionFree => {
                self.bind("!", 's', |this| format!("(f(X0) = {})", this.term('s', 1)))
            }
            2..=4 => self.bind("!", 's', |this| this.bind("!", 't', |this| this.formula(depth))),
            5 => self.bind("!", 's', |this| this.formula(depth)),
            _ => self.formula(depth),
        }
    }

    fn bind(&mut self, quantifier: &str, sort: char, body: impl Fn(&mut Self) -> String) -> String {
        let typing = if self.family == Family::Typed { format!(": {sort}") } else { String::new() };
        self.scope.push(sort);
        let body = body(self);
        self.scope.pop();
        format!("({quantifier} [X{}{typing}] : {body})", self.scope.len())
    }

    fn formula(&mut self, depth: u32) -> String {
        let sort = if self.random.bool() { 's' } else { 't' };
        match self.random.u32(..12) {
            _ if depth == 0 => self.literal(sort),
            0 => self.literal(sort),
            1 => format!("(~ {})", self.formula(depth - 1)),
            2..=5 if self.family != Family::FunctionFree && self.scope.len() < 3 => {
                let quantifier = if self.random.bool() { "!" } else { "?" };
                self.bind(quantifier, sort, |this| this.formula(depth))
            }
            _ => {
                let connectives = ["&", "&", "|", "|", "|", "=>", "=>", "<=>", "<=>", "<~>", "~|"];
                let connective = connectives[self.random.usize(..connectives.len())];
                format!("({} {connective} {})", self.formula(depth - 1), self.formula(depth - 1))
            }
        }
    }

    fn literal(&mut self, sort: char) -> String {
        let atom = match self.random.u32(..40) {
            0 => "$true".to_owned(),
            1..=9 => format!("({} = {})", self.term(sort, 1), self.term(sort, 1)),
            _ => self.application('o', 2),
        };
        if self.random.bool() { atom } else { format!("(~ {atom})") }
    }

    fn fits(&self, actual: char, wanted: char) -> bool {
        actual == wanted || (self.family != Family::Typed && actual != 'o' && wanted != 'o')
    }

    fn term(&mut self, sort: char, depth: u32) -> String {
        let fitting = (0..self.scope.len()).filter(|&number| self.fits(self.scope[number], sort));
        let variables: Vec<usize> = fitting.collect();
        match self.random.choice(variables) {
            Some(number) if self.random.u32(..3) > 0 => format!("X{number}"),
            _ if self.family == Family::FunctionFree => self.application(sort, 0),
            _ => self.application(sort, depth),
        }
    }

    fn application(&mut self, sort: char, depth: u32) -> String {
        let allowed = |&(_, args, result): &Declaration| {
            self.fits(result, sort) && (depth > 0 || args.is_empty())
        };
        let symbols: Vec<Declaration> = SYMBOLS.into_iter().filter(allowed).collect();
        let (name, args, _) = symbols[self.random.usize(..symbols.len())];
        let args: Vec<String> = args.chars().map(|sort| self.term(sort, depth - 1)).collect();
        if args.is_empty() { name.to_owned() } else { format!("{name}({})", args.join(",")) }
    }
}
