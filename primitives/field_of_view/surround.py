"""What lies around the field of view: a frame, the dark around an aperture, the rim of a dish."""

from typing import Literal

import numpy as np
from scipy import ndimage as ndi

from primitives.catalogue.declaration import Criterion, Role, operator
from primitives.catalogue.kinds import Array, Mask, Photograph
from primitives.elementary.dilations import dilation, erosion
from primitives.elementary.elements import square
from primitives.elementary.openings import opening
from primitives.field_of_view.outlines import (
    RAYS,
    circular_outline,
    contrasting_outline,
    edged_outline,
    ray_points,
    within_outline,
)
from primitives.field_of_view.previews import SAME_TONE, full_size, is_drawing, preview, tone_apart
from primitives.filters.smoothing import gaussian, median
from primitives.geodesy.labelling import label, numbered
from primitives.geodesy.reconstruction import overlapping
from primitives.inputs.conversion import extent
from primitives.objects.attributes import area
from primitives.objects.hulls import length

WIDEST_RIM = 0.2  # of the radius
THINNEST_RIM = 3.5  # pixels of the preview; a bare edge is blurred over less
FAINTEST_THING = 0.06  # of the range
FAINTEST_RIM = 0.013  # of the range, from one pixel to the next
FEWEST_THINGS = 3  # a cell has a nucleus or two, a gear has a bore


