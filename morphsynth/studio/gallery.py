"""The studio's images. The page knows each by a number and a short name, and never names a path."""

import threading
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from dsl.interpreter import Cache
from morphsynth.reading.channels import channel_of
from morphsynth.reading.images import Channels, Image, layout_of
from morphsynth.reading.layout import Reading
from morphsynth.reading.planes import Plane, companion_files, read_companion
from morphsynth.report.pictures import encoded, photograph
from morphsynth.samples.named import SAMPLE
from morphsynth.studio.keeping import Keeper
from morphsynth.work.folder import DROPPED
from morphsynth.work.sources import CHANGED, Source, flags_of
from primitives.catalogue.kinds import Array
from primitives.errors import InputError, MorphsynthError
from primitives.inputs.conversion import extent
from primitives.remedies import message_of

MOST_IMAGES = 1000
THUMBNAIL_SIDE = 320
_MOST_FOLDERS = 6  # in a name
_IN_MEMORY = 2  # images, each with a cache
_CACHE_BYTES = 2**29


class LockedCache(Cache):
    """Requests are served on several threads."""

    def __init__(self, capacity: int = _CACHE_BYTES) -> None:
        super().__init__(capacity)
        self._lock = threading.Lock()

    def get(self, key: bytes) -> Any | None:
        with self._lock:
            return super().get(key)

    def put(self, key: bytes, value: Any) -> None:
        with self._lock:
            super().put(key, value)


class View(NamedTuple):
    """What a program is run on: one channel, which knows the others, of one plane or volume."""

    plane: Plane
    channel: int
    digest: str


