"""Telling the depth of data in a 16-bit file from the levels of the images on which a program was found.

Storing a scene in other bits multiplies its ground, its noise and its peak by one power of two. Less light
or less stain does not: the camera's offset stays, and the noise falls with the root of the light.
"""

from collections.abc import Sequence

import numpy as np

from primitives.catalogue.kinds import Array
from primitives.inputs.conversion import is_colour, single_plane

Levels = tuple[float, float, float]  # ground, noise and peak
SAMPLED_PIXELS = 2**16
LEEWAY = 0.3  # octaves, by which the ground and the noise of two fields may differ on average
FAR_OFF = 8  # times, by which no two wells of a plate differ in both ground and noise


def sampling_step(height: int, width: int) -> int:
    """Between the rows from which the levels are told."""
    return 1 + min(height * width // SAMPLED_PIXELS, height // 16)


def levels_of(image: Array) -> Levels:
    """The ground, its noise and the peak, from some of the rows. Black is padding, and is passed over."""
    pixels = single_plane(image)
    grey = pixels[..., 1] if is_colour(pixels) else pixels
    rows = grey.reshape(-1, grey.shape[-1])
    rows = rows[:: sampling_step(*rows.shape)].astype(float)
    left, right = rows[:, :-1], rows[:, 1:]
    lit = (left > 0) & (right > 0)
    if not lit.any():
        return 0, 0, 0
    sums, steps = (left + right)[lit], np.abs(left - right)[lit]
    steps = np.sort(steps[sums <= np.quantile(sums, 0.25)])
    noise = steps[: 1 + int(0.95 * len(steps))].mean()  # the largest steps are edges
    ground, peak = np.quantile(sums / 2, [0.1, 0.999])
    return float(ground), float(noise), float(peak)


def level_ratios(found: Array, usual: Array, factor: float, step: float) -> Array:
    """Each channel's levels times the factor, over the usual ones. What is under one step counts as one."""
    least = max(factor * step, 1)
    return np.maximum(found * factor, least) / np.maximum(usual, least)


def level_misfit(found: Array, usual: Array, factor: float, step: float) -> float:
    """How far the ground and the noise are from the usual ones after scaling, in octaves."""
    return float(np.abs(np.log2(level_ratios(found, usual, factor, step)[:, :2])).mean())


def fitting_factor(found: Array, usual: Array, factors: Sequence[float], step: float) -> float | None:
    """The factor that gives the image the usual levels, if there is one. The first wins a tie."""
    for factor in factors:
        # A short exposure may lower ground and noise alike, but it lowers the peak far more.
        peaks = level_ratios(found, usual, factor, step)[:, 2]
        is_exposure = factor != 1 and (peaks < 0.5 if factor > 1 else peaks > 2).all()
        if level_misfit(found, usual, factor, step) < LEEWAY and not is_exposure:
            return factor
    return None


def is_far_off(found: Array, usual: Array) -> bool:
    """Whether it shows something, and no camera that gave the usual levels would give its own."""
    ratios, (ground, noise, peak) = level_ratios(found, usual, 1, 1)[:, :2], found.T
    is_empty = (peak - ground < 10 * noise).all()
    return bool(not is_empty and ((ratios > FAR_OFF).all() or (ratios < 1 / FAR_OFF).all()))
