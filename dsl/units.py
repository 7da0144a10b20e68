"""Sizes: their units, their agreement (`area > 5 um` is refused), and their scaling to the image at hand."""

from collections.abc import Iterable, Iterator, Mapping

from dsl import core
from dsl.core import SUMS, Apply, Node, in_order, is_size
from dsl.printer import COMPARISONS
from dsl.source import Position, ScriptError, error_at
from dsl.syntax import OWN_PIXELS, Quantity
from primitives.catalogue.declaration import Operator
from primitives.catalogue.dimensions import AREA, LENGTH, NONE, SURFACE, Dimension, Trait
from primitives.catalogue.kinds import Kind, Range
from primitives.catalogue.signature import Parameter
from primitives.geodesy.iterators import MOST_REPEATS
from primitives.inputs.calibration import MICROMETRES, Spacing, in_cubes, in_pixels, resized, whole_pixels

_NAMES = {0: "a number without a unit", 1: "a length", 2: "an area", 3: "a volume"}


def quantity(written: Quantity, position: Position | None) -> Node:
    """A size with a unit, as a number of pixels."""
    if written.unit == OWN_PIXELS:
        return core.constant(Kind.NUMBER, written.value, pinned=True, written=written)
    micrometres = float(f"{written.value * MICROMETRES[written.unit[:2]] ** written.power:.15g}")
    numbers = (core.constant(Kind.NUMBER, number) for number in (micrometres, written.power))
    size = Dimension(lengths=written.power)
    return core.apply(Kind.NUMBER, in_pixels, (*numbers, core.SPACING), position=position, dimension=size)


def made_whole(number: Node, position: Position | None) -> Node:
    """Where a whole number is needed, a size with a unit is rounded."""
    if not number.physical:
        return number
    return core.apply(Kind.NUMBER, whole_pixels, (number,), position=position, dimension=number.dimension)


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


def unconverted(node: Node) -> Node:
    """A size as it was before it was scaled, put in cubes or made whole."""
    node = node.work
    while isinstance(node, Apply) and node.function in (resized, in_cubes, whole_pixels):
        node = node.operands[0]
    return node


def are_alike(left: Node, symbol: str, right: Node) -> bool:
    """Whether the two sides of a symbol must have one dimension."""
    has_objects = bool({left.kind, right.kind} & {Kind.MASK, Kind.LABELS})
    return symbol in (*COMPARISONS, *SUMS, "&", "|", "minimum", "maximum") and not has_objects


def commensurate(left: Node, symbol: str, right: Node, stated: Spacing) -> tuple[Node, Node]:
    """The two sides of a symbol, in like units."""
    if are_alike(left, symbol, right):
        left, right = scaled(left, right.dimension, stated), scaled(right, left.dimension, stated)
    if any(each.dimension and (each.dimension.lengths or each.dimension.cubes) for each in (left, right)):
        return as_cubes(left, left.dimension), as_cubes(right, right.dimension)
    return left, right


def numbers_given(node: Apply) -> Iterator[tuple[Parameter, Node]]:
    """The numbers that set an operator or `repeated`, with their parameters; not those that it works on."""
    if isinstance(node.function, Operator):
        operands = node.by_parameter
        for parameter in node.function.signature.parameters:
            number = operands.get(parameter.name)
            if number and number.kind is Kind.NUMBER and parameter.tie is None:
                yield parameter.given(_words(operands)), number
    elif node.name == "repeated" and isinstance(step := node.operands[0], core.Constant):
        yield repeats_of(core.name_of(step.value)), node.keywords["times"].work


def repeats_of(step: str) -> Parameter:
    """Each round of a thinning or a thickening moves the outline by a pixel. Other steps have an element."""
    dimension = LENGTH if "thinning" in step or "thickening" in step else None
    return Parameter("times", (Kind.NUMBER,), range=Range(0, MOST_REPEATS), whole=True, dimension=dimension)


def _words(operands: Mapping[str, Node]) -> dict[str, object]:
    return {name: node.value for name, node in operands.items() if isinstance(node, core.Constant)}


def image_for(parameter: Parameter, operands: Iterable[Node]) -> Node | None:
    """The grey image or the measures in whose unit a parameter is, if it is in one."""
    images = (each for each in operands if each.kind in (Kind.GREY, Kind.MEASURES))
    return next(images, None) if Trait.IN_LEVELS in parameter.traits else None


def least_size(parameter: Parameter) -> int:
    """Scaling must not shrink an element to a point."""
    return 3 if Trait.ODD in parameter.traits else int(parameter.dimension == LENGTH)


def as_argument(
    parameter: Parameter, node: Node, operands: Mapping[str, Node], stated: Spacing, *, even: bool = False
) -> Node:
    """A number in the unit in which an operator takes it. If `even`, areas are in cubes already."""
    if node.kind is not Kind.NUMBER:
        return node
    parameter = parameter.given(_words(operands))
    wanted = parameter.dimension or NONE
    if image := image_for(parameter, operands.values()):
        wanted = wanted.times(image.dimension or NONE)
    node = scaled(node, wanted, stated, least_size(parameter))
    if parameter.dimension != AREA or even:
        return node
    return as_cubes(node, node.dimension if is_size(node) else AREA)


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
        return {"radius": LENGTH}
    lengths = dict.fromkeys(["diameter", "length", "width", "breadth"], LENGTH)
    return {"area": AREA, "perimeter": SURFACE} | lengths


def _require_agreement(node: Apply, axes: int) -> None:
    if not any(operand.physical for operand in node.operands):
        return
    if node.name in (*COMPARISONS, *SUMS, "threshold"):
        pairs = [(node.operands[0].dimension, node.operands[-1].dimension)]
    else:
        is_a_limit = node.operands[0].kind is Kind.MEASURES
        pairs = [
            (node.operands[0].dimension if is_a_limit else parameter.dimension, operand.dimension)
            for parameter, operand in numbers_given(node)
            if operand.physical and (Trait.IN_LEVELS in parameter.traits) == is_a_limit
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
