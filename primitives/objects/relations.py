"""One set of objects against another."""

from typing import Annotated

import numpy as np
from scipy import ndimage as ndi

from primitives.catalogue.declaration import Criterion, Law, Role, operator
from primitives.catalogue.kinds import (
    Distance,
    Field,
    Labels,
    Lengths,
    Level,
    Mask,
    Measures,
    Range,
    Region,
    Table,
    Version,
)
from primitives.elementary.dilations import dilation
from primitives.geodesy.distances import distance_to
from primitives.geodesy.labelling import all_neighbours, labelled, numbered
from primitives.geodesy.zones import influence_zones
from primitives.objects.attributes import peak
from primitives.pixels.summaries import counted

Class = Annotated[int, Range(0, 2**31 - 1)]


@operator(
    "how far each object is from something else",
    built_from=("distance_to", "peak"),
    criteria=(Criterion.POSITION,),
)
def gap_to(x: Region, other: Region) -> Lengths:
    """The least Euclidean distance to a pixel of `other`: 0 where they overlap, infinite if it is empty.

    >>> gap_to(np.array([[1, 0, 1, 1, 0, 0]], bool), np.array([[0, 0, 0, 0, 0, 1]], bool))
    array([5., 2.])
    """
    gaps = np.abs(peak(x, -distance_to(other)))
    return gaps if other.any() else np.full_like(gaps, np.inf)


@operator(
    "how many other things lie in or beside each object",
    built_from=("label", "dilation"),
    criteria=(Criterion.POSITION, Criterion.TOPOLOGY),
)
def tally(x: Region, other: Region) -> Measures:
    """The number of objects of `other` that share a pixel with the object, or else are next to it.

    >>> tally(np.array([[1, 1, 1, 0, 0, 1]], bool), np.array([[1, 0, 1, 0, 0, 0]], bool))
    array([2., 0.])
    """
    owners, things = numbered(x), numbered(other)
    lies_on = np.isin(things, things[(owners != 0) & (things != 0)])
    reach = np.where(lies_on, owners, dilation(owners.astype(float), all_neighbours(x)).astype(int))
    met = (reach != 0) & (things != 0)
    pairs = np.unique(np.stack([reach[met], things[met]]), axis=1)
    return np.bincount(pairs[0], minlength=owners.max() + 1)[1:].astype(float)


@operator("puts two sets of objects in one label image", built_from=("label",))
def combined(x: Region, other: Region) -> Labels:
    """The objects of `x` with their labels, and then what `other` has beyond them, with new labels.

    >>> combined(np.array([[1, 1, 0, 0]], bool), np.array([[0, 1, 1, 0]], bool))
    array([[1, 1, 2, 0]], dtype=int32)
    """
    first, second = labelled(x), numbered(labelled(other) * (x == 0))
    return np.where(second != 0, second + first.max(), first)


@operator("starts a map of classes, with one class and the rest")
def as_class(x: Mask, number: Class, rest: Class = 0) -> Labels:
    """The label `number` on the mask, and `rest` elsewhere.

    >>> as_class(np.array([[1, 0]], bool), 3, 1)
    array([[3, 1]], dtype=int32)
    """
    return np.where(x, number, rest).astype(np.int32)


@operator("lays one more class over a map of classes", built_from=("as_class",))
def with_class(x: Labels, mask: Mask, number: Class) -> Labels:
    """The label `number` on the mask, and those of `x` elsewhere.

    >>> with_class(np.array([[3, 1]], np.int32), np.array([[0, 1]], bool), 2)
    array([[3, 2]], dtype=int32)
    """
    return np.where(mask, number, x).astype(np.int32)


@operator(
    "leaves a line of background wherever two labels meet",
    built_from=("dilation",),
    criteria=(Criterion.TOPOLOGY,),
    laws=(Law.ANTI_EXTENSIVE, Law.IDEMPOTENT),
    role=Role.TIDYING,
)
def kept_apart(x: Labels) -> Labels:
    """Of two neighbouring pixels with different labels, the one with the lower label becomes background.

    >>> kept_apart(np.array([[1, 1, 2, 2]], np.int32))
    array([[1, 0, 2, 2]], dtype=int32)
    """
    order = numbered(x).astype(np.float32 if x.size < 2**24 else float)
    return x * (dilation(order, all_neighbours(x)) == order)


@operator("a table of one measure", built_from=("label",))
def tabulated(x: Region, values: Measures) -> Table:
    """A row for each object, with its `label` and its `value`, as in `tabulated(x, area)`."""
    return {"label": np.unique(labelled(x)[x != 0]), "value": values}


@operator("the standard deviation over the objects")
def deviation(values: Measures, *, version: Version = 2) -> Level:
    """That of a sample, with n - 1; NaN for fewer than two objects."""
    values = values[counted(values, version)]
    return float(values.std(ddof=1)) if values.size > 1 else np.nan


@operator(
    "the mean distance between boundaries along straight lines",
    built_from=("influence_zones",),
    criteria=(Criterion.SIZE,),
)
def mean_intercept(x: Region, *, field: Field = None) -> Distance:
    """The length of the test lines over their crossings of boundaries (Heyn's method); NaN with no crossing.

    The objects first share out what lies between them, so a boundary counts once however thick it is. The
    lines are the rows and columns, and in a volume the third axis too. A line that runs along a jagged
    boundary meets each object once: it enters one again only by way of another's inside.

    >>> mean_intercept(np.array([[1, 1, 0, 2, 2]] * 5, np.int32))
    8.0
    """
    zones = influence_zones(x)
    insides = zones * (ndi.minimum_filter(zones, 5) == ndi.maximum_filter(zones, 5))
    shown = np.ones(x.shape, bool) if field is None else field
    length = crossings = 0
    for axis, side in enumerate(x.shape):
        lines, deep, seen = (
            np.moveaxis(each, axis, -1).reshape(-1, side) for each in (zones, insides, shown)
        )
        for index in np.flatnonzero(seen.any(axis=1)):
            line, inside = lines[index, seen[index]], deep[index, seen[index]]
            entered = inside[inside != 0]
            again = int(np.count_nonzero(np.diff(entered, prepend=0))) - len(np.unique(entered))
            length, crossings = length + len(line) - 1, crossings + len(np.unique(line)) - 1 + again
    return float(length / crossings) if crossings else np.nan
