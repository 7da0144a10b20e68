"""When two results count as the same."""

from collections.abc import Callable, Iterable, Sequence
from hashlib import sha1
from typing import Any, TypeVar

import numpy as np

from primitives.catalogue.kinds import Array, Kind
from primitives.elementary.dilations import dilation, erosion
from primitives.elementary.elements import disk, square
from primitives.geodesy.labelling import count
from synth.judging.agreement import Form, dice, matched_share

T = TypeVar("T")
MOST_CHOICES = 6  # that a user is shown
SAME_PIXELS = 0.93  # by Dice
SAME_OBJECTS = 0.92  # by AP50


def fingerprint(values: Iterable[Any]) -> bytes:
    """The same for equal outputs, so that their candidates merge."""
    digest = sha1(usedforsecurity=False)
    for value in values:
        for part in value.values() if isinstance(value, dict) else (value,):
            pixels = np.ascontiguousarray(part)
            digest.update(np.packbits(pixels).data if pixels.dtype == bool else pixels.data)
    return digest.digest()


def distinct(ranked: Iterable[T], repeats: Callable[[T, T], bool]) -> list[T]:
    """The first few, less each that repeats an earlier one."""
    kept: list[T] = []
    for each in ranked:
        if len(kept) < MOST_CHOICES and not any(repeats(each, earlier) for earlier in kept):
            kept.append(each)
    return kept


def all_look_alike(first: Sequence[Array], second: Sequence[Array], form: Form) -> bool:
    return all(look_alike(one, other, form) for one, other in zip(first, second, strict=True))


def look_alike(first: Array, second: Array, form: Form) -> bool:
    """Whether the eye would hardly tell two overlays apart."""
    if form is not Form.OBJECTS:
        return dice(first, second) >= SAME_PIXELS
    return dice(first, second) >= SAME_PIXELS - 0.08 and matched_share(first, second) >= SAME_OBJECTS


def _has_body(x: Array) -> bool:
    return bool(np.count_nonzero(erosion(x, square(3))) > 0.1 * np.count_nonzero(x))


def alike(first: Any, second: Any, kind: Kind, tolerance: float = 0.0) -> bool:
    """Equal, but for a share `tolerance` of a number or of a count, and a little more of a mask's pixels.

    Outlines may always move by 5% of the area, lines and points by 2 pixels, and a measure that is not
    a count by 2%.
    """
    if kind in (Kind.MASK, Kind.LABELS):
        one, other = first != 0, second != 0
        moved, covered = np.count_nonzero(one ^ other), np.count_nonzero(one | other)
        if moved > (0.05 + tolerance) * covered and not (_has_body(one) or _has_body(other)):
            moved = np.count_nonzero(one & ~dilation(other, disk(2)) | other & ~dilation(one, disk(2)))
        return bool(moved <= (0.05 + tolerance) * covered) and alike(
            count(first), count(second), Kind.NUMBER, tolerance
        )
    if kind is Kind.TABLE:
        return first.keys() == second.keys() and all(
            alike(first[k], second[k], Kind.MEASURES, 0.1) for k in first
        )
    if np.shape(first) != np.shape(second):
        return False
    allowed = tolerance if isinstance(first, int) else max(tolerance, 0.02)
    return bool(np.allclose(first, second, rtol=allowed, atol=0, equal_nan=True))
