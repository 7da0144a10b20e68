"""Choosing among the regions of a hierarchy by a score: the optimal cut."""

import numpy as np

from primitives.catalogue.declaration import Criterion, operator
from primitives.catalogue.kinds import Array, Labels, Level, Measures
from primitives.compiling.payoff import compiled_as_it_is
from primitives.filters.max_tree import surviving
from primitives.geodesy.labelling import looked_up
from primitives.hierarchies.trees import Hierarchy, Tree

MOST_DOUBLINGS = 8


@compiled_as_it_is
def optimal_cut(scores: Array, parents: Array, order: Array) -> Array:
    """Which nodes give the greatest total score, of those that do not overlap. The root is never one."""
    below, taken = np.zeros(len(scores)), np.zeros(len(scores), np.bool_)
    for node in order[:-1]:
        taken[node] = scores[node] > below[node]
        below[parents[node]] += scores[node] if taken[node] else below[node]
    covered = np.zeros(len(scores), np.bool_)
    for node in order[-2::-1]:
        covered[node] = taken[node] or covered[parents[node]]
        taken[node] = taken[node] and not covered[parents[node]]
    return taken


@compiled_as_it_is
def cut_probabilities(scores: Array, parents: Array) -> tuple[float, Array]:
    """If a choice of regions is as likely as the exponential of its total: the log of their sum, and the
    probability that each region is chosen."""
    below, chosen = np.zeros(len(scores)), np.zeros(len(scores))
    for node in range(len(scores) - 1):
        lead = scores[node] - below[node]
        odds = np.exp(-abs(lead)) if lead > -20 else 0.0
        chosen[node] = (1 if lead > 0 else odds) / (1 + odds)
        below[parents[node]] += max(scores[node], below[node]) + (np.log1p(odds) if odds else 0)
    free = np.ones(len(scores))
    for node in range(len(scores) - 2, -1, -1):
        free[node] = free[parents[node]] * (1 - chosen[node])
        chosen[node] *= free[parents[node]]
    return below[-1], chosen


def best_of(x: Tree, score: Array) -> Array:
    """The numbers of the regions that `best_regions` keeps."""
    return np.flatnonzero(optimal_cut(score, x.parents, np.arange(len(score))))


@operator(
    "keeps the regions that score best, of those that do not overlap",
    built_from=("watershed_tree", "keep"),
    criteria=(Criterion.SIZE, Criterion.SHAPE, Criterion.CONTRAST),
)
def best_regions(x: Hierarchy, score: Measures) -> Labels:
    """The regions with the greatest total score, numbered from the top down. Each scores above 0.

    So a region stays whole if it scores more than its parts do together. The whole image is never kept.

    >>> from primitives.hierarchies.building import max_tree
    >>> pieces = max_tree(np.array([[0, 9, 4, 7, 0]], np.uint8))
    >>> best_regions(pieces, np.array([2.0, 2, 3, 9])), best_regions(pieces, np.array([2.0, 2, 5, 9]))
    (array([[0, 1, 0, 2, 0]], dtype=int32), array([[0, 1, 1, 1, 0]], dtype=int32))
    """
    best, regions, pixels = best_of(x, score), np.arange(len(score)), x.smallest.size
    owners = surviving(np.isin(regions, best), x.parents, regions)
    own_firsts, firsts = np.full((2, len(score)), pixels)
    np.minimum.at(own_firsts, x.smallest.ravel(), np.arange(pixels))
    np.minimum.at(firsts, owners, own_firsts)
    labels = np.zeros(len(score), np.int32)
    labels[best[np.argsort(firsts[best])]] = np.arange(1, len(best) + 1)
    return looked_up(labels[owners], x.smallest)


def doublings(high: Array | float, low: Array | float) -> Array:
    """How often the low value must be doubled to reach the high one, within bounds."""
    return np.log2(np.clip(high / np.maximum(low, 1e-30), 1, 2**MOST_DOUBLINGS))


@operator("how far each value lies under a limit")
def shortfall(values: Measures, limit: Level) -> Measures:
    """In halvings, up to 8: 0 at the limit or over it, 1 at half of it, and 2 at a quarter.

    >>> shortfall(np.array([0.0, 25, 100, 400]), 100)
    array([8., 2., 0., 0.])
    """
    return doublings(limit, values)


@operator("how far each value lies over a limit")
def excess(values: Measures, limit: Level) -> Measures:
    """In doublings, up to 8: 0 at the limit or under it, 1 at twice the limit, and 2 at four times.

    >>> excess(np.array([0.0, 25, 100, 400]), 100)
    array([0., 0., 0., 2.])
    """
    return doublings(values, limit)
