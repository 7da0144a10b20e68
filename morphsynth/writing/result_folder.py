"""The one writer of result folders. A folder holds one run, and loses nothing that is not morphsynth's."""

import os
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from morphsynth.files import FilePath, moved_over, writing_to
from morphsynth.version import __version__
from morphsynth.writing.earlier_run import USUAL_FILES, EarlierRun
from morphsynth.writing.ledger import Ledger
from morphsynth.writing.locking import claimed
from morphsynth.writing.outcomes import OBJECT_ROWS, SUFFIXES, WARNING, Outcome
from morphsynth.writing.receipts import RECEIPT, Receipt, Slot, place_of, without_table
from morphsynth.writing.run_record import PROGRAM_FILE, RECORD_FILE, Run
from morphsynth.writing.stems import Named, distinct_stems, seen_from, source_of
from morphsynth.writing.summary import OBJECTS_FILE, SUMMARY_FILE, write_summary

OTHER_VERSION = WARNING + "this row is from another version of morphsynth; run the image again"


@contextmanager
def result_folder(
    path: Path, run: Run, images: Sequence[Named], saved: Collection[str], inputs: Iterable[FilePath]
) -> Iterator["ResultFolder"]:
    """The folder, for this run alone. None of the `inputs` is moved or replaced."""
    with claimed(path) as scratch:
        with writing_to(path):
            folder = ResultFolder(path, scratch, Ledger(path, inputs), run, images, saved)
        yield folder


