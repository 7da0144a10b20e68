"""The budget of a search, and the cache through which it interrupts a running program."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from typing import Any

from dsl.interpreter import Cache
from primitives.compiling.stopwatch import seconds_compiling
from synth.learning import hyperparameters as hyper

_CORNERS = count()


class BudgetSpent(Exception):
    """The present stage of the search has had its share of the budget."""


class Budget:
    """A budget of memory, and of seconds or, for a search that must repeat exactly, of candidates scored."""

    def __init__(
        self, seconds: float, stop: Callable[[], bool] = bool, evaluations: int | None = None
    ) -> None:
        self.seconds = seconds if evaluations is None else evaluations / hyper.USUAL_RATE
        self.evaluations = evaluations
        self.scored = 0
        self.interrupted = False
        self.cache, self.lock = Cache(hyper.CACHE_BYTES), threading.Lock()  # for all the scenes
        self._stop = stop
        self._limit: float | None = None
        self._start, self._compiled = time.monotonic(), seconds_compiling()

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._start

    @property
    def used(self) -> float:
        """The share spent. Compiling kernels takes at most half, or a first run might find nothing."""
        if self.evaluations is not None:
            return self.scored / self.evaluations
        excused = max(0.0, seconds_compiling() - self._compiled - self.seconds / 2)
        return (self.elapsed - excused) / self.seconds

    def portion(self, share: float) -> "Budget":
        """That share of what is left, as a budget of its own."""
        left = share * max(1 - self.used, 0.01)
        evaluations = self.evaluations and max(int(left * self.evaluations), 1)
        return Budget(left * self.seconds, lambda: self.interrupted or self._stop(), evaluations)

    def check(self) -> None:
        self.interrupted = self.interrupted or bool(self._stop())
        if self._limit is not None and (self.interrupted or self.used >= self._limit):
            raise BudgetSpent

    def interrupt(self) -> None:
        """Stop the workers too, whatever stage they are in."""
        self.interrupted, self._limit = True, 0

    @contextmanager
    def until(self, share: float | None) -> Iterator[None]:
        """Cut the block short once that share of the budget is spent. With None, nothing interrupts it."""
        outer, self._limit = self._limit, share
        try:
            yield
        except BudgetSpent:
            pass
        finally:
            self._limit = outer


class SharedCache(Cache):
    """A scene's corner of the cache, safe for threads. Every operator ends here, so it watches the budget."""

    def __init__(self, budget: Budget) -> None:
        super().__init__(0)
        self._budget = budget
        self._corner = next(_CORNERS).to_bytes(8)

    def get(self, key: bytes) -> Any | None:
        with self._budget.lock:
            return self._budget.cache.get(self._corner + key)

    def put(self, key: bytes, value: Any) -> None:
        with self._budget.lock:
            self._budget.cache.put(self._corner + key, value)
        self._budget.check()
