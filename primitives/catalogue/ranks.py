"""Every operator of this package, ranked by complexity and selectivity (Schmitt, §8.2.2)."""

import importlib
import pkgutil
from collections.abc import Iterable, Iterator, Mapping
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any

from primitives.catalogue.declaration import Operator

if TYPE_CHECKING:
    import networkx as nx

# The folders that hold operators of the square grid, from the ground up.
CHAPTERS = (
    "pixels",
    "elementary",
    "geodesy",
    "filters",
    "objects",
    "skeletons",
    "segmentation",
    "hierarchies",
    "field_of_view",
)


class Catalogue(Mapping[str, Operator[..., Any]]):
    def __init__(self, operators: Iterable[Operator[..., Any]]) -> None:
        self._operators: dict[str, Operator[..., Any]] = {}
        self._heights: dict[str, int] = {}
        for operator in operators:
            if self._operators.setdefault(operator.name, operator) is not operator:
                raise ValueError(f"two operators are named {operator.name}")

    def __getitem__(self, name: str) -> Operator[..., Any]:
        return self._operators[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._operators)

    def __len__(self) -> int:
        return len(self._operators)

    @cached_property
    def graph(self) -> "nx.DiGraph":
        """The pyramid: an edge leads from an operator to each one that is built from it."""
        import networkx as nx

        graph = nx.DiGraph()
        graph.add_nodes_from(self)
        for name, operator in self.items():
            graph.add_edges_from((self[part].name, name) for part in operator.facts.built_from)
        return graph

    def complexity(self, name: str) -> int:
        """Height in the pyramid. Dilation, the elements and the operators on single pixels are at 0."""
        if name not in self._heights:  # not from the graph: importing networkx would delay every question
            self._heights[name] = 1 + max(map(self.complexity, self[name].facts.built_from), default=-1)
        return self._heights[name]

    def selectivity(self, name: str) -> int:
        """How many criteria the operator tells apart at once."""
        return len(self[name].facts.criteria)

    def ranked(self) -> list[Operator[..., Any]]:
        """Simplest first, and the more selective first among equals."""
        order = sorted(self, key=lambda name: (self.complexity(name), -self.selectivity(name), name))
        return [self[name] for name in order]


def declared_in(package: str) -> Iterator[Operator[..., Any]]:
    """The operators in a package's modules."""
    for found in pkgutil.iter_modules(importlib.import_module(package).__path__):
        module = importlib.import_module(f"{package}.{found.name}")
        for value in vars(module).values():
            if isinstance(value, Operator) and value.plain.__module__ == module.__name__:
                yield value


@cache
def catalogue() -> Catalogue:
    return Catalogue(each for chapter in CHAPTERS for each in declared_in(f"primitives.{chapter}"))
