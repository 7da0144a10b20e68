"""Flat objects as runs of pixels along the rows, from which fast forms measure them all at once."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from primitives.catalogue.kinds import Array
from primitives.geodesy.labelling import count, label

_LARGEST_REMEMBERED = 2**26  # pixels
_LONG_RUN = 100  # pixels of the image for each run; over it, to link the runs is quicker than to label


def spans(starts: Array, counts: Array) -> Array:
    """The whole numbers of several ranges, one range after the other."""
    return np.arange(counts.sum()) + np.repeat(starts - np.cumsum(counts) + counts, counts)


def group_starts(keys: Array) -> Array:
    """Where each stretch of equal keys begins."""
    begins = np.ones(len(keys), bool)
    np.not_equal(keys[1:], keys[:-1], out=begins[1:])
    return begins.nonzero()[0]


def linked_groups(members: int, one: Array, other: Array) -> Array:
    """For each member, the first of those that a chain of links joins it to.

    For a search's many small graphs this is far quicker than scipy's, which is also slow to import.

    >>> linked_groups(4, np.array([3, 2]), np.array([2, 0]))
    array([0, 1, 0, 0])
    """
    leaders = np.arange(members)
    while (apart := leaders[one] != leaders[other]).any():
        one, other = leaders[one[apart]], leaders[other[apart]]
        np.minimum.at(leaders, np.maximum(one, other), np.minimum(one, other))
        while ((further := leaders[leaders]) != leaders).any():
            leaders = further
    return leaders


@dataclass(frozen=True, eq=False)
class Runs:
    """Each run's object, counted from 0, its row, its first column and the column after its last."""

    owner: Array
    row: Array
    start: Array
    stop: Array
    objects: int
    shape: tuple[int, ...]

    def chosen(self, which: Array) -> "Runs":
        columns = self.owner[which], self.row[which], self.start[which], self.stop[which]
        return Runs(*columns, self.objects, self.shape)

    def total(self, values: Array) -> Array:
        """For each object, the sum of a value per run."""
        return np.bincount(self.owner, values, self.objects).astype(float)

    def greatest(self, values: Array) -> Array:
        greatest = np.full(self.objects, -np.inf)
        np.maximum.at(greatest, self.owner, values.astype(float))
        return greatest

    def along(self, reduction: np.ufunc, image: Array, dtype: type | None = None) -> Array:
        """The image reduced over each run. The runs must be in the order of the image."""
        bounds = (self.row * self.shape[1] + [self.start, self.stop]).ravel(order="F")
        return reduction.reduceat(image.ravel(), bounds[bounds < image.size], dtype=dtype)[::2]

    def painted(self, values: Array) -> Array:
        """An image with a value for each run, and 0 elsewhere. The runs must be in the order of the image."""
        bounds = (self.row * self.shape[1] + [self.start, self.stop]).ravel(order="F")
        levels = np.zeros(len(bounds) + 1, values.dtype)
        levels[1::2] = values
        return levels.repeat(np.diff(bounds, prepend=0, append=math.prod(self.shape))).reshape(self.shape)

    @cached_property
    def size(self) -> Array:
        return self.stop - self.start

    @cached_property
    def middle(self) -> Array:
        return (self.start + self.stop - 1) / 2

    @cached_property
    def moments(self) -> Array:
        """Each object's area, and the sums of its pixels' rows and of their columns."""
        return np.array([self.total(self.size * factor) for factor in (1, self.row, self.middle)])

    @cached_property
    def by_object(self) -> "Runs":
        narrow = self.owner.astype(np.min_scalar_type(self.objects))  # 16 bits sort in linear time
        return self.chosen(np.argsort(narrow, kind="stable"))

    @cached_property
    def line(self) -> Array:
        """A number for each row of each object. Only rows of one object get consecutive numbers."""
        return self.owner * (self.shape[0] + 1) + self.row

    @cached_property
    def extents(self) -> "Runs":
        """One run for each row of each object, from its first pixel to its last."""
        runs = self.by_object
        first = group_starts(runs.line)
        stop = np.maximum.reduceat(runs.stop, first)
        return Runs(runs.owner[first], runs.row[first], runs.start[first], stop, self.objects, self.shape)

    @cached_property
    def boxes(self) -> Array:
        """Each object's first and last row, and first and last column."""
        limits = -self.greatest(-self.row), self.greatest(self.row), -self.greatest(-self.start)
        return np.column_stack([*limits, self.greatest(self.stop - 1)]).astype(int)

    @cached_property
    def holes(self) -> tuple["Runs", Array]:
        """The runs that each object encloses, whatever they hold, and how many holes they make in it."""
        runs, extents = self.by_object, self.extents
        before = np.flatnonzero(runs.line[1:] == runs.line[:-1])
        columns = runs.owner[before], runs.row[before], runs.stop[before], runs.start[before + 1]
        gaps = Runs(*columns, self.objects, self.shape)
        leaks = np.zeros(len(before), bool)
        for line in (gaps.line - 1, gaps.line + 1):
            beside = np.searchsorted(extents.line, line).clip(max=len(extents.line) - 1)
            leaks |= extents.line[beside] != line
            leaks |= (gaps.start < extents.start[beside]) | (gaps.stop > extents.stop[beside])
        pieces = gaps.pieces()
        closed = np.bincount(pieces, leaks)[pieces] == 0
        return gaps.chosen(closed), np.rint(gaps.total(closed / np.bincount(pieces)[pieces]))

    def pieces(self, *, by_corners: bool = False) -> Array:
        """For each run, the first that it holds together with. They must be sorted by object."""
        pitch = self.shape[1] + 2
        start, stop = self.line * pitch + self.start, self.line * pitch + self.stop
        first = np.searchsorted(stop, start + pitch - by_corners, "right")
        below = np.searchsorted(start, stop + pitch + by_corners) - first
        return linked_groups(len(start), np.repeat(np.arange(len(start)), below), spans(first, below))


