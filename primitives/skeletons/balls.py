"""Objects as unions of balls: the maximal ones, and how much lies in balls of each size."""

from typing import Literal

import numpy as np
from scipy import ndimage as ndi

from primitives.catalogue.declaration import Criterion, Law, TwoForms, operator
from primitives.catalogue.kinds import Array, Distances, Grey, Image, Mask, Radius, Table
from primitives.elementary.dilations import dilation
from primitives.elementary.elements import round_element
from primitives.elementary.openings import opening

Ball = Literal["square", "diamond"]


def unit_ball(ball: str, axes: int) -> Array:
    """A pixel with all its neighbours, or with those that share a side."""
    return ndi.generate_binary_structure(axes, axes if ball == "square" else 1)


@TwoForms
def erosion_counts(x: Array, ball: str) -> Array:
    """How many erosions by the unit ball it takes to remove each pixel, the outside being background."""
    steps = ndi.distance_transform_cdt(np.pad(x, 1), unit_ball(ball, x.ndim))
    return steps[(slice(1, -1),) * x.ndim].astype(np.float32)


@erosion_counts.fast
def _erosion_counts(x: Array, ball: str) -> Array | None:
    if x.ndim != 2 or min(x.shape) > 2**13:  # OpenCV counts in fixed point
        return None
    import cv2

    metric = cv2.DIST_C if ball == "square" else cv2.DIST_L1
    return cv2.distanceTransform(np.pad(x, 1).view(np.uint8), metric, 3)[1:-1, 1:-1]


@operator(
    "the size of the largest ball at each point of the skeleton",
    built_from=("erosion", "white_top_hat"),
    criteria=(Criterion.SIZE, Criterion.SHAPE),
)
def quench(x: Mask, ball: Ball = "square") -> Distances:
    """The quench function: the radius plus one at the centre of each maximal ball, and 0 elsewhere.

    A ball is maximal if it lies in the objects and in no other ball that does. `union_of_balls` gives the
    objects back.

    >>> quench(np.ones((3, 4), bool))[1]
    array([0., 2., 2., 0.], dtype=float32)
    """
    depth = erosion_counts(x, ball)
    return depth * (depth == dilation(depth, unit_ball(ball, x.ndim)))


@operator(
    "the centres of the largest balls that fit",
    built_from=("quench",),
    criteria=(Criterion.SIZE, Criterion.SHAPE),
    laws=(Law.ANTI_EXTENSIVE,),
)
def ball_skeleton(x: Mask, ball: Ball = "square") -> Mask:
    """Lantuéjoul's skeleton. Unlike `skeleton`, it may be broken and two pixels thick."""
    return quench(x, ball) > 0


@operator(
    "rebuilds objects from their quench function",
    built_from=("quench", "dilation"),
    criteria=(Criterion.SIZE,),
    laws=(Law.INCREASING,),
)
def union_of_balls(sizes: Grey, ball: Ball = "square") -> Mask:
    """The pixels that are nearer to some pixel than its value, in steps of the unit ball."""
    left = np.minimum(sizes.astype(np.float32), sum(sizes.shape))
    element = unit_ball(ball, sizes.ndim)
    for _ in range(int(np.ceil(left.max())) - 1):
        left = np.maximum(left, dilation(left, element) - 1)
    return left > 0


@operator(
    "how the bright matter is shared out among sizes",
    built_from=("opening",),
    criteria=(Criterion.SIZE, Criterion.SHAPE),
)
def granulometry(x: Image, largest: Radius = 30) -> Table:
    """For each whole radius, the share newly `removed` by the opening by that disk, and that `remaining`.

    Shares are of the area of a mask, or of the grey levels above the image's least. A volume is opened by
    balls. Disks on a grid do not quite nest, so what one opening removes stays removed. The table ends at
    the `largest` radius, or where nothing remains.
    """
    ground = 0 if x.dtype == bool else x.min()
    left, amounts = x, [(x - ground).sum(dtype=float)]
    while amounts[-1] > 0 and len(amounts) <= largest:
        left = np.minimum(left, opening(x, round_element(len(amounts), x.ndim)))
        amounts.append((left - ground).sum(dtype=float))
    shares = np.array(amounts) / (amounts[0] or 1)
    return {"radius": np.arange(1, len(shares)), "removed": shares[:-1] - shares[1:], "remaining": shares[1:]}
