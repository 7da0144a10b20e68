"""From a grey image to a mask."""

from typing import Literal

import numpy as np
import skimage

from primitives.declaration import Criterion, operator
from primitives.geodesy import reconstruct
from primitives.kinds import Grey, Mask

Method = Literal["otsu", "li", "triangle", "midway"]


@operator("the grey level that parts bright from dark", criteria=(Criterion.CONTRAST,))
def level(x: Grey, method: Method) -> float:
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


@operator("keeps what is brighter than a level", built_from=("level",), criteria=(Criterion.CONTRAST,))
def threshold(x: Grey, at: float | Method) -> Mask:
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
def hysteresis(x: Grey, low: float, high: float) -> Mask:
    """The 8-connected pieces above `low` that hold a pixel above `high`."""
    return reconstruct(x > high, under=x > low)
