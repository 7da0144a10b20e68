"""Distance functions."""

import numpy as np
from scipy import ndimage as ndi

from primitives.declaration import Criterion, operator
from primitives.kinds import Array, Grey, Mask


@operator("how deep each pixel lies in its object", built_from=("erosion",), criteria=(Criterion.SIZE,))
def distance(x: Mask) -> Grey:
    """The Euclidean distance to the nearest background pixel of the image.

    The border is no background. Where there is none at all, the distance is the image's diagonal.

    >>> distance(np.array([[0, 1, 1, 1]], bool))
    array([[0., 1., 2., 3.]], dtype=float32)
    """
    if x.all():
        return np.full(x.shape, np.linalg.norm(x.shape), np.float32)
    return ndi.distance_transform_edt(x).astype(np.float32)


@distance.fast
def _distance(x: Array) -> Array | None:
    # Squared distances must be whole numbers in single precision.
    if x.ndim != 2 or max(x.shape) > 1400 or x.all():
        return None
    import cv2

    near = cv2.distanceTransform(x.astype(np.uint8), cv2.DIST_L2, cv2.DIST_MASK_PRECISE)
    return np.sqrt(np.rint(near * near))
