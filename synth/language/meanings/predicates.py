"""What is said of the objects: qualities, relations and parts. Each gives filters."""

from dataclasses import replace
from typing import Any

from synth.language.lattice import Span
from synth.language.meanings.phrases import (
    LAST_RESULT,
    PARTICLES,
    Filter,
    Filters,
    Misreading,
    Phrase,
    Reading,
    Sort,
    Stage,
    X,
    alternative,
    as_term,
    complementary,
    meaning_of,
    negation,
    only,
)
from synth.terms import Slot, Term, filled, replaced, term


def quality(word: Span) -> Filters:
    return (Filter(as_term(word.meaning), opposes=word.opposes),)


def tone(word: Span) -> Filters:
    return (Filter(as_term(word.meaning), Stage.TONE, word.opposes),)


def foremost_quality(word: Span) -> Filters:
    return (Filter(as_term(word.meaning), Stage.FOREMOST),)


def hedged(word: Span, filters: Filters) -> Reading:
    return Reading(filters, assumptions=(f"'{word.text}' does not move the limit; give a number to set it",))


def trailing_adjective(filters: Filters) -> Reading:
    return Reading(filters, cost=0.5)


def both(first: Filters, *rest: Any) -> Filters:
    return (*first, *rest[-1])


def conjoined(first: Filters, *rest: Any) -> Filters:
    """No particle is small and large, so "small and large particles" are those of either size, or of each."""
    second: Filters = rest[-1]
    if first[-1].contradicts(second[0]) or first[-1].stage is second[0].stage is Stage.TONE:
        return counted_apart(first, second)
    return (*first, *second)


def counted_apart(first: Filters, second: Filters) -> Filters:
    [union] = alternative(first[-1:], second)
    return (*first[:-1], replace(union, members=(*(first[-1].members or [first[-1:]]), second)))


def either(first: Filters, *rest: Any) -> Filters:
    return alternative(first, rest[-1])


def negated(word: Span, filters: Filters) -> Reading:
    # "Not" reaches no further than it must.
    return Reading(negation(filters), cost=0.4 * (len(filters) - 1))


def and_not(first: Filters, *rest: Any) -> Reading:
    second = is_a(rest[-1]).value if isinstance(rest[-1], Phrase) else rest[-1]
    if only(Span, rest)[-1].text.lower() == "but":  # "round but small" is both
        raise Misreading
    return Reading(first if complementary(first, second) else (*first, *negation(second)), cost=0.6)


def neither(word: Span, first: Filters, joint: Span, second: Filters) -> Reading:
    return Reading((*negation(first), *negation(second)), cost=-0.4)


def is_a(*parts: Any) -> Reading:
    """In "those that are circles", what the noun says beyond "particles"."""
    nominal: Phrase = parts[-1]
    only_adjectives = not nominal.noun and all(each.stage is not Stage.FOREMOST for each in nominal.filters)
    if nominal.is_part or nominal.sort is Sort.NAMED or nominal.is_everything or only_adjectives:
        raise Misreading
    if nominal.base == PARTICLES:
        return Reading(nominal.filters, cost=0.3)
    picked = replaced(nominal.base, {PARTICLES: X})
    template = as_term(picked) if picked != nominal.base else term("overlapping", X, nominal.base)
    return Reading((Filter(template), *nominal.filters), cost=0.3)


def require_a_thing(other: Phrase) -> None:
    """The far side of a relation. A bare "the edge" is that of the image, and never the objects' own."""
    if other.base.head == "pixels" and other.noun.lower().startswith("pixel") and not other.filters:
        raise Misreading  # "in pixels" is a unit
    vague = other.sort is Sort.ONES or (other.lacks_owner and other.base.head == "parts")
    if (vague and not other.filters) or (other.lacks_owner and other.base.head in ("outlines", "centres")):
        raise Misreading


def related_by(*parts: Any) -> Reading:
    """In "the grains that seeds touch", the relation is the same seen from either side."""
    other, word = parts[-2:]
    is_symmetric = as_term(word.meaning).head in ("touching", "overlapping")
    if not is_symmetric or other.sort not in (Sort.INPUT, Sort.SPECIAL):
        raise Misreading
    return replace(related(word, other), cost=1)


