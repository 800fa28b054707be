"""Builds a schedule by greedy cover: most newly solved problems for each unit of time."""

import math
import statistics
from dataclasses import dataclass

from .runs import Store

# A slice gets this much more work than its training problems took, for the sake of unseen ones.
SLACK = 1.3
# The milliseconds that any slice costs, besides its preparation.
START_UP = 2.0


@dataclass
class Slice:
    strategy: str
    work: int
    solves: set[str]


def holds(condition: str, features: dict[str, int]) -> bool:
    """A condition as a schedule's section has it: `F`, `!F`, `F<N` or `F>=N`."""
    if ">=" in condition:
        name, bound = condition.split(">=")
        return features[name] >= int(bound)
    if "<" in condition:
        name, bound = condition.split("<")
        return features[name] < int(bound)
    return bool(features[condition.lstrip("!")]) != condition.startswith("!")


def best_slice(store: Store, strategy: str, unsolved: set[str], spent: int) -> tuple[float, Slice]:
    """The length at which the strategy is worth most, given that it has run for `spent` before."""
    runs = [run for problem, run in store.by_strategy[strategy].items() if problem in unsolved]
    solved = sorted((run for run in runs if run.solved), key=lambda run: run.work)
    best = (0.0, Slice(strategy, 0, set()))
    if not solved:
        return best
    overhead = START_UP + statistics.fmean(run.prepare_ms for run in runs) + spent / 4
    for count, run in enumerate(solved, 1):
        # One problem solved may be luck, so each slice is docked half a problem.
        rate = (count - 0.5) / (overhead + run.work)
        if rate > best[0]:
            work = math.ceil(SLACK * run.work + START_UP)
            best = (rate, Slice(strategy, work, {r.problem for r in solved if r.work <= work}))
    return best


def cover(store: Store, problems: set[str], strategies: list[str], total: int) -> list[Slice]:
    """A strategy that is chosen again runs again from the start, so a short run of it stays only
    if it costs little beside the long one."""
    slices: list[Slice] = []
    unsolved = set(problems)
    while strategies and sum(chosen.work for chosen in slices) < total:
        spent = {chosen.strategy: chosen.work for chosen in slices}
        options = (best_slice(store, s, unsolved, spent.get(s, 0)) for s in strategies)
        rate, chosen = max(options, key=lambda option: option[0])
        if rate == 0:
            break
        unsolved -= chosen.solves
        earlier = next((s for s in reversed(slices) if s.strategy == chosen.strategy), None)
        if earlier and 4 * earlier.work > chosen.work:
            earlier.work, earlier.solves = chosen.work, earlier.solves | chosen.solves
        else:
            slices.append(chosen)
    return slices


def solved_by(store: Store, slices: list[Slice], problems: set[str]) -> set[str]:
    """As far as the stored runs tell."""
    return {
        run.problem
        for chosen in slices
        for run in store.by_strategy[chosen.strategy].values()
        if run.solved and run.work <= chosen.work and run.problem in problems
    }
