"""Putting images and results before the judge, which sees flat images of a modest size."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from primitives.catalogue.kinds import Array
from primitives.geodesy.labelling import labelled, numbered
from primitives.inputs.conversion import extent, is_colour
from primitives.objects.attributes import area
from primitives.pixels.algebra import floating
from synth.judging.agreement import Form
from synth.judging.features import ImageFeatures
from synth.judging.judge import Judge, Verdict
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


def view_pixels(axes: int, form: Form) -> int:
    return VIEW_PIXELS[form] * (axes - 1) ** 2


def widest_zoom(shape: tuple[int, ...], form: Form) -> int:
    """The least reduction at which a whole image fits in a view."""
    zoom = math.ceil((math.prod(shape) / view_pixels(len(shape), form)) ** (1 / len(shape)))
    return max(1, min(zoom, min(shape) // 16))


def zoom_for(objects: Array, form: Form) -> int:
    """The same, or less if the objects would become too narrow to be seen well."""
    allowed = int(usual_width(objects) / LEAST_WIDTH[form]) if objects.any() else math.inf
    return int(max(1, min(allowed, widest_zoom(objects.shape, form))))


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
    if is_colour(image) and image.dtype == np.uint8:
        total = np.rint(total).astype(np.uint8)
    return np.ascontiguousarray(total)


def sampled(x: Array, zoom: int) -> Array:
    """The middle pixel of each block, for masks and labels."""
    return np.ascontiguousarray(x[tuple(slice(zoom // 2, side - side % zoom, zoom) for side in x.shape)])


def boxes(shape: tuple[int, ...], pixels: float, aspect: float = 1, places: int = 5) -> Iterator[Box]:
    """Boxes of about that many pixels, at a few places each way.

    The first side is `aspect` times the others, as far as the image allows.
    """
    sides, stretches = list(shape), [aspect] + [1] * (len(shape) - 1)
    pixels /= aspect
    for done, axis in enumerate(np.argsort(np.divide(shape, stretches))):
        side = stretches[axis] * pixels ** (1 / (len(shape) - done))
        sides[axis] = max(1, min(sides[axis], round(side)))
        pixels /= sides[axis] / stretches[axis]
    rooms = (whole - side for whole, side in zip(shape, sides, strict=True))
    for corner in product(*(np.unique(np.linspace(0, room, places).astype(int)).tolist() for room in rooms)):
        yield tuple(slice(start, start + side) for start, side in zip(corner, sides, strict=True))


def busiest_box(activity: Array, pixels: float) -> Box:
    return max(boxes(activity.shape, pixels), key=lambda box: float(activity[box][..., ::3].sum()))


class Scorer:
    """It scores results on one image, of any size, or on a volume."""

    def __init__(self, image: Array, field: Array | None = None) -> None:
        self._image = image
        self._field = np.ones(extent(image), bool) if field is None else field
        self._features: dict[object, ImageFeatures] = {}

    def verdict(self, result: Array, form: Form, judge: Judge, wanted: Wanted) -> Verdict:
        """On the image as it is. A volume is judged on its fullest slice."""
        if result.ndim == 2:
            return judge(result, self._features_of(None, 1, ()), form, wanted.among(result))
        place = int(np.count_nonzero(result, axis=(1, 2)).argmax())
        labels = numbered(result)
        verdict = judge(labels[place], self._features_of(place, 1, ()), form)
        seen, sizes = np.unique(labels[place][labels[place] != 0]) - 1, area(labels)
        order = np.argsort(sizes[seen])
        probabilities = (
            np.interp(sizes, sizes[seen][order], verdict.probabilities[order]) if seen.size else sizes
        )
        return Verdict(verdict.score, probabilities, verdict.measures)

    def fit(self, result: Array, form: Form, judge: Judge, wanted: Wanted) -> float:
        """The score of a finished result, on a copy that is reduced as far as its objects allow."""
        place = int(np.count_nonzero(result, axis=(1, 2)).argmax()) if result.ndim == 3 else None
        flat = labelled(result if place is None else result[place])
        zoom = zoom_for(flat, form)
        small = sampled(flat, zoom)
        box = busiest_box(small != 0, 2 * VIEW_PIXELS[form])
        part = np.ascontiguousarray(small[box])
        return judge(part, self._features_of(place, zoom, box), form, wanted.reduced(zoom).among(part)).score

    def _features_of(self, place: int | None, zoom: int, box: Box) -> ImageFeatures:
        key = place, zoom, str(box)
        if key not in self._features:
            image, field = (x if place is None else x[place] for x in (self._image, self._field))
            self._features[key] = ImageFeatures(binned(image, zoom)[box], sampled(field, zoom)[box])
        return self._features[key]
