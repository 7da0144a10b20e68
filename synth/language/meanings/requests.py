"""Questions whose answer is a number or a table."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

from synth.language.lattice import Span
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
    only,
)
from synth.language.meanings.predicates import belongings
from synth.terms import Size, Term, filled, is_physical, replaced, subterms, term

_ALL = Phrase(PARTICLES, plural=True)
_THEM = Phrase(LAST_RESULT, plural=True)
_WITHIN_EACH = {
    ("mean", "brightness"): "brightness",
    ("greatest", "brightness"): "peak_brightness",
    ("total", "brightness"): "total_brightness",
    ("total", "area"): "area",
    ("total", "length"): "length",
    ("greatest", "width"): "width",
    ("greatest", "diameter"): "length",
}


@dataclass(frozen=True)
class Quantity:
    """A measure, and the objects of which it is taken."""

    measure: Hashable
    objects: Phrase

    @property
    def term(self) -> Term:
        return filled(self.measure, {"x": self.objects.term})


def _final(answer: Term) -> Clause:
    return Clause(answer, final=True)


def answer(word: Span, phrase: Phrase = _THEM) -> Reading:
    if phrase.sort is Sort.PLACE:
        raise Misreading
    return Reading(_final(meaning_of(word.meaning, x=phrase.term)), cost=0.5 * (phrase is _THEM))


def answer_after(phrase: Phrase, *words: Span) -> Reading:
    return replace(answer(words[-1], phrase), cost=0.3)


def total_count(word: Span, phrase: Phrase, after: Span) -> Reading:
    if word.text.lower() != "total":
        raise Misreading
    return answer(after, phrase)


def own_answer(possessive: Span, word: Span) -> Reading:
    return answer(word)


def own_statistic(possessive: Span, word: Span, measure: Span) -> Clause:
    return statistic(word, own_measure(possessive, measure))


def owners_statistic(objects: Phrase, owner: Span, word: Span, measure: Span) -> Clause:
    return statistic(word, Quantity(measure.meaning, objects))


def _require_table(words: list[Span]) -> None:
    if any(word.role == "answer" and word.meaning != term("table", X) for word in words):
        raise Misreading


def table_of(word: Span, *rest: Any) -> Reading:
    _require_table([word])
    quantity: Quantity = rest[-1]
    asks_for_rows = word.text.lower() != "measure"
    objects = replace(quantity.objects, plural=True) if asks_for_rows else quantity.objects
    return Reading(each_value(replace(quantity, objects=objects)), cost=0.1)


def bare_measure(word: Span) -> Reading:
    return Reading(Quantity(word.meaning, _THEM), cost=0.3)


def own_measure(possessive: Span, word: Span) -> Quantity:
    return Quantity(word.meaning, replace(_THEM, plural=possessive.text.lower() != "its"))


def measure_of(word: Span, joint: Span, objects: Phrase) -> Quantity:
    if objects.sort is Sort.PLACE:
        raise Misreading
    if joint.role == "per":
        objects = replace(objects, plural=True, one_by_one=joint.text.lower() != "per")
    return Quantity(word.meaning, objects)


def measure_after(objects: Phrase, *rest: Span) -> Reading:
    if not objects.noun:
        raise Misreading
    return Reading(Quantity(rest[-1].meaning, objects), cost=0.3)


def count_per(word: Span, part: Phrase, per: Span, objects: Phrase) -> Reading:
    if word.meaning != term("count", X):
        raise Misreading
    return Reading(Quantity(term("number_of", X, belongings(part)), replace(objects, plural=True)), cost=-0.5)


def each_value(quantity: Quantity) -> Clause:
    return _final(term("each" if quantity.objects.plural else "value", quantity.objects.term, quantity.term))


def statistic(word: Span, *rest: Any) -> Clause:
    quantity: Quantity = rest[-1]
    summary, measure = as_term(word.meaning).head, as_term(quantity.measure).head
    # "The mean brightness of each cell" sums up the pixels of a cell, and not the cells.
    if quantity.objects.one_by_one and (own := _WITHIN_EACH.get((summary, measure))):
        return each_value(replace(quantity, measure=term(own, X)))
    return _final(meaning_of(word.meaning, m=quantity.term))


def statistic_after(quantity: Quantity, word: Span) -> Clause:
    return statistic(word, quantity)


def statistic_between(*parts: Any) -> Clause:
    *nominal, measure, word, _, objects = parts
    if nominal and not nominal[0].is_everything:
        raise Misreading
    return statistic(word, Quantity(measure.meaning, objects))


def several_measures(*parts: Any) -> Clause:
    _require_table(only(Span, parts))
    return _final(term("table", next(iter(only(Phrase, parts)), _THEM).term))


def in_units(clause: Clause, *words: Span) -> Reading:
    """A unit after "in" is far likelier than the place that "pixels" can also be."""
    return Reading(_converted(clause, *words), cost=-1)


def _converted(clause: Clause, *words: Span) -> Clause:
    """As in "the mean diameter in µm". An area asked for "in microns" is in square microns."""
    unit = words[-1].meaning
    if not clause.final or words[-2].text.lower() != "in":
        raise Misreading
    if unit in ("pixels", "square pixels", "degrees"):
        return clause
    if unit == "percent" and clause.term.head in ("percent", "area_fraction", "area_share", "number_share"):
        return clause if clause.term.head == "percent" else _final(term("percent", clause.term))
    if not is_physical(unit):
        raise Misreading
    measure = clause.term.arguments[-1]
    is_area = isinstance(measure, Term) and measure.head == "area" and Size(1, str(unit)).power == 1
    return _final(term("in_units", clause.term, Size(1, f"{unit}2" if is_area else str(unit))))


def in_units_of(clause: Clause, *rest: Any) -> Clause:
    """As in "the mean area in µm² of the round cells"."""
    *words, _, objects = rest
    if LAST_RESULT not in subterms(clause.term):
        raise Misreading
    return _converted(_final(as_term(replaced(clause.term, {LAST_RESULT: objects.term}))), *words)


def _share(word: Span, fraction: Term) -> Clause:
    return _final(filled(word.meaning, {"n": fraction}))


def covered(word: Span, *rest: Any) -> Clause:
    *region, objects = only(Phrase, rest)
    if any(span.role == "measure" and span.meaning != term("area", X) for span in only(Span, rest)):
        raise Misreading
    if not region or region[0].is_the_image:
        return _share(word, term("area_fraction", objects.term))
    return _share(word, term("area_share", objects.term, region[0].term))


covering = covered


def made_of(word: Span, of: Span, whole: Phrase, be: Span, objects: Phrase) -> Clause:
    """As in "what fraction of the sample is bubbles"."""
    if not whole.is_the_image:
        raise Misreading
    return covered(word, objects)


def covered_by_quality(word: Span, be: Span, filters: Filters) -> Clause:
    return covered(word, _ALL.narrowed(filters))


def share_of_objects(word: Span, of: Span, objects: Phrase) -> Reading:
    if objects.sort is Sort.SCENERY:
        raise Misreading
    if not objects.filters or not objects.plural:
        return Reading(covered(word, objects), cost=0.5)
    assumption = f"'{word.text}' is by number of objects; say 'area fraction' for a share of the image"
    everything = replace(objects, filters=())
    return Reading(_share(word, term("number_share", objects.term, everything.term)), 0.5, (assumption,))


def share_that(word: Span, of: Span, objects: Phrase, filters: Filters) -> Clause:
    if objects.is_the_image:
        return covered(word, _ALL.narrowed(filters))
    return _share(word, term("number_share", objects.narrowed(filters).term, objects.term))


def how_many(word: Span, phrase: Phrase, *rest: Span) -> Reading:
    asks_of_them = any(span.role == "pronoun" for span in rest) and phrase.lacks_owner
    return answer(word, replace(phrase, owner=_THEM) if asks_of_them else phrase)


def how_many_that(word: Span, *rest: Any) -> Reading:
    return answer(word, next(iter(only(Phrase, rest)), _THEM).narrowed(rest[-1]))


def how_many_parts(word: Span, *rest: Any) -> Reading:
    part, owner = only(Phrase, rest)
    if owner.sort is Sort.SCENERY:
        return answer(word, part)
    if not part.lacks_owner or owner.sort is Sort.PLACE:
        raise Misreading
    if owner.one_by_one:
        return Reading(each_value(Quantity(term("number_of", X, part.of(X)), owner)))
    return answer(word, replace(part, owner=owner))


def how_many_left(word: Span, *be: Span) -> Reading:
    return answer(word)


def how_dimension(how: Span, word: Span, be: Span, objects: Phrase, *summary: Span) -> Clause:
    quantity = Quantity(word.meaning, objects)
    return statistic(summary[0], quantity) if summary else each_value(quantity)
