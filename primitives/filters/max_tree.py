"""Attribute filters on the max-tree, whose nodes are the 8-connected pieces of every threshold.

A tree is given by the node of each pixel, the parent and the level of each node, and an order of the
nodes in which children come first. The root is its own parent.
"""

from typing import Annotated, Literal

import numpy as np
import skimage

from primitives.catalogue.declaration import (
    CLOSING_LAWS,
    OPENING_LAWS,
    Criterion,
    Law,
    Role,
    TwoForms,
    operator,
)
from primitives.catalogue.dimensions import AREA
from primitives.catalogue.kinds import Area, Array, Depends, Distance, Grey, Height, Image, Size
from primitives.compiling.payoff import compiled
from primitives.geodesy.labelling import label, looked_up
from primitives.kernels.framing import Frame, darkest_first, ranked
from primitives.pixels.algebra import invert

_BY_SIZE = (Criterion.SIZE, Criterion.TOPOLOGY)
Volume = Annotated[Height, AREA]
LIMITS = {"area": Area, "diameter": Distance, "elongation": Size, "height": Height, "volume": Volume}
Attribute = Annotated[Size, Depends("by", LIMITS)]


@TwoForms
def component_tree(x: Array) -> tuple[Array, Array, Array, Array]:
    """The max-tree: each pixel's node, each node's parent and level, and the nodes with children first."""
    # The frame keeps scikit-image's max-tree safe on images of fewer than three rows.
    framed = np.pad(np.ascontiguousarray(x), 1, constant_values=x.min())
    links, pixels = skimage.morphology.max_tree(framed, x.ndim)
    links, levels = links.ravel(), framed.ravel()
    leads = (levels[links] != levels) | (links == np.arange(len(links)))
    leaders = pixels[leads[pixels]]
    nodes = np.zeros(len(links), np.int32)
    nodes[leaders] = np.arange(len(leaders))
    nodes = np.where(leads, nodes, nodes[links])
    inside = nodes.reshape(framed.shape)[(slice(1, -1),) * x.ndim]
    return inside, nodes[links[leaders]], levels[leaders], nodes[leaders[::-1]]


@component_tree.fast
@compiled(nanoseconds=6000)
def _component_tree(x: Array) -> tuple[Array, Array, Array, Array] | None:
    frame = Frame(x.shape)
    if frame.too_large:
        return None
    from primitives.kernels.max_tree import build

    ranks, levels = ranked(x)
    cells = frame.around(len(levels) - 1 - ranks, -1, np.int32)
    tree = np.empty((3, x.size), np.int32)
    count = build(cells, frame.offsets(x.ndim), np.zeros((len(levels), 2), np.int32), tree)
    parents, depths, order = tree[:, :count]
    return frame.packed(np.invert(cells, out=cells)), parents, looked_up(levels[::-1].copy(), depths), order


@TwoForms
def gathered(values: Array, parents: Array, order: Array, greatest: bool = False) -> Array:
    """The sum, or the greatest, of the values of each node and all its descendants."""
    totals = values.astype(float)
    for node in order[:-1]:
        parent = parents[node]
        totals[parent] = max(totals[parent], totals[node]) if greatest else totals[parent] + totals[node]
    return totals


@gathered.fast
@compiled(nanoseconds=500)
def _gathered(values: Array, parents: Array, order: Array, greatest: bool = False) -> Array:
    from primitives.kernels.max_tree import gather

    totals = values.astype(float)
    gather(totals, parents, order, greatest)
    return totals


@TwoForms
def surviving(kept: Array, parents: Array, order: Array) -> Array:
    """For each node, itself if it is kept, or else its nearest ancestor that is. The root always is."""
    found = np.where(kept, np.arange(len(parents)), parents)
    while not np.array_equal(further := found[found], found):
        found = further
    return found


@surviving.fast
@compiled(nanoseconds=50)
def _surviving(kept: Array, parents: Array, order: Array) -> Array:
    from primitives.kernels.max_tree import survivors

    return survivors(kept, parents, order)


def node_sums(nodes: Array, parents: Array, order: Array, values: Array | None = None) -> Array:
    """The sum of an image over each node's piece; without an image, its area."""
    weights = None if values is None else values.ravel()
    return gathered(np.bincount(nodes.ravel(), weights, len(parents)), parents, order)


def node_diameters(nodes: Array, parents: Array, order: Array) -> Array:
    """The longest side of the box around each node's piece."""
    diameters = np.zeros(len(parents))
    for places in np.indices(nodes.shape, np.int32):
        sides = np.ones(len(parents))
        for signed in (places, -places):
            furthest = np.full(len(parents), -nodes.size, np.int32)
            np.maximum.at(furthest, nodes.ravel(), signed.ravel())
            sides += gathered(furthest, parents, order, True)
        diameters = np.maximum(diameters, sides)
    return diameters


def node_moments(nodes: Array, parents: Array, order: Array) -> Array:
    """The covariance matrix of the places in each node's piece."""
    areas, places = node_sums(nodes, parents, order), np.indices(nodes.shape, float)
    centres = [node_sums(nodes, parents, order, place) / areas for place in places]
    moments = np.zeros((len(parents), nodes.ndim, nodes.ndim))
    for i, j in zip(*np.tril_indices(nodes.ndim), strict=True):
        products = node_sums(nodes, parents, order, places[i] * places[j]) / areas
        moments[:, i, j] = moments[:, j, i] = products - centres[i] * centres[j] + (i == j) / 12
    return moments


