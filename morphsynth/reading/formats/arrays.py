"""Numpy's `.npy` files."""

from pathlib import Path

import numpy as np

from morphsynth.reading.layout import Layout, Part, Reader, require_one_series
from primitives.catalogue.kinds import Array
from primitives.errors import InputError

NUMPY_SIGNATURE = b"\x93NUMPY"


def array_layout(array: Array) -> Layout:
    """A last axis of 3 or 4 is colour, and any other third axis is depth."""
    axes = "YXS" if array.ndim > 2 and array.shape[-1] in (1, 3, 4) else "YX"
    if array.dtype.kind not in "buif" or not array.size or array.ndim - len(axes) not in (0, 1):
        raise InputError(f"it holds {array.dtype} of shape {array.shape}, which is not an image")
    sizes = zip(("Z" + axes)[-array.ndim :], array.shape, strict=True)
    return Layout({axis: size for axis, size in sizes if size > 1 or axis in "YX"}, {})


def array_part(array: Array, layout: Layout, part: Part) -> Array:
    """The picked part of an array, as a copy."""
    picks: dict[str, int | slice] = {"Y": part.rows or slice(None), **part.planes}
    index = tuple(picks.get(axis, slice(None)) for axis in layout.sizes)
    return np.array(array.reshape(list(layout.sizes.values()))[index])


def _layout(path: Path, series: int | str | None) -> Layout:
    require_one_series(series)
    return array_layout(np.load(path, mmap_mode="r", allow_pickle=False))


READER = Reader(
    suffixes=(".npy",),
    recognises=lambda name, head: head.startswith(NUMPY_SIGNATURE),
    layout=_layout,
    pixels=lambda path, layout, part: array_part(
        np.load(path, mmap_mode="r", allow_pickle=False), layout, part
    ),
    reads_rows=True,
)
