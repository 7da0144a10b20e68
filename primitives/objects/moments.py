"""Where each object is, and the ellipse that has its second moments."""

from typing import Literal

import numpy as np
import scipy

from primitives.catalogue.declaration import Criterion, operator
from primitives.catalogue.kinds import Lengths, Measures, Region, Steps
from primitives.geodesy.labelling import numbered
from primitives.objects.attributes import elongation, mass_centres, true_inertias


@operator("where the centre of each object is", built_from=("label",), criteria=(Criterion.POSITION,))
def position(x: Region, axis: Literal["column", "row", "slice"], *, steps: Steps = None) -> Lengths:
    """The centre of mass, in pixels from the first. The column is x, the row y and the slice z.

    A flat image is slice 0.

    >>> position(np.array([[0, 1, 1, 0, 1]], bool), "column")
    array([1.5, 4. ])
    """
    centres = mass_centres(x).reshape(-1, x.ndim) * (1 if steps is None else steps)
    return np.pad(centres, ((0, 0), (3 - x.ndim, 0)))[:, ("slice", "row", "column").index(axis)]


@operator("how far each object reaches along an axis", built_from=("label",), criteria=(Criterion.SIZE,))
def box_side(x: Region, axis: Literal["column", "row"], *, steps: Steps = None) -> Lengths:
    """How many columns or rows its bounding box has. Over the rows it is the object's height.

    >>> box_side(np.array([[1, 1, 1, 0, 1], [0, 1, 0, 0, 0]], bool), "row")
    array([2., 1.])
    """
    along = -1 if axis == "column" else -2
    sides = (box[along] for box in scipy.ndimage.find_objects(numbered(x)))
    return np.array([side.stop - side.start for side in sides], float) * (
        1 if steps is None else steps[along]
    )


@operator(
    "how far each centre is from the nearest other", built_from=("position",), criteria=(Criterion.POSITION,)
)
def centre_distance(x: Region, *, steps: Steps = None) -> Lengths:
    """From centre of mass to centre of mass; NaN for an object that is alone.

    >>> centre_distance(np.array([[1, 0, 1, 0, 0, 1]], bool))
    array([2., 2., 3.])
    """
    centres = mass_centres(x).reshape(-1, x.ndim) * (1 if steps is None else steps)
    if len(centres) < 2:
        return np.full(len(centres), np.nan)
    return scipy.spatial.KDTree(centres).query(centres, 2)[0][:, 1]


@operator("the long axis of each object's ellipse", built_from=("elongation",), criteria=(Criterion.SIZE,))
def major_axis(x: Region, *, steps: Steps = None) -> Lengths:
    """The whole length of the ellipse, or ellipsoid, that has the object's second moments."""
    return 2 * np.sqrt((x.ndim + 2) * np.linalg.eigvalsh(true_inertias(x, steps))[:, -1])


@operator("the short axis of each object's ellipse", built_from=("major_axis",), criteria=(Criterion.SIZE,))
def minor_axis(x: Region, *, steps: Steps = None) -> Lengths:
    """The whole width of the ellipse, or ellipsoid, that has the object's second moments."""
    return major_axis(x, steps=steps) / elongation(x, steps=steps)


@operator(
    "how far each object's ellipse is from a circle", built_from=("elongation",), criteria=(Criterion.SHAPE,)
)
def eccentricity(x: Region, *, steps: Steps = None) -> Measures:
    """The distance between the foci over the major axis: 0 for a disk, and near 1 for a needle."""
    return np.sqrt(1 - elongation(x, steps=steps) ** -2)
