"""A question and images in, ranked programs out."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from dsl.checker import OUTPUTS
from dsl.core import objects_of
from dsl.syntax import Script
from primitives.catalogue.kinds import Array, Kind
from primitives.errors import InputError
from primitives.inputs.calibration import Spacing
from synth.errors import QuestionError
from synth.judging import scale
from synth.judging.agreement import Form
from synth.judging.prior import prior_of
from synth.language.question import Question, read_question
from synth.rules.base import RuleBase
from synth.search.budget import Budget
from synth.search.chaining.explanation import explanation, failure, reasons
from synth.search.chaining.finder import Finder
from synth.search.chaining.rule_search import Stop
from synth.search.derivation import Derivation, Note
from synth.search.evidence import ByJudge
from synth.search.inputs import measured_inputs, universe_of
from synth.search.likeness import alike, all_look_alike, distinct
from synth.search.replies.assembly import assemble
from synth.search.replies.doubts import confidence_of, doubts_about, even_images, missing_pixels
from synth.search.replies.plateau import with_ranges
from synth.search.replies.readings import what_it_takes
from synth.search.replies.size_limits import size_limits
from synth.search.replies.units import suited, unit_notes
from synth.search.universe import Universe
from synth.terms import MAIN_INPUT, Term, subterms

LEAST_MEMORY = 2**27  # for the reduced views
BYTES_A_PIXEL = 250  # room for the grey images under the search, and for the masks at hand
MOST_MEMORY = 550 * 2**20
SAME_ANSWER = 0.05  # two answers within this share of each other are no matter for doubt


@dataclass(frozen=True)
class Solution:
    reading: Term
    in_english: Callable[[], str]
    script: Script
    score: float
    confidence: float
    values: list[Any]  # one for each image
    notes: list[Note]
    explanation: str
    reasons: dict[str, str]  # for each statement, the reason of the rule that wrote it
    choice: int  # its place among the choices, from 1
    takes: str


@dataclass(frozen=True)
class Synthesis:
    candidates: list[Solution]  # the one picked, and then the others, the best first
    ambiguous: bool  # the second scores like the first, and answers differently
    stop: Stop


@dataclass(frozen=True)
class _Choice:
    how: Derivation
    asked: Question
    search: Finder
    is_close: bool = False  # it scores about as well as the best


def synthesise(
    question: str | Question,
    scenes: Sequence[Mapping[str, Array]],
    names: Sequence[str],
    base: RuleBase,
    budget: float,
    spacings: Sequence[Spacing] = (),
    pick: int = 1,
    stop: Callable[[], bool] = bool,
) -> Synthesis:
    """Each scene is the main image and the named ones that go with it; `names` are for messages."""
    others = [name for name in scenes[0] if name != MAIN_INPUT]
    reading = read_question(question, base, others) if isinstance(question, str) else question
    pixels = sum(scene[MAIN_INPUT].size for scene in scenes)
    memory = min(LEAST_MEMORY + BYTES_A_PIXEL * pixels, MOST_MEMORY)
    with Budget(budget, stop, memory=memory) as spending, spending.unless_stopped():
        measured = measured_inputs(reading.term, base)
        universe = universe_of(scenes, names, spacings, spending, measured, leaves_out_defects(reading))
        reading = suited(reading, base, universe)
        prior = prior_of(reading.term, reading.traits, base.traits, universe.scenes[0].spacing)
        return _answered(reading, Finder(base, universe, spending, prior, ByJudge(wanted=prior.wanted)), pick)


def leaves_out_defects(reading: Question) -> bool:
    """Unless the question is about the whole image."""
    return "unframed" not in reading.traits


def _answered(reading: Question, search: Finder, pick: int) -> Synthesis:
    universe, found = search.universe, search.solve(reading.term)
    if not found:
        raise failure(search, reading.term)
    if (kind := found[0].result.node.kind) not in OUTPUTS:
        raise QuestionError(f"{reading.term} is {kind.phrase}, which is no answer")
    stop, ranked = search.stop, [_Choice(found[0], reading, search), *_runners_up(reading, search, found)]
    choices = distinct(ranked, lambda one, other: _look_alike(one.how, other.how, universe))
    rivals = (each for each in choices if each.is_close and not _answer_alike(found[0], each.how, universe))
    if (rival := next(rivals, None)) is not None:
        choices = [choices[0], rival, *(each for each in choices[1:] if each is not rival)]
    if not 1 <= pick <= len(choices):
        offered = f"are {len(choices)} choices" if len(choices) > 1 else "is only one choice"
        raise InputError(f"there {offered} for this question, so {pick} cannot be picked; see choices.png")
    others = [_solution(choice, place) for place, choice in enumerate(choices, 1)]
    best = others.pop(pick - 1)
    best = replace(best, script=with_ranges(best.script, universe, search.budget))
    if stop is Stop.BUDGET:
        best.notes.append(
            Note("the budget ran out before every rule was tried; a larger one may do better", True)
        )
    return Synthesis([best, *others], rival is not None and pick == 1, stop)


def _runners_up(reading: Question, search: Finder, found: list[Derivation]) -> Iterator[_Choice]:
    """Another reading of the words, then other findings of the objects, then other rules above them."""
    best = found[0]
    for how in search.solve(reading.rival.term)[:1] if reading.rival else ():
        yield _Choice(how, reading.rival or reading, search, is_close=True)
    yield from (_Choice(how, reading, search, True) for how in found[1:] if _scores_alike(how, best))
    for place in range(1, max(map(len, search.findings.values()), default=0) if best.findings else 0):
        if not search.budget.spent:
            other = search.picking(place)
            for how in other.solve(reading.term)[:1]:
                # For a picture, the confidence says how far the rivals agree.
                is_close = how.result.node.kind is Kind.NUMBER and _scores_alike(how, best)
                yield _Choice(how, reading, other, is_close)
    yield from (_Choice(how, reading, search) for how in found[1:])


def _solution(choice: _Choice, place: int) -> Solution:
    how, asked, universe = choice.how, choice.asked, choice.search.universe
    values = universe.results(how.result.node)
    objects = [*filter(None, [objects_of(how.result.node)]), *(f.judged.result.node for f in how.findings)]
    sure = confidence_of(how, universe)
    notes = [
        *map(Note, asked.assumptions),
        *(Note(text, doubt=True) for text in asked.doubts),
        *map(Note, missing_pixels(universe)),
        *how.all_notes,
        *map(Note, size_limits(objects, universe.scenes, set(subterms(asked.term)))),
        *map(Note, even_images(how, universe)),
        *unit_notes(asked.term, how, universe, choice.search.base),
        *(Note(text, doubt=True) for text in doubts_about(how, sure, values, universe, asked.names_many)),
    ]
    script = assemble(how.result, universe.inputs.values(), how.findings)
    account = explanation(how, choice.search)
    return Solution(
        asked.term,
        asked.in_english,
        script,
        how.score,
        sure,
        values,
        notes,
        account,
        reasons(how, script),
        place,
        " and ".join(dict.fromkeys(what_it_takes(each, universe.scenes) for each in how.findings)),
    )


def _scores_alike(other: Derivation, best: Derivation) -> bool:
    return all(theirs >= scale.CLOSE * ours for theirs, ours in zip(other.merit, best.merit, strict=True))


def _answer_alike(
    one: Derivation, other: Derivation, universe: Universe, tolerance: float = SAME_ANSWER
) -> bool:
    pairs = zip(universe.values(one.result.node), universe.values(other.result.node), strict=True)
    return all(type(a) is type(b) and alike(a, b, one.result.node.kind, tolerance) for a, b in pairs)


def _look_alike(one: Derivation, other: Derivation, universe: Universe) -> bool:
    """Whether the overlays are the same to the eye, and the answers too."""
    first, second = objects_of(one.result.node), objects_of(other.result.node)
    if first is None or second is None:
        return _answer_alike(one, other, universe, 0)
    form = one.findings[0].judged.form if one.findings else Form.OBJECTS
    same_objects = all_look_alike(universe.values(first), universe.values(second), form)
    return same_objects and _answer_alike(one, other, universe)
