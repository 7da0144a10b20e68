"""An automatic threshold always cuts something. A floor tells whether it has cut only noise."""

import numpy as np
from scipy import ndimage as ndi

from primitives.catalogue.declaration import Criterion, Role, operator
from primitives.catalogue.kinds import Array, Count, Grey, Height, Labels, Level, Mask, Objects, Size, Stretch
from primitives.elementary.dilations import dilation
from primitives.objects.attributes import intensity
from primitives.objects.relations import kept_apart
from primitives.objects.surroundings import SURROUND
from primitives.pixels.summaries import mean_level
from primitives.segmentation.thresholds import hysteresis

GROUND_SAMPLES = 100_000
NOISE_PEAKS = 8  # median deviations, which noise does not reach in a million pixels


def inside_and_around(x: Array) -> tuple[Array, Array]:
    """The objects, and the ground near them. Cells that fill the image have their walls for a ground."""
    fills_the_image = x.dtype != bool and np.count_nonzero(x) > 0.9 * x.size
    inside = (kept_apart(x) if fills_the_image else x) != 0
    return inside, dilation(inside, np.ones((2 * SURROUND + 1,) * x.ndim, bool)) & ~inside


def rise_and_grain(image: Array, inside: Array, around: Array) -> tuple[float, float]:
    """The objects' mean over that around them, and the mean distance of the ground from its median."""
    if not around.any():
        return 0.0, 0.0
    sparse = (slice(None, None, 1 + int((image.size / GROUND_SAMPLES) ** (1 / image.ndim))),) * image.ndim
    ground = image[sparse][~inside[sparse]]
    levels = (ground if ground.size else image[around]).astype(float)
    rise = mean_level(image, inside) - mean_level(image, around)
    return rise, float(np.abs(levels - np.median(levels)).mean())


def stands_clear(rise: float, grain: float, contrast: float, ratio: float) -> bool:
    """Whether a rise or a fall is of so many grey levels, or else of so many times the grain."""
    return abs(rise) > contrast or abs(rise) > ratio * grain > 0


def lone_domes(image: Array, contrast: float) -> Array:
    """The few things that pass a wide mean by twice the contrast, and the noise, at half their height."""
    heights = image - ndi.uniform_filter(image.astype(float), max(image.shape) // 4 | 1)
    foot = max(contrast, NOISE_PEAKS / 2 * float(np.median(np.abs(heights))))
    domes = hysteresis(heights, foot, 2 * foot)
    if not domes.any():
        return domes
    return domes & (heights > np.quantile(heights[domes], 0.75) / 2)


@operator(
    "leaves no object where a threshold has cut only noise",
    built_from=("contrast", "hysteresis"),
    criteria=(Criterion.CONTRAST,),
    role=Role.FLOOR,
)
def above_floor(x: Objects, image: Grey, contrast: Height, ratio: Size, *, stretch: Stretch = 1) -> Objects:
    """The objects as they are, if together they stand clear of their ground; else only what does.

    They stand clear if their mean differs from that of the ground within three pixels by `contrast` grey
    levels, or by `ratio` times the ground's mean deviation. If not, only those parts are left that rise
    over the noise, and by twice the contrast over a wide mean: nothing in an empty well, and its one nucleus
    in a well that has one.

    >>> noise = np.array([[10, 12, 10, 10, 12, 10]], np.uint8)
    >>> above_floor(noise > 11, noise, contrast=20, ratio=8).astype(int)
    array([[0, 0, 0, 0, 0, 0]])
    """
    contrast = stretch * contrast
    if stands_clear(*rise_and_grain(image, *inside_and_around(x)), contrast, ratio):
        return x
    return x * lone_domes(image, contrast)


@operator(
    "gives all or nothing where a threshold has cut one phase in two",
    built_from=("hysteresis", "mean_level"),
    criteria=(Criterion.CONTRAST,),
    role=Role.FLOOR,
)
def distinct_phase(
    x: Mask, image: Grey, contrast: Height, ratio: Size, at: Level, *, stretch: Stretch = 1
) -> Mask:
    """The region as it is, if it and the rest are two phases; else the phase that fills the image.

    They are two phases if their means differ by `contrast` grey levels, or by `ratio` times the mean
    deviation of the rest, or lie well to either side of the level `at`. If not, the image is all region where
    its median is over `at`, and otherwise none, but for any patch that goes far to the other side. So a bare
    flask is empty, a confluent one is full, and a wound that has nearly closed is small.

    >>> cells = np.array([[90, 92, 90, 90, 92, 90]], np.uint8)
    >>> distinct_phase(cells > 91, cells, contrast=20, ratio=8, at=50).astype(int)
    array([[1, 1, 1, 1, 1, 1]])
    """
    contrast, at = stretch * contrast, stretch * at
    inside, outside = mean_level(image, x), mean_level(image, ~x)
    if inside > at + contrast / 4 and outside < at - contrast / 4:
        return x
    if x.any() and stands_clear(*rise_and_grain(image, x, ~x), contrast, ratio):
        return x
    heights = image.astype(float) - at
    if np.median(heights) > 0:
        return ~hysteresis(-heights, 0, 0.75 * contrast)
    return x & hysteresis(heights, 0, 0.75 * contrast)


@operator(
    "takes one of several phases, on an image that may lack some",
    built_from=("grey_classes", "intensity"),
    criteria=(Criterion.CONTRAST,),
    role=Role.FLOOR,
)
def distinct_class(
    classes: Labels, image: Grey, n: Count, contrast: Height, low: Level, high: Level, *, stretch: Stretch = 1
) -> Mask:
    """Class `n`, if the means of all the classes lie `contrast` apart; else the levels from `low` to `high`.

    >>> two = np.array([[10, 12, 200, 200]], np.uint8)
    >>> distinct_class(np.array([[1, 2, 3, 3]]), two, 2, contrast=40, low=60, high=150).astype(int)
    array([[0, 0, 0, 0]])
    """
    contrast, low, high = stretch * contrast, stretch * low, stretch * high
    steps = np.diff(intensity(classes, image))
    if steps.size and steps.min() > contrast and classes.max() >= n:
        return classes == n
    return (image > low) & (image <= high)
