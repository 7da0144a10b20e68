"""The meaning of each rule of `english.lark`: a method for each, by the same name."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

from synth.language.lattice import Span
from synth.language.phrases import (
    LAST_RESULT,
    PARTICLES,
    Filter,
    Filters,
    Misreading,
    Phrase,
    Stage,
    X,
    alternative,
    meaning_of,
    negation,
)
from synth.terms import Picture, Term, filled, replaced, subterms, term


@dataclass(frozen=True)
class Reading:
    """A meaning, with what was assumed to reach it and how far-fetched it is."""

    value: Any
    cost: float = 0.0
    assumptions: tuple[str, ...] = ()


@dataclass(frozen=True)
class Clause:
    term: Term
    final: bool = False  # a number or a table, which no further step can work on


def _term(meaning: Hashable) -> Term:
    assert isinstance(meaning, Term)
    return meaning


class Meanings:
    def same(self, value: Any) -> Any:
        return value

    def last(self, *values: Any) -> Any:
        return values[-1]

    def joint(self, *words: Span) -> None:
        return None

    def first_clause(self, clause: Clause) -> Clause:
        return replace(clause, term=_term(replaced(clause.term, {LAST_RESULT: PARTICLES})))

    def next_clause(self, before: Clause, joint: None, clause: Clause) -> Reading:
        if before.final:
            raise Misreading("a number ends a question; ask for one at a time")
        if not {PARTICLES, LAST_RESULT} & set(subterms(clause.term)):
            raise Misreading
        after = replaced(clause.term, {PARTICLES: before.term, LAST_RESULT: before.term})
        return Reading(replace(clause, term=_term(after)), cost=1)

    def bare(self, phrase: Phrase) -> Reading:
        return Reading(Clause(phrase.term), cost=3)

    def kept(self, verb: Span, phrase: Phrase) -> Clause:
        return Clause(phrase.term)

    def which(self, word: Span, phrase: Phrase, filters: Filters) -> Clause:
        return Clause(phrase.narrowed(filters).term)

    def action(self, verb: Span, phrase: Phrase) -> Clause:
        return Clause(meaning_of(verb.meaning, x=phrase.term, whole=phrase.whole))

    def answer(self, word: Span, phrase: Phrase, *verb: Span) -> Clause:
        return Clause(meaning_of(word.meaning, x=phrase.term), final=True)

    def how_many(self, word: Span, phrase: Phrase, *rest: Any) -> Clause:
        return self.answer(word, phrase.narrowed(rest[-1]))

    def modified(self, phrase: Phrase, filters: Filters) -> Reading:
        # In "the holes of the particles that touch...", it is the particles that touch.
        return Reading(phrase.narrowed(filters), cost=0.5 * (phrase.owner is not None))

    def either_phrase(self, first: Phrase, word: Span, second: Phrase) -> Reading:
        return Reading(Phrase(term("either", first.term, second.term)), cost=1)

    def pronoun(self, word: Span) -> Phrase:
        return Phrase(LAST_RESULT)

    def owned(self, part: Phrase, word: Span, owner: Phrase) -> Phrase:
        if not part.is_part or part.owner is not None:
            raise Misreading
        return replace(part, owner=owner)

    def described(self, filters: Filters, head: Phrase) -> Phrase:
        return head.narrowed(filters[::-1])

    def foremost(self, *parts: Any) -> Phrase:
        *number, word, nominal = parts
        how_many = number[0].meaning if number else 1.0
        return nominal.narrowed((Filter(filled(word.meaning, {"n": how_many}), Stage.FOREMOST),))

    def noun(self, word: Span) -> Reading:
        plain = word.meaning == PARTICLES and not word.text.lower().startswith(("particle", "object"))
        return self.unknown_noun(word) if plain else Reading(Phrase(_term(word.meaning), noun=word.text))

    def unknown_noun(self, word: Span) -> Reading:
        assumption = f"'{word.text}' is taken to mean the particles in the image"
        return Reading(Phrase(PARTICLES, noun=word.text), cost=0.1, assumptions=(assumption,))

    def compound(self, word: Span, head: Phrase) -> Reading:
        if not head.noun or word.meaning not in (None, PARTICLES):
            raise Misreading
        assumption = f"'{word.text}' is read as part of the name, and tells no objects apart"
        return Reading(head, cost=1, assumptions=(assumption,))

    def double_noun(self, first: Span, second: Span) -> Reading:
        # In "cell walls" an unknown second noun may name a part, so both must be known.
        return self.compound(first, Phrase(_term(second.meaning), noun=second.text))

    def ones(self, word: Span) -> Phrase:
        return Phrase(PARTICLES)

    def part(self, word: Span) -> Phrase:
        return Phrase(_term(word.meaning))

    place = part

    def named_input(self, word: Span) -> Phrase:
        return Phrase(term("objects", Picture(str(word.meaning))))

    def both(self, first: Filters, *rest: Any) -> Filters:
        return (*first, *rest[-1])

    def either(self, first: Filters, word: Span, second: Filters) -> Filters:
        return alternative(first, second)

    def quality(self, word: Span) -> Filters:
        return (Filter(_term(word.meaning)),)

    def tone(self, word: Span) -> Filters:
        return (Filter(_term(word.meaning), Stage.TONE),)

    def negated(self, word: Span, filters: Filters) -> Filters:
        return negation(filters)

    def related(self, word: Span, other: Phrase) -> Filters:
        return (Filter(meaning_of(word.meaning, x=X, y=other.term)),)

    def having(self, word: Span, part: Phrase) -> Filters:
        if not part.is_part or part.owner is not None:
            raise Misreading
        return (Filter(term("having", X, part.of(X))),)

    def lacking(self, *parts: Any) -> Filters:
        return negation(self.having(parts[0], parts[-1]))
