"""Parents and their children, such as nuclei and their foci. A child has one parent at most."""

from typing import Annotated, Literal

import numpy as np

from primitives.catalogue.declaration import Criterion, operator
from primitives.catalogue.dimensions import Trait
from primitives.catalogue.kinds import Array, Levels, Measures, Region, Version
from primitives.geodesy.labelling import labelled, numbered
from primitives.objects.attributes import first_of_greatest, peak
from primitives.pixels.summaries import counted


def parent_numbers(x: Array, parents: Array) -> Array:
    """For each object, the parent that holds most of it, counting from 1; 0 if none holds a pixel."""
    children, owners = numbered(x), numbered(parents)
    both = (children != 0) & (owners != 0)
    pairs, shared = np.unique(np.stack([children[both], owners[both]]), axis=1, return_counts=True)
    found = np.zeros(children.max(), int)
    best = pairs[:, first_of_greatest(shared, pairs[0] - 1)]
    found[best[0] - 1] = best[1]
    return found


@operator("the number that each object has in tables", built_from=("label",))
def label_of(x: Region) -> Annotated[Measures, Trait.ON_EVEN_GRID]:
    """Its label; in a mask, its place in the order in which the rows meet the pieces."""
    return peak(x, labelled(x))


@operator("which parent each object lies in", built_from=("label_of",), criteria=(Criterion.POSITION,))
def parent(x: Region, parents: Region) -> Measures:
    """The label of the parent that holds most of the object, or 0 if it meets none.

    >>> parent(np.array([[1, 0, 1, 0, 1]], bool), np.array([[7, 7, 0, 4, 4]], np.int32))
    array([7., 0., 4.])
    """
    return np.append(0.0, label_of(parents))[parent_numbers(x, parents)]


@operator("how many children each object has", built_from=("parent",), criteria=(Criterion.POSITION,))
def child_count(x: Region, children: Region) -> Measures:
    """The number of children of which it is the `parent`.

    >>> child_count(np.array([[1, 1, 1, 0, 1]], bool), np.array([[1, 0, 1, 0, 0]], bool))
    array([2., 0.])
    """
    return np.bincount(parent_numbers(children, x), minlength=numbered(x).max() + 1)[1:].astype(float)


@operator(
    "sums up a measure over each object's children", built_from=("parent",), criteria=(Criterion.POSITION,)
)
def of_children(
    x: Region,
    children: Region,
    values: Measures,
    how: Literal["total", "mean", "median", "least", "greatest"],
    *,
    version: Version = 2,
) -> Levels:
    """As in `of_children(nuclei, foci, area(foci), mean)`. With no child the total is 0, and the rest NaN."""
    summary = getattr(np, {"total": "sum", "least": "min", "greatest": "max"}.get(how, how))
    owners = np.where(counted(values, version), parent_numbers(children, x), 0)
    order = np.argsort(owners, kind="stable")
    groups = np.split(values[order], np.searchsorted(owners[order], np.arange(1, numbered(x).max() + 1)))[1:]
    return np.array([summary(own) if own.size or how == "total" else np.nan for own in groups], float)
