"""Running checked programs."""

from collections import Counter, OrderedDict
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from dsl.core import SPACING, Apply, Block, Constant, Given, Node, in_order
from dsl.grids import is_hexagonal
from dsl.levels import floored_inputs, highest_thresholds, noted_with
from dsl.measuring import adapter_of, facts_for, may_fill_gaps
from dsl.source import error_at
from dsl.units import column_dimensions, length_powers
from primitives.catalogue.kinds import PICTURES, Array, Kind
from primitives.errors import InputError, about, did_you_mean, listed
from primitives.inputs import bit_depths, conversion, labels
from primitives.inputs.calibration import Spacing, resampled, with_units
from primitives.inputs.defects import defects
from primitives.inputs.gaps import Gaps, gaps_in
from primitives.inputs.sampling import in_field, require_whole_field, sampled_inputs, top_level
from primitives.pixels.algebra import defined
from primitives.remedies import Message, Remedy, message_of

CONVERSIONS: dict[Kind, Callable[[Array], Array]] = {
    Kind.COLOUR: conversion.as_colour,
    Kind.GREY: conversion.as_grey,
    Kind.MASK: conversion.as_mask,
    Kind.LABELS: labels.as_labels,
}
_ENTRY_BYTES = 256  # what a value costs in the cache besides its pixels


class Cache:
    """Values by key, bounded in bytes; the one unused for longest goes first."""

    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self.size = 0
        self._values: OrderedDict[bytes, Any] = OrderedDict()

    def get(self, key: bytes) -> Any | None:
        if key in self._values:
            self._values.move_to_end(key)
        return self._values.get(key)

    def put(self, key: bytes, value: Any) -> None:
        if key in self._values:
            return
        self._values[key] = value
        self.size += _bytes(value)
        while self.size > self.capacity:
            self.size -= _bytes(self._values.popitem(last=False)[1])

    def clear(self) -> None:
        self._values.clear()
        self.size = 0


def _bytes(value: Any) -> int:
    parts = value if isinstance(value, tuple) else (value,)
    return _ENTRY_BYTES + sum(part.nbytes for part in parts if isinstance(part, np.ndarray))


class Evaluator:
    """Computes nodes on one set of inputs. An intermediate value is let go after its last use.

    `given` and every value are on a grid of squares or cubes, with the `gaps` of each input filled.
    """

    def __init__(
        self,
        given: Mapping[str, Array],
        cache: Cache | None = None,
        spacing: Spacing = None,
        gaps: Mapping[str, Gaps | None] | None = None,
        white: float | None = None,
    ) -> None:
        found = [(gaps or {}).get(name) for name in given]
        inputs, self.grid = sampled_inputs(list(given.values()), found, spacing, white)
        self.given = dict(zip(given, inputs, strict=True))
        self.shape, self.spacing = self.grid.shape, self.grid.spacing  # of the image's own grid
        self.cache = cache or Cache(0)
        self.evaluations = 0

    def __call__(self, root: Node) -> Any:
        return self.all([root])[0]

    def results(self, *roots: Node) -> list[Any]:
        """The values as the user gets them: a picture on the image's own grid, a table with units."""
        return [self._presented(root, value) for root, value in zip(roots, self.all(roots), strict=True)]

    def _presented(self, node: Node, value: Any) -> Any:
        if any(value is image for image in self.given.values()):
            value = value.copy()  # an input belongs to the caller
        if node.kind is Kind.TABLE:
            return with_units(value, column_dimensions(node), self.spacing)
        if node.kind in (Kind.MASK, Kind.LABELS):
            value = in_field(value, self.grid)
        return resampled(value, self.shape) if node.kind in PICTURES else value

    def all(self, roots: Sequence[Node]) -> list[Any]:
        values: dict[bytes, Any] = {}

        def recall(node: Node) -> bool:
            if (value := self.cache.get(node.key)) is not None:
                values[node.key] = value
            return value is not None

        todo = [node for node in in_order(*roots, done=recall) if node.key not in values]
        uses = Counter(operand.key for node in todo if isinstance(node, Apply) for operand in node.operands)
        uses.update(root.key for root in roots)
        for node in todo:
            match node:
                case Constant():
                    values[node.key] = node.value
                case Given():
                    values[node.key] = self.spacing if node is SPACING else self.given[node.name]
                case Apply():
                    values[node.key] = self._apply(node, values)
                    for operand in node.operands:
                        uses[operand.key] -= 1
                        if not uses[operand.key]:
                            del values[operand.key]
        return [values[root.key] for root in roots]

    def _apply(self, node: Apply, values: dict[bytes, Any]) -> Any:
        arguments = [values[argument.key] for argument in node.arguments]
        keywords = {name: values[argument.key] for name, argument in node.keywords.items()}
        keywords |= {name: getattr(self.grid, name, self.grid) for name in facts_for(node)}
        adapter = adapter_of(node)
        call = partial(adapter, node.function, self.grid) if adapter else node.function
        try:
            with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
                value = call(*arguments, **keywords)
            if self.grid.field is not None and may_fill_gaps(node):
                value = in_field(value, self.grid)
            if isinstance(value, int) and abs(value) > 2**53:  # Python's whole numbers have no bound
                value = float(value)
            if node.kind is Kind.GREY:
                defined(value)
        except InputError as error:
            raise error_at(node.position, message_of(error)) from None
        except (ZeroDivisionError, OverflowError):
            raise error_at(node.position, "this divides by zero, or gives too large a number") from None
        self.evaluations += not node.fixed and node.kind not in (Kind.NUMBER, Kind.TRUTH)
        self.cache.put(node.key, value)
        return value


