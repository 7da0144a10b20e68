"""What is laid beside a specimen to give its size or its colour."""

import numpy as np
from scipy import ndimage as ndi

from primitives.catalogue.declaration import Criterion, Role, operator
from primitives.catalogue.kinds import Array, Mask, Photograph
from primitives.elementary.dilations import dilation
from primitives.elementary.elements import square
from primitives.elementary.gradients import gradient
from primitives.elementary.openings import closing, white_top_hat
from primitives.field_of_view.inks import box_window, boxed_pieces
from primitives.field_of_view.previews import SAME_TONE, full_size, is_drawing, preview, tone_apart
from primitives.filters.smoothing import median
from primitives.geodesy.labelling import label
from primitives.geodesy.reconstruction import fill_holes
from primitives.objects.hulls import convex_hull, length, rectangularity
from primitives.segmentation.thresholds import level

RECTANGULAR = 0.9  # of the least rectangle around it; an ellipse covers 0.79
FEWEST_TICKS = 10
FEWEST_PATCHES = 6


def piece_tones(planes: Array, pieces: Array) -> tuple[Array, Array]:
    """The area of each piece, and its mean in each channel."""
    inside = pieces > 0
    areas = np.bincount(pieces[inside])[1:]
    return areas, np.array([np.bincount(pieces[inside], plane[inside])[1:] / areas for plane in planes])


def is_ruler(grey: Array, piece: Array, slimness: float) -> bool:
    """Whether a piece is a long band with ticks at even steps, most of which do not cross it."""
    points = np.argwhere(piece)
    centre, (variances, axes) = points.mean(axis=0), np.linalg.eigh(np.cov(points.T))
    width, length = np.sqrt(12 * np.abs(variances))
    if width < 4 or length < max(slimness * width, 8 * FEWEST_TICKS):
        return False
    grid = np.meshgrid(
        np.linspace(-0.42, 0.42, 12) * width, np.arange(-0.45 * length, 0.45 * length), indexing="ij"
    )
    lines = ndi.map_coordinates(
        grey, centre[:, None, None] + np.tensordot(axes, grid, 1), order=1, mode="nearest"
    )
    step = int(length / FEWEST_TICKS)
    lines -= ndi.uniform_filter1d(lines, step | 1)
    echoes = np.fft.irfft(np.abs(np.fft.rfft(lines, 2 * lines.shape[1])) ** 2)
    # Ticks make a line like itself several steps on, and unlike itself in between. Text does not.
    far = echoes[:, 2 * step : 3 * step + 1]
    repeats = (far.max(axis=1) > 0.45 * echoes[:, 0]) & (far.min(axis=1) < 0)
    ticked = repeats & (lines.std(axis=1) > SAME_TONE)
    ticks = np.diff(lines > lines.std(axis=1, keepdims=True) / 2).sum(axis=1) / 2
    ticked &= ticks >= FEWEST_TICKS
    if ticked.sum() < 2:
        return False
    return bool(echoes[:, 0].min() < 0.4 * echoes[ticked, 0].max() or ticks.min() < 0.4 * ticks[ticked].max())


def rulers(grey: Array, objects: Array, thin: Array) -> Array:
    """The rulers among the objects: solid bands, or bare rows of ticks on a ruler of the ground's tone."""
    found = np.zeros_like(objects)
    rows = closing(thin, square(int(0.025 * grey.size**0.5) | 1))
    # Bare ticks must make a longer band than a word does; their hull is loose, for the longer ticks.
    for bands, least_fit, slimness in ((objects, 0.8, 3), (rows, 0.35, 10)):
        pieces, boxes = boxed_pieces(bands & ~found, 300)
        long = np.hypot(*(boxes[:, 1::2] - boxes[:, ::2]).T) > 0.2 * min(grey.shape)
        for index in np.flatnonzero(long & (rectangularity(pieces) > least_fit)):
            window = box_window(boxes[index], 2)
            band = convex_hull(pieces[window] == index + 1)
            found[window] |= band & (band.sum() < 0.3 * grey.size and is_ruler(grey[window], band, slimness))
    return found


