"""How many cores this process may use, and sharing one image among them. This does not import numpy."""

import os
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context

LEAST_BAND = 2**18  # pixels; a thread would cost more than it saves on fewer
BLOCK = 2**16  # pixels that stay in the processor's cache
_sharing = threading.Lock()


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def threads() -> int:
    """For one image. The workers of a batch set the usual variable to 1, as Dask's do."""
    limit = os.environ.get("OMP_NUM_THREADS", "")
    return min(cores(), int(limit)) if limit.isdecimal() and int(limit) else cores()


def in_bands(work: Callable[[slice], object], length: int, pixels: int) -> None:
    """Call `work` on stretches that together make `range(length)`, each on a core of its own.

    While one caller has the cores, any other takes its whole stretch itself.
    """
    count = min(threads(), length, pixels // LEAST_BAND) if pixels >= 2 * LEAST_BAND else 1
    if count < 2 or not _sharing.acquire(blocking=False):
        work(slice(0, length))
        return
    first, *others = (slice(length * at // count, length * (at + 1) // count) for at in range(count))
    try:
        with ThreadPoolExecutor(len(others)) as pool:
            futures = [pool.submit(copy_context().run, work, band) for band in others]
            work(first)
            for future in futures:
                future.result()
    finally:
        _sharing.release()


def in_blocks(work: Callable[[slice], object], length: int, pixels: int) -> None:
    """The same, on stretches short enough for what `work` makes of them to stay in the processor's cache."""
    step = max(1, BLOCK * length // max(pixels, 1))

    def block_by_block(band: slice) -> None:
        for start in range(band.start, band.stop, step):
            work(slice(start, min(start + step, band.stop)))

    in_bands(block_by_block, length, pixels)
