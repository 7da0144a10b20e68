"""Commands, and several steps in a row."""

import re
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

from synth.errors import QuestionError
from synth.language.channels import IN_A_CHANNEL, WHOLE_FIELD
from synth.language.lattice import Span
from synth.language.meanings.comparisons import Amount
from synth.language.meanings.facts import Fact
from synth.language.meanings.phrases import (
    LAST_RESULT,
    PARTICLES,
    SCENE,
    Clause,
    Misreading,
    Phrase,
    Reading,
    Sort,
    X,
    as_term,
    complementary,
    meaning_of,
    negation,
    only,
)
from synth.language.meanings.scopes import for_each_of
from synth.terms import LARGEST_TERM, Term, filled, replaced, slots, subterms, term

_IT = Phrase(LAST_RESULT, plural=True)
_OF_THE_FIELD = ("value", "each", *IN_A_CHANNEL, *IN_A_CHANNEL.values())
_APART = term("kept_apart", X)
_THE_REST = re.compile(r"(the (rest|remainder|others)|(everything|all) else)$", re.IGNORECASE)


@dataclass(frozen=True)
class Adjunct:
    """What follows an action's object: a value for a slot of its meaning, or a term round its result `x`."""

    slot: str | None = None
    value: Hashable = X


def _resolved(clause: Clause, it: Term, scene: Term, particles: Term) -> Clause:
    """The clause with its pronoun, and its nouns, standing for what went before."""
    whole = as_term(replaced(clause.term, {LAST_RESULT: it, SCENE: scene, PARTICLES: particles}))
    if whole.size > LARGEST_TERM:
        raise QuestionError("the question has more steps than I can follow; ask it in parts")
    return replace(clause, term=as_term(tidied(whole)))


def tidied(whole: Hashable) -> Hashable:
    if not isinstance(whole, Term):
        return whole
    arguments = tuple(map(tidied, whole.arguments))
    if whole.head == "remove" and arguments[0] == arguments[1]:
        raise Misreading(
            "that would remove everything, as to me those are all the particles; "
            "say which to remove (small, dark...)"
        )
    if WHOLE_FIELD in arguments and whole.head not in _OF_THE_FIELD:
        raise Misreading("ask for the level of the whole image in a question of its own")
    if whole.head == "area_share" and arguments[0] == arguments[1]:
        raise Misreading(
            "I cannot tell the part from the whole; describe the part by its tone, colour or size"
        )
    if whole.head == "updated" and arguments[0] == arguments[1]:
        return arguments[2]
    return Term(whole.head, arguments)


def question(*parts: Any) -> Reading:
    """What the user has told us changes what the objects are, and what the units mean."""
    reading = Reading(_resolved(only(Clause, parts)[0], PARTICLES, PARTICLES, PARTICLES).term)
    for fact in only(Fact, parts):
        reading = fact.change(reading)
    if LAST_RESULT in subterms(reading.value):  # a fact has no step before it for a pronoun to mean
        raise Misreading
    return reading


def joint(*words: Span) -> None:
    return None


def topic(*parts: Any) -> Phrase:
    """What a remark such as "there are specks" or "some cells are stuck" is about."""
    phrase: Phrase = only(Phrase, parts)[0]
    return phrase if isinstance(parts[-1], Phrase) else phrase.narrowed(parts[-1])


def in_context(about: Phrase, joint: None, clause: Clause) -> Reading:
    if clause.bare:
        raise Misreading
    said = "the opening remark only says what 'it' or 'them' means"
    clause = replace(_resolved(clause, about.term, about.whole, PARTICLES), in_context=True)
    return Reading(clause, cost=2, assumptions=(said,))


def for_each(word: Span, objects: Phrase, *rest: Any) -> Clause:
    clause = _resolved(rest[-1], objects.term, objects.whole, objects.term)
    if clause.term.head == "ratio":
        raise Misreading  # it would be one number for them all
    if clause.term.head != "count":
        return replace(clause, term=for_each_of(clause.term, replace(objects, one_by_one=True)))
    number = term("number_of", objects.term, *clause.term.arguments)
    return replace(clause, term=term("each", objects.term, number))


def next_clause(before: Clause, *rest: Any) -> Reading:
    clause: Clause = rest[-1]
    if before.final:
        raise Misreading(
            "the question goes on after its number; put the steps first, and join the numbers with 'and'"
        )
    if _restates(before, clause):
        return Reading(before, cost=1)
    # After a step on a second image, "the particles" are still those of the first.
    changed = bool({PARTICLES, LAST_RESULT} & set(subterms(before.term)))
    results = {LAST_RESULT, PARTICLES} if changed else {LAST_RESULT}
    if clause.bare or results.isdisjoint(subterms(clause.term)):
        raise Misreading
    if before.selects and before.subject and clause.subject and _THE_REST.search(clause.subject.noun):
        whole = before.subject.whole
        if clause.term in (term("remove", SCENE, LAST_RESULT), term("remove", SCENE, PARTICLES)):
            return Reading(before, cost=1)
        others = term("remove", whole, before.term)
        return Reading(_resolved(clause, others, whole, others), cost=1)
    # "Find the small ones and remove them" leaves the others.
    removes_them = before.selects and clause.term.head == "remove" and clause.term.arguments[1] == LAST_RESULT
    scene = before.subject.whole if removes_them and before.subject else before.term
    # In "smooth the largest one and give its area", the answer is about that one alone.
    alone = before.term.head == "updated" and before.subject and not before.subject.plural and clause.final
    it = as_term(before.term.arguments[2]) if alone else before.term
    return Reading(_resolved(clause, it, scene, before.term if changed else PARTICLES), cost=1)


