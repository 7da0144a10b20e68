"""Grey scales that an image sets for itself, and when a level on one carries over to other images."""

import numpy as np

from primitives.catalogue.kinds import Array
from synth.learning.evidence.samples import Presence
from synth.search import moves
from synth.search.candidate import Move

BEYOND_A_PHASE = 0.5  # objects beyond both of Otsu's phases are neither, until bolder ones capture his level
MOST_SPREAD_OWED = 0.4  # the spread is the ground's own only while little of it is owed to the objects
LEAST_COVER = 0.04  # where objects are rarer, any stray thing sets the extremes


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


# Each gives the zero and the unit of every row of sorted values.
SCALES = {moves.BY_PHASES: _phases, moves.BY_SPREAD: _spread, moves.BY_EXTREMES: _extremes}


def carries_over(move: Move | None, presence: Presence, level: float, sign: int) -> bool:
    """Whether a level on what a move gives may be trusted on other images."""
    if move is moves.BY_PHASES:
        return not presence.is_a_tail and sign * (level - 0.5) < BEYOND_A_PHASE
    if move is moves.BY_SPREAD:
        return presence.is_a_tail or presence.owed < MOST_SPREAD_OWED
    return move is not moves.BY_EXTREMES or (not presence.is_a_tail and presence.share > LEAST_COVER)
