"""`morphsynth ask`."""

from pathlib import Path

from morphsynth import answer as answering
from morphsynth.answer import Answer, described
from morphsynth.commands.shared import json_fields, named_files, number_or_none, print_json
from morphsynth.files import staged
from morphsynth.images import pixels_of
from morphsynth.results import distinct_stems, save_outcome, save_summary
from morphsynth.samples import SAMPLE
from primitives.errors import InputError


def ask(
    arguments: list[str],
    pairs: list[str],
    rules: list[str],
    budget: float,
    seed: int,
    folder: Path | None,
    *,
    as_json: bool,
    explain: bool,
) -> None:
    *images, question = arguments
    if not images or question.startswith(SAMPLE) or _is_file(question):
        raise InputError(
            'give the images and then the question, in quotes: morphsynth ask IMAGE "count the particles"'
        )
    others = named_files(pairs)
    answer = answering.ask(images, question, inputs=others, budget=budget, seed=seed, rules=rules)
    if folder is not None:
        _save(answer, images, others, folder)
    if as_json:
        _print_json(answer, images, explain=explain)
        return
    print(answer.explain() if explain else answer.account())
    print()
    for image, value in zip(images, answer.values, strict=True):
        print(f"{'answer':9} {described(value)}" + f"  ({image})" * (len(images) > 1))
    if folder is not None:
        print(f"{'wrote':9} {folder}")


def _is_file(text: str) -> bool:
    try:
        return Path(text).is_file()
    except (OSError, ValueError):
        return False


def _save(answer: Answer, images: list[str], others: dict[str, str], folder: Path) -> None:
    inputs = {name: pixels_of(file) for name, file in others.items()}
    with staged(folder, protected=[*images, *others.values()]) as scratch:
        rows = []
        for image, stem in zip(images, distinct_stems(images), strict=True):
            value, file = save_outcome(scratch, stem, answer.program, pixels_of(image), inputs)
            rows.append((image, number_or_none(value), file, ""))
        save_summary(scratch, answer.program, rows)


def _print_json(answer: Answer, images: list[str], *, explain: bool) -> None:
    fields = json_fields(answer.value) | {
        "program": str(answer.program),
        "reading": answer.reading,
        "score": answer.score,
        "assumptions": answer.assumptions,
        "warnings": answer.warnings,
        "ambiguous": answer.ambiguous,
        "results": [
            {"image": image, **json_fields(value)} for image, value in zip(images, answer.values, strict=True)
        ],
        "alternatives": [
            {"value": number_or_none(other.value), "program": str(other.program), "score": other.score}
            for other in answer.alternatives
        ],
    }
    print_json(fields | {"explanation": answer.explain()} if explain else fields)
