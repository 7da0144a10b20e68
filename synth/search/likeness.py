"""When two results count as the same answer."""

from typing import Any

import numpy as np

from primitives.kinds import Kind
from primitives.labelling import count


def alike(first: Any, second: Any, kind: Kind, tolerance: float = 0.0) -> bool:
    """Equal, but for a share `tolerance` of a number or of a count, and a little more of a mask's pixels.

    Outlines may always move by 5% of the area, and a measure that is not a count by 2%.
    """
    if kind in (Kind.MASK, Kind.LABELS):
        one, other = first != 0, second != 0
        moved = np.count_nonzero(one ^ other) <= (0.05 + tolerance) * np.count_nonzero(one | other)
        return bool(moved) and alike(count(first), count(second), Kind.NUMBER, tolerance)
    if kind is Kind.TABLE:
        return first.keys() == second.keys() and all(
            alike(first[k], second[k], Kind.MEASURES, 0.1) for k in first
        )
    if np.shape(first) != np.shape(second):
        return False
    allowed = tolerance if isinstance(first, int) else max(tolerance, 0.02)
    return bool(np.allclose(first, second, rtol=allowed, atol=0, equal_nan=True))
