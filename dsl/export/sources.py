"""The source of the plain forms that a program uses, and of all that those need."""

import ast
import builtins
import inspect
import symtable
import sys
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

from dsl.export import remedies
from primitives.errors import InputError


class _Module(NamedTuple):
    lines: list[str]
    definitions: dict[str, ast.stmt]


class Sources:
    """Gathers imports and definitions. Their names are unique across our packages, so none is changed."""

    def __init__(self) -> None:
        self._own = {"primitives"}
        self.imports: dict[str, str] = {}
        self.constants: dict[str, str] = {}
        self.functions: dict[str, str] = {}
        self._homes: dict[str, str] = {}

    @property
    def names(self) -> set[str]:
        return set(self._homes)

    def add(self, function: Callable[..., Any]) -> None:
        plain = inspect.unwrap(function)
        self._own.add(plain.__module__.partition(".")[0])
        self._add_name(plain.__module__, plain.__name__)

    def _add_name(self, module_name: str, name: str) -> None:
        module = _read(module_name)
        node = module.definitions.get(name)
        if node is None:
            assert hasattr(builtins, name), f"{module_name} does not define {name}"
        elif isinstance(node, ast.ImportFrom) and node.module == "primitives.remedies":
            self._add_name(remedies.__name__, name)
        elif isinstance(node, ast.ImportFrom) and (node.module or "").partition(".")[0] in self._own:
            self._add_name(node.module or "", name)
        elif isinstance(node, ast.Import | ast.ImportFrom):
            self._homes[name] = ""
            self.imports[name] = _single_import(node, name)
        elif self._homes.setdefault(name, module_name) != module_name:
            raise AssertionError(f"{name} is defined in both {module_name} and {self._homes[name]}")
        elif name == InputError.__name__:
            self.functions[name] = f'class {name}(ValueError):\n    """{InputError.__doc__}"""'
        elif name not in self.functions and name not in self.constants:
            store = self.functions if isinstance(node, ast.FunctionDef) else self.constants
            store[name] = text = _text_of(module_name, name)
            for needed in global_names(text):
                self._add_name(module_name, needed)
            store[name] = store.pop(name)  # after what it needs


@cache
def _read(module_name: str) -> _Module:
    text = inspect.getsource(sys.modules[module_name])
    definitions: dict[str, ast.stmt] = {}
    for node in ast.parse(text).body:
        match node:
            case (
                ast.FunctionDef(name=name)
                | ast.ClassDef(name=name)
                | ast.Assign(targets=[ast.Name(id=name)])
                | ast.AnnAssign(target=ast.Name(id=name))
            ):
                definitions[name] = node
            case ast.Import(names=aliases) | ast.ImportFrom(names=aliases):
                definitions.update({alias.asname or alias.name: node for alias in aliases})
    return _Module(text.splitlines(), definitions)


@cache
def _text_of(module_name: str, name: str) -> str:
    lines, definitions = _read(module_name)
    node = definitions[name]
    return _function(node, lines) if isinstance(node, ast.FunctionDef) else _whole(node, lines)


def _single_import(node: ast.Import | ast.ImportFrom, name: str) -> str:
    alias = next(ast.unparse(alias) for alias in node.names if (alias.asname or alias.name) == name)
    return f"import {alias}" if isinstance(node, ast.Import) else f"from {node.module} import {alias}"


def _whole(node: ast.stmt, lines: list[str]) -> str:
    return "\n".join(lines[node.lineno - 1 : node.end_lineno])


def _function(node: ast.FunctionDef, lines: list[str]) -> str:
    """The function as it is written, less its decorator, its annotations and its docstring's examples."""
    summary = (ast.get_docstring(node) or "").partition("\n\n>>>")[0]
    assert summary, f"{node.name} needs a docstring to be exported"
    if "\n" in summary:
        summary = "\n".join(line and f"    {line}" for line in summary.splitlines()).lstrip() + "\n    "
    for parameter in ast.walk(node.args):
        if isinstance(parameter, ast.arg):
            parameter.annotation = None
    body = "\n".join(lines[node.body[0].end_lineno : node.end_lineno])
    for local in ast.walk(node):
        if isinstance(local, ast.AnnAssign):
            body = body.replace(
                f"{ast.unparse(local.target)}: {ast.unparse(local.annotation)} =",
                f"{ast.unparse(local.target)} =",
            )
    return f'def {node.name}({ast.unparse(node.args)}):\n    """{summary}"""\n{body}'


@cache
def global_names(text: str) -> list[str]:
    tables, names = [symtable.symtable(text, "source", "exec")], []
    for table in tables:
        tables += table.get_children()
        names += [
            symbol.get_name()
            for symbol in table.get_symbols()
            if symbol.is_global() and symbol.is_referenced()
        ]
    return names