def margin_depth(lines: Array) -> int:
    """How many of the first lines are of one flat tone, if a picture then begins all along them."""
    tone = np.median(lines[:, 0], axis=1)
    plain = (tone_apart(lines[:, : lines.shape[1] // 3], tone) < SAME_TONE / 2).mean(axis=1)
    depth = int(np.argmax(plain < 0.97))
    if depth == 0 or plain[0] < 0.97:
        return 0
    begun = tone_apart(lines[:, depth + 2], tone) > SAME_TONE
    return depth + 1 if begun.mean() > 0.5 and plain[depth + 2 :].max(initial=0) < 0.97 else 0


def inside_frame(x: Array) -> tuple[slice, slice]:
    """The rows and the columns that a flat frame, margin or letterbox leaves."""
    planes, step = preview(x, 800)
    (height, width), turned = planes.shape[1:], planes.swapaxes(1, 2)
    sides = (planes, planes[:, ::-1], turned, turned[:, ::-1])
    top, bottom, left, right = (margin_depth(lines[..., ::4]) for lines in sides)
    inner = planes[:, top : height - bottom, left : width - right]
    if top + bottom + left + right == 0 or inner.size < 0.4 * planes.size or is_drawing(inner):
        return slice(None), slice(None)
    return (
        slice(top * step, (height - bottom) * step if bottom else None),
        slice(left * step, (width - right) * step if right else None),
    )


def rim_depths(planes: Array, centre: Array, radii: Array) -> Array:
    """How far in from an outline, along each ray, the last line runs that follows it."""
    shares = np.linspace(1, 1 - 1.5 * WIDEST_RIM, int(1.5 * WIDEST_RIM * radii.mean()) + 2)[:, None]
    points = ray_points(centre, shares * radii)
    rays = np.array([ndi.map_coordinates(plane, points, order=1, cval=np.nan) for plane in planes])
    slopes = np.nan_to_num(np.abs(np.diff(rays, axis=1)).max(axis=0))
    inland = shares[1:, 0] < 1 - WIDEST_RIM
    # A low rank along the outline keeps the lines of a rim, even if they drift, and drops colonies.
    lines = ndi.percentile_filter(ndi.maximum_filter1d(slopes, 3, axis=0), 15, (1, RAYS // 12), mode="wrap")
    lined = (lines > max(2 * np.quantile(lines[inland], 0.9), FAINTEST_RIM)) & ~inland[:, None]
    last = ndi.percentile_filter((lined * (1 - shares[:-1])).max(axis=0), 65, RAYS // 4, mode="wrap")
    return ndi.uniform_filter1d(last, RAYS // 16, mode="wrap") * radii


def things_held(planes: Array, centre: Array, radii: Array) -> Array:
    """The small things that stand out inside an outline; none unless they are several, on an even ground."""
    inside, core = (within_outline(centre, share * radii, planes.shape[1:]) for share in (0.96, 0.6))
    levels = (planes * 255).astype(np.uint8)
    grounds = np.array([median(plane, square(int(radii.mean() / 3) | 1)) for plane in levels]) / 255
    apart = np.abs(planes - grounds).max(axis=0)
    grain = np.median(apart[inside])
    things = (apart > max(4 * grain, FAINTEST_THING)) & inside
    # Under an electron microscope a ball grows brighter toward its edge, or toward the detector.
    swell = np.median(grounds[:, inside & ~core]) - np.median(grounds[:, core])
    around = ndi.map_coordinates(grounds[0], ray_points(centre, 0.7 * radii), order=0, mode="nearest")
    tilt = np.abs(around - np.roll(around, RAYS // 2)).mean() if len(planes) == 1 else 0
    count = np.sum(np.bincount(label(things).ravel())[1:] >= 4)
    if max(grain, swell, tilt / 2) > 2 * SAME_TONE or count < FEWEST_THINGS:
        return np.zeros_like(things)
    ground = inside & ~dilation(things, square(5))  # on a crowded plate, the things would count as grain
    grain = np.median(apart[ground]) if ground.any() else grain
    clear = np.quantile(apart[things], 0.9) > 7 * grain  # the mottle of a nucleus is not
    return things & (apart >= np.median(apart[things])) & clear


def things_on_the_rim(planes: Array, inside: Array, things: Array) -> Array:
    """The compact spots, of the tone of the things in a field, that graze its outline or lie beyond it."""
    tone, ground = (np.median(planes[:, part], axis=1) for part in (things, inside))
    unlike = tone_apart(planes, tone) / np.abs(tone - ground).max()
    spots = overlapping(label(opening(unlike < 0.5, square(2))), unlike < 0.3)  # a rim may be half as strong
    spots = overlapping(spots, ~erosion(inside, square(5)))
    compact = length(spots) ** 2 < np.minimum(3 * area(spots), 0.02 * inside.sum())
    return dilation(np.r_[False, compact][numbered(spots)], square(3))


def field_outline(planes: Array, may_be_empty: bool) -> tuple[Array, Array, Array] | None:
    """The centre of a dish, a well or an aperture, its radii within the rim, and the things on the rim."""
    shape = planes.shape[1:]
    smooth = np.array([gaussian(plane, 0.8) for plane in planes])
    for find in (contrasting_outline, edged_outline, circular_outline):
        if (outline := find(smooth)) is None:
            continue
        centre, radii = outline
        if np.abs(centre / shape - 0.5).max() > 0.25:
            continue
        depths = rim_depths(smooth, centre, radii)
        inside = within_outline(centre, radii - depths, shape)
        outside = ~within_outline(centre, radii + 3, shape)
        if not outside.any():
            continue
        ground, beyond = (np.median(planes[:, part], axis=1) for part in (inside, outside))
        clutter = np.quantile(tone_apart(planes[:, outside], beyond), 0.85)
        plain = clutter < 2 * SAME_TONE
        lit = plain and beyond.max() < 0.1 and ground.max() > 0.25
        cut_out = plain and beyond.min() > 1 - SAME_TONE
        # In grey, what is dark on a light ground or has neighbours is more likely a particle than a dish.
        particle = len(planes) == 1 and (ground[0] < min(beyond[0] - 0.1, 0.5) or clutter > 0.2)
        rimmed = np.median(depths) > THINNEST_RIM and not particle
        span = 2 * np.median(radii) / min(shape)
        if span > (0.6 if lit or (rimmed and len(planes) > 1) else 0.75) and (lit or cut_out or rimmed):
            things = things_held(planes, centre, radii - depths)
            if things.any():
                reach = within_outline(centre, radii, shape)
                return centre, radii - depths, things_on_the_rim(planes, inside, things) & reach
            if may_be_empty:
                return centre, radii - depths, things
    return None


@operator(
    "finds what lies outside the field: a frame, or the rim of a dish and all beyond it",
    built_from=("convex_hull", "median", "label"),
    criteria=(Criterion.SHAPE, Criterion.POSITION, Criterion.CONTRAST),
    role=Role.DETECTOR,
)
def surround(x: Photograph, field: Literal["filled", "any"] = "filled") -> Mask:
    """A flat frame or margin, and all that is outside a round or rectangular field, its rim included.

    A field is large, convex, symmetric and roughly centred. It is lit amid black, cut out on white or has a
    rim, and its inside is an even ground that holds smaller things: a lone object is no field. With `any`,
    it need hold nothing, as an empty dish. The mask is empty
    if there is neither frame nor field, and for a volume.
    """
    planes, _ = preview(x, 300)
    if not len(planes) or is_drawing(planes):
        return np.zeros(extent(x), bool)
    found, box = np.ones(extent(x), bool), inside_frame(x)
    found[box] = False
    planes, step = preview(x[box], 300)
    if len(planes) and (outline := field_outline(planes, field == "any")) is not None:
        centre, radii, on_the_rim = outline
        inside = within_outline((centre + 0.5) * step - 0.5, radii * step, found[box].shape)
        found[box] = ~(inside | full_size(on_the_rim, step, x[box]))
    return found
