//! Random formulas in both encodings, against their evaluation.

use fastrand::Rng;

use super::*;
use crate::prepare;
use crate::testing::{self, Verdict};

const VARIABLES: usize = 9;

struct Formula {
    is_universal: Vec<bool>,
    clauses: Vec<Vec<(usize, bool)>>,
}

impl Formula {
    /// Every variable occurs, and some clause has a universal one.
    fn random(random: &mut Rng) -> Self {
        let is_universal = (0..VARIABLES).map(|v| v == 2 || random.u8(..4) == 0).collect();
        let clause = |first: usize| {
            let others = (0..VARIABLES).filter(|&other| other != first % VARIABLES);
            let variables = random.choose_multiple(others, 2).into_iter();
            variables.chain([first % VARIABLES]).map(|it| (it, random.bool())).collect()
        };
        Self { is_universal, clauses: (0..14).map(clause).collect() }
    }

    fn holds(&self, values: &[bool]) -> bool {
        let with = |value| self.holds(&[values, &[value]].concat());
        match self.is_universal.get(values.len()) {
            Some(true) => with(false) && with(true),
            Some(false) => with(false) || with(true),
            None => self.clauses.iter().all(|it| it.iter().any(|&(v, sign)| values[v] == sign)),
        }
    }

    fn matrix(&self, atom: impl Fn(usize) -> String) -> Vec<String> {
        let literal =
            |&(v, sign): &(usize, bool)| if sign { "" } else { "~" }.to_owned() + &atom(v);
        let clause = |clause: &Vec<_>| clause.iter().map(literal).collect::<Vec<_>>().join(" | ");
        self.clauses.iter().map(clause).collect()
    }

    fn with_quantifiers(&self) -> String {
        let quantifier = |v| format!("{} [V{v}] : ", if self.is_universal[v] { '!' } else { '?' });
        let prefix: String = (0..VARIABLES).map(quantifier).collect();
        format!("fof(a,axiom,{prefix}(({}))).", self.matrix(|v| format!("p(V{v})")).join(") & ("))
    }

    fn with_predicates(&self) -> String {
        let atom = |v: usize| {
            let before = (0..v).filter(|&it| self.is_universal[it]);
            let args: Vec<_> = before.map(|it| format!("V{it}")).collect();
            match (self.is_universal[v], args.is_empty()) {
                (true, _) => format!("p(V{v})"),
                (false, true) => format!("e{v}"),
                (false, false) => format!("e{v}({})", args.join(",")),
            }
        };
        self.matrix(atom).iter().flat_map(|clause| ["cnf(a,axiom,", clause, ")."]).collect()
    }
}

fn solve(text: &str) -> Verdict {
    let text = format!("cnf(yes,axiom,p(yes)). cnf(no,axiom,~p(no)). {text}");
    testing::solve(&text, &prepare::Options::plain(), 10_000_000, run)
}

#[test]
fn exactly_the_false_formulas_are_refuted() {
    let mut refuted = 0;
    for seed in 0..300 {
        let formula = Formula::random(&mut Rng::with_seed(seed));
        let expected = if formula.holds(&[]) { Verdict::Unknown } else { Verdict::Refuted };
        for text in [formula.with_quantifiers(), formula.with_predicates()] {
            assert_eq!(solve(&text), expected, "{text}");
        }
        refuted += usize::from(expected == Verdict::Refuted);
    }
    assert!((30..270).contains(&refuted), "both verdicts must be common, not {refuted}");
}

#[test]
fn clauses_of_another_form_are_left_alone() {
    let contradiction = "cnf(a,axiom,p(X) | q). cnf(b,axiom,~q).";
    assert_eq!(solve(contradiction), Verdict::Refuted);
    for clause in ["r(X,Y) | s(Y)", "r(X,X)", "r(X,yes)", "p(f(g(X)))", "X = Y"] {
        let text = format!("{contradiction} cnf(c,axiom,{clause}).");
        assert_eq!(solve(&text), Verdict::Unknown, "{clause}");
    }
}
