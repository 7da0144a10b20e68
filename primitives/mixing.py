"""A grey image from chosen amounts of each channel."""

from primitives.algebra import floating
from primitives.declaration import Criterion, operator
from primitives.kinds import Colour, Grey


@operator(
    "weighs the channels against each other", built_from=("channel", "add"), criteria=(Criterion.COLOUR,)
)
def colour_mix(x: Colour, red: float, green: float, blue: float) -> Grey:
    """The sum of the channels, each times its weight. A weight may be negative.

    >>> import numpy as np
    >>> colour_mix(np.array([[[200, 120, 20]]], np.uint8), 1, 0, -0.5)
    array([[190.]], dtype=float32)
    """
    return red * floating(x[..., 0]) + green * floating(x[..., 1]) + blue * floating(x[..., 2])
