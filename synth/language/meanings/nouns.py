"""Noun phrases."""

from dataclasses import replace
from typing import Any

from primitives.remedies import Message, Remedy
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
    chained,
    complementary,
    indistinct,
    only,
)
from synth.rules.vocabulary.spelling import is_plural, looks_like_an_adjective
from synth.terms import Picture, Slot, filled, term

_ONES = Phrase(PARTICLES, Sort.ONES)
_IT = Phrase(LAST_RESULT)
_NOISE = term("noise", PARTICLES)
_POSITIONAL = ("touching", "not_touching", "inside", "near", "containing", "outside")


def _head(word: Span, base: Any, sort: Sort) -> Phrase:
    phrase = Phrase(as_term(base), sort, word.text, plural=is_plural(word.text))
    return replace(phrase, only_picks=word.only_picks, traits=word.traits, kind=word.kind)


def noun(word: Span) -> Reading:
    if word.meaning is None:
        return unknown_noun(word)
    return Reading(_head(word, word.meaning, Sort.GENERAL if word.meaning == PARTICLES else Sort.SPECIAL))


def unknown_noun(word: Span) -> Reading:
    assumption = f"'{word.text}' is taken to mean the particles in the image"
    assumptions = () if word.kind else (assumption,)
    return Reading(_head(word, PARTICLES, Sort.NAMED), cost=0.4, assumptions=assumptions)


def compound(word: Span, head: Phrase) -> Reading:
    if head.sort in (Sort.ONES, Sort.INPUT, Sort.PLACE) or head.is_part:
        raise Misreading
    assumption = f"'{word.text}' is read as part of the name, and tells no objects apart"
    return Reading(head, cost=1, assumptions=(assumption,))


def unknown_compound(word: Span, head: Phrase) -> Reading:
    """As in "coffee beans". What looks like an adjective could pick some of the objects, so it is refused."""
    if head.sort is not Sort.NAMED or looks_like_an_adjective(word.text):
        raise Misreading
    doubt = f"'{word.text}' is unknown, and is read as part of the name: all the {head.noun} are taken"
    return Reading(head, cost=3, doubts=(doubt,))


def unknown_second(first: Span, second: Span) -> Reading:
    """As in "bean sprouts"; but "cell nucleoli" are parts, hence the doubt."""
    if first.meaning is not None or not is_plural(second.text) or is_plural(first.text):
        raise Misreading
    doubt = f"'{first.text} {second.text}' is taken to mean all the particles, and not parts of them"
    return Reading(_head(second, PARTICLES, Sort.NAMED), cost=3, doubts=(doubt,))


def double_noun(first: Span, second: Span) -> Reading:
    # In "cell walls" an unknown second noun may name a part, so both must be known.
    specific = first.meaning not in (None, PARTICLES)
    if (second.meaning == PARTICLES and first.meaning is not None) or (specific and second.meaning == _NOISE):
        head = _head(second, first.meaning, Sort.SPECIAL)
        return Reading(replace(head, only_picks=first.only_picks), cost=1)
    if specific:
        raise Misreading
    return compound(first, noun(second).value)


def ones(word: Span) -> Reading:
    return Reading(replace(_ONES, noun=word.text, plural=word.text.lower() != "one"), cost=0.1)


def part(word: Span) -> Reading:
    return Reading(_head(word, word.meaning, Sort.SPECIAL), cost=0.1)


def owned_part(first: Span, second: Span) -> Reading:
    readers = {"part": part, "input": named_input}
    owner = readers.get(first.role, noun)(first)
    return replace(owner, value=replace(part(second).value, owner=owner.value), cost=owner.cost + 0.3)


def place(word: Span) -> Phrase:
    return _head(word, word.meaning, Sort.PLACE)


def scenery(word: Span) -> Reading:
    return Reading(_head(word, PARTICLES, Sort.SCENERY), cost=0.2)


def named_input(word: Span, *kind: Span) -> Reading:
    if word.meaning is None:
        cause = f"'{word.text}' needs exactly one further image"
        raise Misreading(Message(cause, Remedy("companion", "NAME")))
    return Reading(_head(word, term("objects", Picture(str(word.meaning))), Sort.INPUT))


def described(filters: Filters, head: Phrase) -> Phrase:
    # "A dark background" or "a white page" describes the ground, and picks nothing from it.
    if head.sort is Sort.SCENERY and all(each.stage is Stage.TONE for each in filters):
        return head
    return head.narrowed(filters[::-1])


def headless(filters: Filters) -> Reading:
    return Reading(replace(_ONES, plural=True).narrowed(filters[::-1]), cost=1.5)


def _foremost(word: Span) -> Filter:
    return Filter(as_term(word.meaning), Stage.FOREMOST)


def foremost(word: Span, *rest: Any) -> Reading:
    nominal = next(iter(only(Phrase, rest)), _ONES).narrowed((_foremost(word),))
    number = next((span for span in only(Span, rest) if span.role == "number"), None)
    return Reading(numbered(number, nominal) if number else nominal, cost=0.3 * (not only(Phrase, rest)))


