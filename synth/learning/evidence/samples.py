"""Samples of the marked pixels, on which a grey image is scored without making a mask."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from primitives.catalogue.kinds import Array
from synth.search.marks import Pixels

SAMPLED_WANTED = 2000  # pixels
SAMPLED_UNWANTED = 7000  # more of the ground, since its rare lures matter
SURVEYED = 2048  # pixels, enough to estimate an image's own scales
GRADED = 0.55  # objects whose heights scatter so much make no phase
LARGEST_TAIL = 0.2  # unless they cover this share


class Sample:
    """Marked pixels in a random order, so that the first few are a sample too."""

    def __init__(self, marks: Pixels, random: np.random.Generator) -> None:
        self.marks = marks
        self.wanted, self.unwanted = (
            random.choice(np.flatnonzero(where), min(total, most), replace=False)
            for where, total, most in zip(
                (marks.wanted, marks.unwanted),
                marks.totals,
                (SAMPLED_WANTED, SAMPLED_UNWANTED),
                strict=True,
            )
        )
        self.anywhere = np.sort(random.integers(marks.wanted.size, size=SURVEYED))
        self._in_order = np.sort(self.wanted), np.sort(self.unwanted)

    def read(self, grey: Array) -> "Sampled":
        row = grey.ravel()
        wanted, unwanted, anywhere = (
            np.sort(row.take(places).astype(np.float32, copy=False))
            for places in (*self._in_order, self.anywhere)
        )
        return Sampled(self.marks, wanted, unwanted, anywhere)


@dataclass(frozen=True)
class Sampled:
    """One grey image's sorted values at a sample."""

    marks: Pixels
    wanted: Array
    unwanted: Array
    anywhere: Array

    def fits(self, levels: Array, sign: int) -> Array:
        """The fit of what is at or above each level, or at or below it if the sign is negative."""
        met = []
        for values, total in zip((self.wanted, self.unwanted), self.marks.totals, strict=True):
            under = values.searchsorted(levels, "left" if sign > 0 else "right")
            met.append((len(values) - under if sign > 0 else under) * (total / max(len(values), 1)))
        return self.marks.fit_of(np.array(met))


class Presence:
    """How much the wanted pixels count in grey images: by their area, and in the spread of the levels."""

    def __init__(self, readings: Sequence[Sampled]) -> None:
        self.share = max(reading.marks.share for reading in readings)
        owed, scatters = [], []
        for reading in readings:
            middle = reading.anywhere[len(reading.anywhere) // 2]
            if len(reading.wanted) and (spread := float(np.abs(reading.anywhere - middle).mean())):
                heights = np.abs(reading.wanted[::8] - middle)
                owed.append(reading.marks.share * float(heights.mean()) / spread)
                scatters.append(float(heights.std()) / (float(heights.mean()) or 1))
        self.owed = sum(owed) / max(len(owed), 1)
        # Cracks and vessels come in every strength. They are a tail of the histogram, and no second phase.
        self.is_a_tail = self.share < LARGEST_TAIL and sum(scatters) > GRADED * len(scatters)
