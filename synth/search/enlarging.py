"""From a candidate that was found on a reduced view to the same one for the image itself."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

from dsl.scaling import Numeral, Size, with_numbers
from dsl.syntax import Binary, Call, Expression, Name, Number, map_parts
from primitives.catalogue.dimensions import AREA
from synth.search.candidate import Candidate, Measured, scope_of
from synth.search.statements import written


@dataclass(frozen=True)
class Proposed(Measured):
    """A number that the judge chose among a few. To give its range, the objects would be found many times."""


@dataclass(frozen=True)
class Enlarged(Number):
    """A number that a rule fixes for the reduced view, so that the search chose it along with the zoom."""


def enlarged(
    candidate: Candidate, zoom: int, axes: int, inputs: Mapping[Candidate, Candidate | None], cubes: float = 1
) -> dict[Candidate, Candidate]:
    """What each part of a candidate on a reduced view becomes on the image itself.

    `inputs` says what stands for each input of the view. Where that is None, `& mask` is left out.
    The view has squares or cubes, of which one of the image's own voxels holds `cubes`.
    """

    def scaled(number: Numeral, size: Size, selects: bool) -> Numeral:
        value = size.scaled(number.value / cubes if size.dimension == AREA else number.value, zoom)
        if isinstance(number, Measured):
            return Measured(value) if selects else Proposed(value)
        return Enlarged(value) if isinstance(number, Number) else replace(number, value=value)

    made = {part: new for part, new in inputs.items() if new is not None}
    for part in candidate.parts:
        if part.is_input:
            continue
        operands = {name: made[operand] for name, operand in part.bindings.items() if operand in made}
        change = partial(scaled, selects=_only_selects(part))
        expression = with_numbers(part.expression, scope_of(part.bindings), axes, change)
        expression = _without(expression, part.bindings.keys() - operands)
        if isinstance(expression, Name) and expression.name in operands:
            made[part] = operands[expression.name]
        else:
            made[part] = written(part.name, expression, operands, part.move.comment)
    return made


def _only_selects(part: Candidate) -> bool:
    """Then its numbers are quick to try again."""
    match part.expression:
        case Call("keep", (Name(), *_)):
            return True
    return False


def _without(expression: Expression, masks: set[str]) -> Expression:
    match expression := map_parts(expression, lambda part: _without(part, masks)):
        case Binary(left, "&", Name(name)) if name in masks:
            return left
    return expression
