"""From a grey image to a mask, and to a scale on which one level suits many images."""

from typing import Annotated, Literal

import numpy as np
import skimage
from scipy import ndimage as ndi

from primitives.catalogue.declaration import Criterion, TwoForms, operator
from primitives.catalogue.kinds import Array, Grey, Labels, Level, Mask, Radius, Range, ScaleFree
from primitives.elementary.dilations import dilation, erosion
from primitives.filters.partial import partial_erosion
from primitives.geodesy.reconstruction import reconstruct
from primitives.pixels.algebra import floating
from primitives.pixels.colour import white_level
from primitives.segmentation import histograms

Method = Literal["otsu", "li", "triangle", "midway"]
LocalMethod = Literal["mean", "median", "midrange", "sauvola"]


@operator("the grey level that parts bright from dark", criteria=(Criterion.CONTRAST,))
def level(x: Grey, method: Method) -> Level:
    """Otsu's, Li's or the triangle threshold, from a histogram of 256 steps over the image's range.

    `midway` is halfway from the median to the maximum, for a few objects on a wide and noisy ground.
    An 8-bit image is taken level by level, as scikit-image does. A flat image gives its own value.
    """
    low, high = float(x.min()), float(x.max())
    if low == high:
        return high
    if method == "midway":
        return (float(np.median(x)) + high) / 2
    find = getattr(skimage.filters, f"threshold_{method}")
    if x.dtype == np.uint8:
        return float(find(x))
    step = (high - low) / 255
    return low + (int(find(np.rint((x - low) / step).astype(np.uint8))) + 0.5) * step


@level.fast
def _level(x: Array, method: Method) -> float | None:
    if x.dtype == np.uint8:
        counts = histograms.byte_counts(x)
        least, greatest = np.flatnonzero(counts)[[0, -1]].tolist()
        return (
            None
            if least == greatest
            else float(least + histograms.METHODS[method](counts[least : greatest + 1]))
        )
    low, high = float(x.min()), float(x.max())
    if low == high or method == "midway" or not np.isfinite(high - low):
        return None
    step = (high - low) / 255
    counts = histograms.byte_counts(histograms.in_steps(x, low, step))
    return low + (int(histograms.METHODS[method](counts)) + 0.5) * step if counts[0] and counts[-1] else None


@operator("keeps what is brighter than a level", built_from=("level",), criteria=(Criterion.CONTRAST,))
def threshold(x: Grey, at: Level | Method) -> Mask:
    """The pixels strictly above a number, or above the `level` that a method finds.

    >>> threshold(np.array([[10, 12, 200, 210]], np.uint8), "otsu").astype(int)
    array([[0, 0, 1, 1]])
    """
    return x > (level(x, at) if isinstance(at, str) else at)


@operator(
    "keeps what is above a low level and somewhere reaches a high one",
    built_from=("threshold", "reconstruct"),
    criteria=(Criterion.CONTRAST, Criterion.TOPOLOGY),
)
def hysteresis(x: Grey, low: Level, high: Level) -> Mask:
    """The 8-connected pieces above `low` that hold a pixel above `high`."""
    return reconstruct(x > high, under=x > low)


@TwoForms
def window_mean(x: Array, side: int) -> Array:
    """The mean over a square around each pixel, the image being mirrored at its border."""
    return ndi.uniform_filter(x.astype(float), side)


@window_mean.fast
def _window_mean(x: Array, side: int) -> Array | None:
    if x.ndim != 2:
        return None
    import cv2

    pixels = x if x.dtype == np.uint8 and side < 2**11 else x.astype(float)  # OpenCV sums bytes in 32 bits
    return cv2.boxFilter(
        np.ascontiguousarray(pixels), cv2.CV_64F, (side, side), borderType=cv2.BORDER_REFLECT
    )


