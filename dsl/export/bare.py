"""A program as the least Python that computes it: `run`, and only what that can reach."""

import ast
from collections import Counter
from copy import deepcopy

from dsl import core
from dsl.core import Block
from dsl.export.pruning import pruned
from dsl.export.python import gathered, grouped
from dsl.export.sources import global_names

_DOCSTRING = '"""A morphological pipeline, exported by morphsynth. Call run(image) with an array."""'
_ERROR = "InputError"
_LONGEST_ALIAS = 50  # characters; a helper that only returns so little is plainer written in place


def to_bare_python(program: Block) -> str:
    sources, writer = gathered(program, (), {"run", "others"}, bare=True)
    own = [writer.program(program), *writer.definitions]
    named = {name for text in own for name in global_names(text)}
    passed = [
        n.value for n in core.in_order(program.result) if isinstance(n, core.Constant) and callable(n.value)
    ]
    whole = {k: text.replace(_ERROR, "ValueError") for k, text in sources.functions.items() if k != _ERROR}
    functions = pruned(whole, program.result, set(map(core.name_of, [*writer.helpers, *passed])))
    inliner, texts = _Inliner(), {}
    for name, function in functions.items():  # each comes after those that it calls
        texts[name] = _shortened(inliner.visit(function), whole[name], described=name in global_names(own[0]))
        if name not in named:
            inliner.offer(function)
    pieces = sources.imports | sources.constants | texts
    needed = [name for name in named if name in pieces]
    for name in needed:
        needed += [other for other in global_names(pieces[name]) if other in pieces and other not in needed]
    imports, constants, definitions = (
        [text for name, text in part.items() if name in needed]
        for part in (sources.imports, sources.constants, texts)
    )
    head = "\n\n".join(filter(None, [_DOCSTRING, *grouped(set(imports)), "\n".join(constants)]))
    return "\n\n\n".join([head, *own, *definitions]) + "\n"


def _shortened(function: ast.FunctionDef, text: str, *, described: bool) -> str:
    """In its own layout if nothing has gone from it. If `described`, with a line of its docstring."""
    if ast.dump(function) != ast.dump(ast.parse(text).body[0]):
        text = ast.unparse(function)
    heading, docstring, body = text.split('"""', 2)
    summary = docstring.partition("\n")[0]
    return f'{heading}"""{summary}"""{body}' if described else heading.rstrip() + body


class _Inliner(ast.NodeTransformer):
    """Writes in place the calls of helpers that are hardly more than a name for a library's function."""

    def __init__(self) -> None:
        self._aliases: dict[str, tuple[list[str], ast.expr]] = {}

    def offer(self, function: ast.FunctionDef) -> None:
        match function:
            case ast.FunctionDef(
                body=[_, ast.Return(value=ast.expr() as value)], args=ast.arguments(defaults=[])
            ):
                formals = [parameter.arg for parameter in function.args.args]
                names = {part.id for part in ast.walk(value) if isinstance(part, ast.Name)}
                # Any other name could be hidden by a variable of the caller.
                if names <= {*formals, "np", "ndi", "bool"} and len(ast.unparse(value)) <= _LONGEST_ALIAS:
                    self._aliases[function.name] = formals, value

    def visit_Call(self, call: ast.Call) -> ast.expr:
        self.generic_visit(call)
        formals, value = self._aliases.get(ast.unparse(call.func), ([], None))
        if value is None or len(formals) != len(call.args):
            return call
        arguments = dict(zip(formals, call.args, strict=True))
        uses = Counter(part.id for part in ast.walk(value) if isinstance(part, ast.Name))
        costly = (name for name, given in arguments.items() if not isinstance(given, ast.Name))
        if any(uses[name] > 1 or isinstance(arguments[name], ast.Starred) for name in costly):
            return call
        return _Substitution(arguments).visit(deepcopy(value))


class _Substitution(ast.NodeTransformer):
    def __init__(self, arguments: dict[str, ast.expr]) -> None:
        self._arguments = arguments

    def visit_Name(self, name: ast.Name) -> ast.expr:
        return self._arguments.get(name.id, name)
