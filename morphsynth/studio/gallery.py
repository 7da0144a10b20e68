"""The studio's images. The page knows each by a number, and never names a path."""

import threading
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import count
from typing import Any

from dsl.interpreter import Cache
from morphsynth.program import Program
from morphsynth.reading.images import Image, layout_of
from morphsynth.reading.layout import Reading
from morphsynth.reading.planes import EACH, Plane, companion_files, planes_in, read_companion
from morphsynth.report.pictures import encoded, photograph, usual_levels, viewable
from primitives.errors import InputError
from primitives.inputs.conversion import is_colour

MOST_IMAGES = 200
THUMBNAIL_SIDE = 256
_IN_MEMORY = 2  # images, each with a cache
_CACHE_BYTES = 2**29


class LockedCache(Cache):
    """Requests are served on several threads."""

    def __init__(self, capacity: int) -> None:
        super().__init__(capacity)
        self._lock = threading.Lock()

    def get(self, key: bytes) -> Any | None:
        with self._lock:
            return super().get(key)

    def put(self, key: bytes, value: Any) -> None:
        with self._lock:
            super().put(key, value)


@dataclass(frozen=True, eq=False)
class Entry:
    """`path` and `name` are what the user calls the file and the image; `plane` says where it really is."""

    number: int
    path: str
    name: str
    plane: Plane
    shape: tuple[int, int]
    extremes: tuple[float, float]
    levels: tuple[float, float]
    notes: tuple[str, ...]
    thumbnail: bytes


class Gallery:
    def __init__(self, reading: Reading, companions: Mapping[str, str] | None = None) -> None:
        self._reading, self._companions = reading, companions or {}
        self._entries: dict[int, Entry] = {}
        self._numbers = count(1)
        self.opened = lru_cache(_IN_MEMORY)(self._opened)

    @property
    def entries(self) -> list[Entry]:
        return list(self._entries.values())

    def __getitem__(self, number: int) -> Entry:
        if number not in self._entries:
            raise InputError("that image is no longer in the studio; reload the page")
        return self._entries[number]

    def add(self, path: str, name: str = "") -> list[Entry]:
        """A stack gives an image for each plane and channel that the flags leave open."""
        name = name or path
        try:
            planes = _planes(path, self._reading)
            if len(self._entries) + len(planes) > MOST_IMAGES:
                raise InputError(
                    f"{name} would bring the studio past its {MOST_IMAGES} images; take fewer (of a stack, "
                    "one --slice), and give the whole collection to `morphsynth run`"
                )
            entries = [
                self._entry(plane._replace(name=name + plane.name[len(path) :]), name) for plane in planes
            ]
        except InputError as error:
            raise InputError(str(error).replace(f"cannot read {path}", f"cannot read {name}")) from None
        self._entries.update((entry.number, entry) for entry in entries)
        return entries

    def remove(self, number: int) -> None:
        self._entries.pop(number, None)

    def read(self, entry: Entry) -> tuple[Image, dict[str, Image]]:
        """An image, and those of `--with` that go with it."""
        files = companion_files(self._companions, entry.plane.path)
        image = entry.plane.read()
        return image, {name: read_companion(file, entry.plane.reading, image) for name, file in files.items()}

    def _opened(self, entry: Entry) -> tuple[Image, dict[str, Image], Cache]:
        return *self.read(entry), LockedCache(_CACHE_BYTES)

    def _entry(self, plane: Plane, path: str) -> Entry:
        image = plane.read()
        if image.pixels.ndim > 2 and not is_colour(image.pixels):
            raise InputError(f"{plane.name} is a volume, and the studio shows planes; leave out --volume")
        pixels = viewable(image.pixels)
        extremes, levels = (float(pixels.min()), float(pixels.max())), usual_levels(pixels)
        thumbnail = encoded(photograph(pixels, THUMBNAIL_SIDE, levels), "jpeg")
        number, shape = next(self._numbers), pixels.shape[:2]
        return Entry(number, path, plane.name, plane, shape, extremes, levels, image.notes, thumbnail)


def inputs_of(program: Program, inputs: Mapping[str, Image]) -> dict[str, Image]:
    """Those of the further images that a program declares."""
    return {name: inputs[name] for name in list(program.inputs)[1:] if name in inputs}


def _planes(path: str, reading: Reading) -> list[Plane]:
    if reading.series == EACH:
        raise InputError("the studio takes one --series at a time; give its number")
    sizes = layout_of(path, reading.series).sizes
    if not reading.volume:
        reading = reading._replace(
            time=reading.time or (EACH if "T" in sizes else None),
            slice=reading.slice or (EACH if sizes.keys() & {"Z", "I"} else None),
        )
    planes = planes_in([path], reading)
    if reading.channel is not None or "C" not in sizes:
        return planes
    return [
        Plane(path, plane.reading._replace(channel=channel), f"{plane.name} [channel {channel}]")
        for plane in planes
        for channel in range(1, sizes["C"] + 1)
    ]
