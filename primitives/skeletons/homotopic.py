"""Homotopic skeletons. What lies outside the image is background.

The code of a pixel has a bit for each of its eight neighbours, anticlockwise from the one on its right.
"""

from functools import cache

import numpy as np
import scipy
import skimage
from scipy import ndimage as ndi

from primitives.catalogue.declaration import Criterion, Law, TwoForms, operator
from primitives.catalogue.kinds import Array, Mask, Region
from primitives.compiling.payoff import compiled
from primitives.elementary.elements import disk
from primitives.elementary.hit_or_miss import golay
from primitives.geodesy.distances import distance
from primitives.geodesy.labelling import label
from primitives.geodesy.reconstruction import fill_holes
from primitives.objects.attributes import require_plane

RIDGE_REACH = 4
STEEPEST_RIDGE = 0.33  # the slope into a corner of 39 degrees; into a right angle it is 0.71


def parted(x: Array) -> Array:
    """The objects as a mask. Where two labels touch, the lesser one gives up its pixels."""
    if x.dtype == bool:
        return x
    return (x != 0) & (x == ndi.maximum_filter(x, size=3))


def ring_steps(columns: int) -> Array:
    """From a pixel of a flattened image to its eight neighbours, in the order of the bits of a code."""
    return np.array([1, 1 - columns, -columns, -1 - columns, -1, columns - 1, columns, columns + 1])


def ring_codes(x: Array, places: Array) -> Array:
    """The codes of some pixels, none of them on the frame."""
    return np.packbits(x.ravel()[places[:, None] + ring_steps(x.shape[1])], axis=1, bitorder="little")[:, 0]


@cache
def crossing_numbers() -> Array:
    """For each code, how many pieces meet at the pixel. If one, the pixel can go and the topology stays."""
    empty = (np.arange(256)[:, None] >> np.arange(8)) & 1 == 0
    return (empty & ~(np.roll(empty, -1, axis=1) & np.roll(empty, -2, axis=1)))[:, ::2].sum(axis=1)


@cache
def peeling_tables(keep_ends: bool) -> Array:
    """Which codes may go at once from the top, the bottom, the right and the left of the objects."""
    codes = np.arange(256)
    simple = (crossing_numbers() == 1) & (np.bitwise_count(codes) > keep_ends)
    return np.array([simple & (codes >> side & 1 == 0) for side in (2, 6, 0, 4)])


@TwoForms
def peeled(x: Array, places: Array, turns: Array, tables: Array) -> Array:
    """The mask without as many of the given pixels as the tables let go, those of the early turns first."""
    x, waiting = x.copy(), places[:0]
    for batch in np.split(places[np.argsort(turns)], np.cumsum(np.bincount(turns))[:-1]):
        waiting, before = np.concatenate([waiting, batch]), 0
        while batch.size and len(waiting) != before:
            before = len(waiting)
            for table in tables:
                gone = table[ring_codes(x, waiting)]
                x.flat[waiting[gone]] = False
                waiting = waiting[~gone]
    return x


@peeled.fast
@compiled(nanoseconds=3000, steps=lambda x, places, *_: len(places))
def _peeled(x: Array, places: Array, turns: Array, tables: Array) -> Array | None:
    if not len(places) or x.size > 2**31:
        return None
    result = x.copy()
    _peel(result, places, turns, tables)
    return result


def _peel(x: Array, places: Array, turns: Array, tables: Array) -> None:
    from primitives.kernels.thinning import by_turn, peel

    order = by_turn(places.astype(np.uint32, copy=False), turns.astype(np.uint16, copy=False))
    peel(x.ravel().view(np.uint8), ring_steps(x.shape[1]), *order, tables.view(np.uint8))


def peeled_evenly(x: Array, tables: Array) -> Array:
    """The mask without all the pixels that the tables let go."""
    framed = np.pad(x, 1)
    places = np.flatnonzero(framed)
    return peeled(framed, places, np.zeros_like(places), tables)[1:-1, 1:-1]


def thinned(x: Array) -> Array:
    """The mask without every pixel that is neither the end of a line nor needed by the topology."""
    return peeled_evenly(x, peeling_tables(True))


def ridge_probes(columns: int) -> tuple[Array, Array]:
    """The pixels within reach, nearest first: the steps along the way to each, and the rise allowed there."""
    offsets = np.argwhere(disk(RIDGE_REACH)) - RIDGE_REACH
    lengths = np.hypot(*offsets.T)
    order = np.argsort(lengths, kind="stable")[1:]
    ways = np.rint(offsets[order, None] * np.arange(1, RIDGE_REACH + 1)[:, None] / RIDGE_REACH).astype(int)
    return ways @ [columns, 1], (STEEPEST_RIDGE * lengths[order]).astype(np.float32)


def gentle_ridges(depth: Array) -> Array:
    """The pixels from which the distance function rises steeply in no direction, unless across a gap."""
    levels, places = depth.ravel(), np.flatnonzero(depth)
    for way, rise in zip(*ridge_probes(depth.shape[1]), strict=True):
        steep = levels[places + way[-1]] - levels[places] > rise
        steep[steep] = levels[places[steep, None] + way].all(axis=1)
        places = places[~steep]
    ridges = np.zeros(depth.shape, bool)
    ridges.flat[places] = True
    return ridges


