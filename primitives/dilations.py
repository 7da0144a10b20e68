"""Dilation and erosion, the foot of the pyramid.

What lies outside the image takes no part: it neither feeds a dilation nor wears an erosion. The two
are therefore adjoint up to the very border, and openings and closings keep their laws there.
"""

from collections.abc import Callable

import numpy as np
from scipy import ndimage as ndi

from primitives.declaration import Criterion, Law, operator
from primitives.elements import fitted
from primitives.kinds import Array, Element, Image


def value_range(x: Array) -> tuple[float, float]:
    """The least and the greatest value that the image's type can hold."""
    if x.dtype == bool:
        return 0, 1
    if x.dtype.kind == "f":
        return -np.inf, np.inf
    return np.iinfo(x.dtype).min, np.iinfo(x.dtype).max


def trimmed(element: Array) -> tuple[Array, list[int]]:
    """The element without its empty margins, and where its origin now is. A full box then filters fast."""
    centre = np.array(element.shape) // 2
    points = (
        np.vstack([np.argwhere(element), centre]) if not element.all() else np.array([0 * centre, 2 * centre])
    )
    first, last = points.min(axis=0), points.max(axis=0)
    return element[tuple(map(slice, first, last + 1))], (centre - first).tolist()


def extreme_filter(extreme: Callable[..., Array], x: Array, element: Array, outside: float) -> Array:
    """One of scipy's filters, over `x[p + b]` for each `b` of the element."""
    footprint, anchor = trimmed(fitted(element, x))
    origin = [at - side // 2 for at, side in zip(anchor, footprint.shape, strict=True)]
    return extreme(x, footprint=footprint, origin=origin, mode="constant", cval=outside)


@operator("grows what is bright", criteria=(Criterion.SIZE,), laws=(Law.INCREASING,), dual="erosion")
def dilation(x: Image, element: Element) -> Image:
    """The greatest of `x[p - b]` over the element: each pixel is replaced by a copy of the element.

    >>> dilation(np.array([[0, 0, 7, 0, 0]], np.uint8), np.ones((1, 3), bool))
    array([[0, 7, 7, 7, 0]], dtype=uint8)
    """
    return extreme_filter(ndi.maximum_filter, x, np.flip(element), value_range(x)[0])


@operator(
    "shrinks what is bright",
    built_from=("dilation", "invert"),
    criteria=(Criterion.SIZE,),
    laws=(Law.INCREASING,),
    dual="dilation",
)
def erosion(x: Image, element: Element) -> Image:
    """The least of `x[p + b]` over the element: where the element fits.

    >>> erosion(np.array([[7, 7, 7, 0, 7]], np.uint8), np.ones((1, 3), bool))
    array([[7, 7, 0, 0, 0]], dtype=uint8)
    """
    return extreme_filter(ndi.minimum_filter, x, element, value_range(x)[1])


@dilation.fast
def _dilation(x: Array, element: Array) -> Array | None:
    return _by_opencv("dilate", x, np.flip(element), value_range(x)[0])


@erosion.fast
def _erosion(x: Array, element: Array) -> Array | None:
    return _by_opencv("erode", x, element, value_range(x)[1])


def _by_opencv(function: str, x: Array, element: Array, outside: float) -> Array | None:
    import cv2

    if x.ndim != 2 or element.ndim != 2 or x.dtype not in (bool, np.uint8, np.uint16, np.float32, np.float64):
        return None
    pixels = np.ascontiguousarray(x).astype(np.uint8 if x.dtype == bool else x.dtype, copy=False)
    kernel, anchor = trimmed(element)
    result = getattr(cv2, function)(
        pixels,
        kernel.astype(np.uint8),
        anchor=anchor[::-1],
        borderType=cv2.BORDER_CONSTANT,
        borderValue=float(outside),
    )
    return result.view(x.dtype)
