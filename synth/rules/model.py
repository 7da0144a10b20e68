"""What a rule file holds. A rule is one named piece of data, on the plan of Schmitt's figure 8.9."""

import re
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property

from dsl.syntax import Expression, Located, Name, walk
from primitives.catalogue.declaration import Criterion
from primitives.catalogue.kinds import Kind
from synth.judging.agreement import Form
from synth.terms import Term, slots, subterms

PLACEHOLDER = re.compile(r"\{(\w+)\}")
WIDEST_BEAM = 24  # for candidates between which no score has decided yet
# A size is an area in a flat image and a volume in a stack; an outline is a length, or else an area.
DIMENSIONS = ("count", "share", "number", "level", "angle", "length", "area", "volume", "size", "outline")


@dataclass(frozen=True)
class Effect(Located):
    """A characteristic of images that a question can ask for.

    A `settled` effect is decided by its own evidence: how well the rest of the question then fares
    cannot favour a poorer way of finding it. A `judged` one is sought on reduced copies of its first
    argument, and the judge settles it. `beam` is how many candidates it hands on, if not the usual number.
    If it is a number, `gives` may name its dimension, or the parameter whose dimension it has.
    """

    name: str
    parameters: tuple[str, ...]
    criteria: tuple[Criterion, ...]
    opposites: tuple[str, ...]
    description: str
    settled: bool
    judged: bool = False
    beam: int | None = None
    gives: str | None = None
    for_each: bool = False  # there is a number for each object


@dataclass(frozen=True)
class Word(Located):
    role: str
    phrases: tuple[str, ...]
    meaning: Hashable | None
    traits: tuple[str, ...] = ()  # that the objects are likely to have, where this word is used


@dataclass(frozen=True)
class Traits(Located):
    """Traits that are alternatives to each other, such as the tones."""

    name: str
    members: tuple[str, ...]


@dataclass(frozen=True)
class When(Located):
    """The activation test."""

    test: Expression


@dataclass(frozen=True)
class Find(Located):
    """A simpler effect to obtain first."""

    name: str
    goal: Hashable


@dataclass(frozen=True)
class Choice(Located):
    """A parameter: one value measured on the image, or several to be tried in turn."""

    name: str
    options: tuple[Expression, ...]


@dataclass(frozen=True)
class Sweep(Located):
    """A parameter set in the middle of the widest range over which the result stays the same (§8.3.5.3)."""

    name: str
    low: Expression
    high: Expression


@dataclass(frozen=True)
class Do(Located):
    """A statement of the program."""

    name: str
    value: Expression
    comment: str


@dataclass(frozen=True)
class Check(Located):
    """A success test, its diagnosis, and how to move a parameter when it fails."""

    test: Expression
    diagnosis: str
    parameter: str | None = None
    adjusted: Expression | None = None


@dataclass(frozen=True)
class Score(Located):
    value: Expression


@dataclass(frozen=True)
class Remark(Located):
    """Something to tell the user: an assumption, or a doubt."""

    doubt: bool
    text: str
    test: Expression | None


@dataclass(frozen=True)
class Judgement(Located):
    """The judge scores a result. `name` then stands for the chance that each of its objects is a true one."""

    result: Expression
    form: Form
    name: str | None


@dataclass(frozen=True)
class Shows(Located):
    """The result has a trait, wholly or to a degree from 0 to 1."""

    trait: str
    degree: Expression | None


@dataclass(frozen=True)
class Given(Located):
    """The rule applies only if the question suggests a trait."""

    trait: str


@dataclass(frozen=True)
class Refusal(Located):
    """The end of a rule that gives no result, but says why the goal cannot be met."""

    text: str


Clause = When | Find | Choice | Sweep | Do | Check | Score | Remark | Judgement | Shows | Given


@dataclass(frozen=True, eq=False)
class Rule(Located):
    name: str
    pattern: Term
    kinds: dict[str, tuple[Kind, ...]]
    reason: str
    clauses: tuple[Clause, ...]
    result: Expression | Refusal
    fallback: bool

    @cached_property
    def names_used(self) -> frozenset[str]:
        expressions = [*self.program_text, *(part for each in self.clauses for part in expressions_of(each))]
        return frozenset(part.name for whole in expressions for part in walk(whole) if isinstance(part, Name))

    @cached_property
    def last_judgement(self) -> Judgement | None:
        return next((clause for clause in reversed(self.clauses) if isinstance(clause, Judgement)), None)

    @cached_property
    def judges_a_try(self) -> bool:
        """Whether the judge sees not the rule's result, but what a quick try makes of it."""
        return self.last_judgement is not None and self.last_judgement.result != self.result

    @cached_property
    def specificity(self) -> int:
        """How much of a goal the pattern spells out: its effects, its words and its repeated names."""
        return sum(1 for _ in subterms(self.pattern)) - len(slots(self.pattern))

    @property
    def program_text(self) -> list[Expression]:
        """The expressions that can end up in a program."""
        if isinstance(self.result, Refusal):
            return []
        return [*(clause.value for clause in self.clauses if isinstance(clause, Do)), self.result]


def expressions_of(clause: Clause) -> list[Expression]:
    return [
        part
        for value in vars(clause).values()
        for part in (value if isinstance(value, tuple) else (value,))
        if isinstance(part, Expression)
    ]


Entry = Effect | Word | Traits | Rule
