"""Which of the images in a TIFF is meant, and along which axes it runs."""

import math
from pathlib import Path
from typing import Any

from morphsynth.reading.formats.tiff.damage import require_all_pages
from morphsynth.reading.formats.tiff.ome import ome_images, ome_source
from morphsynth.reading.layout import series_index
from primitives.errors import InputError

TIFF_SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
JPEG_IN_TIFF = (6, 7)
SLIDE_EXTRAS = ("Thumbnail", "Label", "Macro")  # what a scanner adds to the slide


def opened_tiff(path: Path) -> tuple[Any, list[tuple[Any, list[Path]]]]:
    """The file, and the images that OME's metadata describe."""
    from xml.etree import ElementTree

    import tifffile

    first, companion, root = ome_source(path)
    images = [] if root is None else ome_images(first, root)
    return tifffile.TiffFile(
        first, omexml=ElementTree.tostring(root, "unicode") if companion else None
    ), images


def tiff_series(
    file: Any, images: list[tuple[Any, list[Path]]], number: int | str | None
) -> tuple[list[Any], int]:
    """The series that is meant, or all where they are just the pages of one stack; and how many there are."""
    extras = SLIDE_EXTRAS if file.is_svs else ()
    found = [s for s in file.series if not s.keyframe.is_reduced and s.name not in extras] or file.series
    if not found:
        raise InputError("it holds no image; the file may be cut short")
    if number is None and not images and found[0].shape == found[0].keyframe.shape:
        looks = {(series.shape, series.dtype, series.keyframe.photometric) for series in found}
        if len(looks) == 1:
            return found, 1
    if number is None and len(images) == len(found):
        # Each file of a plate describes all the wells, and stands for its own.
        held = [place for place, (_, files) in enumerate(images) if file.filename in [f.name for f in files]]
        if len(held) == 1:
            return [found[held[0]]], 1
    return [found[series_index(number, [""] * len(found))]], len(found)


def tiff_sizes(file: Any, found: list[Any]) -> dict[str, int]:
    """The length of each axis, in the order of storage."""
    page = found[0].keyframe
    if page.photometric not in (0, 1, 2, 3, 5) and not (
        page.photometric == 6 and page.compression in JPEG_IN_TIFF
    ):
        raise InputError("its colours are neither grey, RGB nor CMYK; save it as RGB")
    coloured = page.photometric > 1 or (page.samplesperpixel == 2 and page.extrasamples in ((1,), (2,)))
    sizes = {"I": len(found)} if len(found) > 1 else {}
    for letter, size in zip(found[0].axes, found[0].shape, strict=True):
        axis = "C" if letter == "S" and not coloured else letter if letter in "TZCYXS" else "I"
        if size > 1 or axis in "YX":
            sizes[axis] = sizes.get(axis, 1) * size
    if "I" in sizes and "Z" in sizes:
        raise InputError(f"its axes ({found[0].axes}) are not understood; save it from ImageJ or as OME-TIFF")
    require_all_pages(file, found[0], math.prod(size for axis, size in sizes.items() if axis not in "YXS"))
    return sizes