def _named_image_of(other: Phrase) -> Phrase | None:
    """What "a marker in seeds" is: one of that image's own objects."""
    if other.base != PARTICLES or other.sort is Sort.ONES or len(other.filters) != 1:
        return None
    [place] = other.filters
    is_named = place.template.head == "inside" and place.other and place.other.sort is Sort.INPUT
    return place.other if is_named and not other.plural else None


def related(word: Span, other: Phrase) -> Reading:
    if other.sort is Sort.SCENERY or other.base.head == "background":
        if as_term(word.meaning).head not in ("inside", "touching", "surrounded") or other.filters:
            raise Misreading
        return Reading((), cost=0.5)  # all objects are on the page, or in the background
    require_a_thing(other)
    other = _named_image_of(other) or other
    return Reading((Filter(meaning_of(word.meaning, x=X, y=other.term), other=other),))


def unrelated(word: Span, no: Span, other: Phrase) -> Filters:
    return negation(related(word, other).value)


def related_to_both(word: Span, both: Span, first: Phrase, joint: Span, second: Phrase) -> Reading:
    return Reading((*related(word, first).value, *related(word, second).value), cost=-1)


def related_but_not(word: Span, first: Phrase, joint: Span, second: Phrase) -> Reading:
    if not {first.sort, second.sort} <= {Sort.INPUT, Sort.PLACE}:
        raise Misreading
    return Reading((*related(word, first).value, *negation(related(word, second).value)), cost=-0.5)


def spanning(word: Span, first: Phrase, joint: Span, second: Phrase) -> Reading:
    """An object that runs from one thing to another touches both."""
    if Sort.SCENERY in (first.sort, second.sort) or first.is_everything or second.is_everything:
        raise Misreading
    touching = Span(word.text, "relation", term("touching", X, Slot("y")))
    return Reading((*related(touching, first).value, *related(touching, second).value), cost=0.5)


def nearest(word: Span, other: Phrase) -> Filters:
    if other.sort is Sort.SCENERY or other.is_everything:
        raise Misreading
    target = term("middle") if other.lacks_owner and other.base.head == "centres" else None
    if target is None:
        require_a_thing(other)
    return (Filter(filled(word.meaning, {"y": target or other.term}), Stage.FOREMOST),)


def mutual(word: Span, others: Span) -> Filters:
    return (Filter(meaning_of(word.meaning, x=X)),)


def intransitive(word: Span) -> Reading:
    return Reading(mutual(word, word), cost=0.5)


def between(word: Span, first: Phrase, joint: Span, second: Phrase) -> Filters:
    return (Filter(term("between", X, first.term, second.term)),)


def amid(word: Span, others: Phrase) -> Filters:
    if not others.plural or not others.filters:
        raise Misreading
    return between(word, others, word, others)


def _is_its_shape(part: Phrase) -> bool:
    """An object is as its outline or its shape is."""
    return part.base.head == "outlines" or part.noun.lower().removesuffix("s") in ("shape", "form")


def whose_part(word: Span, part: Phrase, filters: Filters) -> Reading:
    if _is_its_shape(part):
        return Reading(filters)
    if not part.lacks_owner:
        raise Misreading
    return having(word, part.narrowed(filters))


def belongings(part: Phrase) -> Term:
    """What an object `x` may have: one of its own parts, or other objects."""
    if part.sort in (Sort.PLACE, Sort.SCENERY, Sort.ONES):
        raise Misreading
    return part.of(X) if part.lacks_owner else part.term


def having(word: Span, part: Phrase) -> Reading:
    if part.owner is not None and part.owner.base == LAST_RESULT:  # "with holes in them"
        return replace(having(word, replace(part, owner=None)), cost=1)
    if part.noun.lower() == "area":
        raise Misreading
    if part.filters and _is_its_shape(part):
        return Reading(part.filters)
    if _is_its_shape(part) and part.only_picks:  # "with a rod shape"
        return is_a(part)
    plain = replace(part, count=None)
    other = None if part.lacks_owner else plain
    if part.count is not None and all(each.stage is not Stage.FOREMOST for each in part.filters):
        template = term("exactly", X, term("number_of", X, belongings(plain)), part.count)
    else:
        template = term("having" if part.lacks_owner else "containing", X, belongings(part))
    return Reading((Filter(template, other=other),), cost=0 if part.lacks_owner else 0.7)


def lacking(*parts: Any) -> Reading:
    found = having(parts[0], only(Phrase, parts)[0])
    return replace(found, value=negation(found.value))
