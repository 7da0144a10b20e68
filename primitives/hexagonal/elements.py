"""Structuring elements and patterns of the hexagonal grid, in the sheared layout."""

from typing import Annotated, Literal

import numpy as np

from primitives.catalogue.declaration import operator
from primitives.catalogue.dimensions import LENGTH
from primitives.catalogue.kinds import Angle, Array, Element, Pattern, Range
from primitives.elementary.elements import offsets_up_to
from primitives.hexagonal.lattice import ROW_PITCH, SIX_MOVES, SIX_STEPS, in_the_plane

Steps = Annotated[int, Range(0, 1000), LENGTH]
# The six neighbours, anticlockwise from the east. The centre is always an object pixel.
HEXAGONAL_LETTERS = {
    "L": ["11.00."],
    "M": ["111.0."],
    "D": ["1.000."],
    "C": ["000..."],
    "E": ["..0000"],
    "F": ["101010", "11010.", "11.010"],
    "I": ["000000"],
}


def twelve_sided(plain: int, conjugate: int) -> Array:
    """The Minkowski sum of a hexagon and a conjugate hexagon of the given sizes."""
    rows, columns = offsets_up_to(plain + 2 * conjugate, 2)
    steps = np.maximum(np.maximum(abs(rows), abs(columns)), abs(rows + columns))
    halves = np.maximum(np.maximum(abs(rows + 2 * columns), abs(2 * rows + columns)), abs(rows - columns))
    return (steps <= plain + 2 * conjugate) & (halves <= 2 * plain + 3 * conjugate)


@operator("a hexagon")
def hex_hexagon(size: Steps) -> Element:
    """The points within `size` steps of the origin. Its corners point left and right.

    >>> hex_hexagon(2).sum(axis=1)
    array([3, 4, 5, 4, 3])
    """
    return twelve_sided(size, 0)


@operator("a hexagon that stands on a corner")
def hex_conjugate_hexagon(size: Steps) -> Element:
    """The hexagon turned by 30 degrees, with its corners `size` times √3 from the origin.

    >>> hex_conjugate_hexagon(1).sum(axis=1)
    array([1, 4, 3, 4, 1])
    """
    return twelve_sided(0, size)


@operator("a regular dodecagon")
def hex_dodecagon(radius: Steps) -> Element:
    """A hexagon plus a conjugate hexagon, with sides as equal, and as near to `radius`, as they can be."""
    conjugate = round(radius / (np.sqrt(3) + 1.5))
    return twelve_sided(int(radius - 1.5 * conjugate + 0.5), conjugate)


@operator("a disk")
def hex_disk(radius: Annotated[float, Range(0, 1000), LENGTH]) -> Element:
    """The points within `radius` of the origin."""
    rows, columns = offsets_up_to(radius / ROW_PITCH, 2)
    return rows**2 + rows * columns + columns**2 <= radius**2


@operator("a straight segment")
def hex_line(length: Annotated[float, Range(1, 2001), LENGTH], angle: Angle) -> Element:
    """A 6-connected segment centred on the origin, `angle` degrees anticlockwise from the horizontal.

    It has an odd number of points, as near to `length` from end to end as the grid allows.
    """
    heading = np.exp(1j * np.radians(angle))
    pace = np.abs((heading * SIX_MOVES).imag).max()  # how fast it crosses the grid's most slanting lines
    reach = int((length - 1) / 2 * pace / ROW_PITCH + 0.5)
    wanted = np.arange(reach + 1) * heading * ROW_PITCH / pace
    path = [np.zeros(2, int)]
    for point in wanted[1:]:
        onward = path[-1] + SIX_STEPS
        path.append(onward[np.abs(in_the_plane(*onward.T) - point).round(9).argmin()])
    element = np.zeros((2 * reach + 1,) * 2, bool)
    element[tuple((reach + np.array(path)).T)] = True
    return element | np.flip(element)


@operator("a letter of Golay's alphabet, in its six turns")
def hex_golay(letter: Literal["L", "M", "D", "C", "E", "F", "I"]) -> Pattern:
    """The alphabet on the grid for which it was made. The letters do what they do on the square one."""
    turns: list[Array] = []
    for sixths in range(6):
        for ring in HEXAGONAL_LETTERS[letter]:
            turn = np.array([[-1, -1, -1], [-1, 1, -1], [-1, -1, -1]], np.int8)
            turn[tuple((SIX_STEPS + 1).T)] = np.roll(["01".find(cell) for cell in ring], sixths)
            if not any(np.array_equal(turn, earlier) for earlier in turns):
                turns.append(turn)
    return np.array(turns)
