"""From single-precision levels to their ranks."""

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
