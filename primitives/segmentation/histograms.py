"""Thresholds read off a histogram of 256 steps, for the fast form of `level`.

Each takes counts whose first and last are not 0, and gives the step that scikit-image finds.
"""

import numpy as np

from primitives.catalogue.kinds import Array
from primitives.cores import in_blocks

_MOST_COUNTED = 2**24  # OpenCV counts in single precision


def byte_counts(x: Array) -> Array:
    import cv2

    flat, counts = x.ravel()[None], np.zeros(256)
    for start in range(0, x.size, _MOST_COUNTED):
        counts += cv2.calcHist([flat[:, start : start + _MOST_COUNTED]], [0], None, [256], [0, 256]).ravel()
    return counts


def in_steps(x: Array, low: float, step: float) -> Array:
    flat, steps = x.ravel(), np.empty(x.size, np.uint8)
    in_blocks(
        lambda block: np.copyto(steps[block], np.rint((flat[block] - low) / step), "unsafe"), x.size, x.size
    )
    return steps


def _class_means(counts: Array) -> tuple[Array, Array]:
    """For each cut after a step, the mean of what lies under it and of what lies over it."""
    pixels, mass = counts.cumsum(), (counts * np.arange(len(counts))).cumsum()
    return mass[:-1] / pixels[:-1], (mass[-1] - mass[:-1]) / (pixels[-1] - pixels[:-1])


def otsu(counts: Array) -> float:
    """The cut with the greatest variance between the two classes."""
    dark, bright = _class_means(counts)
    under = counts[:-1].cumsum()
    balance = (under * (counts.sum() - under)).astype(np.float32)  # rounded as scikit-image does
    return float((balance * (bright - dark) ** 2).argmax())


def li(counts: Array) -> float:
    """From the mean, go to the logarithmic mean of the two classes' means until that hardly moves."""
    dark, bright = _class_means(counts)
    before, cut = -1.0, float(counts @ np.arange(len(counts)) / counts.sum())
    while abs(cut - before) > 0.5 and dark[at := int(cut)] > 0:
        before, cut = cut, float((bright[at] - dark[at]) / np.log(bright[at] / dark[at]))
    return cut


def triangle(counts: Array) -> float:
    """The step that lies farthest under the line from the peak to the end of the longer tail."""
    top, last = int(counts.argmax()), len(counts) - 1
    rightward = last - top > top
    tail = counts[:top:-1] if rightward else counts[:top]
    slant = np.sqrt(counts[top] ** 2 + len(tail) ** 2)
    deepest = int(np.argmax(counts[top] / slant * np.arange(len(tail)) - len(tail) / slant * tail))
    return last - deepest if rightward else deepest


def midway(counts: Array) -> float:
    ends = np.cumsum(counts)
    median = np.searchsorted(ends, [(ends[-1] - 1) // 2, ends[-1] // 2], "right").mean()
    return float(median + len(counts) - 1) / 2


METHODS = {"otsu": otsu, "li": li, "triangle": triangle, "midway": midway}
