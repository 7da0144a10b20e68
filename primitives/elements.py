"""Structuring elements: boolean arrays with odd sides, whose origin is the centre."""

from typing import Annotated

import numpy as np

from primitives.declaration import operator
from primitives.errors import InputError
from primitives.kinds import LARGEST_RADIUS, Array, Element, Radius, Range, Side


def centred(shape: Array) -> Array:
    """Pad each even side at its far end, so that index `side // 2` becomes the centre."""
    return np.pad(shape, [(0, 1 - side % 2) for side in shape.shape])


def fitted(element: Array, x: Array) -> Array:
    """The element with as many axes as the image: a flat one works on each slice of a volume."""
    if element.ndim > x.ndim:
        raise InputError("an element with three axes needs a volume; use a flat one such as disk")
    return element.reshape((1,) * (x.ndim - element.ndim) + element.shape)


@operator("a disk")
def disk(radius: Radius) -> Element:
    """The pixels within `radius` of the origin: the disk of scikit-image.

    >>> disk(1).astype(int)
    array([[0, 1, 0],
           [1, 1, 1],
           [0, 1, 0]])
    """
    steps = np.arange(-int(radius), int(radius) + 1)
    return steps[:, None] ** 2 + steps[None, :] ** 2 <= radius**2


@operator("a square")
def square(side: Side) -> Element:
    """`side` by `side` pixels. An even square reaches one pixel further up and left than down and right."""
    return centred(np.ones((side, side), bool))


@operator("a straight segment")
def line(length: Annotated[float, Range(1, 2 * LARGEST_RADIUS + 1)], angle: float) -> Element:
    """A segment centred on the origin, `angle` degrees anticlockwise from the horizontal.

    It has an odd number of pixels, as near to `length` from end to end as the grid allows.

    >>> line(3, 90).astype(int)
    array([[1],
           [1],
           [1]])
    """
    direction = np.array([-np.sin(np.radians(angle)), np.cos(np.radians(angle))])
    longer = np.abs(direction).max()
    reach = int((length - 1) / 2 * longer + 0.5)
    offsets = np.rint(np.arange(-reach, reach + 1)[:, None] * direction / longer).astype(int)
    half = np.abs(offsets).max(axis=0)
    element = np.zeros(2 * half + 1, bool)
    element[tuple((offsets + half).T)] = True
    return element


@operator("an element turned half a turn about its origin")
def mirrored(element: Element) -> Element:
    """The element reflected through its origin."""
    return np.flip(element)
