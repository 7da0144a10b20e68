"""Which of a program's written numbers are sizes, and to what power.

Each parameter, sum and comparison of the typed graph gives an equation in those powers: `area > 2 * 25` says
that the powers of the 2 and of the 25 add up to that of an area.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache, cached_property

from dsl import core, units
from dsl.core import Apply, Constant, Node
from dsl.syntax import Number, Quantity
from primitives.catalogue.dimensions import AREA, NONE, Trait
from primitives.inputs.calibration import in_pixels

# A sum of powers: the coefficient of each unknown by the `id` of its number, and under `_KNOWN` the rest.
Sum = Counter[int]
_KNOWN = 0


class Powers:
    """Of some numbers beneath the roots. Any other, such as one of the standard library, is no size."""

    def __init__(self, numbers: Iterable[Number | Quantity], axes: int, roots: Sequence[Node]) -> None:
        self._values = {id(number): number.value for number in numbers}
        self.axes, self.calls = axes, core.every_use(*roots)
        self.of = cache(self._of)
        for root in roots:  # from the first step on, lest a long program exhaust the stack
            self.of(root.work)
        self._equations = [equation for call in self.calls for equation in self._equations_of(call)]

    def keep_dimension(self, node: Node) -> None:
        """Ask that the node have the dimension that it would have if none of the numbers were a size."""
        self._equations.append(Counter({**self.of(node), _KNOWN: 0}))

    @cached_property
    def solved(self) -> dict[int, float]:
        """By the `id` of each number. Where its uses disagree, it is taken for a size.

        Of the factors of one size, only one is taken for it: the most used, or else the greatest.
        """
        uses: Counter[int] = Counter()
        for equation in self._equations:
            uses.update({number: abs(coefficient) for number, coefficient in equation.items()})
        powers: dict[int, float] = {}

        def unknowns(equation: Sum) -> list[int]:
            return [each for each in equation if each != _KNOWN and equation[each] and each not in powers]

        equations = self._equations
        while equations := list(filter(unknowns, equations)):
            simplest = min(equations, key=lambda each: (len(unknowns(each)), not _total(each, powers)))
            options = {number: -_total(simplest, powers) / simplest[number] for number in unknowns(simplest)}
            size = max(options, key=lambda number: (options[number] > 0, uses[number], self._values[number]))
            powers |= dict.fromkeys(options, 0) | {size: options[size]}
        return dict.fromkeys(self._values, 0) | powers

    def disputed(self) -> set[int]:
        """The numbers in the equations that do not hold."""
        return {number for each in self._equations if _total(each, self.solved) for number in each}

    def _of(self, node: Node) -> Sum:
        node = units.unconverted(node)
        if isinstance(node, Constant) and id(node.written) in self._values:
            return Counter({id(node.written): 1})
        if not isinstance(node, Apply):
            return Counter()
        own = node.dimension if node.function is in_pixels else core.declared_dimension(node.function)
        if Trait.SUMMED in node.traits:
            own = AREA
        power = Counter({_KNOWN: (own or NONE).power(self.axes)})
        for operand, exponent in core.factors(node.function, node.kind, node.operands):
            power = _plus(power, self.of(operand), exponent)
        return power

    def _equations_of(self, node: Apply) -> Iterator[Sum]:
        """The sums that must be 0, if the call is to mean the same at any zoom."""
        if len(node.operands) == 2 and units.are_alike(node.operands[0], node.name, node.operands[1]):
            yield _plus(self.of(node.operands[0]), self.of(node.operands[1]), -1)
        for parameter, number in units.numbers_given(node):
            wanted = Counter({_KNOWN: (parameter.dimension or NONE).power(self.axes)})
            if image := units.image_for(parameter, node.operands):
                wanted = _plus(wanted, self.of(image), 1)
            yield _plus(self.of(number), wanted, -1)


def _plus(first: Sum, second: Sum, times: int) -> Sum:
    return Counter({key: first[key] + times * second[key] for key in {**first, **second}})


def _total(terms: Sum, powers: Mapping[int, float]) -> float:
    return terms[_KNOWN] + sum(coefficient * powers.get(number, 0) for number, coefficient in terms.items())
