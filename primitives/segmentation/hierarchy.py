"""The mosaic image and the hierarchy of its regions (Beucher, chapter 7)."""

from typing import Annotated

import numpy as np
import scipy

from primitives.catalogue.declaration import Criterion, operator
from primitives.catalogue.kinds import (
    Area,
    Array,
    Colour,
    Grey,
    Height,
    Labels,
    Photograph,
    Radius,
    Range,
    Region,
)
from primitives.elementary.elements import round_element
from primitives.elementary.gradients import gradient, thick_gradient
from primitives.geodesy.extrema import regional_minima
from primitives.geodesy.labelling import label, numbered
from primitives.pixels.algebra import floating
from primitives.segmentation.watershed import watershed

_CRITERIA = (Criterion.CONTRAST, Criterion.TOPOLOGY)


@operator(
    "lights up the edges between colours, even equally bright ones",
    built_from=("thick_gradient", "maximum"),
    criteria=(Criterion.CONTRAST, Criterion.COLOUR),
)
def colour_gradient(x: Colour, radius: Radius = 1) -> Grey:
    """The greatest of the gradients of red, green and blue, by a disk.

    >>> colour_gradient(np.array([[[9, 0, 0], [9, 0, 0], [0, 5, 0]]], np.uint8))
    array([[0, 9, 9]], dtype=uint8)
    """
    return np.maximum.reduce([thick_gradient(plane, radius) for plane in np.moveaxis(x, -1, 0)])


def region_means(values: Array, labels: Array) -> Array:
    """The mean of the values under each label, from 0 up."""
    return np.bincount(labels.ravel(), values.ravel()) / np.maximum(np.bincount(labels.ravel()), 1)


@operator("paints each region with its mean grey level", built_from=("intensity",), criteria=_CRITERIA)
def painted(x: Grey, regions: Region) -> Grey:
    """The mosaic of any regions. The background counts as one more.

    >>> painted(np.array([[1, 3, 8, 9]], np.uint8), np.array([[1, 1, 2, 2]], np.int32))
    array([[2. , 2. , 8.5, 8.5]], dtype=float32)
    """
    labels = numbered(regions)
    return region_means(x, labels).astype(floating(x).dtype)[labels]


@operator(
    "simplifies a grey image into tiles of one level each",
    built_from=("watershed", "gradient", "regional_minima"),
    criteria=_CRITERIA,
)
def mosaic(x: Grey) -> Grey:
    """Each basin of the gradient, painted with the mean level of the image over the basin's minimum.

    >>> mosaic(np.array([[2, 2, 3, 8, 9, 9]], np.uint8))
    array([[2., 2., 2., 9., 9., 9.]], dtype=float32)
    """
    slopes = gradient(x, round_element(1, x.ndim))
    minima = label(regional_minima(slopes))
    return region_means(x, minima).astype(floating(x).dtype)[watershed(slopes, minima)]


def arcs_between(labels: Array) -> tuple[Array, Array]:
    """Two rows of labels, each pair of regions that meet, once each way; and how many sides of pixels do."""
    keys, base = [], int(labels.max()) + 1
    for axis in range(labels.ndim):
        first, second = np.moveaxis(labels, axis, 0)[:-1], np.moveaxis(labels, axis, 0)[1:]
        meet = (first != second) & (first != 0) & (second != 0)
        one, other = first[meet].astype(np.int64), second[meet].astype(np.int64)
        keys += [one * base + other, other * base + one]
    pairs, lengths = np.unique(np.concatenate(keys), return_counts=True)
    return np.array(np.divmod(pairs, base)), lengths


def arc_steps(tiles: Array, image: Array) -> tuple[Array, Array, Array]:
    """The `arcs_between` tiles, their lengths, and the greatest difference of means across each."""
    arcs, lengths = arcs_between(tiles)
    means = np.array([region_means(plane, tiles) for plane in image.reshape(tiles.size, -1).T])
    return arcs, lengths, np.abs(means[:, arcs[0]] - means[:, arcs[1]]).max(axis=0)


@operator(
    "merges regions across their faintest outlines, level by level",
    built_from=("mosaic", "watershed"),
    criteria=_CRITERIA,
)
def waterfall(
    x: Region,
    image: Photograph,
    levels: Annotated[int, Range(0, 100)] = 1,
    *,
    contrast: Height | None = None,
    pixels: Area = 0,
) -> Labels:
    """A level of Beucher's hierarchy over the regions `x`: the watershed of the gradient of their mosaic.

    The arc between two regions is as high as the difference of their means, in the channel where that is
    greatest. At each level every region spills over its lowest arc, so their number at least halves. Arcs
    that join up take their median height, so a slow change of light builds no wall. With `contrast`, arcs
    that high hold, except round a region of under `pixels`: the hierarchy then ends at the regions that
    stand out, and not at a single one.

    >>> waterfall(np.array([[1, 2, 3, 4]], np.int32), np.array([[0, 2, 8, 9]], np.uint8))
    array([[1, 1, 2, 2]], dtype=int32)
    """
    tiles = numbered(x)
    sizes, (arcs, lengths, steps) = np.bincount(tiles.ravel()), arc_steps(tiles, image)
    owners = np.arange(len(sizes))
    for _ in range(levels):
        ends = owners[arcs].astype(np.int64)
        pairs, which = np.unique(ends[0] * len(sizes) + ends[1], return_inverse=True)
        one, other = np.divmod(pairs, len(sizes))
        order, totals = np.lexsort((steps, which)), np.bincount(which, lengths)
        heights = steps[order[np.searchsorted(np.cumsum(lengths[order]), np.cumsum(totals) - totals / 2)]]
        areas, lowest = np.bincount(owners, sizes), np.full(len(sizes), np.inf)
        np.minimum.at(lowest, one, heights)
        spills = heights == lowest[one]
        if contrast is not None:
            spills &= (heights < contrast) | (areas[one] < pixels)
        if not spills.any():
            break
        joins = scipy.sparse.coo_array((spills[spills], (one[spills], other[spills])), (len(areas),) * 2)
        owners = scipy.sparse.csgraph.connected_components(joins, directed=False)[1][owners]
        standing = owners[arcs[0]] != owners[arcs[1]]
        arcs, lengths, steps = arcs[:, standing], lengths[standing], steps[standing]
    return owners.astype(np.int32)[tiles]
