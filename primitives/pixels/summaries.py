"""One number for a whole image, or for all its objects."""

from typing import Annotated

import numpy as np

from primitives.catalogue.declaration import Criterion, operator
from primitives.catalogue.dimensions import AREA, Trait
from primitives.catalogue.kinds import (
    AnyImage,
    AnyNumber,
    Array,
    Distance,
    Level,
    Measures,
    PixelSize,
    Range,
    Region,
    Size,
    Version,
)
from primitives.errors import InputError
from primitives.kernels.framing import KERNEL_TYPES, as_bytes


@operator("the area of all the objects together", criteria=(Criterion.SIZE,))
def total_area(x: Region) -> Annotated[int, AREA, Trait.ON_VOXELS]:
    """The number of pixels that belong to an object."""
    return int(np.count_nonzero(x))


@operator("the share of the image that the objects cover", criteria=(Criterion.SIZE,))
def area_fraction(x: Region) -> Annotated[float, Trait.ON_VOXELS]:
    """The total area over the area of the image, from 0 to 1."""
    return int(np.count_nonzero(x)) / x.size


@operator("the mean grey level of a region", criteria=(Criterion.CONTRAST,))
def mean_level(
    image: AnyImage, region: Region, otherwise: float | None = None
) -> Annotated[Level, Trait.ON_VOXELS]:
    """The mean of the image over all the objects together. If there is none, it is `otherwise`, or NaN."""
    values = image[region.astype(bool, copy=False)]
    return float(values.mean(dtype=float)) if values.size else np.nan if otherwise is None else otherwise


@mean_level.fast
def _mean_level(image: Array, region: Array, otherwise: float | None = None) -> float | None:
    if image.ndim != 2 or image.dtype not in KERNEL_TYPES or not region.any():
        return None
    import cv2

    return float(cv2.mean(np.ascontiguousarray(image), as_bytes(region))[0])


def counted(values: Array, version: int) -> Array:
    """Which values a summary takes: those that are defined. A limit in a program of version 1 takes all."""
    return np.isfinite(values) | (version == 1)


@operator("the sum over the objects")
def total(values: Measures, *, version: Version = 2) -> Level:
    """The sum, as in `total(area(x))`; 0 if there is no object. Every summary passes over undefined values.

    >>> total(np.array([1, np.nan, 2, np.inf]))
    3.0
    """
    return float(values[counted(values, version)].sum())


@operator("the mean over the objects")
def mean(values: Measures, *, version: Version = 2) -> Level:
    """The mean; NaN if there is no object."""
    values = values[counted(values, version)]
    return float(values.mean()) if values.size else np.nan


@operator("the median over the objects")
def middle(values: Measures, *, version: Version = 2) -> Level:
    """The median; NaN if there is no object."""
    values = values[counted(values, version)]
    return float(np.median(values)) if values.size else np.nan


@operator("the least value among the objects")
def least(values: Measures, *, version: Version = 2) -> Level:
    """The minimum; NaN if there is no object."""
    values = values[counted(values, version)]
    return float(values.min()) if values.size else np.nan


@operator("the greatest value among the objects")
def greatest(values: Measures, *, version: Version = 2) -> Level:
    """The maximum; NaN if there is no object."""
    values = values[counted(values, version)]
    return float(values.max()) if values.size else np.nan


@operator("the value under which a percentage of the objects lie")
def percentile(
    values: Measures,
    percent: Annotated[float, Range(0, 100)],
    weights: Measures | None = None,
    *,
    version: Version = 2,
) -> Level:
    """Interpolated between the two nearest; NaN if there is no object. With `weights`, a percentage of those.

    >>> percentile(np.array([1.0, 2, 10]), 75), percentile(np.array([1.0, 2, 10]), 75, np.array([1.0, 1, 20]))
    (6.0, 10.0)
    """
    if weights is not None and weights.shape != values.shape:
        raise InputError("percentile: the values and the weights must be those of the same objects")
    taken = counted(values if weights is None else values + weights, version)
    if not taken.any():
        return np.nan
    if weights is None:
        return float(np.percentile(values[taken], percent))
    values, weights = values[taken], weights[taken]
    order = np.argsort(values, kind="stable")
    middles = np.cumsum(weights[order]) - weights[order] / 2
    return float(np.interp(percent / 100 * weights.sum(), middles, values[order]))


@operator(
    "how far two images rise and fall together", built_from=("mean_level",), criteria=(Criterion.CONTRAST,)
)
def correlation(
    image: AnyImage, other: AnyImage, region: Region | None = None
) -> Annotated[float, Trait.ON_VOXELS]:
    """Pearson's coefficient over the pixels of the region, or of all, from -1 to 1; NaN if either is flat."""
    inside = np.ones(image.shape, bool) if region is None else region != 0
    one, two = (x[inside] - x[inside].sum(dtype=float) / max(inside.sum(), 1) for x in (image, other))
    spread = np.sqrt((one**2).sum() * (two**2).sum())
    return float((one * two).sum() / spread) if spread else np.nan


@operator("how far two images are bright in the same places", criteria=(Criterion.CONTRAST,))
def overlap_coefficient(
    image: AnyImage, other: AnyImage, region: Region | None = None
) -> Annotated[float, Trait.ON_VOXELS]:
    """Manders' ΣAB / √(ΣA² ΣB²) over the pixels of the region, or of all; NaN if either is 0 throughout.

    >>> overlap_coefficient(np.array([[3, 4]], np.uint8), np.array([[5, 0]], np.uint8))
    0.6
    """
    inside = np.ones(image.shape, bool) if region is None else region != 0
    one, two = image[inside].astype(float), other[inside].astype(float)
    spread = np.sqrt((one**2).sum() * (two**2).sum())
    return float((one * two).sum() / spread) if spread else np.nan


def quotient(top: float, bottom: float) -> float:
    """A share of nothing is undefined."""
    return top / bottom if bottom else np.nan


@operator("the decimal logarithm of a number")
def logarithm(value: AnyNumber) -> float:
    """NaN unless the number is above 0."""
    return float(np.log10(value)) if value > 0 else np.nan


@operator("how many of the image's pixels span one of a stated size")
def pixels_across(micrometres: Size, *, spacing: PixelSize = None) -> Distance:
    """A length. It is 1 on an image without a calibration, whose pixels are taken to be of that size.

    >>> pixels_across(0.5), pixels_across(0.5, spacing=(0.25, 0.25))
    (1.0, 2.0)
    """
    return 1.0 if spacing is None else micrometres / min(spacing)


@operator("a yes as 1 and a no as 0")
def one_if(truth: bool) -> int:
    """So that it can stand in a table, or be summed over a collection."""
    return int(truth)
