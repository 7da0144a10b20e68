"""From a program that was found on a reduced copy to the same program for the image itself."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial

from dsl import syntax
from dsl.calls import matched
from dsl.checker import Recipe, standard_functions
from dsl.dimensions import AREA, LENGTH, RESULTS, Dimension, of_parameter
from dsl.printer import COMPARISONS
from dsl.syntax import (
    OWN_PIXELS,
    Assignment,
    Binary,
    Call,
    Expression,
    Input,
    Name,
    Output,
    Script,
    map_parts,
    walk,
)
from primitives.catalogue.kinds import LARGEST_RADIUS
from synth.search.steps import Measured, Step, make_step

_POWERS: dict[Dimension | None, int] = {LENGTH: 1, AREA: 2}


@dataclass(frozen=True)
class Proposed(Measured):
    """A number that the judge chose among a few. To give its range, the objects would be found many times."""


@dataclass(frozen=True)
class Enlarged(syntax.Number):
    """A number that a rule fixes for the reduced copy, so that the search chose it along with the zoom."""


class Enlarger:
    """Lengths grow by the zoom and areas by its square; a number's place in its statement tells which it is.

    `inputs` gives the step that stands for each input of the copy. Where it is None, `& mask` is left out.
    The copy has squares or cubes, of which one of the image's own voxels holds `cubes`.
    """

    def __init__(self, zoom: int, axes: int, inputs: Mapping[bytes, Step | None], cubes: float = 1) -> None:
        self._zoom, self._axes, self._cubes = zoom, axes, cubes
        self.made = dict(inputs)  # by the keys of the copy's steps

    def __call__(self, step: Step) -> Step:
        if (made := self._enlarged(step)) is None:
            raise ValueError("a rule for a judged effect uses the field other than as '& field'")
        return made

    def _enlarged(self, step: Step) -> Step | None:
        if step.node.key not in self.made and step.expression is not None:
            operands = {name: self._enlarged(operand) for name, operand in step.operands.items()}
            whole = {name for name, operand in operands.items() if operand is None}
            scaled = partial(self._scaled, selects=_selects(step.expression))
            expression = with_numbers(_without(step.expression, whole), scaled)
            bindings = {name: operand for name, operand in operands.items() if operand is not None}
            only = bindings.get(expression.name) if isinstance(expression, Name) else None
            self.made[step.node.key] = only or make_step(step.name, expression, bindings, step.comment)
        return self.made[step.node.key]

    def _scaled(self, number: syntax.Number, power: int, *, odd: bool, selects: bool) -> Expression:
        value = number.value / self._cubes if power == 2 else number.value
        value = _times(value, self._zoom, self._axes, power, odd)
        if not isinstance(number, Measured):
            return Enlarged(value)
        return type(number)(value) if selects else Proposed(value)


def _times(value: float, zoom: float, axes: int, power: int, odd: bool) -> float:
    value *= zoom ** (axes if power == 2 else power)
    value = min(value, 2 * LARGEST_RADIUS - 1) if power == 1 else value
    value = int(value) | 1 if odd else float(f"{value:.3g}")
    return int(value) if value == int(value) else value


@dataclass(frozen=True)
class _Rescaled(syntax.Number):
    original: syntax.Number


def rescaled(script: Script, zoom: float, axes: int) -> Script:
    """Roughly the same program, for an image that is so many times as wide. It may no longer be valid.

    A second call takes it back, and a number that was not changed meanwhile is exactly what it was.
    """
    if zoom == 1:
        return script

    def scaled(number: syntax.Number, power: int, *, odd: bool) -> Expression:
        if isinstance(number, _Rescaled):
            return number.original
        value = _times(number.value, zoom, axes, power, odd)
        if isinstance(number.value, int) and number.value:
            value = max(1, round(value))
        return _Rescaled(value, number) if power else number

    def changed(line: syntax.Statement) -> syntax.Statement:
        if isinstance(line, Input) and line.pixel_size:
            return replace(line, pixel_size=tuple(side / zoom for side in line.pixel_size))
        if isinstance(line, Assignment | Output):
            return replace(line, value=with_numbers(line.value, scaled))
        return line

    return replace(script, statements=tuple(map(changed, script.statements)))


def with_numbers(
    part: Expression, change: Callable[..., Expression], power: int = 0, odd: bool = False
) -> Expression:
    """`change` gets each number, its power (1 for a length, 2 for an area), and whether it is `odd`."""
    if isinstance(part, syntax.Number) or (isinstance(part, syntax.Quantity) and part.unit == OWN_PIXELS):
        return change(part, power, odd=odd)
    if isinstance(part, Call):
        function = standard_functions().get(part.name)
        if function and (isinstance(function, Recipe) or not function.is_attribute):
            parameters = (
                function.parameters if isinstance(function, Recipe) else function.signature.parameters
            )
            callee = part.name
            names = {id(argument): parameter.name for parameter, argument in matched(part, parameters)}

            def changed(argument: Expression) -> Expression:
                name = names[id(argument)]
                return with_numbers(
                    argument, change, _POWERS.get(of_parameter(callee, name), 0), name == "side"
                )

            return map_parts(part, changed)
    if isinstance(part, Binary) and part.symbol in COMPARISONS:
        left = with_numbers(part.left, change, _power_of(part.right))
        return replace(part, left=left, right=with_numbers(part.right, change, _power_of(part.left)))
    return map_parts(part, lambda each: with_numbers(each, change))


def _power_of(measure: Expression) -> int:
    return _POWERS.get(RESULTS.get(measure.name), 0) if isinstance(measure, Name | Call) else 0


def _selects(expression: Expression) -> bool:
    """Whether the statement only picks among objects, which is quick to try again."""
    return (
        isinstance(expression, Call)
        and expression.name == "keep"
        and not any(isinstance(part, Call) for part in walk(expression.arguments[0]))
    )


def _without(expression: Expression, masks: set[str]) -> Expression:
    match expression := map_parts(expression, lambda part: _without(part, masks)):
        case Binary(left, "&", Name(name)) if name in masks:
            return left
    return expression
