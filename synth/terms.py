"""Terms over image characteristics: what a question means (Schmitt, §8.3.1)."""

import re
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, partial, reduce

from dsl.parser import is_name
from primitives.inputs.calibration import MICROMETRES

NEGATION = "not_"
MAIN_INPUT = "image"
_UNSPOKEN = (
    "particles",
    "in_units",
    "coloured",
    "value",
    "fraction",
    "objects_in",
    "channel",
    "per_unit",
    "levels",
)
_NAMED_BY_THE_FIRST = ("channel", "sized", "clear_of")
LARGEST_TERM = 5000  # a step may name the last result several times, so terms can double at each


@dataclass(frozen=True)
class Term:
    """An effect applied to terms, numbers and words. With no arguments it may also name an input."""

    head: str
    arguments: tuple[Hashable, ...] = ()

    @cached_property
    def size(self) -> int:
        return 1 + sum(part.size if isinstance(part, Term) else 1 for part in self.arguments)

    @cached_property
    def _hash(self) -> int:
        return hash((self.head, self.arguments))

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> tuple[object, ...]:
        return Term, (self.head, self.arguments)  # another process hashes strings differently

    def __str__(self) -> str:
        shown = (f"{part:.12g}" if isinstance(part, float) else str(part) for part in self.arguments)
        return f"{self.head}({', '.join(shown)})" if self.arguments else self.head


@dataclass(frozen=True)
class Slot:
    """A place in a pattern or in the meaning of a word."""

    name: str

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True)
class Picture:
    """One of the images that the user gave, as it is."""

    name: str

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True)
class Size:
    """A length, an area or a volume with its unit: `um`, `um2`, `mm3`..."""

    value: float
    unit: str

    @property
    def power(self) -> int:
        return int(self.unit[2:] or 1)

    def __str__(self) -> str:
        return f"{self.value:.12g} {self.unit}"


def is_physical(unit: Hashable) -> bool:
    return isinstance(unit, str) and unit.rstrip("23") in MICROMETRES


def term(head: str, *arguments: Hashable) -> Term:
    return Term(head, arguments)


def together(answers: Iterable[Term]) -> Term:
    """One row with a column for each, or the answer itself if it is alone."""
    return reduce(partial(term, "answers"), answers)


def apart(answers: Term) -> list[Term]:
    match answers:
        case Term("answers", (Term() as first, Term() as second)):
            return [*apart(first), *apart(second)]
    return [answers]


def subterms(whole: Hashable) -> Iterator[Hashable]:
    yield whole
    if isinstance(whole, Term):
        for argument in whole.arguments:
            yield from subterms(argument)


def parts_named(whole: Hashable, *heads: str) -> list[Term]:
    """The subterms that have one of the heads, the outermost first."""
    return [part for part in subterms(whole) if isinstance(part, Term) and part.head in heads]


def heads_in(whole: Hashable) -> set[str]:
    return {part.head for part in subterms(whole) if isinstance(part, Term)}


def slots(whole: Hashable) -> set[str]:
    return {part.name for part in subterms(whole) if isinstance(part, Slot)}


def replaced(whole: Hashable, replacements: Mapping[Hashable, Hashable]) -> Hashable:
    if whole in replacements:
        return replacements[whole]
    if isinstance(whole, Term):
        return Term(whole.head, tuple(replaced(argument, replacements) for argument in whole.arguments))
    return whole


def filled(template: Hashable, values: Mapping[str, Hashable]) -> Term:
    result = replaced(template, {Slot(name): value for name, value in values.items()})
    assert isinstance(result, Term), f"{template} does not give a term"
    return result


def match(pattern: Hashable, value: Hashable, found: dict[str, Hashable]) -> bool:
    """Whether the value has the pattern's form; `found` receives what the slots stand for."""
    if isinstance(pattern, Slot):
        return found.setdefault(pattern.name, value) == value
    if isinstance(pattern, Term) and isinstance(value, Term):
        alike = pattern.head == value.head and len(pattern.arguments) == len(value.arguments)
        return alike and all(
            match(*pair, found) for pair in zip(pattern.arguments, value.arguments, strict=True)
        )
    return pattern == value


def without_negations(whole: Hashable) -> Hashable:
    """Spell out every `not_EFFECT(x, ...)` as `without(x, EFFECT(x, ...))`."""
    if not isinstance(whole, Term):
        return whole
    arguments = tuple(map(without_negations, whole.arguments))
    if whole.head.startswith(NEGATION) and arguments:
        return term(
            "without", arguments[0], without_negations(Term(whole.head.removeprefix(NEGATION), arguments))
        )
    return Term(whole.head, arguments)


def input_name(channel: int | str, taken: Collection[str]) -> str:
    """What a program calls a channel.

    >>> input_name("Alexa 488", []), input_name(2, []), input_name("GFP", ["gfp"])
    ('alexa_488', 'channel_2', 'gfp_')
    """
    name = "_".join(re.findall(r"[a-z0-9]+", str(channel).lower()))[:30]
    name = name if is_name(name) else f"channel_{name}"
    while name in taken:
        name += "_"
    return name


def title_of(whole: Hashable, left_out: Collection[Hashable] = ()) -> str:
    """The name of a column that holds a term.

    >>> title_of(term("in_units", term("mean", term("area", term("particles"))), Size(1, "um2")))
    'mean_area_um2'
    """
    if whole in left_out or whole == Picture(MAIN_INPUT):
        return ""
    if not isinstance(whole, Term):
        whole = {"column": "x", "row": "y", "slice": "z"}.get(str(whole), whole)
        text = f"{whole:g}" if isinstance(whole, float) else str(whole).removeprefix("1 ")
        return "_".join(re.findall(r"[\w.]+", text))
    if whole.head in _NAMED_BY_THE_FIRST:
        return title_of(whole.arguments[0], left_out)
    if whole.head == "manders":  # its two channels in the other order are another number
        names = (title_of(part) or MAIN_INPUT for part in whole.arguments[:2])
        return "_".join([whole.head, *names])
    own = "" if whole.head in _UNSPOKEN else whole.head
    parts = [own, *(title_of(part, left_out) for part in whole.arguments)]
    return "_".join(dict.fromkeys(filter(None, parts)))
