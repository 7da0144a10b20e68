"""Arithmetic for the formulas of rules."""

import math
from functools import partial
from typing import Any

from primitives.catalogue.declaration import Facts, Operator, operator
from primitives.catalogue.kinds import Size


class _Unchecked(Operator[..., float]):
    """Takes NaN too, which is what a measure of no objects gives."""

    def __call__(self, *args: Any, **kwargs: Any) -> float:
        return self.plain(*args, **kwargs)


@operator("the nearest whole number")
def whole(value: float) -> int:
    """Rounded to two figures, or to a unit if that is coarser."""
    return round(float(f"{value:.2g}"))


@operator("a nearby odd number")
def odd(value: float) -> int:
    """For the side of a square with a centre."""
    return whole(value) // 2 * 2 + 1


@operator("the square root")
def root(value: Size) -> float:
    """Turns an area into a length."""
    return math.sqrt(value)


@partial(_Unchecked, facts=Facts("a number held between two limits"))
def clip(value: float, low: float, high: float = math.inf) -> float:
    """The value, or the limit that it passes. `low` wins if the limits cross, or if there is no value."""
    return low if math.isnan(value) else max(low, min(value, high))
