"""The layout on which kernels work: an image of any number of axes, framed and laid out in one row.

The frame spares every loop a test for the border, and a neighbour is then a fixed offset.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import DTypeLike
from scipy import ndimage as ndi

from primitives.catalogue.kinds import Array
from primitives.cores import BLOCK

KERNEL_TYPES = (np.uint8, np.uint16, np.float32, np.float64)


class Frame:
    def __init__(self, shape: tuple[int, ...]) -> None:
        self.shape = tuple(side + 2 for side in shape)
        self.size = math.prod(self.shape)
        self._inside = (slice(1, -1),) * len(shape)

    @property
    def too_large(self) -> bool:
        """Kernels count pixels in 32 bits."""
        return self.size >= 2**31

    def around(self, x: Array, value: float, dtype: DTypeLike | None = None) -> Array:
        """A copy of the image in a frame of one value."""
        framed = np.empty(self.shape, dtype or x.dtype)
        framed[self._inside] = x
        for axis in range(x.ndim):
            framed.swapaxes(0, axis)[[0, -1]] = value
        return framed.ravel()

    def inside(self, row: Array) -> Array:
        """A view of the image without its frame."""
        return row.reshape(self.shape)[self._inside]

    def packed(self, row: Array) -> Array:
        """The image without its frame, moved in place to the start of the row. Fresh memory is slow."""
        inside = self.inside(row)
        image, band = row[: inside.size].reshape(inside.shape), BLOCK // inside[0].size + 1
        for start in range(0, len(image), band):
            image[start : start + band] = inside[start : start + band]
        return image

    def offsets(self, connectivity: int) -> Array:
        """The offsets to the neighbours, in rising order."""
        return neighbour_steps(len(self.shape), connectivity) @ row_strides(self.shape)


@lru_cache
def neighbour_steps(axes: int, connectivity: int) -> Array:
    """The steps to the neighbours that differ along at most `connectivity` axes."""
    steps = np.argwhere(ndi.generate_binary_structure(axes, connectivity)) - 1
    return steps[steps.any(axis=1)]


def row_strides(shape: tuple[int, ...]) -> Array:
    """How far a step along each axis goes in an array that is laid out in one row."""
    return np.cumprod([1, *shape[:0:-1]])[::-1]


def ranked(x: Array) -> tuple[Array, Array]:
    """Small whole numbers in the order of the grey levels, and the level that each stands for."""
    if x.dtype in (np.uint8, np.uint16):
        return x, np.arange(int(x.max()) + 1, dtype=x.dtype)
    keys = _sorted_keys(x)
    if keys is None:
        levels, inverse = np.unique(x, return_inverse=True)
        return inverse.reshape(x.shape).astype(np.int32), levels
    from primitives.kernels.ranking import read_keys

    ranks, bits = np.empty(x.size, np.int32), np.empty(x.size, np.int32)
    count = read_keys(keys, ranks, bits)
    return ranks.reshape(x.shape), bits[:count].view(np.float32).astype(x.dtype, copy=False)


def darkest_first(row: Array) -> Array:
    """The pixels in the order of their levels, each in the lower half of a 64-bit number."""
    if row.dtype in (np.uint8, np.uint16):
        from primitives.kernels.ranking import counting_sort

        return counting_sort(row.astype(np.uint16, copy=False), np.empty(len(row), np.int64))
    keys = _sorted_keys(row)
    return np.argsort(row) if keys is None else keys


def _sorted_keys(x: Array) -> Array | None:
    """Each level with its position, if it fits in 32 bits. That is much faster than an argsort."""
    with np.errstate(over="ignore"):
        single = np.ascontiguousarray(x.astype(np.float32, copy=False) + 0)  # -0.0 becomes 0.0
    if x.dtype != np.float32 and not np.array_equal(single, x):
        return None
    from primitives.kernels.ranking import radix_sort, write_keys

    keys = np.empty(x.size, np.int64)
    write_keys(single.ravel().view(np.int32), keys)
    return radix_sort(keys, np.empty_like(keys))


def as_bytes(mask: Array) -> Array:
    """A mask as OpenCV takes it, without a copy where possible."""
    return np.ascontiguousarray(mask, bool).view(np.uint8)
