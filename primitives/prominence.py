"""Grey levels measured against the ground of the image."""

import numpy as np

from primitives.algebra import floating
from primitives.declaration import Criterion, operator
from primitives.kinds import Grey


@operator("how far each pixel stands over the ground, in units of its grain", criteria=(Criterion.CONTRAST,))
def prominence(x: Grey) -> Grey:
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
