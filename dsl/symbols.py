"""What `+`, `-`, `&`, `>` and the other symbols mean for each pair of types."""

import operator
from collections.abc import Callable
from typing import Any

from dsl.core import Node, Symbol, apply
from dsl.printer import COMPARISONS
from dsl.source import Position, error_at
from primitives.catalogue.kinds import Kind
from primitives.objects.tables import beside
from primitives.pixels import algebra
from primitives.pixels.summaries import quotient

_PYTHON: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "&": operator.and_,
    "|": operator.or_,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
_ARITHMETIC = {"+": algebra.add, "-": algebra.subtract, "*": algebra.multiply, "/": algebra.divide}
_SETS = {"-": algebra.difference, "&": algebra.intersection, "|": algebra.union}
_LATTICE = {"&": algebra.minimum, "|": algebra.maximum}
_WORDS = {"and": "&", "or": "|", "not": "~"}
_UNARY: dict[tuple[str, Kind], tuple[Kind, Callable[..., Any]]] = {
    ("-", Kind.NUMBER): (Kind.NUMBER, Symbol("-", operator.neg)),
    ("-", Kind.MEASURES): (Kind.MEASURES, Symbol("-", operator.neg)),
    ("-", Kind.GREY): (Kind.GREY, algebra.negated),
    ("~", Kind.GREY): (Kind.GREY, algebra.invert),
    ("~", Kind.MASK): (Kind.MASK, Symbol("~", operator.invert)),
    ("~", Kind.LABELS): (Kind.MASK, algebra.complement),
    ("~", Kind.CONDITION): (Kind.CONDITION, Symbol("~", operator.invert)),
    ("~", Kind.TRUTH): (Kind.TRUTH, Symbol("not", operator.not_)),
}


def unary(symbol: str, operand: Node, position: Position | None) -> Node:
    meaning = _UNARY.get((_WORDS.get(symbol, symbol), operand.kind))
    if meaning is None:
        raise error_at(position, f"'{symbol}' does not apply to {operand.kind.phrase}")
    return apply(*meaning, (operand,), subject=operand.subject, position=position)


def binary(left: Node, symbol: str, right: Node, position: Position | None) -> Node:
    meaning = _meaning(left.kind, _WORDS.get(symbol, symbol), right.kind)
    if meaning is None:
        hint = _hint(symbol, {left.kind, right.kind})
        raise error_at(position, f"'{symbol}' cannot join {left.kind.phrase} and {right.kind.phrase}{hint}")
    if left.subject and right.subject and left.subject.key != right.subject.key:
        raise error_at(position, f"the two sides of '{symbol}' are about different objects")
    kind, function = meaning
    if kind is Kind.NUMBER and symbol == "/" and not right.fixed:
        function = Symbol(symbol, quotient)
    return apply(kind, function, (left, right), subject=left.subject or right.subject, position=position)


def _meaning(left: Kind, symbol: str, right: Kind) -> tuple[Kind, Callable[..., Any]] | None:
    kinds = {left, right}
    python = Symbol(symbol, _PYTHON[symbol])
    compares = symbol in COMPARISONS
    if kinds <= {Kind.NUMBER, Kind.MEASURES} and symbol not in _LATTICE:
        if Kind.MEASURES in kinds:
            return Kind.CONDITION if compares else Kind.MEASURES, python
        return Kind.TRUTH if compares else Kind.NUMBER, python
    if kinds <= {Kind.TRUTH, Kind.CONDITION} and symbol in _LATTICE:
        return Kind.CONDITION if Kind.CONDITION in kinds else Kind.TRUTH, python
    if kinds == {Kind.MASK} and symbol in _LATTICE:
        return Kind.MASK, python
    if kinds <= {Kind.MASK, Kind.LABELS} and symbol in _SETS:
        return Kind.MASK if symbol == "|" else left, _SETS[symbol]
    if kinds == {Kind.TABLE} and symbol == "|":
        return Kind.TABLE, beside
    if kinds == {Kind.GREY} and symbol in _LATTICE:
        return Kind.GREY, _LATTICE[symbol]
    if compares and (
        kinds <= {Kind.GREY, Kind.NUMBER} or kinds <= {Kind.LABELS, Kind.NUMBER} or kinds == {Kind.MASK}
    ):
        return Kind.MASK, python
    scaled = kinds in ({Kind.GREY, Kind.MASK}, {Kind.NUMBER, Kind.MASK}) and symbol == "*"
    if symbol in _ARITHMETIC and (scaled or kinds <= {Kind.GREY, Kind.NUMBER}):
        return Kind.GREY, _ARITHMETIC[symbol]
    return None


def _hint(symbol: str, kinds: set[Kind]) -> str:
    if Kind.COLOUR in kinds:
        return "; take luminance(...) or a channel(...) of it first"
    if kinds == {Kind.GREY, Kind.MASK}:
        return "; threshold the grey image, or multiply it by the mask"
    if kinds == {Kind.MASK} and symbol == "+":
        return "; the union is written '|'"
    if Kind.NUMBER in kinds and symbol in _LATTICE:
        return "; put each comparison in brackets, or join them with 'and' and 'or'"
    return ""
