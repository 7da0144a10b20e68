"""Connected pieces. Objects are 8-connected (26 in a volume) and the background is 4-connected (6)."""

from collections.abc import Iterator

import numpy as np
from scipy import ndimage as ndi

from primitives.declaration import Criterion, operator
from primitives.kinds import Array, Labels, Mask, Region


def all_neighbours(x: Array) -> Array:
    """The element that joins a pixel to those that share a side or a corner with it."""
    return np.ones((3,) * x.ndim, bool)


@operator("gives each connected piece a number", built_from=("reconstruct",), criteria=(Criterion.TOPOLOGY,))
def label(x: Mask) -> Labels:
    """Labels from 1, in the order in which the rows of the image meet the pieces.

    >>> label(np.array([[1, 0, 1, 1]], bool))
    array([[1, 0, 2, 2]], dtype=int32)
    """
    return ndi.label(x, all_neighbours(x))[0]


@label.fast
def _label(x: Array) -> Array | None:
    if x.ndim != 2:
        return None
    import cv2

    # Of OpenCV's algorithms, only Wu's numbers the pieces in the order of the rows.
    pixels = np.ascontiguousarray(x, bool).view(np.uint8)
    return cv2.connectedComponentsWithAlgorithm(pixels, 8, cv2.CV_32S, cv2.CCL_WU)[1]


def labelled(x: Array) -> Array:
    """A label image as it is, or the labels of a mask's pieces."""
    return label(x) if x.dtype == bool else x


def numbered(x: Array) -> Array:
    """The objects of a mask or of a label image, numbered from 1 without a gap."""
    if x.dtype == bool:
        return label(x)
    if x.max() > x.size:
        return np.searchsorted(np.union1d(x, [0]), x).astype(np.int32)
    present = np.zeros(x.max() + 1, bool)
    present[x[x != 0]] = True
    return x if present[1:].all() else np.cumsum(present, dtype=np.int32)[x]


def each_object(x: Array) -> Iterator[Array]:
    """Each object alone, as a mask cut to its bounding box."""
    labels = numbered(x)
    for number, box in enumerate(ndi.find_objects(labels), start=1):
        yield labels[box] == number


@operator("how many objects there are", built_from=("label",), criteria=(Criterion.TOPOLOGY,))
def count(x: Region) -> int:
    """The number of connected pieces of a mask, or of distinct labels.

    >>> count(np.array([[1, 0, 1, 1]], bool))
    2
    """
    return int(numbered(x).max())
