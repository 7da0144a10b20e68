"""Zeiss's CZI, through pylibCZIrw. A scene is a series, and its tiles come joined."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from morphsynth.reading.pixel_sizes import METRE
from morphsynth.reading.stacks import Place, Stack, library, stack_reader
from primitives.catalogue.kinds import Array
from primitives.errors import InputError

_APART = {"H": "phase", "I": "illumination", "R": "rotation", "V": "view", "B": "block"}
_Bounds = dict[str, tuple[int, int]]


@contextmanager
def _opened(path: Path) -> Iterator[list[Stack]]:
    with library("pylibCZIrw.czi").open_czi(str(path)) as file:
        from xml.etree import ElementTree

        root = ElementTree.fromstring(file.raw_metadata)
        steps = root.findall("Metadata/Scaling/Items/Distance")
        spacing = {str(each.get("Id")): METRE * float(each.findtext("Value") or 0) for each in steps}
        channels = root.findall("Metadata/Information/Image/Dimensions/Channels/Channel")
        names = tuple(each.get("Name", "") for each in channels)
        bits = int(root.findtext("Metadata/Information/Image/ComponentBitCount") or 0)
        scenes = file.scenes_bounding_rectangle_no_pyramid or {None: file.total_bounding_rectangle_no_pyramid}
        bounds = {axis: span for axis, span in file.total_bounding_box.items() if axis not in "YX"}
        taken = _planes_taken(file, bounds)
        yield [
            _scene(file, scene, box, bounds, taken[scene])._replace(
                spacing=spacing, channels=names, bits=bits
            )
            for scene, box in scenes.items()
        ]


def _planes_taken(file: Any, bounds: _Bounds) -> dict[int | None, set[tuple[int, ...]]]:
    """Those of each scene that hold data. The library would give any other as black."""
    taken = defaultdict(set)

    def note(_: int, block: Any) -> bool:
        place = block.coordinate.to_dict()
        taken[place.get("S")].add(tuple(place.get(axis, start) for axis, (start, _) in bounds.items()))
        return True

    file.enumerate_subblocks(note)
    return taken


def _scene(file: Any, scene: int | None, box: Any, bounds: _Bounds, taken: set[tuple[int, ...]]) -> Stack:
    """A scene has its own depth and duration. Channels and times keep the numbers of the whole file."""
    own = dict(zip(bounds, zip(*taken, strict=True), strict=True))
    bounds = bounds | {"Z": (min(own["Z"]), max(own["Z"]) + 1), "T": (bounds["T"][0], max(own["T"]) + 1)}
    sizes = {_APART.get(axis, axis): end - start for axis, (start, end) in bounds.items()}
    sizes |= {"Y": box.h, "X": box.w}
    if all(kind.startswith("Bgr") for kind in file.pixel_types.values()):
        sizes["S"] = 3

    def plane(place: Place, rows: slice) -> Array:
        indices = {axis: start + place[_APART.get(axis, axis)] for axis, (start, _) in bounds.items()}
        if tuple(indices.values()) not in taken:
            raise InputError(
                f"slice {place['Z'] + 1} of channel {place['C'] + 1} was not acquired at time "
                f"{place['T'] + 1}; choose another slice, channel or time"
            )
        region = (box.x, box.y + rows.start, box.w, rows.stop - rows.start)
        return file.read(roi=region, plane=indices, scene=scene)[
            ..., ::-1
        ]  # colours come as blue, green, red

    return Stack("", sizes, {}, plane)


READER = stack_reader((".czi",), lambda name, head: head.startswith(b"ZISRAWFILE"), _opened, reads_rows=True)
