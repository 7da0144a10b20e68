"""Tables as spreadsheets, other programs and people save them."""

import csv
import re
import unicodedata
from collections.abc import Callable, Collection
from dataclasses import dataclass
from pathlib import Path

from morphsynth.files import FilePath, read_text
from primitives.errors import InputError

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xls")  # ImageJ gives its tab-separated tables the last
WORKBOOK_SUFFIXES = (".xlsx", ".ods", ".numbers")
MISSING = ("", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "-", "–", ".")  # in lower case
ROW_NAMES = ""  # the key of a first column that has no heading
_OF_R = '""'  # the heading of its row names
_DELIMITERS = ",;\t| "
_COMMENT_MARKS = ("#", "##", "%", "//")
_MOST_TITLE_ROWS = 100
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")  # its mark may part decimals or thousands


@dataclass(frozen=True)
class Sheet:
    path: FilePath
    headings: list[str]  # as they are written
    rows: dict[int, dict[str, str]]  # by their line, and by their headings in lower case
    decimal_mark: str  # empty if nothing in the table tells
    overlong: Collection[int]  # the lines with more fields than the header, which may be mere notes

    @property
    def has_row_names(self) -> bool:
        return _key(self.headings[0]) == ROW_NAMES

    def cell(self, line: int, key: str) -> str:
        if line in self.overlong:
            raise self.fault(
                line,
                "it has more fields than the header; write numbers without a thousands separator or a "
                "decimal comma, and put a name that holds a comma or a space in quotes",
            )
        return self.rows[line][key]

    def column(self, *names: str) -> str | None:
        """The first of these that is a heading."""
        keys = list(map(_key, self.headings))
        name = next((name for name in names if name in keys), None)
        if name and keys.count(name) > 1:
            raise InputError(f"{self.path} has several columns headed '{name}'; keep one")
        return name

    def fault(self, line: int, text: str) -> InputError:
        return InputError(f"{self.path}, line {line}: {text}")


def folded_name(text: str) -> str:
    return unicodedata.normalize("NFC", text).casefold()  # macOS stores an accent apart from its letter


def read_sheet(path: FilePath, is_header: Callable[[Collection[str]], bool]) -> Sheet | None:
    """The rows under the first that has the wanted headings; None if there is no such row."""
    if Path(path).suffix.lower() in WORKBOOK_SUFFIXES:
        raise InputError(f"{path} is a workbook, which is not read; save its sheet as CSV")
    lines = [line.rstrip(" ") + "\n" for line in re.split(r"\r\n?|\n", read_text(path))]
    try:
        for delimiter in _DELIMITERS:
            for line, headings in _rows(lines[: _MOST_TITLE_ROWS + 1], delimiter).items():
                if is_header(list(map(_key, headings))):
                    return _sheet(path, lines, line, headings, delimiter)
    except csv.Error as error:
        raise InputError(f"cannot read {path}: {error}") from None
    return None


def _rows(lines: list[str], delimiter: str) -> dict[int, list[str]]:
    """Those that hold something, by their line."""
    spaced = (line.replace("\t", " ") for line in lines) if delimiter == " " else lines
    reader = csv.reader(spaced, delimiter=delimiter, skipinitialspace=True)
    rows = {}
    for row in reader:
        if any(cells := [cell.strip() for cell in row]):
            rows[reader.line_num] = cells
    return rows


def _sheet(path: FilePath, lines: list[str], header: int, headings: list[str], delimiter: str) -> Sheet:
    rows, delimiter = _body(lines, header, delimiter, is_parted=len(headings) > 1)
    rows = {line: cells for line, cells in rows.items() if cells != headings}  # of tables that were joined
    headings = _aligned(headings, list(rows.values()), is_quoted=lines[header - 1].startswith('"'))
    keys = list(map(_key, headings))
    width = max(place for place, key in enumerate(keys, 1) if key)
    kept = {
        line: dict(zip(keys[:width], [*cells, *[""] * width], strict=False))
        for line, cells in rows.items()
        if not (cells[0].startswith("#") and len(cells) < width) and [*map(_key, cells)] != keys
    }
    mark = _decimal_mark([cell for row in kept.values() for cell in row.values()], delimiter)
    return Sheet(path, headings, kept, mark, {line for line in kept if any(rows[line][width:])})


def _body(
    lines: list[str], header: int, delimiter: str, *, is_parted: bool
) -> tuple[dict[int, list[str]], str]:
    """The rows under the header, and their delimiter. A header that was typed by hand may have another."""
    below = ["\n" if number < header or line.startswith("# ") else line for number, line in enumerate(lines)]
    for each in dict.fromkeys([delimiter, *_DELIMITERS]):
        rows = _rows(below, each)
        are_split = [len(cells) > 1 for cells in rows.values()]
        if any(are_split[:1]) or (is_parted and each == delimiter and 2 * sum(are_split) > len(rows)):
            return rows, each
    return _rows(below, delimiter), delimiter


def _aligned(headings: list[str], rows: list[list[str]], *, is_quoted: bool) -> list[str]:
    """One for each column. numpy puts a comment's mark before them, and R none over its row names."""
    fields = len(rows[0]) if rows else len(headings)
    if headings[0] in _COMMENT_MARKS and fields < len(headings):
        return headings[1:]
    is_numbered = all(cells[0] == str(number) for number, cells in enumerate(rows[:3], 1))
    if fields == len(headings) + 1 and rows[0][-1] and (is_quoted or is_numbered or fields == 2):
        return [_OF_R, *headings]
    return [_OF_R, *headings[1:]] if is_quoted and not headings[0] else headings


def _decimal_mark(cells: list[str], delimiter: str) -> str:
    numbers = [found for cell in cells if (found := re.fullmatch(r"-?\d*([.,])\d+", cell))]
    if marks := {found[1] for found in numbers if not _GROUPED.fullmatch(found[0])}:
        return marks.pop() if len(marks) == 1 else ""
    # Whoever parts fields by commas parts no decimals by them. Whether "1.000" is a thousand stays open.
    return "." if delimiter == "," and all(found[1] == "," for found in numbers) else ""


def _key(heading: str) -> str:
    return " ".join(
        unicodedata.normalize("NFKC", heading).replace("μ", "u").lower().strip('#" \ufeff').split()
    )


def readings_of(text: str, decimal_mark: str) -> list[float]:
    """What a cell may mean: nothing, one number, or the small and the large one that "1,276" can be.

    >>> readings_of("1,276", ""), readings_of("1,276", "."), readings_of("1 276,5", "")
    ([1.276, 1276.0], [1276.0], [1276.5])
    """
    plain = re.sub(
        r"(?<=\d)[ '’](?=\d{3}\b)", "", unicodedata.normalize("NFKC", text).replace("−", "-").lstrip("'")
    )
    found = []
    for mark, other in (".,", ",."):
        whole = rf"\d*|[1-9]\d{{0,2}}(?:\{other}\d{{3}})+(?!.*[eE])"
        is_allowed = mark == (decimal_mark or mark) or not _GROUPED.fullmatch(plain)
        if is_allowed and re.fullmatch(
            rf"[-+]?(?=\D?\d)(?:{whole})(?:\{mark}\d*)?(?:[eE][-+]?\d{{1,2}})?", plain
        ):
            found.append(float(plain.replace(other, "").replace(mark, ".")))
    return sorted(set(found))
