"""Tables as spreadsheets, other programs and people save them."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Collection
from dataclasses import dataclass
from pathlib import Path

from morphsynth.files import FilePath, read_text
from primitives.errors import InputError

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xls")  # ImageJ gives its tab-separated tables the last
WORKBOOK_SUFFIXES = (".xlsx", ".ods", ".numbers")
_MOST_TITLE_ROWS = 100
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")  # its mark may part decimals or thousands


@dataclass(frozen=True)
class Sheet:
    path: FilePath
    headings: list[str]  # as they are written
    rows: dict[int, dict[str, str]]  # by their line, and by their headings in lower case
    decimal_mark: str  # empty if nothing in the table tells

    def column(self, *names: str) -> str | None:
        """The first of these that is a heading."""
        keys = list(map(_key, self.headings))
        if (name := next((name for name in names if name in keys), None)) and keys.count(name) > 1:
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
    text = re.sub(r"\r\n?", "\n", read_text(path))
    for delimiter in ",;\t| ":
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        try:
            for headings in reader:
                if is_header(keys := list(map(_key, headings))):
                    rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
                    return _sheet(path, headings, keys, dict(rows), delimiter)
                if reader.line_num > _MOST_TITLE_ROWS:
                    break
        except csv.Error as error:
            raise InputError(f"cannot read {path}: {error}") from None
    return None


def _sheet(
    path: FilePath, headings: list[str], keys: list[str], rows: dict[int, list[str]], delimiter: str
) -> Sheet:
    width = max(place for place, key in enumerate(keys, 1) if key)
    kept = {}
    for line, cells in rows.items():
        if not any(cells) or (cells[0].startswith("#") and len(cells) < width) or [*map(_key, cells)] == keys:
            continue
        if any(cells[width:]):
            raise InputError(
                f"{path}, line {line}: it has more fields than the header; write numbers without a thousands "
                f"separator or a decimal comma, and put a name with '{delimiter}' in quotes"
            )
        kept[line] = dict(zip(keys, [*cells, *[""] * len(keys)], strict=False))
    return Sheet(
        path, headings, kept, _decimal_mark([c for row in kept.values() for c in row.values()], delimiter)
    )


def _decimal_mark(cells: list[str], delimiter: str) -> str:
    numbers = [found for cell in cells if (found := re.fullmatch(r"-?\d*([.,])\d+", cell))]
    if marks := {found[1] for found in numbers if not _GROUPED.fullmatch(found[0])}:
        return marks.pop() if len(marks) == 1 else ""
    # Whoever parts fields by commas parts no decimals by them. Whether "1.000" is a thousand stays open.
    return "." if delimiter == "," and all(found[1] == "," for found in numbers) else ""


def _key(heading: str) -> str:
    return " ".join(
        unicodedata.normalize("NFKC", heading).replace("μ", "u").lower().strip("# \ufeff").split()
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
