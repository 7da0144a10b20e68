"""Label images: telling one from a photograph, and taking its objects. Exported code does the same."""

import numpy as np

from primitives.catalogue.kinds import Array, Kind
from primitives.errors import InputError
from primitives.geodesy.labelling import label
from primitives.inputs.conversion import is_colour, single_plane

_FEW = 4  # so many flat objects of unlike levels may as well be a drawing
_SOME = 8  # so many layers may be numbered in their order
_SPECK = 4  # pixels


def as_labels(image: Array, *, only_zero: bool = False) -> Array:
    """An `input ...: labels`. An image with one non-zero value is a mask, and gets a label per piece.

    With `only_zero`, as in version 1 of the format, no number over 0 is background.
    """
    pixels = single_plane(image)
    if is_colour(pixels) or not could_be_labels(pixels):
        raise InputError("the program needs a label image: one plane of whole numbers, 0 for the background")
    is_a_pair = pixels.min() > 0 and pixels.max() == pixels.min() + 1  # as labels, they are two objects
    labels = in_32_bits(pixels).clip(0) if only_zero or is_a_pair else on_zero_ground(pixels)
    return label(labels != 0) if ((labels == 0) | (labels == labels.max())).all() else labels


def could_be_labels(pixels: Array) -> bool:
    """Whether all the values are whole numbers, from -1 up."""
    return bool(pixels.min() >= -1 and (pixels.dtype.kind != "f" or (np.floor(pixels) == pixels).all()))


def on_zero_ground(pixels: Array) -> Array:
    """The same labels with 0 for the background, which may have been -1, or 1 in an image that has no 0."""
    labels = in_32_bits(pixels)
    unlabelled = labels < 0
    lowest = labels[~unlabelled].min(initial=labels.max())
    in_lowest = labels == lowest
    if lowest == 0 and lies_all_around(unlabelled) and not lies_all_around(in_lowest):
        labels[in_lowest] = labels.max() + 1  # the objects were numbered from 0
    elif 0 < lowest < labels.max() and lies_all_around(in_lowest):
        labels[in_lowest] = 0
    labels[unlabelled] = 0
    return labels


def in_32_bits(pixels: Array) -> Array:
    """A copy. If the numbers do not fit, those over 0 are replaced by their ranks."""
    if int(pixels.max()) < 2**31:
        return pixels.astype(np.int32)
    ranks = np.searchsorted(np.unique(pixels[pixels > 0]), pixels) + 1
    return np.where(pixels > 0, ranks, pixels).astype(np.int32)


def lies_all_around(region: Array) -> bool:
    """Whether a region fills most of the image or reaches across it both ways, as a background does."""
    plan = np.asarray(region.reshape(-1, *region.shape[-2:]).any(axis=0))
    reach = min(plan.any(axis=0).mean(), plan.any(axis=1).mean())
    return bool(reach > 0.9 or region.mean() > 0.5)


def apparent_kind(image: Array, *, measured: bool = False) -> Kind:
    """What an image seems to be. If its levels are to be `measured`, only serial numbers are labels."""
    pixels = single_plane(image)
    if is_colour(pixels):
        return Kind.COLOUR
    low, high = pixels.min(), pixels.max()
    if ((pixels == low) | (pixels == high)).all():
        return Kind.MASK
    if not _looks_labelled(pixels):
        return Kind.GREY
    return Kind.GREY if measured and not _are_serial(np.unique(pixels)[1:], low) else Kind.LABELS


def _looks_labelled(pixels: Array) -> bool:
    """Whether the values name objects: each covers one flat piece, and they are not the steps of a slope."""
    from skimage.measure import label as flat_zones

    if (pixels[..., 1:] != pixels[..., :-1]).mean() > 0.5 or not could_be_labels(pixels):
        return False
    labels = on_zero_ground(pixels)
    numbers, areas = np.unique(labels[labels != 0], return_counts=True)
    if len(numbers) < 2:
        return False
    lower, higher = _neighbours(labels)
    if np.count_nonzero(lower) > 0.5 * areas.sum():  # as in a distance map
        return False
    zones = np.bincount(flat_zones(labels).ravel())[1:]
    pieces = np.count_nonzero(zones > _SPECK) if np.median(areas) > 10 * _SPECK else len(zones)
    if pieces > 1.25 * len(numbers) or len(zones) > 4 * len(numbers):
        return False
    steps = np.searchsorted(numbers, higher, "right") - np.searchsorted(numbers, lower, "right")
    skipping = np.unique(higher[steps > 1])
    if len(skipping) < 0.25 * (len(numbers) - 1):  # each lies only beside the one before it
        return _are_layers(labels, numbers)
    return _are_names(numbers, areas, pixels.min(), has_ground=not labels.all())


def _are_layers(labels: Array, numbers: Array) -> bool:
    """A few serial numbers may name a nucleus in its cell, or layers that run out of the image."""
    rim = np.concatenate([labels[..., [0, -1], :].ravel(), labels[..., [0, -1]].ravel()])
    return bool(numbers[-1] <= _SOME and (len(numbers) == 2 or numbers[-1] in rim))


def _are_serial(numbers: Array, lowest: float) -> bool:
    return bool(lowest <= 1 and numbers[-1] <= _room_for(numbers))


def _room_for(numbers: Array) -> int:
    """How far serial numbers may run, where some objects were removed."""
    return 4 * len(numbers) + 8


def _are_names(numbers: Array, areas: Array, lowest: float, *, has_ground: bool) -> bool:
    """The less the numbers look like serial ones, the more objects it takes to tell them from grey levels."""
    if _are_serial(numbers, lowest):
        return True
    if areas.mean() <= _SPECK:
        return False
    if lowest > 1:  # a drawing often has a grey ground, but its levels do not follow on from that
        follow_on = numbers[-1] - int(lowest) <= _room_for(numbers)
        return bool(len(numbers) > _SOME and (follow_on or not has_ground))
    return bool(len(numbers) > _FEW or (numbers[-1] > 255 and np.gcd.reduce(numbers) % 5))


def _neighbours(labels: Array) -> Array:
    """The lower and the higher label of each two unlike pixels that share a side."""
    pairs = []
    for axis in range(labels.ndim):
        along = np.moveaxis(labels, axis, 0)
        unlike = along[1:] != along[:-1]
        pairs.append([along[1:][unlike], along[:-1][unlike]])
    return np.sort(np.concatenate(pairs, axis=1), axis=0)


def common_kind(kinds: set[Kind]) -> Kind:
    if kinds == {Kind.MASK, Kind.LABELS}:
        return Kind.LABELS
    return next(iter(kinds)) if len(kinds) == 1 else Kind.GREY
