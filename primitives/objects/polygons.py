"""The convex polygons around all the objects of an image at once, for the fast forms of `hulls`."""

from functools import cached_property, lru_cache

import numpy as np

from primitives.catalogue.kinds import Array
from primitives.objects.run_lengths import Runs, group_starts, spans


def _convex_chain(owner: Array, row: Array, column: Array) -> Array:
    """Which points, one in each row of each object, are corners on the left of its hull."""
    points = np.stack([row, column, owner, np.arange(len(row))])
    while True:
        down, across, next_object = points[:3, 1:] - points[:3, :-1]
        corners = np.ones(points.shape[1], bool)
        corners[1:-1] = across[:-1] * down[1:] < across[1:] * down[:-1]
        corners[1:-1] |= (next_object[:-1] | next_object[1:]) != 0
        if corners.all():
            return points[3]
        points = points.take(corners.nonzero()[0], axis=1)


class Polygons:
    """The corners of each object: down its left side, then up its right. An edge starts at each corner.

    The top and the bottom count as edges even where they are a single pixel.
    """

    def __init__(self, runs: Runs) -> None:
        self.rows = rows = runs.extents
        self.left = _convex_chain(rows.owner, rows.row, rows.start)
        self.right = _convex_chain(rows.owner, rows.row, -rows.stop)
        corners = np.concatenate([self.left, self.right[::-1]])
        columns = np.concatenate([rows.start[self.left], rows.stop[self.right[::-1]] - 1])
        order = np.argsort(rows.owner[corners], kind="stable")
        self.owner, self.row, self.column = (
            rows.owner[corners[order]],
            rows.row[corners[order]],
            columns[order],
        )
        self.first = group_starts(self.owner)
        self.last = np.append(self.first[1:], len(order)) - 1
        self.next = np.arange(1, len(order) + 1)
        self.next[self.last] = self.first

    @cached_property
    def directions(self) -> Array:
        """The shortest whole step along each edge."""
        down, across = self.row[self.next] - self.row, self.column[self.next] - self.column
        across[down == 0] = 1
        across[self.last] = -1
        return np.array([down, across]) // np.gcd(down, across)

    @cached_property
    def _bearings(self) -> Array:
        """The turn from the top edge to each edge, in whole turns: it grows up to 1 around an object."""
        down, across = self.directions
        bearings = np.arctan2(down, -across) / (2 * np.pi) % 1
        bearings[self.last] = 1
        return bearings

    def _corner_after(self, turn: float) -> Array:
        """For each edge, the corner at which the outline has turned so much further (rotating calipers)."""
        return np.searchsorted(2 * self.owner + self._bearings, 2 * self.owner + (self._bearings + turn) % 1)

    @cached_property
    def _opposite(self) -> Array:
        return self._corner_after(0.5)

    def diameters(self) -> Array:
        squares = [
            (self.row[far] - self.row[near]) ** 2 + (self.column[far] - self.column[near]) ** 2
            for near in (slice(None), self.next)
            for far in (self._opposite, self.next[self._opposite])
        ]
        return np.sqrt(np.maximum.reduceat(np.max(squares, axis=0), self.first))

    def _side(self, start: Array | slice, end: Array, down: Array, across: Array) -> Array:
        lines = (self.row[end] - self.row[start]) * down + (self.column[end] - self.column[start]) * across
        return (np.abs(lines) + 1) / np.sqrt(down**2 + across**2)

    def sides_across(self) -> Array:
        down, across = self.directions
        return self._side(slice(None), self._opposite, -across, down)

    def sides_along(self) -> Array:
        return self._side(self._corner_after(0.75), self._corner_after(0.25), *self.directions)

    def least(self, values: Array) -> Array:
        """For each object, the least of a value per edge."""
        return np.minimum.reduceat(values, self.first)

    @cached_property
    def filled(self) -> Runs:
        """The pixels of the hulls."""
        rows = self.rows
        top = rows.row[group_starts(rows.owner)]
        heights = rows.greatest(rows.row).astype(int) - top + 1
        owner, row = np.repeat(np.arange(rows.objects), heights), spans(top, heights)
        line, slack = owner * (rows.shape[0] + 1) + row, 1e-7
        start = np.ceil(np.interp(line, rows.line[self.left], rows.start[self.left]) - slack)
        stop = np.floor(np.interp(line, rows.line[self.right], rows.stop[self.right]) + slack)
        return Runs(owner, row, start.astype(int), stop.astype(int), rows.objects, rows.shape)


@lru_cache(maxsize=2)
def polygons_of(runs: Runs) -> Polygons:
    return Polygons(runs)
