"""Converts problems to Prover9's notation and back to TPTP, and compares the answers.

The folder is a library with an `index.tsv` that has the columns `problem` and `set`. It exits with 1 if a problem fails
to convert, or if the answer to the original is lost or changed. Problems that the notation cannot express are counted.
"""

import argparse
import csv
import json
import subprocess
import sys
from collections import Counter
from pathlib import Path

INAPPROPRIATE = 3
DEFINITE = {"Theorem", "Unsatisfiable", "CounterSatisfiable", "Satisfiable"}


def compare(problem: Path, args: argparse.Namespace) -> str:
    def run(*arguments: str, text: bytes = b"") -> subprocess.CompletedProcess[bytes]:
        command = [args.prover, *arguments, "--include", str(args.folder)]
        return subprocess.run(command, input=text, capture_output=True, check=False)

    def status(path: str, text: bytes = b"") -> str:
        flags = ["--json", "--evidence", "none", "--jobs", "1", "--time", args.time]
        return str(json.loads(run(path, *flags, text=text).stdout)["status"])

    there = run("convert", str(problem), "--to", "prover9")
    if there.returncode == INAPPROPRIATE:
        return "not expressible"
    back = run("convert", "--to", "tptp", text=there.stdout)
    if there.returncode or back.returncode:
        return "FAILED to convert"
    before, after = status(str(problem)), status("-", back.stdout)
    if before not in DEFINITE:
        return "unsolved at first"
    return "kept" if before == after else f"FAILED: {before} became {after}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--set", default="easy", help="the value in the column `set`")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take one problem in N")
    parser.add_argument("--time", default="10", help="seconds for each run")
    parser.add_argument("--prover", default="target/release/prover")
    args = parser.parse_args()
    with (args.folder / "index.tsv").open(encoding="utf-8", newline="") as index:
        problems = [row["problem"] for row in csv.DictReader(index, delimiter="\t") if row["set"] == args.set]
    counts: Counter[str] = Counter()
    for problem in problems[:: args.every]:
        result = compare(args.folder / problem, args)
        counts[result] += 1
        if result != "kept":
            print(f"{problem}: {result}", flush=True)
    print(", ".join(f"{count} {result}" for result, count in counts.most_common()))
    sys.exit(not counts or any(result.startswith("FAILED") for result in counts))


if __name__ == "__main__":
    main()
