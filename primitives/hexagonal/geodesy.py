"""Pieces, reconstruction, distances, zones and watershed. Objects and background are both 6-connected.

Where an operator takes a `method`, `pixels` and `loops` give the same result. Left out, it is the faster.
"""

from typing import Annotated, Literal

import numpy as np
import skimage
from scipy import ndimage as ndi

from primitives.catalogue.declaration import CLOSING_LAWS, Law, Role, TwoForms, operator
from primitives.catalogue.dimensions import LENGTH
from primitives.catalogue.kinds import Array, Count, Distances, Grey, Image, Labels, Mask, Region
from primitives.elementary.dilations import erosion
from primitives.errors import InputError
from primitives.geodesy.reconstruction import border, negatives, overlapping
from primitives.hexagonal.chains import pieces_by_loops, waves_by_loops
from primitives.hexagonal.lattice import UNIT_HEXAGON, sheared, six_steps, unsheared
from primitives.hexagonal.transformations import hex_dilation, hex_erosion
from primitives.pixels.algebra import invert

_WORTH_LOOPS = 2**15  # pixels; for fewer, the loops would not be compiled

Method = Literal["pixels", "loops"] | None


@TwoForms
def waves(labels: Array, free: Array, rounds: int) -> tuple[Array, Array]:
    """As `waves_by_loops`, with the front as a list of pixels. Of two labels at once, the lower wins."""
    return waves_by_pixels(labels, free, rounds)


waves.fast(waves_by_loops)


