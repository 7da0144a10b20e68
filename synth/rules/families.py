"""One written rule may stand for a family, as in `rule r for tone(x) with tone in bright, dark`."""

from collections.abc import Mapping
from dataclasses import fields, replace
from enum import Enum
from typing import Any

from dsl.syntax import Binary, Call, Located
from synth.rules.model import PLACEHOLDER
from synth.terms import Slot, Term


def substituted(part: Any, values: Mapping[str, str]) -> Any:
    """A part of a rule, with each variable replaced: as an effect, a word, an operator or a name.

    A variable that stands for the sign of a comparison is called with the two sides.
    """
    match part:
        case Call(name, (left, right)) if name in values and not values[name].isidentifier():
            return substituted(Binary(left, values[name], right, position=part.position), values)
        case Slot(name):
            return values.get(name, part)
        case Enum():  # a word of the syntax
            return part
        case str() if part in values:
            return values[part]
        case str():
            return PLACEHOLDER.sub(lambda found: values.get(found[1], found[0]), part)
        case tuple():
            return tuple(substituted(each, values) for each in part)
    if not isinstance(part, Located | Term):
        return part
    names = [field.name for field in fields(part) if field.name != "position"]
    changes = {name: substituted(getattr(part, name), values) for name in names}
    return replace(part, **changes)
