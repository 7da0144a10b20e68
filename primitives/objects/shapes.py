"""Measures that go by a trade's name: circularity, extent, filled area, inner and outer diameter."""

from typing import Annotated, Literal

import numpy as np
from scipy import ndimage as ndi

from primitives.catalogue.declaration import Criterion, operator
from primitives.catalogue.dimensions import Trait
from primitives.catalogue.kinds import (
    AnyImage,
    Areas,
    Array,
    Lengths,
    Levels,
    Measures,
    Region,
    Steps,
    VoxelMeasures,
)
from primitives.geodesy.labelling import each_object, numbered
from primitives.objects.attributes import (
    area,
    crossing_rates,
    diameter,
    direction_shares,
    hole_count,
    perimeter,
)
from primitives.pixels.summaries import correlation


def fine_perimeter(x: Array, steps: Array) -> Array:
    """Crofton's estimate from eight directions, which is within 2% on a straight side at any angle."""
    offsets = np.array([(0, 1), (1, 2), (1, 1), (2, 1), (1, 0), (2, -1), (1, -1), (1, -2)])
    return np.pi * direction_shares(offsets * steps) @ crossing_rates(x, offsets, steps)


@operator(
    "how short each object's outline is for its area",
    built_from=("area", "perimeter"),
    criteria=(Criterion.SHAPE,),
)
def circularity(x: Region, *, steps: Steps = None) -> Measures:
    """4π area / perimeter², and at most 1: 0.84 for an ellipse of 2 to 1, and about 0.8 for a square.

    The outlines of holes count. The perimeter is taken in twice as many directions as by `perimeter`, since
    its error is squared here. In a volume it is the sphericity: the surface of the ball of equal volume, over
    the object's.
    """
    if x.ndim == 3:
        return np.minimum(np.pi * diameter(x, steps=steps) ** 2 / perimeter(x, steps=steps), 1)
    sides = np.ones(2) if steps is None else steps
    return np.minimum(4 * np.pi * area(x) * sides.prod() / fine_perimeter(x, sides) ** 2, 1)


@operator("how much of its bounding box each object fills", built_from=("area",), criteria=(Criterion.SHAPE,))
def box_share(x: Region) -> VoxelMeasures:
    """The area over that of the upright box around the object, also called its extent.

    >>> box_share(np.eye(4, dtype=bool))
    array([0.25])
    """
    return np.array([shape.mean() for shape in each_object(x)], float)


@operator(
    "the area of each object with its holes", built_from=("area", "fill_holes"), criteria=(Criterion.SIZE,)
)
def filled_area(x: Region) -> Areas:
    """The number of pixels within the outer outline, those of any object that lies in a hole too.

    >>> filled_area(np.array([[1, 1, 1], [1, 0, 1], [1, 1, 1]], bool))
    array([9.])
    """
    return np.array([ndi.binary_fill_holes(shape).sum() for shape in each_object(x)], float)


@operator(
    "the diameter of each object with its holes", built_from=("filled_area",), criteria=(Criterion.SIZE,)
)
def outer_diameter(x: Region, *, steps: Steps = None) -> Lengths:
    """The diameter of the disk, or the ball, that is as large as the filled object."""
    return diameter(x, steps=steps) * (filled_area(x) / area(x)) ** (1 / x.ndim)


@operator(
    "the diameter of each object's largest hole", built_from=("holes", "diameter"), criteria=(Criterion.SIZE,)
)
def inner_diameter(x: Region, *, steps: Steps = None) -> Lengths:
    """The diameter of the disk, or the ball, that is as large as that hole; NaN for an object with none."""
    largest = np.full(len(area(x)), np.nan)
    holed = hole_count(x) > 0
    for index, shape in enumerate(each_object(x)):
        if holed[index]:
            cavities = ndi.label(ndi.binary_fill_holes(shape) & ~shape)[0]
            largest[index] = np.bincount(cavities.ravel())[1:].max()
    return diameter(x, steps=steps) * (largest / area(x)) ** (1 / x.ndim)


def levels_by_object(x: Array, image: Array) -> list[Array]:
    """For each object, the levels of its pixels."""
    owners = numbered(x)[x != 0]
    levels = image[x != 0][np.argsort(owners, kind="stable")].astype(float)
    return np.split(levels, np.cumsum(np.bincount(owners)))[1:-1]


@operator(
    "the least, the median or the spread of each object's levels",
    built_from=("label",),
    criteria=(Criterion.CONTRAST,),
)
def level_summary(
    x: Region, image: AnyImage, how: Literal["least", "median", "deviation"]
) -> Annotated[Levels, Trait.ON_VOXELS]:
    """Over the pixels of `image` in the object. The deviation is that of a sample, and 0 for one pixel.

    >>> level_summary(np.ones((1, 3), bool), np.array([[1.0, 2, 9]]), "median")
    array([2.])
    """
    groups = levels_by_object(x, image)
    if how == "deviation":
        return np.array([own.std(ddof=min(own.size - 1, 1)) for own in groups], float)
    return np.array([own.min() if how == "least" else np.median(own) for own in groups], float)


@operator(
    "how far two images rise and fall together in each object",
    built_from=("label", "correlation"),
    criteria=(Criterion.CONTRAST,),
)
def level_correlation(x: Region, image: AnyImage, other: AnyImage) -> Measures:
    """Pearson's coefficient over the object's pixels; NaN where either image is flat."""
    pairs = zip(levels_by_object(x, image), levels_by_object(x, other), strict=True)
    return np.array([correlation(one[None], two[None]) for one, two in pairs], float)
