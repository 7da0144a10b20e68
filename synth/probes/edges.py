"""How well a mask's outlines lie on the edges of the image."""

import numpy as np

from primitives.catalogue.declaration import operator
from primitives.catalogue.kinds import Grey, Mask, Size
from primitives.elementary.dilations import dilation
from primitives.elementary.elements import square
from primitives.geodesy.labelling import label
from primitives.hierarchies.trees import differing_neighbours

_OVER_NOISE = 4.0  # an edge this many times the usual slope of the ground is half believed
_UNDER_STRONGEST = 0.08  # and so is one that has this share of the strongest slopes


@operator("how surely each pixel is on the crest of an edge")
def crests(slope: Grey, reach: Size) -> Grey:
    """From 0 to 1: steep against the noise and the strongest edges, and the steepest within `reach`."""
    ground, strongest = np.percentile(slope[..., ::2, ::2], (30, 99.8))
    doubt = np.float32(max(_OVER_NOISE * ground, _UNDER_STRONGEST * strongest, 1e-6 * slope.max(), 1e-30))
    steepest = dilation(slope, square(2 * int(reach) + 1))
    strength = (steepest / doubt) ** 2
    return slope / np.maximum(steepest, 1e-3 * doubt) * strength / (1 + strength)


@operator("how well outlines lie on edges")
def edge_precision(x: Mask, crest: Grey) -> float:
    """The mean of the crests along the outlines. A small object's counts for more than its length alone."""
    first, second = differing_neighbours(x)
    if not first.size:
        return 0.0
    owners = label(x).ravel()
    owner = np.maximum(owners[first], owners[second])
    lengths = np.bincount(owner)[owner]
    return float(np.average(np.maximum(crest.flat[first], crest.flat[second]), weights=lengths**-0.75))
