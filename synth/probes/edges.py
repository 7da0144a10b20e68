"""How well a mask's outlines lie on the edges of the image."""

import numpy as np

from primitives.catalogue.declaration import operator
from primitives.catalogue.kinds import Array, Grey, Mask, Photograph, Size
from primitives.elementary.dilations import dilation
from primitives.elementary.elements import square
from primitives.filters.smoothing import gaussian
from primitives.geodesy.labelling import label
from primitives.inputs.conversion import is_colour
from primitives.kernels.framing import row_strides
from primitives.pixels.algebra import floating

_OVER_NOISE = 4.0  # an edge this many times the usual slope of the ground is half believed
_UNDER_STRONGEST = 0.08  # and so is one that has this share of the strongest slopes


def _slope(plane: Array, sigma: float) -> Array:
    import cv2

    smooth = gaussian(floating(plane).astype(np.float32), sigma)
    if smooth.ndim != 2:
        return np.linalg.norm(np.gradient(smooth), axis=0)
    return np.hypot(*(cv2.Scharr(smooth, -1, *axis, scale=1 / 32) for axis in ((1, 0), (0, 1))))


@operator("how steep the image is at each pixel")
def slopes(x: Photograph, sigma: Size) -> Grey:
    """The modulus of the gradient at a scale; for colour, in the steepest channel."""
    planes = np.moveaxis(x, -1, 0) if is_colour(x) else [x]
    return np.maximum.reduce([_slope(plane, sigma) for plane in planes])


@operator("how surely each pixel is on the crest of an edge")
def crests(slope: Grey, reach: Size) -> Grey:
    """From 0 to 1: steep against the noise and the strongest edges, and the steepest within `reach`."""
    ground, strongest = np.percentile(slope[..., ::2, ::2], (30, 99.8))
    doubt = np.float32(max(_OVER_NOISE * ground, _UNDER_STRONGEST * strongest, 1e-6 * slope.max(), 1e-30))
    steepest = dilation(slope, square(2 * int(reach) + 1))
    strength = (steepest / doubt) ** 2
    return slope / np.maximum(steepest, 1e-3 * doubt) * strength / (1 + strength)


def _across_outlines(x: Array) -> tuple[Array, Array]:
    """The flat indices of the two pixels of each pair of neighbours that an outline parts."""
    pixels, firsts, seconds = x.ravel(), [], []
    for side, stride in zip(x.shape, row_strides(x.shape), strict=True):
        first = np.flatnonzero(pixels[:-stride] != pixels[stride:])
        firsts.append(first[first // stride % side != side - 1])
        seconds.append(firsts[-1] + stride)
    return np.concatenate(firsts), np.concatenate(seconds)


@operator("how well outlines lie on edges")
def edge_precision(x: Mask, crest: Grey) -> float:
    """The mean of the crests along the outlines. A small object's counts for more than its length alone."""
    first, second = _across_outlines(x)
    if not first.size:
        return 0.0
    owners = label(x).ravel()
    owner = np.maximum(owners[first], owners[second])
    lengths = np.bincount(owner)[owner]
    return float(np.average(np.maximum(crest.flat[first], crest.flat[second]), weights=lengths**-0.75))
