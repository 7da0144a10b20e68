"""Limits that follow from the judge's probabilities, and the degrees to which objects show a trait."""

import math

import numpy as np

from primitives.catalogue.declaration import operator
from primitives.catalogue.kinds import Array, Condition, Grey, Measures, Region
from primitives.elementary.dilations import dilation
from primitives.elementary.elements import square
from primitives.objects.attributes import area
from synth.probes.groups import plainest_between
from synth.probes.limits import best_limits
from synth.probes.strokes import usual_width

LARGEST_SPECK = 0.33  # of the usual object's area
LEAST_AREA = 3
HOT_PIXELS = 8  # under this area a piece has no shape to judge, and beside far larger ones it is a speck


@operator("the area under which pieces are more likely specks than objects")
def speck_floor(areas: Measures, probabilities: Measures) -> float:
    """In the gap under the least object that is kept, or well under it if there is no speck."""
    if not areas.size:
        return LEAST_AREA
    # A piece near the usual size may be a poor object, but it is no speck.
    usual = np.exp(np.average(np.log(areas), weights=probabilities * areas**0.5 + 1e-9))
    true = np.where(areas > LARGEST_SPECK * usual, np.maximum(probabilities, 0.5), probabilities)
    true = np.where(areas < min(HOT_PIXELS, usual / 20), 0, true)

    def expected_score(sums: Array) -> Array:
        right, kept = sums
        return right / (true.sum() + kept - right)

    limits = best_limits(areas, np.array([true, np.ones(len(areas))]), expected_score, room=0)
    gain, low, high = limits[0] if limits else (0, 0, 0)
    if gain <= 0:
        low, high = 0, float(areas.min())
    middle = math.sqrt((low or LEAST_AREA) * high)
    limit = math.floor(plainest_between(max(low, 0.7 * middle), min(high, 1.3 * middle)))
    return max(min(limit, high - 1), LEAST_AREA)


@operator("the width of a typical piece")
def usual_size(x: Region) -> float:
    """Four times the area over the perimeter, which neither specks nor clumps sway much."""
    return usual_width(x)


@operator("how many of the objects meet a condition")
def share_of(x: Region, condition: Condition) -> float:
    """1 once three quarters do. The larger count for more."""
    return min(1.0, float(np.average(condition, weights=area(x) ** 0.75)) / 0.75) if condition.size else 0.0


@operator("how far the objects are the highest things in an image")
def top_share(x: Region, image: Grey) -> float:
    """1 once most of their pixels are nearer to the image's top than to its median."""
    middle, top = np.percentile(image, (50, 99.8))
    return min(1.0, float(np.mean(image[x != 0] > middle + 0.45 * (top - middle))) / 0.7) if x.any() else 0.0


@operator("how far the objects rise over the ground around them")
def rise(x: Region, image: Grey) -> float:
    """Median less median, so that a few neighbours do not count; 0 with no object or no ground."""
    inside = x != 0
    around = dilation(inside, square(2 * int(min(usual_width(x), 50)) + 7)) & ~inside
    return float(np.median(image[inside])) - float(np.median(image[around])) if around.any() else 0.0
