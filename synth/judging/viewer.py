"""Putting images and results before the judge, which sees flat images of a modest size."""

import math
from dataclasses import dataclass

import numpy as np

from primitives.catalogue.kinds import Array
from primitives.geodesy.labelling import labelled, numbered
from primitives.inputs.conversion import extent, is_colour
from primitives.objects.attributes import area
from primitives.pixels.algebra import floating
from synth.judging.agreement import Form
from synth.judging.judge import Judge, Verdict
from synth.judging.sight import Sight
from synth.probes.strokes import usual_width

Box = tuple[slice, ...]
VIEW_PIXELS = {Form.OBJECTS: 140_000, Form.REGION: 140_000, Form.LINES: 340_000}
LEAST_WIDTH = {Form.OBJECTS: 9, Form.REGION: 9, Form.LINES: 4}  # in pixels, for a thing to be seen well


@dataclass(frozen=True)
class Wanted:
    """The areas of the objects that a question is about."""

    least: float = 0
    most: float = math.inf

    def among(self, result: Array) -> Array | None:
        if self == Wanted():
            return None
        areas = area(result)
        return (areas >= self.least) & (areas <= self.most)

    def reduced(self, zoom: int) -> "Wanted":
        return Wanted(self.least / zoom**2, self.most / zoom**2)


def widest_zoom(shape: tuple[int, ...], form: Form) -> int:
    """The least reduction at which a whole image fits in a view."""
    zoom = math.ceil((math.prod(shape) / VIEW_PIXELS[form] / (len(shape) - 1) ** 2) ** (1 / len(shape)))
    return max(1, min(zoom, min(shape) // 16))


def binned(image: Array, zoom: int) -> Array:
    """The means of blocks of pixels. Bytes stay bytes, since colours are read on their scale."""
    if zoom == 1:
        return image
    total = image
    for axis, side in enumerate(extent(image)):
        lines = np.moveaxis(total, axis, 0)[: side - side % zoom]
        sums = floating(lines[::zoom]) + lines[1::zoom]
        for start in range(2, zoom):
            sums += lines[start::zoom]
        total = np.moveaxis(sums / zoom, 0, axis)
    return np.ascontiguousarray(
        np.rint(total).astype(np.uint8) if is_colour(image) and image.dtype == np.uint8 else total
    )


def sampled(x: Array, zoom: int) -> Array:
    """The middle pixel of each block, for masks and labels."""
    return np.ascontiguousarray(x[tuple(slice(zoom // 2, side - side % zoom, zoom) for side in x.shape)])


def busiest_box(activity: Array, pixels: int) -> Box:
    """The box of about that many pixels that holds most of the activity, among a few places."""
    sides, left = list(activity.shape), float(pixels)
    for done, axis in enumerate(np.argsort(activity.shape)):
        sides[axis] = max(1, min(sides[axis], round(left ** (1 / (activity.ndim - done)))))
        left /= sides[axis]
    starts = [
        np.unique(np.linspace(0, whole - side, 5).astype(int))
        for whole, side in zip(activity.shape, sides, strict=True)
    ]
    corners = np.stack(np.meshgrid(*starts), -1).reshape(-1, activity.ndim).tolist()
    boxes = (
        tuple(slice(start, start + side) for start, side in zip(corner, sides, strict=True))
        for corner in corners
    )
    return max(boxes, key=lambda box: float(activity[box][..., ::3].sum()))


class Viewer:
    """One image, of any size, or a volume."""

    def __init__(self, image: Array, field: Array | None = None) -> None:
        self._image = image
        self._field = np.ones(extent(image), bool) if field is None else field
        self._sights: dict[object, Sight] = {}

    def verdict(self, result: Array, form: Form, judge: Judge, wanted: Wanted) -> Verdict:
        """On the image as it is. A volume is judged on its fullest slice."""
        if result.ndim == 2:
            return judge(result, self._sight(None, 1, ()), form, wanted.among(result))
        place = int(np.count_nonzero(result, axis=(1, 2)).argmax())
        labels = numbered(result)
        verdict = judge(labels[place], self._sight(place, 1, ()), form)
        seen, sizes = np.unique(labels[place][labels[place] != 0]) - 1, area(labels)
        order = np.argsort(sizes[seen])
        chances = np.interp(sizes, sizes[seen][order], verdict.chances[order]) if seen.size else sizes
        return Verdict(verdict.score, chances, verdict.measures)

    def fit(self, result: Array, form: Form, judge: Judge, wanted: Wanted) -> float:
        """The score of a finished result, on a copy that is reduced as far as its objects allow."""
        place = int(np.count_nonzero(result, axis=(1, 2)).argmax()) if result.ndim == 3 else None
        flat = labelled(result if place is None else result[place])
        zoom = max(1, min(int(usual_width(flat) / LEAST_WIDTH[form]), widest_zoom(flat.shape, form)))
        small = sampled(flat, zoom)
        box = busiest_box(small != 0, 2 * VIEW_PIXELS[form])
        part = np.ascontiguousarray(small[box])
        return judge(part, self._sight(place, zoom, box), form, wanted.reduced(zoom).among(part)).score

    def _sight(self, place: int | None, zoom: int, box: Box) -> Sight:
        key = place, zoom, str(box)
        if key not in self._sights:
            image, field = (x if place is None else x[place] for x in (self._image, self._field))
            self._sights[key] = Sight(binned(image, zoom)[box], sampled(field, zoom)[box])
        return self._sights[key]
