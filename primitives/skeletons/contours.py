"""Contour following, and what is read off a contour (Schmitt, chapter 4, §1.3 and §7.3.1).

A loop is an origin and a list of codes, each the direction of one step, counted anticlockwise from the
east. It keeps its object on its left: so it runs anticlockwise round a piece and clockwise round a hole.
"""

from collections.abc import Iterator
from typing import Annotated

import numpy as np
import scipy

from primitives.catalogue.declaration import Criterion, operator
from primitives.catalogue.dimensions import LENGTH
from primitives.catalogue.kinds import Array, Grey, Mask, Range, Region
from primitives.compiling.payoff import compiled_as_it_is
from primitives.elementary.dilations import erosion
from primitives.geodesy.labelling import all_neighbours
from primitives.objects.attributes import require_plane
from primitives.objects.graphs import drawn_segments
from primitives.skeletons.homotopic import ring_steps

Span = Annotated[int, Range(1, 1000), LENGTH]


@compiled_as_it_is
def followed_contours(cells: Array, steps: Array, starts: Array) -> tuple[Array, Array]:
    """The codes of all loops, end to end, and a row for each loop: its origin and its number of codes.

    `cells` are labels, framed by 0 and laid out in one row, and `steps` lead round a pixel's six or eight
    neighbours. `starts` are the pixels whose western neighbour has another label: every loop passes one.
    A lone pixel is a loop without codes.
    """
    ways, west = len(steps), len(steps) // 2
    seen, loops = np.zeros(len(cells), np.bool_), np.empty((len(starts), 2), np.int64)
    codes, used, found = np.empty(4 * len(cells), np.int8), 0, 0
    for origin in starts:
        if seen[origin]:
            continue
        here, way, first = origin, west, used
        while True:
            way = (way + 1) % ways
            if cells[here + steps[way]] == cells[origin]:
                codes[used] = way
                used, here, way = used + 1, here + steps[way], (way + west) % ways
            elif way == west:
                seen[here] = True
                if here == origin:
                    break
        loops[found, 0], loops[found, 1] = origin, used - first
        found += 1
    return codes[:used].copy(), loops[:found]


def contours_of(framed: Array, steps: Array) -> tuple[Array, Array]:
    """The `followed_contours` of a mask or a label image that has a frame of background."""
    cells = framed.astype(np.int32).ravel()
    return followed_contours(cells, steps, np.flatnonzero((cells[1:] != 0) & (cells[1:] != cells[:-1])) + 1)


def each_loop(framed: Array, steps: Array) -> Iterator[tuple[Array, Array]]:
    """The codes of each loop, and the pixel from which each code leads. A lone pixel has only its origin."""
    codes, loops = contours_of(framed, steps)
    for (origin, length), end in zip(loops, np.cumsum(loops[:, 1]), strict=True):
        own = codes[end - length : end]
        yield own, origin + np.append(0, np.cumsum(steps[own[:-1]]))


def bends_along_loops(framed: Array, steps: Array, moves: Array, rim: Array, k: int) -> Array:
    """The k-curvature in degrees. `moves` are the steps as complex numbers, and `rim` is the image's."""
    bends = np.zeros(framed.size, np.float32)
    for codes, places in each_loop(framed, steps):
        span = min(k, max(len(codes) // 3, 1))
        points = np.append(0, np.cumsum(moves[codes[:-1]]))
        ahead, behind = np.roll(points, -span) - points, points - np.roll(points, span)
        turns = np.angle(ahead * behind.conj(), deg=True).round(4)
        turns[(np.abs(turns) == 180) | (np.abs(ahead * behind) < 1e-9)] = 180  # the tip of a line
        turns[scipy.ndimage.maximum_filter1d(rim.ravel()[places], 2 * span - 1, mode="wrap")] = 0
        order = np.argsort(np.abs(turns), kind="stable")  # a pixel that is passed twice keeps the sharper
        bends[places[order]] = turns[order]
    return bends.reshape(framed.shape)


@operator(
    "how sharply the outline turns at each of its pixels",
    built_from=("erosion",),
    criteria=(Criterion.SHAPE, Criterion.DIRECTION),
)
def curvature(x: Region, k: Span = 4) -> Grey:
    """The k-curvature: the angle in degrees between the chords over the `k` steps before and after a pixel.

    It is positive where the object is convex, negative where it is concave, and 0 off the outline. It is 0
    too within `k` steps of the border, which cuts objects and makes false corners. On a loop of under `3k`
    steps the chords span a third of it.

    >>> curvature(np.pad(np.ones((5, 5), bool), 1), 2)[1]
    array([ 0., 90., 45.,  0., 45., 90.,  0.], dtype=float32)
    """
    require_plane(x, "curvature")
    framed = np.pad(x, 1)
    rim = ~erosion(np.pad(np.ones(x.shape, bool), 1), all_neighbours(x))
    moves = np.array([1, 1 + 1j, 1j, -1 + 1j, -1, -1 - 1j, -1j, 1 - 1j])
    return bends_along_loops(framed, ring_steps(framed.shape[1]), moves, rim, k)[1:-1, 1:-1] + 0


def delaunay_centres(points: Array) -> tuple[Array, Array]:
    """The centres of the Delaunay circles of some points, and the pairs of centres that are neighbours."""
    if len(points) < 3 or np.linalg.matrix_rank(points - points[0]) < 2:
        return np.zeros((0, 2)), np.zeros((0, 2), int)
    diagram = scipy.spatial.Voronoi(points)
    pairs = np.array(diagram.ridge_vertices)
    return diagram.vertices, pairs[(pairs >= 0).all(axis=1)]


@operator(
    "draws the skeleton from a few points of the outline",
    built_from=("influence_zones",),
    criteria=(Criterion.SHAPE, Criterion.TOPOLOGY),
)
def delaunay_skeleton(x: Mask, spacing: Span = 4) -> Mask:
    """The centres of the Delaunay circles of every `spacing`-th pixel of the outline, joined to each other.

    Only those inside the objects are kept. They tend to the skeleton as the points get closer, until the
    stairs of the pixels grow branches of their own. A part narrower than `spacing` may be missed.
    """
    require_plane(x, "delaunay_skeleton")
    framed = np.pad(x, 1)
    chosen = [places[::spacing] for _, places in each_loop(framed, ring_steps(framed.shape[1]))]
    if not chosen:
        return x.copy()
    points = np.column_stack(np.divmod(np.unique(np.concatenate(chosen)), framed.shape[1]))
    centres, pairs = delaunay_centres(points)
    pixels = np.rint(np.clip(centres.round(6), 0, np.add(x.shape, 1))).astype(int)
    inside = framed[tuple(pixels.T)]
    lines = drawn_segments(framed.shape, pixels[pairs[inside[pairs].all(axis=1)]])
    lines[tuple(pixels[inside].T)] = True
    return lines[1:-1, 1:-1] & x
