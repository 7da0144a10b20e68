"""Undoing what saving did to a picture, and what the reading flags ask for."""

import numpy as np
from scipy import ndimage as ndi

from morphsynth.reading.layout import Layout, Reading, picked_indices, spacing_for, stack_axis
from primitives.catalogue.kinds import Array
from primitives.errors import InputError
from primitives.inputs.calibration import Spacing
from primitives.remedies import Message, Remedy

LARGEST_RESTORED = 2**26  # pixels; a larger image may be read in tiles, and must read the same


def as_asked(pixels: Array, layout: Layout, reading: Reading) -> tuple[Array, Spacing, int | None, list[str]]:
    """Decoded planes with the flags applied: the pixels, their spacing, their bits, and any notes."""
    picks, stack = picked_indices(layout, reading), stack_axis(layout, reading)
    notes: list[str] = []
    axes = 3 if stack and stack not in picks else 2
    if "S" in picks and pixels.ndim > axes:
        pixels = pixels[..., picks["S"]]
    if pixels.ndim == 4:
        if (pixels[..., :3] != pixels[..., :1]).any():
            cause = "it is a stack in colour, with three channels"
            raise InputError(Message(cause, Remedy("channel"), Remedy("plane", "slice")))
        pixels = pixels[..., 0]
    if axes == 3 and pixels.shape[-1] in (3, 4):
        cause = "a volume so narrow would be taken for a colour image"
        raise InputError(Message(cause, Remedy("plane", "slice")))
    if axes == 3 and not reading.volume:
        notes.append(Message(f"its {len(pixels)} slices are taken as one volume", Remedy("each", "slice")))
    restored = two_values_restored(pixels, coloured=pixels.ndim > axes) if layout.lossy else None
    if restored is not None and (np.atleast_3d(pixels) != np.atleast_3d(restored)).any():
        pixels = restored
        notes.append("it is black and white but for the ripples of its compression, which are removed")
    if reading.nan is not None:
        pixels = without_nan(pixels, reading.nan)
    if reading.bits is not None and reading.bits not in range(1, 33):
        raise InputError(f"the number of bits must be from 1 to 32, not {reading.bits}")
    bits = reading.bits or layout.bits
    if reading.invert:
        pixels = negative_of(pixels, bits, coloured=pixels.ndim > axes)
    spacing = spacing_for(layout, reading, axes)
    if spacing is None and "X" in layout.spacing:
        cause = "its calibration lacks an axis, and is not used"
        notes.append(Message(cause, Remedy("pixel_size", "2x0.5x0.5um")))
    return np.ascontiguousarray(pixels), spacing, bits, notes


def two_values_restored(pixels: Array, *, coloured: bool) -> Array | None:
    """Black and white again, if only the ripples of a lossy format lie between them.

    Ripples stay in the blocks that hold an edge and seldom reach mid-grey, unlike the slopes of a photograph.
    """
    grey = pixels[..., 1] if coloured else pixels
    if grey.dtype != np.uint8 or grey.size > LARGEST_RESTORED:
        return None
    if np.count_nonzero((grey > 64) & (grey < 192)) > 0.1 * grey.size:
        return None
    white = grey > 127
    edges = np.count_nonzero(np.diff(white, axis=-1)) + np.count_nonzero(np.diff(white, axis=-2))
    if not edges or np.count_nonzero((grey > 96) & (grey < 160)) > 0.05 * edges:
        return None
    error = np.where(white, 255 - grey, grey)
    if max(np.median(error[white]), np.median(error[~white])) > 16:
        return None
    block = (1,) * (white.ndim - 2) + (17, 17)
    far = ndi.maximum_filter(white, block) == ndi.minimum_filter(white, block)
    if (error[far] > 12).any() or (coloured and np.ptp(pixels[..., :3], axis=-1).max() > 16):
        return None
    return white * np.uint8(255)


def without_nan(pixels: Array, filling: float | str) -> Array:
    """NaN replaced by a number, or by the image's `min` or `max`; infinities by those extremes."""
    if pixels.dtype.kind != "f":
        return pixels
    finite = pixels[np.isfinite(pixels)]
    extremes = {"min": finite.min(), "max": finite.max()} if finite.size else {"min": 0, "max": 0}
    try:
        value = float(extremes.get(str(filling), filling))
    except ValueError:
        value = np.nan
    if not np.isfinite(value):
        raise InputError(f"the level for NaN is a number, min or max, not '{filling}'")
    return np.nan_to_num(pixels, nan=value, neginf=extremes["min"], posinf=extremes["max"])


def negative_of(pixels: Array, bits: int | None, *, coloured: bool) -> Array:
    """Black for white. Opacity is left as it is."""
    if pixels.dtype.kind == "f":
        negative = pixels.max() + pixels.min() - pixels
    elif pixels.dtype.kind == "u" and bits and int(pixels.max()) < 2**bits <= 2 ** (8 * pixels.itemsize):
        negative = (2**bits - 1) - pixels
    else:
        negative = ~pixels
    if coloured:
        negative[..., 3:] = pixels[..., 3:]
    return negative
