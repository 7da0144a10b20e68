"""The reader that exported code carries: one image or one volume to a file, and no flags.

It and all that it calls import only what comes with scikit-image, and each function has a docstring.
"""

from pathlib import Path

import numpy as np

from morphsynth.reading.formats.arrays import NUMPY_SIGNATURE
from morphsynth.reading.formats.pictures import (
    is_lossy,
    netpbm_bits,
    opened_picture,
    picture_frame,
    picture_spacing,
)
from morphsynth.reading.formats.tiff.colours import tiff_values
from morphsynth.reading.formats.tiff.damage import whole_series
from morphsynth.reading.formats.tiff.facts import tiff_facts
from morphsynth.reading.formats.tiff.series import (
    JPEG_IN_TIFF,
    TIFF_SIGNATURES,
    opened_tiff,
    tiff_series,
    tiff_sizes,
)
from morphsynth.reading.layout import RGB_NAMES, file_head
from morphsynth.reading.orientation import upright
from morphsynth.reading.repairs import two_values_restored
from primitives.catalogue.kinds import Array
from primitives.errors import InputError
from primitives.inputs.calibration import Spacing
from primitives.inputs.channels import channel_number

ONE_PLANE_ONLY = "it holds several images or channels; save the one that you mean as a file of its own"


def read_file(name: Path | str, channel: int | str | None = None) -> tuple[Array, Spacing, int | None]:
    """The pixels as they are meant to be seen, their spacing in micrometres, and their bits if stated."""
    path, bits = Path(name), None
    head = file_head(path)
    if head.startswith(NUMPY_SIGNATURE) and channel is None:
        return np.load(path, allow_pickle=False), None, None
    if head.startswith(TIFF_SIGNATURES):
        pixels, axes, steps, bits, lossy, channel = read_whole_tiff(path, channel)
    else:
        with opened_picture(path) as file:
            if file.format != "MPO" and getattr(file, "n_frames", 1) > 1:
                raise InputError(ONE_PLANE_ONLY)
            axes, steps, lossy = "YX", picture_spacing(file), is_lossy(file, head)
            bits = netpbm_bits(path, file)
            pixels = picture_frame(path, file, 0)
    if channel is not None:
        coloured = pixels.ndim > len(axes)
        number = channel_number(channel, RGB_NAMES if coloured else ("",))
        pixels = pixels[..., number - 1] if coloured else pixels
    restored = two_values_restored(pixels, coloured=pixels.ndim > len(axes)) if lossy else None
    spacing = tuple(steps[axis] for axis in axes) if set(axes) <= set(steps) else None
    return pixels if restored is None else restored, spacing, bits


def read_whole_tiff(
    path: Path, channel: int | str | None
) -> tuple[Array, str, dict[str, float], int | None, bool, int | str | None]:
    """The pixels, their axes, the spacing, the bits, whether it is lossy, and any channel yet to take."""
    file, images = opened_tiff(path)
    with file:
        found, _ = tiff_series(file, images, None)
        sizes, page = tiff_sizes(file, found), found[0].keyframe
        steps, names, bits = tiff_facts(file, images, found[0])
        if "".join(sizes).replace("C", "C" if channel is None else "") not in ("YX", "YXS", "SYX", "ZYX"):
            raise InputError(ONE_PLANE_ONLY)
        pixels, axes = (
            whole_series(file, found[0]).reshape(list(sizes.values())),
            "ZYX" if "Z" in sizes else "YX",
        )
        if channel is not None and "C" in sizes:
            number = channel_number(channel, (*names, *[""] * sizes["C"])[: sizes["C"]])
            pixels, channel = pixels.take(number - 1, list(sizes).index("C")), None
            del sizes["C"]
        pixels = np.moveaxis(pixels, list(sizes).index("S"), -1) if "S" in sizes else pixels
        pixels = tiff_values(pixels, file, page, has_samples="S" in sizes)
        pixels = upright(pixels, page.tags.valueof("Orientation", 1), rows=len(axes) - 2)
        return pixels, axes, steps, bits, page.compression in JPEG_IN_TIFF, channel
