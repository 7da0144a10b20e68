"""Commands, and several steps in a row."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

from synth.language.lattice import Span
from synth.language.meanings.comparisons import Amount
from synth.language.meanings.phrases import (
    LAST_RESULT,
    PARTICLES,
    Clause,
    Filters,
    Misreading,
    Phrase,
    Reading,
    Sort,
    X,
    as_term,
    meaning_of,
    negation,
    only,
)
from synth.terms import Term, filled, replaced, slots, subterms, term

_IT = Phrase(LAST_RESULT, plural=True)
_APART = term("kept_apart", X)


@dataclass(frozen=True)
class Adjunct:
    """What follows an action's object: a value for a slot of its meaning, or a term round its result `x`."""

    slot: str | None = None
    value: Hashable = X


def question(steps: Clause) -> Term:
    return as_term(replaced(steps.term, {LAST_RESULT: PARTICLES}))


def joint(*words: Span) -> None:
    return None


def next_clause(before: Clause, *rest: Any) -> Reading:
    clause: Clause = rest[-1]
    if before.final:
        raise Misreading(
            "the question asks for two answers, or goes on after its number; a program gives one, so ask for each in turn"
        )
    if _restates(before, clause):
        return Reading(before, cost=1)
    if not {PARTICLES, LAST_RESULT} & set(subterms(clause.term)) or clause.bare:
        raise Misreading
    after = replaced(clause.term, {PARTICLES: before.term, LAST_RESULT: before.term})
    return Reading(replace(clause, term=as_term(after)), cost=1)


def _restates(before: Clause, clause: Clause) -> bool:
    """Whether the second step is the first seen from the other side: "drop the small, keep the large"."""
    heads = {each.term.head for each in (before, clause) if not each.selects}
    if before.selects == clause.selects or not before.subject or not clause.subject:
        return False
    opposed = any(
        one.contradicts(other) for one in before.subject.filters for other in clause.subject.filters
    )
    relative = all(
        each.template.head in ("small", "large", "narrow", "wide", "short", "long")
        for each in clause.subject.filters
    )
    return opposed and relative and (heads == {"remove"} or before.subject.is_part)


def earlier_deed(later: Clause, *rest: Any) -> Reading:
    return next_clause(rest[-1], replace(later, bare=False))


def deed_first(word: Span, deed: Clause, *rest: Any) -> Reading:
    return next_clause(deed, rest[-1])


def leaving(before: Clause, *rest: Any) -> Clause:
    phrase: Phrase = rest[-2]
    if before.final:
        raise Misreading
    if phrase.sort is Sort.ONES and before.subject is not None:
        phrase = replace(phrase, base=before.subject.base, owner=before.subject.owner)
    return replace(before, term=filled(sparing(phrase).value, {"x": before.term}))


def bare(phrase: Phrase) -> Reading:
    if phrase.sort is Sort.SCENERY or (phrase.sort is Sort.ONES and not phrase.filters):
        raise Misreading
    return Reading(Clause(phrase.term, phrase, selects=True, bare=True), cost=2)


def kept(verb: Span, phrase: Phrase) -> Clause:
    return Clause(phrase.term, phrase, selects=True)


def which(word: Span, phrase: Phrase, filters: Filters) -> Clause:
    return kept(word, phrase.narrowed(filters))


def which_ones(word: Span, filters: Filters) -> Clause:
    return which(word, replace(_IT, plural=False), filters)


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
    if head == "remove" and phrase.term == whole:
        raise Misreading(
            f"removing '{phrase.noun or 'them'}' would leave nothing, as to me that is all the particles; "
            "say which to remove (small, dark, round...)"
        )
    result = meaning_of(verb.meaning, x=phrase.term, whole=whole, **given)
    if "whole" not in slots(verb.meaning) and phrase.term != whole and not phrase.is_part:
        result = term("updated", whole, phrase.term, result)
    for each in adjuncts:
        result = filled(each.value, {"x": result}) if each.slot is None else result
    return Reading(Clause(result, phrase), cost=0.5 * (phrase is _IT))


def _taken_from(phrase: Phrase, source: Phrase) -> tuple[Phrase, Term]:
    """The object of "remove X from Y", and the whole that is left."""
    if phrase.lacks_owner:
        phrase = replace(phrase, owner=source)
        return phrase, phrase.whole
    if source.sort is Sort.PLACE:
        raise Misreading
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
    amount: Amount = parts[-1]
    return Adjunct("n", amount.in_pixels())


def by_some_amount(*words: Span) -> Adjunct:
    return Adjunct()


def from_whole(word: Span, source: Phrase) -> Adjunct:
    return Adjunct("whole", source)


def in_region(word: Span, region: Phrase) -> Reading:
    if region.sort is Sort.SCENERY:
        raise Misreading
    return Reading(Adjunct("y", region.term), cost=-0.3)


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
