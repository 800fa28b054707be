"""Looks for strategies, and spends the runs on problems that are neither trivial nor hopeless."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from random import Random

from .runs import Run, Store
from .space import Space

# A solution with this little work makes a problem count as much easier than a slow one does.
QUICK_WORK = 15
# A problem is no longer contested when its solutions add up to this much ease, and to a third of its runs.
EASY_ENOUGH = 2.5
IMPROVEMENT_TRIES = 10
# An evaluate is judged after every so many problems.
EVALUATION_STEP = 20
# How many draws are made before the priors and the problems' weights are brought up to date.
DRAWS = 100


def ease(runs: list[Run]) -> float:
    return sum(0.4 + QUICK_WORK / (QUICK_WORK + 3 * run.work) for run in runs if run.solved)


def is_contested(runs: list[Run]) -> bool:
    return 0 < ease(runs) < max(EASY_ENOUGH, len(runs) / 3)


def sampling_weight(runs: list[Run]) -> float:
    """Falls with each solution, and for an unsolved problem with each failure."""
    return 1 / (1 + ease(runs)) ** 2 if ease(runs) else 1.5 / (3 + len(runs))


@dataclass
class Search:
    store: Store
    space: Space
    problems: list[str]
    engines: list[str]
    work: int
    random: Random

    def repeat(self, attempt: Callable[[str, str], object], minutes: float) -> None:
        """Calls `attempt` with drawn strategies and drawn problems until the time is up."""
        deadline = time.monotonic() + 60 * minutes
        with ThreadPoolExecutor(self.store.jobs) as pool:
            while time.monotonic() < deadline:
                self.space.learn([self.store.first_runs_on(problem) for problem in self.problems])
                weights = [sampling_weight(self.store.runs_on(problem)) for problem in self.problems]
                problems = self.random.choices(self.problems, weights, k=DRAWS)
                draws = [(self.space.sample(self.random.choice(self.engines), self.random), p) for p in problems]
                list(pool.map(lambda draw: time.monotonic() < deadline and attempt(*draw), draws))

    def probe(self, strategy: str, problem: str) -> Run:
        return self.store.run(strategy, problem, self.work)

    def find_strategy(self, strategy: str, problem: str) -> None:
        """A strategy that solves a hard problem is improved on it, and run on the contested ones."""
        is_hard = len(self.store.solutions(problem)) <= 1
        if is_hard and (run := self.probe(strategy, problem)).solved:
            self.evaluate(self.improve(run))

    def evaluate(self, strategy: str) -> None:
        """Runs it on the contested problems, for as long as it does better than the average run."""
        contested = [p for p in self.problems if is_contested(self.store.runs_on(p))]
        self.random.shuffle(contested)
        solved, expected = 0, 0.0
        for count, problem in enumerate(contested, 1):
            earlier = self.store.runs_on(problem)
            expected += sum(run.solved for run in earlier) / len(earlier)
            solved += self.probe(strategy, problem).solved
            if count == len(contested) or (count % EVALUATION_STEP == 0 and solved < expected):
                print(f"{solved:5} of {count}  {strategy}", flush=True)
                return

    def improve(self, best: Run) -> str:
        """Changes one option at a time, and keeps each change that solves the problem sooner."""
        for _ in range(IMPROVEMENT_TRIES):
            neighbour = self.space.neighbour(best.strategy, self.random)
            run = self.store.trial(neighbour, best.problem, int(best.work) + 1)
            if run.solved and run.work < best.work:
                best = run
        return best.strategy
