"""Altered copies of the examples, which stand for the images to come.

Three examples are soon fitted by a program that rests on their exact contrast or size. It fails on these.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle

import numpy as np

from primitives.catalogue.kinds import Array
from primitives.filters.smoothing import gaussian
from primitives.geodesy.distances import distance_to
from synth.learning.evidence.scenes import half_widths
from synth.search.marks import Instances, Marks, Pixels
from synth.search.scene import Scene
from synth.search.views import view

LEAST_RESIZING, MOST_RESIZING = 1.04, 1.25  # as much as the examples differ, within these
DISTRUST = 300  # an error of 1% on the examples lets the copies add 3%, and one of 0.1% next to nothing
LOOK_ALIKES = 2  # copies in the look of unmarked images
LEAST_UNLIKENESS = 0.1  # if those look so different
MOST_GAIN = 4  # an image with still less contrast is more likely empty than faint


@dataclass(frozen=True)
class Change:
    resizing: float  # a power of the usual factor: +1 to enlarge, -1 to shrink
    contrast: float  # of everything against the ground
    boldness: float  # of the marked objects alone
    exposure: tuple[float, float, float]  # of red, green and blue
    slope: float = 0  # of the light, from one corner to the other
    noise: float = 0  # as a share of the objects' contrast
    blur: float = 0  # as a share of the objects' half-width
    saturation: float = 1
    patchiness: float = 0.15  # of the objects' contrast, which in real images varies from place to place


CHANGES = (
    Change(1, 0.55, 0.65, (1.04, 1, 0.96), saturation=1.3),
    Change(-1, 1, 1.6, (0.8, 0.84, 0.88)),
    Change(0, 1.2, 1, (0.95, 0.92, 0.95), slope=0.15, noise=0.05, saturation=0.5),
)
# No search sees these, so they can tell how a program does on what it was not made for.
UNFORESEEN = (
    Change(-1, 0.8, 0.7, (1, 0.95, 0.88), noise=0.08),
    Change(1, 1.1, 1, (0.9, 0.95, 1), slope=-0.2, blur=0.12, patchiness=0.3),
)


def combined(marks: Sequence[Marks], fits: Sequence[float], given: int) -> float:
    """One fit for the first `given` scenes and the copies after them. A close fit needs no second opinion."""
    errors = [each.say * (1 - fit) for each, fit in zip(marks, fits, strict=True)]
    own, overall = (sum(errors[:end]) / sum(each.say for each in marks[:end]) for end in (given, None))
    return 1 - min(overall, own + DISTRUST * own**2)


def augmented(
    scenes: Sequence[Scene], pixels: float, seed: int, changes: Sequence[Change] = CHANGES
) -> list[Scene]:
    """Copies of about so many pixels in all. Only marked pixels, on a photograph, can follow the changes."""
    suited, widths = _alterable(scenes), half_widths(scenes) or [1]
    separate = any(isinstance(scene.marks, Instances) for scene in suited)
    resizing = MOST_RESIZING if separate else (widths[-1] / widths[0]) ** 0.5
    resizing = min(max(resizing, LEAST_RESIZING), MOST_RESIZING)
    copies = []
    for number, (change, scene) in enumerate(zip(changes, cycle(suited))):
        factor = resizing**change.resizing if len(scene.shape) == 2 else 1
        [part] = view([scene], 1, pixels / len(changes) / factor**2, by_marks=True)
        if all((marks := part.marks.pixels).totals):
            random = np.random.default_rng([seed, number])
            altered = {name: _altered(x, marks, change, random) for name, x in part.given.items()}
            copies.append(_resized(part, altered, factor))
            copies[-1].name = f"an altered copy of {scene.name}"
    return copies


def look_alikes(scenes: Sequence[Scene], unmarked: Sequence[Scene], pixels: float) -> list[Scene]:
    """Copies with the ground and the contrast of the unmarked images that are least like any example."""
    suited, copies = _alterable(scenes), list[Scene]()
    known, others = [_looks(scene.origin) for scene in suited], list(map(_looks, unmarked))
    while suited and others and len(copies) < LOOK_ALIKES:
        other = max(others, key=lambda other: min(_unlikeness(other, own) for own in known))
        if min(_unlikeness(other, own) for own in known) < LEAST_UNLIKENESS:
            break
        place = len(copies) % len(suited)
        scene = suited[place]
        [part] = view([scene], 1, pixels / LOOK_ALIKES, by_marks=True)
        (ground, span), (new_ground, new_span) = known[place], other
        gain = np.clip(new_span / span, 1 / MOST_GAIN, MOST_GAIN)
        layers = np.split(new_ground + gain * (_layers(part) - ground), len(part.given), axis=-1)
        changed = {name: x.reshape(part.image.shape) for name, x in zip(part.given, layers, strict=True)}
        copies.append(_resized(part, changed, 1))
        known.append(other)
    return copies


def _alterable(scenes: Sequence[Scene]) -> list[Scene]:
    return [s for s in scenes if isinstance(s.marks, Pixels | Instances) and all(s.marks.pixels.totals)]


def _layers(scene: Scene, step: int = 1) -> Array:
    """A row for each pixel, with its colours or channels."""
    return np.hstack([x.reshape(scene.size, -1)[::step] for x in scene.given.values()]).astype(np.float32)


def _looks(scene: Scene) -> tuple[Array, Array]:
    """The median and the span of each colour or channel."""
    low, middle, high = np.percentile(_layers(scene, scene.size // 50_000 + 1), (0.2, 50, 99.8), axis=0)
    return middle, np.maximum(high - low, 1e-9)


def _unlikeness(one: tuple[Array, Array], other: tuple[Array, Array]) -> float:
    return float((np.abs(one[0] - other[0]) / other[1] + np.abs(np.log(one[1] / other[1])) / 2).max())


def _altered(pixels: Array, marks: Pixels, change: Change, random: np.random.Generator) -> Array:
    image = pixels.reshape(*marks.wanted.shape, -1).astype(np.float32)
    ground = np.median(image[marks.unwanted], axis=0)
    contrast = float(np.abs(image[marks.wanted].mean(axis=0) - ground).mean())
    if marks.complete and marks.wanted.ndim == 2:
        image += _strengthening(image, marks, change, random)
    image = ground + change.contrast * (image - ground)
    image += (1 - change.saturation) * (image.mean(axis=-1, keepdims=True) - image)
    if change.blur:
        sigma = change.blur * (marks.half_width or 3)
        image = np.stack([gaussian(x.copy(), sigma) for x in np.moveaxis(image, -1, 0)], axis=-1)
    rows, columns = np.ogrid[-1 : 1 : image.shape[-3] * 1j, -1 : 1 : image.shape[-2] * 1j]
    image *= (1 + change.slope * (rows + columns) / 4)[..., None]
    image *= change.exposure if image.shape[-1] == 3 else np.mean(change.exposure)
    image += random.normal(0, change.noise * contrast, (*image.shape[:-1], 1))
    return image.reshape(pixels.shape).astype(np.float32)


def _strengthening(image: Array, marks: Pixels, change: Change, random: np.random.Generator) -> Array:
    """What to add to make the objects bolder. It fades out beyond them, so as not to draw their outlines."""
    width = marks.half_width or 1
    reach, around = 2 + width / 3, min(6 + 2 * width, 60)
    away = distance_to(marks.wanted)
    clear = np.maximum(away > reach, np.float32(1e-3))
    rises = [
        gaussian(plane - gaussian(plane * clear, around) / gaussian(clear, around), 0.7)
        for plane in np.moveaxis(image, -1, 0)
    ]
    patches = gaussian(random.normal(size=away.shape).astype(np.float32), min(3 + 1.5 * width, 60))
    gain = change.boldness * np.exp(change.patchiness * np.clip(patches / (patches.std() or 1), -2, 2))
    return np.dstack(rises) * ((gain - 1) * np.exp(-((away / reach) ** 2)))[..., None]


def _resized(scene: Scene, images: Mapping[str, Array], factor: float) -> Scene:
    """With these images in the types of its own."""
    import cv2

    shape, inputs = tuple(max(1, round(side * factor)) for side in scene.shape), {}
    for name, image in images.items():
        dtype = scene.given[name].dtype
        image = image if factor == 1 else cv2.resize(image, shape[::-1])
        limits = np.iinfo(dtype) if dtype.kind in "ui" else None
        inputs[name] = (image.round().clip(limits.min, limits.max) if limits else image).astype(dtype)
    return scene.like(inputs, scene.marks.resized(shape))
