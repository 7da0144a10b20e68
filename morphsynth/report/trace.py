"""A program run on one image, statement by statement."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from dsl import core, syntax
from dsl.interpreter import Cache
from dsl.printer import in_words, show_expression, show_script
from morphsynth.in_words import described, figure
from morphsynth.program import Program, evaluator_for, objects_node
from morphsynth.reading.images import Image
from morphsynth.writing.outcomes import outcome_of
from primitives.catalogue.declaration import Operator
from primitives.catalogue.kinds import PICTURES, Array, Kind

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

    def remarks(self, reason: str = "") -> list[str]:
        """Why it is there, or else what it does, and then its comment."""
        return list(dict.fromkeys(filter(None, (reason or self.effect, self.comment))))


def steps_of(program: Program) -> list[Step]:
    block = program.block
    nodes: dict[str, core.Node] = {node.name: node for node in (*block.parameters, *block.steps)}
    steps = []
    for line in program.script.statements:
        match line:
            case syntax.Input(name):
                code = show_script(syntax.Script((replace(line, above=(), comment=""),))).strip()
                steps.append(Step(name, code, nodes[name], line.comment))
            case syntax.Assignment(name, value):
                code = f"{name} = {show_expression(value)}"
                steps.append(Step(name, code, nodes[name], in_words(line), _effect(nodes[name]), value))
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
        self.evaluator = evaluator_for(program, image, inputs, cache)

    def value_of(self, node: core.Node) -> Any:
        return self.evaluator.results(node)[0]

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
        return self.program.block.result

    @cached_property
    def objects(self) -> Array | None:
        """The objects that the answer is about."""
        node = objects_node(self.program)
        return None if node is None else self.value_of(node)

    def summary(self, node: core.Node) -> str:
        """A value in a few words. They are kept too, as counting the objects of a mask takes time."""
        if node is self.result and node.kind is Kind.NUMBER:
            return outcome_of("", self.program, self.value, self.evaluator.spacing).text
        key = node.key + b" in words"
        if (words := self.cache.get(key)) is None:
            self.cache.put(key, words := self._summary(node))
        return words

    def _summary(self, node: core.Node) -> str:
        if node.kind is Kind.COLOUR:
            return "a colour image"
        value = self.value_of(node)
        match node.kind:
            case Kind.GREY:
                return f"grey levels from {figure(value.min())} to {figure(value.max())}"
            case Kind.ELEMENT | Kind.PATTERN:
                return node.kind.phrase
            case Kind.HIERARCHY:
                return f"{len(value.parents)} nested regions"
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
