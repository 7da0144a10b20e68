"""The tables of a whole run: a row for each image, and one for each object."""

import csv
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from morphsynth.writing.formats.tables import Written, write_csv
from morphsynth.writing.outcomes import WARNING, Outcome

SUMMARY_FILE = "results.csv"
OBJECTS_FILE = "objects.csv"


def with_warnings(outcome: Outcome, warnings: Sequence[str], names: Sequence[str]) -> Outcome:
    """With those of an answer's warnings that name this image, or name none of the images."""
    longest_first = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
    named = {text: re.findall(rf"(?<!\S)(?:{longest_first})(?=[,:;]?(?:\s|$))", text) for text in warnings}
    own = [WARNING + text for text, images in named.items() if outcome.image in images or not images]
    return replace(outcome, notes=[*outcome.notes, *own])


def write_summary(folder: Path, outcomes: Sequence[Outcome], object_rows: Mapping[int, Path]) -> None:
    """`object_rows` has the images' own tables, by index."""
    units = ["calibrated", "unit"] if any(each.unit for each in outcomes) else []
    fields = ["image", "value", *units, "file", "error"]
    rows = [[*(getattr(each, name) for name in fields), "; ".join(each.notes)] for each in outcomes]
    write_csv(
        folder / SUMMARY_FILE, [[*fields, "notes"], *rows], texts=(cell for row in rows for cell in row)
    )
    if object_rows:
        parts = [(outcomes[index].image, path) for index, path in object_rows.items()]
        titles = list(dict.fromkeys(title for _, path in parts for title in _titles(path)))
        texts = [*titles, *(image for image, _ in parts)]
        write_csv(folder / OBJECTS_FILE, _joined(parts, titles), texts=texts)


def _titles(path: Path) -> list[str]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return next(csv.reader(file), [])


def _joined(parts: Sequence[tuple[str, Path]], titles: Sequence[str]) -> Iterator[list[Any]]:
    """The rows of all the tables, with one in memory at a time."""
    yield ["image", *titles]
    for image, path in parts:
        with path.open(encoding="utf-8-sig", newline="") as file:
            for row in csv.DictReader(file):
                yield [image, *(Written(row.get(title, "")) for title in titles)]
