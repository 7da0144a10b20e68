"""Pixels that show nothing of the specimen: hot and dead pixels, black padding, tiles never scanned."""

import numpy as np
from scipy import ndimage as ndi

from primitives.catalogue.kinds import Array
from primitives.elementary.dilations import dilation, erosion
from primitives.elementary.openings import closing, opening
from primitives.geodesy.labelling import label
from primitives.geodesy.reconstruction import border
from primitives.inputs.conversion import extent, is_colour

OVER_THE_NOISE = 20  # standard deviations
SHARPNESS = 6  # a hot pixel is so many times higher than all its neighbours, which no lens allows
LARGEST_CLUSTER = 9  # pixels
FEW = 16, 3e-4  # in number, or as a share of the image; more points may be the specimen's own
FAR_OVER_THE_SPECIMEN = 8  # times; such points are not, however many they are
NARROWEST_PADDING = 5  # pixels
LEAST_SCANNED = 0.2, 0.5  # of the image, with features and without; a smaller patch on black is an object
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
    """The sharp points, rows and columns that lie far beyond the specimen, on either side of its ground."""
    found, step = np.zeros(x.shape, bool), sparse_step(x.shape)
    scanned = ~padding[::step, :-1:step]
    sample = x[..., ::step, :-1:step][..., scanned].astype(float)
    beside = x[..., ::step, 1::step][..., scanned]
    noise = 1.05 * np.median(np.abs(sample - beside))
    if not noise:  # a drawing may hold single points
        return found
    low, ground, high = np.quantile(sample, (0.01, 0.5, 0.99)).tolist()
    for sign, usual, extreme in ((1, high, float(x.max())), (-1, low, float(x.min()))):
        specimen = abs(usual - ground)
        reach = max(1.5 * specimen, OVER_THE_NOISE * noise)
        if abs(extreme - ground) <= reach:
            continue
        heights = np.float32(sign) * (x - np.float32(ground)) * ~padding
        points = sharp_points(heights, reach)
        if np.count_nonzero(points) > max(FEW[0], FEW[1] * x.size):
            has_a_specimen = high - low > 8 * noise
            points &= has_a_specimen and heights > FAR_OVER_THE_SPECIMEN * max(high - ground, ground - low)
        found |= points
    return found


def sharp_points(heights: Array, reach: float) -> Array:
    """The small clusters, and the whole rows and columns, that have no slope and pass all that is broad."""
    box = np.ones((1,) * (heights.ndim - 2) + (3, 3), bool)
    lowest = erosion(heights, box)
    over = heights > reach
    if not (over & (SHARPNESS * lowest < heights)).any():
        return np.zeros_like(over)
    points = over.all(axis=-1, keepdims=True) | over.all(axis=-2, keepdims=True)
    points &= ~opening(over, box)
    within_slices = np.zeros((3,) * (heights.ndim - 2) + (3, 3), bool)
    within_slices[(1,) * (heights.ndim - 2)] = True
    pieces = ndi.label(over & ~points, within_slices)[0]
    inside = pieces != 0
    is_sloping = SHARPNESS * dilation(heights * ~over, box)[inside] > heights[inside]
    sizes, slopes = np.bincount(pieces[inside]), np.bincount(pieces[inside], is_sloping)
    points[inside] = ((sizes <= LARGEST_CLUSTER) & (slopes == 0))[pieces[inside]]
    return points & (heights > 2 * lowest[~points].max(initial=0))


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
    if scanned.size < LEAST_SCANNED[0] * black.size:
        return found
    steps = np.diff(scanned.astype(np.float32))
    is_featureless = scanned.std() < steps.std()
    if np.mean(steps != 0) < 0.1 or (is_featureless and np.mean(~black) < LEAST_SCANNED[1]):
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
    enclosed = ndi.binary_fill_holes(piece) & ~piece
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
