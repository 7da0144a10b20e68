"""The scenes on which candidates are run, and to which the levels of their thresholds are fitted."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from dsl import core
from dsl.scaling import Numeral, Size, with_numbers
from dsl.source import ScriptError
from primitives.catalogue.kinds import Array, Kind
from primitives.geodesy.labelling import count
from primitives.objects.attributes import area
from synth.judging.agreement import Form
from synth.judging.judge import standard_judge
from synth.judging.scorer import Wanted
from synth.learning.evidence.augmentation import combined
from synth.learning.evidence.samples import Sample
from synth.learning.evidence.scenes import LEAST_HALF_WIDTH
from synth.learning.scoring.normalisations import carries_over
from synth.learning.scoring.thresholds import BestLevel
from synth.probes.strokes import usual_width
from synth.search import moves
from synth.search.candidate import Candidate, Move, Parameter, scope_of
from synth.search.marks import Marks, Pixels
from synth.search.scene import Scene
from synth.search.statements import checked

LUCK = 0.6
_ABOVE = moves.move(Kind.MASK, "found", "x > t", Parameter("t"))
_BELOW = moves.move(Kind.MASK, "found", "x < t", Parameter("t"))


class TrainingSet:
    """A candidate's numbers are in the pixels of the user's images, which here are `zoom` times smaller."""

    def __init__(
        self, scenes: Sequence[Scene], seed: int, alike: Sequence[Scene] = (), copies: Sequence[Scene] = ()
    ) -> None:
        """Altered copies judge a program with the scenes given, but have no say in its levels.

        Those that are `alike` stand for images that are known to come, and count as much as the examples.
        """
        self.given, self.trusted = list(scenes), len(scenes) + len(alike)
        self.scenes = [*scenes, *alike, *copies]
        self.seed = seed
        self.zoom, self.budget, self.axes = scenes[0].zoom, scenes[0].budget, len(scenes[0].shape)
        self._fitted: dict[Candidate, Candidate] = {}
        self._moves: dict[Hashable, Move] = {}
        self._cuts: dict[Candidate, BestLevel] = {}

    @cached_property
    def samples(self) -> list[Sample]:
        """For each scene, the pixels on which grey images are scored."""
        return [Sample(scene.marks.pixels, np.random.default_rng(self.seed)) for scene in self.scenes]

    @cached_property
    def luck(self) -> float:
        """Of n objects and one more, the last is the most extreme once in n + 1. Limits leave some margin."""
        if self.given[0].image.dtype.kind in "bi":
            return 0  # in a mask, the marks often follow an exact rule
        return LUCK / (1 + sum(_marked_objects(scene.marks) for scene in self.given))

    def fitted(self, candidate: Candidate) -> Candidate:
        """As it runs here: with the levels that the marks give, and with its sizes in these pixels."""
        if candidate not in self._fitted:
            self._fitted[candidate] = self._written(candidate)
        return self._fitted[candidate]

    def _written(self, candidate: Candidate) -> Candidate:
        move, operands = candidate.move, list(map(self.fitted, candidate.operands))
        if move in moves.NORMALISATIONS and candidate.operands[0].move in moves.NORMALISATIONS:
            raise ScriptError("it is on a scale of its own already")
        if move.is_fitted:
            cut = self.cut(grey := candidate.operands[0])
            if not carries_over(grey.move, cut.presence, cut.level(1), cut.sign):
                raise ScriptError("its level would not carry over to other images")
            return (_ABOVE if cut.sign > 0 else _BELOW)(*operands, cut.level(float(candidate.settings[0])))
        made = move(*operands, *candidate.settings)
        return made if self.zoom == 1 or made.is_input else self._shrunk(made)(*operands)

    def _shrunk(self, statement: Candidate) -> Move:
        def scaled(number: Numeral, size: Size) -> Numeral:
            if isinstance(number.value, float):  # unlike an element, a blur may be finer than a pixel
                size = replace(size, least=0)
            return replace(number, value=size.scaled(number.value, 1 / self.zoom))

        key = statement.move, statement.settings, *(x.node.dimension for x in statement.operands)
        if key not in self._moves:
            shrunk = with_numbers(statement.expression, scope_of(statement.bindings), self.axes, scaled)
            self._moves[key] = replace(statement.move, expression=shrunk, parameters=())
        return self._moves[key]

    def cut(self, grey: Candidate) -> BestLevel:
        if (cut := self._cuts.get(grey)) is None:
            if len(self._cuts) > 500:
                self._cuts.clear()
            node, pairs = self.fitted(grey).node, zip(self.given, self.samples, strict=False)
            cut = self._cuts[grey] = BestLevel([sample.read(scene(node)) for scene, sample in pairs])
        return cut

    def suits(self, candidate: Candidate) -> bool:
        """Whether the test of its move, if that has one, holds on any example."""
        if (test := candidate.move.when) is None:
            return True
        node = checked(test, {name: self.fitted(operand) for name, operand in candidate.bindings.items()})
        return any(scene(node) for scene in self.given)

    def values(self, candidate: Candidate) -> list[Any]:
        node = self.fitted(candidate).node
        return [scene(node) for scene in self.scenes]

    def prepare(self, candidate: Candidate) -> None:
        """Compute a lone candidate with a scene on each core, so that its values are in the cache."""
        for part in (*(part.operands[0] for part in candidate.parts if part.move.is_fitted), candidate):
            tasks = [(scene, part) for scene in self.scenes]
            list(self.budget.each(lambda task: task[0](self.fitted(task[1]).node), tasks))

    def objects_node(self, candidate: Candidate) -> core.Node:
        """The mask or labels that a program gives, or that its number or table is about."""
        if (node := core.objects_of(self.fitted(candidate).node)) is None:
            raise ScriptError("it gives no objects")
        return node

    def objects(self, candidate: Candidate) -> list[Any]:
        node = self.objects_node(candidate)
        return [scene(node) for scene in self.scenes]

    def fits(self, marks: Sequence[Marks], results: Sequence[Array]) -> float:
        """The judge has a say as far as the marks leave it one."""
        each = [own.fit(found) for own, found in zip(marks, results, strict=True)]
        doubts = [
            own.openness * (1 - opinion(scene, found, by_object=not isinstance(own, Pixels)))
            for scene, own, found in zip(self.given, marks, results, strict=False)
            if own.openness
        ]
        return combined(marks, each, self.trusted) * (1 - sum(doubts) / len(self.given))


def _marked_objects(marks: Marks) -> float:
    """Where pixels are scored, a piece counts by its area."""
    if not isinstance(marks, Pixels):
        return max(marks.say, count(marks.pixels.wanted), getattr(marks, "number", 0))
    areas = area(marks.wanted)
    return float(areas.sum() ** 2 / max(areas @ areas, 1))


def opinion(scene: Scene, found: Array, *, by_object: bool) -> float:
    """The score that the judge expects. It knows only photographs, and passes the rest."""
    if len(scene.given) > 1 or scene.image.dtype.kind in "bi":
        return 1
    form = Form.OBJECTS
    if not by_object:
        form = Form.LINES if 0 < usual_width(found) < LEAST_HALF_WIDTH else Form.REGION
    return scene.scorer.fit(found, form, standard_judge(), Wanted())
