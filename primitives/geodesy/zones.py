"""Influence zones: sharing out space by the nearest object."""

import numpy as np

from primitives.catalogue.declaration import Criterion, Law, operator
from primitives.catalogue.kinds import Array, Distance, Labels, Mask, Objects, Radius, Region
from primitives.elementary.dilations import dilation, erosion
from primitives.elementary.elements import round_element
from primitives.geodesy.distances import distance_to, nearest_labels, path_lengths
from primitives.geodesy.labelling import all_neighbours, labelled
from primitives.kernels.framing import row_strides


def nearest_labels_within(labels: Array, within: Array) -> Array:
    """The label at the start of the shortest path inside a mask; 0 where there is no path."""
    lengths = np.pad(path_lengths(labels != 0, within), 1, constant_values=np.inf)
    pixels = np.flatnonzero(np.isfinite(lengths) & (lengths > 0))
    strides = row_strides(lengths.shape)
    origins, best = np.arange(lengths.size), np.full(len(pixels), np.inf)
    for step in np.argwhere(all_neighbours(labels)) - 1:
        if step.any():
            neighbours = pixels + step @ strides
            through = lengths.take(neighbours) + np.linalg.norm(step)
            shorter = through < best
            origins[pixels[shorter]], best[shorter] = neighbours[shorter], through[shorter]
    # Each round doubles the length of the way back that a pixel knows.
    while not np.array_equal(further := origins[origins], origins):
        origins = further
    zones = np.pad(labels * within, 1).take(origins).reshape(lengths.shape)
    return zones[(slice(1, -1),) * labels.ndim]


@operator(
    "gives every pixel to the nearest object",
    built_from=("label", "distance", "geodesic_distance"),
    criteria=(Criterion.POSITION,),
)
def influence_zones(x: Region, *, within: Mask | None = None) -> Labels:
    """Each pixel takes the label of the nearest object; of two as near, that of the one on the left.

    The distance is Euclidean. `within` a mask it is the `geodesic_distance`, and what no object can
    reach stays 0.

    >>> influence_zones(np.array([[1, 0, 0, 0, 0, 1]], bool))
    array([[1, 1, 1, 2, 2, 2]], dtype=int32)
    """
    labels = labelled(x)
    if not labels.any():
        return np.zeros_like(labels)
    return nearest_labels(labels) if within is None else nearest_labels_within(labels, within)


def dividing_lines(regions: Array, marked: Array) -> Array:
    """One of each two neighbours in different regions: an unmarked one if possible, else the lower label."""
    around, marks = all_neighbours(regions), regions * marked
    lowest_mark = erosion(np.where(marks != 0, marks, regions.max()), around)
    yielding = ~marked & ((dilation(regions, around) > regions) | (lowest_mark < regions))
    return (regions != 0) & (yielding | (dilation(marks, around) > regions))


@operator(
    "draws the lines halfway between the objects",
    built_from=("influence_zones",),
    criteria=(Criterion.POSITION, Criterion.TOPOLOGY),
)
def skiz(x: Region, *, within: Mask | None = None) -> Mask:
    """The skeleton by influence zones: thin lines without which no two zones touch.

    >>> skiz(np.array([[1, 0, 0, 0, 1]], bool)).astype(int)
    array([[0, 0, 1, 0, 0]])
    """
    return dividing_lines(influence_zones(x, within=within), x.astype(bool))


@operator(
    "grows the objects without merging them",
    built_from=("influence_zones", "distance"),
    criteria=(Criterion.SIZE, Criterion.POSITION),
)
def grow(x: Region, distance: Distance) -> Labels:
    """The part of each object's influence zone that lies within a Euclidean `distance` of it.

    >>> grow(np.array([[1, 0, 0, 1, 0, 0, 0]], bool), 2)
    array([[1, 1, 2, 2, 2, 2, 0]], dtype=int32)
    """
    return influence_zones(x) * (distance_to(x) <= min(distance, x.size))


@operator(
    "shrinks the objects, and parts those that touch",
    built_from=("erosion", "dilation"),
    criteria=(Criterion.SIZE,),
    laws=(Law.ANTI_EXTENSIVE,),
)
def shrink(x: Objects, distance: Radius) -> Objects:
    """The pixels with no background and no other label within `distance`. The border wears nothing.

    >>> shrink(np.array([[1, 1, 2, 2, 2, 0]], np.int32), 1)
    array([[1, 0, 0, 2, 0, 0]], dtype=int32)
    """
    around = round_element(distance, x.ndim)
    least = erosion(x, around)
    return least if x.dtype == bool else x * (least == dilation(x, around))
