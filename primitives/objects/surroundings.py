"""Attributes that look at what lies around each object. Distances run between the centres of pixels."""

from typing import Annotated

import numpy as np
from scipy import ndimage as ndi

from primitives.catalogue.declaration import Criterion, operator
from primitives.catalogue.dimensions import Trait
from primitives.catalogue.kinds import AnyImage, Array, Distance, Lengths, Levels, Measures, Region
from primitives.compiling.payoff import compiled
from primitives.elementary.dilations import dilation
from primitives.geodesy.distances import distance
from primitives.geodesy.labelling import numbered
from primitives.objects.attributes import intensity
from primitives.objects.run_lengths import Runs, runs_of

SURROUND = 3


def others_within(labels: Array, number: int, box: tuple[slice, ...], reach: float) -> tuple[Array, Array]:
    """The label and the distance of each pixel of another object within reach of this one."""
    margin = int(min(reach, max(labels.shape)))
    window = labels[tuple(slice(max(side.start - margin, 0), side.stop + margin) for side in box)]
    others = (window != 0) & (window != number)
    if not others.any():
        return window[others], np.zeros(0)
    gaps = np.sqrt(np.rint(distance(window != number)[others].astype(float) ** 2))
    return window[others][gaps <= reach], gaps[gaps <= reach]


@operator(
    "how far each object is from the nearest other one",
    built_from=("label", "distance"),
    criteria=(Criterion.POSITION,),
)
def clearance(x: Region) -> Annotated[Lengths, Trait.ON_EVEN_GRID]:
    """The least Euclidean distance to another object: 1 if they share a side, the image's diagonal if alone.

    >>> clearance(np.array([[1, 0, 1, 0, 0, 1]], bool))
    array([2., 2., 3.])
    """
    labels = numbered(x)
    boxes = ndi.find_objects(labels)
    gaps = np.full(len(boxes), np.linalg.norm(x.shape))
    for number, box in enumerate(boxes if len(boxes) > 1 else [], start=1):
        reach = 8
        while not (found := others_within(labels, number, box, reach)[1]).size:
            reach *= 2
        gaps[number - 1] = found.min()
    return gaps


def _plain_steps(x: Array, *_: float, **__: float) -> float:
    """The plain forms may need a distance function of much of the image for each object."""
    runs = runs_of(x)
    return runs.objects * (x.size + 30_000) if runs else 0


@clearance.fast
@compiled(nanoseconds=10, steps=_plain_steps)
def _clearance(x: Array) -> Array | None:
    runs = runs_of(x)
    if runs is None or runs.objects < 2:
        return None
    gaps, reach = np.full(runs.objects, np.inf), 8
    while (lonely := np.isinf(gaps)).any():
        gaps[lonely] = _survey(runs, lonely, reach**2, 0)[0][lonely]
        reach *= 2
    return np.sqrt(gaps)


def _survey(runs: Runs, wanted: Array, reach: int, enough: int) -> tuple[Array, Array]:
    from primitives.kernels.objects import survey

    own = runs.by_object
    first = np.searchsorted(own.owner, np.arange(runs.objects + 1))
    order = np.argsort(runs.boxes[:, 0])
    pixels = np.column_stack([own.row, own.start, own.stop - 1])
    return survey(pixels, first, runs.boxes, order, wanted, reach, enough)


@operator(
    "how many other objects are near each one",
    built_from=("label", "distance"),
    criteria=(Criterion.POSITION, Criterion.TOPOLOGY),
)
def neighbours(x: Region, distance: Distance) -> Measures:
    """The number of other objects that come within the distance. Labels that touch are within 1.5.

    >>> neighbours(np.array([[1, 0, 1, 0, 0, 1]], bool), 2)
    array([1., 1., 0.])
    """
    labels = numbered(x)
    boxes = enumerate(ndi.find_objects(labels), start=1)
    return np.array([len(np.unique(others_within(labels, *boxed, distance)[0])) for boxed in boxes], float)


@neighbours.fast
@compiled(nanoseconds=10, steps=_plain_steps)
def _neighbours(x: Array, distance: float) -> Array | None:
    runs = runs_of(x)
    if runs is None or runs.objects < 2:
        return None
    square = round(min(distance, sum(x.shape)) ** 2)
    square -= bool(np.sqrt(square) > distance)
    return _survey(runs, np.ones(runs.objects, bool), square, square)[1]


@operator(
    "how much brighter each object is than its surroundings",
    built_from=("intensity", "dilation"),
    criteria=(Criterion.CONTRAST,),
)
def contrast(x: Region, image: AnyImage) -> Levels:
    """The object's mean less that of the background within three pixels: negative for a dark object.

    Background that is near several objects goes to the last. One that has none is compared with the
    whole image.

    >>> contrast(np.array([[0, 1, 0]], bool), np.array([[10, 50, 20]], np.uint8))
    array([35.])
    """
    labels = numbered(x)
    inner = intensity(x, image)
    numbers = labels.astype(np.uint16 if len(inner) < 2**16 else float)
    grown = dilation(numbers, np.ones((2 * SURROUND + 1,) * x.ndim, bool))
    around = np.flatnonzero((grown != 0) & (labels == 0))
    owners = grown.ravel()[around].astype(int) - 1
    pixels, sums = (np.bincount(owners, weights, len(inner)) for weights in (None, image.ravel()[around]))
    return inner - np.where(pixels, sums / np.maximum(pixels, 1), image.mean(dtype=float))
