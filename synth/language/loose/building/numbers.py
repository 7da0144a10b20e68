"""A number, several, or a table: its measure, its summary and its unit."""

from dataclasses import replace
from itertools import pairwise, takewhile

from synth.language.channels import WHOLE_FIELD
from synth.language.lattice import Span
from synth.language.loose.building.asked import COUNT, Asked, head_of
from synth.language.loose.building.conditions import Condition
from synth.language.loose.building.groups import groups_of
from synth.language.loose.patterns import Piece
from synth.language.meanings import markers, requests, summaries
from synth.language.meanings.comparisons import is_any_size
from synth.language.meanings.markers import Channel
from synth.language.meanings.phrases import PARTICLES, Clause, Filter, Misreading, Phrase, Stage, X, as_term
from synth.language.meanings.predicates import belongings
from synth.language.meanings.requests import FRACTION, PERCENT, Quantity, final
from synth.language.meanings.scopes import TABLES, for_each_of, joined, of_one_region
from synth.rules.vocabulary.spelling import is_plural
from synth.terms import Slot, Term, apart, heads_in, is_physical, subterms, term, together

_FINDERS = {"porosity", "wound_in", "confluency_of", "grains"}  # these know what their objects are called


def numbers(asked: Asked) -> Clause:
    if pairings := [each.value for each in asked.heads if each.kind == "pairing"]:
        return _paired(asked, pairings[0])
    if asked.objects.parents:
        return _for_each_parent(asked, asked.objects.parents)
    answers = [each for group in groups_of(asked) for each in apart(_answer(asked, *group).term)]
    if not asked.choice.of("noun"):
        answers = of_one_region(answers, PARTICLES)
    if any(each.value for each in asked.choice.of("each")):
        whole = asked.objects.narrowed([each for each in asked.objects.conditions if each.excludes])
        answers = [for_each_of(each, replace(whole, one_by_one=True)) for each in answers]
    return final(joined(list(dict.fromkeys(answers))), asked.objects.subject)


def _two_channels(asked: Asked) -> list[Term]:
    mentioned = asked.choice.mentioned("channel")
    beside = [each for each in mentioned if asked.choice.in_one_clause(each, asked.heads[0])]
    channels = list(dict.fromkeys([*asked.channels, *(each.value.term for each in beside or mentioned)]))
    if len(asked.channels) > 2 or (len(asked.channels) < 2 and len(channels) != 2):
        raise Misreading
    asked.channels = []
    return channels[:2]


def _paired(asked: Asked, word: Span) -> Clause:
    asked.channels += [p.value.meaning.arguments[1] for p in asked.heads if head_of(p) == "intensity_in"]
    first, second = _two_channels(asked)
    if any(p.kind != "pairing" for p in asked.heads if head_of(p) not in ("brightness", "intensity_in")):
        raise Misreading
    one_by_one = any(each.value for each in asked.choice.of("each"))
    is_named = one_by_one or asked.choice.of("link", "noun", "condition")
    within = [replace(asked.all(), one_by_one=one_by_one)] if is_named else []
    return markers.paired(word, Channel(first, ""), Channel(second, ""), *within)


def _for_each_parent(asked: Asked, parents: Phrase) -> Clause:
    children = asked.all()
    statistics, measures = (
        [*{each.value.meaning: each.value for each in asked.heads if each.kind == kind}.values()]
        for kind in ("statistic", "measure")
    )
    others = {head_of(each) for each in asked.heads if each.kind not in ("statistic", "measure")}
    if len(statistics) > 1 or len(measures) > 1 or others - {"count"}:
        raise Misreading
    if measures:
        if not statistics or not asked.choice.of("each"):
            raise Misreading
        return summaries.per_parent(statistics[0], Quantity(measures[0].meaning, children), parents).value
    number = Quantity(term("number_of", X, belongings(replace(children, owner=None))), parents)
    if statistics and statistics[0].meaning != term("total", Slot("m")):
        return requests.statistic(statistics[0], number)
    return requests.each_value(number)


