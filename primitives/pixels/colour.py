"""From a colour image to a grey one."""

from collections.abc import Callable
from typing import Annotated, Literal

import numpy as np
import skimage

from primitives.catalogue.declaration import Criterion, TwoForms, operator
from primitives.catalogue.kinds import Array, Colour, Grey, Range, ScaleFree, White
from primitives.cores import in_blocks
from primitives.pixels.algebra import floating

Byte = Annotated[float, Range(0, 255)]
Hue = Literal[
    "red", "green", "blue", "yellow", "cyan", "magenta", "orange", "purple", "pink", "brown",
    "greenish", "yellowish",
]  # fmt: skip

# The optical densities of haematoxylin, eosin and DAB in red, green and blue (Ruifrok and Johnston, 2001).
STAIN_COLOURS = ((0.65, 0.70, 0.29), (0.07, 0.99, 0.11), (0.27, 0.57, 0.78))

# The arcs of the colour wheel that go by each name, in degrees. Where names share an arc, traits of the
# pixel, as shares of white, must be over (+1) or under (-1) their limits.
HUE_ARCS: dict[str, list[tuple[int, int, list[tuple[str, int, float]]]]] = {
    "red": [(338, 375, [("least", -1, 0.45)])],
    "orange": [(15, 45, [("chroma", +1, 0.52)])],
    "brown": [(12, 48, [("chroma", -1, 0.52)])],
    "yellow": [(45, 72, [])],
    "green": [(72, 165, [])],
    "cyan": [(165, 195, [])],
    "blue": [(195, 258, [])],
    "purple": [(258, 292, []), (292, 325, [("greatest", -1, 0.72)])],
    "magenta": [(292, 335, [("greatest", +1, 0.72)])],
    "pink": [(305, 340, [("greatest", +1, 0.72)]), (340, 372, [("least", +1, 0.45)])],
    # Of things that are lit and not aglow, people call a dim yellow (olive) green, and a pale tan yellow.
    "greenish": [(72, 165, []), (50, 72, [("greatest", -1, 0.62)])],
    "yellowish": [
        (45, 72, [("greatest", +1, 0.62)]),
        (35, 45, [("greatest", +1, 0.62), ("chroma", -1, 0.52)]),
    ],
}


@operator("the brightness of a colour image")
def luminance(x: Colour) -> Grey:
    """The channels weighted as in ITU-R BT.709, on the image's own scale."""
    values = floating(x)
    return 0.2125 * values[..., 0] + 0.7154 * values[..., 1] + 0.0721 * values[..., 2]


@luminance.fast
def _luminance(x: Array) -> Array:
    return block_by_block(luminance.plain, x)


def block_by_block(mix: Callable[[Array], Array], x: Array) -> Array:
    """A whole photograph in floating point would take far more time and memory."""
    mixed = np.empty(x.shape[:-1], mix(x[:1]).dtype)
    in_blocks(lambda block: np.copyto(mixed[block], mix(x[block])), len(x), x.size)
    return mixed


@operator("one channel of a colour image", criteria=(Criterion.COLOUR,))
def channel(x: Colour, name: Literal["red", "green", "blue"]) -> Grey:
    """The channel as it is stored."""
    return np.ascontiguousarray(x[..., ("red", "green", "blue").index(name)])


@operator("how strongly coloured each pixel is", criteria=(Criterion.COLOUR,))
def chroma(x: Colour) -> Grey:
    """The greatest channel less the least: 0 for black, grey and white."""
    red, green, blue = np.moveaxis(x, -1, 0)
    return np.maximum(np.maximum(red, green), blue) - np.minimum(np.minimum(red, green), blue)


def white_level(x: Array) -> float:
    """The value of white: 255 in 8 bits, and otherwise the image's greatest value, or 1 if that is less."""
    return 255.0 if x.dtype == np.uint8 else float(x.max(initial=1))


