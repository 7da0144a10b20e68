"""Regions matched across a stereo pair whose rows correspond (Beucher, chapter 7)."""

from typing import Annotated

import numpy as np
from scipy import ndimage as ndi

from primitives.catalogue.declaration import Criterion, operator
from primitives.catalogue.dimensions import LENGTH
from primitives.catalogue.kinds import Grey, Labels, Range, Region, ScaleFree
from primitives.geodesy.labelling import labelled, numbered
from primitives.objects.attributes import require_plane


@operator(
    "how far each region moves from one view to the other",
    built_from=("intensity",),
    criteria=(Criterion.POSITION, Criterion.CONTRAST),
)
def disparity(
    x: Region, left: Grey, right: Grey, reach: Annotated[int, Range(0, 2000), LENGTH]
) -> Annotated[ScaleFree, LENGTH]:
    """Each region of the `left` view, painted with the leftward shift that best lays it on the `right` one.

    Shifts from 0 to `reach` are tried, as long as half of the region stays in view. They are judged by the
    mean difference in the slope along the rows, so the two exposures may differ. The background is 0.
    """
    require_plane(x, "disparity")
    labels, width = numbered(x), x.shape[1]
    first, second = (ndi.sobel(view.astype(float), axis=1) for view in (left, right))
    cap = 2 * np.abs(first).mean()  # what is hidden in one view must not outweigh the rest
    areas = np.bincount(labels.ravel())
    best, shifts = np.full(len(areas), np.inf), np.zeros(len(areas), np.float32)
    for shift in range(min(reach + 1, width)):
        owners = labels[:, shift:].ravel()
        errors = np.minimum(np.abs(first[:, shift:] - second[:, : width - shift]), cap)
        seen = np.bincount(owners, minlength=len(areas))
        misfit = np.bincount(owners, errors.ravel(), len(areas)) / np.maximum(seen, 1)
        better = (misfit < best) & (2 * seen >= areas)
        best[better], shifts[better] = misfit[better], shift
    shifts[0] = 0
    return shifts[labels]


@operator("moves the objects into the other view of a stereo pair", criteria=(Criterion.POSITION,))
def carried(x: Region, shifts: Grey) -> Labels:
    """Each pixel moved left by its shift, with its label. Of two that meet, the one that moved more is seen.

    >>> carried(np.array([[0, 0, 1, 0, 2]], np.int32), np.array([[0, 0, 2, 0, 1]], np.uint8))
    array([[1, 0, 0, 2, 0]], dtype=int32)
    """
    require_plane(x, "carried")
    labels, moved = labelled(x), np.zeros(x.shape, np.int32)
    rows, columns = np.nonzero(labels)
    arrivals = columns - np.rint(shifts[rows, columns].astype(float))
    seen = (arrivals >= 0) & (arrivals < x.shape[1])
    # Along a row, the last to arrive at a pixel has come the furthest.
    moved[rows[seen], arrivals[seen].astype(int)] = labels[rows[seen], columns[seen]]
    return moved