def _answer(asked: Asked, group: list[Piece], conditions: list[Condition]) -> Clause:
    answers, statistics, measures = (
        [each.value for each in group if each.kind == kind] for kind in ("answer", "statistic", "measure")
    )
    if any(each.kind == "share" for each in group) and not any(each.meaning != COUNT for each in answers):
        if any(head_of(each) not in ("area", "surface", "total", "count", "percent", "") for each in group):
            raise Misreading
        return _share(asked, conditions, by_area=bool(measures))
    said = [part for each in answers for part in subterms(each.meaning)]
    asked.channels = [each for each in asked.channels if each not in said]
    objects = asked.picked(conditions)
    if group and _is_of_the_field(asked, group[-1]):
        objects = Phrase(WHOLE_FIELD)
    if answers or all(head_of(each) == "total" for each in group):
        word = answers[0] if answers else Span("", "answer", COUNT)
        has_a_unit = any(unit.meaning != "percent" for unit in asked.units) and not asked.choice.of(
            "per_unit"
        )
        if word.meaning == COUNT and len(asked.heads) == 1 and (has_a_unit or asked.choice.of("cover")):
            raise Misreading  # "how many µm² do they cover" counts nothing
        if statistics:
            word = replace(word, text=f"{word.text} total")
        return requests.answer(word, _without_what_is_said(word, objects)).value
    meanings = list(dict.fromkeys(_measure(asked, each) for each in measures or [None]))
    if ranks := [rank for each in group if each.kind == "ranks" for rank in each.value]:
        statistics += [Span("", "statistic", term("percentile", Slot("m"), rank)) for rank in ranks]
    if not statistics and asked.choice.of("cover", "altogether") and not asked.by_rows:
        statistics = [Span("", "statistic", term("total", Slot("m")))]
    if not statistics:
        rows = objects.plural or any(is_plural(each.text) for each in measures)
        return requests.each_value(Quantity(together(meanings), replace(objects, plural=rows)))
    objects = replace(objects, one_by_one=bool(asked.choice.of("each")))
    found = [
        requests.statistic(word, Quantity(measure, objects)).term
        for measure in meanings
        for word in statistics
    ]
    wants_rows = objects.one_by_one and asked.choice.of("rows") and objects.base.head != "phases"
    if wants_rows and any(each.head not in TABLES for each in found):
        raise Misreading
    return final(together(found), objects)


def _without_what_is_said(answer: Span, objects: Phrase) -> Phrase:
    """The porosity of the round pores, or the Ki-67 index of the brown nuclei, is not taken among those."""
    said = set()
    if heads_in(answer.meaning) & _FINDERS:
        objects, said = replace(objects, base=PARTICLES), {"round"}
    if heads_in(answer.meaning) & {"positive", "diseased"}:
        said |= {"coloured", "positive", "diseased"}
    return replace(objects, filters=tuple(each for each in objects.filters if each.template.head not in said))


def _is_of_the_field(asked: Asked, head: Piece) -> bool:
    """One answer of a list may be of all the pixels, where the others are of objects."""
    ending = takewhile(lambda form: form not in (",", "and"), asked.choice.text.forms[head.end :])
    return ("pixel", "grid") in pairwise(ending)


def _measure(asked: Asked, word: Span | None) -> Term:
    """A channel alone, or beside a grey level, is what is measured."""
    if word is None and not asked.channels:
        earlier = [p.value for p in (*asked.heads, *asked.choice.background) if p.kind == "measure"]
        if len({each.meaning for each in earlier}) != 1:
            raise Misreading
        word = earlier[0]
    if asked.channels and (word is None or as_term(word.meaning).head.endswith("brightness")):
        level = markers.measured_in(*filter(None, [word]), Channel(asked.channels.pop(0), ""))
        return as_term(level.value.meaning)
    assert word is not None
    measure = as_term(word.meaning)
    if measure.head == "nc_intensity" and asked.channels:
        return replace(measure, arguments=(*measure.arguments[:2], asked.channels.pop(0)))
    names_centres = {"center", "centers", "centroid", "centroids"} & {*asked.choice.text.forms}
    if measure.head == "clearance" and names_centres:
        return term("centre_distance", X)
    if word.text in ("round", "circular") and "circularity" in asked.choice.text.forms:
        return term("circularity", X)  # "how round" gives way to the measure that a remark names
    lengths = any(is_physical(unit.meaning) and not str(unit.meaning)[2:] for unit in asked.units)
    return term("diameter", X) if is_any_size(word) and lengths else measure


