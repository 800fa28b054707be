//! Evaluation against a naive evaluator, and models through their text and back.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::*;
use crate::check::model::{check, saved};
use crate::logic::{Head, Problem, Symbol, Term};
use crate::runtime::budget::Budget;
use crate::syntax::{read_solution, read_str};

fn budget() -> Budget {
    Budget::of_ticks(10_000_000)
}

fn random_term(random: &mut Rng, depth: u32, variables: u32) -> String {
    let below = |random: &mut Rng| random_term(random, depth - 1, variables);
    match random.u32(..if depth == 0 { 4 } else { 6 }) {
        4 => format!("f({})", below(random)),
        5 => format!("g({},{})", below(random), below(random)),
        1.. if variables > 0 => format!("X{}", random.u32(..variables)),
        _ => "a".into(),
    }
}

fn random_formula(random: &mut Rng, depth: u32, variables: u32) -> String {
    let term = |random: &mut Rng| random_term(random, 2, variables);
    let below = |random: &mut Rng, more| random_formula(random, depth - 1, variables + more);
    match if depth == 0 { random.usize(..2) } else { random.usize(1..10) } {
        0 => format!("r({},{},{})", term(random), term(random), term(random)),
        1 => format!("({} = {})", term(random), term(random)),
        2 => format!("~ {}", below(random, 0)),
        3 | 4 => format!("! [X{variables}] : {}", below(random, 1)),
        5 => format!("? [X{variables}] : {}", below(random, 1)),
        kind => {
            let connective = ["&", "|", "=>", "<=>"][kind - 6];
            format!("({} {connective} {})", below(random, 0), below(random, 0))
        }
    }
}

fn random_model(random: &mut Rng, problem: &Problem) -> Model {
    let mut model = Model { sizes: vec![2, random.u32(1..6)], tables: Vec::new() };
    for declaration in problem.bank.symbols().map(|symbol| problem.bank.declaration(symbol)) {
        let size = model.size(declaration.result);
        let mut table = Table::constant(random.u32(..size));
        for _ in 0..1 << random.u32(..8) {
            let args: Vec<_> =
                declaration.args.iter().map(|&s| random.u32(..model.size(s))).collect();
            table.set(&args, random.u32(..size));
        }
        model.tables.push(table);
    }
    model
}

fn naive(bank: &Bank, model: &Model, term: Term, scope: &FxHashMap<Term, u32>) -> u32 {
    let args = || bank.args(term).iter().map(|&arg| naive(bank, model, arg, scope));
    match bank.head(term) {
        Head::Variable(_) => scope[&term],
        Head::Symbol(symbol) => model.tables[symbol.index()].get(&args().collect::<Vec<_>>()),
        Head::True | Head::And => args().all(|value| value == 1).into(),
        Head::False | Head::Or => args().any(|value| value == 1).into(),
        Head::Not => args().eq([0]).into(),
        Head::Equal | Head::Iff => (args().min() == args().max()).into(),
        Head::Implies => args().ne([1, 0]).into(),
        head @ (Head::Forall | Head::Exists) => {
            let (variables, body) = bank.binder(term);
            let values = (0..model.sizes[1]).map(|element| {
                let mut scope = scope.clone();
                scope.insert(variables[0], element);
                naive(bank, model, body, &scope)
            });
            if head == Head::Forall { values.min() } else { values.max() }.unwrap()
        }
    }
}

#[test]
fn evaluation_padding_and_text_agree_with_the_naive_evaluator() {
    for seed in 0..1000 {
        let random = &mut Rng::with_seed(seed);
        let text = format!("fof(f,axiom,! [X0] : ? [X1] : {}).", random_formula(random, 4, 2));
        let problem = read_str(&text).unwrap();
        let model = random_model(random, &problem);
        let holds =
            naive(&problem.bank, &model, problem.inputs[0].formula, &Default::default()) == 1;
        assert_eq!(check(&problem, &model, &mut budget()).is_ok(), holds, "{text}");

        let solution = read_solution(&problem, tstp(&problem, &model).as_bytes()).unwrap();
        assert_eq!(saved(&problem, &solution, &mut budget()).is_ok(), holds, "{text}");

        for (symbol, table) in problem.bank.symbols().zip(&model.tables) {
            let sizes = model.sizes_of(&problem.bank.declaration(symbol).args);
            let args: Vec<_> = sizes.iter().map(|_| random.u32(..7)).collect();
            let images: Vec<_> = args.iter().map(|&a| if a < sizes[0] { a } else { 0 }).collect();
            assert_eq!(table.padded(&sizes, &vec![7; args.len()]).get(&args), table.get(&images));
        }
    }
}

