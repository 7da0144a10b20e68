"""An image as bands of rows, and the few pixels that tell how the whole of it is to be taken."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from morphsynth.reading.images import Image, decoding, layout_of
from morphsynth.reading.layout import Part, picked_indices, require_few_pixels, spacing_for
from morphsynth.reading.planes import Plane
from morphsynth.reading.readers import reader_of
from morphsynth.reading.repairs import LARGEST_RESTORED
from primitives.catalogue.kinds import Array
from primitives.errors import InputError
from primitives.inputs.calibration import Spacing
from primitives.inputs.conversion import NO_LEVELS, extent, is_colour
from primitives.inputs.usual_levels import sampling_step
from primitives.pixels.colour import luminance
from primitives.remedies import Message, Remedy

MOST_TILED_PIXELS = 2**38
_SURVEYED = 2**21  # pixels at a time


@dataclass(frozen=True)
class Bands:
    rows: Callable[[slice], Array]
    shape: tuple[int, ...]
    spacing: Spacing
    bits: int | None


def held(image: Image) -> Bands:
    return Bands(image.pixels.__getitem__, extent(image.pixels), image.spacing, image.bits)


def bands_of(plane: Plane) -> Bands:
    """A flat image is read band by band if its format allows; anything else is read whole."""
    path, reading, layout = Path(plane.path), plane.reading, layout_of(plane.path, plane.reading.series)
    with decoding(plane.path):
        picks, reader = picked_indices(layout, reading), reader_of(path)
    height, width = layout.sizes["Y"], layout.sizes["X"]
    flat = set(layout.sizes) - set(picks) <= set("YXS")
    altered = (
        reading.invert or reading.nan is not None or (layout.lossy and height * width <= LARGEST_RESTORED)
    )
    if not flat or altered or layout.orientation != 1 or not reader.reads_rows:
        return held(plane.read())
    if height * width > MOST_TILED_PIXELS:
        raise InputError(f"it has {height}×{width} pixels, over the limit of {MOST_TILED_PIXELS:,} for tiles")
    planes = {axis: index for axis, index in picks.items() if axis != "S"}

    def rows(wanted: slice) -> Array:
        with decoding(plane.path):
            require_few_pixels([wanted.stop - wanted.start, width])
            pixels = reader.pixels(path, layout, Part(reading.series, planes, rows=wanted))
        return pixels[..., picks["S"]] if "S" in picks and pixels.ndim == 3 else pixels

    return Bands(rows, (height, width), spacing_for(layout, reading, 2), reading.bits or layout.bits)


def as_column(pixels: Array) -> Array:
    return pixels.reshape(-1, 1, *pixels.shape[2:])


def witnesses(bands: Bands, height: int) -> tuple[Array, Array]:
    """A column of pixels from which the kind of an input is told, and a longer row that tells its scale too.

    A tile is converted along with the column. Alone, a white tile of a mask or a grey one of a colour image
    would be taken for something else.
    """
    found: list[Array] = []
    sample, step = [], sampling_step(*bands.shape)
    for top in range(0, bands.shape[0], height):
        band = bands.rows(slice(top, min(top + height, bands.shape[0])))
        column = as_column(band)
        sample.append(as_column(band[-top % step :: step]).copy())
        for start in range(0, len(column), _SURVEYED):
            part = column[start : start + _SURVEYED]
            if part.dtype.kind == "f":
                part = part[np.isfinite(part).reshape(len(part), -1).all(axis=1)]
            if len(part):
                found = [_telling(np.concatenate([*found, part]))]
    if not found:
        raise InputError(Message(NO_LEVELS, Remedy("nan")))
    if found[0].shape[2:] == (4,) and np.ptp(found[0][..., 3]):
        raise InputError("it is partly transparent, and so cannot be taken in tiles; save it without opacity")
    return found[0], np.concatenate([*sample, *found]).swapaxes(0, 1)


def _telling(column: Array) -> Array:
    """The extremes, a level between them, and one that no stretching of fewer bits would give."""
    channels = list(np.moveaxis(column, -1, 0)) if is_colour(column) else [column]
    level = luminance(column) if is_colour(column) else column
    places = [find(channel) for channel in (level, *channels) for find in (np.argmin, np.argmax)]
    tests = [(level != level.min()) & (level != level.max()), *(c != channels[0] for c in channels[1:3])]
    if column.dtype.kind in "ui" and column.itemsize > 1:
        tests += [channel % step != 0 for channel in channels[:3] for step in (16, 257)]
    return column[np.unique([*places, *map(np.argmax, tests)])]
