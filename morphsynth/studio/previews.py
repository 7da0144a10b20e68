"""A program's picture on a reduced copy, quick enough to follow a slider."""

import math
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from dsl.checker import check_script
from dsl.interpreter import Evaluator
from dsl.scaling import rescaled_script
from morphsynth.report.trace import Trace, subject_of
from primitives.catalogue.kinds import Array, Kind
from primitives.errors import MorphsynthError
from synth.search.budget import Budget
from synth.search.scene import reduced_copy

QUICK = 0.06  # seconds that a program may take, for the page to follow within 200 ms
LEAST_SIDE = 96


class Previews:
    """It keeps the copies of one image, and the longest time that the program in view has taken on it."""

    def __init__(self) -> None:
        self._subject: object = None
        self._seconds = 0.0
        self._copies: dict[int, Evaluator] = {}

    @contextmanager
    def timing(self, trace: Trace, zoom: int = 1) -> Iterator[None]:
        self._turn_to(trace)
        start = time.perf_counter()
        yield
        if (seconds := time.perf_counter() - start) > QUICK:
            self._seconds = max(self._seconds, seconds * zoom**2)

    def picture(self, trace: Trace, shown: str) -> tuple[Kind, Array] | None:
        """That of one statement; None where the program is quick as it is, or cannot be reduced."""
        self._turn_to(trace)
        shape = trace.evaluator.shape
        zoom = min(
            math.ceil((self._seconds / QUICK) ** (1 / len(shape))), max(shape) // LEAST_SIDE, min(shape)
        )
        with suppress(MorphsynthError):
            block = check_script(rescaled_script(trace.program.script, 1 / max(zoom, 1), len(shape)))
            node = next(
                (step for step in (*block.parameters, *block.steps) if step.name == shown), block.result
            )
            if zoom > 1 and (subject := subject_of(node)):
                if zoom not in self._copies:
                    self._copies[zoom] = reduced_copy(trace.evaluator, Budget(math.inf, memory=2**26), zoom)
                with self.timing(trace, zoom):
                    return subject.kind, self._copies[zoom](subject)
        return None

    def _turn_to(self, trace: Trace) -> None:
        inputs = [each.key for each in trace.program.block.parameters]
        subject = trace.image, inputs, [re.sub(r"[\d.]", "", step.code) for step in trace.steps]
        if subject != self._subject:
            self._subject, self._seconds, self._copies = subject, 0, {}
