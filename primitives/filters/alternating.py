"""Filters that combine openings and closings, to treat bright and dark alike or to level a background."""

from typing import Annotated, Literal

import numpy as np

from primitives.catalogue.declaration import Criterion, Law, operator
from primitives.catalogue.dimensions import LENGTH
from primitives.catalogue.kinds import Element, Grey, Height, Image, Radius, Range
from primitives.elementary.dilations import dilation, erosion
from primitives.elementary.elements import round_element
from primitives.elementary.non_flat import dome_heights
from primitives.elementary.openings import closing, opening, white_top_hat
from primitives.pixels.algebra import floating


@operator(
    "smooths away bright and dark details, the smallest first",
    built_from=("opening", "closing", "disk"),
    criteria=(Criterion.SIZE, Criterion.SHAPE),
    laws=(Law.INCREASING,),
)
def alternating_sequential_filter(
    x: Image, radius: Annotated[int, Range(0, 200), LENGTH], first: Literal["opening", "closing"] = "opening"
) -> Image:
    """An opening and a closing by each disk from radius 1 to `radius`; by balls in a volume.

    >>> alternating_sequential_filter(np.array([[5, 5, 9, 5, 5, 5, 0, 5, 5]], np.uint8), 1)
    array([[5, 5, 5, 5, 5, 5, 5, 5, 5]], dtype=uint8)
    """
    before, after = (opening, closing) if first == "opening" else (closing, opening)
    smoothed = x.copy()
    for size in range(1, radius + 1):
        element = round_element(size, x.ndim)
        smoothed = after(before(smoothed, element), element)
    return smoothed


@operator(
    "smooths away bright and dark details, favouring neither",
    built_from=("opening", "closing", "minimum", "maximum"),
    criteria=(Criterion.SIZE, Criterion.SHAPE),
    laws=(Law.INCREASING,),
)
def morphological_centre(x: Image, element: Element) -> Image:
    """The middle one of the image, its open-close-open filter and its close-open-close filter.

    A pixel changes only where both filters move it the same way, and then by the lesser move.
    """
    low = opening(closing(opening(x, element), element), element)
    high = closing(opening(closing(x, element), element), element)
    return np.maximum(np.minimum(low, high), np.minimum(x, np.maximum(low, high)))


@operator("sharpens blurred edges", built_from=("erosion", "dilation"), criteria=(Criterion.CONTRAST,))
def toggle_contrast(x: Grey, element: Element) -> Grey:
    """Each pixel goes to the nearer of its erosion and its dilation. Halfway between them, it stays.

    >>> toggle_contrast(np.array([[0, 1, 5, 9, 10]], np.uint8), np.ones((1, 3), bool))
    array([[ 0,  0,  5, 10, 10]], dtype=uint8)
    """
    low, high, levels = erosion(x, element), dilation(x, element), floating(x)
    fall, rise = levels - low, high - levels
    return np.where(fall < rise, low, np.where(rise < fall, high, x))


@operator(
    "levels an uneven background, following its slopes and curves",
    built_from=("white_top_hat", "dome"),
    criteria=(Criterion.SIZE, Criterion.SHAPE, Criterion.CONTRAST),
)
def rolling_ball(x: Grey, radius: Radius, height: Height | None = None) -> Grey:
    """What stands above a ball that rolls under the image: the white top-hat by a `dome`.

    The ball's `height` is in grey levels, and is its radius unless given. The cost grows with the
    ball's area; for a large one, take the top-hat by a `paraboloid`.
    """
    return white_top_hat(x, dome_heights(radius, radius if height is None else height, x.ndim))
