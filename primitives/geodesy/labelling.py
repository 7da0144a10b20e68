"""Connected pieces. Objects are 8-connected (26 in a volume) and the background is 4-connected (6)."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from scipy import ndimage as ndi

from primitives.catalogue.declaration import Criterion, Role, TwoForms, operator
from primitives.catalogue.kinds import Array, Labels, Mask, Region
from primitives.cores import in_blocks
from primitives.kernels.framing import as_bytes

_LARGEST_REMEMBERED = 2**21  # pixels


def all_neighbours(x: Array) -> Array:
    """The element that joins a pixel to those that share a side or a corner with it."""
    return np.ones((3,) * x.ndim, bool)


@operator(
    "gives each connected piece a number",
    built_from=("reconstruct",),
    criteria=(Criterion.TOPOLOGY,),
    role=Role.TIDYING,
)
def label(x: Mask) -> Labels:
    """Labels from 1, in the order in which the rows of the image meet the pieces.

    >>> label(np.array([[1, 0, 1, 1]], bool))
    array([[1, 0, 2, 2]], dtype=int32)
    """
    return ndi.label(x, all_neighbours(x))[0]


@label.fast
def _label(x: Array) -> Array | None:
    return _by_opencv(x, 8)


@TwoForms
def side_labels(x: Array) -> Array:
    """Labels for the pieces that hold together through the sides of pixels, as the background does."""
    return ndi.label(x)[0]


@side_labels.fast
def _side_labels(x: Array) -> Array | None:
    return _by_opencv(x, 4)


def _by_opencv(x: Array, neighbours: int) -> Array | None:
    if x.ndim != 2:
        return None
    import cv2

    # Of OpenCV's algorithms, only Wu's numbers the pieces in the order of the rows.
    return cv2.connectedComponentsWithAlgorithm(as_bytes(x), neighbours, cv2.CV_32S, cv2.CCL_WU)[1]


def labelled(x: Array) -> Array:
    """A label image as it is, or the labels of a mask's pieces."""
    return label(x) if x.dtype == bool else x


@TwoForms
def numbered(x: Array) -> Array:
    """The objects of a mask or of a label image, numbered from 1 without a gap."""
    if x.dtype == bool:
        return label(x)
    if x.max() > x.size:
        return np.searchsorted(np.union1d(x, [0]), x).astype(np.int32)
    present = np.zeros(x.max() + 1, bool)
    present[x[x != 0]] = True
    return x if present[1:].all() else looked_up(np.cumsum(present, dtype=np.int32), x)


@numbered.fast
def _numbered(x: Array) -> Array | None:
    # Measuring a mask's objects and then choosing among them asks for the same labels several times.
    if x.dtype != bool:
        return _renumbered(x)
    if x.size > _LARGEST_REMEMBERED:
        return None
    return _remembered_labels(np.packbits(x).tobytes(), x.shape).copy()


def _renumbered(x: Array) -> Array | None:
    """Every label begins a run of pixels, and the runs are few."""
    row = x.ravel()
    met = np.append(row[np.flatnonzero(row[1:] != row[:-1])], row[-1])
    if met.max() > x.size:
        return None
    present = np.bincount(met) > 0
    present[0] = False
    return x if present[1:].all() else looked_up(np.cumsum(present, dtype=np.int32), x)


@lru_cache(maxsize=8)
def _remembered_labels(bits: bytes, shape: tuple[int, ...]) -> Array:
    pixels = np.unpackbits(np.frombuffer(bits, np.uint8), count=int(np.prod(shape)))
    return label(pixels.view(bool).reshape(shape))


@TwoForms
def looked_up(table: Array, indices: Array) -> Array:
    """The table's entry for each pixel."""
    return table[indices]


@looked_up.fast
def _looked_up(table: Array, indices: Array) -> Array:
    # Numpy widens the indices to 64 bits first, which is quick only block by block.
    row, found = indices.ravel(), np.empty(indices.size, table.dtype)
    in_blocks(lambda block: table.take(row[block], out=found[block], mode="wrap"), len(row), len(row))
    return found.reshape(indices.shape)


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
