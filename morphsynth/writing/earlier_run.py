"""What a result folder held before: the part that a new run continues, and the part that it sets aside."""

import os
import shutil
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from hashlib import sha256
from pathlib import Path

from morphsynth.files import digest_of
from morphsynth.writing.keeping import Shelf, is_sealed
from morphsynth.writing.ledger import LEDGER, Ledger
from morphsynth.writing.outcomes import SUFFIXES
from morphsynth.writing.receipts import RECEIPT, has_its_rows, place_of, read_receipts
from morphsynth.writing.run_record import PROGRAM_FILE, RECORD_FILE, Run, read_run
from morphsynth.writing.stems import Named, earlier_stems
from morphsynth.writing.summary import OBJECTS_FILE, SUMMARY_FILE

USUAL_FILES = (SUMMARY_FILE, OBJECTS_FILE, PROGRAM_FILE, RECORD_FILE)


class EarlierRun:
    def __init__(self, folder: Path, ledger: Ledger, new: Run, images: Sequence[Named]) -> None:
        self._folder, self._ledger = folder, ledger
        self.run, receipts = read_run(folder), read_receipts(folder)
        self.stems = earlier_stems(folder, receipts, images)  # for each of the images
        self.shelf = Shelf(folder)
        listed = self.run.inputs if self.run else {}
        sound = {stem: each for stem, each in receipts.items() if has_its_rows(folder, stem, each)}
        names = {each.outcome.image for each in sound.values()} | {image.name for image in images}
        # Without its receipt, an image's row is only in the tables.
        succeeded = {name for name, digests in listed.items() if digests}
        self._is_replaceable = self.run is not None and succeeded <= names
        self.goes_on = self.run is not None and self._is_replaceable and self.run.is_like(new)
        self._is_format_1 = self.run is not None and not ledger.files
        if self.run and self._is_format_1:
            ledger.files[PROGRAM_FILE] = sha256(self.run.program_text.encode()).hexdigest()
            ledger.files[OBJECTS_FILE] = ""  # of this run, but perhaps changed
            # The record added this line to a program that had none, and which now has the latest version.
            as_written = replace(self.run, program_text=self.run.program_text.removeprefix("version 1\n"))
            self.goes_on |= self._is_replaceable and as_written.is_like(new)
            self.goes_on &= not self.run.search  # `ask` and `learn` wrote no receipts
        rows = {name: row for row, name in enumerate(listed)}
        in_order = sorted(sound.items(), key=lambda item: rows.get(item[1].outcome.image, len(rows)))
        # In format 1, a receipt that the record does not list may be of any program.
        self.continued = {
            stem: each
            for stem, each in in_order
            if self.goes_on and (each.version or each.outcome.image in rows)
        }
        self._stale = {stem: each for stem, each in receipts.items() if stem not in self.continued}

    def set_aside(self) -> None:
        """Move all that the new run does not continue to the shelf, which is a result folder in its turn."""
        for file, digest in self._stale_files():
            if os.path.lexists(file) and not self._ledger.is_input(file):
                self._is_replaceable &= digest is None or digest_of(file) == digest
                self.shelf.take(file)
        if not self.goes_on:
            self._ledger.files.clear()
            if self.run and self.shelf.place and not os.path.lexists(copy := self.shelf.place / PROGRAM_FILE):
                copy.write_text(self.run.program_text, encoding="utf-8")

    def _stale_files(self) -> Iterator[tuple[Path, str | None]]:
        """Each with the digest that would prove it ours, or None if it needs no proof."""
        folder, written = self._folder, self._ledger.files
        if self._is_format_1:
            yield from ((file, "") for file in self._unlisted())
        for stem, receipt in self._stale.items():
            yield from ((place_of(folder, stem, suffix), sha) for suffix, sha in receipt.files.items())
            yield place_of(folder, stem, RECEIPT), None
        if not self.goes_on and (self.run or written):
            if is_sealed(folder / "report.html"):  # a command without -o may have put it here
                yield folder / "report.html", None
            for name in (*written.keys() - USUAL_FILES, *USUAL_FILES):  # the record last, in case of a kill
                yield folder / name, written.get(name, "")
            yield folder / LEDGER, None

    def _unlisted(self) -> list[Path]:
        """The results that format 1 wrote without a receipt."""
        receipts = self.continued | self._stale
        listed = {stem + suffix for stem, each in receipts.items() for suffix in each.files}
        pictures = [*self._folder.glob("*.overlay.png"), *self._folder.glob("*.result.*")]
        stems = {file.name.rsplit(".", 2)[0] for file in pictures}
        names = {stem + suffix for stem in stems for suffix in SUFFIXES} - listed
        return [self._folder / name for name in ("choices.png", "report.html", *sorted(names))]

    def drop_if_replaced(self, done: Collection[str | None]) -> None:
        """Once all its images are `done` anew, a run that nobody changed need not be kept."""
        results = {stem for stem, receipt in self._stale.items() if not receipt.outcome.error}
        if self.shelf.place and self._is_replaceable and results.issubset(done):
            shutil.rmtree(self.shelf.place)
            self.shelf = Shelf(self._folder)
