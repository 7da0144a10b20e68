"""Attributes: one number for each object, in the order of the labels."""

import numpy as np
from scipy import ndimage as ndi

from primitives.declaration import Criterion, operator
from primitives.distances import distance
from primitives.errors import InputError
from primitives.geodesy import fill_holes
from primitives.kinds import AnyImage, Array, Measures, Region
from primitives.labelling import each_object, numbered


def require_plane(x: Array, what: str) -> None:
    """Refuse a volume where only the plane has a definition."""
    if x.ndim != 2:
        raise InputError(f"{what} is defined on flat images, and this one has {x.ndim} axes; take a slice")


@operator("the area of each object", built_from=("label",), criteria=(Criterion.SIZE,))
def area(x: Region) -> Measures:
    """The number of pixels, holes not counted.

    >>> area(np.array([[1, 0, 1, 1]], bool))
    array([1., 2.])
    """
    return np.bincount(numbered(x)[x != 0])[1:].astype(float)


@operator(
    "the width of each object", built_from=("label", "distance"), criteria=(Criterion.SIZE, Criterion.SHAPE)
)
def width(x: Region) -> Measures:
    """The diameter, in pixels, of the largest disk that fits in the object and in the image."""
    return np.array([2.0 * distance(np.pad(shape, 1)).max() - 1 for shape in each_object(x)], float)


def inertia(shape: Array) -> Array:
    """The covariance of the object's points, each pixel being a unit square."""
    points = np.argwhere(shape)
    offsets = points - points.mean(axis=0)
    return offsets.T @ offsets / len(points) + np.eye(shape.ndim) / 12


@operator(
    "how many times longer than wide each object is", built_from=("label",), criteria=(Criterion.SHAPE,)
)
def elongation(x: Region) -> Measures:
    """The ratio of the longest to the shortest axis of inertia: 1 for a disk, a square or a cross.

    >>> elongation(np.ones((2, 8), bool)).round(3)
    array([4.])
    """
    spreads = [np.linalg.eigvalsh(inertia(shape)) for shape in each_object(x)]
    return np.array([np.sqrt(spread[-1] / spread[0]) for spread in spreads], float)


@operator(
    "how thread-like each object is, straight or bent",
    built_from=("width", "area", "fill_holes"),
    criteria=(Criterion.SHAPE,),
)
def slenderness(x: Region) -> Measures:
    """The area over the square of the width, holes filled: about a ribbon's length in widths."""
    solids = (fill_holes(shape) for shape in each_object(x))
    return np.array([solid.sum() / (width(solid).max() + 1) ** x.ndim for solid in solids], float)


@operator("how like a disk each object is", built_from=("area", "fill_holes"), criteria=(Criterion.SHAPE,))
def roundness(x: Region) -> Measures:
    """The share that the object, holes filled, covers of the smallest disk around it from its centroid.

    It is near 1 for a disk of any size and never above, 0.83 for a hexagon, 0.64 for a large square,
    and the ratio of the axes for an ellipse.
    """
    shares = []
    for shape in each_object(x):
        points = np.argwhere(fill_holes(shape))
        reach = np.sqrt(((points - points.mean(axis=0)) ** 2).sum(axis=1).max())
        around = np.pi * reach**2 if x.ndim == 2 else 4 / 3 * np.pi * reach**3
        shares.append(len(points) / max(around, len(points)))
    return np.array(shares, float)


@operator("the number of holes in each object", built_from=("holes",), criteria=(Criterion.TOPOLOGY,))
def hole_count(x: Region) -> Measures:
    """The number of 4-connected pieces of background that the object encloses."""
    return np.array([ndi.label(~np.pad(shape, 1))[1] - 1 for shape in each_object(x)], float)


@operator("the mean grey level of each object", built_from=("label",), criteria=(Criterion.CONTRAST,))
def intensity(x: Region, image: AnyImage) -> Measures:
    """The mean of `image` over the object. Of a mask, that is the share of the object that it covers."""
    inside = x != 0
    labels = numbered(x)[inside]
    return np.bincount(labels, image[inside])[1:] / np.bincount(labels)[1:]


@operator("the greatest grey level in each object", built_from=("label",), criteria=(Criterion.CONTRAST,))
def peak(x: Region, image: AnyImage) -> Measures:
    """The maximum of `image` over the object. Unlike the mean, it does not fall for small blurred objects."""
    inside = x != 0
    labels = numbered(x)
    peaks = np.full(labels.max() + 1, -np.inf)
    np.maximum.at(peaks, labels[inside], image[inside].astype(float))
    return peaks[1:]
