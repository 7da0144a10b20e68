"""The watershed hierarchies of a relief (Meyer; Cousty and Najman), and the tree of its thresholds."""

from typing import Annotated, Literal

import numpy as np

from primitives.catalogue.declaration import Criterion, TwoForms, operator
from primitives.catalogue.kinds import Area, Array, Grey, Mask, Range
from primitives.compiling.payoff import compiled_as_it_is
from primitives.filters.max_tree import component_tree
from primitives.hierarchies.trees import Hierarchy, differing_neighbours, tree_of

_CRITERIA = (Criterion.CONTRAST, Criterion.TOPOLOGY)


def steepest_descents(levels: Array) -> tuple[Array, Array]:
    """For each pixel, the height of its lowest edge, and the flat place of the pixel at the other end."""
    places = np.arange(levels.size).reshape(levels.shape)
    heights, ends = np.full(levels.shape, np.inf, levels.dtype), places.copy()
    later, earlier = slice(1, None), slice(None, -1)
    # Of equal edges the one to the first pixel is taken, so that no path goes round in a circle.
    backward = [(axis, later, earlier) for axis in range(levels.ndim)]
    for axis, here, there in backward + [(axis, earlier, later) for axis, *_ in backward[::-1]]:
        own, theirs = ((slice(None),) * axis + (part,) for part in (here, there))
        edges = levels[own] + levels[theirs]
        np.copyto(ends[own], places[theirs], where=edges < heights[own])
        np.minimum(heights[own], edges, out=heights[own])
    return heights.ravel(), ends.ravel()


def catchment_basins(ends: Array) -> Array:
    """A number for each pixel. A descent ends in two pixels that lead to each other."""
    places = np.arange(len(ends))
    is_last = (ends[ends] == places) & (places <= ends)
    ends = np.where(is_last, places, ends)
    while not np.array_equal(further := ends[ends], ends):
        ends = further
    return (np.cumsum(is_last, dtype=np.int32) - 1)[ends]


@TwoForms
def rising_order(heights: Array) -> Array:
    """The places of the values, the least first, and of equals the first."""
    return np.argsort(heights, kind="stable")


@rising_order.fast
def _rising_order(heights: Array) -> Array | None:
    if heights.dtype != np.float32 or len(heights) >= 2**32:
        return None
    bits = (heights + 0).view(np.int32).astype(np.int64)  # -0.0 becomes 0.0
    keys = np.where(bits < 0, bits ^ 0x7FFFFFFF, bits) << 32 | np.arange(len(heights))
    return np.sort(keys) & 0xFFFFFFFF


@compiled_as_it_is
def extinctions(heights: Array, one: Array, other: Array, basins: int, by_volume: bool) -> Array:
    """Flood the basins. Where an edge joins two lakes, the volume or the depth of the lesser; elsewhere -1.

    The edges come in rising order. One that leads from a basin to itself stands for one of its pixels.
    """
    lakes, found = np.arange(basins), np.full(len(heights), -1.0)
    areas, sums, floors = np.zeros(basins), np.zeros(basins), np.full(basins, np.inf)
    for edge in range(len(heights)):
        a, b, height = one[edge], other[edge], np.float64(heights[edge])
        while lakes[a] != a:
            lakes[a] = lakes[lakes[a]]
            a = lakes[a]
        while lakes[b] != b:
            lakes[b] = lakes[lakes[b]]
            b = lakes[b]
        if one[edge] == other[edge]:
            areas[a], sums[a], floors[a] = areas[a] + 1, sums[a] + height, min(floors[a], height)
        elif a != b:
            volume = min(areas[a] * height - sums[a], areas[b] * height - sums[b])
            found[edge] = max(volume, 0) if by_volume else height - max(floors[a], floors[b])
            a, b = (a, b) if areas[a] >= areas[b] else (b, a)
            lakes[b], floors[a] = a, min(floors[a], floors[b])
            areas[a], sums[a] = areas[a] + areas[b], sums[a] + sums[b]
    return found


