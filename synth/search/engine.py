"""The search: each goal is met by its rules in rank order, and the best candidates go on."""

import random
import time
from collections.abc import Hashable
from dataclasses import replace
from enum import StrEnum
from itertools import groupby

from primitives.compiling import seconds_compiling
from primitives.kinds import Kind
from synth.errors import QuestionError
from synth.rules.base import RuleBase
from synth.rules.model import Rule
from synth.search.attempt import Attempt, Setback
from synth.search.derivation import Derivation
from synth.search.steps import Step
from synth.search.universe import Universe
from synth.terms import LARGEST_TERM, Picture, Term, match, without_negations

BEAM = 3
WIDEST_BEAM = 24  # for candidates between which no score has decided yet
DEEPEST_GOAL = 60
MOST_GOALS = 2000
LEAST_STANDING = 0.6  # a settled goal hands on no candidate that scores under this share of the best


class Stop(StrEnum):
    EXHAUSTED = "every rule that applies was tried"
    BUDGET = "the budget ran out; from then on each goal took the first rule that worked"


def _tier(rule: Rule) -> tuple[int, int]:
    """Each fallback is a tier of its own, in the order in which they are written."""
    place = rule.position.line if rule.position else 1
    return (place, 0) if rule.fallback else (0, -rule.specificity)


class Budget:
    """Seconds for the search. Compiling kernels is left out, or a first run would search less."""

    def __init__(self, seconds: float) -> None:
        self._end = self._now() + seconds

    @staticmethod
    def _now() -> float:
        return time.monotonic() - seconds_compiling()

    @property
    def spent(self) -> bool:
        return self._now() > self._end


class Search:
    """With `shuffle`, rules are tried in a random order instead of by rank: the measure of what ranks buy."""

    def __init__(
        self, base: RuleBase, universe: Universe, budget: float, shuffle: random.Random | None = None
    ) -> None:
        self.base = base
        self.universe = universe
        self.budget = Budget(budget)
        self.shuffle = shuffle
        self.stop = Stop.EXHAUSTED
        self.solved: dict[Hashable, list[Derivation]] = {}
        self.setbacks: dict[Hashable, list[Setback]] = {}
        self.tried: dict[Hashable, list[Derivation]] = {}
        self._depth = 0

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
                self.solved[goal] = self._best(goal, self._by_rules(goal))
                self._depth -= 1
        return self.solved[goal]

    def _by_rules(self, goal: Term) -> list[Derivation]:
        found = self.tried[goal] = []
        self.setbacks[goal] = []
        # The rules that say most about the goal come first. The more general ones, and then the
        # fallbacks, are tried only while nothing has worked on the best reading of the image.
        for _, tier in groupby(sorted(self._rules(goal), key=_tier), key=_tier):
            if any(candidate.merit[0] == 1 for candidate in found):
                break
            for rule in tier:
                if not self._must_hurry(found):
                    self._apply(rule, goal, found)
        return found

    def _rules(self, goal: Term) -> list[Rule]:
        rules = self.base.ranked[goal.head]
        return self.shuffle.sample(rules, len(rules)) if self.shuffle else rules

    def _apply(self, rule: Rule, goal: Term, found: list[Derivation]) -> None:
        arguments: dict[str, Hashable] = {}
        if not match(rule.pattern, goal, arguments):
            return
        attempt = Attempt(rule, goal, arguments, self.universe, self.solve)
        for candidate in attempt.candidates():
            found.append(candidate)
            if self._must_hurry(found):
                break
        self.setbacks[goal] += attempt.setbacks

    def _must_hurry(self, found: list[Derivation]) -> bool:
        if found and self.budget.spent:
            self.stop = Stop.BUDGET
            return True
        return False

    def _best(self, goal: Term, candidates: list[Derivation]) -> list[Derivation]:
        distinct: dict[Hashable, Derivation] = {}
        for candidate in sorted(candidates, key=lambda candidate: candidate.merit, reverse=True):
            first = next(iter(distinct.values()), candidate)
            undecided = (candidate.merit[0], candidate.evidence) == (first.merit[0], first.evidence)
            if len(distinct) >= (WIDEST_BEAM if undecided else BEAM):
                break
            distinct.setdefault(self._identity(candidate), candidate)
        best = list(distinct.values())
        if self.base.effects[goal.head].settled and best and best[0].score > 0:
            ranked = [replace(candidate, standing=candidate.score / best[0].score) for candidate in best]
            return [candidate for candidate in ranked if candidate.standing >= LEAST_STANDING]
        return best

    def _identity(self, candidate: Derivation) -> Hashable:
        node = candidate.result.node
        # Two grey images are rarely equal, and are slow to compare.
        return node.key if node.kind in (Kind.GREY, Kind.COLOUR) else self.universe.fingerprint(node)
