"""How an operator is declared: once, with its signature, ancestry, effect, laws and code."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property, update_wrapper
from typing import Generic, ParamSpec, TypeVar

from primitives.catalogue.dimensions import Trait
from primitives.catalogue.kinds import Kind
from primitives.catalogue.signature import Parameter, Signature
from primitives.errors import InputError

P = ParamSpec("P")
R = TypeVar("R")


class Criterion(StrEnum):
    """What an operator can tell apart."""

    SIZE = "size"
    SHAPE = "shape"
    DIRECTION = "direction"
    TOPOLOGY = "topology"
    CONTRAST = "contrast"
    POSITION = "position"
    COLOUR = "colour"


class Law(StrEnum):
    """A property of an operator in its first argument, the others being fixed."""

    INCREASING = "increasing"
    EXTENSIVE = "extensive"
    ANTI_EXTENSIVE = "anti-extensive"
    IDEMPOTENT = "idempotent"


class Role(StrEnum):
    """What an operator does with objects, where a search or a report must know."""

    SELECTION = "keeps or drops whole objects of its first operand"
    TIDYING = "gives the objects of its first operand, renumbered, trimmed or filled"
    FLOOR = "gives the objects of its first operand, unless they are only noise"
    DETECTOR = (
        "a detector, not morphology: it recognises one kind of thing by rules of thumb, and can be wrong"
    )


OPENING_LAWS = (Law.INCREASING, Law.ANTI_EXTENSIVE, Law.IDEMPOTENT)
CLOSING_LAWS = (Law.INCREASING, Law.EXTENSIVE, Law.IDEMPOTENT)

_plain_only = ContextVar("plain_only", default=False)


@contextmanager
def plain_forms() -> Iterator[None]:
    """Run everything by its definition, as exported code does."""
    token = _plain_only.set(True)
    try:
        yield
    finally:
        _plain_only.reset(token)


class TwoForms(Generic[P, R]):
    """A function with a plain form, which is its definition, and perhaps a fast form.

    A plain form that calls other such functions gets their fast forms, so compositions need none of
    their own. Use it as a decorator on helpers that are not operators of the language.
    """

    def __init__(self, plain: Callable[P, R]) -> None:
        update_wrapper(self, plain)
        self.name = plain.__name__
        self.plain = plain
        self.fast_form: Callable[P, R | None] | None = None

    def fast(self, form: Callable[P, R | None]) -> Callable[P, R | None]:
        """Declare the fast form. It returns the same pixels, or None to leave a case to the plain form."""
        self.fast_form = form
        return form

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        if self.fast_form is not None and not _plain_only.get():
            result = self.fast_form(*args, **kwargs)
            if result is not None:
                return result
        return self.plain(*args, **kwargs)


@dataclass(frozen=True)
class Facts:
    effect: str
    built_from: tuple[str, ...] = ()
    criteria: tuple[Criterion, ...] = ()
    laws: tuple[Law, ...] = ()
    dual: str | None = None
    role: Role | None = None


class Operator(TwoForms[P, R]):
    """A function of the program language. Calling it checks its parameters first."""

    def __init__(self, plain: Callable[P, R], facts: Facts) -> None:
        super().__init__(plain)
        self.facts = facts

    @cached_property
    def signature(self) -> Signature:
        return Signature.of(self.plain)

    @property
    def is_attribute(self) -> bool:
        """Whether it gives a number for each object, and so can stand bare in a condition."""
        gives, takes = self.signature.result, self.signature.parameters
        return gives.kinds == (Kind.MEASURES,) and Kind.MEASURES not in takes[0].kinds

    @property
    def is_self_scaling(self) -> bool:
        """Whether its result is stretched to each image's own levels, and not to a stated white."""
        return Trait.SCALE_FREE in self.signature.result.traits and "white" not in self.signature.hidden

    @property
    def family(self) -> str:
        """Its chapter and its module, as in `geodesy.extrema`."""
        return self.plain.__module__.partition(".")[2]

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        parameters = self.signature.parameters
        given = [*zip(parameters, args, strict=False)]
        given += [(parameter, kwargs[parameter.name]) for parameter in parameters if parameter.name in kwargs]
        admitted = {parameter.name: parameter.admit(value, self.name) for parameter, value in given}
        if args and getattr(args[0], "ndim", 0) == 3 and Kind.COLOUR not in parameters[0].kinds:
            for parameter, value in given:
                self._require_small_in_a_volume(parameter, value)
        positional = [admitted.pop(parameter.name) for parameter in parameters[: len(args)]]
        call: Callable[..., R] = super().__call__
        return call(*positional, *args[len(parameters) :], **(kwargs | admitted))

    def _require_small_in_a_volume(self, parameter: Parameter, value: object) -> None:
        if parameter.range is None or not isinstance(value, int | float):
            return
        if value > (most := parameter.range.in_a_volume.high):
            raise InputError(f"{self.name}: in a volume, {parameter.name} is at most {most}, not {value:g}")


def operator(
    effect: str,
    *,
    built_from: tuple[str, ...] = (),
    criteria: tuple[Criterion, ...] = (),
    laws: tuple[Law, ...] = (),
    dual: str | None = None,
    role: Role | None = None,
) -> Callable[[Callable[P, R]], Operator[P, R]]:
    """Declare an operator; the decorated function is its plain form.

    `effect` says what a user sees. `built_from` names the operators from which the theory builds it,
    whatever the code calls. `dual` is the operator that does the same to the negative image, with
    its element mirrored.
    """
    return lambda plain: Operator(plain, Facts(effect, built_from, criteria, laws, dual, role))
