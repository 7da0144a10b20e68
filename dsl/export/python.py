"""A program as a Python module and script that needs only numpy, scipy and scikit-image."""

import builtins
import keyword
import sys
import unicodedata
from collections.abc import Iterator
from importlib.resources import files

from dsl import core
from dsl.core import Block, Node
from dsl.export.sources import Sources
from dsl.interpreter import CONVERSIONS
from dsl.printer import ATOM, PRECEDENCE, SIGNED, operand_levels
from dsl.syntax import Line
from primitives.algebra import difference
from primitives.inputs import require_one_size
from primitives.kinds import Kind

_SCRIPT_IMPORTS = {"import argparse", "import csv", "import sys", "from pathlib import Path"}
_SCRIPT_IMPORTS |= {"import numpy as np", "import skimage"}
_SCRIPT_NAMES = {"argparse", "csv", "sys", "Path", "np", "skimage", "run", "main", "save", "others", "INPUTS"}
_DOCSTRING = '''"""A morphological pipeline, exported by morphsynth. It needs numpy, scipy and scikit-image.

In Python, call run(image) with an array. From a shell, run this file with --help.
"""'''


def to_python(program: Block) -> str:
    sources = Sources()
    for function in _functions_used(program):
        sources.add(function)
    writer = _Writer(sources.names | _SCRIPT_NAMES)
    run = writer.program(program)
    names = [parameter.name for parameter in program.parameters]
    constants = "\n".join([f"INPUTS = {names!r}", *sources.constants.values()])
    script = files("dsl.export").joinpath("script.py.txt").read_text("utf-8")
    head = "\n\n".join([_DOCSTRING, *_grouped(sources.imports | _SCRIPT_IMPORTS), constants])
    return "\n\n\n".join([head, run, *writer.definitions, *sources.functions.values(), script])


def _grouped(imports: set[str]) -> list[str]:
    ordered = sorted(imports, key=lambda line: (line.startswith("from"), line))
    standard = [line for line in ordered if line.split()[1].partition(".")[0] in sys.stdlib_module_names]
    return ["\n".join(standard), "\n".join(line for line in ordered if line not in standard)]


def _functions_used(program: Block) -> Iterator[core.Callee]:
    yield from (CONVERSIONS[parameter.kind] for parameter in program.parameters)
    if len(program.parameters) > 1:
        yield require_one_size
    for node in core.in_order(program.result):
        if isinstance(node, core.Constant) and callable(node.value):
            yield node.value
        if (
            isinstance(node, core.Apply)
            and not isinstance(node.function, core.Symbol)
            and not _on_masks(node)
        ):
            yield node.function


def _on_masks(node: core.Apply) -> bool:
    """A difference of two masks, which Python writes more plainly as `a & ~b`."""
    return node.function is difference and all(operand.kind is Kind.MASK for operand in node.operands)


def _fresh(name: str, taken: set[str]) -> str:
    name = unicodedata.normalize("NFKC", name)
    name = name if name.isidentifier() and not name.startswith("__") else "value"
    while name in taken or keyword.iskeyword(name) or hasattr(builtins, name):
        name += "_"
    return name


