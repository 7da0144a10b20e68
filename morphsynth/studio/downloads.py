"""The files that the studio hands out. They are those of `morphsynth run` and `export`."""

import io
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from morphsynth.program import Program, file_text, inputs_of
from morphsynth.reading.images import image_of
from morphsynth.report.pages import answer_report, program_report
from morphsynth.studio.workspace import Workspace
from morphsynth.work.sources import Source
from morphsynth.writing.outcomes import OBJECT_ROWS, computed
from morphsynth.writing.run_record import PROGRAM_FILE
from morphsynth.writing.stems import distinct_stems
from morphsynth.writing.summary import OBJECTS_FILE, SUMMARY_FILE, with_warnings, write_summary
from primitives.errors import InputError, MorphsynthError
from primitives.remedies import message_of


@contextmanager
def _results(workspace: Workspace, program: Program, saved: str) -> Iterator[Path]:
    """A folder with the results of every image, of which one at a time is in memory."""
    views = list(workspace.gallery.all_views())
    stems = distinct_stems([view.plane._replace(path=view.plane.name.partition(" [")[0]) for view in views])
    with TemporaryDirectory() as name:
        folder, outcomes, parts = Path(name), [], {}
        for index, (view, stem) in enumerate(zip(views, stems, strict=True)):
            try:
                image, inputs = workspace.gallery.read(view)
                outcomes.append(computed(program, image, inputs_of(program, inputs), folder / stem, [saved]))
            except MorphsynthError as error:
                subject = f"nothing was saved, as the program fails on {view.plane.name}"
                raise InputError(message_of(error).about(subject)) from None
            if (rows := folder / (stem + OBJECT_ROWS)).exists():
                parts[index] = rows
        if (answer := workspace.answer) and answer.program == program:
            names = [image_of(each).name for each in answer.images]
            outcomes = [with_warnings(each, answer.warnings, names) for each in outcomes]
        write_summary(folder, outcomes, parts)
        yield folder


def _masks(workspace: Workspace, program: Program, _: Source) -> bytes:
    archive = io.BytesIO()
    with _results(workspace, program, "labels") as folder, zipfile.ZipFile(archive, "w") as members:
        members.writestr(PROGRAM_FILE, file_text(program))
        for file in sorted(folder.iterdir()):
            members.write(file, file.name)
    return archive.getvalue()


def _table(workspace: Workspace, program: Program, _: Source) -> bytes:
    """A row for each object or, of a program that finds none, for each image."""
    with _results(workspace, program, "objects") as folder:
        return (folder / (OBJECTS_FILE if (folder / OBJECTS_FILE).exists() else SUMMARY_FILE)).read_bytes()


def _report(workspace: Workspace, program: Program, source: Source) -> bytes:
    """With the account of the search, as long as the program is still the one that it found."""
    image, inputs = workspace.gallery.read(workspace.gallery.view(source))
    best = workspace.answer
    if best and best.program == program and image.name in (image_of(each).name for each in best.images):
        return answer_report(best).encode()
    return program_report(program, [image], inputs_of(program, inputs)).encode()


DOWNLOADS: dict[str, tuple[str, Callable[[Workspace, Program, Source], bytes]]] = {
    "program": (PROGRAM_FILE, lambda _, program, __: file_text(program).encode()),
    "python": ("pipeline.py", lambda _, program, __: program.to_python().encode()),
    "masks": ("masks.zip", _masks),
    "table": (OBJECTS_FILE, _table),
    "report": ("report.html", _report),
}
