"""The field of view, as `ask` finds it. The search sees the specimen alone, and programs are framed later."""

from collections.abc import Sequence
from dataclasses import dataclass

from dsl.parser import parse_expression
from primitives.catalogue.kinds import Array, Kind
from synth.judging.prior import Prior
from synth.rules.base import standard_rules
from synth.search.candidate import Candidate
from synth.search.chaining.rule_search import FIELD_GOAL, RuleSearch
from synth.search.scene import Scene
from synth.search.statements import written
from synth.search.universe import Universe
from synth.terms import MAIN_INPUT

IN_THE_FIELD = 0.985  # of the wanted pixels: a few may be drawn on a rim
_PAINTED_OVER, _WITHIN = parse_expression("filled_in(x, field)"), parse_expression("x & field")


@dataclass(frozen=True)
class Framing:
    field: Candidate
    specimen: Candidate

    def seen(self, scene: Scene) -> Scene:
        return scene.like({MAIN_INPUT: scene(self.specimen.node)})

    def around(self, program: Candidate) -> Candidate:
        """A program of the specimen, as one of the image."""
        inputs = {part: self.specimen for part in program.parts if part.is_input}
        return written(None, _WITHIN, {"x": program.replaced(inputs), "field": self.field})


def framing_of(scenes: Sequence[Scene], kind: Kind) -> Framing | None:
    """None if every example is specimen throughout, or if marked objects lie outside its field."""
    base, universe = standard_rules(), Universe(scenes, {MAIN_INPUT: kind})
    if not (
        found := RuleSearch(base, universe, scenes[0].budget, Prior(groups=base.traits)).solve(FIELD_GOAL)
    ):
        return None
    field, marks = found[0].result, [scene.marks.pixels for scene in scenes]
    fields: list[Array] = universe.values(field.node)
    kept = sum(own.met(inside)[0] for own, inside in zip(marks, fields, strict=True))
    if all(inside.all() for inside in fields) or kept < IN_THE_FIELD * sum(own.totals[0] for own in marks):
        return None
    bindings = {"x": universe.inputs[MAIN_INPUT], "field": field}
    return Framing(field, written("specimen", _PAINTED_OVER, bindings, "paints over the rest"))