class Gallery:
    def __init__(self, keeper: Keeper, reading: Reading) -> None:
        self._keeper, self._flags = keeper, flags_of(reading)
        self.notes: dict[int, str] = {}  # on images that have changed
        self.opened = lru_cache(_IN_MEMORY)(self._opened)
        self.thumbnail = lru_cache(MOST_IMAGES)(self._thumbnail)

    @property
    def sources(self) -> list[Source]:
        return list(self._keeper.work.images)

    def __getitem__(self, number: int) -> Source:
        for source in self.sources:
            if source.number == number:
                return source
        raise InputError("that image is no longer in the studio; reload the page")

    def add(self, paths: Sequence[str], name: str = "") -> list[Source]:
        """A file that is there already keeps its marks. A `name` is that of a dropped file."""
        wanted = {_identity(each): each for path in paths for each in self._sources_in(path, name)}
        known = {_identity(source): source for source in self.sources}
        if len(known | wanted) > MOST_IMAGES:
            raise InputError(
                f"the studio takes up to {MOST_IMAGES} images; find the program on some, and run it on all"
            )
        new = {key: self._described(source) for key, source in wanted.items() if key not in known}
        with self._keeper.changing() as work:
            for key in known.keys() & wanted.keys():
                scale = {flag: value for flag, value in known[key].flags.items() if flag == "pixel_size"}
                if (flags := scale | wanted[key].flags) != known[key].flags:
                    known[key].flags = flags
                    if not known[key].state(self._keeper.folder):
                        self.accept(known[key])
            for source in new.values():
                source.number = 1 + max((each.number for each in work.images), default=0)
                work.images.append(source)
            self._rename()
        return [(known | new)[key] for key in wanted]

    def remove(self, source: Source) -> None:
        with self._keeper.changing() as work:
            work.images.remove(source)
            self.notes.pop(source.number, None)
            for attempt in work.attempts:
                attempt.faults = tuple(each for each in attempt.faults if each.image != source.number)
        file = Path(source.file(self._keeper.folder))
        if file.parent == self._keeper.folder / DROPPED and all(
            each.path != source.path for each in self.sources
        ):
            file.unlink(missing_ok=True)

    def state(self, source: Source) -> str:
        """MISSING, CHANGED or empty. A change is taken in at once where there are no marks to go wrong."""
        if (state := source.state(self._keeper.folder)) == CHANGED and not self._is_marked(source):
            try:
                self.accept(source)
            except MorphsynthError:
                return state
            self.notes[source.number] = "this image has changed since it was added"
            return ""
        return state

    def accept(self, source: Source) -> None:
        """Take the file as it is now."""
        new = self._described(source)
        sizes = {(each.shape, each.times, each.slices) for each in (source, new)}
        if self._is_marked(source) and len(sizes) > 1:
            raise InputError(
                f"{source.name} now has another size, so its marks do not fit; "
                "put it back as it was, or remove it and add it again"
            )
        with self._keeper.changing():
            vars(source).update(vars(new))

    def calibrate(self, sources: Sequence[Source], micrometres: float) -> None:
        """The size of a pixel. A volume keeps the distance between its slices."""
        spacings = [self.read(self.view(each))[0].spacing if each.volume else None for each in sources]
        with self._keeper.changing():
            for source, spacing in zip(sources, spacings, strict=True):
                source.flags["pixel_size"] = (
                    (spacing[0], micrometres, micrometres) if spacing else micrometres
                )

    def view(self, source: Source, place: tuple[int, int] | None = None) -> View:
        """At a time and a slice, or else where the user is."""
        self.state(source)
        source.require_unchanged(self._keeper.folder)
        plane = source.plane(self._keeper.folder, *(place or (source.time, source.slice)))
        return View(plane, source.channel, source.digest)

    def all_views(self) -> Iterator[View]:
        for source in self.sources:
            for time in range(1, source.times + 1):
                for number in range(1, 2 if source.volume else source.slices + 1):
                    yield self.view(source, (time, number))

    def read(self, view: View) -> tuple[Image, dict[str, Image]]:
        """An image, and those of `--with` that go with it."""
        files = companion_files(self._keeper.work.companions, view.plane.path)
        whole = view.plane.open()
        image = channel_of(whole, view.channel) if isinstance(whole, Channels) else whole
        return image, {name: read_companion(file, view.plane.reading, image) for name, file in files.items()}

    def with_names(self, text: str) -> str:
        """A message with the images' names in the place of their paths."""
        for source in self.sources:
            text = text.replace(source.file(self._keeper.folder), source.name)
        return text

    def _opened(self, view: View) -> tuple[Image, dict[str, Image], Cache]:
        return *self.read(view), LockedCache()

    def _thumbnail(self, view: View, number: int) -> bytes:
        return encoded(photograph(slice_of(self.read(view)[0].pixels, number), THUMBNAIL_SIDE), "jpeg")

    def _sources_in(self, path: str, name: str) -> list[Source]:
        """One for each series of the file."""
        path = path if name or path.startswith(SAMPLE) else str(Path(path).resolve())
        source = Source(0, path, name or Path(path).name)
        with self._naming(source):
            series = 1 if "series" in self._flags else layout_of(source.file(self._keeper.folder), 1).series
        choices = [self._flags | {"series": n} for n in range(1, series + 1)] if series > 1 else [self._flags]
        return [
            replace(
                source, name=source.name + "".join(f" [{part}]" for part in _parts(flags)), flags={**flags}
            )
            for flags in choices
        ]

    def _described(self, source: Source) -> Source:
        with self._naming(source):
            return source.described(self._keeper.folder)

    @contextmanager
    def _naming(self, source: Source) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            if not source.path.startswith(DROPPED):
                raise
            message = message_of(error)
            cause = message.cause.replace(source.file(self._keeper.folder), source.name)
            raise InputError(message.with_cause(cause)) from None

    def _is_marked(self, source: Source) -> bool:
        faults = (fault for attempt in self._keeper.work.attempts for fault in attempt.faults)
        return bool(source.marks) or any(fault.image == source.number for fault in faults)

    def _rename(self) -> None:
        """Files of one name are told apart by their folders."""
        files = [source for source in self.sources if Path(source.path).is_absolute()]
        for _ in range(_MOST_FOLDERS):
            uses = Counter(source.name for source in files)
            for source in (each for each in files if uses[each.name] > 1):
                *folders, _file = Path(source.path).parts
                source.name = "/".join([*folders[::-1][source.name.count("/") :][:1], source.name])


def _parts(flags: dict[str, Any]) -> list[str]:
    """What the flags take of a file. Another part is another image, with marks of its own."""
    chosen = [f"{flag} {flags[flag]}" for flag in ("series", "time", "slice") if flag in flags]
    return [*chosen, "volume"] if "volume" in flags else chosen


def _identity(source: Source) -> tuple[str, ...]:
    return source.path, *_parts(source.flags)


def slice_of(pixels: Array, number: int) -> Array:
    """Of a volume, the slice in view."""
    return pixels[min(number, len(pixels)) - 1] if len(extent(pixels)) == 3 else pixels