#[test]
fn fifty_arguments_are_never_enumerated() {
    let forwards: Vec<_> = (0..50).map(|index| format!("X{index}")).collect();
    let backwards: Vec<_> = forwards.iter().rev().cloned().collect();
    let text = format!("cnf(c,axiom,~ p({}) | p({})).", forwards.join(","), backwards.join(","));
    let problem = read_str(&text).unwrap();
    let mut model = Model { sizes: vec![2, 10], tables: vec![Table::constant(0)] };
    let mut tuple: Vec<_> = (0..50).map(|index| index % 7).collect();
    model.tables[0].set(&tuple, 1);
    assert!(check(&problem, &model, &mut budget()).is_err());
    tuple.reverse();
    model.tables[0].set(&tuple, 1);
    assert!(check(&problem, &model, &mut budget()).is_ok());
    let solution = read_solution(&problem, tstp(&problem, &model).as_bytes()).unwrap();
    assert!(saved(&problem, &solution, &mut budget()).is_ok());
}

#[test]
fn a_constant_table_is_one_fact() {
    let problem = read_str("fof(a,axiom,~ p(f(c),c)).").unwrap();
    let mut model = Model { sizes: vec![2, 3], ..Model::default() };
    model.extend_to(&problem.bank);
    let text = tstp(&problem, &model);
    assert!(text.contains("! [X0,X1] : (~ p(X0,X1))"), "{text}");
    assert!(text.contains("! [X0] : (f(X0) = \"d0\")"), "{text}");
}

#[test]
fn padding_keeps_the_text_of_a_wide_table_short() {
    let mut table = Table::constant(0);
    table.set(&[0; 50], 1);
    assert!(table.padded(&[3; 50], &[4; 50]).text_length() < 1000);
}

#[test]
fn saved_models_are_accepted_only_if_total_consistent_and_true() {
    let problem = read_str("fof(a,axiom,p(a)). fof(b,conjecture,p(f(a))).").unwrap();
    let old = r#"fof(m1,fi_domain,! [X] : (X = "0" | X = "1")).
        fof(m2,fi_functors,(a = "0" & f("0") = "1" & ! [X] : f(X) = "1")).
        fof(m3,fi_predicates,(p("0") & ~ p("1")))."#;
    let accepts = |text: &str| {
        let solution = read_solution(&problem, text.as_bytes()).unwrap();
        assert!(is_model(&solution));
        saved(&problem, &solution, &mut budget()).is_ok()
    };
    assert!(accepts(old));
    assert!(!accepts(&old.replace("~ p", "p")), "the conjecture holds");
    assert!(!accepts(&old.replace("(a = \"0\"", "(a = \"1\"")), "the axiom fails");
    assert!(!accepts(&old.replace("! [X] : f(X) = \"1\"", "$true")), "f is partial");
    assert!(!accepts(&old.replace("f(\"0\") = \"1\"", "f(\"0\") = \"0\"")), "f has two values");
    assert!(!accepts(&old.replace("! [X] : (X = \"0\" | X = \"1\")", "$true")), "no domain");
}

#[test]
fn distinct_objects_must_be_different_elements() {
    let problem = read_str(r#"fof(a,axiom,p("x") & p("y"))."#).unwrap();
    let is_predicate = |symbol: Symbol| problem.bank.declaration(symbol).is_predicate();
    let tables = problem.bank.symbols().map(|s| Table::constant(is_predicate(s).into())).collect();
    assert!(check(&problem, &Model { sizes: vec![2, 2], tables }, &mut budget()).is_err());
}

#[test]
fn grids_are_aligned() {
    let problem = read_str("fof(a,axiom,plus(e,e) = e).").unwrap();
    let mut model = Model { sizes: vec![2, 2], ..Model::default() };
    model.extend_to(&problem.bank);
    let plus = problem.bank.symbols().position(|s| problem.bank.declaration(s).arity() == 2);
    model.tables[plus.unwrap()].set(&[0, 1], 1);
    let expected = "$i = {0, 1}\n\ne = 0\n\nplus | 0 1\n-----+----\n   0 | 0 1\n   1 | 0 0\n";
    assert_eq!(grids(&problem, &model), expected);
}
