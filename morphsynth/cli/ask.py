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
from morphsynth.cli.terminal import images_named, no_collecting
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
    from morphsynth.answer import ask
    from morphsynth.files import write_text
    from morphsynth.program import shared_spacing
    from morphsynth.reading.channels import channel_of
    from morphsynth.reading.images import image_of
    from morphsynth.reading.layout import Reading
    from morphsynth.reading.planes import planes_in, read_companion, read_together
    from morphsynth.samples.named import SAMPLE
    from morphsynth.writing.choices import CHOICES_FILE, choices_picture
    from morphsynth.writing.json_replies import answer_json
    from morphsynth.writing.outcomes import outcome_of
    from morphsynth.writing.result_folder import save_answer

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
    images = list(map(image_of, answer.images))
    if folder is not None:
        settings = {"question": question, "flags": flags, "pick": pick}
        further = {CHOICES_FILE: choices_picture(answer)}
        save_answer(
            folder, answer.program, images, inputs, rules, saved=saved, settings=settings, further=further
        )
    if page := report_path(report, folder):
        from morphsynth.report.pages import answer_report

        write_text(
            page, answer_report(answer), [*(each.path for each in (*images, *inputs.values())), *rules]
        )
    outcomes = [
        outcome_of(image.name, answer.program, value, shared_spacing([image, *inputs.values()]))
        for image, value in zip(images, answer.values, strict=True)
    ]
    if as_json:
        print(answer_json(answer, outcomes, explain=explain))
        return
    print(answer.explain() if explain else answer.account())
    print()
    for outcome in outcomes:
        print(f"{'answer':9} {outcome.text}" + f"  ({outcome.image})" * (len(images) > 1))
    for place in filter(None, [folder, page]):
        print(f"{'wrote':9} {place}")


def _is_file(text: str) -> bool:
    try:
        return Path(text).is_file()
    except (OSError, ValueError):
        return False
