"""Choosing a limit on a measure. Any evidence will do that gives each object a tally, and their sum a fit."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from primitives.catalogue.kinds import Array
from synth.probes.groups import plainest_between

ROOM = 1e-4  # of limits that fit alike, the one in the widest gap is the safest
WIDE_GAP = 0.6  # as the difference of two values over their sum; a wider one is no safer


class Limit(NamedTuple):
    """It lies between two neighbouring values."""

    gain: float  # over keeping everything
    low: float
    high: float

    @property
    def plainest(self) -> float:
        return plainest_between(self.low, self.high)


def best_limits(
    values: Array, tallies: Array, fit_of: Callable[[Array], Any], room: float = ROOM
) -> tuple[Limit, Limit] | None:
    """The best for keeping what is above, and the best for keeping what is below. None if all are equal.

    `tallies` has a column for each value, and `fit_of` takes columns of their sums.
    """
    order = np.argsort(values)
    ordered = values[order]
    if not (gaps := np.flatnonzero(ordered[1:] > ordered[:-1])).size:
        return None
    low, high = ordered[gaps], ordered[gaps + 1]
    sums = tallies[:, order].cumsum(axis=1)
    under, everything = sums[:, gaps], sums[:, -1:]
    bonus = room * np.minimum((high - low) / (abs(high) + abs(low)), WIDE_GAP)

    def best(kept: Array) -> Limit:
        gains = fit_of(kept) - fit_of(everything) + bonus
        place = gains.argmax()
        return Limit(float(gains[place]), float(low[place]), float(high[place]))

    return best(everything - under), best(under)
