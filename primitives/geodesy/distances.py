"""Distance functions."""

import numpy as np
import skimage
from scipy import ndimage as ndi

from primitives.catalogue.declaration import Criterion, TwoForms, operator
from primitives.catalogue.kinds import Array, Costs, Distances, Grey, Mask, Region
from primitives.compiling.payoff import compiled
from primitives.cores import in_bands, in_blocks
from primitives.elementary.dilations import erosion
from primitives.errors import InputError
from primitives.geodesy.labelling import all_neighbours
from primitives.kernels.framing import Frame, as_bytes, neighbour_steps

_OPENCV_DIAGONAL = 2000  # beyond it, single precision no longer tells whole squared distances apart
_KERNEL_DIAGONAL = 2**15  # beyond it, they do not fit in 32 bits


@operator("how deep each pixel lies in its object", built_from=("erosion",), criteria=(Criterion.SIZE,))
def distance(x: Mask) -> Distances:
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
    if x.all():
        return None
    if x.ndim != 2 or np.hypot(*x.shape) >= _OPENCV_DIAGONAL:
        return _rather_than_scipy(x)
    if (found := _rather_than_opencv(x)) is not None:
        return found
    import cv2

    near = cv2.distanceTransform(as_bytes(x), cv2.DIST_L2, cv2.DIST_MASK_PRECISE)
    return np.sqrt(np.rint(np.square(near, out=near), out=near), out=near)


@compiled(nanoseconds=20)
def _rather_than_opencv(x: Array) -> Array:
    return _by_kernel(x)


@compiled(nanoseconds=180)
def _rather_than_scipy(x: Array) -> Array | None:
    return _by_kernel(x) if np.linalg.norm(x.shape) < _KERNEL_DIAGONAL else None


def _by_kernel(x: Array) -> Array:
    squares = _squares_and_labels(x, None)[0]
    roots = squares.view(np.float32)
    in_blocks(lambda block: np.copyto(roots[block], np.sqrt(squares[block])), len(x), x.size)
    return roots


@TwoForms
def nearest_labels(labels: Array) -> Array:
    """The label of the nearest labelled pixel; of several as near, the leftmost and then the topmost."""
    nearest = ndi.distance_transform_edt(labels == 0, return_distances=False, return_indices=True)
    return labels[tuple(nearest)]


@nearest_labels.fast
@compiled(nanoseconds=100)
def _nearest_labels(labels: Array) -> Array | None:
    if np.linalg.norm(labels.shape) >= _KERNEL_DIAGONAL:
        return None
    return _squares_and_labels(labels == 0, labels.astype(np.int32, order="C"))[1]


def _squares_and_labels(away: Array, labels: Array | None) -> tuple[Array, Array | None]:
    """The squared distance to the nearest pixel that is not `away`, and that pixel's label."""
    from primitives.kernels.distances import along_columns, along_rows

    squares, rows = np.empty(away.shape, np.int32), len(away)
    spread = None if labels is None else labels.reshape(rows, -1)
    along_columns(np.require(away, bool, ["C", "W"]).reshape(rows, -1), squares.reshape(rows, -1), spread)

    def work(band: slice) -> None:
        for axis in range(1, away.ndim):
            along_rows(
                _in_slabs(squares[band], axis), None if labels is None else _in_slabs(labels[band], axis)
            )

    in_bands(work, rows, away.size)
    return squares, labels


def _in_slabs(x: Array, axis: int) -> Array:
    """A view with three axes: all those before the given one, that one, and all those after it."""
    return x.reshape(-1, x.shape[axis], int(np.prod(x.shape[axis + 1 :])))


@operator(
    "how far each pixel lies from the objects", built_from=("distance",), criteria=(Criterion.POSITION,)
)
def distance_to(x: Region) -> Distances:
    """The Euclidean distance to the nearest object: the `distance` of the background."""
    return distance(np.logical_not(x))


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


@path_costs.fast
@compiled(nanoseconds=1500)
def _path_costs(sources: Array, cost: Array) -> Array:
    from primitives.kernels.paths import COST, TOTAL, settle

    frame, sources = Frame(cost.shape), sources & np.isfinite(cost)
    cells = np.full((frame.size, 2), np.inf)
    totals = frame.inside(cells[:, TOTAL])
    frame.inside(cells[:, COST])[...] = cost
    totals[sources] = 0
    pixels, lengths = _rim(frame, sources), _step_lengths(cost.ndim)
    keys, size = np.zeros(len(pixels)), len(pixels)
    while size:
        room = (0, 2 * size + 1024)
        keys, pixels = np.pad(keys, room, constant_values=np.inf), np.pad(pixels, room)
        size = settle(cells, frame.offsets(cost.ndim), lengths, keys, pixels, size)
    return totals


@TwoForms
def path_lengths(sources: Array, within: Array) -> Array:
    """The length of the shortest path from a source inside a mask; infinite where there is none."""
    return path_costs(sources, np.where(within, 1.0, np.inf))


@path_lengths.fast
@compiled(nanoseconds=1100)
def _path_lengths(sources: Array, within: Array) -> Array | None:
    frame, sources = Frame(within.shape), sources & within
    if frame.too_large:
        return None
    from primitives.kernels.paths import march

    walls = frame.around(~within, True)
    totals = np.where(walls, -1, np.inf)
    frame.inside(totals)[sources] = 0
    rim, fronts = _rim(frame, sources), np.empty((2, frame.size), np.uint32)
    fronts[0, : len(rim)] = rim
    march(totals, frame.offsets(within.ndim), _step_lengths(within.ndim), fronts, len(rim))
    np.putmask(totals, walls, np.inf)
    return frame.inside(totals)


def _rim(frame: Frame, sources: Array) -> Array:
    return np.flatnonzero(frame.around(sources & ~erosion(sources, all_neighbours(sources)), False))


def _step_lengths(axes: int) -> Array:
    return np.linalg.norm(neighbour_steps(axes, axes), axis=1)


def finite_or_zero(costs: Array) -> Array:
    """The costs as a grey image, with 0 where no path leads."""
    image = costs.astype(np.float32)
    np.putmask(image, np.isinf(image), 0)
    return image


@operator(
    "how far each pixel lies from a marker, by paths that stay inside a mask",
    built_from=("geodesic_dilation",),
    criteria=(Criterion.POSITION, Criterion.TOPOLOGY),
)
def geodesic_distance(x: Mask, within: Mask) -> Distances:
    """The length of the shortest path from `x` inside `within`; a diagonal step counts for √2.

    It is 0 outside `within`, and in the pieces that hold no pixel of `x`.

    >>> geodesic_distance(np.array([[1, 0, 0, 0, 0]], bool), np.array([[1, 1, 1, 0, 1]], bool))
    array([[0., 1., 2., 0., 0.]], dtype=float32)
    """
    return finite_or_zero(path_lengths(x, within))


@operator(
    "the cost of the cheapest way from a marker to each pixel",
    built_from=("geodesic_distance",),
    criteria=(Criterion.POSITION, Criterion.CONTRAST),
)
def weighted_distance(x: Mask, cost: Grey) -> Costs:
    """The least sum of `cost` along a path from `x`: each step's length times the mean of its two ends.

    It is 0 everywhere if `x` is empty.

    >>> weighted_distance(np.array([[1, 0, 0]], bool), np.array([[1, 1, 5]], np.uint8))
    array([[0., 1., 4.]], dtype=float32)
    """
    if cost.min() < 0:
        raise InputError(f"weighted_distance: cost must be at least 0 everywhere, not {cost.min():g}")
    return finite_or_zero(path_costs(x, cost.astype(float)))
