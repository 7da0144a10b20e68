"""What the user has marked on one image, and how well a result agrees with it.

Each kind of marks gives a `score`, which is what a user is told, and a `fit`, which steers the search
and may be smoother. Both run from 0 to 1. The fit of any choice among objects follows from the sum of
their `tally`, so that every threshold on an attribute is tried in one pass.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from primitives.catalogue.kinds import Array
from primitives.elementary.dilations import dilation, erosion
from primitives.geodesy.distances import distance
from primitives.geodesy.labelling import numbered
from primitives.inputs.calibration import resampled

Window = tuple[slice, ...]
AROUND = np.ones((3, 3), bool)
STRAY_SHARE = 0.01  # Dice says nothing where nothing is wanted; there, so much found halves the fit
SCARCE_GROUND = 0.1  # of the objects' area; with less, they are taken to be the cells of a network
OPEN_SCRIBBLES = 0.35  # the judge's share in the fit of scribbles, which miss rare false finds
OPEN_OUTLINES = 8  # with so many objects outlined in an image, the judge has half of the say
GRAZING = 0.05  # an overlap under which a result is a neighbour of an outlined object, and no try at it
GUIDANCE = 0.5  # of the fit of clicks rests on their guessed outlines, which may be wrong


def on_grid(clicks: Array, old: tuple[int, ...], new: tuple[int, ...]) -> Array:
    """The same places on a grid of another shape."""
    return ((clicks + 0.5) * np.divide(new, old)).astype(int)


class Marks(ABC):
    measure: ClassVar[str]  # the name of the score
    rows: ClassVar[int] = 2  # of its tally

    @property
    @abstractmethod
    def pixels(self) -> "Pixels":
        """The pixels that are wanted and unwanted, or are taken to be. Grey images are judged by them."""

    @property
    def say(self) -> float:
        """How much its fit counts beside that on another example."""
        return 1

    @property
    def openness(self) -> float:
        """The share of the fit that the marks leave to the judge."""
        return 0

    @abstractmethod
    def tally(self, labels: Array) -> Array:
        """A column of numbers for each object."""

    @abstractmethod
    def fit_of(self, sums: Array) -> Any:
        """The fit of objects whose tallies add up to `sums`, which may have further axes."""

    def fit(self, found: Array) -> float:
        return float(self.fit_of(self.tally(numbered(found)).sum(axis=1)))

    def score(self, found: Array) -> float:
        return self.fit(found)

    def outlook(self, found: Array) -> float:
        """The score that a full drawing would give, as far as the marks tell."""
        return self.score(found)

    @abstractmethod
    def cropped(self, window: Window) -> "Marks":
        """The marks in a part of the image, whose slices may skip pixels."""

    @abstractmethod
    def resized(self, shape: tuple[int, ...]) -> "Marks":
        """The marks on another grid over the same field."""


@dataclass(frozen=True, eq=False)
class Pixels(Marks):
    """A mask, or scribbles: a pixel that is neither wanted nor unwanted is unknown."""

    wanted: Array
    unwanted: Array
    unwanted_weight: float = 1  # how many times an unwanted pixel counts, to undo a bias in the marking
    measure = "Dice"

    @classmethod
    def unmarked(cls, shape: tuple[int, ...]) -> "Pixels":
        nowhere = np.broadcast_to(False, shape)
        return cls(nowhere, nowhere)

    @property
    def pixels(self) -> "Pixels":
        return self

    @cached_property
    def totals(self) -> tuple[int, int]:
        return int(np.count_nonzero(self.wanted)), int(np.count_nonzero(self.unwanted))

    @cached_property
    def slices(self) -> Array:
        """Those of a volume that have any mark."""
        return np.flatnonzero((self.wanted | self.unwanted).any(axis=(-2, -1)))

    def flat(self, x: Array) -> Array:
        """The marked slices of a volume, one under another."""
        return x if x.ndim == 2 else x[self.slices].reshape(-1, x.shape[-1])

    @cached_property
    def complete(self) -> bool:
        """Whether every pixel is marked; in a volume, every pixel of the slices that have a mark."""
        return sum(self.totals) == self.flat(self.wanted).size > 0

    @property
    def openness(self) -> float:
        return 0 if self.complete else OPEN_SCRIBBLES

    @property
    def share(self) -> float:
        """Of the image, that the objects are likely to cover."""
        return self.totals[0] / max(self.totals[0] + self.unwanted_weight * self.totals[1], 1)

    def tally(self, labels: Array) -> Array:
        size = int(labels.max()) + 1
        return np.array([np.bincount(labels[m], minlength=size)[1:] for m in (self.wanted, self.unwanted)])

    def fit_of(self, sums: Array) -> Any:
        return self._dice(sums[0], sums[1], self.unwanted_weight)

    def fit(self, found: Array) -> float:
        return float(self._dice(*self.met(found), self.unwanted_weight))

    def score(self, found: Array) -> float:
        return float(self._dice(*self.met(found), 1))

    def outlook(self, found: Array) -> float:
        return self.fit(found)

    def met(self, found: Array) -> tuple[int, int]:
        """How many wanted pixels a result holds, and how many unwanted."""
        inside = found.astype(bool, copy=False)
        return int(np.count_nonzero(inside & self.wanted)), int(np.count_nonzero(inside & self.unwanted))

    def _dice(self, right: Any, wrong: Any, weight: float) -> Any:
        wanted, unwanted = self.totals
        if not wanted:
            return 1 / (1 + wrong / (1 + STRAY_SHARE * unwanted))
        return 2 * right / (right + weight * wrong + wanted)

    def cropped(self, window: Window) -> "Pixels":
        return replace(self, wanted=self.wanted[window].copy(), unwanted=self.unwanted[window].copy())

    def resized(self, shape: tuple[int, ...]) -> "Pixels":
        return replace(self, wanted=resampled(self.wanted, shape), unwanted=resampled(self.unwanted, shape))

    def balanced(self, found: Array) -> "Pixels":
        """Weighted as if both classes were marked equally densely, going by a result that fits roughly.

        People scribble as much on a hair's breadth of objects as on all the ground. Taken as they are, such
        marks would pay for keeping far too much.
        """
        if self.complete or not all(self.totals):
            return self
        hit, false = np.divide(self.met(found), self.totals)
        kept = np.count_nonzero(found) / found.size
        share = np.clip(max(kept - false, 0.4 * kept) / max(hit - false, 0.5), 1e-4, 0.99)
        weight = (1 - share) / share * self.totals[0] / self.totals[1]
        return replace(self, unwanted_weight=float(np.clip(weight, 0.1, 100)))

    @cached_property
    def half_width(self) -> float | None:
        """About half the width of the objects, where their outlines are drawn."""
        wanted, unwanted = self.flat(self.wanted), self.flat(self.unwanted)
        if not wanted.any():
            return None
        rim = dilation(wanted, AROUND) & ~wanted
        if not rim.any() or unwanted[rim].mean() < 0.7:
            return None
        return float(np.percentile(distance(wanted)[wanted], 90))


@dataclass(frozen=True, eq=False)
class Instances(Marks):
    """A label image. An object is found if a result overlaps it by more than half of their union.

    Where the `ground` leaves pixels unknown, a result that meets no marked object may be right or not.
    In a volume, objects are compared by what the marked slices show of them.
    """

    labels: Array
    ground: Array
    measure = "AP50"

    @cached_property
    def pixels(self) -> Pixels:
        """Cells with no ground between them have their walls where they meet."""
        inside, ground = self.labels != 0, self.ground
        if np.count_nonzero(ground) < SCARCE_GROUND * np.count_nonzero(inside):
            heights = self.labels.astype(np.float32)
            ground = ground | inside & (dilation(heights, AROUND) != erosion(heights, AROUND))
        return Pixels(inside & ~ground, ground)

    @property
    def say(self) -> float:
        """Or a lucky cut through a few objects would outweigh a crowd."""
        return len(self._areas) + 1

    @property
    def openness(self) -> float:
        return 0 if self.pixels.complete else OPEN_OUTLINES / (OPEN_OUTLINES + len(self._areas))

    def _sections(self, labels: Array) -> Array:
        """What the marked slices show. An object gets a further number in each further run of them."""
        if labels.ndim == 2:
            return labels
        runs = np.cumsum(np.diff(self.pixels.slices, prepend=self.pixels.slices[:1]) > 1)
        seen = labels[self.pixels.slices]
        return (seen + (seen != 0) * runs[:, None, None] * labels.max()).reshape(-1, labels.shape[-1])

    @cached_property
    def _true(self) -> Array:
        sections = self._sections(self.labels)
        return numbered(sections) if sections.size else sections

    @cached_property
    def _inside(self) -> Array:
        return np.flatnonzero(self._true)

    @cached_property
    def _owners(self) -> Array:
        return self._true.ravel()[self._inside].astype(np.int64) - 1

    @cached_property
    def _areas(self) -> Array:
        return np.bincount(self._owners)

    def _overlaps(self, labels: Array) -> tuple[Array, Array]:
        """For each found object that counts: its index, and its greatest overlap with a true one."""
        sections = self._sections(labels).ravel()
        areas, true = np.bincount(sections[sections != 0], minlength=1), max(len(self._areas), 1)
        pairs, shared = np.unique(sections[self._inside] * np.int64(true) + self._owners, return_counts=True)
        found, owner = np.divmod(pairs, true)
        best = np.zeros(len(areas))
        np.maximum.at(best, found, shared / np.maximum(areas[found] + self._areas[owner] - shared, 1))
        counted = np.flatnonzero((areas > 0) & (self.pixels.complete or best > GRAZING))
        return (counted - 1) % max(labels.max(), 1), best[counted]

    def tally(self, labels: Array) -> Array:
        objects, overlaps = self._overlaps(labels)
        credit = np.clip((overlaps - 0.35) / 0.35, 0, 1) * (0.7 + 0.3 * overlaps)
        return np.array([np.bincount(objects, each, labels.max()) for each in (credit, None)])

    def fit_of(self, sums: Array) -> Any:
        true = len(self._areas)
        return sums[0] / (true + sums[1] - sums[0]) if true else 1 / (1 + sums[1])

    def score(self, found: Array) -> float:
        _, overlaps = self._overlaps(numbered(found))
        return float(self.fit_of(np.array([np.count_nonzero(overlaps > 0.5), len(overlaps)])))

    def cropped(self, window: Window) -> "Instances":
        return Instances(self.labels[window].copy(), self.ground[window].copy())

    def resized(self, shape: tuple[int, ...]) -> "Instances":
        return Instances(resampled(self.labels, shape), resampled(self.ground, shape))


@dataclass(frozen=True, eq=False)
class Points(Marks):
    """Clicks, as arrays of rows and columns. Each wanted one should have an object to itself.

    They say nothing of outlines, so those of a `outlines` decide between results that satisfy them.
    """

    outlines: Pixels
    wanted: Array
    unwanted: Array
    measure = "share of clicks right"
    rows = 4

    @property
    def pixels(self) -> Pixels:
        return self.outlines

    def votes(self, labels: Array) -> Array:
        """For each object, whether it has a wanted click, and how many unwanted ones."""
        size = int(labels.max()) + 1
        hit, wrong = (
            np.bincount(labels[tuple(p.T)], minlength=size)[1:] for p in (self.wanted, self.unwanted)
        )
        return np.array([hit > 0, wrong])

    def _share_right(self, sums: Array) -> Any:
        return 1 - (len(self.wanted) - sums[0] + sums[1]) / max(len(self.wanted) + len(self.unwanted), 1)

    def tally(self, labels: Array) -> Array:
        return np.concatenate([self.outlines.tally(labels), self.votes(labels)])

    def fit_of(self, sums: Array) -> Any:
        return self._share_right(sums[2:]) * (1 - GUIDANCE * (1 - self.outlines.fit_of(sums[:2])))

    def score(self, found: Array) -> float:
        return float(self._share_right(self.votes(numbered(found)).sum(axis=1)))

    def cropped(self, window: Window) -> "Points":
        outlines = self.outlines.cropped(window)
        corner, step = [side.start for side in window], window[0].step or 1
        moved = ((clicks - corner + step // 2) // step for clicks in (self.wanted, self.unwanted))
        return Points(outlines, *(at[((at >= 0) & (at < outlines.wanted.shape)).all(axis=1)] for at in moved))

    def resized(self, shape: tuple[int, ...]) -> "Points":
        moved = (on_grid(at, self.outlines.wanted.shape, shape) for at in (self.wanted, self.unwanted))
        return Points(self.outlines.resized(shape), *moved)


@dataclass(frozen=True, eq=False)
class Count(Marks):
    """How many objects there are. No pixel is marked."""

    unmarked: Pixels
    number: int
    measure = "agreement of counts"
    rows = 1

    @property
    def pixels(self) -> Pixels:
        return self.unmarked

    def tally(self, labels: Array) -> Array:
        return np.ones((1, int(labels.max())))

    def fit_of(self, sums: Array) -> Any:
        return 1 - np.abs(sums[0] - self.number) / np.maximum(sums[0], max(self.number, 1))

    def cropped(self, window: Window) -> "Count":
        """A count holds only for the whole image, so the window may do no more than skip pixels."""
        return Count(self.unmarked.cropped(window), self.number)

    def resized(self, shape: tuple[int, ...]) -> "Count":
        return Count(self.unmarked.resized(shape), self.number)
