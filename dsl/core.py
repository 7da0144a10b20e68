"""Checked programs: a graph of typed nodes, which the interpreter runs and the exporter writes out.

A node's `key` is a digest of what it computes, whatever names lead to it, so equal sub-programs have
equal keys.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from hashlib import blake2b
from typing import Any

from dsl.source import Position
from dsl.syntax import Line
from primitives.catalogue.declaration import Operator
from primitives.catalogue.kinds import Kind

Callee = Callable[..., Any]


def _digest(*parts: object) -> bytes:
    return blake2b(repr(parts).encode(), digest_size=16).digest()


@dataclass(frozen=True, eq=False)
class Node:
    kind: Kind
    key: bytes
    fixed: bool  # known without an image
    subject: "Node | None" = field(default=None, kw_only=True)  # whose objects a measure or condition is of

    @property
    def physical(self) -> bool:
        """Whether it is a number that comes from a size with a unit."""
        return isinstance(self.work, Apply) and self.work.from_unit

    @property
    def work(self) -> "Node":
        """The node that does the computing: itself, unless it only gives a name to another."""
        return self


@dataclass(frozen=True, eq=False)
class Constant(Node):
    value: Any


@dataclass(frozen=True, eq=False)
class Given(Node):
    """An input of the program."""

    name: str
    white: float | None = None
    channel: int | str | None = None


@dataclass(frozen=True)
class Symbol:
    """One of Python's own operators."""

    name: str
    function: Callee

    def __call__(self, *operands: Any) -> Any:
        return self.function(*operands)


@dataclass(frozen=True, eq=False)
class Apply(Node):
    function: Callee
    arguments: tuple[Node, ...]
    keywords: dict[str, Node]
    position: Position | None
    from_unit: bool = False

    @property
    def name(self) -> str:
        return name_of(self.function)

    @cached_property
    def operands(self) -> list[Node]:
        return [node.work for node in (*self.arguments, *self.keywords.values())]

    @property
    def by_parameter(self) -> dict[str, Node]:
        """The operands of an operator of the catalogue; nothing for a symbol or an iterator."""
        if not isinstance(self.function, Operator):
            return {}
        names = [parameter.name for parameter in self.function.signature.parameters[: len(self.arguments)]]
        return dict(zip([*names, *self.keywords], self.operands, strict=True))


@dataclass(frozen=True, eq=False)
class Alias(Node):
    target: Node

    @property
    def work(self) -> Node:
        return self.target


@dataclass(frozen=True, eq=False)
class Named(Alias):
    """A variable or a parameter of a `def`."""

    name: str
    value: Node
    line: Line | None


@dataclass(frozen=True)
class Block:
    """A program, or the body of a `def` as one call expands it."""

    parameters: tuple[Given | Named, ...]
    steps: tuple[Named, ...]
    result: Node
    first_line: Line | None
    last_line: Line


@dataclass(frozen=True, eq=False)
class Expansion(Alias):
    """A call of a `def`."""

    name: str
    arguments: tuple[Node, ...]
    body: Block


def name_of(function: Any) -> str:
    return function.name if isinstance(function, Symbol) else function.__name__


def constant(kind: Kind, value: Any) -> Constant:
    return Constant(kind, _digest(kind, name_of(value) if callable(value) else value), True, value)


def given(name: str, kind: Kind, white: float | None = None, channel: int | str | None = None) -> Given:
    parts = (name, kind, white) if channel is None else (name, kind, white, channel)
    return Given(kind, _digest("input", *parts), False, name, white, channel)


SPACING = given("the spacing", Kind.WORD)  # of the image's pixels, which every size with a unit depends on


def named(name: str, value: Node, line: Line | None = None) -> Named:
    return Named(value.kind, value.key, value.fixed, value.work, name, value, line, subject=value.subject)


def expansion(name: str, arguments: tuple[Node, ...], body: Block) -> Expansion:
    end = body.result
    return Expansion(end.kind, end.key, end.fixed, end.work, name, arguments, body, subject=end.subject)


def apply(
    kind: Kind,
    function: Callee,
    arguments: tuple[Node, ...],
    keywords: dict[str, Node] | None = None,
    *,
    subject: Node | None = None,
    position: Position | None = None,
) -> Apply:
    keywords = keywords or {}
    by_name = [f"{name}=".encode() + keywords[name].key for name in sorted(keywords)]
    call = [f"{name_of(function)}/{len(arguments)}(".encode(), *(node.key for node in arguments), *by_name]
    key = blake2b(b"".join(call), digest_size=16).digest()
    fixed = all(node.fixed for node in (*arguments, *keywords.values()))
    from_unit = kind is Kind.NUMBER and any(node is SPACING or node.physical for node in arguments)
    return Apply(kind, key, fixed, function, arguments, keywords, position, from_unit, subject=subject)


def in_order(*roots: Node, done: Callable[[Node], bool] = lambda node: False) -> Iterator[Node]:
    """The distinct working nodes that the roots need, operands first, not looking behind those `done`."""
    seen: set[bytes] = set()
    pending = [(root.work, False) for root in roots]
    while pending:
        node, ready = pending.pop()
        if ready:
            yield node
        elif node.key not in seen:
            seen.add(node.key)
            pending.append((node, True))
            if isinstance(node, Apply) and not done(node):
                pending += [(operand, False) for operand in reversed(node.operands)]


def objects_of(result: Node) -> Node | None:
    """The result if it is objects, or else those that it counts or measures."""
    pending = [result.work]
    for node in pending:
        if node.kind in (Kind.MASK, Kind.LABELS):
            return node
        if isinstance(node, Apply) and node.kind not in (Kind.GREY, Kind.COLOUR):
            pending += [operand for operand in node.operands if operand not in pending]
    return None
