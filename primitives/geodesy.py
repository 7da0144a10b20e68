"""Reconstruction, and what is built from it."""

from typing import Literal

import numpy as np
import skimage
from scipy import ndimage as ndi

from primitives.algebra import invert
from primitives.declaration import CLOSING_LAWS, OPENING_LAWS, Criterion, Law, operator
from primitives.dilations import dilation
from primitives.kinds import Array, Count, Image, Labels, Mask, Objects, Picture, Region, Size
from primitives.labelling import all_neighbours, label, numbered


@operator(
    "spreads a marker a few steps, without passing a ceiling",
    built_from=("dilation", "minimum"),
    criteria=(Criterion.SIZE, Criterion.TOPOLOGY),
    laws=(Law.INCREASING,),
    dual="geodesic_erosion",
)
def geodesic_dilation(marker: Image, under: Image, steps: Count = 1) -> Image:
    """The marker, cut down to `under` and dilated beneath it by one 8-connected step at a time.

    >>> geodesic_dilation(np.array([[5, 0, 0, 0]], np.uint8), np.array([[8, 3, 9, 9]], np.uint8), 2)
    array([[5, 3, 3, 0]], dtype=uint8)
    """
    reached = np.minimum(marker, under)
    for _ in range(steps):
        reached, before = np.minimum(dilation(reached, all_neighbours(under)), under), reached
        if np.array_equal(reached, before):
            break
    return reached


@operator(
    "wears a marker down a few steps, without passing a floor",
    built_from=("geodesic_dilation", "invert"),
    criteria=(Criterion.SIZE, Criterion.TOPOLOGY),
    laws=(Law.INCREASING,),
    dual="geodesic_dilation",
)
def geodesic_erosion(marker: Image, over: Image, steps: Count = 1) -> Image:
    """The marker, raised to `over` and eroded above it by one 8-connected step at a time."""
    return invert(geodesic_dilation(*negatives(marker, over), steps))


def negatives(x: Array, other: Array) -> tuple[Array, Array]:
    """The negatives of two images, in one type so that their levels still compare."""
    common = np.result_type(x, other)
    return invert(x.astype(common, copy=False)), invert(other.astype(common, copy=False))


@operator(
    "recovers whole what a marker touches",
    built_from=("geodesic_dilation",),
    criteria=(Criterion.TOPOLOGY,),
    laws=(Law.INCREASING, Law.IDEMPOTENT),
    dual="reconstruct_above",
)
def reconstruct(marker: Image, under: Image) -> Image:
    """The marker, cut down to `under` and dilated beneath it until nothing changes.

    >>> reconstruct(np.array([[0, 5, 0, 0, 0]], np.uint8), under=np.array([[3, 8, 2, 9, 0]], np.uint8))
    array([[3, 5, 2, 2, 0]], dtype=uint8)
    """
    seed = np.minimum(marker, under)
    if seed.dtype == bool:
        return ndi.binary_propagation(seed, all_neighbours(seed), mask=under)
    return skimage.morphology.reconstruction(seed, under, footprint=all_neighbours(seed)).astype(seed.dtype)


@reconstruct.fast
def _reconstruct(marker: Array, under: Array) -> Array | None:
    return overlapping(under, marker) if marker.dtype == under.dtype == bool else None


@operator(
    "recovers whole the dark parts that a marker touches",
    built_from=("reconstruct", "invert"),
    criteria=(Criterion.TOPOLOGY,),
    laws=(Law.INCREASING, Law.IDEMPOTENT),
    dual="reconstruct",
)
def reconstruct_above(marker: Image, over: Image) -> Image:
    """The marker, raised to `over` and eroded above it until nothing changes. Dark parts are 8-connected.

    >>> reconstruct_above(np.array([[9, 2, 9, 9]], np.uint8), over=np.array([[4, 1, 6, 0]], np.uint8))
    array([[4, 2, 6, 6]], dtype=uint8)
    """
    return invert(reconstruct(*negatives(marker, over)))


@operator(
    "keeps the objects that share a pixel with something else",
    built_from=("reconstruct",),
    criteria=(Criterion.POSITION, Criterion.TOPOLOGY),
    laws=(Law.ANTI_EXTENSIVE, Law.IDEMPOTENT),
)
def overlapping(x: Objects, other: Region) -> Objects:
    """The whole objects of `x` that have a pixel in `other`."""
    labels = numbered(x)
    met = np.zeros(labels.max() + 1, bool)
    met[labels[other != 0]] = True
    return x * met[labels]


