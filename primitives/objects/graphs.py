"""Which objects are neighbours, whatever the scale (Schmitt, §7.4 and §7.8)."""

from itertools import pairwise
from typing import Annotated, Any, Literal

import numpy as np
import scipy
import skimage
from scipy import ndimage as ndi

from primitives.catalogue.declaration import Criterion, operator
from primitives.catalogue.kinds import Array, Distance, Distances, Mask, Radius, Range, Region
from primitives.geodesy.distances import distance_to
from primitives.geodesy.labelling import numbered
from primitives.objects.attributes import mass_centres, require_plane


def drawn_segments(shape: tuple[int, ...], ends: Array) -> Array:
    """A mask with an 8-connected line between each pair of pixels."""
    drawn = np.zeros(shape, bool)
    for start, stop in ends.tolist():
        drawn[skimage.draw.line(*start, *stop)] = True
    return drawn


def delaunay_graph(points: Array) -> Any:
    """A networkx graph on the rows of `points`. An edge has the `angles` that face it in its triangles."""
    import networkx as nx  # it comes with scikit-image

    graph = nx.empty_graph(len(points))
    if len(points) < 3 or np.linalg.matrix_rank(points - points[0]) < 2:
        graph.add_edges_from(pairwise(np.lexsort(points.T).tolist()), angles=[0])
        return graph
    places, triangles = points @ [1, 1j], scipy.spatial.Delaunay(points).simplices
    for turn in range(3):
        apex, one, other = np.roll(triangles, turn, axis=1).T
        angles = np.abs(np.angle((places[one] - places[apex]) / (places[other] - places[apex]), deg=True))
        for start, end, angle in zip(one.tolist(), other.tolist(), angles.round(6), strict=True):
            graph.add_edge(start, end)
            graph[start][end].setdefault("angles", []).append(angle)
    return graph


def point_graph(points: Array, kind: str) -> Any:
    """The graph of a kind of `neighbour_graph`. The angles that face an edge decide if it stays (§7.4.3)."""
    graph = delaunay_graph(points)
    for start, end, angles in list(graph.edges(data="angles")):
        # On the hull, the one triangle stands for the missing one too.
        if (kind == "gabriel" and max(angles) >= 90) or (kind == "schmitt" and np.mean(angles) >= 45):
            graph.remove_edge(start, end)
    return graph


@operator(
    "joins each object to its neighbours by straight lines",
    built_from=("influence_zones", "centroids"),
    criteria=(Criterion.POSITION, Criterion.TOPOLOGY),
)
def neighbour_graph(
    x: Region, kind: Literal["delaunay", "gabriel", "schmitt"], reach: Distance | None = None
) -> Mask:
    """The centres of mass, and a line between those that are neighbours and no further apart than `reach`.

    In `delaunay` two centres are neighbours if some circle through them holds no other. In `gabriel` that
    must be the circle of which they are a diameter. In `schmitt` (his algorithm 2) they must stay neighbours
    once the vertices of the Voronoi diagram are added: that follows rows of points, and leaves out the
    bridges between rows. Each graph is a part of the one before.

    >>> neighbour_graph(np.array([[1, 0, 1, 0, 0, 0, 1]], bool), "gabriel", 3).astype(int)
    array([[1, 1, 1, 0, 0, 0, 1]])
    """
    require_plane(x, "neighbour_graph")
    points = np.unique(mass_centres(x).reshape(-1, 2).round(6), axis=0)
    edges = np.array(point_graph(points, kind).edges, int).reshape(-1, 2)
    if reach is not None:
        edges = edges[np.linalg.norm(points[edges[:, 0]] - points[edges[:, 1]], axis=1) <= reach]
    pixels = np.floor(points + 0.5).astype(int)
    drawn = drawn_segments(x.shape, pixels[edges])
    drawn[tuple(pixels.T)] = True
    return drawn


@operator(
    "how far each pixel lies from its second, third or later nearest object",
    built_from=("distance_to", "label"),
    criteria=(Criterion.POSITION, Criterion.TOPOLOGY),
)
def neighbour_distance(x: Region, rank: Annotated[int, Range(1, 20)], limit: Radius = 50) -> Distances:
    """The Euclidean distance to the `rank`-th nearest object, or `limit` where that is less.

    With a rank of 3 it is low where three objects come together. Each object is looked at only as far as
    `limit`, so a small one saves time.

    >>> neighbour_distance(np.array([[1, 0, 0, 1, 0]], bool), 2)
    array([[3., 2., 2., 3., 4.]], dtype=float32)
    """
    labels, margin = numbered(x), int(limit) + 1
    nearest = np.full((rank, *x.shape), limit, np.float32)
    for number, box in enumerate(ndi.find_objects(labels), start=1):
        window = tuple(slice(max(side.start - margin, 0), side.stop + margin) for side in box)
        further = distance_to(labels[window] == number)
        for kept in nearest:
            kept[window], further = np.minimum(kept[window], further), np.maximum(kept[window], further)
    return nearest[-1]
