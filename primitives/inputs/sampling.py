"""From the file's own pixels to the even, whole grid on which operators run, and back for measuring.

The functions that take a `measure` are called for it by the interpreter and by exported code.
"""

import inspect
from collections.abc import Callable
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
from scipy import ndimage as ndi

from primitives.catalogue.kinds import Array
from primitives.errors import InputError
from primitives.geodesy.labelling import numbered
from primitives.inputs.calibration import Spacing, checked_spacing, on_even_grid, resampled, voxel_sides
from primitives.inputs.conversion import extent, is_colour
from primitives.inputs.gaps import Gaps, broad_parts, mirrored_into
from primitives.pixels.colour import white_level
from primitives.remedies import Message, Remedy


class Sampling(NamedTuple):
    """How the file sampled the scene."""

    shape: tuple[int, ...]  # of its own grid
    spacing: Spacing = None
    white: float | None = None  # of its colours
    field: Array | None = None  # on the even grid, if a broad region is missing
    missing: Array | None = None  # the pixels that any input lacks
    absent: tuple[tuple[Array, Array | None], ...] = ()  # each input, and the pixels at which it has no level
    stretch: float = 1  # from the scale of the program's floors to that of the images


def sampled_inputs(
    images: list[Array], gaps: list[Gaps | None], spacing: float | Spacing, white: float | None = None
) -> tuple[list[Array], Sampling]:
    """The images on squares or cubes, with their gaps filled, and what measuring them must know."""
    shape = extent(images[0]) if images else ()
    spacing = checked_spacing(spacing, len(shape))
    inputs, absent, missing = [], [], []
    for image, found in zip(images, gaps, strict=True):
        if found is not None and not found[1]:
            missing.append(found[0])
            image = mirrored_into(image, found[0])
        if is_colour(image) and white is None:
            white = usual_white(image)
        inputs.append(on_even_grid(image, spacing))
        absent.append((inputs[-1], found and found[0]))
    if not missing:
        return inputs, Sampling(shape, spacing, white, absent=tuple(absent))
    outside = reduce(np.logical_or, map(broad_parts, missing))
    if outside.all():
        raise InputError("the images have no pixel with a level in common; check that they show one field")
    field = on_even_grid(~outside, spacing) if outside.any() else None
    grid = Sampling(shape, spacing, white, field, reduce(np.logical_or, missing), tuple(absent))
    return [in_field(image, grid) if image.dtype.kind in "bi" else image for image in inputs], grid


def notes_on_gaps(grid: Sampling) -> list[str]:
    """What a user should know of the pixels that hold no data."""
    if grid.missing is None:
        is_a_ground = any(absent is not None for _, absent in grid.absent)
        return ["what is NaN or transparent is taken for the background"] if is_a_ground else []
    outside = np.zeros(grid.shape, bool) if grid.field is None else ~resampled(grid.field, grid.shape)
    notes = []
    if outside.any():
        notes.append(f"{100 * outside.mean():.3g}% of the image is padding or holds no data, and is left out")
    if stray := np.count_nonzero(grid.missing & ~outside):
        notes.append(f"stray pixels that are hot, dead or without data are passed over: {stray}")
    return notes


def top_level(bits: int | None) -> int | None:
    """Of a stated depth."""
    return 2**bits - 1 if bits else None


def usual_white(x: Array) -> float:
    """The top of the least usual scale that holds the colours."""
    top = white_level(x)
    if top < 2 and x.dtype.kind == "f":
        return 1
    if x.dtype == np.uint16 and top > 255 and not (x[::7, ::7] % 257).any():  # bytes, spread over 16 bits
        return 65535
    return next((2**bits - 1 for bits in (8, 10, 12, 14, 16) if top < 2**bits), top)


def require_whole_field(grid: Sampling) -> None:
    """Refuse what the hexagonal grid cannot leave out."""
    if grid.field is not None:
        cause = "the hexagonal grid takes no image with a missing region"
        raise InputError(Message(cause, "crop it", Remedy("nan")))


