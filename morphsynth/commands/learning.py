"""`morphsynth learn`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rich import progress as bars
from rich.console import Console

from morphsynth import learning
from morphsynth.commands.shared import json_fields, number_or_none, print_json
from morphsynth.files import staged, write_text
from morphsynth.formats.layout import Reading
from morphsynth.images import read_with
from morphsynth.learning import Learned, Progress
from morphsynth.results import distinct_stems, save_outcome, save_summary


def learn(
    images: str,
    masks: str,
    question: str | None,
    budget: float,
    evaluations: int | None,
    seed: int,
    folder: Path | None,
    report: Path | None,
    flags: dict[str, Any],
    *,
    as_json: bool,
    explain: bool,
) -> None:
    files, marks = learning.pair_up(images, masks)
    names = [str(each) for each in files]
    pictures = [read_with(name, Reading(**flags)) for name in names]
    protected = [*names, masks, *map(str, marks)]
    with _progress_bar() as show:
        answer = learning.learn(
            pictures, marks, question, budget, seed, on_progress=show, evaluations=evaluations
        )
    # The program is shown first, so that a folder that cannot be written does not lose it.
    if as_json:
        _print_json(answer, names, explain=explain)
    else:
        print(answer.explain() if explain else answer.account())
    if folder is not None:
        with staged(folder, protected) as scratch:
            rows = []
            for name, stem, pixels in zip(names, distinct_stems(names), answer.images, strict=True):
                value, file = save_outcome(scratch, stem, answer.program, pixels, {})
                rows.append((name, number_or_none(value), file, ""))
            save_summary(scratch, answer.program, rows)
    if report is not None:
        from morphsynth.report import answer_report

        write_text(report, answer_report(answer), protected)
    for written in filter(None, () if as_json else (folder, report)):
        print(f"{'wrote':9} {written}")


@contextmanager
def _progress_bar() -> Iterator[Callable[[Progress], None]]:
    console = Console(stderr=True)
    columns = (bars.BarColumn(), bars.TimeElapsedColumn(), bars.TextColumn("{task.description}"))
    with bars.Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("searching", total=1)

        def show(progress: Progress) -> None:
            text = f"best score {progress.score:.3f}; Ctrl-C keeps it"
            bar.update(task, completed=progress.share, description=text)

        yield show


def _print_json(answer: Learned, images: list[str], *, explain: bool) -> None:
    fields = json_fields(answer.value) | {
        "program": str(answer.program),
        "measure": answer.measure,
        "score": answer.score,
        "held_out": answer.held_out,
        "question": answer.question,
        "stopped": answer.stopped,
        "assumptions": answer.assumptions,
        "warnings": answer.warnings,
        "results": [
            {"image": image, "score": score, **json_fields(value)}
            for image, score, value in zip(images, answer.scores, answer.values, strict=True)
        ],
        "trade_off": [
            {"statements": choice.statements, "score": choice.score, "program": str(choice.program)}
            for choice in answer.trade_off
        ],
    }
    print_json(fields | {"explanation": answer.explain()} if explain else fields)
