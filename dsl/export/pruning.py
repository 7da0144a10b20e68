"""Taking out of exported functions the branches that one program can never reach.

A test is decided if it looks only at words, and at the types of images, that are the same in every call.
What is known of an argument follows it from function to function for as long as it is passed on unchanged.
"""

import ast
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

import numpy as np

from dsl import core
from dsl.interpreter import fixed_value
from primitives.catalogue.kinds import Kind
from primitives.geodesy.labelling import all_neighbours

Known = dict[str, tuple[Any, ...]]  # what each parameter may be; one that is left out may be anything
_DTYPES = {Kind.MASK: "?", Kind.LABELS: "il", Kind.GREY: "BHfd", Kind.COLOUR: "BHfd"}


class _Pixels:
    """Stands for any array of one type. A test that asks for more than that fails, and stays undecided."""

    def __init__(self, dtype: Any) -> None:
        self.dtype = np.dtype(dtype)

    def __eq__(self, other: object = None) -> bool:
        raise TypeError

    __bool__ = __eq__


_PIXELS = {code: _Pixels(code) for code in "?ilBHfd"}


def _possible(node: core.Node) -> tuple[Any, ...]:
    if isinstance(node.work, core.Constant) and isinstance(node.work.value, str):
        return (node.work.value,)
    if node.fixed and node.kind is Kind.ELEMENT:
        return (_PIXELS[fixed_value(node).dtype.char],)
    return tuple(_PIXELS[code] for code in _DTYPES.get(node.kind, ""))


class _Pruner(ast.NodeTransformer):
    def __init__(self, calls: list[Known]) -> None:
        self.cases = [dict(zip(c, values, strict=True)) for c in calls for values in product(*c.values())]

    def _decided(self, test: ast.expr) -> bool | None:
        try:
            scope = {"__builtins__": {"bool": bool, "str": str, "isinstance": isinstance}}
            answers = {bool(eval(ast.unparse(test), scope, case)) for case in self.cases}  # our own source
        except (NameError, AttributeError, TypeError):
            return None
        return answers.pop() if len(answers) == 1 else None

    def generic_visit(self, node: Any) -> Any:
        super().generic_visit(node)
        if getattr(node, "body", None) == [] or (isinstance(node, ast.FunctionDef) and len(node.body) == 1):
            node.body.append(ast.Pass())  # nothing is left, or only a docstring
        return node

    def visit_If(self, node: ast.If | ast.IfExp) -> Any:
        self.generic_visit(node)
        return {True: node.body, False: node.orelse, None: node}[self._decided(node.test)]

    visit_IfExp = visit_If

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.FunctionDef:
        self.generic_visit(node)
        ends = (place for place, line in enumerate(node.body, 1) if isinstance(line, ast.Return | ast.Raise))
        node.body = node.body[: next(ends, None)]
        return node


def _parsed(text: str) -> ast.FunctionDef:
    return ast.parse(text).body[0]  # type: ignore[return-value]


def _bound(function: ast.FunctionDef, given: list[Any], named: Mapping[str, Any]) -> Known:
    """What is known of the parameters in one call, but for those that the function gives another value."""
    plain, keywords = function.args.args, function.args.kwonlyargs
    defaults = [*zip(plain[::-1], function.args.defaults[::-1], strict=False)]
    defaults += zip(keywords, function.args.kw_defaults, strict=True)  # type: ignore[arg-type]
    known = {parameter.arg: _passed(default, {}) for parameter, default in defaults}
    known |= dict(zip((parameter.arg for parameter in plain), given, strict=False)) | dict(named)
    inside = [part for line in function.body for part in ast.walk(line)]
    changed = {part.arg for part in inside if isinstance(part, ast.arg)}
    changed |= {part.id for part in inside if isinstance(part, ast.Name) and isinstance(part.ctx, ast.Store)}
    known = {name: values for name, values in known.items() if values and name not in changed}
    return known | _flat_elements(function)


def _flat_elements(function: ast.FunctionDef) -> Known:
    """The variables that a function sets once, to a box."""
    stores = Counter(
        p.id for p in ast.walk(function) if isinstance(p, ast.Name) and isinstance(p.ctx, ast.Store)
    )
    stores.update(part.arg for part in ast.walk(function) if isinstance(part, ast.arg))
    elements: Known = {}
    for line in function.body:
        match line:
            case ast.Assign(targets=[ast.Name(id=name)], value=value) if stores[name] == 1 and _is_a_box(
                value
            ):
                elements[name] = (_PIXELS["?"],)
    return elements


def _is_a_box(expression: ast.expr | None) -> bool:
    match expression:
        case ast.Call(func=function, args=[_, ast.Name(id="bool")]):
            return ast.unparse(function) == "np.ones"
        case ast.Call(func=ast.Name(id=name)):
            return name == all_neighbours.__name__
    return False


def _passed(argument: ast.expr | None, known: Known) -> tuple[Any, ...]:
    if isinstance(argument, ast.Name):
        return known.get(argument.id, ())
    if _is_a_box(argument):
        return (_PIXELS["?"],)
    return (argument.value,) if isinstance(argument, ast.Constant) else ()


def _calls_in(function: ast.AST, known: Known, texts: Mapping[str, str]) -> Iterator[tuple[str, Known]]:
    """A function that is only named, or is called with a star, may be given anything."""
    calls = {call.func: call for call in ast.walk(function) if isinstance(call, ast.Call)}
    for name in ast.walk(function):
        if isinstance(name, ast.Name) and name.id in texts:
            call = calls.get(name)
            if (
                not call
                or any(isinstance(a, ast.Starred) for a in call.args)
                or not all(k.arg for k in call.keywords)
            ):
                yield name.id, {}
            else:
                named = {str(keyword.arg): _passed(keyword.value, known) for keyword in call.keywords}
                yield name.id, _bound(_parsed(texts[name.id]), [_passed(a, known) for a in call.args], named)


def pruned(texts: Mapping[str, str], result: core.Node, helpers: set[str]) -> dict[str, ast.FunctionDef]:
    """The functions, by name, as a program's `result` needs them. `helpers` may be called in any way."""
    pending: list[tuple[str, Known]] = [(name, {}) for name in helpers]
    for node in core.in_order(result):
        if isinstance(node, core.Apply) and node.name in texts:
            named = {name: _possible(value) for name, value in node.keywords.items()}
            pending.append(
                (node.name, _bound(_parsed(texts[node.name]), [*map(_possible, node.arguments)], named))
            )
    calls: dict[str, dict[str, Known]] = defaultdict(dict)
    for name, known in pending:
        if repr(known) not in calls[name]:
            calls[name][repr(known)] = known
            pending += _calls_in(_Pruner([known]).visit(_parsed(texts[name])), known, texts)
    return {name: _Pruner([*calls[name].values()]).visit(_parsed(text)) for name, text in texts.items()}
