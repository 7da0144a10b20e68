"""Attributes: one number for each object, in the order of the labels."""

from itertools import product
from typing import Annotated

import numpy as np
import scipy
import skimage
from scipy import ndimage as ndi

from primitives.catalogue.declaration import Criterion, TwoForms, operator
from primitives.catalogue.dimensions import SURFACE, Trait
from primitives.catalogue.kinds import (
    Angle,
    AnyImage,
    Areas,
    Array,
    Colour,
    Lengths,
    Levels,
    Measures,
    Region,
    Steps,
    Version,
    VoxelMeasures,
    White,
)
from primitives.compiling.payoff import compiled
from primitives.errors import InputError
from primitives.geodesy.distances import distance
from primitives.geodesy.labelling import each_object, looked_up, numbered
from primitives.geodesy.reconstruction import fill_holes
from primitives.objects.run_lengths import Runs, runs_of
from primitives.pixels.colour import Hue, hue_fit, white_level

MOST_HALVED = 2**22  # pixels or voxels at a time; a larger solid keeps the width that its voxels give


def require_plane(x: Array, what: str) -> None:
    """Refuse a volume where only the plane has a definition."""
    if x.ndim != 2:
        raise InputError(f"{what} is defined on flat images, and this one has {x.ndim} axes; take a slice")


def greatest_by_object(values: Array, owners: Array) -> Array:
    """The greatest of each object's values. `owners` says whose each value is, counting from 0."""
    greatest = np.full(owners.max(initial=-1) + 1, -np.inf)
    np.maximum.at(greatest, owners, values.astype(float))
    return greatest


def first_of_greatest(values: Array, owners: Array) -> Array:
    """Where each object's greatest value first stands among the values."""
    places = np.flatnonzero(values == greatest_by_object(values, owners)[owners])
    return places[np.unique(owners[places], return_index=True)[1]]


@operator("the area of each object", built_from=("label",), criteria=(Criterion.SIZE,))
def area(x: Region) -> Areas:
    """The number of pixels, holes not counted.

    >>> area(np.array([[1, 0, 1, 1]], bool))
    array([1., 2.])
    """
    return np.bincount(numbered(x)[x != 0])[1:].astype(float)


@area.fast
def _area(x: Array) -> Array | None:
    if not x.any():
        return np.zeros(0)
    runs = runs_of(x)
    return None if runs is None else runs.total(runs.size)


@operator(
    "the diameter that each object would have as a disk", built_from=("area",), criteria=(Criterion.SIZE,)
)
def diameter(x: Region, *, steps: Steps = None) -> Lengths:
    """The diameter of the disk of the same area, or of the ball of the same volume."""
    sizes = area(x) if steps is None else area(x) * steps.prod()
    return np.sqrt(4 / np.pi * sizes) if x.ndim == 2 else np.cbrt(6 / np.pi * sizes)


def direction_shares(directions: Array) -> Array:
    """For each direction, the share of all directions that lie nearer to it than to any other."""
    if directions.shape[1] == 2:
        angles = np.arctan2(*directions.T)
        turns = (angles[:, None] - angles) % np.pi + np.diag(np.full(len(angles), np.pi))
        return (turns.min(axis=0) + turns.min(axis=1)) / (2 * np.pi)
    units = directions / np.linalg.norm(directions, axis=1)[:, None]
    cells = scipy.spatial.SphericalVoronoi(np.vstack([units, -units])).calculate_areas()
    return 2 * cells[: len(units)] / cells.sum()


def crossing_rates(x: Array, offsets: Array, steps: Array) -> Array:
    """For each offset, how often its lines leave each object, times the room that one line stands for."""
    labels = numbered(x)
    objects = int(labels.max())
    framed = np.ascontiguousarray(np.pad(labels.astype(np.min_scalar_type(objects)), np.abs(offsets).max()))
    flat, rates = framed.ravel(), []
    for offset in offsets:
        step = np.dot(framed.strides, offset) // framed.itemsize
        exits = flat[np.flatnonzero(flat[:-step] != flat[step:])]
        rates.append(np.bincount(exits, minlength=objects + 1)[1:] / np.linalg.norm(offset * steps))
    return np.array(rates) * steps.prod()


@operator(
    "the length of each object's outline",
    built_from=("label", "hit_or_miss"),
    criteria=(Criterion.SIZE, Criterion.SHAPE),
)
def perimeter(x: Region, *, steps: Steps = None) -> Annotated[Measures, SURFACE]:
    """Crofton's estimate, from how often the lines of the grid leave the object, diagonals included.

    The outlines of holes count. It is true on average over all angles, and 5% short on an upright square.
    In a volume it is the area of the surface.
    """
    offsets = np.array([each for each in product((-1, 0, 1), repeat=x.ndim) if each > (0,) * x.ndim])
    rates = crossing_rates(x, offsets, np.ones(x.ndim) if steps is None else steps)
    rate = rates.mean(axis=0) if steps is None else direction_shares(offsets * steps) @ rates
    return (np.pi if x.ndim == 2 else 4) * rate


