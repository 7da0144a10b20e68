"""Convex hulls, and the Feret diameters that they give.

The hull is that of the pixels' centres, so a convex shape drawn on the grid is its own hull.
"""

import numpy as np
import scipy
from scipy import ndimage as ndi

from primitives.catalogue.declaration import Criterion, Law, operator
from primitives.catalogue.kinds import Array, Lengths, Measures, Objects, Region, Steps, VoxelMeasures
from primitives.geodesy.labelling import each_object, numbered
from primitives.objects.attributes import area, require_plane
from primitives.objects.polygons import polygons_of
from primitives.objects.run_lengths import runs_of, spans


def hull_of(shape: Array) -> "scipy.spatial.ConvexHull":
    """The hull of an object, swollen by a hair so that a point or a line has one too."""
    rim = np.argwhere(shape & ~ndi.binary_erosion(shape))
    hairs = 1e-5 * np.vstack([np.eye(shape.ndim), -np.eye(shape.ndim)])
    return scipy.spatial.ConvexHull((rim[:, None] + hairs).reshape(-1, shape.ndim), qhull_options="Q12")


def hull_corners(shape: Array) -> Array:
    """The pixels at the corners of the hull; in the plane, in order around it. They may repeat."""
    hull = hull_of(shape)
    return np.rint(hull.points[hull.vertices]).astype(int)


def hull_pixels(shape: Array) -> Array:
    """The mask of the pixels in the hull of an object."""
    points = np.argwhere(~shape)
    for face in hull_of(shape).equations:
        points = points[points @ face[:-1] + face[-1] < 0]
    filled = shape.copy()
    filled[tuple(points.T)] = True
    return filled


@operator(
    "fills the bays and holes of each object",
    built_from=("thickening", "label"),
    criteria=(Criterion.SHAPE,),
    laws=(Law.EXTENSIVE,),
)
def convex_hull(x: Objects) -> Objects:
    """Each object's own hull. Objects keep their pixels, and where hulls overlap the greater label wins.

    >>> convex_hull(np.array([[1, 0, 1], [1, 1, 1]], bool)).astype(int)
    array([[1, 1, 1],
           [1, 1, 1]])
    """
    labels, hulls = numbered(x), np.zeros_like(x)
    for number, box in enumerate(ndi.find_objects(labels), start=1):
        shape = labels[box] == number
        hulls[box][hull_pixels(shape)] = x[box][shape][0]
    return np.where(x, x, hulls)


@convex_hull.fast
def _convex_hull(x: Array) -> Array | None:
    if (runs := runs_of(x)) is None:
        return None
    filled, hulls = polygons_of(runs).filled, np.zeros(x.shape, x.dtype)
    if filled.size.sum() > 4 * x.size:  # hulls lie many deep, and listing their pixels would fill the memory
        return None
    places = spans(filled.row * x.shape[1] + filled.start, filled.size)
    if x.dtype == bool:
        hulls.ravel()[places] = True
        return hulls
    labels = runs.greatest(x[runs.row, runs.start]).astype(x.dtype)
    np.maximum.at(hulls.ravel(), places, np.repeat(labels[filled.owner], filled.size))
    return np.where(x, x, hulls)


@operator(
    "how free of bays and holes each object is",
    built_from=("convex_hull", "area"),
    criteria=(Criterion.SHAPE,),
)
def convexity(x: Region) -> VoxelMeasures:
    """The share of its hull that the object covers, also called solidity: 1 for any convex shape."""
    return np.array([shape.sum() / hull_pixels(shape).sum() for shape in each_object(x)], float)


@convexity.fast
def _convexity(x: Array) -> Array | None:
    runs = runs_of(x)
    return None if runs is None else runs.moments[0] / polygons_of(runs).filled.moments[0]


@operator(
    "the length of each object in a straight line", built_from=("convex_hull",), criteria=(Criterion.SIZE,)
)
def length(x: Region, *, steps: Steps = None) -> Lengths:
    """The greatest Feret diameter: the distance between the two farthest pixels, and one for their size.

    >>> length(np.ones((1, 40), bool))
    array([40.])
    """
    if steps is not None:
        return np.array([longest_chord(hull_corners(shape), steps) for shape in each_object(x)], float)
    return np.array(
        [scipy.spatial.distance.pdist(hull_corners(shape)).max() + 1 for shape in each_object(x)], float
    )


def longest_chord(corners: Array, steps: Array) -> float:
    """Between voxels with these sides. Each chord is lengthened by one voxel, along its own direction."""
    apart = scipy.spatial.distance.pdist(corners)
    chords = scipy.spatial.distance.pdist(corners * steps)[apart > 0]
    return float((chords + chords / apart[apart > 0]).max(initial=steps.max()))


@length.fast
def _length(x: Array, *, steps: Array | None = None) -> Array | None:
    runs = runs_of(x) if steps is None else None
    return None if runs is None else polygons_of(runs).diameters() + 1


def enclosing_rectangles(shape: Array) -> Array:
    """The two sides of each enclosing rectangle that is upright or lies along an edge of the hull.

    A side reaches half way to the next line of pixels at each end, which takes out the bias of the grid.
    """
    corners = hull_corners(shape)
    edges = corners - np.roll(corners, 1, axis=0)
    edges = np.vstack([edges[edges.any(axis=1)], [0, 1]])
    edges //= np.gcd(*edges.T)[:, None]
    lines = [np.ptp(corners @ axes.T, axis=0) + 1 for axes in (edges[:, ::-1] * [1, -1], edges)]
    return np.array(lines) / np.hypot(*edges.T)


@operator(
    "the narrowest gap that each object would pass through",
    built_from=("convex_hull",),
    criteria=(Criterion.SIZE, Criterion.SHAPE),
)
def breadth(x: Region) -> Lengths:
    """The least Feret diameter, and at least 1.

    >>> breadth(np.ones((3, 40), bool))
    array([3.])
    """
    require_plane(x, "breadth")
    return np.array([max(enclosing_rectangles(shape)[0].min(), 1) for shape in each_object(x)], float)


@breadth.fast
def _breadth(x: Array) -> Array | None:
    if (runs := runs_of(x)) is None:
        return None
    hulls = polygons_of(runs)
    return np.maximum(hulls.least(hulls.sides_across()), 1)


@operator(
    "how like a rectangle each object is", built_from=("convex_hull", "area"), criteria=(Criterion.SHAPE,)
)
def rectangularity(x: Region) -> Measures:
    """The share that the object covers of the least rectangle around it, at any angle.

    It is near 1 for a rectangle and never above, 0.79 for a large disk, and 0.5 for a triangle.
    """
    require_plane(x, "rectangularity")
    boxes = [enclosing_rectangles(shape).prod(axis=0).min() for shape in each_object(x)]
    return np.minimum(area(x) / boxes, 1)


@rectangularity.fast
def _rectangularity(x: Array) -> Array | None:
    if (runs := runs_of(x)) is None:
        return None
    hulls = polygons_of(runs)
    return np.minimum(runs.moments[0] / hulls.least(hulls.sides_across() * hulls.sides_along()), 1)
