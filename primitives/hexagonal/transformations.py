"""The elementary transformations on the hexagonal grid. The border is treated as on the square one."""

import numpy as np

from primitives.catalogue.declaration import CLOSING_LAWS, OPENING_LAWS, Law, operator
from primitives.catalogue.kinds import Array, Element, Image, Mask, Pattern
from primitives.elementary.dilations import dilation, erosion, value_range
from primitives.elementary.hit_or_miss import hit_or_miss, thinning
from primitives.elementary.openings import residue
from primitives.geodesy.iterators import thickening_within, thinning_within, until_stable
from primitives.hexagonal.elements import hex_golay
from primitives.hexagonal.lattice import sheared, unsheared


@operator("grows what is bright", laws=(Law.INCREASING,))
def hex_dilation(x: Image, element: Element) -> Image:
    """The greatest of `x[p - b]` over the element."""
    return unsheared(dilation(sheared(x, value_range(x)[0]), element))


@operator("shrinks what is bright", laws=(Law.INCREASING,))
def hex_erosion(x: Image, element: Element) -> Image:
    """The least of `x[p + b]` over the element."""
    return unsheared(erosion(sheared(x, value_range(x)[1]), element))


@operator("removes the bright parts in which the element does not fit", laws=OPENING_LAWS)
def hex_opening(x: Image, element: Element) -> Image:
    """An erosion and then a dilation."""
    return hex_dilation(hex_erosion(x, element), element)


@operator("fills the dark parts in which the element does not fit", laws=CLOSING_LAWS)
def hex_closing(x: Image, element: Element) -> Image:
    """A dilation and then an erosion."""
    return hex_erosion(hex_dilation(x, element), element)


@operator("keeps the bright details narrower than the element")
def hex_white_top_hat(x: Image, element: Element) -> Image:
    """The image less its opening."""
    return residue(x, hex_opening(x, element))


@operator("turns the dark details narrower than the element bright")
def hex_black_top_hat(x: Image, element: Element) -> Image:
    """The closing less the image."""
    return residue(hex_closing(x, element), x)


@operator("lights up the edges")
def hex_gradient(x: Image, element: Element) -> Image:
    """The dilation less the erosion."""
    return residue(hex_dilation(x, element), hex_erosion(x, element))


@operator("finds the points whose neighbourhood matches a pattern")
def hex_hit_or_miss(x: Mask, pattern: Pattern) -> Mask:
    """The points at which any template of the pattern fits."""
    return unsheared(hit_or_miss(sheared(x), pattern))


@operator("removes the points that match a pattern", laws=(Law.ANTI_EXTENSIVE,))
def hex_thinning(x: Mask, pattern: Pattern) -> Mask:
    """One pass: each template in turn takes away the points at which it fits."""
    return unsheared(thinning(sheared(x), pattern))


@operator("adds the background points that match a pattern", laws=(Law.EXTENSIVE,))
def hex_thickening(x: Mask, pattern: Pattern) -> Mask:
    """One pass of thinning on the background."""
    return hex_thickening_within(x, pattern, np.ones_like(x))


@operator("thins each object to the lines along its middle", laws=(Law.ANTI_EXTENSIVE, Law.IDEMPOTENT))
def hex_skeleton(x: Mask) -> Mask:
    """The thinning by Golay's L, until stable."""
    return unsheared(until_stable(thinning, sheared(x), hex_golay("L")))


@operator("finds the free ends of lines", laws=(Law.ANTI_EXTENSIVE,))
def hex_end_points(x: Mask) -> Mask:
    """The matches of Golay's E. A lone point is no end."""
    return hex_hit_or_miss(x, hex_golay("E")) & ~hex_hit_or_miss(x, hex_golay("I"))


@operator("finds where lines fork", laws=(Law.ANTI_EXTENSIVE,))
def hex_branch_points(x: Mask) -> Mask:
    """The matches of Golay's F: one point of a fork, or the three that stand round it."""
    return hex_hit_or_miss(x, hex_golay("F"))


def hex_dilation_within(x: Array, element: Array, mask: Array) -> Array:
    """A dilation of the part inside the mask, which stays inside it."""
    return hex_dilation(x & mask, element) & mask


def hex_erosion_within(x: Array, element: Array, mask: Array) -> Array:
    """An erosion that only the background inside the mask can wear."""
    return hex_erosion(x | ~mask, element) & mask


def hex_opening_within(x: Array, element: Array, mask: Array) -> Array:
    """A geodesic erosion and then a geodesic dilation."""
    return hex_dilation_within(hex_erosion_within(x, element, mask), element, mask)


def hex_closing_within(x: Array, element: Array, mask: Array) -> Array:
    """A geodesic dilation and then a geodesic erosion."""
    return hex_erosion_within(hex_dilation_within(x, element, mask), element, mask)


def hex_hit_or_miss_within(x: Array, pattern: Array, mask: Array) -> Array:
    """The matches inside the mask."""
    return hex_hit_or_miss(x, pattern) & mask


def hex_thinning_within(x: Array, pattern: Array, mask: Array) -> Array:
    """A thinning that removes only points of the mask."""
    return unsheared(thinning_within(sheared(x), pattern, sheared(mask)))


def hex_thickening_within(x: Array, pattern: Array, mask: Array) -> Array:
    """A thickening that adds only points of the mask."""
    return unsheared(thickening_within(sheared(x), pattern, sheared(mask)))