def patch_grids(pieces: Array, patches: Array, side: float, tones: Array) -> Array:
    """Where those pieces that are patches lie close together, fill a rectangle and have many colours."""
    found = np.zeros(pieces.shape, bool)
    grids = label(closing(np.r_[False, patches][pieces], square(int(0.6 * side + 4) | 1)))
    for number in np.flatnonzero(np.bincount(grids.ravel())[1:] > FEWEST_PATCHES * side**2) + 1:
        own = np.intersect1d(pieces[grids == number] - 1, np.flatnonzero(patches))
        hues = np.unique(np.rint(4 * (tones[:, own] - tones[:, own].mean(axis=0))), axis=1)
        if hues.shape[1] >= 4 and rectangularity(hull := convex_hull(grids == number))[0] > 0.8:
            found |= dilation(hull, square(int(0.8 * side + 4) | 1))  # with the card's own border
    return found


def colour_cards(planes: Array) -> Array:
    """The hulls of close grids of flat rectangles, of one size and of many colours."""
    levels = [median((plane * 255).astype(np.uint8), square(3)) for plane in planes]
    flat = np.max([gradient(plane, square(3)) for plane in levels], axis=0) < 2 * 255 * SAME_TONE
    pieces, boxes = boxed_pieces(flat, 25)
    found = np.zeros(flat.shape, bool)
    if len(boxes) < FEWEST_PATCHES:
        return found
    areas, tones = piece_tones(planes, pieces)
    patches = (rectangularity(pieces) > 0.8) & (np.ptp(boxes[:, :2], axis=1) < 2 * areas**0.5)
    same_size = np.abs(np.log(areas / areas[:, None])) < 0.3
    # Seeds of one size may outnumber the patches, so every size has its turn.
    while True:
        alike = patches & same_size
        group = alike[np.argmax(alike.sum(axis=1) * patches)]
        if group.sum() < FEWEST_PATCHES:
            return found
        found |= patch_grids(pieces, group, np.median(areas[group]) ** 0.5, tones)
        patches &= ~group


def lone_card(planes: Array, objects: Array) -> Array:
    """The one rectangle among objects that are not, if it has a tone of its own or, in colour, is square."""
    pieces, boxes = boxed_pieces(objects, 12)
    if len(boxes) < 2:
        return np.zeros_like(objects)
    fits, (areas, tones) = rectangularity(pieces), piece_tones(planes, pieces)
    card = np.argmax(fits * (areas > 0.001 * pieces.size))
    others = np.arange(len(fits)) != card
    own = pieces == card + 1
    telling = others & (areas > min(areas[card] / 4, 100))  # a few pixels have no shape to speak of
    if fits[card] < 0.93 or (fits[telling] > RECTANGULAR).sum() > 0.02 * others.sum():
        return np.zeros_like(own)
    tone = np.abs(tones[:, card] - np.average(tones[:, others], axis=1, weights=areas[others])).max()
    stout = own.any(axis=0).sum() ** 2 + own.any(axis=1).sum() ** 2 < 5 * areas[card]
    free = not (own[[0, -1]].any() or own[:, [0, -1]].any())
    flat = np.median(tone_apart(planes[:, own], tones[:, card])) < 2 * SAME_TONE
    is_square = len(planes) > 1 and length(own)[0] ** 2 < 2.1 * areas[card] and telling.sum() > 1
    return own & ((is_square or (tone > 0.25 and flat)) and stout and free and 0.001 < own.mean() < 0.2)


@operator(
    "finds the ruler, colour card or reference square beside a specimen",
    built_from=("rectangularity", "fill_holes", "closing"),
    criteria=(Criterion.SHAPE, Criterion.COLOUR, Criterion.CONTRAST),
    role=Role.DETECTOR,
)
def reference_cards(x: Photograph) -> Mask:
    """Bands with regular ticks, grids of coloured patches, and a lone rectangle or square.

    A ruler or a lone card must lie apart from the specimen, on a plain ground. They are grown by two
    pixels. The mask is empty if there is none, and for a volume.
    """
    planes, step = preview(x, 600)
    found = np.zeros(planes.shape[1:], bool)
    if not len(planes):
        return full_size(found, step, x)
    apart = tone_apart(planes, np.median(planes[:, ::4, ::4], axis=(1, 2)))
    apart = (apart * 255).astype(np.uint8)
    cut = level(apart, "otsu")
    if len(planes) > 1:
        found = colour_cards(planes)
    if np.median(apart[::4, ::4]) < cut / 3:  # the ground is plain
        objects = fill_holes(closing(apart > 0.7 * cut, square(3))) & ~found
        found |= rulers(planes.mean(axis=0), objects, white_top_hat(apart, square(5)) > cut / 2)
        if not found.any() and not is_drawing(planes):
            found = lone_card(planes, objects)
    return full_size(dilation(found, square(5)), step, x)
