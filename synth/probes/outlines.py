"""How rough the outlines of a mask are."""

import numpy as np

from primitives.contours import curvature
from primitives.declaration import operator
from primitives.dilations import erosion
from primitives.elements import disk
from primitives.kinds import Mask


@operator("how much the outlines turn in their ordinary course")
def usual_turn(x: Mask, k: int) -> float:
    """The degrees that three quarters of the outline stay under, looking `k` pixels each way; 0 if none."""
    turns = np.abs(curvature(x, k)[x & ~erosion(x, disk(1))])
    return float(np.quantile(turns, 0.75)) if turns.size else 0.0
