"""Openings and closings by an element, and their residues."""

import numpy as np

from primitives.catalogue.declaration import CLOSING_LAWS, OPENING_LAWS, Criterion, Law, operator
from primitives.catalogue.kinds import Array, Element, Image
from primitives.elementary.by_chords import box_filter_pair
from primitives.elementary.dilations import dilation, erosion


def residue(high: Array, low: Array) -> Array:
    """By how much one image exceeds another, and 0 where it does not; for masks, their difference."""
    return high & ~low if high.dtype == bool else high - np.minimum(high, low)


@operator(
    "removes the bright parts in which the element does not fit",
    built_from=("erosion", "dilation"),
    criteria=(Criterion.SIZE, Criterion.SHAPE),
    laws=OPENING_LAWS,
    dual="closing",
)
def opening(x: Image, element: Element) -> Image:
    """An erosion and then a dilation: the union of the copies of the element that fit.

    A copy may hang over the border of the image.

    >>> opening(np.array([[0, 7, 0, 5, 5, 5]], np.uint8), np.ones((1, 3), bool))
    array([[0, 0, 0, 5, 5, 5]], dtype=uint8)
    """
    opened = dilation(erosion(x, element), element)
    # Taking heights away and adding them back may round upward.
    return opened if element.dtype == bool else np.minimum(opened, x)


@operator(
    "fills the dark parts in which the element does not fit",
    built_from=("erosion", "dilation"),
    criteria=(Criterion.SIZE, Criterion.SHAPE),
    laws=CLOSING_LAWS,
    dual="opening",
)
def closing(x: Image, element: Element) -> Image:
    """A dilation and then an erosion. It never darkens a pixel, at the border either."""
    closed = erosion(dilation(x, element), element)
    return closed if element.dtype == bool else np.maximum(closed, x)


@opening.fast
def _opening(x: Array, element: Array) -> Array | None:
    return box_filter_pair(x, element, "OPEN")


@closing.fast
def _closing(x: Array, element: Array) -> Array | None:
    return box_filter_pair(x, element, "CLOSE")


@operator(
    "keeps the bright details narrower than the element, and levels the rest",
    built_from=("opening", "subtract"),
    criteria=(Criterion.SIZE, Criterion.SHAPE, Criterion.CONTRAST),
    laws=(Law.IDEMPOTENT,),
)
def white_top_hat(x: Image, element: Element) -> Image:
    """What an opening removes."""
    return residue(x, opening(x, element))


@operator(
    "turns the dark details narrower than the element bright, and levels the rest",
    built_from=("closing", "subtract"),
    criteria=(Criterion.SIZE, Criterion.SHAPE, Criterion.CONTRAST),
)
def black_top_hat(x: Image, element: Element) -> Image:
    """What a closing adds."""
    return residue(closing(x, element), x)
