"""A program as the least Python that computes it: `run`, and only what that can reach."""

import ast

from dsl import core
from dsl.core import Block
from dsl.export.pruning import pruned
from dsl.export.python import gathered, grouped
from dsl.export.sources import global_names

_DOCSTRING = '"""A morphological pipeline, exported by morphsynth. Call run(image) with an array."""'
_ERROR = "InputError"


def to_bare_python(program: Block) -> str:
    sources, writer = gathered(program, (), {"run", "others"}, bare=True)
    own = [writer.program(program), *writer.definitions]
    named = {name for text in own for name in global_names(text)}
    passed = [
        n.value for n in core.in_order(program.result) if isinstance(n, core.Constant) and callable(n.value)
    ]
    whole = {k: text.replace(_ERROR, "ValueError") for k, text in sources.functions.items() if k != _ERROR}
    functions = pruned(whole, program.result, set(map(core.name_of, [*writer.helpers, *passed])))
    called = global_names(own[0])
    texts = {
        name: _shortened(each, whole[name], described=name in called) for name, each in functions.items()
    }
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
