"""A hierarchy is an array of parents, and each attribute of its regions is one accumulation."""

from typing import Annotated, NamedTuple

import numpy as np

from primitives.catalogue.kinds import Array, Kind, Takes
from primitives.compiling.payoff import compiled_as_it_is
from primitives.filters.max_tree import gathered, surviving
from primitives.geodesy.labelling import looked_up


class Tree(NamedTuple):
    """Regions, of which any two are apart or one holds the other. Each comes right after those that it holds.

    The last is the whole image, which is its own parent.
    """

    smallest: Array  # for each pixel, the smallest region that holds it
    parents: Array
    areas: Array
    sides: Array  # two rows: the flat places of neighbouring pixels whose smallest regions differ
    holders: Array  # three rows: those two regions, and the smallest one that holds both


Hierarchy = Annotated[Tree, Takes((Kind.HIERARCHY,))]


def differing_neighbours(labels: Array) -> Array:
    """Two rows: the flat places of the pixels that share a side, and not their label."""
    row, firsts, seconds, stride = labels.ravel(), [], [], labels.size
    for axis, side in enumerate(labels.shape):
        stride //= side
        differs = np.zeros(labels.shape, bool)
        np.not_equal(row[:-stride], row[stride:], out=differs.ravel()[:-stride])
        np.moveaxis(differs, axis, 0)[-1] = False
        firsts.append(np.flatnonzero(differs))
        seconds.append(firsts[-1] + stride)
    return np.array([np.concatenate(firsts), np.concatenate(seconds)])


@compiled_as_it_is
def places_in_post_order(parents: Array) -> Array:
    """A number for each node, by which every subtree is a run that ends in its root. Children come first."""
    sizes = np.ones(len(parents), np.int64)
    for node in range(len(parents) - 1):
        sizes[parents[node]] += sizes[node]
    places, free = sizes - 1, sizes - 2
    for node in range(len(parents) - 2, -1, -1):
        places[node] = free[parents[node]]
        free[node] = places[node] - 1
        free[parents[node]] -= sizes[node]
    return places


def common_ancestors(parents: Array, one: Array, other: Array) -> Array:
    """Of pairs of different nodes. In post-order it is the greatest parent from the first to the second."""
    greatest = np.zeros((len(parents).bit_length(), len(parents)), np.int32)  # over runs of 1, 2, 4... nodes
    greatest[0] = parents
    for power in range(1, len(greatest)):
        half = 2 ** (power - 1)
        greatest[power, :-half] = np.maximum(greatest[power - 1, :-half], greatest[power - 1, half:])
    first, last = np.minimum(one, other), np.maximum(one, other)
    powers = np.frexp(last - first)[1] - 1
    return np.maximum(greatest[powers, first], greatest[powers, last - (1 << powers)])


def tree_of(nodes: Array, parents: Array, kept: Array, pixels: float) -> Tree:
    """From the node of each pixel, and parents that follow their children. Small nodes are left out."""
    order = np.arange(len(parents))
    areas = gathered(np.bincount(nodes.ravel(), minlength=len(parents)), parents, order)
    kept = (kept & (areas >= max(pixels, 1))) | (parents == order)
    numbers = (np.cumsum(kept) - 1)[surviving(kept, parents, order)]
    places = places_in_post_order(numbers[parents[kept]])
    numbers, listed = places[numbers].astype(np.int32), order[kept][np.argsort(places)]
    smallest, own_parents = looked_up(numbers, nodes), numbers[parents[listed]]
    sides = differing_neighbours(smallest)
    one, other = smallest.ravel()[sides]
    holders = np.array([one, other, common_ancestors(own_parents, one, other)])
    return Tree(smallest, own_parents, areas[listed], sides, holders)


def with_descendants(x: Tree, values: Array) -> Array:
    """Each region's value, added to those of all the regions that it holds."""
    return gathered(values, x.parents, np.arange(len(x.parents)))


def region_sums(x: Tree, image: Array) -> Array:
    """The sum of an image over each region."""
    return with_descendants(x, np.bincount(x.smallest.ravel(), image.ravel(), len(x.parents)))


def outline_sums(x: Tree, values: Array) -> Array:
    """The sum along each region's outline of a value for each of the tree's `sides`."""
    one, other, both = (np.bincount(regions, values, len(x.parents)) for regions in x.holders)
    return with_descendants(x, one + other - 2 * both)
