"""The propagation function: how far a pixel is, inside its object, from the farthest (Schmitt, ch. 6).

Paths take the steps of a king and, in the plane, of a knight, so lengths are within 3.1% of Euclidean
ones at any angle. A label in several pieces counts as several objects.
"""

from itertools import product

import numpy as np
import scipy
import skimage

from primitives.catalogue.declaration import Criterion, Law, TwoForms, operator
from primitives.catalogue.kinds import Array, Distances, Lengths, Mask, Region
from primitives.compiling.payoff import compiled
from primitives.geodesy.distances import distance
from primitives.geodesy.labelling import label, numbered
from primitives.geodesy.reconstruction import reconstruct
from primitives.objects.attributes import deepest, first_of_greatest, greatest_by_object
from primitives.skeletons.branches import among, forward_offsets
from primitives.skeletons.homotopic import parted

PIXEL_COST = 12  # steps cost whole numbers, so that equal paths tie exactly
TIPS_FOR_LENGTH = 3
TIPS_FOR_FUNCTION = 12


def framed_pieces(x: Array) -> Array:
    """A number for each connected piece of each object, with a margin that no step can cross."""
    pieces = label(x) if x.dtype == bool else skimage.measure.label(x).astype(np.int32)
    return np.ascontiguousarray(np.pad(pieces, 2))


def path_moves(pieces: Array) -> Array:
    """A row for each move in the flattened image: its step, its cost, and two pixels to pass by.

    One of those two must be in the object, so that a knight does not leap over a gap.
    """
    strides = np.array(pieces.strides) // pieces.itemsize
    offsets = [offset for offset in product((-1, 0, 1), repeat=pieces.ndim) if any(offset)]
    if pieces.ndim == 2:
        offsets += [offset for offset in product((-2, -1, 1, 2), repeat=2) if sum(offset) % 2]
    moves = np.array(offsets)
    halves = np.trunc(moves / 2).astype(int)
    costs = np.rint(PIXEL_COST * np.linalg.norm(moves, axis=1)).astype(int)
    return np.column_stack([moves @ strides, costs, halves @ strides, (moves - halves) @ strides])


def path_graph(pieces: Array) -> "scipy.sparse.csr_array":
    """The costs of the moves between the pixels of the objects, which are numbered row by row."""
    flat, places = pieces.ravel(), np.flatnonzero(pieces)
    links = []
    for step, cost, near, far in path_moves(pieces):
        ends, left, right = (flat[places + move] == flat[places] for move in (step, near, far))
        starts = np.flatnonzero(ends & (left | right))
        links.append([np.full(len(starts), cost), starts, np.searchsorted(places, places[starts] + step)])
    costs, starts, ends = np.concatenate(links, axis=1).astype(np.int32)  # scipy before 1.17 takes no wider
    return scipy.sparse.csr_array((costs.astype(float), (starts, ends)), shape=(len(places), len(places)))


@TwoForms
def costs_from_tips(pieces: Array, tips: int) -> Array:
    """A row for each of some outlying pixels of every piece: the cost from it to each pixel, row by row.

    The first tip is the farthest from the piece's first pixel. Each next one has the greatest sum of the
    costs from the nearest and from the farthest of the tips before it.
    """
    owners, graph = pieces[pieces != 0] - 1, path_graph(pieces)
    costs = np.zeros((tips + 1, len(owners)), np.int32)
    remoteness = costs[0]
    for tip in range(tips + 1 if len(owners) else 0):
        sources = first_of_greatest(remoteness, owners)
        costs[tip] = scipy.sparse.csgraph.dijkstra(graph, indices=sources, min_only=True)
        found = costs[min(tip, 1) : tip + 1]
        remoteness = found.min(axis=0) + found.max(axis=0)
    return costs[1:]


@costs_from_tips.fast
@compiled(nanoseconds=2000, steps=lambda pieces, tips: np.count_nonzero(pieces) * tips)
def _costs_from_tips(pieces: Array, tips: int) -> Array | None:
    places = np.flatnonzero(pieces != 0)
    if not len(places):
        return None
    from primitives.kernels import propagation as kernels

    owners = pieces.ravel()[places]
    order, ends = np.argsort(owners, kind="stable"), np.cumsum(np.bincount(owners))
    return kernels.costs_from_tips(pieces.ravel(), places, order, ends, path_moves(pieces), tips)


@operator(
    "how far each pixel is from the farthest end of its object",
    built_from=("distance", "reconstruct"),
    criteria=(Criterion.SIZE, Criterion.SHAPE),
)
def propagation(x: Region) -> Distances:
    """The length of the shortest path, inside the object, to the pixel for which that is longest.

    That pixel is sought among twelve outlying ones. The result is exact on a tree of thin lines, within a
    few percent on other objects without holes, and never too great.

    >>> propagation(np.array([[1, 1, 1, 1, 1, 0]], bool))
    array([[4., 3., 2., 3., 4., 0.]], dtype=float32)
    """
    result = np.zeros(x.shape, np.float32)
    result[x != 0] = costs_from_tips(framed_pieces(x), TIPS_FOR_FUNCTION).max(axis=0) / PIXEL_COST
    return result


