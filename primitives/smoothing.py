"""Filters against noise. The image is mirrored at its border."""

from typing import Annotated

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage as ndi

from primitives.algebra import floating
from primitives.declaration import Criterion, Law, operator
from primitives.elements import fitted
from primitives.kinds import AnyImage, Array, Element, Grey, Image, Range


@operator("blurs, evening out noise", criteria=(Criterion.SIZE,))
def gaussian(x: AnyImage, sigma: Annotated[float, Range(0, 500)]) -> Grey:
    """A Gaussian filter cut at four sigmas. The result is in floating point, on the image's own scale."""
    return ndi.gaussian_filter(floating(x), sigma)


@gaussian.fast
def _gaussian(x: Array, sigma: float) -> Array | None:
    reach = int(4 * sigma + 0.5)
    if x.ndim != 2 or reach == 0:
        return None
    import cv2

    # Each pass is summed in double precision and then rounded, as in scipy: a flat area stays flat.
    values = floating(x)
    weights, one = cv2.getGaussianKernel(2 * reach + 1, sigma, cv2.CV_64F), np.ones(1)
    if values.dtype == np.float32 and np.isfinite(values).all():
        for axis in (0, 1):
            values = _blurred_by_products(values, weights.ravel(), axis)
        return values
    for across, down in ((one, weights), (weights, one)):
        blurred = cv2.sepFilter2D(values.astype(float), -1, across, down, borderType=cv2.BORDER_REFLECT)
        values = blurred.astype(values.dtype)
    return values


def _blurred_by_products(values: Array, weights: Array, axis: int) -> Array:
    """One pass as products with bands of a matrix, which are many times faster than a filter's loop."""
    side, reach = values.shape[axis], len(weights) // 2
    band = 32
    sources = np.pad(np.arange(side), reach, mode="symmetric")
    exact, blurred = values.astype(float), np.empty(values.shape, values.dtype)
    for start in range(0, side, band):
        stop = min(start + band, side)
        first, last = max(start - reach, 0), min(stop + reach, side)
        # Away from the border, every band has the same matrix.
        if start - band < reach or stop + reach > side or stop - start < band:
            taps = sliding_window_view(sources[start : stop + 2 * reach], len(weights)) - first
            cells = taps + (last - first) * np.arange(stop - start)[:, None]
            matrix = np.bincount(cells.ravel(), np.tile(weights, stop - start)).reshape(stop - start, -1)
        if axis == 0:
            blurred[start:stop] = matrix @ exact[first:last]
        else:
            blurred[:, start:stop] = exact[:, first:last] @ matrix.T
    return blurred


@operator(
    "removes specks of noise and keeps edges sharp",
    built_from=("erosion", "dilation"),
    criteria=(Criterion.SIZE,),
    laws=(Law.INCREASING,),
)
def median(x: Image, element: Element) -> Image:
    """The middle value under the element; of two middle values, the greater."""
    return ndi.median_filter(x, footprint=fitted(element, x))


@median.fast
def _median(x: Array, element: Array) -> Array | None:
    # OpenCV repeats the outermost pixel, which is the same as mirroring only one pixel deep.
    square = element.shape == (3, 3) and element.all()
    if x.ndim != 2 or not square or x.dtype not in (np.uint8, np.uint16, np.float32):
        return None
    import cv2

    return cv2.medianBlur(np.ascontiguousarray(x), 3)
