"""Pixels that hold no data, being NaN, infinite or transparent: where they are, and what stands for them."""

from collections.abc import Callable

import numpy as np
import skimage
from scipy import ndimage as ndi

from primitives.catalogue.kinds import Array
from primitives.errors import InputError
from primitives.inputs.conversion import NO_LEVELS, as_grey, checked_pixels, is_colour
from primitives.remedies import Message, Remedy

BROAD_GAP = 5  # pixels; a narrower gap is a stray fault, and leaves the field whole
FEW_PARTS = 8  # into which dead rows and columns may cut an image
Gaps = tuple[Array, bool]  # the pixels with no level, and whether they are the ground around the objects
Defects = Callable[[Array], Array]


def absent_pixels(image: Array, transparent: bool) -> Array | None:
    """Those that are not finite, and perhaps those that are `transparent`; None if there is none."""
    pixels = np.asarray(image)
    absent: Array = ~np.isfinite(pixels) if pixels.dtype.kind == "f" else np.zeros(pixels.shape, bool)
    if is_colour(pixels) or pixels.shape[2:] == (1,):
        absent = absent.max(axis=-1) if absent.any() else absent[..., 0]
    if transparent and is_colour(pixels) and pixels.shape[-1] == 4 and pixels[..., 3].any():
        opacity = pixels[..., 3]
        # The rim of a turned picture is half transparent, and its colours are mixed with the padding's.
        absent = absent | ndi.binary_dilation(opacity == 0, iterations=2, mask=opacity < opacity.max())
    return absent if absent.any() else None


def gaps_in(image: Array, defects: Defects | None = None, transparent: bool = True) -> Gaps | None:
    """The absent pixels of an image, with those that `defects` finds; None if there is none."""
    absent = absent_pixels(image, transparent)
    if absent is not None and absent.all():
        raise InputError(Message(NO_LEVELS, Remedy("nan")))
    if absent is not None and is_ground(absent, image):
        return absent, True
    if defects is not None and (faulty := defects(checked_pixels(image))).any():
        absent = faulty if absent is None else absent | faulty
    return None if absent is None else (absent, False)


def broad_parts(gaps: Array) -> Array:
    """The gaps that are regions, with their thin tips."""
    side = (1,) * (gaps.ndim - 2) + (BROAD_GAP, BROAD_GAP)
    pieces = ndi.label(gaps)[0]
    return np.isin(pieces, np.unique(pieces[ndi.minimum_filter(gaps, side, mode="constant", cval=1) & gaps]))


def is_ground(absent: Array, image: Array) -> bool:
    """Whether what is left are objects that were cut out, and not a picture with a ground of its own."""
    shown, levels = ~broad_parts(absent), as_grey(image)[~absent]
    if levels.min() == levels.max():
        return True
    if shown.all():  # thin lines are the ground if they are all that parts many objects
        parts = np.count_nonzero(np.bincount(ndi.label(~absent)[0][~absent]) > BROAD_GAP**2)
        return bool(parts > FEW_PARTS and absent.mean() > 0.02 and not has_two_tones(levels))
    on_frame = np.ones(shown.shape[-2:], bool)
    on_frame[1:-1, 1:-1] = False
    outline = sum(np.count_nonzero(np.diff(shown, axis=axis)) for axis in (-2, -1))
    if shown[..., on_frame].mean() > 0.25:
        return not (outline < 1.5 * shown[..., on_frame].size or has_two_tones(levels))
    sizes = np.bincount(ndi.label(shown)[0][shown])
    if sizes.max() < 0.9 * sizes.sum():
        return True
    # NaN often surrounds a field of any shape, but transparency surrounds a leaf with its lesions.
    is_masked_field = not np.isfinite(image).all() and has_two_tones(levels)
    return not (is_masked_field or is_rectangle(shown))


def has_two_tones(levels: Array) -> bool:
    """Whether two classes explain more of the variance than they do of an even spread of levels."""
    levels = levels[:: 1 + levels.size // 2**18].astype(float)
    bright = levels > skimage.filters.threshold_otsu(levels)
    spread_within = sum(part.var() * part.size for part in (levels[bright], levels[~bright]) if part.size)
    return bool(spread_within < 0.2 * levels.var() * levels.size)


def is_rectangle(region: Array) -> bool:
    """Whether it nearly fills the least rectangle around it, at any angle. A volume is seen from above."""
    plane = region.reshape(-1, *region.shape[-2:]).any(axis=0)
    rim = np.argwhere(plane & ~ndi.binary_erosion(plane))
    spans = [np.ptp(rim @ [np.cos(angle), np.sin(angle)]) + 1 for angle in np.radians(np.arange(180))]
    return bool(plane.sum() > 0.9 * np.multiply(spans[:90], spans[90:]).min())


def mirrored_into(x: Array, gaps: Array) -> Array:
    """The image with its gaps filled by reflection, which adds no edge and keeps its levels and its noise."""
    x, gaps = x.copy(), gaps.copy()
    while gaps.any():
        places = np.array(np.nonzero(gaps))
        nearest = ndi.distance_transform_edt(gaps, return_distances=False, return_indices=True)[:, gaps]
        beyond = 2 * nearest - places + np.sign(places - nearest)
        sources = beyond.clip(0, np.array(gaps.shape)[:, None] - 1)
        # What is reflected from another gap, or from outside, waits for the next round.
        ready = (sources == beyond).all(axis=0) & ~gaps[tuple(sources)]
        if ready.mean() < 0.05:
            sources, ready = np.where(ready, sources, nearest), np.ones_like(ready)
        filled = tuple(places[:, ready])
        x[filled], gaps[filled] = x[tuple(sources[:, ready])], False
    return x
