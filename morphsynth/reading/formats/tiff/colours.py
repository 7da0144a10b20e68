"""From the values that a TIFF stores to those that are meant."""

from typing import Any

import numpy as np

from morphsynth.reading.formats.tiff.imagej_values import imagej_values
from primitives.catalogue.kinds import Array

WHITE_IS_ZERO = 0
PALETTE_TIFF = 3
CMYK_TIFF = 5
SMOOTHEST_PALETTE = 20  # the spread of a table's steps, under which ImageJ takes it for a tint


def is_only_a_tint(file: Any, page: Any) -> bool:
    """Whether ImageJ's look-up table is just for display, so that the stored values are the data.

    So are an inverting table and a smooth one. A rough one holds the colours of "8-bit Color", unless the
    picture is made of flat patches, as labels are.
    """
    if not file.is_imagej or page.photometric not in (WHITE_IS_ZERO, PALETTE_TIFF):
        return False
    if page.photometric == WHITE_IS_ZERO or page.bitspersample > 8:
        return True
    if np.diff(palette_in_bytes(page).astype(int), axis=0).std() < SMOOTHEST_PALETTE:
        return True
    values = page.asarray()
    left, right = values[..., :-1], values[..., 1:]
    drawn = (left != 0) & (right != 0)
    return bool(np.count_nonzero(drawn & (left != right)) <= 0.2 * np.count_nonzero(drawn))


def palette_in_bytes(page: Any) -> Array:
    """A row of red, green and blue for each value. Some programs leave the upper byte empty."""
    return (page.colormap >> (8 if page.colormap.max() > 255 else 0)).astype(np.uint8).T


def tiff_palette(page: Any) -> Array:
    """The colours in 8 bits, unless it takes all 16 to tell them apart."""
    full, short = page.colormap.T, palette_in_bytes(page)
    return short if len(np.unique(short, axis=0)) == len(np.unique(full, axis=0)) else full


def tiff_values(pixels: Array, file: Any, page: Any, *, has_samples: bool, indexed: bool = False) -> Array:
    """Stored values as they are meant. With `indexed`, a palette gives its indices."""
    if (calibrated := imagej_values(file, page)) is not None:
        return calibrated[pixels]
    if (indexed and (page.photometric == PALETTE_TIFF or file.is_imagej)) or is_only_a_tint(file, page):
        return pixels
    return tiff_as_seen(pixels, page, has_samples=has_samples)


def tiff_as_seen(pixels: Array, page: Any, *, has_samples: bool) -> Array:
    """Stored values as grey levels, RGB or RGBA."""
    white = 2**page.bitspersample - 1 if pixels.dtype.kind == "u" else 1
    if page.photometric == PALETTE_TIFF:
        return tiff_palette(page)[(pixels[..., 0] if has_samples else pixels).astype(np.uint16)]
    if page.photometric == CMYK_TIFF:
        return np.rint((white - pixels[..., :3]) * (1 - pixels[..., 3:4] / white)).astype(pixels.dtype)
    if page.photometric == WHITE_IS_ZERO:
        negative = ~pixels if pixels.dtype.kind in "bi" else white - pixels
        pixels = np.stack([negative[..., 0], pixels[..., 1]], axis=-1) if has_samples else negative
    if pixels.dtype.kind == "u" and page.bitspersample in (2, 4):
        pixels = pixels * np.uint8(255 // white)
    if has_samples and pixels.shape[-1] == 2:
        return pixels[..., [0, 0, 0, 1]]
    return pixels[..., : 4 if page.extrasamples[:1] in ((1,), (2,)) else 3] if has_samples else pixels
