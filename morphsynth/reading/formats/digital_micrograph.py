"""Gatan's DM3 and DM4, whose tags ncempy reads."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count, takewhile
from pathlib import Path
from typing import Any

import numpy as np

from morphsynth.reading.pixel_sizes import micrometres_in
from morphsynth.reading.stacks import Stack, library, planes_of, stack_reader
from primitives.errors import InputError

_TYPES = {
    1: "i2",
    2: "f4",
    3: "c8",
    6: "u1",
    7: "i4",
    9: "i1",
    10: "u2",
    11: "u4",
    12: "f8",
    13: "c16",
    14: "b1",
}


@contextmanager
def _opened(path: Path) -> Iterator[list[Stack]]:
    with library("ncempy.io.dm").fileDM(path, on_memory=False) as file:
        tags = file.allTags
    thumbnails = {
        index + 1
        for tag, index in tags.items()
        if tag.startswith(".Thumbnails.") and tag.endswith(".ImageIndex")
    }
    numbers = takewhile(lambda number: f".ImageList.{number}.ImageData.DataType" in tags, count(1))
    yield [_stack(path, tags, f".ImageList.{number}.") for number in numbers if number not in thumbnails]


def _stack(path: Path, tags: dict[str, Any], image: str) -> Stack:
    def tag(name: str, default: Any = None) -> Any:
        return tags.get(f"{image}ImageData.{name}", default)

    if tag("DataType") not in _TYPES:
        raise InputError("it holds colours or a Fourier transform, which are not read; export it as TIFF")
    shape = [int(tag(f"Dimensions.{n}")) for n in range(1, 5) if tag(f"Dimensions.{n}")]
    # A diffraction pattern is in 1/nm, and the third axis of a spectrum image in eV: those give no size.
    steps = [
        float(tag(f"Calibrations.Dimension.{n}.Scale", 0))
        * micrometres_in(tag(f"Calibrations.Dimension.{n}.Units"))
        for n in (1, 2, 3)
    ]
    axes = ["X", "Y", "Z" if steps[2] and len(shape) == 3 else "I", "row"][: len(shape)]
    pixels = np.memmap(
        path, "<" + _TYPES[tag("DataType")], "r", int(tag("Data.arrayOffset")), tuple(shape[::-1])
    )
    sizes, spacing = dict(zip(axes, shape, strict=True)), dict(zip("XYZ", steps, strict=True))
    return Stack(str(tags.get(f"{image}Name", "")), sizes, spacing, planes_of(pixels, axes[::-1]))


def _recognises(name: str, head: bytes) -> bool:
    """The version, the size of the file, and 1 for little-endian values."""
    return (head[:4], head[8:12]) == (b"\0\0\0\3", b"\0\0\0\1") or (head[:4], head[12:16]) == (
        b"\0\0\0\4",
        b"\0\0\0\1",
    )


READER = stack_reader((".dm3", ".dm4"), _recognises, _opened, reads_rows=True)