@compiled_as_it_is
def merged(one: Array, other: Array, basins: int) -> Array:
    """The parents of the basins, and of the regions that a forest's edges make in turn, under one root."""
    root = basins + len(one)
    parents, tops = np.full(root + 1, root), np.arange(root)
    for edge in range(len(one)):
        for region in (np.int64(one[edge]), np.int64(other[edge])):
            while tops[region] != region:
                tops[region] = tops[tops[region]]
                region = tops[region]
            parents[region] = tops[region] = basins + edge
    return parents


@operator(
    "merges the basins of a relief two by two, the slightest first",
    built_from=("watershed", "attribute_filter"),
    criteria=_CRITERIA,
)
def watershed_tree(
    relief: Grey, by: Literal["volume", "dynamics"], pixels: Area = 0, *, within: Mask | None = None
) -> Hierarchy:
    """The regions of the watersheds from ever fewer minima, less those under `pixels`.

    A minimum goes in the order of the `volume` of its lake, or of its depth (`dynamics`), when that meets a
    greater one. Water passes between pixels that share a side, at the mean of their levels, and only `within`
    a mask if one is given. Regions that merge at the same value do so at once.

    >>> watershed_tree(np.array([[0, 0, 9, 4, 4, 6, 3, 3]], np.uint8), "dynamics").areas
    array([3., 2., 3., 5., 8.])
    """
    land = np.ones(relief.shape, bool) if within is None else within
    levels = np.where(land, relief, np.inf).astype(np.float32) / 2
    floors, ends = steepest_descents(levels)
    basins = catchment_basins(ends)
    first, second = differing_neighbours(basins.reshape(relief.shape))
    heights = np.concatenate([floors, levels.ravel()[first] + levels.ravel()[second]])
    edges = rising_order(heights)[: np.count_nonzero(heights < np.inf)]
    one, other = (np.concatenate([basins, basins[side]])[edges] for side in (first, second))
    count = int(basins.max()) + 1
    values = extinctions(heights[edges], one, other, count, by == "volume")
    joins = np.flatnonzero(values >= 0)
    joins = joins[np.argsort(values[joins], kind="stable")]
    parents = merged(one[joins], other[joins], count)
    altitudes = np.concatenate([np.zeros(count), values[joins], [np.inf]])
    nodes = np.where(land, basins.reshape(relief.shape), len(parents) - 1)
    tree_is_split = within is not None or altitudes[parents] < np.inf  # or else its top is the whole image
    return tree_of(nodes, parents, (altitudes < altitudes[parents]) & tree_is_split, pixels)


@operator(
    "nests the bright pieces of all the thresholds", built_from=("threshold", "label"), criteria=_CRITERIA
)
def max_tree(x: Grey, pixels: Area = 0, levels: Annotated[int, Range(1, 255)] = 100) -> Hierarchy:
    """The 8-connected pieces of `pixels` or more, at so many even `levels` from darkest to brightest.

    The min-tree, of the dark pieces, is `max_tree(-x)`.

    >>> max_tree(np.array([[0, 9, 4, 7, 0]], np.uint8)).areas
    array([1., 1., 3., 5.])
    """
    low, span = float(x.min()), float(x.max()) - float(x.min())
    steps = np.rint((x.astype(float) - low) * (levels / (span or 1))).astype(np.uint8)
    nodes, parents, heights, _ = component_tree(steps)
    # The two forms of the component tree number its nodes differently.
    firsts = np.full(len(parents), x.size)
    np.minimum.at(firsts, nodes.ravel(), np.arange(x.size))
    order = np.lexsort((firsts, -heights.astype(int)))
    numbers = np.argsort(order)
    return tree_of(numbers[nodes], numbers[parents[order]], np.ones(len(parents), bool), pixels)
