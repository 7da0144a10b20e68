"""ImageJ's ROIs."""

import io
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from primitives.catalogue.kinds import Array
from primitives.errors import InputError
from primitives.geodesy.labelling import labelled

_LARGEST_ROI_COORDINATE = 2**15 - 1


def write_rois(path: Path, objects: Array) -> None:
    """An archive for ImageJ's ROI Manager: an outline for each object, and for each slice that it lies on."""
    if max(objects.shape) > _LARGEST_ROI_COORDINATE:
        raise InputError(f"ImageJ's ROIs end at {_LARGEST_ROI_COORDINATE} pixels; save the labels instead")
    outlines = defaultdict(list)
    for place, plane in enumerate(labelled(objects).reshape(-1, *objects.shape[-2:]), start=1):
        for number, ring in _rings(plane):
            outlines[number, place].append(ring)
    content = io.BytesIO()  # zipfile seeks back for each member, which is slow in a file
    with zipfile.ZipFile(content, "w") as archive:
        for (number, place), rings in sorted(outlines.items()):
            roi = _roi(rings)
            roi.name = f"{number:04}" if objects.ndim == 2 else f"{number:04}-{place:04}"
            roi.position = place if objects.ndim == 3 else 0
            archive.writestr(zipfile.ZipInfo(f"{roi.name}.roi"), roi.tobytes())
    path.write_bytes(content.getbuffer())


def _corners(labels: Array) -> Array:
    """Where an outline turns around one of the four pixels that meet at a point.

    The rows are the object's number, x, y, whether that pixel lies to the right, whether it lies below, and
    whether it is inside the object. Pixels that touch by a corner share an outline.
    """
    framed, sides, found = np.pad(labels, 1), (slice(None, -1), slice(1, None)), []
    for right, below in product((0, 1), repeat=2):
        own, beside = framed[sides[below], sides[right]], framed[sides[below], sides[1 - right]]
        across, opposite = framed[sides[1 - below], sides[right]], framed[sides[1 - below], sides[1 - right]]
        y, x = np.nonzero((own != beside) & (own != across))
        for inside, numbers, turns in (
            (1, own[y, x], own[y, x] != opposite[y, x]),
            (0, beside[y, x], beside[y, x] == across[y, x]),
        ):
            rows = np.array(np.broadcast_arrays(numbers, x, y, right, below, inside), np.int64)
            found.append(rows[:, turns & (numbers != 0)])
    return np.concatenate(found, axis=1)


def _rings(labels: Array) -> Iterator[tuple[int, Array]]:
    """Each closed path along the sides of the pixels: its object's number, and its corners as x and y."""
    numbers, x, y, right, below, inside = _corners(labels)
    # Along a row or a column, an object's corners pair off into the ends of its sides.
    in_row = _partners(np.lexsort((right, x, y, numbers)))
    in_column = _partners(np.lexsort((below, y, x, numbers)))
    following = np.where((right == below) == inside, in_row, in_column).tolist()
    points = np.column_stack([x, y]).astype(np.int32)
    for start in range(len(following)):
        ring, corner = [], start
        while following[corner] is not None:
            ring.append(corner)
            following[corner], corner = None, following[corner]
        if ring:
            yield int(numbers[start]), points[ring]


def _partners(order: Array) -> Array:
    partners = np.empty_like(order)
    partners[order] = order.reshape(-1, 2)[:, ::-1].ravel()
    return partners


def _roi(rings: list[Array]) -> Any:
    from roifile import ROI_TYPE, ImagejRoi

    corners = np.concatenate(rings)
    (left, top), (right, bottom) = corners.min(axis=0).tolist(), corners.max(axis=0).tolist()
    roi = ImagejRoi(left=left, top=top, right=right, bottom=bottom)
    if len(rings) == 1:
        roi.roitype, roi.n_coordinates = ROI_TYPE.TRACED, len(corners)
        roi.integer_coordinates = corners - (left, top)
    else:  # a composite, in Java's steps: 0 moves, 1 draws a line and 4 closes the path
        steps = [np.r_[np.c_[np.arange(len(ring)) > 0, ring].ravel(), 4] for ring in rings]
        roi.multi_coordinates = np.concatenate(steps).astype(np.float32)
        roi.roitype, roi.shape_roi_size = ROI_TYPE.RECT, len(roi.multi_coordinates)
    return roi
