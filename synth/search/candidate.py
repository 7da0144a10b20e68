"""A candidate program: a move on other candidates, with its numbers. Every search builds and edits these."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from hashlib import blake2b

from dsl import core
from dsl.checker import Scope
from dsl.printer import show_expression
from dsl.scaling import sizes
from dsl.syntax import Call, Expression, Name, Number, substitute, walk
from primitives.catalogue.declaration import Law
from primitives.catalogue.kinds import LARGEST_RADIUS, Kind
from primitives.catalogue.ranks import catalogue
from synth.judging.times import slowness
from synth.rules.base import operators_in, rule_functions
from synth.terms import MAIN_INPUT

Setting = float | str
OPERANDS = ("x", "y", "z")


@dataclass(frozen=True)
class Measured(Number):
    """A number that the search chose, as against one that the user stated or a rule fixes."""

    def __str__(self) -> str:
        return f"{self.value:g}"


def literal(value: float, written_as: type[Number] = Number) -> Number:
    value = float(f"{value:.12g}")
    return written_as(int(value) if value.is_integer() else value)


@dataclass(frozen=True)
class Parameter:
    """A number or a word that the search chooses: where it starts, and how it may turn."""

    name: str
    starts: tuple[Setting, ...] = ()
    widths: tuple[float, ...] = ()  # further starts, in half-widths of the objects
    power: int = 0  # 1 for a length and 2 for an area
    grain: int = 0  # 1 for whole numbers and 2 for odd ones
    low: float = float("-inf")
    high: float = float("inf")
    words: tuple[str, ...] = ()
    start_range: tuple[float, float] = (0, float("inf"))  # on the reduced view, whatever the objects' width
    written_as: type[Number] = Measured

    def snapped(self, value: float) -> float:
        highest = min(self.high, LARGEST_RADIUS) if self.power == 1 else self.high
        value = min(max(value, self.low), highest)
        if self.grain == 2:
            return 2 * int(value / 2) + 1
        return round(value) if self.grain else float(f"{value:.3g}")

    def turned(self, setting: Setting, ratio: float) -> list[Setting]:
        """The settings on either side."""
        if isinstance(setting, str):
            return [word for word in self.words if word != setting]
        ratio **= max(self.power, 1)
        up, down = setting * ratio, setting / ratio
        if self.grain:
            up, down = max(up, setting + self.grain), min(down, setting - self.grain)
        return [value for value in (self.snapped(up), self.snapped(down)) if value != setting]


@dataclass(frozen=True, eq=False)
class Move:
    """One statement with holes: its operands and its parameters."""

    name: str | None  # of the variable; a move without one is written in place
    expression: Expression
    gives: Kind
    parameters: tuple[Parameter, ...] = ()
    operands: tuple[str, ...] = OPERANDS
    comment: str = ""
    weight: float = 1  # what it adds to the length that a program is charged for
    tone: int = 0  # +1 if it suits only bright objects, -1 if only dark ones
    levels: bool = False  # whether it takes the background away
    cuts: int | None = None  # the place of the operand that it cuts at a level
    selects: bool = False  # whether it keeps or drops whole objects, by a limit that the marks set
    is_fitted: bool = False  # whether the marks set that level
    when: Expression | None = None  # a test of its operands, without which it is not tried
    given: core.Node | None = None  # for an input

    @cached_property
    def text(self) -> str:
        return show_expression(self.expression)

    @cached_property
    def key(self) -> str:
        """What tells it from other moves. One that is paid to stay differs from the same one charged for."""
        return repr(
            (self.text, self.operands, self.given and self.given.key, self.is_fitted, self.weight < 0)
        )

    @cached_property
    def operators(self) -> list[str]:
        calls = (part.name for part in walk(self.expression) if isinstance(part, Call))
        return [name for name in calls if name in catalogue()]

    @cached_property
    def all_operators(self) -> list[str]:
        """With those of the recipes that it calls."""
        return list(operators_in([self.expression]))

    @cached_property
    def rank(self) -> int:
        """The height in the pyramid of its most complex operator."""
        return max(map(catalogue().complexity, self.operators), default=0)

    @cached_property
    def laws(self) -> tuple[Law, ...]:
        """Those of its operator, if it is one operator on its first operand."""
        match self.expression:
            case Call(name, (Name("x"), *_)) if name in catalogue():
                return catalogue()[name].facts.laws
        return ()

    def __call__(self, *parts: "Candidate | Setting") -> "Candidate":
        """The move on its operands, followed by its settings."""
        operands = tuple(part for part in parts if isinstance(part, Candidate))
        return Candidate(self, operands, tuple(part for part in parts if not isinstance(part, Candidate)))


@dataclass(frozen=True)
class Candidate:
    """Two are equal if they compute the same by the same moves. It is checked when its `node` is needed."""

    move: Move = field(compare=False)
    operands: tuple["Candidate", ...] = field(compare=False)
    settings: tuple[Setting, ...] = field(compare=False)
    key: bytes = field(init=False)
    shape: bytes = field(init=False, compare=False)  # the same whatever the numbers

    def __post_init__(self) -> None:
        settings = [setting if isinstance(setting, str) else float(setting) for setting in self.settings]
        object.__setattr__(self, "key", _digest(self.move.key, settings, [x.key for x in self.operands]))
        object.__setattr__(self, "shape", _digest(self.move.key, [x.shape for x in self.operands]))

    def __str__(self) -> str:
        if self.is_input:
            return "the image" if self.name == MAIN_INPUT else f"'{self.name}'"
        return self.name or show_expression(self.expression)

    @property
    def name(self) -> str | None:
        return self.move.name

    @property
    def kind(self) -> Kind:
        return self.move.gives

    @property
    def is_input(self) -> bool:
        return self.move.given is not None

    @property
    def bindings(self) -> dict[str, "Candidate"]:
        """The operands, by their names in the expression."""
        return dict(zip(self.move.operands, self.operands, strict=False))

    @cached_property
    def _written(self) -> dict[str, Expression]:
        return {
            parameter.name: Name(setting)
            if isinstance(setting, str)
            else literal(setting, parameter.written_as)
            for parameter, setting in zip(self.move.parameters, self.settings, strict=True)
        }

    @cached_property
    def expression(self) -> Expression:
        """With its settings written in."""
        return substitute(self.move.expression, self._written) if self.settings else self.move.expression

    @cached_property
    def parameters(self) -> list[Parameter]:
        """Those of its move, each with the dimension that the operators' signatures give it here."""
        if not self.settings or self.move.is_fitted:
            return list(self.move.parameters)
        known = {id(number): size for number, size in sizes(self.expression, scope_of(self.bindings))}
        found = [(each, known.get(id(self._written[each.name]))) for each in self.move.parameters]
        return [
            replace(each, power=round(size.power), grain=2 if size.odd else each.grain) if size else each
            for each, size in found
        ]

    @cached_property
    def node(self) -> core.Node:
        return self.move.given or scope_of(self.bindings).check(self.expression)

    @cached_property
    def _beneath(self) -> tuple["Candidate", ...]:
        return tuple(dict.fromkeys(part for operand in self.operands for part in operand.parts))

    @property
    def parts(self) -> tuple["Candidate", ...]:
        """The distinct candidates that it is made from, operands first and itself last."""
        return (*self._beneath, self)

    @cached_property
    def weight(self) -> float:
        return sum(part.move.weight for part in self.parts)

    @cached_property
    def slowness(self) -> float:
        return slowness(name for part in self.parts for name in part.move.all_operators)

    @cached_property
    def statements(self) -> int:
        return sum(bool(part.name and part.operands) for part in self.parts)

    def rewritten(self, changes: Mapping["Candidate", "Candidate"]) -> dict["Candidate", "Candidate"]:
        """What each part becomes if every use of some is changed, so that branches go on sharing them."""
        made = dict(changes)
        for part in self.parts:
            if part not in made:
                operands = tuple(made[operand] for operand in part.operands)
                made[part] = part if operands == part.operands else part.move(*operands, *part.settings)
        return made

    def replaced(self, changes: Mapping["Candidate", "Candidate"]) -> "Candidate":
        return self.rewritten(changes)[self]

    def with_setting(self, index: int, setting: Setting) -> "Candidate":
        return self.move(*self.operands, *self.settings[:index], setting, *self.settings[index + 1 :])


def source(name: str, node: core.Node) -> Candidate:
    """An input, or another value that no statement gives."""
    return Move(name, Name(name), node.kind, weight=0, given=node)()


def input_of(kind: Kind, name: str = MAIN_INPUT) -> Candidate:
    return source(name, core.given(name, kind))


def scope_of(operands: Mapping[str, Candidate]) -> Scope:
    return Scope(rule_functions(), {name: operand.node for name, operand in operands.items()})


def _digest(*parts: object) -> bytes:
    return blake2b(repr(parts).encode(), digest_size=12).digest()
