"""What a file holds, which part of it is wanted, and what the reader of a format must do."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from morphsynth.reading.pixel_sizes import parsed_pixel_size
from primitives.catalogue.kinds import Array
from primitives.errors import InputError, listed
from primitives.remedies import Message, Remedy

MOST_PIXELS = 2**28  # that are decoded at once
UNKNOWN_FORMAT = "it is not an image of a known format; save it as PNG or TIFF"
RGB_NAMES = ("red", "green", "blue")


class Layout(NamedTuple):
    """A file's header. The axes are T (time), Z (depth), I (pages), C, Y, X and S (colour)."""

    sizes: dict[str, int]
    spacing: dict[str, float]  # in micrometres
    channels: tuple[str, ...] = ()
    bits: int | None = None
    lossy: bool = False
    orientation: int = 1  # as in TIFF and EXIF; any other is on its side or mirrored
    series: int = 1  # how many separate images the file holds
    notes: tuple[str, ...] = ()
    is_a_slice: bool = False  # of a volume that lies in its folder

    @property
    def channel_names(self) -> tuple[str, ...]:
        """One for each channel, and empty where the file gives none."""
        return (*self.channels, *[""] * self.sizes.get("C", 0))[: self.sizes.get("C", 0)]


class Reading(NamedTuple):
    """How to read a file: the flags of the command line. Numbers count from 1."""

    channel: int | str | None = None
    slice: int | str | None = None
    time: int | str | None = None
    series: int | str | None = None
    volume: bool = False
    pixel_size: float | str | tuple[float, ...] | None = None
    bits: int | None = None
    nan: float | str | None = None
    invert: bool = False


class Part(NamedTuple):
    """What is to be decoded."""

    series: int | str | None
    planes: dict[str, int]  # the index along each axis that is not kept, colour aside
    indexed: bool = False  # a palette gives its indices rather than its colours
    rows: slice | None = None


class Origin(NamedTuple):
    """Where an image lies in its file. What was drawn on the file is placed by it."""

    sizes: dict[str, int]
    planes: dict[str, int]
    orientation: int = 1


NO_ORIGIN = Origin({}, {})


class Reader(NamedTuple):
    """One format. Its pixels come as they are meant to be seen, along the axes Z or I or T, Y, X and S."""

    suffixes: tuple[str, ...]  # by which a folder's files are taken for images
    recognises: Callable[[str, bytes], bool]  # from the path and the first bytes
    layout: Callable[[Path, int | str | None], Layout]  # of a series, from the header alone
    pixels: Callable[[Path, Layout, Part], Array]
    reads_rows: bool = False  # whether it heeds `Part.rows`, so that a file may be taken in tiles
    files: Callable[[Path], list[Path]] = lambda path: []  # the others that its images lie in


def file_head(path: Path) -> bytes:
    """Enough of a file to tell its format."""
    with path.open("rb") as file:
        return file.read(352)


def stack_axis(layout: Layout, reading: Reading) -> str:
    """The axis that --slice and --volume mean: depth or pages, or else time; "" in a flat image."""
    return next((axis for axis in ("ZI" if reading.time is not None else "ZIT") if axis in layout.sizes), "")


def index_among(what: str, choice: object, size: int, names: tuple[str, ...] = ()) -> int:
    """The index that a number from 1, or a name, stands for."""
    text = str(choice).casefold()
    if text.isdecimal() and len(text) < 12 and 1 <= int(text) <= size:
        return int(text) - 1
    known = [name.casefold() for name in names]
    if known.count(text) == 1:
        return known.index(text)
    valid = listed([f"from 1 to {size}" if size > 1 else "1", *filter(None, names[:12])])
    raise InputError(f"the {what} must be {valid} for this file, not {choice}")


def series_index(series: int | str | None, names: list[str]) -> int:
    """That of the separate image that is meant. Each has a name, which may be empty."""
    if series is None and len(names) > 1:
        shown = [f"{number} {name}" for number, name in enumerate(names[:12], 1) if name]
        if shown and len(names) > 12:
            shown.append("...")
        known = f" ({', '.join(shown)})" if shown else ""
        cause = f"it holds {len(names)} separate images{known}"
        raise InputError(Message(cause, Remedy("plane", "series"), Remedy("each", "series")))
    return index_among("series", 1 if series is None else series, len(names), tuple(names))


def require_one_series(series: int | str | None) -> None:
    series_index(series, [""])


def several_channels(names: tuple[str, ...]) -> Message:
    known = f" ({', '.join(names)})" if any(names) else ""
    return Message(f"it holds {len(names)} channels{known}", Remedy("channel"))


def picked_indices(layout: Layout, reading: Reading) -> dict[str, int]:
    """The index to take along each axis that is not kept. What is left open is refused, not guessed."""
    sizes, stack = layout.sizes, stack_axis(layout, reading)
    if reading.volume and reading.slice is not None:
        raise InputError("a volume and one slice exclude each other; ask for one of them")
    if reading.volume and layout.is_a_slice:
        raise InputError("it is one slice of a series; for the volume, give its folder")
    colours, channels = ("S", RGB_NAMES) if "C" not in sizes and "S" in sizes else ("C", layout.channels)
    wishes = [
        (colours, "channel", reading.channel, channels),
        (stack, "slice", reading.slice, ()),
        ("T", "time", reading.time, ()),
    ]
    picks = {
        axis: index_among(what, choice, len(names) if axis == "S" else sizes.get(axis, 1), names)
        for axis, what, choice, names in wishes
        if choice is not None
    }
    left = [axis for axis in sizes if axis not in picks]
    if "C" in left:
        raise InputError(several_channels(layout.channel_names))
    if "T" in left and stack != "T":
        cause = f"it holds {sizes['T']} time points"
        raise InputError(Message(cause, Remedy("plane", "time"), Remedy("each", "time")))
    if stack in left and stack != "Z" and not reading.volume:
        cause = f"it holds a stack of {sizes[stack]} images"
        raise InputError(Message(cause, Remedy("plane", "slice"), Remedy("each", "slice"), Remedy("volume")))
    return {axis: index for axis, index in picks.items() if axis in sizes}


def require_few_pixels(sides: list[int]) -> None:
    """Refuse, before it is decoded, what would exhaust the memory."""
    if math.prod(sides) > MOST_PIXELS:
        cause = f"it has {'×'.join(map(str, sides))} pixels, over the limit of {MOST_PIXELS:,}"
        raise InputError(Message(cause, "crop it", Remedy("plane", "slice"), Remedy("tiles")))


def spacing_for(layout: Layout, reading: Reading, axes: int) -> tuple[float, ...] | None:
    """The size of a pixel along each axis: as the user gives it, or else as the file does."""
    if reading.pixel_size is None:
        wanted = (stack_axis(layout, reading) + "YX")[-axes:]
        return tuple(layout.spacing[axis] for axis in wanted) if set(wanted) <= set(layout.spacing) else None
    sizes = parsed_pixel_size(reading.pixel_size)
    if 1 < len(sizes) < axes:
        raise InputError(
            Message("a volume needs depth, height and width", Remedy("pixel_size", "2x0.5x0.5um"))
        )
    return (sizes * axes)[-axes:]
