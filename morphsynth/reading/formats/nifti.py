"""NIfTI, through nibabel. The voxels stay in the order of the file, whatever way the patient lay."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from morphsynth.reading.pixel_sizes import micrometres_in
from morphsynth.reading.stacks import Place, Stack, library, planes_of, stack_reader
from primitives.catalogue.kinds import Array
from primitives.remedies import Message, Remedy

_AXES = ("X", "Y", "Z", "T", "C", "sixth", "seventh")


@contextmanager
def _opened(path: Path) -> Iterator[list[Stack]]:
    import gzip

    nibabel = library("nibabel")
    with (
        path.open("rb") as raw,
        gzip.GzipFile(fileobj=raw) if raw.peek(2)[:2] == b"\x1f\x8b" else raw as stream,
    ):
        is_second = stream.read(8)[4:] == b"n+2\0"
        stream.seek(0)
        image = (nibabel.Nifti2Image if is_second else nibabel.Nifti1Image).from_stream(stream)
        axes, voxels = list(_AXES[: len(image.shape)]), image.dataobj
        unit = micrometres_in(image.header.get_xyzt_units()[0])
        spacing = {
            axis: unit * float(step) for axis, step in zip("XYZ", image.header.get_zooms(), strict=False)
        }
        colours, stored = voxels.dtype.names or (), planes_of(voxels, axes)
        is_scaled = (voxels.slope, voxels.inter) != (1, 0)

        def plane(place: Place, rows: slice) -> Array:
            values = stored(place, rows)
            if colours:
                return np.stack([values[name] for name in colours], axis=-1)
            return values.astype(np.float32) if is_scaled and values.dtype.kind == "f" else values

        sizes = dict(zip(axes, image.shape, strict=True)) | ({"S": len(colours)} if colours else {})
        notes = ["its values are scaled by its slope and intercept"] if is_scaled else []
        if not unit:
            notes.append(Message("its voxels have a size but no unit", Remedy("pixel_size", "2x0.5x0.5mm")))
        yield [Stack("", sizes, spacing, plane, notes=tuple(notes))]


def _recognises(name: str, head: bytes) -> bool:
    is_packed = head.startswith(b"\x1f\x8b") and name.lower().endswith(".nii.gz")
    return is_packed or head[344:348] == b"n+1\0" or head[4:8] == b"n+2\0"


READER = stack_reader((".nii", ".nii.gz"), _recognises, _opened)
