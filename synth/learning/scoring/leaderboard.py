"""The programs that have run on the whole examples: the best of each length, with its results."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from math import inf
from statistics import fmean
from typing import Any

from dsl import core, syntax
from primitives.catalogue.kinds import Kind
from synth.learning import hyperparameters as hyper
from synth.learning.evidence.framing import Framing
from synth.learning.scoring.beams import charged
from synth.learning.scoring.training import TrainingSet
from synth.search import moves
from synth.search.candidate import Candidate
from synth.search.floors import LEAST_FILLING, floored
from synth.search.marks import Pixels
from synth.search.replies.assembly import assemble
from synth.search.replies.size_limits import size_limits
from synth.search.scene import Scene

DOUBT_WEIGHT = 0.7  # the share of its fit that a program loses if the unmarked images doubt it wholly


@dataclass(frozen=True, eq=False)
class Finalist:
    candidate: Candidate
    written: Candidate  # with its levels, its field of view and its floor
    script: syntax.Script
    fit: float
    scores: tuple[float, ...]  # one for each example, as are the values
    values: list[Any]
    limits: tuple[str, ...] = ()  # a sentence for each limit of size

    @property
    def score(self) -> float:
        return fmean(self.scores)

    @property
    def objects(self) -> core.Node:
        node = core.objects_of(self.written.node)
        assert node is not None
        return node

    @property
    def statements(self) -> int:
        """Assignments and the output."""
        return sum(not isinstance(statement, syntax.Input) for statement in self.script.statements)


class Leaderboard:
    def __init__(
        self,
        training: TrainingSet,
        output: Kind,
        on_change: Callable[[], None],
        framing: Framing | None = None,
    ):
        self.training, self.output, self.framing = training, output, framing
        self.on_change = on_change
        self.cost = 0.0  # the share of the budget that one program takes to run
        self._by_length: dict[int, Finalist] = {}
        self._seen: set[Candidate] = set()
        self._doubts: Mapping[Finalist, float] = {}

    @property
    def ranked(self) -> list[Finalist]:
        return sorted(self._by_length.values(), key=self._loss)

    @property
    def perfect(self) -> bool:
        return any(finalist.fit >= hyper.PERFECT for finalist in self.ranked[:1])

    def submit(self, candidates: Iterable[Candidate]) -> None:
        budget = self.training.budget
        for candidate in candidates:
            if candidate in self._seen:
                continue
            before = budget.used
            self.training.prepare(candidate)
            for finalist in self.training.budget.each(self._run, [candidate]):
                held = self._by_length.get(finalist.statements)
                if held is None or self._loss(finalist) < self._loss(held):
                    self._by_length[finalist.statements] = finalist
                    self.on_change()
            self._seen.add(candidate)
            self.cost = max(0.7 * self.cost, budget.used - before)

    def doubt(self, doubts: Mapping[Finalist, float]) -> None:
        """From now on these programs lose some of their fit, and the others are out of the running."""
        self._doubts = doubts
        self.on_change()

    def _loss(self, finalist: Finalist) -> float:
        doubt = self._doubts.get(finalist, 1) if self._doubts else 0
        return charged(finalist.candidate, finalist.fit * (1 - DOUBT_WEIGHT * doubt), self.training.luck)

    def _run(self, candidate: Candidate) -> Finalist:
        whole = candidate
        if self.output is Kind.NUMBER and candidate.kind in (Kind.MASK, Kind.LABELS):
            whole = moves.COUNT(candidate)
        elif self.output is Kind.LABELS and candidate.kind is Kind.MASK:
            whole = moves.LABEL(candidate)
        elif self.output is Kind.MASK and candidate.kind is Kind.LABELS:
            whole = moves.TO_MASK(candidate)
        given, objects = self.training.given, self.training.objects(whole)
        fit = self.training.fits([scene.marks for scene in self.training.scenes], objects)
        step = self.training.fitted(whole)
        if self.framing is not None:
            step, given = self.framing.around(step), [scene.origin for scene in given]
        step = _with_floor(step, given)
        found = core.objects_of(step.node) or step.node
        scores = tuple(scene.marks.score(scene(found)) for scene in given)
        values = [scene.results(step.node)[0] for scene in given]
        limits = tuple(size_limits([found], given))
        return Finalist(candidate, step, script_of(step, given[0]), fit, scores, values, limits)


def _with_floor(step: Candidate, scenes: list[Scene]) -> Candidate:
    marks = [scene.marks for scene in scenes]
    filling = LEAST_FILLING if all(isinstance(each, Pixels) for each in marks) else inf
    marked = [
        place for place, each in enumerate(marks) if each.pixels.totals[0] or getattr(each, "number", 0)
    ]
    return floored(step, scenes, filling, marked).get(step, step)


def script_of(step: Candidate, scene: Scene) -> syntax.Script:
    """It declares only the channels that it reads."""
    read = {part.name: part for part in step.parts if part.is_input}
    return assemble(step, [read[name] for name in scene.given if name in read])
