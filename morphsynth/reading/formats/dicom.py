"""DICOM, through pydicom: a file, or a folder whose files are the slices of one series or of several."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from morphsynth.reading.layout import file_head
from morphsynth.reading.stacks import Place, Stack, library, stack_reader
from primitives.catalogue.kinds import Array
from primitives.errors import InputError

_MILLIMETRE = 1e3  # micrometres
_EVEN = 0.02  # how far the steps between slices may differ, as a share of the usual one


class _Frame(NamedTuple):
    path: Path
    header: Any
    number: int  # in its file

    def stated(self, group: str, name: str) -> Any:
        """An enhanced file states it for each frame, or once for all."""
        own = self.header.get("PerFrameFunctionalGroupsSequence", [])[self.number : self.number + 1]
        groups = (*own, *self.header.get("SharedFunctionalGroupsSequence", []))
        holders = (*(item for each in groups for item in each.get(group, [])), self.header)
        return next((each.get(name) for each in holders if each.get(name) not in (None, "")), None)

    @property
    def depth(self) -> float | None:
        """Its place along the normal of its plane, in millimetres."""
        corner = self.stated("PlanePositionSequence", "ImagePositionPatient")
        sides = self.stated("PlaneOrientationSequence", "ImageOrientationPatient")
        return (
            float(np.cross(*np.reshape(np.array(sides, float), (2, 3))) @ np.array(corner, float))
            if corner and sides
            else None
        )

    @property
    def scaling(self) -> tuple[float, float]:
        slope, offset = (
            self.stated("PixelValueTransformationSequence", f"Rescale{n}") for n in ("Slope", "Intercept")
        )
        return float(slope or 1), float(offset or 0)


def is_dicom(path: Path) -> bool:
    with suppress(OSError):
        return path.name != "DICOMDIR" and path.is_file() and file_head(path)[128:132] == b"DICM"
    return False


def dicom_series(files: list[Path]) -> list[list[Path]]:
    """The files that are slices of one volume, together; and each other image alone."""
    groups: dict[object, list[Path]] = defaultdict(list)
    for path in files:
        header = _header(path)
        is_a_slice = header.get("ImagePositionPatient") and int(header.get("NumberOfFrames") or 1) == 1
        plane = tuple(round(float(each), 3) for each in header.get("ImageOrientationPatient") or ())
        if "Rows" in header:
            series = header.get("SeriesInstanceUID"), header.Rows, header.Columns, plane
            groups[series if is_a_slice else path].append(path)
    return list(groups.values())


def _header(path: Path) -> Any:
    status = path.stat()
    return _header_at(path.absolute(), status.st_mtime_ns, status.st_size)


@lru_cache(4096)  # each slice of a series needs the headers of all
def _header_at(path: Path, *state: int) -> Any:
    return library("pydicom").dcmread(path, stop_before_pixels=True)


def _files(path: Path) -> list[Path]:
    return sorted(each for each in path.iterdir() if is_dicom(each)) if path.is_dir() else []


def _is_cut(path: Path) -> bool:
    """Reports and the like have no rows, but they do say what they are."""
    if not is_dicom(path):
        return path.suffix.lower() == ".dcm" and not path.name.startswith(".")
    library("pydicom")
    with suppress(Exception):
        header = _header(path)
        return "Rows" not in header and "Image" in header.SOPClassUID.name
    return True


@contextmanager
def _opened(path: Path) -> Iterator[list[Stack]]:
    # A cut file would leave the series a slice short.
    if cut := next(filter(_is_cut, path.iterdir() if path.is_dir() else ()), None):
        raise InputError(f"{cut.name} is cut short; copy it again, or move it out of the folder")
    yield list(map(_stack, dicom_series(_files(path) or [path])))


def _stack(files: list[Path]) -> Stack:
    frames = [
        _Frame(path, header, number)
        for path, header in zip(files, map(_header, files), strict=True)
        for number in range(int(header.get("NumberOfFrames") or 1))
    ]
    frames, axis, step = _ordered(frames)
    first, header = frames[0], frames[0].header
    colours = header.get("PhotometricInterpretation", "")
    sizes = {axis: len(frames), "Y": header.Rows, "X": header.Columns}
    sizes |= {} if colours.startswith("MONOCHROME") else {"S": 3}
    down, across = (
        first.stated("PixelMeasuresSequence", "PixelSpacing") or header.get("ImagerPixelSpacing") or (0, 0)
    )
    spacing = {
        axis: _MILLIMETRE * float(size) for axis, size in zip("ZYX", (step, down, across), strict=True)
    }
    scalings = np.array([frame.scaling for frame in frames])
    is_scaled, is_whole = (scalings != (1, 0)).any(), not (scalings % 1).any()

    def plane(place: Place, rows: slice) -> Array:
        frame, decoders = frames[place[axis]], library("pydicom.pixels")
        values = decoders.pixel_array(frame.path, index=frame.number)
        if colours == "PALETTE COLOR":
            values = decoders.apply_color_lut(values, frame.header)
        if colours == "MONOCHROME1":
            values = ~values if values.dtype.kind == "i" else (2**header.BitsStored - 1) - values
        slope, offset = frame.scaling
        return (
            (values[rows] * slope + offset).astype(np.int32 if is_whole else np.float32)
            if is_scaled
            else values[rows]
        )

    notes = {
        "its values are scaled by its slope and intercept": is_scaled,
        "its lowest value is meant to be white, so it is inverted": colours == "MONOCHROME1",
        "its slices are unevenly spaced; some may be missing": axis == "Z" and not step,
        "its calibration is that of the detector": down
        and not first.stated("PixelMeasuresSequence", "PixelSpacing"),
    }
    bits = None if is_scaled or header.get("PixelRepresentation") else header.get("BitsStored")
    name = str(header.get("SeriesDescription", ""))
    said = tuple(note for note, holds in notes.items() if holds)
    return Stack(name, sizes, spacing, plane, (), bits, said, len(frames) == 1 and first.depth is not None)


def _ordered(frames: list[_Frame]) -> tuple[list[_Frame], str, float]:
    """The frames in order, the axis that they lie along, and the step between them if it is even."""
    depths = [depth for frame in frames if (depth := frame.depth) is not None]
    if len(frames) > 1 and len({round(depth, 4) for depth in depths}) == len(frames):
        steps = np.diff(sorted(depths))
        is_even = np.ptp(steps) <= _EVEN * np.median(steps)
        return [frames[n] for n in np.argsort(depths)], "Z", float(steps.mean()) * is_even
    header = frames[0].header
    frames = sorted(frames, key=lambda frame: int(frame.header.get("InstanceNumber") or 0))
    if "FrameTime" in header or "FrameTimeVector" in header:
        return frames, "T", 0
    step = 0 if depths else abs(float(header.get("SpacingBetweenSlices") or 0))
    return frames, "Z" if step else "I", step


READER = stack_reader(
    (".dcm", ".dicom", ".ima"),
    lambda name, head: head[128:132] == b"DICM" or (not head and bool(_files(Path(name)))),
    _opened,
    files=_files,
)
