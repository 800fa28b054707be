"""The command line of the trainer: `python3 -m scripts.tune --help`."""

import argparse
import json
import os
import shlex
import sys
import time
from pathlib import Path
from random import Random

from . import cover
from .runs import Problem, Store, bucket, read_problems
from .space import HEADS, Space, engine_of

# A problem that some strategy solves with this little work tells nothing about the others.
TRIVIAL_WORK = 3
IMPROVEMENT_TRIES = 12


def contested(store: Store, problems: list[Problem]) -> list[str]:
    """The problems that are neither trivial nor, as far as is known, hopeless."""
    return [p.path for p in problems if (best := store.best(p.path)) and best.work > TRIVIAL_WORK]


def evaluate(store: Store, problems: list[Problem], args: argparse.Namespace) -> None:
    paths = contested(store, problems) if args.contested else [p.path for p in problems]
    for strategy in args.strategies:
        runs = store.run_all(strategy, paths, args.work)
        solved = sum(run.solved and run.work <= args.work for run in runs)
        print(f"{solved:5} of {len(paths)}  {strategy}", flush=True)


def improve(store: Store, space: Space, strategy: str, problem: str, random: Random) -> str:
    """Changes one option at a time, and keeps each change that solves the problem sooner."""
    best = store.by_strategy[strategy][problem]
    for _ in range(IMPROVEMENT_TRIES):
        run = store.run(space.neighbour(best.strategy, random), problem, int(best.work) + 1)
        if run.solved and run.work < best.work:
            best = run
    return best.strategy


def search(store: Store, problems: list[Problem], args: argparse.Namespace) -> None:
    """Tries new strategies on unsolved problems; a winner is improved and run on the contested."""
    space, random = Space(store.ask("options", "--json")), Random()
    deadline = time.monotonic() + 60 * args.minutes
    while time.monotonic() < deadline:
        unsolved = [p.path for p in problems if not store.best(p.path)]
        if not unsolved:
            return
        # A problem that has resisted many strategies is likely to resist the next one too.
        weights = [1 / (1 + len(store.by_problem[path])) ** 2 for path in unsolved]
        problem = random.choices(unsolved, weights)[0]
        strategy = space.sample(random.choice(args.engines), random)
        if store.run(strategy, problem, args.work).solved:
            strategy = improve(store, space, strategy, problem, random)
            runs = store.run_all(strategy, contested(store, problems), args.work)
            print(f"{sum(run.solved for run in runs):5} of {len(runs)}  {strategy}", flush=True)


def is_held_out(problem: Problem, args: argparse.Namespace) -> bool:
    return bool(args.hold_out) and bucket(problem.family, args.hold_out) == 0


def schedule(store: Store, problems: list[Problem], args: argparse.Namespace) -> None:
    features = {p.path: json.loads(store.ask("features", p.path)) for p in problems}
    strategies = [
        strategy
        for strategy, runs in store.by_strategy.items()
        if engine_of(strategy) in args.engines and len(runs) >= args.min_runs
    ]
    command = shlex.join(sys.argv[sys.argv.index("schedule") :])
    print(f"# Made by: python3 -m scripts.tune LIST {command}\nformat 1")
    for section in [*args.section, ""]:
        members = [p for p in problems if all(cover.holds(c, features[p.path]) for c in section.split())]
        problems = [p for p in problems if p not in members]
        held_out = {p.path for p in members if is_held_out(p, args)}
        training = {p.path for p in members} - held_out
        slices = cover.cover(store, training, strategies, args.total)
        print(f"\n[{section}]")
        for chosen in slices:
            print(f"{chosen.work} {chosen.strategy}")
        for name, paths in (("training", training), ("held-out", held_out)):
            solved = len(cover.solved_by(store, slices, paths))
            print(f"[{section}] solves {solved} of {len(paths)} {name} problems", file=sys.stderr)


def network(store: Store, problems: list[Problem], args: argparse.Namespace) -> None:
    from . import network  # only this command needs numpy

    training = network.load(store, [p for p in problems if not is_held_out(p, args)])
    held_out = network.load(store, [p for p in problems if is_held_out(p, args)])
    weights = network.train(training, args.steps, args.seed)
    print(f"# Made by: python3 -m scripts.tune LIST network --steps {args.steps} --seed {args.seed}")
    print(network.show(weights), end="")
    for name, proofs in (("training", training), ("held-out", held_out)):
        loss = network.mean_loss(weights, proofs)
        print(f"loss {loss:.3f} on {len(proofs)} {name} proofs", file=sys.stderr)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python3 -m scripts.tune", description="Trains schedules.")
    parser.add_argument("list", type=Path, help="problems, one a line: PATH or PATH<tab>FAMILY")
    parser.add_argument("--runs", type=Path, default=Path("runs"), help="the folder of stored runs")
    parser.add_argument("--prover", default="target/release/prover")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--shard", default="1/1", metavar="I/N", help="take part I of N of the list")
    commands = parser.add_subparsers(required=True)

    trying = commands.add_parser("evaluate", help="run the given strategies")
    trying.add_argument("strategies", nargs="+")
    trying.add_argument("--contested", action="store_true", help="skip trivial and unsolved problems")
    searching = commands.add_parser("search", help="look for new strategies")
    searching.add_argument("--minutes", type=float, default=60)
    building = commands.add_parser("schedule", help="print a schedule")
    building.add_argument("--section", action="append", default=[], help="a section's conditions")
    building.add_argument("--total", type=int, default=5000, help="the work of each section")
    building.add_argument("--min-runs", type=int, default=30, help="ignore strategies with fewer")
    learning = commands.add_parser("network", help="print weights for src/saturate/guide/network.txt")
    learning.add_argument("--steps", type=int, default=4000)
    learning.add_argument("--seed", type=int, default=0)

    for command in (trying, searching):
        command.add_argument("--work", type=int, default=200, help="the units of a run")
    for command in (searching, building):
        command.add_argument("--engines", nargs="+", choices=list(HEADS), default=list(HEADS))
    for command in (building, learning):
        command.add_argument("--hold-out", type=int, metavar="N", help="validate on one family in N")
    for command, action in zip((trying, searching, building, learning), (evaluate, search, schedule, network)):
        command.set_defaults(action=action)
    return parser.parse_args()


def main() -> None:
    args = parse_arguments()
    shard, shards = map(int, args.shard.split("/"))
    problems = [p for p in read_problems(args.list) if bucket(p.path, shards) == shard - 1]
    args.action(Store(args.runs, shard, args.prover, args.jobs), problems, args)


if __name__ == "__main__":
    main()
