"""The search: each goal is met by its rules in rank order, and the best candidates go on."""

import random
import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from enum import StrEnum
from itertools import groupby

from dsl.core import Node
from primitives.catalogue.kinds import Kind
from primitives.compiling.stopwatch import seconds_compiling
from synth.errors import Cancelled, QuestionError
from synth.judging.agreement import Form
from synth.judging.judge import Judge, Verdict, standard_judge
from synth.judging.prior import Prior
from synth.rules.base import RuleBase
from synth.rules.model import WIDEST_BEAM, Rule
from synth.search.attempt import Attempt, Setback, least_score
from synth.search.derivation import Derivation
from synth.search.dictated import applied
from synth.search.likeness import look_alike
from synth.search.steps import Step
from synth.search.universe import Universe
from synth.terms import LARGEST_TERM, Picture, Term, match, without_negations

BEAM = 3
DEEPEST_GOAL = 60
MOST_GOALS = 2000
LEAST_STANDING = 0.6  # a settled goal hands on no candidate that scores under this share of the best
CONTENT = 0.93  # once the judge gives a candidate this much, its goal looks no further
LEAST_RIVALS = 4  # but it sees this many first: the judge ranks better than it measures
TIE = 0.95


class Stop(StrEnum):
    EXHAUSTED = "every rule that applies was tried, or the judge was content"
    BUDGET = "the budget ran out; from then on each goal took the first rule that worked"


def _tier(rule: Rule) -> tuple[int, int]:
    """Each fallback is a tier of its own, in the order in which they are written."""
    place = rule.position.line if rule.position else 1
    return (place, 0) if rule.fallback else (0, -rule.specificity)


def _ties(candidate: Derivation, best: Derivation) -> bool:
    """Pixels tell little of outlines, so a mask as good as the best goes on, however alike they look."""
    is_mask = candidate.verdict is not None and candidate.verdict.form is Form.REGION
    return is_mask and candidate.score >= TIE * best.score


def _is_first_cut(candidate: Derivation) -> bool:
    is_a_try = candidate.rule is not None and candidate.rule.judges_a_try
    return is_a_try and candidate.verdict is not None and candidate.verdict.form is Form.OBJECTS


class Deadline:
    """Seconds for the search. Compiling kernels is left out, or a first run would search less."""

    def __init__(self, seconds: float, stop: Callable[[], bool] = bool) -> None:
        self._end, self._stop = self._now() + seconds, stop

    def portion(self, share: float) -> "Deadline":
        """That share of what is left."""
        return Deadline(share * (self._end - self._now()), self._stop)

    @staticmethod
    def _now() -> float:
        return time.monotonic() - seconds_compiling()

    @property
    def spent(self) -> bool:
        """If the user has cancelled, this raises instead."""
        if self._stop():
            raise Cancelled("the search was cancelled")
        return self._now() > self._end


