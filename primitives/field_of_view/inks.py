"""Thin marks in white, black or a pure colour, read as bars and lines of text.

A box is a row of four numbers: top, bottom, left, right, the ends excluded as in a slice.
"""

import numpy as np
from scipy import ndimage as ndi

from primitives.catalogue.kinds import Array
from primitives.elementary.dilations import dilation
from primitives.elementary.elements import square
from primitives.elementary.openings import opening
from primitives.filters.smoothing import median
from primitives.geodesy.labelling import label, looked_up
from primitives.geodesy.reconstruction import overlapping
from primitives.objects.run_lengths import linked_groups
from primitives.pixels.colour import luminance

THICKEST_STROKE = 0.05  # of the image's side: a bold letter or a stout bar
SHORTEST_BAR = 0.03  # likewise
TALLEST_LETTER = 0.2  # likewise
SMALLEST_LETTER = 5  # pixels; less cannot be read
INKED = np.float32(0.55)  # a little over half way from the ground to pure ink
FAINTEST_INK = 30  # of 255; less contrast would not be legible
MOST_MARKS = 400  # more are a texture or a page


def ink_layers(planes: Array, side: float) -> list[tuple[Array, Array]]:
    """For white, black and pure colour: how like that ink each pixel is, of 255, and its marks."""
    levels = (planes * 255).astype(np.uint8)
    light = levels[0] if len(levels) == 1 else luminance(np.moveaxis(levels, 0, -1)).astype(np.uint8)
    colour, layers = np.ptp(levels, axis=0), []
    for ink in (light, 255 - light, colour) if colour.max() > 127 else (light, 255 - light):
        ground = opening(median(ink, square(3)), square(int(THICKEST_STROKE * side) | 1))
        layers.append((ink, ink > ground + np.maximum(INKED * (255 - ground), FAINTEST_INK)))
    return layers


def boxed_pieces(mask: Array, least: int) -> tuple[Array, Array]:
    """The labels and the boxes of the pieces that have at least so many pixels."""
    labels = label(mask)
    inked = labels[mask]
    kept = np.bincount(inked, minlength=1) >= least
    labels[mask] = looked_up(np.cumsum(kept, dtype=np.int32) * kept, inked)
    boxes = [(down.start, down.stop, across.start, across.stop) for down, across in ndi.find_objects(labels)]
    return labels, np.array(boxes, int).reshape(-1, 4)


def box_window(box: Array, margin: int = 0) -> tuple[slice, slice]:
    """The slices of a box, widened by a margin."""
    top, bottom, left, right = box
    return slice(max(top - margin, 0), bottom + margin), slice(max(left - margin, 0), right + margin)


def box_around(boxes: Array) -> Array:
    """The least box that holds all of some."""
    return np.array([boxes[:, 0].min(), boxes[:, 1].max(), boxes[:, 2].min(), boxes[:, 3].max()])


def box_gaps(boxes: Array, others: Array) -> tuple[Array, Array]:
    """The gaps down and across between each box and each of the others; negative where they overlap."""
    starts = np.maximum(boxes[:, None, ::2], others[None, :, ::2])
    gaps = starts - np.minimum(boxes[:, None, 1::2], others[None, :, 1::2])
    return gaps[..., 0], gaps[..., 1]


def level_bars(ink: Array, marked: Array, side: float) -> Array:
    """The boxes of the level lines that have two straight, sharp sides and two free ends."""
    shortest = max(int(SHORTEST_BAR * side), 16) | 1
    runs, boxes = boxed_pieces(opening(marked, np.ones((1, shortest), bool)), shortest)
    bars = []
    slim = boxes[:, 3] - boxes[:, 2] > 2 * (boxes[:, 1] - boxes[:, 0])
    for number in np.flatnonzero(slim)[:MOST_MARKS] + 1:
        box = boxes[number - 1]
        run = runs[box_window(box)] == number
        full = np.flatnonzero(run.mean(axis=1) > 0.85)
        if not len(full) or run[full[0] : full[-1] + 1].sum() < 0.7 * run.sum():
            continue
        (top, bottom), (left, right) = box[0] + full[[0, -1]] + [0, 1], box[2:]
        if right - left < 3 * (bottom - top) or min(top, left, ink.shape[1] - right) < 1:
            continue
        tone = np.median(ink[top:bottom, left:right])
        sides = np.median(ink[np.clip([top - 3, bottom + 2], 0, len(ink) - 1), left:right], axis=1)
        ends = ink[top:bottom, max(left - 4, 0) : left].min(), ink[top:bottom, right : right + 4].min()
        if max(*sides, *ends) > tone - max(FAINTEST_INK, 0.5 * (tone - sides.min())):
            continue
        # Ticks and text may touch a bar, but a stroke of a letter, a table or a fibre goes on much farther.
        window = box_window(box, right - left)
        owner = overlapping(marked[window], runs[window] == number)
        if owner.any(axis=1).sum() < 0.6 * (right - left) and owner.any(axis=0).sum() < 1.7 * (right - left):
            bars.append((top, bottom, left, right))
    return bridged_bars(np.array(bars, int).reshape(-1, 4), marked)


