"""What is left of objects as they wear away: markers read off the distance function."""

import numpy as np

from primitives.declaration import Criterion, Law, operator
from primitives.distances import distance, geodesic_distance
from primitives.extrema import regional_maxima
from primitives.kinds import Mask


@operator(
    "marks the core of each bulge of an object",
    built_from=("distance", "geodesic_distance", "regional_maxima"),
    criteria=(Criterion.SHAPE, Criterion.TOPOLOGY),
    laws=(Law.ANTI_EXTENSIVE,),
)
def ultimate_erosion(x: Mask, *, within: Mask | None = None) -> Mask:
    """Each piece as it is just before it vanishes, under erosions by disks of radius 1, 2, 3 and so on.

    `within` a mask the disks are geodesic, and only the background inside the mask wears. A piece that
    nothing wears stays whole.

    >>> ultimate_erosion(np.array([[0, 1, 1, 1, 0, 1, 0]], bool)).astype(int)
    array([[0, 0, 1, 0, 0, 1, 0]])
    """
    inside = x if within is None else x & within
    depth = distance(x) if within is None else geodesic_distance(~x, within)
    return regional_maxima(np.maximum(np.ceil(depth), inside)) | inside.all()
