"""Asks 1,000 small entailment questions of this package and of z3py, and compares the times and the answers.

The questions are seeded, and like those of reasoning data sets: a few rules and facts about individuals, and a claim.
Each side is timed from building the formulas to the answer. It exits with 1 if they disagree or if ours takes longer.
"""

import argparse
import sys
import time
from collections import Counter
from collections.abc import Callable
from random import Random
from typing import Any

import z3

import prover

PROPERTIES, RELATIONS, NAMES = ["p", "q", "r", "s", "t"], ["likes", "sees"], ["a", "b", "c"]


class Words:
    """The symbols of one library. The two have the same names for their connectives."""

    def __init__(self, library: Any, predicate: Callable[[str, int], Any], name: Any, variable: Any) -> None:
        self.library = library
        self.properties = [predicate(it, 1) for it in PROPERTIES]
        self.relations = [predicate(it, 2) for it in RELATIONS]
        self.names = [name(it) for it in NAMES]
        self.x, self.y = variable("x"), variable("y")

    def question(self, seed: int) -> tuple[list[Any], Any]:
        random, logic, x, y = Random(seed), self.library, self.x, self.y

        def has(term: Any) -> Any:
            atom = random.choice(self.properties)(term)
            return atom if random.random() < 0.8 else logic.Not(atom)

        def related(one: Any, other: Any) -> Any:
            return random.choice(self.relations)(one, other)

        def name() -> Any:
            return random.choice(self.names)

        rules = [
            lambda: logic.ForAll([x], logic.Implies(has(x), has(x))),
            lambda: logic.ForAll([x], logic.Implies(logic.And(has(x), has(x)), has(x))),
            lambda: logic.ForAll([x], logic.Implies(has(x), logic.Or(has(x), has(x)))),
            lambda: logic.ForAll([x, y], logic.Implies(logic.And(related(x, y), has(x)), has(y))),
        ]
        facts = [
            lambda: has(name()),
            lambda: has(name()),
            lambda: related(name(), name()),
            lambda: logic.Exists([x], logic.And(has(x), has(x))),
        ]
        premises = [random.choice(kind)() for kind in (rules, facts) for _ in range(random.randint(3, 5))]
        return premises, random.choice(facts + rules[:1])()


def ours(count: int) -> list[bool | None]:
    words = Words(prover, lambda name, _: prover.Predicate(name), prover.Const, prover.Var)
    return [prover.prove(goal, premises).proved for premises, goal in map(words.question, range(count))]


def theirs(count: int) -> list[bool | None]:
    sort = z3.DeclareSort("Individual")

    def constant(name: str) -> Any:
        return z3.Const(name, sort)

    def entails(premises: list[Any], goal: Any) -> bool | None:
        solver = z3.Solver()
        solver.add(*premises, z3.Not(goal))
        return {"unsat": True, "sat": False}.get(str(solver.check()))

    words = Words(z3, lambda name, arity: z3.Function(name, *[sort] * arity, z3.BoolSort()), constant, constant)
    return [entails(*words.question(seed)) for seed in range(count)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=1000)
    count, seconds, answers = parser.parse_args().count, [], []
    for name, ask in (("prover", ours), (f"z3py {z3.get_version_string()}", theirs)):
        start, start_cpu = time.perf_counter(), time.process_time()
        answers.append(ask(count))
        seconds.append(time.perf_counter() - start)
        cpu, tally = time.process_time() - start_cpu, Counter(answers[-1])
        print(f"{name}: {seconds[-1]:.2f} s ({cpu:.2f} s of CPU); {tally[True]} follow, {tally[False]} do not, {tally[None]} unknown")
    differing = [seed for seed, (one, other) in enumerate(zip(*answers)) if other is not None and one != other]
    print(f"disagreements: {differing or 'none'}")
    sys.exit(bool(differing) or seconds[0] > seconds[1])


if __name__ == "__main__":
    main()
