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
from dsl.levels import highest_thresholds
from dsl.printer import ATOM, PRECEDENCE, SIGNED, operand_levels
from dsl.syntax import Line
from dsl.units import column_powers, fitting_axes
from primitives.algebra import difference
from primitives.calibration import checked_spacing, on_even_grid, require_axes, resampled, with_units
from primitives.depths import on_scale, own_white, require_level_in_scale
from primitives.inputs import extent, require_one_size
from primitives.kinds import PICTURES, Kind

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
    names = [parameter.name for parameter in program.parameters]
    # Which helpers are needed shows only in writing, and no variable may take the name of one.
    trial = _Writer(set(), set(names))
    trial.program(program)
    for function in trial.helpers:
        sources.add(function)
    writer = _Writer(sources.names | _SCRIPT_NAMES, set(names))
    run = writer.program(program)
    constants = "\n".join([f"INPUTS = {names!r}", *sources.constants.values()])
    script = files("dsl.export").joinpath("script.py.txt").read_text("utf-8")
    head = "\n\n".join([_DOCSTRING, *_grouped(sources.imports | _SCRIPT_IMPORTS), constants])
    return "\n\n\n".join([head, run, *writer.definitions, *sources.functions.values(), script])


def _grouped(imports: set[str]) -> list[str]:
    ordered = sorted(imports, key=lambda line: (line.startswith("from"), line))
    standard = [line for line in ordered if line.split()[1].partition(".")[0] in sys.stdlib_module_names]
    return ["\n".join(standard), "\n".join(line for line in ordered if line not in standard)]


def _functions_used(program: Block) -> Iterator[core.Callee]:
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
    def __init__(self, taken: set[str], inputs: set[str]) -> None:
        self.spacing, self.bits = _fresh("spacing", inputs), _fresh("bits", inputs)
        self.taken = taken | {self.spacing, self.bits, "shape"}
        self.helpers: list[core.Callee] = []
        self.definitions: list[str] = []
        self._defined: dict[tuple[str, str], str] = {}
        self._variables: dict[Node, str] = {core.SPACING: self.spacing}

    def program(self, program: Block) -> str:
        first, *others = program.parameters
        self._name_variables(program)
        keywords = f", {self.spacing}=None, {self.bits}=None" + ", **others" * bool(others)
        notes = [_comment(line) for line in program.first_line.above if line] if program.first_line else []
        lines = [*notes, *self.preparation(program), *self.steps(program)]
        lines += _with_comments(f"return {self.result(program)}", program.last_line)
        return "\n    ".join([f"def run({self._variables[first]}{keywords}):", *lines])

    def preparation(self, program: Block) -> list[str]:
        """The lines that bring each input to its kind, its scale and a grid of squares or cubes."""
        lines, names = [], [self._variables[parameter] for parameter in program.parameters]
        thresholds = highest_thresholds(program.result)
        for parameter, name in zip(program.parameters, names, strict=True):
            assert isinstance(parameter, core.Given)
            given = name if name == names[0] else f"others[{parameter.name!r}]"
            value = self._call(CONVERSIONS[parameter.kind], given)
            if parameter.white is not None:
                own = self._call(
                    own_white, given, repr(parameter.white), self.bits if given == name else "None"
                )
                value = self._call(on_scale, value, repr(parameter.white), own)
            elif parameter.name in thresholds:
                lines.append(
                    self._call(require_level_in_scale, given, repr(thresholds[parameter.name].threshold))
                )
            lines.append(f"{name} = {value}")
        if len(names) > 1:
            pairs = ", ".join(f"{p.name!r}: {self._variables[p]}" for p in program.parameters)
            lines.append(self._call(require_one_size, f"{{{pairs}}}"))
        lines.append(f"shape = {self._call(extent, names[0])}")
        if len(axes := fitting_axes(program.result)) == 1:
            lines.append(self._call(require_axes, "shape", repr(axes[0])))
        lines.append(f"{self.spacing} = {self._call(checked_spacing, self.spacing, 'len(shape)')}")
        return lines + [f"{name} = {self._call(on_even_grid, name, self.spacing)}" for name in names]

    def result(self, program: Block) -> str:
        """The output, as `Evaluator.results` gives it."""
        value = self._expression(program.result)
        if program.result.kind is Kind.TABLE:
            powers = {axes: column_powers(program.result, axes) for axes in fitting_axes(program.result)}
            return self._call(with_units, value, f"{powers!r}[len(shape)]", self.spacing)
        return self._call(resampled, value, "shape") if program.result.kind in PICTURES else value

    def _call(self, function: core.Callee, *arguments: str) -> str:
        self.helpers.append(function)
        return f"{core.name_of(function)}({', '.join(arguments)})"

    def _name_variables(self, block: Block) -> None:
        # Defs are named as they are met, so no variable may take a name that one could get later.
        taken = self.taken | {node.name for node in _written_nodes(block) if isinstance(node, core.Expansion)}
        for variable in (*block.parameters, *block.steps):
            self._variables[variable] = _fresh(variable.name, taken)
            taken.add(self._variables[variable])

    def steps(self, block: Block) -> list[str]:
        needed = _written_nodes(block)
        lines = []
        for step in block.steps:
            if step in needed:
                lines += _with_comments(
                    f"{self._variables[step]} = {self._expression(step.value)}", step.line
                )
        return lines

    def _definition(self, call: core.Expansion) -> str:
        """Define a Python function for a def, once for each way in which its types translate."""
        body = call.body
        self._name_variables(body)
        formals = ", ".join([*(self._variables[p] for p in body.parameters), *self._calibration(call)])
        notes = [_comment(line) for line in body.first_line.above if line] if body.first_line else []
        lines = self.steps(body) + _with_comments(f"return {self._expression(body.result)}", body.last_line)
        text = "\n    ".join([f"({formals}):", *notes, *lines])
        if (call.name, text) not in self._defined:
            name = _fresh(call.name, self.taken | {v for v in self._variables.values() if v != call.name})
            self.taken.add(name)
            self._defined[call.name, text] = name
            self.definitions.append(f"def {name}{text}")
        return self._defined[call.name, text]

    def _calibration(self, call: core.Expansion) -> list[str]:
        """A def with a unit in it takes the spacing too."""
        return [self.spacing] * _states_a_unit(call.body)

    def _expression(self, node: Node, least: int = 0) -> str:
        text, level = self._written(node)
        return text if level >= least else f"({text})"

    def _written(self, node: Node) -> tuple[str, int]:
        if isinstance(node, core.Constant):
            return core.name_of(node.value) if callable(node.value) else repr(node.value), ATOM
        if isinstance(node, core.Expansion):
            arguments = [self._expression(value) if value else "None" for value in _used_arguments(node)]
            return f"{self._definition(node)}({', '.join(arguments + self._calibration(node))})", ATOM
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


def _states_a_unit(block: Block) -> bool:
    return any(
        node is core.SPACING or (isinstance(node, core.Expansion) and _states_a_unit(node.body))
        for node in _written_nodes(block)
    )


def _used_arguments(call: core.Expansion) -> list[Node | None]:
    """The arguments of a def, with None for those that its result does not depend on."""
    used = _written_nodes(call.body)
    return [
        value if formal in used else None
        for formal, value in zip(call.body.parameters, call.arguments, strict=True)
    ]
