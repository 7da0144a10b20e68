"""Backward chaining: each goal is met by its rules in rank order, and the best candidates go on."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from itertools import groupby
from statistics import fmean

from primitives.catalogue.kinds import Kind
from synth.errors import QuestionError
from synth.judging import scale
from synth.judging.agreement import Form
from synth.judging.judge import Verdict
from synth.judging.prior import Prior
from synth.rules.base import RuleBase
from synth.rules.model import WIDEST_BEAM, Rule
from synth.search.budget import Budget
from synth.search.candidate import Candidate
from synth.search.chaining.attempt import Attempt, Setback
from synth.search.chaining.built_in import applied, moved, picked
from synth.search.derivation import Derivation
from synth.search.evidence import ByJudge, Evidence
from synth.search.likeness import all_look_alike
from synth.search.regions.adapting import General, general_scores
from synth.search.scene import FIELD
from synth.search.universe import Universe
from synth.terms import LARGEST_TERM, MAIN_INPUT, Picture, Term, match, term, without_negations

BEAM = 3
DEEPEST_GOAL = 60
MOST_GOALS = 2000
LEAST_RIVALS = 4  # a goal sees so many before it is content: the judge ranks better than it measures
FIELD_GOAL = term("field_of", Picture(MAIN_INPUT))


class Stop(StrEnum):
    EXHAUSTED = "every rule that applies was tried, or the judge was content"
    BUDGET = "the budget ran out; from then on each goal took the first rule that worked"


@dataclass(eq=False, repr=False)
class RuleSearch:
    """The `evidence` scores what a rule submits with `judge`.

    If it is `guided`, each goal also hands on the objects that fit the marks best, whatever their scores.
    """

    base: RuleBase
    universe: Universe
    budget: Budget
    prior: Prior
    evidence: Evidence = field(default_factory=ByJudge)
    guided: bool = False
    thorough: bool = False  # there is time: no score is enough, and a quick try rules out little
    region_scores: Mapping[str, General] = field(default_factory=general_scores)

    def __post_init__(self) -> None:
        self.stop = Stop.EXHAUSTED
        self.solved: dict[Hashable, list[Derivation]] = {}
        self.setbacks: dict[Hashable, list[Setback]] = {}
        self.tried: dict[Hashable, list[Derivation]] = {}
        self._records: dict[Term, float] = {}
        self._depth = 0
        if FIELD in self.universe.inputs:
            self.solved[FIELD_GOAL] = [Derivation(FIELD_GOAL, self.universe.inputs[FIELD])]

    def solve(self, goal: Hashable) -> list[Derivation]:
        """The best candidates for a goal, the best first."""
        if len(self.solved) > MOST_GOALS or (isinstance(goal, Term) and goal.size > 4 * LARGEST_TERM):
            raise QuestionError(
                "the goals grow without end; shorten the question, or mend a rule that needs itself"
            )
        goal = without_negations(goal)
        if goal not in self.solved:
            self.solved[goal] = []  # a rule that needs its own goal gets nothing
            if isinstance(goal, Picture | Candidate):
                given = self.universe.inputs[goal.name] if isinstance(goal, Picture) else goal
                self.solved[goal] = [Derivation(goal, given)]
            elif isinstance(goal, Term) and self._depth < DEEPEST_GOAL:
                self._depth += 1
                self.solved[goal] = self._met(goal)
                self._depth -= 1
        return self.solved[goal]

    def verdict(self, candidate: Candidate, form: Form) -> Verdict:
        return self.universe.verdict(candidate, form, self.evidence)

    def to_beat(self, goal: Term) -> float:
        """The best score that the evidence has given for a goal so far."""
        return self._records.get(goal, 0.0)

    def least_score(self, best: float, rule: Rule | None) -> float:
        """Under this, a rule's candidate goes no further. A quick try is held to more, the surer the best."""
        if self.thorough or rule is None or not rule.judges_a_try:
            return best * scale.FAR_BEHIND
        return best * min(max(best * best, scale.FAR_BEHIND), scale.FAINT_PROMISE)

    def _met(self, goal: Term) -> list[Derivation]:
        if goal.head == "moved":
            return moved(goal, self.universe)
        if goal.head == "picked":
            return picked(goal, self.universe, self.solve, self.region_scores)
        if goal.head == "applied":
            return applied(goal, self.universe, self.solve)
        candidates = self.by_rules(goal)
        best = self._best(goal, candidates)
        return best + self._favoured(candidates, best)

    def by_rules(self, goal: Term) -> list[Derivation]:
        """Every candidate that the rules give, in the order in which they came."""
        found = self.tried[goal] = []
        self.setbacks[goal] = []
        # The rules that say most about the goal come first. The more general ones, and then the
        # fallbacks, are tried only while nothing has worked on the best reading of the image.
        for _, tier in groupby(sorted(self.base.ranked[goal.head], key=_tier), key=_tier):
            if any(candidate.merit[0] == 1 for candidate in found):
                break
            for rule in tier:
                if not self._has_enough(goal):
                    self._apply(rule, goal, found)
        return found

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
        is_content = self.to_beat(goal) >= scale.CONTENT and not self.thorough
        if is_content and len(self.tried[goal]) >= LEAST_RIVALS:
            return True
        if self.budget.spent and self.tried[goal]:
            self.stop = Stop.BUDGET
            return True
        return False

    def _best(self, goal: Term, candidates: list[Derivation]) -> list[Derivation]:
        effect = self.base.effects[goal.head]
        distinct: dict[Hashable, Derivation] = {}
        for candidate in sorted(candidates, key=lambda candidate: candidate.merit, reverse=True):
            first = next(iter(distinct.values()), candidate)
            beam = WIDEST_BEAM if self._is_undecided(candidate, first) else effect.beam or BEAM
            if len(distinct) >= beam:
                break
            if candidate.verdict and candidate.score < self.least_score(first.score, candidate.rule):
                continue
            is_twin = len(distinct) == 1 and _ties(candidate, first)
            if is_twin or not any(self._repeats(candidate, other) for other in distinct.values()):
                distinct.setdefault(self._identity(candidate), candidate)
        best = list(distinct.values())
        if effect.settled and best and best[0].score > 0:
            ranked = [replace(candidate, standing=candidate.score / best[0].score) for candidate in best]
            return [candidate for candidate in ranked if candidate.standing >= scale.LEAST_STANDING]
        return best

    def _is_undecided(self, candidate: Derivation, first: Derivation) -> bool:
        """Whether nothing has yet told it from the first, or only a quick cut where there is time for all."""
        if candidate.verdict is None:
            return (candidate.merit[0], candidate.own_scores) == (first.merit[0], first.own_scores)
        is_a_try = candidate.rule is not None and candidate.rule.judges_a_try
        return self.thorough and is_a_try and candidate.verdict.form is Form.OBJECTS

    def _favoured(self, candidates: list[Derivation], best: list[Derivation]) -> list[Derivation]:
        """Those that the marks add to the best."""
        objects = [how for how in candidates if how.result.kind in (Kind.MASK, Kind.LABELS)]
        if not self.guided or self.budget.spent or len(objects) <= len(best):
            return []

        def misfit(how: Derivation) -> float:
            return -fmean(scene.marks.fit(scene(how.result.node)) for scene in self.universe.scenes)

        held = {how.result for how in best}
        return [how for how in sorted(objects, key=misfit)[: BEAM - 1] if how.result not in held]

    def _repeats(self, candidate: Derivation, other: Derivation) -> bool:
        """Whether two judged results look the same, so that the beam is better spent on a third."""
        if candidate.verdict is None or other.verdict is None:
            return False
        own, theirs = (self.universe.values(each.result.node) for each in (candidate.verdict, other.verdict))
        return all_look_alike(own, theirs, candidate.verdict.form)

    def _identity(self, candidate: Derivation) -> Hashable:
        node = candidate.result.node
        # Two grey images are rarely equal, and are slow to compare.
        return node.key if node.kind in (Kind.GREY, Kind.COLOUR) else self.universe.fingerprint(node)


def _tier(rule: Rule) -> tuple[int, int]:
    """Each fallback is a tier of its own, in the order in which they are written."""
    place = rule.position.line if rule.position else 1
    return (place, 0) if rule.fallback else (0, -rule.specificity)


def _ties(candidate: Derivation, best: Derivation) -> bool:
    """Pixels tell little of outlines, so a mask as good as the best goes on, however alike they look."""
    is_mask = candidate.verdict is not None and candidate.verdict.form is Form.REGION
    return is_mask and candidate.score >= scale.TIE * best.score
