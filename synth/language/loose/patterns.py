"""Finding the stretches of a text that fit a pattern.

A pattern lists roles, or words in quotes, as in `bound number unit?`. Small words may lie between them, but
not before one that has a `+`.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from synth.language.lattice import Span
from synth.language.loose.text import SMALL_WORDS, Text
from synth.language.meanings.phrases import Misreading, Reading, merged

_MOST_BETWEEN = 4
_PASSED_OVER = SMALL_WORDS - {",", "and", "but", "then"}


@dataclass(frozen=True, eq=False)
class Piece:
    kind: str
    value: Any
    start: int
    end: int
    notes: Reading  # what was assumed of its words, and what they suggest


@dataclass(frozen=True)
class _Place:
    """One word of a pattern."""

    names: tuple[str, ...]
    is_optional: bool
    is_tight: bool


Builder = Callable[..., Any]
_Options = list[dict[str, list[tuple[int, Piece | Span]]]]  # by start and by name, each with its end
_PATTERNS: list[tuple[str, list[_Place], Builder]] = []


def piece(kind: str, *patterns: str) -> Callable[[Builder], Builder]:
    """A builder is given what its pattern has matched. A pattern may name an earlier kind in capitals."""

    def place(word: str) -> _Place:
        return _Place((*word.strip("+?").split("|"),), word.endswith("?"), word.startswith("+"))

    def declared(builder: Builder) -> Builder:
        _PATTERNS.extend((kind, [*map(place, pattern.split())], builder) for pattern in patterns)
        return builder

    return declared


def matched(text: Text) -> list[Piece]:
    """Those of a kind in capitals are only parts of others."""
    options: _Options = [
        {f"'{form}'": [(at + 1, Span(form, "word", None))]} for at, form in enumerate(text.forms)
    ]
    for here, spans in zip(options, text.spans, strict=True):
        for end, span in spans:
            here.setdefault(span.role, []).append((end, span))
    found: dict[str, list[list[Piece]]] = {}
    for kind, pattern, builder in _PATTERNS:
        at = found.setdefault(kind.upper(), [[] for _ in text.forms])
        first_needed = [place.is_optional for place in pattern].index(False)
        openers = {name for place in pattern[: first_needed + 1] for name in place.names}
        for start in (start for start, here in enumerate(options) if not openers.isdisjoint(here)):
            for end, parts in list(_matches(text, options, pattern, start, 0)):
                with suppress(Misreading):
                    made = _built(kind, builder, parts, start, end)
                    if all((end, made.value) != (other.end, other.value) for other in at[start]):
                        at[start].append(made)
                        options[start].setdefault(kind.upper(), []).append((end, made))
    return [each for at in found.values() for here in at for each in here if each.kind.islower()]


def _built(kind: str, builder: Builder, parts: list[Piece | Span], start: int, end: int) -> Piece:
    made = builder(*(part.value if isinstance(part, Piece) else part for part in parts))
    own = made if isinstance(made, Reading) else Reading(made)
    notes = (p.notes if isinstance(p, Piece) else Reading(None, traits=frozenset(p.traits)) for p in parts)
    return Piece(kind, own.value, start, end, merged(None, [own, *notes]))


def _matches(
    text: Text, options: _Options, pattern: list[_Place], start: int, gap: int
) -> Iterator[tuple[int, list[Piece | Span]]]:
    if not pattern:
        yield start, []
        return
    place, *rest = pattern
    if place.is_optional:
        yield from _matches(text, options, rest, start, gap)
    latest = start if place.is_tight else start + gap
    for at in range(start, min(latest + 1, len(text.forms))):
        for end, part in (each for name in place.names for each in options[at].get(name, ())):
            for stop, parts in _matches(text, options, rest, end, _MOST_BETWEEN):
                yield stop, [part, *parts]
        if text.forms[at] not in _PASSED_OVER:
            break