def bridged_bars(bars: Array, marked: Array) -> Array:
    """The bars, with any two equal halves that have text between them made one."""
    down, across = box_gaps(bars, bars)
    whole, lengths = bars.copy(), bars[:, 3] - bars[:, 2]
    equal = np.abs(lengths - lengths[:, None]) < 0.2 * lengths
    halves = equal & (down < 0) & (across > 0) & (across < 6 * lengths)
    for one, other in np.argwhere(halves & (bars[:, 2] > bars[:, 2:3])):
        between = marked[max(bars[one, 0] - 4, 0) : bars[one, 1] + 4, bars[one, 3] : bars[other, 2]]
        if between.any(axis=0).mean() > 0.3:
            whole[[one, other]] = box_around(bars[[one, other]])
    return np.unique(whole, axis=0)


def pen_strokes(ink: Array, marked: Array, side: float) -> tuple[Array, Array, Array]:
    """The boxes of the thin marks that could be letters; whether each one bends; and its purity.

    A mark bends if its outline is longer than its box's, which no convex shape's is. Its purity is 1 if it
    is all of full ink and ends at once, and 0 if the image cuts it. What runs on into a wide area of its
    own tone is no mark, but a gap between objects.
    """
    labels, boxes = boxed_pieces(marked, 2 * SMALLEST_LETTER)
    inked = labels > 0
    near = dilation(inked, square(3))
    ring = dilation(near, square(3)) & ~near
    own, around = labels[inked] - 1, dilation(labels.astype(np.float32), square(5))[ring].astype(int) - 1
    area, halo = np.bincount(own), np.maximum(np.bincount(around, minlength=len(boxes)), 1)
    tone, ground = np.bincount(own, ink[inked]) / area, np.bincount(around, ink[ring], len(boxes)) / halo
    leak = np.bincount(around, ink[ring] > (0.8 * tone + 0.2 * ground)[around], len(boxes)) / halo
    joints = np.r_[labels[1:][inked[1:] & inked[:-1]], labels[:, 1:][inked[:, 1:] & inked[:, :-1]]]
    outline = 4 * area - 2 * np.bincount(joints - 1, minlength=len(boxes))
    height, width = boxes[:, 1] - boxes[:, 0], boxes[:, 3] - boxes[:, 2]
    sized = (height >= SMALLEST_LETTER) & (height < TALLEST_LETTER * side) & (width < 5 * height)
    kept = sized & (area < 0.13 * height * outline) & (leak < 0.04) & (tone - ground > FAINTEST_INK)
    whole = (boxes[:, ::2] > 0).all(axis=1) & (boxes[:, 1::2] < ink.shape).all(axis=1)
    purity = whole * (tone - ground) / np.maximum(255 - ground, 1)
    return boxes[kept], (outline > 2.3 * (height + width))[kept], purity[kept]


def text_lines(strokes: Array) -> tuple[Array, Array, Array]:
    """Of the strokes side by side: each line's box, which strokes it has, and how many share a foot."""
    heights = strokes[:, 1] - strokes[:, 0]
    lower, taller = np.minimum.outer(heights, heights), np.maximum.outer(heights, heights)
    down, across = box_gaps(strokes, strokes)
    joined = (-down > 0.6 * lower) & (across < taller) & (taller < 2.5 * lower)
    firsts, line = np.unique(linked_groups(len(strokes), *np.nonzero(joined)), return_inverse=True)
    members = line == np.arange(len(firsts))[:, None]
    level = np.abs(np.subtract.outer(strokes[:, 1], strokes[:, 1])) <= np.maximum(0.06 * taller, 1)
    abreast = (level & (line == line[:, None])).sum(axis=1)
    boxes = np.array([box_around(strokes[own]) for own in members], int).reshape(-1, 4)
    return boxes, members, (members * abreast).max(axis=1, initial=0)