def node_elongations(nodes: Array, parents: Array, order: Array) -> Array:
    """The ratio of the longest to the shortest axis of inertia of each node's piece."""
    spreads = np.linalg.eigvalsh(node_moments(nodes, parents, order))
    return np.sqrt(spreads[:, -1] / spreads[:, 0]).round(6)


@operator(
    "removes the bright pieces that fall short by some measure, at every grey level",
    built_from=("label", "area"),
    criteria=(*_BY_SIZE, Criterion.SHAPE, Criterion.CONTRAST),
    laws=(Law.ANTI_EXTENSIVE,),
)
def attribute_filter(
    x: Grey, by: Literal["area", "diameter", "elongation", "height", "volume"], at_least: Attribute
) -> Grey:
    """Give each pixel the highest level at which its 8-connected piece measures `at_least` so much.

    `diameter` is the longest side of the box around the piece. `height` and `volume` are measured from
    the level at which the piece joins another or grows. No pixel falls below the image's lowest.

    >>> attribute_filter(np.array([[0, 9, 0, 2, 2, 2, 0]], np.uint8), "volume", 7)
    array([[0, 9, 0, 0, 0, 0, 0]], dtype=uint8)
    """
    nodes, parents, levels, order = component_tree(x)
    if by == "area":
        measures = node_sums(nodes, parents, order)
    elif by == "diameter":
        measures = node_diameters(nodes, parents, order)
    elif by == "elongation":
        measures = node_elongations(nodes, parents, order)
    elif by == "height":
        measures = gathered(levels, parents, order, True) - levels[parents]
    else:
        measures = node_sums(nodes, parents, order, x) - node_sums(nodes, parents, order) * levels[parents]
    return looked_up(looked_up(levels, surviving(measures >= at_least, parents, order)), nodes)


@operator(
    "removes the bright pieces under a given area",
    built_from=("label", "area"),
    criteria=_BY_SIZE,
    laws=OPENING_LAWS,
    dual="area_closing",
    role=Role.SELECTION,
)
def area_opening(x: Image, pixels: Area) -> Image:
    """At every grey level, keep the 8-connected pieces of at least `pixels` pixels.

    >>> area_opening(np.array([[1, 0, 1, 1]], bool), 2).astype(int)
    array([[0, 0, 1, 1]])
    """
    if x.dtype == bool:
        labels = label(x)
        return x & looked_up(np.bincount(labels[x], minlength=1) >= pixels, labels)
    nodes, parents, levels, order = component_tree(x)
    return levels[surviving(node_sums(nodes, parents, order) >= pixels, parents, order)][nodes]


@area_opening.fast
@compiled(nanoseconds=6000, steps=lambda x, pixels: x.size * (x.dtype != bool))
def _area_opening(x: Array, pixels: float) -> Array | None:
    frame = Frame(x.shape)
    if x.dtype == bool or frame.too_large:
        return None
    from primitives.kernels.area_opening import FRAME, UNSEEN, merge_small

    levels, cells = (
        frame.around(x, x.flat[0]),
        frame.around(np.broadcast_to(UNSEEN, x.shape), FRAME, np.int32),
    )
    area = int(np.clip(np.ceil(pixels), 1, x.size))
    merge_small(cells, darkest_first(levels), frame.offsets(x.ndim), area)
    return frame.packed(looked_up(levels, cells))


@operator(
    "fills the dark pieces under a given area",
    built_from=("area_opening", "invert"),
    criteria=_BY_SIZE,
    laws=CLOSING_LAWS,
    dual="area_opening",
)
def area_closing(x: Image, pixels: Area) -> Image:
    """The area opening of the negative, so the dark pieces too are 8-connected."""
    return invert(area_opening(invert(x), pixels))


@operator(
    "removes the bright pieces that fit in a given square, and keeps thin long ones",
    built_from=("attribute_filter",),
    criteria=_BY_SIZE,
    laws=OPENING_LAWS,
    dual="diameter_closing",
    role=Role.SELECTION,
)
def diameter_opening(x: Image, pixels: Distance) -> Image:
    """At every grey level, keep the 8-connected pieces that span at least `pixels` along some axis.

    >>> diameter_opening(np.array([[1, 1, 0, 1, 1, 1], [1, 1, 0, 0, 0, 0]], bool), 3).astype(int)
    array([[0, 0, 0, 1, 1, 1],
           [0, 0, 0, 0, 0, 0]])
    """
    if x.dtype == bool:
        return (attribute_filter(x.astype(np.uint8), "diameter", pixels) != 0) & (max(x.shape) >= pixels)
    return attribute_filter(x, "diameter", pixels)


@operator(
    "fills the dark pieces that fit in a given square, and keeps thin long ones",
    built_from=("diameter_opening", "invert"),
    criteria=_BY_SIZE,
    laws=CLOSING_LAWS,
    dual="diameter_opening",
)
def diameter_closing(x: Image, pixels: Distance) -> Image:
    """The diameter opening of the negative, so the dark pieces too are 8-connected."""
    return invert(diameter_opening(invert(x), pixels))
