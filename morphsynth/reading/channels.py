"""Pictures of several channels, from which a question or a program takes those that it names."""

import os
from collections.abc import Mapping
from dataclasses import replace
from functools import cache

from morphsynth.files import FilePath
from morphsynth.reading.images import Channels, Image, ImageLike, image_of, layout_of, read_with
from morphsynth.reading.layout import RGB_NAMES, Reading
from primitives.errors import InputError, about
from primitives.inputs.channels import channel_number
from primitives.inputs.conversion import is_colour
from synth.terms import MAIN_INPUT


def opened_file(path: FilePath, reading: Reading, name: str = "") -> Image | Channels:
    """The channels of a file that has several, unless the flags choose one."""
    names = layout_of(path, reading.series).channel_names
    if not names or reading.channel is not None:
        return read_with(path, reading, name=name)
    read = cache(lambda number: read_with(path, reading._replace(channel=number), name=name))
    return Channels(names, read, name or str(path))


def opened(image: ImageLike) -> Image | Channels:
    """A dictionary holds the channels by their names."""
    if isinstance(image, str | os.PathLike):
        return opened_file(image, Reading())
    if isinstance(image, Mapping):
        if not image:
            raise InputError("the dictionary of channels is empty")
        planes = list(image.values())
        return Channels(tuple(map(str, image)), cache(lambda number: image_of(planes[number - 1])))
    return image if isinstance(image, Channels) else image_of(image)


def channels_of(image: Image | Channels) -> Channels:
    """Those of a colour image are red, green and blue."""
    if isinstance(image, Channels):
        return image
    if image.siblings or not is_colour(image.pixels):
        return image.siblings or Channels(("",), lambda _: image, image.name)
    return Channels(RGB_NAMES, lambda n: replace(image, pixels=image.pixels[..., n - 1].copy()), image.name)


def channel_of(image: Image | Channels, which: int | str) -> Image:
    channels = channels_of(image)
    with about(channels.name or "the image"):
        number = channel_number(which, channels.names)
    return replace(channels.read(number), siblings=channels)


def named_channels(image: Image | Channels, channels: Mapping[str, int | str]) -> dict[str, Image]:
    """The inputs of a search: the channels that it takes, or else the image itself."""
    return {name: channel_of(image, n) for name, n in channels.items()} or {MAIN_INPUT: image_of(image)}