def _restates(before: Clause, clause: Clause) -> bool:
    """Whether the second step is the first seen from the other side: "drop the small, keep the large"."""
    heads = {each.term.head for each in (before, clause) if not each.selects}
    if before.selects == clause.selects or not before.subject or not clause.subject:
        return False
    opposed = complementary(before.subject.filters, clause.subject.filters)
    return opposed and (heads == {"remove"} or before.subject.is_part)


def earlier_deed(later: Clause, *rest: Any) -> Reading:
    found = next_clause(rest[-1], replace(later, bare=False))
    return replace(found, cost=found.cost + later.in_context)


def deed_first(word: Span, deed: Clause, *rest: Any) -> Reading:
    return next_clause(deed, rest[-1])


def leaving(before: Clause, *rest: Any) -> Clause:
    phrase: Phrase = rest[-2]
    if before.final:
        raise Misreading
    if phrase.sort is Sort.ONES and before.subject is not None:
        phrase = replace(phrase, base=before.subject.base, owner=before.subject.owner)
    return replace(before, term=filled(sparing(phrase).value, {"x": before.term}))


def leaving_only(before: Clause, *rest: Any) -> Reading:
    phrase: Phrase = only(Phrase, rest)[0]
    if not phrase.filters and phrase.sort is not Sort.SPECIAL:
        raise Misreading
    return next_clause(before, Clause(phrase.term, phrase, selects=True))


def and_its_number(before: Clause, *words: Any) -> Reading:
    """As in "count the tips and give the total", where the total is that count."""
    number = meaning_of(words[-1].meaning, x=LAST_RESULT)
    if before.term.head == number.head:
        return Reading(before)
    return next_clause(before, Clause(number, final=True))


def bare(phrase: Phrase) -> Reading:
    is_the_picture = phrase.sort is Sort.SCENERY and "pictured" not in phrase.traits
    if is_the_picture or (phrase.sort is Sort.ONES and not phrase.filters):
        raise Misreading
    return Reading(
        Clause(phrase.term, phrase, selects=True, bare=True), cost=2 + (phrase.sort is Sort.SCENERY)
    )


def kept(verb: Span, *rest: Any) -> Reading:
    [phrase] = only(Phrase, rest)
    if any(word.role == "adverb" and word.text.lower() != "out" for word in only(Span, rest)):
        raise Misreading
    if verb.role == "what_is" and phrase.sort is Sort.SCENERY:
        raise Misreading  # "what is the total area" asks for a number
    # "Measure the particles" asks for numbers, where it can.
    return Reading(Clause(phrase.term, phrase, selects=True), cost=0.4 * (verb.text.lower() == "measure"))


def which(word: Span, *rest: Any) -> Reading:
    objects = next(iter(only(Phrase, rest)), replace(_IT, plural=False))
    return kept(word, objects.narrowed(rest[-1]))


def action(verb: Span, *rest: Any) -> Reading:
    phrase = next(iter(only(Phrase, rest)), _IT)
    adjuncts: list[Adjunct] = only(Adjunct, rest)
    given = {each.slot: each.value for each in adjuncts if each.slot is not None}
    if len(given) < sum(each.slot is not None for each in adjuncts) or phrase.sort is Sort.PLACE:
        raise Misreading
    whole = phrase.whole
    if isinstance(source := given.pop("whole", None), Phrase):
        phrase, whole = _taken_from(phrase, source)
    head = as_term(verb.meaning).head
    if head == "separated" and isinstance(source, Phrase) and source.is_the_ground:
        return Reading(Clause(phrase.term, phrase, selects=True))  # "separate the ink from the paper"
    if phrase.base.head == "outlines" and head != "remove" and not phrase.filters:
        phrase = phrase.owner or Phrase(PARTICLES)  # to smooth an outline is to smooth its object
    result = meaning_of(verb.meaning, x=phrase.term, whole=whole, **given)
    if "whole" not in slots(verb.meaning) and phrase.term != whole and not phrase.is_part:
        result = term("updated", whole, phrase.term, result)
    for each in adjuncts:
        result = filled(each.value, {"x": result}) if each.slot is None else result
    fills_a_part = head == "fill" and phrase.is_part
    return Reading(Clause(result, phrase), cost=0.5 * (phrase is _IT) - 0.5 * fills_a_part)


