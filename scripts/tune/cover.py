"""Builds a schedule by greedy cover: most newly solved problems for each unit of time."""

import math
from dataclasses import dataclass

from .runs import Store

# A slice gets this much more work than its training problems took, for the sake of unseen ones.
WORK_MARGIN = 1.3
# What any slice costs for its start and its preparation, in units of work.
START_UP = 4.0
# A solved problem keeps this share of its weight: it stands for unseen ones that are a little harder.
SOLVED_WEIGHT = 0.15
# One problem solved may be luck, so each slice loses this share of the weight of its heaviest problem.
LUCK_PENALTY = 0.5
# A champion is chosen by what it solves with more work than this.
LATE_WORK = 25


@dataclass
class Slice:
    strategy: str
    work: int


def holds(condition: str, features: dict[str, int]) -> bool:
    """A condition as a schedule's section has it: `F`, `!F`, `F<N` or `F>=N`."""
    if ">=" in condition:
        name, bound = condition.split(">=")
        return features[name] >= int(bound)
    if "<" in condition:
        name, bound = condition.split("<")
        return features[name] < int(bound)
    return bool(features[condition.lstrip("!")]) != condition.startswith("!")


def best_slice(store: Store, strategy: str, weight: dict[str, float], spent: int) -> tuple[float, Slice]:
    """The length at which the strategy gains most, given that it has run for `spent` before."""
    runs = [run for problem, run in store.by_strategy[strategy].items() if problem in weight]
    solved = sorted((run for run in runs if run.solved and run.work > spent), key=lambda run: run.work)
    best, gain, heaviest = (0.0, Slice(strategy, 0)), 0.0, 0.0
    overhead = START_UP + spent / 4
    for run in solved:
        gain, heaviest = gain + weight[run.problem], max(heaviest, weight[run.problem])
        rate = (gain - LUCK_PENALTY * heaviest) / (overhead + run.work)
        if rate > best[0]:
            best = (rate, Slice(strategy, math.ceil(WORK_MARGIN * run.work + START_UP)))
    return best


def cover(store: Store, problems: set[str], strategies: list[str], total: int) -> list[Slice]:
    """A strategy that is chosen again runs again from the start, so a short run of it stays only
    if it costs little beside the long one."""
    slices: list[Slice] = []
    weight = dict.fromkeys(problems, 1.0)
    while strategies and sum(chosen.work for chosen in slices) < total:
        spent = {chosen.strategy: chosen.work for chosen in slices}
        options = (best_slice(store, s, weight, spent.get(s, 0)) for s in strategies)
        rate, chosen = max(options, key=lambda option: option[0])
        if rate == 0:
            break
        earlier = next((s for s in reversed(slices) if s.strategy == chosen.strategy), None)
        for problem in solved_by(store, [chosen], problems) - solved_by(store, [earlier] if earlier else [], problems):
            weight[problem] *= SOLVED_WEIGHT
        if earlier and 4 * earlier.work > chosen.work:
            earlier.work = chosen.work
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


def solved_with_any_seed(store: Store, strategy: str, problems: set[str]) -> set[str]:
    variants = (runs for stored, runs in store.by_strategy.items() if stored.split(" seed=")[0] == strategy)
    return {run.problem for runs in variants for run in runs.values() if run.solved and run.problem in problems}


def champions(store: Store, slices: list[Slice], problems: set[str], count: int) -> list[str]:
    """The strategies that solved most in their longer runs, and so may gain most from a long one."""
    late = {
        chosen.strategy: {
            run.problem
            for run in store.by_strategy[chosen.strategy].values()
            if run.solved and run.work > LATE_WORK and run.problem in problems
        }
        for chosen in slices
    }
    picked: list[str] = []
    while len(picked) < count and any(late.values()):
        picked.append(max(late, key=lambda strategy: len(late[strategy])))
        won = late[picked[-1]]
        late = {strategy: solved - won for strategy, solved in late.items()}
    return picked
