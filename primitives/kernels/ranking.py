"""Putting grey levels in order."""

import numpy as np

from primitives.kernels import kernel
from primitives.kinds import Array


@kernel
def _ordered(bits: int) -> int:
    """A float's bits as an integer that sorts as the float does. It is its own inverse."""
    return bits ^ 0x7FFFFFFF if bits < 0 else bits


@kernel
def write_keys(bits: Array, keys: Array) -> None:
    """Put each level in the upper half of a number, and its position in the lower."""
    for pixel in range(len(bits)):
        keys[pixel] = _ordered(bits[pixel]) << 32 | pixel


@kernel
def read_keys(keys: Array, ranks: Array, levels: Array) -> int:
    """From the sorted keys, write the rank of each pixel and the bits of each level; count the levels."""
    rank, last = 0, keys[0] >> 32
    for key in keys:
        rank += key >> 32 != last
        last = key >> 32
        ranks[key & 0xFFFFFFFF] = rank
        levels[rank] = _ordered(last)
    return rank + 1


@kernel
def counting_sort(levels: Array, order: Array) -> Array:
    """Write the pixels of a 16-bit image in the order of their levels."""
    places = np.zeros(2**16 + 1, np.uint32)
    for level in levels:
        places[level + 1] += 1
    for level in range(2**16):
        places[level + 1] += places[level]
    for pixel, level in enumerate(levels):
        order[places[level]] = pixel
        places[level] += 1
    return order
