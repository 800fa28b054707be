"""The command line of the trainer: `python3 -m scripts.tune --help`."""

import argparse
import json
import os
import shlex
import subprocess
import sys
from collections.abc import Callable
from itertools import chain, groupby
from pathlib import Path
from random import Random

from . import cover, order
from .runs import Problem, Run, Store, bucket, read_lines, read_problems
from .search import QUICK_WORK, Search, is_contested
from .space import HEADS, Space, engine_of

SCOPES: dict[str, Callable[[list[Run]], bool]] = {
    "all": lambda runs: True,
    "contested": is_contested,
    "unsolved": lambda runs: not any(run.solved for run in runs),
}


def evaluate(store: Store, problems: list[Problem], args: argparse.Namespace) -> None:
    for strategy in args.strategies:
        paths = [p.path for p in problems if SCOPES[args.on](store.runs_on(p.path))]
        runs = store.run_all([(strategy, path) for path in paths], args.work)
        solved = sum(run.solved and run.work <= args.work for run in runs)
        print(f"{solved:5} of {len(paths)}  {strategy}", flush=True)


def explore(store: Store, problems: list[Problem], args: argparse.Namespace) -> None:
    pool = [f"{strategy} seed={args.seed}" for strategy in read_lines(args.pool)]
    draws = []
    for problem in (p.path for p in problems):
        random = Random(f"{args.seed} {problem}")
        is_learned = any(run.work < QUICK_WORK and run.strategy.startswith("saturate") for run in store.solutions(problem))
        if not is_learned and random.random() < args.share:
            draws.append((random.choice(pool), problem))
    new = {problem for _, problem in draws if not store.solutions(problem)}
    solved = {run.problem for run in store.run_all(draws, args.work) if run.solved}
    print(f"{len(solved)} of {len(draws)} solved, and {len(solved & new)} of {len(new)} for the first time")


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


def rehearse(store: Store, problems: list[Problem], args: argparse.Namespace) -> None:
    parts = order.read_parts(args.schedule)
    solved = store.in_parallel(lambda problem: order.rehearse(store, parts, problem.path, args.late), problems)
    print(f"{sum(solved)} of {len(problems)} solved")


def reorder(store: Store, problems: list[Problem], args: argparse.Namespace) -> None:
    parts = order.read_parts(args.schedule)
    order.reorder(store, parts, [p.path for p in problems])
    print(order.show(parts), end="")


def replay(store: Store, problems: list[Problem], args: argparse.Namespace) -> None:
    lines = [line for part in order.read_parts(args.schedule) if part.section == args.section for line in part.lines]
    champions = [line.strategy for line in lines if line.text.startswith("*")]
    solved = [cover.solved_with_any_seed(store, strategy, {p.path for p in problems}) for strategy in champions]
    print("solved  alone  so far")
    for index, (strategy, own) in enumerate(zip(champions, solved, strict=True)):
        alone, so_far = own.difference(*solved[:index], *solved[index + 1 :]), own.union(*solved[:index])
        print(f"{len(own):6} {len(alone):6} {len(so_far):7}  {strategy}")


def network(store: Store, problems: list[Problem], args: argparse.Namespace) -> None:
    # Only this command needs numpy.
    from . import examples, network
    from .sparse import SparseWeights

    load = examples.axioms if args.scores == "axioms" else examples.clauses
    by_problem, held_out = ([load(store, p.path) for p in problems if is_held_out(p, args) == side] for side in (False, True))
    keys = [(sum(p.importance for p in proofs), [p.keys for p in proofs if p.keys]) for proofs in by_problem]
    sparse = SparseWeights(keys if args.sparse else [])
    training = list(chain(*by_problem))
    weights = network.train(training, sparse, args.steps, args.seed, network.read(args.start) if args.start else None)
    sparse.round()
    print(made_by("network"))
    print(network.show(weights) + sparse.show(), end="")
    for name, proofs in (("training", training), ("held-out", list(chain(*held_out)))):
        if proofs:
            print(f"loss {network.mean_loss(weights, sparse, proofs):.3f} on {len(proofs)} {name} proofs", file=sys.stderr)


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
    exploring = commands.add_parser("explore", help="run a drawn strategy on each problem that saturation finds hard")
    exploring.add_argument("pool", type=Path, help="strategies, one a line")
    exploring.add_argument("--seed", type=int, default=0)
    exploring.add_argument("--share", type=float, default=1, help="take only this share of the problems")
    probing = commands.add_parser("probe", help="run drawn strategies on drawn problems")
    searching = commands.add_parser("search", help="improve and evaluate the strategies that win a probe")
    comparing = commands.add_parser("effects", help="print how each value of each option has done")
    building = commands.add_parser("schedule", help="print a schedule")
    building.add_argument("--section", action="append", default=[], help="a section's conditions")
    building.add_argument("--total", type=int, default=5000, help="the work of each section")
    building.add_argument("--champions", type=int, default=2, help="long slices that end each section")
    building.add_argument("--min-runs", type=int, default=30, help="ignore strategies with fewer")
    rehearsing = commands.add_parser("rehearse", help="run a schedule's slices on each problem until two solve it")
    rehearsing.add_argument("--late", action="store_true", help="run the late part too, on what the early part leaves")
    reordering = commands.add_parser("reorder", help="print a schedule with the slices that gain most first")
    replaying = commands.add_parser("replay", help="print what each champion of a schedule solves in the stored runs")
    replaying.add_argument("--section", default="", help="the section's conditions")
    learning = commands.add_parser("network", help="print the weights of a network")
    learning.add_argument("scores", choices=["clauses", "axioms"], help="what the network scores")
    learning.add_argument("--steps", type=int, default=4000)
    learning.add_argument("--start", type=Path, metavar="WEIGHTS", help="refine this network")
    learning.add_argument("--sparse", action="store_true", help="learn weights for their shapes too")
    learning.add_argument("--seed", type=int, default=0)

    for command in (rehearsing, reordering, replaying):
        command.add_argument("schedule", type=Path)
    for command in (probing, searching):
        command.add_argument("--minutes", type=float, default=60)
    for command in (trying, exploring, probing, searching):
        command.add_argument("--work", type=int, default=200, help="the units of a run")
    for command in (probing, searching, building):
        command.add_argument("--engines", nargs="+", choices=list(HEADS), default=list(HEADS))
    for command in (building, learning):
        command.add_argument("--hold-out", type=int, metavar="N", help="validate on one family in N")
    actions = {trying: evaluate, exploring: explore, probing: probe, searching: search, comparing: effects}
    actions |= {building: schedule, rehearsing: rehearse, reordering: reorder, replaying: replay, learning: network}
    for command, action in actions.items():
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