def rid_of(*parts: Any) -> Reading:
    """As in "the picture without the noise"."""
    whole, unwanted = only(Phrase, parts)
    is_the_picture = whole.sort is Sort.SCENERY or whole.is_everything
    if not is_the_picture or unwanted.is_part or unwanted.sort is Sort.INPUT:
        raise Misreading
    return Reading(Clause(term("remove", unwanted.whole, unwanted.term), unwanted), cost=1)


def counting_apart(later: Clause, *words: Any) -> Reading:
    return earlier_deed(later, Clause(term("separated", PARTICLES)))


def wanted_done(verb: Span, phrase: Phrase, done: Span) -> Reading:
    return action(done, phrase)


def wanted_done_by(verb: Span, phrase: Phrase, amount: Amount, done: Span) -> Reading:
    return action(done, phrase, by_amount(amount))


def reduced(verb: Span, phrase: Phrase, result: Span) -> Clause:
    return derived(result, phrase)


def named_deed(phrase: Phrase, deed: Span) -> Reading:
    """As in "hole filling"."""
    return replace(action(deed, phrase), cost=1)


def done_before(later: Clause, *rest: Any) -> Reading:
    return earlier_deed(later, action(rest[-1], rest[-3]).value)


def derived(verb: Span, phrase: Phrase = _IT) -> Clause:
    return Clause(meaning_of(verb.meaning, x=phrase.term), phrase)


def with_it_done(*parts: Any) -> Reading:
    """As in "the objects with their holes filled", which is two steps."""
    objects, what = only(Phrase, parts)
    return next_clause(Clause(objects.term), action(parts[-1], what).value)


def _taken_from(phrase: Phrase, source: Phrase) -> tuple[Phrase, Term]:
    """The object of "remove X from Y", and the whole that is left."""
    if phrase.lacks_owner:
        phrase = replace(phrase, owner=source)
        return phrase, phrase.whole
    if source.sort is Sort.PLACE:
        raise Misreading
    if source.is_the_ground:
        return phrase, phrase.whole
    return replace(phrase, base=as_term(replaced(phrase.base, {PARTICLES: source.term}))), source.term


def split_action(verb: Span, phrase: Phrase, adverb: Span, *adjuncts: Adjunct) -> Reading:
    assert isinstance(verb.meaning, tuple)
    wanted, meaning = verb.meaning
    if adverb.text.lower().split()[0] != wanted:
        raise Misreading
    return action(replace(verb, meaning=meaning), phrase, *adjuncts)


def action_and_answer(verb: Span, joint: Span, word: Span, phrase: Phrase) -> Reading:
    done = action(verb, phrase).value.term
    return Reading(Clause(meaning_of(word.meaning, x=done), final=True), cost=-1)


def by_amount(*parts: Any) -> Adjunct:
    return Adjunct("n", parts[-1].as_length())


def by_some_amount(*words: Span) -> Adjunct:
    return Adjunct()


def from_whole(word: Span, source: Phrase) -> Reading:
    return Reading(Adjunct("whole", source), cost=1.0 * (source.sort is Sort.INPUT))


def in_region(word: Span, region: Phrase) -> Reading:
    if region.sort is Sort.SCENERY:
        raise Misreading
    return Reading(Adjunct("y", region.term), cost=-0.3)


def at_points(word: Span, points: Phrase) -> Reading:
    if points.is_a_place:
        raise Misreading
    return Reading(Adjunct("z", points.term), cost=-0.3)


def from_markers(word: Span, markers: Phrase, *said: Span) -> Reading:
    if markers.is_a_place or markers.is_everything:
        raise Misreading
    # "Separate the cells from the seeds" and "with holes" say something else, unless markers are spoken of.
    if word.text.lower() in ("from", "with") and not said:
        raise Misreading
    return Reading(Adjunct("markers", markers.term), cost=-0.3)


def into(word: Span, made: Phrase) -> Adjunct:
    if made.filters and any(each.template.head not in ("isolated", "single") for each in made.filters):
        raise Misreading
    return Adjunct()


def manner(*words: Span) -> Adjunct:
    return Adjunct(value=words[-1].meaning)


def sparing(*parts: Any) -> Adjunct:
    """An action changes only what it names, so "the other lines" need no guard."""
    spared: Phrase = parts[-1]
    if not spared.filters and not spared.is_part and spared.sort is not Sort.INPUT:
        return Adjunct()
    return Adjunct(value=term("sparing", X, spared.term))


def so_that(*parts: Any) -> Adjunct:
    if [each.template for each in parts[-1]] not in ([term("not_in_contact", X)], [term("isolated", X)]):
        raise Misreading
    return Adjunct(value=_APART)


def preventing(*parts: Any) -> Adjunct:
    return so_that(negation(parts[-1]))


def even_if(*parts: Any) -> Adjunct:
    if [each.template for each in parts[-1]] != [term("touching", X, term("border"))]:
        raise Misreading
    return Adjunct(value=term("up_to_the_border", X))