@TwoForms
def deepest(x: Array) -> tuple[Array, Array]:
    """How far each object's deepest pixel is from all that is not the object, and where it first lies."""
    labels = numbered(x)
    boxes = ndi.find_objects(labels)
    depths, places = np.zeros(len(boxes)), np.zeros((len(boxes), x.ndim), int)
    for index, box in enumerate(boxes):
        depth = distance(np.pad(labels[box] == index + 1, 1))
        depths[index] = depth.max()
        places[index] = np.add(
            np.unravel_index(depth.argmax(), depth.shape), [side.start - 1 for side in box]
        )
    return depths, places


@deepest.fast
def _deepest(x: Array) -> tuple[Array, Array] | None:
    runs = runs_of(x)
    return None if runs is None else _deepest_by_kernel(x, runs)


@compiled(nanoseconds=300_000, steps=lambda x, runs: runs.objects)
def _deepest_by_kernel(x: Array, runs: Runs) -> tuple[Array, Array]:
    from primitives.kernels.objects import column_depths, deepest_pixels

    depths = column_depths(np.ascontiguousarray(x))
    found = deepest_pixels(depths, runs.owner, runs.row, runs.start, runs.stop, runs.objects)
    return np.sqrt(found[:, 0]).astype(np.float32).astype(float), found[:, 1:]


@operator(
    "the width of each object", built_from=("label", "distance"), criteria=(Criterion.SIZE, Criterion.SHAPE)
)
def width(x: Region, *, version: Version = 2) -> Lengths:
    """The diameter, in pixels, of the largest disk that fits in the object and in the image.

    The disk is centred on a pixel or, if its diameter is a whole number, perhaps between pixels.

    >>> width(np.ones((3, 9), bool)), width(np.ones((4, 9), bool))
    (array([3.]), array([4.]))
    """
    on_a_pixel = 2 * deepest(x)[0] - 1
    return on_a_pixel if version == 1 else np.maximum(on_a_pixel, np.floor(widths_between_pixels(x)))


def inner_half_steps(x: Array) -> Array:
    """The centres of the pixels, and the points half way between those of one object."""
    for axis in reversed(range(x.ndim)):
        fine = np.empty((*x.shape[:axis], 2 * x.shape[axis] - 1, *x.shape[axis + 1 :]), x.dtype)
        lines, fine_lines = np.moveaxis(x, axis, 0), np.moveaxis(fine, axis, 0)
        fine_lines[::2] = lines
        fine_lines[1::2] = lines[1:] * (lines[1:] == lines[:-1])
        x = fine
    return x


@TwoForms
def widths_between_pixels(x: Array) -> Array:
    """Those of disks that may be centred between pixels, and stay inside the squares of the object's."""
    widths = []
    for shape in each_object(x):
        is_too_large = shape.ndim == 3 and shape.size > MOST_HALVED
        widths.append(0 if is_too_large else distance(np.pad(inner_half_steps(shape), 1)).max())
    return np.array(widths, float)


@widths_between_pixels.fast
def _widths_between_pixels(x: Array) -> Array | None:
    if (runs := runs_of(x)) is None:
        return None
    # Half steps take four times the memory, so the objects are taken a band of rows at a time.
    labels, widths = numbered(x), np.zeros(runs.objects)
    tops, bottoms = runs.boxes[:, 0], runs.boxes[:, 1]
    bands = tops * x.shape[1] // MOST_HALVED
    for band in np.unique(bands):
        own = bands == band
        numbers = np.append(0, np.cumsum(own) * own).astype(np.int32)
        rows = looked_up(numbers, labels[tops[own].min() : bottoms[own].max() + 1])
        widths[own] = deepest(inner_half_steps(rows))[0]
    return widths


@TwoForms
def mass_centres(x: Array) -> Array:
    """A row for each object: the mean of its pixels' coordinates."""
    owners = numbered(x)[x != 0] - 1
    return np.transpose([np.bincount(owners, along) / np.bincount(owners) for along in np.nonzero(x)])


@mass_centres.fast
def _mass_centres(x: Array) -> Array | None:
    runs = runs_of(x)
    return None if runs is None else (runs.moments[1:] / runs.moments[0]).T


