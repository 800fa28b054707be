#!/usr/bin/env python3
"""Run Why3 on a sample of its examples with prover, Z3 and cvc5, and print a table of the goals proved.

All four programs must be on the PATH. Goals are split with `split_vc`, and each solver gets them
through its own driver. An example that Why3 cannot load on its own, or that is not done
within the total time, is left out for all three.
"""

import argparse
import re
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

# The driver and the command of each. Why3 1.5 has no driver for cvc5, which reads CVC4's.
PEERS = {
    "Z3": ("z3_471", "z3 -smt2 -T:%t sat.random_seed=42 nlsat.randomize=false smt.random_seed=42 %f"),
    "cvc5": ("cvc4_16", "cvc5 --tlimit-per=%t000 --lang=smt2 %f"),
}
SOLVERS = ["prover", *PEERS]
RESULT = re.compile(r"^Prover result is: (\w+).*\(([0-9.]+)s", re.MULTILINE)
UNDECIDED = {"Unknown", "Timeout", "Out", "Step"}

# For each goal, the first word of Why3's verdict, and the seconds.
Results = list[tuple[str, float]]


def configure(folder: Path) -> Path:
    subprocess.run([Path(__file__).with_name("install.sh"), folder], check=True)
    configuration = folder / "prover.conf"
    with configuration.open("a") as file:
        for name, (driver, command) in PEERS.items():
            file.write(f'\n[prover]\nname = "{name}"\nversion = "0"\ncommand = "{command}"\ndriver = "{driver}"\n')
    return configuration


def prove(configuration: Path, example: Path, solver: str, seconds: int, deadline: float) -> Results:
    command = ["why3", "--extra-config", str(configuration), "prove", "-a", "split_vc", "-t", str(seconds)]
    command += ["-P", solver, str(example)]
    try:
        run = subprocess.run(command, capture_output=True, text=True, check=False, timeout=deadline - time.monotonic())
    except subprocess.TimeoutExpired:
        return []
    return [(verdict, float(spent)) for verdict, spent in RESULT.findall(run.stdout)]


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=Path("/usr/share/doc/why3-examples/examples"))
    parser.add_argument("--every", type=int, default=20, metavar="N", help="take every Nth example by name")
    parser.add_argument("--time", type=int, default=1, metavar="SECONDS", help="for each goal")
    parser.add_argument("--jobs", type=int, default=1, metavar="N", help="runs of Why3 at once")
    parser.add_argument("--total", type=int, default=3600, metavar="SECONDS", help="for the whole comparison")
    args = parser.parse_args()
    limits = args.time, time.monotonic() + args.total
    examples = sorted(args.folder.glob("*.mlw"))[:: args.every]
    totals: dict[str, Results] = {solver: [] for solver in SOLVERS}
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(args.jobs) as pool:
        configuration = configure(Path(folder))
        runs = {it: [pool.submit(prove, configuration, it, solver, *limits) for solver in SOLVERS] for it in examples}
        row("example", "goals", *SOLVERS)
        print("|---" * (2 + len(SOLVERS)) + "|")
        for example, futures in runs.items():
            results = [future.result() for future in futures]
            if len({len(goals) for goals in results}) > 1 or not results[0]:
                print(f"{example.name} is left out: {[len(goals) for goals in results]} results", file=sys.stderr)
                continue
            row(example.stem, len(results[0]), *(sum(it == "Valid" for it, _ in goals) for goals in results))
            for solver, goals in zip(SOLVERS, results):
                totals[solver] += goals
    if not totals["prover"]:
        sys.exit(f"no example in {args.folder} could be run")
    proofs = [[spent for verdict, spent in goals if verdict == "Valid"] for goals in totals.values()]
    row("all", len(totals["prover"]), *map(len, proofs))
    row("seconds in proofs", "", *(f"{sum(times):.1f}" for times in proofs))
    row("failures", "", *(sum(it != "Valid" and it not in UNDECIDED for it, _ in goals) for goals in totals.values()))


if __name__ == "__main__":
    main()
