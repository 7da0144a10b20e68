"""Measurements as tables: a column under each name."""

import inspect
from typing import Annotated

import numpy as np

from primitives.catalogue.declaration import operator
from primitives.catalogue.kinds import HIDDEN, AnyImage, Cells, Measures, Region, Table, Version
from primitives.errors import InputError
from primitives.inputs.calibration import voxel_sides
from primitives.inputs.sampling import Sampling, by_shape, on_voxels
from primitives.objects.attributes import (
    area,
    diameter,
    elongation,
    hole_count,
    intensity,
    orientation,
    peak,
    perimeter,
    roundness,
    width,
)
from primitives.objects.hulls import breadth, convexity, length
from primitives.objects.moments import position


@operator(
    "a row of measurements for each object",
    built_from=("area", "length", "width", "perimeter", "roundness", "convexity", "hole_count", "intensity"),
)
def table(
    x: Region,
    image: AnyImage | None = None,
    *,
    grid: Annotated[Sampling | None, HIDDEN] = None,
    version: Version = 2,
) -> Table:
    """The label, the centroid and the main attributes, in pixels; with an image, its grey levels too."""
    grid = grid or Sampling(x.shape)
    sides = voxel_sides(grid.spacing)
    columns = {"label": np.arange(1, len(area(x)) + 1) if x.dtype == bool else peak(x, x).astype(int)}
    for index, axis in enumerate(("slice", "row", "column")[-x.ndim :]):
        columns[axis] = on_voxels(position, grid, x, axis) / (1 if sides is None else sides[index])
    measures = (area, diameter, perimeter, length, width, elongation, roundness, convexity, hole_count)
    for measure in (*measures, breadth, orientation) if x.ndim == 2 else measures:
        adapter = by_shape if measure in (width, roundness, breadth) else on_voxels
        columns[inspect.unwrap(measure).__name__] = adapter(measure, grid, x)
    if version == 1:  # tables that were stored must come out again
        columns["width"] = by_shape(width, grid, x, version=1)
    if image is not None:
        columns.update(intensity=on_voxels(intensity, grid, x, image), peak=on_voxels(peak, grid, x, image))
    return columns


@operator("a table of one column, under a name")
def column(name: str, values: Cells) -> Table:
    """A row for each object, or one row for a number. Tables are joined with `|`.

    >>> column("count", 24)
    {'count': array([24])}
    """
    return {name: np.atleast_1d(values)}


@operator("puts two tables side by side", built_from=("column",))
def beside(left: Table, right: Table) -> Table:
    """The columns of both, written `left | right`. They must have as many rows, and no name in common."""
    if len({len(values) for values in (*left.values(), *right.values())}) > 1:
        raise InputError("tables side by side need as many rows; give each a table of its own")
    for name in left.keys() & right.keys():
        raise InputError(f"both tables have a column '{name}'; rename one")
    return left | right


@operator("how the objects' values are distributed")
def histogram(values: Measures) -> Table:
    """How many values lie in each bin, `from` included and `to` not. Bins are 1, 2 or 5 times a power of ten.

    >>> {name: column.tolist() for name, column in histogram(np.array([12.0, 14, 38])).items()}
    {'from': [10.0, 20.0, 30.0], 'to': [20.0, 30.0, 40.0], 'count': [2, 0, 1]}
    """
    values = values[np.isfinite(values)]
    if not values.size:
        return {"from": np.zeros(0), "to": np.zeros(0), "count": np.zeros(0, int)}
    span = np.ptp(values.round(9)) or abs(values[0]) or 1
    wanted = max(span / (np.log2(values.size) + 2) / 1.2, float((values % 1 == 0).all()))
    power = int(np.floor(np.log10(wanted)))
    step = next(factor * 10.0**power for factor in (1, 2, 5, 10) if factor * 10.0**power >= wanted)
    bins = np.floor((values / step).round(6)).astype(int)
    edges = (np.arange(bins.min(), bins.max() + 2) * step).round(max(-power, 0))
    return {"from": edges[:-1], "to": edges[1:], "count": np.bincount(bins - bins.min())}
