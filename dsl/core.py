"""Checked programs: a graph of typed nodes, which the interpreter runs and the exporter writes out.

A node's `key` is a digest of what it computes, whatever names lead to it, so equal sub-programs have
equal keys.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from hashlib import blake2b
from typing import Any

from dsl.source import Position
from dsl.syntax import Input, Line, Number, Quantity
from primitives.catalogue.declaration import Operator, Role
from primitives.catalogue.dimensions import NONE, Dimension, Trait
from primitives.catalogue.kinds import Kind

Callee = Callable[..., Any]
SUMS = {"+", "-", "add", "subtract"}
PRODUCTS = {"*": 1, "multiply": 1, "/": -1, "divide": -1}  # the exponent of the second operand


def _digest(*parts: object) -> bytes:
    return blake2b(repr(parts).encode(), digest_size=16).digest()


@dataclass(frozen=True, eq=False)
class Node:
    kind: Kind
    key: bytes
    fixed: bool  # known without an image
    subject: "Node | None" = field(default=None, kw_only=True)  # whose objects a measure or condition is of
    dimension: Dimension | None = field(default=None, kw_only=True)  # None if it could be any
    pinned: bool = field(default=False, kw_only=True)  # a number of the image's own pixels, of any size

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
    written: Number | Quantity | None = None  # in the script


@dataclass(frozen=True, eq=False)
class Given(Node):
    """An input of the program."""

    name: str
    white: float | None = None
    channel: int | str | None = None
    without_defects: bool = False
    levels: tuple[float, float, float] | None = None
    opaque: bool = False  # transparent pixels are never missing
    only_zero: bool = False  # no label over 0 is background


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
    even: bool = False  # it takes the even grid as it is, and knows nothing of the file's own

    @property
    def name(self) -> str:
        return name_of(self.function)

    @property
    def role(self) -> Role | None:
        if isinstance(self.function, Operator):
            return self.function.facts.role
        return Role.TIDYING if self.name == "&" and self.kind is Kind.MASK else None

    @property
    def traits(self) -> frozenset[Trait]:
        """Those that its operator declares of its result."""
        return self.function.signature.result.traits if isinstance(self.function, Operator) else frozenset()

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


def constant(
    kind: Kind, value: Any, *, pinned: bool = False, written: Number | Quantity | None = None
) -> Constant:
    key = _digest(kind, name_of(value) if callable(value) else value)
    return Constant(kind, key, True, value, written, pinned=pinned)


def given(name: str, kind: Kind) -> Given:
    return declared(Input(name, kind))


def declared(line: Input, *, opaque: bool = False, only_zero: bool = False) -> Given:
    facts = (line.name, line.white, line.channel, line.without_defects, line.levels, opaque, only_zero)
    return Given(line.kind, _digest("input", line.kind, *facts), False, *facts, dimension=NONE)


SPACING = given("the spacing", Kind.WORD)  # of the image's pixels, which every size with a unit depends on


def _shared(node: Node) -> dict[str, Any]:
    """What another name for a node shares with it."""
    return {"subject": node.subject, "dimension": node.dimension, "pinned": node.pinned}


def named(name: str, value: Node, line: Line | None = None) -> Named:
    return Named(value.kind, value.key, value.fixed, value.work, name, value, line, **_shared(value))


def expansion(name: str, arguments: tuple[Node, ...], body: Block) -> Expansion:
    end = body.result
    return Expansion(end.kind, end.key, end.fixed, end.work, name, arguments, body, **_shared(end))


def apply(
    kind: Kind,
    function: Callee,
    arguments: tuple[Node, ...],
    keywords: dict[str, Node] | None = None,
    *,
    subject: Node | None = None,
    position: Position | None = None,
    dimension: Dimension | None = None,
    even: bool = False,
) -> Apply:
    name, keywords = name_of(function), keywords or {}
    operands = (*arguments, *keywords.values())
    by_name = [f"{name}=".encode() + keywords[name].key for name in sorted(keywords)]
    call = [f"{name}/{len(arguments)}/{even}(".encode(), *(node.key for node in arguments), *by_name]
    key = blake2b(b"".join(call), digest_size=16).digest()
    fixed = all(node.fixed for node in operands)
    if dimension is None and not fixed:
        dimension = _dimension_of(function, kind, operands)
    if even and dimension is not None:
        dimension = dimension.in_cubes
    is_number = kind is Kind.NUMBER
    from_unit = is_number and any(node is SPACING or node.physical for node in operands)
    pinned = is_number and any(node.pinned for node in arguments)
    shared: dict[str, Any] = {"subject": subject, "dimension": dimension, "pinned": pinned}
    return Apply(kind, key, fixed, function, arguments, keywords, position, from_unit, even, **shared)


def factors(function: Callee, kind: Kind, operands: Sequence[Node]) -> list[tuple[Node, int]]:
    """The operands whose dimensions go into that of a result, each with its exponent."""
    name = name_of(function)
    if name in PRODUCTS:
        return [(operands[0], 1), (operands[1], PRODUCTS[name])]
    if name in SUMS:
        return [(max(operands, key=lambda term: (is_size(term), term.dimension is not None)), 1)]
    in_levels = kind is Kind.GREY
    if isinstance(function, Operator):
        result = function.signature.result
        is_filtered = in_levels and result.dimension is None and not result.traits
        in_levels = is_filtered or Trait.IN_LEVELS in result.traits  # a filtered distance is still one
    carriers = [(operand, 1) for operand in operands if operand.kind in (Kind.GREY, Kind.MEASURES)]
    return carriers[:1] if in_levels else []


def declared_dimension(function: Callee) -> Dimension | None:
    return function.signature.result.dimension if isinstance(function, Operator) else None


def _dimension_of(function: Callee, kind: Kind, operands: Sequence[Node]) -> Dimension | None:
    declared = declared_dimension(function)
    carried = factors(function, kind, operands)
    if declared is None and carried and all(operand.dimension is None for operand, _ in carried):
        return None
    dimension = declared or NONE
    for operand, exponent in carried:
        dimension = dimension.times(operand.dimension or NONE, exponent)
    is_arithmetic = name_of(function) in SUMS or name_of(function) in PRODUCTS
    return None if kind is Kind.GREY and dimension == NONE and not is_arithmetic else dimension


def is_size(node: Node) -> bool:
    return any(node.dimension or ())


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


def every_use(*roots: Node) -> list[Apply]:
    """The calls that the roots need, at each place where they are written."""
    found = dict.fromkeys(root.work for root in roots)
    pending = list(found)
    for node in pending:
        for operand in node.operands if isinstance(node, Apply) else ():
            if operand not in found:
                found[operand] = None
                pending.append(operand)
    return [node for node in found if isinstance(node, Apply)]


def objects_of(result: Node) -> Node | None:
    """The result if it is objects, or else those that it counts or measures."""
    pending = [result.work]
    for node in pending:
        if node.kind in (Kind.MASK, Kind.LABELS):
            return node
        if isinstance(node, Apply) and node.kind not in (Kind.GREY, Kind.COLOUR):
            pending += [operand for operand in node.operands if operand not in pending]
    return None
