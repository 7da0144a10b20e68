"""Fitting a sum of curves, one for each measure, to scores from 0 to 1."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import linalg, optimize, special

from synth.judging.judge import BASE

SHARPNESS = 3.0  # of the choice that the log-odds make among the results on one image
TIE = 0.03  # merits this close are about as good


class Ranking(NamedTuple):
    """Each has a value for each row."""

    images: np.ndarray  # their numbers, in order
    merits: np.ndarray
    stakes: np.ndarray  # the weight of the order, beside that of the scores themselves


@dataclass
class Curves:
    points: dict[str, np.ndarray]
    weights: np.ndarray  # of all the points in a row, and then the base

    def rows(self, part: str) -> list[str]:
        """Each curve is written with a mean of 0."""
        rows, base, start = [], self.weights[-1], 0
        for name, values in self.points.items():
            own = self.weights[start : (start := start + len(values))]
            base += own.mean()
            points = (
                f"{value:g}:{weight:+.2f}" for value, weight in zip(values, own - own.mean(), strict=True)
            )
            rows.append("\t".join([part, name, *points]))
        return [f"{part}\t{BASE}\t0:{base:+.2f}", *rows]


def basis(measures: dict[str, np.ndarray], points: dict[str, np.ndarray]) -> np.ndarray:
    columns = [
        np.interp(measures[name], values, unit)
        for name, values in points.items()
        for unit in np.eye(len(values))
    ]
    return np.array([*columns, np.ones_like(columns[0])], np.float32).T


def fitted(
    measures: dict[str, np.ndarray],
    truth: np.ndarray,
    weights: np.ndarray,
    knots: int,
    regularisation: float,
    ranking: Ranking | None = None,
) -> Curves:
    """Logistic regression, with a price on slopes and more on bends.

    With a `ranking`, the row of most merit on each image should also come first.
    """
    levels = np.linspace(0.015, 0.985, knots)
    points = {
        name: np.unique([float(f"{v:.2g}") for v in np.quantile(values, levels).round(3)]) + 0
        for name, values in measures.items()
    }
    design, weights = basis(measures, points), weights / weights.sum()
    steps = [
        [np.diff(np.eye(len(values)), order, axis=0) for order in (0, 1, 2)] for values in points.values()
    ]
    price = regularisation * linalg.block_diag(
        *(0.05 * z.T @ z + a.T @ a + 2 * b.T @ b for z, a, b in steps), 0
    )
    if ranking is not None:
        images, merits, stakes = ranking
        starts = np.flatnonzero(np.diff(images, prepend=-1))
        sizes = np.diff(starts, append=len(images))

        def log_shares(values: np.ndarray) -> np.ndarray:
            values = values - np.repeat(np.maximum.reduceat(values, starts), sizes)
            return values - np.repeat(np.log(np.add.reduceat(np.exp(values), starts)), sizes)

        wanted = np.exp(log_shares(merits / TIE))
        # An image on which nothing works teaches little about the order.
        stake = stakes * np.repeat(
            np.add.reduceat(weights, starts) * np.maximum.reduceat(truth, starts), sizes
        )
    # Whitening makes the steps of the descent well scaled.
    whiten = linalg.inv(
        linalg.cholesky(
            0.2 * (design.T * weights.astype(np.float32)) @ design + 2 * price + 1e-5 * np.eye(len(price))
        )
    )

    def loss(free: np.ndarray) -> tuple[float, np.ndarray]:
        values = whiten @ free
        odds = (design @ values.astype(np.float32)).astype(float)
        total = weights @ (np.logaddexp(0, odds) - truth * odds) + values @ price @ values
        pull = weights * (special.expit(odds) - truth)
        if ranking is not None:
            chosen = log_shares(SHARPNESS * odds)
            total -= stake @ (wanted * chosen)
            pull += SHARPNESS * stake * (np.exp(chosen) - wanted)
        return total, whiten.T @ (pull.astype(np.float32) @ design + 2 * price @ values)

    found = optimize.minimize(
        loss, np.zeros(len(price)), jac=True, method="L-BFGS-B", options={"maxiter": 100}
    )
    return Curves(points, whiten @ found.x)