@operator(
    "keeps what is brighter than its surroundings",
    built_from=("threshold", "median"),
    criteria=(Criterion.CONTRAST, Criterion.SIZE),
)
def local_threshold(x: Grey, radius: Radius, method: LocalMethod = "mean", offset: Level = 0) -> Mask:
    """The pixels that pass, by more than `offset`, a level found in the square of that radius around them.

    `midrange` is halfway between the square's extremes (Bernsen). `sauvola` lowers the mean by up to a fifth
    where the square is even, so that a bare page is kept and its ink is not. The `mean` of an 8-bit image is
    rounded, as in OpenCV.

    >>> local_threshold(np.array([[10, 30, 10, 100, 120, 100]], np.uint8), 1, offset=5).astype(int)
    array([[0, 1, 0, 1, 1, 0]])
    """
    side = 2 * int(radius) + 1
    if method == "median":
        levels = partial_erosion(x, np.ones((side,) * x.ndim, bool), 0.5).astype(float)
    elif method == "midrange":
        window = np.ones((side,) * x.ndim, bool)
        levels = (dilation(x, window).astype(float) + erosion(x, window)) / 2
    else:
        levels = window_mean(x, side)
    if method == "mean" and x.dtype == np.uint8:
        return x > np.rint(levels) + offset
    if method == "sauvola":
        deviation = np.sqrt(np.maximum(window_mean(x.astype(float) ** 2, side) - levels**2, 0))
        levels *= 0.8 + 0.4 * deviation / white_level(x)
    # The rounding of the sums must not make a pattern of a flat area.
    return x > levels + (offset + 1e-11 * max(float(x.max()), -float(x.min())))


@local_threshold.fast
def _local_threshold(
    x: Array, radius: float, method: LocalMethod = "mean", offset: float = 0
) -> Array | None:
    side = 2 * int(radius) + 1
    # OpenCV divides in single precision, which rounds rightly only for small squares.
    if x.ndim != 2 or x.dtype != np.uint8 or method != "mean" or not 1 < side < 100:
        return None
    import cv2

    least = int(np.floor(np.clip(offset, -256, 256)))
    pixels = np.ascontiguousarray(x)
    means = cv2.blur(pixels, (side, side), borderType=cv2.BORDER_REFLECT)
    return cv2.subtract(pixels, means) > least if least >= 0 else cv2.subtract(means, pixels) < -least


@operator(
    "stretches the grey levels from 0 to 1, whatever a few stray pixels hold", criteria=(Criterion.CONTRAST,)
)
def normalise(x: Grey, percent: Annotated[float, Range(0, 49)] = 1) -> ScaleFree:
    """The darkest `percent` of the pixels become 0, the brightest become 1, and the rest lie evenly between.

    If those two levels are the same, the extremes take their place. A flat image becomes 0.

    >>> normalise(np.array([[10, 20, 30, 40, 250]], np.uint8), 25)
    array([[0. , 0. , 0.5, 1. , 1. ]], dtype=float32)
    """
    values = floating(x)
    low, high = np.percentile(values, [percent, 100 - percent]).tolist()
    if low == high:
        low, high = float(x.min()), float(x.max())
    return np.clip((values - low) / (high - low or 1), 0, 1)


@operator("parts the grey levels into several phases", built_from=("level",), criteria=(Criterion.CONTRAST,))
def grey_classes(x: Grey, n: Annotated[int, Range(2, 5)]) -> Labels:
    """A label from 1, the darkest, to `n`, by Otsu's criterion on a histogram of 128 steps.

    An image with fewer levels than classes gives a label to each level.

    >>> grey_classes(np.array([[10, 12, 100, 103, 250]], np.uint8), 3)
    array([[1, 1, 2, 2, 3]], dtype=int32)
    """
    low, high = float(x.min()), float(x.max())
    steps = np.rint((x.astype(float) - low) * (127 / (high - low or 1))).astype(np.uint8)
    present = np.flatnonzero(counts := np.bincount(steps.ravel()))
    limits = present if len(present) <= n else skimage.filters.threshold_multiotsu(classes=n, hist=counts)
    return (1 + np.searchsorted(limits, steps)).astype(np.int32)
