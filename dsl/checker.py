"""The type checker: from a syntax tree to a graph of typed nodes."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from importlib.resources import files
from typing import Any

from dsl import core, grids, measuring, symbols, syntax, units
from dsl.calls import matched, require_fit, result_kind
from dsl.core import Block, Named, Node
from dsl.elementary import elementary
from dsl.interpreter import Cache, Evaluator
from dsl.parser import parse_script
from dsl.remarks import require_sound_remarks
from dsl.source import Position, ScriptError, error_at
from dsl.syntax import Assignment, Call, Definition, Expression, Grid, Input, Name, Output, Script, walk
from primitives.catalogue.declaration import Operator
from primitives.catalogue.kinds import PICTURES, Kind
from primitives.catalogue.ranks import catalogue
from primitives.catalogue.signature import Parameter
from primitives.errors import did_you_mean
from primitives.inputs.calibration import Spacing
from primitives.keeping import kept

MOST_CALLS = 10_000  # once every def is expanded
MOST_PARTS = 50_000  # calls, symbols, names and numbers, likewise
DEEPEST_DEFINITIONS = 8
OUTPUTS = (*PICTURES, Kind.NUMBER, Kind.TRUTH, Kind.MEASURES, Kind.TABLE)
_PER_OBJECT = (Kind.MEASURES, Kind.CONDITION)
_OBJECTS = (Kind.MASK, Kind.LABELS, Kind.HIERARCHY)


@dataclass(frozen=True)
class Recipe:
    """A `def`, with the functions that stood above it: so none can call itself."""

    definition: Definition
    functions: Mapping[str, "Function"]
    standard: bool = False

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return tuple(Parameter(formal.name, formal.kinds) for formal in self.definition.formals)


Function = Operator[..., Any] | Recipe


@dataclass
class _Tally:
    """What holds for a whole program, in whatever def."""

    pixel_size: Spacing = None  # at which its plain sizes hold
    hexagonal: bool = False
    version: int | None = None
    as_version_1: Collection[Position | None] = ()  # the calls that must give what they gave in that version
    calls: int = 0
    parts: int = 0
    known: Evaluator = field(default_factory=lambda: Evaluator({}, Cache(2**24)))  # of the fixed numbers


@dataclass(frozen=True)
class Scope:
    """The names in sight. Variables and functions have separate names, so a new operator breaks no script."""

    functions: Mapping[str, Function]
    variables: dict[str, Node] = field(default_factory=dict)
    subject: Node | None = None  # the objects that a bare attribute, such as `area`, measures
    in_picture: bool = False  # an image is wanted here, so a variable wins over an attribute of its name
    call_site: Position | None = None  # inside the standard library, errors point at the user's call
    in_library: bool = False
    depth: int = 0
    tally: _Tally = field(default_factory=_Tally)

    def check(self, expression: Expression) -> Node:
        position = self.call_site or expression.position
        self.tally.parts += 1
        if self.tally.parts > MOST_PARTS:
            raise error_at(position, f"with its defs expanded the program has over {MOST_PARTS} parts")
        match expression:
            case syntax.Number(value):
                return core.constant(Kind.NUMBER, value, written=expression)
            case syntax.Quantity():
                return units.quantity(expression, position)
            case syntax.Text(text):
                return core.constant(Kind.TEXT, text)
            case Name():
                return self._name(expression)
            case syntax.Unary(symbol, operand):
                return symbols.unary(symbol, self.check(operand), position)
            case syntax.Binary(left, symbol, right):
                sides = self.check(left), self.check(right)
                first, second = units.commensurate(sides[0], symbol, sides[1], self._size_for(*sides))
                return symbols.binary(first, symbol, second, position)
            case Call():
                return self._call(expression)
            case syntax.Elementary(call, within, iteration, times):
                mask, repeats = (self.check(part) if part else None for part in (within, times))
                step = self._call(call)
                if repeats:
                    repeats = units.as_argument(
                        units.repeats_of(call.name), repeats, {}, self.tally.pixel_size
                    )
                    repeats = units.made_whole(repeats, position)
                return elementary(step, mask, iteration, repeats, position, self.tally.known)

    def _size_for(self, *nodes: Node) -> Spacing:
        """A number that a standard recipe spells out is about neighbouring pixels, and is never scaled."""
        is_spelt_out = self.in_library and any(isinstance(node, core.Constant) for node in nodes)
        return None if is_spelt_out else self.tally.pixel_size

    def assign(self, statement: Assignment) -> Named:
        step = core.named(statement.name, self.check(statement.value), statement)
        self.declare(step, statement.position)
        return step

    def declare(self, variable: core.Given | Named, position: Position | None) -> None:
        if variable.name in self.variables:
            raise error_at(
                position, f"'{variable.name}' already has a value; give each step a name of its own"
            )
        self.variables[variable.name] = variable

    def _name(self, name: Name) -> Node:
        attribute = self.subject is not None and self._is_attribute(name.name)
        variable = self.variables.get(name.name)
        # In a condition, `area` is the attribute even if an image has that name.
        if variable is not None and (self.in_picture or not (attribute and variable.kind in PICTURES)):
            return variable
        if attribute:
            return self._call(Call(name.name, position=name.position))
        if name.name in self.functions:
            raise error_at(name.position, f"'{name.name}' is a function; call it, as in {name.name}(...)")
        valid = [*self.variables, *filter(self._is_attribute, self.functions if self.subject else ())]
        raise error_at(name.position, f"unknown name '{name.name}'{did_you_mean(name.name, valid)}")

    def _is_attribute(self, name: str) -> bool:
        function = self.functions.get(name)
        return isinstance(function, Operator) and function.is_attribute

    def _call(self, call: Call) -> Node:
        function = self.functions.get(call.name)
        if function is None:
            raise error_at(call.position, self._why_unknown(call.name))
        self.tally.calls += 1
        if self.tally.calls > MOST_CALLS:
            raise error_at(call.position, f"with its defs expanded the program makes over {MOST_CALLS} calls")
        if isinstance(function, Recipe):
            return self._expand(call, function, self._arguments(call, function.parameters))
        if self.subject is not None and self._is_attribute(call.name) and self._leaves_out_objects(call):
            about = replace(self, variables={**self.variables, "": self.subject})
            return about._call(replace(call, arguments=(Name(""), *call.arguments)))
        if self._is_on_a_hierarchy(call):
            function = catalogue().get(f"region_{call.name}", function)
        return self._applied(call, function, self._arguments(call, function.signature.parameters))

    def _is_on_a_hierarchy(self, call: Call) -> bool:
        match call.arguments:
            case (Name(name), *_) if name in self.variables:
                return self.variables[name].kind is Kind.HIERARCHY
        return False

    def _applied(self, call: Call, function: Operator[..., Any], arguments: dict[str, Node]) -> Node:
        signature, position = function.signature, self.call_site or call.position
        kind = result_kind(call, signature, arguments)
        as_before = position in self.tally.as_version_1
        even = as_before or self.tally.hexagonal
        for parameter in signature.parameters:
            if (node := arguments.get(parameter.name)) is not None:
                size = self._size_for(node)
                node = units.as_argument(parameter, node, arguments, size, even=even)
                arguments[parameter.name] = units.made_whole(node, position) if parameter.whole else node
        nodes = list(arguments.values())
        subject = (nodes[0].subject or nodes[0]) if kind in _PER_OBJECT else None
        split = len(call.arguments)
        keywords = dict(list(arguments.items())[split:])
        if "version" in signature.hidden and (
            as_before or (self.tally.version == 1 and call.name == "table")
        ):
            keywords["version"] = core.constant(Kind.NUMBER, 1)
        if "spacing" in signature.hidden:
            keywords["spacing"] = core.SPACING
        even = even and bool(signature.hidden or measuring.adapter_for(function))
        given = tuple(nodes[:split])
        return core.apply(kind, function, given, keywords, subject=subject, position=position, even=even)

    def _why_unknown(self, name: str) -> str:
        if name in standard_functions() and "hexagon" in self.functions:
            return f"'{name}' works on the square grid only; do without it, or without 'grid hexagonal'"
        if name in grids.hexagonal_operators():
            return f"'{name}' works on the hexagonal grid only; begin the program with 'grid hexagonal'"
        return f"unknown function '{name}'{did_you_mean(name, self.functions)}"

    def _leaves_out_objects(self, call: Call) -> bool:
        """Whether an attribute is written short, as `intensity(image)` for `intensity(x, image)`."""
        function = self.functions[call.name]
        assert isinstance(function, Operator)
        parameters = function.signature.parameters
        named = {key.name for key, _ in call.keywords}
        if parameters[0].name in named:
            return False
        lacking = sum(p.required and p.name not in named for p in parameters) > len(call.arguments)
        return lacking or self._argument(parameters[0], call.arguments[0], loosely=True).kind not in _OBJECTS

    def _arguments(self, call: Call, parameters: tuple[Parameter, ...]) -> dict[str, Node]:
        arguments: dict[str, Node] = {}
        for parameter, expression in matched(call, parameters):
            first = next((node for node in reversed(arguments.values()) if node.kind in _OBJECTS), None)
            position = self.call_site or expression.position
            if first is not None and set(parameter.kinds) & set(_PER_OBJECT):
                node = replace(self, subject=first, in_picture=False).check(expression)
                if node.subject is not None and node.subject.key != first.key:
                    raise error_at(
                        position, f"{call.name}: this measures other objects than the argument before it"
                    )
            else:
                node = self._argument(parameter, expression)
            require_fit(call.name, parameter, node, position, self.tally.known)
            arguments[parameter.name] = node
        return arguments

    def _argument(self, parameter: Parameter, expression: Expression, *, loosely: bool = False) -> Node:
        """An argument. A bare name is one of the parameter's words, unless it is a variable that fits."""
        if self.in_picture == bool(set(parameter.kinds) & set(_PER_OBJECT)):
            return replace(self, in_picture=not self.in_picture)._argument(
                parameter, expression, loosely=loosely
            )
        if not isinstance(expression, Name):
            return self.check(expression)
        name, variable = expression.name, self.variables.get(expression.name)
        fits = variable is not None and variable.kind in parameter.kinds
        if (name in parameter.words and not fits) or (loosely and variable is None):
            return core.constant(Kind.WORD, name)
        if parameter.words and variable is None:
            hint = did_you_mean(name, [*parameter.words, *self.variables])
            raise error_at(
                expression.position, f"{parameter.name} must be {parameter.wanted}, not '{name}'{hint}"
            )
        return self.check(expression)

    def _expand(self, call: Call, recipe: Recipe, arguments: Mapping[str, Node]) -> Node:
        if self.depth >= DEEPEST_DEFINITIONS and not recipe.standard:
            raise error_at(call.position, f"defs call each other more than {DEEPEST_DEFINITIONS} deep")
        site = self.call_site or (call.position if recipe.standard else None)
        inner = Scope(
            recipe.functions,
            call_site=site,
            in_library=recipe.standard,
            depth=self.depth + 1,
            tally=self.tally,
        )
        return core.expansion(call.name, tuple(arguments.values()), inner.body(recipe.definition, arguments))

    def body(self, definition: Definition, arguments: Mapping[str, Node]) -> Block:
        parameters = tuple(core.named(formal.name, arguments[formal.name]) for formal in definition.formals)
        for parameter, formal in zip(parameters, definition.formals, strict=True):
            self.declare(parameter, formal.position)
        steps = tuple(self.assign(line) for line in definition.body if isinstance(line, Assignment))
        last = definition.body[-1]
        return Block(parameters, steps, self.check(last.value), definition, last)


