"""One number for each region of a hierarchy. A program may leave out the `region_` of a name."""

from typing import Annotated

import numpy as np

from primitives.catalogue.declaration import Criterion, operator
from primitives.catalogue.dimensions import AREA, Trait
from primitives.catalogue.kinds import AnyImage, Array, Measures, PixelSize
from primitives.geodesy.reconstruction import border
from primitives.hierarchies.trees import Hierarchy, Tree, outline_sums, region_sums
from primitives.inputs.calibration import in_cubes

RegionMeasures = Annotated[Measures, Trait.ON_EVEN_GRID]
RegionLevels = Annotated[RegionMeasures, Trait.IN_LEVELS]


@operator("the area of each region", built_from=("area",), criteria=(Criterion.SIZE,))
def region_area(x: Hierarchy, *, spacing: PixelSize = None) -> Annotated[RegionMeasures, AREA]:
    """The number of the file's pixels or voxels that it covers."""
    return x.areas / in_cubes(1, 1, spacing)


def region_spreads(x: Tree) -> Array:
    """A row for each region: the variances of its points along its axes of inertia, the least first."""
    axes = x.smallest.ndim
    places = np.indices(x.smallest.shape, float)
    centres = [region_sums(x, place) / x.areas for place in places]
    moments = np.zeros((len(x.areas), axes, axes))
    for i, j in zip(*np.tril_indices(axes), strict=True):
        products = region_sums(x, places[i] * places[j]) / x.areas
        moments[:, i, j] = products - centres[i] * centres[j] + (i == j) / 12
    if axes == 3:
        return np.linalg.eigvalsh(moments)
    tall, skew, wide = moments[:, 0, 0], moments[:, 1, 0], moments[:, 1, 1]
    half_gap = np.hypot((tall - wide) / 2, skew)
    return np.transpose([(tall + wide) / 2 - half_gap, (tall + wide) / 2 + half_gap])


@operator(
    "how many times longer than wide each region is", built_from=("elongation",), criteria=(Criterion.SHAPE,)
)
def region_elongation(x: Hierarchy) -> RegionMeasures:
    """The ratio of the longest to the shortest axis of inertia."""
    spreads = region_spreads(x)
    return np.sqrt(spreads[:, -1] / spreads[:, 0])


@operator("how like an ellipse each region is", built_from=("elongation",), criteria=(Criterion.SHAPE,))
def ovalness(x: Hierarchy) -> RegionMeasures:
    """Its area over that of the ellipse with the same second moments.

    It is 1 for any ellipse or ellipsoid, 0.95 for a rectangle, and 0.89 for two disks that touch.
    """
    unit_ball = 4 * np.pi if x.smallest.ndim == 2 else 4 / 3 * np.pi * 5**1.5
    return np.minimum(x.areas / (unit_ball * np.sqrt(region_spreads(x).prod(axis=1))), 1)


@operator("how much of the next larger region each one is", built_from=("area",), criteria=(Criterion.SIZE,))
def share_of_parent(x: Hierarchy) -> RegionMeasures:
    """Near 1 if the region only gains a crumb next; a half or less if it meets its equal, or the ground."""
    return x.areas / x.areas[x.parents]


@operator(
    "how much of the image's frame each region holds", built_from=("area",), criteria=(Criterion.POSITION,)
)
def frame_held(x: Hierarchy) -> RegionMeasures:
    """The share of the outermost pixels: large for the ground, and small for an object at the border."""
    frame = border(x.smallest)
    return region_sums(x, frame) / frame.sum()


@operator("the mean grey level of each region", built_from=("intensity",), criteria=(Criterion.CONTRAST,))
def region_intensity(x: Hierarchy, image: AnyImage) -> RegionLevels:
    """The mean of `image` over the region. Of a mask, that is the share of the region that it covers."""
    return region_sums(x, image) / x.areas


@operator(
    "the mean grey level along each region's outline",
    built_from=("intensity",),
    criteria=(Criterion.CONTRAST,),
)
def on_outline(x: Hierarchy, image: AnyImage) -> RegionLevels:
    """The mean of `image` on both sides of the outline. The frame of the image is no part of an outline."""
    across = image.ravel()[x.sides].sum(axis=0, dtype=float)
    return outline_sums(x, across) / np.maximum(outline_sums(x, np.full(len(across), 2.0)), 1)


@operator(
    "how much brighter each region is than its outline",
    built_from=("on_outline",),
    criteria=(Criterion.CONTRAST,),
)
def region_contrast(x: Hierarchy, image: AnyImage) -> RegionLevels:
    """Its mean less that along its outline: negative for a dark region."""
    return region_intensity(x, image) - on_outline(x, image)