def runs_of(x: Array) -> Runs | None:
    """The runs of a mask or of a label image; None for a volume, and where there is no object."""
    if x.ndim != 2:
        return None
    if x.dtype == bool and x.size <= _LARGEST_REMEMBERED:
        return _remembered_runs(np.packbits(x).tobytes(), x.shape)
    return _found_runs(x)


# A search measures one mask many times, and packing it takes a tenth of the time of labelling it.
@lru_cache(maxsize=4)
def _remembered_runs(bits: bytes, shape: tuple[int, int]) -> Runs | None:
    pixels = np.unpackbits(np.frombuffer(bits, np.uint8), count=shape[0] * shape[1])
    return _found_runs(pixels.view(bool).reshape(shape))


def _found_runs(x: Array) -> Runs | None:
    flat, width = x.ravel(), x.shape[1]
    changes = np.ones(x.size + 1, bool)
    np.not_equal(flat[1:], flat[:-1], out=changes[1:-1])
    changes[::width] = True
    bounds = np.flatnonzero(changes)
    inside = np.flatnonzero(flat[bounds[:-1]])
    if not inside.size:
        return None
    first, after = bounds[inside], bounds[inside + 1]
    row = first // width
    runs = Runs(np.zeros_like(row), row, first - row * width, after - row * width, 1, x.shape)
    if x.dtype != bool:
        labels = flat[first]
    else:
        labels = runs.pieces(by_corners=True) if _LONG_RUN * len(row) < x.size else label(x).ravel()[first]
    if labels.max() > x.size:
        owner = np.unique(labels, return_inverse=True)[1]
    else:
        owner = np.cumsum(np.bincount(labels) > 0)[labels] - 1
    return replace(runs, owner=owner, objects=int(owner.max()) + 1)


@count.fast
def _count(x: Array) -> int | None:
    runs = runs_of(x) if x.dtype == bool else None
    return runs.objects if runs else None
