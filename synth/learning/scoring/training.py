"""The scenes on which candidates are run, and to which the levels of their thresholds are fitted."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor, wait
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from dsl import core, syntax
from dsl.parser import parse_expression
from dsl.source import ScriptError
from primitives.catalogue.kinds import Array
from synth.learning.candidates.candidate import Candidate
from synth.learning.evidence.augmentation import combined
from synth.learning.evidence.marks import Evidence, Pixels
from synth.learning.evidence.samples import Sampled
from synth.learning.evidence.scenes import Scene
from synth.learning.scoring.thresholds import BestLevel
from synth.search.steps import Binding, Step, literal, make_step

T = TypeVar("T")
R = TypeVar("R")
_DARK_THRESHOLD = parse_expression("x < t")


class TrainingSet:
    """A candidate's numbers are in the pixels of the user's images, which here are `zoom` times smaller."""

    def __init__(
        self,
        scenes: Sequence[Scene],
        workers: Executor,
        zoom: int = 1,
        alike: Sequence[Scene] = (),
        copies: Sequence[Scene] = (),
    ) -> None:
        """Altered copies judge a program with the scenes given, but have no say in its levels.

        Those that are `alike` stand for images that are known to come, and count as much as the examples.
        """
        self.given, self.trusted = list(scenes), len(scenes) + len(alike)
        self.scenes = [*scenes, *alike, *copies]
        self.workers = workers
        self.zoom = zoom
        self.budget = scenes[0].budget
        self._steps: dict[Candidate, Step] = {}
        self._cuts: dict[tuple[Candidate, str], BestLevel] = {}

    def scale(self, power: int) -> int:
        """How many times a length (1), or an area or a volume (2), is smaller here."""
        return self.zoom ** (len(self.given[0].shape) if power == 2 else power)

    def step(self, candidate: Candidate) -> Step:
        if candidate not in self._steps:
            self._steps[candidate] = self._written(candidate)
        return self._steps[candidate]

    def _written(self, candidate: Candidate) -> Step:
        move = candidate.move
        if not candidate.operands:
            return Step(move.name, core.given(str(move.name), candidate.kind))
        if move.normalisation and candidate.operands[0].move.normalisation:
            raise ScriptError("it is on a scale of its own already")
        bindings: dict[str, Binding] = dict(
            zip(move.operands, map(self.step, candidate.operands), strict=False)
        )
        if move.aim:
            cut = self.cut(candidate.operands[0], move.aim)
            if not candidate.operands[0].move.carries_over(cut.presence, cut.level(1), cut.sign):
                raise ScriptError("its level would not carry over to other images")
            bindings["t"] = literal(cut.level(float(candidate.settings[0])), measured=True)
            return make_step(
                move.name, move.expression if cut.sign > 0 else _DARK_THRESHOLD, bindings, move.comment
            )
        for parameter, setting in zip(move.parameters, candidate.settings, strict=True):
            if isinstance(setting, str):
                bindings[parameter.name] = syntax.Name(setting)
            elif self.zoom > 1 and parameter.power:
                shrunk = replace(parameter, low=min(parameter.low, 1 if parameter.grain else 0))
                bindings[parameter.name] = literal(
                    shrunk.snapped(setting / self.scale(parameter.power)), measured=True
                )
            else:
                bindings[parameter.name] = literal(setting, measured=True)
        return make_step(move.name, move.expression, bindings, move.comment)

    def cut(self, grey: Candidate, aim: str) -> BestLevel:
        if (cut := self._cuts.get((grey, aim))) is None:
            if len(self._cuts) > 500:
                self._cuts.clear()
            node = self.step(grey).node
            readings = [scene.samples[aim].read(scene.evaluate(node)) for scene in self.given]
            cut = self._cuts[grey, aim] = BestLevel(readings)
        return cut

    def values(self, candidate: Candidate) -> list[Any]:
        node = self.step(candidate).node
        return [scene.evaluate(node) for scene in self.scenes]

    def prepare(self, candidate: Candidate) -> None:
        """Compute a lone candidate with a scene on each core, so that its values are in the cache."""
        for part in (*(part.operands[0] for part in candidate.parts if part.move.aim), candidate):
            for step in self.each(self.step, [part]):
                list(self.each(partial(_value, step.node), self.scenes))

    def objects_node(self, candidate: Candidate) -> core.Node | None:
        """The mask or labels that a program gives, or that its number or table is about."""
        return core.objects_of(self.step(candidate).node)

    def objects(self, candidate: Candidate) -> list[Any]:
        if (node := self.objects_node(candidate)) is None:
            raise ScriptError("it gives no objects")
        return [scene.evaluate(node) for scene in self.scenes]

    def fits(self, evidence: Sequence[Evidence], results: Sequence[Array]) -> tuple[float, list[float]]:
        """In all and on each scene. In the first, the judge has a say as far as the marks leave it one."""
        each = [marks.fit(found) for marks, found in zip(evidence, results, strict=True)]
        doubts = [
            marks.openness * (1 - scene.opinion(found, by_object=not isinstance(marks, Pixels)))
            for scene, marks, found in zip(self.given, evidence, results, strict=False)
            if marks.openness
        ]
        return combined(evidence, each, self.trusted) * (1 - sum(doubts) / len(self.given)), each

    def readings(self, greys: Sequence[Any], aim: str) -> list[Sampled]:
        return [scene.samples[aim].read(grey) for scene, grey in zip(self.scenes, greys, strict=True)]

    def each(self, work: Callable[[T], R | None], items: Iterable[T]) -> Iterator[R]:
        """The results in order, from every core. What cannot be computed on these images is left out."""

        def attempt(item: T) -> R | None:
            self.budget.check()
            try:
                return work(item)
            except ScriptError:
                return None

        futures = [self.workers.submit(attempt, item) for item in items]
        try:
            for future in futures:
                if (result := future.result()) is not None:
                    yield result
        finally:
            wait([future for future in futures if not future.cancel()])


def _value(node: core.Node, scene: Scene) -> Any:
    return scene.evaluate(node)
