"""What was drawn over a picture: scale bars, panel letters and captions."""

import numpy as np
from scipy import ndimage as ndi

from primitives.catalogue.declaration import Criterion, Role, operator
from primitives.catalogue.kinds import Array, Mask, Photograph
from primitives.elementary.dilations import dilation
from primitives.elementary.elements import square
from primitives.field_of_view.inks import (
    MOST_MARKS,
    SHORTEST_BAR,
    box_gaps,
    box_window,
    ink_layers,
    level_bars,
    pen_strokes,
    text_lines,
)
from primitives.field_of_view.previews import (
    LEGIBLE_SIDE,
    SAME_TONE,
    full_size,
    is_drawing,
    preview,
    tone_apart,
)
from primitives.field_of_view.strips import strip_depth
from primitives.geodesy.labelling import label
from primitives.geodesy.reconstruction import border, overlapping
from primitives.inputs.conversion import extent

OUTER_PART = 0.2  # of each side: where the middle of a bar, a caption or a panel letter lies
PURE_INK = 0.78  # thin strokes fall short of 1 by their blur; the brightest specimen, by its shading


def in_margins(boxes: Array, shape: tuple[int, ...]) -> tuple[Array, Array]:
    """Whether each box is near the top or the bottom, and whether it is near a side."""
    middles = (boxes[:, ::2] + boxes[:, 1::2]) / 2 / shape
    near = np.minimum(middles, 1 - middles) < OUTER_PART
    return near[:, 0], near[:, 1]


def backing_box(planes: Array, box: Array, marked: Array) -> Array:
    """The box of the flat rectangle that a mark sits in; an empty box if it sits on the picture."""
    window = box_window(box, 3)
    ground = ~dilation(marked[window], square(3))
    if ground.any():
        flat = tone_apart(planes, np.median(planes[:, *window][:, ground], axis=1)) < 2 * SAME_TONE
        if flat[window][ground].mean() > 0.7:
            pieces = label(flat)
            flat[box_window(box)] = False  # the inside of a ring is flat too
            own = pieces == np.bincount(pieces[window][flat[window]], minlength=1).argmax()
            own[box_window(box)] = True
            [(down, across)] = ndi.find_objects(own.view(np.uint8))
            sheet = own[down, across]
            sides = (sheet[:3].any(0), sheet[-3:].any(0), sheet[:, :3].any(1), sheet[:, -3:].any(1))
            if sheet.size < 0.15 * own.size and min(map(np.mean, sides)) > 0.8:
                return np.array([down.start, down.stop, across.start, across.stop])
    return np.zeros(4, int)


def read_marks(planes: Array, ink: Array, marked: Array, side: float) -> tuple[Array, Array, Array]:
    """The boxes of the text and of the bars in one ink, and how far each bar is from its label, if any."""
    bars, unruled = level_bars(ink, marked, side), np.ones_like(marked)
    for bar in bars:
        unruled[box_window(bar, 1)] = False
    strokes, bent, purity = pen_strokes(ink * unruled, marked & unruled, side)
    largest = np.argsort(strokes[:, 0] - strokes[:, 1], kind="stable")[:MOST_MARKS]
    strokes, bent, purity = strokes[largest], bent[largest], purity[largest]
    lines, members, letters = text_lines(strokes)
    heights, widths = lines[:, 1] - lines[:, 0], lines[:, 3] - lines[:, 2]
    at_end, at_side = in_margins(lines, ink.shape)
    curved = (members & bent).sum(axis=1)
    words = (curved > 0) & ((letters >= 2) | (widths > 2 * heights))  # small letters may run together
    if letters[~at_end & (curved >= 3) & (letters >= 4)].sum() >= 12:
        return bars[:0], bars[:0], np.zeros(0)  # a page: the text is the subject
    # Marks that bend like a line's own, and are about as tall, make it likely to be specimen too.
    inland = ~in_margins(strokes, ink.shape)[0]
    tall = strokes[:, 1] - strokes[:, 0] > 0.6 * heights[:, None]
    rivals = (inland & bent & tall).sum(axis=1) - curved * ~at_end

    lengths, outlying = bars[:, 3] - bars[:, 2], in_margins(bars, ink.shape)[0]
    down, across = box_gaps(bars, lines)
    labels = words & (down < 1.5 * heights) & (across < np.where(down < 0, 2 * heights, 0))
    labels &= (lengths[:, None] > np.maximum(1.2 * heights, widths / 4)) & outlying[:, None]
    labels &= rivals < np.where(curved > 1, 10 * curved, 1)
    offsets = np.abs(bars[:, None, 2:].mean(axis=2) - lines[:, 2:].mean(axis=1)) + np.maximum(down, 0)
    offsets = np.where(labels, offsets, np.inf).min(axis=1, initial=np.inf)
    text, kept = labels.any(axis=0), labels.any(axis=1)
    if is_drawing(planes):  # where all is sharp and pure, only a bar and its label vouch for each other
        return lines[text], bars[kept], offsets[kept]

    # A long line vouches for itself, though the strokes of small letters are never quite pure.
    purest = (members * bent * purity).max(axis=1, initial=0)
    pure = at_end & (purest > np.where((letters >= 6) & (curved >= 3), 0.9 * PURE_INK, PURE_INK))
    # Without a bar, a mark of about the same size and ink speaks against a line; a straight one, less.
    sizes = np.max(strokes[:, 1::2] - strokes[:, ::2], axis=1) / heights[:, None]
    alike = inland & (sizes > 0.6) & (sizes < 2.5) & (purity > purest[:, None] - 0.15)
    rivals = (alike & bent).sum(axis=1) + (alike & ~bent).sum(axis=1) // 4
    text |= pure & (letters >= 4) & (curved >= 2) & (rivals < 3) & (heights < 0.1 * side)
    for line in np.flatnonzero(pure & at_side & (heights > 0.025 * side) & (widths < 5 * heights) & ~text):
        text[line] = rivals[line] == 0 or backing_box(planes, lines[line], marked).any()
    if len(bars) == 1 and bars[0, 1] - bars[0, 0] > 1 and np.median(ink[box_window(bars[0])]) > 230:
        # A bar without a label: stout, pure, and the only long thin thing in the picture.
        kept |= outlying & (np.maximum(heights, widths)[~text & (letters == 1)] < lengths / 2).all()
    return lines[text], bars[kept], offsets[kept]


