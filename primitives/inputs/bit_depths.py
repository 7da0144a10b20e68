"""Bit depths: what a fixed grey level means on an image of another scale."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from primitives.catalogue.kinds import Array
from primitives.errors import InputError
from primitives.inputs.conversion import is_colour, single_plane
from primitives.inputs.usual_levels import Levels, fitting_factor, is_far_off, level_misfit, levels_of
from primitives.remedies import Message, Remedy

CAMERA_WHITES = (1023, 4095, 16383, 65535)
Noted = Sequence[tuple[Array, Levels]]  # each channel of a picture, with the levels that a program notes


def apparent_white(pixels: Array, bits: int | None = None) -> int:
    """The top of the scale that the image seems to be on."""
    if bits or pixels.dtype == np.uint8:
        return 2 ** (bits or 8) - 1
    top = max(float(pixels.max()), -float(pixels.min()))
    least = 1 if pixels.dtype.kind in "bf" else 4095 if pixels.dtype == np.uint16 else 255
    return next((white for white in (1, 255, 4095, 65535) if max(top, least) <= white), 2**32 - 1)


def is_stretched(pixels: Array) -> bool:
    """Whether the levels are those of fewer bits, spread over a wider scale."""
    if pixels.dtype.kind not in "ui" or not ((pixels != 0) & (pixels != pixels.max())).any():
        return False
    step = int(np.gcd.reduce(pixels, axis=None))
    return step % 16 == 0 or step % 257 == 0


def own_white(image: Array, white: float, bits: int | None, noted: Noted = (), exact: bool = True) -> float:
    """The top of the image's scale, for a program whose scale ends at `white`.

    What is unclear is refused if the levels must be `exact`, and is guessed if they are only floors:
    low, so that no floor hides an object.
    """
    pixels = single_plane(image)
    seen, top = apparent_white(pixels, bits), float(pixels.max())
    is_known = bool(bits) or pixels.dtype == np.uint8 or seen == 1
    if noted and (is_known or pixels.dtype == np.uint16):
        own, is_clear = white_by_levels(noted, white, seen if is_known else None)
    elif is_known:
        own, is_clear = seen, True
    elif pixels.dtype != np.uint16:
        is_clear = top <= 2 * white
        own = white if is_clear else top
    elif white > 255 and not (top > white and is_stretched(pixels)):
        own, is_clear = white, True  # one camera's pictures may be dim or bright
    else:
        is_clear = top >= 2**14 or (top > 4095 and is_stretched(pixels))
        own = 65535 if is_clear else max(top, white)
    if is_clear or not exact:
        return own
    least = max(8, int(top).bit_length() + 1 & ~1)
    depth = f"{least} bits, or 16 if it is only dim" if least < 16 else f"perhaps {least} bits"
    cause = (
        f"the program's grey levels are on a scale up to {white:g}, and the scale of this image, which "
        f"reaches {top:g}, is unclear ({depth})"
    )
    raise InputError(Message(cause, Remedy("bits", least)))


def white_by_levels(noted: Noted, white: float, known: float | None) -> tuple[float, bool]:
    """The top of the image's scale, and whether it is clear. A `white` of 65535 may stand for fewer bits."""
    found, usual = np.array([levels_of(pixels) for pixels, _ in noted]), np.array([each for _, each in noted])
    top = max(pixels.max() for pixels, _ in noted)
    theirs: list[float] = (
        [each for each in CAMERA_WHITES if each >= usual[:, 2].max()] if white == 65535 else []
    )
    step = 1 / 65535 if known == 1 else 1

    def factors(owns: Sequence[float]) -> list[float]:
        """The mildest first."""
        ratios = {other / own for own in owns for other in theirs or [white]}
        return sorted(ratios, key=lambda ratio: abs(np.log(ratio)))

    possible = factors([known] if known else [each for each in CAMERA_WHITES if each >= top])
    if (factor := fitting_factor(found, usual, possible, step)) is not None:
        return white / factor, True
    if not known and top in CAMERA_WHITES and sum(np.count_nonzero(each == top) for each, _ in noted) > 3:
        known, possible = top, factors([int(top)])  # it is saturated
    if 1 in possible and (known == 65535 or not is_far_off(found, usual)):
        return white, True
    factor = min(possible, key=lambda each: level_misfit(found, usual, each, step))
    return white / factor, bool(known) or len(possible) == 1


def scale_of(images: Sequence[tuple[Array, int | None]]) -> tuple[int | None, Levels | None]:
    """The white and the levels to note of some images, each with its bits; None if their scales differ."""
    planes = [(single_plane(image), bits) for image, bits in images]
    white, levels = max(apparent_white(*plane) for plane in planes), None
    if white > 255 and all(pixels.dtype == np.uint16 for pixels, _ in planes):
        grounds, noises, peaks = np.transpose([levels_of(pixels) for pixels, _ in planes])
        ground, noise = round(float(np.median(grounds))), round(float(np.median(noises)), 1)
        levels = ground, noise, round(float(peaks.max()))
        if not any(bits or is_colour(pixels) for pixels, bits in planes):
            white = 65535
    for tried in dict.fromkeys([levels, None]):
        with suppress(InputError):
            if all(own_white(x, white, bits, [(x, tried)] if tried else ()) == white for x, bits in planes):
                return white, tried
    return None, None


def on_scale(x: Array, white: float, own: float) -> Array:
    """The grey levels of a scale up to `own`, on the scale up to `white`."""
    if own == white:
        return x
    scaled = x * np.float64(white / own)
    whole = np.rint(scaled)
    if (
        1 < white <= 65535
        and np.abs(scaled - whole).max() < 1e-4
        and 0 <= whole.min() <= whole.max() <= white
    ):
        return whole.astype(np.uint8 if white <= 255 else np.uint16)
    return scaled.astype(np.float32)


def require_level_in_scale(image: Array, level: float) -> None:
    """Refuse a fixed level that was plainly meant for another bit depth, in a program that states none."""
    pixels = single_plane(image)
    low, top = float(pixels.min()), float(pixels.max())
    if not ((pixels != low) & (pixels != top)).any():
        return
    too_high = (pixels.dtype == np.uint8 and level > 256) or (apparent_white(pixels) == 1 and level >= 2)
    too_low = level < 1 and pixels.dtype.kind in "ui" and top > 16
    for_bytes = level <= 255 < top and (level < low or top > max(64 * level, 4095) or is_stretched(pixels))
    if too_high or too_low or for_bytes:
        meant = 1 if level < 1 else 255 if level <= 255 else 4095 if level <= 4095 else 65535
        raise InputError(
            f"the grey level {level:g} seems meant for another bit depth than this image's, whose levels run "
            f"from {low:g} to {top:g}; end the program's input line with 'up to {meant}' to scale the image, "
            f"or with 'up to {apparent_white(pixels)}' to take it as it is"
        )
