"""What is said of channels: where objects are found, what is measured, and which objects are positive."""

from dataclasses import dataclass, replace
from itertools import cycle
from typing import Any

from synth.language.channels import CELLULAR, IN_A_CHANNEL, LEVELS, NO_COLOUR, UNSAID, among, channel
from synth.language.lattice import Span
from synth.language.meanings.phrases import (
    PARTICLES,
    Clause,
    Filter,
    Filters,
    Misreading,
    Phrase,
    Reading,
    Sort,
    X,
    as_term,
    meaning_of,
    only,
)
from synth.language.meanings.requests import final
from synth.language.meanings.scopes import for_each_of
from synth.rules.vocabulary.spelling import is_plural
from synth.terms import MAIN_INPUT, Picture, Term, filled, replaced, subterms, term

_COLOURS = {1: "red", 2: "green", 3: "blue"}


@dataclass(frozen=True)
class Channel:
    term: Term
    text: str


def named_channel(word: Span, *rest: Span) -> Reading:
    # A channel is likelier than the word as part of a name, and "DAPI stain" than "DAPI" and a noun.
    return Reading(Channel(as_term(word.meaning), word.text), cost=-0.8 * len(rest))


def numbered_channel(*words: Span) -> Reading:
    number = float(str(next(word.meaning for word in words if word.role in ("number", "ordinal"))))
    if not number.is_integer():
        raise Misreading
    colour = _COLOURS.get(int(number), NO_COLOUR)
    return Reading(Channel(channel(number, colour), f"channel {number:g}"), cost=-1)


def other_channel(word: Span, *rest: Span) -> Reading:
    """A colour; or a name that the image does not have, which is refused with those that it has."""
    if word.role != "tone":
        return Reading(Channel(channel(word.text, NO_COLOUR), word.text), cost=1)
    if as_term(word.meaning).head != "coloured":
        raise Misreading
    colour = str(as_term(word.meaning).arguments[-1]).removesuffix("ish")
    return Reading(Channel(channel(colour, colour), word.text))


def main_image(*words: Span) -> Channel:
    return Channel(term(LEVELS, Picture(MAIN_INPUT)), words[-1].text)


def in_channel(*parts: Any) -> Reading:
    [objects], [where] = only(Phrase, parts), only(Channel, parts)
    if objects.channel or objects.is_part or objects.is_a_place or objects.sort in (Sort.ONES, Sort.INPUT):
        raise Misreading
    if objects.base.head == "pixels" or objects.noun.lower() in ("area", "areas", "region"):
        return Reading(signal(where).value.narrowed(objects.filters), cost=-0.3)
    if PARTICLES not in subterms(objects.base):
        raise Misreading
    return Reading(replace(objects, channel=where.term), cost=-0.5)


def signal(where: Channel) -> Reading:
    """A channel's name alone stands for what is stained in it."""
    return Reading(Phrase(term("signal_in", where.term), noun=where.text), cost=1)


def measured_in(*parts: Any) -> Reading:
    words = [word for word in only(Span, parts) if word.role == "measure"]
    head = as_term(words[0].meaning).head if words else "brightness"
    [where] = only(Channel, parts)
    # A channel that is named after its objects, such as "foci", stands for those.
    names_objects = is_plural(where.text) and where.text.islower()
    if head not in IN_A_CHANNEL or (names_objects and not words):
        raise Misreading
    measure = Span("", "measure", term(IN_A_CHANNEL[head], X, where.term))
    return Reading(measure, cost=1 if names_objects and parts[-1] is where else -0.2)


def in_compartments(word: Span, *rest: Span) -> Reading:
    """As in "the nuclear to cytoplasmic GFP ratio"."""
    measure = as_term(next(each.meaning for each in rest if each.role == "measure"))
    if measure.head not in ("intensity_in", "brightness"):
        raise Misreading
    where = measure.arguments[1] if measure.head == "intensity_in" else UNSAID
    return Reading(Span("", "measure", meaning_of(word.meaning, x=X, y=where)), cost=-1)


def marked(*parts: Any) -> Reading:
    """As in "GFP-positive", "positive for both A and B" and "positive for A but negative for B"."""
    markers = [each.term for each in only(Channel, parts)]
    words = [word for word in only(Span, parts) if word.role == "marked"]
    pairs = zip(cycle(words), markers or [UNSAID])
    filters = tuple(Filter(meaning_of(word.meaning, x=X, y=marker)) for word, marker in pairs)
    return Reading(filters, cost=1 - len(markers))


def in_both_colours(both: Span, first: Span, joint: Span, second: Span) -> Reading:
    """Where two dyes are merged, an object that has both shows neither colour."""
    filters: Filters = tuple(
        Filter(term("positive", X, other_channel(word).value.term)) for word in (first, second)
    )
    return Reading(filters, cost=-1)


def paired(word: Span, *rest: Any) -> Clause:
    first, second = (each.term for each in only(Channel, rest))
    region = next((each for each in only(Phrase, rest) if each.sort is not Sort.SCENERY), None)
    number = filled(word.meaning, {"x": first, "y": second, "z": region.term if region else "anywhere"})
    return final(for_each_of(number, region) if region else number)


def _grown(objects: Phrase, rest: tuple[Any, ...]) -> Term:
    where = next((each.term for each in only(Channel, rest)), objects.channel)
    return term("grown_from", among(PARTICLES, CELLULAR, where), only(Phrase, rest)[0].term)


def seeded(objects: Phrase, *rest: Any) -> Phrase:
    if objects.base != PARTICLES:
        raise Misreading
    return replace(objects, base=_grown(objects, rest), sort=Sort.SPECIAL, kind="", channel=None)


def seeded_clause(clause: Clause, *rest: Any) -> Clause:
    objects = clause.subject
    if objects is None or objects.base != PARTICLES or not (clause.final or clause.selects):
        raise Misreading
    before = replace(objects, filters=(), count=None).term
    return replace(clause, term=as_term(replaced(clause.term, {before: _grown(objects, rest)})))
