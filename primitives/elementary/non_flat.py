"""Elements with heights: floating-point arrays, which hold minus infinity where the element is absent.

The heights are in grey levels. A dilation or an erosion by such an element is in floating point, so
it never clips; on a mask, the element counts as flat.
"""

import numpy as np

from primitives.catalogue.declaration import TwoForms, operator
from primitives.catalogue.kinds import Array, Element, Height, Radius
from primitives.compiling.payoff import compiled
from primitives.cores import in_bands
from primitives.elementary.block_tree import block_tree
from primitives.elementary.elements import drawn_rows, fitted, offsets_up_to
from primitives.errors import InputError
from primitives.kernels.framing import row_strides

_FEW_POINTS = 5000  # in an element; to try them all is quicker than to bound them


def reach_shares(radius: float, axes: int) -> Array:
    """The square of each offset's distance from the origin, as a share of the square of the radius."""
    return np.asarray(sum(offset**2 for offset in offsets_up_to(radius, axes))) / max(radius, 1) ** 2


def dome_heights(radius: float, height: float, axes: int) -> Array:
    """The upper half of an ellipsoid over a disk or a ball, with its top at 0."""
    shares = reach_shares(radius, axes)
    return np.where(shares <= 1, height * (np.sqrt(np.abs(1 - shares)) - 1), -np.inf)


@operator("a disk with a rounded top")
def dome(radius: Radius, height: Height) -> Element:
    """Half an ellipsoid: 0 at the origin and `-height` at the rim."""
    return dome_heights(radius, height, 2)


def cone_heights(radius: float, height: float, axes: int) -> Array:
    """A cone over a disk or a ball, with its tip at 0."""
    shares = reach_shares(radius, axes)
    return np.where(shares <= 1, 0 - height * np.sqrt(shares), -np.inf)


@operator("a disk with a pointed top")
def cone(radius: Radius, height: Height) -> Element:
    """0 at the origin, falling evenly to `-height` at the rim.

    >>> cone(2, 6)[2]
    array([-6., -3.,  0., -3., -6.])
    """
    return cone_heights(radius, height, 2)


@operator("a square with a rounded top")
def paraboloid(radius: Radius, height: Height) -> Element:
    """0 at the origin and `-height` at `radius` from it. When large, it is much faster than a `dome`."""
    down, across = (height * (offset / max(radius, 1)) ** 2 for offset in offsets_up_to(radius, 2))
    return 0 - down - across


@operator("an element with heights, written out")
def drawn_heights(rows: str) -> Element:
    """Rows parted by spaces, of heights parted by commas; a dot is no part of the element.

    >>> drawn_heights("-1,0,.")
    array([[ -1.,   0., -inf]])
    """
    cells = drawn_rows([row.split(",") for row in rows.split()], rows, ".")
    try:
        heights = np.where(cells == ".", "0", cells).astype(float)
    except ValueError:
        heights = np.array(np.nan)
    if not np.isfinite(heights).all() or (cells == ".").all():
        raise InputError(f"heights are numbers or dots, as in '.,-1,. -1,0,-1 .,-1,.', not '{rows}'")
    return np.where(cells == ".", -np.inf, heights)


def raised(x: Array, element: Array) -> Array:
    """The greatest of `x[p + b] + element[b]`. A sum of one profile for each axis goes axis by axis."""
    shape = fitted(np.isfinite(element), x).shape
    heights = element.reshape(shape)
    centre = [slice(side // 2, side // 2 + 1) for side in shape]
    profiles = [heights[(*centre[:axis], slice(None), *centre[axis + 1 :])] for axis in range(x.ndim)]
    for part in profiles if np.array_equal(sum(profiles), heights) else [heights]:
        x = highest_sums(x, part.astype(x.dtype))
    return x


@TwoForms
def highest_sums(x: Array, heights: Array) -> Array:
    """The greatest of `x[p + b] + heights[b]`, offset by offset."""
    padded = np.pad(x, [(side // 2, side // 2) for side in heights.shape], constant_values=-np.inf)
    result = np.full_like(x, -np.inf)
    for at in np.argwhere(np.isfinite(heights)):
        np.maximum(result, padded[tuple(map(slice, at, at + x.shape))] + heights[tuple(at)], out=result)
    return result


@highest_sums.fast
@compiled(nanoseconds=0.8, steps=lambda x, heights: x.size * heights.size)
def _highest_sums(x: Array, heights: Array) -> Array:
    from primitives.kernels.non_flat import RUN, raise_all, raise_by_blocks

    padded = np.pad(x, [(side // 2, side // 2) for side in heights.shape], constant_values=-np.inf)
    strides, points = row_strides(padded.shape), np.argwhere(np.isfinite(heights))
    result = np.full((len(x), *padded.shape[1:]), -np.inf, x.dtype)
    if len(points) <= _FEW_POINTS:
        points = np.resize(points, (len(points) + -len(points) % 4, x.ndim))
        used, row = result.ravel()[: np.subtract(x.shape, 1) @ strides + 1], padded.ravel()
        offsets, rises = points @ strides, heights[tuple(points.T)]
        in_bands(lambda band: raise_all(used[band], row[band.start :], offsets, rises), len(used), x.size)
    else:
        maxima, places, bounds, roots = block_tree(padded, heights, RUN)
        lines = result.reshape(-1, padded.shape[-1])[:, : x.shape[-1]]
        wanted = np.argwhere(np.ones(x.shape[:-1])) @ strides[:-1] // padded.shape[-1]

        def work(band: slice) -> None:
            for line in wanted[band]:
                raise_by_blocks(lines[line], maxima[line * padded.shape[-1] :], places, bounds, roots)

        in_bands(work, len(wanted), 8 * x.size)
    return np.ascontiguousarray(result[tuple(map(slice, x.shape))])
