"""From the images and marks that a user hands to `learn`, to the examples that the search takes."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from morphsynth.evidence import Marks, checked_marks
from morphsynth.reading.annotations.counts import counts_for, read_counts
from morphsynth.reading.annotations.pairing import partly_paired
from morphsynth.reading.annotations.sheets import Sheet
from morphsynth.reading.folders import images_in, is_collection
from morphsynth.reading.images import Channels, Image, ImageLike
from morphsynth.work.folder import is_work, read_work
from morphsynth.work.lessons import examples_in
from primitives.errors import InputError, about
from primitives.inputs.conversion import checked_pixels
from synth.learning.evidence.examples import Example
from synth.terms import MAIN_INPUT, input_name


def pair_up(images: Any, masks: Any) -> tuple[list[ImageLike], list[Marks | None]]:
    """Two lists of one length, from lists, folders, or one image and its marks. The unmarked come last."""
    if masks is None:
        if not is_work(images):
            raise InputError("there are no marks; give the images' masks, or a folder of the studio's work")
        return examples_in(read_work(images), Path(images).resolve())
    if isinstance(images, str | os.PathLike) and isinstance(masks, str | os.PathLike):
        if (sheet := read_counts(masks)) is not None:
            return _counted(Path(images), sheet)
        pairs, bare = partly_paired(images, masks)
        return [*(image for image, _ in pairs), *bare], [*(marks for _, marks in pairs), *[None] * len(bare)]
    if not isinstance(images, list | tuple):
        return [images], [masks[0] if isinstance(masks, list | tuple) and len(masks) == 1 else masks]
    if not images:
        raise InputError("the list of images is empty")
    if not isinstance(masks, list | tuple):
        masks = list(masks) if isinstance(masks, np.ndarray) and masks.ndim == 1 else [masks]
    if len(images) > len(masks):
        raise InputError(
            f"{_name(images, len(masks), 'image')} has no mask; give one for each image, or None"
        )
    if len(images) < len(masks):
        raise InputError(f"{_name(masks, len(images), 'mask')} has no image; give one mask for each image")
    return list(images), list(masks)


def _counted(images: Path, sheet: Sheet) -> tuple[list[ImageLike], list[Marks | None]]:
    files = images_in(images) if is_collection(images) else [images]
    if not files:
        raise InputError(f"there is no image in {images}; name the folder that holds the files")
    pairs = sorted(zip(files, counts_for(files, sheet), strict=True), key=lambda pair: pair[1] is None)
    return [file for file, _ in pairs], [count for _, count in pairs]


def _name(items: Sequence[object], place: int, noun: str) -> str:
    return str(items[place]) if isinstance(items[place], str | os.PathLike) else f"{noun} {place + 1}"


def all_channels(source: Image | Channels) -> dict[str, int | str]:
    """An input for each channel. It goes by its name if no other has that, or else by its number."""
    names, inputs = getattr(source, "names", ()), dict[str, int | str]()
    uses = Counter(map(str.casefold, names))
    for number, name in enumerate(names, 1):
        which = name if name and uses[name.casefold()] == 1 else number
        inputs[input_name(which, inputs) if inputs else MAIN_INPUT] = which
    return inputs


def example_of(
    inputs: Mapping[str, Image], masks: Sequence[Marks | None], place: int, **meaning: bool
) -> Example:
    image, marks_name = inputs[MAIN_INPUT], _name(masks, place, "mask")
    name, pixels = image.name or f"image {place + 1}", {key: each.pixels for key, each in inputs.items()}
    with about(name):
        if len({checked_pixels(each).shape for each in pixels.values()}) > 1:
            raise InputError("its channels differ in size")
    marks = None if (given := masks[place]) is None else checked_marks(given, image, marks_name, **meaning)
    return Example(name, pixels, marks, marks_name, image.spacing)