@TwoForms
def inertias(x: Array) -> Array:
    """A matrix for each object: the covariance of its points, each pixel being a unit square."""
    spreads = [np.cov(np.nonzero(shape), bias=True) for shape in each_object(x)]
    return np.reshape(spreads, (-1, x.ndim, x.ndim)) + np.eye(x.ndim) / 12


@inertias.fast
def _inertias(x: Array) -> Array | None:
    if (runs := runs_of(x)) is None:
        return None
    areas, rows, columns = runs.moments
    down, across = runs.row - (rows / areas)[runs.owner], runs.middle - (columns / areas)[runs.owner]
    terms = down**2 + 1 / 12, down * across, across**2 + runs.size**2 / 12
    tall, skew, wide = (runs.total(runs.size * term) / areas for term in terms)
    return np.transpose([[tall, skew], [skew, wide]])


def true_inertias(x: Array, steps: Array | None) -> Array:
    """The `inertias` of objects whose pixels have these sides."""
    return inertias(x) if steps is None else inertias(x) * np.outer(steps, steps)


@operator(
    "how many times longer than wide each object is", built_from=("label",), criteria=(Criterion.SHAPE,)
)
def elongation(x: Region, *, steps: Steps = None) -> Measures:
    """The ratio of the longest to the shortest axis of inertia: 1 for a disk, a square or a cross.

    >>> elongation(np.ones((2, 8), bool)).round(3)
    array([4.])
    """
    spreads = np.linalg.eigvalsh(true_inertias(x, steps))
    return np.sqrt(spreads[:, -1] / spreads[:, 0])


@operator("the direction of each object's long axis", built_from=("label",), criteria=(Criterion.DIRECTION,))
def orientation(x: Region, *, steps: Steps = None) -> Measures:
    """Degrees anticlockwise from the horizontal, from 0 up to 180, as `line` takes them; 0 for a disk.

    >>> orientation(np.eye(5, dtype=bool))
    array([135.])
    """
    require_plane(x, "orientation")
    spreads = true_inertias(x, steps)
    # Rounding keeps the noise of the sums from giving a direction to an object that has none.
    sine, cosine = np.round([-2 * spreads[:, 0, 1], spreads[:, 1, 1] - spreads[:, 0, 0]], 7) + 0.0
    return np.degrees(np.arctan2(sine, cosine) / 2) % 180


@operator(
    "how far each object's long axis is from a direction",
    built_from=("orientation",),
    criteria=(Criterion.DIRECTION,),
)
def tilt(x: Region, angle: Angle, *, steps: Steps = None) -> Measures:
    """The angle between the two, from 0 to 90 degrees. `tilt(0) < 10` holds for what lies flat."""
    require_plane(x, "tilt")
    return np.abs((orientation(x, steps=steps) - angle + 90) % 180 - 90)


@operator(
    "how thread-like each object is, straight or bent",
    built_from=("width", "area", "fill_holes"),
    criteria=(Criterion.SHAPE,),
)
def slenderness(x: Region) -> Measures:
    """The area over the square of the width, holes filled: about a ribbon's length in widths."""
    solids = (fill_holes(shape) for shape in each_object(x))
    return np.array([solid.sum() / (2 * deepest(solid)[0].max()) ** x.ndim for solid in solids], float)


@slenderness.fast
def _slenderness(x: Array) -> Array | None:
    if (runs := runs_of(x)) is None:
        return None
    enclosed, counts = runs.holes
    depths, labels = deepest(x)[0], numbered(x) if counts.any() else x
    for index in np.flatnonzero(counts):
        top, bottom, left, right = runs.boxes[index]
        solid = np.zeros((bottom - top + 3, right - left + 3), bool)
        solid[1:-1, 1:-1] = labels[top : bottom + 1, left : right + 1] == index + 1
        depths[index] = distance(fill_holes(solid)).max()
    return (runs.moments[0] + enclosed.moments[0]) / (2 * depths) ** 2


@operator("how like a disk each object is", built_from=("area", "fill_holes"), criteria=(Criterion.SHAPE,))
def roundness(x: Region) -> Measures:
    """The share that the object, holes filled, covers of the smallest disk around it from its centroid.

    It is near 1 for a disk of any size and never above, 0.83 for a hexagon, 0.64 for a large square,
    and the ratio of the axes for an ellipse.
    """
    shares = []
    for shape in each_object(x):
        points = np.argwhere(ndi.binary_fill_holes(shape))
        reach = np.sqrt(((points - points.mean(axis=0)) ** 2).sum(axis=1).max())
        around = np.pi * reach**2 if x.ndim == 2 else 4 / 3 * np.pi * reach**3
        shares.append(len(points) / max(around, len(points)))
    return np.array(shares, float)


