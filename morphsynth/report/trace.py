"""A program run on one image, statement by statement."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from dsl import core, syntax
from dsl.interpreter import Cache
from dsl.printer import show_expression
from morphsynth.answer import described
from morphsynth.images import Image
from morphsynth.program import Program, evaluator_for
from primitives.declaration import Operator
from primitives.kinds import PICTURES, Array, Kind

OBJECTS = (Kind.MASK, Kind.LABELS)


@dataclass(frozen=True)
class Step:
    """An input, an assignment or the output, with what its author and the catalogue say of it."""

    name: str
    code: str
    node: core.Node
    comment: str = ""
    effect: str = ""
    expression: syntax.Expression | None = None


def steps_of(program: Program) -> list[Step]:
    block = program._block
    nodes: dict[str, core.Node] = {node.name: node for node in (*block.parameters, *block.steps)}
    steps = []
    for line in program._script.statements:
        match line:
            case syntax.Input(name, kind):
                steps.append(Step(name, f"input {name}: {kind}", nodes[name], line.comment))
            case syntax.Assignment(name, value):
                code = f"{name} = {show_expression(value)}"
                steps.append(Step(name, code, nodes[name], line.comment, _effect(nodes[name]), value))
            case syntax.Output(value):
                code = f"output {show_expression(value)}"
                effect = "" if isinstance(value, syntax.Name) else _effect(block.result)
                steps.append(Step("output", code, block.result, line.comment, effect, value))
    return steps


def _effect(node: core.Node) -> str:
    """What the outermost operator does: from its declaration, or from the comment above its `def`."""
    call = node.value if isinstance(node, core.Named) else node
    if isinstance(call, core.Expansion) and call.body.first_line is not None:
        comment = " ".join(line.lstrip("# ") for line in call.body.first_line.above).strip()
        return comment.partition(". ")[0].removesuffix(".")
    if isinstance(call, core.Apply) and isinstance(call.function, Operator):
        return call.function.facts.effect
    return ""


class Trace:
    """The values of a program's nodes. Programs on the same image may share the cache."""

    def __init__(self, program: Program, image: Image, inputs: Mapping[str, Image], cache: Cache) -> None:
        self.program, self.image, self.inputs, self.cache = program, image, inputs, cache
        self.value_of = evaluator_for(program, image, inputs, cache)

    def of(self, program: Program) -> "Trace":
        """Another program on the same image."""
        return Trace(program, self.image, self.inputs, self.cache)

    @cached_property
    def steps(self) -> list[Step]:
        return steps_of(self.program)

    @cached_property
    def value(self) -> Any:
        return self.value_of(self.result)

    @property
    def result(self) -> core.Node:
        return self.program._block.result

    @cached_property
    def objects(self) -> Array | None:
        """The objects that the answer is about."""
        node = subject_of(self.result)
        return self.value_of(node) if node is not None and node.kind in OBJECTS else None

    def summary(self, node: core.Node) -> str:
        """A value in a few words."""
        if node.kind is Kind.COLOUR:
            return "a colour image"
        value = self.value_of(node)
        match node.kind:
            case Kind.GREY:
                return f"grey levels from {value.min():.4g} to {value.max():.4g}"
            case Kind.ELEMENT | Kind.PATTERN:
                return node.kind.phrase
            case Kind.TRUTH:
                return "yes" if value else "no"
            case Kind.TABLE:
                return described(value).partition(":")[0]
            case Kind.CONDITION:
                return f"true of {np.count_nonzero(value)} of {len(value)} objects"
        return described(value)


def subject_of(node: core.Node) -> core.Node | None:
    """The picture that shows a value: itself, or the nearest one from which it is computed."""
    pending = [node.work]
    for each in pending:
        if isinstance(each, core.Apply) and each.kind not in PICTURES:
            pending += [operand for operand in each.operands if operand not in pending]
    pictures = [each for each in pending if each.kind in PICTURES]
    return min(pictures, key=lambda each: each.kind not in OBJECTS, default=None)
