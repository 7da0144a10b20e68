"""Partial morphology: the element need only nearly fit (Van Droogenbroeck, report N-31/93/MM, 1993).

A tolerance of 1 or more is a number of the element's pixels; one under 1 is a share of them, rounded down.
What lies outside the image takes no part, so a share is of the pixels inside. The last of those is never
excused, which keeps every result among the image's own values.
"""

from itertools import product

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage as ndi

from primitives.catalogue.declaration import CLOSING_LAWS, OPENING_LAWS, Criterion, Law, TwoForms, operator
from primitives.catalogue.kinds import Array, Element, Image, Mask, Share, Side, Size
from primitives.compiling.payoff import compiled
from primitives.elementary.dilations import dilation, erosion, value_range
from primitives.elementary.elements import fitted, square
from primitives.elementary.openings import residue
from primitives.errors import InputError
from primitives.geodesy.distances import distance
from primitives.kernels.framing import as_bytes, row_strides
from primitives.pixels.algebra import floating, invert


def excused(weight: Array, tolerance: float) -> Array:
    """How much may be missing of the weight that lies inside the image; -1 if there is none."""
    return np.minimum(np.floor(tolerance * weight + 1e-9 if tolerance < 1 else tolerance), weight - 1)


@TwoForms
def window_sums(x: Array, weights: Array) -> Array:
    """The sum of the weights, which are whole numbers, of the `b` for which `p + b` is in the mask."""
    return ndi.correlate(x.astype(float), weights, mode="constant")


@window_sums.fast
def _window_sums(x: Array, weights: Array) -> Array | None:
    if x.ndim != 2:
        return None
    import cv2

    pixels = as_bytes(x)
    if (weights == 1).all():
        return cv2.boxFilter(
            pixels, cv2.CV_32S, weights.shape[::-1], normalize=False, borderType=cv2.BORDER_CONSTANT
        )
    if weights.sum() < 256:
        return cv2.filter2D(pixels, -1, weights, borderType=cv2.BORDER_CONSTANT)
    # A large element goes through the Fourier transform, whose error grows with the sums.
    pixels = x.astype(np.float32 if weights.sum() < 2**16 else float)
    return np.rint(cv2.filter2D(pixels, -1, weights, borderType=cv2.BORDER_CONSTANT))


