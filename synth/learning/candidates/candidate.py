"""Candidate programs as the search edits them: a graph of moves, each with its numbers."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from hashlib import blake2b
from itertools import product

from dsl import syntax
from dsl.printer import show_expression
from dsl.syntax import Expression
from primitives.catalogue.declaration import Law
from primitives.catalogue.kinds import LARGEST_RADIUS, Kind
from primitives.catalogue.ranks import catalogue
from synth.judging.times import slowness
from synth.learning.candidates.normalisations import Normalisation
from synth.learning.evidence.samples import Presence
from synth.rules.base import operators_in

Setting = float | str
OPERANDS = ("x", "y", "z")


@dataclass(frozen=True)
class Parameter:
    """A parameter of a move: where the search starts it, and how it may turn."""

    name: str
    starts: tuple[Setting, ...] = ()
    widths: tuple[float, ...] = ()  # further starts, in half-widths of the marked objects
    power: int = 0  # 1 for a length and 2 for an area, which shrink with the image
    grain: int = 0  # 1 for whole numbers and 2 for odd ones
    low: float = float("-inf")
    high: float = float("inf")
    words: tuple[str, ...] = ()

    def snapped(self, value: float) -> float:
        value = min(max(value, self.low), self.high, LARGEST_RADIUS if self.power == 1 else self.high)
        if self.grain == 2:
            return 2 * int(value / 2) + 1
        return round(value) if self.grain else float(f"{value:.3g}")

    def first_settings(self, widths: Sequence[float], zoom: int) -> list[Setting]:
        found = [s if isinstance(s, str) else self.snapped(s * zoom**self.power) for s in self.starts]
        for value in (float(f"{(k * width) ** self.power:.2g}") for k in self.widths for width in widths):
            value = self.snapped(value)
            if not any(0.7 < value / float(other) < 1.4 for other in found):
                found.append(value)
        return found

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
    aim: str = ""  # for a cut, the marks to which its level is fitted
    normalisation: Normalisation | None = None
    cuts: int | None = None  # the place of the operand that it cuts at a level
    signs: str = ""  # for a weighted sum, those of its terms after the first

    @cached_property
    def text(self) -> str:
        """What tells it from other moves. One that is paid to stay differs from the same one charged for."""
        return show_expression(self.expression) + self.aim + " (paid)" * (self.weight < 0)

    @cached_property
    def operators(self) -> list[str]:
        calls = (part.name for part in syntax.walk(self.expression) if isinstance(part, syntax.Call))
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
        call = self.expression
        alone = isinstance(call, syntax.Call) and call.arguments[:1] == (syntax.Name(OPERANDS[0]),)
        return catalogue()[self.operators[0]].facts.laws if alone and self.operators else ()

    def carries_over(self, presence: Presence, level: float, sign: int) -> bool:
        """Whether a level on what it gives may be trusted on other images."""
        return self.normalisation is None or self.normalisation.carries_over(presence, level, sign)

    def __call__(self, *parts: "Candidate | Setting") -> "Candidate":
        """The move on its operands, followed by its settings."""
        operands = tuple(part for part in parts if isinstance(part, Candidate))
        return Candidate(self, operands, tuple(part for part in parts if not isinstance(part, Candidate)))

    def tries(
        self, operands: Sequence["Candidate"], widths: Sequence[float], zoom: int
    ) -> Iterator["Candidate"]:
        for settings in product(*(parameter.first_settings(widths, zoom) for parameter in self.parameters)):
            yield self(*operands, *settings)


@dataclass(frozen=True)
class Candidate:
    """A move on other candidates. Two are equal if they compute the same by the same moves."""

    move: Move = field(compare=False)
    operands: tuple["Candidate", ...] = field(compare=False)
    settings: tuple[Setting, ...] = field(compare=False)
    key: bytes = field(init=False)
    shape: bytes = field(init=False, compare=False)  # the same whatever the numbers

    def __post_init__(self) -> None:
        settings = [setting if isinstance(setting, str) else float(setting) for setting in self.settings]
        for name, own in (("key", settings), ("shape", None)):
            parts = (self.move.text, own, [getattr(operand, name) for operand in self.operands])
            object.__setattr__(self, name, blake2b(repr(parts).encode(), digest_size=12).digest())

    @property
    def kind(self) -> Kind:
        return self.move.gives

    @cached_property
    def beneath(self) -> tuple["Candidate", ...]:
        """The distinct candidates that it is made from, operands first."""
        return tuple(dict.fromkeys(part for operand in self.operands for part in operand.parts))

    @property
    def parts(self) -> tuple["Candidate", ...]:
        return (*self.beneath, self)

    @cached_property
    def weight(self) -> float:
        return sum(part.move.weight for part in self.parts)

    @cached_property
    def slowness(self) -> float:
        return slowness(name for part in self.parts for name in part.move.all_operators)

    @cached_property
    def statements(self) -> int:
        return sum(bool(part.move.name and part.operands) for part in self.parts)

    def replaced(self, changes: Mapping["Candidate", "Candidate"]) -> "Candidate":
        """With every use of some parts changed at once, so that branches go on sharing them."""
        made = dict(changes)
        for part in self.parts:
            if part not in made:
                operands = tuple(made[operand] for operand in part.operands)
                made[part] = (
                    part if operands == part.operands else Candidate(part.move, operands, part.settings)
                )
        return made[self]

    def with_setting(self, index: int, setting: Setting) -> "Candidate":
        return Candidate(
            self.move, self.operands, (*self.settings[:index], setting, *self.settings[index + 1 :])
        )
