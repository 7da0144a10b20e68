"""A question and images in, ranked programs out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from dsl.checker import OUTPUTS
from dsl.syntax import Script
from primitives.kinds import Array
from synth.errors import NoProgramError, QuestionError
from synth.language.question import read_question
from synth.rules.base import RuleBase
from synth.search.assembly import assemble
from synth.search.derivation import Derivation, Note
from synth.search.engine import Search, Stop
from synth.search.explanation import explanation, failure
from synth.search.plateau import with_ranges
from synth.search.universe import Universe
from synth.terms import MAIN_INPUT, Term


@dataclass(frozen=True)
class Candidate:
    script: Script
    score: float
    values: list[Any]  # one for each image
    notes: list[Note]
    explanation: str


@dataclass(frozen=True)
class Synthesis:
    reading: Term
    candidates: list[Candidate]  # the best first
    stop: Stop


def synthesise(
    question: str, scenes: Sequence[Mapping[str, Array]], names: Sequence[str], base: RuleBase, budget: float
) -> Synthesis:
    """Each scene is the main image and the named ones that go with it; `names` are for messages."""
    reading = read_question(question, base, [name for name in scenes[0] if name != MAIN_INPUT])
    universe = Universe(scenes, names)
    search = Search(base, universe, budget)
    found = search.solve(reading.term)
    if not found:
        raise NoProgramError(
            f"I read the question as {reading.term}, but found no program: {failure(search)}"
        )
    if (kind := found[0].result.node.kind) not in OUTPUTS:
        raise QuestionError(f"{reading.term} is {kind.phrase}, which is no answer")

    def candidate(how: Derivation) -> Candidate:
        notes = [*map(Note, reading.assumptions), *how.all_notes]
        script = assemble(how.result, universe.inputs.values())
        return Candidate(script, how.score, universe.values(how.result.node), notes, explanation(how, search))

    best, *others = map(candidate, found)
    best = replace(best, script=with_ranges(best.script, universe, search.deadline))
    if search.stop is Stop.BUDGET:
        best.notes.append(
            Note("the budget ran out before every rule was tried; a larger one may do better", True)
        )
    return Synthesis(reading.term, [best, *others], search.stop)
