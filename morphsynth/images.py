"""Reading images."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from morphsynth.files import FilePath, reason
from morphsynth.samples import SAMPLE, sample
from primitives.errors import InputError
from primitives.kinds import Array

if TYPE_CHECKING:
    import tifffile

_TIFF_SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_MICROMETRES = {
    "nm": 1e-3,
    "um": 1.0,
    "µm": 1.0,
    "μm": 1.0,
    "\\u00B5m": 1.0,
    "micron": 1.0,
    "mm": 1e3,
    "cm": 1e4,
}


@dataclass(frozen=True, eq=False)
class Image:
    """`spacing` is the height and width of a pixel in micrometres, if the file is calibrated."""

    pixels: Array
    spacing: tuple[float, ...] | None = None


ImageLike = Array | FilePath | Image


def read_image(path: FilePath) -> Image:
    """Read a file, or `sample:NAME`, as it is meant to be seen. Grey levels keep their bit depth."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"read_image takes a path, not {type(path).__name__}")
    if str(path).startswith(SAMPLE):
        return Image(sample(str(path).removeprefix(SAMPLE)))
    try:
        with Path(path).open("rb") as file:
            signature = file.read(6)
        if signature.startswith(_TIFF_SIGNATURES):
            return _read_tiff(path)
        return Image(
            np.load(path, allow_pickle=False) if signature == b"\x93NUMPY" else _read_by_pillow(path)
        )
    except Exception as error:  # each decoder has its own errors for a damaged file
        raise InputError(f"cannot read {path}: {reason(error)}") from None


def pixels_of(image: ImageLike) -> Array:
    if isinstance(image, str | os.PathLike):
        return read_image(image).pixels
    try:
        return np.asarray(image.pixels if isinstance(image, Image) else image)
    except ValueError:
        raise InputError("an image is an array or a path, and this is a ragged list") from None


def _not_one_picture(what: str) -> InputError:
    return InputError(f"it holds {what}; save the plane that you mean as a file of its own")


def _read_by_pillow(path: FilePath) -> Array:
    from PIL import Image as Pillow
    from PIL import ImageOps, UnidentifiedImageError

    try:
        with Pillow.open(path) as file:
            # The further frames of a phone's JPEG are previews and depth maps.
            if file.format != "MPO" and (frames := getattr(file, "n_frames", 1)) > 1:
                raise _not_one_picture(f"{frames} frames")
            picture = ImageOps.exif_transpose(file)
    except UnidentifiedImageError:
        raise InputError("it is not an image of a known format; save it as PNG or TIFF") from None
    if picture.mode not in ("1", "L", "RGB", "RGBA", "F") and not picture.mode.startswith("I"):
        picture = picture.convert("RGBA" if picture.has_transparency_data else "RGB")
    pixels = np.array(picture)
    # Pillow's true is the byte 255, on which numpy's arithmetic goes wrong.
    return pixels.view(np.uint8) != 0 if pixels.dtype == bool else pixels


def _read_tiff(path: FilePath) -> Image:
    import tifffile

    with tifffile.TiffFile(path) as file:
        if len(file.series) != 1:
            raise _not_one_picture(f"{len(file.series)} images")
        series = file.series[0]
        if series.axes not in ("YX", "YXS", "SYX"):
            raise _not_one_picture(f"a stack of shape {series.shape} ({series.axes})")
        page, pixels = series.keyframe, series.asarray()
        pixels = np.moveaxis(pixels, 0, -1) if series.axes == "SYX" else pixels
        decoded_to_rgb = (
            page.photometric == tifffile.PHOTOMETRIC.YCBCR and page.compression == tifffile.COMPRESSION.JPEG
        )
        if page.photometric == tifffile.PHOTOMETRIC.PALETTE and page.colormap is not None:
            pixels = (page.colormap >> (8 if page.colormap.max() > 255 else 0)).astype(np.uint8).T[pixels]
        elif page.photometric == tifffile.PHOTOMETRIC.MINISWHITE and pixels.ndim == 2:
            pixels = (2**page.bitspersample - 1) - pixels if pixels.dtype.kind == "u" else _negative(pixels)
        elif pixels.ndim == 3 and page.photometric != tifffile.PHOTOMETRIC.RGB and not decoded_to_rgb:
            raise _not_one_picture(f"{pixels.shape[-1]} channels that are not red, green and blue")
        return Image(pixels, _spacing(file))


def _negative(pixels: Array) -> Array:
    return -pixels if pixels.dtype.kind == "f" else ~pixels


def _spacing(file: "tifffile.TiffFile") -> tuple[float, ...] | None:
    """From ImageJ's or OME's metadata. A bare resolution is for printing, and is no calibration."""
    if file.ome_metadata:
        from xml.etree import ElementTree

        sizes = next(
            e.attrib for e in ElementTree.fromstring(file.ome_metadata).iter() if e.tag.endswith("Pixels")
        )
        units = [_MICROMETRES.get(sizes.get(f"PhysicalSize{axis}Unit", "µm"), 0) for axis in "YX"]
        spacing = [
            float(sizes.get(f"PhysicalSize{axis}", 0)) * unit for axis, unit in zip("YX", units, strict=True)
        ]
    else:
        unit = _MICROMETRES.get((file.imagej_metadata or {}).get("unit", ""), 0)
        spacing = [unit / per_unit if per_unit else 0 for per_unit in file.pages.first.resolution[::-1]]
    return tuple(spacing) if all(spacing) else None
