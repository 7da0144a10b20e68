"""From DICOM files to the volumes that their frames make up."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from morphsynth.reading.formats.dicom.codecs import pixel_decoders
from morphsynth.reading.layout import file_head
from morphsynth.reading.open_files import watch
from morphsynth.reading.stacks import Place, Stack, library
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
        if not (corner and sides):
            return None
        normal = np.cross(*np.reshape(np.array(sides, float), (2, 3)))
        return float(normal @ np.array(corner, float))

    @property
    def contrast(self) -> str:
        """What tells the pictures of one place apart, other than their time."""
        echo = self.stated("MREchoSequence", "EffectiveEchoTime") or self.header.get("EchoTime")
        diffusion = self.stated("MRDiffusionSequence", "DiffusionBValue")
        kind = self.stated("MRImageFrameTypeSequence", "FrameType") or self.header.get("ImageType")
        return repr((self.header.get("EchoNumbers"), echo, diffusion, kind))

    @property
    def turn(self) -> tuple[int, int]:
        """Its place in the order of acquisition."""
        time = self.stated("FrameContentSequence", "TemporalPositionIndex")
        time = time or self.header.get("TemporalPositionIdentifier")
        return int(time or 0), int(self.header.get("InstanceNumber") or 0)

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


def dicom_files(path: Path) -> list[Path]:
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
def opened_dicom(path: Path) -> Iterator[list[Stack]]:
    # A cut file would leave the series a slice short.
    if cut := next(filter(_is_cut, path.iterdir() if path.is_dir() else ()), None):
        raise InputError(f"{cut.name} is cut short; copy it again, or move it out of the folder")
    watch(path, files := dicom_files(path))
    series = [_contrasts(each) for each in dicom_series(files or [path])]
    yield [_stack(frames, is_split=len(contrasts) > 1) for contrasts in series for frames in contrasts]


def _contrasts(files: list[Path]) -> list[list[_Frame]]:
    """The frames of a series. If it holds a volume several times over, those of each contrast apart."""
    frames = [
        _Frame(path, header, number)
        for path, header in zip(files, map(_header, files), strict=True)
        for number in range(int(header.get("NumberOfFrames") or 1))
    ]
    frames.sort(key=lambda frame: frame.turn)
    if not 1 < len(_by_depth(frames)) < len(frames):
        return [frames]
    groups: dict[str, list[_Frame]] = defaultdict(list)
    for frame in frames:
        groups[frame.contrast].append(frame)
    return list(groups.values())


def _by_depth(frames: list[_Frame]) -> dict[float | None, list[_Frame]]:
    """The frames at each place, in the order of the places. All are at None if any has no place."""
    places: dict[float | None, list[_Frame]] = defaultdict(list)
    for frame in frames:
        if (depth := frame.depth) is None:
            return {None: frames}
        places[round(depth, 4)].append(frame)
    return {place: places[place] for place in sorted(places, key=lambda place: place or 0)}


def _arranged(frames: list[_Frame]) -> tuple[list[list[_Frame]], str, float]:
    """The time points of each slice, the axis of the slices, and the step between them if it is even."""
    places, header = _by_depth(frames), frames[0].header
    slices = list(places.values())
    if len(slices) > 1:
        steps = np.diff([times[0].depth or 0 for times in slices])
        is_even = np.ptp(steps) <= _EVEN * np.median(steps)
        return slices, "Z", float(steps.mean()) if is_even else 0
    if None not in places or "FrameTime" in header or "FrameTimeVector" in header:
        return slices, "I", 0
    step = abs(float(header.get("SpacingBetweenSlices") or 0))
    return [[frame] for frame in frames], "Z" if step else "I", step


def _stack(frames: list[_Frame], *, is_split: bool) -> Stack:
    """If its series `is_split` into several contrasts, its name tells which echo it is."""
    (slices, axis, step), first = _arranged(frames), frames[0]
    header, colours = first.header, first.header.get("PhotometricInterpretation", "")
    times = Counter(map(len, slices)).most_common(1)[0][0]
    odd = next((each for each in slices if len(each) != times), None)
    sizes = {"T": times, axis: len(slices), "Y": header.Rows, "X": header.Columns}
    sizes |= {} if colours.startswith("MONOCHROME") else {"S": 3}
    in_patient = first.stated("PixelMeasuresSequence", "PixelSpacing")
    down, across = in_patient or header.get("ImagerPixelSpacing") or (0, 0)
    spacing = {
        axis: _MILLIMETRE * float(size) for axis, size in zip("ZYX", (step, down, across), strict=True)
    }
    scalings = np.array([frame.scaling for frame in frames])
    has_table = bool(header.get("ModalityLUTSequence"))
    is_scaled, is_whole = not has_table and (scalings != (1, 0)).any(), not (scalings % 1).any()
    bits = header.ModalityLUTSequence[0].LUTDescriptor[2] if has_table else header.get("BitsStored")
    inflated = lru_cache(1)(library("pydicom").dcmread)  # a deflated file cannot be read frame by frame

    def plane(place: Place, rows: slice) -> Array:
        if odd:
            names = ", ".join(frame.path.name for frame in odd[:3])
            raise InputError(
                f"it holds {len(odd)} frames at the same position ({names}) and {times} at the others; "
                "remove what is there twice, or copy what is missing"
            )
        frame, decoders = slices[place[axis]][place["T"]], pixel_decoders()
        is_deflated = frame.header.file_meta.TransferSyntaxUID.is_deflated
        values = decoders.pixel_array(inflated(frame.path) if is_deflated else frame.path, index=frame.number)
        if colours == "PALETTE COLOR":
            values = decoders.apply_color_lut(values, frame.header)
        if has_table:
            values = decoders.apply_modality_lut(values.astype(np.int32), frame.header)
        if colours == "MONOCHROME1":
            values = ~values if values.dtype.kind == "i" else (2**bits - 1) - values
        if not is_scaled:
            return values[rows]
        slope, offset = frame.scaling
        return (values[rows] * slope + offset).astype(np.int32 if is_whole else np.float32)

    notes = {
        "its values are scaled by its slope and intercept": is_scaled,
        "its values are those of its modality's look-up table": has_table,
        "its lowest value is meant to be white, so it is inverted": colours == "MONOCHROME1",
        "its slices are unevenly spaced; some may be missing": axis == "Z" and not step,
        "its calibration is that of the detector": down and not in_patient,
    }
    said = tuple(note for note, holds in notes.items() if holds)
    stated_bits = None if is_scaled or header.get("PixelRepresentation") else bits
    is_a_slice = len(frames) == 1 and first.depth is not None
    name = str(header.get("SeriesDescription", ""))
    if is_split and (echo := header.get("EchoNumbers")):
        name = f"{name} echo {echo}".strip()
    return Stack(name, sizes, spacing, plane, (), stated_bits, said, is_a_slice)
