"""HDF5, through h5py. Each dataset of numbers with two axes or more is a series."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from morphsynth.reading.stacks import Stack, library, planes_of, stack_reader
from primitives.errors import InputError

_SIGNATURE = b"\x89HDF\r\n\x1a\n"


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
    if "MATLAB_class" in dataset.attrs:  # it stores the rows first, and the last axis slowest
        third = "S" if dataset.shape[-3:-2] == (3,) else "I"
        axes = ["Y", "X", third, *(f"axis {n}:" for n in range(4, dataset.ndim + 1))][dataset.ndim - 1 :: -1]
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
    axes = ["Z" if has_depth else "I", "Y", "X"]
    if len(shape) > 2 and shape[-1] in (1, 3, 4):
        axes.append("S")
    return [*(f"axis {number + 1}:" for number in range(len(shape) - len(axes))), *axes][-len(shape) :]


def _recognises(name: str, head: bytes) -> bool:
    """A block of the user's, of 512 bytes or twice that or more, may come before the signature."""
    if not head:
        return False
    with Path(name).open("rb") as file:
        for start in (0, *(2**power for power in range(9, 31))):
            file.seek(start)
            if (found := file.read(len(_SIGNATURE))) in (_SIGNATURE, b""):
                return bool(found)
    return False


READER = stack_reader((".h5", ".hdf5", ".hdf"), _recognises, _opened, reads_rows=True)
