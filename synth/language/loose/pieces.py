"""The stretches of a question that mean something by themselves: a noun, a condition, a measure, a unit."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

from synth.language.channels import CELLULAR, UNSAID, WHOLE_FIELD
from synth.language.lattice import Span
from synth.language.loose.context import DIMENSIONS, may_stand
from synth.language.loose.patterns import Piece, matched, piece
from synth.language.loose.text import STEERING, Text
from synth.language.meanings import comparisons, markers, nouns, predicates
from synth.language.meanings.comparisons import Amount, Limits
from synth.language.meanings.markers import Channel
from synth.language.meanings.phrases import (
    PARTICLES,
    Filter,
    Filters,
    Misreading,
    Phrase,
    Reading,
    Stage,
    X,
    as_term,
    first,
    last,
    negation,
    only,
    same,
)
from synth.rules.vocabulary.spelling import is_plural, looks_like_an_adjective
from synth.terms import Slot, filled, subterms, term

_HARMLESS = (
    "filler|article|keep|what_is|hedge|rows|be|being|do|scenery|material|ones|pronoun|then|suffix|itself"
)
_HIGHEST = term("highest", X, Slot("m"), Slot("n"))
_OF_OWNERS = ("in", "on", "at", "along", "cover")  # "the mean level in the large cells" is their own


def pieces_of(text: Text) -> list[Piece]:
    return [each for each in matched(text) if may_stand(each, text)]


def _nothing(*words: Any) -> None:
    return None


# Channels, amounts and measures

piece("channel", "channel +channel_word? +stain_word?")(markers.named_channel)
piece("channel", "channel_word +number +stain_word?", "ordinal +channel_word")(markers.numbered_channel)
piece("channel", "tone +channel_word|stain_word", "unknown +channel_word")(markers.other_channel)
piece("channel", "channel_word +channel")(lambda word, name: markers.named_channel(name))


@piece("channel", "channel +channel_word? +stain_word? +',' +CHANNEL")
def _with_its_number(name: Span, *rest: Any) -> Channel:
    """As in "DAPI (channel 1)"."""
    if isinstance(as_term(name.meaning).arguments[0], float) or is_plural(name.text):
        raise Misreading
    return _numbered(rest[-1])


@piece("channel", "CHANNEL +',' +channel +channel_word? +stain_word?")
def _with_its_name(where: Channel, comma: Span, name: Span, *rest: Span) -> Channel:
    return _with_its_number(name, where)


def _numbered(where: Channel) -> Channel:
    if not isinstance(where.term.arguments[0], float):
        raise Misreading
    return where


piece("AMOUNT", "number +unit?")(comparisons.amount)
piece("LIMITS", "bound AMOUNT")(comparisons.limit)
piece("LIMITS", "AMOUNT or_more")(comparisons.limit_after)
piece("LIMITS", "between|from AMOUNT 'and'|'to' AMOUNT")(comparisons.interval)
piece("LIMITS", "number 'to' AMOUNT")(comparisons.bare_interval)
piece("LIMITS", "number or_more unit")(
    lambda n, more, unit: comparisons.limit(more, comparisons.amount(n, unit))
)
piece("measure", "measure")(same)
piece("measure", "how +dimension")(lambda how, word: replace(word, role="measure"))
piece("measure", "CHANNEL measure", "measure CHANNEL")(markers.measured_in)
piece("measure", "compartments MEASURE ratio_after?")(markers.in_compartments)
piece("measure", "compartments CHANNEL ratio_after?")(
    lambda word, where, *rest: markers.in_compartments(word, markers.measured_in(where).value)
)


@piece("LIMITS", "LIMITS 'and'|'but' bound AMOUNT")
def _two_limits(limits: Limits, joint: Span, word: Span, amount: Amount) -> Limits:
    """The unit of the second is that of both."""
    shared = (
        replace(each, amount=replace(each.amount, unit=each.amount.unit or amount.unit)) for each in limits
    )
    return comparisons.two_limits((*shared,), joint, word, amount)


@piece("measure", "dimension")
def _after_a_unit(word: Span) -> Span:
    if word.text not in DIMENSIONS:
        raise Misreading
    return replace(word, role="measure")


# Nouns


@piece("NAME", "noun")
def _name(word: Span) -> Reading:
    is_a_kind = word.only_picks and word.meaning != PARTICLES
    if is_a_kind or word.meaning in (term("pixels", PARTICLES), WHOLE_FIELD):
        raise Misreading
    return nouns.noun(word)


@piece("condition", "noun")
def _a_kind(word: Span) -> Reading:
    """ "Rods" are the elongated ones of whatever else the objects are called."""
    if not word.only_picks:
        raise Misreading
    return Reading(predicates.is_a(nouns.noun(word).value).value, traits=frozenset({"named"}))


piece("condition", "'the'|'these' +number +noun")(lambda the, number, word: _a_kind(word))
piece("NAME", "part")(nouns.part)
piece("NAME", "input")(nouns.named_input)
piece("NAME", "number +phases")(nouns.phases)


@piece("NAME", "unknown")
def _unknown_name(word: Span) -> Reading:
    if word.text in STEERING or (looks_like_an_adjective(word.text) and not is_plural(word.text)):
        raise Misreading
    return replace(nouns.unknown_noun(word), traits=frozenset({"unknown"}))


piece("NAME", "material +NAME")(nouns.compound)
piece("NAME", "NAME +'of' +material")(first)
piece("NAME", "unknown +noun")(lambda word, noun: nouns.unknown_compound(word, nouns.noun(noun).value))
piece("NAME", "CHANNEL +'for'? +'the'? +NAME", "NAME 'in'|'of'|'on'|'from' CHANNEL")(markers.in_channel)
piece("NAME", "channel|unknown +NAME +',' +CHANNEL")(
    lambda marker, name, comma, where: markers.in_channel(name, _numbered(where))
)
piece("noun", "NAME")(same)
piece("noun", "number +NAME")(nouns.numbered)
piece("each", "each|per +NAME?")(lambda word, name=None: name)
piece("seeds", "seeded NAME", "using NAME as_markers")(lambda *parts: only(Phrase, parts)[0])


piece("scene", "tone +'and'|'on'|'/' +tone +scenery")(_nothing)  # "a black and white image"
piece("scene", "scenery +'attached'", "'pixel' +'grid'")(_nothing)


@piece("scene", "'this'|'these' +material? +unknown? +scenery|material|unknown")
def _scene(*words: Span) -> None:
    """As in "in this biopsy"."""
    if any(is_plural(word.text) for word in words[1:]):
        raise Misreading


@piece("link", "relation|have|'with'|'from' NAME")
def _link(word: Span, other: Phrase) -> tuple[Span, Phrase]:
    if (other.lacks_owner and other.base.head == "outlines") or other.noun in ("area", "areas"):
        raise Misreading
    return word, other


# Conditions

piece("condition", "quality")(predicates.quality)
piece("condition", "tone")(predicates.tone)
piece("condition", "foremost")(predicates.foremost_quality)
piece("condition", "relation others")(predicates.mutual)
piece("condition", "direction AMOUNT")(comparisons.directed)
piece("condition", "bound average measure?")(comparisons.than_average)
piece("condition", "degree measure")(comparisons.of_degree)
piece("condition", "marked CHANNEL?", "CHANNEL marked", "marked CHANNEL 'and' CHANNEL")(markers.marked)
piece("condition", "'both' tone 'and' tone")(markers.in_both_colours)
piece("condition", "relation place")(lambda word, place: predicates.related(word, nouns.place(place)))
piece("condition", "nearest place")(lambda word, place: predicates.nearest(word, nouns.place(place)))
piece("condition", "lack|no part")(lambda word, part: predicates.lacking(word, nouns.part(part).value))
piece("condition", "have CONDITION part")(
    lambda word, filters, part: predicates.having(word, nouns.part(part).value.narrowed(filters))
)


@piece("condition", "CONDITION +',' +tone")
def _with_its_colour(said: Filters, comma: Span, colour: Span) -> Filters | Reading:
    """As in "positive (brown)": the colour tells the marker, unless that is named."""
    if "positive" not in said[0].template.head:
        raise Misreading
    return predicates.tone(colour) if UNSAID in subterms(said[0].template) else said


@piece("condition", "place +relation?")
def _of_a_place(place: Span, *relation: Span) -> Filters:
    """As in "edge particles"."""
    if place.meaning != term("border") or any(as_term(word.meaning).head != "touching" for word in relation):
        raise Misreading
    return (Filter(term("touching", X, place.meaning)),)


@piece("condition", "have +article? +part")
def _with_a_part(word: Span, *rest: Span) -> Reading:
    if as_term(rest[-1].meaning).head in ("outlines", "centres", "parts"):
        raise Misreading
    return predicates.having(word, nouns.part(rest[-1]).value)


@piece("condition", "have|lack|no|not +'intensity'? CHANNEL +'intensity'?")
def _with_a_marker(word: Span, *rest: Any) -> Filters:
    positive = (Filter(term("positive", X, only(Channel, rest)[0].term)),)
    return positive if word.role == "have" else negation(positive)


@piece("condition", "MEASURE? LIMITS", "LIMITS measure|dimension", "LIMITS +',' +'in' measure")
def _limited(*parts: Any) -> Reading:
    [limits], words = only(tuple, parts), [word for word in only(Span, parts) if word.role != "word"]
    if not words and limits[-1].amount.unit is None:
        raise Misreading
    filters = comparisons.bounded(limits, *words).value
    if words and words[0].meaning not in [each.template.arguments[1] for each in filters] + [term("area", X)]:
        raise Misreading
    return Reading(filters)


piece("condition", "AMOUNT measure|dimension or_more")(
    lambda amount, word, more: _limited(comparisons.limit(more, amount), word)
)


@piece("condition", "top? +number? +superlative", "superlative +number")
def _foremost(*words: Span) -> Filters:
    [ranking] = (word for word in words if word.role == "superlative")
    return _so_many_foremost(ranking.meaning, words)


@piece("condition", "top +number")
def _top(word: Span, number: Span) -> Filters:
    """Unless it is said by what, "the top three" are the largest."""
    return _so_many_foremost(term("largest", X, Slot("n")), [number])


@piece("condition", "number? NAME? have|of extreme measure", "top number NAME? by measure")
def _foremost_by(*parts: Any) -> Filters:
    words = only(Span, parts)
    if any(not name.is_everything for name in only(Phrase, parts)):
        raise Misreading
    ranking = next((word.meaning for word in words if word.role == "extreme"), _HIGHEST)
    return _so_many_foremost(filled(ranking, {"m": words[-1].meaning}), words)


@piece("condition", "CONDITION NAME? +','? by|'in' measure")
def _ranked_by(filters: Filters, *rest: Any) -> Filters:
    """As in "the three largest objects by area"."""
    head, (_, *number) = filters[0].template.head, filters[0].template.arguments
    if head not in ("largest", "smallest") or any(not name.is_everything for name in only(Phrase, rest)):
        raise Misreading
    if rest[-1].meaning == term("area", X):
        return filters
    ranking = term("highest" if head == "largest" else "lowest", X, rest[-1].meaning, *number)
    return (Filter(ranking, Stage.FOREMOST),)


def _so_many_foremost(ranking: Hashable, words: Any) -> Filters:
    numbers = [word.meaning for word in words if word.role == "number"]
    if any(number < 1 or number % 1 for number in numbers):
        raise Misreading
    return (Filter(filled(ranking, {"n": numbers[0]} if numbers else {}), Stage.FOREMOST),)


@piece("OTHER", "'the' +CONDITION +NAME|ones")
def _other_objects(the: Span, filters: Filters, name: Phrase | Span) -> Phrase:
    """What is said of the far side of a relation is not said of the objects."""
    if term("border") in subterms(filters[0].template):  # "touching the border" may stand before a noun
        raise Misreading
    return nouns.described(filters, nouns.ones(name).value if isinstance(name, Span) else name)


@piece("OTHER", "'the' +noun")
def _other_kind(the: Span, word: Span) -> Reading:
    if not word.only_picks or word.meaning == PARTICLES:
        raise Misreading
    return nouns.noun(word)


@piece("condition", "relation OTHER")
def _related(word: Span, other: Phrase) -> Reading:
    if word.text in _OF_OWNERS:
        raise Misreading
    return predicates.related(word, other)


piece("OTHER", "'the'? +input")(lambda *words: nouns.named_input(words[-1]))
piece("condition", "nearest OTHER")(predicates.nearest)
piece("noun", "part +'of' OTHER")(lambda word, of, owner: replace(nouns.part(word).value, owner=owner))


@piece("condition", "LIMITS away|of place", "LIMITS away|of OTHER")
def _at_a_distance(limits: Limits, word: Span, other: Span | Phrase) -> Filters:
    if isinstance(other, Span):
        other = nouns.place(other)
    elif word.role == "of" and not limits[-1].amount.unit:  # "two or more of the small ones"
        raise Misreading
    return comparisons.at_distance(limits, word, other)


@piece("children", "have +'inside'? +LIMITS|AMOUNT +NAME?", "have +'inside'? +LIMITS|AMOUNT +'of' NAME")
def _with_so_many(*parts: Any) -> tuple[Limits, Phrase | None]:
    [limits], child = [*only(tuple, parts), *only(Amount, parts)], next(iter(only(Phrase, parts)), None)
    limits = comparisons.exact(limits).value if isinstance(limits, Amount) else limits
    if limits[-1].amount.unit:
        raise Misreading
    return limits, child


piece("children", "have +AMOUNT +NAME +or_more")(
    lambda word, amount, child, more: (comparisons.limit_after(amount, more), child)
)
piece("than_that", "MEASURE? bound +'that' +measure|'limit'?")(lambda *words: words)
piece("criterion", "'that' +'limit'")(_nothing)  # it stands for conditions that a remark gives
piece("including", "even_if|'included'|'too'|'even'")(same)
piece("widening", "'not' +'only'|'just' CONDITION|statistic? NAME?")(_nothing)  # "not just the round ones"
piece("rest", "'rest'")(_nothing)
piece("not", "not|no")(_nothing)
piece("or", "or")(_nothing)
piece("only", "'only'|'just'")(_nothing)


@piece("without", "except|lack|action|done")
def _without(word: Span) -> None:
    is_another_action = word.meaning and as_term(word.meaning).head != "remove"
    if is_another_action or word.text in ("not", "no", "cut off", "but"):
        raise Misreading


# What is asked


@piece("action", "action|done|derive", "action|done 'by' AMOUNT")
def _action(word: Span, *rest: Any) -> tuple[Span, Amount | None]:
    if as_term(word.meaning).head == "remove":
        raise Misreading
    return word, next(iter(only(Amount, rest)), None)


@piece("answer", "answer|answer_after|how_many")
def _answer(word: Span) -> Span:
    if word.text == "total":
        raise Misreading
    return word


@piece("answer", "'/' +answer")
def _next_percentile(stroke: Span, word: Span) -> Span:
    """As in "D10/D50/D90"; but "D90/D10" may be a ratio, so the ranks must rise."""
    if as_term(word.meaning).head != "percentile" or float(str(as_term(word.meaning).arguments[1])) < 50:
        raise Misreading
    return word


@piece("each", "NAME +'by' +NAME")
def _one_by_one(name: Phrase, by: Span, again: Phrase) -> Phrase:
    if name != again:
        raise Misreading
    return name


piece("statistic", "statistic|statistic_after")(same)


@piece("statistic", "'medium'")
def _medium(word: Span) -> Reading:
    """Many languages have one word for the two."""
    mean = Span("mean", "statistic", term("mean", Slot("m")))
    return Reading(mean, doubts=("'medium' is taken for the mean",))


piece("share", "share|as_share", "how_many +share")(last)
piece("cover", "cover|covered_by")(_nothing)
piece("altogether", "'altogether'")(_nothing)
piece("unit", "how_many? +unit")(last)
piece("per_unit", "per|over +unit")(last)
piece("weighted", "weighted")(same)
piece("pairing", "pairing")(same)
piece("channel", "'against' +CHANNEL")(last)
piece("whether", "'whether'")(_nothing)
piece("so_many", "LIMITS")(same)
piece("size", "MEASURE? AMOUNT", "AMOUNT measure|dimension", "bound AMOUNT measure|dimension?")(
    lambda *parts: parts
)
piece("pixel_size", "pixel_size bound? AMOUNT", "AMOUNT per_pixel")(lambda *parts: only(Amount, parts)[0])
piece("rows", "'tabulate'")(_nothing)
piece("filler", _HARMLESS)(same)


piece("RANKS", "number|ordinal")(lambda word: (word.meaning,))
piece("RANKS", "RANKS ','? 'and'? RANKS", "RANKS ','? 'and'? RANKS ','? 'and'? RANKS")(
    lambda *parts: sum(only(tuple, parts), ())
)
piece("ranks", "RANKS percentile")(first)


@piece("stain", "up_to CHANNEL")
def _to_its_edge(word: Span, where: Channel) -> Phrase:
    if "edge" not in word.text:
        raise Misreading
    return Phrase(PARTICLES, kind=CELLULAR, channel=where.term)
