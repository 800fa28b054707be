"""The command line of the trainer: `python3 -m scripts.tune --help`."""

import argparse
import json
import os
import shlex
import subprocess
import sys
from collections.abc import Callable
from itertools import groupby
from pathlib import Path
from random import Random

from . import cover
from .runs import Problem, Run, Store, bucket, read_problems
from .search import Search, is_contested
from .space import HEADS, Space, engine_of

SCOPES: dict[str, Callable[[list[Run]], bool]] = {
    "all": lambda runs: True,
    "contested": is_contested,
    "unsolved": lambda runs: not any(run.solved for run in runs),
}


def evaluate(store: Store, problems: list[Problem], args: argparse.Namespace) -> None:
    for strategy in args.strategies:
        paths = [p.path for p in problems if SCOPES[args.on](store.runs_on(p.path))]
        runs = store.run_all(strategy, paths, args.work)
        solved = sum(run.solved and run.work <= args.work for run in runs)
        print(f"{solved:5} of {len(paths)}  {strategy}", flush=True)


def start_search(store: Store, problems: list[Problem], args: argparse.Namespace) -> Search:
    # The stored runs are part of the seed, so a search that is started again draws new strategies.
    random = Random(f"{args.shard} {len(store.by_strategy)}")
    space = Space(store.ask("options", "--json"))
    return Search(store, space, [p.path for p in problems], args.engines, args.work, random)


def probe(store: Store, problems: list[Problem], args: argparse.Namespace) -> None:
    searcher = start_search(store, problems, args)
    searcher.repeat(searcher.probe, args.minutes)


def search(store: Store, problems: list[Problem], args: argparse.Namespace) -> None:
    searcher = start_search(store, problems, args)
    searcher.repeat(searcher.find_strategy, args.minutes)


def effects(store: Store, problems: list[Problem], _: argparse.Namespace) -> None:
    space = Space(store.ask("options", "--json"))
    space.learn([store.first_runs_on(p.path) for p in problems])
    for (engine, name), values in groupby(sorted(space.effects.items()), key=lambda item: item[0][:2]):
        print(engine, name, *(f"{key[2]}:{effect:.2f}" for key, effect in values))


def is_held_out(problem: Problem, args: argparse.Namespace) -> bool:
    return bool(args.hold_out) and bucket(problem.family, args.hold_out) == 0


def made_by(command: str) -> str:
    return f"# Made by: python3 -m scripts.tune LIST {shlex.join(sys.argv[sys.argv.index(command) :])}"


def schedule(store: Store, problems: list[Problem], args: argparse.Namespace) -> None:
    features = {p.path: json.loads(store.ask("features", p.path)) for p in problems if args.section}
    strategies = [
        strategy
        for strategy, runs in store.by_strategy.items()
        if engine_of(strategy) in args.engines and len(runs) >= args.min_runs
    ]
    trained_on = {p.path for p in problems if not is_held_out(p, args)}
    if not cover.cover(store, trained_on, strategies, args.total):
        sys.exit("error: the schedule would be empty; store more runs, lower --min-runs or raise --total")
    print(f"{made_by('schedule')}\nformat 1")
    for section in [*args.section, ""]:
        members = [p for p in problems if all(cover.holds(c, features[p.path]) for c in section.split())]
        problems = sorted(set(problems) - set(members), key=lambda p: p.path)
        held_out = {p.path for p in members if is_held_out(p, args)}
        training = {p.path for p in members} - held_out
        slices = cover.cover(store, training, strategies, args.total)
        if section and not slices:  # a section may not be empty, and its problems fall to a later one
            continue
        print(f"\n[{section}]")
        if not slices:
            print("# No stored run solves a problem of this section.\n100 saturate")
        for chosen in slices:
            print(f"{chosen.work} {chosen.strategy}")
        for strategy in cover.champions(store, slices, training, args.champions):
            print(f"* {args.total // 3} {strategy}")
        for name, paths in (("training", training), ("held-out", held_out)):
            if paths:
                solved = len(cover.solved_by(store, slices, paths))
                print(f"[{section}] solves {solved} of {len(paths)} {name} problems", file=sys.stderr)


