"""The watershed."""

import math
from functools import reduce

import numpy as np
import skimage
from scipy import ndimage as ndi

from primitives.catalogue.declaration import Criterion, TwoForms, operator
from primitives.catalogue.kinds import Array, Grey, Labels, Mask, Region
from primitives.compiling.payoff import compiled
from primitives.cores import LEAST_BAND, in_bands
from primitives.elementary.dilations import dilation, erosion
from primitives.geodesy.labelling import labelled
from primitives.geodesy.zones import dividing_lines
from primitives.kernels.framing import Frame, ranked
from primitives.objects.run_lengths import Runs, group_starts, runs_of, spans

_CRITERIA = (Criterion.CONTRAST, Criterion.TOPOLOGY, Criterion.POSITION)


@TwoForms
def flooded(relief: Array, labels: Array, within: Array, connectivity: int) -> Array:
    """Meyer's flooding. A marked pixel starts just ahead of the lowest level at or beside it."""
    levels = np.unique(relief, return_inverse=True)[1].reshape(relief.shape).astype(float)
    marked = labels != 0
    lowest = erosion(levels, ndi.generate_binary_structure(relief.ndim, connectivity))[marked]
    # Left equal, the markers would start in whatever order scikit-image's heap gave them.
    levels[marked] = lowest + np.linspace(-0.5, 0, len(lowest), endpoint=False)
    return skimage.segmentation.watershed(levels, labels, connectivity, mask=within).astype(np.int32)


@flooded.fast
@compiled(nanoseconds=700)
def _flooded(relief: Array, labels: Array, within: Array, connectivity: int) -> Array | None:
    frame = Frame(relief.shape)
    if frame.too_large:
        return None
    from primitives.kernels.flooding import flood

    around, offsets = ndi.generate_binary_structure(relief.ndim, connectivity), frame.offsets(connectivity)
    if relief.dtype.kind == "f" and 2 * np.count_nonzero(within) < within.size:  # sort only what is met
        met, ranks = np.flatnonzero(dilation(within, around)), np.zeros(relief.shape, np.int32)
        ranks.ravel()[met], levels = ranked(relief.ravel()[met]) if met.size else (0, met)
    else:
        ranks, levels = ranked(relief)
    cells = frame.around(ranks, len(levels), np.int32)
    marked = within & labels.astype(bool)
    shore = marked & dilation(within & ~marked, around)
    seeds = np.flatnonzero(frame.around(shore, False))
    seed_levels = reduce(np.minimum, (cells[seeds + offset] for offset in offsets), cells[seeds])
    np.invert(cells, out=cells)
    np.copyto(frame.inside(cells), labels, where=marked)
    cells *= frame.around(within, False)
    flood(cells, offsets, seeds, seed_levels, len(levels), np.empty(relief.size, np.int32))
    return frame.packed(np.maximum(cells, 0, out=cells))


@operator(
    "shares the image out among markers, along the crests of a relief",
    built_from=("label", "reconstruct", "distance"),
    criteria=_CRITERIA,
)
def watershed(relief: Grey, markers: Region, *, within: Mask | None = None) -> Labels:
    """Flood the relief from the markers, through the sides of pixels, and only `within` a mask if given.

    A pixel takes the label that reaches it first. The lowest pixel reached spreads next, and of equals
    the one reached earliest. So a plateau is shared by the number of steps, and an exact tie goes to
    the marker that the rows meet first. A marker on a slope starts at the level of its lowest
    neighbour. What hangs on by a corner alone is flooded last.

    >>> watershed(np.array([[0, 1, 5, 2, 0, 0]], np.uint8), np.array([[1, 0, 0, 0, 0, 1]], bool))
    array([[1, 1, 1, 2, 2, 2]], dtype=int32)
    """
    land = np.ones(relief.shape, bool) if within is None else within
    labels = flooded(relief, labelled(markers), land, 1)
    if np.count_nonzero(labels) < np.count_nonzero(land):
        return flooded(relief, labels, land, relief.ndim)
    return labels


@watershed.fast
def _watershed(relief: Array, markers: Array, *, within: Array | None = None) -> Array | None:
    """A piece with markers of one label is all that label's. The others are flooded group by group."""
    if within is None or (runs := runs_of(within)) is None:
        return None
    labels, spots = labelled(markers), runs_of(np.logical_and(within, markers))
    if spots is None:
        return np.zeros(relief.shape, np.int32)
    marked = spans(spots.row * relief.shape[1] + spots.start, spots.size)
    homes = runs.owner[np.searchsorted(runs.row * relief.shape[1] + runs.start, marked, "right") - 1]
    owners, numbers = np.zeros(runs.objects, np.int32), labels.ravel()[marked]
    owners[homes] = numbers
    result, groups = (
        runs.painted(owners[runs.owner]),
        _groups(runs, np.unique(homes[owners[homes] != numbers])),
    )

    def work(band: slice) -> None:
        for (top, bottom, left, right), pieces in groups[band]:
            own, box = runs.chosen(np.isin(runs.owner, pieces)), np.s_[top:bottom, left:right]
            own = Runs(own.owner, own.row - top, own.start - left, own.stop - left, 1, result[box].shape)
            land = own.painted(np.ones(len(own.row), bool))
            np.copyto(result[box], watershed.plain(relief[box], labels[box], within=land), where=land)

    in_bands(work, len(groups), relief.size)
    return result


def _groups(runs: Runs, pieces: Array) -> list[tuple[Array, Array]]:
    """The pieces, in bands of rows whose floods stay in the processor's cache; each with its box."""
    if not pieces.size:
        return []
    boxes = np.maximum(runs.boxes[pieces] + (-1, 2, -1, 2), 0)  # a marker starts at its lowest neighbour
    for pixels in (LEAST_BAND, math.prod(runs.shape)):
        firsts = group_starts(boxes[:, 0] * runs.shape[1] // pixels)
        around = np.where(
            (1, 0, 1, 0), np.minimum.reduceat(boxes, firsts), np.maximum.reduceat(boxes, firsts)
        )
        if np.diff(around[:, :2]).sum() <= 3 * runs.shape[0]:  # tall pieces make the boxes overlap
            break
    return list(zip(around, np.split(pieces, firsts[1:]), strict=True))


@operator("draws the crests that part the markers", built_from=("watershed",), criteria=_CRITERIA)
def watershed_lines(relief: Grey, markers: Region, *, within: Mask | None = None) -> Mask:
    """Thin lines between the regions of the `watershed`. Without them no two regions touch.

    The lines are drawn on the finished regions, so they never change who gets a pixel.

    >>> watershed_lines(np.array([[0, 1, 5, 2, 0]], np.uint8), np.array([[1, 0, 0, 0, 1]], bool)).astype(int)
    array([[0, 0, 1, 0, 0]])
    """
    return dividing_lines(watershed(relief, markers, within=within), markers.astype(bool))
