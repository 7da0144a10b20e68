"""Label images: telling one from a photograph, and taking its objects. Exported code does the same."""

import numpy as np

from primitives.catalogue.kinds import Array, Kind
from primitives.errors import InputError
from primitives.geodesy.labelling import label
from primitives.inputs.conversion import is_colour, single_plane


def as_labels(image: Array) -> Array:
    """An `input ...: labels`. An image with one non-zero value is a mask, and gets a label per piece."""
    pixels = single_plane(image)
    if is_colour(pixels) or pixels.min() < 0 or pixels.max() >= 2**31 or (pixels % 1 != 0).any():
        raise InputError("the program needs a label image: one plane of whole numbers, 0 for the background")
    if ((pixels == 0) | (pixels == pixels.max())).all():
        return label(pixels != 0)
    return pixels.astype(np.int32)


def apparent_kind(image: Array) -> Kind:
    """What an image seems to be, from its values alone."""
    pixels = single_plane(image)
    if is_colour(pixels):
        return Kind.COLOUR
    low, high = pixels.min(), pixels.max()
    if ((pixels == low) | (pixels == high)).all():
        return Kind.MASK
    return Kind.LABELS if pixels.dtype.kind in "iu" and low == 0 and _looks_labelled(pixels) else Kind.GREY


def _looks_labelled(pixels: Array) -> bool:
    """Whether the values are serial numbers: few are skipped, and nearly each covers one piece."""
    from skimage.measure import label as flat_zones

    if (pixels[..., 1:] != pixels[..., :-1]).mean() > 0.5:
        return False
    values = len(np.unique(pixels)) - 1
    zones = flat_zones(pixels).max()
    # The rings of one smooth blob are also one piece to a value, but they all hang together.
    nested = values > 8 and label(pixels != 0).max() == 1 and pixels[pixels != 0].size < 0.5 * pixels.size
    return bool(pixels.max() <= 4 * values + 8 and zones <= 1.25 * values and not nested)


def common_kind(kinds: set[Kind]) -> Kind:
    if kinds == {Kind.MASK, Kind.LABELS}:
        return Kind.LABELS
    return next(iter(kinds)) if len(kinds) == 1 else Kind.GREY
