"""Structuring elements: boolean arrays with odd sides, whose origin is the centre."""

import numpy as np

from primitives.declaration import operator
from primitives.errors import InputError
from primitives.kinds import Array, Element, Length, Radius, Side

LARGEST_ELEMENT = 2**24  # pixels


def centred(shape: Array) -> Array:
    """Pad each even side at its far end, so that index `side // 2` becomes the centre."""
    return np.pad(shape, [(0, 1 - side % 2) for side in shape.shape])


def fitted(element: Array, x: Array) -> Array:
    """The element with as many axes as the image: a flat one works on each slice of a volume."""
    if element.ndim > x.ndim:
        raise InputError("an element with three axes needs a volume; use a flat one such as disk")
    return element.reshape((1,) * (x.ndim - element.ndim) + element.shape)


def offsets_up_to(radius: float, axes: int) -> tuple[Array, ...]:
    """The whole offsets from `-radius` to `radius` along each axis, ready to broadcast."""
    side = 2 * int(radius) + 1
    if side**axes > LARGEST_ELEMENT:
        widest = int(LARGEST_ELEMENT ** (1 / axes))
        raise InputError(f"an element with {axes} axes must be from 1 to {widest} pixels wide, not {side}")
    return np.ix_(*[np.arange(side) - side // 2] * axes)


def round_element(radius: float, axes: int) -> Array:
    """A disk or a ball."""
    return np.asarray(sum(offset**2 for offset in offsets_up_to(radius, axes))) <= radius**2


def segment(length: float, direction: Array) -> Array:
    """An odd number of pixels along a unit vector, as near to `length` long as the grid allows."""
    longer = np.abs(direction).max()
    reach = int((length - 1) / 2 * longer + 0.5)
    offsets = np.rint(np.arange(-reach, reach + 1)[:, None] * direction / longer).astype(int)
    half = np.abs(offsets).max(axis=0)
    element = np.zeros(2 * half + 1, bool)
    element[tuple((offsets + half).T)] = True
    return element


@operator("a disk")
def disk(radius: Radius) -> Element:
    """The pixels within `radius` of the origin: the disk of scikit-image.

    >>> disk(1).astype(int)
    array([[0, 1, 0],
           [1, 1, 1],
           [0, 1, 0]])
    """
    return round_element(radius, 2)


@operator("a square")
def square(side: Side) -> Element:
    """`side` by `side` pixels. An even square reaches one pixel further up and left than down and right."""
    return centred(np.ones((side, side), bool))


@operator("a straight segment")
def line(length: Length, angle: float) -> Element:
    """A segment centred on the origin, `angle` degrees anticlockwise from the horizontal.

    It has an odd number of pixels, as near to `length` from end to end as the grid allows.

    >>> line(3, 90).astype(int)
    array([[1],
           [1],
           [1]])
    """
    return segment(length, np.array([-np.sin(np.radians(angle)), np.cos(np.radians(angle))]))


@operator("an element turned half a turn about its origin")
def mirrored(element: Element) -> Element:
    """The element reflected through its origin."""
    return np.flip(element)
