"""Grey scales that an image sets for itself, and when a level on one carries over to other images."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from primitives.catalogue.kinds import Array
from synth.learning import hyperparameters as hyper
from synth.learning.evidence.samples import Presence


class Normalisation(NamedTuple):
    scale: Callable[[Array], tuple[Array, Array]]  # the zero and the unit of each row of sorted values
    carries_over: Callable[[Presence, float, int], bool]  # for a level, and the sign of the objects


def _phases(rows: Array) -> tuple[Array, Array]:
    middle, rises = _about_the_median(rows)
    sums, under = rises.cumsum(axis=1), np.arange(1, rows.shape[1])
    dark, bright = sums[:, :-1] / under, (sums[:, -1:] - sums[:, :-1]) / under[::-1]
    otsu = np.arange(len(rows)), (under * under[::-1] * (bright - dark) ** 2).argmax(axis=1)
    return middle + dark[otsu], bright[otsu] - dark[otsu]


def _spread(rows: Array) -> tuple[Array, Array]:
    middle, rises = _about_the_median(rows)
    return middle, np.abs(rises).mean(axis=1)


def _extremes(rows: Array) -> tuple[Array, Array]:
    tail = rows.shape[1] // 500
    return rows[:, tail], rows[:, -1 - tail] - rows[:, tail]


def _about_the_median(rows: Array) -> tuple[Array, Array]:
    middle = rows[:, rows.shape[1] // 2]
    return middle, rows - middle[:, None].astype(float)


def _between_the_phases(presence: Presence, level: float, sign: int) -> bool:
    return not presence.is_a_tail and sign * (level - 0.5) < hyper.BEYOND_A_PHASE


BY_PHASES = Normalisation(_phases, _between_the_phases)
BY_SPREAD = Normalisation(
    _spread, lambda presence, *_: presence.is_a_tail or presence.owed < hyper.MOST_SPREAD_OWED
)
BY_EXTREMES = Normalisation(
    _extremes, lambda presence, *_: not presence.is_a_tail and presence.share > hyper.LEAST_COVER
)
