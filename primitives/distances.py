"""Distance functions."""

import numpy as np
import skimage
from scipy import ndimage as ndi

from primitives.declaration import Criterion, TwoForms, operator
from primitives.errors import InputError
from primitives.kinds import Array, Grey, Mask, Region


@operator("how deep each pixel lies in its object", built_from=("erosion",), criteria=(Criterion.SIZE,))
def distance(x: Mask) -> Grey:
    """The Euclidean distance to the nearest background pixel of the image.

    The border is no background. Where there is none at all, the distance is the image's diagonal.

    >>> distance(np.array([[0, 1, 1, 1]], bool))
    array([[0., 1., 2., 3.]], dtype=float32)
    """
    if x.all():
        return np.full(x.shape, np.linalg.norm(x.shape), np.float32)
    return ndi.distance_transform_edt(x).astype(np.float32)


@distance.fast
def _distance(x: Array) -> Array | None:
    # Squared distances must be whole numbers in single precision.
    if x.ndim != 2 or max(x.shape) > 1400 or x.all():
        return None
    import cv2

    near = cv2.distanceTransform(x.astype(np.uint8), cv2.DIST_L2, cv2.DIST_MASK_PRECISE)
    return np.sqrt(np.rint(near * near))


@operator(
    "how far each pixel lies from the objects", built_from=("distance",), criteria=(Criterion.POSITION,)
)
def distance_to(x: Region) -> Grey:
    """The Euclidean distance to the nearest object: the `distance` of the background."""
    return distance(x == 0)


@TwoForms
def path_costs(sources: Array, cost: Array) -> Array:
    """The least cost of a path from a source; infinite where there is none. An infinite cost is a wall.

    A step to a neighbour costs its length times the mean cost of its two ends.
    """
    starts = np.argwhere(sources & np.isfinite(cost))
    if len(starts) == 0:
        return np.full(cost.shape, np.inf)
    paths = skimage.graph.MCP_Geometric(np.pad(cost, 1, constant_values=np.inf))
    return paths.find_costs(starts + 1)[0][(slice(1, -1),) * cost.ndim]


def finite_or_zero(costs: Array) -> Array:
    """The costs as a grey image, with 0 where no path leads."""
    return np.where(np.isfinite(costs), costs, 0).astype(np.float32)


@operator(
    "how far each pixel lies from a marker, by paths that stay inside a mask",
    built_from=("geodesic_dilation",),
    criteria=(Criterion.POSITION, Criterion.TOPOLOGY),
)
def geodesic_distance(x: Mask, within: Mask) -> Grey:
    """The length of the shortest path from `x` inside `within`; a diagonal step counts for √2.

    It is 0 outside `within`, and in the pieces that hold no pixel of `x`.

    >>> geodesic_distance(np.array([[1, 0, 0, 0, 0]], bool), np.array([[1, 1, 1, 0, 1]], bool))
    array([[0., 1., 2., 0., 0.]], dtype=float32)
    """
    return finite_or_zero(path_costs(x, np.where(within, 1.0, np.inf)))


@operator(
    "the cost of the cheapest way from a marker to each pixel",
    built_from=("geodesic_distance",),
    criteria=(Criterion.POSITION, Criterion.CONTRAST),
)
def weighted_distance(x: Mask, cost: Grey) -> Grey:
    """The least sum of `cost` along a path from `x`: each step's length times the mean of its two ends.

    It is 0 everywhere if `x` is empty.

    >>> weighted_distance(np.array([[1, 0, 0]], bool), np.array([[1, 1, 5]], np.uint8))
    array([[0., 1., 4.]], dtype=float32)
    """
    if cost.min() < 0:
        raise InputError(f"weighted_distance: cost must be at least 0 everywhere, not {cost.min():g}")
    return finite_or_zero(path_costs(x, cost.astype(float)))
