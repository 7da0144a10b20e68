"""A question and images in, ranked programs out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from dsl.checker import OUTPUTS
from dsl.syntax import Script
from primitives.calibration import Spacing
from primitives.kinds import Array, Kind
from synth.errors import QuestionError
from synth.language.question import Question, read_question
from synth.rules.base import RuleBase
from synth.search.assembly import assemble
from synth.search.derivation import Derivation, Note
from synth.search.engine import Search, Stop
from synth.search.explanation import explanation, failure, reasons
from synth.search.likeness import alike
from synth.search.plateau import with_ranges
from synth.search.units import require_calibration, unit_notes
from synth.search.universe import Universe
from synth.terms import MAIN_INPUT, Term

CLOSE_SCORE = 0.96
SAME_ANSWER = 0.1  # two counts within this share of each other are no matter for doubt


@dataclass(frozen=True)
class Candidate:
    reading: Term
    script: Script
    score: float
    values: list[Any]  # one for each image
    notes: list[Note]
    explanation: str
    reasons: dict[str, str]  # for each statement, the reason of the rule that wrote it


@dataclass(frozen=True)
class Synthesis:
    candidates: list[Candidate]  # the best first
    ambiguous: bool  # the second scores like the first, and answers differently
    stop: Stop


def synthesise(
    question: str,
    scenes: Sequence[Mapping[str, Array]],
    names: Sequence[str],
    base: RuleBase,
    budget: float,
    spacings: Sequence[Spacing] = (),
) -> Synthesis:
    """Each scene is the main image and the named ones that go with it; `names` are for messages."""
    reading = read_question(question, base, [name for name in scenes[0] if name != MAIN_INPUT])
    universe = Universe(scenes, names, spacings)
    require_calibration(reading.term, universe)
    try:
        return _answered(reading, universe, Search(base, universe, budget))
    finally:
        for scene in universe.scenes:  # the search holds cycles, which may outlive this call
            scene.cache.clear()


def _answered(reading: Question, universe: Universe, search: Search) -> Synthesis:
    found = search.solve(reading.term)
    if not found:
        raise failure(search, reading.term)
    if (kind := found[0].result.node.kind) not in OUTPUTS:
        raise QuestionError(f"{reading.term} is {kind.phrase}, which is no answer")

    def candidate(how: Derivation, asked: Question = reading) -> Candidate:
        notes = [
            *map(Note, asked.assumptions),
            *(Note(text, doubt=True) for text in asked.doubts),
            *how.all_notes,
            *unit_notes(asked.term, how.result.node, universe),
        ]
        script = assemble(how.result, universe.inputs.values())
        values = universe.results(how.result.node)
        return Candidate(
            asked.term, script, how.score, values, notes, explanation(how, search), reasons(how, script)
        )

    best, *others = map(candidate, found)
    close = [other for other, how in zip(others, found[1:], strict=True) if _scores_alike(how, found[0])]
    if reading.rival is not None:
        close[:0] = [candidate(how, reading.rival) for how in search.solve(reading.rival.term)[:1]]
    rival = next((other for other in close if not _answers_alike(best, other, kind)), None)
    if rival is not None:
        others = [rival, *(other for other in others if other is not rival)]
    best = replace(best, script=with_ranges(best.script, universe, search.budget))
    if search.stop is Stop.BUDGET:
        best.notes.append(
            Note("the budget ran out before every rule was tried; a larger one may do better", True)
        )
    return Synthesis([best, *others], rival is not None, search.stop)


def _scores_alike(other: Derivation, best: Derivation) -> bool:
    return all(theirs >= CLOSE_SCORE * ours for theirs, ours in zip(other.merit, best.merit, strict=True))


def _answers_alike(best: Candidate, other: Candidate, kind: Kind) -> bool:
    pairs = zip(best.values, other.values, strict=True)
    return all(type(one) is type(two) and alike(one, two, kind, SAME_ANSWER) for one, two in pairs)
