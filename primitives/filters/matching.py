"""Matching a shape that is never met exactly: a pattern with faults, or a line in noise."""

from functools import lru_cache
from typing import Annotated

import numpy as np
from scipy import ndimage as ndi

from primitives.catalogue.declaration import Criterion, Law, TwoForms, operator
from primitives.catalogue.dimensions import LENGTH
from primitives.catalogue.kinds import Array, Grey, Length, Mask, Pattern, Range, Share
from primitives.compiling.payoff import compiled
from primitives.cores import in_bands
from primitives.elementary.elements import fitted, segment
from primitives.filters.directional import lattice_directions
from primitives.filters.smoothing import gaussian
from primitives.pixels.algebra import floating


@TwoForms
def template_faults(x: Array, template: Array) -> Array:
    """At each pixel, how many cells of the template disagree with the mask. Outside is background."""
    votes = (template == 0).astype(np.int32) - (template == 1)
    return np.count_nonzero(template == 1) + ndi.correlate(x.astype(np.int32), votes, mode="constant")


@template_faults.fast
def _template_faults(x: Array, template: Array) -> Array | None:
    if x.ndim != 2:
        return None
    import cv2

    votes = (template == 0).astype(np.float32) - (template == 1)
    sums = cv2.filter2D(x.astype(np.float32), -1, votes, borderType=cv2.BORDER_CONSTANT)
    return int(np.count_nonzero(template == 1)) + np.rint(sums).astype(np.int32)


@operator(
    "finds the pixels whose neighbourhood nearly matches a pattern",
    built_from=("hit_or_miss", "partial_erosion"),
    criteria=(Criterion.SHAPE, Criterion.DIRECTION),
)
def partial_hit_or_miss(x: Mask, pattern: Pattern, tolerance: Share) -> Mask:
    """The pixels at which some template is wrong in at most that share of its 0s and 1s.

    >>> pair = np.array([[[1, 1, 0]]], np.int8)
    >>> partial_hit_or_miss(np.array([[1, 1, 0, 0, 0, 1]], bool), pair, 0.34).astype(int)
    array([[0, 1, 1, 0, 0, 1]])
    """
    found = np.zeros(x.shape, bool)
    for template in pattern:
        allowed = tolerance * np.count_nonzero(template >= 0) + 1e-9
        found |= template_faults(x, fitted(template, x)) <= allowed
    return found


@operator(
    "evens out noise along bright lines, and keeps them sharp",
    built_from=("line", "add", "maximum"),
    criteria=(Criterion.SHAPE, Criterion.DIRECTION),
    laws=(Law.INCREASING,),
)
def linear_mean(x: Grey, length: Length) -> Grey:
    """The greatest mean along a segment centred on the pixel. The image is mirrored at its border.

    There are up to 12 directions, or 13 in a volume. Unlike `linear_opening`, it bridges gaps in a line.

    >>> linear_mean(np.pad([[6, 6, 0, 6, 6]], 1).astype(np.uint8), 3)[1]
    array([2., 4., 4., 4., 4., 4., 2.], dtype=float32)
    """
    margin = int(length) // 2 + 1
    framed = np.pad(floating(x), margin, "symmetric")
    best = np.full(x.shape, -np.inf, framed.dtype)
    for offsets in segment_offsets(length, x.ndim):
        corners = offsets + margin
        total = np.zeros_like(best)
        for corner in corners.tolist():
            total += framed[
                tuple(slice(start, start + side) for start, side in zip(corner, x.shape, strict=True))
            ]
        np.maximum(best, total / len(corners), out=best)
    return best


@linear_mean.fast
@compiled(nanoseconds=5, steps=lambda x, length: x.size * length)
def _linear_mean(x: Array, length: float) -> Array | None:
    values, margin = floating(x), int(length) // 2 + 1
    if x.ndim != 2 or values.dtype != np.float32:
        return None
    from primitives.kernels.line_means import raise_to_mean

    framed = np.ascontiguousarray(np.pad(values, margin, "symmetric"))
    best = np.full(x.shape, -np.inf, np.float32)

    def work(band: slice) -> None:
        for offsets in _remembered_offsets(length, 2):
            raise_to_mean(framed[band.start :], np.ascontiguousarray(offsets + margin), best[band])

    in_bands(work, len(x), x.size)
    return best


def segment_offsets(length: float, axes: int) -> list[Array]:
    """For each direction, the offsets of a segment's pixels from its centre."""
    steps = lattice_directions(min(int(np.ceil(length / 3)), 3 if axes == 2 else 1), axes)
    elements = [segment(length, step / np.linalg.norm(step)) for step in steps]
    return [np.argwhere(element) - np.array(element.shape) // 2 for element in elements]


_remembered_offsets = lru_cache(maxsize=32)(segment_offsets)


@operator(
    "brings out bright lines of a width, in any direction",
    built_from=("gaussian",),
    criteria=(Criterion.SHAPE, Criterion.CONTRAST),
)
def ridge_height(x: Grey, sigma: Annotated[float, Range(0.5, 500), LENGTH]) -> Grey:
    """How far the blurred image stands over its flanks, across the direction in which it bends down most.

    It is the lesser eigenvalue of the Hessian, times minus the square of `sigma`.
    A volume goes slice by slice.

    >>> ridge_height(np.array([[0, 0, 9, 0, 0]], np.uint8), 0.5).round(1)
    array([[0. , 0. , 3.1, 0. , 0. ]], dtype=float32)
    """
    smooth = np.pad(gaussian(x, sigma), [(0, 0)] * (x.ndim - 2) + [(1, 1)] * 2, "edge")
    down = np.diff(smooth[..., 1:-1], 2, axis=-2)
    across = np.diff(smooth[..., 1:-1, :], 2, axis=-1)
    twist = smooth[..., 2:, :] - smooth[..., :-2, :]
    twist = (twist[..., 2:] - twist[..., :-2]) / 2
    return (np.sqrt((down - across) ** 2 + twist**2) - down - across) * (sigma**2 / 2)
