"""Straight links between objects that are apart."""

import numpy as np
import scipy
from scipy import ndimage as ndi

from primitives.catalogue.declaration import Criterion, Law, operator
from primitives.catalogue.kinds import Array, Distance, Mask, Region
from primitives.geodesy.distances import distance
from primitives.geodesy.labelling import all_neighbours, numbered
from primitives.objects.attributes import require_plane
from primitives.skeletons.branches import end_points, prune
from primitives.skeletons.homotopic import skeleton

FACING = 0.7  # the cosine of the widest angle at which an end still points at another


def draw_link(image: Array, start: Array, stop: Array, radius: float) -> None:
    """Set the pixels within `radius` of a segment."""
    low = np.maximum(np.floor(np.minimum(start, stop) - radius), 0).astype(int)
    high = np.minimum(np.ceil(np.maximum(start, stop) + radius) + 1, image.shape).astype(int)
    offsets = np.moveaxis(np.indices(high - low), 0, -1) + low - start
    way = stop - start
    along = np.clip(offsets @ way / max(way @ way, 1e-9), 0, 1)
    image[tuple(map(slice, low, high))] |= np.linalg.norm(offsets - along[..., None] * way, axis=-1) <= radius


def spanning_links(x: Array) -> list[tuple[float, Array, Array]]:
    """The length and the two ends of each link of the shortest tree that joins all the objects."""
    labels = numbered(x)
    if labels.max() < 2:
        return []
    # Only objects whose influence zones meet can be joined in that tree.
    nearest = ndi.distance_transform_edt(labels == 0, return_distances=False, return_indices=True)
    zones, points = labels[tuple(nearest)], np.moveaxis(nearest, 0, -1)
    starts, stops = [], []
    for axis in range(x.ndim):
        zone, point = np.moveaxis(zones, axis, 0), np.moveaxis(points, axis, 0)
        meeting = zone[:-1] != zone[1:]
        starts.append(point[:-1][meeting])
        stops.append(point[1:][meeting])
    start, stop = np.concatenate(starts), np.concatenate(stops)
    lengths = np.linalg.norm(stop - start, axis=1)
    order = np.argsort(lengths, kind="stable")
    pairs = np.stack([labels[tuple(start[order].T)], labels[tuple(stop[order].T)]]).astype(np.int64)
    firsts = np.sort(np.unique(pairs[0] * (labels.max() + 1) + pairs[1], return_index=True)[1])
    groups, tree = np.arange(labels.max() + 1), []
    for index in firsts:
        one, other = groups[pairs[:, index]]
        if one != other:
            groups[groups == one] = other
            tree.append((float(lengths[order[index]]), start[order[index]], stop[order[index]]))
    return tree


@operator(
    "draws the shortest links between objects that are close",
    built_from=("influence_zones",),
    criteria=(Criterion.POSITION, Criterion.TOPOLOGY),
)
def links(x: Region, reach: Distance) -> Mask:
    """The links of the minimum spanning tree, from outline to outline, that are no longer than `reach`.

    >>> links(np.array([[1, 0, 1, 0, 0, 0, 1]], bool), 3).astype(int)
    array([[1, 1, 1, 0, 0, 0, 0]])
    """
    drawn = np.zeros(x.shape, bool)
    for span, start, stop in spanning_links(x):
        if span <= reach:
            draw_link(drawn, start, stop, 0.5 * np.sqrt(x.ndim - 1) + 0.01)
    return drawn


def line_ends(x: Array) -> tuple[Array, Array, Array, Array]:
    """For each end of a line: its tip, a point on its axis just inside, its heading and its half-width."""
    thin, depth = skeleton(x), distance(x)
    usual = float(np.median(depth[thin])) if thin.any() else 1.0
    thin, labels = prune(thin, 2.2 * usual), numbered(x)
    back = int(4 * usual + 6)
    ends = []
    for end in np.argwhere(end_points(thin)):
        corner = np.maximum(end - back, 0)
        window = tuple(map(slice, corner, end + back + 1))
        pieces = ndi.label(thin[window], all_neighbours(x))[0]
        axis = np.argwhere(pieces == pieces[tuple(end - corner)]) + corner
        # The last pixels of a skeleton veer toward a corner, so the way is taken from those behind.
        behind = axis[np.linalg.norm(axis - end, axis=1) >= min(usual, (len(axis) - 2) / 2)]
        middle = behind.mean(axis=0)
        way = np.linalg.svd(behind - middle, full_matrices=False)[2][0] if len(behind) > 2 else end - middle
        way = way * np.sign(way @ (end - middle)) / max(np.linalg.norm(way), 1e-9)
        half = float(np.mean(depth[tuple(behind.T)]))
        offsets = np.argwhere(labels[window] == labels[tuple(end)]) + corner - middle
        along = offsets @ way
        close = np.linalg.norm(offsets - along[:, None] * way, axis=1) <= half + 1
        reach = along[close].max(initial=0)
        last = close & (along >= reach - 2 * half - 1)
        inner = middle + (offsets[last].mean(axis=0) if last.any() else 0)
        ends.append((inner + (reach - (inner - middle) @ way) * way, inner, way, np.full(2, half)))
    tips, inners, ways, halves = np.moveaxis(np.reshape(ends, (-1, 4, 2)), 1, 0)
    return tips, inners, ways, halves[:, 0]


def facing_ends(x: Array, reach: float) -> list[tuple[float, Array, Array, float]]:
    """Pairs of ends that point at each other, the closest first: their gap, two points and a half-width."""
    require_plane(x, "bridging")
    tips, inners, ways, halves = line_ends(x)
    pairs = scipy.spatial.KDTree(tips).query_pairs(reach, output_type="ndarray")
    first, second = pairs.T
    across = inners[second] - inners[first]
    across /= np.maximum(np.linalg.norm(across, axis=1, keepdims=True), 1e-9)
    aim = np.minimum((across * ways[first]).sum(axis=1), -(across * ways[second]).sum(axis=1))
    gaps = np.linalg.norm(tips[second] - tips[first], axis=1)
    free, found = np.ones(len(tips), bool), []
    for index in np.lexsort((second, first, gaps * (3 - 2 * aim))):
        pair = pairs[index]
        if aim[index] >= FACING and free[pair].all():
            free[pair] = False
            found.append((float(gaps[index]), inners[pair[0]], inners[pair[1]], float(halves[pair].min())))
    return found


@operator(
    "mends the breaks in lines, and changes nothing else",
    built_from=("skeleton", "end_points", "distance"),
    criteria=(Criterion.DIRECTION, Criterion.POSITION, Criterion.TOPOLOGY),
    laws=(Law.EXTENSIVE,),
)
def bridged(x: Mask, reach: Distance) -> Mask:
    """Join, with a stroke as thick as the lines, each two ends within `reach` that point at each other."""
    mended = x.copy()
    for _, start, stop, half in facing_ends(x, reach):
        draw_link(mended, start, stop, max(half - 0.25, 0.51))
    return mended
