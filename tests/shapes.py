"""Shapes whose measurements are known, at any angle and size."""

import numpy as np
from scipy import ndimage as ndi


def star(arms, length, width, turn=0):
    """Square-ended strokes from one point, which lies off the grid. The arms are angles in degrees."""
    reach = int(length + width) + 2
    down, across = np.mgrid[-reach : reach + 1, -reach : reach + 1] + np.array([0.3, 0.2])[:, None, None]
    shape = np.zeros(down.shape, bool)
    for angle in np.radians(np.add(arms, turn)):
        along, aside = (
            across * np.cos(angle) - down * np.sin(angle),
            across * np.sin(angle) + down * np.cos(angle),
        )
        shape |= (along >= 0) & (along <= length) & (np.abs(aside) <= width / 2)
    return shape


def bar(length, width, turn=0):
    return star([0, 180], length / 2, width, turn)


def blobs(seed, shape=(48, 60), sigma=1.5, share=0.45):
    field = ndi.gaussian_filter(np.random.default_rng(seed).normal(size=shape), sigma)
    return field > np.quantile(field, 1 - share)


def patchwork(seed, shape=(40, 50), labels=12):
    """Labels that touch, enclose one another and come in several pieces."""
    field = ndi.gaussian_filter(
        np.random.default_rng(seed).normal(size=(labels, *shape)), (0, *[1.5] * len(shape))
    )
    return (3 * field.argmax(axis=0)).astype(np.int32)


def drawing(text):
    return np.array([[cell == "#" for cell in row] for row in text.split()])


def topology(x):
    """The numbers of pieces and of pieces of background."""
    return ndi.label(x, np.ones((3,) * x.ndim))[1], ndi.label(~np.pad(x, 1))[1]