@roundness.fast
def _roundness(x: Array) -> Array | None:
    if (runs := runs_of(x)) is None:
        return None
    areas, rows, columns = runs.moments + runs.holes[0].moments
    across = np.abs(runs.middle - (columns / areas)[runs.owner]) + (runs.size - 1) / 2
    around = np.pi * runs.greatest((runs.row - (rows / areas)[runs.owner]) ** 2 + across**2)
    return areas / np.maximum(around, areas)


@operator("the number of holes in each object", built_from=("holes",), criteria=(Criterion.TOPOLOGY,))
def hole_count(x: Region) -> Annotated[Measures, Trait.ON_EVEN_GRID]:
    """The number of 4-connected pieces of background that the object encloses."""
    return np.array([ndi.label(~np.pad(shape, 1))[1] - 1 for shape in each_object(x)], float)


@hole_count.fast
def _hole_count(x: Array) -> Array | None:
    runs = runs_of(x)
    return None if runs is None else runs.holes[1].copy()


@operator(
    "the number of pieces less the number of holes",
    built_from=("hit_or_miss",),
    criteria=(Criterion.TOPOLOGY,),
)
def euler_number(x: Region) -> int:
    """The Euler number, summed over the labels. In a volume: pieces, less tunnels, plus cavities.

    >>> euler_number(np.array([[1, 1, 1, 0, 1], [1, 0, 1, 0, 0], [1, 1, 1, 0, 0]], bool))
    1
    """
    shapes = [x] if x.dtype == bool else each_object(x)
    return sum(int(skimage.measure.euler_number(shape, x.ndim)) for shape in shapes)


@euler_number.fast
def _euler_number(x: Array) -> int | None:
    if x.ndim != 2:
        return None
    # Each run along a row adds one, and each contact with a run of the row above takes one away.
    framed = np.pad(x, 1)
    here, left, above, above_left = framed[1:, 1:], framed[1:, :-1], framed[:-1, 1:], framed[:-1, :-1]
    begins = (here != 0) & (here != left)
    met_below = begins & ((here == above) | (here == above_left))
    met_above = (above != 0) & (above != above_left) & (above == left)
    return int(np.count_nonzero(begins) - np.count_nonzero(met_below) - np.count_nonzero(met_above))


@operator("the mean grey level of each object", built_from=("label",), criteria=(Criterion.CONTRAST,))
def intensity(x: Region, image: AnyImage) -> Annotated[Levels, Trait.ON_VOXELS]:
    """The mean of `image` over the object. Of a mask, that is the share of the object that it covers."""
    inside = x != 0
    labels = numbered(x)[inside]
    return np.bincount(labels, image[inside])[1:] / np.bincount(labels)[1:]


@intensity.fast
def _intensity(x: Array, image: Array) -> Array | None:
    runs = runs_of(x)
    if runs is None or image.shape != x.shape:
        return None
    return runs.total(runs.along(np.add, image, float)) / runs.total(runs.size)


@operator("the sum of the grey levels in each object", built_from=("label",), criteria=(Criterion.CONTRAST,))
def total_intensity(x: Region, image: AnyImage) -> Annotated[VoxelMeasures, Trait.SUMMED]:
    """The integrated intensity: the sum of `image` over the object.

    >>> total_intensity(np.array([[1, 0, 1, 1]], bool), np.array([[9, 9, 200, 100]], np.uint8))
    array([  9., 300.])
    """
    inside = x != 0
    return np.bincount(numbered(x)[inside], image[inside])[1:].astype(float)


@operator("the greatest grey level in each object", built_from=("label",), criteria=(Criterion.CONTRAST,))
def peak(x: Region, image: AnyImage) -> Annotated[Levels, Trait.ON_VOXELS]:
    """The maximum of `image` over the object. Unlike the mean, it does not fall for small blurred objects."""
    inside = x != 0
    return greatest_by_object(image[inside], numbered(x)[inside] - 1)


@peak.fast
def _peak(x: Array, image: Array) -> Array | None:
    runs = runs_of(x)
    return None if runs is None or image.shape != x.shape else runs.greatest(runs.along(np.maximum, image))


@operator(
    "how much of each object has a named colour",
    built_from=("colour_excess", "intensity"),
    criteria=(Criterion.COLOUR,),
)
def hue_share(x: Region, image: Colour, name: Hue, *, white: White = None) -> VoxelMeasures:
    """The share of the object's pixels that go by that name. Those near grey or black go by none.

    Names overlap a little, as they do in speech: a bright magenta on the side of red is pink too.
    """
    inside = x != 0
    fit, strength, brightness = hue_fit(image[inside], name, white or white_level(image))
    named = np.zeros(x.shape, bool)
    named[inside] = (fit >= 0.5) & (strength > np.maximum(0.15 * brightness, 0.06))
    return intensity(x, named)
