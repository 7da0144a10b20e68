"""What a user may give in the place of a mask, as an object or as a file."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path

import numpy as np

from morphsynth.files import read_text
from morphsynth.reading.annotations.clicks import read_clicks
from morphsynth.reading.annotations.counts import read_count
from morphsynth.reading.annotations.labels import (
    labels_in,
    read_annotation,
    read_classes,
    read_scribbles,
    require_shape,
)
from morphsynth.reading.annotations.sheets import TABLE_SUFFIXES, WORKBOOK_SUFFIXES
from morphsynth.reading.images import Image, ImageLike, pixels_of
from primitives.catalogue.kinds import Array
from primitives.errors import InputError, about
from primitives.geodesy.labelling import numbered
from primitives.inputs.conversion import checked_pixels, extent, is_colour
from synth.learning.evidence.click_outlines import ground_around
from synth.learning.evidence.examples import Classes, Clicked
from synth.search.marks import Instances, Pixels


@dataclass(frozen=True, eq=False)
class Scribbles:
    """Strokes on an image, for `learn`.

    Parameters
    ----------
    wanted, unwanted : array or path
        Two masks of the image's size. A pixel that is in neither is unknown.
    """

    wanted: ImageLike
    unwanted: ImageLike

    @classmethod
    def within(cls, region: ImageLike, mask: ImageLike) -> "Scribbles":
        """The scribbles of a `mask` that is complete inside a `region`, and says nothing about the rest."""
        inside = _drawn(region, None) != 0
        wanted = _drawn(mask, inside.shape) != 0
        return cls(inside & wanted, inside & ~wanted)


@dataclass(frozen=True, eq=False)
class Clicks:
    """Points in some of the objects, for `learn` or `Answer.corrected`.

    Parameters
    ----------
    wanted, unwanted : list of (row, column)
        A point in each of some objects. An object without a click may be wanted or not.
    """

    wanted: Sequence[Sequence[float]] | Array
    unwanted: Sequence[Sequence[float]] | Array = ()


Marks = ImageLike | Scribbles | Clicks | int


def checked_marks(
    marks: Marks, image: Image, name: str, *, classes: bool = False, partial: bool = False
) -> Pixels | Instances | Clicked | Classes | int:
    """The marks on an image, as the search takes them. `name` is for messages."""
    shape = extent(image.pixels)
    if isinstance(marks, str | os.PathLike):
        marks = (
            read_classes(marks, shape, image.origin) if classes else _read_marks(Path(marks), image, shape)
        )
    with about(name):
        if classes and (isinstance(marks, Scribbles | Clicks) or np.isscalar(marks)):
            raise InputError("classes are marked by a label image, with a value for each")
        if isinstance(marks, Scribbles):
            return _scribbled(marks, shape)
        if isinstance(marks, Clicks):
            return _clicked(marks, shape)
        if np.isscalar(marks):
            if isinstance(marks, bool) or not isinstance(marks, Integral) or int(marks) < 0:
                raise InputError(f"a count is a whole number of at least 0, not {marks!r}")
            return int(marks)
        labels = _drawn(marks, shape, are_classes=classes)  # type: ignore[arg-type]
        if partial and not labels.any():
            raise InputError("nothing is marked in it; mark something, or give the image without marks")
    # In a volume, nobody has drawn on a slice that is empty.
    seen = labels.any(axis=(1, 2), keepdims=True) if labels.ndim == 3 and labels.any() else True
    if classes:
        return Classes(labels, labels != 0 if partial else np.broadcast_to(seen, shape))
    is_one_region = ((labels == 0) | (labels == labels.max())).all()
    if partial:
        return Instances(numbered(labels != 0 if is_one_region else labels), ground_around(labels != 0))
    ground = (labels == 0) & seen
    return Pixels(labels != 0, ground) if is_one_region else Instances(numbered(labels), ground)


def _drawn(drawing: ImageLike, shape: tuple[int, ...] | None, *, are_classes: bool = False) -> Array:
    pixels = checked_pixels(pixels_of(drawing))
    labels = pixels if pixels.dtype == bool and not is_colour(pixels) else labels_in(pixels, are_classes)
    require_shape(labels.shape, shape or labels.shape)
    return labels


def _scribbled(marks: Scribbles, shape: tuple[int, ...]) -> Pixels:
    wanted, unwanted = (_drawn(each, shape) != 0 for each in (marks.wanted, marks.unwanted))
    if len(both := np.argwhere(wanted & unwanted)):
        raise InputError(
            f"{len(both)} pixels are marked both wanted and unwanted, the first at row {both[0, -2]}, "
            f"column {both[0, -1]}; erase one of the marks"
        )
    if not (wanted.any() or unwanted.any()):
        raise InputError("it holds no scribble; draw some, or leave this image out")
    return Pixels(wanted, unwanted)


def _clicked(marks: Clicks, shape: tuple[int, ...]) -> Clicked:
    if len(shape) == 3:
        raise InputError("clicks are for flat images; in a volume, draw on a few slices")
    wanted, unwanted = (_places(each, shape) for each in (marks.wanted, marks.unwanted))
    if both := sorted(set(map(tuple, wanted.tolist())) & set(map(tuple, unwanted.tolist()))):
        row, column = both[0]
        raise InputError(f"row {row}, column {column} is clicked both as wanted and as unwanted; remove one")
    if not len(wanted) + len(unwanted):
        raise InputError("it holds no click; add some, or leave this image out")
    return Clicked(wanted, unwanted)


def _places(clicks: Sequence[Sequence[float]] | Array, shape: tuple[int, ...]) -> Array:
    try:
        places = np.array(clicks, float).reshape(len(clicks), 2)
    except (TypeError, ValueError):
        raise InputError("clicks are a list of (row, column) pairs") from None
    for row, column in places[~((places >= -0.5) & (places < shape)).all(axis=1)]:
        raise InputError(
            f"the click at row {row:g}, column {column:g} is outside the image of {shape[0]} rows "
            f"and {shape[1]} columns"
        )
    return np.unique(np.clip(places.round(), 0, np.subtract(shape, 1)).astype(int), axis=0)


def _read_marks(path: Path, image: Image, shape: tuple[int, ...]) -> Marks:
    if path.suffix.lower() == ".txt" and len(read_text(path).strip().splitlines()) < 2:
        return read_count(path)
    if path.suffix.lower() in (*TABLE_SUFFIXES, *WORKBOOK_SUFFIXES):
        return Clicks(*read_clicks(path, image))
    if re.search(r"(^|[\W\d_])scribbles?($|[\W\d_])", f"{path.parent.name}/{path.stem}", re.IGNORECASE):
        return Scribbles(*read_scribbles(path, shape, image.origin))
    return read_annotation(path, shape, image.origin)
