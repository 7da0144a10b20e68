"""HDF5, through h5py. Each dataset of numbers with two axes or more is a series."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from morphsynth.reading.stacks import Stack, library, planes_of, stack_reader
from primitives.errors import InputError


@contextmanager
def _opened(path: Path) -> Iterator[list[Stack]]:
    h5py, found = library("h5py"), list[Any]()
    with suppress(ImportError):
        import hdf5plugin  # noqa: F401 (it adds Blosc, LZ4 and other compressions)
    with h5py.File(path, "r") as file:
        if "ImarisDataSet" in file.attrs:  # its datasets are padded
            raise InputError("it is an Imaris file, which is not read; export it as OME-TIFF")
        file.visititems(lambda _, item: found.append(item) if isinstance(item, h5py.Dataset) else None)
        yield [
            _stack(each)
            for each in found
            if each.dtype.kind in "buifc" and sum(n > 1 for n in each.shape or ()) > 1
        ]


def _stack(dataset: Any) -> Stack:
    if dataset.external or dataset.is_virtual:
        raise InputError(f"the values of {dataset.name} lie in other files; save them in this one")
    steps = [float(step) for step in dataset.attrs.get("element_size_um", ())]
    axes = _stated_axes(dataset) or _usual_axes(dataset.shape, has_depth=len(steps) == 3)
    spacing = dict(zip("XYZ", reversed(steps), strict=False))
    sizes = dict(zip(axes, dataset.shape, strict=True))
    return Stack(dataset.name.lstrip("/"), sizes, spacing, planes_of(dataset, axes))


def _stated_axes(dataset: Any) -> list[str]:
    """By ilastik's tags, or by the labels of the dimensions."""
    tags = json.loads(dataset.attrs.get("axistags", "{}")).get("axes", ())
    axes = [str(tag["key"]).upper() for tag in tags] or [axis.label[:1].upper() for axis in dataset.dims]
    return axes if len({*axes}) == dataset.ndim and {"Y", "X"} <= {*axes} <= {*"TZCYX"} else []


def _usual_axes(shape: tuple[int, ...], *, has_depth: bool) -> list[str]:
    """A last axis of 3 or 4 is colour, as in numpy. What lies before the third axis is told by --series."""
    axes = ["Z" if has_depth else "I", "Y", "X", *["S"] * (len(shape) > 2 and shape[-1] in (1, 3, 4))]
    return [*(f"axis {number + 1}:" for number in range(len(shape) - len(axes))), *axes][-len(shape) :]


READER = stack_reader(
    (".h5", ".hdf5", ".hdf"),
    lambda name, head: head.startswith(b"\x89HDF\r\n\x1a\n"),
    _opened,
    reads_rows=True,
)
