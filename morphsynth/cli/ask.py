"""`morphsynth ask`."""

from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from morphsynth.cli.flags import (
    named_files,
    output_options,
    reading_options,
    report_path,
    rules_option,
    saving_options,
    search_options,
    with_option,
)
from morphsynth.cli.terminal import images_named, no_collecting, say
from morphsynth.reading.open_files import files_kept_open
from morphsynth.wordings import COMMAND_LINE
from primitives.errors import InputError


def declare(parser: ArgumentParser) -> None:
    add, parser.usage = parser.add_argument, "%(prog)s IMAGE... QUESTION [options]"
    add(
        "arguments",
        nargs="+",
        metavar="IMAGE... QUESTION",
        help="files, folders or sample:NAME, then the question",
    )
    for options in (with_option, output_options, saving_options, reading_options, rules_option):
        options(parser)
    search_options(parser, 10, "the same seed gives the same program")
    add(
        "--pick",
        type=int,
        default=1,
        metavar="N",
        help="take another of the choices that -o shows in choices.png",
    )
    add("--explain", action="store_true", help="show the rules tried, and the runners-up")


@no_collecting()
@files_kept_open()
def run(
    arguments: list[str],
    pairs: list[str],
    rules: list[str],
    budget: float,
    seed: int,
    folder: Path | None,
    flags: dict[str, Any],
    saved: tuple[str, ...],
    report: Path | None,
    *,
    as_json: bool,
    explain: bool,
    pick: int,
) -> None:
    from morphsynth.answer import ask, reworded
    from morphsynth.cli.outputs import Outputs
    from morphsynth.program import file_text
    from morphsynth.reading.channels import channel_of
    from morphsynth.reading.common_size import shared_spacing
    from morphsynth.reading.images import image_of
    from morphsynth.reading.layout import Reading
    from morphsynth.reading.planes import planes_in, read_companion, read_together
    from morphsynth.samples.named import SAMPLE
    from morphsynth.writing.choices import CHOICES_FILE, choices_png
    from morphsynth.writing.json_replies import answer_json
    from morphsynth.writing.outcomes import outcome_of
    from morphsynth.writing.run_record import Run

    *names, question = arguments
    if not names or question.startswith(SAMPLE) or _is_file(question):
        raise InputError(
            'give the images and then the question, in quotes: morphsynth ask IMAGE "count the particles"'
        )
    others, planes = named_files(pairs), planes_in(images_named(names, folder), Reading(**flags))
    if others and len({plane.reading for plane in planes}) > 1:
        raise InputError("with --with, ask about one --slice, and then run the program with --slice each")
    sources = read_together(planes)
    inputs = {
        name: read_companion(f, planes[0].reading, channel_of(sources[0], 1)) for name, f in others.items()
    }
    answer = ask(sources, question, inputs=inputs, budget=budget, seed=seed, rules=rules, pick=pick)
    answer = reworded(answer, COMMAND_LINE)
    images = list(map(image_of, answer.images))
    outcomes = [
        outcome_of(image.name, answer.program, value, shared_spacing([image, *inputs.values()]))
        for image, value in zip(images, answer.values, strict=True)
    ]
    files = [*(each.path for each in (*images, *inputs.values())), *rules]
    outputs = Outputs(folder, report_path(report, folder), files)
    record = Run(file_text(answer.program), others, flags, {"question": question, "pick": pick})
    try:
        outputs.save_answer(answer, record, saved, {CHOICES_FILE: choices_png(answer)} if folder else {})
    finally:  # a folder that cannot be written must not cost the answer
        if as_json:
            outputs.say_json(answer_json(answer, outcomes, explain=explain))
        else:
            say(f"{answer.explain() if explain else answer.account()}\n")
            for outcome in outcomes:
                say(f"{'answer':9} {outcome.text}" + (f"  ({outcome.image})" if len(images) > 1 else ""))
    if not as_json:
        outputs.say_written()


def _is_file(text: str) -> bool:
    try:
        return Path(text).is_file()
    except (OSError, ValueError):
        return False
