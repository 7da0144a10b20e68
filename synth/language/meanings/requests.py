"""Questions whose answer is a number or a table."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce
from typing import Any

from synth.language.lattice import Span
from synth.language.meanings.phrases import (
    LAST_RESULT,
    PARTICLES,
    Clause,
    Filter,
    Filters,
    Misreading,
    Phrase,
    Reading,
    Sort,
    Stage,
    X,
    as_term,
    meaning_of,
    only,
)
from synth.language.meanings.predicates import belongings
from synth.terms import Size, Slot, Term, filled, is_physical, replaced, subterms, term

_ALL = Phrase(PARTICLES, plural=True)
_THEM = Phrase(LAST_RESULT, plural=True)
TABLES = ("table", "each", "distribution")
_SUMMARIES = ("total", "mean", "median", "least", "greatest", "deviation", "percentile", "percentile_by")
_LENGTHS = (
    *("length", "width", "thickness", "diameter", "radius", "perimeter", "major_axis", "minor_axis"),
    *("clearance", "centre_distance", "distance_to", "position", "intercept", "breadth", "box_side"),
)
_SHARES = ("area_fraction", "area_share", "number_share", "fraction")
_WITHIN_EACH = {
    ("mean", "intensity_in"): "intensity_in",
    ("greatest", "intensity_in"): "peak_in",
    ("total", "intensity_in"): "total_in",
    ("mean", "thickness"): "thickness",
    ("greatest", "thickness"): "width",
    ("mean", "ratio"): "ratio",
    ("mean", "brightness"): "brightness",
    ("greatest", "brightness"): "peak_brightness",
    ("total", "brightness"): "total_brightness",
    ("total", "area"): "area",
    ("total", "length"): "length",
    ("greatest", "length"): "length",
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


def final(answer: Term, objects: Phrase | None = None) -> Clause:
    return Clause(answer, objects, final=True)


def together(answers: Sequence[Term]) -> Term:
    """One row with a column for each, or the answer itself if it is alone."""
    return reduce(partial(term, "answers"), answers)


def apart(answers: Term) -> list[Term]:
    return (
        [part for each in answers.arguments for part in apart(as_term(each))]
        if answers.head == "answers"
        else [answers]
    )


def _for_each_group(word: Span, objects: Phrase, answer: Callable[[Phrase], Term]) -> Clause:
    """ "The blue and the white colonies" get a number each, unless their total is asked for."""
    summed = word.role != "statistic" and "total" in word.text.lower()
    is_table = isinstance(word.meaning, Term) and word.meaning.head in TABLES
    return final(together([*map(answer, [objects] if summed or is_table else objects.groups)]), objects)


def answer(word: Span, phrase: Phrase = _THEM) -> Reading:
    if phrase.sort is Sort.PLACE:
        raise Misreading
    clause = _for_each_group(word, phrase, lambda group: meaning_of(word.meaning, x=group.term))
    return Reading(clause, cost=0.5 * (phrase is _THEM))


def bare_answer(word: Span) -> Reading:
    return replace(answer(word), cost=1.5)


def answer_after(phrase: Phrase, *words: Span) -> Reading:
    return replace(answer(words[-1], phrase), cost=0.3)


def total_count(word: Span, phrase: Phrase, after: Span) -> Reading:
    if word.text.lower() != "total":
        raise Misreading
    return answer(replace(after, text=word.text), phrase)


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
    if objects.owner and objects.owner.one_by_one and objects.base.head in ("ring", "cytoplasm"):
        # Each owner has one, which keeps its number even where two meet.
        owner = objects.owner.narrowed(
            (Filter(term("labelled", X), Stage.FOREMOST),) * (objects.base.head == "ring")
        )
        objects = replace(objects, owner=owner, plural=True, one_by_one=True)
    if joint.role == "per":
        objects = replace(objects, plural=True, one_by_one=joint.text.lower() != "per")
    return Quantity(word.meaning, objects)


def measure_after(objects: Phrase, *rest: Span) -> Reading:
    if not objects.noun:
        raise Misreading
    return Reading(Quantity(rest[-1].meaning, objects), cost=0.3)


def count_per(*parts: Any) -> Reading:
    part, objects = only(Phrase, parts)
    counts = [span for span in only(Span, parts) if span.role in ("answer", "answer_after")]
    if (
        any(span.meaning != term("count", X) for span in counts)
        or not part.noun
        or (part.is_like(objects) and part.is_everything)
    ):
        raise Misreading
    if not counts and not (part.plural and only(Span, parts)[-1].text.lower() == "per"):
        raise Misreading
    number = term("number_of", X, belongings(part))
    return Reading(
        Quantity(number, replace(objects, plural=True, one_by_one=False)), cost=-0.5 if counts else 0.5
    )


def how_many_per(word: Span, part: Phrase, *rest: Any) -> Reading:
    return Reading(each_value(count_per(replace(word, role="answer"), part, rest[-1]).value), cost=-0.5)


def each_value(quantity: Quantity) -> Clause:
    objects = quantity.objects
    if objects.base.head == "signal_in" and quantity.measure == term("area", X):
        return final(term("total", quantity.term), objects)
    if objects.plural and objects.base.head != "phases":
        return final(term("each", objects.term, quantity.term), objects)
    measures = apart(as_term(quantity.measure))
    values = [
        term("value", each.term, filled(m, {"x": each.term})) for each in objects.groups for m in measures
    ]
    return final(together(values), objects)


def within_each(*words: Span) -> Span:
    """ "The mean brightness of each cell" sums up the pixels of a cell, and not the cells."""
    *summary, measure = words
    if not summary:
        return measure
    taken = as_term(measure.meaning)
    if (own := _WITHIN_EACH.get((as_term(summary[0].meaning).head, taken.head))) is None:
        raise Misreading
    return replace(measure, meaning=replace(taken, head=own))


def statistic(word: Span, *rest: Any) -> Clause:
    quantity: Quantity = rest[-1]
    if (
        quantity.objects.one_by_one
        and (as_term(word.meaning).head, as_term(quantity.measure).head) in _WITHIN_EACH
    ):
        own = within_each(word, Span("", "measure", quantity.measure))
        return each_value(replace(quantity, measure=own.meaning))
    return _for_each_group(
        word,
        quantity.objects,
        lambda group: meaning_of(word.meaning, m=Quantity(quantity.measure, group).term),
    )


def statistic_after(quantity: Quantity, word: Span) -> Clause:
    return statistic(word, quantity)


def statistic_between(*parts: Any) -> Clause:
    *nominal, measure, word, _, objects = parts
    if nominal and not nominal[0].is_everything:
        raise Misreading
    return statistic(word, Quantity(measure.meaning, objects))


def measure_list(*words: Span) -> Span:
    return Span("", "measure", together([as_term(word.meaning) for word in words if word.role == "measure"]))


def several_measures(*parts: Any) -> Reading:
    _require_table(words := only(Span, parts))
    measures = next(word.meaning for word in words if word.role == "measure")
    objects = next(iter(only(Phrase, parts)), _THEM)
    rows = objects.plural or any(word.role in ("answer", "per") for word in words)
    return Reading(each_value(Quantity(measures, replace(objects, plural=rows))), cost=-1)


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
    if unit == "percent":
        return as_share(clause, Span("", "as_share", term("percent", Slot("n"))))
    if not is_physical(unit):
        raise Misreading
    return replace(clause, term=_in_unit(clause.term, str(unit)))


def _in_unit(answer: Term, unit: str) -> Term:
    """Among several answers, the unit is that of the sizes."""
    if answer.head in ("each", "value", "distribution"):
        return replace(
            answer, arguments=(*answer.arguments[:-1], _in_unit(as_term(answer.arguments[-1]), unit))
        )
    if answer.head == "answers":
        parts = [_in_unit(each, unit) if power_of(each) else each for each in apart(answer)]
        return together(parts) if parts != apart(answer) else term("in_units", answer, Size(1, unit))
    is_area = power_of(answer) == 2 and Size(1, unit).power == 1
    return term("in_units", answer, Size(1, f"{unit}2" if is_area else unit))


def power_of(answer: Term) -> int:
    """2 for an area, 1 for a length, and otherwise 0."""
    if answer.head in (*_SUMMARIES, "value", "of_children"):
        return power_of(as_term(answer.arguments[{"value": 1, "of_children": 2}.get(answer.head, 0)]))
    return 2 if answer.head in ("area", "surface", "hull_area") else int(answer.head in _LENGTHS)


def as_share(clause: Clause, *words: Span) -> Clause:
    shares = [as_term(each.arguments[0]) if each.head == "percent" else each for each in apart(clause.term)]
    if not any(each.head in _SHARES for each in shares):
        raise Misreading
    parts = [filled(words[-1].meaning, {"n": each}) if each.head in _SHARES else each for each in shares]
    return replace(clause, term=together(parts))


def in_units_of(clause: Clause, *rest: Any) -> Clause:
    """As in "the mean area in µm² of the round cells"."""
    *words, _, objects = rest
    if LAST_RESULT not in subterms(clause.term):
        raise Misreading
    asked = as_term(replaced(clause.term, {LAST_RESULT: objects.term}))
    asked = replace(asked, head="value") if asked.head == "each" and not objects.plural else asked
    return _converted(final(asked, objects), *words)


def _share(word: Span, objects: Phrase, fraction: Callable[[Term], Term]) -> Clause:
    return _for_each_group(word, objects, lambda group: filled(word.meaning, {"n": fraction(group.term)}))


def covered(word: Span, *rest: Any) -> Clause:
    *region, objects = only(Phrase, rest)
    if any(span.role == "measure" and span.meaning != term("area", X) for span in only(Span, rest)):
        raise Misreading
    if not region or region[0].is_the_image:
        return _share(word, objects, partial(term, "area_fraction"))
    return _share(word, objects, lambda part: term("area_share", part, region[0].term))


covering = covered


def made_of(word: Span, of: Span, whole: Phrase, be: Span, objects: Phrase) -> Clause:
    """As in "what fraction of the sample is bubbles"."""
    if whole.plural or (whole.is_like(objects) and not whole.is_the_image):
        raise Misreading
    return covered(word, whole, objects)


def covered_by_quality(word: Span, be: Span, filters: Filters) -> Clause:
    return covered(word, _ALL.narrowed(filters))


def share_of_objects(word: Span, of: Span, objects: Phrase) -> Reading:
    if objects.sort is Sort.SCENERY:
        raise Misreading
    if not objects.filters or not objects.plural or objects.base.head == "phases":
        return Reading(covered(word, objects), cost=0.5)
    assumption = f"'{word.text}' is by number of objects; say 'area fraction' for a share of the image"
    everything = replace(objects, filters=())
    clause = _share(word, objects, lambda some: term("number_share", some, everything.term))
    return Reading(clause, 0.5, (assumption,))


def share_of_those(word: Span, objects: Phrase) -> Reading:
    """As in "percent positive"."""
    if not objects.filters:
        raise Misreading
    return share_of_objects(word, word, replace(objects, plural=objects.plural or not objects.noun))


def share_within(word: Span, of: Span, objects: Phrase, joint: Span, region: Phrase) -> Reading:
    """As in "the percentage of GFP in the nuclei", where nothing is counted."""
    if objects.base.head != "signal_in":
        raise Misreading
    return Reading(_share(word, objects, lambda part: term("area_share", region.term, part)), cost=-0.5)


def share_that(word: Span, of: Span, objects: Phrase, *rest: Any) -> Clause:
    filters: Filters = rest[-1]
    if objects.is_the_image:
        return covered(word, _ALL.narrowed(filters))
    some = objects.narrowed(filters)
    if objects.plural or objects.base == LAST_RESULT:
        return _share(word, some, lambda part: term("number_share", part, objects.term))
    # A share of one thing is by area, and what overlaps another is the part that they have in common.
    [other] = [each.other for each in filters if each.template.head in ("overlapping", "inside")] or [None]
    return _share(
        word,
        other if other and len(filters) == 1 else some,
        lambda part: term("area_share", part, objects.term),
    )


def how_many(word: Span, phrase: Phrase, *rest: Span) -> Reading:
    asks_of_them = any(span.role == "pronoun" for span in rest) and phrase.lacks_owner
    return answer(word, replace(phrase, owner=_THEM) if asks_of_them else phrase)


def how_many_that(word: Span, *rest: Any) -> Reading:
    objects = next(iter(only(Phrase, rest)), _THEM).narrowed(rest[-1])
    if objects.base.head == "pixels" and any(
        each.template.head in ("largest", "smallest") for each in objects.filters
    ):
        raise Misreading  # "how many pixels is the largest cell" asks for an area
    return answer(word, objects)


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
