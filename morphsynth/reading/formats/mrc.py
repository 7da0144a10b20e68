"""MRC, of electron microscopy and tomography, through mrcfile."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from morphsynth.reading.layout import file_head
from morphsynth.reading.stacks import Stack, library, planes_of, stack_reader

_ANGSTROM = 1e-4  # micrometres
_IMOD_STAMP = b"IMOD"


@contextmanager
def _opened(path: Path) -> Iterator[list[Stack]]:
    with library("mrcfile").mmap(path, "r") as file:
        header, pixels, head = file.header, file.data, file_head(path)
        # Bytes are signed, unless IMOD wrote them and its flag does not say so.
        if pixels.dtype == np.int8 and head[152:156] == _IMOD_STAMP and not head[156] & 1:
            pixels = pixels.view(np.uint8)
        cell, samples = header.cella.item(), (header.mx, header.my, header.mz)
        steps = [
            _ANGSTROM * side / number if number else 0 for side, number in zip(cell, samples, strict=True)
        ]
        # The columns, the rows and the sections may run along any axes of the cell.
        order = [int(header.mapc), int(header.mapr), int(header.maps)]
        steps = [steps[axis - 1] for axis in order] if sorted(order) == [1, 2, 3] else steps
        axes = ["volume", "I" if file.is_image_stack() else "Z", "Y", "X"][-pixels.ndim :]
        sizes, spacing = dict(zip(axes, pixels.shape, strict=True)), dict(zip("XYZ", steps, strict=True))
        yield [Stack("", sizes, spacing, planes_of(pixels, axes))]


READER = stack_reader(
    (".mrc", ".mrcs", ".rec", ".st"), lambda name, head: head[208:211] == b"MAP", _opened, reads_rows=True
)