def fixed_value(node: Node) -> Any:
    """The value of a node that depends on no image."""
    return Evaluator({})(node)


def require_inputs(declared: Collection[str], given: Collection[str]) -> None:
    for name in given:
        if name not in declared:
            hint = did_you_mean(name, declared)
            raise InputError(f"the program has no input '{name}', only {listed(declared, 'and')}{hint}")
    for name in declared:
        if name not in given:
            raise InputError(Message(f"the program needs the input '{name}'", Remedy("input", name)))


def convert_inputs(
    kinds: Mapping[str, Kind], images: Mapping[str, Array], only_zero: Collection[str] = ()
) -> dict[str, Array]:
    """Each image as the kind declared for it. All must be there, and of one size."""
    require_inputs(kinds, images)
    converted = {}
    for name, kind in kinds.items():
        convert = partial(labels.as_labels, only_zero=True) if name in only_zero else CONVERSIONS[kind]
        with about(f"input '{name}'"):
            converted[name] = convert(images[name])
    conversion.require_one_size(converted)
    return converted


def own_whites(
    program: Block, images: Mapping[str, Array], bits: Mapping[str, int | None]
) -> dict[str, tuple[float, float]]:
    """The scale that each input states, and that of its image. Where none is stated, the levels must fit."""
    whites, thresholds, exact = {}, highest_thresholds(program.result), not floored_inputs(program.result)
    for given in program.parameters:
        name, level = given.name, thresholds.get(given.name)
        if isinstance(given, Given) and given.white is not None:
            noted = [(images[each.name], each.levels) for each in noted_with(given, program) if each.levels]
            own = bit_depths.own_white(images[name], given.white, bits.get(name), noted, exact)
            whites[name] = given.white, own
        elif level is not None and level.threshold is not None:
            try:
                bit_depths.require_level_in_scale(images[name], level.threshold)
            except InputError as error:
                raise error_at(level.call.position, message_of(error)) from None
    return whites


def gaps_of(given: Node, image: Array) -> Gaps | None:
    """The pixels of an input that hold no data. In labels, they are background."""
    if not isinstance(given, Given) or given.kind is Kind.LABELS:
        return None
    with about(f"input '{given.name}'"):
        seeks_defects = given.without_defects and given.kind is not Kind.MASK
        return gaps_in(image, defects if seeks_defects else None, not given.opaque)


def on_declared_scales(
    program: Block, images: Mapping[str, Array], whites: Mapping[str, tuple[float, float]]
) -> dict[str, Array]:
    """Each image as its declared kind, and on its declared scale."""
    only_zero = [node.name for node in program.parameters if isinstance(node, Given) and node.only_zero]
    converted = convert_inputs({node.name: node.kind for node in program.parameters}, images, only_zero)
    for name, (white, own) in whites.items():
        converted[name] = bit_depths.on_scale(converted[name], white, own)
    return converted


def colour_input(program: Block) -> Given | None:
    """The one whose scale says what is white."""
    return next((n for n in program.parameters if isinstance(n, Given) and n.kind is Kind.COLOUR), None)


def prepared(
    program: Block,
    images: Mapping[str, Array],
    spacing: Spacing = None,
    bits: Mapping[str, int | None] | None = None,
    cache: Cache | None = None,
) -> Evaluator:
    """An evaluator on the images, as the program declares them."""
    bits = bits or {}
    whites, floored = own_whites(program, images, bits), floored_inputs(program.result)
    converted = on_declared_scales(program, images, {} if floored else whites)
    gaps = {node.name: gaps_of(node, images[node.name]) for node in program.parameters}
    colour = colour_input(program)
    white: float | None = top_level(bits.get(colour.name)) if colour else None
    if colour and colour.white and not floored:
        white = colour.white
    evaluator = Evaluator(converted, cache, spacing, gaps, white)
    if stretches := [own / top for name, (top, own) in whites.items() if name in floored]:
        evaluator.grid = evaluator.grid._replace(stretch=min(stretches))
    length_powers(program.result, len(evaluator.shape))
    if evaluator.grid.field is not None and is_hexagonal(program.result):
        require_whole_field(evaluator.grid)
    return evaluator
