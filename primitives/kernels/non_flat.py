"""Dilation by an element with heights."""

import numpy as np

from primitives.catalogue.kinds import Array
from primitives.compiling.compiler import kernel

BLOCK = 1024  # pixels that stay in the processor's nearest cache
RUN = 32  # pixels that are bounded together


@kernel
def raise_all(result: Array, padded: Array, offsets: Array, heights: Array) -> None:
    """Raise `result[p]` to each `padded[p + offset] + height`. The offsets come in whole fours."""
    for start in range(0, len(result), BLOCK):
        block = result[start : start + BLOCK]
        for at in range(0, len(offsets), 4):
            a, b = padded[start + offsets[at] :], padded[start + offsets[at + 1] :]
            c, d = padded[start + offsets[at + 2] :], padded[start + offsets[at + 3] :]
            up_a, up_b, up_c, up_d = heights[at], heights[at + 1], heights[at + 2], heights[at + 3]
            for p in range(len(block)):
                # With the old value compared last, the compiler would write a slow conditional store.
                first = _greater(_greater(block[p], a[p] + up_a), b[p] + up_b)
                block[p] = _greater(first, _greater(c[p] + up_c, d[p] + up_d))


@kernel
def _greater(a: float, b: float) -> float:
    """One instruction, where `max` takes several to deal with NaN."""
    return a if a > b else b


@kernel
def raise_by_blocks(result: Array, maxima: Array, places: Array, bounds: Array, tops: int) -> None:
    """The same, by branch and bound on a tree of blocks of the element, whose first `tops` are the roots.

    A block's row of `places` holds where its maxima of the image start, and the range of its parts; its
    `bounds` are its least and greatest height. With the least it raises a run of pixels for sure. Its parts
    are looked at only if the greatest could raise one further.
    """
    front, run = np.empty(len(places), np.uint32), np.empty(min(RUN, len(result)), result.dtype)
    for start in range(0, len(result), RUN):
        run[:] = -np.inf
        front[:tops] = np.arange(tops)
        begin, end = 0, tops
        while begin < end:
            for block in front[begin:end]:
                at, least = np.uint64(start + places[block, 0]), bounds[block, 0]
                for p in range(np.uint64(len(run))):
                    run[p] = _greater(maxima[at + p] + least, run[p])
            generation, begin = front[begin:end], end
            for block in generation:
                if places[block, 1] < places[block, 2]:
                    at, greatest, hope = np.uint64(start + places[block, 0]), bounds[block, 1], np.int32(0)
                    for p in range(np.uint64(len(run))):
                        hope = np.int32(hope + (maxima[at + p] + greatest > run[p]))
                    for part in range(places[block, 1], places[block, 2] if hope else 0):
                        front[end] = part
                        end += 1
        for p in range(min(RUN, len(result) - start)):
            result[start + p] = run[p]
