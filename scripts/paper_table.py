#!/usr/bin/env python3
"""Print the table of "Revisiting Enumerative Instantiation" for any problems, as Markdown.

    scripts/paper_table.py target/release/prover tptp/Problems --work 1000

Each strategy runs alone on each problem, with and without `c;` before it. As in the paper, a
portfolio counts the problems that any of its strategies solves. Work is deterministic, so the
table does not depend on the machine's speed.
"""

import argparse
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

STRATEGIES = ["e", "u", "e;u", "e+u", "m", "e;m", "e+m"]
PORTFOLIOS = {
    "uport": ["e", "u", "e;u", "e+u"],
    "mport": ["e", "m", "e;m", "e+m"],
    "port": STRATEGIES,
}
VERDICTS = {
    "refuted": {"Theorem", "Unsatisfiable", "ContradictoryAxioms"},
    "satisfiable": {"Satisfiable", "CounterSatisfiable"},
}

# By strategy and problem: the SZS status.
Statuses = dict[str, dict[Path, str]]


def find_problems(paths: list[Path]) -> list[Path]:
    """The files among the paths, and the problems below the folders."""
    below = (
        sorted([*path.rglob("*.p"), *path.rglob("*.tptp")]) if path.is_dir() else [path]
        for path in paths
    )
    return [problem for problems in below for problem in problems]


def status(prover: str, problem: Path, strategy: str, work: int) -> str:
    command = [prover, str(problem), "--strategy", strategy, "--work", str(work), "--evidence", "none", "--json"]
    output = subprocess.run(command, capture_output=True, text=True, check=False).stdout
    if not output:
        sys.exit(f"no status from {' '.join(command)}")
    return str(json.loads(output)["status"])


def solved(statuses: Statuses, strategies: list[str], verdict: str) -> set[Path]:
    runs = (run for strategy in strategies for run in statuses[strategy].items())
    return {problem for problem, answer in runs if answer in VERDICTS[verdict]}


def print_table(statuses: Statuses) -> None:
    columns = {strategy: [strategy] for strategy in STRATEGIES} | PORTFOLIOS
    print("| |", " | ".join(columns), "|")
    print("|---" * (len(columns) + 1) + "|")
    for verdict in VERDICTS:
        for prefix, label in [("c;", "after c"), ("", "without c")]:
            groups = ([prefix + strategy for strategy in group] for group in columns.values())
            counts = (str(len(solved(statuses, group, verdict))) for group in groups)
            print(f"| {verdict}, {label} |", " | ".join(counts), "|")
    by_u, by_e = (solved(statuses, [strategy], "refuted") for strategy in ["c;u", "c;e"])
    print(
        f"\nAfter c, u refutes {len(by_u - by_e)} that e does not, and e {len(by_e - by_u)} that u does not."
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("prover", help="the binary")
    parser.add_argument("paths", nargs="+", type=Path, help="problems, and folders of them")
    parser.add_argument("--work", type=int, default=1000, help="units for each run (default 1000)")
    parser.add_argument("--options", default="", help="settings for every strategy, such as rank=off")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="runs at once")
    arguments = parser.parse_args()
    problems = find_problems(arguments.paths)
    if not problems:
        parser.error("there is no problem in these paths")
    with ThreadPoolExecutor(arguments.jobs) as pool:
        runs = {
            strategy: {
                problem: pool.submit(status, arguments.prover, problem, f"{strategy} {arguments.options}", arguments.work)
                for problem in problems
            }
            for strategy in STRATEGIES + [f"c;{strategy}" for strategy in STRATEGIES]
        }
    print(f"{len(problems)} problems, {arguments.work} units of work each.\n")
    print_table(
        {
            strategy: {problem: run.result() for problem, run in row.items()}
            for strategy, row in runs.items()
        }
    )


if __name__ == "__main__":
    main()
