"""The time that kernels cost while they are not yet compiled, which budgets leave out."""

import logging
import time
from contextvars import ContextVar

_log = logging.getLogger("primitives.compiling")  # the name that the manual gives
MAY_WAIT = ContextVar("may_wait", default=False)  # whether the caller has a stand-in for the kernel


class NotCompiled(Exception):
    """A kernel is not in the cache, and its caller can wait for it."""


class Stopwatch:
    """Numba compiles under one lock, so compilations nest but never overlap."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self._depth = 0
        self._started = 0.0
        self._told = False

    def tell(self) -> None:
        if not self._told:
            # A warning is the lowest level that reaches standard error where logging is not set up.
            _log.warning("compiling fast operators on their first use; later runs load them from a cache")
        self._told = True

    def start(self) -> None:
        self.tell()
        if self._depth == 0:
            self._started = time.perf_counter()
        self._depth += 1

    def stop(self) -> None:
        self._depth -= 1
        if self._depth == 0:
            self.seconds += time.perf_counter() - self._started


STOPWATCH = Stopwatch()


def seconds_compiling() -> float:
    """What this process has spent on compiling kernels, and about what their stand-ins lost meanwhile."""
    return STOPWATCH.seconds
