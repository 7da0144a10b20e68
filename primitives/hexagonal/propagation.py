"""The propagation function from a few points of the boundary (Schmitt, §6.7).

In a piece without holes, the farthest point from any other is a convex corner of the contour. So the
distances from those corners are enough.
"""

from typing import Literal

import numpy as np
import scipy
import skimage
from scipy import ndimage as ndi

from primitives.catalogue.declaration import operator
from primitives.catalogue.kinds import Array, Distances, Region
from primitives.hexagonal.lattice import UNIT_HEXAGON, sheared, six_steps, unsheared
from primitives.hexagonal.measures import left_turns
from primitives.skeletons.contours import each_loop


def metric_graph(piece: Array, metric: str) -> "scipy.sparse.csr_array":
    """The lengths of the steps between the points of a sheared mask with a frame of 2, row by row."""
    places, steps = np.flatnonzero(piece), six_steps(piece)
    links = [(1.0, places[piece.take(places + step)], step) for step in steps]
    if metric == "dodecagonal":
        for one, other in zip(steps, np.roll(steps, 1), strict=True):
            passing = places[piece.take(places + one) | piece.take(places + other)]
            links.append((np.sqrt(3), passing[piece.take(passing + one + other)], one + other))
    lengths = np.concatenate([np.full(len(starts), length) for length, starts, _ in links])
    pairs = np.concatenate([[starts, starts + step] for _, starts, step in links], axis=1)
    ends = np.searchsorted(places, pairs).astype(np.int32)
    return scipy.sparse.csr_array((lengths, tuple(ends)), (len(places),) * 2)


def far_corners(codes: Array, places: Array, metric: str) -> Array:
    """The points of a piece's only loop among which lies the farthest from any point of the piece."""
    turns = left_turns(codes, np.zeros(len(codes), int))
    if metric == "dodecagonal":
        # The corner of a stair between two concave ones lies on a straight side of this metric.
        stair = (turns == 1) & (np.roll(turns, 1) < 0) & (np.roll(turns, -1) < 0)
        return places[(turns > 0) & ~stair]
    places, turns = places[turns != 0], turns[turns != 0]
    # The sharp corners, and one end of each side that lies between two blunt ones.
    return places[(turns > 1) | ((turns == 1) & (np.roll(turns, -1) == 1))]


def eccentricities(graph: "scipy.sparse.csr_array") -> Array:
    """How far each node is from the farthest, in any connected graph.

    The distances from one node bound the answer at all others, from below and from above. Nodes are tried
    until the bounds meet: a few in most shapes, and all of them in a thin ring.
    """
    low, high = np.zeros(graph.shape[0]), np.full(graph.shape[0], np.inf)
    node, tried = 0, np.zeros(len(low), bool)
    while (unsure := np.flatnonzero(high - low > 1e-9)).size:
        lengths = scipy.sparse.csgraph.dijkstra(graph, indices=node)
        low = np.maximum(low, np.maximum(lengths, lengths.max() - lengths))
        high, tried[node] = np.minimum(high, lengths.max() + lengths), True
        node = unsure[low[unsure].argmin()] if tried[lengths.argmax()] else lengths.argmax()
    return low


def reach_in_piece(piece: Array, metric: str) -> Array:
    """The propagation function of one piece, row by row."""
    graph, loops = metric_graph(piece, metric), list(each_loop(piece, six_steps(piece)))
    if len(loops) > 1 or graph.nnz == 0:
        return eccentricities(graph)
    reach = np.zeros(graph.shape[0])
    for corner in np.searchsorted(np.flatnonzero(piece), np.unique(far_corners(*loops[0], metric))):
        np.maximum(reach, scipy.sparse.csgraph.dijkstra(graph, indices=corner), out=reach)
    return reach


@operator("how far each point is from the farthest of its object")
def hex_propagation(x: Region, metric: Literal["hexagonal", "dodecagonal"] = "dodecagonal") -> Distances:
    """The length of the shortest path, inside the piece, to the point for which that is longest.

    A `hexagonal` path takes the six steps of the grid. A `dodecagonal` one also takes the six of length √3
    between them, and is within 3.6% of the Euclidean length. The result is exact on any shape, but takes
    much longer on a large piece with holes.
    """
    slid = sheared(x)
    result = np.zeros(slid.shape, np.float32)
    groups = ndi.label(slid, UNIT_HEXAGON)[0] if x.dtype == bool else skimage.measure.label(slid)
    for number, box in enumerate(ndi.find_objects(groups), start=1):
        # Labels that hold together only by a corner of the array are several pieces on this grid.
        pieces, count = ndi.label(groups[box] == number, UNIT_HEXAGON)
        for piece in (pieces == index for index in range(1, count + 1)):
            result[box][piece] = reach_in_piece(np.pad(piece, 2), metric)
    return unsheared(result)