def with_definition(
    functions: Mapping[str, Function], definition: Definition, tally: _Tally | None = None
) -> dict[str, Function]:
    """The functions and one more. It is checked here on its first types, and again at each call."""
    earlier = functions.get(definition.name)
    if isinstance(earlier, Recipe) and not earlier.standard:
        raise error_at(definition.position, f"'{definition.name}' is already defined")
    stand_ins = {formal.name: core.given(formal.name, formal.kinds[0]) for formal in definition.formals}
    Scope(functions, tally=tally or _Tally()).body(definition, stand_ins)
    return {**functions, definition.name: Recipe(definition, functions)}


@kept
def _standard_library() -> Script:
    return parse_script(files("dsl").joinpath("standard.morph").read_text("utf-8"), "standard.morph")


@cache
def standard_functions() -> Mapping[str, Function]:
    """The catalogue, and the standard library that is written in the language itself."""
    functions: dict[str, Function] = dict(catalogue())
    for definition in _standard_library().statements:
        assert isinstance(definition, Definition)
        functions[definition.name] = Recipe(definition, dict(functions), standard=True)
    return functions


@cache
def hexagonal_functions() -> Mapping[str, Function]:
    """The operators of the hexagonal grid, and the standard recipes that need no others."""
    functions: dict[str, Function] = dict(grids.hexagonal_operators())
    for name, recipe in standard_functions().items():
        if isinstance(recipe, Recipe):
            parts = (part for line in recipe.definition.body for part in walk(line.value))
            if all(part.name in functions for part in parts if isinstance(part, Call)):
                functions[name] = replace(recipe, functions=dict(functions))
    return functions


