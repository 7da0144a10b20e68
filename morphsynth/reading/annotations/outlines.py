"""From outlines to pixels. The corner of the image is at (0, 0), and its first pixel's centre at (½, ½)."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal

import numpy as np

from morphsynth.reading.layout import Origin
from primitives.catalogue.kinds import Array
from primitives.errors import InputError

MOST_OUTLINES = 100_000
LARGEST_ANNOTATION = 2**26  # bytes, once unpacked
_FARTHEST = 1e7


@dataclass(frozen=True)
class Outline:
    """One object. A path is rows of x and y. In an area, a path inside another is a hole."""

    kind: Literal["area", "line", "points"]
    paths: Sequence[Array]
    width: float = 1
    place: Mapping[str, int] = field(default_factory=dict)  # on Z and T, from 0; on all planes if not given
    erases: bool = False  # it is no object, but ground that is drawn over others
    more_parts: Sequence["Outline"] = ()  # of the same object


def ellipse(left: float, top: float, right: float, bottom: float) -> Array:
    turn = np.linspace(0, 2 * np.pi, 720, endpoint=False)
    return np.c_[
        left + (right - left) * (1 + np.cos(turn)) / 2, top + (bottom - top) * (1 + np.sin(turn)) / 2
    ]


def rectangle(left: float, top: float, right: float, bottom: float) -> Array:
    return np.array([(left, top), (right, top), (right, bottom), (left, bottom)], float)


def require_few_outlines(number: int) -> None:
    if number > MOST_OUTLINES:
        raise InputError(f"it holds more than the limit of {MOST_OUTLINES:,} outlines; save a label image")


def require_few_bytes(size: int) -> None:
    if size > LARGEST_ANNOTATION:
        raise InputError(f"it holds more than the limit of {LARGEST_ANNOTATION >> 20} MB; save a label image")


def painted(outlines: Sequence[Outline], shape: tuple[int, ...], origin: Origin) -> Array:
    """Labels from 1, of those that lie on the image's planes. Where outlines overlap, the later is on top."""
    require_few_outlines(len(outlines))
    labels, is_any_due = np.zeros(shape, np.int32), False
    for number, outline in enumerate(outlines, start=1):
        for plane in _planes_under(outline, number, labels, origin):
            is_any_due |= not outline.erases
            for part in (outline, *outline.more_parts):
                _draw(plane, part, 0 if outline.erases else number)
    if is_any_due and not labels.any():
        size = "×".join(map(str, shape))
        raise InputError(f"its outlines cover no pixel of an image of {size}; is it that of another image?")
    return labels


def _draw(plane: Array, outline: Outline, number: int) -> None:
    paths = [np.asarray(path, float)[:, :2] for path in outline.paths if len(path)]
    if not all((np.abs(path) < _FARTHEST).all() for path in paths):
        raise InputError(f"outline {number} has coordinates that are no place in an image")
    for rings in [paths] if outline.kind == "area" else [[path] for path in paths]:
        if outline.kind == "points":
            _mark(plane, rings[0], number)
        elif outline.kind == "line":
            _stroke(plane, rings[0], outline.width, number)
        else:
            _fill(plane, rings, number)


def _planes_under(outline: Outline, number: int, labels: Array, origin: Origin) -> Array:
    """A place along an axis that the file lacks does not count: it may be a projection, or one slice."""
    sizes = origin.sizes or ({"Z": len(labels)} if labels.ndim == 3 else {})
    planes = labels.reshape(-1, *labels.shape[-2:])
    for axis, index in outline.place.items():
        if (axis := "I" if axis == "Z" and "I" in sizes else axis) not in sizes:
            continue
        if not 0 <= index < sizes[axis]:
            raise InputError(f"outline {number} lies on none of the stack's {sizes[axis]} slices or times")
        if axis not in origin.planes:
            planes = planes[index : index + 1]
        elif origin.planes[axis] != index:
            return planes[:0]
    return planes


def _fill(plane: Array, rings: Sequence[Array], number: int) -> None:
    """The pixels whose centre is inside by the even-odd rule, so that neighbours share no pixel."""
    if not rings:
        return
    start, end = np.concatenate(rings), np.concatenate([np.roll(ring, -1, axis=0) for ring in rings])
    left, top = np.clip(np.floor(start.min(axis=0)), 0, plane.shape[::-1]).astype(int)
    right, bottom = np.clip(np.ceil(start.max(axis=0)), 0, plane.shape[::-1]).astype(int)
    first, last = np.sort(np.clip(np.floor(np.c_[start[:, 1], end[:, 1]] + 0.5), top, bottom).astype(int)).T
    crossings = np.zeros((bottom - top, right - left + 1), np.uint8)
    for edges, steps in _in_portions(last - first):
        rows, (x, y), (across, down) = first[edges] + steps, start[edges].T, (end - start)[edges].T
        columns = np.clip(np.floor(x + (rows + 0.5 - y) * across / down + 0.5), left, right).astype(int)
        np.bitwise_xor.at(crossings, (rows - top, columns - left), 1)
    plane[top:bottom, left:right][np.bitwise_xor.accumulate(crossings, axis=1)[:, :-1] == 1] = number


def _in_portions(lengths: Array) -> Iterator[tuple[Array, Array]]:
    """Each index with each step below its length, about a million at a time."""
    cuts = np.flatnonzero(np.diff(np.cumsum(lengths) >> 20)) + 1
    for indices in np.split(np.arange(len(lengths)), cuts):
        counts = lengths[indices]
        yield (
            np.repeat(indices, counts),
            np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts),
        )


def _mark(plane: Array, points: Array, number: int) -> None:
    columns, rows = np.floor(points[((points >= 0) & (points < plane.shape[::-1])).all(axis=1)]).astype(int).T
    plane[rows, columns] = number


def _stroke(plane: Array, path: Array, width: float, number: int) -> None:
    for start, end in pairwise(path):
        steps = min(int(np.ceil(np.abs(end - start).max())), 4 * max(plane.shape))
        _mark(plane, np.linspace(start, end, steps + 1), number)
        if width > 1 and (length := np.hypot(*(end - start))):
            aside = (end - start)[::-1] * (-1, 1) * width / 2 / length
            _fill(plane, [np.array([start + aside, end + aside, end - aside, start - aside])], number)
    for x, y in path[1:-1] if width > 1 else ():
        _fill(plane, [ellipse(x - width / 2, y - width / 2, x + width / 2, y + width / 2)], number)
