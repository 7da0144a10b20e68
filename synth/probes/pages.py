"""How the marks on a page are spaced: the slope of its lines, and the gaps within and between its groups."""

import math

import numpy as np
from scipy import ndimage as ndi

from primitives.catalogue.declaration import operator
from primitives.catalogue.kinds import Array, Mask, Measures, Size
from primitives.elementary.elements import line
from primitives.elementary.openings import closing
from primitives.geodesy.labelling import label
from primitives.objects.attributes import require_plane

_MOST_SKEW = 20  # degrees, from the rows or from the columns
_POINTS = 30_000


def _points(x: Array, most: int) -> tuple[Array, Array]:
    """The rows and columns of an even sample of the pixels."""
    require_plane(x, "reading a page")
    places = np.flatnonzero(x)
    if len(places) > most:
        places = np.random.default_rng(0).choice(places, most, replace=False)
    return np.divmod(places, x.shape[1])


def _turned(rows: Array, columns: Array, angle: float) -> tuple[Array, Array]:
    """Places along the lines that run at an angle, and across them."""
    cosine, sine = math.cos(math.radians(angle)), math.sin(math.radians(angle))
    return columns * cosine - rows * sine, columns * sine + rows * cosine


def _weighted_quantile(values: Array, weights: Array, share: float) -> float:
    return float(np.quantile(values, share, weights=weights, method="inverted_cdf"))


def _runs(x: Array, angle: float) -> tuple[Array, Array, Array]:
    """Each run along the rows or columns nearest to an angle: its first and last pixel, and its row."""
    upright = abs(angle % 180 - 90) < 45
    framed = np.pad(x.T if upright else x, ((0, 0), (1, 1)))
    rows, columns = np.divmod(np.flatnonzero(framed[:, 1:] != framed[:, :-1]), framed.shape[1] - 1)
    return columns[::2], columns[1::2] - 1, rows[::2]


def _facing(x: Array, angle: float) -> tuple[Array, Array, Array, Array]:
    """Each two runs in a row that belong to different pieces: the two labels, the gap and the pitch."""
    labels = label(x).T if abs(angle % 180 - 90) < 45 else label(x)
    firsts, lasts, rows = _runs(x, angle)
    owners = labels[rows, firsts]
    pairs = (rows[1:] == rows[:-1]) & (owners[1:] != owners[:-1])
    gaps, pitches = firsts[1:] - lasts[:-1] - 1, np.diff(firsts + lasts) / 2
    return owners[:-1][pairs], owners[1:][pairs], gaps[pairs], pitches[pairs]


def _sharpness(x: Array, size: float) -> tuple[Array, Array]:
    """Angles, and for each how abruptly the amount of ink changes from line to line."""
    rows, columns = _points(x, _POINTS)
    random = np.random.default_rng(0)
    # Without the jitter, the grid itself would look like lines.
    rows, columns = rows + random.random(len(rows)), columns + random.random(len(rows))
    skews = np.arange(-_MOST_SKEW, _MOST_SKEW + 0.1, 0.25)
    angles, scores = np.concatenate([skews, skews + 90]), []
    for angle in angles:
        across = _turned(rows, columns, angle)[1] * 4 / size
        profile = np.bincount((across - across.min(initial=0)).astype(int)).astype(float)
        scores.append(np.sum(ndi.gaussian_filter1d(np.pad(profile, 4), 1, order=1) ** 2))
    return angles, np.array(scores)


