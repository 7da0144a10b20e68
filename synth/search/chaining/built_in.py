"""The goals that no rule meets: a family of moves or of hierarchies, and a step that the user dictated."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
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
from synth.search.regions.adapting import General, adapted
from synth.search.regions.families import HIERARCHIES
from synth.search.regions.scores import SMALL, Regions
from synth.search.statements import checked, written
from synth.search.universe import Universe
from synth.terms import MAIN_INPUT, Picture, Term, term

Solve = Callable[[Hashable], list[Derivation]]
MOST_KINDS, MOST_LENIENT = 3, 2
LEAST_WIDTH = 4  # in blurs; narrower objects would get the outline of the blur
MORE_LENIENT = 2.5  # log-odds, for objects whose outlines are faint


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


def picked(goal: Term, universe: Universe, solve: Solve, scores: Mapping[str, General]) -> list[Derivation]:
    """`picked(FAMILY, picture, plane)`: the best regions of a hierarchy, for each likely kind of object."""
    family, *images = goal.arguments
    if family not in HIERARCHIES or not all(map(solve, images)):
        return []
    picture, plane = (solve(image)[0].result for image in images)
    hierarchy = HIERARCHIES[str(family)]
    operands = hierarchy.on(picture, plane)
    likely = adapted(scores[str(family)], Regions(operands, universe.values))
    least_area = (LEAST_WIDTH * hierarchy.blur) ** 2
    kinds = [score for score in likely if score.limits[SMALL] > least_area][:MOST_KINDS]
    lenient = [replace(score, base=score.base + MORE_LENIENT) for score in kinds[:MOST_LENIENT]]
    return [Derivation(goal, score.statement(operands)) for score in (*kinds, *lenient)]


def applied(goal: Term, universe: Universe, solve: Solve) -> list[Derivation]:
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
