"""The examples as the search sees them: whole, or cut down so that candidates can race."""

from collections.abc import Mapping, Sequence
from copy import copy
from functools import cached_property
from itertools import product
from math import ceil, prod, sqrt

import numpy as np

from dsl.interpreter import Evaluator
from primitives.catalogue.kinds import Array, Kind
from primitives.inputs.conversion import as_grey
from primitives.inputs.labels import apparent_kind
from synth.judging.agreement import Form
from synth.judging.judge import standard_judge
from synth.judging.viewer import Viewer, Wanted, binned
from synth.learning import hyperparameters as hyper
from synth.learning.budget import Budget, SharedCache
from synth.learning.evidence.marks import Count, Evidence, Instances, Pixels, Window
from synth.learning.evidence.samples import Sample
from synth.probes.strokes import usual_width
from synth.terms import MAIN_INPUT

_TONES = 12


class Scene:
    """An image, a volume or the channels of either, by the names that programs give them, with its marks."""

    def __init__(
        self,
        name: str,
        inputs: Mapping[str, Array],
        evidence: Evidence,
        budget: Budget,
        seed: int,
        pixel_size: float | None,
    ) -> None:
        self.name, self.inputs, self.evidence = name, inputs, evidence
        self.budget, self.seed, self.pixel_size = budget, seed, pixel_size
        self.whole: Scene | None = None  # if this is a part or a copy
        self.image, self.shape = inputs[MAIN_INPUT], evidence.pixels.wanted.shape
        self.size = prod(self.shape)
        spacing = (pixel_size,) * len(self.shape) if pixel_size else None
        self.evaluate = Evaluator(inputs, SharedCache(budget), spacing)

    @property
    def origin(self) -> "Scene":
        """The example of which this is a part, a copy or all."""
        return self if self.whole is None else self.whole.origin

    @cached_property
    def samples(self) -> dict[str, Sample]:
        """The pixels on which grey images are judged, by the aim of the cut."""
        random = np.random.default_rng(self.seed)
        objects = Sample(self.evidence.pixels, random)
        cores = Sample(self.evidence.cores, random) if isinstance(self.evidence, Instances) else objects
        return {"objects": objects, "cores": cores}

    @cached_property
    def _viewer(self) -> Viewer | None:
        is_a_photograph = len(self.inputs) == 1 and apparent_kind(self.image) in (Kind.GREY, Kind.COLOUR)
        return Viewer(self.image) if is_a_photograph else None

    def opinion(self, found: Array, *, by_object: bool) -> float:
        """The score that the judge of `ask` expects. It knows only photographs, and passes the rest."""
        if self._viewer is None:
            return 1
        is_thin = not by_object and found.any() and usual_width(found) < hyper.LEAST_HALF_WIDTH
        form = Form.OBJECTS if by_object else Form.LINES if is_thin else Form.REGION
        return self._viewer.fit(found, form, standard_judge(), Wanted())

    def like(self, inputs: Mapping[str, Array], evidence: Evidence, zoom: int = 1) -> "Scene":
        size = self.pixel_size and self.pixel_size * zoom
        other = Scene(self.name, inputs, evidence, self.budget, self.seed, size)
        other.whole = self
        return other

    def part(self, window: Window, zoom: int = 1) -> "Scene":
        """A window of the scene, with `zoom` pixels each way averaged into one."""
        ends = [side.stop - (side.stop - side.start) % zoom for side in window]
        centres = tuple(slice(s.start + zoom // 2, end, zoom) for s, end in zip(window, ends, strict=True))
        inputs = {name: _shrunk(image[window], zoom) for name, image in self.inputs.items()}
        return self.like(inputs, self.evidence.cropped(centres), zoom)

    def with_evidence(self, evidence: Evidence) -> "Scene":
        other = copy(self)
        other.evidence = evidence
        vars(other).pop("samples", None)
        return other

    def halves(self) -> list["Scene"]:
        """Two parts with as many wanted pixels, for a lone example of which one half must be held out."""
        wanted = self.evidence.pixels.wanted
        if isinstance(self.evidence, Count) or min(wanted.shape[-2:]) < 4:
            return []
        axis = wanted.ndim - 2 + int(wanted.shape[-1] > wanted.shape[-2])
        before = np.moveaxis(wanted, axis, 0).reshape(wanted.shape[axis], -1).sum(axis=1).cumsum()
        middle = int(np.clip(before.searchsorted(before[-1] / 2) + 1, 1, len(before) - 1))
        halves, names = [], ("left", "right") if axis == wanted.ndim - 1 else ("top", "bottom")
        for name, side in zip(names, (slice(0, middle), slice(middle, len(before))), strict=True):
            halves.append(
                self.part(tuple(side if n == axis else slice(0, k) for n, k in enumerate(self.shape)))
            )
            halves[-1].name = f"the {name} part of {self.name}"
        return halves


def _shrunk(image: Array, zoom: int) -> Array:
    small = binned(image, zoom)
    return np.ascontiguousarray(
        np.rint(small) if zoom > 1 and image.dtype.kind in "ui" else small, image.dtype
    )


def can_teach(scenes: Sequence[Scene]) -> bool:
    """Whether some pixels are wanted and some are not."""
    return bool(scenes) and bool(np.sum([scene.evidence.pixels.totals for scene in scenes], axis=0).all())


def half_width(scenes: Sequence[Scene]) -> list[float]:
    """About half the width of the objects in each scene that shows it, the least first."""
    return sorted(filter(None, (scene.evidence.pixels.half_width for scene in scenes)))


def object_widths(scenes: Sequence[Scene]) -> list[float]:
    """The half-widths from which sizes start: the usual one, and the extremes if they are far from it."""
    if not (widths := half_width(scenes)):
        return list(hyper.UNKNOWN_WIDTHS)
    usual = widths[len(widths) // 2]
    return [usual, *(width for width in (widths[0], widths[-1]) if not 0.55 < width / usual < 1.8)]


def reduced(scenes: Sequence[Scene], pixels: float, *, may_shrink: bool) -> tuple[list[Scene], int]:
    """Scenes of about so many pixels in all, and their zoom: shrunk if the objects are wide, then cropped."""
    total = sum(scene.size for scene in scenes)
    if total <= hyper.WORTH_CROPPING * pixels:
        return list(scenes), 1
    most = max(3, int(pixels / hyper.LEAST_CROP))
    given, scenes = scenes, sorted(scenes, key=lambda scene: not scene.evidence.pixels.totals[0])[:most]
    total = sum(scene.size for scene in scenes)
    widths = half_width(scenes) if may_shrink else []
    most_zoom = ceil((total / pixels) ** (1 / len(scenes[0].shape)))
    zoom = max(1, min(int(widths[0] / hyper.LEAST_HALF_WIDTH), most_zoom)) if widths else 1
    zoom = min(zoom, *(side for scene in scenes for side in scene.shape))
    each = pixels * zoom ** len(scenes[0].shape) / len(scenes)
    parts = [scene.part(typical_window(scene, each, zoom), zoom) for scene in scenes]
    return (parts, zoom) if can_teach(parts) else (list(given), 1)


def typical_window(scene: Scene, pixels: float, zoom: int = 1) -> Window:
    """About so many pixels that stand for the whole. In a volume, a slab round its best-marked slices."""
    marks = scene.evidence.pixels
    if scene.size <= 1.3 * pixels or isinstance(scene.evidence, Count):
        return tuple(slice(0, side) for side in scene.shape)
    if len(scene.shape) == 2:
        return _typical_box(scene.image, marks, pixels)
    depth, area = scene.shape[0], prod(scene.shape[1:])
    fullest = np.count_nonzero(marks.wanted, axis=(1, 2))
    middle = int(fullest.argmax())
    # The marked slice must be the middle one of a block, or shrinking would skip it.
    blocks = int(max(hyper.SLAB, pixels / area / zoom) / 2)
    first = middle - zoom // 2 - zoom * min(blocks, max(middle - zoom // 2, 0) // zoom)
    slab = slice(max(first, 0), min(first + zoom * (2 * blocks + 1), depth))
    flat = Pixels(marks.wanted[middle], marks.unwanted[middle])
    return slab, *_typical_box(scene.image[middle], flat, min(pixels / (slab.stop - slab.start), area))


def _typical_box(image: Array, marks: Pixels, pixels: float) -> Window:
    """The one whose mix of tones, wanted and not, is most like that of the whole."""
    rows, columns = image.shape[:2]
    step = max(1, int(sqrt(rows * columns) / 200))
    grey = as_grey(image[::step, ::step]).astype(np.float32)
    low, high = np.percentile(grey, (0.5, 99.5))
    tones = np.searchsorted(np.linspace(low, high, _TONES - 1), grey)
    classes = tones + _TONES * (marks.wanted[::step, ::step] + 2 * marks.unwanted[::step, ::step])

    def mix(window: Window) -> Array:
        inside = classes[tuple(slice(side.start // step, ceil(side.stop / step)) for side in window)]
        return np.bincount(inside.ravel(), minlength=3 * _TONES).reshape(3, _TONES) / inside.size

    whole = mix((slice(0, rows), slice(0, columns)))
    windows = []
    for aspect in (1, 0.4, 2.5):
        height = int(min(rows, max(sqrt(pixels * aspect), pixels / columns)))
        width = int(min(columns, pixels / height))
        tops, lefts = (
            np.unique(np.linspace(0, room, 7).astype(int)) for room in (rows - height, columns - width)
        )
        windows += [
            (slice(t, t + height), slice(k, k + width)) for t, k in product(tops.tolist(), lefts.tolist())
        ]
    shares = np.maximum(whole.sum(axis=1, keepdims=True), 1e-9)
    return min(
        windows, key=lambda window: float(((np.sqrt(mix(window)) - np.sqrt(whole)) ** 2 / shares).sum())
    )
