"""An image file of the work: where it is, how it is read, and whether it is still what it was."""

from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from morphsynth.reading.images import Channels, image_digest, layout_of
from morphsynth.reading.layout import Reading, stack_axis
from morphsynth.reading.planes import EACH, Plane
from morphsynth.samples.named import SAMPLE
from morphsynth.work.marks import Mark
from primitives.errors import InputError
from primitives.inputs.conversion import extent

MISSING, CHANGED = "missing", "changed"


@dataclass(eq=False)
class Source:
    """A relative `path` is within the work's folder. `time`, `slice` and `channel` are those in view."""

    number: int
    path: str
    name: str
    flags: dict[str, Any] = field(default_factory=dict)
    digest: str = ""
    shape: tuple[int, int] = (0, 0)
    times: int = 1
    slices: int = 1
    channels: tuple[str, ...] = ()
    volume: bool = False
    time: int = 1
    slice: int = 1
    channel: int = 1
    marks: tuple[Mark, ...] = ()

    def file(self, folder: Path) -> str:
        return self.path if self.path.startswith(SAMPLE) else str(folder / self.path)

    def plane(self, folder: Path, time: int, slice: int) -> Plane:
        """What a program is run on. That is all the slices of a volume."""
        reading, name = Reading(**self.flags), self.name
        if self.times > 1:
            reading, name = reading._replace(time=time), f"{name} [time {time}]"
        if self.slices > 1 and not self.volume:
            reading, name = reading._replace(slice=slice), f"{name} [slice {slice}]"
        return Plane(self.file(folder), reading, name)

    def place(self, time: int, slice: int) -> tuple[int, int]:
        """Equal for the marks that lie on one `plane`."""
        return time, 1 if self.volume else slice

    def state(self, folder: Path) -> str:
        """MISSING, CHANGED or empty."""
        try:
            return "" if _digest(self.file(folder)) == self.digest else CHANGED
        except OSError:
            return MISSING

    def require_unchanged(self, folder: Path) -> None:
        if (state := self.state(folder)) == MISSING:
            raise InputError(f"{self.name} is missing; put it back where it was, or remove it in the studio")
        if state == CHANGED:
            raise InputError(f"{self.name} has changed since it was marked; look at it in the studio")

    def described(self, folder: Path) -> "Source":
        """With what the file now says of itself. It is read once, so that a bad one is refused here."""
        file, reading = self.file(folder), Reading(**self.flags)
        layout = layout_of(file, reading.series)
        is_deep = bool(layout.sizes.keys() & {"Z", "I"})
        times = layout.sizes.get("T", 1) if reading.time is None and (is_deep or not reading.volume) else 1
        stack = stack_axis(layout, reading._replace(time=1) if times > 1 else reading)
        slices = layout.sizes.get(stack, 1) if reading.slice is None else 1
        new = replace(
            self, digest=_digest(file), times=times, slices=slices, volume=reading.volume and slices > 1
        )
        new.time, new.slice = (
            min(self.time, times),
            min(self.slice, slices) if self.digest else (slices + 1) // 2,
        )
        image = new.plane(folder, new.time, new.slice).open()
        new.channels = image.names if isinstance(image, Channels) else ()
        new.channel = min(self.channel, len(new.channels) or 1)
        *_, height, width = extent((image.read(1) if isinstance(image, Channels) else image).pixels)
        new.shape = height, width
        return new


def flags_of(reading: Reading) -> dict[str, Any]:
    """Those that were given. The studio shows each time, slice and series in any case."""
    return {
        name: value
        for name, value in reading._asdict().items()
        if value not in (None, EACH) and value is not False
    }


def _digest(file: str) -> str:
    if file.startswith(SAMPLE):
        return SAMPLE
    status = Path(file).stat()
    return _remembered_digest(file, status.st_size, status.st_mtime_ns, status.st_ctime_ns)


@lru_cache(4096)
def _remembered_digest(file: str, *stamp: int) -> str:
    return image_digest(file)
