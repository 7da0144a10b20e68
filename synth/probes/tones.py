"""What an image is like: its noise, its contrast, and which of its phases surrounds the other."""

from typing import Annotated, Literal

import numpy as np

from primitives.catalogue.declaration import operator
from primitives.catalogue.kinds import PICTURES, Array, Colour, Grey, Labels, Mask, Photograph, Picture, Takes
from primitives.filters.smoothing import gaussian
from primitives.geodesy.labelling import label
from primitives.geodesy.reconstruction import border
from primitives.inputs.conversion import is_colour
from primitives.pixels.algebra import floating
from primitives.segmentation.hierarchy import arc_steps

Tone = Literal["any", "bright", "dark"]

_MAD_TO_SIGMA = 1.4826
_BLANK_BAND = 2**20  # pixels
_BLANK_REACH = 0.95  # six deviations of what the two blurs leave of white noise


def _roughness(x: Array) -> Array:
    """Each pixel less the mean of its two neighbours in the row, scaled to the variance of white noise."""
    values = floating(x[..., ::2, :])
    return (2 * values[..., 1:-1] - values[..., :-2] - values[..., 2:]) / np.float32(np.sqrt(6))


@operator("the shorter side of the image")
def image_side(x: Picture) -> int:
    """In pixels."""
    return min(x.shape[-2:])


@operator("the strength of the noise")
def noise(x: Grey) -> float:
    """A robust estimate of its standard deviation, in grey levels."""
    rough = np.abs(_roughness(x))
    return _MAD_TO_SIGMA * float(np.median(rough)) if rough.size else 0.0


def _details(x: Array) -> Array:
    """What lies between a fine and a coarse blur, on a grid of some 128 pixels a side."""
    step = max(1, min(x.shape[-2:]) // 128)
    fine = gaussian(x, 2)[..., ::step, ::step]
    return fine - gaussian(fine, 12)


@operator("how far the bright part stands above the dark part, once the light is levelled")
def relief_height(x: Grey) -> float:
    """The range of the details, less the extreme thousandths."""
    low, high = np.percentile(_details(x), (0.1, 99.9))
    return float(high - low)


@operator("whether the tone that is asked for leaves room for another")
def tone_allows(asked: Tone, other: Tone) -> bool:
    """Whether the two are the same, or any tone will do."""
    return asked in ("any", other)


@operator("the share of pixels that are salt or pepper")
def impulses(x: Grey) -> float:
    """Lone pixels that differ from all four neighbours by half the relief and by far more than the noise."""
    if min(x.shape[-2:]) < 3:
        return 0.0
    values = floating(x)
    around = [values[..., :-2, 1:-1], values[..., 2:, 1:-1], values[..., 1:-1, :-2], values[..., 1:-1, 2:]]
    centre = values[..., 1:-1, 1:-1]
    jump = np.maximum(centre - np.maximum.reduce(around), np.minimum.reduce(around) - centre)
    return float(np.mean(jump > max(0.5 * relief_height(x), 5 * noise(x))))


@operator("how much of the frame the largest piece holds")
def frame_share(x: Mask) -> float:
    """The share of the border's pixels that belong to one connected piece, for the piece with most."""
    on_frame = label(x)[border(x)]
    return float(np.bincount(on_frame, minlength=2)[1:].max() / on_frame.size)


@operator("the greatest grey level")
def highest_level(x: Grey) -> float:
    """The maximum of the image."""
    return float(x.max())


@operator("whether the image has colours")
def is_coloured(x: Annotated[Array, Takes(PICTURES)]) -> bool:
    """Whether it has a red, a green and a blue channel."""
    return is_colour(x)


@operator("whether the image has slices")
def is_volume(x: Annotated[Array, Takes(PICTURES)]) -> bool:
    """Whether it has three axes beside its colours."""
    return x.ndim - is_colour(x) == 3


@operator("how much of an image's variation is in its colours")
def colourfulness(x: Colour) -> float:
    """The widest range of a difference between two channels, over the range of their mean."""
    sample = floating(x[::3, ::3]).reshape(-1, 3)
    ranges = np.ptp(np.percentile(np.c_[sample - np.roll(sample, 1, 1), sample.mean(1)], (0.5, 99.5), 0), 0)
    return float(ranges[:3].max() / (ranges[3] + 1e-3 * ranges.max() + 1e-30))


@operator("whether the image holds only light and noise")
def is_blank(x: Photograph) -> bool:
    """In every channel, the blurred image keeps as close to its wider blur as its noise would let it."""
    planes = np.moveaxis(x, -1, 0) if is_colour(x) else [x]
    # Band by band, so that a large photograph is soon seen not to be. The bands overlap by their margins.
    rows = max(_BLANK_BAND // planes[0][0].size, 64)
    starts = range(0, max(len(x) - rows, 0) + 1, rows - 16)
    bands = [slice(start, None if start == starts[-1] else start + rows) for start in starts]
    for plane in (each[band] for band in bands for each in planes):
        fine = gaussian(np.ascontiguousarray(plane), 1.5)
        details = np.abs(fine - gaussian(fine, 4))
        margin = min(8, min(plane.shape) // 4)  # a slope bends where it is mirrored
        inner = details[tuple(slice(margin, side - margin) for side in plane.shape)]
        if inner.max() > _BLANK_REACH * noise(plane) + 1e-5 * np.abs(fine).max():
            return False
    return True


@operator("the span of an image's levels")
def level_range(x: Photograph) -> float:
    """Less the extreme two-hundredths; for colour, in the channel where it is widest."""
    low, high = np.quantile(x.reshape(-1, x.shape[-1] if is_colour(x) else 1), [0.005, 0.995], axis=0)
    return float((high - low).max())


@operator("how much the texture makes neighbouring tiles differ")
def texture_step(tiles: Labels, x: Photograph) -> float:
    """The difference of means that nine arcs in ten stay under; 0 if there is one tile."""
    steps = arc_steps(tiles, x)[2]
    return float(np.quantile(steps, 0.9)) if steps.size else 0.0
