"""How each operator is run on an image that has unequal spacing or missing pixels.

The interpreter and the exporter both ask here, so that they cannot differ.
"""

from dsl.core import Apply, Callee, Node
from primitives.catalogue.declaration import Operator
from primitives.catalogue.dimensions import Trait
from primitives.catalogue.kinds import Kind
from primitives.inputs.sampling import by_shape, on_voxels, over_pixels

_OBJECTS = (Kind.MASK, Kind.LABELS)


def adapter_for(function: Callee) -> Callee | None:
    """What takes a measuring operator to the file's own voxels."""
    if not isinstance(function, Operator) or function.family.startswith("hexagonal"):
        return None
    traits = function.signature.result.traits
    if not function.is_attribute:
        return over_pixels if Trait.ON_VOXELS in traits else None
    if Trait.ON_VOXELS in traits or "steps" in function.signature.hidden:
        return on_voxels
    is_of_a_shape = len(function.signature.parameters) == 1
    return by_shape if is_of_a_shape and Trait.ON_EVEN_GRID not in traits else None


def adapter_of(node: Apply) -> Callee | None:
    return None if node.even else adapter_for(node.function)


def facts_for(node: Apply) -> list[str]:
    """The hidden parameters that take the `Sampling`, as `grid`, or the part of it that has their name."""
    if node.even or not isinstance(node.function, Operator):
        return []
    return [name for name in node.function.signature.hidden if name in ("grid", "white", "field", "stretch")]


def may_fill_gaps(node: Node) -> bool:
    """Whether it may make objects of their own in a missing region, which are then to be cleared."""
    if not isinstance(node, Apply) or node.kind not in _OBJECTS or node.name == "border":
        return False
    is_from_levels = any(operand.kind in (Kind.GREY, Kind.COLOUR) for operand in node.operands[:2])
    is_from_labels = node.name in ("==", "!=", "<", "<=")
    return is_from_levels or is_from_labels or node.name in ("~", "complement", "holes")
