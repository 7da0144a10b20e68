"""Filters against noise. The image is mirrored at its border."""

from typing import Annotated

import numpy as np
from scipy import ndimage as ndi

from primitives.catalogue.declaration import Criterion, Law, operator
from primitives.catalogue.dimensions import LENGTH, Dimension, Trait
from primitives.catalogue.kinds import AnyImage, Array, Element, Grey, Image, Photograph, Range
from primitives.compiling.payoff import compiled
from primitives.cores import in_bands, in_blocks
from primitives.elementary.elements import fitted
from primitives.filters.partial import weighted_rank
from primitives.inputs.conversion import extent, is_colour
from primitives.pixels.algebra import floating

Slopes = Annotated[Grey, Dimension(lengths=-1), Trait.IN_LEVELS]
_WORTH_COSINES = 2**26  # pixels times the reach; for less, the sums are quicker than importing the transform
_MUCH_WORK = 2**24  # pixels times the element's; for less, scipy is quick enough


@operator("blurs, evening out noise", criteria=(Criterion.SIZE,))
def gaussian(x: AnyImage, sigma: Annotated[float, Range(0, 500), LENGTH]) -> Grey:
    """A Gaussian filter cut at four sigmas. The result is in floating point, on the image's own scale."""
    return ndi.gaussian_filter(floating(x), sigma)


@gaussian.fast
def _gaussian(x: Array, sigma: float) -> Array | None:
    reach = int(4 * sigma + 0.5)
    if x.ndim != 2 or reach == 0:
        return None
    import cv2

    # Each pass is summed in double precision and then rounded, as in scipy: a flat area stays flat.
    values, weights = floating(x), cv2.getGaussianKernel(2 * reach + 1, sigma, cv2.CV_64F).ravel()
    if values.dtype == np.float32:
        if (
            sigma > 12
            and x.size * reach > _WORTH_COSINES
            and (blurred := _by_cosines(values, weights)) is not None
        ):
            return blurred
        if (blurred := _by_kernel(values, weights[reach:])) is not None:
            return blurred
    for across, down in ((np.ones(1), weights), (weights, np.ones(1))):
        exact = cv2.sepFilter2D(values.astype(float), -1, across, down, borderType=cv2.BORDER_REFLECT)
        values = exact.astype(values.dtype)
    return values


def _by_cosines(values: Array, weights: Array) -> Array | None:
    """At a cost that does not depend on sigma: a cosine transform mirrors the image as the filter does.

    Its error follows the greatest level, so it gives up where a result is too small to be exact.
    """
    import cv2

    smallest = 1e-6 * np.abs(values).max()
    if not np.isfinite(smallest):
        return None
    for _ in range(2):
        values = _rows_by_cosines(cv2.transpose(values), weights)
    return values if np.abs(values).min() >= smallest else None


def _rows_by_cosines(rows: Array, weights: Array) -> Array:
    """In place."""
    from scipy import fft

    side = rows.shape[1]
    wrapped = np.bincount((np.arange(len(weights)) - len(weights) // 2) % (2 * side), weights, 2 * side)
    gains = fft.rfft(wrapped).real[:side]

    def blur(block: slice) -> None:
        spectra = fft.dct(rows[block].astype(float), overwrite_x=True)
        spectra *= gains
        rows[block] = fft.idct(spectra, overwrite_x=True)

    in_blocks(blur, len(rows), rows.size)
    return rows


@compiled(nanoseconds=2, steps=lambda values, outward: values.size * len(outward))
def _by_kernel(values: Array, outward: Array) -> Array:
    from primitives.kernels.gaussian import blur

    outward = np.pad(outward, (0, (1 - len(outward)) % 4))
    rows, columns = (np.pad(np.arange(side), len(outward) - 1, "symmetric") for side in values.shape)
    result = np.empty(values.shape, np.float32)
    values = np.require(values, requirements=["C", "W"])
    in_bands(
        lambda band: blur(values, outward, rows[band.start :], columns, result[band]),
        len(values),
        values.size,
    )
    return result


@operator("how steep the image is at each pixel", built_from=("gaussian",), criteria=(Criterion.CONTRAST,))
def slopes(x: Photograph, sigma: Annotated[float, Range(0, 500), LENGTH]) -> Slopes:
    """The modulus of the gradient after a blur of `sigma`; for colour, in the steepest channel.

    >>> slopes(np.array([[0, 0, 8, 8]], np.uint8), 0)
    array([[0., 4., 4., 0.]], dtype=float32)
    """
    steepest = np.zeros(extent(x), np.float32)
    for plane in np.moveaxis(x, -1, 0) if is_colour(x) else [x]:
        smooth = gaussian(plane, sigma)
        squares = sum(
            np.gradient(smooth, axis=axis) ** 2 for axis, side in enumerate(plane.shape) if side > 1
        )
        np.maximum(steepest, np.sqrt(squares), out=steepest)
    return steepest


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
    element, side = fitted(element, x), len(element)
    widest = 255 if x.dtype == np.uint8 else 5 if x.dtype in (np.uint16, np.float32) else 0
    by_opencv = element.shape == (side, side) and 3 <= side <= widest and element.all()
    points = int(np.count_nonzero(element))
    if not by_opencv and (points < 2 or x.size * points < _MUCH_WORK):
        return None
    import cv2

    # OpenCV repeats the outermost pixel, which is the same as mirroring only one pixel deep.
    if by_opencv and side == 3:
        return cv2.medianBlur(np.ascontiguousarray(x), 3)
    reaches = [length // 2 for length in element.shape]
    mirrored = np.ascontiguousarray(np.pad(x, [(reach, reach) for reach in reaches], "symmetric"))
    if by_opencv:
        middle = cv2.medianBlur(mirrored, side)
    else:
        middle = weighted_rank(mirrored, element.astype(float), points // 2)
    return middle[tuple(map(slice, reaches, np.add(reaches, x.shape)))].copy()
