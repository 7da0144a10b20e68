"""What a choice of pieces asks of its objects: numbers, a table, yes or no, or a picture."""

from dataclasses import replace
from itertools import pairwise

from synth.language.channels import WHOLE_FIELD
from synth.language.lattice import Span
from synth.language.loose.building.asked import COUNT, FRACTION, Asked
from synth.language.loose.building.conditions import without_corrections
from synth.language.loose.building.numbers import converted, numbers
from synth.language.loose.building.objects import objects_of
from synth.language.loose.choice import Choice
from synth.language.loose.patterns import Piece, merged
from synth.language.meanings import clauses, summaries
from synth.language.meanings.phrases import (
    PARTICLES,
    Clause,
    Misreading,
    Phrase,
    Reading,
    as_term,
)
from synth.terms import Slot, subterms


def reading_of(choice: Choice) -> Reading:
    choice = without_corrections(choice)
    objects = objects_of(choice)
    asked = Asked(choice, objects)
    whole = _whole(asked)
    if asked.channels:
        raise Misreading
    if ("pixel", "grid") in pairwise(choice.text.forms):
        _require_field_and_objects(choice, whole)
    notes = merged([*(each.notes for each in choice.pieces), *objects.notes])
    reading = clauses.question(whole, *objects.facts)
    return replace(merged([notes, reading]), value=reading.value, traits=notes.traits - {"named", "unknown"})


def _require_field_and_objects(choice: Choice, whole: Clause) -> None:
    """Where both are named, neither may stand in for the other."""
    wanted = {WHOLE_FIELD, PARTICLES} if choice.of("noun", "each") else {WHOLE_FIELD}
    if not wanted <= set(subterms(whole.term)):
        raise Misreading("ask for the level of the whole image in a question of its own")


def _whole(asked: Asked) -> Clause:
    asks_whether = asked.choice.of("whether") or any(
        c.is_yes_or_no and not c.is_remark for c in asked.choice.text.clauses
    )
    if asked.choice.of("so_many") or (asks_whether and not asked.heads and not asked.choice.of("action")):
        return _whether(asked)
    if not asked.heads and not asked.choice.of("per_unit") and not asked.objects.parents:
        return _picture(asked)
    answer = converted(asked, numbers(asked))
    for step in reversed(asked.choice.of("action")):
        if asked.choice.text.forms[step.start - 1] not in (",", "and", "then") and not step.value[
            0
        ].text.startswith("fill"):
            raise Misreading
        if any(
            asked.choice.in_one_clause(step, each.piece) and not each.excludes
            for each in asked.objects.conditions
        ):
            raise Misreading
        answer = clauses.next_clause(_done(step, replace(asked.objects.subject, plural=True)), answer).value
    return answer


def _whether(asked: Asked) -> Clause:
    if asked.units or any(each.value.meaning != COUNT for each in asked.heads if each.kind != "ranks"):
        raise Misreading
    objects, forms = asked.all(), asked.choice.text.forms
    if limits := [limit for each in asked.choice.of("so_many") for limit in each.value]:
        asks = asked.choice.of("whether") or any(c.is_yes_or_no for c in asked.choice.text.clauses)
        if (
            len(limits) > 1
            or limits[0].amount.unit
            or limits[0].template.arguments[1] != Slot("m")
            or not asks
        ):
            raise Misreading
        bound, number = Span("", "bound", limits[0].template), Span("", "number", limits[0].amount.value)
        return summaries.so_many_such(bound, bound, number, objects)
    if "all" in forms or asked.choice.of("each"):
        *before, said = asked.objects.conditions or [None]
        if said is None:
            raise Misreading
        return summaries.all_such(
            FRACTION, FRACTION, asked.objects.narrowed([*filter(None, before)]), said.filters
        )
    if not {"any", "some", "there", "a"} & set(forms):
        raise Misreading
    return summaries.any_such(objects)


def _picture(asked: Asked) -> Clause:
    conditions, text = asked.objects.conditions, asked.choice.text
    openers = [text.forms[clause.start] for clause in text.clauses if not clause.is_remark]
    if (
        asked.units
        or asked.choice.of("cover")
        or any(each.value.meaning != 2 for each in asked.choice.of("weighted"))
        or {"what", "how"} & {*openers}
    ):
        raise Misreading
    if steps := asked.choice.of("action"):
        holes = [each for each in conditions if each.filters[0].template.head == "not_having"]
        objects = asked.picked(
            [each for each in conditions if each not in holes or _verb_of(steps[0]) != "fill"]
        )
        done = _done(steps[0], objects)
        for step in steps[1:]:
            if step.value[0].meaning != steps[0].value[0].meaning:
                done = clauses.next_clause(done, _done(step, Phrase(PARTICLES, plural=True))).value
        return done
    objects = asked.all()
    if (asked.choice.of("link") and not asked.choice.of("noun", "condition")) or (
        not conditions and not (objects.noun and asked.choice.of("noun"))
    ):
        raise Misreading
    if (
        not conditions
        and not objects.plural
        and any("unknown" in each.notes.traits for each in asked.choice.pieces)
    ):
        raise Misreading
    return Clause(objects.term, objects, selects=True)


def _done(step: Piece, objects: Phrase) -> Clause:
    word, amount = step.value
    if word.role == "derive":
        return clauses.derived(word, objects)
    return clauses.action(word, objects, *([clauses.by_amount(amount)] if amount else [])).value


def _verb_of(step: Piece) -> str:
    return as_term(step.value[0].meaning).head
