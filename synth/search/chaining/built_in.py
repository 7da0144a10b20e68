"""The two goals that no rule meets: a family of moves, and a step that the user dictated."""

from collections.abc import Callable, Hashable
from statistics import median

from dsl.parser import parse_expression
from dsl.source import ScriptError
from dsl.syntax import Call, walk
from primitives.catalogue.kinds import PICTURES, Kind
from primitives.catalogue.ranks import catalogue
from primitives.errors import listed
from primitives.remedies import message_of
from synth.errors import QuestionError
from synth.probes.strokes import usual_width
from synth.search.candidate import OPERANDS, Candidate
from synth.search.derivation import Derivation
from synth.search.moves import FAMILIES, HALF_WIDTH, Sizes
from synth.search.statements import checked, written
from synth.search.universe import Universe
from synth.terms import MAIN_INPUT, Picture, Term, term


def moved(goal: Term, universe: Universe) -> list[Derivation]:
    """`moved(FAMILY, x, y)`: each move of a family in the table, at its first settings."""
    family, *operands = goal.arguments
    bindings = {name: x for name, x in zip(OPERANDS, operands, strict=False) if isinstance(x, Candidate)}
    if family not in FAMILIES or len(bindings) < len(operands):
        return []
    first, widths, found = bindings["x"], [], []
    if first.kind in (Kind.MASK, Kind.LABELS):
        widths = [HALF_WIDTH * median(map(usual_width, universe.values(first.node)))]
    for move in FAMILIES[str(family)]:
        if move.when is None or universe.pooled(checked(move.when, bindings)):
            tries = Sizes(widths).tries([move], *bindings.values())
            found += [Derivation(goal, candidate, lateness=place) for place, candidate in enumerate(tries)]
    return found


def applied(
    goal: Term, universe: Universe, solve: Callable[[Hashable], list[Derivation]]
) -> list[Derivation]:
    """`applied(EXPRESSION, x, ...)`. An image that the operator does not take is first made grey, or cut."""
    text, operand = str(goal.arguments[0]), goal.arguments[1]
    try:
        call = parse_expression(text)
        if not isinstance(call, Call) or any(
            isinstance(p, Call) and p.name not in catalogue() for p in walk(call)
        ):
            raise ScriptError("only the operators that `morphsynth primitives` lists can be dictated")
        takes = catalogue()[call.name].signature.parameters[0].kinds
        for before in solve(operand)[:1]:
            kind = before.result.kind
            if kind is Kind.COLOUR and kind not in takes and Kind.GREY in takes:
                [before] = solve(term("shade", operand))
            elif kind not in takes and operand == Picture(MAIN_INPUT):
                before = next(iter(solve(term("particles"))), before)
            elif kind not in takes:
                raise ScriptError(
                    f"it takes {listed(each.phrase for each in takes)}, and is given {kind.phrase}"
                )
            bindings = {**universe.inputs, "x": before.result}
            step = written(call.name if checked(call, bindings).kind in PICTURES else None, call, bindings)
            universe.values(step.node)
            return [Derivation(goal, step, grounds=(before,))]
    except ScriptError as error:
        raise QuestionError(message_of(error.reason).about(f"the step {text} cannot be done")) from None
    return []
