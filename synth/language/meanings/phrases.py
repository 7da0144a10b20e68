"""What the pieces of a sentence stand for, while it is being read."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from enum import Enum, IntEnum, auto
from typing import Any

from primitives.remedies import Message, Remedy
from synth.language.channels import among
from synth.terms import (
    LARGEST_TERM,
    NEGATION,
    Slot,
    Term,
    filled,
    parts_named,
    replaced,
    slots,
    subterms,
    term,
)

X = Slot("x")
PARTICLES = term("particles")
LAST_RESULT = term("it")
SCENE = term("scene")  # all that the last result is among
_RELATIVE = ("small", "large", "narrow", "wide", "short", "long", "isolated", "clustered", "bright", "dark")
SEVERAL = "several"  # how many "the largest particles" are


class Misreading(Exception):
    """A reading that the grammar allows and that makes no sense. Its message, if any, is for the user."""


@dataclass(frozen=True)
class Reading:
    """A meaning, with how far-fetched it is and what was assumed to reach it."""

    value: Any
    cost: float = 0.0
    assumptions: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    traits: frozenset[str] = frozenset()  # that its words suggest


def merged(value: Any, parts: Sequence[Reading]) -> Reading:
    """A meaning with the costs, assumptions, doubts and traits of all its parts."""
    assumptions = dict.fromkeys(text for part in parts for text in part.assumptions)
    doubts = dict.fromkeys(text for part in parts for text in part.doubts)
    traits = frozenset(trait for part in parts for trait in part.traits)
    return Reading(value, sum(part.cost for part in parts), tuple(assumptions), tuple(doubts), traits)


class Stage(IntEnum):
    """The order in which the qualities of one noun apply, whatever the order of the words."""

    TONE = 0  # decides what the objects are
    PLAIN = 1
    FOREMOST = 2  # "the largest" is the largest of those that have all the other qualities


@dataclass(frozen=True)
class Filter:
    """A way to pick some of the objects `x`."""

    template: Term
    stage: Stage = Stage.PLAIN
    opposes: frozenset[str] = frozenset()  # the effects that no object has together with this one
    other: "Phrase | None" = None  # the far side of a relation
    members: tuple["Filters", ...] = ()  # of "the blue and white ones", which are counted apart

    def on(self, objects: Hashable, how_many: Hashable = 1.0) -> Term:
        picked = filled(self.template, {"x": objects, "n": how_many})
        # "Near the largest particle" does not take in that particle itself. "Connected to" it does.
        if self.other and self.other.is_some_particles and not self.template.head.endswith("touching"):
            return term("other_than", picked, self.other.term)
        return picked

    def contradicts(self, other: "Filter") -> bool:
        mine, theirs = self.template, other.template
        rival_values = mine.head == theirs.head and mine.head in self.opposes and mine != theirs
        return rival_values or (theirs.head in self.opposes and mine.head != theirs.head)


Filters = tuple[Filter, ...]


def chained(filters: Filters, objects: Hashable, how_many: Hashable = 1.0) -> Term:
    for each in sorted(filters, key=lambda each: each.stage):
        objects = each.on(objects, how_many)
        if objects.size > LARGEST_TERM:  # a condition may name its objects twice
            raise Misreading("more is said of the objects than I can follow; ask it in parts")
    return as_term(objects)


def negation(filters: Filters) -> Filters:
    if len(filters) != 1 or filters[0].template.arguments[:1] != (X,):
        return (Filter(term("without", X, chained(filters, X))),)
    head = filters[0].template.head
    head = head.removeprefix(NEGATION) if head.startswith(NEGATION) else NEGATION + head
    template = filled(replace(filters[0].template, head=head), {"n": 1.0})
    return (Filter(template, other=filters[0].other),)


def complementary(first: Filters, second: Filters) -> bool:
    """Whether the two pick the opposite sides of one limit, as "small" and "large" do."""
    relative = all(each.template.head in _RELATIVE for each in second)
    return relative and any(one.contradicts(other) for one in first for other in second)


def alternative(first: Filters, second: Filters) -> Filters:
    either = term("either", chained(first, X), chained(second, X))
    return (Filter(either, min(each.stage for each in (*first, *second))),)


class Sort(Enum):
    GENERAL = auto()  # "particles", "regions"
    NAMED = auto()  # the user's own word for the particles
    SPECIAL = auto()  # a noun that says more, or a part
    ONES = auto()  # stands for a noun said before
    INPUT = auto()
    PLACE = auto()
    SCENERY = auto()  # the image as a whole


@dataclass(frozen=True)
class Phrase:
    """A noun phrase. For a part, `base` has the slot `x` for its owner."""

    base: Term
    sort: Sort = Sort.SPECIAL
    noun: str = ""
    filters: Filters = ()
    owner: "Phrase | None" = None
    plural: bool = False
    one_by_one: bool = False
    count: float | None = None
    only_picks: bool = False  # the noun names the particles that have some qualities
    traits: tuple[str, ...] = ()  # that the noun suggests
    kind: str = ""  # see `Span`
    channel: Term | None = None  # in which the objects are to be found
    members: tuple["Phrase", ...] = ()  # of "the blue ones and the white ones", which are counted apart

    @property
    def groups(self) -> tuple["Phrase", ...]:
        """What a number is given for one by one."""
        for each in (each for each in self.filters if each.members):
            others = tuple(other for other in self.filters if other is not each)
            return tuple(replace(self, filters=(*others, *member)) for member in each.members)
        return tuple(member.narrowed(self.filters) for member in self.members) or (self,)

    def is_like(self, other: "Phrase") -> bool:
        """Whether nothing but their words tells the two apart."""
        apart = (self.kind and other.kind and self.kind != other.kind) or self.channel != other.channel
        return self.base == PARTICLES and other.is_everything and not apart

    @property
    def is_part(self) -> bool:
        return "x" in slots(self.base)

    @property
    def lacks_owner(self) -> bool:
        return self.is_part and self.owner is None

    @property
    def is_everything(self) -> bool:
        return self.base == PARTICLES and not self.filters

    @property
    def is_a_place(self) -> bool:
        """It names the picture or a part of it, and no objects."""
        return self.sort in (Sort.PLACE, Sort.SCENERY)

    @property
    def is_the_ground(self) -> bool:
        return self.sort is Sort.SCENERY or (self.base.head == "background" and not self.filters)

    @property
    def is_the_image(self) -> bool:
        """As what a share is of, "the area" is that of the image."""
        return self.sort is Sort.SCENERY or (self.is_everything and self.noun.lower() == "area")

    @property
    def is_some_particles(self) -> bool:
        is_apart = self.is_part or self.is_everything or self.kind or self.channel
        return not is_apart and PARTICLES in subterms(self.base)

    @property
    def how_many(self) -> Hashable:
        return self.count or (SEVERAL if self.plural else 1.0)

    def of(self, owner: Hashable) -> Term:
        # "Dark rods" are the rods among the dark objects, and not the dark ones among the usual rods.
        tones = tuple(each for each in self.filters if self.only_picks and each.stage is Stage.TONE)
        things = among(PARTICLES, self.kind, self.channel) if self.kind or self.channel else PARTICLES
        base = replaced(self.base, {PARTICLES: chained(tones, things), X: owner})
        found = chained(tuple(each for each in self.filters if each not in tones), base, self.how_many)
        ranked = any(each.stage is Stage.FOREMOST for each in self.filters)
        return found if self.count is None or ranked else term("expecting", found, self.count)

    @property
    def term(self) -> Term:
        return self.of(self.owner.term if self.owner else PARTICLES)

    @property
    def whole(self) -> Term:
        """What an action on these objects leaves the rest of."""
        if self.owner is not None:
            stands_alone = self.owner.is_part and self.owner.base.head != "outlines"
            return self.owner.term if stands_alone else self.owner.whole
        if sources := parts_named(self.base, "objects", "marks"):
            return sources[0]
        return SCENE if LAST_RESULT in subterms(self.base) else PARTICLES

    def narrowed(self, filters: Filters) -> "Phrase":
        if filters and self.is_a_place:
            raise Misreading
        if self.sort is Sort.INPUT and [each.other and each.other.term for each in filters] == [self.term]:
            return self  # "each seed in seeds"
        for other in (each.other for each in filters if each.other is not None):
            if self.is_like(other) and all(f.stage for f in self.filters):
                raise indistinct(self, other)
        return replace(self, filters=(*self.filters, *filters))


@dataclass(frozen=True)
class Clause:
    """One step of a question, in which `particles` and `it` stand for the result of the step before."""

    term: Term
    subject: Phrase | None = None
    selects: bool = False  # it keeps its subject, and does nothing else
    bare: bool = False  # it has no verb
    in_context: bool = False  # it follows an opening remark
    final: bool = False  # a number or a table, which no further step can work on


def indistinct(first: Phrase, second: Phrase) -> Misreading:
    name = second.noun.split()[-1].lower() if second.noun else "other"
    cause = f"I cannot tell '{first.noun}' from '{second.noun}': to me both are just the particles"
    return Misreading(Message(cause, "describe one of them (small, dark, round...)", Remedy("mask", name)))


def as_term(meaning: Hashable) -> Term:
    if not isinstance(meaning, Term):  # such as "not in the background", which says nothing
        raise Misreading
    return meaning


def meaning_of(template: Hashable, **values: Hashable) -> Term:
    """A word's meaning with its slots filled. It must use all that the sentence gave, and need no more."""
    if slots(template) - {"whole"} != values.keys() - {"whole"}:
        raise Misreading
    return filled(template, values)


def same(value: Any) -> Any:
    return value


def first(*values: Any) -> Any:
    return values[0]


def last(*values: Any) -> Any:
    return values[-1]


def only(kind: type, parts: tuple[Any, ...]) -> list[Any]:
    """The parts of a rule that are of one class, such as its phrases among its small words."""
    return [part for part in parts if isinstance(part, kind)]
