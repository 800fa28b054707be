"""Trains the networks that score clauses and axioms (src/learn/network.rs).

For each item that a proof used, the loss is the negative logarithm of its chance of being drawn
before all the unused ones, if items are drawn in proportion to exp(score).
"""

from dataclasses import dataclass, replace
from pathlib import Path
from random import Random

import numpy as np
from numpy.typing import NDArray

HIDDEN = 48
# A proof is found only once its worst-scored item is selected, so that one counts for more.
EMPHASIS = 0.3
BATCH = 8
RATE = 0.005
DECAY = 5e-3

Array = NDArray[np.float32]


@dataclass
class Proof:
    """Each row ends with a 1, for the biases."""

    used: Array
    unused: Array
    # The logarithm of how many items each unused one stands for.
    multiplicity: Array
    importance: float


def loss_and_gradient(weights: Array, proof: Proof) -> tuple[float, Array]:
    """The last row of `weights` is the output layer."""
    inputs = np.concatenate([proof.used, proof.unused])
    hidden = np.maximum(inputs @ weights[:-1], 0)
    used, unused = np.split(hidden @ weights[-1], [len(proof.used)])
    unused += proof.multiplicity
    chances = np.exp(unused - unused.max())
    log_unused = unused.max() + np.log(chances.sum())
    losses = np.logaddexp(0, log_unused - used)
    emphasis = np.exp(EMPHASIS * losses)
    slopes = (1 - np.exp(-losses)) * emphasis / emphasis.sum()
    by_score = np.concatenate([-slopes, slopes.sum() * chances / chances.sum()])
    by_hidden = np.outer(by_score, weights[-1]) * (hidden > 0)
    return float(np.log(emphasis.mean()) / EMPHASIS), np.vstack([inputs.T @ by_hidden, by_score @ hidden])


def mean_loss(weights: Array, proofs: list[Proof]) -> float:
    total = sum(loss_and_gradient(weights, proof)[0] * proof.importance for proof in proofs)
    return total / max(1e-9, sum(proof.importance for proof in proofs))


def standardiser(proofs: list[Proof]) -> Array:
    """A matrix that gives each feature mean 0 and a spread of about 1, which speeds up learning."""
    sample = np.concatenate([rows[:20] for proof in proofs for rows in (proof.used, proof.unused)])
    scales = 1 / (sample.std(axis=0) + 0.05)
    matrix = np.diag(scales)
    matrix[-1] = -sample.mean(axis=0) * scales
    matrix[-1, -1] = 1
    return matrix.astype(np.float32)


def train(proofs: list[Proof], steps: int, seed: int, start: Array | None) -> Array:
    """Adam, with a rate that falls to zero. Weights decay towards `start`, or else towards zero."""
    matrix = standardiser(proofs)
    proofs = [replace(p, used=p.used @ matrix, unused=p.unused @ matrix) for p in proofs]
    weights = np.random.default_rng(seed).normal(0, 0.13, (len(matrix) + 1, HIDDEN)).astype(np.float32)
    anchor = np.zeros_like(weights)
    if start is not None:
        anchor = np.vstack([np.linalg.solve(matrix, start[:-1]), start[-1]])
        weights = anchor.copy()
    mean, square = np.zeros_like(weights), np.zeros_like(weights)
    drawn = Random(seed).choices(proofs, [proof.importance for proof in proofs], k=steps * BATCH)
    for step in range(steps):
        batch = drawn[step * BATCH : (step + 1) * BATCH]
        gradient = np.mean([loss_and_gradient(weights, proof)[1] for proof in batch], axis=0)
        gradient += DECAY * (weights - anchor)
        mean += 0.1 * (gradient - mean)
        square += max(0.005, 1 / (step + 1)) * (gradient**2 - square)
        weights -= RATE * (1 - step / steps) * mean / (np.sqrt(square) + 1e-6)
    weights[:-1] = matrix @ weights[:-1]
    return weights


def read(file: Path) -> Array:
    return np.loadtxt(file, np.float32)


def show(weights: Array) -> str:
    return "".join(" ".join(f"{weight:.3f}" for weight in row) + "\n" for row in weights)
