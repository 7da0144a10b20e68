"""One image of a batch. Any process that sees the files can do it, and doing it twice does no harm."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

from morphsynth.batches.tiles.running import in_tiles, tile_side
from morphsynth.program import Program, main_image
from morphsynth.reading.open_files import keep_files_open
from morphsynth.reading.planes import Plane, read_companion
from morphsynth.wordings import COMMAND_LINE, worded
from morphsynth.writing.outcomes import USUALLY_SAVED, Outcome, computed
from morphsynth.writing.receipts import Receipt, Slot, input_digests
from primitives.errors import InputError, MorphsynthError

_parsed = lru_cache(4)(Program)


@dataclass(frozen=True)
class Task:
    program_text: str
    origin: str  # the program's file, for messages
    plane: Plane
    companions: dict[str, str]
    tile: int | None = None
    error: str = ""  # found while planning the batch
    slot: Slot | None = None

    def __call__(self) -> Receipt:
        """Never raises: a failure is an outcome too."""
        keep_files_open()  # the next task may be another plane of the same file
        try:
            if self.error:
                raise InputError(self.error)
            if self.slot is None:
                return Receipt(self._computed(None, ()))
            digests = input_digests(_parsed(self.program_text, self.origin), self.plane.path, self.companions)
            receipt = self.slot.filled(self._computed, digests, self.tile)
            return replace(receipt, outcome=replace(receipt.outcome, image=self.plane.name))
        except MorphsynthError as error:
            return self.failure(worded(error, COMMAND_LINE))
        except MemoryError:
            return self.failure("out of memory; try --tile 2048, or fewer --jobs")
        except Exception as error:  # one image must not end a night's work
            return self.failure(f"unexpected {type(error).__name__}: {error}")

    def failure(self, message: str) -> Receipt:
        return Receipt(Outcome(self.plane.name, error=message.replace(self.plane.path, self.plane.name)))

    def _computed(self, stem: Path | None, saved: Collection[str]) -> Outcome:
        program = _parsed(self.program_text, self.origin)
        # Tiles give no labels and no outlines, so they are not chosen unasked if those are wanted.
        may_tile = self.tile or set(saved) <= set(USUALLY_SAVED)
        if may_tile and (side := tile_side(program, self.plane, self.companions, self.tile)):
            try:
                return in_tiles(program, self.plane, self.companions, side, stem, saved)
            except InputError:
                if self.tile:  # otherwise tiles were only our own choice
                    raise
        image = main_image(program, self.plane.open())
        inputs = {
            name: read_companion(file, self.plane.reading, image) for name, file in self.companions.items()
        }
        return computed(program, image, inputs, stem, saved)