def thinned_volume(x: Array) -> Array:
    """Lee's thinning. It can wear a piece away altogether, and such a piece keeps its deepest voxel."""
    curves, labels = skimage.morphology.skeletonize(x), label(x)
    lost = np.setdiff1d(labels[x], labels[curves])
    if lost.size:
        curves[tuple(np.transpose(ndi.maximum_position(distance(x), labels, lost)))] = True
    return curves


@operator(
    "thins each object to the lines along its middle",
    built_from=("thinning", "distance"),
    criteria=(Criterion.SHAPE, Criterion.TOPOLOGY),
)
def skeleton(x: Region) -> Mask:
    """Lines one pixel thick and 8-connected, with the same pieces and holes as the objects.

    Pixels go in the order of their depth, except on the gentle ridges of the distance function. So blunt
    corners and rough edges grow no branch, at any size or angle. Labels that touch are parted first.
    A volume is thinned by Lee's method.

    >>> skeleton(np.ones((3, 7), bool)).astype(int)
    array([[0, 0, 0, 0, 0, 0, 0],
           [0, 1, 1, 1, 1, 1, 0],
           [0, 0, 0, 0, 0, 0, 0]])
    """
    if x.ndim == 3:
        return thinned_volume(parted(x))
    framed = np.pad(parted(x), RIDGE_REACH)
    depth = distance(framed)
    places = np.flatnonzero(framed & ~gentle_ridges(depth))
    core = peeled(framed, places, (2 * depth.ravel()[places]).astype(int), peeling_tables(False))
    return thinned(core[RIDGE_REACH:-RIDGE_REACH, RIDGE_REACH:-RIDGE_REACH])


@skeleton.fast
@compiled(nanoseconds=1000, steps=np.count_nonzero)
def _skeleton(x: Array) -> Array | None:
    area = np.count_nonzero(x)
    # Squared depths must be whole numbers in single precision.
    if x.ndim != 2 or not 0 < area < 2**25 or x.size > 2**30:
        return None
    from primitives.kernels.thinning import depths, off_ridges

    framed = np.ascontiguousarray(np.pad(parted(x), RIDGE_REACH))
    places = np.empty(np.count_nonzero(framed), np.uint32)
    levels = depths(framed.view(np.uint8), places)
    _peel(framed, *off_ridges(levels, places, *ridge_probes(framed.shape[1])), peeling_tables(False))
    core = np.flatnonzero(framed)
    _peel(framed, core, np.zeros_like(core), peeling_tables(True))
    return framed[RIDGE_REACH:-RIDGE_REACH, RIDGE_REACH:-RIDGE_REACH].copy()


@operator(
    "shrinks each piece to a point, or to the loops around its holes",
    built_from=("thinning",),
    criteria=(Criterion.TOPOLOGY, Criterion.POSITION),
    laws=(Law.ANTI_EXTENSIVE, Law.IDEMPOTENT),
)
def thinning_centres(x: Mask) -> Mask:
    """The centroid by thinning: `thinning(x, golay(D)) until stable`.

    >>> thinning_centres(np.ones((3, 5), bool)).sum().item()
    1
    """
    require_plane(x, "thinning_centres")
    wanted = golay("D").reshape(-1, 1, 9)[..., [5, 2, 1, 0, 3, 6, 7, 8]]
    tables = ((wanted < 0) | (wanted == np.arange(256)[:, None] >> np.arange(8) & 1)).all(axis=-1)
    return peeled_evenly(x, tables)


def loop_cuts(x: Array, places: Array) -> Array:
    """Among pixels of which no two touch, as many as can go together, each opening a loop."""
    places = places[crossing_numbers()[ring_codes(x, places)] == 2]
    grounds, count = ndi.label(~x)
    sides = grounds.ravel()[places[:, None] + ring_steps(x.shape[1])[::2]]
    pairs = np.array([np.where(sides, sides, count).min(axis=1), sides.max(axis=1)])
    pairs, first = np.unique(pairs, axis=1, return_index=True)
    walls = scipy.sparse.csr_array(
        (places[first], tuple(pairs.astype(np.int32))), shape=(count + 1, count + 1)
    )
    return scipy.sparse.csgraph.minimum_spanning_tree(walls).data.astype(int)


@operator(
    "opens the loops of a skeleton",
    built_from=("skeleton", "holes"),
    criteria=(Criterion.TOPOLOGY,),
    laws=(Law.IDEMPOTENT,),
)
def without_loops(x: Mask) -> Mask:
    """The lines, thinned, less one pixel of each loop: every piece becomes a tree and stays connected.

    A tiny loop with a branch on each of its pixels cannot be cut, and shrinks to a junction.
    """
    require_plane(x, "without_loops")
    lines = np.pad(thinned(x), 1)
    for row, column in np.ndindex(2, 2):
        rows, columns = np.nonzero(lines)
        apart = (rows % 2 == row) & (columns % 2 == column)
        lines.flat[loop_cuts(lines, (rows * lines.shape[1] + columns)[apart])] = False
    return thinned(fill_holes(lines[1:-1, 1:-1]))