@TwoForms
def weighted_rank(x: Array, weights: Array, tolerance: float) -> Array:
    """The least of `x[p + b]` once the lowest are excused, each counting for its weight, a whole number."""
    if x.dtype == bool:
        inside = window_sums(np.ones_like(x), weights)
        return window_sums(~x, weights) <= np.maximum(excused(inside, tolerance), 0)
    framed = np.pad(x.astype(float), [(side // 2,) * 2 for side in weights.shape], constant_values=np.nan)
    windows, result = sliding_window_view(framed, weights.shape), np.empty(x.shape, x.dtype)
    for row in np.ndindex(x.shape[:-1]):
        values = windows[row][:, weights > 0]
        order = np.argsort(values, axis=1)
        values = np.take_along_axis(values, order, axis=1)
        passed = np.cumsum(weights[weights > 0][order] * ~np.isnan(values), axis=1)
        chosen = values[np.arange(len(values)), (passed > excused(passed[:, -1:], tolerance)).argmax(axis=1)]
        result[row] = np.where(np.isnan(chosen), value_range(x)[1], chosen)
    return result


@weighted_rank.fast
def _weighted_rank(x: Array, weights: Array, tolerance: float) -> Array | None:
    if x.dtype == bool:
        return _rank_of_mask(x, weights, tolerance)
    return _rank_by_histogram(x, weights, tolerance)


@compiled(nanoseconds=60, steps=lambda x, weights, _: x.size * np.count_nonzero(weights))
def _rank_by_histogram(x: Array, weights: Array, tolerance: float) -> Array:
    if x.dtype == np.uint8:
        framed = np.pad(x.astype(np.int32), [(side // 2,) * 2 for side in weights.shape], constant_values=256)
        return _sliding_rank(framed, 256, weights, tolerance).clip(max=255).astype(np.uint8)
    # Ranked tile by tile, the levels are few enough for the histogram to stay in the processor's cache.
    framed = np.pad(floating(x), [(side // 2,) * 2 for side in weights.shape], constant_values=np.nan)
    result, side = np.empty(x.shape, x.dtype), max(2 * max(weights.shape), 128 // x.ndim)
    for corner in product(*(range(0, size, side) for size in x.shape)):
        tile = framed[tuple(map(slice, corner, np.add(corner, weights.shape) + side - 1))]
        levels, ranks = np.unique(tile, return_inverse=True)
        levels = np.append(levels[~np.isnan(levels)], value_range(x)[1])
        found = _sliding_rank(ranks.reshape(tile.shape).astype(np.int32), len(levels) - 1, weights, tolerance)
        result[tuple(map(slice, corner, np.add(corner, side)))] = levels[found]
    return result


def _sliding_rank(framed: Array, outside: int, weights: Array, tolerance: float) -> Array:
    from primitives.kernels.sliding import sliding_rank

    shape, strides = np.subtract(framed.shape, weights.shape) + 1, row_strides(framed.shape)
    changes = -np.diff(weights, prepend=0, append=0)
    whole, slide = (
        np.array([np.argwhere(part) @ strides, part[part != 0]], int) for part in (weights, changes)
    )
    rows = np.argwhere(np.ones(shape[:-1])) @ strides[:-1]
    return sliding_rank(framed.ravel(), outside, rows, shape[-1], whole, slide, float(tolerance)).reshape(
        shape
    )


def _rank_of_mask(x: Array, weights: Array, tolerance: float) -> Array:
    missing = window_sums(~x, weights)
    # The weight inside the image changes only near the border, so a small image shows all its values.
    small = np.minimum(x.shape, weights.shape)
    limits = np.maximum(excused(window_sums(np.ones(small, bool), weights).astype(float), tolerance), 0)
    limits = limits.astype(missing.dtype)
    for axis, side in enumerate(small):
        limits = limits.repeat(1 + (np.arange(side) == side // 2) * (x.shape[axis] - side), axis)
    return missing <= limits


@operator(
    "shrinks what is bright, overlooking a few dark pixels",
    built_from=("erosion", "maximum"),
    criteria=(Criterion.SIZE,),
    laws=(Law.INCREASING,),
    dual="partial_dilation",
)
def partial_erosion(x: Image, element: Element, tolerance: Size) -> Image:
    """Where the element fits but for `tolerance` pixels: the least value once that many are set aside.

    A tolerance of 0 gives the erosion, and 0.5 the median.

    >>> partial_erosion(np.array([[7, 7, 0, 7, 0, 0, 0]], np.uint8), np.ones((1, 3), bool), 1)
    array([[7, 7, 7, 0, 0, 0, 0]], dtype=uint8)
    """
    weights = fitted(element, x).astype(float)
    return weighted_rank(x, weights, tolerance) if tolerance else erosion(x, element)


@operator(
    "grows what is bright, overlooking a few bright pixels",
    built_from=("dilation", "minimum"),
    criteria=(Criterion.SIZE,),
    laws=(Law.INCREASING,),
    dual="partial_erosion",
)
def partial_dilation(x: Image, element: Element, tolerance: Size) -> Image:
    """Where the mirrored element meets more than `tolerance` pixels: the greatest value but for that many."""
    return invert(partial_erosion(invert(x), np.flip(element), tolerance))


@operator(
    "removes the bright parts in which the element is far from fitting",
    built_from=("partial_erosion", "partial_dilation"),
    criteria=(Criterion.SIZE, Criterion.SHAPE),
    laws=(Law.INCREASING,),
    dual="partial_closing",
)
def partial_opening(x: Image, element: Element, tolerance: Size, second: Size | None = None) -> Image:
    """A partial erosion, then a partial dilation with the `second` tolerance, by default the same.

    It is no true opening: it may add pixels, and doing it again may change more. See `rank_opening`.
    """
    eroded = partial_erosion(x, element, tolerance)
    return partial_dilation(eroded, element, tolerance if second is None else second)


@operator(
    "fills the dark parts in which the element is far from fitting",
    built_from=("partial_erosion", "partial_dilation"),
    criteria=(Criterion.SIZE, Criterion.SHAPE),
    laws=(Law.INCREASING,),
    dual="partial_opening",
)
def partial_closing(x: Image, element: Element, tolerance: Size, second: Size | None = None) -> Image:
    """A partial dilation, then a partial erosion with the `second` tolerance, by default the same."""
    dilated = partial_dilation(x, element, tolerance)
    return partial_erosion(dilated, element, tolerance if second is None else second)


@operator(
    "an opening that dark specks do not upset",
    built_from=("partial_opening", "minimum"),
    criteria=(Criterion.SIZE, Criterion.SHAPE),
    laws=OPENING_LAWS,
    dual="rank_closing",
)
def rank_opening(x: Image, element: Element, tolerance: Size) -> Image:
    """The part of `x` under the copies of the element that nearly fit. This is a true opening."""
    return np.minimum(x, dilation(partial_erosion(x, element, tolerance), element))


@operator(
    "a closing that bright specks do not upset",
    built_from=("partial_closing", "maximum"),
    criteria=(Criterion.SIZE, Criterion.SHAPE),
    laws=CLOSING_LAWS,
    dual="rank_opening",
)
def rank_closing(x: Image, element: Element, tolerance: Size) -> Image:
    """The dual of `rank_opening`, and a true closing."""
    return np.maximum(x, erosion(partial_dilation(x, element, tolerance), element))


@operator(
    "keeps the bright details narrower than the element, in spite of noise",
    built_from=("partial_opening", "subtract"),
    criteria=(Criterion.SIZE, Criterion.SHAPE, Criterion.CONTRAST),
)
def partial_top_hat(x: Image, element: Element, tolerance: Size, second: Size | None = None) -> Image:
    """What a partial opening removes."""
    return residue(x, partial_opening(x, element, tolerance, second))


@operator(
    "lights up the edges, and not lone specks",
    built_from=("partial_erosion", "partial_dilation"),
    criteria=(Criterion.CONTRAST,),
)
def partial_gradient(x: Image, element: Element, tolerance: Size) -> Image:
    """The partial dilation less the partial erosion."""
    return residue(partial_dilation(x, element, tolerance), partial_erosion(x, element, tolerance))


@operator(
    "finds the upright right angles of objects",
    built_from=("partial_top_hat",),
    criteria=(Criterion.SHAPE, Criterion.DIRECTION),
    laws=(Law.ANTI_EXTENSIVE,),
)
def corners(x: Mask, side: Side = 4) -> Mask:
    """The pixels that lie in fewer than `side` of the squares that fit: a partial top-hat.

    Along a level or upright edge each pixel lies in at least that many. Slanted edges and narrow parts are
    found too. Objects are taken to go on beyond the border.
    """
    framed = np.pad(x, [(0, 0)] * (x.ndim - 2) + [(side, side)] * 2, mode="edge")
    return partial_top_hat(framed, square(side), 0, side - 1)[..., side:-side, side:-side]


def element_weights(element: Array, x: Array) -> Array:
    """An element's heights, or a flat one's depths, as whole numbers of up to 16 bits."""
    if element.dtype == bool:
        heights = distance(np.pad(element, 1))[(slice(1, -1),) * element.ndim].astype(float)
    else:
        present = np.isfinite(element)
        heights = np.where(present, element - min(element[present].min(), 0), 0).astype(float)
    if not heights.any():
        raise InputError("the heights of the element serve as weights, and they are all 0; give some above 0")
    weights = np.rint(np.ldexp(heights, 16 - np.frexp(heights.max())[1]))
    return weights.reshape(fitted(weights > 0, x).shape)


@operator(
    "a partial erosion in which the middle of the element counts most",
    built_from=("partial_erosion", "distance"),
    criteria=(Criterion.SIZE, Criterion.SHAPE),
    laws=(Law.INCREASING,),
    dual="weighted_dilation",
)
def weighted_erosion(x: Image, element: Element, share: Share) -> Image:
    """The "volumic" erosion: where the pixels that are missing weigh at most a share of the element.

    The weights are the element's heights, counted from the lowest if some are negative, as those of a `dome`
    are. Each pixel of a flat element weighs its distance from the outside. Either way a hole in the middle
    matters more than a nick in the rim.
    """
    return weighted_rank(x, element_weights(element, x), share if share < 1 else np.inf)


@operator(
    "a partial dilation in which the middle of the element counts most",
    built_from=("partial_dilation", "distance"),
    criteria=(Criterion.SIZE, Criterion.SHAPE),
    laws=(Law.INCREASING,),
    dual="weighted_erosion",
)
def weighted_dilation(x: Image, element: Element, share: Share) -> Image:
    """Where the pixels that the mirrored element meets weigh more than a share of it."""
    return invert(weighted_erosion(invert(x), np.flip(element), share))


@operator(
    "a partial opening in which the middle of the element counts most",
    built_from=("weighted_erosion", "weighted_dilation"),
    criteria=(Criterion.SIZE, Criterion.SHAPE),
    laws=(Law.INCREASING,),
    dual="weighted_closing",
)
def weighted_opening(x: Image, element: Element, share: Share, second: Share | None = None) -> Image:
    """A weighted erosion, then a weighted dilation with the `second` share, by default the same."""
    return weighted_dilation(
        weighted_erosion(x, element, share), element, share if second is None else second
    )


@operator(
    "a partial closing in which the middle of the element counts most",
    built_from=("weighted_erosion", "weighted_dilation"),
    criteria=(Criterion.SIZE, Criterion.SHAPE),
    laws=(Law.INCREASING,),
    dual="weighted_opening",
)
def weighted_closing(x: Image, element: Element, share: Share, second: Share | None = None) -> Image:
    """A weighted dilation, then a weighted erosion with the `second` share, by default the same."""
    return weighted_erosion(
        weighted_dilation(x, element, share), element, share if second is None else second
    )
