"""Reading images."""

import os
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from hashlib import sha256
from pathlib import Path

import numpy as np

from morphsynth.files import FilePath, digest_of, reason
from morphsynth.reading.layout import (
    NO_ORIGIN,
    Layout,
    Origin,
    Part,
    Reading,
    picked_indices,
    require_few_pixels,
    several_channels,
)
from morphsynth.reading.open_files import in_use, once, watch
from morphsynth.reading.readers import reader_of
from morphsynth.reading.repairs import as_asked
from primitives.catalogue.kinds import Array
from primitives.errors import InputError
from primitives.remedies import Message, Remedy, message_of


@dataclass(frozen=True, eq=False)
class Image:
    """Pixels, and what is known about them. Make one to calibrate an array of your own.

    Attributes
    ----------
    pixels : array
        By row and column, or by slice, row and column. Colour is a last axis.
    spacing : tuple of float
        The size of a pixel along each axis, in micrometres; None if it is unknown.
    bits : int
        The depth of data that do not fill their type, such as 12 bits in 16.
    name, path, notes
        What messages call the image, the file that it came from, and what was assumed in reading that.
    """

    pixels: Array
    spacing: tuple[float, ...] | None = None
    name: str = ""
    bits: int | None = None
    notes: tuple[str, ...] = field(default=(), repr=False)
    path: str = field(default="", repr=False)
    siblings: "Channels | None" = field(default=None, repr=False, kw_only=True)  # if it is one of several
    origin: Origin = field(default=NO_ORIGIN, repr=False, kw_only=True)


@dataclass(frozen=True, eq=False)
class Channels:
    """A picture of several channels. Each is read when it is first asked for, by its number from 1."""

    names: tuple[str, ...]  # empty for a channel that has none
    read: Callable[[int], Image]
    name: str = ""


ImageLike = Array | FilePath | Image | Channels | Mapping[str, Array]


def read_image(
    path: FilePath,
    *,
    channel: int | str | None = None,
    slice: int | None = None,
    time: int | None = None,
    series: int | str | None = None,
    volume: bool = False,
    pixel_size: float | str | tuple[float, ...] | None = None,
    bits: int | None = None,
    nan: float | str | None = None,
    invert: bool = False,
) -> Image:
    """Read an image as it is meant to be seen. Grey levels keep their bit depth.

    Parameters
    ----------
    path : path
        A file, or `sample:NAME`.
    channel, slice, time, series : int
        Which one to take, counting from 1. A channel or a series may also be given by its name.
    volume, invert : bool
        With `volume`, pages of no stated kind are slices. With `invert`, black and white change places.
    pixel_size : float, str or tuple
        Overrides the file's calibration: micrometres, or a text such as "250nm" or "2x0.5x0.5um".
    bits : int
        The depth of data that do not fill their type, such as 12 bits in 16.
    nan : float, "min" or "max"
        A level for the pixels that are NaN, which are otherwise passed over.

    Returns
    -------
    Image
        The pixels and their calibration.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"read_image takes a path, not {type(path).__name__}")
    return read_with(path, Reading(channel, slice, time, series, volume, pixel_size, bits, nan, invert))


def read_with(path: FilePath, reading: Reading, *, name: str = "", indexed: bool = False) -> Image:
    """With `indexed`, a palette gives its indices rather than its colours."""
    with decoding(path):
        reader = once(reader_of, Path(path))
        layout = once(reader.layout, Path(path), reading.series)
        planes = {axis: index for axis, index in picked_indices(layout, reading).items() if axis != "S"}
        require_few_pixels([size for axis, size in layout.sizes.items() if axis not in (*planes, "S")])
        decoded = reader.pixels(Path(path), layout, Part(reading.series, planes, indexed))
        pixels, spacing, bits, notes = as_asked(decoded, layout, reading)
    origin = Origin(layout.sizes, planes, layout.orientation)
    return Image(pixels, spacing, name or str(path), bits, (*layout.notes, *notes), str(path), origin=origin)


def layout_of(path: FilePath, series: int | str | None = None) -> Layout:
    with decoding(path):
        return once(once(reader_of, Path(path)).layout, Path(path), series)


def files_of(path: FilePath) -> list[Path]:
    """A file and the others that its images lie in. If it cannot be read, reading it will say so."""
    with suppress(InputError), decoding(path):
        return [Path(path), *once(reader_of, Path(path)).files(Path(path))]
    return [Path(path)]


def image_digest(path: FilePath) -> str:
    """The SHA-256 of a file, or of the digests of all the files of a set."""
    with in_use(Path(path)):
        return once(_digest_of_files, Path(path))


def _digest_of_files(path: Path) -> str:
    watch(path, files := files_of(path))
    digests = list(map(digest_of, files))
    return digests[0] if len(digests) == 1 else sha256(" ".join(digests).encode()).hexdigest()


@contextmanager
def decoding(path: FilePath) -> Iterator[None]:
    """Turns whatever a decoder raises for a damaged file into one error that names the file."""
    try:
        with warnings.catch_warnings(action="ignore"), in_use(Path(path)):
            yield
    except InputError as error:
        raise InputError(message_of(error).about(f"cannot read {path}")) from None
    except (FileNotFoundError, IsADirectoryError, PermissionError) as error:
        raise InputError(f"cannot read {path}: {reason(error)}") from None
    except MemoryError:
        cause = f"cannot read {path}: it does not fit in memory"
        raise InputError(Message(cause, "crop it", Remedy("plane", "slice"))) from None
    except Exception as error:
        raise InputError(f"cannot read {path}: it seems damaged ({reason(error)}); save it again") from None


def image_of(image: ImageLike) -> Image:
    """An array, a path or an `Image`, as an `Image`."""
    if isinstance(image, str | os.PathLike):
        return read_image(image)
    if isinstance(image, Image):
        return image
    if isinstance(image, Channels | Mapping):
        names = image.names if isinstance(image, Channels) else tuple(image)
        name = getattr(image, "name", "") or "the image"
        raise InputError(several_channels(names).about(f"cannot read {name}"))
    try:
        return Image(np.asarray(image))
    except ValueError:
        raise InputError("an image is an array or a path, and this is a ragged list") from None


def pixels_of(image: ImageLike) -> Array:
    return np.asarray(image_of(image).pixels)