@operator(
    "the length of each object along its bends",
    built_from=("propagation",),
    criteria=(Criterion.SIZE, Criterion.SHAPE),
)
def geodesic_length(x: Region) -> Lengths:
    """The longest of the shortest paths inside the object, from outer edge to outer edge.

    >>> geodesic_length(np.ones((1, 40), bool))
    array([40.])
    """
    costs = costs_from_tips(framed_pieces(x), TIPS_FOR_LENGTH).max(axis=0)
    return greatest_by_object(costs, numbered(x)[x != 0] - 1) / PIXEL_COST + 1


@operator(
    "keeps the longest way through each piece",
    built_from=("propagation",),
    criteria=(Criterion.SIZE, Criterion.TOPOLOGY),
    laws=(Law.ANTI_EXTENSIVE,),
)
def longest_path(x: Mask) -> Mask:
    """The path that `geodesic_length` measures: of a skeleton, its trunk. It goes half way round a ring."""
    pieces = framed_pieces(x)
    places, owners = np.flatnonzero(pieces), pieces[pieces != 0] - 1
    costs = costs_from_tips(pieces, TIPS_FOR_LENGTH)
    ends = first_of_greatest(costs.max(axis=0), owners)
    left = np.full(pieces.size, np.inf)
    left[places] = costs[costs[:, ends].argmax(axis=0)[owners], np.arange(len(owners))]
    steps, step_costs = path_moves(pieces)[: 3**x.ndim - 1, :2].T
    path, here = np.zeros(pieces.size, bool), places[ends]
    while here.size:
        path[here] = True
        here = here[left[here] > 0]
        around = left[here[:, None] + steps]
        here = here + steps[np.where(around < left[here, None], around + step_costs, np.inf).argmin(axis=1)]
    return among(x, path[places])


@operator(
    "finds the ends of each object, thick or thin",
    built_from=("propagation", "reconstruct"),
    criteria=(Criterion.SHAPE, Criterion.TOPOLOGY),
)
def extremities(x: Region) -> Mask:
    """The caps of the propagation function that stand out by a quarter of the object's width.

    That makes one piece of each end, even of a square one. A disk has a single cap, which is its rim.
    """
    objects = parted(x)
    heights = np.rint(np.maximum(deepest(objects)[0] / 2, 1) * PIXEL_COST)
    floor = heights.max(initial=0) + 2
    relief = np.where(objects, np.rint(propagation(objects) * PIXEL_COST) + floor, 0)
    domes = reconstruct(relief - np.append(0, heights)[label(objects)], under=relief)
    return objects & (domes > reconstruct(domes - 1, under=domes))


@operator(
    "marks the middle of each object, inside it however it bends",
    built_from=("propagation",),
    criteria=(Criterion.SHAPE, Criterion.POSITION),
)
def centres(x: Region) -> Mask:
    """The geodesic centre: one pixel, where the propagation function is least.

    The function is nearly level across a ribbon. So of the pixels less than one above its minimum the
    deepest is taken, and of several such the middle one.

    >>> centres(np.ones((1, 5), bool)).astype(int)
    array([[0, 0, 1, 0, 0]])
    """
    pieces = framed_pieces(x)
    owners, reach = pieces[pieces != 0] - 1, costs_from_tips(pieces, TIPS_FOR_FUNCTION).max(axis=0)
    low = reach < PIXEL_COST - greatest_by_object(-reach, owners)[owners]
    depth = np.where(low, distance(np.pad(parted(x), 2))[pieces != 0], -1)
    lowest = np.flatnonzero(depth == greatest_by_object(depth, owners)[owners])
    ties = np.bincount(owners[lowest])
    middles = lowest[np.argsort(owners[lowest], kind="stable")][np.cumsum(ties) - 1 - ties // 2]
    return among(x != 0, np.bincount(middles, minlength=len(owners)) > 0)


@operator(
    "cuts each object across its middle",
    built_from=("propagation", "closing"),
    criteria=(Criterion.SHAPE, Criterion.DIRECTION),
)
def antiskeleton(x: Region) -> Mask:
    """The valleys of the propagation function, where the farthest pixel leaps from one end to another.

    A leap counts if it is over three quarters of the way to those ends, so that the two corners of one end
    make no valley. Taking the antiskeleton from a ribbon leaves two halves.
    """
    pieces = framed_pieces(x)
    flat, places = pieces.ravel(), np.flatnonzero(pieces)
    owners, costs = flat[places] - 1, costs_from_tips(pieces, TIPS_FOR_FUNCTION)
    tips = np.array([first_of_greatest(-row, owners) for row in costs])
    farthest, reach = costs.argmax(axis=0), costs.max(axis=0)
    valleys = np.zeros(len(places), bool)
    for offset in forward_offsets(x.ndim):
        step = np.dot(pieces.strides, offset) // pieces.itemsize
        here = np.flatnonzero(flat[places + step] == flat[places])
        there = np.searchsorted(places, places[here] + step)
        leaps = costs[farthest[here], tips[farthest[there], owners[here]]] > 0.75 * reach[here]
        valleys[np.where(farthest[here] < farthest[there], here, there)[leaps]] = True
    return among(x != 0, valleys)
