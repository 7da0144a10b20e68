"""Amounts, and comparisons of a measure with them."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

from synth.language.lattice import Span
from synth.language.meanings.phrases import (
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
    negation,
    only,
)
from synth.language.meanings.predicates import belongings, require_a_thing
from synth.terms import Size, Slot, Term, filled, is_physical, slots, term

_M, _N = Slot("m"), Slot("n")
_AREA, _CLEARANCE = term("area", X), term("clearance", X)
_RADIUS, _DIAMETER = term("radius", X), term("diameter", X)
_DISTANCES = ("clearance", "distance_to")
_EXACTLY, _AT_LEAST, _AT_MOST = (term(head, X, _M, _N) for head in ("exactly", "at_least", "at_most"))


@dataclass(frozen=True)
class Amount:
    value: float
    unit: Hashable | None
    text: str

    @property
    def power(self) -> int | None:
        """1, 2 or 3 for a physical length, area or volume."""
        return Size(1, str(self.unit)).power if is_physical(self.unit) else None

    def as_size(self) -> float | Size:
        if self.unit == "degrees":
            raise Misreading
        if self.unit == "inches":
            raise Misreading(f"give '{self.text}' in nm, µm, mm, cm or pixels")
        if self.unit == "percent":
            raise Misreading(f"I cannot tell what '{self.text}' is a share of; give the size in pixels")
        if self.value < 0:
            raise Misreading(f"'{self.text}' is negative; a size or a count is 0 or more")
        return Size(self.value, str(self.unit)) if self.power else self.value

    def as_length(self) -> float | Size:
        if self.power not in (None, 1):
            raise Misreading(f"'{self.text}' is no length; give one such as 5 µm")
        return self.as_size()

    def in_degrees(self) -> float:
        if self.unit not in (None, "degrees"):
            raise Misreading
        return self.value % 180

    def for_measure(self, measure: Term) -> float | Size:
        return self.in_degrees() if measure.head == "orientation" else self.as_size()


@dataclass(frozen=True)
class Limit:
    """A comparison with an amount. Its measure `m` is still to come, unless the word had its own."""

    template: Term
    amount: Amount

    def on(self, measure: Hashable | None) -> Filter:
        own = self.template.arguments[1]
        if measure is None and own in (_M, _AREA):
            measure = _DIAMETER if self.amount.power == 1 else _AREA  # "larger than 5 µm"
        measure = as_term(measure or own)
        # "Larger" can be said of any size, and "within" of any distance.
        general = _CLEARANCE if measure.head in _DISTANCES else _AREA
        if own not in (_M, measure, general):
            raise Misreading
        return Filter(term(self.template.head, X, measure, self.amount.for_measure(measure)))


Limits = tuple[Limit, ...]


def amount(number: Span, unit: Span | None = None) -> Amount:
    text = f"{number.text} {unit.text}" if unit else number.text
    return Amount(float(str(number.meaning)), unit and unit.meaning, text)


def limit(word: Span, amount: Amount) -> Limits:
    return (Limit(as_term(word.meaning), amount),)


def within_a_distance(word: Span, article: Span, amount: Amount, measure: Span) -> Limits:
    """As in "within a 20-pixel radius"."""
    if as_term(word.meaning).arguments[1] != _CLEARANCE or measure.meaning not in (_CLEARANCE, _RADIUS):
        raise Misreading
    return limit(word, amount)


def exact(amount: Amount) -> Reading:
    return Reading((Limit(_EXACTLY, amount),), cost=0.3)


def limit_after(amount: Amount, word: Span) -> Limits:
    return limit(word, amount)


def interval(word: Span, low: Amount, joint: Span, high: Amount) -> Limits:
    low = Amount(low.value, low.unit or high.unit, low.text)
    if low.unit == high.unit and low.value > high.value:
        raise Misreading(f"nothing lies from {low.text} to {high.text}; give the smaller number first")
    return Limit(_AT_LEAST, low), Limit(_AT_MOST, high)


def bare_interval(low: Span, joint: Span, high: Amount) -> Limits:
    if joint.text.lower() != "to":
        raise Misreading
    return interval(joint, amount(low), joint, high)


def two_limits(first: Limits, joint: Span, word: Span, amount: Amount) -> Limits:
    return *first, *limit(word, amount)


def _filters(limits: Limits, measure: Hashable | None) -> Filters:
    return tuple(each.on(measure) for each in limits)


def _measure(parts: tuple[Any, ...]) -> Hashable | None:
    return next((span.meaning for span in only(Span, parts) if span.role in ("measure", "dimension")), None)


def is_any_size(word: Span) -> bool:
    """Whether it leaves open which measure of size is meant."""
    return word.text.lower() in ("size", "sizes", "large", "big")


def _measure_for(limits: Limits, parts: tuple[Any, ...]) -> Hashable | None:
    """The measure that the words name. A "size" is an area, unless its unit is that of a length."""
    vague = any(map(is_any_size, only(Span, parts)))
    return _DIAMETER if vague and limits[-1].amount.power == 1 else _measure(parts)


def bounded(limits: Limits, *rest: Span) -> Reading:
    measure = _measure_for(limits, rest)
    if measure is not None or all("m" not in slots(each.template) for each in limits):
        filters = _filters(limits, measure)
        # "Within 5 pixels" is nearly always followed by what of.
        is_bare = measure is None and filters[0].template.arguments[1] == _CLEARANCE
        return Reading(filters, cost=0.7 * is_bare)
    if limits[-1].template == _EXACTLY and limits[-1].amount.unit is None:
        raise Misreading
    return Reading(_filters(limits, None), cost=0.3)


def has_bounded(word: Span, limits: Limits, *rest: Span) -> Reading:
    return bounded(limits, *rest)


def measure_bounded(*parts: Any) -> Filters:
    return _filters(parts[-1], _measure_for(parts[-1], parts))


def sized(number: Span, unit: Span, *dimension: Span) -> Reading:
    return bounded(exact(amount(number, unit)).value, *dimension)


def _so_many(limits: Limits, part: Phrase) -> Filters:
    if any(each.amount.unit for each in limits) or part.base.head == "pixels":
        raise Misreading
    other = None if part.lacks_owner else part
    filters = _filters(limits, term("number_of", X, belongings(part)))
    return tuple(Filter(each.template, other=other) for each in filters)


def whose_number(*parts: Any) -> Filters:
    if term("count", X) not in [span.meaning for span in only(Span, parts)]:
        raise Misreading
    return _so_many(parts[-1], only(Phrase, parts)[0])


def having_so_many(word: Span, limits: Limits, part: Phrase) -> Reading:
    return Reading(_so_many(limits, part), cost=0 if part.lacks_owner else 0.7)


def having_or_more(word: Span, number: Span, more: Span, part: Phrase) -> Reading:
    return having_so_many(word, limit(more, amount(number)), part)


def having_parts_or_more(word: Span, number: Span, part: Span, more: Span) -> Reading:
    return having_or_more(word, number, more, Phrase(as_term(part.meaning)))


def with_parts(number: Span, part: Span) -> Reading:
    filters = _so_many(exact(amount(number)).value, Phrase(as_term(part.meaning)))
    return Reading(filters, cost=0.5 if part.role == "part" else -0.5)


def of_degree(*parts: Span) -> Filters:
    return (Filter(meaning_of(parts[-2].meaning, x=X, m=parts[-1].meaning)),)


def degree_of(whose: Span, measure: Span, be: Span, degree: Span) -> Filters:
    return of_degree(degree, measure)


def of_extreme(*parts: Span) -> Filters:
    *_, word, what = parts
    measure = what.meaning if what.role == "measure" else term("number_of", X, what.meaning)
    return (Filter(filled(word.meaning, {"m": measure}), Stage.FOREMOST),)


def at_distance(limits: Limits, word: Span, other: Phrase) -> Filters:
    is_a_number = any(each.template == _EXACTLY and not each.amount.unit for each in limits)  # "two of"
    if other.sort is Sort.SCENERY or is_a_number:
        raise Misreading
    require_a_thing(other)
    filters = _filters(limits, term("distance_to", X, other.term))
    return tuple(Filter(each.template, other=other) for each in filters)


def near_by(word: Span, other: Phrase, *rest: Any) -> Reading:
    """In "near the seeds, within 18 pixels", the number says how near."""
    if as_term(word.meaning).head != "near":
        raise Misreading
    return Reading(at_distance(rest[-1], word, other), cost=-1)


def whose_distance(*parts: Any) -> Filters:
    if _measure(parts) != _CLEARANCE:
        raise Misreading
    return at_distance(parts[-1], parts[0], only(Phrase, parts)[0])


def neighbour_at(*parts: Any) -> Filters:
    return _filters(only(tuple, parts)[0], _CLEARANCE)


def no_neighbour_at(*parts: Any) -> Filters:
    return negation(neighbour_at(*parts))


def _than(word: Span, measure: Hashable | None, objects: Hashable, statistic: str) -> Filters:
    template = as_term(word.meaning)
    if template.head not in ("above", "below"):
        raise Misreading
    measure = Limit(template, Amount(0, None, "")).on(measure).template.arguments[1]
    return (Filter(term(template.head, X, measure, term(statistic, filled(measure, {"x": objects})))),)


def than_average(word: Span, *rest: Span) -> Filters:
    average = next(span for span in rest if span.role == "average")
    return _than(word, _measure(rest), X, "median" if "median" in average.text.lower() else "mean")


def than_objects(word: Span, other: Phrase) -> Reading:
    if not word.text.lower().endswith("than") or other.is_everything or other.is_a_place:
        raise Misreading
    if (other.count is not None and not other.filters) or other.noun.lower() == "area":
        raise Misreading
    extreme = "greatest" if as_term(word.meaning).head == "above" else "least"
    return Reading(_than(word, None, other.term, extreme), cost=0.5)


def directed(word: Span, *rest: Any) -> Filters:
    *hedge, amount = rest
    if any(as_term(each.meaning).head not in ("around", "exactly") for each in hedge):
        raise Misreading
    if amount.unit is None and word.text.lower() in ("at", "along"):
        raise Misreading
    return (Filter(meaning_of(word.meaning, x=X, n=amount.in_degrees())),)
