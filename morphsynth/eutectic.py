"""A drawn lamellar eutectic whose fault lines are known."""

import numpy as np
from scipy import ndimage as ndi

from primitives.kinds import Array


def eutectic(
    seed: int = 0, side: int = 384, period: float = 16, angle: float = 120, faults: int = 3
) -> tuple[Array, Array]:
    """The mask of the lamellae, and that of the fault lines across them.

    The lamellae run at `angle` degrees, undulate and vary in thickness. At a fault they all end, and
    start again out of step with another spacing.
    """
    random = np.random.default_rng(seed)
    rows, columns = np.mgrid[:side, :side] - (side - 1) / 2
    turned = (columns - 1j * rows) * np.exp(-1j * np.radians(angle))
    along, across = turned.real, turned.imag

    def wavering(size: float, smoothness: float) -> Array:
        field = ndi.gaussian_filter(random.normal(size=(side, side)), smoothness)
        return size * field / field.std()

    band, lines = np.zeros((side, side), int), np.zeros((side, side), bool)
    for place in (np.arange(faults) - (faults - 1) / 2 + random.uniform(-0.15, 0.15, faults)) * side / faults:
        course = random.uniform(-0.12, 0.12) * across + 0.6 * period * np.sin(
            across / (3 * period) + random.uniform(0, 6)
        )
        offset = along - place - course
        band += offset > 0
        lines |= np.abs(offset) < 0.75
    spacings, shifts = period * random.uniform(0.9, 1.1, faults + 1), random.random(faults + 1)
    phase = (across + wavering(0.15 * period, 2 * period)) / spacings[band] + shifts[band]
    stripes = np.cos(2 * np.pi * phase) > wavering(0.12, period / 2) - 0.1
    lamellae = stripes & (ndi.distance_transform_edt(~lines) > 0.15 * period)
    return ndi.gaussian_filter(lamellae.astype(float), period / 12) > 0.5, lines
