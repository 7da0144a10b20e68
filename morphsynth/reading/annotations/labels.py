"""An annotation file of any format, as a mask, as labels or as scribbles."""

from pathlib import Path

import numpy as np

from morphsynth.files import FilePath
from morphsynth.reading.annotations.imagej import roi_outlines
from morphsynth.reading.annotations.outlines import painted
from morphsynth.reading.annotations.polygons import json_outlines
from morphsynth.reading.images import decoding, layout_of, read_with
from morphsynth.reading.layout import NO_ORIGIN, Origin, Reading
from morphsynth.reading.orientation import as_stored, upright
from primitives.catalogue.kinds import Array
from primitives.errors import InputError
from primitives.inputs.conversion import is_colour
from primitives.inputs.labels import could_be_labels, in_32_bits, on_zero_ground

OUTLINE_SUFFIXES = (".roi", ".zip", ".json", ".geojson")


def read_annotation(path: FilePath, shape: tuple[int, ...], origin: Origin = NO_ORIGIN) -> Array:
    """A bool mask if the file marks one thing, and otherwise int32 labels with 0 for the background.

    `shape` is that of the image's pixels; a colour axis at its end is ignored. Grey and palette labels keep
    their numbers. Colours are numbered in the order of their RGB values, and outlines in that of the file.
    """
    shape = tuple(shape[:-1] if len(shape) == 3 and shape[-1] in (3, 4) else shape)
    if Path(path).suffix.lower() in OUTLINE_SUFFIXES:
        with decoding(path):
            return _outlined(Path(path), shape, origin)
    pixels = read_with(path, _same_planes(path, shape, origin), indexed=True).pixels
    with decoding(path):
        labels = labels_in(pixels)
        require_shape(labels.shape, shape)
    return labels != 0 if ((labels == 0) | (labels == labels.max())).all() else labels


def read_classes(path: FilePath, shape: tuple[int, ...], origin: Origin) -> Array:
    """Each value stays the number of its class, and colours are numbered as labels are."""
    with decoding(path):
        if Path(path).suffix.lower() in OUTLINE_SUFFIXES:
            raise InputError("classes are marked by a label image, with a value for each; export one")
    pixels = read_with(path, _same_planes(path, shape, origin), indexed=True).pixels
    with decoding(path):
        return labels_in(pixels, are_classes=True)


def _outlined(path: Path, shape: tuple[int, ...], origin: Origin) -> Array:
    if path.suffix.lower() in (".roi", ".zip"):
        outlines, is_upright = roi_outlines(path, origin.sizes), False
    else:
        outlines, is_upright = json_outlines(path, shape)
    orientation = 1 if is_upright else origin.orientation
    stored = as_stored(np.broadcast_to(0, shape), orientation).shape
    labels = np.ascontiguousarray(upright(painted(outlines, stored, origin), orientation, len(shape) - 2))
    return labels != 0 if sum(not each.erases for each in outlines) <= 1 else labels


def _same_planes(path: FilePath, shape: tuple[int, ...], origin: Origin) -> Reading:
    """Of a stack of masks, those that were chosen of the image."""
    sizes = layout_of(path).sizes
    chosen = {axis: index + 1 for axis, index in origin.planes.items() if axis != "C"}
    time = chosen.pop("T") if "T" in sizes and "T" in chosen else None
    number = (
        next(iter(chosen.values())) if len(chosen) == 1 and {*sizes} & {*"ZI"} and len(shape) == 2 else None
    )
    return Reading(slice=number, time=time, volume=len(shape) == 3)


def require_shape(found: tuple[int, ...], shape: tuple[int, ...]) -> None:
    if found != shape:
        sizes = ["×".join(map(str, each)) for each in (found, shape)]
        raise InputError(f"it is {sizes[0]} pixels and its image is {sizes[1]}; they must be of one size")


def labels_in(pixels: Array, are_classes: bool = False) -> Array:
    """The labels that grey levels or colours stand for. Two levels are a mask, unless they `are_classes`."""
    if is_colour(pixels):
        return _labels_of_colours(pixels, are_classes)
    if not np.isfinite(pixels).all():
        raise InputError("it holds NaN or infinite values, which are no labels; save 0 for the background")
    low, high = pixels.min(), pixels.max()
    if not are_classes and low != 0 and low != high and ((pixels == low) | (pixels == high)).all():
        return (pixels == high).astype(np.int32)
    if not could_be_labels(pixels) or (are_classes and low < 0):
        raise InputError("it holds fractions or negative numbers, which are no labels; threshold it first")
    return in_32_bits(pixels) if are_classes else on_zero_ground(pixels)


def _labels_of_colours(pixels: Array, are_classes: bool) -> Array:
    """The background is what is transparent, or else black, or else the commonest colour at the border."""
    colours = pixels[..., :3]
    opacity = pixels[..., 3] if pixels.shape[-1] == 4 else None
    clear = opacity <= opacity.max() / 2 if opacity is not None and np.ptp(opacity) else None
    if clear is None and (colours == colours[..., :1]).all():
        return labels_in(colours[..., 0], are_classes)
    codes = np.zeros(pixels.shape[:2], np.int64)
    for channel in np.moveaxis(colours, -1, 0):
        levels, ranks = np.unique(channel, return_inverse=True)
        codes = codes * len(levels) + ranks.reshape(codes.shape)
    if clear is None:
        clear = ~colours.any(axis=-1)
    if not clear.any():
        rim, counts = np.unique(np.r_[codes[0], codes[-1], codes[:, 0], codes[:, -1]], return_counts=True)
        clear = codes == rim[counts.argmax()]
    used, areas = np.unique(codes[~clear], return_counts=True)
    if len(used) > 64 and np.median(areas) < 3:
        raise InputError(
            f"it has {len(used)} colours, most of them on a pixel or two, as a photograph or a JPEG has; "
            "save the labels as PNG, with one flat colour for each"
        )
    return np.where(clear, 0, np.searchsorted(used, codes) + 1).astype(np.int32)


def read_scribbles(path: Path, shape: tuple[int, ...], origin: Origin) -> tuple[Array, Array]:
    """The masks of what is wanted and of what is not."""
    pixels = read_with(path, _same_planes(path, shape, origin)).pixels
    if is_colour(pixels) and np.ptp(pixels[..., :3], axis=-1).any():
        red, green, blue = np.moveaxis(pixels[..., :3] / max(pixels[..., :3].max(), 1e-9), -1, 0)
        seen = pixels[..., 3] > pixels[..., 3].max() / 2 if pixels.shape[-1] == 4 else True
        wanted, unwanted = (
            seen & (own - np.maximum(other, blue) > 0.4) for own, other in ((green, red), (red, green))
        )
        return wanted, unwanted
    levels = pixels[..., 0] if is_colour(pixels) else pixels
    if not np.isin(levels, (0, 1, 2)).all():
        raise InputError(
            f"{path} is named as scribbles, which are green (wanted) and red (unwanted), "
            "or the values 1 and 2 with 0 for unknown; it holds other values"
        )
    return levels == 1, levels == 2
