"""From a colour image to a grey one."""

from typing import Literal

import numpy as np

from primitives.algebra import floating
from primitives.declaration import Criterion, operator
from primitives.kinds import Colour, Grey


@operator("the brightness of a colour image")
def luminance(x: Colour) -> Grey:
    """The channels weighted as in ITU-R BT.709, on the image's own scale."""
    values = floating(x)
    return 0.2125 * values[..., 0] + 0.7154 * values[..., 1] + 0.0721 * values[..., 2]


@operator("one channel of a colour image", criteria=(Criterion.COLOUR,))
def channel(x: Colour, name: Literal["red", "green", "blue"]) -> Grey:
    """The channel as it is stored."""
    return np.ascontiguousarray(x[..., ("red", "green", "blue").index(name)])


@operator("how strongly coloured each pixel is", criteria=(Criterion.COLOUR,))
def chroma(x: Colour) -> Grey:
    """The greatest channel less the least: 0 for black, grey and white."""
    red, green, blue = np.moveaxis(x, -1, 0)
    return np.maximum(np.maximum(red, green), blue) - np.minimum(np.minimum(red, green), blue)
