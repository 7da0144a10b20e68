"""Nikon's ND2, through nd2. A position of the stage is a series."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from morphsynth.reading.stacks import Place, Stack, library, stack_reader
from primitives.catalogue.kinds import Array
from primitives.errors import InputError

_APART = {"P": "position", "U": "loop"}


@contextmanager
def _opened(path: Path) -> Iterator[list[Stack]]:
    with path.open("rb") as stream, library("nd2").ND2File(stream) as file:
        sizes = {_APART.get(axis, axis): size for axis, size in file.sizes.items()}
        loops = {axis: size for axis, size in sizes.items() if axis not in ("C", "Y", "X", "S")}
        channels = file.metadata.channels or []
        spacing = {}
        for volume in (each.volume for each in channels[:1]):
            stated = zip("XYZ", volume.axesCalibration, volume.axesCalibrated, strict=True)
            spacing = {axis: step for axis, step, is_known in stated if is_known}

        def plane(place: Place, rows: slice) -> Array:
            number = np.ravel_multi_index([place[axis] for axis in loops], [*loops.values()]) if loops else 0
            if number >= file.attributes.sequenceCount:  # the library would give a black frame
                raise InputError("the acquisition was stopped before this plane; choose an earlier time")
            frame = file.read_frame(number)
            frame = frame[place["C"]] if "C" in place else frame
            return np.array(frame[rows, :, ::-1] if "S" in sizes else frame[rows])  # blue comes first

        names = tuple(each.channel.name for each in channels)
        yield [Stack("", sizes, spacing, plane, names, file.attributes.bitsPerComponentSignificant)]


def _recognises(name: str, head: bytes) -> bool:
    is_legacy = head.startswith(b"\0\0\0\x0cjP") and name.lower().endswith(".nd2")  # it is a JPEG 2000 box
    return head.startswith(b"\xda\xce\xbe\x0a") or is_legacy


READER = stack_reader((".nd2",), _recognises, _opened)
