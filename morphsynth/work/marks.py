"""What the user has painted and clicked, and the evidence that it gives.

A point is (x, y) from the image's corner, so the middle of the first pixel is (0.5, 0.5).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from morphsynth.corrections import Corrections
from morphsynth.evidence import Clicks, Scribbles
from primitives.catalogue.kinds import Array
from synth.correcting.marks import CLICKS, CorrectionKind

WANTED, UNWANTED = 1, 2
_DAB = 3  # pixels across: what a click paints where there are strokes too
Points = Sequence[tuple[float, float]]


@dataclass(frozen=True)
class Mark:
    """An example: a stroke of the brush or, without a width, a click."""

    wanted: bool
    points: Points
    width: int | None = None
    time: int = 1
    slice: int = 1

    @property
    def pixel(self) -> tuple[int, int]:
        """The row and column of its first point."""
        x, y = self.points[0]
        return math.floor(y), math.floor(x)


@dataclass(frozen=True)
class Fault:
    """A correction of one answer, on the image of that number."""

    image: int
    wish: CorrectionKind
    points: Points
    time: int = 1
    slice: int = 1

    def as_marks(self) -> list[Mark]:
        """A click is an example too."""
        is_wanted = self.wish == CorrectionKind.MISSED
        return [Mark(is_wanted, self.points[:1], None, self.time, self.slice)] if self.wish in CLICKS else []


def painted(marks: Sequence[Mark], shape: tuple[int, int]) -> Array:
    """Each pixel as WANTED, UNWANTED or 0. A later mark covers an earlier one."""
    canvas = np.zeros(shape, np.uint8)
    for mark in marks:
        path = np.floor([mark.points[0], *mark.points]).astype(np.int32)
        # OpenCV draws a line one pixel wider than it is told, unless it is the thinnest.
        thickness = max(1, (mark.width or _DAB) - 1)
        cv2.polylines(canvas, [path], False, WANTED if mark.wanted else UNWANTED, thickness)
    return canvas


def evidence(marks: Sequence[Mark], shape: tuple[int, int], slices: int = 0) -> Clicks | Scribbles:
    """Of one plane or, with `slices`, of a volume."""
    if slices:
        planes = ([mark for mark in marks if mark.slice == number] for number in range(1, slices + 1))
        canvas = np.stack([painted(each, shape) for each in planes])
    elif all(mark.width is None for mark in marks):
        verdicts = {mark.pixel: mark.wanted for mark in marks}
        return Clicks([p for p in verdicts if verdicts[p]], [p for p in verdicts if not verdicts[p]])
    else:
        canvas = painted(marks, shape)
    return Scribbles(canvas == WANTED, canvas == UNWANTED)


def corrections(faults: Sequence[Fault], *, volume: bool) -> Corrections:
    axes = 3 if volume else 2

    def strokes(wish: CorrectionKind) -> list[list[list[float]]]:
        return [
            [[fault.slice - 1, y - 0.5, x - 0.5][-axes:] for x, y in fault.points]
            for fault in faults
            if fault.wish == wish
        ]

    not_one, missed = ([points[0] for points in strokes(wish)] for wish in CLICKS)
    return Corrections(not_one, missed, strokes(CorrectionKind.SPLIT), strokes(CorrectionKind.JOIN))
