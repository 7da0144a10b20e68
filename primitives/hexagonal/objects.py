"""Whole objects on the hexagonal grid: the square grid's operators, given labels of 6-connected pieces."""

import numpy as np

from primitives.catalogue.declaration import Law, Role, operator
from primitives.catalogue.kinds import (
    AnyImage,
    Condition,
    Count,
    Grey,
    Height,
    Levels,
    Mask,
    Measures,
    Objects,
    Region,
    Table,
)
from primitives.geodesy.extrema import just_under
from primitives.geodesy.labelling import count
from primitives.geodesy.reconstruction import border, overlapping
from primitives.hexagonal.geodesy import hex_labelled, hex_reconstruct, hex_regional_maxima
from primitives.objects.attributes import intensity, peak
from primitives.objects.relations import tabulated
from primitives.objects.selection import highest, keep
from primitives.pixels.algebra import invert

_SELECTING = (Law.ANTI_EXTENSIVE,)


@operator("how many objects there are")
def hex_count(x: Region) -> int:
    """The number of labels, or of a mask's pieces."""
    return count(hex_labelled(x))


@operator("keeps the objects that meet a condition", laws=_SELECTING, role=Role.SELECTION)
def hex_keep(x: Objects, condition: Condition) -> Objects:
    """The objects for which the condition holds."""
    return keep(hex_labelled(x), condition).astype(x.dtype)


@operator("removes the objects that meet a condition", laws=_SELECTING, role=Role.SELECTION)
def hex_drop(x: Objects, condition: Condition) -> Objects:
    """The objects for which the condition does not hold."""
    return hex_keep(x, ~condition)


@operator("keeps the objects that rank highest", laws=_SELECTING, role=Role.SELECTION)
def hex_highest(x: Objects, by: Measures, n: Count = 1) -> Objects:
    """The `n` objects with the greatest value."""
    return highest(hex_labelled(x), by, n).astype(x.dtype)


@operator("keeps the objects that rank lowest", laws=_SELECTING, role=Role.SELECTION)
def hex_lowest(x: Objects, by: Measures, n: Count = 1) -> Objects:
    """The `n` objects with the least value."""
    return hex_highest(x, -by, n)


@operator("keeps the objects that share a point with something else", laws=_SELECTING, role=Role.SELECTION)
def hex_overlapping(x: Objects, other: Region) -> Objects:
    """The whole objects of `x` that have a point in `other`."""
    return overlapping(hex_labelled(x), other).astype(x.dtype)


@operator("removes the objects that touch the border", laws=_SELECTING, role=Role.SELECTION)
def hex_clear_border(x: Objects) -> Objects:
    """The objects with no point in the outermost rows and columns."""
    return x * np.logical_not(hex_overlapping(x, border(x)))


@operator("the mean grey level of each object")
def hex_intensity(x: Region, image: AnyImage) -> Levels:
    """The mean of the image over the object's points."""
    return intensity(hex_labelled(x), image)


@operator("the greatest grey level in each object")
def hex_peak(x: Region, image: AnyImage) -> Levels:
    """The maximum of the image over the object's points."""
    return peak(hex_labelled(x), image)


@operator("a table of one measure")
def hex_tabulated(x: Region, values: Measures) -> Table:
    """A row for each object, with its `label` and its `value`."""
    return tabulated(hex_labelled(x), values)


@operator("finds the peaks that stand out by a given height")
def hex_h_maxima(x: Grey, h: Height) -> Mask:
    """The tops of the domes that stand at least `h` above the pass to any higher one."""
    return hex_regional_maxima(hex_reconstruct(just_under(x, h), x))


@operator("finds the basins of a given depth")
def hex_h_minima(x: Grey, h: Height) -> Mask:
    """The `h_maxima` of the negative."""
    return hex_h_maxima(invert(x), h)
