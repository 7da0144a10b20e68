"""One image of a batch. Any process that sees the files can do it, and doing it twice does no harm."""

import json
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from functools import lru_cache
from hashlib import sha256
from pathlib import Path
from typing import Any

from morphsynth.batches.tiles.running import in_tiles, tile_side
from morphsynth.files import digest_of, staged
from morphsynth.program import Program, main_image
from morphsynth.reading.images import image_digest
from morphsynth.reading.planes import Plane, read_companion, without_channel
from morphsynth.version import __version__
from morphsynth.writing.outcomes import OBJECT_ROWS, SUFFIXES, Outcome, computed
from primitives.errors import InputError, MorphsynthError

RECEIPTS = ".done"  # the folder, in a result folder, that says what need not be done again
_RECEIPT = ".json"


@dataclass(frozen=True)
class Task:
    program_text: str
    origin: str  # the program's file, for messages
    plane: Plane
    companions: dict[str, str]
    folder: Path | None
    stem: str
    saved: tuple[str, ...]
    tile: int | None = None
    error: str = ""  # found while planning the batch

    def __call__(self) -> Outcome:
        """Never raises: a failure is an outcome too."""
        try:
            if self.error:
                raise InputError(self.error)
            return self._computed(None) if self.folder is None else self._resumed_or_saved(self.folder)
        except MorphsynthError as error:
            return self.failure(str(error))
        except MemoryError:
            return self.failure("out of memory; try --tile 2048, or fewer --jobs")
        except Exception as error:  # one image must not end a night's work
            return self.failure(f"unexpected {type(error).__name__}: {error}")

    def failure(self, message: str) -> Outcome:
        return Outcome(self.plane.name, error=message.replace(self.plane.path, self.plane.name))

    def _computed(self, stem: Path | None) -> Outcome:
        program = _parsed(self.program_text, self.origin)
        if side := tile_side(program, self.plane, self.companions, self.tile):
            try:
                return in_tiles(program, self.plane, self.companions, side, stem)
            except InputError:
                if self.tile:  # otherwise tiles were only our own choice
                    raise
        image = main_image(program, self.plane.open())
        inputs = {
            name: read_companion(file, self.plane.reading, image) for name, file in self.companions.items()
        }
        return computed(program, image, inputs, stem, self.saved)

    def _resumed_or_saved(self, folder: Path) -> Outcome:
        if not (folder / RECEIPTS).is_dir():
            raise InputError(f"this worker cannot see {folder}; put the images and results on a shared disk")
        program = _parsed(self.program_text, self.origin)
        files = {name: without_channel(self.companions.get(name, self.plane.path)) for name in program.inputs}
        digests = {name: image_digest(path) for name, (path, _) in files.items()}
        parts = [(digests[name] or path, channel) for name, (path, channel) in files.items()]
        recipe = (__version__, _meaning(program), parts, self.plane.reading, sorted(self.saved), self.tile)
        key, earlier = sha256(repr(recipe).encode()).hexdigest(), self._receipt(folder)
        with suppress(LookupError, TypeError):  # whatever is amiss is done again
            if earlier["key"] == key and earlier["files"] == self._intact(folder):
                return replace(Outcome(**earlier["outcome"]), image=self.plane.name, resumed=True)
        with staged(folder) as scratch:
            outcome = replace(self._computed(scratch / self.stem), digests=digests)
            written = {path.name.removeprefix(self.stem): digest_of(path) for path in scratch.iterdir()}
            self.discard(folder)
            # The receipt names the content of each file, so a kill at any point leaves nothing to mistake.
            content = json.dumps({"key": key, "files": written, "outcome": asdict(outcome)})
            self.place(folder, _RECEIPT).write_text(content, encoding="utf-8")
            if OBJECT_ROWS in written:
                (scratch / (self.stem + OBJECT_ROWS)).replace(self.place(folder, OBJECT_ROWS))
        return outcome

    def place(self, folder: Path, suffix: str) -> Path:
        return (folder / RECEIPTS if suffix in (OBJECT_ROWS, _RECEIPT) else folder) / (self.stem + suffix)

    def discard(self, folder: Path) -> None:
        """Remove what an earlier run wrote for this image, but for any file that has been changed since."""
        for suffix in (*self._intact(folder), OBJECT_ROWS, _RECEIPT):
            self.place(folder, suffix).unlink(missing_ok=True)

    def _receipt(self, folder: Path) -> Any:
        try:
            return json.loads(self.place(folder, _RECEIPT).read_bytes())
        except (OSError, ValueError):
            return {}

    def _intact(self, folder: Path) -> dict[str, str]:
        """The files of the receipt that are still as they were written."""
        try:
            files = self._receipt(folder)["files"]
            return {
                s: files[s] for s in SUFFIXES if s in files and files[s] == digest_of(self.place(folder, s))
            }
        except (LookupError, TypeError):
            return {}


_parsed = lru_cache(4)(Program)


def _meaning(program: Program) -> object:
    """Equal for two texts that compute the same, whatever their comments and the names of their steps."""
    return program.block.result.key, [
        (p.name, p.kind, getattr(p, "white", None)) for p in program.block.parameters
    ]
