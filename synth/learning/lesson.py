"""What a run of learning has found so far."""

from dataclasses import dataclass, field
from enum import StrEnum

from synth.language.question import Question
from synth.learning.scoring.leaderboard import Finalist


class Stop(StrEnum):
    EXACT = "a program fits the examples exactly"
    EXHAUSTED = "nothing was left to try"
    BUDGET = "the budget was spent"
    INTERRUPTED = "it was interrupted"


@dataclass(frozen=True)
class Trial:
    """A program's score on an example that was held out, and on those that it was learnt from."""

    name: str
    score: float
    seen: float


@dataclass
class Lesson:
    """What has been learnt so far."""

    finalists: list[Finalist] = field(default_factory=list)  # the best of each length, the best of all first
    measure: str = ""
    held_out: list[Trial] = field(default_factory=list)
    forecast: float | None = None  # the score to expect on new images
    doubts: dict[str, float] = field(default_factory=dict)  # for each unmarked image, from 0 to 1
    question: Question | None = None
    description: str | None = None
    stop: Stop = Stop.BUDGET
