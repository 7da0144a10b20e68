"""The length of an object, which people take in another way for a card, a seed and a thread."""

import numpy as np

from primitives.catalogue.declaration import Criterion, TwoForms, operator
from primitives.catalogue.kinds import Array, Lengths, Region
from primitives.geodesy.labelling import each_object
from primitives.objects.attributes import slenderness
from primitives.objects.hulls import convexity, enclosing_rectangles, length, rectangularity
from primitives.objects.polygons import polygons_of
from primitives.objects.run_lengths import runs_of
from primitives.objects.selection import keep
from primitives.skeletons.propagation import geodesic_length


@TwoForms
def long_sides(x: Array) -> Array:
    """Of the least rectangle around each object. Where several are least, the shortest."""
    found = []
    for shape in each_object(x):
        sides = enclosing_rectangles(shape)
        areas = sides.prod(axis=0)
        found.append(sides.max(axis=0)[areas < areas.min() + 1e-6].min())
    return np.array(found, float)


@long_sides.fast
def _long_sides(x: Array) -> Array | None:
    if (runs := runs_of(x)) is None:
        return None
    hulls = polygons_of(runs)
    across, along = hulls.sides_across(), hulls.sides_along()
    is_least = across * along < hulls.least(across * along)[hulls.owner] + 1e-6
    return hulls.least(np.where(is_least, np.maximum(across, along), np.inf))


@operator(
    "the length of each object, as one would take it for its shape",
    built_from=("length", "geodesic_length", "rectangularity", "slenderness"),
    criteria=(Criterion.SIZE,),
)
def body_length(x: Region) -> Lengths:
    """A rectangle's long side, a thread's length along its bends, and otherwise the greatest Feret diameter.

    A rectangle covers over 85% of the least rectangle around it, at any angle, and lies in a flat image.
    A thread has a `slenderness` over 6, and is not convex.

    >>> body_length(np.ones((30, 40), bool))
    array([40.])
    """
    lengths = length(x).copy()
    is_thread = slenderness(x) > 6
    if is_thread.any():
        is_thread &= convexity(x) < 1
        lengths[is_thread] = geodesic_length(keep(x, is_thread))
    return np.where(rectangularity(x) > 0.85, long_sides(x), lengths) if x.ndim == 2 else lengths
