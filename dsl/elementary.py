"""Which iterators go with which transformation: Schmitt's figure 8.8."""

from collections.abc import Callable
from typing import Any

from dsl.core import Apply, Node, apply, constant
from dsl.grids import PREFIX, hexagonal_operators
from dsl.interpreter import Evaluator
from dsl.source import Position, error_at
from dsl.syntax import Iteration
from primitives.catalogue.kinds import Kind
from primitives.elementary import dilations
from primitives.errors import InputError, listed
from primitives.geodesy import iterators

LEGAL = {
    "erosion": (Iteration.REPEATED, Iteration.ULTIMATE),
    "dilation": (Iteration.REPEATED, Iteration.ANTI_ULTIMATE),
    "opening": (Iteration.ULTIMATE,),
    "closing": (Iteration.ANTI_ULTIMATE,),
    "hit_or_miss": (Iteration.REPEATED,),
    "thinning": (Iteration.REPEATED, Iteration.STABLE, Iteration.ULTIMATE),
    "thickening": (Iteration.REPEATED, Iteration.STABLE, Iteration.ULTIMATE, Iteration.ANTI_ULTIMATE),
}
_HALVES = {"opening": ("erosion", "dilation"), "closing": ("dilation", "erosion")}
_DRIVERS: dict[Iteration, Callable[..., Any]] = {
    Iteration.REPEATED: iterators.repeated,
    Iteration.STABLE: iterators.until_stable,
    Iteration.ULTIMATE: iterators.ultimate,
    Iteration.ANTI_ULTIMATE: iterators.anti_ultimate,
}


def elementary(
    step: Node,
    within: Node | None,
    iteration: Iteration | None,
    times: Node | None,
    position: Position | None,
    known: Evaluator,
) -> Node:
    """The step with its geodesic mask and its iterator."""
    if not isinstance(step, Apply) or step.name.removeprefix(PREFIX) not in LEGAL:
        raise error_at(position, f"only {listed(LEGAL, 'and')} take an iterator or 'within'")
    name, hexagonal = step.name.removeprefix(PREFIX), step.name.startswith(PREFIX)
    if iteration is not None and iteration not in LEGAL[name]:
        raise error_at(position, _refusal(name, iteration))
    if within is not None and within.kind is not Kind.MASK:
        raise error_at(position, f"'within' takes a mask, not {within.kind.phrase}")
    if step.kind is not Kind.MASK and (within is not None or iteration is not Iteration.REPEATED):
        raise error_at(position, f"on {step.kind.phrase} only 'repeated' applies; threshold it first")
    if times is not None and times.kind is not Kind.NUMBER:
        raise error_at(position, f"'repeated' takes a number, not {times.kind.phrase}")

    def form(of: str) -> Callable[..., Any]:
        if hexagonal:
            from primitives.hexagonal import transformations

            return getattr(transformations, PREFIX + (of if within is None else f"{of}_within"))
        if within is not None:
            return getattr(iterators, f"{of}_within")
        return step.function if of == name else getattr(dilations, of)

    ordered = (*step.arguments, *step.keywords.values())
    operands = ordered if within is None else (*ordered, within)
    if iteration is None:
        return apply(step.kind, form(name), operands, position=position)
    _check_what_is_known(iteration, operands[1], times, position, known)
    first, *second = (constant(Kind.WORD, form(half)) for half in _HALVES.get(name, (name,)))
    keywords: dict[str, Node] = {"times": times} if times else {"undo": second[0]} if second else {}
    if hexagonal and iteration in (Iteration.ULTIMATE, Iteration.ANTI_ULTIMATE):
        keywords["rebuild"] = constant(Kind.WORD, hexagonal_operators()["reconstruct"])
    # A thickening wears away the background, so that is where its last traces are.
    on_background = name == "thickening" and iteration is Iteration.ULTIMATE
    driver = iterators.ultimate_of_background if on_background else _DRIVERS[iteration]
    return apply(step.kind, driver, (first, *operands), keywords, position=position)


def _check_what_is_known(
    iteration: Iteration, element: Node, times: Node | None, position: Position | None, known: Evaluator
) -> None:
    try:
        if times is not None and times.fixed:
            iterators.require_repeats(known(times))
        if iteration in (Iteration.ULTIMATE, Iteration.ANTI_ULTIMATE) and element.fixed:
            iterators.require_origin(known(element))
    except InputError as error:
        raise error_at(position, str(error)) from None


def _refusal(name: str, iteration: Iteration) -> str:
    if name in _HALVES and iteration in (Iteration.REPEATED, Iteration.STABLE):
        reason = "doing it again changes nothing"
    elif iteration is not Iteration.STABLE:
        reason = "it does not wear away that phase"
    elif name == "hit_or_miss":
        reason = "it need not converge"
    else:
        reason = (
            "its limit is trivial, or within a mask a reconstruction: use reconstruct(marker, under=mask)"
        )
    return f"{name} cannot be '{iteration}' ({reason}); it can be {listed(repr(str(i)) for i in LEGAL[name])}"
