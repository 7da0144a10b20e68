"""Sizes: their units, their agreement (`area > 5 um` is refused), and their scaling to the image at hand."""

from collections.abc import Iterator, Mapping

from dsl import core, dimensions
from dsl.core import Apply, Node, in_order
from dsl.dimensions import AREA, LENGTH, NONE, SUMS, SURFACE, Dimension
from dsl.printer import COMPARISONS
from dsl.source import Position, ScriptError, error_at
from dsl.syntax import OWN_PIXELS, Number, Quantity
from primitives.catalogue.kinds import Kind
from primitives.inputs.calibration import MICROMETRES, Spacing, in_cubes, in_pixels, resized, whole_pixels

_NAMES = {0: "a number without a unit", 1: "a length", 2: "an area", 3: "a volume"}
_LEVELS = {"at", "low", "high", "h", "offset", "height", "step"}  # parameters in the unit of their image


def quantity(written: Quantity, position: Position | None) -> Node:
    """A size with a unit, as a number of pixels."""
    if written.unit == OWN_PIXELS:
        return core.constant(Kind.NUMBER, written.value, pinned=True)
    micrometres = float(f"{written.value * MICROMETRES[written.unit[:2]] ** written.power:.15g}")
    numbers = (core.constant(Kind.NUMBER, number) for number in (micrometres, written.power))
    size = Dimension(lengths=written.power)
    return core.apply(Kind.NUMBER, in_pixels, (*numbers, core.SPACING), position=position, dimension=size)


def made_whole(number: Node, position: Position | None) -> Node:
    """Where a whole number is needed, a size with a unit is rounded."""
    if not number.physical:
        return number
    return core.apply(Kind.NUMBER, whole_pixels, (number,), position=position)


def is_size(node: Node) -> bool:
    return any(node.dimension or ())


def scaled(node: Node, wanted: Dimension | None, stated: Spacing, least: int = 0) -> Node:
    """A plain number where a size is `wanted` counts pixels of the `stated` size, unless it is in px."""
    if stated is None or wanted is None or wanted == NONE or is_size(node) or node.pinned:
        return node
    options = {name: value for name, value in (wanted._asdict() | {"least": least}).items() if value}
    keywords: dict[str, Node] = {name: core.constant(Kind.NUMBER, value) for name, value in options.items()}
    arguments = (node, core.constant(Kind.WORD, stated), core.SPACING)
    return core.apply(node.kind, resized, arguments, keywords, subject=node.subject, dimension=wanted)


def as_cubes(node: Node, dimension: Dimension | None) -> Node:
    """A number of the file's voxels, in the squares or cubes that go with lengths."""
    if dimension is None or not dimension.areas:
        return node
    arguments = (node, core.constant(Kind.NUMBER, dimension.areas), core.SPACING)
    return core.apply(node.kind, in_cubes, arguments, subject=node.subject, dimension=dimension.in_cubes)


def commensurate(left: Node, symbol: str, right: Node, stated: Spacing) -> tuple[Node, Node]:
    """The two sides of a symbol, in like units."""
    if symbol in (*COMPARISONS, *SUMS, "&", "|") and not {left.kind, right.kind} & {Kind.MASK, Kind.LABELS}:
        left, right = scaled(left, right.dimension, stated), scaled(right, left.dimension, stated)
    if any(each.dimension and (each.dimension.lengths or each.dimension.cubes) for each in (left, right)):
        return as_cubes(left, left.dimension), as_cubes(right, right.dimension)
    return left, right


def as_argument(
    function: str, name: str, node: Node, earlier: Mapping[str, Node], stated: Spacing, *, even: bool
) -> Node:
    """A number in the unit in which an operator takes it. If `even`, areas are in cubes already."""
    if node.kind is not Kind.NUMBER:
        return node
    if name in _LEVELS:
        image = next((each for each in earlier.values() if each.kind is Kind.GREY), None)
        return scaled(node, image.dimension, stated) if image else node
    wanted = dimensions.of_parameter(function, name)
    if function == "attribute_filter" and isinstance(by := earlier["by"].work, core.Constant):
        wanted = dimensions.RESULTS.get(by.value)
    least = 3 if name == "side" else int(wanted == LENGTH)  # an element must not shrink to a point
    node = scaled(node, wanted, stated, least)
    if wanted != AREA or even:
        return node
    return as_cubes(node, node.dimension if is_size(node) else AREA)


def scaled_numbers(root: Node) -> Iterator[list[Number]]:
    """For each size that is scaled to the image, the numbers of the script that it is made of."""
    for node in core.every_use(root):
        if node.function is resized:
            size = node.operands[0]
            parts = [size, *(operand for part in core.every_use(size) for operand in part.operands)]
            numbers = [part.written for part in parts if isinstance(part, core.Constant) and part.written]
            yield numbers if size.fixed else []


def length_powers(root: Node, axes: int) -> dict[bytes, int | None]:
    """By key, 1 for a length, 2 for an area, and None for what could be anything, such as a plain number.

    A stated unit that does not fit its place is refused.
    """
    powers = {}
    for node in in_order(root):
        if isinstance(node, Apply):
            _require_agreement(node, axes)
        powers[node.key] = node.dimension and node.dimension.power(axes)
    return powers


def fitting_axes(root: Node) -> list[int]:
    """For how many axes the units agree: `area > 9 um2` suits an image, and `area > 9 um3` a volume."""
    errors = {}
    for axes in (2, 3):
        try:
            length_powers(root, axes)
        except ScriptError as error:
            errors[axes] = error
    if len(errors) == 2:
        raise errors[2]
    return [axes for axes in (2, 3) if axes not in errors]


def column_dimensions(table: Node) -> dict[str, Dimension]:
    """The columns of a table that are in pixels."""
    work = table.work
    if not isinstance(work, Apply):
        return {}
    if work.name == "beside":
        return column_dimensions(work.operands[0]) | column_dimensions(work.operands[1])
    if work.name == "column":  # it holds just what was asked for
        return {}
    if work.name in ("tabulated", "hex_tabulated", "histogram"):
        names = ["from", "to"] if work.name == "histogram" else ["value"]
        return dict.fromkeys(names, work.by_parameter["values"].dimension or NONE)
    if work.name == "granulometry":
        return {"area": AREA.in_cubes, "radius": LENGTH}
    lengths = dict.fromkeys(["diameter", "length", "width", "breadth"], LENGTH)
    return {"area": AREA, "perimeter": SURFACE} | lengths


def _require_agreement(node: Apply, axes: int) -> None:
    if not any(operand.physical for operand in node.operands):
        return
    if node.name in (*COMPARISONS, *SUMS, "threshold"):
        pairs = [(node.operands[0].dimension, node.operands[-1].dimension)]
    else:
        pairs = [
            (dimensions.of_parameter(node.name, parameter), operand.dimension)
            for parameter, operand in node.by_parameter.items()
            if operand.physical
        ]
    for one, other in pairs:
        if one is not None and other is not None and one.power(axes) != other.power(axes):
            powers = one.power(axes), other.power(axes)
            names = [_NAMES.get(power, f"a length to the power {power}") for power in powers]
            raise error_at(
                node.position,
                f"{names[0]} meets {names[1]} here, {'in a volume' if axes == 3 else 'on a flat image'}; "
                "lengths are in um, areas in um2 and volumes in um3",
            )
