"""Drawn scenes whose answers are known by construction."""

import numpy as np
from scipy import ndimage as ndi

CELL = 64


def disk(radius):
    return lambda along, across: np.hypot(along, across) <= radius


def washer(radius, hole):
    return lambda along, across: disk(radius)(along, across) & ~disk(hole)(along, across)


def bar(length, width):
    return lambda along, across: (abs(along) <= length / 2) & (abs(across) <= width / 2)


def cross(length, width):
    return lambda along, across: bar(length, width)(along, across) | bar(width, length)(along, across)


def pierced(radius, holes, hole=2.5):
    def shape(along, across):
        places = (np.arange(holes) - (holes - 1) / 2) * 9
        return disk(radius)(along, across) & ~np.any(
            [disk(hole)(along - at, across) for at in places], axis=0
        )

    return shape


def arc(radius, width):
    return lambda along, across: (abs(np.hypot(along, across) - radius) <= width / 2) & (along < 0.6 * radius)


class Scene:
    """Shapes, turned at random, in the cells of a 6×6 grid. `scene[group]` is the mask of one group.

    A shape may come with its angle, as `(shape, degrees)`.
    """

    def __init__(self, scale=1.0, seed=0, **groups):
        self.scale = scale
        self.random = np.random.default_rng(seed)
        side = round(6 * CELL * scale)
        self.rows, self.columns = np.mgrid[:side, :side] / scale
        self.groups = {}
        cells = iter(
            self.random.permutation([(row, column) for row in range(1, 5) for column in range(1, 5)])
        )
        for name, shapes in groups.items():
            for shape in shapes:
                row, column = (next(cells) + 0.5) * CELL + self.random.uniform(-2, 2, 2)
                shape, angle = shape if isinstance(shape, tuple) else (shape, self.random.uniform(0, 180))
                self.put(name, shape, row, column, angle)

    def put(self, group, shape, row, column, angle=0):
        turned = ((self.columns - column) - 1j * (self.rows - row)) * np.exp(-1j * np.radians(angle))
        self.groups[group] = self.groups.get(group, False) | shape(turned.real, turned.imag)
        return self

    def __getitem__(self, names):
        return np.any([self.groups[name] for name in names.split()], axis=0)

    @property
    def mask(self):
        return self[" ".join(self.groups)]

    def photograph(self, contrast=80, ground=80, noise=4, slope=0, vignette=0, blur=1.0):
        """The scene in 8-bit grey. `contrast` is one number, or one for each group."""
        levels = contrast if isinstance(contrast, dict) else dict.fromkeys(self.groups, contrast)
        picture = ndi.gaussian_filter(
            sum(self[name] * float(level) for name, level in levels.items()), blur * self.scale
        )
        down, across = self.rows / (6 * CELL) - 0.5, self.columns / (6 * CELL) - 0.5
        light = ground + slope * (0.8 * across + 0.2 * down) - vignette * 2 * (down**2 + across**2)
        return (
            np.clip(picture + light + self.random.normal(0, noise, picture.shape), 0, 255)
            .round()
            .astype(np.uint8)
        )