def hue_fit(pixels: Array, name: str, white: float) -> tuple[Array, Array, Array]:
    """How well each pixel fits a name, from 0 to 1 and a half at its limits; its chroma; its brightness."""
    red, green, blue = (floating(pixels[..., index]) / white for index in range(3))
    greatest, least = np.maximum(np.maximum(red, green), blue), np.minimum(np.minimum(red, green), blue)
    traits = {"greatest": greatest, "least": least, "chroma": greatest - least}
    hue = np.degrees(np.arctan2(3**0.5 * (green - blue), 2 * red - green - blue))
    fit = np.zeros_like(hue)
    for start, end, limits in HUE_ARCS[name]:
        away = np.abs(hue - ((start + end) / 2 + 180) % 360 + 180)
        inside = np.clip(0.5 + ((end - start) / 2 - np.minimum(away, 360 - away)) / 12, 0, 1)
        for trait, sign, limit in limits:
            inside *= np.clip(0.5 + sign * (traits[trait] - limit) / 0.15, 0, 1)
        fit += inside
    return np.minimum(fit, 1), traits["chroma"], greatest


@operator("how strongly each pixel has a named colour", built_from=("chroma",), criteria=(Criterion.COLOUR,))
def colour_excess(x: Colour, name: Hue, *, white: White = None) -> Grey:
    """The chroma of the pixels that go by that name, fading to 0 for other hues. Greys give 0.

    >>> colour_excess(np.array([[[200, 40, 40], [40, 200, 40], [90, 90, 90]]], np.uint8), "red")
    array([[160.,   0.,   0.]], dtype=float32)
    """
    return hue_fit(x, name, white or white_level(x))[0] * chroma(x)


@operator("how unlike a given colour each pixel looks", built_from=("channel",), criteria=(Criterion.COLOUR,))
def colour_distance(x: Colour, red: Byte, green: Byte, blue: Byte, *, white: White = None) -> ScaleFree:
    """The distance in CIELAB to an sRGB colour: about 2 is just visible, and black to white is 100."""
    wanted = skimage.color.rgb2lab(np.array([red, green, blue], np.float32) / 255)
    seen = skimage.color.rgb2lab((floating(x) / (white or white_level(x))).astype(np.float32).clip(0, 1))
    return np.linalg.norm(seen - wanted, axis=-1)


@TwoForms
def optical_density(x: Array, white: float) -> Array:
    """Minus the decimal logarithm of the light that each channel lets through; black counts as 1 in 255."""
    return -np.log10(np.maximum(x.astype(np.float32) / white, 1 / 255))


@optical_density.fast
def _optical_density(x: Array, white: float) -> Array | None:
    if x.dtype != np.uint8 or x.ndim != 3:
        return None
    import cv2

    return cv2.LUT(np.ascontiguousarray(x), optical_density.plain(np.arange(256, dtype=np.uint8), white))


@operator(
    "how much of one stain each pixel of a slide holds",
    built_from=("channel",),
    criteria=(Criterion.COLOUR, Criterion.CONTRAST),
)
def stain(x: Colour, name: Literal["haematoxylin", "eosin", "dab"], *, white: White = None) -> ScaleFree:
    """Ruifrok and Johnston's colour deconvolution, in optical density: 0 for clear glass, never less."""
    unmixing = np.linalg.inv(STAIN_COLOURS)[:, ("haematoxylin", "eosin", "dab").index(name)]
    return np.maximum(optical_density(x, white or white_level(x)) @ unmixing.astype(np.float32), 0)


@operator(
    "weighs the channels against each other", built_from=("channel", "add"), criteria=(Criterion.COLOUR,)
)
def colour_mix(x: Colour, red: float, green: float, blue: float) -> Grey:
    """The sum of the channels, each times its weight. A weight may be negative.

    >>> colour_mix(np.array([[[200, 120, 20]]], np.uint8), 1, 0, -0.5)
    array([[190.]], dtype=float32)
    """
    return red * floating(x[..., 0]) + green * floating(x[..., 1]) + blue * floating(x[..., 2])


@colour_mix.fast
def _colour_mix(x: Array, red: float, green: float, blue: float) -> Array:
    return block_by_block(lambda block: colour_mix.plain(block, red, green, blue), x)
