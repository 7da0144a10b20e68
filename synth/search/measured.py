"""The inputs whose grey levels a question asks about. Flat as they may be, their levels are no labels."""

from collections.abc import Hashable

from primitives.catalogue.declaration import Criterion
from synth.rules.base import RuleBase
from synth.terms import MAIN_INPUT, NEGATION, Picture, Term, subterms

_OF_OBJECTS = ("objects", "objects_in")


def measured_inputs(question: Term, base: RuleBase) -> set[str]:
    names: set[str] = set()
    for part in subterms(question):
        if not isinstance(part, Term) or part.head in _OF_OBJECTS:
            continue
        given = map(_unwrapped, part.arguments)
        pictures = {each.name for each in given if isinstance(each, Picture)}
        effect = base.effects.get(part.head.removeprefix(NEGATION))
        if not pictures and effect and Criterion.CONTRAST in effect.criteria:
            pictures = {MAIN_INPUT}
        names |= pictures
    return names


def _unwrapped(argument: Hashable) -> Hashable:
    """A further image that stands for a channel is written `levels(image)`."""
    return argument.arguments[0] if isinstance(argument, Term) and argument.head == "levels" else argument
