"""The syntax tree. Two trees are equal whatever their positions, comments and blank lines."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from enum import StrEnum

from dsl.source import Position
from primitives.catalogue.kinds import Kind

NOTED_LEVELS = ("ground", "noise", "peak")
FORMS = ("objects", "region", "lines")  # what a step may be judged as
FIELD_OF_VIEW = "field of view"
FORMAT_VERSION = 2
OWN_PIXELS = "px"  # the unit of a size that is never scaled


@dataclass(frozen=True, eq=False)
class Located:
    position: Position | None = field(default=None, compare=False, repr=False, kw_only=True)


@dataclass(frozen=True)
class Name(Located):
    name: str


@dataclass(frozen=True)
class Number(Located):
    value: float


@dataclass(frozen=True)
class Quantity(Located):
    """A number with a unit: px; or nm, um, mm or cm, followed by 2 for an area or by 3 for a volume."""

    value: float
    unit: str

    @property
    def power(self) -> int:
        return int(self.unit[2:] or 1)


@dataclass(frozen=True)
class Text(Located):
    value: str


@dataclass(frozen=True)
class Unary(Located):
    symbol: str
    operand: "Expression"


@dataclass(frozen=True)
class Binary(Located):
    left: "Expression"
    symbol: str
    right: "Expression"


@dataclass(frozen=True)
class Call(Located):
    name: str
    arguments: tuple["Expression", ...] = ()
    keywords: tuple[tuple[Name, "Expression"], ...] = ()


class Iteration(StrEnum):
    REPEATED = "repeated"
    STABLE = "until stable"
    ULTIMATE = "ultimate"
    ANTI_ULTIMATE = "anti_ultimate"


@dataclass(frozen=True)
class Elementary(Located):
    """Schmitt's elementary transformation: a type and an element, a geodesic mask and an iterator."""

    call: Call
    within: "Expression | None" = None
    iteration: Iteration | None = None
    times: "Expression | None" = None


Expression = Name | Number | Quantity | Text | Unary | Binary | Call | Elementary


@dataclass(frozen=True)
class Line(Located):
    above: tuple[str, ...] = field(default=(), compare=False, kw_only=True)  # comment lines; "" is a blank
    comment: str = field(default="", compare=False, kw_only=True)


@dataclass(frozen=True)
class Grid(Line):
    name: str


@dataclass(frozen=True)
class Input(Line):
    name: str
    kind: Kind
    white: float | None = None  # the top of the scale that the program's grey levels are on
    channel: int | str | None = None  # of the image that the program is run on, by number or by name
    pixel_size: tuple[float, ...] | None = None  # in micrometres, at which the program's plain sizes hold
    without_defects: bool = False  # hot pixels and black padding count as missing
    levels: tuple[float, float, float] | None = None  # the `NOTED_LEVELS` of the images it was found on


def _figure(value: float, layout: str = "g") -> str:
    """In that layout, unless it would lose a digit."""
    text = format(value, layout)
    return text if float(text) == value else repr(value)


@dataclass(frozen=True)
class Fit(Located):
    """The judge's score of a step, on the images that the program was found on."""

    score: float
    form: str

    def __str__(self) -> str:
        return f"expect fit {_figure(self.score, '.2f')} as {self.form}"


@dataclass(frozen=True)
class Plateau:
    """The range over which a number that a search chose gave the same answer (Schmitt, §8.3.5.3)."""

    low: float
    high: float
    number: float | None = None  # which one, if the statement has several

    def __str__(self) -> str:
        if self.low == self.high:
            return f"{_figure(self.low)} is critical"
        which = "" if self.number is None else f"for {_figure(self.number)} "
        return f"same answer {which}from {_figure(self.low)} to {_figure(self.high)}"


@dataclass(frozen=True)
class Assignment(Line):
    name: str
    value: Expression
    is_field: bool = False  # the field of view, within which a fit is judged
    fit: Fit | None = None
    plateaus: tuple[Plateau, ...] = ()

    @property
    def remarks(self) -> list[str]:
        """What stands in square brackets after the value."""
        field_of_view = FIELD_OF_VIEW if self.is_field else None
        return [str(remark) for remark in (field_of_view, self.fit, *self.plateaus) if remark]


@dataclass(frozen=True)
class Output(Line):
    value: Expression


@dataclass(frozen=True)
class Return(Line):
    value: Expression


@dataclass(frozen=True)
class Formal(Located):
    name: str
    kinds: tuple[Kind, ...]


@dataclass(frozen=True)
class Definition(Line):
    name: str
    formals: tuple[Formal, ...]
    body: tuple[Assignment | Return, ...] = ()


Statement = Grid | Input | Assignment | Definition | Output


@dataclass(frozen=True)
class Script:
    statements: tuple[Statement, ...]
    below: tuple[str, ...] = field(default=(), compare=False)
    version: int | None = field(default=None, compare=False)  # of the format, if the text states it


def map_parts(expression: Expression, change: Callable[[Expression], Expression]) -> Expression:
    """The expression with each of its immediate parts changed."""
    match expression:
        case Unary(operand=operand):
            return replace(expression, operand=change(operand))
        case Binary(left, symbol, right):
            return Binary(change(left), symbol, change(right), position=expression.position)
        case Call():
            return _map_arguments(expression, change)
        case Elementary(call=call, within=within, times=times):
            call = _map_arguments(call, change)
            return replace(
                expression, call=call, within=within and change(within), times=times and change(times)
            )
    return expression


def _map_arguments(call: Call, change: Callable[[Expression], Expression]) -> Call:
    keywords = tuple((name, change(value)) for name, value in call.keywords)
    return Call(call.name, tuple(map(change, call.arguments)), keywords, position=call.position)


def parts(expression: Expression) -> list[Expression]:
    match expression:
        case Unary(operand=operand):
            return [operand]
        case Binary(left=left, right=right):
            return [left, right]
        case Call(arguments=arguments, keywords=keywords):
            return [*arguments, *(value for _, value in keywords)]
        case Elementary(call=call, within=within, times=times):
            return [*parts(call), *filter(None, (within, times))]
    return []


def walk(expression: Expression) -> Iterator[Expression]:
    """The expression and all that is inside it."""
    yield expression
    for part in parts(expression):
        yield from walk(part)


def substitute(expression: Expression, values: dict[str, Expression]) -> Expression:
    """The expression with names replaced."""
    if isinstance(expression, Name):
        return values.get(expression.name, expression)
    return map_parts(expression, lambda part: substitute(part, values))
