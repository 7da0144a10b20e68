"""An operator's typed signature, read off the annotations of its plain form."""

import inspect
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin, get_type_hints

from primitives.catalogue.dimensions import Dimension, Trait
from primitives.catalogue.kinds import HIDDEN, Depends, Kind, Range, Takes
from primitives.errors import InputError, did_you_mean, listed

REQUIRED = ...  # on Python 3.11.2, inspect's own mark cannot be the default of a dataclass's field
_SCALARS = {int: Kind.NUMBER, float: Kind.NUMBER, bool: Kind.TRUTH, str: Kind.TEXT}


@dataclass(frozen=True)
class Parameter:
    name: str
    kinds: tuple[Kind, ...]
    words: tuple[str, ...] = ()
    range: Range | None = None
    whole: bool = False
    default: Any = REQUIRED
    keyword_only: bool = False
    tie: Takes | None = None
    dimension: Dimension | None = None  # with `Trait.IN_LEVELS`, it is multiplied by that of the image
    traits: frozenset[Trait] = frozenset()
    depends: Depends | None = None

    def given(self, words: Mapping[str, Any]) -> "Parameter":
        """The parameter in a call whose other parameters are these words."""
        if self.depends is None:
            return self
        return _read(self.name, self.depends.hints[words[self.depends.parameter]])

    @property
    def required(self) -> bool:
        return self.default is REQUIRED

    @property
    def takes_undefined(self) -> bool:
        """Whether it takes a number that is NaN, such as the mean of no objects."""
        return self.tie is not None and Kind.GREY not in self.kinds

    @property
    def wanted(self) -> str:
        """What the parameter takes, as a message names it."""
        phrases = [kind.phrase for kind in self.kinds if kind is not Kind.NUMBER]
        if Kind.NUMBER in self.kinds:
            number = "a whole number" if self.whole else "a number"
            phrases.append(f"{number} {self.range}" if self.range else number)
        return listed([*phrases, *self.words])

    def admit(self, value: Any, owner: str) -> Any:
        """Return the value as the operator takes it, or say why it is not valid."""
        if isinstance(value, str) and Kind.TEXT not in self.kinds and value not in self.words:
            raise self._refusal(owner, f"'{value}'{did_you_mean(value, self.words)}")
        if Kind.NUMBER not in self.kinds or self.takes_undefined or not isinstance(value, int | float):
            return value
        limits = self.range or Range()
        inside = math.isfinite(value) and limits.low <= value <= limits.high
        if not inside or (self.whole and value != int(value)):
            raise self._refusal(owner, f"{value:g}")
        return int(value) if self.whole else value

    def _refusal(self, owner: str, got: str) -> InputError:
        return InputError(f"{owner}: {self.name} must be {self.wanted}, not {got}")

    def __str__(self) -> str:
        text = f"{self.name}: {' | '.join([*self.kinds, *self.words])}"
        if self.required:
            return text
        return f"[{text}]" if self.default is None else f"{text} = {self.default}"


@dataclass(frozen=True)
class Signature:
    parameters: tuple[Parameter, ...]
    result: Parameter
    hidden: tuple[str, ...]

    @classmethod
    def of(cls, function: Callable[..., Any]) -> "Signature":
        hints = get_type_hints(function, include_extras=True)
        hidden = tuple(name for name, hint in hints.items() if HIDDEN in get_args(hint))
        parameters = tuple(
            _read(name, hints[name], written.default, written.kind is written.KEYWORD_ONLY)
            for name, written in inspect.signature(function).parameters.items()
            if name not in hidden
        )
        return cls(parameters, _read("result", hints["return"]), hidden)

    def __str__(self) -> str:
        return f"({', '.join(map(str, self.parameters))}) -> {' | '.join(self.result.kinds)}"


def _read(name: str, hint: Any, default: Any = REQUIRED, keyword_only: bool = False) -> Parameter:
    default = REQUIRED if default is inspect.Parameter.empty else default
    read = Parameter(name, (), default=default, keyword_only=keyword_only)
    for option in get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,):
        base, *notes = get_args(option) if get_origin(option) is Annotated else (option,)
        if get_origin(base) is Literal:
            read = replace(read, words=read.words + get_args(base))
        elif base is not NoneType and not any(isinstance(note, Takes) for note in notes):
            read = replace(read, kinds=(*read.kinds, _SCALARS[base]), whole=base is int)
        for note in notes:
            match note:
                case Takes():
                    read = replace(read, kinds=read.kinds + note.kinds, tie=note)
                case Range():
                    read = replace(read, range=note)
                case Dimension():
                    read = replace(read, dimension=note)
                case Trait():
                    read = replace(read, traits=read.traits | {note})
                case Depends():
                    read = replace(read, depends=note)
    return read
