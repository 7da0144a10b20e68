"""How far a program looks from each pixel. An operator that is not named here is taken to be global."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from dsl.core import Apply, Given, Node, Symbol, in_order, name_of
from dsl.interpreter import Evaluator
from dsl.source import error_at
from primitives.catalogue.kinds import PICTURES, Array, Kind

WIDEST_HALO = 4096
# What can be added up over the tiles, when it is the program's output.
TOTALS = ("count", "total_area", "area_fraction")
POINTWISE = {
    *("complement", "union", "intersection", "difference", "to_mask", "invert", "maximum", "minimum"),
    *("add", "subtract", "multiply", "divide", "negated", "luminance", "channel", "chroma", "threshold"),
    "whole_image",
}
# Beyond 8 bits these take the image's brightest pixel for white.
POINTWISE_ON_BYTES = {"colour_excess", "colour_distance", "stain"}
# How many times in a row each applies its element or pattern.
PASSES = {
    **dict.fromkeys(["dilation", "erosion", "median", "toggle_contrast", "hit_or_miss"], 1),
    **dict.fromkeys(["thinning", "thickening", "gradient", "inner_gradient", "outer_gradient"], 1),
    **dict.fromkeys(["partial_erosion", "partial_dilation", "partial_gradient"], 1),
    **dict.fromkeys(["weighted_erosion", "weighted_dilation"], 1),
    **dict.fromkeys(["opening", "closing", "white_top_hat", "black_top_hat", "partial_top_hat"], 2),
    **dict.fromkeys(["partial_opening", "partial_closing", "rank_opening", "rank_closing"], 2),
    **dict.fromkeys(["weighted_opening", "weighted_closing"], 2),
    "morphological_centre": 6,
}
REACHES: dict[str, Callable[[Mapping[str, Any]], float]] = {
    "gaussian": lambda given: 4 * given["sigma"] + 0.5,
    "alternating_sequential_filter": lambda given: 2 * given["radius"] * (given["radius"] + 1),
    "rolling_ball": lambda given: 2 * given["radius"],
    "shrink": lambda given: given["distance"],
    "local_threshold": lambda given: math.inf if given["method"] == "sauvola" else given["radius"],
    **dict.fromkeys(["thick_gradient", "directional_gradient"], lambda given: given["radius"]),
    **dict.fromkeys(["linear_opening", "linear_closing"], lambda given: given["length"] + 1),
    **dict.fromkeys(["path_opening", "path_closing"], lambda given: given["length"]),
    **dict.fromkeys(["geodesic_dilation", "geodesic_erosion"], lambda given: given["steps"]),
    # A piece that reaches further than this is large enough to stay.
    **dict.fromkeys(["area_opening", "area_closing"], lambda given: given["pixels"]),
    **dict.fromkeys(["diameter_opening", "diameter_closing"], lambda given: given["pixels"]),
}


def tiled_node(result: Node) -> Node:
    """The picture that is computed tile by tile: the output, or what the output is a total of."""
    work = result.work
    return work.operands[0] if isinstance(work, Apply) and work.name in TOTALS else work


def halo_of(result: Node, known: Evaluator, *, bytes_only: bool = False) -> int:
    """The margin in pixels that makes a tile exact. `known` computes sizes and elements."""
    picture, halos = tiled_node(result), {}
    for node in in_order(picture):
        if isinstance(node, Given) and node.kind in PICTURES:
            if node.kind is Kind.LABELS:
                raise error_at(None, f"the input '{node.name}' is labels, which cannot be taken in tiles")
            halos[node.key] = 0
        elif isinstance(node, Apply) and (
            inherited := [halos[o.key] for o in node.operands if o.key in halos]
        ):
            reach = max(inherited) + _reach(node, known, bytes_only=bytes_only)
            if reach > WIDEST_HALO:
                need = "the whole image" if reach == math.inf else f"a margin of over {WIDEST_HALO} pixels"
                what = "threshold by a method" if node.name == "threshold" else node.name
                raise error_at(
                    node.position,
                    f"{what} needs {need}, so the program cannot run in tiles; replace this step with a "
                    "local one or a fixed number, or crop the image",
                )
            halos[node.key] = math.ceil(reach)
    if picture.key not in halos:
        raise error_at(None, "the output depends on no image, so there is nothing to take in tiles")
    return halos[picture.key]


def _reach(node: Apply, known: Evaluator, *, bytes_only: bool) -> float:
    name = node.name
    if node.kind not in PICTURES or (name == "threshold" and node.operands[-1].kind is Kind.WORD):
        return math.inf
    if isinstance(node.function, Symbol) or name in POINTWISE or (bytes_only and name in POINTWISE_ON_BYTES):
        return 0
    if name in REACHES:
        signature = node.function.signature  # type: ignore[attr-defined]
        defaults = {parameter.name: parameter.default for parameter in signature.parameters}
        stated = {key: known(value) for key, value in node.by_parameter.items() if value.kind not in PICTURES}
        return REACHES[name](defaults | stated)
    times = known(node.keywords["times"]) if name == "repeated" else 1
    step = (name_of(known(node.operands[0])) if name == "repeated" else name).removesuffix("_within")
    if step not in PASSES:
        return math.inf
    shape = next(operand for operand in node.operands if operand.kind in (Kind.ELEMENT, Kind.PATTERN))
    return times * PASSES[step] * _radius(known(shape), shape.kind)


def _radius(shape: Array, kind: Kind) -> int:
    """The turns of a pattern are applied one after another."""
    return max(shape.shape[-2:]) // 2 * (len(shape) if kind is Kind.PATTERN else 1)
