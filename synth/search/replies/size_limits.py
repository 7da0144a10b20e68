"""The limits of size that a search chose, and how many objects each removes."""

from collections.abc import Collection, Iterable, Iterator, Sequence

import numpy as np

from dsl.core import Apply, Constant, Node, in_order
from dsl.interpreter import Evaluator
from dsl.syntax import Number
from primitives.catalogue.kinds import Kind
from primitives.geodesy.labelling import count

_SIZES = {"area": "an area", "length": "a length", "width": "a width", "diameter": "a diameter"}
_REMOVES = {
    ">": "of {} pixels or less",
    ">=": "under {} pixels",
    "<": "of {} pixels or more",
    "<=": "over {} pixels",
}


def size_limits(
    objects: Iterable[Node], scenes: Sequence[Evaluator], stated: Collection[object] = ()
) -> list[str]:
    """A sentence for each limit that these objects have passed, but for those that the user `stated`."""
    notes = []
    for node in dict.fromkeys(part for each in objects for part in _selections(each)):
        for size, symbol, limit, removed in _limits(node, scenes):
            value = scenes[0](limit)
            was_chosen = isinstance(limit, Constant) and type(limit.written) is not Number
            if was_chosen or value not in stated:
                total = sum(count(scene(node.operands[0])) for scene in scenes)
                where = f" in the {len(scenes)} images" if len(scenes) > 1 else ""
                which = _REMOVES[symbol].format(f"{value:.4g}" if value < 1000 else round(value))
                notes.append(
                    f"pieces with {size} {which} are left out: {removed or 'none'} of {total}{where}"
                )
    return list(dict.fromkeys(notes))


def _selections(objects: Node) -> Iterator[Apply]:
    """The last steps, which only pick among the objects of their first operand or tidy them."""
    node = objects.work
    while isinstance(node, Apply) and node.role and node.operands[0].kind in (Kind.MASK, Kind.LABELS):
        yield node
        node = node.operands[0]


def _limits(node: Apply, scenes: Sequence[Evaluator]) -> Iterator[tuple[str, str, Node, int]]:
    """What is limited, how a kept piece stands to the limit, the limit, and how many pieces fail it."""
    if node.name == "area_opening":
        pieces, limit = node.operands[:2]
        removed = sum(count(scene(pieces)) - count(scene(node)) for scene in scenes)
        yield _SIZES["area"], ">=", limit, removed
    if node.name != "keep":
        return
    for test in in_order(node.operands[1], done=lambda part: part.kind is not Kind.CONDITION):
        match test:
            case Apply(name=symbol, operands=[Apply(name=size), limit]) if symbol in _REMOVES:
                if size in _SIZES and limit.kind is Kind.NUMBER and not limit.physical:
                    removed = sum(int(np.count_nonzero(~scene(test))) for scene in scenes)
                    yield _SIZES[size], symbol, limit, removed
