"""Regions seen through a palette of elements (Van Droogenbroeck, report N-31/93/MM, §3.3 and §6)."""

from typing import Annotated

import numpy as np
from scipy import ndimage as ndi

from primitives.catalogue.declaration import Criterion, Law, operator
from primitives.catalogue.dimensions import Trait
from primitives.catalogue.kinds import Array, Element, Grey, Mask, Objects, Range, Region, Size
from primitives.elementary.dilations import dilation
from primitives.elementary.elements import fitted
from primitives.filters.partial import partial_opening, window_sums
from primitives.geodesy.labelling import each_object, numbered


def palette_of(x: Array, *elements: Array | None) -> list[Array]:
    """The elements that were given, with as many axes as the image."""
    return [fitted(element, x) for element in elements if element is not None]


def reopened(region: Array, palette: list[Array], tolerance: float, second: float, rounds: int) -> Array:
    """The union of the partial openings by the elements, done over until stable or out of rounds."""
    for _ in range(rounds):
        before = region
        region = np.any([partial_opening(before, element, tolerance, second) for element in palette], axis=0)
        if np.array_equal(region, before):
            break
    return region


@operator(
    "smooths the outlines between regions, favouring none",
    built_from=("partial_opening", "label"),
    criteria=(Criterion.SIZE, Criterion.SHAPE),
)
def smooth_labels(
    x: Objects,
    element: Element,
    tolerance: Size,
    *,
    second: Size = 0,
    other: Element | None = None,
    rounds: Annotated[int, Range(0, 1000)] = 1,
) -> Objects:
    """Each label, and the background too, claims its partial opening by the element and by the `other`.

    A pixel with exactly one claim goes to the claimant, and the rest stay as they are. The opening is
    repeated up to `rounds` times, each of which makes the claims more convex. A mask is two regions.
    """
    palette = palette_of(x, element, other)
    regions = (x.astype(np.int32) if x.dtype == bool else numbered(x)) + 1
    margin = (rounds + 1) * max(max(element.shape) for element in palette)
    claims, claimant = np.zeros(x.shape, np.int32), x.copy()
    for number, tight in enumerate(ndi.find_objects(regions), start=1):
        if tight is not None:
            box = tuple(slice(max(side.start - margin, 0), side.stop + margin) for side in tight)
            region = regions[box] == number
            claim = reopened(region, palette, tolerance, second, rounds)
            claims[box] += claim
            claimant[box][claim] = x[box][region][0]
    return np.where(claims == 1, claimant, x)


def whole_fits(x: Array, element: Array) -> tuple[Array, tuple[slice, ...]]:
    """Where the element lies wholly in the mask, on a wider image; and where the mask is on that image."""
    margin = max(element.shape)
    fits = window_sums(np.pad(x, margin), element.astype(float)) == element.sum()
    return fits, (slice(margin, -margin),) * x.ndim


@operator(
    "in how many of several shapes each pixel can lie",
    built_from=("opening", "add"),
    criteria=(Criterion.SIZE, Criterion.SHAPE),
    laws=(Law.INCREASING,),
)
def polymorphism(x: Mask, element: Element, other: Element | None = None) -> Grey:
    """The number of the elements of which a copy holds the pixel and lies wholly in the objects.

    For a larger palette, add the results up.
    """
    counts = np.zeros(x.shape, np.float32)
    for shape in palette_of(x, element, other):
        fits, inside = whole_fits(x, shape)
        counts += dilation(fits, shape)[inside]
    return counts


@operator(
    "in how many copies of a shape each pixel lies",
    built_from=("polymorphism",),
    criteria=(Criterion.SIZE, Criterion.SHAPE),
    laws=(Law.INCREASING,),
)
def cumulative_polymorphism(
    x: Mask, element: Element, other: Element | None = None
) -> Annotated[Grey, Trait.SUMMED]:
    """The number of copies of the elements that hold the pixel and lie wholly in the objects.

    >>> cumulative_polymorphism(np.ones((1, 5), bool), np.ones((1, 3), bool))
    array([[1., 2., 3., 2., 1.]], dtype=float32)
    """
    counts = np.zeros(x.shape, np.float32)
    for shape in palette_of(x, element, other):
        fits, inside = whole_fits(x, shape)
        counts += window_sums(fits, np.flip(shape).astype(float))[inside]
    return counts


@operator(
    "how easily the objects are described by copies of a shape",
    built_from=("cumulative_polymorphism",),
    criteria=(Criterion.SIZE, Criterion.SHAPE),
)
def coding_efficiency(x: Region, element: Element, other: Element | None = None) -> float:
    """The cumulative polymorphism, summed over the pixels of each label. Smoother outlines raise it."""
    regions = [x] if x.dtype == bool else each_object(x)
    return float(sum(cumulative_polymorphism(region, element, other).sum(dtype=float) for region in regions))
