"""From the text of a statement to a candidate, whose measured numbers may still be turned."""

from collections.abc import Mapping

from dsl import core
from dsl.checker import Scope
from dsl.interpreter import fixed_value
from dsl.syntax import Binary, Call, Expression, Name, Number, Quantity, map_parts, substitute, walk
from primitives.catalogue.kinds import Kind
from synth.search.candidate import Candidate, Measured, Move, Parameter, Setting, literal, scope_of

# What a name stands for while a rule runs: a value of the program, a number, or a word.
Binding = Candidate | Number | Quantity | Name
_METHODS = ("otsu", "li", "triangle")


def checked(expression: Expression, bindings: Mapping[str, Binding]) -> core.Node:
    """For a test or a measure, which is no part of a program."""
    expression, operands = _bound(expression, bindings)
    return scope_of(operands).check(expression)


def written(
    name: str | None, expression: Expression, bindings: Mapping[str, Binding], comment: str = ""
) -> Candidate:
    expression, operands = _bound(expression, bindings)
    scope = scope_of(operands)
    expression = _simplified(expression, scope)
    kind = scope.check(expression).kind
    expression, settings = _with_parameters(expression)
    move = Move(name, expression, kind, tuple(settings), tuple(operands), comment, weight=1 if name else 0)
    return move(*operands.values(), *settings.values())


def _bound(
    expression: Expression, bindings: Mapping[str, Binding]
) -> tuple[Expression, dict[str, Candidate]]:
    """The expression with its numbers and words written in, and the operands that it names."""
    names = (part.name for part in walk(expression) if isinstance(part, Name))
    used = {name: bindings[name] for name in names if name in bindings}
    operands = {name: value for name, value in used.items() if isinstance(value, Candidate)}
    literals: dict[str, Expression] = {
        name: value for name, value in used.items() if not isinstance(value, Candidate)
    }
    return substitute(expression, literals) if literals else expression, operands


def _simplified(expression: Expression, scope: Scope) -> Expression:
    """Write `disk(4)` for `disk(8 / 2)`, and leave out a `to_mask` that a rule has only in case of labels."""
    match expression := map_parts(expression, lambda part: _simplified(part, scope)):
        case Call("to_mask", (argument,)) if scope.check(argument).kind is Kind.MASK:
            return argument
        case Binary(Number() as left, _, Number() as right) if scope.check(expression).kind is Kind.NUMBER:
            is_measured = isinstance(left, Measured) or isinstance(right, Measured)
            return literal(fixed_value(scope.check(expression)), Measured if is_measured else Number)
    return expression


def _with_parameters(expression: Expression) -> tuple[Expression, dict[Parameter, Setting]]:
    """A number that the user stated is not `Measured`, so it gets no parameter."""
    settings: dict[Parameter, Setting] = {}

    def opened(part: Expression) -> Expression:
        name = f"parameter_{len(settings)}"
        match part:
            case Measured(value):
                is_whole = isinstance(value, int) and value > 2
                settings[Parameter(name, grain=int(is_whole), written_as=type(part))] = value
            case Name(word) if word in _METHODS:
                settings[Parameter(name, words=_METHODS)] = word
            case _:
                return map_parts(part, opened)
        return Name(name)

    return opened(expression), settings
