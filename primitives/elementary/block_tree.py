"""An element with heights as a tree of blocks, by which a fast dilation passes over most of it."""

import numpy as np

from primitives.catalogue.kinds import Array
from primitives.kernels.framing import row_strides

_MOST_ROOTS = 16
_SPLIT = 3  # along each axis, from a block to its parts


def block_tree(image: Array, heights: Array, spare: int) -> tuple[Array, Array, Array, int]:
    """The arguments of `raise_by_blocks`. For each size of block, the image's maxima take one row."""
    points = np.argwhere(np.isfinite(heights))
    rises, sizes = heights[tuple(points.T)], [np.ones(heights.ndim, int)]
    while np.prod(-(-np.array(heights.shape) // sizes[0])) > _MOST_ROOTS:
        sizes.insert(0, np.where(sizes[0] < heights.shape, sizes[0] * _SPLIT, sizes[0]))
    codes = np.array([np.ravel_multi_index((points // size).T, heights.shape) for size in sizes])
    order = np.lexsort(codes[::-1])  # so that every block is one stretch of the points
    points, rises = points[order], rises[order]
    firsts = [np.flatnonzero(np.diff(code[order], prepend=-1)) for code in codes]
    maxima, places, bounds, blocks = _running_maxima(image, sizes, spare), [], [], 0
    for level, (size, first) in enumerate(zip(sizes, firsts, strict=True)):
        limits, blocks = np.append(first, len(points)), blocks + len(first)
        parts = blocks + np.searchsorted(firsts[level + 1], limits) if size.max() > 1 else 0 * limits
        corners = points[first] // size * size @ row_strides(image.shape)
        places.append(np.column_stack([level * maxima.shape[1] + corners, parts[:-1], parts[1:]]))
        least = np.where(np.diff(limits) == size.prod(), np.minimum.reduceat(rises, first), -np.inf)
        bounds.append(np.column_stack([least, np.maximum.reduceat(rises, first)]))
    return maxima.ravel(), np.concatenate(places), np.concatenate(bounds).astype(image.dtype), len(firsts[0])


def _running_maxima(image: Array, sizes: list[Array], spare: int) -> Array:
    """Over the block of each size that has its first corner at each pixel."""
    maxima = np.full((len(sizes), image.size + spare), -np.inf, image.dtype)
    maxima[-1, : image.size] = image.ravel()
    for level in reversed(range(len(sizes) - 1)):
        row = maxima[level + 1]
        for size, part, stride in zip(sizes[level], sizes[level + 1], row_strides(image.shape), strict=True):
            parts, row = row, row.copy()
            for shift in range(part * stride, size * stride, part * stride):
                np.maximum(row[:-shift], parts[shift:], out=row[:-shift])
        maxima[level] = row
    return maxima