class ResultFolder:
    """Fill each of the `slots`, `add` its receipt, and `finish`. Nothing changes before a first success."""

    def __init__(
        self,
        path: Path,
        scratch: Path,
        ledger: Ledger,
        run: Run,
        images: Sequence[Named],
        saved: Collection[str],
    ) -> None:
        self.path, self._scratch, self._ledger = path, scratch, ledger
        self._earlier = earlier = EarlierRun(path, ledger, run, images)
        self._run = run.after(earlier.run) if earlier.run and earlier.goes_on else run
        self._is_search = bool(run.search)
        self._receipts = dict(earlier.continued)  # of this run, by stem
        self._failures: dict[str, Receipt] = {}
        self._begun = False
        self.other_rows: list[Outcome] = []  # of the images that only an earlier command named
        self.slots = list(self._slots(images, saved))
        for name in (SUMMARY_FILE, OBJECTS_FILE, RECORD_FILE):
            ledger.require_writable(path / name)
        for slot in self.slots:
            self._require_writable(slot, (suffix for suffix in SUFFIXES if _kind(suffix) in slot.saved))

    def _slots(self, images: Sequence[Named], saved: Collection[str]) -> Iterator[Slot]:
        known = [stem if stem in self._receipts else None for stem in self._earlier.stems]
        others = self._receipts.keys() - known
        if any(OBJECT_ROWS in self._receipts[stem].files for stem in others):
            saved = {*saved, "objects"}  # or objects.csv would lack the images that are done now
        unknown = [image for image, stem in zip(images, known, strict=True) if stem is None]
        fresh = iter(distinct_stems(unknown, self._receipts))
        folder, scratch = self.path.absolute(), self._scratch.absolute()  # a worker may stand elsewhere
        for image, stem in zip(images, known, strict=True):
            had = self._receipts[stem].files if stem and others else {}  # the others keep theirs too
            wanted = {*saved, *map(_kind, had)} - {"result"}
            resumable = stem is not None and not self._is_search
            yield Slot(folder, scratch, stem or next(fresh), seen_from(folder, image.path), wanted, resumable)

    def _require_writable(self, slot: Slot, suffixes: Iterable[str]) -> None:
        for suffix in suffixes:
            self._ledger.require_writable(place_of(self.path, slot.stem, suffix))

    @property
    def earlier_run(self) -> Path | None:
        """Where the results of another program, or of other settings, are kept."""
        return self._earlier.shelf.place

    @property
    def kept(self) -> list[Path]:
        """The new names of single files that could not be replaced."""
        return self._ledger.shelf.files

    def add(self, slot: Slot, receipt: Receipt) -> None:
        receipt = replace(receipt, path=slot.path, version=__version__)
        if receipt.outcome.error:
            self._failures[slot.stem] = receipt
            return
        with writing_to(self.path):
            self._require_writable(slot, receipt.files)
            if not self._begun:
                self._begin()
            if not receipt.outcome.resumed:
                self._replace(slot.stem, receipt)
            elif _whereabouts(receipt) != _whereabouts(self._receipts[slot.stem]):
                self._note(slot.stem, receipt)

    def put(self, name: str, content: bytes) -> None:
        """A file of the whole run."""
        with writing_to(self.path):
            (self._scratch / name).write_bytes(content)
            self._ledger.put(self._scratch / name)

    def finish(self) -> None:
        """Write the tables. They have a row for every image of the run, whichever command named it."""
        if not self._begun:
            return
        with writing_to(self.path):
            for stem, receipt in self._failures.items():
                self._fail(stem, receipt)
            own = [slot.stem for slot in self.slots]
            for stem in self._receipts.keys() - own:
                self._forget_if_mistyped(stem)
            others = self._receipts.keys() - own
            stems = list(dict.fromkeys([*self._earlier.continued, *own])) if others else own
            rows = {stem: self._row(stem) for stem in stems if stem in self._receipts}
            self.other_rows = [rows[stem] for stem in others]
            self._write_tables(rows)
            self.put(RECORD_FILE, self._run.to_json(rows.values()).encode())
            pairs = zip(self._earlier.stems, own, strict=True)
            self._earlier.drop_if_replaced([old for old, new in pairs if new not in self._failures])

    def _begin(self) -> None:
        self._begun = True
        self._earlier.set_aside()
        if self._is_search:
            self._remove_pages()
        self.put(RECORD_FILE, self._run.to_json().encode())
        if not self._ledger.is_input(self.path / PROGRAM_FILE):  # it is there, in the user's own layout
            self.put(PROGRAM_FILE, self._run.program_text.encode())

    def _replace(self, stem: str, receipt: Receipt) -> None:
        """The receipt comes before the files and names their content, so a kill leaves nothing to mistake."""
        if earlier := self._receipts.get(stem):
            if earlier.outcome.digests != receipt.outcome.digests:
                self._remove_pages()
            elif earlier.version == __version__ and not self._is_search:  # a search's warnings still hold
                notes = list(dict.fromkeys([*receipt.outcome.notes, *earlier.outcome.warnings]))
                receipt = replace(receipt, outcome=replace(receipt.outcome, notes=notes))
        written = earlier.files if earlier else {}
        for suffix in written.keys() - receipt.files:
            self._ledger.remove(place_of(self.path, stem, suffix), written[suffix])
        for suffix, digest in receipt.files.items():
            self._ledger.keep_unless(place_of(self.path, stem, suffix), digest, written.get(suffix))
        self._note(stem, receipt)
        for suffix in receipt.files:
            moved_over(self._scratch / (stem + suffix), place_of(self.path, stem, suffix))

    def _note(self, stem: str, receipt: Receipt) -> None:
        (new := self._scratch / (stem + RECEIPT)).write_text(receipt.to_json(), encoding="utf-8")
        new.replace(place_of(self.path, stem, RECEIPT))
        self._receipts[stem] = without_table(receipt)

    def _fail(self, stem: str, receipt: Receipt) -> None:
        """An earlier result must not pass for this run's, nor be lost."""
        if (earlier := self._receipts.get(stem)) and not earlier.outcome.error:
            tables = [self.path / SUMMARY_FILE, self.path / OBJECTS_FILE]
            for file in (*tables, *(place_of(self.path, stem, suffix) for suffix in earlier.files)):
                self._ledger.keep_unless(file)
            self._remove_pages()
        self._note(stem, receipt)

    def _forget_if_mistyped(self, stem: str) -> None:
        receipt = self._receipts[stem]
        if receipt.outcome.error and not os.path.lexists(source_of(self.path, receipt)):
            place_of(self.path, stem, RECEIPT).unlink()
            del self._receipts[stem]

    def _remove_pages(self) -> None:
        """Reports and choices.png show results that are about to be outdated."""
        for name in self._ledger.files.keys() - USUAL_FILES:
            self._ledger.remove(self.path / name, self._ledger.files.pop(name))

    def _row(self, stem: str) -> Outcome:
        outcome, version = self._receipts[stem].outcome, self._receipts[stem].version
        return outcome if version == __version__ else replace(outcome, notes=[*outcome.notes, OTHER_VERSION])

    def _write_tables(self, rows: dict[str, Outcome]) -> None:
        parts = {
            index: place_of(self.path, stem, OBJECT_ROWS)
            for index, stem in enumerate(rows)
            if OBJECT_ROWS in self._receipts[stem].files
        }
        write_summary(self._scratch, list(rows.values()), parts)
        self._ledger.put(self._scratch / SUMMARY_FILE)
        if parts:
            self._ledger.put(self._scratch / OBJECTS_FILE)
        elif OBJECTS_FILE in self._ledger.files:
            self._ledger.remove(self.path / OBJECTS_FILE, self._ledger.files.pop(OBJECTS_FILE))


def _whereabouts(receipt: Receipt) -> tuple[str, str]:
    return receipt.outcome.image, receipt.path


def _kind(suffix: str) -> str:
    """The word of `--save` that asks for such a file."""
    return suffix.split(".")[1]
