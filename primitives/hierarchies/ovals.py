"""Objects that each need a grey level of their own, picked from the max-tree."""

import numpy as np

from primitives.catalogue.declaration import Criterion, operator
from primitives.catalogue.kinds import Area, Array, Grey, Mask, Share
from primitives.hierarchies.attributes import ovalness
from primitives.hierarchies.building import max_tree
from primitives.hierarchies.cuts import best_regions
from primitives.hierarchies.trees import region_sums

OVAL_LEVELS = 200
OVAL_POWER = 8  # a pair that touches fills its ellipse to about 0.9, and so keeps under half of its merit


def outflow(x: Array, signs: bool = False) -> Array:
    """How far each byte is above its neighbours, in all. Summed over a piece, only the outline is left."""
    total = np.zeros(x.shape, np.int16)
    for axis in range(x.ndim):
        sums = np.moveaxis(total, axis, 0)
        steps: Array = np.diff(np.moveaxis(x, axis, 0).astype(np.int16), axis=0)
        steps = np.sign(steps) if signs else steps
        sums[1:] += steps
        sums[:-1] -= steps
    return total


def usual_step(x: Array) -> float:
    """The difference between neighbouring bytes on an edge: its mean, weighted by its square."""
    steps = (np.abs(np.diff(x.astype(np.int16), axis=axis)).ravel() for axis in range(x.ndim))
    weights = sum(np.bincount(each, minlength=256) for each in steps) * np.arange(256.0) ** 2
    return float(np.average(np.arange(256), weights=weights)) if weights.any() else 0.0


@operator(
    "finds compact bright objects, each at the grey level that outlines it best",
    built_from=("max_tree", "best_regions"),
    criteria=(Criterion.CONTRAST, Criterion.SHAPE),
)
def ovals(x: Grey, steepness: Share, pixels: Area) -> Mask:
    """Of the 8-connected pieces of all the thresholds, those with the greatest total merit.

    A piece has merit as far as its outline is steeper than `steepness` times the image's usual edge, and
    more if it is large and fills the ellipse of its moments. It has none under `pixels` pixels, or over half
    of the image. So a faint object is found beside a bright one, and two are parted at the valley between.

    >>> ovals(np.array([[0, 9, 9, 0, 0, 0, 3, 3, 0, 0]], np.uint8), 0.2, 2).astype(int)
    array([[0, 1, 1, 0, 0, 0, 1, 1, 0, 0]])
    """
    low, span = float(x.min()), float(x.max()) - float(x.min())
    steps = np.rint((x.astype(float) - low) * (OVAL_LEVELS / (span or 1))).astype(np.uint8)
    pieces = max_tree(x, 0, OVAL_LEVELS)
    lengths, drops = (region_sums(pieces, outflow(steps, signs)) for signs in (True, False))
    strength = drops / np.maximum(lengths, 1) - steepness * usual_step(steps)
    merits = strength * pieces.areas**0.75 * ovalness(pieces) ** OVAL_POWER
    is_sizeable = (pieces.areas >= pixels) & (pieces.areas <= x.size / 2)
    return best_regions(pieces, merits.round(6) * is_sizeable) != 0
