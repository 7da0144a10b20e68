"""Painting over what is not specimen."""

import numpy as np

from primitives.catalogue.declaration import Criterion, operator
from primitives.catalogue.kinds import Array, Colour, Field, Mask, Photograph, Picture
from primitives.inputs.conversion import extent
from primitives.pixels.algebra import floating


def halved_sums(values: Array) -> Array:
    """The sums over blocks of two pixels a side. The first axis holds channels."""
    values = np.pad(values, [(0, 0)] + [(0, side % 2) for side in values.shape[1:]])
    for axis in range(1, values.ndim):
        lines = values.swapaxes(0, axis)
        values = (lines[::2] + lines[1::2]).swapaxes(0, axis)
    return values


def doubled_smoothly(values: Array, shape: tuple[int, ...]) -> Array:
    """Linear interpolation from the blocks of `halved_sums` back to the pixels."""
    for axis in range(values.ndim - 1, 0, -1):
        pixels = np.arange(shape[axis])
        beside = np.clip(pixels // 2 + pixels % 2 * 2 - 1, 0, values.shape[axis] - 1)
        values = 0.75 * values.take(pixels // 2, axis) + 0.25 * values.take(beside, axis)
    return values


def pushed_and_pulled(sums: Array, weights: Array) -> Array:
    """The weighted means, completed from ever larger blocks where a weight is under 1."""
    if weights.min() >= 1:
        return sums / weights
    coarse = doubled_smoothly(pushed_and_pulled(halved_sums(sums), halved_sums(weights)), sums.shape)
    return sums / np.maximum(weights, 1) + coarse * np.maximum(1 - weights, 0)


@operator("a field that is the whole image")
def whole_image(x: Picture | Colour, *, field: Field = None) -> Mask:
    """All the pixels of an image of the size of `x`, but for a missing region."""
    return np.ones(extent(x), bool) if field is None else field.copy()


@operator(
    "continues a field smoothly over the rest of the image",
    built_from=("gaussian",),
    criteria=(Criterion.POSITION,),
)
def filled_in(x: Photograph, field: Mask) -> Photograph:
    """The field as it is; elsewhere a mean of the field, the wider the farther from it.

    No edge remains at the field's outline. An empty field leaves the image as it is.

    >>> filled_in(np.array([[9, 9, 200, 9]], np.uint8), np.array([[1, 1, 0, 1]], bool))
    array([[9, 9, 9, 9]], dtype=uint8)
    """
    if field.all() or not field.any():
        return x.copy()
    planes = np.moveaxis(x, -1, 0) if x.ndim > field.ndim else x[None]
    values = floating(np.ascontiguousarray(planes))
    smooth = pushed_and_pulled(values * field, field[None].astype(values.dtype))
    filled = np.where(field, planes, (smooth if x.dtype.kind == "f" else np.rint(smooth)).astype(x.dtype))
    return np.ascontiguousarray(np.moveaxis(filled, 0, -1)) if x.ndim > field.ndim else filled[0]
