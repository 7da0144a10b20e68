"""The thickness, the length and the roughness of what a mask holds."""

import math

import numpy as np

from primitives.catalogue.declaration import operator
from primitives.catalogue.kinds import Array, Mask, Measures, Region
from primitives.elementary.dilations import dilation, erosion
from primitives.elementary.elements import disk, square
from primitives.geodesy.distances import distance
from primitives.geodesy.labelling import count
from primitives.geodesy.reconstruction import fill_holes, overlapping
from primitives.objects.attributes import area, perimeter
from primitives.objects.hulls import convexity
from primitives.skeletons.branches import branch_points, end_points
from primitives.skeletons.bridging import facing_ends, spanning_links
from primitives.skeletons.contours import curvature
from primitives.skeletons.propagation import geodesic_length
from synth.probes.groups import gap, gap_ratio

_STEEPNESS = 5  # one clump among twenty objects must outweigh the price of a longer program


@operator("half the usual thickness")
def median_half_width(x: Mask, thin: Mask) -> float:
    """The median of the distance function along a skeleton; 1 if that is empty."""
    return float(np.median(distance(x)[thin])) if thin.any() else 1.0


@operator("the radius that parts thin stretches from thick ones")
def thickness_limit(x: Mask, thin: Mask) -> float:
    """From the depths along a skeleton and at the deepest point of each piece; NaN if all are alike."""
    depths = distance(x)[thin].astype(float)
    if not depths.size or depths.max() < 1.4 * np.percentile(depths, 10):
        return math.nan
    # A disk has one point of skeleton and a line has many, so each point counts for its depth squared.
    levels, counts = np.unique(depths.round(1), return_counts=True)
    weights = counts * levels**2
    return gap(np.repeat(levels, np.ceil(2000 * weights / weights.sum()).astype(int)))


def _chords(x: Array, angle: float) -> Array:
    """The lengths of the runs of pixels along the digital lines at an angle."""
    rise, run = -math.sin(math.radians(angle)), math.cos(math.radians(angle))
    if abs(rise) > abs(run):
        x, rise, run = x.T, run, rise
    rows, columns = np.nonzero(x)
    lines = rows - np.rint(columns * rise / run).astype(int)
    places = np.sort((lines - lines.min(initial=0)) * (x.shape[1] + 1) + columns)
    breaks = np.flatnonzero(np.diff(places, prepend=-2, append=-2) != 1)
    return np.diff(breaks) / abs(run)


@operator("the usual length of a chord")
def median_chord(x: Mask, angle: float) -> float:
    """The median run in a direction; 0 if there is none."""
    return float(np.median(_chords(x, angle))) if x.any() else 0.0


@operator("the length of the longest chord")
def longest_chord(x: Mask, angle: float) -> float:
    """The longest run in a direction; 0 if there is none."""
    return float(_chords(x, angle).max()) if x.any() else 0.0


@operator("the length under which a side branch is short")
def spur_limit(thin: Mask) -> float:
    """The gap in the lengths of the free branches, or else a fifth of the longest path."""
    twigs = overlapping(thin & ~dilation(branch_points(thin), square(3)), end_points(thin))
    lengths = geodesic_length(twigs) + 2
    longest = float(geodesic_length(thin).max(initial=1))
    if gap_ratio(lengths) >= 1.5 and gap(lengths) < 0.4 * longest:
        return gap(lengths)
    return round(longest / 5)


@operator("the length of the longest break that is worth mending")
def break_limit(x: Mask) -> float:
    """Half as much again as the gaps between facing ends, less any that is far longer than the rest."""
    gaps = np.array([pair[0] for pair in facing_ends(x, max(x.shape) / 3)])
    if not gaps.size:
        return 1.0
    usual = gaps[gaps <= 4 * np.median(gaps[gaps <= 4 * gaps.min() + 8]) + 4]
    return math.ceil(
        min(2 * usual.max() + 2, (usual.max() + gaps[gaps > usual.max()].min(initial=np.inf)) / 2)
    )


@operator("the lengths of the shortest links that would join all the objects")
def link_lengths(x: Region) -> Measures:
    """One for each link of the minimum spanning tree."""
    return np.array([link[0] for link in spanning_links(x)], float)


@operator("how well a clump has been cut")
def split_score(pieces: Region, x: Mask) -> float:
    """The convexity of the pieces by area, less a price for each cut and more for one that leaves a crumb."""
    sizes = area(pieces)
    if not sizes.size:
        return 1.0
    cuts = len(sizes) - count(x)
    usual = np.median(np.repeat(sizes, np.ceil(200 * sizes / sizes.sum()).astype(int)))
    crumbs = np.count_nonzero(sizes < usual / 6) - np.count_nonzero(area(x) < usual / 6)
    fit = np.average(convexity(fill_holes(pieces)), weights=sizes)
    fault = 1 - fit + (0.02 * cuts + 0.05 * max(int(crumbs), 0)) * usual / sizes.sum()
    return float(np.exp(-_STEEPNESS * fault))


def weighted_middle(values: Array, weights: Array) -> float:
    order = np.argsort(values)
    return float(values[order][np.searchsorted(np.cumsum(weights[order]), weights.sum() / 2)])


def usual_width(result: Array) -> float:
    """About the diameter of a typical round object, or twice the width of a line; 0 if there is none."""
    areas = area(result)
    return weighted_middle(2 * result.ndim * areas / perimeter(result), np.sqrt(areas)) if areas.size else 0.0


@operator("how much the outlines turn in their ordinary course")
def typical_turn(x: Mask, k: int) -> float:
    """The degrees that three quarters of the outline stay under, looking `k` pixels each way; 0 if none."""
    turns = np.abs(curvature(x, k)[x & ~erosion(x, disk(1))])
    return float(np.quantile(turns, 0.75)) if turns.size else 0.0