def _comment(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


class _Writer:
    def __init__(self, taken: set[str]) -> None:
        self.taken = taken
        self.definitions: list[str] = []
        self._defined: dict[tuple[str, str], str] = {}
        self._variables: dict[Node, str] = {}

    def program(self, program: Block) -> str:
        first, *others = program.parameters
        self._name_variables(program)
        head = [
            f"{self._variables[first]} = {core.name_of(CONVERSIONS[first.kind])}({self._variables[first]})"
        ]
        head += [
            f"{self._variables[p]} = {core.name_of(CONVERSIONS[p.kind])}(others[{p.name!r}])" for p in others
        ]
        if others:
            pairs = ", ".join(f"{p.name!r}: {self._variables[p]}" for p in program.parameters)
            head.append(f"require_one_size({{{pairs}}})")
        heading = f"def run({self._variables[first]}{', **others' * bool(others)}):"
        notes = [_comment(line) for line in program.first_line.above if line] if program.first_line else []
        return "\n    ".join([heading, *notes, *head, *self._body(program)])

    def _name_variables(self, block: Block) -> None:
        # Defs are named as they are met, so no variable may take a name that one could get later.
        taken = self.taken | {node.name for node in _written_nodes(block) if isinstance(node, core.Expansion)}
        for variable in (*block.parameters, *block.steps):
            self._variables[variable] = _fresh(variable.name, taken)
            taken.add(self._variables[variable])

    def _body(self, block: Block) -> list[str]:
        needed = _written_nodes(block)
        lines = []
        for step in block.steps:
            if step in needed:
                lines += _with_comments(
                    f"{self._variables[step]} = {self._expression(step.value)}", step.line
                )
        return lines + _with_comments(f"return {self._expression(block.result)}", block.last_line)

    def _definition(self, call: core.Expansion) -> str:
        """Define a Python function for a def, once for each way in which its types translate."""
        body = call.body
        self._name_variables(body)
        formals = ", ".join(self._variables[parameter] for parameter in body.parameters)
        notes = [_comment(line) for line in body.first_line.above if line] if body.first_line else []
        text = "\n    ".join([f"({formals}):", *notes, *self._body(body)])
        if (call.name, text) not in self._defined:
            name = _fresh(call.name, self.taken | {v for v in self._variables.values() if v != call.name})
            self.taken.add(name)
            self._defined[call.name, text] = name
            self.definitions.append(f"def {name}{text}")
        return self._defined[call.name, text]

    def _expression(self, node: Node, least: int = 0) -> str:
        text, level = self._written(node)
        return text if level >= least else f"({text})"

    def _written(self, node: Node) -> tuple[str, int]:
        if isinstance(node, core.Constant):
            return core.name_of(node.value) if callable(node.value) else repr(node.value), ATOM
        if isinstance(node, core.Expansion):
            arguments = [self._expression(value) if value else "None" for value in _used_arguments(node)]
            return f"{self._definition(node)}({', '.join(arguments)})", ATOM
        if not isinstance(node, core.Apply):
            return self._variables[node], ATOM
        if _on_masks(node):
            left, right = (*node.arguments, *node.keywords.values())
            return (
                f"{self._expression(left, PRECEDENCE['&'])} & ~{self._expression(right, SIGNED)}",
                PRECEDENCE["&"],
            )
        if isinstance(node.function, core.Symbol):
            return self._symbol(node.name, *node.arguments)
        named = [f"{name}={self._expression(value)}" for name, value in node.keywords.items()]
        return f"{node.name}({', '.join([*map(self._expression, node.arguments), *named])})", ATOM

    def _symbol(self, symbol: str, left: Node, right: Node | None = None) -> tuple[str, int]:
        if right is not None:
            before, after = operand_levels(symbol)
            return f"{self._expression(left, before)} {symbol} {self._expression(right, after)}", PRECEDENCE[
                symbol
            ]
        if symbol == "not":
            return f"not {self._expression(left, PRECEDENCE['not'])}", PRECEDENCE["not"]
        return symbol + self._expression(left, SIGNED), SIGNED


def _with_comments(code: str, line: Line | None) -> list[str]:
    if line is None:
        return [code]
    return [
        *(_comment(text) for text in line.above if text),
        code + f"  # {_comment(line.comment)}" * bool(line.comment),
    ]


def _written_nodes(block: Block) -> set[Node]:
    """What must be written out, in one function, to compute the block's result."""
    seen: set[Node] = set()
    pending = [block.result]
    while pending:
        node = pending.pop()
        if node in seen:
            continue
        seen.add(node)
        if isinstance(node, core.Apply):
            pending += [*node.arguments, *node.keywords.values()]
        elif isinstance(node, core.Expansion):
            pending += filter(None, _used_arguments(node))
        elif isinstance(node, core.Named) and node not in block.parameters:
            pending.append(node.value)
    return seen


def _used_arguments(call: core.Expansion) -> list[Node | None]:
    """The arguments of a def, with None for those that its result does not depend on."""
    used = _written_nodes(call.body)
    return [
        value if formal in used else None
        for formal, value in zip(call.body.parameters, call.arguments, strict=True)
    ]
