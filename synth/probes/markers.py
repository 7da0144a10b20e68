"""Levels for stains and markers: where the ground lies, and what stands over it."""

import numpy as np

from primitives.catalogue.declaration import operator
from primitives.catalogue.kinds import Grey, Labels, Mask, Measures, Region
from primitives.elementary.elements import disk
from primitives.elementary.openings import opening
from primitives.geodesy.labelling import count
from primitives.segmentation.thresholds import level
from primitives.skeletons.ribbons import centre_lines, thickness_map
from synth.probes.groups import bimodality, gap, gap_ratio, plainest_between

OVER_NOISE = 3  # an object's mean must pass the ground by so many times a pixel's noise
APART = 2.5  # the positive group must rise so many times higher than the negative one


@operator("the level of what is no object")
def ground_level(image: Grey, x: Region) -> float:
    """The median outside the objects, or the least level if they cover all."""
    outside = image[x == 0]
    return float(np.median(outside)) if outside.size else float(image.min())


@operator("the level that parts positive objects from negative ones")
def positivity_threshold(means: Measures, ground: float, noise: float) -> float:
    """Between two groups that rise unequally over the ground; else over all of them, or under all."""
    floor = max(OVER_NOISE * noise, 0.1 * abs(ground), 1e-6)
    rises = np.maximum(means - ground, floor / 2)
    if not (rises > floor).any():
        return ground + 2 * floor
    limit = gap(rises)
    low, high = rises[rises < limit], rises[rises > limit]
    apart = low.size > 0 and np.median(high) > APART * np.median(low)
    if apart and (np.median(low) < floor or gap_ratio(rises) > 1.5 or bimodality(rises) > 0.85):
        return ground + max(limit, floor)
    return ground + (plainest_between(floor, rises.min()) if rises.min() > floor else floor)


@operator("the height over which a detail is a spot")
def spot_threshold(details: Grey) -> float:
    """Far over the usual detail, and a good share of the highest."""
    usual = float(np.median(details))
    spread = 1.4826 * float(np.median(np.abs(details - usual)))
    tops = details[details > usual + 7 * spread]
    return max(usual + 7 * spread, 0.35 * float(np.percentile(tops, 98)) if tops.size else 0, 1e-6)


@operator("how much of what is brightest is small")
def spot_share(details: Grey, image: Grey) -> float:
    """1 if there is no spot; else the top-hat of the spots over their rise above the ground, at most 1."""
    top = image > np.median(image) + 0.5 * (image.max() - np.median(image))
    if details.max() <= spot_threshold(details) or not top.any():
        return 1.0
    return min(1.0, float(details[top].mean() / (image[top].mean() - np.median(image))))


@operator("the level at which the stain of cells ends")
def cytoplasm_threshold(image: Grey, nuclei: Region) -> float:
    """Otsu's level among what is not nucleus, or less if wide stretches of dim stain lie under it."""
    outside = image[nuclei == 0] if not nuclei.all() else image.ravel()
    ground = float(np.percentile(outside, 5))
    halfway = min(level(outside, "otsu"), 2 * level(outside, "li") - ground)
    dim = ground + level(np.sqrt(np.maximum(outside - ground, 0)), "li") ** 2
    # Between the two levels, an even stain has only the blur of its edge, which an opening removes.
    between = opening((image > dim) & (image < halfway) & (nuclei == 0), disk(4))
    return dim if between.sum() > 0.1 * (image > halfway).sum() else halfway


@operator("how far the classes of grey levels run into each other")
def class_overlap(image: Grey, classes: Labels) -> float:
    """The mean spread within a class, over the least distance between two; 0.38 for an even histogram."""
    groups = [image[classes == number] for number in np.unique(classes)]
    steps = np.diff([np.median(group) for group in groups])
    spread = np.average(
        [np.median(np.abs(g - np.median(g))) for g in groups], weights=[g.size for g in groups]
    )
    return float(1.5 * spread / steps.min()) if steps.size and steps.min() > 0 else 1.0


@operator("how many times longer than thick the ribbons of a mask are")
def ribbon_length(x: Mask) -> float:
    """The length of centre line for each piece, over the usual thickness; 0 in a volume or with no object."""
    if x.ndim != 2 or not x.any():
        return 0.0
    lines = centre_lines(x)
    return float(lines.sum() / count(x) / np.median(thickness_map(x)[lines]))