def in_field(x: Array, grid: Sampling) -> Array:
    """The objects, less what lies in a missing region."""
    return x if grid.field is None else x * grid.field


def is_picture(value: Any) -> bool:
    """Whether an argument is an image."""
    return np.ndim(value) > 1


def usable_pixels(grid: Sampling, arguments: list[Any]) -> Array | None:
    """The file's pixels that lie in the field, and at which these images have levels; None for all."""
    usable = [] if grid.field is None else [resampled(grid.field, grid.shape)]
    for image in filter(is_picture, arguments):
        if image.dtype.kind in "uf":
            absent = next((own for given, own in grid.absent if given is image), grid.missing)
            usable += [] if absent is None else [~absent]
    return reduce(np.logical_and, usable) if usable else None


def on_own_grid(value: Any, grid: Sampling) -> Any:
    """An image with each of the file's pixels once; anything else as it is."""
    return resampled(value, grid.shape) if is_picture(value) else value


def own_labels(labels: Array, shape: tuple[int, ...]) -> Array:
    """On the file's grid. An object that lies between two slices gets the free voxels that it lies in."""
    own = resampled(labels, shape)
    if own is labels:
        return own
    lost = np.bincount(own.ravel(), minlength=labels.max() + 1) == 0
    lost[0] = False
    if lost.any():
        places = np.nonzero(lost[labels])
        voxels = tuple(at * side // even for at, side, even in zip(places, shape, labels.shape, strict=True))
        own[voxels] = np.where(own[voxels] == 0, labels[places], own[voxels])
    return own


def on_voxels(
    measure: Callable[..., Array], grid: Sampling, /, x: Array, *others: Any, **named: Any
) -> Array:
    """A measure of each object over the file's own voxels, each counted once; NaN if none holds data."""
    usable, steps = usable_pixels(grid, [*others, *named.values()]), voxel_sides(grid.spacing)
    if usable is None and steps is None:
        return measure(x, *others, **named)
    labels = numbered(x)
    own = own_labels(labels, grid.shape)
    own = own if usable is None else own * usable
    named = {name: on_own_grid(value, grid) for name, value in named.items()}
    if "steps" in inspect.signature(measure).parameters:
        named["steps"] = steps
    values, present = np.full(labels.max(), np.nan), np.flatnonzero(np.bincount(own.ravel())[1:])
    values[present] = measure(own, *(on_own_grid(value, grid) for value in others), **named)
    return values


def by_shape(measure: Callable[..., Array], grid: Sampling, /, x: Array, **named: Any) -> Array:
    """A measure that needs squares or cubes. Each object is evened out alone, so its place has no effect."""
    if voxel_sides(grid.spacing) is None:
        return measure(x, **named) if grid.field is None else on_voxels(measure, grid, x, **named)
    labels = numbered(x)
    own = own_labels(in_field(labels, grid), grid.shape)
    values = np.full(labels.max(), np.nan)
    for index, box in enumerate(ndi.find_objects(own)):
        if box is not None:
            shape = on_even_grid(own[box] == index + 1, grid.spacing).astype(np.int32)
            sides = zip(box, own.shape, strict=True)
            margins = [(int(side.start > 0), int(side.stop < end)) for side, end in sides]
            [values[index]] = measure(np.pad(shape, margins), **named)
    return values


def over_pixels(measure: Callable[..., float], grid: Sampling, /, *given: Any, **named: Any) -> float:
    """A number of the whole image, over the file's own pixels that hold data."""
    arguments = [*given, *named.values()]
    usable = usable_pixels(grid, arguments)
    regions = [value for value in arguments if is_picture(value) and value.dtype.kind in "bi"]
    if usable is not None and not all(on_own_grid(each, grid)[usable].any() for each in regions):
        usable = usable_pixels(grid, [])  # a ground of NaN has the level that stands for it

    def taken(value: Any) -> Any:
        value = on_own_grid(value, grid)
        return value[usable][None] if is_picture(value) and usable is not None else value

    return measure(*map(taken, given), **{name: taken(value) for name, value in named.items()})
