"""Running checked programs."""

from collections import Counter, OrderedDict
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

import numpy as np

from dsl.core import Apply, Block, Constant, Given, Node, in_order
from dsl.source import error_at
from primitives import inputs
from primitives.errors import InputError, did_you_mean, listed
from primitives.kinds import Array, Kind

CONVERSIONS: dict[Kind, Callable[[Array], Array]] = {
    Kind.COLOUR: inputs.as_colour,
    Kind.GREY: inputs.as_grey,
    Kind.MASK: inputs.as_mask,
    Kind.LABELS: inputs.as_labels,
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


def _bytes(value: Any) -> int:
    return _ENTRY_BYTES + (value.nbytes if isinstance(value, np.ndarray) else 0)


class Evaluator:
    """Computes nodes on one set of inputs. An intermediate value is let go after its last use."""

    def __init__(self, given: Mapping[str, Array], cache: Cache | None = None) -> None:
        self.given = given
        self.cache = cache or Cache(0)
        self.evaluations = 0

    def __call__(self, root: Node) -> Any:
        return self.all([root])[0]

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
                    values[node.key] = self.given[node.name]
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
        try:
            with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
                value = node.function(*arguments, **keywords)
        except InputError as error:
            raise error_at(node.position, str(error)) from None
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
            raise InputError(
                f"the program needs the input '{name}': give --with {name}=FILE, or {name}=... in Python"
            )


def convert_inputs(kinds: Mapping[str, Kind], images: Mapping[str, Array]) -> dict[str, Array]:
    """Each image as the kind declared for it. All must be there, and of one size."""
    require_inputs(kinds, images)
    converted = {}
    for name, kind in kinds.items():
        try:
            converted[name] = CONVERSIONS[kind](images[name])
        except InputError as error:
            raise InputError(f"input '{name}': {error}") from None
    inputs.require_one_size(converted)
    return converted


def run(program: Block, images: Mapping[str, Array], also: Sequence[Node] = ()) -> list[Any]:
    """The program's value, and then those of any of its nodes that are `also` wanted."""
    converted = convert_inputs({node.name: node.kind for node in program.parameters}, images)
    values = Evaluator(converted).all([program.result, *also])
    # A program may hand back its input, which belongs to the caller.
    return [
        value.copy() if any(value is image for image in converted.values()) else value for value in values
    ]
