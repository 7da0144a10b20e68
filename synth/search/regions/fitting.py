"""Fitting the weights of a score to objects that are known.

Any choice of regions that do not overlap is taken to be as likely as the exponential of its total score. The
weights make the choices that agree with the marks likely, so that a region has only to beat its own rivals.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import linalg, optimize

from primitives.catalogue.kinds import Array
from primitives.hierarchies.cuts import cut_probabilities
from primitives.hierarchies.trees import Tree, region_sums, with_descendants

MATCHED, CLOSER, MISTAKEN = 6, 12, -30  # log-odds; an object that no weights can reach is given up
GRAZED = 0.05  # a region with less of it marked may be an object or not
STEPS = 40


class Sample(NamedTuple):
    """The regions of one image."""

    parents: Array
    columns: Array  # a row for each term
    rewards: Array
    objects: int


def overlaps_with(tree: Tree, labels: Array) -> Array:
    """For each region, its intersection over union with a labelled object where that passes a half, or 0."""
    regions, inside = len(tree.parents), labels != 0
    keys = np.sort(labels[inside].astype(np.int64) * regions + tree.smallest[inside])
    objects, starts, areas = np.unique(keys // regions, return_index=True, return_counts=True)
    firsts = np.arange(regions) + 1 - with_descendants(tree, np.ones(regions)).astype(int)
    # The regions within one make a run, so one that has over half of an object has its middle pixel.
    tried, found = keys[starts + areas // 2] % regions, np.zeros(regions)
    while len(tried):
        low, high = (keys.searchsorted(objects * regions + end) for end in (firsts[tried], tried + 1))
        np.maximum.at(found, tried, (high - low) / (tree.areas[tried] + areas - (high - low)))
        goes_on = (tree.areas[tried] < 2 * areas) & (tried < regions - 1)
        tried, objects, areas = tree.parents[tried[goes_on]], objects[goes_on], areas[goes_on]
    return found * (found > 0.5)


def rewards_of(tree: Tree, overlaps: Array, known: Array) -> Array:
    """What the marks add to the score of each region. They speak only of the `known` pixels."""
    is_marked = region_sums(tree, known) > GRAZED * tree.areas
    return np.where(overlaps > 0, MATCHED + CLOSER * (overlaps - 0.5), MISTAKEN * is_marked)


def fitted(samples: Sequence[Sample], start: Array, regularisation: float) -> Array:
    """The weights, with the base last. A price holds them near the `start`."""
    shares = np.array([(sample.objects + 3) ** -0.75 for sample in samples])
    shares /= max(shares @ [sample.objects for sample in samples], shares.sum())
    typical = np.hstack([sample.columns[:, sample.rewards > 0] for sample in samples])
    rows = np.hstack([typical, *(sample.columns[:, :: 1 + len(sample.parents) // 100] for sample in samples)])
    means, spreads = rows.mean(axis=1), rows.std(axis=1) + 1e-3
    # Whitening makes the steps of the descent well scaled.
    scaled = (rows - means[:, None]) / spreads[:, None]
    whiten = linalg.inv(linalg.cholesky(scaled @ scaled.T / rows.shape[1] + 0.02 * np.eye(len(rows))))
    steps = linalg.block_diag(whiten / spreads[:, None], 1)
    steps[-1, :-1] = -means @ steps[:-1, :-1]

    def loss(free: Array) -> tuple[float, Array]:
        weights, total, pull = start + steps @ free, 0.0, np.zeros(len(start))
        for sample, share in zip(samples, shares, strict=True):
            scores = weights[:-1].astype(np.float32) @ sample.columns + np.float64(weights[-1])
            every, expected = cut_probabilities(scores, sample.parents)
            agreeing, wanted = cut_probabilities(scores + sample.rewards, sample.parents)
            total += share * (every - agreeing)
            pull += share * np.append(sample.columns @ (expected - wanted), (expected - wanted).sum())
        moved = whiten @ free[:-1]
        price = np.append(2 * regularisation * whiten.T @ moved, 0)
        return total + regularisation * moved @ moved, steps.T @ pull + price

    found = optimize.minimize(
        loss, np.zeros(len(start)), jac=True, method="L-BFGS-B", options={"maxiter": STEPS}
    )
    return start + steps @ found.x