def network(store: Store, problems: list[Problem], args: argparse.Namespace) -> None:
    from . import examples, network  # only this command needs numpy

    load = examples.axioms if args.scores == "axioms" else examples.clauses
    training, held_out = (
        [proof for p in problems if is_held_out(p, args) == side for proof in load(store, p.path)]
        for side in (False, True)
    )
    weights = network.train(training, args.steps, args.seed, network.read(args.start) if args.start else None)
    print(made_by("network"))
    print(network.show(weights), end="")
    for name, proofs in (("training", training), ("held-out", held_out)):
        if proofs:
            print(f"loss {network.mean_loss(weights, proofs):.3f} on {len(proofs)} {name} proofs", file=sys.stderr)


def available_cores() -> int:
    """Those in the affinity mask, where the system has one."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python3 -m scripts.tune", description="Trains schedules.")
    parser.add_argument("list", type=Path, help="problems, one a line: PATH or PATH<tab>FAMILY")
    parser.add_argument("--runs", type=Path, default=Path("runs"), help="the folder of stored runs")
    parser.add_argument("--prover", default="target/release/prover")
    parser.add_argument("--jobs", type=int, default=available_cores())
    parser.add_argument("--shard", default="1/1", metavar="I/N", help="take part I of N of the list")
    commands = parser.add_subparsers(required=True)

    trying = commands.add_parser("evaluate", help="run the given strategies")
    trying.add_argument("strategies", nargs="+")
    trying.add_argument("--on", choices=list(SCOPES), default="all", help="which of the problems")
    probing = commands.add_parser("probe", help="run drawn strategies on drawn problems")
    searching = commands.add_parser("search", help="improve and evaluate the strategies that win a probe")
    comparing = commands.add_parser("effects", help="print how each value of each option has done")
    building = commands.add_parser("schedule", help="print a schedule")
    building.add_argument("--section", action="append", default=[], help="a section's conditions")
    building.add_argument("--total", type=int, default=5000, help="the work of each section")
    building.add_argument("--champions", type=int, default=2, help="long slices that end each section")
    building.add_argument("--min-runs", type=int, default=30, help="ignore strategies with fewer")
    learning = commands.add_parser("network", help="print the weights of a network")
    learning.add_argument("scores", choices=["clauses", "axioms"], help="what the network scores")
    learning.add_argument("--steps", type=int, default=4000)
    learning.add_argument("--start", type=Path, metavar="WEIGHTS", help="refine this network")
    learning.add_argument("--seed", type=int, default=0)

    for command in (probing, searching):
        command.add_argument("--minutes", type=float, default=60)
    for command in (trying, probing, searching):
        command.add_argument("--work", type=int, default=200, help="the units of a run")
    for command in (probing, searching, building):
        command.add_argument("--engines", nargs="+", choices=list(HEADS), default=list(HEADS))
    for command in (building, learning):
        command.add_argument("--hold-out", type=int, metavar="N", help="validate on one family in N")
    actions = {trying: evaluate, probing: probe, searching: search, comparing: effects}
    for command, action in (actions | {building: schedule, learning: network}).items():
        command.set_defaults(action=action)
    return parser.parse_args()


def main() -> None:
    args = parse_arguments()
    shard, shards = map(int, args.shard.split("/"))
    try:
        problems = [p for p in read_problems(args.list) if bucket(p.path, shards) == shard - 1]
        args.action(Store(args.runs, shard, args.prover, args.jobs), problems, args)
    except OSError as error:
        is_prover = error.filename == args.prover
        sys.exit(f"error: {error}" + ("; run `cargo build --release`, or pass --prover" if is_prover else ""))
    except subprocess.CalledProcessError as error:
        sys.exit(error.stderr or f"error: {error}")


if __name__ == "__main__":
    main()
