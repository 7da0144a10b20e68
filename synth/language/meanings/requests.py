"""Questions whose answer is a number or a table."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from synth.language.channels import PUNCTATE, WHOLE_FIELD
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
    chained,
    meaning_of,
    only,
)
from synth.language.meanings.predicates import belongings
from synth.language.meanings.scopes import TABLES, for_each_of, joined, rows, share_of_each, within_each
from synth.rules.dimensions import PIXELS, ROWS
from synth.terms import Size, Slot, Term, apart, filled, is_physical, replaced, subterms, term, together

_ALL = Phrase(PARTICLES, plural=True)
_THEM = Phrase(LAST_RESULT, plural=True)
FRACTION = Span("", "share", Slot("n"))
PERCENT = Span("", "share", term("percent", Slot("n")))
_SHARES = ("area_fraction", "area_share", "number_share", "fraction", "covered", "field_share")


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


def _for_each_group(word: Span, objects: Phrase, answer: Callable[[Phrase], Term]) -> Clause:
    """ "The blue and the white colonies" get a number each, unless their total is asked for."""
    summed = word.role != "statistic" and "total" in word.text.lower()
    is_table = isinstance(word.meaning, Term) and word.meaning.head in TABLES
    groups = [objects] if summed or is_table else objects.groups
    return final(for_each_of(together(map(answer, groups)), objects), objects)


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
    if objects.sort is Sort.PLACE or (joint.role == "in" and objects.term == term("pixels", PARTICLES)):
        raise Misreading
    if objects.owner and objects.owner.one_by_one and objects.base.head in ("ring", "cytoplasm"):
        # Each owner has one, which keeps its number even where two meet.
        owner = objects.owner
        if objects.base.head == "ring":
            owner = owner.narrowed((Filter(term("labelled", X), Stage.FOREMOST),))
        objects = replace(objects, owner=owner, plural=True, one_by_one=True)
    if joint.role == "per":
        objects = replace(objects, plural=True, one_by_one=True)
    return Quantity(word.meaning, objects)


def measure_after(objects: Phrase, *rest: Span) -> Reading:
    if not objects.noun:
        raise Misreading
    return Reading(Quantity(rest[-1].meaning, objects), cost=0.3)


def count_per(*parts: Any) -> Reading:
    part, objects = only(Phrase, parts)
    counts = [span for span in only(Span, parts) if span.role in ("answer", "answer_after")]
    are_the_same = part.is_everything and part.is_like(objects)
    if any(span.meaning != term("count", X) for span in counts) or not part.noun or are_the_same:
        raise Misreading
    if not counts and not (part.plural and only(Span, parts)[-1].text.lower() == "per"):
        raise Misreading
    number = term("number_of", X, belongings(part))
    parents = replace(objects, plural=True, one_by_one=False)
    return Reading(Quantity(number, parents), cost=-0.5 if counts else 0.5)


def how_many_per(word: Span, part: Phrase, *rest: Any) -> Reading:
    return Reading(each_value(count_per(replace(word, role="answer"), part, rest[-1]).value), cost=-0.5)


def each_value(quantity: Quantity) -> Clause:
    objects = quantity.objects
    if objects.base.head == "signal_in" and quantity.measure == term("area", X):
        return final(term("total", quantity.term), objects)
    if objects.plural and objects.base.head != "phases":
        return final(rows(objects.term, quantity.term), objects)
    measures = apart(as_term(quantity.measure))
    values = [
        term("value", each.term, filled(m, {"x": each.term})) for each in objects.groups for m in measures
    ]
    return final(together(values), objects)


def statistic(word: Span, *rest: Any) -> Clause:
    quantity: Quantity = rest[-1]
    objects, measures = quantity.objects, apart(as_term(quantity.measure))
    if objects.base == WHOLE_FIELD:
        levels = (Quantity(each, objects).term for each in measures)
        return final(together(_of_all_pixels(word.meaning, level) for level in levels), objects)
    if objects.one_by_one and (own := within_each(word.meaning, quantity.measure)):
        return each_value(Quantity(own, objects))

    def summaries(group: Phrase) -> Term:
        return together(meaning_of(word.meaning, m=Quantity(each, group).term) for each in measures)

    return final(together(map(summaries, objects.groups)), objects)


def _of_all_pixels(summary: Hashable, level: Term) -> Term:
    """The field is one object, so a summary is over its pixels."""
    summary = as_term(summary)
    if summary.head in ("ratio", "product", "difference"):
        return Term(summary.head, tuple(_of_all_pixels(each, level) for each in summary.arguments))
    if level.head not in ("brightness", "intensity_in"):
        return term("value", WHOLE_FIELD, level)
    if (own := within_each(summary, level)) is None:
        raise Misreading(
            "of a whole image I can give the mean, median, total, minimum, maximum and deviation"
        )
    return term("value", WHOLE_FIELD, own)


def statistic_after(quantity: Quantity, word: Span) -> Clause:
    return statistic(word, quantity)


def statistic_between(*parts: Any) -> Clause:
    *nominal, measure, word, _, objects = parts
    if nominal and not nominal[0].is_everything:
        raise Misreading
    return statistic(word, Quantity(measure.meaning, objects))


@dataclass(frozen=True)
class Listed:
    """One of several measures."""

    measure: Hashable
    summary: Span | None = None
    needs_each: bool = False  # said of all the objects, its words would ask for one number


def listed(*words: Span) -> Listed:
    return Listed(words[-1].meaning, words[0] if len(words) > 1 else None)


def listed_count(word: Span, part: Phrase) -> Listed:
    if word.meaning != term("count", X) or not (part.lacks_owner or part.kind == PUNCTATE):
        raise Misreading
    return Listed(term("number_of", X, belongings(part)), needs_each=True)


def listed_share(word: Span, filters: Filters = ()) -> Listed:
    """As in "porosity" and "percent diseased"."""
    share = term("area_share", chained(filters, X), X)
    if (own := share_of_each(filled(word.meaning, {"n": share}) if filters else word.meaning, X)) is None:
        raise Misreading
    return Listed(own, needs_each=True)


def measure_list(*parts: Any) -> tuple[Listed, ...]:
    return tuple(only(Listed, parts))


def several_measures(*parts: Any) -> Reading:
    """In "the mean length and width", a summary holds for the measures after it too."""
    _require_table(words := only(Span, parts))
    items: tuple[Listed, ...] = only(tuple, parts)[0]
    objects = next(iter(only(Phrase, parts)), _THEM)
    asks_for_rows = objects.one_by_one or any(word.role in ("answer", "per") for word in words)
    if not asks_for_rows and any(each.needs_each for each in items):
        raise Misreading
    own = [
        within_each(each.summary.meaning, each.measure) if each.summary else each.measure for each in items
    ]
    summary = items[0].summary
    if all(own) and (asks_for_rows or summary is None):
        objects = replace(objects, plural=objects.plural or asks_for_rows)
        return Reading(each_value(Quantity(together(map(as_term, own)), objects)), cost=-1)
    if summary is None:
        raise Misreading
    answers = []
    for each in items:
        summary = each.summary or summary
        answers += apart(statistic(summary, Quantity(each.measure, replace(objects, one_by_one=False))).term)
    if len(set(answers)) < len(answers):
        raise Misreading
    return Reading(final(together(answers), objects), cost=-1)


def in_units(clause: Clause, *words: Span) -> Reading:
    """A unit after "in" is far likelier than the place that "pixels" can also be."""
    if words[-2].text.lower() != "in":
        raise Misreading
    return Reading(in_unit(clause, words[-1].meaning), cost=-1)


def in_two_forms(clause: Clause, *words: Span) -> Reading:
    """As in "the area in µm² and in percent"."""
    forms = [word for word in words if word.role in ("unit", "as_share")]
    answers = [in_unit(clause, f.meaning) if f.role == "unit" else as_share(clause, f) for f in forms]
    return Reading(replace(clause, term=joined([each.term for each in answers])), cost=-2)


def in_unit(clause: Clause, unit: Hashable) -> Clause:
    """As in "the mean diameter in µm"."""
    if not clause.final:
        raise Misreading
    if unit == "degrees":
        return clause
    if unit == "percent":
        return as_share(clause, PERCENT)
    if not is_physical(unit) and unit not in ("pixels", "square pixels"):
        raise Misreading
    return replace(clause, term=_with_unit(clause.term, Size(1, str(unit)) if is_physical(unit) else PIXELS))


def _with_unit(answer: Term, unit: Hashable) -> Term:
    """Every number that has no unit yet gets it. `Dimensions.fitted` leaves it to those that are sizes."""
    if answer.head in ROWS:
        return Term(answer.head, (*answer.arguments[:-1], _with_unit(as_term(answer.arguments[-1]), unit)))
    if answer.head == "answers":
        return together(_with_unit(each, unit) for each in apart(answer))
    return answer if answer.head == "in_units" else term("in_units", answer, unit)


def as_share(clause: Clause, *words: Span) -> Clause:
    """If no answer is a share yet, an area is asked for as a share of the field."""
    is_rows = clause.term.head == "each"
    answers = apart(as_term(clause.term.arguments[1]) if is_rows else clause.term)
    shares = [as_term(each.arguments[0]) if each.head == "percent" else each for each in answers]
    if not any(each.head in _SHARES for each in shares):
        shares = list(map(_of_the_field, shares))
    if not any(each.head in _SHARES for each in shares):
        raise Misreading
    row = together(
        filled(words[-1].meaning, {"n": each}) if each.head in _SHARES else each for each in shares
    )
    return replace(clause, term=term("each", clause.term.arguments[0], row) if is_rows else row)


def _of_the_field(answer: Term) -> Term:
    match answer:
        case Term("total" | "value", (*_, Term("area", (objects,)))):
            return term("area_fraction", objects)
        case Term("area", (objects,)):
            return term("field_share", objects)
    return answer


def in_units_of(clause: Clause, *rest: Any) -> Clause:
    """As in "the mean area in µm² of the round cells"."""
    *words, _, objects = rest
    if LAST_RESULT not in subterms(clause.term):
        raise Misreading
    asked = as_term(replaced(clause.term, {LAST_RESULT: objects.term}))
    asked = replace(asked, head="value") if asked.head == "each" and not objects.plural else asked
    return in_units(final(asked, objects), *words).value


def _share(word: Span, objects: Phrase, fraction: Callable[[Term], Term]) -> Clause:
    return _for_each_group(word, objects, lambda group: filled(word.meaning, {"n": fraction(group.term)}))


def covered(word: Span, *rest: Any) -> Clause:
    *region, objects = only(Phrase, rest)
    if any(span.role == "measure" and span.meaning != term("area", X) for span in only(Span, rest)):
        raise Misreading
    if not region or region[0].is_the_image:
        return _share(word, objects, partial(term, "area_fraction"))
    clause = _share(word, objects, lambda part: term("area_share", part, region[0].term))
    return replace(clause, term=for_each_of(clause.term, region[0]))


def made_of(word: Span, *rest: Any) -> Clause:
    """As in "what fraction of the sample is bubbles"."""
    whole, objects = only(Phrase, rest)
    if (whole.plural and not whole.one_by_one) or (whole.is_like(objects) and not whole.is_the_image):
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
    if (objects.plural and not objects.one_by_one) or objects.base == LAST_RESULT:
        return _share(word, some, lambda part: term("number_share", part, objects.term))
    # A share of one thing is by area, and what overlaps another is the part that they have in common.
    [other] = [each.other for each in filters if each.template.head in ("overlapping", "inside")] or [None]
    return covered(word, objects, other if other and len(filters) == 1 else replace(some, one_by_one=False))


def how_many(word: Span, phrase: Phrase, *rest: Span) -> Reading:
    asks_of_them = any(span.role == "pronoun" for span in rest) and phrase.lacks_owner
    return answer(word, replace(phrase, owner=_THEM) if asks_of_them else phrase)


def how_many_that(word: Span, *rest: Any) -> Reading:
    objects = next(iter(only(Phrase, rest)), _THEM).narrowed(rest[-1])
    is_ranked = any(each.template.head in ("largest", "smallest") for each in objects.filters)
    if objects.base.head == "pixels" and is_ranked:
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
