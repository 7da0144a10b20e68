"""Flat structuring elements: boolean arrays with odd sides, whose origin is the centre."""

from typing import Literal

import numpy as np

from primitives.catalogue.declaration import operator
from primitives.catalogue.kinds import Angle, Array, Element, Length, Pattern, Radius, Side
from primitives.errors import InputError

LARGEST_ELEMENT = 2**24  # pixels
LARGEST_DRAWING = 255  # cells along a side


def fitted(element: Array, x: Array) -> Array:
    """The element with as many axes as the image: a flat one works on each slice of a volume."""
    if element.dtype.kind == "f":
        raise InputError("this operator needs a flat element, such as disk, and this one has heights")
    if element.ndim > x.ndim:
        raise InputError("an element with three axes needs a volume; use a flat one such as disk")
    return element.reshape((1,) * (x.ndim - element.ndim) + element.shape)


def chords_of(element: Array) -> list[tuple[int, list[int]]]:
    """The length and the first pixel of each run of the element along a row."""
    edges = np.argwhere(np.diff(element, prepend=False, append=False))
    return list(zip((edges[1::2, -1] - edges[::2, -1]).tolist(), edges[::2].tolist(), strict=True))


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


def box_element(side: int, axes: int) -> Array:
    """A square or a cube. An even one reaches one pixel further before its origin than after."""
    return np.asarray(sum(offset >= side - side // 2 for offset in offsets_up_to(side // 2, axes))) == 0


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
    return box_element(side, 2)


@operator("a square that stands on a corner")
def diamond(radius: Radius) -> Element:
    """The pixels within `radius` steps of the origin, through the sides of pixels."""
    down, across = offsets_up_to(radius, 2)
    return abs(down) + abs(across) <= radius


@operator("a regular octagon")
def octagon(radius: Radius) -> Element:
    """The octagon whose sides lie at `radius` from the origin, as nearly as the grid allows.

    >>> octagon(2).sum(axis=1)
    array([3, 5, 5, 5, 3])
    """
    down, across = offsets_up_to(radius, 2)
    return abs(down) + abs(across) <= round(radius * np.sqrt(2))


@operator("a lozenge")
def rhombus(length: Length, width: Length, angle: Angle = 0) -> Element:
    """The rhombus whose diagonals span `length` pixels at `angle` degrees and `width` pixels across.

    >>> rhombus(5, 3).astype(int)
    array([[0, 0, 1, 0, 0],
           [1, 1, 1, 1, 1],
           [0, 0, 1, 0, 0]])
    """
    down, across = offsets_up_to(max(length, width) / 2, 2)
    cosine, sine = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    along, aside = abs(across * cosine - down * sine), abs(across * sine + down * cosine)
    element = along / length + aside / width < 0.5 - 1e-9
    return element[np.ix_(*(within_span(element.any(axis=axis)) for axis in (1, 0)))]


def within_span(used: Array) -> Array:
    """True from the first true entry to the last."""
    return np.logical_or.accumulate(used) & np.logical_or.accumulate(used[::-1])[::-1]


@operator("a ball, for volumes")
def ball(radius: Radius) -> Element:
    """The voxels within `radius` of the origin: the ball of scikit-image."""
    return round_element(radius, 3)


@operator("a cube, for volumes")
def cube(side: Side) -> Element:
    """`side` voxels along each axis. An even cube is placed as an even `square` is."""
    return box_element(side, 3)


@operator("an octahedron, for volumes")
def octahedron(radius: Radius) -> Element:
    """The voxels within `radius` steps of the origin, through the faces of voxels."""
    deep, down, across = offsets_up_to(radius, 3)
    return abs(deep) + abs(down) + abs(across) <= radius


@operator("a straight segment")
def line(length: Length, angle: Angle) -> Element:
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


def drawn_rows(rows: list[list[str]], text: str, blank: str) -> Array:
    """Rows of cells as an array. An even side gains a blank at its far end, as a `square` does."""
    if len({len(row) for row in rows}) != 1:
        raise InputError(f"a drawing is rows of one length, parted by spaces, not '{text}'")
    if max(len(rows), len(rows[0])) > LARGEST_DRAWING:
        raise InputError(f"a drawing has at most {LARGEST_DRAWING} cells a side; use an element such as line")
    cells = np.array(rows)
    return np.pad(cells, [(0, 1 - side % 2) for side in cells.shape], constant_values=blank)


def drawn_cells(text: str) -> Array:
    """The cells of a drawing in 1, 0 and dots. Slashes part the slices of a volume."""
    if not set(text) & set("01") or set(text) - set("01./ "):
        raise InputError(f"a drawing is made of 1, 0 and dots, as in '010 111 010', not '{text}'")
    slices = [drawn_rows([list(row) for row in part.split()], text, ".") for part in text.split("/")]
    if len({cells.shape for cells in slices}) != 1:
        raise InputError(f"the slices of a drawing must be of one size, not '{text}'")
    if len(slices) == 1:
        return slices[0]
    return np.array(slices + [np.full_like(slices[0], ".")] * (1 - len(slices) % 2))


@operator("an element, written out")
def drawn_element(rows: str) -> Element:
    """Rows of 1 and 0 parted by spaces, and slices parted by slashes. The origin is the centre.

    >>> drawn_element("010 011 000").astype(int)
    array([[0, 1, 0],
           [0, 1, 1],
           [0, 0, 0]])
    """
    element = drawn_cells(rows) == "1"
    if not element.any():
        raise InputError(f"an element needs at least one 1, and '{rows}' has none")
    return element


@operator("a pattern for hit-or-miss, written out")
def drawn_pattern(rows: str, turns: Literal["none", "quarters"] = "none") -> Pattern:
    """Rows parted by spaces, in which 1 asks for an object pixel, 0 for background and a dot for either.

    With `quarters`, the pattern also holds its distinct quarter turns, clockwise.

    >>> drawn_pattern("01.")
    array([[[ 0,  1, -1]]], dtype=int8)
    """
    cells = drawn_cells(rows)
    template = (cells == "1").astype(np.int8) - (cells == ".")
    if turns == "none":
        return template[None]
    margins = [(max(template.shape[-2:]) - side) // 2 for side in template.shape[-2:]]
    template = np.pad(
        template, [(0, 0)] * (template.ndim - 2) + [(m, m) for m in margins], constant_values=-1
    )
    turned = np.array([np.rot90(template, -quarters, (-2, -1)) for quarters in range(4)])
    return turned[: len(np.unique(turned, axis=0))]
