"""OME-Zarr, through zarr. It is a folder. Each image in it is a series, at its full resolution."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from morphsynth.reading.open_files import watch
from morphsynth.reading.pixel_sizes import micrometres_in
from morphsynth.reading.stacks import Stack, library, planes_of, stack_reader

_MARKERS = (".zgroup", ".zarray", "zarr.json")
_HEADERS = (".zattrs", ".zarray", "zarr.json")
_KINDS = {"time": "T", "channel": "C"}


def is_zarr(path: Path) -> bool:
    return any((path / name).is_file() for name in _MARKERS)


@contextmanager
def _opened(path: Path) -> Iterator[list[Stack]]:
    yield list(_stacks(path, library("zarr").open(path, mode="r")))


def _stacks(path: Path, group: Any) -> Iterator[Stack]:
    """A plate has them in its wells. The labels that lie in an image's group are not looked at."""
    stated = group.attrs.get("ome", group.attrs)
    if "multiscales" in stated:
        channels = stated.get("omero", {}).get("channels", ())
        pyramid, folder = stated["multiscales"][0], path / group.path
        watch(
            path,
            [folder / inner / name for inner in ("", pyramid["datasets"][0]["path"]) for name in _HEADERS],
        )
        yield _stack(group, pyramid, tuple(str(each.get("label") or "") for each in channels))
    elif hasattr(group, "groups"):
        for _, member in sorted(group.groups(), key=lambda each: (len(each[0]), each[0])):
            yield from _stacks(path, member)


def _stack(group: Any, pyramid: dict[str, Any], channels: tuple[str, ...]) -> Stack:
    full = pyramid["datasets"][0]
    array = group[full["path"]]
    # Before version 0.4 the axes are bare names, or are always these five.
    stated = [each if isinstance(each, dict) else {"name": each} for each in pyramid.get("axes", "tczyx")]
    axes = [_KINDS.get(each.get("type", ""), each["name"].upper()) for each in stated]
    changes = (*full.get("coordinateTransformations", ()), *pyramid.get("coordinateTransformations", ()))
    scale = np.prod([[1] * len(axes), *(each["scale"] for each in changes if "scale" in each)], axis=0)
    spacing = {
        axis: step * micrometres_in(each.get("unit"))
        for axis, step, each in zip(axes, scale, stated, strict=True)
    }
    sizes = dict(zip(axes, array.shape, strict=True))
    return Stack(group.path, sizes, spacing, planes_of(array, axes), channels)


READER = stack_reader(
    (".zarr",),
    lambda name, head: not head and is_zarr(Path(name)),
    _opened,
    reads_rows=True,
    files=lambda path: sorted(each for each in path.rglob("*") if each.is_file()),
)
