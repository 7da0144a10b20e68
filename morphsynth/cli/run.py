"""`morphsynth run`."""

import sys
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Iterator
from dataclasses import replace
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
from morphsynth.cli.terminal import images_named, with_progress
from primitives.errors import InputError

if TYPE_CHECKING:
    from morphsynth.batches.batch import Batch
    from morphsynth.writing.outcomes import Outcome

_REPORTED = 12  # images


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
    from morphsynth.batches.batch import Batch
    from morphsynth.files import read_text
    from morphsynth.program import Program, channels_read
    from morphsynth.reading.layout import Reading
    from morphsynth.reading.planes import planes_in
    from morphsynth.writing.json_replies import run_json

    text, others = read_text(path), named_files(pairs)
    program = Program(text, str(path))
    require_inputs(program.inputs, [next(iter(program.inputs)), *channels_read(program), *others])
    if "channel" in flags and channels_read(program):
        raise InputError("the program names its own channels; leave out --channel")
    if next(iter(program.inputs)) in others:
        raise InputError("the program's first input is the image itself; --with is for the others")
    planes = planes_in(images_named(images, folder), Reading(**flags))
    batch = Batch(program, text, path, planes, others, folder, saved, tile, jobs, scheduler)
    coming = with_progress(batch.outcomes({"with": others, "flags": flags}), len(planes))
    outcomes = list(_told(coming, as_json=as_json, alone=len(planes) == 1))
    failed = [outcome.image for outcome in outcomes if outcome.error]
    if len(failed) == len(planes):
        raise InputError(
            _message(outcomes[0]) if len(planes) == 1 else "none of the images could be processed"
        )
    if page := report_path(report, folder):
        _write_report(page, batch, outcomes)
    if as_json:
        print(run_json(program, outcomes))
    elif len(planes) > 1:
        resumed = sum(outcome.resumed for outcome in outcomes)
        poor = sum(len(outcome.warnings) for outcome in outcomes)
        print(
            f"{len(planes) - len(failed)} of {len(planes)} done"
            + f", {resumed} of them by an earlier run" * bool(resumed)
            + f"; the program fits {poor} poorly" * bool(poor)
            + f"; failed: {', '.join(failed[:20])}{', ...' * (len(failed) > 20)}" * bool(failed)
        )
    return int(bool(failed))


def _told(outcomes: Iterator["Outcome"], *, as_json: bool, alone: bool) -> Iterator["Outcome"]:
    """Prints each as it comes, and each note only once."""
    noted: set[str] = set()
    for outcome in outcomes:
        if outcome.error and not alone:
            print(f"error: {_message(outcome)}", file=sys.stderr)
        if not outcome.error and not as_json:
            print(f"{outcome.image}: {outcome.text}", flush=True)
            for note in outcome.notes:
                if note in outcome.warnings:
                    print(note.replace(": ", f": {outcome.image}: ", 1), file=sys.stderr)
                elif note not in noted:
                    noted.add(note)
                    print(f"note: {outcome.image}: {note}", file=sys.stderr)
        yield outcome if as_json else replace(outcome, table=None)


def _message(outcome: "Outcome") -> str:
    return outcome.error if outcome.image in outcome.error else f"{outcome.image}: {outcome.error}"


def _write_report(page: Path, batch: "Batch", outcomes: list["Outcome"]) -> None:
    from morphsynth.files import write_text
    from morphsynth.program import main_image
    from morphsynth.reading.planes import companion_files, read_companion
    from morphsynth.report.pages import program_report

    good = [plane for plane, outcome in zip(batch.planes, outcomes, strict=True) if not outcome.error]
    first, files = good[0], companion_files(batch.companions, good[0].path)
    # The page shows one set of further inputs.
    alike = not files or (files == batch.companions and len({plane.reading for plane in good}) == 1)
    images = [main_image(batch.program, plane.open()) for plane in good[: _REPORTED if alike else 1]]
    inputs = {name: read_companion(file, first.reading, images[0]) for name, file in files.items()}
    protected = [str(batch.program_path), *(plane.path for plane in batch.planes), *files.values()]
    write_text(page, program_report(batch.program, images, inputs), protected)
