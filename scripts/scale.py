#!/usr/bin/env python3
"""scale.py PROVER [FAMILY...]: time the prover on generated problems, each at one and ten times a size.

Time and memory should grow about tenfold, or less where starting up dominates.
"""

import os
import random
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

Family = Callable[[int], Iterator[str]]


def axioms(count: int) -> Iterator[str]:
    """A taxonomy in which class c is a subclass of class c // 8, so the goal lies a few steps from its fact."""
    chance = random.Random(0)
    classes = count // 4
    for c in range(1, classes + 1):
        relation, other = f"related_{c % 997}", chance.randrange(classes) + 1
        yield f"fof(kind_{c},axiom,! [X] : (class_{c}(X) => class_{c // 8}(X)))."
        yield f"fof(member_{c},axiom,class_{c}(thing_{c}))."
        yield f"fof(link_{c},axiom,{relation}(thing_{c},thing_{other}))."
        conclusion = f"? [Y] : ({relation}(X,Y) & class_{other}(Y))"
        yield f"fof(rule_{c},axiom,! [X] : (class_{c}(X) => {conclusion}))."
    yield f"fof(goal,conjecture,class_{classes // 64}(thing_{classes}))."


def objects_model(count: int) -> Iterator[str]:
    """A model needs an element for each distinct object."""
    for i in range(count):
        yield f'fof(a{i},axiom,p("o{i}")).'


def objects_proof(count: int) -> Iterator[str]:
    """The proof needs two objects to differ that no equation compares."""
    yield from objects_model(count)
    yield f'fof(goal,conjecture,(a = "o1" & f(a) = "o{count - 1}" & f("o1") = b) => b != "o2").'


def distinct(count: int) -> Iterator[str]:
    names = [f"c{i}" for i in range(count)]
    yield f"fof(all,axiom,$distinct({','.join(names)}))."
    yield f"fof(goal,conjecture,c1 != c{count - 1})."


def sorts(count: int) -> Iterator[str]:
    """Each sort has a constant and a fact. The goal does not follow."""
    for i in range(count):
        yield f"tff(s{i},type,s{i}: $tType). tff(c{i},type,c{i}: s{i}). tff(p{i},type,p{i}: s{i} > $o)."
        yield f"tff(a{i},axiom,p{i}(c{i}))."
    yield "tff(goal,conjecture,! [X: s0] : p0(X))."


def deep_term(depth: int) -> Iterator[str]:
    yield "fof(all,axiom,! [X] : p(X))."
    yield f"fof(goal,conjecture,p({'f(' * depth}a{')' * depth}))."


def deep_connectives(depth: int) -> Iterator[str]:
    """Conjunctions and disjunctions take turns."""
    opening = "".join(f"(p{i} {'|&'[i % 2]} " for i in range(depth))
    yield f"fof(a,axiom,{opening}q{')' * depth})."
    yield "fof(goal,conjecture,p0 | p1)."


def deep_quantifiers(depth: int) -> Iterator[str]:
    """Universal and existential quantifiers take turns."""
    opening = "".join(f"{'!?'[i % 2]} [X{i}] : (p{i}(X{i}) & " for i in range(depth))
    yield f"fof(a,axiom,{opening}q{')' * depth})."
    yield "fof(goal,conjecture,q)."


SIZES: dict[Family, int] = {
    axioms: 100_000,
    objects_model: 3_000,
    objects_proof: 3_000,
    distinct: 10_000,
    sorts: 3_000,
    deep_term: 10_000,
    deep_connectives: 10_000,
    deep_quantifiers: 10_000,
}


def measure(prover: str, family: Family, size: int) -> str:
    with tempfile.TemporaryDirectory() as folder:
        problem = Path(folder) / "large.p"
        with problem.open("w") as file:
            file.writelines(formula + "\n" for formula in family(size))
        command = [prover, str(problem), "--jobs", "1", "--time", "60", "--evidence", "none"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as child:
            assert child.stdout
            status = child.stdout.read().split()[3]
            usage = os.wait4(child.pid, 0)[2]
        text, peak = problem.stat().st_size / 2**20, usage.ru_maxrss / 2**10
    cpu = usage.ru_utime + usage.ru_stime
    return f"{family.__name__:16} {size:9,} {text:6.1f} MiB of text  {status:18} {cpu:6.2f} s of CPU {peak:5.0f} MiB"


def main() -> None:
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= {family.__name__ for family in SIZES}:
        sys.exit(f"{__doc__}\nThe families: {' '.join(family.__name__ for family in SIZES)}")
    for family, size in SIZES.items():
        if len(sys.argv) == 2 or family.__name__ in sys.argv[2:]:
            for factor in (1, 10):
                print(measure(sys.argv[1], family, size * factor), flush=True)


if __name__ == "__main__":
    main()
