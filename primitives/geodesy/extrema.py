"""Peaks and basins. A flat image has neither."""

import numpy as np

from primitives.catalogue.declaration import Criterion, operator
from primitives.catalogue.kinds import Array, Distance, Grey, Height, Mask, Region
from primitives.elementary.dilations import dilation, value_range
from primitives.geodesy.distances import geodesic_distance
from primitives.geodesy.labelling import all_neighbours, label
from primitives.geodesy.reconstruction import overlapping, reconstruct, reconstruct_above
from primitives.pixels.algebra import floating, invert

_BY_CONTRAST = (Criterion.CONTRAST, Criterion.TOPOLOGY)


@operator("finds every peak", built_from=("dilation", "overlapping"), criteria=(Criterion.TOPOLOGY,))
def regional_maxima(x: Grey) -> Mask:
    """The 8-connected plateaus whose neighbours are all lower.

    >>> regional_maxima(np.array([[1, 3, 3, 2, 2, 4]], np.uint8)).astype(int)
    array([[0, 1, 1, 0, 0, 1]])
    """
    around = all_neighbours(x)
    unbeaten = (dilation(x, around) == x) & (x > x.min())
    beaten = np.where(unbeaten, value_range(x)[0], x)
    shelves = overlapping(unbeaten, unbeaten & (dilation(beaten, around) == x))
    return unbeaten & ~shelves


@operator("finds every basin", built_from=("regional_maxima", "invert"), criteria=(Criterion.TOPOLOGY,))
def regional_minima(x: Grey) -> Mask:
    """The 8-connected plateaus whose neighbours are all higher."""
    return regional_maxima(invert(x))


def just_under(x: Array, h: float) -> Array:
    """At each pixel, the lowest level of the image's type that is less than `h` below it."""
    if x.dtype.kind == "f":
        return np.minimum(x, np.nextafter(x - min(h, float(np.finfo(x.dtype).max) / 2), np.inf))
    fall = int(np.clip(np.ceil(h) - 1, 0, value_range(x)[1]))
    return np.maximum(x, fall) - fall


@operator(
    "finds the peaks that stand out by a given height",
    built_from=("reconstruct", "regional_maxima"),
    criteria=_BY_CONTRAST,
)
def h_maxima(x: Grey, h: Height) -> Mask:
    """The tops of the domes that stand at least `h` above the pass to any higher one.

    A top is all that is joined to the summit and less than `h` below it. So two equal peaks with a
    shallower pass between them are one piece. The highest dome is measured from the lowest pixel.

    >>> h_maxima(np.array([[0, 9, 8, 9, 2, 4, 0, 5]], np.uint8), 5).astype(int)
    array([[0, 1, 1, 1, 0, 0, 0, 1]])
    """
    return regional_maxima(reconstruct(just_under(x, h), under=x))


@operator("finds the basins of a given depth", built_from=("h_maxima", "invert"), criteria=_BY_CONTRAST)
def h_minima(x: Grey, h: Height) -> Mask:
    """The bottoms of the basins that are at least `h` deep: the `h_maxima` of the negative."""
    return h_maxima(invert(x), h)


@operator(
    "finds the bright spots that are both small and contrasted",
    built_from=("h_maxima", "geodesic_distance"),
    criteria=(*_BY_CONTRAST, Criterion.SIZE),
)
def rh_maxima(x: Grey, radius: Distance, h: Height) -> Mask:
    """Schmitt's r-h maxima (§8.2.2.1): every way down from the summit falls by `h` within `radius`.

    They are the pieces of `h_maxima` with no pixel as far as `radius` from their summit. Each is
    measured from its own summit, so the lesser peaks that noise puts on a wide dome do not save it.

    >>> rh_maxima(np.array([[0, 9, 0, 6, 7, 8, 9, 0]], np.uint8), 2, 5).astype(int)
    array([[0, 1, 0, 0, 0, 0, 0, 0]])
    """
    tops = h_maxima(x, h)
    pieces = label(tops)
    heights = np.full(pieces.max() + 1, x.min())
    np.maximum.at(heights, pieces[tops], x[tops])
    summits = tops & (x == heights[pieces])
    return tops & ~overlapping(tops, geodesic_distance(summits, tops) >= radius)


@operator(
    "finds the dark spots that are both small and contrasted",
    built_from=("rh_maxima", "invert"),
    criteria=(*_BY_CONTRAST, Criterion.SIZE),
)
def rh_minima(x: Grey, radius: Distance, h: Height) -> Mask:
    """The `rh_maxima` of the negative."""
    return rh_maxima(invert(x), radius, h)


@operator(
    "leaves a basin at each marker and nowhere else", built_from=("reconstruct_above",), criteria=_BY_CONTRAST
)
def impose_minima(x: Grey, markers: Region) -> Grey:
    """Sink the markers below the lowest pixel and fill every other basin. The result is in floating point.

    >>> impose_minima(np.array([[3, 5, 1, 6]], np.uint8), np.array([[1, 0, 0, 0]], bool))
    array([[0., 5., 5., 6.]], dtype=float32)
    """
    levels = floating(x)
    floor = min(levels.min() - 1, np.nextafter(levels.min(), -np.inf))
    sunk = np.where(markers != 0, floor, levels)
    return reconstruct_above(np.where(markers != 0, floor, levels.max()), over=sunk)
