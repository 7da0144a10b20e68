"""What a user says is wrong with an answer."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from morphsynth.evidence import Clicks
from primitives.catalogue.kinds import Array
from primitives.errors import InputError
from synth.correcting.marks import CLICKS, Correction, CorrectionKind

Points = Sequence[Sequence[float]] | Array


@dataclass(frozen=True, eq=False)
class Corrections:
    """What is wrong with an answer. A point is (row, column), or (slice, row, column) in a volume.

    Parameters
    ----------
    not_one, missed : list of points
        Where no object should be, and where one should be.
    split, join : list of strokes, each a list of points
        Along a cut that should be made, and from inside one piece of an object to inside the other.
    """

    not_one: Points = ()
    missed: Points = ()
    split: Sequence[Points] = ()
    join: Sequence[Points] = ()


Marks = Corrections | Clicks


def gathered(
    marks: Marks | Sequence[Marks | None],
    shapes: list[tuple[int, ...]],
    earlier: Sequence[Sequence[Correction]],
) -> list[list[Correction]]:
    """The corrections on each image, the earlier ones first."""
    given: list[Any] = [*marks] if isinstance(marks, list | tuple) else [marks, *[None] * (len(shapes) - 1)]
    if not all(isinstance(each, Corrections | Clicks | None) for each in given):
        raise InputError("an answer is corrected by Corrections or Clicks; give masks and scribbles to learn")
    if len(given) != len(shapes):
        raise InputError(f"there are {len(shapes)} images; give the marks of each, or None")
    new = [_checked(each or Corrections(), shape) for each, shape in zip(given, shapes, strict=True)]
    if not any(new):
        raise InputError("there is nothing to correct; give a point or a stroke")
    joined = ((*old, *more) for old, more in zip(earlier or [()] * len(new), new, strict=True))
    return [list({(each.kind, each.points.tobytes()): each for each in own}.values()) for own in joined]


def _checked(marks: Marks, shape: tuple[int, ...]) -> list[Correction]:
    if isinstance(marks, Clicks):
        marks = Corrections(marks.unwanted, marks.wanted)
    found = []
    for kind in (CorrectionKind(each.name) for each in fields(marks)):
        form = "(row, column)" if len(shape) == 2 else "(slice, row, column)"
        form = f"points, each {form}" if kind in CLICKS else f"strokes, each a list of two or more {form}"
        try:
            strokes = [np.array([each] if kind in CLICKS else each, float) for each in getattr(marks, kind)]
        except (TypeError, ValueError):
            raise InputError(f"'{kind}' is a list of {form}") from None
        for points in strokes:
            is_a_line = points.ndim == 2 and points.size and np.ptp(points, axis=0).any()
            if points.shape[1:] != (len(shape),) or not (kind in CLICKS or is_a_line):
                raise InputError(f"'{kind}' is a list of {form}")
            inside: Array = np.asarray(((points >= -0.5) & (points < shape)).all(axis=1))
            # A cut may overshoot the image.
            if not (
                np.isfinite(points).all()
                and (inside.any() if kind is CorrectionKind.SPLIT else inside[[0, -1]].all())
            ):
                place = ", ".join(f"{number:g}" for number in points[inside.argmin()])
                raise InputError(f"({place}) of '{kind}' is outside the image of {'×'.join(map(str, shape))}")
            found.append(Correction(kind, points))
    return found
