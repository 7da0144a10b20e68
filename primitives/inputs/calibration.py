"""Physical sizes: from micrometres to pixels, and from unequal spacing to a grid of squares or cubes."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from primitives.catalogue.kinds import Array
from primitives.errors import InputError
from primitives.remedies import Message, Remedy

MICROMETRES = {"nm": 1e-3, "um": 1.0, "mm": 1e3, "cm": 1e4}
MOST_CUBES = 2**29
Spacing = tuple[float, ...] | None  # micrometres along each axis


def checked_spacing(spacing: float | Spacing, axes: int) -> Spacing:
    """A size for each axis, from one for all of them. Sizes within 1% of each other count as equal."""
    if spacing is None:
        return None
    sizes = np.ravel(spacing)
    if (
        sizes.dtype.kind not in "uif"
        or len(sizes) not in (1, axes)
        or not (np.isfinite(sizes) & (sizes > 0)).all()
    ):
        raise InputError(f"a spacing is one size in micrometres above 0, or {axes} of them, not {spacing!r}")
    least = float(sizes.min())
    return tuple(least if size < 1.01 * least else float(size) for size in np.broadcast_to(sizes, axes))


def in_pixels(micrometres: float, power: int, spacing: Spacing) -> float:
    """A length, an area or a volume in pixels: `power` is 1, 2 or 3."""
    if spacing is None:
        cause = "this size has a unit, and the image has no calibration"
        raise InputError(Message(cause, Remedy("pixel_size", "0.5um"), "state the size in pixels"))
    pixels = micrometres / min(spacing) ** power
    # Files round their calibration, and a radius of 2.9999999 would lose a pixel.
    return round(2 * pixels) / 2 if math.isclose(2 * pixels, round(2 * pixels), rel_tol=1e-6) else pixels


def voxel_sides(spacing: Spacing) -> Array | None:
    """The sides of the file's voxel, in steps of the finest spacing; None if they are equal."""
    return None if spacing is None or min(spacing) == max(spacing) else np.divide(spacing, min(spacing))


def in_cubes(value: Any, areas: int, spacing: Spacing) -> Any:
    """A number of the file's voxels, as one of squares or cubes of the finest spacing."""
    sides = voxel_sides(spacing)
    return value if sides is None else value * float(sides.prod()) ** areas


def unit_size(spacing: tuple[float, ...], lengths: int, areas: int, cubes: int) -> float:
    """In micrometres to a power, the product of so many finest steps, voxels, and cubes of such steps."""
    return min(spacing) ** (lengths + len(spacing) * cubes) * math.prod(spacing) ** areas


def resized(
    value: Any,
    stated: tuple[float, ...],
    spacing: Spacing,
    lengths: int = 0,
    areas: int = 0,
    cubes: int = 0,
    least: int = 0,
) -> Any:
    """A size in pixels of the `stated` size, in those of the image. A `least` of 3 marks a side."""
    if spacing is None:
        return value
    if len(stated) != len(spacing):  # one size for all axes, or a slice of a stack
        stated = stated[-2:] if len(stated) > len(spacing) else (min(stated),) * len(spacing)
    if np.allclose(stated, spacing, rtol=0.01, atol=0):
        return value
    factor = unit_size(stated, lengths, areas, cubes) / unit_size(spacing, lengths, areas, cubes)
    if np.ndim(value):
        return value * factor
    # An odd side stays odd, to keep its centre. Files round their calibration, hence the six figures.
    is_centred = least == 3 and value % 2 == 1
    size = 2 * whole_pixels(value // 2 * factor) + 1 if is_centred else float(f"{value * factor:.6g}")
    return max(size, min(value, least)) if least else size


def require_axes(shape: tuple[int, ...], axes: int) -> None:
    """Refuse a volume where the units are those of a flat image, and the reverse."""
    if len(shape) != axes:
        raise InputError(
            "objects are measured in um2 on a flat image, and in um3 in a volume; change the unit"
        )


def whole_pixels(size: float) -> float:
    """The nearest whole number."""
    return float(np.floor(size + 0.5))


def on_even_grid(x: Array, spacing: Spacing) -> Array:
    """The image on squares or cubes of its finest spacing. Pixels are repeated, so no level is invented."""
    if spacing is None or min(spacing) == max(spacing):
        return x
    sides = [side * step / min(spacing) for side, step in zip(x.shape, spacing, strict=False)]
    if math.prod(sides) > MOST_CUBES:
        raise InputError(
            f"with its unequal spacing evened out the image passes the limit of {MOST_CUBES:,} pixels; "
            "crop it, or give one pixel size for all axes"
        )
    return resampled(x, tuple(round(side) for side in sides))


def resampled(x: Array, shape: tuple[int, ...]) -> Array:
    """The nearest pixel at each place of a grid that covers the same field."""
    for axis, side in enumerate(shape):
        if side != x.shape[axis]:
            x = x.take((2 * np.arange(side) + 1) * x.shape[axis] // (2 * side), axis)
    return x


def unit_name(power: int) -> str:
    """How a column's name spells micrometres to a power.

    >>> [unit_name(power) for power in (1, 2, -1)]
    ['um', 'um2', 'per_um']
    """
    unit = "um" if abs(power) == 1 else f"um{abs(power)}"
    return f"per_{unit}" if power < 0 else unit


def with_units(
    table: dict[str, Array], dimensions: Mapping[str, tuple[int, int, int]], spacing: Spacing
) -> dict[str, Array]:
    """The table, with a column in micrometres after each position, and each size that has `dimensions`."""
    if spacing is None:
        return table
    steps, columns = dict(zip(("slice", "row", "column")[-len(spacing) :], spacing, strict=True)), {}
    for name, values in table.items():
        columns[name] = values
        lengths, areas, cubes = dimensions.get(name, (0, 0, 0))
        if name in steps:
            columns[f"{name}_um"] = values * steps[name]
        elif power := lengths + len(spacing) * (areas + cubes):
            columns[f"{name}_{unit_name(power)}"] = values * unit_size(spacing, lengths, areas, cubes)
    return columns
