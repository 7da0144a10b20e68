"""Leica's LIF, through liffile. Each image of the project is a series, and so is each tile of a mosaic."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from morphsynth.reading.pixel_sizes import METRE
from morphsynth.reading.stacks import Place, Stack, library, stack_reader
from primitives.catalogue.kinds import Array

_WAVELENGTHS = ("emission", "excitation")
_AXES = {
    1: "X",
    2: "Y",
    3: "Z",
    4: "T",
    5: "emission",
    6: "rotation",
    9: "excitation",
    10: "tile",
    11: "loop",
}
_RED, _GREEN, _BLUE = "123"  # a channel's tag


@contextmanager
def _opened(path: Path) -> Iterator[list[Stack]]:
    with path.open("rb") as stream, library("liffile").LifFile(stream) as file:
        yield [_stack(path, image) for image in file.images if not image.is_flim]


def _stack(path: Path, image: Any) -> Stack:
    """Each axis and each channel states its own step in bytes. liffile's frames misread padded rows."""
    described = image.xml_element.find("Data/Image/ImageDescription")
    channels = _channels(described)
    names = tuple(_channel_name(samples[0]) for samples in channels)
    axes = {
        _AXES.get(int(each.get("DimID")), f"axis {each.get('DimID')}:"): each
        for each in described.findall("Dimensions/DimensionDescription")
        if int(each.get("NumberOfElements")) != 1
    }
    if len(channels) == 1 and (sweep := next((axis for axis in _WAVELENGTHS if axis in axes), None)):
        axes["C"] = axes.pop(sweep)
        names = tuple(f"{1e9 * each:.4g} nm" for each in _coordinates(axes["C"]))
    strides = {axis: int(each.get("BytesInc")) for axis, each in axes.items()}
    slowest_first = sorted(axes, key=strides.__getitem__, reverse=True)
    sizes = {axis: int(axes[axis].get("NumberOfElements")) for axis in slowest_first}
    sizes = {"C": len(channels), **sizes} | ({"S": 3} if len(channels[0]) == 3 else {})
    # Where a length has no unit, it only counts the pixels.
    spacing = {
        axis: METRE * abs(float(each.get("Length"))) / (sizes[axis] - 1)
        for axis, each in axes.items()
        if axis in ("Z", "Y", "X") and axes.get("X", each).get("Unit") == "m"
    }

    def sample(channel: Any, place: Place) -> Array:
        block = np.memmap(path, np.uint8, "r", image.memory_block.offset, (image.memory_block.size,))
        start = int(channel.get("BytesInc")) + sum(
            place.get(axis, 0) * step for axis, step in strides.items()
        )
        shape, steps = (sizes["Y"], sizes["X"]), (strides["Y"], strides["X"])
        return np.ndarray(shape, _dtype(channel), block, start, steps)

    def plane(place: Place, rows: slice) -> Array:
        samples = channels[0 if "C" in axes else place["C"]]
        return np.stack([sample(each, place)[rows] for each in samples], axis=-1)

    bits = max(int(samples[0].get("Resolution")) for samples in channels)
    return Stack(image.path, sizes, spacing, plane, names, bits)


def _channels(described: Any) -> list[list[Any]]:
    """The samples of each channel: one, or the red, green and blue of a colour camera."""
    stored = sorted(described.findall("Channels/ChannelDescription"), key=lambda c: int(c.get("BytesInc")))
    tagged = [[each for each in stored if each.get("ChannelTag") == tag] for tag in (_RED, _GREEN, _BLUE)]
    across = described.find("Dimensions/*[@DimID='1']")
    is_interleaved = across is not None and int(across.get("BytesInc")) > _dtype(stored[0]).itemsize
    if is_interleaved and all(3 * len(each) == len(stored) for each in tagged):
        return [list(samples) for samples in zip(*tagged, strict=True)]
    return [[each] for each in stored]


def _dtype(channel: Any) -> np.dtype[Any]:
    size = next(size for size in (1, 2, 4, 8) if int(channel.get("Resolution")) <= 8 * size)
    return np.dtype(f"<{'f' if channel.get('DataType') == '1' else 'u'}{size}")


def _coordinates(axis: Any) -> Array:
    origin = float(axis.get("Origin"))
    return np.linspace(origin, origin + float(axis.get("Length")), int(axis.get("NumberOfElements")))


def _channel_name(channel: Any) -> str:
    """Its dye, or else the colour in which it is shown."""
    dye = channel.findtext("ChannelProperty[Key='DyeName']/Value") or ""
    return dye.removeprefix("Leica/") or channel.get("LUTName", "")


def _recognises(name: str, head: bytes) -> bool:
    return head[:4] == b"p\0\0\0" and head[8:9] == b"*"


READER = stack_reader((".lif",), _recognises, _opened, reads_rows=True)
