"""The files of a result folder."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image as Pillow

from morphsynth.overlay import overlay
from morphsynth.program import Program, value_and_objects
from morphsynth.samples import SAMPLE
from primitives.kinds import Array

PROGRAM_FILE = "program.morph"
SUMMARY_FILE = "results.csv"


def distinct_stems(images: Sequence[str]) -> list[str]:
    """A name for each image's files, different from the others' even where letter case is ignored."""
    taken: set[str] = set()
    stems = []
    for image in images:
        stem = fresh = Path(image.removeprefix(SAMPLE)).stem
        number = 1
        while fresh.casefold() in taken:
            number += 1
            fresh = f"{stem}-{number}"
        taken.add(fresh.casefold())
        stems.append(fresh)
    return stems


def save_outcome(
    folder: Path, stem: str, program: Program, image: Array, inputs: Mapping[str, Array]
) -> tuple[Any, str]:
    """Run the program and write its result and overlay. Returns the value and its file, if any."""
    value, objects = value_and_objects(program, image, inputs)
    if objects is not None:
        Pillow.fromarray(overlay(image, objects)).save(folder / f"{stem}.overlay.png")
    if not isinstance(value, np.ndarray | dict):
        return value, ""
    return value, _save_value(value, folder / f"{stem}.result").name


def _save_value(value: Array | dict[str, Array], stem: Path) -> Path:
    if isinstance(value, dict) or value.ndim == 1:
        columns = value if isinstance(value, dict) else {"value": value}
        _write_csv(path := Path(f"{stem}.csv"), [list(columns), *zip(*columns.values(), strict=True)])
        return path
    pixels = value * np.uint8(255) if value.dtype == bool else value
    if pixels.dtype.kind == "i" and pixels.max() < 2**16:
        pixels = pixels.astype(np.uint16)
    if pixels.ndim == 2 and pixels.dtype.kind == "u":
        Pillow.fromarray(pixels).save(path := Path(f"{stem}.png"))
    else:
        import tifffile

        tifffile.imwrite(path := Path(f"{stem}.tif"), pixels, compression="zlib")
    return path


def save_summary(folder: Path, program: Program, rows: Iterable[tuple[str, Any, str, str]]) -> None:
    """Write the program, and a row for each image: its name, its number, its result file and its error."""
    (folder / PROGRAM_FILE).write_text(str(program), encoding="utf-8")
    _write_csv(folder / SUMMARY_FILE, [("image", "value", "file", "error"), *rows])


def _write_csv(path: Path, rows: Iterable[Iterable[Any]]) -> None:
    with path.open("w", newline="", encoding="utf-8", errors="backslashreplace") as file:
        csv.writer(file).writerows([_cell(cell) for cell in row] for row in rows)


def _cell(value: Any) -> Any:
    """A spreadsheet would run a text that begins like a formula."""
    return (
        f"'{value}" if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")) else value
    )
