"""The rule base's programs as candidates, whose measured numbers the evidence may turn."""

from collections.abc import Mapping, Sequence
from typing import Any

from dsl import syntax
from dsl.interpreter import Cache
from dsl.syntax import Expression, Name, map_parts
from primitives.catalogue.kinds import Kind
from synth.judging.prior import Prior
from synth.learning.budget import Budget, SharedCache
from synth.learning.candidates import moves
from synth.learning.candidates.candidate import Candidate, Move, Parameter, Setting
from synth.learning.evidence.scenes import Scene
from synth.learning.scoring.training import TrainingSet
from synth.rules.base import standard_rules
from synth.search.engine import Deadline
from synth.search.enlarging import with_numbers
from synth.search.finder import Finder
from synth.search.steps import Measured, Step
from synth.search.universe import Universe
from synth.terms import Term

PARTICLES = Term("particles")
_METHODS = ("otsu", "li", "triangle")


class BudgetShare(Deadline):
    """A share of the learner's budget, from now."""

    def __init__(self, budget: Budget, share: float) -> None:
        self._budget, self._limit = budget, budget.used + share

    @property
    def spent(self) -> bool:
        return self._budget.used > self._limit


class SceneFinder(Finder):
    """The rules compute through the learner's cache, so its budget can interrupt them."""

    def __init__(self, scenes: Sequence[Scene], kind: Kind, deadline: Deadline) -> None:
        evaluators, names = [scene.evaluate for scene in scenes], [scene.name for scene in scenes]
        universe, base = (
            Universe.of(evaluators, names, dict.fromkeys(scenes[0].inputs, kind)),
            standard_rules(),
        )
        super().__init__(base, universe, deadline, Prior(groups=base.traits), pick=None)
        self._scenes = scenes

    def _cache(self, size: int) -> Cache:
        return SharedCache(self._scenes[0].budget)


def particle_candidates(
    training: TrainingSet, image: Candidate, deadline: Deadline
) -> tuple[SceneFinder, list[Candidate]]:
    rules = SceneFinder(training.scenes, image.kind, deadline)
    return rules, [candidate_of(how.result) for how in rules.solve(PARTICLES)]


def candidate_of(step: Step, known: Mapping[bytes, Candidate] | None = None) -> Candidate:
    """`known` gives the candidates behind some of the steps, by the keys of their nodes."""
    made = dict(known or {})

    def converted(step: Step) -> Candidate:
        if step.expression is None:
            return made.get(step.node.key) or moves.source(step.node.kind, str(step.name))
        if step.node.key not in made:
            expression, settings = _with_parameters(step.expression)
            names = tuple(sorted(step.operands))
            weight = 1 if step.name else 0
            move = Move(step.name, expression, step.node.kind, tuple(settings), names, step.comment, weight)
            made[step.node.key] = move(
                *(converted(step.operands[name]) for name in names), *settings.values()
            )
        return made[step.node.key]

    return converted(step)


def _with_parameters(expression: Expression) -> tuple[Expression, dict[Parameter, Setting]]:
    """A number that the user stated is not `Measured`, so it gets no parameter."""
    settings: dict[Parameter, Setting] = {}

    def opened(setting: Setting, **traits: Any) -> Expression:
        settings[Parameter(name := f"parameter_{len(settings)}", **traits)] = setting
        return Name(name)

    def number(part: syntax.Number, power: int, *, odd: bool) -> Expression:
        if not isinstance(part, Measured):
            return part
        whole = isinstance(part.value, int) and part.value > 2
        return opened(part.value, power=int(power), grain=2 if odd else int(whole))

    def words(part: Expression) -> Expression:
        is_a_method = isinstance(part, Name) and part.name in _METHODS
        return opened(part.name, words=_METHODS) if is_a_method else map_parts(part, words)  # type: ignore[union-attr]

    return words(with_numbers(expression, number)), settings
