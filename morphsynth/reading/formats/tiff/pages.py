"""The header of a TIFF, and those of its pages, strips and tiles that are asked for."""

import math
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from morphsynth.reading.formats.tiff.colours import PALETTE_TIFF, WHITE_IS_ZERO, is_only_a_tint, tiff_as_seen
from morphsynth.reading.formats.tiff.damage import only_if_whole
from morphsynth.reading.formats.tiff.facts import CENTIMETRE_TIFF, tiff_facts
from morphsynth.reading.formats.tiff.series import JPEG_IN_TIFF, opened_tiff, tiff_series, tiff_sizes
from morphsynth.reading.layout import Layout, Part, require_few_pixels
from morphsynth.reading.orientation import upright
from primitives.catalogue.kinds import Array
from primitives.errors import InputError


def tiff_layout(path: Path, series: int | str | None) -> Layout:
    file, images = opened_tiff(path)
    with file:
        found, several = tiff_series(file, images, series)
        sizes, page, imagej = tiff_sizes(found), found[0].keyframe, file.imagej_metadata or {}
        if imagej.get("images", 1) > math.prod(size for axis, size in sizes.items() if axis not in "YXS"):
            raise InputError(f"it should hold {imagej['images']} images, and is cut short")
        spacing, names, bits = tiff_facts(file, images, found[0])
        notes = []
        if imagej and page.photometric == WHITE_IS_ZERO:
            notes.append("ImageJ shows it inverted; the stored values are taken, as ImageJ measures them")
        if "unit" in imagej and "X" not in spacing and page.tags.valueof("ResolutionUnit") == CENTIMETRE_TIFF:
            notes.append(f"its resolution is per cm and its unit is {imagej['unit']}, so give --pixel-size")
        lossy, orientation = page.compression in JPEG_IN_TIFF, int(page.tags.valueof("Orientation", 1))
        return Layout(sizes, spacing, names, bits, lossy, orientation, several, tuple(notes))


def tiff_pixels(path: Path, layout: Layout, part: Part) -> Array:
    """The picked part, or some of its rows. Only the pages that hold it are decoded."""
    (series, picks, indexed, rows), (file, images) = part, opened_tiff(path)
    with file:
        found, _ = tiff_series(file, images, series)
        sizes, page = layout.sizes, found[0].keyframe
        height = page.imagelength if rows is None else rows.stop - rows.start
        require_few_pixels([height, page.imagewidth, page.imagedepth * math.ceil(page.samplesperpixel / 4)])
        require_few_pixels(list(page.tile or ()))
        shape, index = list(sizes.values()), [picks.get(axis, slice(None)) for axis in sizes]
        outer = next(n for n in range(len(shape) + 1) if math.prod(shape[n:]) <= page.size)
        numbers = np.arange(math.prod(shape[:outer])).reshape(shape[:outer])[tuple(index[:outer])]
        inner = list((sizes | {"Y": height}).values())[outer:]
        planes = [
            tiff_page(file, found, int(n), rows).reshape(inner)[tuple(index[outer:])] for n in numbers.flat
        ]
        pixels = np.stack(planes) if numbers.ndim else planes[0]
        axes = [axis for axis in sizes if axis not in picks]
        pixels = np.moveaxis(
            pixels, [axes.index(a) for a in "YXS" if a in axes], range(-2 - ("S" in axes), 0)
        )
        stored = (indexed and (page.photometric == PALETTE_TIFF or file.is_imagej)) or is_only_a_tint(
            file, page
        )
        shown = pixels if stored else tiff_as_seen(pixels, page, has_samples="S" in axes)
        return upright(shown, layout.orientation, rows=pixels.ndim - 2 - ("S" in axes))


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
    if (frame := series[number]) is None:
        raise InputError("some of its planes are in other files, which are missing; copy them beside it")
    with only_if_whole(frame):
        if rows is None:
            return series.parent.asarray(key=number, series=series)
        if frame.parent is file:
            return tiff_rows(frame, rows)
        frame.parent.filehandle.open()  # tifffile closes the other files of a set once it has their headers
        with frame.parent.filehandle:
            return tiff_rows(frame, rows)


def tiff_rows(frame: Any, rows: slice) -> Array:
    """Some rows of a page, from only the strips or tiles that hold them."""
    page, handle = frame.keyframe, frame.parent.filehandle
    planes, _, height, width, samples = page.shaped
    tall, wide = (page.tilelength, page.tilewidth) if page.is_tiled else (page.rowsperstrip, width)
    require_few_pixels([tall, wide])
    down, across = math.ceil(height / tall), math.ceil(width / wide)
    pixels = np.zeros((planes, rows.stop - rows.start, width, samples), page.dtype)
    bands = range(rows.start // tall, math.ceil(rows.stop / tall))
    for plane, band, column in product(range(planes), bands, range(across)):
        index, top = (plane * down + band) * across + column, band * tall
        handle.seek(frame.dataoffsets[index])
        if data := handle.read(frame.databytecounts[index]):
            segment = page.decode(data, index, jpegtables=frame.jpegtables)[0][0]
            part = segment[max(rows.start - top, 0) : rows.stop - top, : width - column * wide]
            pixels[plane, max(top - rows.start, 0) :, column * wide :][: len(part), :wide] = part
    return pixels
