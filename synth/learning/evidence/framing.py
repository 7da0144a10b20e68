"""The field of view, as `ask` finds it. The search sees the specimen alone, and programs are framed later."""

from collections.abc import Sequence
from dataclasses import dataclass

from dsl.parser import parse_expression
from primitives.catalogue.kinds import Array, Kind
from synth.judging.prior import Prior
from synth.learning import hyperparameters as hyper
from synth.learning.evidence.scenes import Scene
from synth.rules.base import standard_rules
from synth.search.engine import Deadline, RuleSearch
from synth.search.steps import Step, make_step
from synth.search.universe import Universe
from synth.terms import MAIN_INPUT, Picture, term

_PAINTED_OVER, _WITHIN = parse_expression("filled_in(x, field)"), parse_expression("x & field")


@dataclass(frozen=True)
class Framing:
    field: Step
    specimen: Step

    def seen(self, scene: Scene) -> Scene:
        return scene.like({MAIN_INPUT: scene.evaluate(self.specimen.node)}, scene.evidence)

    def around(self, step: Step) -> Step:
        """A program of the specimen, as one of the image."""
        image = next(part for part in step.beneath if part.expression is None)
        moved = step.rewritten(image, self.specimen)[step]
        return make_step(None, _WITHIN, {"x": moved, "field": self.field})


def framing_of(scenes: Sequence[Scene], kind: Kind) -> Framing | None:
    """None if every example is specimen throughout, or if marked objects lie outside its field."""
    base = standard_rules()
    universe = Universe.of([s.evaluate for s in scenes], [s.name for s in scenes], {MAIN_INPUT: kind})
    search = RuleSearch(base, universe, Deadline(float("inf")), Prior(groups=base.traits))
    for how in search.solve(term("field_of", Picture(MAIN_INPUT)))[:1]:
        fields: list[Array] = universe.values(how.result.node)
        marks = [scene.evidence.pixels for scene in scenes]
        kept = sum(each.met(field)[0] for each, field in zip(marks, fields, strict=True))
        if not all(field.all() for field in fields) and kept >= hyper.IN_THE_FIELD * sum(
            m.totals[0] for m in marks
        ):
            image = universe.inputs[MAIN_INPUT]
            bindings = {"x": image, "field": how.result}
            return Framing(how.result, make_step("specimen", _PAINTED_OVER, bindings, "paints over the rest"))
    return None
