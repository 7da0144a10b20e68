"""The ends, junctions and branches of a skeleton, read off the graph of its pixels."""

import heapq
from itertools import product

import numpy as np
import scipy

from primitives.catalogue.declaration import Criterion, Law, operator
from primitives.catalogue.kinds import Array, Distance, Labels, Mask


def forward_offsets(axes: int) -> list[tuple[int, ...]]:
    """The offsets to a pixel's neighbours, one of each opposite pair."""
    return [offset for offset in product((-1, 0, 1), repeat=axes) if offset > (0,) * axes]


def line_graph(x: Array) -> "scipy.sparse.csr_array":
    """The lengths of the links between the pixels of a mask, which are numbered row by row.

    A link is left out where shorter ones do its work: across the corner of a staircase, and along the
    foot of a block of 2×2. So a line is a chain, however it is drawn.
    """
    framed = np.pad(x, 1).copy(order="C")
    pixels, places, strides = framed.ravel(), np.flatnonzero(framed), np.array(framed.strides)
    starts, ends, lengths = [], [], []
    for offset in forward_offsets(x.ndim):
        step = strides @ offset
        linked = places[pixels[places + step]]
        for detour in {strides @ part for part in product(*({0, move} for move in offset))} - {0, step}:
            linked = linked[~pixels[linked + detour]]
        if step == 1:
            linked = linked[~(pixels[linked - strides[-2]] & pixels[linked - strides[-2] + 1])]
        starts.append(np.searchsorted(places, linked))
        ends.append(np.searchsorted(places, linked + step))
        lengths.append(np.full(len(linked), np.linalg.norm(offset)))
    both_ways = np.concatenate(starts + ends), np.concatenate(ends + starts)
    return scipy.sparse.csr_array((np.concatenate(lengths * 2), both_ways), shape=(len(places), len(places)))


def among(x: Array, chosen: Array) -> Array:
    """The mask of the chosen pixels, given a yes or no for each pixel of `x`, row by row."""
    result = np.zeros(x.shape, bool)
    result[x] = chosen
    return result


@operator(
    "finds the free ends of lines",
    built_from=("hit_or_miss",),
    criteria=(Criterion.SHAPE, Criterion.TOPOLOGY),
    laws=(Law.ANTI_EXTENSIVE,),
)
def end_points(x: Mask) -> Mask:
    """The pixels of a skeleton from which a line leads one way only. A lone pixel is no end.

    >>> end_points(np.array([[1, 1, 1, 0, 1]], bool)).astype(int)
    array([[1, 0, 1, 0, 0]])
    """
    return among(x, np.diff(line_graph(x).indptr) == 1)


@operator(
    "finds where lines fork or cross",
    built_from=("hit_or_miss",),
    criteria=(Criterion.SHAPE, Criterion.TOPOLOGY),
    laws=(Law.ANTI_EXTENSIVE,),
)
def branch_points(x: Mask, merge: Distance = 4) -> Mask:
    """The triple points of a skeleton, from which lines lead three ways or more: one piece per junction.

    Thinning often splits a crossing into two forks, so forks up to `merge` pixels apart along the line
    are joined. For strokes that cross at a slant, give about twice their width.
    """
    graph = line_graph(x)
    forks = np.diff(graph.indptr) > 2
    if not forks.any():
        return among(x, forks)
    plain = np.flatnonzero(~forks)
    links = graph[plain]
    inner, outer = links[:, plain], links[:, np.flatnonzero(forks)]
    _, branch = scipy.sparse.csgraph.connected_components(inner)
    lengths = np.bincount(branch, inner.sum(axis=1) / 2 + outer.sum(axis=1))
    bridges = (np.bincount(branch, np.diff(outer.indptr)) == 2) & (lengths <= merge)
    forks[plain] = bridges[branch]
    return among(x, forks)


@operator(
    "gives each stretch of line between junctions a number",
    built_from=("branch_points", "label"),
    criteria=(Criterion.SHAPE, Criterion.TOPOLOGY),
)
def branches(x: Mask, merge: Distance = 4) -> Labels:
    """The edges of a skeleton or a `skiz`, seen as a graph whose vertices are its `branch_points`.

    A block of 2×2 pixels at a junction belongs to the vertex.

    >>> branches(np.array([[1, 1, 1], [0, 1, 0]], bool))
    array([[1, 0, 2],
           [0, 3, 0]], dtype=int32)
    """
    forks = branch_points(x, merge)
    blocks = scipy.ndimage.binary_opening(x, np.ones((1,) * (x.ndim - 2) + (2, 2)))
    plain = np.flatnonzero(~scipy.ndimage.binary_propagation(forks, mask=forks | blocks)[x])
    edges = np.zeros(x.shape, np.int32)
    if plain.size:
        numbers = scipy.sparse.csgraph.connected_components(line_graph(x)[plain][:, plain])[1]
        edges.flat[np.flatnonzero(x)[plain]] = numbers + 1
    return edges


@operator(
    "removes the short side branches of a skeleton",
    built_from=("end_points", "branch_points", "thinning"),
    criteria=(Criterion.SIZE, Criterion.SHAPE, Criterion.TOPOLOGY),
    laws=(Law.ANTI_EXTENSIVE,),
)
def prune(x: Mask, length: Distance) -> Mask:
    """Remove the branches that run from a free end to a junction in under `length`, the shortest first.

    The others keep their full length. A forked end keeps its longer tine, and no piece vanishes.
    """
    graph = line_graph(x)
    first, others, steps = graph.indptr.tolist(), graph.indices.tolist(), graph.data.tolist()
    kept = [True] * graph.shape[0]
    walkers = [(0.0, end, [end]) for end in np.flatnonzero(np.diff(first) == 1).tolist()]
    while walkers and walkers[0][0] < length:
        walked, here, trail = heapq.heappop(walkers)
        links = range(first[here], first[here + 1])
        ways = [link for link in links if kept[others[link]] and others[link] not in trail[-2:]]
        if len(ways) == 1:
            trail.append(others[ways[0]])
            heapq.heappush(walkers, (walked + steps[ways[0]], trail[-1], trail))
        elif ways:
            for pixel in trail[:-1]:
                kept[pixel] = False
    return among(x, np.array(kept, bool))


@operator("the length of all the lines together", built_from=("end_points",), criteria=(Criterion.SIZE,))
def total_length(x: Mask) -> Distance:
    """The sum of the steps along a skeleton, a diagonal one being √2, and half a pixel at each free end.

    >>> total_length(np.ones((1, 40), bool))
    40.0
    """
    graph = line_graph(x)
    return float(graph.sum() + np.maximum(2 - np.diff(graph.indptr), 0).sum()) / 2
