"""Trains the order of a schedule's slices, and keeps its strategies, its work and its comments."""

import json
import math
from dataclasses import dataclass, field
from pathlib import Path

from .cover import LUCK_PENALTY, SOLVED_WEIGHT, START_UP, holds
from .runs import Run, Store

FIXED, LATE = "# Not trained", "# The late part"
# After this many solutions a problem has too little weight to be worth more runs.
ENOUGH_SOLUTIONS = 2
# The order as written counts as evidence: that each doubling of the work solves so many problems.
PRIOR = 4.0


@dataclass
class Line:
    text: str
    work: int
    strategy: str


@dataclass
class Part:
    """Slices with no other line between them, after the lines that come before the first."""

    section: str
    preamble: list[str] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)

    def is_marked(self, comment: str) -> bool:
        return any(text.startswith(comment) for text in self.preamble)


def read_parts(file: Path) -> list[Part]:
    parts = [Part("")]
    for text in file.read_text(encoding="utf-8-sig").splitlines():
        code = text.partition("#")[0].strip()
        work, *words = code.lstrip("*").split() or [""]
        if work.isdigit():
            parts[-1].lines.append(Line(text, int(work), " ".join(words)))
            continue
        if parts[-1].lines:
            parts.append(Part(parts[-1].section))
        parts[-1].preamble.append(text)
        if code.startswith("["):
            parts[-1].section = code.strip("[]")
    return parts


def show(parts: list[Part]) -> str:
    return "".join(f"{text}\n" for part in parts for text in [*part.preamble, *(line.text for line in part.lines)])


def parts_for(store: Store, parts: list[Part], problem: str) -> list[Part]:
    """Those of the problem's section that are trained."""
    features = json.loads(store.ask("features", problem))
    section = next(part.section for part in parts if all(holds(c, features) for c in part.section.split()))
    return [part for part in parts if part.section == section and not part.is_marked(FIXED)]


def rehearse(store: Store, parts: list[Part], problem: str, late: bool) -> bool:
    """Runs the early slices, and the late ones if asked to and those fail. Returns whether any solves the problem."""
    winners: set[str] = set()
    for part in parts_for(store, parts, problem):
        if part.is_marked(LATE) and (winners or not late):
            break
        for line in part.lines:
            longest = max(it.work for it in part.lines if it.strategy == line.strategy)
            if len(winners) < ENOUGH_SOLUTIONS and store.run(line.strategy, problem, longest).solved:
                winners.add(line.strategy)
    return bool(winners)


def reorder(store: Store, parts: list[Part], problems: list[str]) -> None:
    own = dict(zip(problems, store.in_parallel(lambda problem: parts_for(store, parts, problem), problems), strict=True))
    for section in dict.fromkeys(part.section for part in parts):
        weight = {problem: 1.0 for problem in problems if own[problem] and own[problem][0].section == section}
        spent = 0.0
        for part in (part for part in parts if part.section == section):
            prior = {}
            for line in part.lines:
                spent += START_UP + line.work
                prior[line.text] = PRIOR / math.log(2) / spent
            if not part.is_marked(FIXED):
                part.lines = by_rate(store, part.lines, weight, prior)


def by_rate(store: Store, lines: list[Line], weight: dict[str, float], prior: dict[str, float]) -> list[Line]:
    """Repeatedly takes the slice that gains most for its time. One that would only repeat a search is dropped."""
    ordered: list[Line] = []
    counted: set[Run] = set()

    def runs_of(line: Line) -> list[Run]:
        return [run for problem in weight if (run := store.by_strategy[line.strategy].get(problem))]

    def wins(line: Line) -> list[Run]:
        return [run for run in runs_of(line) if run.solved and run.work <= line.work and run not in counted]

    def rate(line: Line) -> float:
        gains = [weight[run.problem] for run in wins(line)]
        costs = [(min(run.work, line.work), weight[run.problem]) for run in runs_of(line)] or [(line.work, 1)]
        cost = START_UP + sum(work * share for work, share in costs) / sum(share for _, share in costs)
        return (sum(gains) - LUCK_PENALTY * max(gains, default=0)) / cost + prior[line.text]

    while lines:
        best = max(lines, key=rate)
        ordered.append(best)
        for run in wins(best):
            weight[run.problem] *= SOLVED_WEIGHT
            counted.add(run)
        lines = [line for line in lines if line.strategy != best.strategy or line.work > best.work]
    return ordered
