"""What the instruments' formats share: a library that may be missing, and images that come plane by plane."""

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from importlib import import_module
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from morphsynth.reading.layout import Layout, Part, Reader, series_index
from morphsynth.reading.open_files import once, open_once
from morphsynth.reading.pixel_sizes import known_steps
from primitives.catalogue.kinds import Array
from primitives.errors import InputError

AXES = ("T", "Z", "I", "C", "Y", "X", "S")
MOST_SERIES = 100_000
Place = Mapping[str, int]


class Stack(NamedTuple):
    """An image as a library gives it. Separate images lie along axes that `Layout` lacks, as `position`."""

    name: str
    sizes: dict[str, int]
    spacing: dict[str, float]  # in micrometres; 0 if it is unknown
    plane: Callable[[Place, slice], Array]  # some rows, at an index on each axis but Y, X and S
    channels: tuple[str, ...] = ()
    bits: int | None = None
    notes: tuple[str, ...] = ()
    is_a_slice: bool = False


Opener = Callable[[Path], AbstractContextManager[list[Stack]]]


def library(module: str) -> Any:
    try:
        return import_module(module)
    except ImportError:
        raise InputError(
            f'its format needs {module.partition(".")[0]}; run: pip install "morphsynth[formats]"'
        ) from None


def planes_of(array: Any, axes: list[str]) -> Callable[[Place, slice], Array]:
    """For an array that is read as it is sliced, whatever the order of its axes."""

    def plane(place: Place, rows: slice) -> Array:
        picks = {**place, "Y": rows}
        pixels = np.asarray(array[tuple(picks.get(axis, slice(None)) for axis in axes)])
        kept = [axis for axis in axes if axis not in place]
        return pixels.transpose([kept.index(axis) for axis in "YXS" if axis in kept])

    return plane


def stack_reader(
    suffixes: tuple[str, ...],
    recognises: Callable[[str, bytes], bool],
    opened: Opener,
    **more: Any,
) -> Reader:
    def layout(path: Path, series: int | str | None) -> Layout:
        stack, _, several = _chosen(once(_separate_images, path, opened), series)
        sizes = {axis: int(stack.sizes.get(axis, 1)) for axis in AXES}
        sizes = {axis: size for axis, size in sizes.items() if size > 1 or axis in "YX"}
        bits = stack.bits if stack.bits and 8 < stack.bits < 16 else None
        channels = stack.channels if "C" in sizes else ()
        stated = Layout(sizes, known_steps(stack.spacing), channels, bits, series=several)
        return stated._replace(notes=stack.notes, is_a_slice=stack.is_a_slice)

    def pixels(path: Path, layout: Layout, part: Part) -> Array:
        stack, first, _ = _chosen(once(_separate_images, path, opened), part.series)
        place, rows = {**first, **part.planes}, part.rows or slice(0, layout.sizes["Y"])
        kept = [axis for axis in layout.sizes if axis not in (*part.planes, *"YXS")]
        if not kept:
            return _checked(stack.plane(place, rows))
        return np.stack(
            [_checked(stack.plane({**place, kept[0]: n}, rows)) for n in range(layout.sizes[kept[0]])]
        )

    return Reader(suffixes, recognises, layout, pixels, **more)


def _separate_images(path: Path, opened: Opener) -> list[tuple[str, Stack, Place]]:
    """Each with its name and its place in its stack."""
    images: list[tuple[str, Stack, Place]] = []
    for stack in open_once(opened, path):
        apart = {axis: size for axis, size in stack.sizes.items() if axis not in AXES}
        if len(images) + np.prod([*apart.values()], dtype=float) > MOST_SERIES:
            raise InputError(f"it holds more than the limit of {MOST_SERIES:,} separate images; split it")
        for indices in product(*map(range, apart.values())):
            place = dict(zip(apart, indices, strict=True))
            name = " ".join(
                [stack.name, *(f"{axis} {n + 1}" for axis, n in place.items() if apart[axis] > 1)]
            )
            images.append((name.strip(), stack, place))
    if not images:
        raise InputError("it holds no image")
    return images


def _chosen(images: list[tuple[str, Stack, Place]], series: int | str | None) -> tuple[Stack, Place, int]:
    """The separate image that is meant, its first plane, and how many such images there are."""
    _, stack, chosen = images[series_index(series, [name for name, _, _ in images])]
    if not {"Y", "X"} <= {*stack.sizes} or not all(stack.sizes.values()):
        raise InputError("it holds a line or a spectrum, with no rows and columns; export an image")
    first = {axis: chosen.get(axis, 0) for axis in stack.sizes if axis not in ("Y", "X", "S")}
    return stack, first, len(images)


def _checked(plane: Array) -> Array:
    """A copy that outlives its file, in this machine's byte order."""
    if plane.dtype.kind not in "buif":
        raise InputError(f"it holds {plane.dtype}, which are no grey levels; export their magnitude as TIFF")
    dtype = np.float32 if plane.dtype.char == "e" else plane.dtype.newbyteorder("=")
    return np.array(plane[..., 0] if plane.shape[2:] == (1,) else plane, dtype, order="C", subok=False)
