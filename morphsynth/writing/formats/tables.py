"""CSV, in which a text stays a text for a spreadsheet."""

import csv
import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from primitives.catalogue.kinds import Array


def write_table(path: Path, columns: Mapping[str, Array]) -> None:
    rows = zip(*(cells.tolist() for cells in columns.values()), strict=True)
    write_csv(path, [list(columns), *rows], texts=columns)


def write_csv(path: Path, rows: Iterable[Iterable[Any]], *, texts: Iterable[object]) -> None:
    """If any of its `texts` is outside ASCII, a byte-order mark tells a spreadsheet that it is in UTF-8."""
    encoding = "utf-8" if all(str(text).isascii() for text in texts) else "utf-8-sig"
    with path.open("w", newline="", encoding=encoding, errors="backslashreplace") as file:
        csv.writer(file).writerows(map(_cell, row) for row in rows)


class Written(str):
    """A number as an earlier table spelt it."""


def _cell(value: Any) -> Any:
    if isinstance(value, Written):
        return value
    if isinstance(value, float):
        return "" if math.isnan(value) else float(f"{value:.12g}")
    # A spreadsheet would run a text that begins like a formula.
    return f"'{value}" if isinstance(value, str) and value.lstrip().startswith(tuple("=+-@")) else value
