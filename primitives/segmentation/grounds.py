"""Telling objects from their ground, where one level for the whole histogram does not."""

from functools import partial
from typing import Literal

import numpy as np

from primitives.catalogue.declaration import Criterion, operator
from primitives.catalogue.kinds import Array, Colour, Grey, Level, Mask, Measures, Region
from primitives.objects.attributes import area, intensity
from primitives.pixels.algebra import floating
from primitives.pixels.colour import block_by_block
from primitives.segmentation.thresholds import level

Ground = Literal["commonest", "frame"]
COLOUR_STEPS = 8  # along each channel, in the histogram that gives the commonest colour


@operator("the grey level that parts a region in two", built_from=("level",), criteria=(Criterion.CONTRAST,))
def level_within(x: Grey, region: Mask) -> Level:
    """Otsu's level among the pixels of the region; the greatest level if the region is empty.

    Within a first threshold, it parts the brightest of three phases from the middle one.

    >>> phases = np.array([[0, 0, 100, 100, 120]], np.uint8)
    >>> level_within(phases, phases > 0)
    100.0
    """
    return level(x[region][None], "otsu") if region.any() else float(x.max())


@operator(
    "the grey level at which the image is steepest", built_from=("gradient",), criteria=(Criterion.CONTRAST,)
)
def edge_level(x: Grey) -> Level:
    """The mean level between neighbouring pixels, weighted by the fourth power of their difference.

    Unlike a histogram's level, it does not depend on how much of the image the objects cover.

    >>> edge_level(np.array([[10, 10, 10, 10, 90]], np.uint8))
    50.0
    """
    span = float(x.max()) - float(x.min())
    values, mass, moment = x.astype(float), 0.0, 0.0
    for axis in range(x.ndim if span else 0):
        lines = np.moveaxis(values, axis, 0)
        weights = np.square(np.square((lines[1:] - lines[:-1]) / span))
        mass += float(weights.sum())
        moment += float((weights * (lines[1:] + lines[:-1])).sum()) / 2
    return moment / mass if mass else float(x.max())


@operator(
    "how unlike the ground's colour each pixel is", built_from=("channel",), criteria=(Criterion.COLOUR,)
)
def off_colour(x: Colour, shade: float = 1, ground: Ground = "commonest") -> Grey:
    """The distance to the `commonest` colour, or to that of the `frame`, on the image's own scale.

    A difference of brightness counts `shade` times, so a low value passes over shadows.

    >>> off_colour(np.array([[[0, 0, 90], [0, 0, 90], [30, 30, 120]]], np.uint8), 0).round(3)
    array([[0., 0., 0.]], dtype=float32)
    """
    return _colour_distance(x, _ground_colour(x, ground), shade)


@off_colour.fast
def _off_colour(x: Array, shade: float = 1, ground: Ground = "commonest") -> Array:
    return block_by_block(partial(_colour_distance, colour=_ground_colour(x, ground), shade=shade), x)


def _ground_colour(x: Array, ground: Ground) -> Array:
    """The median of the outermost pixels, or of the fullest cell in a coarse histogram of some pixels."""
    if ground == "frame":
        return np.median(floating(np.concatenate([x[0], x[-1], x[:, 0], x[:, -1]])), axis=0)
    sample = floating(x[:: 1 + len(x) // 128, :: 1 + x.shape[1] // 128]).reshape(-1, 3)
    steps = ((sample - sample.min()) * ((COLOUR_STEPS - 0.01) / (float(np.ptp(sample)) or 1))).astype(int)
    cells = steps @ COLOUR_STEPS ** np.arange(3)
    return np.median(sample[cells == np.bincount(cells).argmax()], axis=0)


def _colour_distance(x: Array, colour: Array, shade: float) -> Array:
    """From each pixel to one colour, with the part along the grey axis counted `shade` times."""
    values = floating(x)
    red, green, blue = (values[..., index] - colour[index] for index in range(3))
    grey = (red + green + blue) / 3
    return np.sqrt((red - grey) ** 2 + (green - grey) ** 2 + (blue - grey) ** 2 + 3 * (shade * grey) ** 2)


@operator(
    "how much each object stands out, beside the others",
    built_from=("intensity",),
    criteria=(Criterion.CONTRAST,),
)
def salience(x: Region, image: Grey) -> Measures:
    """The object's mean, on a scale from 0 for the ground's mean to 1 for that of all the objects.

    >>> salience(np.array([[1, 0, 1]], bool), np.array([[30, 10, 70]], np.uint8))
    array([0.5, 1.5])
    """
    means, outside = intensity(x, image), image[x == 0]
    ground = outside.mean(dtype=float) if outside.size else float(image.min())
    rise = np.average(means, weights=area(x)) - ground if means.size else 0
    return (means - ground) / rise if rise else np.ones_like(means)