def waves_by_pixels(labels: Array, free: Array, rounds: int) -> tuple[Array, Array]:
    """The labels after some dilations over the free pixels, and the round at which each was reached."""
    labels, free, ages = labels.astype(np.int32), free.copy(), np.zeros(labels.shape, np.int32)
    front, steps = np.flatnonzero(~erosion(~free, UNIT_HEXAGON) & (labels != 0)), six_steps(labels)
    front = front[np.argsort(labels.take(front), kind="stable")]
    for age in range(1, rounds + 1):
        around = (front[:, None] + steps).ravel()
        ways = np.flatnonzero(free.take(around))
        if not ways.size:
            break
        ways = ways[np.sort(np.unique(around[ways], return_index=True)[1])]
        labels.put(around[ways], labels.take(front[ways // 6]))
        front = around[ways]
        free.put(front, False)
        ages.put(front, age)
    return labels, ages


def spread_from(labels: Array, within: Array, rounds: int, method: str | None) -> tuple[Array, Array]:
    """The waves from the labels that lie inside a mask, by a method."""
    spread = waves_by_pixels if method == "pixels" else waves_by_loops if method == "loops" else waves
    zones, ages = spread(sheared(labels * within), sheared(within & (labels == 0)), min(rounds, labels.size))
    return unsheared(zones), unsheared(ages)


@operator("gives each connected piece a number", role=Role.TIDYING)
def hex_label(x: Mask, *, method: Method = None) -> Labels:
    """Labels from 1, in the order in which the rows of the image meet the pieces."""
    slid = sheared(x)
    return unsheared(pieces_by_loops(slid, slid) if method == "loops" else ndi.label(slid, UNIT_HEXAGON)[0])


def hex_labelled(x: Array) -> Array:
    """A label image as it is, or the labels of a mask's pieces."""
    return hex_label(x) if x.dtype == bool else x


def require_mask_for_loops(x: Array, method: str | None) -> None:
    """Refuse loops on a grey image, which has no contours."""
    if method == "loops" and x.dtype != bool:
        raise InputError("loops follow the contours of a mask, and this image is grey; leave out the method")


@operator("spreads a marker a few steps, without passing a ceiling", laws=(Law.INCREASING,))
def hex_geodesic_dilation(
    marker: Image, under: Image, steps: Annotated[Count, LENGTH] = 1, *, method: Method = None
) -> Image:
    """The marker, cut down to `under` and dilated beneath it by one hexagon at a time."""
    require_mask_for_loops(under, method)
    if under.dtype == bool:
        return spread_from(marker, under, steps, method)[0] != 0
    reached = np.minimum(marker, under)
    for _ in range(steps):
        reached, before = np.minimum(hex_dilation(reached, UNIT_HEXAGON), under), reached
        if np.array_equal(reached, before):
            break
    return reached


@operator("recovers whole what a marker touches", laws=(Law.INCREASING, Law.IDEMPOTENT))
def hex_reconstruct(marker: Image, under: Image, *, method: Method = None) -> Image:
    """The marker, cut down to `under` and dilated beneath it until nothing changes."""
    require_mask_for_loops(under, method)
    seed = np.minimum(marker, under)
    if method == "loops":
        return unsheared(pieces_by_loops(sheared(under), sheared(seed))) != 0
    if seed.dtype == bool:
        return overlapping(hex_label(under), seed) != 0
    seed, under = sheared(seed, seed.min()), sheared(under.astype(seed.dtype), seed.min())
    return unsheared(skimage.morphology.reconstruction(seed, under, footprint=UNIT_HEXAGON)).astype(
        seed.dtype
    )


@hex_reconstruct.fast
def _hex_reconstruct(marker: Array, under: Array, *, method: str | None = None) -> Array | None:
    if method is not None or under.dtype != bool or under.size < _WORTH_LOOPS:
        return None
    return hex_reconstruct.plain(marker, under, method="loops")


@operator("recovers whole the dark parts that a marker touches", laws=(Law.INCREASING, Law.IDEMPOTENT))
def hex_reconstruct_above(marker: Image, over: Image) -> Image:
    """The marker, raised to `over` and eroded above it until nothing changes."""
    return invert(hex_reconstruct(*negatives(marker, over)))


@operator("fills the holes", laws=CLOSING_LAWS, role=Role.TIDYING)
def hex_fill_holes(x: Image) -> Image:
    """Fill the background that cannot reach the border. A grey image is raised to where each basin spills."""
    return hex_reconstruct_above(np.where(border(x), x, x.max()), x)


@operator("finds every peak")
def hex_regional_maxima(x: Grey) -> Mask:
    """The plateaus whose neighbours are all lower. A flat image has none."""
    unbeaten = (hex_dilation(x, UNIT_HEXAGON) == x) & (x > x.min())
    beside_beaten = hex_dilation(np.where(unbeaten, x.min(), x), UNIT_HEXAGON) == x
    return unbeaten & ~hex_reconstruct(beside_beaten, unbeaten)


@operator("finds every basin")
def hex_regional_minima(x: Grey) -> Mask:
    """The plateaus whose neighbours are all higher."""
    return hex_regional_maxima(invert(x))


@operator("how deep each point lies in its object")
def hex_distance(x: Mask, *, method: Method = None) -> Distances:
    """The number of steps to the nearest background point. With none at all, the image's diagonal."""
    if x.all():
        return np.full(x.shape, np.linalg.norm(x.shape), np.float32)
    if method == "loops":
        return hex_geodesic_distance(~x, np.ones_like(x), method=method)
    return unsheared(ndi.distance_transform_cdt(sheared(x, True), UNIT_HEXAGON)).astype(np.float32)


@operator("how far each point lies from the objects")
def hex_distance_to(x: Region, *, method: Method = None) -> Distances:
    """The `distance` of the background."""
    return hex_distance(np.logical_not(x), method=method)


@operator("how far each point lies from a marker, by paths that stay inside a mask")
def hex_geodesic_distance(x: Mask, within: Mask, *, method: Method = None) -> Distances:
    """The number of steps from `x` inside `within`; 0 outside it, and where no path leads."""
    return spread_from(x, within, x.size, method)[1].astype(np.float32)


@operator("gives every point to the nearest object")
def hex_influence_zones(x: Region, *, within: Mask | None = None, method: Method = None) -> Labels:
    """Each point takes the label of the object that is fewest steps away; of two as near, the lower."""
    land = np.ones(x.shape, bool) if within is None else within
    return spread_from(hex_labelled(x), land, x.size, method)[0]


def hex_dividing_lines(regions: Array, marked: Array) -> Array:
    """One of each two neighbours in different regions: an unmarked one if possible, else the lower label."""
    marks = regions * marked
    lowest_mark = hex_erosion(np.where(marks != 0, marks, regions.max()), UNIT_HEXAGON)
    yielding = ~marked & ((hex_dilation(regions, UNIT_HEXAGON) > regions) | (lowest_mark < regions))
    return (regions != 0) & (yielding | (hex_dilation(marks, UNIT_HEXAGON) > regions))


@operator("draws the lines halfway between the objects")
def hex_skiz(x: Region, *, within: Mask | None = None) -> Mask:
    """The skeleton by influence zones: thin lines without which no two zones touch."""
    return hex_dividing_lines(hex_influence_zones(x, within=within), x != 0)


@operator("shares the image out among markers, along the crests of a relief")
def hex_watershed(relief: Grey, markers: Region, *, within: Mask | None = None) -> Labels:
    """Flood the relief from the markers, and only `within` a mask if given. Ties go as on the square grid."""
    land = sheared(np.ones(relief.shape, bool) if within is None else within)
    levels = np.unique(relief, return_inverse=True)[1].reshape(relief.shape).astype(float)
    labels = hex_labelled(markers)
    lowest = hex_erosion(levels, UNIT_HEXAGON)[labels != 0]
    levels[labels != 0] = lowest + np.linspace(-0.5, 0, len(lowest), endpoint=False)
    basins = skimage.segmentation.watershed(sheared(levels), sheared(labels), UNIT_HEXAGON, mask=land)
    return unsheared(basins).astype(np.int32)


@operator("draws the crests that part the markers")
def hex_watershed_lines(relief: Grey, markers: Region, *, within: Mask | None = None) -> Mask:
    """Thin lines between the regions of the `watershed`. Without them no two regions touch."""
    return hex_dividing_lines(hex_watershed(relief, markers, within=within), markers != 0)
