"""Counts of objects: a table with a row for each image, or a file that holds one number."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import takewhile
from pathlib import Path

from morphsynth.files import FilePath, read_text
from morphsynth.reading.annotations.sheets import (
    MISSING,
    ROW_NAMES,
    TABLE_SUFFIXES,
    WORKBOOK_SUFFIXES,
    Sheet,
    folded_name,
    read_sheet,
    readings_of,
)
from morphsynth.reading.folders import stem_of
from morphsynth.reading.readers import IMAGE_SUFFIXES
from primitives.errors import InputError

# ImageJ's summary has the names under "Slice".
_NAMES: tuple[str, ...] = (
    "image",
    "file",
    "filename",
    "file name",
    "file_name",
    "image name",
    "image_name",
    "name",
    "slice",
)
_NAMES += ("file.name", "image.name")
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


def _has_counts(keys: Collection[str]) -> bool:
    return any(key in keys for key in _COUNTS)


def _is_header(keys: Collection[str]) -> bool:
    return _has_counts(keys) and any(key in keys for key in _NAMES)


def read_counts(path: FilePath) -> Sheet | None:
    """The table, if the file is one with the headings `image` and `count`."""
    is_a_table = (
        Path(path).suffix.lower() in (*TABLE_SUFFIXES, *WORKBOOK_SUFFIXES) and not Path(path).is_dir()
    )
    if not is_a_table:
        return None
    if sheet := read_sheet(path, _is_header):
        return sheet
    # R and pandas may keep the images as row names. ImageJ's points have a "Count" beside serial numbers.
    sheet = read_sheet(path, _has_counts)
    return sheet if sheet and sheet.has_row_names and not sheet.column("x") else None


def _count_in(sheet: Sheet, lines: list[int], name: str) -> int | None:
    """What the rows of one name give. Rows that name no image, such as totals and notes, are never read."""
    key, counts = str(sheet.column(*_COUNTS)), set()
    for line in lines:
        if (text := sheet.cell(line, key)).lower() not in MISSING:
            complaint = f"{sheet.path}, line {line}: it needs a whole number under '{key}'"
            counts.add(_count(text, sheet.decimal_mark, complaint))
    if len(counts) > 1:
        raise InputError(f"{sheet.path} gives {name} the counts {min(counts)} and {max(counts)}; keep one")
    return counts.pop() if counts else None


def counts_for(images: Sequence[Path], sheet: Sheet) -> list[int | None]:
    """None where it is missing. A row is for an image if its folders agree too, as far as it names any."""
    table, key, lines = sheet.path, sheet.column(*_NAMES) or ROW_NAMES, defaultdict(list)
    for line, row in sheet.rows.items():
        lines[row[key]].append(line)
    paths = {name: folded_name(name).replace("\\", "/").removeprefix("./").split("/") for name in lines}
    # A note may hold a slash too, so only the rows that name a file tell of folders.
    stems = {folded_name(stem_of(image)) for image in images}
    paths = {name: parts for name, parts in paths.items() if len(parts) == 1 or _is_a_file(parts[-1], stems)}
    homes = {tuple(parts[:-1]) for parts in paths.values() if len(parts) > 1}
    # Images that were moved together keep their rows, unless the folder that those name is still there.
    is_moved = len(homes) == 1 and not any(
        (Path(table).parent / re.sub(r"[^/]*$", "", name.replace("\\", "/"))).is_dir()
        for name in paths
        if len(paths[name]) > 1
    )
    counts: list[int | None] = []
    for image in images:
        names = _rows_for(image, paths, table, is_moved=is_moved)
        if len(found := {_count_in(sheet, lines[name], name) for name in names}) > 1:
            raise InputError(
                f"{table} has several rows that could be for {image}: {', '.join(names)}; keep one"
            )
        counts.append(found.pop())
    return counts


def _is_a_file(name: str, stems: Collection[str]) -> bool:
    return name.endswith(IMAGE_SUFFIXES) or name in stems or stem_of(name) in stems


def _rows_for(image: Path, paths: dict[str, list[str]], table: FilePath, *, is_moved: bool) -> list[str]:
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
    return [name for name in best if name.endswith(image.name)] or best  # letter case may tell two apart
