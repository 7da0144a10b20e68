"""Where objects fall into groups along an attribute. Over several images, their objects are pooled."""

import math
from typing import Literal

import numpy as np

from primitives.catalogue.declaration import operator
from primitives.catalogue.kinds import Array, Measures


def plainest_between(low: float, high: float, slack: float = 0) -> float:
    """The number with the fewest figures in the middle part of an interval, or within `slack` of its middle.

    >>> plainest_between(212, 870)
    500.0
    """
    middle, slack = (low + high) / 2, max((high - low) / 4, slack)
    rounded = (float(f"{middle:.{figures}g}") for figures in range(1, 12))
    return next((value for value in rounded if abs(value - middle) <= slack), middle)


def _best_cut(values: Array) -> tuple[float, float] | None:
    """The two neighbouring values between which the logarithms split into the tightest two groups."""
    ordered = np.sort(values[values > 0])
    if len(ordered) < 2 or ordered[0] == ordered[-1]:
        return None
    logs = np.log(ordered)
    below = np.arange(1, len(logs))
    sums = np.cumsum(logs - logs.mean())[:-1]
    spread = sums**2 / (below * (len(logs) - below))
    cut = int(np.argmax(np.where(np.diff(logs) > 0, spread, -1)))
    return float(ordered[cut]), float(ordered[cut + 1])


@operator("the value that best parts the objects into a low and a high group")
def gap(values: Measures) -> float:
    """Around the geometric middle of the gap between the groups; NaN if all the values are equal."""
    if (cut := _best_cut(values)) is None:
        return math.nan
    middle = math.sqrt(cut[0] * cut[1])
    return plainest_between(cut[0], 2 * middle - cut[0])


@operator("how far apart the low and the high group are")
def gap_ratio(values: Measures) -> float:
    """The least of the high group over the greatest of the low group; 1 if there are not two groups."""
    cut = _best_cut(values)
    return 1.0 if cut is None else cut[1] / cut[0]


@operator("how close the two closest values are")
def least_step(values: Measures) -> float:
    """0 if there are not two."""
    return float(np.diff(np.sort(values)).min()) if values.size > 1 else 0.0


@operator("how unequal the objects are")
def spread(values: Measures) -> float:
    """The greatest positive value over the least; 1 if there is none."""
    positive = values[values > 0]
    return float(positive.max() / positive.min()) if positive.size else 1.0


@operator("a limit for a quality that has a usual value")
def gap_near(values: Measures, low: float, usual: float, high: float) -> float:
    """A value in the widest gap between `low` and `high`: the usual one, if that is well inside the gap."""
    ends = np.unique([low, high, *values[(values > low) & (values < high)]])
    widest = int(np.argmax(np.diff(ends)))
    start, stop = ends[widest], ends[widest + 1]
    margin = (stop - start) / 5
    return usual if start + margin <= usual <= stop - margin else plainest_between(float(start), float(stop))


@operator("the area of the object to which a typical pixel belongs")
def typical(values: Measures) -> float:
    """The median of values weighted by themselves, which specks cannot sway; 0 if there is none."""
    ordered = np.sort(values)
    return float(ordered[np.searchsorted(np.cumsum(ordered), ordered.sum() / 2)]) if ordered.size else 0.0


@operator("how tight the low and the high group are")
def bimodality(values: Measures) -> float:
    """The share of the variance of the logarithms that lies between the groups; 0.75 for an even spread."""
    if (cut := _best_cut(values)) is None:
        return 0.0
    logs = np.log(values[values > 0])
    high = values[values > 0] > cut[0]
    return float(np.where(high, logs[high].mean(), logs[~high].mean()).var() / logs.var())


@operator("one of the two values that best part the objects into three groups")
def gap_of_three(values: Measures, which: int) -> float:
    """The lower for 1 and the upper for 2: the first cut, and then the better cut of the two halves."""
    first = gap(values)
    halves = [values[values < first], values[values > first]]
    gains = [bimodality(half) * np.log(half).var() * len(half) if len(half) > 1 else 0 for half in halves]
    return sorted((first, gap(halves[int(np.argmax(gains))])))[which - 1]


@operator("whether the last of the first n places is shared")
def tied(values: Measures, n: int, end: Literal["highest", "lowest"]) -> bool:
    """Whether the nth value from that end equals the next."""
    ordered = np.sort(-values if end == "highest" else values)
    return bool(0 < n < len(ordered) and ordered[n - 1] == ordered[n])


@operator("the area under which a piece is a speck")
def speck_limit(areas: Measures) -> float:
    """In the widest gap under an eighth of the typical object; the lowest, if several are as wide."""
    if not areas.size:
        return 2
    # Much noise can outweigh the objects, but not when each piece counts for its area squared.
    usual = math.sqrt(typical(areas**2))
    sizes = np.unique([1, *areas[areas <= usual], usual])
    ratios = np.where(sizes[:-1] <= usual / 8, sizes[1:] / sizes[:-1], 0)
    if not ratios.any():
        return 2 if usual >= 4 else 1
    lowest = int(np.argmax(ratios >= min(4, ratios.max())))
    return max(2, round(min(math.sqrt(sizes[lowest] * sizes[lowest + 1]), usual / 8)))


@operator("whether any of the images has an object")
def is_anywhere(values: Measures) -> bool:
    """Measures are pooled over the images, whereas a number is that of the majority."""
    return bool(values.size)
