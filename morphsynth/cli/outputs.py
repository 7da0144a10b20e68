"""What `-o` and `--report` write, and what the reply says about it."""

import json
import sys
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from morphsynth.cli.terminal import say
from morphsynth.in_words import first_few
from morphsynth.reading.images import Image, image_of
from morphsynth.writing.earlier_run import USUAL_FILES
from morphsynth.writing.keeping import sealed, write_keeping
from morphsynth.writing.outcomes import USUALLY_SAVED, Outcome, computed
from morphsynth.writing.receipts import input_digests
from morphsynth.writing.result_folder import OTHER_VERSION, ResultFolder, result_folder
from morphsynth.writing.run_record import Run
from morphsynth.writing.stems import Named
from morphsynth.writing.summary import with_warnings

if TYPE_CHECKING:
    from morphsynth.answer import Answer

_NAMED = 5  # files in a note


class Outputs:
    def __init__(self, folder: Path | None, page: Path | None, inputs: Collection[str]) -> None:
        self._path, self.page, self._inputs = folder, page, inputs
        self._folder: ResultFolder | None = None
        self._kept: list[Path] = []

    @contextmanager
    def opened(
        self, run: Run, images: Sequence[Named], saved: Collection[str]
    ) -> Iterator[ResultFolder | None]:
        """What had to be kept is said however the run ends."""
        try:
            if self._path is None:
                if set(saved) - set(USUALLY_SAVED):
                    say("note: nothing is saved without a folder; name one with -o", sys.stderr)
                yield None
            else:
                with result_folder(self._path, run, images, saved, self._inputs) as self._folder:
                    yield self._folder
        finally:
            for note in self._notes():
                say(note, sys.stderr)

    def write_page(self, html: str) -> None:
        assert self.page is not None
        home = self.page.parent.resolve()
        if self._folder and home == self._folder.path.resolve() and self.page.name not in USUAL_FILES:
            self._folder.put(self.page.name, sealed(html).encode(errors="replace"))
        else:
            self._kept += write_keeping(self.page, sealed(html), self._inputs)

    def save_answer(
        self, answer: "Answer", run: Run, saved: Collection[str], pictures: Mapping[str, bytes]
    ) -> None:
        images = list(map(image_of, answer.images))
        inputs = {name: image_of(each) for name, each in answer.inputs.items()}

        def outcome(image: Image, stem: Path, saved: Collection[str]) -> Outcome:
            plain = computed(answer.program, image, inputs, stem, saved)
            return with_warnings(plain, answer.warnings, [each.name for each in images])

        with self.opened(run, images, saved) as folder:
            if folder:
                receipts = [
                    slot.filled(
                        partial(outcome, image), input_digests(answer.program, image.path, run.companions)
                    )
                    for image, slot in zip(images, folder.slots, strict=True)
                ]
                for slot, receipt in zip(folder.slots, receipts, strict=True):
                    folder.add(slot, receipt)
                folder.finish()
                for name, content in pictures.items():
                    folder.put(name, content)
            if self.page:
                from morphsynth.report.pages import answer_report

                self.write_page(answer_report(answer))

    def say_json(self, fields: Mapping[str, Any]) -> None:
        earlier = [self._folder.earlier_run] if self._folder and self._folder.earlier_run else []
        kept = [str(path) for path in (*earlier, *self._single_files())]
        say(json.dumps({**fields, "kept": kept}, allow_nan=False))

    def say_written(self) -> None:
        for place in filter(None, [self._path, self.page]):
            say(f"{'wrote':9} {place}")

    def _single_files(self) -> list[Path]:
        return [*(self._folder.kept if self._folder else ()), *self._kept]

    def _notes(self) -> Iterator[str]:
        if files := self._single_files():
            yield kept_note(files)
        if self._folder is None:
            return
        if place := self._folder.earlier_run:
            yield f"note: the folder held the results of another run; they are kept in {place}"
        if rows := self._folder.other_rows:
            yield f"note: the tables keep the rows of the run's other images ({len(rows)})"
        if outdated := sum(OTHER_VERSION in row.notes for row in rows):
            yield f"warning: {outdated} of those were done by another version of morphsynth; run them again"


def kept_note(files: Sequence[Path]) -> str:
    return f"note: not overwritten, but kept as {first_few(files, _NAMED)}"
