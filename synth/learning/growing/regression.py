"""Weighing a few grey images into one, by a logistic regression on marked pixels."""

from collections.abc import Sequence

import numpy as np
from scipy.special import expit

from primitives.catalogue.kinds import Array
from synth.search import moves
from synth.search.candidate import Candidate

REGULARISATION = 1e-3


def regression(rows: Array, wanted: Array, weights: Array, steps: int = 9) -> tuple[Array, float]:
    """The slope of each row, and the log-loss that is left."""
    slopes, ridge = np.zeros(len(rows)), REGULARISATION * np.eye(len(rows))
    for _ in range(steps):
        probabilities = expit(slopes @ rows)
        curvature = (rows * (weights * (probabilities * (1 - probabilities) + 1e-4))) @ rows.T
        pull = rows @ (weights * (wanted - probabilities)) - ridge @ slopes
        slopes += np.linalg.solve(curvature + ridge, pull)
    odds = slopes @ rows
    return slopes, float(weights @ (np.logaddexp(0, odds) - wanted * odds))


def summed(terms: Sequence[Candidate], factors: Array, name: str = "mixed") -> Candidate:
    """Their weighted sum, divided by the first factor."""
    others = [factor / factors[0] for factor in factors[1:]]
    signs = "".join("+-"[bool(factor < 0)] for factor in others)
    return moves.weighted_sum(signs, name)(*terms, *(float(f"{abs(factor):.2g}") for factor in others))