@operator("the frame of the image, or one side of it", criteria=(Criterion.POSITION,))
def border(x: Picture, side: Literal["all", "top", "bottom", "left", "right"] = "all") -> Mask:
    """The outermost pixels of an image of the size of `x`, whatever `x` holds."""
    frame = np.zeros(x.shape, bool)
    if side == "all":
        for axis in range(x.ndim):
            np.moveaxis(frame, axis, 0)[[0, -1]] = True
    else:
        axis, end = {"top": (-2, 0), "bottom": (-2, -1), "left": (-1, 0), "right": (-1, -1)}[side]
        np.moveaxis(frame, axis, 0)[end] = True
    return frame


@operator(
    "removes the objects that touch the border",
    built_from=("overlapping", "border", "difference"),
    criteria=(Criterion.POSITION, Criterion.TOPOLOGY),
    laws=(Law.ANTI_EXTENSIVE, Law.IDEMPOTENT),
)
def clear_border(x: Objects) -> Objects:
    """The objects with no pixel in the outermost rows and columns."""
    return x * (overlapping(x, border(x)) == 0)


@operator(
    "fills the holes",
    built_from=("clear_border", "complement"),
    criteria=(Criterion.TOPOLOGY,),
    laws=CLOSING_LAWS,
)
def fill_holes(x: Picture) -> Picture:
    """Fill the background that cannot reach the border through the sides of pixels.

    A grey image is raised to the level at which each basin spills. In a label image a hole takes the
    label of the object around it, and objects inside it keep theirs.

    >>> fill_holes(np.array([[0, 1, 0], [1, 0, 1], [0, 1, 0]], bool)).astype(int)
    array([[0, 1, 0],
           [1, 1, 1],
           [0, 1, 0]])
    """
    if x.dtype == bool:
        return ndi.binary_fill_holes(x)
    if x.dtype.kind == "i":
        return filled_labels(x)
    sides = ndi.generate_binary_structure(x.ndim, 1)
    flood = np.where(border(x), x, x.max())
    return skimage.morphology.reconstruction(flood, x, method="erosion", footprint=sides).astype(x.dtype)


@fill_holes.fast
def _fill_holes(x: Array) -> Array | None:
    if x.dtype != bool or x.ndim != 2:
        return None
    import cv2

    framed = np.pad(x, 1).astype(np.uint8)
    cv2.floodFill(framed, None, (0, 0), 2, flags=4)
    return framed[1:-1, 1:-1] != 2


def filled_labels(x: Array) -> Array:
    """Fill each object's holes, the smaller objects first so that a hole goes to the nearest wall."""
    labels, filled = numbered(x), x.copy()
    boxes = sorted(enumerate(ndi.find_objects(labels), start=1), key=lambda item: x[item[1]].size)
    for number, box in boxes:
        shape = labels[box] == number
        filled[box][fill_holes(shape) & (filled[box] == 0)] = x[box][shape][0]
    return filled


@operator("finds the holes", built_from=("fill_holes", "difference"), criteria=(Criterion.TOPOLOGY,))
def holes(x: Region) -> Labels:
    """What `fill_holes` adds, with a label for each hole: two that meet at a corner stay two."""
    return ndi.label((fill_holes(x) != 0) & (x == 0))[0]


@operator(
    "removes the bright pieces under a given area",
    built_from=("label", "area"),
    criteria=(Criterion.SIZE, Criterion.TOPOLOGY),
    laws=OPENING_LAWS,
    dual="area_closing",
)
def area_opening(x: Image, pixels: Size) -> Image:
    """At every grey level, keep the 8-connected pieces of at least `pixels` pixels.

    >>> area_opening(np.array([[1, 0, 1, 1]], bool), 2).astype(int)
    array([[0, 0, 1, 1]])
    """
    if x.dtype == bool:
        labels = label(x)
        return x & (np.bincount(labels.ravel()) >= pixels)[labels]
    # The frame keeps scikit-image's max-tree safe on images of fewer than three rows.
    inside = (slice(1, -1),) * x.ndim
    framed = np.pad(x, 1, constant_values=x.min())
    return skimage.morphology.area_opening(framed, min(np.ceil(pixels), framed.size), x.ndim)[inside]


@operator(
    "fills the dark pieces under a given area",
    built_from=("area_opening", "invert"),
    criteria=(Criterion.SIZE, Criterion.TOPOLOGY),
    laws=CLOSING_LAWS,
    dual="area_opening",
)
def area_closing(x: Image, pixels: Size) -> Image:
    """The area opening of the negative, so the dark pieces too are 8-connected."""
    return invert(area_opening(invert(x), pixels))
