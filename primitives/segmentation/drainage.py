"""Ways up and down a relief: Schmitt's upstream (§7.7.1), and Beucher's arrows (ch. 5) and refringence."""

from typing import Annotated, Literal

import numpy as np
import scipy

from primitives.catalogue.declaration import Criterion, Law, operator
from primitives.catalogue.dimensions import Dimension
from primitives.catalogue.kinds import Costs, Grey, Height, Labels, Mask, ScaleFree
from primitives.errors import InputError
from primitives.geodesy.distances import finite_or_zero
from primitives.geodesy.labelling import label
from primitives.kernels.framing import neighbour_steps, row_strides
from primitives.objects.attributes import require_plane
from primitives.skeletons.homotopic import ring_steps

_CRITERIA = (Criterion.CONTRAST, Criterion.DIRECTION)
_SPREADING = (Law.INCREASING, Law.EXTENSIVE, Law.IDEMPOTENT)
Slope = Annotated[Height, Dimension(lengths=-1)]


@operator(
    "follows a relief uphill from some points", built_from=("dilation",), criteria=_CRITERIA, laws=_SPREADING
)
def upstream(x: Mask, relief: Grey, slope: Slope = 0.8) -> Mask:
    """All that can be reached from `x` by steps that each climb at least `slope` for a pixel's length.

    On a distance function the paths run square to the outline and stop at the skeleton. The lower the
    slope, the wider they fan out.

    >>> upstream(np.array([[0, 1, 0, 0, 0]], bool), np.array([[0, 1, 2, 3, 2]], np.uint8)).astype(int)
    array([[0, 1, 1, 1, 0]])
    """
    reached = np.pad(x, 1).copy(order="C")
    heights = np.pad(relief.astype(float), 1, constant_values=-np.inf).ravel()
    moves = neighbour_steps(x.ndim, x.ndim)
    steps, rises = moves @ row_strides(reached.shape), slope * np.linalg.norm(moves, axis=1)
    front = np.flatnonzero(reached)
    while front.size:
        around = front[:, None] + steps
        front = np.unique(around[(heights[around] - heights[front, None] >= rises) & ~reached.take(around)])
        reached.put(front, True)
    return reached[(slice(1, -1),) * x.ndim]


@operator(
    "follows a relief downhill from some points",
    built_from=("upstream",),
    criteria=_CRITERIA,
    laws=_SPREADING,
)
def downstream(x: Mask, relief: Grey, slope: Slope = 0.8) -> Mask:
    """The `upstream` on the negative. From a point of a skeleton it leads to the outline on both sides."""
    return upstream(x, -relief.astype(float), slope)


@operator(
    "notes at each pixel from which neighbours the relief climbs to it",
    built_from=("erosion", "geodesic_dilation"),
    criteria=_CRITERIA,
)
def arrowing(x: Grey, arrows: Literal["all", "steepest"] = "all") -> ScaleFree:
    """The completed graph of arrows: a bit for each lower neighbour, anticlockwise from 1 for the east.

    On a plateau the arrows carry on from its lower rim, one step at a time. So only the regional minima
    receive none, and have the code 0. With `steepest` a pixel keeps one arrow, the first of the steepest.

    >>> arrowing(np.array([[0, 5, 5, 5, 1]], np.uint8))
    array([[ 0, 16, 17,  1,  0]], dtype=uint8)
    """
    require_plane(x, "arrowing")
    framed = np.pad(x.astype(float), 1, constant_values=np.inf)
    heights, steps = framed.ravel(), ring_steps(framed.shape[1])
    inside, codes = np.flatnonzero(np.isfinite(heights)), np.zeros(framed.size, np.uint8)
    steepest = np.zeros(len(inside))
    for way, step in enumerate(steps):
        fall = (heights[inside] - heights[inside + step]) / np.sqrt(1 + way % 2)
        if arrows == "all":
            codes[inside[fall > 0]] |= 1 << way
        else:
            codes[inside[fall > steepest]], steepest = 1 << way, np.maximum(steepest, fall)
    front = np.flatnonzero(codes)
    while front.size:
        ways = [(way, front - steps[way]) for way in (1, 3, 5, 7, 0, 2, 4, 6)]
        ways = [(way, ends[(heights[ends] == heights[front]) & (codes[ends] == 0)]) for way, ends in ways]
        for way, ends in ways:
            codes[ends] = (codes[ends] if arrows == "all" else 0) | 1 << way
        front = np.unique(np.concatenate([ends for _, ends in ways]))
    return codes.reshape(framed.shape)[1:-1, 1:-1]


@operator(
    "gives each pixel to the basin into which it drains",
    built_from=("arrowing", "label"),
    criteria=(Criterion.CONTRAST, Criterion.TOPOLOGY),
)
def arrow_watershed(x: Grey) -> Labels:
    """The basin of every regional minimum, found without flooding: the steepest arrows are followed back.

    >>> arrow_watershed(np.array([[0, 1, 5, 2, 0, 0]], np.uint8))
    array([[1, 1, 1, 2, 2, 2]], dtype=int32)
    """
    codes = arrowing(x, "steepest")
    moves = np.zeros(256, int)
    moves[1 << np.arange(8)] = ring_steps(x.shape[1])
    origins = np.arange(x.size) + moves[codes.ravel()]
    # Each round doubles the length of the way back that a pixel knows.
    while not np.array_equal(further := origins[origins], origins):
        origins = further
    return label(codes == 0).take(origins).reshape(x.shape)


@operator(
    "the time to reach each pixel, at a speed that varies with place and direction",
    built_from=("weighted_distance",),
    criteria=(Criterion.POSITION, Criterion.CONTRAST, Criterion.DIRECTION),
)
def generalised_distance(x: Mask, across: Grey, down: Grey, *, within: Mask | None = None) -> Costs:
    """Beucher's generalised geodesic distance: the least time of travel from `x`, `within` a mask if given.

    `across` and `down` are the refringence: the time that one pixel takes along a row and along a column.
    A diagonal step takes their hypotenuse, and each step the mean of its two ends. With both alike it is
    the `weighted_distance`. It is 0 where no path leads.

    >>> generalised_distance(np.array([[1, 0], [0, 0]], bool), np.full((2, 2), 3.0), np.full((2, 2), 4.0))
    array([[0., 3.],
           [4., 5.]], dtype=float32)
    """
    require_plane(x, "generalised_distance")
    if min(across.min(), down.min()) < 0:
        raise InputError("generalised_distance: across and down are times, and must be at least 0 everywhere")
    land = np.pad(np.ones(x.shape, bool) if within is None else within, 1)
    places, sources = np.flatnonzero(land), np.flatnonzero(np.pad(x, 1) & land)
    if not sources.size:
        return np.zeros(x.shape, np.float32)
    wide, tall = (np.pad(times.astype(float), 1).ravel() for times in (across, down))
    links, slant = [], np.hypot(wide, tall)
    for step, times in zip(ring_steps(land.shape[1])[:4], (wide, slant, tall, slant), strict=True):
        starts = places[land.take(places + step)]
        links.append(((times[starts] + times[starts + step]) / 2, starts, starts + step))
    costs, starts, ends = map(np.concatenate, zip(*links, strict=True))
    graph = scipy.sparse.csr_array((costs, np.array([starts, ends], np.int32)), shape=(land.size,) * 2)
    least = scipy.sparse.csgraph.dijkstra(graph, directed=False, indices=sources, min_only=True)
    return finite_or_zero(least.reshape(land.shape)[1:-1, 1:-1])
