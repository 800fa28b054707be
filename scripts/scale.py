#!/usr/bin/env python3
"""scale.py PROVER [AXIOMS...]: time the prover on generated problems of growing size.

Each problem is a taxonomy with facts and rules, and its goal needs a few of them.
"""

import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path


def formulas(count: int) -> Iterator[str]:
    """Class c is a subclass of class c // 8, so the goal lies a few steps from its fact."""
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


def measure(prover: str, count: int) -> str:
    with tempfile.TemporaryDirectory() as folder:
        problem = Path(folder) / "large.p"
        with problem.open("w") as file:
            file.writelines(formula + "\n" for formula in formulas(count))
        start = time.monotonic()
        command = [prover, str(problem), "--jobs", "1", "--evidence", "none"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as child:
            assert child.stdout
            status = child.stdout.read().split()[3]
            usage = os.wait4(child.pid, 0)[2]
        seconds = time.monotonic() - start
        size, peak = problem.stat().st_size / 2**20, usage.ru_maxrss / 2**10
    cpu = usage.ru_utime + usage.ru_stime
    return (
        f"{count} axioms, {size:.1f} MiB: {status} in {seconds:.2f} s ({cpu:.2f} s of CPU), "
        f"{peak:.0f} MiB ({peak / size:.1f} times the file)"
    )


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    for argument in sys.argv[2:] or ["100000", "1000000"]:
        print(measure(sys.argv[1], int(argument)), flush=True)
