"""The numbers of a program that are grey levels of an input, and so hold for one bit depth only."""

from collections.abc import Iterator
from typing import NamedTuple

from dsl.core import PRODUCTS, SUMS, Apply, Block, Constant, Given, Node, in_order
from dsl.printer import COMPARISONS
from dsl.units import numbers_given
from primitives.catalogue.declaration import Role
from primitives.catalogue.dimensions import Trait
from primitives.catalogue.kinds import Kind

_ARITHMETIC = {*SUMS, *PRODUCTS, "negated", "total"}


class Level(NamedTuple):
    input: str
    threshold: float | None  # its value, if it is compared with the levels as the image has them
    call: Apply


def fixed_levels(root: Node) -> list[Level]:
    scales: dict[bytes, frozenset[str]] = {}  # the inputs on whose scale a value is
    altered: set[bytes] = set()
    found = []
    for node in in_order(root):
        scales[node.key] = frozenset()
        if isinstance(node, Given) and node.kind in (Kind.GREY, Kind.COLOUR):
            scales[node.key] = frozenset([node.name])
        if not isinstance(node, Apply):
            continue
        inputs = frozenset().union(*(scales[operand.key] for operand in node.operands))
        if node.name in _ARITHMETIC or any(operand.key in altered for operand in node.operands):
            altered.add(node.key)
        for number in _level_operands(node) if inputs else ():
            compared = node.name in (*COMPARISONS, "threshold", "hysteresis") and node.key not in altered
            value = number.value if compared and isinstance(number, Constant) else None
            found += [Level(given, value, node) for given in sorted(inputs)]
        ratio = node.name in ("/", "divide") and all(scales[operand.key] for operand in node.operands)
        keeps = node.kind in (Kind.GREY, Kind.COLOUR) or Trait.IN_LEVELS in node.traits
        if (keeps or node.name in _ARITHMETIC) and not ratio and Trait.SCALE_FREE not in node.traits:
            scales[node.key] = inputs
    return found


def highest_thresholds(root: Node) -> dict[str, Level]:
    """For each input, the highest fixed level with which it is compared."""
    levels = [level for level in fixed_levels(root) if level.threshold is not None]
    return {level.input: level for level in sorted(levels, key=lambda level: level.threshold or 0)}


def floored_inputs(root: Node) -> list[str]:
    """The inputs with fixed levels, if those are just the program's floors; otherwise none.

    Then the floors are brought to the scale of the images, which keep their own levels.
    """
    levels = fixed_levels(root)
    floors = {node.key for node in in_order(root) if _is_a_floor(node)}
    return sorted({level.input for level in levels}) if {level.call.key for level in levels} == floors else []


def _is_a_floor(node: Node) -> bool:
    """A floor can be scaled only on an image that grows in proportion to the input."""
    if not isinstance(node, Apply) or node.even or node.role is not Role.FLOOR:
        return False
    beneath = [part for part in in_order(node.by_parameter["image"]) if isinstance(part, Apply)]
    return not any(
        part.name == "divide" or part.traits & {Trait.SCALE_FREE, Trait.LOGARITHMIC} for part in beneath
    )


def noted_with(given: Given, program: Block) -> list[Given]:
    """The inputs whose noted levels tell the depth of this one: all the channels of its picture."""
    if given.levels is None or given.channel is None:
        return [given] if given.levels else []
    inputs = (each for each in program.parameters if isinstance(each, Given))
    return [each for each in inputs if each.levels and each.channel is not None]


def _level_operands(node: Apply) -> Iterator[Node]:
    """The fixed operands that are in grey levels. Zero is zero on any scale."""
    operands = node.by_parameter
    if node.name in (*COMPARISONS, *SUMS):
        numbers = node.operands
    elif node.name == "rolling_ball":
        numbers = [operands.get("height", operands["radius"])]
    else:
        numbers = [number for parameter, number in numbers_given(node) if Trait.IN_LEVELS in parameter.traits]
    for number in numbers:
        is_zero = isinstance(number, Constant) and not number.value
        if number.kind is Kind.NUMBER and number.fixed and not is_zero:
            yield number
    elements = [each for each in node.operands if isinstance(each, Apply) and each.kind is Kind.ELEMENT]
    yield from (each for each in elements if each.name == "drawn_heights" or "height" in each.by_parameter)