@operator(
    "finds the scale bar, letters and captions drawn over a picture",
    built_from=("white_top_hat", "label"),
    criteria=(Criterion.SHAPE, Criterion.POSITION, Criterion.CONTRAST),
    role=Role.DETECTOR,
)
def lettering(x: Photograph) -> Mask:
    """Bars and text near the top or the bottom, in white, black or a pure colour, with any box they sit in.

    They are grown by three pixels or so, to cover their halo. An information strip is left out. The mask is
    empty where such marks are the subject, as on a page or in a drawing, and for a volume.
    """
    planes, step = preview(x, LEGIBLE_SIDE)
    found = np.zeros(planes.shape[1:], bool)
    if not len(planes):
        return full_size(found, step, x)
    rows = slice(strip_depth(planes[:, ::-1]), len(found) - strip_depth(planes))
    planes, drawn, side = planes[:, rows], found[rows], found.size**0.5
    for ink, marked in ink_layers(planes, side):
        for box in np.vstack(read_marks(planes, ink, marked, side)[:2]):
            window = box_window(box, int(0.012 * side))  # takes in ticks, dots and commas
            drawn[window] |= marked[window] & ~overlapping(marked[window], border(marked[window]))
            drawn[box_window(box)] |= marked[box_window(box)]
            drawn[box_window(backing_box(planes, box, marked))] = True
    return full_size(dilation(found, square(7 if step == 1 else 5)), step, x)


def bar_in_strip(strip: Array, side: float) -> Array:
    """The box of the longest bar in an information strip, in a list of one or none. Rules are longer yet."""
    apart = tone_apart(strip, np.median(strip, axis=(1, 2)))
    ink = (apart * (255 / apart.max())).astype(np.uint8)
    bars = level_bars(ink, ink > 100, 0.7 * side)  # half a bar is shorter than a bar
    bars = bars[np.argsort(bars[:, 2] - bars[:, 3], kind="stable")]
    shares = (bars[:, 3] - bars[:, 2]) / ink.shape[1]
    return bars[(shares > SHORTEST_BAR) & (shares < 0.5)][:1]


@operator(
    "finds the scale bar, as a line of its length",
    built_from=("lettering", "information_strip"),
    criteria=(Criterion.SHAPE, Criterion.POSITION, Criterion.DIRECTION),
    role=Role.DETECTOR,
)
def scale_bar(x: Photograph) -> Mask:
    """One row of pixels from end to end of a level bar, in an information strip or over the picture.

    The bar is solid, or a line with ticks, which its text may interrupt. Of several over the picture, it is
    the one best centred on its text. The mask is empty if there is none, and for a volume.
    """
    planes, step = preview(x, LEGIBLE_SIDE)
    found = np.zeros(extent(x), bool)
    if not len(planes):
        return found
    side, height = planes[0].size ** 0.5, planes.shape[1]
    first, last = strip_depth(planes[:, ::-1]), height - strip_depth(planes)
    bars = [
        (0.0, np.add(bar, (start, start, 0, 0)))
        for start, stop in ((last, height), (0, first))
        if stop > start
        for bar in bar_in_strip(planes[:, start:stop], side)
    ]
    for ink, marked in [] if bars else ink_layers(planes, side):
        _, boxes, offsets = read_marks(planes, ink, marked, side)
        bars += zip(offsets, boxes, strict=True)
    if bars:
        top, bottom, left, right = min(bars, key=lambda bar: bar[0])[1] * step
        found[(top + bottom) // 2, left:right] = True
    return found
