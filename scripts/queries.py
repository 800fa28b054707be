#!/usr/bin/env python3
"""queries.py COMMAND...: time solvers on a thousand small queries over one large background.

Each COMMAND reads SMT-LIB on standard input, as 'prover --lang smt2' and 'z3 -in' do. The
background is a schedule of jobs with an uninterpreted cost; each query is asked in a scope of its
own. The solvers must agree on every answer.
"""

import random
import resource
import shlex
import subprocess
import sys
import time
from collections.abc import Iterator

JOBS = 1000
CHAIN = 10
QUERIES = 1000


def script() -> Iterator[str]:
    chance = random.Random(0)
    yield "(set-logic QF_UFLIA) (declare-sort Job 0) (declare-fun cost (Job) Int)"
    for job in range(JOBS):
        yield f"(declare-const job{job} Job) (declare-const start{job} Int) (declare-const rush{job} Bool)"
        yield f"(assert (>= start{job} 0)) (assert (<= 1 (cost job{job}) {chance.randint(5, 9)}))"
        yield f"(assert (=> rush{job} (<= (cost job{job}) 3)))"
        if job % CHAIN:
            yield f"(assert (>= start{job} (+ start{job - 1} (cost job{job - 1}))))"
    for _ in range(QUERIES):
        first = chance.randrange(JOBS // CHAIN) * CHAIN
        early, late = sorted(chance.sample(range(first, first + CHAIN), 2))
        yield "(push 1) (declare-const gap Int)"
        yield f"(assert (= gap (- start{late} start{early}))) (assert (< gap {chance.randint(1, 12)}))"
        yield f"(assert (or (not rush{early}) (> (cost job{early}) {chance.randint(1, 4)})))"
        yield "(check-sat) (pop 1)"


def main() -> int:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    text, outputs = "\n".join(script()), set()
    for command in sys.argv[1:]:
        start, before = time.monotonic(), resource.getrusage(resource.RUSAGE_CHILDREN)
        run = subprocess.run(shlex.split(command), input=text, capture_output=True, text=True, check=False)
        wall, after = time.monotonic() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
        cpu = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
        answers = run.stdout.split()
        counts = ", ".join(f"{answers.count(word)} {word}" for word in ("sat", "unsat", "unknown"))
        print(f"{command}: {wall:.2f} s, {cpu:.2f} s of CPU; {counts}")
        outputs.add(run.stdout)
    if len(outputs) > 1:
        sys.exit("the answers differ")
    return 0


if __name__ == "__main__":
    sys.exit(main())
