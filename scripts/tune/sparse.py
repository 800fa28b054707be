"""A linear model over the hashed features of clauses or axioms (src/learn/sparse.rs)."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

RATE = 0.06
# The penalty on the square of a weight, beside the sum of the problems' losses.
PENALTY = 0.2
# A key has a weight only if this many problems have it.
MIN_PROBLEMS = 3
# Weights are printed as multiples of this, and those that round to 0 or 1 of it are left out.
PRECISION = 0.04
KEYS_PER_LINE = 12

Array = NDArray[np.float32]


@dataclass
class Keys:
    """The keys of the clauses of one proof."""

    distinct: NDArray[np.uint32]
    # Each clause's keys in turn, as indexes into `distinct`, and how many each clause has.
    indexes: NDArray[np.int32]
    counts: NDArray[np.intp]
    # Where each of `distinct` is in the model; filled in when it is first needed.
    slots: NDArray[np.intp] | None = field(default=None, compare=False)

    @staticmethod
    def of(keys: NDArray[np.uint32], counts: NDArray[np.intp]) -> "Keys":
        distinct, indexes = np.unique(keys, return_inverse=True)
        return Keys(distinct, indexes.astype(np.int32), counts)


class SparseWeights:
    """Trained by AdaGrad. The last slot stands for all unknown keys, and stays 0."""

    def __init__(self, problems: list[tuple[float, list[Keys]]]) -> None:
        """Each problem has its importance, and the keys of its proofs."""
        problems = [(importance, proofs) for importance, proofs in problems if proofs]
        sets = [np.unique(np.concatenate([keys.distinct for keys in proofs])) for _, proofs in problems]
        known, places = np.unique(np.concatenate([np.zeros(0, np.uint32), *sets]), return_inverse=True)
        importances = np.repeat([importance for importance, _ in problems], [len(keys) for keys in sets])
        is_common = np.bincount(places) >= MIN_PROBLEMS
        self.known = known[is_common]
        # A key's penalty is shared out among the steps that meet it.
        self.penalties = np.append(PENALTY / np.bincount(places, importances)[is_common], 0)
        self.weights = np.zeros(len(self.known) + 1, np.float32)
        self.squares = np.full(len(self.weights), 0.01, np.float32)

    def slots(self, keys: Keys) -> NDArray[np.intp]:
        if keys.slots is None:
            places = np.searchsorted(self.known, keys.distinct)
            is_known = self.known[np.minimum(places, len(self.known) - 1)] == keys.distinct
            keys.slots = np.where(is_known, places, len(self.known))
        return keys.slots

    def scores(self, keys: Keys | None) -> Array | float:
        if keys is None or not len(self.known):
            return 0.0
        return np.add.reduceat(self.weights[self.slots(keys)].take(keys.indexes), keys.counts.cumsum() - keys.counts)

    def descend(self, keys: Keys | None, by_score: Array, share: float) -> None:
        """One step, at this share of the rate."""
        if keys is not None and len(self.known):
            slots = self.slots(keys)
            gradient = np.bincount(keys.indexes, by_score.repeat(keys.counts))
            gradient += self.penalties[slots] * self.weights[slots]
            self.squares[slots] += gradient**2
            self.weights[slots] -= share * RATE * gradient / np.sqrt(self.squares[slots])
            self.weights[-1] = 0

    def round(self) -> None:
        levels = np.round(self.weights / PRECISION)
        self.weights = np.where(abs(levels) > 1, levels * PRECISION, 0).astype(np.float32)

    def show(self) -> str:
        lines = []
        for weight in np.unique(self.weights[self.weights != 0]):
            keys = [f"{key:x}" for key in self.known[self.weights[:-1] == weight]]
            starts = range(0, len(keys), KEYS_PER_LINE)
            lines += [f"@ {weight:.2f} {' '.join(keys[at : at + KEYS_PER_LINE])}\n" for at in starts]
        return "".join(lines)