def _is_hexagonal(script: Script) -> bool:
    lines = [line for line in script.statements if not isinstance(line, Input)]
    for line in lines[1:]:
        if isinstance(line, Grid):
            raise error_at(line.position, "'grid' stands once, beside the inputs and before all else")
    return Grid("hexagonal") in lines[:1]


def _pixel_size(script: Script) -> Spacing:
    """The one that the inputs state. Version 1 lacks that, and `without defects`."""
    inputs = [line for line in script.statements if isinstance(line, Input)]
    size = next((line.pixel_size for line in inputs if line.pixel_size), None)
    for line in inputs:
        if script.version == 1 and (line.pixel_size or line.without_defects or line.levels):
            raise error_at(
                line.position, "version 1 has no 'at', 'without defects' or noted levels; write 'version 2'"
            )
        if line.pixel_size not in (None, size):
            raise error_at(line.position, "the inputs show one field, so they must state one pixel size")
    return size


def _calls_behind_pixels(program: Block) -> set[Position | None]:
    """The places of the calls on which the program's objects, or its picture, depend."""
    pictures: list[Node] = [n for n in core.every_use(program.result, *program.steps) if n.kind in _OBJECTS]
    if program.result.kind in PICTURES:
        pictures.append(program.result)
    return {node.position for node in core.every_use(*pictures)}


