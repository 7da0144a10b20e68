"""Reconstruction, and what is built from it."""

from typing import Annotated, Literal

import numpy as np
import skimage
from scipy import ndimage as ndi

from primitives.catalogue.declaration import CLOSING_LAWS, Criterion, Law, Role, TwoForms, operator
from primitives.catalogue.dimensions import LENGTH
from primitives.catalogue.kinds import Array, Count, Field, Image, Labels, Mask, Objects, Picture, Region
from primitives.compiling.payoff import compiled
from primitives.elementary.dilations import dilation, value_range
from primitives.geodesy.labelling import all_neighbours, looked_up, numbered, side_labels
from primitives.kernels.framing import KERNEL_TYPES, Frame, as_bytes
from primitives.pixels.algebra import complement, invert, to_mask


@operator(
    "spreads a marker a few steps, without passing a ceiling",
    built_from=("dilation", "minimum"),
    criteria=(Criterion.SIZE, Criterion.TOPOLOGY),
    laws=(Law.INCREASING,),
    dual="geodesic_erosion",
)
def geodesic_dilation(marker: Image, under: Image, steps: Annotated[Count, LENGTH] = 1) -> Image:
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
def geodesic_erosion(marker: Image, over: Image, steps: Annotated[Count, LENGTH] = 1) -> Image:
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
        return overlapping(under, seed)
    return rebuilt(seed, under.astype(seed.dtype, copy=False), seed.ndim)


@TwoForms
def rebuilt(seed: Array, under: Array, connectivity: int) -> Array:
    """The reconstruction of a grey image from a seed beneath it."""
    around = ndi.generate_binary_structure(seed.ndim, connectivity)
    return skimage.morphology.reconstruction(seed, under, footprint=around).astype(seed.dtype)


@rebuilt.fast
@compiled(nanoseconds=700)
def _rebuilt(seed: Array, under: Array, connectivity: int) -> Array | None:
    frame = Frame(seed.shape)
    if seed.dtype not in KERNEL_TYPES or frame.too_large:
        return None
    from primitives.kernels.reconstruction import scan, spread

    lowest, offsets = value_range(seed)[0], frame.offsets(connectivity)
    marker, ceiling = frame.around(seed, lowest), frame.around(under, lowest)
    for forward in (True, False, True, False):
        scan(marker, ceiling, offsets[offsets < -1 if forward else offsets > 1], frame.shape[-1], forward)
    image = marker.reshape(frame.shape)
    raised = dilation(image, ndi.generate_binary_structure(seed.ndim, connectivity)).ravel()
    np.minimum(raised, ceiling, out=raised)
    spread(raised, ceiling, offsets, np.flatnonzero(raised != marker), np.empty(frame.size, np.uint32))
    return frame.packed(raised)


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
    role=Role.SELECTION,
)
def overlapping(x: Objects, other: Region) -> Objects:
    """The whole objects of `x` that have a pixel in `other`."""
    labels = numbered(x)
    met = np.zeros(labels.max() + 1, bool)
    met[labels[np.logical_and(x, other)]] = True
    return x * looked_up(met, labels)


@operator("the frame of the image, or one side of it", criteria=(Criterion.POSITION,))
def border(
    x: Picture, side: Literal["all", "top", "bottom", "left", "right"] = "all", *, field: Field = None
) -> Mask:
    """The outermost pixels of an image of the size of `x`, whatever `x` holds.

    The edge of a missing region is a border too.
    """
    frame = np.zeros(x.shape, bool)
    if side == "all":
        for axis in range(x.ndim):
            np.moveaxis(frame, axis, 0)[[0, -1]] = True
    else:
        axis, end = {"top": (-2, 0), "bottom": (-2, -1), "left": (-1, 0), "right": (-1, -1)}[side]
        np.moveaxis(frame, axis, 0)[end] = True
    if field is None:
        return frame
    outward = np.ones((3,) * x.ndim, bool) if side == "all" else np.pad(np.ones((1,) * x.ndim, bool), 1)
    if side != "all":
        outward = np.roll(outward, 1 if end else -1, axis)
    return field & (frame | ~ndi.binary_erosion(field, outward))


@operator(
    "removes the objects that touch the border",
    built_from=("overlapping", "border", "difference"),
    criteria=(Criterion.POSITION, Criterion.TOPOLOGY),
    laws=(Law.ANTI_EXTENSIVE, Law.IDEMPOTENT),
    role=Role.SELECTION,
)
def clear_border(x: Objects, *, field: Field = None) -> Objects:
    """The objects with no pixel in the outermost rows and columns."""
    return x * complement(overlapping(x, border(x, field=field)))


@operator(
    "fills the holes",
    built_from=("clear_border", "complement"),
    criteria=(Criterion.TOPOLOGY,),
    laws=CLOSING_LAWS,
    role=Role.TIDYING,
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
    flood = np.where(border(x), x, x.max())
    return invert(rebuilt(invert(flood), invert(x), 1))


@fill_holes.fast
def _fill_holes(x: Array) -> Array | None:
    if x.dtype != bool:
        return None
    if x.ndim != 2 or max(x.shape) > 2**15 - 3:  # OpenCV floods with coordinates of 16 bits
        gaps = side_labels(np.pad(~x, 1, constant_values=True))
        return gaps[(slice(1, -1),) * x.ndim] != gaps.flat[0]
    import cv2

    framed = cv2.copyMakeBorder(as_bytes(x), 1, 1, 1, 1, cv2.BORDER_CONSTANT, value=0)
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
    return side_labels(to_mask(fill_holes(x)) & complement(x))
