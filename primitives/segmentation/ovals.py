"""Objects that each need a grey level of their own, picked from the max-tree."""

from functools import lru_cache

import numpy as np

from primitives.catalogue.declaration import Criterion, TwoForms, operator
from primitives.catalogue.kinds import Area, Array, Grey, Mask, Share
from primitives.compiling.payoff import compiled
from primitives.filters.max_tree import component_tree, node_moments, node_sums, surviving
from primitives.geodesy.labelling import looked_up

_LARGEST_REMEMBERED = 2**20  # pixels
OVAL_LEVELS = 200
OVAL_POWER = 8  # a pair that touches fills its ellipse to about 0.9, and so keeps under half of its merit


def outflow(x: Array, signs: bool = False) -> Array:
    """How far each byte is above its neighbours, in all. Summed over a piece, only the outline is left."""
    total = np.zeros(x.shape, np.int16)
    for axis in range(x.ndim):
        sums = np.moveaxis(total, axis, 0)
        steps: Array = np.diff(np.moveaxis(x, axis, 0).astype(np.int16), axis=0)
        steps = np.sign(steps) if signs else steps
        sums[1:] += steps
        sums[:-1] -= steps
    return total


def usual_step(x: Array) -> float:
    """The difference between neighbouring bytes on an edge: its mean, weighted by its square."""
    steps = (np.abs(np.diff(x.astype(np.int16), axis=axis)).ravel() for axis in range(x.ndim))
    weights = sum(np.bincount(each, minlength=256) for each in steps) * np.arange(256.0) ** 2
    return float(np.average(np.arange(256), weights=weights)) if weights.any() else 0.0


@TwoForms
def best_below(merits: Array, parents: Array, order: Array) -> Array:
    """For each node, the greatest total merit of descendants that do not overlap."""
    totals = np.zeros(len(merits))
    for node in order[:-1]:
        totals[parents[node]] += max(totals[node], merits[node])
    return totals


@best_below.fast
@compiled(nanoseconds=600)
def _best_below(merits: Array, parents: Array, order: Array) -> Array:
    from primitives.kernels.max_tree import gather_best

    return gather_best(merits, parents, order)


@TwoForms
def oval_tree(steps: Array) -> tuple[Array, ...]:
    """The max-tree, and each node's area, the mean slope of its outline, and the share of its ellipse."""
    nodes, parents, _, order = component_tree(steps)
    areas, sides, drops = (
        node_sums(nodes, parents, order, each) for each in (None, outflow(steps, True), outflow(steps))
    )
    unit_ball = 4 * np.pi if steps.ndim == 2 else 4 / 3 * np.pi * 5**1.5  # an ellipse, from its moments
    spread = np.sqrt(np.linalg.det(node_moments(nodes, parents, order)))
    filling = np.minimum(areas / (unit_ball * spread), 1)
    return nodes, parents, order, areas, drops / np.maximum(sides, 1), filling


@oval_tree.fast
def _oval_tree(steps: Array) -> tuple[Array, ...] | None:
    return _remembered_tree(steps.tobytes(), steps.shape) if steps.size <= _LARGEST_REMEMBERED else None


# A search tries several values of `steepness` on one image.
@lru_cache(maxsize=2)
def _remembered_tree(levels: bytes, shape: tuple[int, ...]) -> tuple[Array, ...]:
    return oval_tree.plain(np.frombuffer(levels, np.uint8).reshape(shape).copy())


@operator(
    "finds compact bright objects, each at the grey level that outlines it best",
    built_from=("attribute_filter",),
    criteria=(Criterion.CONTRAST, Criterion.SHAPE),
)
def ovals(x: Grey, steepness: Share, pixels: Area) -> Mask:
    """Of the 8-connected pieces of all the thresholds, those with the greatest total merit.

    A piece has merit as far as its outline is steeper than `steepness` times the image's usual edge, and
    more if it is large and fills the ellipse of its moments. It has none under `pixels` pixels, or over half
    of the image. So a faint object is found beside a bright one, and two are parted at the valley between.

    >>> ovals(np.array([[0, 9, 9, 0, 0, 0, 3, 3, 0, 0]], np.uint8), 0.2, 2).astype(int)
    array([[0, 1, 1, 0, 0, 0, 1, 1, 0, 0]])
    """
    low, span = float(x.min()), float(x.max()) - float(x.min())
    steps = np.rint((x.astype(float) - low) * (OVAL_LEVELS / (span or 1))).astype(np.uint8)
    nodes, parents, order, areas, slopes, filling = oval_tree(steps)
    merits = (slopes - steepness * usual_step(steps)) * areas**0.75 * filling**OVAL_POWER
    merits = np.where((areas >= pixels) & (areas <= x.size / 2), merits, 0).round(6)
    taken = merits > best_below(merits, parents, order).round(6)
    return looked_up(taken[surviving(taken, parents, order)], nodes)
