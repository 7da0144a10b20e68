"""What a search may spend: time or candidates, memory and cores."""

import math
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from copy import copy
from itertools import count
from typing import Any, TypeVar

from dsl.interpreter import Cache
from dsl.source import ScriptError
from primitives.compiling.stopwatch import seconds_compiling
from primitives.cores import cores
from synth.errors import Cancelled

T = TypeVar("T")
R = TypeVar("R")
MEMORY = 2**30  # a laptop can spare this, and candidates share most of their steps
MOST_WORKERS = 8  # beyond these, threads only wait for the interpreter's lock
USUAL_RATE = 200  # candidates a second, to size the stages of a budget that is given in candidates
SPARED_SECONDS = 30  # that compiling kernels cannot take from a search, or a first run might find less
_CORNERS = count()


class BudgetSpent(Exception):
    """The present stage of the search has had its share of the budget."""


class Budget:
    """Seconds or, for a search that must repeat exactly, a number of candidates scored.

    A search may ask whether it is `spent`, and finish in haste; or be cut short in a block under `until`.
    Use it in a `with` statement, which lets its memory and its threads go.
    """

    def __init__(
        self,
        seconds: float,
        stop: Callable[[], bool] = bool,
        evaluations: int | None = None,
        memory: int = MEMORY,
    ) -> None:
        self.seconds = seconds if evaluations is None else evaluations / USUAL_RATE
        self.evaluations = evaluations
        self.interrupted = False
        self.store = Cache(memory)
        self.lock = threading.Lock()
        self._workers = ThreadPoolExecutor(min(cores(), MOST_WORKERS))
        self._stop = stop
        self._total = [0]  # of the candidates scored, which its portions add to
        self._limit: float | None = None
        self._begin()

    def _begin(self) -> None:
        self._start, self._compiled, self._first = time.monotonic(), seconds_compiling(), self._total[0]

    def __enter__(self) -> "Budget":
        return self

    def __exit__(self, *_: object) -> None:
        self._workers.shutdown()
        self.store.clear()  # a search holds cycles, which may outlive it

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._start

    @property
    def scored(self) -> int:
        return self._total[0] - self._first

    @property
    def used(self) -> float:
        """The share that is gone."""
        if self.evaluations is not None:
            return self.scored / self.evaluations
        compiling = seconds_compiling() - self._compiled
        charged = min(compiling, max(self.seconds - SPARED_SECONDS, 0))
        return (self.elapsed - compiling + charged) / self.seconds

    @property
    def spent(self) -> bool:
        self.check()
        return self.interrupted or self.used >= 1

    def count(self, candidates: int) -> None:
        self._total[0] += candidates

    def portion(self, share: float) -> "Budget":
        """That share of it, from now, as a budget of its own on the same memory and cores."""
        part = copy(self)
        part.seconds = share * self.seconds
        part.evaluations = self.evaluations and max(int(share * self.evaluations), 1)
        part._stop, part._limit = lambda: self.interrupted or self._stop(), None
        part._begin()
        return part

    def check(self) -> None:
        self.interrupted = self.interrupted or bool(self._stop())
        if self._limit is not None and (self.interrupted or self.used >= self._limit):
            raise BudgetSpent

    def interrupt(self) -> None:
        """Stop the workers too, whatever stage they are in."""
        self.interrupted, self._limit = True, 0

    @contextmanager
    def until(self, share: float | None) -> Iterator[None]:
        """Cut the block short once that share of the budget is used. With None, nothing interrupts it."""
        outer, self._limit = self._limit, share
        try:
            with suppress(BudgetSpent):
                yield
        finally:
            self._limit = outer

    @contextmanager
    def unless_stopped(self) -> Iterator[None]:
        """For a search that has nothing to show until it ends."""
        with self.until(math.inf):
            yield
            self.check()
        if self.interrupted:
            raise Cancelled("the search was cancelled")

    def each(self, work: Callable[[T], R | None], items: Iterable[T]) -> Iterator[R]:
        """The results in order, from every core. What cannot be computed on these images is left out."""

        def attempt(item: T) -> R | None:
            self.check()
            try:
                return work(item)
            except ScriptError:
                return None

        futures = [self._workers.submit(attempt, item) for item in items]
        try:
            for future in futures:
                if (result := future.result()) is not None:
                    yield result
        finally:
            wait([future for future in futures if not future.cancel()])


class SharedCache(Cache):
    """A corner of the memory, safe for threads. As every operator ends here, it checks the time."""

    def __init__(self, budget: Budget) -> None:
        super().__init__(0)
        self._budget = budget
        self._corner = next(_CORNERS).to_bytes(8)

    def get(self, key: bytes) -> Any | None:
        with self._budget.lock:
            return self._budget.store.get(self._corner + key)

    def put(self, key: bytes, value: Any) -> None:
        with self._budget.lock:
            self._budget.store.put(self._corner + key, value)
        self._budget.check()
