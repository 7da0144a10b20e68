"""What a program can call on the hexagonal grid. Its operators are loaded only when one asks for them."""

from functools import cache
from typing import Any

from dsl import core
from dsl.source import Position
from primitives.catalogue.declaration import Operator
from primitives.catalogue.kinds import PICTURES
from primitives.catalogue.ranks import catalogue, declared_in

PREFIX = "hex_"  # of an operator's name in Python; a program leaves it out
# These look at no pixel's neighbours and at no object, so they serve on any grid.
_ANY_GRID = {
    *("complement", "union", "intersection", "difference", "to_mask", "invert", "maximum", "minimum"),
    *("add", "subtract", "multiply", "divide", "negated", "rounded", "level", "threshold", "normalise"),
    *("luminance", "channel", "chroma", "colour_excess", "colour_distance", "stain", "border", "mirrored"),
    *(
        "area_fraction",
        "mean_level",
        "total",
        "mean",
        "middle",
        "least",
        "greatest",
        "deviation",
        "histogram",
    ),
}


@cache
def hexagonal_operators() -> dict[str, Operator[..., Any]]:
    """By the names that a program writes."""
    own = {operator.name.removeprefix(PREFIX): operator for operator in declared_in("primitives.hexagonal")}
    return {name: catalogue()[name] for name in sorted(_ANY_GRID)} | own


def is_hexagonal(root: core.Node) -> bool:
    return any(isinstance(node, core.Apply) and node.name == "to_hexagonal" for node in core.in_order(root))


def onto_hexagonal(given: core.Given, position: Position | None) -> core.Named:
    """An input as the statements see it."""
    from primitives.hexagonal.lattice import to_hexagonal

    return core.named(given.name, core.apply(given.kind, to_hexagonal, (given,), position=position))


def off_hexagonal(result: core.Node) -> core.Node:
    """The output as the user gets it: a picture goes back on the image's pixels."""
    from primitives.hexagonal.lattice import from_hexagonal

    return core.apply(result.kind, from_hexagonal, (result,)) if result.kind in PICTURES else result
