//! The join against exhaustive search, over facts that change from round to round.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use fastrand::Rng;

use super::prepared;
use crate::engines::instantiate::matching::database::{Row, TermDatabase, Timestamp};
use crate::engines::instantiate::matching::query::{Join, Query};
use crate::engines::instantiate::quantifier::{self, Quantifier, Slot};
use crate::logic::Bank;
use crate::runtime::budget::Budget;
use crate::smt::EGraph;
use crate::smt::{ENode, Operator};

fn random_term(random: &mut Rng, leaves: &[&str], depth: u32) -> String {
    match if depth == 0 { 0 } else { random.u32(..5) } {
        0..3 => leaves[random.usize(..leaves.len())].to_owned(),
        3 => format!("f({})", random_term(random, leaves, depth - 1)),
        _ => format!("g({})", [0; 2].map(|_| random_term(random, leaves, depth - 1)).join(",")),
    }
}

fn random_literal(random: &mut Rng, leaves: &[&str]) -> String {
    let [left, right] = [0; 2].map(|_| random_term(random, leaves, 1));
    let sign = if random.bool() { "~" } else { "" };
    if random.bool() {
        format!("{sign}p({left},{right})")
    } else {
        format!("{sign}{left} = {right}")
    }
}

/// Asserts some of the ground unit clauses, and returns the nodes of those that are consistent.
fn assert_some(graph: &mut EGraph, units: &[&Quantifier], random: &mut Rng) -> Vec<ENode> {
    let mut visible = BTreeSet::new();
    graph.restore(0);
    for unit in units.iter().filter(|_| random.u32(..5) > 0) {
        let mut nodes: Vec<ENode> = Vec::new();
        for subterm in &unit.subterms {
            let args: Vec<_> = subterm.args.iter().map(|arg| nodes[arg.index()]).collect();
            nodes.push(graph.terms.make(subterm.operator, &args));
        }
        graph.register_new_terms();
        graph.settle().unwrap();
        let (checkpoint, literal) = (graph.checkpoint(), unit.literals[0]);
        match graph.assert(nodes[literal.atom.index()], literal.positive) {
            Ok(()) => visible.extend(nodes),
            Err(_) => graph.restore(checkpoint),
        }
    }
    visible.into_iter().collect()
}

/// The class of a slot, found by reading every visible term and no index.
fn naive_class(
    graph: &EGraph,
    visible: &[ENode],
    quantifier: &Quantifier,
    slot: Slot,
    tuple: &[ENode],
) -> Option<ENode> {
    if quantifier.is_variable(slot) {
        return Some(graph.root(tuple[slot.index()]));
    }
    let subterm = quantifier.subterm(slot);
    let args = subterm.args.iter().map(|&arg| naive_class(graph, visible, quantifier, arg, tuple));
    let args: Vec<_> = args.collect::<Option<_>>()?;
    let is_equation = subterm.operator == Operator::EQUAL;
    if is_equation && args[0] == args[1] {
        return Some(ENode::TRUE);
    }
    let has_signature = |node: &&ENode| {
        let roots = graph.terms.args(**node).iter().map(|&arg| graph.root(arg));
        graph.terms.operator(**node) == subterm.operator
            && (roots.clone().eq(args.clone()) || is_equation && roots.rev().eq(args.clone()))
    };
    visible.iter().find(has_signature).map(|&node| graph.root(node))
}

fn exhaustive(
    graph: &EGraph,
    visible: &[ENode],
    database: &TermDatabase,
    quantifier: &Quantifier,
) -> Vec<Vec<ENode>> {
    let classes: BTreeSet<_> = visible
        .iter()
        .map(|&node| database.class(node))
        .filter(|&class| class > ENode::FALSE)
        .collect();
    let mut tuples = vec![Vec::new()];
    for _ in 0..quantifier.arity() {
        let extend =
            |tuple: Vec<ENode>| classes.iter().map(move |&class| [&tuple[..], &[class]].concat());
        tuples = tuples.into_iter().flat_map(extend).collect();
    }
    tuples.retain(|tuple| {
        quantifier.literals.iter().all(|literal| {
            naive_class(graph, visible, quantifier, literal.atom, tuple)
                == Some(ENode::truth(!literal.positive))
        })
    });
    tuples
}

/// The solutions of a query: all, or those that `seed` completes.
fn joined(
    database: &TermDatabase,
    quantifier: &Quantifier,
    query: &Query,
    seed: Option<(usize, Row)>,
) -> Vec<Vec<ENode>> {
    let (mut join, mut tuples) = (Join::default(), Vec::new());
    join.tick_limit = u64::MAX;
    join.timestamp.time = seed.map_or(Timestamp::NEVER, |(_, row)| database.activated(row, 0));
    let plan = query.plan(database, seed.map(|(goal, _)| goal));
    let outcome = join.run(database, &plan, seed.map(|(_, row)| row), &mut |join| {
        let sources =
            (0..quantifier.arity()).map(|variable| query.source_of(Slot::new(variable)).unwrap());
        tuples
            .push(sources.map(|(goal, column)| database.column(join.rows[goal], column)).collect());
        ControlFlow::Continue(())
    });
    assert!(outcome.is_continue());
    tuples.sort();
    tuples
}

fn row_by_row(
    database: &mut TermDatabase,
    quantifier: &Quantifier,
    query: &Query,
) -> Vec<Vec<ENode>> {
    let mut tuples = Vec::new();
    database.deactivate_all(0);
    for (time, row) in (0..).zip(database.live.clone()) {
        database.activate(row, Timestamp { matcher: 0, time });
        for goal in (0..query.goals.len())
            .filter(|&goal| query.goals[goal].operator == database.operator(row))
        {
            tuples.extend(joined(database, quantifier, query, Some((goal, row))));
        }
    }
    tuples.sort();
    tuples
}

#[test]
fn the_join_finds_each_conflicting_instance_once() {
    let mut solutions = 0;
    for seed in 0..150 {
        let mut random = Rng::with_seed(seed);
        let mut text: Vec<_> =
            (0..14).map(|_| random_literal(&mut random, &["a", "b", "c", "d"])).collect();
        for size in [1, 2, 2, 3] {
            let literals: Vec<_> = (0..size)
                .map(|_| random_literal(&mut random, &["X", "X", "Y", "Z", "a"]))
                .collect();
            text.push(literals.join(" | "));
        }
        let prepared = prepared(&text.join(";"));
        let mut bank = Bank::over(&prepared.bank);
        let quantifiers = quantifier::compile(
            &mut bank,
            &prepared,
            &Default::default(),
            &mut Budget::unlimited(),
        )
        .unwrap();
        let units: Vec<_> = quantifiers
            .iter()
            .filter(|each| each.arity() == 0 && each.literals.len() == 1)
            .collect();
        let (mut graph, mut database) =
            (EGraph::default(), TermDatabase::new(Operator::count(bank.symbol_count())));
        graph.register_new_terms();
        for _ in 0..3 {
            let visible = assert_some(&mut graph, &units, &mut random);
            database.update(&graph, &visible, |_| 0);
            for quantifier in quantifiers.iter().filter(|each| each.arity() > 0) {
                let query = Query::new(quantifier, &quantifier.literals, &[]).unwrap();
                let expected = exhaustive(&graph, &visible, &database, quantifier);
                assert_eq!(joined(&database, quantifier, &query, None), expected, "{text:?}");
                assert_eq!(row_by_row(&mut database, quantifier, &query), expected, "{text:?}");
                solutions += expected.len();
            }
        }
    }
    assert!(solutions > 500);
}
