"""The numbers in a program: what each one sets, the values worth trying, and the program with another."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from dsl import core, syntax
from dsl.checker import Recipe, standard_functions
from dsl.printer import COMPARISONS, show_expression, show_script
from dsl.syntax import Assignment, Expression, Number, Output, Quantity, map_parts, parts
from morphsynth.program import Program
from morphsynth.report.trace import Step, Trace, steps_of
from primitives.catalogue.declaration import Operator
from primitives.catalogue.kinds import Kind, Range

Numeral = Number | Quantity
_REACH = 4  # times the present value
_SPAN_AT_ZERO = 10


@dataclass(frozen=True)
class Setting:
    step: Step
    number: Numeral
    label: str
    low: float
    high: float
    whole: bool

    def rounded(self, value: float) -> float:
        return round(value) if self.whole else float(f"{value:.3g}")


def settings_of(trace: Trace) -> list[Setting]:
    """In the order of the text. Numbers inside a `def` are not listed."""
    nodes = core.in_order(*(step.node for step in trace.steps))
    calls = {(node.position, node.name): node for node in nodes if isinstance(node, core.Apply)}
    comparisons = {node.position: node for node in calls.values() if not node.fixed}
    settings = []
    for step in trace.steps:
        for number, parent in _numbers(step.expression):
            label, limits, whole = step.name, Range(0), False
            match parent:
                case syntax.Call(name):
                    label, limits, whole = _as_argument(number, parent, calls.get((parent.position, name)))
                case syntax.Elementary():
                    label, whole = "repeated", True
                case syntax.Binary(left, symbol, right):
                    label = (
                        f"{show_expression(left)} {symbol}"
                        if number is right
                        else f"{symbol} {show_expression(right)}"
                    )
                    if symbol in COMPARISONS and parent.position in comparisons:
                        limits, whole = _as_limit(number, comparisons[parent.position], trace)
            if isinstance(number, Quantity) and number.unit != syntax.OWN_PIXELS:  # the limits are in pixels
                label, limits, whole = f"{label} ({number.unit})", Range(0), False
            high = min(limits.high, _REACH * number.value or _SPAN_AT_ZERO)
            low = max(limits.low, 0)
            whole = whole or (isinstance(number.value, int) and high >= 50)
            settings.append(Setting(step, number, label, low, math.ceil(high) if whole else high, whole))
    return settings


def numbers_of(program: Program) -> list[Numeral]:
    """The numbers of `settings_of`, found without an image."""
    return [number for step in steps_of(program) for number, _ in _numbers(step.expression)]


def _numbers(
    expression: Expression | None, parent: Expression | None = None
) -> Iterator[tuple[Numeral, Expression | None]]:
    if isinstance(expression, Numeral):
        yield expression, parent
    elif expression is not None:
        owner = expression.call if isinstance(expression, syntax.Elementary) else expression
        for part in parts(expression):
            yield from _numbers(part, owner if any(part is p for p in parts(owner)) else expression)


def _as_argument(number: Numeral, call: syntax.Call, node: core.Apply | None) -> tuple[str, Range, bool]:
    if node is not None and isinstance(node.function, Operator):
        parameters = node.function.signature.parameters
        left_out = len(node.arguments) - len(call.arguments)  # an attribute may omit its objects
    elif isinstance(recipe := standard_functions().get(call.name), Recipe):
        parameters, left_out = recipe.parameters, 0
    else:
        return call.name, Range(0), False
    names = [parameter.name for parameter in parameters[left_out:]]
    given = [*zip(names, call.arguments, strict=False), *((key.name, value) for key, value in call.keywords)]
    name = next((name for name, value in given if value is number), None)
    parameter = next((parameter for parameter in parameters if parameter.name == name), None)
    if parameter is None:  # the program has a `def` of its own under a standard name
        return call.name, Range(0), False
    return f"{call.name} {name}", parameter.range or Range(0), parameter.whole


def _as_limit(number: Numeral, comparison: core.Apply, trace: Trace) -> tuple[Range, bool]:
    """A limit on a measure is worth trying only a little past the highest value that occurs."""
    measured = [np.ravel(trace.value_of(node)) for node in comparison.operands if not node.fixed]
    values = np.concatenate([np.zeros(1, int), *measured])
    highest = float(values[np.isfinite(values)].max())
    whole = values.dtype.kind != "f" and isinstance(number.value, int)
    highest = max(highest, number.value)
    is_level = comparison.kind is Kind.MASK  # one beyond the image's scale would be refused
    return Range(0, (highest if is_level else float(f"{1.15 * highest:.2g}")) or 1), whole


def with_number(program: Program, number: Numeral, value: float) -> Program:
    """The program with one of its numbers changed, less its plateaus, which may no longer hold."""

    def changed(part: Expression) -> Expression:
        if part is number:
            return replace(number, value=int(value) if float(value).is_integer() else value)
        return map_parts(part, changed)

    statements = []
    for line in program.script.statements:
        if isinstance(line, Assignment):
            line = replace(line, plateaus=())
        if isinstance(line, Assignment | Output):
            line = replace(line, value=changed(line.value))
        statements.append(line)
    return Program(show_script(replace(program.script, statements=tuple(statements))))
