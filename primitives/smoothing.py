"""Filters against noise. The image is mirrored at its border."""

from typing import Annotated

import numpy as np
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
    for across, down in ((one, weights), (weights, one)):
        blurred = cv2.sepFilter2D(values.astype(float), -1, across, down, borderType=cv2.BORDER_REFLECT)
        values = blurred.astype(values.dtype)
    return values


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