def _share(asked: Asked, conditions: list[Condition], by_area: bool) -> Clause:
    if len(asked.channels) == 2:
        first, second = (term("signal_in", each) for each in _two_channels(asked))
        return final(term("area_share", second, first))
    if len(asked.channels) == 1 and asked.objects.subject.base.head == "signal_in" and not conditions:
        return final(term("area_share", term("signal_in", asked.channels.pop()), asked.objects.subject.term))
    if asked.channels and not by_area and not conditions and asked.choice.of("noun", "each"):
        positive = Filter(term("positive", X, asked.channels[0]))
        conditions = [Condition((positive,), asked.choice.of("channel")[0])]
        asked.channels = []
    text = asked.choice.text
    [start] = [each.end for each in asked.heads if each.kind == "share"][-1:]
    nouns = [each.start for each in asked.choice.of("noun", "condition", "link") if each.start >= start]
    of_the_image = {"image", "picture", "field"} & {*text.forms[start : min(nouns, default=None)]}
    picking = [each for each in conditions if not each.excludes]
    some = asked.picked(conditions)
    if some.base.head == "phases" or not picking:
        return requests.covered(FRACTION, some)
    # The whole is what is said after "of the total number of", or else before the noun.
    totals = [p.start for p in asked.choice.of("answer", "statistic") if p.start > picking[0].piece.start]
    noun = next((p.start for p in asked.choice.of("noun") if p.start < picking[-1].piece.start), start)
    of_the_whole = range(totals[0] + 1, len(text.forms)) if totals else range(start, noun)
    among = [each for each in conditions if each.excludes or each.piece.start in of_the_whole]
    whole = replace(some, filters=asked.objects.narrowed(among).filters)
    if any(each.template.head == "diseased" for each in some.filters):
        return final(term("area_share", some.term, whole.term))
    is_one = some.noun and not some.plural and not totals
    is_a_tone = not asked.choice.of("noun") and all(f.stage is Stage.TONE for f in some.filters)
    by_area |= is_a_tone and not totals and not asked.choice.mentioned("noun")
    if by_area or of_the_image or asked.choice.of("cover") or is_one:
        return requests.covered(FRACTION, some)
    return final(together([term("number_share", each.term, whole.term) for each in some.groups]))


def converted(asked: Asked, answer: Clause) -> Clause:
    shares = [each.value for each in asked.choice.of("share")]
    percent = any(each.meaning in (PERCENT.meaning, "percent") for each in (*shares, *asked.units))
    if percent or shares:
        answer = requests.as_share(answer, PERCENT if percent else FRACTION)
    for word in asked.choice.of("weighted"):
        if word.value.meaning:  # by number is the default
            answer = summaries.weighted(answer, word.value)
    for word in asked.choice.of("per_unit")[:1]:
        answer = summaries.per_unit(answer, word.value).value
    units = list({unit.meaning: unit for unit in asked.units if unit.meaning != "percent"}.values())
    if len({str(unit.meaning).removeprefix("square ")[:2] for unit in units}) > 1:
        first, *_, last = asked.choice.of("unit")
        are_together = "and" in asked.choice.between(first, last) and asked.heads[-1].start <= first.start
        if len(units) > 2 or not are_together:
            raise Misreading("name the units together, as in 'the mean area in pixels and in µm²'")
        return requests.in_two_forms(answer, *units).value
    if not units:
        return answer
    return requests.in_unit(answer, min((str(unit.meaning) for unit in units), key=len))
