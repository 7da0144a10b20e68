"""From any array to the kind of image that a program declares. Exported code does the same."""

import numpy as np

from primitives.catalogue.kinds import Array
from primitives.errors import InputError
from primitives.pixels.colour import luminance
from primitives.remedies import Message, Remedy

NO_LEVELS = "the image holds only NaN or infinite values"


def is_colour(pixels: Array) -> bool:
    """Whether the last axis holds red, green, blue and perhaps opacity."""
    return pixels.ndim == 3 and pixels.shape[-1] in (3, 4)


def extent(pixels: Array) -> tuple[int, ...]:
    """The shape without the colour axis."""
    return pixels.shape[:-1] if is_colour(pixels) else pixels.shape


def checked_pixels(image: Array) -> Array:
    """The array of an image or a volume, with what is not a picture refused. NaN becomes a dark ground."""
    pixels = np.asarray(image)
    if pixels.dtype.kind not in "buif" or pixels.ndim not in (2, 3) or pixels.size == 0:
        raise InputError(
            f"an image is a non-empty array of numbers with 2 or 3 axes, not {pixels.dtype} of shape "
            f"{pixels.shape}"
        )
    if pixels.dtype.kind == "f" and not (finite := np.isfinite(pixels)).all():
        if not (levels := pixels[finite]).size:
            raise InputError(Message(NO_LEVELS, Remedy("nan")))
        ground = levels.min() - 1 if levels.min() == levels.max() == 0 else min(levels.min(), 0)
        pixels = np.where(finite, pixels, ground)
    if pixels.ndim == 3 and pixels.shape[-1] == 1:
        pixels = pixels[..., 0]
    return pixels.astype(pixels.dtype.newbyteorder("="), copy=False)


def grey_levels(pixels: Array) -> Array:
    """The same values as 8-bit, 16-bit or floating-point numbers, the types that operators work on."""
    if pixels.dtype in (np.uint8, np.uint16, np.float32, np.float64):
        return pixels
    return pixels.astype(np.uint8 if pixels.dtype == bool else np.float64)


def without_opacity(pixels: Array) -> Array:
    """Red, green and blue. What is transparent is shown over black, or over white if the rest is dark."""
    colours = pixels[..., :3]
    if pixels.shape[-1] == 3 or (pixels[..., 3] == pixels[0, 0, 3]).all():
        return colours
    opaque = pixels[..., 3].max()
    cover = pixels[..., 3:] / opaque
    white = np.iinfo(pixels.dtype).max if pixels.dtype.kind == "u" else opaque
    page = white if (colours * cover).sum() < 1.5 * white * cover.sum() else 0
    shown = colours * cover + page * (1 - cover)
    return (np.rint(shown) if pixels.dtype.kind != "f" else shown).astype(pixels.dtype)


def single_plane(image: Array) -> Array:
    """The pixels without a colour axis, if the three channels are alike; otherwise the channels."""
    pixels = checked_pixels(image)
    if not is_colour(pixels):
        return pixels
    colours = without_opacity(pixels)
    alike = (colours[..., 0] == colours[..., 1]).all() and (colours[..., 0] == colours[..., 2]).all()
    return np.ascontiguousarray(colours[..., 0]) if alike else colours


def as_colour(image: Array) -> Array:
    """An `input ...: colour`."""
    pixels = checked_pixels(image)
    if not is_colour(pixels):
        raise InputError("the program needs a colour image, and this one is grey")
    return grey_levels(without_opacity(pixels))


def as_grey(image: Array) -> Array:
    """An `input ...: grey`. A colour image gives its luminance."""
    pixels = grey_levels(single_plane(image))
    return luminance(pixels) if is_colour(pixels) else pixels


def as_mask(image: Array) -> Array:
    """An `input ...: mask`: the non-zero pixels, or the brighter ones if neither value is zero."""
    pixels = single_plane(image)
    if pixels.dtype == bool and not is_colour(pixels):
        return pixels
    pixels = as_grey(pixels)
    low, high = pixels.min(), pixels.max()
    if ((pixels != low) & (pixels != high)).any():
        raise InputError(
            f"the program needs a mask of two values, and this image has {len(np.unique(pixels))}; "
            "declare the input as grey and threshold it, or as labels"
        )
    return pixels != 0 if low == 0 or high == 0 or low == high else pixels == high


def require_one_size(images: dict[str, Array]) -> None:
    """Refuse inputs that do not cover the same pixels."""
    sizes = {name: extent(image) for name, image in images.items()}
    if len(set(sizes.values())) > 1:
        found = ", ".join(f"{name} is {'×'.join(map(str, size))}" for name, size in sizes.items())
        raise InputError(f"the images must be of one size, but {found}")
