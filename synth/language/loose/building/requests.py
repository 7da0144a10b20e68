"""What a choice of pieces asks of its objects: numbers, a table, yes or no, or a picture."""

from dataclasses import replace
from itertools import pairwise

from synth.language.channels import WHOLE_FIELD
from synth.language.loose.building.asked import COUNT, Asked
from synth.language.loose.building.conditions import without_corrections
from synth.language.loose.building.numbers import converted, numbers
from synth.language.loose.building.objects import objects_of
from synth.language.loose.choice import Choice
from synth.language.loose.patterns import Piece
from synth.language.meanings import clauses, summaries
from synth.language.meanings.phrases import PARTICLES, Clause, Misreading, Phrase, Reading, as_term, merged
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
    reading = clauses.question(whole, *objects.facts)
    reading = merged(reading.value, [*(each.notes for each in choice.pieces), *objects.notes, reading])
    return replace(reading, traits=reading.traits - {"named", "unknown"})


def _require_field_and_objects(choice: Choice, whole: Clause) -> None:
    """Where both are named, neither may stand in for the other."""
    wanted = {WHOLE_FIELD, PARTICLES} if choice.of("noun", "each") else {WHOLE_FIELD}
    if not wanted <= set(subterms(whole.term)):
        raise Misreading("ask for the level of the whole image in a question of its own")


def _whole(asked: Asked) -> Clause:
    choice = asked.choice
    is_yes_or_no = any(clause.is_yes_or_no and not clause.is_remark for clause in choice.text.clauses)
    asks_whether = is_yes_or_no or choice.of("whether")
    if choice.of("so_many") or (asks_whether and not asked.heads and not choice.of("action")):
        return _whether(asked)
    if not asked.heads and not choice.of("per_unit") and not asked.objects.parents:
        return _picture(asked)
    answer = converted(asked, numbers(asked))
    picking = [each.piece for each in asked.objects.conditions if not each.excludes]
    for step in reversed(choice.of("action")):
        is_a_command = choice.text.forms[step.start - 1] in (",", "and", "then")
        is_a_command |= step.value[0].text.startswith("fill")
        if not is_a_command or any(choice.in_one_clause(step, each) for each in picking):
            raise Misreading
        answer = clauses.next_clause(_done(step, replace(asked.objects.subject, plural=True)), answer).value
    return answer


def _whether(asked: Asked) -> Clause:
    if asked.units or any(each.value.meaning != COUNT for each in asked.heads if each.kind != "ranks"):
        raise Misreading
    objects, forms = asked.all(), asked.choice.text.forms
    if limits := [limit for each in asked.choice.of("so_many") for limit in each.value]:
        asks = asked.choice.of("whether") or any(c.is_yes_or_no for c in asked.choice.text.clauses)
        bound, amount = limits[0].template, limits[0].amount
        is_of_a_count = not amount.unit and bound.arguments[1] == Slot("m") and bound.head != "around"
        if not asks or len(limits) > 1 or not is_of_a_count:
            raise Misreading
        return summaries.whether(objects.term, bound.head, amount.value)
    if "all" in forms or asked.choice.of("each"):
        if not asked.objects.conditions:
            raise Misreading
        *before, said = asked.objects.conditions
        return summaries.all_such(asked.objects.narrowed(before), said.filters)
    if not {"any", "some", "there", "a"} & set(forms):
        raise Misreading
    return summaries.any_such(objects)


def _picture(asked: Asked) -> Clause:
    conditions, text = asked.objects.conditions, asked.choice.text
    openers = [text.forms[clause.start] for clause in text.clauses if not clause.is_remark]
    is_weighted = any(each.value.meaning != 2 for each in asked.choice.of("weighted"))  # "by area" only ranks
    if asked.units or asked.choice.of("cover") or is_weighted or {"what", "how"} & {*openers}:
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
    if asked.choice.of("link") and not asked.choice.of("noun", "condition"):
        raise Misreading
    is_named = objects.noun and asked.choice.of("noun")
    is_strange = not objects.plural and any("unknown" in each.notes.traits for each in asked.choice.pieces)
    if not conditions and (is_strange or not is_named):
        raise Misreading
    return Clause(objects.term, objects, selects=True)


def _done(step: Piece, objects: Phrase) -> Clause:
    word, amount = step.value
    if word.role == "derive":
        return clauses.derived(word, objects)
    return clauses.action(word, objects, *([clauses.by_amount(amount)] if amount else [])).value


def _verb_of(step: Piece) -> str:
    return as_term(step.value[0].meaning).head
