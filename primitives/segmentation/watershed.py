"""The watershed."""

from functools import reduce

import numpy as np
import skimage
from scipy import ndimage as ndi

from primitives.catalogue.declaration import Criterion, TwoForms, operator
from primitives.catalogue.kinds import Array, Grey, Labels, Mask, Region
from primitives.compiling.payoff import compiled
from primitives.elementary.dilations import dilation, erosion
from primitives.geodesy.labelling import labelled
from primitives.geodesy.zones import dividing_lines
from primitives.kernels.framing import Frame, ranked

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

    (ranks, levels), offsets = ranked(relief), frame.offsets(connectivity)
    cells = frame.around(ranks, len(levels), np.int32)
    marked = within & labels.astype(bool)
    shore = marked & dilation(within & ~marked, ndi.generate_binary_structure(relief.ndim, connectivity))
    seeds = np.flatnonzero(frame.around(shore, False))
    seed_levels = reduce(np.minimum, (cells[seeds + offset] for offset in offsets), cells[seeds])
    np.invert(cells, out=cells)
    np.copyto(frame.inside(cells), labels, where=marked)
    np.putmask(cells, frame.around(~within, True), 0)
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


@operator("draws the crests that part the markers", built_from=("watershed",), criteria=_CRITERIA)
def watershed_lines(relief: Grey, markers: Region, *, within: Mask | None = None) -> Mask:
    """Thin lines between the regions of the `watershed`. Without them no two regions touch.

    The lines are drawn on the finished regions, so they never change who gets a pixel.

    >>> watershed_lines(np.array([[0, 1, 5, 2, 0]], np.uint8), np.array([[1, 0, 0, 0, 1]], bool)).astype(int)
    array([[0, 0, 1, 0, 0]])
    """
    return dividing_lines(watershed(relief, markers, within=within), markers.astype(bool))
