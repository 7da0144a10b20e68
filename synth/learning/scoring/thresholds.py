"""Judging a grey image by the best level at which it could be cut, on a sample of the marked pixels."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from synth.learning.evidence.samples import Presence, Sampled
from synth.learning.scoring.normalisations import SCALES, carries_over
from synth.probes.groups import plainest_between
from synth.search.candidate import Move

_RECALLS = 0.9 * np.linspace(0, 1, 44) ** 2  # the shares of the wanted pixels that trial levels lose


@dataclass(frozen=True)
class Rating:
    fit: float
    sign: int  # +1 if the objects are bright
    scale: Move | None  # the normalisation that serves best, if any
    levels: tuple[float, ...]  # for each image, in its own units


def ratings(readings: Sequence[Sampled]) -> list[Rating]:
    """The best level in the images' units, and the best on each scale that they set for themselves."""
    rows = np.array([reading.anywhere for reading in readings])
    scales = [scale(rows) for scale in SCALES.values()]
    zeros, units = np.array([(np.zeros(len(rows)), np.ones(len(rows))), *scales]).transpose(1, 2, 0)
    units = np.where(units > 0, units, 1)
    wanted = [
        (reading.wanted[np.linspace(0, len(reading.wanted) - 1, 200).astype(int)] - zero[:, None])
        / unit[:, None]
        for reading, zero, unit in zip(readings, zeros, units, strict=True)
        if len(reading.wanted)
    ]
    pooled = np.sort(np.concatenate(wanted, axis=1), axis=1)
    places = (_RECALLS * pooled.shape[1]).astype(int)
    levels, fits = [], []
    for sign, trials in ((1, pooled[:, places]), (-1, pooled[:, -1 - places])):
        levels.append((trials * units[..., None] + zeros[..., None]).astype(np.float32))
        fits.append(sum(each.fits(own, sign) for each, own in zip(readings, levels[-1], strict=True)))
    found, presence = [], Presence(readings)
    for scale, both in enumerate(np.stack(fits, axis=1) / len(readings)):
        tone, trial = np.unravel_index(both.argmax(), both.shape)
        own = tuple(levels[tone][:, scale, trial].tolist())
        sign = -1 if tone else 1
        move, level = (None, *SCALES)[scale], (own[0] - zeros[0, scale]) / units[0, scale]
        if carries_over(move, presence, level, sign):
            found.append(Rating(float(both.max()), sign, move, own))
    return found


class BestLevel:
    """The one level that suits all the images best, and others that keep more or less."""

    def __init__(self, readings: Sequence[Sampled]) -> None:
        wanted = np.sort(np.concatenate([reading.wanted for reading in readings]))
        trials = np.unique(wanted[np.linspace(0, len(wanted) - 1, 400).astype(int)])
        fits = np.array([sum(reading.fits(trials, sign) for reading in readings) for sign in (1, -1)])
        tone, place = np.unravel_index(fits.argmax(), fits.shape)
        self.sign = -1 if tone else 1
        low, high = trials[np.clip([place - 1, place + 1], 0, len(trials) - 1)]
        trials = np.unique(wanted[(low <= wanted) & (wanted <= high)])
        best = trials[np.sum([reading.fits(trials, self.sign) for reading in readings], axis=0).argmax()]
        self.presence = Presence(readings)
        # From here on the values are turned so that the objects are bright.
        self._least_kept = self.sign * float(best)
        self._anywhere = np.sort(self.sign * np.concatenate([reading.anywhere for reading in readings]))
        marked = self.sign * np.concatenate([wanted, *(reading.unwanted for reading in readings)])
        lost = marked[marked < self._least_kept]
        self._most_lost = float(lost.max()) if len(lost) else self._least_kept - 1

    def level(self, generosity: float) -> float:
        """The level at which the odds of a pixel being kept are so many times those at the best."""
        low, high, values = self._most_lost, self._least_kept, self._anywhere
        if generosity != 1:
            lost = int(values.searchsorted((low + high) / 2))
            odds = generosity * (len(values) - lost + 0.5) / (lost + 0.5)
            high = float(values[min(int(len(values) / (1 + odds)), len(values) - 1)])
            below = int(values.searchsorted(high))
            low = float(values[below - 1]) if below else high - 1
        spread = float(values[-1 - len(values) // 100] - values[len(values) // 100])
        return self.sign * plainest_between(low, high, slack=spread / 4000)
