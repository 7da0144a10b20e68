"""Values as people read them."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from primitives.errors import listed
from primitives.geodesy.labelling import count


def figure(value: float) -> str:
    """A number for the eye: to four digits or to the unit, whichever is finer."""
    return f"{value:.0f}" if 1000 <= abs(value) < 1e15 else f"{value + 0.0:.4g}"


def described(value: Any) -> str:
    """A value in a few words."""
    if isinstance(value, dict) and "label" not in value and {len(each) for each in value.values()} == {1}:
        cells = (f"{name} = {described(column.item())}" for name, column in value.items())
        return f"a table of one row: {', '.join(cells)}"
    if isinstance(value, dict):
        return f"a table of {len(next(iter(value.values())))} rows: {', '.join(value)}"
    if isinstance(value, float):
        return "undefined, as there is no object" if math.isnan(value) else figure(value)
    if not isinstance(value, np.ndarray):
        return str(value)
    if value.ndim == 1:
        return f"a number for each of {len(value)} objects"
    if value.dtype.kind not in "bi":
        return f"an image of shape {value.shape}"
    kind, objects = "mask" if value.dtype == bool else "label image", count(value)
    return f"a {kind} of 1 object" if objects == 1 else f"a {kind} of {objects} objects"


def first_few(names: Sequence[object], most: int) -> str:
    """A list of names that may be long.

    >>> first_few("abcde", 2)
    'a, b and 3 more'
    """
    more = [f"{len(names) - most} more"] if len(names) > most else []
    return listed([*map(str, names[:most]), *more], "and")
