"""The statements of a program, in Python."""

import builtins
import keyword
import unicodedata
from itertools import chain

from dsl import core
from dsl.core import Block, Node
from dsl.grids import is_hexagonal
from dsl.interpreter import CONVERSIONS, colour_input, fixed_value
from dsl.levels import floored_inputs, highest_thresholds, noted_with
from dsl.measuring import adapter_of, facts_for, may_fill_gaps
from dsl.printer import ATOM, PRECEDENCE, SIGNED, in_words, operand_levels
from dsl.syntax import Line
from dsl.units import column_dimensions, fitting_axes
from primitives.catalogue.declaration import Operator
from primitives.catalogue.kinds import PICTURES, Kind
from primitives.inputs.bit_depths import on_scale, own_white, require_level_in_scale
from primitives.inputs.calibration import require_axes, resampled, with_units
from primitives.inputs.conversion import extent, require_one_size
from primitives.inputs.defects import defects
from primitives.inputs.gaps import gaps_in
from primitives.inputs.sampling import in_field, require_whole_field, sampled_inputs, top_level
from primitives.pixels.algebra import defined, difference
from primitives.pixels.summaries import quotient


def on_masks(node: core.Apply) -> bool:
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


class Writer:
    """Writes the statements of a program. No variable takes a name that is `taken`."""

    def __init__(self, taken: set[str], inputs: set[str], bare: bool) -> None:
        self.bare = bare
        self.spacing, self.bits, self.grid = (_fresh(name, inputs) for name in ("spacing", "bits", "grid"))
        self.taken = taken | {self.spacing, self.bits, self.grid, "no_data"}
        self.helpers: list[core.Callee] = []
        self.definitions: list[str] = []
        self._defined: dict[tuple[str, str], str] = {}
        self.variables: dict[Node, str] = {core.SPACING: f"{self.grid}.spacing"}

    def program(self, program: Block) -> str:
        first, *others = program.parameters
        self.name_variables(program)
        keywords = f", {self.spacing}=None, {self.bits}=None"
        keywords += ", **others" * bool(others)
        notes = [_comment(line) for line in program.first_line.above if line] if program.first_line else []
        lines = [*notes, *self.preparation(program), *chain(*self.steps(program).values())]
        lines += with_comments(f"return {self.result(program)}", program.last_line)
        return "\n    ".join([f"def run({self.variables[first]}{keywords}):", *lines])

    def preparation(self, program: Block) -> list[str]:
        """The lines that bring each input to its kind, its scale and a grid of squares or cubes."""
        lines, names = [], [self.variables[parameter] for parameter in program.parameters]
        thresholds, gaps, conversions = highest_thresholds(program.result), [], []
        floored, stretches = floored_inputs(program.result), []
        for parameter, name in zip(program.parameters, names, strict=True):
            assert isinstance(parameter, core.Given)
            given = self._as_given(parameter, program)
            options = ["only_zero=True"] if parameter.kind is Kind.LABELS and parameter.opaque else []
            value = self._call(CONVERSIONS[parameter.kind], given, *options)
            if parameter.white is not None:
                # All the scales are told before the first image is rescaled.
                own = _fresh(f"{name}_white", self.taken | {*self.variables.values()})
                lines.append(f"{own} = {self._own_white(parameter, program)}")
                if not floored:
                    value = self._call(on_scale, value, repr(parameter.white), own)
                elif parameter.name in floored:
                    stretches.append(f"{own} / {parameter.white!r}")
            elif parameter.name in thresholds:
                lines.append(
                    self._call(require_level_in_scale, given, repr(thresholds[parameter.name].threshold))
                )
            gaps.append(self._gaps(parameter, given))
            conversions.append(f"{name} = {value}")
        lines += [f"no_data = [{', '.join(gaps)}]", *conversions]
        if len(names) > 1:
            pairs = ", ".join(f"{p.name!r}: {self.variables[p]}" for p in program.parameters)
            lines.append(self._call(require_one_size, f"{{{pairs}}}"))
        if len(axes := fitting_axes(program.result)) == 1:
            lines.append(self._call(require_axes, self._call(extent, names[0]), repr(axes[0])))
        listed = f"[{', '.join(names)}]"
        facts = [listed, "no_data", self.spacing]
        if colour := colour_input(program):
            bits = self.bits if colour is program.parameters[0] else "None"
            facts.append(repr(colour.white) if colour.white and not floored else self._call(top_level, bits))
        lines.append(f"{listed}, {self.grid} = {self._call(sampled_inputs, *facts)}")
        if stretches:
            least = stretches[0] if len(stretches) == 1 else f"min({', '.join(stretches)})"
            lines.append(f"{self.grid} = {self.grid}._replace(stretch={least})")
        if is_hexagonal(program.result):
            lines.append(self._call(require_whole_field, self.grid))
        return lines

    def _as_given(self, parameter: core.Given, program: Block) -> str:
        is_first = parameter is program.parameters[0]
        return self.variables[parameter] if is_first else f"others[{parameter.name!r}]"

    def _own_white(self, parameter: core.Given, program: Block) -> str:
        """As `own_whites` finds it. The channels of a picture share its bits."""
        has_bits = parameter is program.parameters[0] or parameter.channel is not None
        arguments = [
            self._as_given(parameter, program),
            repr(parameter.white),
            self.bits if has_bits else "None",
        ]
        noted = [
            f"({self._as_given(each, program)}, {each.levels})" for each in noted_with(parameter, program)
        ]
        if noted:
            arguments.append(f"[{', '.join(noted)}]")
        if floored_inputs(program.result):
            arguments.append("exact=False")
        return self._call(own_white, *arguments)

    def _gaps(self, parameter: core.Given, image: str) -> str:
        """As `gaps_of` finds them."""
        if parameter.kind is Kind.LABELS:
            return "None"
        options = [self._name(defects)] if parameter.without_defects else []
        return self._call(gaps_in, image, *options, *(["transparent=False"] if parameter.opaque else []))

    def result(self, program: Block) -> str:
        """The output, as `Evaluator.results` gives it."""
        value, kind = self._expression(program.result), program.result.kind
        if kind is Kind.TABLE:
            sizes = {name: tuple(size) for name, size in column_dimensions(program.result).items()}
            return self._call(with_units, value, repr(sizes), f"{self.grid}.spacing")
        if kind in (Kind.MASK, Kind.LABELS):
            value = self._call(in_field, value, self.grid)
        return self._call(resampled, value, f"{self.grid}.shape") if kind in PICTURES else value

    def _name(self, function: core.Callee) -> str:
        self.helpers.append(function)
        return core.name_of(function)

    def _call(self, function: core.Callee, *arguments: str) -> str:
        return f"{self._name(function)}({', '.join(arguments)})"

    def name_variables(self, block: Block) -> None:
        # Defs are named as they are met, so no variable may take a name that one could get later.
        taken = self.taken | {node.name for node in _written_nodes(block) if isinstance(node, core.Expansion)}
        for variable in (*block.parameters, *block.steps):
            self.variables[variable] = _fresh(variable.name, taken)
            taken.add(self.variables[variable])

    def steps(self, block: Block) -> dict[core.Named, list[str]]:
        """The lines of each step that the result needs."""
        needed = _written_nodes(block)
        return {
            step: with_comments(f"{self.variables[step]} = {self._expression(step.value)}", step.line)
            for step in block.steps
            if step in needed
        }

    def _definition(self, call: core.Expansion) -> str:
        """Define a Python function for a def, once for each way in which its types translate."""
        body = call.body
        self.name_variables(body)
        formals = ", ".join([*(self.variables[p] for p in body.parameters), *self._calibration(call)])
        notes = [_comment(line) for line in body.first_line.above if line] if body.first_line else []
        lines = [*chain(*self.steps(body).values())]
        lines += with_comments(f"return {self._expression(body.result)}", body.last_line)
        text = "\n    ".join([f"({formals}):", *notes, *lines])
        if (call.name, text) not in self._defined:
            name = _fresh(call.name, self.taken | {v for v in self.variables.values() if v != call.name})
            self.taken.add(name)
            self._defined[call.name, text] = name
            self.definitions.append(f"def {name}{text}")
        return self._defined[call.name, text]

    def _calibration(self, call: core.Expansion) -> list[str]:
        """A def with a unit or a measure in it takes the grid too."""
        return [self.grid] if _needs_the_grid(call.body) else []

    def _expression(self, node: Node, least: int = 0) -> str:
        text, level = self._written(node)
        if may_fill_gaps(node):
            return self._call(in_field, text, self.grid)
        return text if level >= least else f"({text})"

    def _written(self, node: Node) -> tuple[str, int]:
        if isinstance(node, core.Constant):
            return core.name_of(node.value) if callable(node.value) else repr(node.value), ATOM
        if isinstance(node, core.Expansion):
            arguments = [self._expression(value) if value else "None" for value in _used_arguments(node)]
            return f"{self._definition(node)}({', '.join(arguments + self._calibration(node))})", ATOM
        if not isinstance(node, core.Apply):
            return self.variables[node], ATOM
        if self.bare and node.fixed and node.name == "square" and (box := fixed_value(node)).all():
            return f"np.ones({box.shape}, bool)", ATOM
        if on_masks(node):
            left, right = (*node.arguments, *node.keywords.values())
            return (
                f"{self._expression(left, PRECEDENCE['&'])} & ~{self._expression(right, SIGNED)}",
                PRECEDENCE["&"],
            )
        if isinstance(node.function, core.Symbol):
            if node.function.function is quotient:
                return self._call(quotient, *map(self._expression, node.arguments)), ATOM
            return self._symbol(node.name, *node.arguments)
        argument = (
            self._argument
            if isinstance(node.function, Operator) and node.name not in ("column", "logarithm")
            else self._expression
        )
        named = [f"{name}={argument(value)}" for name, value in node.keywords.items()]
        named += [f"{name}={self.grid}" + ("" if name == "grid" else f".{name}") for name in facts_for(node)]
        arguments = [*map(argument, node.arguments), *named]
        if adapter := adapter_of(node):
            return self._call(adapter, self._name(node.function), self.grid, *arguments), ATOM
        call = f"{node.name}({', '.join(arguments)})"
        return self._call(defined, call) if node.kind is Kind.GREY else call, ATOM

    def _argument(self, node: Node) -> str:
        """A number that is measured on the image may be NaN, which no operator takes."""
        text = self._expression(node)
        return self._call(defined, text) if node.kind is Kind.NUMBER and not _is_stated(node) else text

    def _symbol(self, symbol: str, left: Node, right: Node | None = None) -> tuple[str, int]:
        if right is not None:
            before, after = operand_levels(symbol)
            return f"{self._expression(left, before)} {symbol} {self._expression(right, after)}", PRECEDENCE[
                symbol
            ]
        if symbol == "not":
            return f"not {self._expression(left, PRECEDENCE['not'])}", PRECEDENCE["not"]
        return symbol + self._expression(left, SIGNED), SIGNED


def with_comments(code: str, line: Line | None) -> list[str]:
    if line is None:
        return [code]
    if said := in_words(line):
        code += f"  # {_comment(said)}"
    return [*(_comment(text) for text in line.above if text), code]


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


def _is_stated(number: Node) -> bool:
    """Whether it comes from the text and the spacing alone."""
    return all(node is core.SPACING or not isinstance(node, core.Given) for node in core.in_order(number))


def _needs_the_grid(block: Block) -> bool:
    for node in _written_nodes(block):
        if node is core.SPACING or (isinstance(node, core.Expansion) and _needs_the_grid(node.body)):
            return True
        if isinstance(node, core.Apply) and (adapter_of(node) or facts_for(node) or may_fill_gaps(node)):
            return True
    return False


def _used_arguments(call: core.Expansion) -> list[Node | None]:
    """The arguments of a def, with None for those that its result does not depend on."""
    used = _written_nodes(call.body)
    return [
        value if formal in used else None
        for formal, value in zip(call.body.parameters, call.arguments, strict=True)
    ]
