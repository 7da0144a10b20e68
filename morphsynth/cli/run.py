"""`morphsynth run`."""

import sys
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from morphsynth.cli.flags import (
    named_files,
    output_options,
    reading_options,
    report_path,
    saving_options,
    with_option,
)
from morphsynth.cli.terminal import images_named, say, with_progress
from morphsynth.reading.open_files import files_kept_open
from primitives.errors import InputError

if TYPE_CHECKING:
    from morphsynth.batches.task import Task
    from morphsynth.program import Program
    from morphsynth.writing.outcomes import Outcome

_REPORTED = 12  # images, in a report
_LISTED = 20  # of those that failed


def declare(parser: ArgumentParser) -> None:
    parser.add_argument("path", type=Path, metavar="PROGRAM.morph")
    parser.add_argument("images", nargs="+", metavar="IMAGE", help="files, folders, globs or sample:NAME")
    for options in (with_option, output_options, saving_options, reading_options):
        options(parser)
    group = parser.add_argument_group("large batches and large images")
    group.add_argument(
        "-j", "--jobs", type=_count, metavar="N", help="processes (default: one for each core)"
    )
    group.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    group.add_argument("--tile", type=_count, metavar="SIDE", help="take each image in tiles, such as 2048")


def _count(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= 2**14:
        raise ArgumentTypeError(f"it must be a whole number from 1 to {2**14}, not '{text}'")
    return int(text)


@files_kept_open()
def run(
    path: Path,
    images: list[str],
    pairs: list[str],
    folder: Path | None,
    flags: dict[str, Any],
    saved: tuple[str, ...],
    report: Path | None,
    tile: int | None,
    jobs: int | None,
    scheduler: str | None,
    *,
    as_json: bool,
) -> int:
    """Goes on past a bad image. Returns the exit status: 1 if some images failed, and 2 if all did."""
    from dsl.interpreter import require_inputs
    from morphsynth.batches.batch import Batch, planned
    from morphsynth.cli.outputs import Outputs
    from morphsynth.files import read_text
    from morphsynth.program import Program, channels_read, file_text
    from morphsynth.reading.layout import Reading
    from morphsynth.reading.planes import planes_in
    from morphsynth.writing.json_replies import run_json
    from morphsynth.writing.run_record import Run

    text, others = read_text(path), named_files(pairs)
    program = Program(text, str(path))
    require_inputs(program.inputs, [next(iter(program.inputs)), *channels_read(program), *others])
    if "channel" in flags and channels_read(program):
        raise InputError("the program names its own channels; leave out --channel")
    if next(iter(program.inputs)) in others:
        raise InputError("the program's first input is the image itself; --with is for the others")
    planes = planes_in(images_named(images, folder), Reading(**flags))
    batch = Batch(planned(text, path, planes, others, tile), jobs, scheduler)
    outputs = Outputs(folder, report_path(report, folder), batch.inputs)
    tell = say if folder or report else partial(print, flush=True)  # with no reader, only files are worth it
    with outputs.opened(Run(file_text(program), others, flags), planes, saved) as results:
        with closing(batch.outcomes(results)) as coming:
            outcomes = list(
                _told(with_progress(coming, len(planes)), tell, as_json=as_json, alone=len(planes) == 1)
            )
        good = [task for task, outcome in zip(batch.tasks, outcomes, strict=True) if not outcome.error]
        if not good:
            raise InputError(
                _message(outcomes[0]) if len(planes) == 1 else "none of the images could be processed"
            )
        if results:
            results.finish()
        if outputs.page:
            outputs.write_page(_report(program, good))
    if as_json:
        outputs.say_json(run_json(program, outcomes))
    elif len(planes) > 1:
        say(_tally(outcomes))
    return int(len(good) < len(planes))


def _told(
    outcomes: Iterator["Outcome"], tell: Callable[[str], None], *, as_json: bool, alone: bool
) -> Iterator["Outcome"]:
    """Prints each as it comes, and each note only once."""
    noted: set[str] = set()
    for outcome in outcomes:
        if outcome.error and not alone:
            say(f"error: {_message(outcome)}", sys.stderr)
        if not outcome.error and not as_json:
            tell(f"{outcome.image}: {outcome.text}")
            for note in outcome.notes:
                if note in outcome.warnings:
                    say(note.replace(": ", f": {outcome.image}: ", 1), sys.stderr)
                elif note not in noted:
                    noted.add(note)
                    say(f"note: {outcome.image}: {note}", sys.stderr)
        yield outcome if as_json else replace(outcome, table=None)


def _message(outcome: "Outcome") -> str:
    return outcome.error if outcome.image in outcome.error else f"{outcome.image}: {outcome.error}"


def _tally(outcomes: list["Outcome"]) -> str:
    failed = [outcome.image for outcome in outcomes if outcome.error]
    text = f"{len(outcomes) - len(failed)} of {len(outcomes)} done"
    if resumed := sum(outcome.resumed for outcome in outcomes):
        text += f", {resumed} of them by an earlier run"
    if poor := sum(bool(outcome.warnings) for outcome in outcomes):
        text += f"; the program fits {poor} poorly"
    if failed:
        text += f"; failed: {', '.join(failed[:_LISTED])}{', ...' if len(failed) > _LISTED else ''}"
    return text


def _report(program: "Program", tasks: list["Task"]) -> str:
    from morphsynth.program import main_image
    from morphsynth.reading.planes import read_companion
    from morphsynth.report.pages import program_report

    files, reading = tasks[0].companions, tasks[0].plane.reading
    # The page shows one set of further inputs.
    alike = not files or all((task.companions, task.plane.reading) == (files, reading) for task in tasks)
    images = [main_image(program, task.plane.open()) for task in tasks[: _REPORTED if alike else 1]]
    inputs = {name: read_companion(file, reading, images[0]) for name, file in files.items()}
    return program_report(program, images, inputs)
