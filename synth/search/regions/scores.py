"""The score of a region: a short weighted sum of its measures, and of how far they lie beyond limits."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import numpy as np

from dsl.core import Node
from dsl.parser import parse_expression
from dsl.syntax import Binary, Call, Expression, Name, Number
from primitives.catalogue.kinds import Array
from primitives.hierarchies.cuts import best_of, doublings
from primitives.hierarchies.trees import Tree
from synth.search.candidate import Candidate, Measured, literal
from synth.search.statements import checked, written

QUARTILES = {"shortfall": (25, min), "excess": (75, max)}  # of typical objects, at which each limit stands
FEWEST = 5  # objects, for an image to give limits of its own
_parsed = cache(parse_expression)


class Term(NamedTuple):
    measure: str  # of the hierarchy `x`, and perhaps of a grey image
    beyond: str = ""  # the operator that compares it with a limit

    def __str__(self) -> str:
        return f"{self.beyond} of {self.measure}" if self.beyond else self.measure


AREA, ELONGATION = "area(x)", "elongation(x)"
SMALL, LARGE = Term(AREA, "shortfall"), Term(AREA, "excess")
FRAME = Term("frame_held(x)")
# In `tone` the objects are bright, and `crests` is high where an outline may run.
TERMS = (
    Term("on_outline(x, crests)"),
    Term("intensity(x, crests)", "excess"),
    Term("share_of_parent(x)", "excess"),
    Term("ovalness(x)"),
    FRAME,
    Term(ELONGATION, "shortfall"),
    Term(ELONGATION, "excess"),
    Term("intensity(x, tone)"),
    Term("intensity(x, tone)", "excess"),
    Term("contrast(x, tone)", "shortfall"),
    SMALL,
    LARGE,
)
Limits = Mapping[Term, float]


@dataclass(frozen=True)
class Score:
    """A term whose limit is not known counts for nothing."""

    weights: Mapping[Term, float]
    base: float
    limits: Limits = field(default_factory=dict)

    def of(self, regions: "Regions") -> Array:
        weights = np.array(list(self.weights.values()))
        return weights @ regions.columns(tuple(self.weights), self.limits) + self.base

    def statement(self, operands: Mapping[str, Candidate]) -> Candidate:
        """The search may turn the base and the limits of size. It takes the other numbers as they are."""
        total: Expression | None = None
        for term, weight in self.weights.items():
            if (size := _figures(abs(weight), 3)).value and (not term.beyond or term in self.limits):
                total = _plus(total, weight, Binary(size, "*", self._expression(term)))
        total = _plus(total, self.base, literal(round(abs(self.base), 1), Measured))
        return written(
            "objects", Call("best_regions", (Name("x"), total)), operands, "each object on its own"
        )

    def _expression(self, term: Term) -> Expression:
        if not term.beyond:
            return _parsed(term.measure)
        limit = _figures(self.limits[term], 2, Measured if term.measure == AREA else Number)
        return Call(term.beyond, (_parsed(term.measure), limit))


def _figures(value: float, figures: int, written_as: type[Number] = Number) -> Number:
    return literal(float(f"{round(max(value, 0), 3):.{figures}g}"), written_as)


def _plus(total: Expression | None, sign: float, part: Expression) -> Expression:
    if total is None:
        return part if sign > 0 else Binary(Number(0), "-", part)
    return Binary(total, "+" if sign > 0 else "-", part)


class Regions:
    """The regions of a hierarchy on each of several images, in one row, with their measures."""

    def __init__(self, operands: Mapping[str, Candidate], values: Callable[[Node], list[Array]]) -> None:
        self._operands, self._values = operands, values
        self.trees: list[Tree] = values(operands["x"].node)  # type: ignore[assignment]
        self.ends = np.cumsum([len(tree.parents) for tree in self.trees])
        self._measures: dict[str, Array] = {}

    def __getitem__(self, measure: str) -> Array:
        if measure not in self._measures:
            node = checked(_parsed(measure), self._operands)
            self._measures[measure] = np.concatenate(self._values(node)).astype(np.float32)
        return self._measures[measure]

    def by_image(self, row: Array) -> list[Array]:
        return np.split(row, self.ends[:-1], axis=-1)

    def columns(self, terms: Sequence[Term], limits: Limits) -> Array:
        """A row for each term."""
        rows = np.zeros((len(terms), self.ends[-1]), np.float32)
        for row, term in zip(rows, terms, strict=True):
            if not term.beyond:
                row[:] = self[term.measure]
            elif term in limits:
                pair = self[term.measure], limits[term]
                row[:] = doublings(*(pair if term.beyond == "excess" else pair[::-1]))
        return rows

    def limits(self, terms: Sequence[Term], typical: Array) -> dict[Term, float]:
        """Those that some of the regions give, by their places in the row.

        Each is the loosest that an image gives, so that it holds on all. A few objects speak only together.
        """
        images = self.ends.searchsorted(typical, "right")
        groups = [typical[images == place] for place in np.flatnonzero(np.bincount(images) >= FEWEST)]
        limits = {}
        for term in (term for term in terms if term.beyond):
            quartile, loosest = QUARTILES[term.beyond]
            values = (self[term.measure][group] for group in (typical, *groups))
            limits[term] = float(loosest(np.percentile(own, quartile, method="nearest") for own in values))
        return limits

    def best(self, scores: Array) -> Array:
        """The places of the regions that `best_regions` keeps."""
        images = zip(self.trees, self.by_image(scores.astype(float)), self.ends, strict=True)
        return np.concatenate([best_of(tree, own) + end - len(own) for tree, own, end in images])
