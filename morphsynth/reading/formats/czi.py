"""Zeiss's CZI, through pylibCZIrw. A scene is a series, and its tiles come joined."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from morphsynth.reading.pixel_sizes import METRE
from morphsynth.reading.stacks import Place, Stack, library, stack_reader
from primitives.catalogue.kinds import Array

_APART = {"H": "phase", "I": "illumination", "R": "rotation", "V": "view", "B": "block"}


@contextmanager
def _opened(path: Path) -> Iterator[list[Stack]]:
    with library("pylibCZIrw.czi").open_czi(str(path)) as file:
        from xml.etree import ElementTree

        root, bounds = ElementTree.fromstring(file.raw_metadata), file.total_bounding_box
        steps = root.findall("Metadata/Scaling/Items/Distance")
        spacing = {str(each.get("Id")): METRE * float(each.findtext("Value") or 0) for each in steps}
        channels = root.findall("Metadata/Information/Image/Dimensions/Channels/Channel")
        names = tuple(each.get("Name", "") for each in channels)
        bits = int(root.findtext("Metadata/Information/Image/ComponentBitCount") or 0)
        sizes = {_APART.get(axis, axis): end - start for axis, (start, end) in bounds.items()}
        colour = {"S": 3} if all(kind.startswith("Bgr") for kind in file.pixel_types.values()) else {}
        scenes = file.scenes_bounding_rectangle_no_pyramid or {None: file.total_bounding_rectangle_no_pyramid}
        yield [
            Stack(
                "",
                sizes | {"Y": box.h, "X": box.w} | colour,
                spacing,
                partial(_plane, file, scene, box),
                names,
                bits,
            )
            for scene, box in scenes.items()
        ]


def _plane(file: Any, scene: int | None, box: Any, place: Place, rows: slice) -> Array:
    bounds = {axis: start for axis, (start, _) in file.total_bounding_box.items() if axis not in "YX"}
    plane = {axis: start + place[_APART.get(axis, axis)] for axis, start in bounds.items()}
    region = (box.x, box.y + rows.start, box.w, rows.stop - rows.start)
    return file.read(roi=region, plane=plane, scene=scene)[..., ::-1]  # colours come as blue, green, red


READER = stack_reader((".czi",), lambda name, head: head.startswith(b"ZISRAWFILE"), _opened, reads_rows=True)