@operator("the size of the usual mark")
def mark_size(ink: Mask) -> float:
    """A piece's longer side, or twice the shorter if that is less; specks and figures do not count."""
    require_plane(ink, "reading a page")
    labels = label(ink)
    sides = np.array([[side.stop - side.start for side in box] for box in ndi.find_objects(labels)])
    if not sides.size:
        return 1.0
    areas = np.bincount(labels[ink])[1:]
    weights = np.minimum(areas, np.sort(areas)[-min(20, len(areas) // 4 + 1)])
    return _weighted_quantile(np.minimum(sides.max(axis=1), 2 * sides.min(axis=1)), weights, 0.4)


@operator("the direction in which the lines of a page run")
def page_angle(ink: Mask, size: Size) -> float:
    """Within 20 degrees of the rows, or plainly of the columns. `size` is about the height of a line."""
    angles, scores = _sharpness(ink, size)
    return float(angles[np.argmax(np.where(angles > 45, scores / 2, scores))]) if ink.any() else 0.0


@operator("how plainly the marks stand in lines")
def alignment(ink: Mask, size: Size) -> float:
    """The lines' sharpness in their own direction over that in most others; about 1 if there are none."""
    scores = _sharpness(ink, size)[1]
    return float(scores.max() / np.median(scores)) if ink.any() else 1.0


@operator("the height of the small letters")
def body_height(letters: Mask, size: Size, angle: float) -> float:
    """The usual thickness of the words, once each is filled in along its line."""
    firsts, lasts, _ = _runs(closing(letters, line(max(size, 3), angle)), angle + 90)
    heights = lasts - firsts + 1
    return _weighted_quantile(heights, heights, 0.4) if heights.size else 1.0


@operator("how badly bands follow the lines of a text")
def line_errors(cores: Mask, letters: Mask, angle: float) -> float:
    """About how many lines are wrong: bands on another's letters, forked bands, and letters on no band."""
    bands, pieces, on_band = label(cores), label(letters), cores & letters
    if not on_band.any():
        return 0.0
    stride = int(bands.max()) + 1
    meetings, shared = np.unique(
        pieces[on_band].astype(np.int64) * stride + bands[on_band], return_counts=True
    )
    piece, band = np.divmod(meetings, stride)
    most = np.zeros(pieces.max() + 1, int)
    np.maximum.at(most, piece, shared)
    borrowed = np.bincount(band, shared * (shared < most[piece])) > np.bincount(band, shared) / 2

    firsts, _, columns = _runs(cores, angle + 90)
    owners = bands[(columns, firsts) if angle > 45 else (firsts, columns)]
    again = (owners[1:] == owners[:-1]) & (columns[1:] == columns[:-1])
    forked = np.bincount(owners[1:], again, stride) > np.bincount(owners, minlength=stride) / 10

    areas = np.bincount(pieces[letters])
    missed = areas[most == 0].sum() / areas.sum() - 0.02  # commas and quotation marks lie off the bands
    return float(borrowed.sum() + forked.sum() + max(missed, 0) * max(2 * stride, 10))


@operator("the gaps between the marks along their lines")
def gaps_along(x: Mask, angle: float) -> Measures:
    """For each piece, the shortest run of background to another piece further along."""
    owners, _, gaps, _ = _facing(x, angle)
    shortest = np.full(owners.max(initial=0) + 1, np.inf)
    np.minimum.at(shortest, owners, gaps)
    return shortest[np.isfinite(shortest)]


@operator("the widest gap within a word")
def letter_gap(gaps: Measures, height: Size) -> int:
    """In the valley between the gaps of letters and those of words, for small letters of that height."""
    least = 0.25 * height  # no space is narrower, even on a page that holds one word
    roots = np.sqrt(np.minimum(gaps[gaps < 4 * height], 2 * height))
    limits = np.arange(math.floor(least), 1.5 * height + 1) + 0.5
    splits = [wide for limit in limits if (wide := roots**2 > limit).any() and not wide.all()]
    if not splits:
        return round(0.4 * height)
    # Uncapped, a few wide gaps would make a group of their own, and leave the spaces with the letters.
    capped = np.minimum(roots, math.sqrt(max(3 * np.median(roots**2), 0.6 * height)))
    spaces = max(splits, key=lambda wide: wide.var() * (capped[wide].mean() - capped[~wide].mean()) ** 2)
    low, high = np.median(roots[~spaces]), np.median(roots[spaces])
    limits = limits[(limits > low**2) & (limits < high**2)]
    crowding = np.exp(-0.5 * ((np.sqrt(limits)[:, None] - roots) / (0.12 * (high - low))) ** 2).sum(axis=1)
    return int(limits[np.argmin(crowding)]) if limits.size else round(0.4 * height)


@operator("how many gaps could be on either side of a limit")
def ambiguous_share(gaps: Measures, limit: Size) -> float:
    """Those within a seventh of the limit, or half a pixel, as a share of those over it."""
    near = np.abs(gaps - limit) <= max(limit / 7, 0.5)
    return float(near.sum() / (1 + np.sum(gaps > limit)))


def _line_pairs(lines: Array, angle: float) -> tuple[Array, Array, Array]:
    """Each line that has another next to it below: the labels of the two, their least gap and their pitch."""
    upper, lower, gaps, pitches = _facing(lines, angle + 90)
    pairs, which = np.unique(np.column_stack([upper, lower]), axis=0, return_inverse=True)
    if not pairs.size:
        return pairs, np.zeros(0), np.zeros(0)
    each = np.arange(len(pairs))
    least, usual = ndi.minimum(gaps, which.ravel(), each), ndi.median(pitches, which.ravel(), each)
    order = np.lexsort((usual, pairs[:, 0]))
    nearest = order[np.unique(pairs[order, 0], return_index=True)[1]]
    return pairs[nearest], least[nearest], usual[nearest]


def _within_paragraphs(pitches: Array, height: float) -> Array:
    """Which pitches are the page's ordinary one. Even double spacing stays under six small letters."""
    return pitches <= min(1.2 * np.quantile(pitches, 0.3) + 1, 6 * height)


@operator("the widest gap between two lines of one paragraph")
def leading_gap(lines: Mask, height: Size, angle: float) -> float:
    """Halfway from the gaps at the ordinary pitch to the wider ones."""
    _, gaps, pitches = _line_pairs(lines, angle)
    close = _within_paragraphs(pitches, height) if gaps.size else np.zeros(0, bool)
    if not close.any():
        return height
    widest = gaps[close].max()
    return float(widest + gaps[~close].min(initial=widest + 2 * height)) / 2


@operator("how many breaks between paragraphs the blocks do not show")
def hidden_breaks(lines: Mask, letters: Mask, blocks: Mask, height: Size, angle: float) -> int:
    """Lines that are indented, or set further apart, within a block; and close lines in two blocks."""
    pairs, _, pitches = _line_pairs(lines, angle)
    if not pairs.size:
        return 0
    rows, columns = np.nonzero(lines & letters)
    owners = label(lines)[rows, columns]
    starts, block = np.full(owners.max() + 1, np.inf), np.zeros(owners.max() + 1, int)
    np.minimum.at(starts, owners, _turned(rows, columns, angle)[0])
    np.maximum.at(block, owners, label(blocks)[rows, columns])
    upper, lower = pairs.T
    together = block[upper] == block[lower]
    indented = together & (starts[lower] - starts[upper] > 1.5 * height)
    return int(np.sum(indented | (together != _within_paragraphs(pitches, height))))


@operator("the distance between the lines of a stave")
def ruling_pitch(ink: Mask, angle: float) -> float:
    """The commonest distance between runs across the lines, of those that repeat; 0 if none does."""
    require_plane(ink, "reading a page")
    firsts, lasts, rows = _runs(ink, angle + 90)
    steps = np.diff(firsts + lasts) / 2
    even = (rows[3:] == rows[:-3]) & (np.abs(np.diff(steps)[1:]) <= 1) & (np.abs(np.diff(steps)[:-1]) <= 1)
    pitches = steps[1:-1][even]
    if not pitches.size:
        return 0.0
    # Each counts for its length, or the grain of a halftone would win.
    commonest = np.argmax(np.bincount(np.rint(pitches).astype(int), pitches))
    return float(pitches[np.abs(pitches - commonest) <= 1].mean())