@dataclass(eq=False, repr=False)
class RuleSearch:
    """With `shuffle`, rules are tried in a random order instead of by rank: the measure of what ranks buy."""

    base: RuleBase
    universe: Universe
    budget: Deadline
    prior: Prior
    shuffle: random.Random | None = None
    judge: Judge = field(default_factory=standard_judge)
    thorough: bool = False  # there is time, so a quick try rules out little

    def __post_init__(self) -> None:
        self.stop = Stop.EXHAUSTED
        self.solved: dict[Hashable, list[Derivation]] = {}
        self.setbacks: dict[Hashable, list[Setback]] = {}
        self.tried: dict[Hashable, list[Derivation]] = {}
        self._verdicts: dict[tuple[bytes, Form], Verdict] = {}
        self._records: dict[Term, float] = {}
        self._depth = 0

    @property
    def evaluations(self) -> int:
        return self.universe.evaluations

    def solve(self, goal: Hashable) -> list[Derivation]:
        """The best candidates for a goal, the best first."""
        if len(self.solved) > MOST_GOALS or (isinstance(goal, Term) and goal.size > 4 * LARGEST_TERM):
            raise QuestionError(
                "the goals grow without end; shorten the question, or mend a rule that needs itself"
            )
        goal = without_negations(goal)
        if goal not in self.solved:
            self.solved[goal] = []  # a rule that needs its own goal gets nothing
            if isinstance(goal, Picture | Step):
                step = self.universe.inputs[goal.name] if isinstance(goal, Picture) else goal
                self.solved[goal] = [Derivation(goal, step)]
            elif isinstance(goal, Term) and self._depth < DEEPEST_GOAL:
                self._depth += 1
                dictated = goal.head == "applied"
                self.solved[goal] = applied(goal, self.universe, self.solve) if dictated else self._met(goal)
                self._depth -= 1
        return self.solved[goal]

    def verdict(self, node: Node, form: Form) -> Verdict:
        """The judge's mean score over the images, and the chances of all their objects."""
        key = self.universe.fingerprint(node), form
        if key not in self._verdicts:
            self._verdicts[key] = self.universe.judged(node, form, self.judge, self.prior.wanted)
        return self._verdicts[key]

    def to_beat(self, goal: Term) -> float:
        """The best score that the judge has given for a goal so far."""
        return self._records.get(goal, 0.0)

    def hurries(self, rule: Rule | None) -> bool:
        return rule is not None and rule.judges_a_try and not self.thorough

    def _met(self, goal: Term) -> list[Derivation]:
        return self._best(goal, self._by_rules(goal))

    def _by_rules(self, goal: Term) -> list[Derivation]:
        found = self.tried[goal] = []
        self.setbacks[goal] = []
        # The rules that say most about the goal come first. The more general ones, and then the
        # fallbacks, are tried only while nothing has worked on the best reading of the image.
        for _, tier in groupby(sorted(self._rules(goal), key=_tier), key=_tier):
            if any(candidate.merit[0] == 1 for candidate in found):
                break
            for rule in tier:
                if not self._has_enough(goal):
                    self._apply(rule, goal, found)
        return found

    def _rules(self, goal: Term) -> list[Rule]:
        rules = self.base.ranked[goal.head]
        return self.shuffle.sample(rules, len(rules)) if self.shuffle else rules

    def _apply(self, rule: Rule, goal: Term, found: list[Derivation]) -> None:
        arguments: dict[str, Hashable] = {}
        if not match(rule.pattern, goal, arguments):
            return
        attempt = Attempt(rule, goal, arguments, self)
        for candidate in attempt.candidates():
            found.append(candidate)
            if candidate.verdict is not None:
                self._records[goal] = max(self.to_beat(goal), candidate.score)
            if self._has_enough(goal):
                break
        self.setbacks[goal] += attempt.setbacks

    def _has_enough(self, goal: Term) -> bool:
        if self.to_beat(goal) >= CONTENT and len(self.tried[goal]) >= LEAST_RIVALS:
            return True
        if self.budget.spent and self.tried[goal]:
            self.stop = Stop.BUDGET
            return True
        return False

    def _best(self, goal: Term, candidates: list[Derivation]) -> list[Derivation]:
        distinct: dict[Hashable, Derivation] = {}
        beam = self.base.effects[goal.head].beam or BEAM
        for candidate in sorted(candidates, key=lambda candidate: candidate.merit, reverse=True):
            first = next(iter(distinct.values()), candidate)
            undecided = (candidate.merit[0], candidate.evidence) == (first.merit[0], first.evidence)
            is_open = undecided if candidate.verdict is None else self.thorough and _is_first_cut(candidate)
            if len(distinct) >= (WIDEST_BEAM if is_open else beam):
                break
            if candidate.verdict and candidate.score < least_score(
                first.score, hasty=self.hurries(candidate.rule)
            ):
                continue
            is_twin = len(distinct) == 1 and _ties(candidate, first)
            if is_twin or not any(self._repeats(candidate, other) for other in distinct.values()):
                distinct.setdefault(self._identity(candidate), candidate)
        best = list(distinct.values())
        if self.base.effects[goal.head].settled and best and best[0].score > 0:
            ranked = [replace(candidate, standing=candidate.score / best[0].score) for candidate in best]
            return [candidate for candidate in ranked if candidate.standing >= LEAST_STANDING]
        return best

    def _repeats(self, candidate: Derivation, other: Derivation) -> bool:
        """Whether two judged results look the same, so that the beam is better spent on a third."""
        if candidate.verdict is None or other.verdict is None:
            return False
        pairs = zip(
            *(self.universe.values(each.step.node) for each in (candidate.verdict, other.verdict)),
            strict=True,
        )
        return all(look_alike(one, two, candidate.verdict.form) for one, two in pairs)

    def _identity(self, candidate: Derivation) -> Hashable:
        node = candidate.result.node
        # Two grey images are rarely equal, and are slow to compare.
        return node.key if node.kind in (Kind.GREY, Kind.COLOUR) else self.universe.fingerprint(node)
