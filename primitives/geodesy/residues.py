"""What is left of objects as they wear away: markers read off the distance function."""

from typing import Annotated

import numpy as np

from primitives.catalogue.declaration import Criterion, Law, operator
from primitives.catalogue.dimensions import LENGTH
from primitives.catalogue.kinds import Mask, Range, Share
from primitives.elementary.dilations import dilation
from primitives.elementary.non_flat import cone_heights
from primitives.geodesy.distances import distance, geodesic_distance
from primitives.geodesy.extrema import regional_maxima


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


@operator(
    "marks the middle of each bulge, even one too slight to hold an ultimate erosion",
    built_from=("distance", "dilation", "cone"),
    criteria=(Criterion.SHAPE,),
    laws=(Law.ANTI_EXTENSIVE,),
)
def conditional_bisector(x: Mask, slope: Share, radius: Annotated[float, Range(1, 50), LENGTH] = 3) -> Mask:
    """The pixels from which the `distance` climbs by at most `slope` a pixel, as far as `radius`.

    A slope of 0 gives the peaks of the distance. As it nears 1 they stretch into the medial axis.

    >>> conditional_bisector(np.array([[0, 1, 1, 1, 1, 1, 0]], bool), 0.5).astype(int)
    array([[0, 0, 0, 1, 0, 0, 0]])
    """
    depth = distance(x)
    return x & (dilation(depth, cone_heights(radius, slope * radius, x.ndim)) <= depth)
