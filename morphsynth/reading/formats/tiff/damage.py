"""What a cut or damaged TIFF lacks. Its decoders would leave it out or make it up, so it is refused here."""

import math
import struct
from contextlib import nullcontext
from typing import Any

import numpy as np

from primitives.catalogue.kinds import Array
from primitives.errors import InputError

PLAIN_TIFF = 1
JPEG_TIFF = 7
FAX_IN_TIFF = (2, 3, 4)
END_OF_JPEG = b"\xff\xd9"


def require_all_pages(file: Any, series: Any, planes: int) -> None:
    """Refuse a stack that has lost its last pages."""
    stated = (file.imagej_metadata or {}).get("images", 1)
    if stated > planes:
        raise InputError(f"it should hold {stated} images, and is cut short; copy it again")
    if series.kind not in ("generic", "uniform", "shaped"):  # the others state their length
        return
    file.filehandle.seek(file.pages.next_page_offset)
    link = file.filehandle.read(file.tiff.offsetsize)
    if (
        len(link) < file.tiff.offsetsize
        or struct.unpack(file.tiff.offsetformat, link)[0] > file.pages[-1].offset
    ):
        raise InputError("it points to a further page, and is cut short; copy it again")


def file_of_page(frame: Any, file: Any) -> Any:
    """A context in which a page can be read. The other files of a set are closed once their headers are."""
    if frame is None:
        raise InputError("some of its planes are in other files, which are missing; copy them beside it")
    if frame.parent is file:
        return nullcontext()
    frame.parent.filehandle.open()
    return frame.parent.filehandle


def whole_series(file: Any, series: Any) -> Array:
    """The pixels of all its pages, unless any are missing."""
    if series.dataoffset is not None:  # they are stored plain, one after another
        return series.asarray()
    pages = []
    for frame in series:
        with file_of_page(frame, file):
            pages.append(whole_page(frame))
    return np.stack(pages)


def whole_page(frame: Any) -> Array:
    """The pixels of a page, unless one of its strips or tiles ends early."""
    page, indices = frame.keyframe, range(math.prod(frame.keyframe.chunked))
    for index in indices:
        segment_bytes(frame, index)
    pixels = frame.asarray().reshape(page.shaped)
    for index in indices:
        _, (plane, front, top, left, _), (depth, height, width, _) = page.decode(None, index)
        segment = pixels[plane, front : front + depth, top : top + height, left : left + width]
        require_no_padding(frame, index, segment)
    return pixels


def segment_bytes(frame: Any, index: int) -> bytes:
    """Those of a strip or a tile. Scanners and maps leave empty what they did not cover."""
    page, handle = frame.keyframe, frame.parent.filehandle
    if index >= min(len(frame.dataoffsets), len(frame.databytecounts)):
        raise damaged_tiff(frame)
    offset, length = frame.dataoffsets[index], frame.databytecounts[index]
    if not (offset and length):
        if page.is_tiled or page.is_geotiff:
            return b""
        raise damaged_tiff(frame)
    handle.seek(offset)
    data = handle.read(length)
    is_cut = len(data) < length and page.compression != PLAIN_TIFF  # old programs overstate a plain strip
    lacks_its_end = page.compression == JPEG_TIFF and page.jpegheader is None and END_OF_JPEG not in data
    if not data or is_cut or lacks_its_end:
        raise damaged_tiff(frame)
    return data


def require_no_padding(frame: Any, index: int, segment: Array) -> None:
    """tifffile pads a short strip or tile. One that ends as padding would is unpacked again and measured."""
    page, last_two = frame.keyframe, segment[-1, -1, -2:, -1]
    may_be_padded = page.predictor > 2 or len(np.unique([0, *last_two])) < 3
    if may_be_padded and (data := segment_bytes(frame, index)) and not fills_its_segment(data, page, index):
        raise damaged_tiff(frame)


def damaged_tiff(frame: Any) -> InputError:
    """The refusal of the file that holds a page."""
    return InputError(f"{frame.parent.filename} is damaged or cut short; copy it again")


def fills_its_segment(data: bytes, page: Any, index: int) -> bool:
    """Whether the bytes of a strip or a tile hold all its pixels."""
    import tifffile

    if page.compression in (*tifffile.TIFF.IMAGE_COMPRESSIONS, *FAX_IN_TIFF):  # they know their own size
        return True
    _, (_, front, top, left, _), (depth, height, width, samples) = page.decode(None, index)
    bits = sum(page.bitspersample) / samples if isinstance(page.bitspersample, tuple) else page.bitspersample
    rows = min(depth, page.imagedepth - front) * min(height, page.imagelength - top)
    if page.fillorder == 2:
        import imagecodecs

        data = bytes(imagecodecs.bitorder_decode(data))
    decompress = tifffile.TIFF.DECOMPRESSORS[page.compression]
    size = len(decompress(data, out=math.prod(page.chunks) * page.dtype.itemsize))
    # A tile at the edge may be stored without what lies outside the image.
    cropped = rows * math.ceil(min(width, page.imagewidth - left) * samples * bits / 8)
    return size >= rows * math.ceil(width * samples * bits / 8) or size == cropped
