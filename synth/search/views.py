"""Reduced copies and crops of the images, on which candidates are cheap."""

from collections.abc import Callable, Sequence
from math import ceil, prod, sqrt

import numpy as np

from primitives.catalogue.kinds import Array
from primitives.filters.smoothing import slopes
from primitives.inputs.conversion import as_grey
from synth.judging.scorer import boxes, busiest_box
from synth.search.marks import Count, Pixels, Window
from synth.search.scene import FIELD, Scene

MOST_VIEWED = 3  # images of a question, spread over its list
WORTH_CROPPING = 1.3  # times the pixels allowed; a crop misleads, so it must save something
SLAB = 9  # slices of a volume, at least: a filter needs some on either side of the marked one
_TONES = 12


def view(scenes: Sequence[Scene], zoom: int, pixels: float, *, by_marks: bool = False) -> list[Scene]:
    """Each scene reduced, and cropped to about so many pixels if it is still too large.

    The crop is the part with the most edges, or else the one that stands best for the marks.
    """
    return [_seen(scene, min(zoom, *scene.shape), pixels, by_marks) for scene in scenes]


def upright(scene: Scene) -> Callable[[Array], Array]:
    """What turns and flips its pictures the same way up, however it lay, so that near ties fall alike.

    Marks are not turned, so a scene that has some stays as it is.
    """
    if len(scene.shape) != 2 or any(scene.marks.pixels.totals):
        return np.asarray
    grey = scene.image.reshape(*scene.shape, -1)[..., 0]
    profiles = (grey.mean(axis=axis, dtype=float) for axis in (1, 0))
    leans = [float((each - each.mean()) @ np.linspace(-1, 1, len(each))) for each in profiles]
    flipped = tuple(axis for axis, lean in enumerate(leans) if lean < 0)
    is_tall = (scene.shape[0], abs(leans[0])) > (scene.shape[1], abs(leans[1]))
    return lambda x: np.ascontiguousarray(np.flip(x, flipped).swapaxes(0, int(is_tall)))


def _seen(scene: Scene, zoom: int, pixels: float, by_marks: bool) -> Scene:
    covered = pixels * zoom ** len(scene.shape)
    if scene.size <= WORTH_CROPPING * covered or (by_marks and isinstance(scene.marks, Count)):
        return scene.part(zoom=zoom)
    if by_marks:
        return scene.part(_typical_window(scene, covered, zoom), zoom)
    small = scene.part(zoom=zoom)
    edges = slopes(as_grey(small.image), 1.5) ** 2 * small.given[FIELD]
    return small.part(busiest_box(edges, pixels))


def _typical_window(scene: Scene, pixels: float, zoom: int) -> Window:
    """In a volume, a slab round its best-marked slice."""
    marks = scene.marks.pixels
    if len(scene.shape) == 2:
        return _typical_box(scene.image, marks, pixels)
    depth, area = scene.shape[0], prod(scene.shape[1:])
    middle = int(np.count_nonzero(marks.wanted, axis=(1, 2)).argmax())
    # The marked slice must be the middle one of a block, or shrinking would skip it.
    blocks = int(max(SLAB, pixels / area / zoom) / 2)
    first = middle - zoom // 2 - zoom * min(blocks, max(middle - zoom // 2, 0) // zoom)
    slab = slice(max(first, 0), min(first + zoom * (2 * blocks + 1), depth))
    flat = Pixels(marks.wanted[middle], marks.unwanted[middle])
    return slab, *_typical_box(scene.image[middle], flat, min(pixels / (slab.stop - slab.start), area))


def _typical_box(image: Array, marks: Pixels, pixels: float) -> Window:
    """The one whose mix of tones, wanted and not, is most like that of the whole."""
    shape = marks.wanted.shape
    step = max(1, int(sqrt(prod(shape)) / 200))
    grey = as_grey(image[::step, ::step]).astype(np.float32)
    low, high = np.percentile(grey, (0.5, 99.5))
    tones = np.searchsorted(np.linspace(low, high, _TONES - 1), grey)
    classes = tones + _TONES * (marks.wanted[::step, ::step] + 2 * marks.unwanted[::step, ::step])

    def mix(inside: Array) -> Array:
        return np.bincount(inside.ravel(), minlength=3 * _TONES).reshape(3, _TONES) / inside.size

    whole = mix(classes)
    shares = np.maximum(whole.sum(axis=1, keepdims=True), 1e-9)

    def unlikeness(box: Window) -> float:
        inside = classes[tuple(slice(side.start // step, ceil(side.stop / step)) for side in box)]
        return float(((np.sqrt(mix(inside)) - np.sqrt(whole)) ** 2 / shares).sum())

    return min((box for aspect in (1, 0.4, 2.5) for box in boxes(shape, pixels, aspect, 7)), key=unlikeness)
