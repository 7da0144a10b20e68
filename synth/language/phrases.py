"""What the pieces of a sentence stand for, while it is being read."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from enum import IntEnum

from synth.terms import NEGATION, Slot, Term, filled, slots, subterms, term

X = Slot("x")
PARTICLES = term("particles")
LAST_RESULT = term("it")


class Misreading(Exception):
    """A reading that the grammar allows and that makes no sense. Its message, if any, is for the user."""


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

    def on(self, objects: Hashable) -> Term:
        return filled(self.template, {"x": objects})


Filters = tuple[Filter, ...]


def chained(filters: Filters, objects: Hashable) -> Term:
    for each in sorted(filters, key=lambda each: each.stage):
        objects = each.on(objects)
    assert isinstance(objects, Term)
    return objects


def negation(filters: Filters) -> Filters:
    inner = chained(filters, X)
    if inner.arguments[:1] != (X,):
        return (Filter(term("without", X, inner)),)
    head = inner.head.removeprefix(NEGATION) if inner.head.startswith(NEGATION) else NEGATION + inner.head
    return (Filter(replace(inner, head=head)),)


def alternative(first: Filters, second: Filters) -> Filters:
    stage = min(each.stage for each in (*first, *second))
    return (Filter(term("either", chained(first, X), chained(second, X)), stage),)


@dataclass(frozen=True)
class Phrase:
    """A noun phrase. For a part, `base` has the slot `x` for its owner."""

    base: Term
    filters: Filters = ()
    owner: "Phrase | None" = None
    noun: str = ""  # the user's own word for the objects

    @property
    def is_part(self) -> bool:
        return "x" in slots(self.base)

    def of(self, owner: Hashable) -> Term:
        return chained(self.filters, filled(self.base, {"x": owner}))

    @property
    def term(self) -> Term:
        return self.of(self.owner.term if self.owner else PARTICLES)

    @property
    def whole(self) -> Term:
        """All the objects among which these were found."""
        if self.owner is not None:
            return self.owner.whole
        sources = [
            part for part in subterms(self.base) if isinstance(part, Term) and part.head in ("objects", "it")
        ]
        return sources[0] if sources else PARTICLES

    def narrowed(self, filters: Filters) -> "Phrase":
        return replace(self, filters=(*self.filters, *filters))


def meaning_of(template: Hashable, **values: Hashable) -> Term:
    """A word's meaning with its slots filled. It must use all that the sentence gave, and need no more."""
    if slots(template) - {"whole"} != values.keys() - {"whole"}:
        raise Misreading
    return filled(template, values)
