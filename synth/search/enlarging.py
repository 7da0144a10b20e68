"""From a program that was found on a reduced copy to the same program for the image itself."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial

from dsl import syntax
from dsl.calls import matched
from dsl.checker import Recipe, standard_functions
from dsl.printer import COMPARISONS
from dsl.syntax import Assignment, Binary, Call, Expression, Name, Output, Script, map_parts, walk
from dsl.units import AREAS, LENGTH_PARAMETERS, LENGTHS
from primitives.catalogue.kinds import LARGEST_RADIUS
from synth.search.steps import Measured, Step, make_step


@dataclass(frozen=True)
class Proposed(Measured):
    """A number that the judge chose among a few. To give its range, the objects would be found many times."""


class Enlarger:
    """Lengths grow by the zoom and areas by its square; a number's place in its statement tells which it is.

    `inputs` gives the step that stands for each input of the copy. Where it is None, `& mask` is left out.
    """

    def __init__(self, zoom: int, axes: int, inputs: Mapping[bytes, Step | None]) -> None:
        self._zoom, self._axes = zoom, axes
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
        value = _times(number.value, self._zoom, self._axes, power, odd)
        kind = type(number) if selects or not isinstance(number, Measured) else Proposed
        return kind(value)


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

    statements = (
        replace(line, value=with_numbers(line.value, scaled))
        if isinstance(line, Assignment | Output)
        else line
        for line in script.statements
    )
    return replace(script, statements=tuple(statements))


def with_numbers(
    part: Expression, change: Callable[..., Expression], power: int = 0, odd: bool = False
) -> Expression:
    """`change` gets each number, its power (1 for a length, 2 for an area), and whether it is `odd`."""
    if isinstance(part, syntax.Number):
        return change(part, power, odd=odd)
    if isinstance(part, Call):
        function = standard_functions().get(part.name)
        if function and (isinstance(function, Recipe) or not function.is_attribute):
            parameters = (
                function.parameters if isinstance(function, Recipe) else function.signature.parameters
            )
            names = {id(argument): parameter.name for parameter, argument in matched(part, parameters)}

            def changed(argument: Expression) -> Expression:
                name = names[id(argument)]
                return with_numbers(
                    argument, change, 2 if name == "pixels" else name in LENGTH_PARAMETERS, name == "side"
                )

            return map_parts(part, changed)
    if isinstance(part, Binary) and part.symbol in COMPARISONS:
        measure = part.left.name if isinstance(part.left, Name | Call) else ""
        right = with_numbers(part.right, change, 2 if measure in AREAS else measure in LENGTHS)
        return replace(part, left=with_numbers(part.left, change), right=right)
    return map_parts(part, lambda each: with_numbers(each, change))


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
