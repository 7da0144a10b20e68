"""Grey scales that an image sets for itself, so that one level suits images of different contrast."""

import numpy as np

from primitives.catalogue.declaration import Criterion, operator
from primitives.catalogue.kinds import Grey, ScaleFree
from primitives.pixels.algebra import floating
from primitives.pixels.summaries import mean_level
from primitives.segmentation.thresholds import threshold


@operator(
    "puts the dark phase at 0 and the bright phase at 1",
    built_from=("threshold", "mean_level"),
    criteria=(Criterion.CONTRAST,),
)
def normalise_phases(x: Grey) -> ScaleFree:
    """The mean of what lies under Otsu's level becomes 0, and the mean of the rest 1. A flat image becomes 0.

    >>> normalise_phases(np.array([[10, 30, 110, 130]], np.uint8))
    array([[-0.1,  0.1,  0.9,  1.1]], dtype=float32)
    """
    values, bright = floating(x), threshold(x, "otsu")
    if bright.all() or not bright.any():
        return np.zeros_like(values)
    low, high = mean_level(x, ~bright), mean_level(x, bright)
    return (values - low) / (high - low)


@operator("measures grey levels against the ground's own variation", criteria=(Criterion.CONTRAST,))
def standardise(x: Grey) -> ScaleFree:
    """The median becomes 0, and the mean distance from it becomes 1. A flat image becomes 0.

    It suits objects that cover little of the image, where Otsu's level would split the ground.

    >>> standardise(np.array([[10, 20, 20, 50]], np.uint8))
    array([[-1.,  0.,  0.,  3.]], dtype=float32)
    """
    values = floating(x)
    rise = values - np.partition(values, values.size // 2, axis=None)[values.size // 2]
    return rise / (float(np.abs(rise).mean(dtype=float)) or 1)


@operator("how far each pixel stands over the ground, in units of its grain", criteria=(Criterion.CONTRAST,))
def prominence(x: Grey) -> ScaleFree:
    """The height over the median, divided by the standard deviation that the quartiles imply.

    The unit is at least a twelfth of the height of the 99.8th percentile, so that one level suits a
    clean image as well as a rough one. A flat image becomes 0.

    >>> prominence(np.array([[10, 10, 10, 10, 10, 10, 22, 22, 10]], np.uint8))
    array([[ 0.,  0.,  0.,  0.,  0.,  0., 12., 12.,  0.]], dtype=float32)
    """
    values = floating(x)
    lower, median, upper, top = np.percentile(values, (25, 50, 75, 99.8)).tolist()
    unit = max((upper - lower) / 1.35, (top - median) / 12) or (float(values.max()) - median) / 12
    return (values - median) / (unit or 1)
