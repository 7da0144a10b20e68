"""Undoing the cuts that a watershed should not have made."""

import numpy as np
from scipy import ndimage as ndi

from primitives.catalogue.declaration import Criterion, operator
from primitives.catalogue.kinds import Array, Labels, Share
from primitives.geodesy.labelling import numbered
from primitives.objects.hulls import convexity
from primitives.segmentation.hierarchy import arcs_between


def common_box(first: tuple[slice, ...], second: tuple[slice, ...]) -> tuple[slice, ...]:
    """The least box that holds two boxes."""
    sides = zip(first, second, strict=True)
    return tuple(slice(min(one.start, other.start), max(one.stop, other.stop)) for one, other in sides)


def cut_gain(window: Array, first: int, second: int) -> float:
    """How much more convex two pieces are apart, by area, than together."""
    apart = (window == first) + 2 * (window == second).astype(np.int32)
    sizes = np.bincount(apart.ravel())[1:]
    return float(np.average(convexity(apart), weights=sizes) - convexity(np.minimum(apart, 1))[0])


@operator(
    "joins again the pieces that were cut where there is no neck",
    built_from=("convexity",),
    criteria=(Criterion.SHAPE, Criterion.TOPOLOGY),
)
def rejoined(x: Labels, gain: Share) -> Labels:
    """Merge two labels that meet unless the cut between them adds at least `gain` to their convexity.

    The cut that adds least goes first. The result is numbered from 1.

    >>> rejoined(np.array([[1, 1, 2, 2]], np.int32), 0.02)
    array([[1, 1, 1, 1]], dtype=int32)
    """
    labels = numbered(x).copy()
    boxes = dict(enumerate(ndi.find_objects(labels), start=1))
    pairs = {tuple(sorted(arc)) for arc in arcs_between(labels)[0].T.tolist()}
    gains: dict[tuple[int, ...], float] = {}

    while pairs:
        for one, other in pairs - gains.keys():
            gains[one, other] = cut_gain(labels[common_box(boxes[one], boxes[other])], one, other)
        kept, lost = weakest = min(pairs, key=lambda pair: (round(gains[pair], 9), pair))
        if gains[weakest] >= gain:
            break
        boxes[kept] = common_box(boxes[kept], boxes[lost])
        labels[boxes[kept]][labels[boxes[kept]] == lost] = kept
        gains = {pair: value for pair, value in gains.items() if kept not in pair and lost not in pair}
        pairs = {tuple(sorted(kept if end == lost else end for end in pair)) for pair in pairs - {weakest}}
    return numbered(labels)
