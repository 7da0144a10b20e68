"""Statements of candidate programs, as the rules make them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache

from dsl import core, syntax
from dsl.checker import Scope
from dsl.interpreter import fixed_value
from dsl.printer import show_expression
from dsl.syntax import Expression, Name, map_parts, parts, substitute, walk
from primitives.catalogue.kinds import Kind
from synth.rules.base import rule_functions
from synth.terms import MAIN_INPUT


@dataclass(frozen=True)
class Measured(syntax.Number):
    """A number that the search chose, as against one that the user stated or a rule fixes."""

    def __str__(self) -> str:
        return f"{self.value:g}"


@dataclass(frozen=True, eq=False)
class Step:
    """One value of a program. Without an expression it is an input; without a name it is written in place."""

    name: str | None
    node: core.Node
    expression: Expression | None = None
    operands: Mapping[str, "Step"] = field(default_factory=dict)
    comment: str = ""

    def __str__(self) -> str:
        if self.expression is None:
            return "the image" if self.name == MAIN_INPUT else f"'{self.name}'"
        return self.name or show_expression(self.expression)

    @property
    def beneath(self) -> list["Step"]:
        """Itself and all the steps that it is made from, the nearest first."""
        steps = [self]
        for step in steps:
            steps += [operand for operand in dict.fromkeys(step.operands.values()) if operand not in steps]
        return steps

    def rewritten(self, old: "Step", new: "Step") -> dict["Step", "Step"]:
        """What each step beneath it becomes, if one is put in the place of another."""

        @cache
        def moved(step: Step) -> Step:
            if step.node.key == old.node.key:
                return new
            operands = {name: moved(operand) for name, operand in step.operands.items()}
            if step.expression is None or operands == step.operands:
                return step
            return make_step(step.name, step.expression, operands, step.comment)

        return {step: moved(step) for step in self.beneath}


# What a name stands for while a rule runs: a value of the program, a number, or a word.
Binding = Step | syntax.Number | syntax.Quantity | Name


def make_step(
    name: str | None, expression: Expression, bindings: Mapping[str, Binding], comment: str = ""
) -> Step:
    """Type-check an expression of a rule, with its parameters written in as numbers."""
    used = {part.name for part in walk(expression) if isinstance(part, Name)} & bindings.keys()
    operands = {key: value for key in used if isinstance(value := bindings[key], Step)}
    literals: dict[str, Expression] = {
        key: value for key in used if not isinstance(value := bindings[key], Step)
    }
    scope = Scope(rule_functions(), {key: step.node for key, step in operands.items()})
    expression = _simplified(substitute(expression, literals) if literals else expression, scope)
    return Step(name, scope.check(expression), expression, operands, comment)


def literal(value: float, *, measured: bool) -> syntax.Number:
    value = float(f"{value:.12g}")
    return (Measured if measured else syntax.Number)(int(value) if value.is_integer() else value)


def _simplified(expression: Expression, scope: Scope) -> Expression:
    """Write `disk(4)` for `disk(8 / 2)`, and leave out a `to_mask` that a rule has only in case of labels."""
    expression = map_parts(expression, lambda part: _simplified(part, scope))
    if isinstance(expression, syntax.Call) and expression.name == "to_mask":
        [argument] = parts(expression)
        return argument if scope.check(argument).kind is Kind.MASK else expression
    if isinstance(expression, syntax.Binary):
        operands = (expression.left, expression.right)
        if all(isinstance(operand, syntax.Number) for operand in operands):
            node = scope.check(expression)
            if node.kind is Kind.NUMBER:
                return literal(fixed_value(node), measured=any(isinstance(o, Measured) for o in operands))
    return expression