def foremost_of(word: Span, *rest: Any) -> Reading:
    return foremost(word, *rest[:-1], replace(rest[-1], plural=False))


def both_foremost(first: Span, *rest: Any) -> Phrase:
    nominal = next(iter(only(Phrase, rest)), _ONES)
    second = _ONES.narrowed((_foremost(only(Span, rest)[-1]),))
    for place in (span for span in only(Span, rest) if span.role == "ordinal"):
        second = ordinal(place, second)
    return replace(nominal, plural=False).narrowed(alternative((_foremost(first),), second.filters))


def hollowed(phrase: Phrase, *rest: Any) -> Phrase:
    if not phrase.is_part:
        raise Misreading
    return phrase.narrowed((Filter(term("without", X, rest[-2].term)),))


def numbered(number: Span, *rest: Any) -> Phrase:
    nominal: Phrase = rest[-1]
    amount = float(str(number.meaning))
    if nominal.count is not None or nominal.is_a_place or nominal.base.head == "pixels":
        raise Misreading
    if amount < 1 or not amount.is_integer():
        raise Misreading(f"'{number.text} {nominal.noun}' needs a whole number from 1 up")
    return replace(nominal, count=amount, plural=nominal.plural or amount > 1)


def ordinal(word: Span, nominal: Phrase) -> Phrase:
    ranking = [each for each in nominal.filters if each.stage is Stage.FOREMOST]
    if len(ranking) != 1 or word.meaning in (0, 1):
        raise Misreading
    place = float(str(word.meaning))
    down_to, above = (filled(ranking[0].template, {"n": n}) for n in (place, place - 1))
    others = tuple(each for each in nominal.filters if each not in ranking)
    return replace(nominal, filters=(*others, Filter(term("without", down_to, above), Stage.FOREMOST)))


def top(word: Span, number: Span, nominal: Phrase = _ONES) -> Phrase:
    if all(each.stage is not Stage.FOREMOST for each in nominal.filters):
        nominal = nominal.narrowed((Filter(term("largest", X, Slot("n")), Stage.FOREMOST),))
    return numbered(number, nominal)


def ranked_by(phrase: Phrase, word: Span, measure: Span) -> Phrase:
    """In "the largest by length", the measure takes the place of the area."""
    if not phrase.filters:
        raise Misreading
    *others, ranking = sorted(phrase.filters, key=lambda each: each.stage)
    heads = {"largest": "highest", "smallest": "lowest"}
    if ranking.template.head not in heads:
        raise Misreading
    by_measure = Filter(term(heads[ranking.template.head], X, measure.meaning, Slot("n")), Stage.FOREMOST)
    return replace(phrase, filters=(*others, by_measure))


def each(word: Span, phrase: Phrase) -> Phrase:
    return replace(phrase, plural=True, one_by_one=True)


def where_they(word: Span, objects: Phrase, verb: Span) -> Phrase:
    if objects.is_a_place:
        raise Misreading
    return Phrase(as_term(verb.meaning), noun=verb.text, owner=objects, plural=True)


def pronoun(word: Span) -> Phrase:
    return replace(_IT, noun=word.text, plural=word.text.lower() != "it")


def possessed(word: Span, phrase: Phrase) -> Phrase:
    if not phrase.lacks_owner:
        raise Misreading(
            f"I do not know '{phrase.noun}' as a part of an object; `morphsynth words` lists the parts"
        )
    return replace(phrase, owner=_IT)


def modified(phrase: Phrase, *rest: Any) -> Reading:
    filters: Filters = rest[-1]
    heads = {each.template.head for each in filters}
    # What follows a noun is most likely said of that noun, and not of one further back...
    cost = 0.5 * (phrase.owner is not None)
    far_side = phrase.filters[-1].other if phrase.filters else None
    cost += 0.2 * (far_side is not None and far_side.sort not in (Sort.PLACE, Sort.INPUT))
    # ... but a size belongs to "parts" or a ring, and a hole or a named image seldom touches the border.
    wants_a_size = phrase.base.head == "parts" or (phrase.base.head == "ring" and not phrase.filters)
    cost -= 1.0 * (wants_a_size and not heads & set(_POSITIONAL))
    cost += 0.8 * ((phrase.lacks_owner or phrase.sort is Sort.INPUT) and bool(heads & set(_POSITIONAL)))
    return Reading(phrase.narrowed(filters), cost)


def _means_its_own(objects: Phrase, word: Span, image: Phrase) -> bool:
    """As in "something in seeds" and "the objects in the second mask", which do not say where some lie."""
    is_something = objects.noun.lower() in ("something", "anything") and word.text.lower() == "in"
    return is_something or image.noun.lower().endswith(("mask", "image", "picture"))


