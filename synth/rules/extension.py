"""Users' rule files beside the built-in ones, which gain names with each release."""

from collections.abc import Collection, Hashable, Mapping
from dataclasses import replace
from functools import partial
from itertools import count
from typing import cast

from synth.rules.model import Effect, Entry, Find, Rule, Word
from synth.terms import NEGATION, Term


def free_names(names: Collection[str], taken: Collection[str]) -> dict[str, str]:
    """Another name for each that is taken."""
    numbered = {name: (f"{name}_{n}" for n in count(2)) for name in names if name in taken}
    return {
        name: next(new for new in others if new not in {*taken, *names}) for name, others in numbered.items()
    }


def renamed_term(part: Hashable, effects: Mapping[str, str]) -> Hashable:
    if not isinstance(part, Term):
        return part
    name = part.head.removeprefix(NEGATION)
    head = part.head.removesuffix(name) + effects.get(name, name)
    return Term(head, tuple(renamed_term(argument, effects) for argument in part.arguments))


def renamed(entry: Entry, effects: Mapping[str, str], rules: Mapping[str, str]) -> Entry:
    within = partial(renamed_term, effects=effects)
    match entry:
        case Effect(name, opposites=opposites):
            return replace(
                entry, name=effects.get(name, name), opposites=tuple(effects.get(o, o) for o in opposites)
            )
        case Word():
            return replace(entry, meaning=within(entry.meaning))
        case Rule(name):
            clauses = tuple(
                replace(c, goal=within(c.goal)) if isinstance(c, Find) else c for c in entry.clauses
            )
            return replace(
                entry, name=rules.get(name, name), pattern=cast(Term, within(entry.pattern)), clauses=clauses
            )
    return entry
