"""Pixels that show nothing of the specimen: hot and dead pixels, black padding, tiles never scanned."""

import numpy as np
from scipy import ndimage as ndi

from primitives.catalogue.kinds import Array
from primitives.elementary.dilations import dilation, erosion
from primitives.elementary.openings import closing, opening
from primitives.geodesy.labelling import label
from primitives.geodesy.reconstruction import border, fill_holes
from primitives.inputs.conversion import extent, is_colour

OVER_THE_SPECIMEN = 8  # a hot pixel is so many times higher than all that is three pixels wide
OVER_THE_NOISE = 20  # standard deviations
MOST_HOT_PIXELS = 16, 3e-4  # in number, or as a share of the image; more are the specimen's own dots
NARROWEST_PADDING = 5  # pixels
LEAST_SCANNED = 0.2  # of the image; a smaller patch on black is an object
LEAST_STRAIGHTNESS = 0.85
RINGING = 17  # pixels; the side of the square over which JPEG spreads an edge


def defects(pixels: Array) -> Array:
    """A mask of the padding and of the hot and dead pixels of a photograph or a volume."""
    shape = extent(pixels)
    planes = np.moveaxis(pixels[..., :3], -1, 0) if is_colour(pixels) else pixels.reshape(-1, *shape[-2:])
    found = np.zeros(shape, bool)
    if pixels.dtype == bool or min(shape[-2:]) < 8 * NARROWEST_PADDING:
        return found
    padding = black_padding(planes)
    if is_colour(pixels):
        for plane in planes:
            found |= hot_pixels(plane, padding)
    else:
        found |= hot_pixels(pixels, padding)
    return found | padding


def sparse_step(shape: tuple[int, ...]) -> int:
    """Every so many rows and columns give enough pixels for a median."""
    return 1 + int(np.prod(shape) ** 0.5) // 400


def hot_pixels(x: Array, padding: Array) -> Array:
    """The few points, under three pixels wide, that lie far beyond all else, on either side of the ground."""
    found, step = np.zeros(x.shape, bool), sparse_step(x.shape)
    scanned = ~padding[::step, :-1:step]
    sample = x[..., ::step, :-1:step][..., scanned].astype(float)
    beside = x[..., ::step, 1::step][..., scanned]
    noise = 1.05 * np.median(np.abs(sample - beside))
    if not noise:  # a drawing may hold single points
        return found
    low, ground, high = np.quantile(sample, (0.002, 0.5, 0.998))
    box = np.ones((1,) * (x.ndim - 2) + (3, 3), bool)
    for sign, usual, extreme, broad in ((1, high, x.max(), erosion), (-1, low, x.min(), dilation)):
        reach = max(OVER_THE_SPECIMEN * abs(usual - ground), OVER_THE_NOISE * noise)
        if abs(extreme - ground) > reach:
            heights = sign * (broad(np.ascontiguousarray(x), box) - ground)
            reach = max(reach, OVER_THE_SPECIMEN * heights[..., ~padding].max())
            found |= (sign * (x - ground) > reach) & ~padding
    is_rare = found.sum() <= max(MOST_HOT_PIXELS[0], MOST_HOT_PIXELS[1] * x.size)
    return found & is_rare


def black_padding(planes: Array) -> Array:
    """The solid black regions with straight sides, beside a picture that has grain and is not black.

    The first axis holds the channels or the slices.
    """
    found = np.zeros(planes.shape[1:], bool)
    glimpse = planes[:, ::NARROWEST_PADDING, ::NARROWEST_PADDING]
    nearly_black = int(planes.dtype == np.uint8)  # JPEG rounds
    if (np.abs(glimpse) <= nearly_black).all(axis=0).mean() < 0.002:
        return found
    brightest = np.abs(planes).max(axis=0)
    black = opening(brightest <= nearly_black, np.ones((NARROWEST_PADDING,) * 2, bool))
    scanned = brightest[~dilation(black, np.ones((RINGING,) * 2, bool))]
    if scanned.size < LEAST_SCANNED * black.size or np.mean(scanned[1:] != scanned[:-1]) < 0.1:
        return found
    islands = np.bincount(label(~black).ravel())[1:]
    if islands.max() < islands.sum() / 2:  # several objects, cut out on black
        return found
    dark = closing(brightest < np.quantile(scanned, 0.25) / 2, np.ones((3, 3), bool))
    pieces = label(black)
    on_the_frame = np.unique(pieces[border(black)])
    sizes = np.bincount(pieces.ravel())
    for number in np.flatnonzero(sizes[1:] >= 0.002 * black.size) + 1:
        if number not in on_the_frame and sizes[number] < 0.01 * black.size:  # such as a scale bar
            continue
        exact = pieces == number
        with_ringing = exact | (dilation(exact, np.ones((RINGING,) * 2, bool)) & dark)
        piece = with_ringing if straightness(with_ringing) > straightness(exact) - 0.02 else exact
        if straightness(piece) > LEAST_STRAIGHTNESS and is_solid(piece):
            found |= piece
    return found


def is_solid(piece: Array) -> bool:
    """Whether all that it leaves is broad. The black band of an instrument holds lettering."""
    enclosed = fill_holes(piece) & ~piece
    side = min(piece.shape) // 8 | 1
    thin = enclosed & ~dilation(opening(enclosed, np.ones((side, side), bool)), np.ones((side, side), bool))
    return bool(thin.sum() <= 0.002 * piece.sum())


def straightness(piece: Array) -> float:
    """1 if the outline runs only in two directions at a right angle, whichever they are; 0 for a disk."""
    step = sparse_step(piece.shape)
    levels = piece[::step, ::step].astype(np.float32)
    slopes = ndi.gaussian_filter(levels, 1.5, (0, 1)) + 1j * ndi.gaussian_filter(levels, 1.5, (1, 0))
    weights = np.abs(slopes) ** 2
    return float(abs((weights * np.exp(4j * np.angle(slopes))).sum()) / (weights.sum() or 1))
