"""Leica's LIF, through liffile. Each image of the project is a series, and so is each tile of a mosaic."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from morphsynth.reading.pixel_sizes import METRE
from morphsynth.reading.stacks import Place, Stack, library, stack_reader
from primitives.catalogue.kinds import Array

_WAVELENGTHS = ("λ", "Λ")  # of emission and of excitation
_APART = {"M": "tile", "A": "rotation", "L": "loop"}


@contextmanager
def _opened(path: Path) -> Iterator[list[Stack]]:
    with path.open("rb") as stream, library("liffile").LifFile(stream) as file:
        yield [_stack(image) for image in file.images if not image.is_flim]


def _stack(image: Any) -> Stack:
    axes = {axis: _APART.get(axis, axis) for axis in image.sizes}
    described = image.xml_element.findall("Data/Image/ImageDescription/Channels/ChannelDescription")
    described.sort(key=lambda channel: int(channel.get("BytesInc", 0)))
    names = tuple(map(_channel_name, described))
    if "C" not in axes and (sweep := next((axis for axis in _WAVELENGTHS if axis in axes), None)):
        axes[sweep], names = "C", tuple(f"{1e9 * each:.4g} nm" for each in image.coords.get(sweep, ()))
    places = {axis: image.coords.get(axis, ()) for axis in "ZYX"}
    # Where a length has no unit, it only counts the pixels.
    in_metres = image.xml_element.find("Data/Image/ImageDescription/Dimensions/*[@DimID='1'][@Unit='m']")
    spacing = {
        axis: METRE * abs(at[-1] - at[0]) / (len(at) - 1)
        for axis, at in places.items()
        if len(at) > 1 and in_metres is not None
    }

    def plane(place: Place, rows: slice) -> Array:
        return image.frame(**{axis: place[ours] for axis, ours in axes.items() if ours in place})[rows]

    sizes = {ours: image.sizes[axis] for axis, ours in axes.items()}
    bits = max((int(channel.get("Resolution", 0)) for channel in described), default=None)
    return Stack(image.path, sizes, spacing, plane, names, bits)


def _channel_name(channel: Any) -> str:
    """Its dye, or else the colour in which it is shown."""
    dye = channel.findtext("ChannelProperty[Key='DyeName']/Value") or ""
    return dye.removeprefix("Leica/") or channel.get("LUTName", "")


READER = stack_reader((".lif",), lambda name, head: head[:4] == b"p\0\0\0" and head[8:9] == b"*", _opened)
