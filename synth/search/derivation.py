"""A candidate program, with the rules that made it."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property
from math import prod

from dsl.core import Apply, in_order
from primitives.catalogue import catalogue
from synth.rules.model import Rule
from synth.search.steps import Step

PRICE = 0.001  # of the score, for each operator and for each storey of the pyramid beneath it
LATE_OPTION = 0.01  # a rule lists its options in order of preference


@dataclass(frozen=True)
class Note:
    text: str
    doubt: bool = False


@dataclass(frozen=True, eq=False)
class Derivation:
    goal: Hashable
    result: Step
    rule: Rule | None = None
    own_score: float = 1.0
    standing: float = 1.0  # for a settled goal, its score as a share of the best candidate's
    lateness: int = 0  # how many options of its `try` lists came before those that it took
    parameters: tuple[str, ...] = ()
    notes: tuple[Note, ...] = ()
    grounds: tuple["Derivation", ...] = ()

    @cached_property
    def choices(self) -> Mapping[Hashable, "Derivation"]:
        """How each goal beneath this one was met, the deepest first."""
        return {goal: how for ground in self.grounds for goal, how in ground.choices.items()} | {
            self.goal: self
        }

    def agrees_with(self, others: tuple["Derivation", ...]) -> bool:
        """A term that occurs twice in a question must be the same thing both times."""
        return all(
            other.choices.get(goal, how) is how for other in others for goal, how in self.choices.items()
        )

    @cached_property
    def evidence(self) -> float:
        """The product of the scores of its rules, from 0 to 1."""
        return prod(how.own_score for how in self.choices.values())

    @cached_property
    def complexity(self) -> int:
        operators = catalogue()
        names = [
            node.name for node in in_order(self.result.node) if isinstance(node, Apply) and not node.fixed
        ]
        return sum(1 + (operators.complexity(name) if name in operators else 0) for name in names)

    @cached_property
    def score(self) -> float:
        lateness = sum(how.lateness for how in self.choices.values())
        return self.evidence * (1 - PRICE) ** self.complexity * (1 - LATE_OPTION) ** lateness

    @cached_property
    def merit(self) -> tuple[float, float]:
        """What candidates are ranked by: first how well the settled goals were met."""
        return prod(how.standing for how in self.choices.values()), self.score

    @property
    def all_notes(self) -> list[Note]:
        return list(dict.fromkeys(note for how in self.choices.values() for note in how.notes))
