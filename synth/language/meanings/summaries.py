"""Answers that are made of others: rows, ratios, densities, percentiles, and yes or no."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

from synth.language.channels import WHOLE_FIELD
from synth.language.lattice import Span
from synth.language.meanings.phrases import (
    LAST_RESULT,
    Clause,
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
from synth.language.meanings.requests import Quantity, final, statistic
from synth.language.meanings.scopes import TABLES, joined, of_one_region
from synth.terms import Size, Term, apart, heads_in, is_physical, replaced, subterms, term, together

_OF_CHILDREN = ("total", "mean", "median", "least", "greatest")


def several_answers(*parts: Any) -> Reading:
    """One that names no objects is about those that another names."""
    clauses: list[Clause] = only(Clause, parts)
    named = [each.subject for each in clauses if each.subject and LAST_RESULT not in subterms(each.term)]
    named = [each for each in named if each.base != WHOLE_FIELD]
    pronouns = [each.subject for each in clauses if each.subject and each.subject.base == LAST_RESULT]
    said = [each for pronoun in pronouns for each in pronoun.filters]
    if named and any(one.contradicts(other) for one in named[0].filters for other in said):
        named[0] = replace(named[0], filters=())  # "how many are red, and how many are blue"
    objects: dict[Hashable, Hashable] = {LAST_RESULT: named[0].term} if named else {}
    answers = [answer for each in clauses for answer in apart(as_term(replaced(each.term, objects)))]
    answers = answers if named else of_one_region(answers, LAST_RESULT)
    if len(set(answers)) < len(answers):
        raise Misreading
    return Reading(final(joined(answers), next(iter(named), None)), cost=0.8)


def statistics(*parts: Any) -> Reading:
    words = [word for word in only(Span, parts) if word.role == "statistic"]
    return several_answers(*(statistic(word, parts[-1]) for word in words))


def per_unit(clause: Clause, *words: Span) -> Reading:
    unit = words[-1].meaning
    if not clause.final or not is_physical(unit) or Size(1, str(unit)).power == 1:
        raise Misreading
    numbers = [as_term(each.arguments[0]) if each.head == "per_unit" else each for each in apart(clause.term)]
    # In a list, a mean or a share is no density.
    amounts = [each for each in numbers if each.head in ("count", "total")] or numbers
    densities = [term("per_unit", each, Size(1, str(unit))) if each in amounts else each for each in numbers]
    return Reading(replace(clause, term=together(densities)), cost=-1)


def number_per_unit(objects: Phrase, *words: Span) -> Reading:
    return per_unit(final(together([term("count", each.term) for each in objects.groups]), objects), *words)


def weighted(clause: Clause, *words: Span) -> Clause:
    """As in "D50 by volume"."""
    power = words[-1].meaning

    def weighed(answer: Term) -> Term:
        if answer.head == "in_units":
            return term("in_units", weighed(as_term(answer.arguments[0])), answer.arguments[1])
        if answer.head not in ("percentile", "median"):
            raise Misreading
        measure, rank = (*answer.arguments, 50.0)[:2]
        return term("percentile_by", measure, rank, as_term(measure).arguments[0], power) if power else answer

    return replace(clause, term=together([*map(weighed, apart(clause.term))]))


def weighted_first(word: Span, clause: Clause) -> Clause:
    return weighted(clause, word)


def percentiles(*parts: Any) -> Clause:
    quantity: Quantity = parts[-1]
    ranks = [float(str(word.meaning)) for word in only(Span, parts) if word.role in ("number", "ordinal")]
    if not all(0 <= rank <= 100 for rank in ranks):
        raise Misreading("a percentile is from 0 to 100")
    return final(together([term("percentile", quantity.term, rank) for rank in ranks]), quantity.objects)


def in_rows(clause: Clause, *rest: Any) -> Clause:
    """As in "spots per nucleus, one row for each"."""
    if clause.term.head not in ("each", "table") or any(each.filters for each in only(Phrase, rest)):
        raise Misreading
    return clause


def per_parent(word: Span, *rest: Any) -> Reading:
    """As in "the mean area of the spots in each nucleus"."""
    quantity, parents, how = only(Quantity, rest)[0], rest[-1], as_term(word.meaning).head
    children = quantity.objects
    are_the_same = children.is_everything and children.is_like(parents)
    if how not in _OF_CHILDREN or children.base == LAST_RESULT or are_the_same:
        raise Misreading
    if as_term(quantity.measure).head == "number_of" or children.base.head in ("signal_in", "cytoplasm"):
        raise Misreading
    children = replace(children, owner=parents) if children.lacks_owner else children
    measure = Quantity(quantity.measure, children).term
    summed = term("of_children", parents.term, children.term, measure, how)
    clause = final(term("each", parents.term, summed), parents)
    if children.sort is Sort.INPUT and "brightness" in str(measure):
        # If that image can be a channel, "the mean GFP intensity in each nucleus" is its own level.
        said = f"'{children.noun}' is a mask, so the intensity is that of the main image under its objects"
        return Reading(clause, cost=1, assumptions=(said,))
    return Reading(clause, cost=-1)


def counted_phrase(objects: Phrase) -> Reading:
    if objects.is_a_place:
        raise Misreading
    how = term("count", objects.term) if objects.plural else term("total", term("area", objects.term))
    said = f"the ratio of {objects.noun or 'them'} is by {'number' if objects.plural else 'area'}"
    return Reading(replace(final(how, objects), bare=True), cost=1, assumptions=(said,))


def ratio(*parts: Any) -> Clause:
    def whole(clause: Clause) -> Term:
        """The area of some objects, as a term of a ratio, is that of them all."""
        match clause.term:
            case Term("each" | "value", (_, Term("area" | "length") as measure)):
                return term("total", measure)
        if clause.term.head in (*TABLES, "answers", "percent") or not clause.subject:
            raise Misreading
        return clause.term

    first, second = only(Clause, parts)
    over, under = whole(first), whole(second)
    if over == under or (first.bare != second.bare and over.head != under.head):
        raise Misreading
    return final(term("ratio", over, under))


def quotient(*parts: Any) -> Reading:
    """Between two answers, "over" divides, and compares nothing."""
    return Reading(ratio(*parts), cost=-1.5)


def measure_ratio(*words: Span) -> Span:
    over, under = (word.meaning for word in words if word.role == "measure")
    return Span("", "measure", term("ratio", over, under))


def whether(objects: Term, comparison: str, number: float) -> Clause:
    return final(term("whether", term("count", objects), comparison, number))


def _such(*parts: Any) -> Phrase:
    objects: Phrase = only(Phrase, parts)[0]
    if objects.is_a_place:
        raise Misreading
    return objects.narrowed(parts[-1]) if isinstance(parts[-1], tuple) else objects


def any_such(*parts: Any) -> Clause:
    return whether(_such(*parts).term, "at_least", 1.0)


def all_such(*parts: Any) -> Clause:
    exceptions = term("without", only(Phrase, parts)[0].term, _such(*parts).term)
    return whether(exceptions, "at_most", 0.0)


def is_such(verb: Span, objects: Phrase, filters: Filters) -> Reading:
    """As in "does the largest particle touch the border". Of several, it could mean any or all."""
    if objects.plural:
        raise Misreading("say 'any' or 'all', as in 'do any particles touch the border?'")
    return Reading(any_such(objects, filters), cost=1)


def so_many_such(verb: Span, bound: Span, number: Span, objects: Phrase) -> Clause:
    comparison = meaning_of(bound.meaning, x=X, m=X, n=X).head
    if comparison == "around":
        raise Misreading
    return whether(_such(objects).term, comparison, float(str(number.meaning)))


def glossed(clause: Clause, *words: Span) -> Reading:
    """As in "the aspect ratio of each (major over minor axis)", which says the same measure again."""
    if not clause.final or as_term(words[-1].meaning).head not in heads_in(clause.term):
        raise Misreading
    return Reading(clause, cost=3)
