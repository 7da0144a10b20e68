"""Measures on the hexagonal grid, most of them read off the codes of the contours (Schmitt, §5.5).

Lengths and areas are in the pixels of the original image. A contour runs through the centres of an
object's outermost points, so a lone point has no breadth.
"""

from typing import Annotated

import numpy as np

from primitives.catalogue.declaration import operator
from primitives.catalogue.dimensions import SURFACE
from primitives.catalogue.kinds import Angle, Area, Areas, Array, Grey, Lengths, Measures, Region
from primitives.elementary.dilations import erosion
from primitives.geodesy.labelling import numbered
from primitives.hexagonal.geodesy import Method, hex_labelled
from primitives.hexagonal.lattice import (
    ROW_PITCH,
    SIX_MOVES,
    UNIT_HEXAGON,
    in_the_plane,
    sheared,
    six_steps,
    unsheared,
)
from primitives.objects.attributes import area, greatest_by_object
from primitives.skeletons.contours import Span, bends_along_loops, contours_of


def coded_objects(x: Array) -> tuple[Array, Array, Array, Array]:
    """All the codes and the loop of each; the object of each loop, from 0, and its origin in the plane."""
    labels = sheared(numbered(hex_labelled(x)))
    codes, loops = contours_of(labels, six_steps(labels))
    origins, lengths = loops.T
    places = in_the_plane(*np.divmod(origins, labels.shape[1]))
    return codes, np.repeat(np.arange(len(loops)), lengths), labels.take(origins) - 1, places


def left_turns(codes: Array, loops: Array) -> Array:
    """The turn before each code, in sixths from -2 to 3. `loops` says to which loop each code belongs."""
    before, heads = np.roll(codes, 1), np.flatnonzero(np.diff(loops, prepend=-1))
    before[heads] = codes[np.roll(heads, -1) - 1]
    return (codes - before + 2) % 6 - 2


def windings(codes: Array, loops: Array, count: int) -> Array:
    """For each loop, 1 if it goes round a piece and -1 if round a hole: its turns add up to ±360 degrees."""
    return np.where(np.bincount(loops, left_turns(codes, loops), count) < 0, -1, 1)


@operator("the area of each object")
def hex_area(x: Region) -> Areas:
    """The number of points, times the √3/2 of a pixel that each stands for."""
    return area(hex_labelled(x)) * ROW_PITCH


@operator("the area of all the objects together")
def hex_total_area(x: Region) -> Area:
    """The number of points, times the √3/2 of a pixel that each stands for."""
    return float(np.count_nonzero(x) * ROW_PITCH)


@operator("the number of pieces less the number of holes")
def hex_euler_number(x: Region, *, method: Method = None) -> int:
    """By `loops`, the sum of their windings. By `pixels`, the points less the edges plus the triangles."""
    if method == "loops":
        codes, loops, owners, _ = coded_objects(x)
        return int(windings(codes, loops, len(owners)).sum())
    slid = sheared(x)
    here, east, below = slid[:-1, :-1], slid[:-1, 1:], slid[1:, :-1]
    slant = (east == below) & (east != 0)
    edges = sum(np.count_nonzero((here == other) & (here != 0)) for other in (east, below))
    triangles = sum(np.count_nonzero(slant & (east == third)) for third in (here, slid[1:, 1:]))
    return int(np.count_nonzero(x) - edges - np.count_nonzero(slant) + triangles)


@operator("the number of holes in each object")
def hex_hole_count(x: Region) -> Measures:
    """How many of the object's loops run clockwise."""
    codes, loops, owners, _ = coded_objects(x)
    return np.bincount(owners, windings(codes, loops, len(owners)) < 0).astype(float)


@operator("the length of each object's outline")
def hex_perimeter(x: Region) -> Annotated[Measures, SURFACE]:
    """Crofton's estimate, from how often the lines of the grid leave the object. Holes count.

    It is true on average over all angles. Each code stands for two crossings, and each winding for six.
    """
    codes, loops, owners, _ = coded_objects(x)
    crossings = 2 * np.bincount(loops, minlength=len(owners)) + 6 * windings(codes, loops, len(owners))
    return np.bincount(owners, crossings) * ROW_PITCH * np.pi / 6


@operator("how much outline each object turns toward a direction")
def hex_diametral_variation(x: Region, angle: Angle) -> Lengths:
    """The length of the contour as seen from `angle` degrees, hidden stretches included.

    On a convex object it is the `feret_diameter`, as long as the angle is a multiple of 60. At other
    angles the stairs of the contour add to it.
    """
    codes, loops, owners, _ = coded_objects(x)
    shares = np.maximum((SIX_MOVES * np.exp(-1j * np.radians(angle))).imag, 0)
    return np.bincount(owners, np.bincount(loops, shares[codes], len(owners))).astype(float)


@operator("how broad each object looks from a direction")
def hex_feret_diameter(x: Region, angle: Angle) -> Lengths:
    """The gap between the two tangents at `angle` degrees: at 0 the object's height, at 90 its width."""
    codes, loops, owners, origins = coded_objects(x)
    # Every loop closes, so one running sum serves them all.
    points = np.append(origins, origins[loops] + np.cumsum(SIX_MOVES[codes]))
    aside, whose = (points * np.exp(-1j * np.radians(angle))).imag, np.append(owners, owners[loops])
    return (greatest_by_object(aside, whose) + greatest_by_object(-aside, whose)).round(6)


@operator("how sharply the outline turns at each of its points")
def hex_curvature(x: Region, k: Span = 4) -> Grey:
    """The k-curvature in degrees, positive where the object is convex, as on the square grid."""
    slid, rim = sheared(x), ~erosion(sheared(np.ones(x.shape, bool)), UNIT_HEXAGON)
    return unsheared(bends_along_loops(slid, six_steps(slid), SIX_MOVES, rim, k)) + 0
