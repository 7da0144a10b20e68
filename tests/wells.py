"""Drawn fields of a plate: nuclei on a camera's noise, and layers of unstained cells."""

import numpy as np
from scipy import ndimage as ndi

SIDE = 240


def nuclei(number, radius=9, seed=0):
    """A mask of disks in some cells of a grid."""
    random, (rows, columns) = np.random.default_rng(seed), np.indices((SIDE, SIDE))
    mask = np.zeros((SIDE, SIDE), bool)
    for cell in random.permutation(36)[:number]:
        row, column = 40 * np.array(divmod(cell, 6)) + random.uniform(16, 24, 2)
        mask |= np.hypot(rows - row, columns - column) <= radius
    return mask


def exposed(levels, noise=18, dtype=np.uint16, seed=0, grain=0):
    """`grain` blurs the noise, as demosaicing and compression do."""
    noisy = ndi.gaussian_filter(np.random.default_rng(seed).normal(size=np.shape(levels)), grain)
    pixels = ndi.gaussian_filter(np.asarray(levels, float), 1) + noise * noisy / noisy.std()
    return pixels.round().clip(0, np.iinfo(dtype).max).astype(dtype)


def well(number, rise=1500, seed=0, **camera):
    return exposed(300 + rise * nuclei(number, seed=seed), seed=seed, **camera)


def layer(covered, seed=0):
    """Cells are rough, and as bright as the bare dish."""
    random = np.random.default_rng(seed)
    texture = ndi.gaussian_filter(random.normal(size=covered.shape), 1.3)
    return (120 + 28 * covered * texture / texture.std() + random.normal(0, 2, covered.shape)).astype(
        np.uint8
    )
