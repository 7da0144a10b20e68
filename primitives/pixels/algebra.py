"""Operators on single pixels: the algebra of sets, and arithmetic on grey levels.

Arithmetic is in floating point, so it never wraps around or clips, whatever the bit depth.
"""

from typing import Annotated

import numpy as np

from primitives.catalogue.declaration import Law, Role, operator
from primitives.catalogue.dimensions import Trait
from primitives.catalogue.kinds import Amount, Array, Grey, Image, Mask, Objects, Range, Region
from primitives.errors import InputError


@operator("swaps the objects and the background")
def complement(x: Region) -> Mask:
    """The pixels that belong to no object; written `~x`."""
    return np.logical_not(x)


@operator("what is in either")
def union(x: Region, other: Region) -> Mask:
    """The pixels of either; written `x | other`."""
    return np.logical_or(x, other)


@operator("what is in both", laws=(Law.ANTI_EXTENSIVE, Law.IDEMPOTENT), role=Role.TIDYING)
def intersection(x: Objects, other: Region) -> Objects:
    """The pixels of `x` that are in `other`, with their labels; written `x & other`."""
    return x * other.astype(bool, copy=False)


@operator(
    "what is in the first and not in the second", laws=(Law.ANTI_EXTENSIVE, Law.IDEMPOTENT), role=Role.TIDYING
)
def difference(x: Objects, other: Region) -> Objects:
    """The pixels of `x` that are not in `other`, with their labels; written `x - other`."""
    return x * np.logical_not(other)


@operator("forgets which object is which", role=Role.TIDYING)
def to_mask(x: Region) -> Mask:
    """The pixels that belong to any object."""
    return x.astype(bool)


@operator("the negative: bright becomes dark")
def invert(x: Image) -> Image:
    """The type's greatest value less `x` for whole numbers, and `-x` for floating point; written `~x`."""
    return -x if x.dtype.kind == "f" else ~x


@operator("the brighter of two images", laws=(Law.INCREASING, Law.EXTENSIVE, Law.IDEMPOTENT))
def maximum(x: Image, other: Image) -> Image:
    """The greater value at each pixel; written `x | other`."""
    return np.maximum(x, other)


@operator("the darker of two images", laws=(Law.INCREASING, Law.ANTI_EXTENSIVE, Law.IDEMPOTENT))
def minimum(x: Image, other: Image) -> Image:
    """The lesser value at each pixel; written `x & other`."""
    return np.minimum(x, other)


def floating(x: Array | float) -> Array:
    """The values in a floating-point type that holds them exactly."""
    values = np.asarray(x)
    return values.astype(np.promote_types(values.dtype, np.float32), copy=False)


def defined(x: Array) -> Array:
    """A level or an image with no NaN in it, which would give wrong answers or crash a reconstruction."""
    if np.result_type(x).kind == "f" and np.isnan(np.min(x)):
        raise InputError(
            "this step gives undefined grey levels, as infinity less infinity does, or the mean of an empty "
            "region; check the steps before it"
        )
    return x


def operands(x: Array | float, other: Array | float) -> tuple[Array, Array]:
    """Both in floating point. A plain number takes the precision of the image beside it."""
    first, second = floating(x), floating(other)
    if first.ndim == 0:
        return first.astype(second.dtype), second
    return first, second.astype(first.dtype) if second.ndim == 0 else second


@operator("adds grey levels")
def add(x: Amount, other: Amount) -> Grey:
    """Written `x + other`."""
    return np.add(*operands(x, other))


@operator("subtracts grey levels")
def subtract(x: Amount, other: Amount) -> Grey:
    """Written `x - other`. The result may be negative."""
    return np.subtract(*operands(x, other))


@operator("multiplies grey levels")
def multiply(x: Amount, other: Amount) -> Grey:
    """Written `x * other`. A mask counts as 1 and 0."""
    return np.multiply(*operands(x, other))


@operator("divides grey levels")
def divide(x: Amount, other: Amount) -> Grey:
    """Written `x / other`. The result is 0 where `other` is 0."""
    top, bottom = np.broadcast_arrays(*operands(x, other))
    return np.divide(top, bottom, out=np.zeros(top.shape, np.result_type(top, bottom)), where=bottom != 0)


@operator("changes the sign of grey levels")
def negated(x: Grey) -> Grey:
    """Written `-x`. A distance function so turned has a basin in each object, ready for a watershed."""
    return -floating(x)


@operator("turns ratios of grey levels into differences")
def log_scale(x: Grey) -> Annotated[Grey, Trait.LOGARITHMIC]:
    """The natural logarithm, from a hundredth of the greatest level up; 0 if no level is over 0.

    >>> log_scale(np.array([[0, 1, 10, 100]], np.uint8)).round(1)
    array([[0. , 0. , 2.3, 4.6]], dtype=float32)
    """
    return np.log(np.maximum(floating(x), float(x.max()) / 100 if x.max() > 0 else 1))


@operator("rounds grey levels to even steps", laws=(Law.INCREASING,))
def rounded(x: Grey, step: Annotated[float, Range(1e-6), Trait.IN_LEVELS] = 1) -> Grey:
    """The nearest multiple of `step`. The `plateaus` of the result are the level lines of a function.

    >>> rounded(np.array([[0.4, 1.2, 2.9, 3.1]]), 2)
    array([[0., 2., 2., 4.]])
    """
    return np.rint(floating(x) / step) * step