def check_script(script: Script) -> Block:
    """A program of version 1 keeps its pixels. Only the numbers that it reports are those of today."""
    size, hexagonal = _pixel_size(script), _is_hexagonal(script)
    program = _checked(script, _Tally(size, hexagonal))
    if script.version == 1:
        return _checked(script, _Tally(size, hexagonal, 1, _calls_behind_pixels(program)))
    require_sound_remarks(program)
    return program


def _checked(script: Script, tally: _Tally) -> Block:
    hexagonal = tally.hexagonal
    scope = Scope(hexagonal_functions() if hexagonal else standard_functions(), tally=tally)
    inputs: list[core.Given] = []
    steps: list[Named] = []
    program: Block | None = None
    for statement in script.statements:
        if program is not None:
            raise error_at(statement.position, "nothing may follow 'output', which ends the program")
        match statement:
            case Input():
                only_zero = script.version == 1 and statement.kind is Kind.LABELS
                opaque = script.version == 1 or hexagonal
                inputs.append(core.declared(statement, opaque=opaque, only_zero=only_zero))
                if hexagonal:
                    steps.append(grids.onto_hexagonal(inputs[-1], statement.position))
                scope.declare(steps[-1] if hexagonal else inputs[-1], statement.position)
            case Assignment():
                steps.append(scope.assign(statement))
            case Definition():
                scope = replace(scope, functions=with_definition(scope.functions, statement, scope.tally))
            case Output(value):
                if not inputs:
                    raise error_at(
                        statement.position, "the program has no input; begin with 'input image: grey'"
                    )
                result = scope.check(value)
                if result.kind not in OUTPUTS:
                    raise error_at(value.position, f"{result.kind.phrase} cannot be the output of a program")
                units.fitting_axes(result)
                result = grids.off_hexagonal(result) if hexagonal else result
                program = Block(tuple(inputs), tuple(steps), result, script.statements[0], statement)
    if program is None:
        message = "the program has no result; end it with a line such as 'output count(x)'"
        raise error_at(script.statements[-1].position, message) if script.statements else ScriptError(message)
    return program
