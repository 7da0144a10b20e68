"""Measures of what is long and thin, such as fibres, layers, roots and vessels."""

import numpy as np
from scipy import ndimage as ndi

from primitives.catalogue.declaration import Criterion, Law, operator
from primitives.catalogue.kinds import Array, Distances, Lengths, Mask, Measures, Region, Steps, Version
from primitives.geodesy.distances import distance, distance_to, geodesic_distance
from primitives.geodesy.labelling import each_object, label, numbered
from primitives.inputs.calibration import on_even_grid
from primitives.objects.attributes import require_plane
from primitives.skeletons.branches import branch_points, end_points, prune, total_length
from primitives.skeletons.homotopic import skeleton
from primitives.skeletons.propagation import longest_path


@operator(
    "the middle of each ribbon, away from where ribbons cross",
    built_from=("skeleton", "prune", "distance"),
    criteria=(Criterion.SHAPE,),
    laws=(Law.ANTI_EXTENSIVE,),
)
def centre_lines(x: Mask) -> Mask:
    """The skeleton without its spurs, less what lies within one and a half depths of a junction.

    Ribbons are taken to run on beyond the border. A piece that would be left with nothing keeps its deepest
    pixels.
    """
    require_plane(x, "centre_lines")
    if x.all() or not x.any():
        return x.copy()
    margin = int(np.ceil(2 * distance(x).max()))
    wide = np.pad(x, margin, "edge")
    depth, thin = distance(wide), skeleton(wide)
    thin = prune(thin, 2.5 * float(np.median(depth[thin])))
    if (forks := branch_points(thin)).any():
        nearest = ndi.distance_transform_edt(~forks, return_distances=False, return_indices=True)
        thin = thin & (distance_to(forks) > 1.5 * depth[tuple(nearest)])
    inside = (slice(margin, -margin),) * 2
    lines, depth, pieces = thin[inside], depth[inside], label(x)
    deepest = np.zeros(pieces.max() + 1)
    np.maximum.at(deepest, pieces[x], depth[x])
    return lines | x & ~np.isin(pieces, pieces[lines]) & (depth == deepest[pieces])


@operator(
    "how thick a ribbon is at each pixel of its centre line",
    built_from=("distance",),
    criteria=(Criterion.SIZE,),
)
def thickness_map(x: Mask, *, version: Version = 2) -> Distances:
    """Twice the depth of the ribbon's middle, which may lie between pixels, less what the grid adds to it.

    >>> thickness_map(np.array([[0, 1, 1, 1, 0, 1, 1, 1, 1, 0]] * 3, bool))[1, [2, 6]]
    array([3., 4.], dtype=float32)
    """
    depth = distance(x)
    if version == 1:
        return np.maximum(2 * depth - 0.2, 0) * x
    before = np.array([ndi.correlate1d(depth, [1, 0, 0], axis) for axis in range(x.ndim)])
    after = np.array([ndi.correlate1d(depth, [0, 0, 1], axis) for axis in range(x.ndim)])
    across = (before + after).argmin(axis=0)[None]
    off_centre = np.take_along_axis(np.abs(before - after), across, axis=0)[0]
    # The nearest pixel of the ground is half a pixel beyond an upright side, and less beyond a slanted one.
    is_upright = ((before == depth) & (after == depth)).any(axis=0)
    return (2 * depth + off_centre - np.where(is_upright, np.float32(1), np.float32(0.6))) * x


def smoothly_evened(shape: Array, steps: Array) -> Array:
    """A mask of oblong pixels on square ones. Repeating pixels would give stairs, and each stair a spur."""
    if shape.all():
        return on_even_grid(shape, tuple(steps))
    depth = ndi.distance_transform_edt(shape, steps) - ndi.distance_transform_edt(~shape, steps)
    smooth = ndi.zoom(depth, steps, order=1, mode="nearest", grid_mode=True) > 0
    return smooth if smooth.any() else on_even_grid(shape, tuple(steps))


@operator(
    "the mean thickness of each object",
    built_from=("centre_lines", "thickness_map"),
    criteria=(Criterion.SIZE,),
)
def thickness(x: Region, *, steps: Steps = None, version: Version = 2) -> Lengths:
    """The mean of `thickness_map` along the object's `centre_lines`. Each label is taken alone."""
    require_plane(x, "thickness")
    labels, found = numbered(x), []
    for number, box in enumerate(ndi.find_objects(labels), start=1):
        shape = labels[tuple(slice(max(side.start - 1, 0), side.stop + 1) for side in box)] == number
        shape = shape if steps is None else smoothly_evened(shape, steps)
        found.append(thickness_map(shape, version=version)[centre_lines(shape)].mean(dtype=float))
    return np.array(found, float)


@operator("how much each object winds", built_from=("skeleton", "longest_path"), criteria=(Criterion.SHAPE,))
def tortuosity(x: Region) -> Measures:
    """The length of the longest path in its skeleton, over the distance between the ends of that path.

    The path is measured in chords of five pixels, so a straight line gives 1 at any angle.
    """
    require_plane(x, "tortuosity")
    found = []
    for shape in each_object(x):
        path = longest_path(skeleton(np.pad(shape, 1)))
        start = np.zeros_like(path)
        start[tuple(np.argwhere(end_points(path))[:1].T)] = True
        points = np.argwhere(path)[np.argsort(geodesic_distance(start, path)[path], kind="stable")]
        points = np.vstack([points[::5], points[-1]])
        straight = np.linalg.norm(points[-1] - points[0])
        found.append(np.linalg.norm(np.diff(points, axis=0), axis=1).sum() / straight if straight else 1)
    return np.array(found, float)


@operator(
    "the length of each object with all its branches",
    built_from=("skeleton", "prune", "total_length"),
    criteria=(Criterion.SIZE,),
)
def network_length(x: Region) -> Lengths:
    """The `total_length` of its skeleton, less the spurs that are no longer than the object is wide."""
    require_plane(x, "network_length")
    shapes = (np.pad(shape, 1) for shape in each_object(x))
    return np.array(
        [total_length(prune(skeleton(each), 2 * float(distance(each).max()))) for each in shapes], float
    )