def owned(first: Phrase, word: Span, second: Phrase) -> Reading:
    if first.lacks_owner:
        if second.sort is Sort.PLACE:
            raise Misreading
        # The pores "in the matrix" or "inside seeds" lie there, and are no holes of it.
        lies_there = second.base.head == "background" and first.base.head == "holes"
        lies_there |= second.sort is Sort.INPUT and word.text.lower() in ("inside", "within")
        return Reading(replace(first, owner=second), cost=0.1 * (word.role != "of") - 0.3 + 1.5 * lies_there)
    if second.sort is Sort.SCENERY and first.sort is not Sort.SCENERY:
        return Reading(first)
    if first.sort in (Sort.GENERAL, Sort.ONES) and first.base == PARTICLES:
        # "The regions of the second mask", "small pieces of the skeleton": the pieces are the owner's own.
        pieces = replace(second.narrowed(first.filters), plural=first.plural, count=first.count)
        if word.role == "of":
            return Reading(pieces, cost=0.5)
        if second.sort is Sort.INPUT and _means_its_own(first, word, second):
            return Reading(pieces, cost=-1 if first.sort is Sort.ONES else 0.5)
    elif first.base == PARTICLES and second.is_everything:
        if "inner" in first.traits and "inner" not in second.traits:  # "the nuclei of the cells"
            return Reading(first, 0.5, (f"'{second.noun}' only says whose {first.noun} is meant",))
        if first.is_like(second):
            raise indistinct(first, second)
    raise Misreading


def owner_first(owner: Phrase, word: Span, phrase: Phrase) -> Phrase:
    return replace(possessed(word, phrase), owner=owner)


def _after(first: Phrase, second: Phrase) -> Phrase:
    """The second phrase, with "ones" standing for the noun of the first."""
    if second.sort is not Sort.ONES:
        return second
    return replace(
        first,
        sort=second.sort,
        noun=second.noun,
        filters=second.filters,
        plural=second.plural,
        count=second.count,
        members=(),
    )


def either_phrase(first: Phrase, word: Span, second: Phrase) -> Reading:
    if first.sort is Sort.ONES and not first.noun:
        raise Misreading  # "small and round particles" has one noun
    if (second.sort is Sort.ONES or second.base == LAST_RESULT) and not second.filters:
        raise Misreading  # "and those" is followed by what is said of them
    # In "all but the small ones and the round ones", both are left out.
    cuts_a_list = bool(first.filters) and first.filters[-1].template.head == "without"
    second = _after(first, second)
    noun = f"{first.noun} {word.text} {second.noun}"
    if first.is_everything and first.is_like(second):
        raise indistinct(first, second)
    if first.lacks_owner and second.lacks_owner:
        return Reading(Phrase(term("either", first.of(X), second.of(X)), noun=noun, plural=True), cost=0.6)
    sort = Sort.PLACE if Sort.PLACE in (first.sort, second.sort) else Sort.SPECIAL
    members = (*first.groups, *second.groups) if word.role == "and" and second.noun else ()
    lopsided = first.lacks_owner != second.lacks_owner
    union = Phrase(term("either", first.term, second.term), sort, noun, plural=True, members=members)
    return Reading(union, cost=0.6 + 0.5 * (lopsided + cuts_a_list))


def list_of_phrases(first: Phrase, comma: Span, second: Phrase, word: Span, third: Phrase) -> Reading:
    return either_phrase(either_phrase(first, word, second).value, word, third)


def restricted(first: Phrase, *rest: Any) -> Phrase:
    second: Phrase = rest[-1]
    if second.base != PARTICLES or not second.filters:
        raise Misreading
    return first.narrowed(second.filters)


def including(first: Phrase, *rest: Any) -> Reading:
    """No object is left out unless the question says so, so "including those on the edge" changes nothing."""
    if not rest[-1].filters or (rest[-1].sort is not Sort.ONES and rest[-1].base != first.base):
        raise Misreading
    return Reading(first, cost=-2)


def phases(number: Span, word: Span) -> Phrase:
    if (many := float(str(number.meaning))) not in (2, 3, 4, 5):
        raise Misreading("from two to five phases can be told apart by their grey levels")
    members = tuple(Phrase(term("phase", float(place), many)) for place in range(1, int(many) + 1))
    return Phrase(term("phases", many), noun=word.text, plural=True, members=members)


def excepting(first: Phrase, *rest: Any) -> Reading:
    second: Phrase = rest[-1]
    is_a_bare_pronoun = second.base == LAST_RESULT and not second.filters
    if is_a_bare_pronoun or (first.sort is Sort.PLACE) != (second.sort is Sort.PLACE):
        raise Misreading
    if second.lacks_owner and not first.is_part and rest[-2].text.lower() == "no":
        raise Misreading  # "discs, no holes" are those that lack them
    if second.is_everything:
        raise indistinct(first, second)
    if complementary(first.filters, second.filters):
        return Reading(first, cost=0.3)
    if first.is_everything and second.whole.head == "marks":  # lines are found among the marks of a page
        return Reading(Phrase(term("remove", second.whole, second.term), noun=first.noun, plural=True), 0.3)
    left_out = chained(second.filters, X, second.how_many) if second.sort is Sort.ONES else second.term
    # In "cells with holes, except those on the border", the comma leads back to the cells.
    after_a_pause = rest[0].role == "comma" and (first.lacks_owner or first.sort is Sort.INPUT)
    return Reading(first.narrowed((Filter(term("without", X, left_out)),)), cost=0.3 + after_a_pause)
