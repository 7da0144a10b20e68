"""One operator by five algorithms (Géraud, Talbot and Van Droogenbroeck, §12.4).

All work in place on whole numbers from 0 up, framed by 0 and laid out in one row. `offsets` lead to a
pixel's neighbours, in rising order.
"""

from typing import Literal

import numpy as np

from primitives.catalogue.declaration import Criterion, Law, operator
from primitives.catalogue.kinds import Array, Image
from primitives.compiling.payoff import compiled_as_it_is
from primitives.elementary.dilations import dilation
from primitives.geodesy.extrema import regional_maxima
from primitives.geodesy.labelling import all_neighbours
from primitives.kernels.framing import neighbour_steps, row_strides


@compiled_as_it_is
def raising_pass(marker: Array, source: Array, under: Array, offsets: Array, step: int) -> bool:
    """Raise each pixel to its neighbours in `source`, going forward or back, and say if any rose."""
    margin, changed = np.abs(offsets).max(), False
    first, last = (margin, len(marker) - margin - 1) if step > 0 else (len(marker) - margin - 1, margin)
    for pixel in range(first, last + step, step):
        level = marker[pixel]
        for offset in offsets:
            level = max(level, source[pixel + offset])
        level = min(level, under[pixel])
        if level > marker[pixel]:
            marker[pixel], changed = level, True
    return changed


def scanned_both_ways(marker: Array, under: Array, offsets: Array) -> bool:
    """A pass each way, in which a pixel already sees the new levels of those before it."""
    forward = raising_pass(marker, marker, under, offsets[offsets < 0], 1)
    return raising_pass(marker, marker, under, offsets[offsets > 0], -1) or forward


@compiled_as_it_is
def drained_queue(marker: Array, under: Array, offsets: Array, seeds: Array) -> Array:
    """Let the seeds raise their neighbours, and those theirs, first come first served."""
    size = len(marker)
    queue, waiting = np.empty(size, np.int64), np.zeros(size, np.bool_)
    head, tail = 0, 0
    for seed in seeds:
        queue[tail], waiting[seed] = seed, True
        tail += 1
    while head != tail:
        pixel = queue[head]
        head, waiting[pixel] = (head + 1 if head + 1 < size else 0), False
        for offset in offsets:
            other = pixel + offset
            level = min(marker[pixel], under[other])
            if marker[other] < level:
                marker[other] = level
                if not waiting[other]:
                    queue[tail], waiting[other] = other, True
                    tail = tail + 1 if tail + 1 < size else 0
    return marker


@compiled_as_it_is
def merged_from_the_top(marker: Array, under: Array, offsets: Array, order: Array) -> Array:
    """Union-find over the pixels in `order`, highest ceiling first. A root holds its piece's best marker.

    A piece joins the lower ground beside it only while its marker is too low to cover that ground.
    """
    parents = np.full(len(marker), -1, np.int64)
    for pixel in order:
        parents[pixel] = pixel
        for offset in offsets:
            root = pixel + offset
            if parents[root] < 0:
                continue
            while parents[root] != root:
                parents[root] = parents[parents[root]]
                root = parents[root]
            if marker[root] < under[pixel] or under[root] == under[pixel]:
                parents[root] = pixel
            marker[pixel] = min(max(marker[pixel], marker[root]), under[pixel])
    for pixel in order[::-1]:
        marker[pixel] = marker[parents[pixel]]
    return marker


def rebuild_in_place(marker: Array, under: Array, method: str) -> None:
    """Run one of the five algorithms on a framed marker."""
    offsets = neighbour_steps(marker.ndim, marker.ndim) @ row_strides(marker.shape)
    row, ceiling = marker.ravel(), under.ravel()
    if method == "parallel":
        while raising_pass(row, row.copy(), ceiling, offsets, 1):
            pass
    elif method == "sequential":
        while scanned_both_ways(row, ceiling, offsets):
            pass
    elif method == "queue":
        marker *= regional_maxima(marker.astype(float))
        drained_queue(row, ceiling, offsets, np.flatnonzero(row))
    elif method == "hybrid":
        scanned_both_ways(row, ceiling, offsets)
        raised = np.minimum(dilation(marker.astype(float), all_neighbours(marker)), under).ravel()
        seeds = np.flatnonzero(raised > row)
        row[seeds] = raised[seeds]
        drained_queue(row, ceiling, offsets, seeds)
    else:
        pixels = np.flatnonzero(ceiling)
        keys = ceiling[pixels].astype(np.min_scalar_type(ceiling.max()))  # short keys are sorted by radix
        merged_from_the_top(row, ceiling, offsets, pixels[np.argsort(~keys, kind="stable")])


@operator(
    "recovers whole what a marker touches, by an algorithm of your choice",
    built_from=("reconstruct",),
    criteria=(Criterion.TOPOLOGY,),
    laws=(Law.INCREASING, Law.IDEMPOTENT),
)
def reconstruct_by(
    marker: Image, under: Image, method: Literal["parallel", "sequential", "queue", "hybrid", "union_find"]
) -> Image:
    """The pixels of `reconstruct`, which is itself a tuned hybrid. The methods differ only in speed.

    `parallel` dilates the whole image until nothing changes. `sequential` scans it down and up in place.
    `queue` spreads a front from the marker's peaks. `hybrid` scans once each way and leaves the rest to a
    queue. `union_find` merges pieces from the highest level down.

    >>> reconstruct_by(np.array([[0, 5, 0, 0]], np.uint8), np.array([[3, 8, 2, 9]], np.uint8), "union_find")
    array([[3, 5, 2, 2]], dtype=uint8)
    """
    pair = np.stack([np.minimum(marker, under), under])
    levels, ranks = (None, pair) if pair.dtype.kind in "bu" else np.unique(pair, return_inverse=True)
    seed, ceiling = (np.pad(image.astype(np.int32, order="C"), 1) for image in ranks.reshape(pair.shape))
    rebuild_in_place(seed, ceiling, method)
    found = seed[(slice(1, -1),) * under.ndim]
    return found.astype(pair.dtype) if levels is None else levels[found]
