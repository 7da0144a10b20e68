"""A result folder: the names of its files, its summary, and its record of what was run."""

import csv
import json
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Protocol

from morphsynth.files import FilePath, staged
from morphsynth.program import Program, file_text
from morphsynth.reading.folders import stem_of
from morphsynth.reading.images import Image, image_digest
from morphsynth.version import __version__
from morphsynth.writing.formats.png import write_png
from morphsynth.writing.formats.tables import Written, write_csv
from morphsynth.writing.outcomes import OBJECT_ROWS, SUFFIXES, USUALLY_SAVED, Outcome, computed
from primitives.catalogue.kinds import Array
from primitives.errors import InputError

PROGRAM_FILE = "program.morph"
RECORD_FILE = "run.json"
SUMMARY_FILE = "results.csv"
OBJECTS_FILE = "objects.csv"
_LONGEST_STEM = 200  # bytes, which leaves room for a suffix in a name of 255


class Named(Protocol):
    @property
    def path(self) -> str: ...

    @property
    def name(self) -> str: ...


def distinct_stems(images: Iterable[Named]) -> list[str]:
    """A name for each image's files, different from the others' even where letter case is ignored."""
    uses: Counter[str] = Counter()
    stems = []
    for image in images:
        whole = image.path or image.name or "image"
        part = re.sub(r" \[(\w+) (\d+)\]", r"-\1\2", image.name[len(whole) :])
        stem = stem_of(whole).encode(errors="replace")[:_LONGEST_STEM].decode(errors="ignore")
        stem = fresh = re.sub(r"[^\w .,()+=@#&'-]", "_", stem + part)
        while uses[fresh.casefold()]:
            uses[stem.casefold()] += 1
            fresh = f"{stem}-{uses[stem.casefold()]}"
        uses[fresh.casefold()] += 1
        stems.append(fresh)
    return stems


def require_no_overwriting(folder: Path, stems: Iterable[str], inputs: Iterable[FilePath]) -> None:
    home = folder.resolve()
    places = (
        place for path in map(Path, inputs) for place in (path.resolve(), path.parent.resolve() / path.name)
    )
    within = {place.name.casefold(): place for place in places if place.parent == home}
    own = (PROGRAM_FILE, RECORD_FILE, SUMMARY_FILE, OBJECTS_FILE)
    for name in (*own, *(stem + suffix for stem in stems for suffix in SUFFIXES)) if within else ():
        if name.casefold() in within:
            raise InputError(
                f"{folder / name} is an input and would be overwritten; choose another place with -o"
            )


def write_record(
    folder: Path, program: Program, outcomes: Sequence[Outcome] | None, settings: Mapping[str, Any]
) -> None:
    """Write the program, and on what it was run. Without `outcomes`, the run has yet to finish."""
    record = {
        "morphsynth": __version__,
        "program": file_text(program),
        **settings,
        "finished": bool(outcomes),
    }
    record["inputs"] = [{"image": each.image, "sha256": each.digests} for each in outcomes or ()]
    (folder / PROGRAM_FILE).write_text(file_text(program), encoding="utf-8")
    (folder / RECORD_FILE).write_text(json.dumps(record, indent=1), encoding="utf-8")


def write_summary(folder: Path, outcomes: Sequence[Outcome], object_rows: Mapping[int, Path]) -> None:
    """A row for each image, and one for each object. `object_rows` has the images' own files, by index."""
    fields = [
        "image",
        "value",
        *["calibrated", "unit"] * any(each.unit for each in outcomes),
        "file",
        "error",
    ]
    rows = ([*(getattr(each, name) for name in fields), "; ".join(each.notes)] for each in outcomes)
    accents = not all(each.image.isascii() for each in outcomes)
    write_csv(folder / SUMMARY_FILE, [[*fields, "notes"], *rows], accents=accents)
    if object_rows:
        parts = [(outcomes[index].image, path) for index, path in object_rows.items()]
        write_csv(folder / OBJECTS_FILE, _joined(parts), accents=accents)


def _joined(parts: Sequence[tuple[str, Path]]) -> Iterator[list[Any]]:
    """The rows of all the tables, under all their columns, with one table in memory at a time."""
    titles: dict[str, None] = {}
    for _, path in parts:
        with path.open(encoding="utf-8", newline="") as file:
            titles.update(dict.fromkeys(next(csv.reader(file))))
    yield ["image", *titles]
    for image, path in parts:
        with path.open(encoding="utf-8", newline="") as file:
            for row in csv.DictReader(file):
                yield [image, *(Written(row.get(title, "")) for title in titles)]


def save_answer(
    folder: Path,
    program: Program,
    images: Sequence[Image],
    inputs: Mapping[str, Image],
    protected: Iterable[FilePath] = (),
    *,
    saved: Collection[str] = USUALLY_SAVED,
    settings: Mapping[str, Any] | None = None,
    further: Mapping[str, str | Array] | None = None,
) -> list[Outcome]:
    """Write a whole result folder, or nothing. No input is overwritten, nor any `protected` file.

    `settings` go into the record, and `further` holds the text or the pixels of other files by their names.
    """
    files = [image.path for image in (*images, *inputs.values()) if image.path]
    with staged(folder, [*files, *protected]) as scratch:
        stems, outcomes = distinct_stems(images), []
        for image, stem in zip(images, stems, strict=True):
            named = zip(program.inputs, [image, *map(inputs.get, list(program.inputs)[1:])], strict=True)
            digests = {name: image_digest(each.path) for name, each in named if each and each.path}
            outcomes.append(replace(computed(program, image, inputs, scratch / stem, saved), digests=digests))
        parts = {n: path for n, stem in enumerate(stems) if (path := scratch / (stem + OBJECT_ROWS)).exists()}
        write_summary(scratch, outcomes, parts)
        write_record(
            scratch, program, outcomes, {"with": {k: v.name for k, v in inputs.items()}, **(settings or {})}
        )
        for path in parts.values():
            path.unlink()
        for name, content in (further or {}).items():
            if isinstance(content, str):
                (scratch / name).write_text(content, encoding="utf-8")
            else:
                write_png(scratch / name, content)
    return outcomes
