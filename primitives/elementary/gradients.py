"""Gradients: how much the grey level changes around each pixel. On a mask they draw outlines."""

from functools import reduce
from itertools import pairwise
from typing import Annotated

import numpy as np

from primitives.catalogue.declaration import Criterion, operator
from primitives.catalogue.dimensions import LENGTH
from primitives.catalogue.kinds import LARGEST_RADIUS, Angle, Element, Image, Radius, Range
from primitives.elementary.dilations import dilation, erosion
from primitives.elementary.elements import box_element, line, round_element
from primitives.elementary.openings import residue, white_top_hat


@operator("lights up the edges", built_from=("dilation", "erosion"), criteria=(Criterion.CONTRAST,))
def gradient(x: Image, element: Element) -> Image:
    """The dilation less the erosion. A larger element gives the thick gradient.

    >>> gradient(np.array([[1, 1, 5, 5]], np.uint8), np.ones((1, 3), bool))
    array([[0, 4, 4, 0]], dtype=uint8)
    """
    return residue(dilation(x, element), erosion(x, element))


@operator("lights up the bright side of the edges", built_from=("erosion",), criteria=(Criterion.CONTRAST,))
def inner_gradient(x: Image, element: Element) -> Image:
    """The image less its erosion: half of the gradient.

    >>> inner_gradient(np.array([[1, 1, 5, 5]], np.uint8), np.ones((1, 3), bool))
    array([[0, 0, 4, 0]], dtype=uint8)
    """
    return residue(x, erosion(x, element))


@operator("lights up the dark side of the edges", built_from=("dilation",), criteria=(Criterion.CONTRAST,))
def outer_gradient(x: Image, element: Element) -> Image:
    """The dilation less the image: the other half of the gradient."""
    return residue(dilation(x, element), x)


@operator(
    "gives blurred edges their full height",
    built_from=("gradient", "disk"),
    criteria=(Criterion.CONTRAST, Criterion.SIZE),
)
def thick_gradient(x: Image, radius: Radius) -> Image:
    """The gradient by a disk, or by a ball in a volume."""
    return gradient(x, round_element(radius, x.ndim))


@operator(
    "lights up the edges that one direction crosses",
    built_from=("gradient", "line"),
    criteria=(Criterion.CONTRAST, Criterion.DIRECTION),
)
def directional_gradient(
    x: Image, angle: Angle, radius: Annotated[float, Range(1, LARGEST_RADIUS), LENGTH] = 1
) -> Image:
    """The gradient by a segment at `angle` degrees. An edge that runs at that angle gives nothing."""
    return gradient(x, line(2 * radius + 1, angle))


@operator(
    "lights up the edges between wide regions, in thin lines",
    built_from=("gradient", "white_top_hat", "erosion", "maximum"),
    criteria=(Criterion.CONTRAST, Criterion.SIZE),
)
def regularised_gradient(x: Image, radius: Annotated[int, Range(1, 100), LENGTH]) -> Image:
    """Beucher's gradient (thesis, chapter 2): the greatest response over the sizes 1 to `radius`.

    At each size, a top-hat rids the thick gradient of the edges that have run together, and an erosion
    one size smaller thins the rest. The elements are squares, or cubes in a volume.

    >>> regularised_gradient(np.array([[0, 0, 0, 0, 9, 9, 9, 9]], np.uint8), 2)
    array([[0, 0, 0, 9, 9, 0, 0, 0]], dtype=uint8)
    """
    boxes = [box_element(2 * size + 1, x.ndim) for size in range(radius + 1)]
    responses = (erosion(white_top_hat(gradient(x, box), box), smaller) for smaller, box in pairwise(boxes))
    return reduce(np.maximum, responses)
