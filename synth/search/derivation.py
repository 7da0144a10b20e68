"""A candidate program, with the rules that made it."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from math import prod

from dsl.core import Apply, in_order
from primitives.catalogue.ranks import catalogue
from synth.judging.agreement import Form
from synth.judging.times import slowness
from synth.rules.model import Rule
from synth.search.candidate import Candidate

PRICE = 0.001  # of the score, for each operator and each rank beneath it; twice that for twice the time
LATE_OPTION = 0.01  # a rule lists its options in order of preference
BESIDE_THE_JUDGE = 0.3  # the power at which those two prices count once the judge has spoken


@dataclass(frozen=True)
class Note:
    text: str
    doubt: bool = False


@dataclass(frozen=True)
class Judged:
    """What the evidence made of a candidate."""

    result: Candidate
    form: Form
    score: float


@dataclass(frozen=True)
class Finding:
    """Objects that were found on a reduced copy, and are now those of the whole images."""

    judged: Judged
    proposal: "Derivation"  # on the view
    in_the_image: bool  # and not in a plane that a rule has made of it
    fits: Mapping[int, float]  # the judge's score on each image that is not blank, by its place
    blank: frozenset[int]  # the places of the controls: images with nothing in them, or with nothing else
    account: tuple[str, ...]  # the lines of its explanation
    reasons: Mapping[bytes, str]  # for each step, by its key
    signs: Mapping[str, float]  # the measures that give the confidence
    confidence: float = 0


@dataclass(frozen=True, eq=False)
class Derivation:
    goal: Hashable
    result: Candidate
    rule: Rule | None = None
    own_score: float = 1.0
    standing: float = 1.0  # for a settled goal, its score as a share of the best candidate's
    lateness: int = 0  # how many options of its `try` lists came before those that it took
    parameters: tuple[str, ...] = ()
    notes: tuple[Note, ...] = ()
    grounds: tuple["Derivation", ...] = ()
    own_verdict: Judged | None = None
    shown: Mapping[str, float] = field(default_factory=dict)  # its traits, with those of its grounds
    likelihood: float = 1.0  # of those traits, given the words of the question
    finding: "Finding | None" = None  # for a judged goal

    @cached_property
    def choices(self) -> Mapping[Hashable, "Derivation"]:
        """How each goal beneath this one was met, the deepest first."""
        beneath = {goal: how for ground in self.grounds for goal, how in ground.choices.items()}
        return beneath | {self.goal: self}

    def agrees_with(self, others: tuple["Derivation", ...]) -> bool:
        """A term that occurs twice in a question must be the same thing both times."""
        return all(
            other.choices.get(goal, how) is how for other in others for goal, how in self.choices.items()
        )

    @cached_property
    def own_scores(self) -> float:
        """The product of the scores of its rules, from 0 to 1."""
        return prod(how.own_score for how in self.choices.values())

    @cached_property
    def _operators(self) -> list[str]:
        """Less those of its findings, whose scores have paid for them."""
        paid = {finding.judged.result.node.key for finding in self.findings}
        nodes = in_order(self.result.node, done=lambda node: node.key in paid)
        return [
            node.name for node in nodes if isinstance(node, Apply) and not node.fixed and node.key not in paid
        ]

    @cached_property
    def complexity(self) -> int:
        known = catalogue()
        return sum(1 + (known.complexity(name) if name in known else 0) for name in self._operators)

    @cached_property
    def score(self) -> float:
        lateness = sum(how.lateness for how in self.choices.values())
        cost = self.complexity + 2 * slowness(self._operators)
        price = (1 - PRICE) ** cost * (1 - LATE_OPTION) ** lateness
        if self.verdict is not None:
            price = self.verdict.score * price**BESIDE_THE_JUDGE
        return self.own_scores * self.likelihood * price

    @cached_property
    def verdict(self) -> Judged | None:
        """The judge's last word on it: a verdict replaces those on the steps before."""
        return next(filter(None, (how.own_verdict for how in reversed(list(self.choices.values())))), None)

    @property
    def findings(self) -> list["Finding"]:
        return [how.finding for how in self.choices.values() if how.finding is not None]

    @cached_property
    def merit(self) -> tuple[float, float]:
        """What candidates are ranked by: first how well the settled goals were met."""
        return prod(how.standing for how in self.choices.values()), self.score

    @property
    def all_notes(self) -> tuple[Note, ...]:
        return tuple(dict.fromkeys(note for how in self.choices.values() for note in how.notes))
