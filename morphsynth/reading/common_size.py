"""Images of several pixel sizes, brought to one, so that a search can find sizes that suit them all."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from morphsynth.reading.images import Image
from primitives.inputs.calibration import Spacing, checked_spacing, resampled
from primitives.inputs.conversion import extent

Scene = Mapping[str, Image]


def shared_spacing(images: Iterable[Image]) -> Spacing:
    """Images of one field have one calibration: the first that any of them states."""
    stating = next((image for image in images if image.spacing is not None), None)
    return None if stating is None else checked_spacing(stating.spacing, len(extent(stating.pixels)))


def coarsest_spacing(scenes: Sequence[Scene]) -> Spacing:
    """Along each axis, of the calibrated scenes. Flat images are not compared with volumes."""
    spacings = [spacing for scene in scenes if (spacing := shared_spacing(scene.values()))]
    if len(set(map(len, spacings))) != 1:
        return None
    return tuple(np.max(spacings, axis=0).tolist())


def at_one_pixel_size(scenes: Sequence[Scene]) -> list[Scene]:
    """Finer scenes lose pixels, which leaves their levels and their noise as they were. The others stay."""
    coarsest = coarsest_spacing(scenes)

    def reduced(scene: Scene) -> Scene:
        spacing = shared_spacing(scene.values())
        if coarsest is None or spacing is None or np.allclose(spacing, coarsest, rtol=0.01, atol=0):
            return scene
        return {
            name: _thinned(image, np.divide(spacing, coarsest), coarsest) for name, image in scene.items()
        }

    return list(map(reduced, scenes))


def _thinned(image: Image, shares: Iterable[float], spacing: Spacing) -> Image:
    sides = zip(extent(image.pixels), shares, strict=False)
    shape = tuple(max(1, round(side * share)) for side, share in sides)
    return replace(image, pixels=resampled(image.pixels, shape), spacing=spacing)
