"""From the images that a command names to the planes that it works on, and the files that go with each."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

from morphsynth.reading.annotations.labels import OUTLINE_SUFFIXES, read_annotation
from morphsynth.reading.annotations.pairing import Candidates
from morphsynth.reading.channels import opened_file
from morphsynth.reading.folders import is_collection
from morphsynth.reading.images import Channels, Image, layout_of, read_with
from morphsynth.reading.layout import Reading, stack_axis
from primitives.errors import InputError

EACH = "each"
MOST_ASKED_PIXELS = 2**29  # in all the images of a question, which are held in memory together


class Plane(NamedTuple):
    """An image that is yet to be read: a whole file, or a part of a stack."""

    path: str
    reading: Reading
    name: str

    def read(self) -> Image:
        return read_with(self.path, self.reading, name=self.name)

    def open(self) -> Image | Channels:
        return opened_file(self.path, self.reading, self.name)


def planes_in(files: Iterable[str], reading: Reading) -> list[Plane]:
    """A plane for each file, or as many as `each` asks for of its series, times and slices."""
    return [plane for path in files for plane in _planes_of(path, reading, path)]


def _planes_of(path: str, reading: Reading, name: str) -> list[Plane]:
    if EACH not in (reading.series, reading.slice, reading.time):
        return [Plane(path, reading, name)]
    try:
        layout = layout_of(path, 1 if reading.series == EACH else reading.series)
    except InputError:  # reading it will say why
        return [Plane(path, reading._replace(series=1) if reading.series == EACH else reading, name)]

    def choices(flag: str, size: int) -> list[tuple[int | str | None, str]]:
        if (choice := getattr(reading, flag)) != EACH or size == 1:
            return [(None if choice == EACH else choice, "")]
        return [(number, f" [{flag} {number}]") for number in range(1, size + 1)]

    if reading.series == EACH:
        each = choices("series", layout.series)
        return [p for n, which in each for p in _planes_of(path, reading._replace(series=n), name + which)]
    return [
        Plane(path, reading._replace(time=time, slice=number), name + when + where)
        for time, when in choices("time", layout.sizes.get("T", 1))
        for number, where in choices("slice", layout.sizes.get(stack_axis(layout, reading), 1))
    ]


def read_together(planes: list[Plane]) -> list[Image | Channels]:
    images, pixels = [], 0
    for plane in planes:
        images.append(image := plane.open())
        pixels += (
            image.pixels.size if isinstance(image, Image) else image.read(1).pixels.size * len(image.names)
        )
        if len(images) > 1 and pixels > MOST_ASKED_PIXELS:
            raise InputError(
                f"the images pass the limit of {MOST_ASKED_PIXELS:,} values for one question; ask about a "
                "few, save the program, and then run it on all"
            )
    return images


def companion_files(
    files: Mapping[str, str], image: str, candidates: Callable[[Path], Candidates] = Candidates
) -> dict[str, str]:
    """The files of `--with` for one image. In a folder, the one with the image's stem is meant.

    For many images, pass `candidates` that remember each folder.
    """
    return {
        name: str(candidates(Path(file)).of(Path(image))) if is_collection(Path(file)) else file
        for name, file in files.items()
    }


def without_channel(file: str) -> tuple[str, str | None]:
    """`FILE#2` is the second channel of a file."""
    path, sign, channel = file.rpartition("#")
    return (path, channel) if sign and Path(path).exists() and not Path(file).exists() else (file, None)


def read_companion(file: str, reading: Reading, main: Image) -> Image:
    """A file of `--with`: an image, or outlines that were drawn on the main one."""
    if Path(file).suffix.lower() in OUTLINE_SUFFIXES:
        return Image(read_annotation(file, main.pixels.shape, main.origin), name=file, path=file)
    return companion_plane(file, reading).read()


def companion_plane(file: str, reading: Reading) -> Plane:
    """It takes those of the main image's flags that choose a part, along the axes that it has."""
    path, channel = without_channel(file)
    series = reading.series if layout_of(path, 1).series > 1 else None
    layout = layout_of(path, series)
    own = Reading(
        series=series,
        channel=channel or (reading.channel if "C" in layout.sizes else None),
        slice=reading.slice if stack_axis(layout, reading) else None,
        time=reading.time if "T" in layout.sizes else None,
        volume=reading.volume,
        nan=reading.nan,
    )
    return Plane(path, own, file)
