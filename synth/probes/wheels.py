"""The rhythm of a wheel's rim, which tells low teeth from a rough outline."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage as ndi

from primitives.catalogue.declaration import operator
from primitives.catalogue.kinds import Array, Mask, Measures
from primitives.geodesy.labelling import label
from primitives.objects.hulls import convexity

_MANY_TEETH = 8  # with fewer, the rim may be that of a polygon or of any blob, so more is asked of it
_LEAST_HEIGHT = 1.2  # the grid gives a plain disk a lower ripple than this
_OVER_ROUGHNESS = 5  # the rhythm's amplitude over the usual one of the frequencies around it
_LEAST_SHARE = 0.2  # of the rim's variance, bar its slow swells
_SAMPLES = 8192


class _Wheel(NamedTuple):
    teeth: int
    height: float
    root: float


def _rim(piece: Array) -> Array:
    """The radius at evenly spaced angles. A wheel seen at a slant is first made round again."""
    inside = np.argwhere(piece)
    variances, axes = np.linalg.eigh(np.cov(inside.T) + np.eye(2) / 12)
    rim = (np.argwhere(piece & ~ndi.binary_erosion(piece)) - inside.mean(axis=0)) @ axes
    places = (rim * np.sqrt(variances[0] / variances)) @ [1, 1j]
    angles = np.linspace(-np.pi, np.pi, _SAMPLES, endpoint=False)
    return np.interp(angles, np.angle(places), np.abs(places), period=2 * np.pi)


def _wheel(piece: Array) -> _Wheel | None:
    radii = _rim(piece)
    amplitudes = 2 * np.abs(np.fft.rfft(radii)) / _SAMPLES
    # A slow swell can be higher than the teeth, but not as steep. That favours overtones, which then yield.
    teeth = 3 + int(np.argmax((amplitudes * np.arange(len(amplitudes)) ** 0.25)[3:]))
    teeth = next(
        (teeth // n for n in (4, 3, 2) if teeth % n == 0 and amplitudes[teeth // n] > amplitudes[teeth]),
        teeth,
    )
    peak, around = amplitudes[teeth], amplitudes[teeth // 2 + 1 : 3 * teeth // 2 + 1]
    if teeth < 3 or peak < _OVER_ROUGHNESS * np.median(around):
        return None
    if peak**2 < _LEAST_SHARE * np.sum(amplitudes[teeth // 2 + 1 :] ** 2):
        return None
    if teeth < _MANY_TEETH and (peak**2 < np.sum(amplitudes[1:] ** 2) / 2 or convexity(piece)[0] > 0.93):
        return None
    phases = np.arange(_SAMPLES) * teeth % _SAMPLES * 16 // _SAMPLES
    height = float(np.ptp(ndi.mean(radii, phases, np.unique(phases))))
    return _Wheel(teeth, height, float(radii.min())) if height >= _LEAST_HEIGHT else None


def _wheels(solid: Array) -> list[_Wheel]:
    if solid.ndim != 2:
        return []
    labels = label(solid)
    pieces = (labels[box] == number for number, box in enumerate(ndi.find_objects(labels), start=1))
    found = (_wheel(piece) for piece in pieces if min(piece.shape) > 2 * _MANY_TEETH)
    return [wheel for wheel in found if wheel]


@operator("how many teeth the spacing on each wheel calls for")
def expected_teeth(solid: Mask) -> Measures:
    """One number for each object whose rim rises and falls evenly."""
    return np.array([wheel.teeth for wheel in _wheels(solid)], float)


@operator("how high the teeth of each wheel are")
def tooth_heights(solid: Mask) -> Measures:
    """From root to tip of the mean tooth, in which the roughness cancels."""
    return np.array([wheel.height for wheel in _wheels(solid)], float)


@operator("how far apart the teeth of each wheel are")
def tooth_pitches(solid: Mask) -> Measures:
    """Along the circle of their roots."""
    return np.array([2 * np.pi * wheel.root / wheel.teeth for wheel in _wheels(solid)], float)


@operator("the radius of each wheel without its teeth")
def root_radii(solid: Mask) -> Measures:
    """The least distance from its centre to its rim."""
    return np.array([wheel.root for wheel in _wheels(solid)], float)
