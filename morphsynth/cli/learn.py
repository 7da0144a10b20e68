"""`morphsynth learn`."""

from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from morphsynth.cli.flags import output_options, reading_options, search_options
from morphsynth.cli.terminal import images_named, learning_bar, say
from morphsynth.wordings import COMMAND_LINE
from primitives.errors import InputError


def declare(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("images", metavar="IMAGES", help="an image, or a folder of them; or, alone, the studio's work")
    add(
        "masks",
        nargs="?",
        metavar="MASKS",
        help="its mask, labels, scribbles, clicks or count, or a folder of those",
    )
    add("--question", metavar="TEXT", help="fixes the shape of the program")
    add("--classes", action="store_true", help="each value of a label image is a class, and not an object")
    add("--partial", action="store_true", help="only some objects are outlined, so 0 means unknown")
    add("--unmarked", action="append", default=[], metavar="IMAGES", help="further images, without marks")
    search_options(parser, 60, "chooses the pixels that are sampled")
    add("--evaluations", type=int, metavar="N", help="a budget in candidates instead, which repeats exactly")
    output_options(parser)
    add("--report", type=Path, metavar="FILE", help="write a page that shows every step")
    add("--explain", action="store_true", help="show each example's score, and the runners-up")
    reading_options(parser)


def run(
    images: str,
    masks: str | None,
    question: str | None,
    budget: float,
    unmarked: list[str],
    evaluations: int | None,
    seed: int,
    folder: Path | None,
    report: Path | None,
    flags: dict[str, Any],
    *,
    classes: bool,
    partial: bool,
    as_json: bool,
    explain: bool,
) -> None:
    from morphsynth.answer import reworded
    from morphsynth.cli.outputs import Outputs
    from morphsynth.examples import pair_up
    from morphsynth.learning import learn
    from morphsynth.program import file_text
    from morphsynth.reading.channels import opened_file
    from morphsynth.reading.images import image_of
    from morphsynth.reading.layout import Reading
    from morphsynth.writing.json_replies import learned_json
    from morphsynth.writing.outcomes import USUALLY_SAVED
    from morphsynth.writing.run_record import Run

    files, marks = pair_up(images, masks)
    if masks is None and Reading(**flags) != Reading():
        raise InputError("the studio's work says how its images are read; give such flags to the studio")
    given: list[Any] = [each if masks is None else str(each) for each in files]  # the studio's come open
    names = [getattr(each, "path", "") if masks is None else each for each in given]
    known = {Path(name).resolve() for name in names}
    more = [name for name in images_named(unmarked, folder) if Path(name).resolve() not in known]
    drawn = [str(each) for each in marks if each is not None] if masks else [images]
    protected = [*names, *more, masks or images, *drawn]
    with learning_bar() as show:
        answer = learn(
            [opened_file(x, Reading(**flags)) if isinstance(x, str) else x for x in (*given, *more)],
            [*marks, *[None] * len(more)],
            question,
            budget,
            seed,
            classes=classes,
            partial=partial,
            on_progress=show,
            evaluations=evaluations,
        )
    answer = reworded(answer, COMMAND_LINE)
    outputs = Outputs(folder, report, protected)
    record = Run(file_text(answer.program), {}, flags, {"annotations": drawn, "question": question})
    try:
        outputs.save_answer(answer, record, USUALLY_SAVED, {})
    finally:  # a folder that cannot be written must not cost the program
        if as_json:
            outputs.say_json(learned_json(answer, list(map(image_of, answer.images)), explain=explain))
        else:
            say(answer.explain() if explain else answer.account())
    if not as_json:
        outputs.say_written()
