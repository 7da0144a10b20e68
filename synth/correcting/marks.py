"""What a user says is wrong with an answer, as tests that any other answer passes or fails."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property

import numpy as np

from primitives.catalogue.kinds import Array
from primitives.geodesy.labelling import labelled

_PROBES = 9  # pairs of points along a stroke
_REACH, _LEAST_REACH = 0.25, 2  # of each point from the stroke: a share of its length, and pixels


class CorrectionKind(StrEnum):
    NOT_ONE = "not_one"
    MISSED = "missed"
    SPLIT = "split"
    JOIN = "join"


CLICKS = (CorrectionKind.NOT_ONE, CorrectionKind.MISSED)


@dataclass(frozen=True, eq=False)
class Correction:
    """A click has one point. A stroke runs along the cut that is wished, or from one piece to the other."""

    kind: CorrectionKind
    points: Array  # a row of coordinates for each

    def is_met(self, labels: Array) -> bool:
        under = self.under(labels)
        match self.kind:
            case CorrectionKind.NOT_ONE:
                return bool(under[0] == 0)
            case CorrectionKind.MISSED:
                return bool(under[0] != 0)
            case CorrectionKind.JOIN:
                return bool(under[0] == under[1] != 0)
        left, right = under.reshape(2, -1)
        both = (left != 0) & (right != 0)
        return bool(2 * np.count_nonzero(both & (left != right)) > np.count_nonzero(both))

    def objects_under(self, labels: Array) -> Array:
        """Their places among the objects, from 0. Those of a cut are the main one on each side."""
        sides = self.under(labels).reshape(2, -1)
        mains = [np.bincount(side[side != 0]).argmax() for side in sides if side.any()]
        return np.unique(mains).astype(int) - 1

    def under(self, image: Array) -> Array:
        places = np.clip(self._probes.round().astype(int), 0, np.subtract(image.shape, 1))
        return image[tuple(places.T)]

    def on_copy(self, zoom: Array) -> "Correction":
        """Where it lies on a copy of the image that is so many times smaller along each axis."""
        return replace(self, points=(self.points + 0.5) / zoom - 0.5)

    @cached_property
    def _probes(self) -> Array:
        if self.kind is not CorrectionKind.SPLIT:
            return self.points[[0, -1]]
        walked = np.append(0, np.linalg.norm(np.diff(self.points, axis=0), axis=1).cumsum())
        stops = np.linspace(0.1, 0.9, _PROBES) * walked[-1]
        along = np.column_stack([np.interp(stops, walked, axis) for axis in self.points.T])
        *deep, down, right = self.points[-1] - self.points[0]
        across = np.array([*np.zeros_like(deep), right, -down]) / (np.hypot(down, right) or 1)
        across *= max(_REACH * walked[-1], _LEAST_REACH)
        return np.concatenate([along - across, along + across])


def unmet(corrections: Sequence[Correction], shown: Array, found: Array) -> list[Correction]:
    """A stroke is about the objects as they are `found`: the question may leave out one of its pieces."""
    return [
        each for each in corrections if not each.is_met(labelled(shown if each.kind in CLICKS else found))
    ]
