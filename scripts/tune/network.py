"""Trains the networks that score clauses and axioms (src/learn).

For each item that a proof used, the loss is the negative logarithm of its chance of being drawn
before all the unused ones, if items are drawn in proportion to exp(score).
"""

from dataclasses import dataclass, replace
from pathlib import Path
from random import Random

import numpy as np
from numpy.typing import NDArray

from .sparse import Keys, SparseWeights

HIDDEN = 48
# A proof is found only once its worst-scored item is selected, so that one counts for more.
EMPHASIS = 0.3
BATCH = 8
RATE = 0.005
DECAY = 0.015
# This share of the proofs is shown without keys, so that the network also serves unknown theories.
DROPOUT = 0.25

Array = NDArray[np.float32]


@dataclass
class Proof:
    # The used items come first. Each row ends with a 1, for the biases.
    rows: Array
    # The logarithm of how many items each unused one stands for.
    multiplicity: Array
    importance: float
    keys: Keys | None = None


def loss_and_gradient(weights: Array, proof: Proof, bonus: Array | float = 0.0) -> tuple[float, Array, Array]:
    """The loss, and its slope by weight and by item's score. The last row of `weights` is the output layer."""
    hidden = np.maximum(proof.rows @ weights[:-1], 0)
    scores, count = hidden @ weights[-1] + bonus, len(proof.rows) - len(proof.multiplicity)
    used, unused = scores[:count], scores[count:] + proof.multiplicity
    chances = np.exp(unused - unused.max())
    log_unused = unused.max() + np.log(chances.sum())
    losses = np.logaddexp(0, log_unused - used)
    emphasis = np.exp(EMPHASIS * (losses - losses.max()))
    slopes = (1 - np.exp(-losses)) * emphasis / emphasis.sum()
    by_score = np.concatenate([-slopes, slopes.sum() * chances / chances.sum()])
    by_hidden = np.outer(by_score, weights[-1]) * (hidden > 0)
    loss = losses.max() + np.log(emphasis.mean()) / EMPHASIS
    return float(loss), np.vstack([proof.rows.T @ by_hidden, by_score @ hidden]), by_score


def mean_loss(weights: Array, sparse: SparseWeights, proofs: list[Proof]) -> float:
    total = sum(loss_and_gradient(weights, p, sparse.scores(p.keys))[0] * p.importance for p in proofs)
    return total / max(1e-9, sum(proof.importance for proof in proofs))


def standardiser(proofs: list[Proof]) -> Array:
    """A matrix that gives each feature mean 0 and a spread of about 1, which speeds up learning."""
    sample = np.concatenate([rows for proof in proofs for rows in (proof.rows[:20], proof.rows[-20:])])
    scales = 1 / (sample.std(axis=0) + 0.05)
    matrix = np.diag(scales)
    matrix[-1] = -sample.mean(axis=0) * scales
    matrix[-1, -1] = 1
    return matrix.astype(np.float32)


def train(proofs: list[Proof], sparse: SparseWeights, steps: int, seed: int, start: Array | None) -> Array:
    """Adam, with a rate that falls to zero. Weights decay towards `start`, or else towards zero."""
    matrix = standardiser(proofs)
    proofs = [replace(proof, rows=proof.rows @ matrix) for proof in proofs]
    weights = np.random.default_rng(seed).normal(0, 0.13, (len(matrix) + 1, HIDDEN)).astype(np.float32)
    anchor = np.zeros_like(weights)
    if start is not None:
        anchor = np.vstack([np.linalg.solve(matrix, start[:-1]), start[-1]])
        weights = anchor.copy()
    mean, square, random = np.zeros_like(weights), np.zeros_like(weights), Random(seed)
    drawn = random.choices(proofs, [proof.importance for proof in proofs], k=steps * BATCH)
    for step in range(steps):
        gradient, left = DECAY * (weights - anchor), 1 - step / steps
        for proof in drawn[step * BATCH : (step + 1) * BATCH]:
            keys = None if random.random() < DROPOUT else proof.keys
            _, by_weight, by_score = loss_and_gradient(weights, proof, sparse.scores(keys))
            gradient += by_weight / BATCH
            sparse.descend(keys, by_score, left)
        mean += 0.1 * (gradient - mean)
        square += max(0.005, 1 / (step + 1)) * (gradient**2 - square)
        weights -= RATE * left * mean / (np.sqrt(square) + 1e-6)
    weights[:-1] = matrix @ weights[:-1]
    return weights


def read(file: Path) -> Array:
    return np.loadtxt(file, np.float32, comments=["#", "@"])


def show(weights: Array) -> str:
    return "".join(" ".join(f"{weight:.3f}" for weight in row) + "\n" for row in weights)
