"""The watershed."""

import numpy as np
import skimage

from primitives.declaration import Criterion, operator
from primitives.kinds import Grey, Labels, Mask, Region
from primitives.labelling import label


@operator(
    "shares the image out among markers, along the crests of a relief",
    built_from=("label", "reconstruct", "distance"),
    criteria=(Criterion.CONTRAST, Criterion.TOPOLOGY, Criterion.POSITION),
)
def watershed(relief: Grey, markers: Region, *, within: Mask | None = None) -> Labels:
    """Flood the relief from the markers, through the sides of pixels, and only `within` a mask if given.

    >>> watershed(np.array([[0, 1, 5, 2, 0, 0]], np.uint8), np.array([[1, 0, 0, 0, 0, 1]], bool))
    array([[1, 1, 1, 2, 2, 2]], dtype=int32)
    """
    labels = label(markers) if markers.dtype == bool else markers
    return skimage.segmentation.watershed(relief, labels, mask=within).astype(np.int32)
