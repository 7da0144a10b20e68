"""Counts of objects: a table with a row for each image, or a file that holds one number."""

import re
from collections.abc import Collection, Sequence
from itertools import takewhile
from pathlib import Path

from morphsynth.files import FilePath, read_text
from morphsynth.reading.annotations.sheets import (
    TABLE_SUFFIXES,
    WORKBOOK_SUFFIXES,
    folded_name,
    read_sheet,
    readings_of,
)
from morphsynth.reading.folders import stem_of
from primitives.errors import InputError

# ImageJ's summary has the names under "Slice".
_NAMES = ("image", "file", "filename", "file name", "file_name", "image name", "image_name", "name", "slice")
_COUNTS = ("count", "counts")
_LARGEST_COUNT = 10**9


def read_count(path: FilePath) -> int:
    return _count(read_text(path).strip(), "", f"{path} must hold the count and nothing else, such as 24")


def _count(text: str, decimal_mark: str, complaint: str) -> int:
    def whole(mark: str) -> list[int]:
        return [
            int(each) for each in readings_of(text, mark) if each.is_integer() and 0 <= each < _LARGEST_COUNT
        ]

    numbers = whole(decimal_mark) or whole("")
    if len(numbers) > 1:
        raise InputError(
            f"{complaint}; '{text}' could be {numbers[0]} or {numbers[1]}, so write it without a separator"
        )
    if not numbers:
        raise InputError(complaint)
    return numbers[0]


def _is_header(keys: Collection[str]) -> bool:
    return any(key in keys for key in _COUNTS) and any(key in keys for key in _NAMES)


def read_counts(path: FilePath) -> dict[str, int] | None:
    """The count for each image's name, if the file is a table with the headings `image` and `count`."""
    is_a_table = (
        Path(path).suffix.lower() in (*TABLE_SUFFIXES, *WORKBOOK_SUFFIXES) and not Path(path).is_dir()
    )
    if not is_a_table or (sheet := read_sheet(path, _is_header)) is None:
        return None
    names, numbers = str(sheet.column(*_NAMES)), str(sheet.column(*_COUNTS))
    counts: dict[str, int] = {}
    for line, row in sheet.rows.items():
        # A note or a total at the foot lacks one of the two, or names no image.
        if (name := row[names]) and row[numbers]:
            complaint = f"{path}, line {line}: it needs a whole number under '{numbers}'"
            number = _count(row[numbers], sheet.decimal_mark, complaint)
            if counts.setdefault(name, number) != number:
                raise InputError(f"{path} gives {name} the counts {counts[name]} and {number}; keep one")
    return counts


def counts_for(images: Sequence[Path], counts: dict[str, int], table: FilePath) -> list[int]:
    """A row is for an image if its folders agree too, as far as it names any."""
    paths = {name: folded_name(name).replace("\\", "/").removeprefix("./").split("/") for name in counts}
    homes = {tuple(parts[:-1]) for parts in paths.values() if len(parts) > 1}
    # Images that were moved together keep their rows, unless the folder that those name is still there.
    is_moved = len(homes) == 1 and not any(
        (Path(table).parent / re.sub(r"[^/]*$", "", name.replace("\\", "/"))).is_dir()
        for name in counts
        if len(paths[name]) > 1
    )
    return [counts[_row_for(image, paths, counts, table, is_moved=is_moved)] for image in images]


def _row_for(
    image: Path, paths: dict[str, list[str]], counts: dict[str, int], table: FilePath, *, is_moved: bool
) -> str:
    own, folders = folded_name(image.name), [folded_name(each.name) for each in image.absolute().parents]

    def shared_folders(name: str) -> int:
        pairs = zip(paths[name][-2::-1], folders, strict=False)
        return len(list(takewhile(lambda pair: pair[0] == pair[1], pairs)))

    # A spreadsheet guards a name such as "-1.tif" with an apostrophe.
    namesakes = [name for name, parts in paths.items() if own in (parts[-1], parts[-1].removeprefix("'"))]
    namesakes = namesakes or [
        name for name, parts in paths.items() if parts[-1] == folded_name(stem_of(image))
    ]
    fitting = [name for name in namesakes if is_moved or len(paths[name]) == 1 or shared_folders(name)]
    if not fitting:
        elsewhere = f"; {namesakes[0]} is in another folder" if namesakes else ""
        raise InputError(f"{image} has no count in {table}{elsewhere}; add a row for it")
    best = [name for name in fitting if shared_folders(name) == max(map(shared_folders, fitting))]
    best = [
        name for name in best if name.endswith(image.name)
    ] or best  # letter case may tell two files apart
    if len({counts[name] for name in best}) > 1:
        raise InputError(f"{table} has several rows that could be for {image}: {', '.join(best)}; keep one")
    return best[0]
