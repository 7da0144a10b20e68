"""The header of a TIFF, and those of its pages, strips and tiles that are asked for."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from morphsynth.reading.formats.tiff.colours import WHITE_IS_ZERO, tiff_values
from morphsynth.reading.formats.tiff.damage import file_of_page, require_no_padding, segment_bytes, whole_page
from morphsynth.reading.formats.tiff.facts import CENTIMETRE_TIFF, tiff_facts
from morphsynth.reading.formats.tiff.imagej_values import imagej_values
from morphsynth.reading.formats.tiff.ome import ome_files
from morphsynth.reading.formats.tiff.series import JPEG_IN_TIFF, opened_tiff, tiff_series, tiff_sizes
from morphsynth.reading.layout import Layout, Part, require_few_pixels
from morphsynth.reading.open_files import once, open_once, watch
from morphsynth.reading.orientation import upright
from primitives.catalogue.kinds import Array
from primitives.remedies import Message, Remedy


@contextmanager
def _opened(path: Path) -> Iterator[tuple[Any, list[tuple[Any, list[Path]]]]]:
    file, images = opened_tiff(path)
    with file:
        watch(path, once(ome_files, path) if images else ())
        yield file, images


def _series(path: Path, number: int | str | None) -> tuple[list[Any], int]:
    return tiff_series(*open_once(_opened, path), number)


def tiff_layout(path: Path, series: int | str | None) -> Layout:
    (file, images), (found, several) = open_once(_opened, path), once(_series, path, series)
    sizes, page, imagej = tiff_sizes(file, found), found[0].keyframe, file.imagej_metadata or {}
    spacing, names, bits = tiff_facts(file, images, found[0])
    notes = []
    if imagej_values(file, page) is not None:
        notes.append("its values are calibrated, and are taken as ImageJ measures them")
    elif imagej and page.photometric == WHITE_IS_ZERO:
        notes.append("ImageJ shows it inverted; the stored values are taken, as ImageJ measures them")
    if "unit" in imagej and "X" not in spacing and page.tags.valueof("ResolutionUnit") == CENTIMETRE_TIFF:
        cause = f"its resolution is per cm and its unit is {imagej['unit']}, so neither is used"
        notes.append(Message(cause, Remedy("pixel_size", "0.5um")))
    lossy, orientation = page.compression in JPEG_IN_TIFF, int(page.tags.valueof("Orientation", 1))
    return Layout(sizes, spacing, names, bits, lossy, orientation, several, tuple(notes))


def tiff_pixels(path: Path, layout: Layout, part: Part) -> Array:
    """The picked part, or some of its rows."""
    (file, _), (found, _) = open_once(_opened, path), once(_series, path, part.series)
    pixels = _stored(file, found, layout.sizes, part)
    axes = [axis for axis in layout.sizes if axis not in part.planes]
    last = [axes.index(axis) for axis in "YXS" if axis in axes]
    pixels = np.moveaxis(pixels, last, range(-len(last), 0))
    shown = tiff_values(pixels, file, found[0].keyframe, has_samples="S" in axes, indexed=part.indexed)
    return upright(shown, layout.orientation, rows=pixels.ndim - len(last))


def _stored(file: Any, found: list[Any], sizes: dict[str, int], part: Part) -> Array:
    """With its axes in the order of the file. Only the pages that hold it are decoded."""
    page, shape, y = found[0].keyframe, list(sizes.values()), list(sizes).index("Y")
    outer = next(n for n in range(len(shape) + 1) if math.prod(shape[n:]) <= page.size)
    picks: dict[str, int | slice] = {**part.planes}
    rows = None
    # With the channels last, a page may hold one row of the image, and its own rows are then columns.
    if part.rows and (shape[y], math.prod(shape[y + 1 :])) == (page.imagelength, math.prod(page.shaped[3:])):
        rows, shape[y] = part.rows, part.rows.stop - part.rows.start
    elif part.rows:
        picks["Y"] = part.rows
    height = shape[y] if rows else page.imagelength
    require_few_pixels([height, page.imagewidth, page.imagedepth * math.ceil(page.samplesperpixel / 4)])
    require_few_pixels(list(page.tile or ()))
    index = tuple(picks.get(axis, slice(None)) for axis in sizes)
    numbers = np.arange(math.prod(shape[:outer])).reshape(shape[:outer])[index[:outer]]
    planes = [
        tiff_page(file, found, int(n), rows).reshape(shape[outer:])[index[outer:]] for n in numbers.flat
    ]
    return np.stack(planes).reshape(numbers.shape + planes[0].shape) if numbers.ndim else planes[0]


def tiff_page(file: Any, found: list[Any], number: int, rows: slice | None) -> Array:
    """One page. A large ImageJ stack lists only its first, and the others follow it in the file."""
    series, number = (found[number], 0) if len(found) > 1 else (found[0], number)
    page = series.keyframe
    if series.dataoffset is not None and page.parent is file:
        rows, line = rows or slice(0, page.imagelength), page.shaped[3] * page.shaped[4]
        pixels = np.empty((page.shaped[0] * page.shaped[1], (rows.stop - rows.start) * line), series.dtype)
        for index, plane in enumerate(pixels, start=number * len(pixels)):
            file.filehandle.seek(
                series.dataoffset + (index * page.imagelength + rows.start) * line * plane.itemsize
            )
            file.filehandle.read_array(file.byteorder + series.dtype.char, plane.size, out=plane)
        return pixels
    frame = series[number]
    with file_of_page(frame, file):
        return whole_page(frame) if rows is None else tiff_rows(frame, rows)


def tiff_rows(frame: Any, rows: slice) -> Array:
    """Some rows of a page, from only the strips or tiles that hold them."""
    page = frame.keyframe
    planes, _, height, width, samples = page.shaped
    tall, wide = (page.tilelength, page.tilewidth) if page.is_tiled else (page.rowsperstrip, width)
    require_few_pixels([tall, wide])
    down, across = math.ceil(height / tall), math.ceil(width / wide)
    pixels = np.zeros((planes, rows.stop - rows.start, width, samples), page.dtype)
    bands = range(rows.start // tall, math.ceil(rows.stop / tall))
    for plane, band, column in product(range(planes), bands, range(across)):
        index, top = (plane * down + band) * across + column, band * tall
        if data := segment_bytes(frame, index):
            segment = page.decode(data, index, jpegtables=frame.jpegtables)[0]
            require_no_padding(frame, index, segment)
            part = segment[0, max(rows.start - top, 0) : rows.stop - top, : width - column * wide]
            pixels[plane, max(top - rows.start, 0) :, column * wide :][: len(part), :wide] = part
    return pixels
