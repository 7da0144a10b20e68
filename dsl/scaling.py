"""The same program for a larger or a smaller image."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeGuard

from dsl import core, units
from dsl.checker import Scope, check_script
from dsl.core import Constant, Node
from dsl.interpreter import fixed_value
from dsl.powers import Powers
from dsl.syntax import (
    OWN_PIXELS,
    Assignment,
    Definition,
    Expression,
    Input,
    Number,
    Output,
    Quantity,
    Script,
    Statement,
    map_parts,
    substitute,
    walk,
)
from primitives.catalogue.dimensions import AREA, LENGTH, NONE, Dimension, Trait
from primitives.catalogue.kinds import Range
from primitives.catalogue.signature import Parameter
from primitives.inputs.calibration import resized

Numeral = Number | Quantity


@dataclass(frozen=True)
class Size:
    """What a written number is, and which values it may take."""

    dimension: Dimension
    power: float  # of the zoom, by which it grows
    range: Range
    whole: bool = False
    odd: bool = False  # it is the side of an element
    least: float = 0  # scaling takes it no lower, lest an element shrink to a point

    def scaled(self, value: float, zoom: float) -> float:
        """The value for an image so many times as wide, to three figures. An odd side stays odd."""
        if not self.power or zoom == 1:
            return value
        size = value * zoom**self.power
        if self.odd and value % 2 == 1:
            size = int(size) | 1
        else:
            size = round(size) if self.whole else float(f"{size:.3g}")
        if self.least:
            size = max(size, min(value, self.least))
        size = min(max(size, self.range.low), self.range.high)
        return int(size) if self.whole or size == int(size) else size


Change = Callable[[Numeral, Size], Expression]


def sizes(expression: Expression, scope: Scope, axes: int = 2) -> list[tuple[Numeral, Size]]:
    """The plain numbers of an expression and those in px, in the order in which they are written."""
    copy = _with_numerals(expression, replace)  # one object may stand in two places
    root, numerals = scope.check(copy), _numerals(copy)
    powers = Powers(numerals, axes, [root])
    powers.keep_dimension(root)  # other expressions rely on it
    found = _sizes(powers)
    return [(original, found[id(own)]) for original, own in zip(_numerals(expression), numerals, strict=True)]


def with_numbers(expression: Expression, scope: Scope, axes: int, change: Change) -> Expression:
    """The expression with each of its `sizes` changed."""
    found = iter(sizes(expression, scope, axes))
    return _with_numerals(expression, lambda _: change(*next(found)))


def rescaled(expression: Expression, scope: Scope, zoom: float, axes: int) -> Expression:
    """The expression for an image so many times as wide. The values of its names must grow with the image."""
    return with_numbers(expression, scope, axes, partial(_zoomed, zoom=zoom))


def script_with_numbers(script: Script, axes: int, change: Change) -> Script:
    """The script with each number changed. A variable that is a size in only some places is written out."""
    script = _with_values(script, partial(_with_numerals, change=replace))
    program = check_script(script)
    powers = Powers(_numerals(*_values(script)), axes, [*program.steps, program.result])
    found, disputed = _sizes(powers), powers.disputed()
    for step in program.steps:
        line = step.line
        if step.fixed and isinstance(line, Assignment) and disputed & set(map(id, _numerals(line.value))):
            write_out = partial(substitute, values={line.name: line.value})
            if (written_out := _with_values(script, write_out, defs=False)) != script:
                return script_with_numbers(written_out, axes, change)
    return _with_values(script, partial(_with_numerals, change=lambda each: change(each, found[id(each)])))


def rescaled_script(script: Script, zoom: float, axes: int) -> Script:
    """The script for an image of the same field that is so many times as wide, and so has finer pixels."""
    return with_finer_pixels(script_with_numbers(script, axes, partial(_zoomed, zoom=zoom)), zoom)


def with_finer_pixels(script: Script, zoom: float) -> Script:
    """The script with the pixel size that it states divided by the zoom."""
    statements = list(script.statements)
    for place, line in enumerate(statements):
        if isinstance(line, Input) and line.pixel_size:
            statements[place] = replace(line, pixel_size=tuple(side / zoom for side in line.pixel_size))
    return replace(script, statements=tuple(statements))


def at_pixel_size(script: Script, spacing: tuple[float, ...]) -> Script:
    """A found script, stating the pixel size at which the search chose its sizes, if it chose any.

    A number that the search chose is of a subclass of `Number`. The other sizes are put in px.
    """
    first, *others = script.statements
    assert isinstance(first, Input)
    sides = tuple(float(f"{side:.6g}") for side in (spacing[:1] if len(set(spacing)) == 1 else spacing))
    noted = replace(script, statements=(replace(first, pixel_size=sides), *others))
    calls = core.every_use(check_script(noted).result)
    scaled = [call.operands[0] for call in calls if call.function is resized]
    fixed = [_written_in(size) for size in scaled if size.fixed]
    given = [numbers for numbers in fixed if numbers and all(type(each) is Number for each in numbers)]
    if len(given) == len(scaled):
        return script
    pinned = {id(number) for numbers in given for number in numbers if number.value}

    def in_own_pixels(number: Numeral) -> Numeral:
        return Quantity(number.value, OWN_PIXELS) if id(number) in pinned else number

    return _with_values(noted, partial(_with_numerals, change=in_own_pixels))


def _zoomed(number: Numeral, size: Size, zoom: float) -> Numeral:
    return replace(number, value=size.scaled(number.value, zoom))


def _sizes(powers: Powers) -> dict[int, Size]:
    """By the `id` of each number."""
    usual = {0.0: NONE, 1.0: LENGTH, powers.axes: AREA}
    found = {
        number: Size(usual.get(power, Dimension(lengths=round(power))), power, Range())
        for number, power in powers.solved.items()
    }
    for call in powers.calls:
        for parameter, argument in units.numbers_given(call):
            argument = units.unconverted(argument)
            for number in _written_in(argument) if argument.fixed else ():
                if id(number) in found:
                    found[id(number)] = _limited(found[id(number)], number, argument, parameter, powers)
    return found


def _limited(size: Size, number: Numeral, argument: Node, parameter: Parameter, powers: Powers) -> Size:
    """With the limits of a parameter, in whose argument the number stands."""
    if parameter.whole and number.value % 1 == 0:
        size = replace(size, whole=True)
    value = fixed_value(argument)
    share = number.value / value if value else 1  # 2, for the 8 of `disk(8 / 2)`
    if powers.of(argument)[id(number)] != 1 or share <= 0:
        return size
    own = parameter.range or Range()
    own = own.in_a_volume if powers.axes == 3 else own
    return replace(
        size,
        range=Range(max(size.range.low, share * own.low), min(size.range.high, share * own.high)),
        odd=size.odd or (share == 1 and Trait.ODD in parameter.traits),
        least=max(size.least, share * units.least_size(parameter)),
    )


def _written_in(node: Node) -> list[Numeral]:
    parts = [node, *(operand for part in core.every_use(node) for operand in part.operands)]
    return [part.written for part in parts if isinstance(part, Constant) and part.written]


def _is_in_pixels(part: Expression) -> TypeGuard[Numeral]:
    return isinstance(part, Number) or (isinstance(part, Quantity) and part.unit == OWN_PIXELS)


def _numerals(*expressions: Expression) -> list[Numeral]:
    return [part for expression in expressions for part in walk(expression) if _is_in_pixels(part)]


def _with_numerals(expression: Expression, change: Callable[[Numeral], Expression]) -> Expression:
    if _is_in_pixels(expression):
        return change(expression)
    return map_parts(expression, partial(_with_numerals, change=change))


def _values(script: Script) -> list[Expression]:
    bodies = [line.value for each in script.statements if isinstance(each, Definition) for line in each.body]
    return bodies + [line.value for line in script.statements if isinstance(line, Assignment | Output)]


def _with_values(script: Script, change: Callable[[Expression], Expression], *, defs: bool = True) -> Script:
    def changed(line: Statement) -> Statement:
        if isinstance(line, Definition) and defs:
            return replace(line, body=tuple(replace(each, value=change(each.value)) for each in line.body))
        return replace(line, value=change(line.value)) if isinstance(line, Assignment | Output) else line

    return replace(script, statements=tuple(map(changed, script.statements)))
