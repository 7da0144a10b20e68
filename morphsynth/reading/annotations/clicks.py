"""Tables of clicks, from a spreadsheet, napari or ImageJ."""

import re
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from morphsynth.reading.annotations.sheets import MISSING, Sheet, read_sheet, readings_of
from morphsynth.reading.images import Image
from morphsynth.reading.orientation import upright_place
from morphsynth.reading.pixel_sizes import micrometres_in
from primitives.errors import InputError
from primitives.remedies import Message, Remedy

Places = list[tuple[float, float]]
_YES, _NO = ("1", "1.0", "1,0", "yes", "true", "wanted"), ("0", "0.0", "0,0", "no", "false", "unwanted")
_COORDINATE = re.compile(r"(x|y|row|column|col)(?:[ _]*[ _(\[](\w+)[)\]]?)?")  # with its unit, as in "x (um)"
_PIXELS = (None, "px", "pixel", "pixels")
_SUMMARIES = {"total", "sum", "mean", "average", "median", "sd", "std", "stdev", "min", "max", "count", "n"}


def _coordinates(keys: Collection[str]) -> list[tuple[str, float]]:
    """The headings of the row and of the column, each with its unit in micrometres, or 0 for pixels."""
    if len(axes := [key for key in keys if re.fullmatch(r"axis-\d", key)]) > 1:
        return [(key, 0) for key in sorted(axes)[-2:]]
    headed = [
        found
        for key in keys
        if (found := _COORDINATE.fullmatch(key)) and (found[2] in _PIXELS or micrometres_in(found[2]))
    ]
    headed.sort(key=lambda found: found[2] not in _PIXELS)
    for names in (("y", "x"), ("row", "column"), ("row", "col")):
        if all(pair := [next((found for found in headed if found[1] == name), None) for name in names]):
            return [(found[0], micrometres_in(found[2])) for found in pair if found]
    return []


def read_clicks(path: Path, image: Image) -> tuple[Places, Places]:
    """The rows and columns of the wanted clicks, and of the unwanted."""
    sheet = read_sheet(path, lambda keys: bool(_coordinates(keys)))
    if sheet is None:
        raise InputError(f"{path} needs the headings x and y for clicks, or image and count for counts")
    if sheet.column("shape-type"):
        raise InputError(f"{path} holds napari's shapes; convert them to labels there, and save those")
    coordinates = _coordinates(next(iter(sheet.rows.values()), ()))
    sheet = _only_clicks(sheet, [key for key, _ in coordinates])
    steps, wanted, unwanted = _steps(sheet, coordinates, image), Places(), Places()
    for line in _lines_on(sheet, image):
        row, column = (
            _number(sheet, line, key) / step for (key, _), step in zip(coordinates, steps, strict=True)
        )
        if _is_imagejs(sheet):
            row, column = upright_place(row, column, image.origin.orientation, image.pixels.shape[:2])
        if (vote := sheet.rows[line].get("wanted", "1").lower()) not in (*_YES, *_NO):
            raise sheet.fault(line, f"under 'wanted' it must have 1 or 0, not '{vote}'")
        (wanted if vote in _YES else unwanted).append((row, column))
    return wanted, unwanted


def _only_clicks(sheet: Sheet, keys: list[str]) -> Sheet:
    """Without the rows that have no place, and the notes and summaries at the foot."""
    rows = {n: row for n, row in sheet.rows.items() if any(row[key].lower() not in MISSING for key in keys)}
    for line, row in reversed(list(rows.items())):
        is_a_summary = not _SUMMARIES.isdisjoint(cell.lower().rstrip(":") for cell in list(row.values())[:2])
        if not is_a_summary and any(readings_of(row[key], "") for key in keys):
            break
        del rows[line]
    return replace(sheet, rows=rows)


def _number(sheet: Sheet, line: int, key: str) -> float:
    """Where nothing tells, a mark parts decimals: places have them more often than thousands."""
    sheet.column(key)
    if not (numbers := readings_of(sheet.cell(line, key), sheet.decimal_mark)):
        raise sheet.fault(line, f"it needs numbers under the headings x and y, not '{sheet.rows[line][key]}'")
    return numbers[0]


def _is_imagejs(sheet: Sheet) -> bool:
    """Its results have an unheaded column of serial numbers, and capitals."""
    return not sheet.headings[0].strip() and {"X", "Y"} <= {*sheet.headings}


def _steps(sheet: Sheet, coordinates: list[tuple[str, float]], image: Image) -> list[float]:
    """The size of a pixel, in the unit of each coordinate."""
    if image.spacing is not None and _is_imagejs(sheet):
        raise InputError(
            f"{sheet.path} looks like ImageJ's results, whose X and Y are in the unit of a calibrated image; "
            "head them 'x (um)' and 'y (um)', or 'x (px)' and 'y (px)'"
        )
    if image.spacing is None and any(unit for _, unit in coordinates):
        cause = f"{sheet.path} has its places in a unit, and the image no calibration"
        raise InputError(Message(cause, Remedy("pixel_size", "0.5um")))
    sizes = (
        (tuple(map(float, image.spacing)) * 2)[-2:]
        if isinstance(image.spacing, tuple)
        else (image.spacing or 1,) * 2
    )
    return [size / unit if unit else 1 for size, (_, unit) in zip(sizes, coordinates, strict=False)]


def _lines_on(sheet: Sheet, image: Image) -> list[int]:
    """Those whose clicks are on this plane of a stack. Where that cannot be told, all must be on one."""
    sizes, planes, _ = image.origin
    leading = sorted(key for key in next(iter(sheet.rows.values()), ()) if re.fullmatch(r"axis-\d", key))[:-2]
    axes = [axis for axis in sizes if axis in "TZI" or (axis == "C" and len(leading) == len(sizes) - 2)]
    wanted = dict(zip(leading, axes, strict=True)) if len(leading) == len(axes) else {}
    indices = {key: planes[axis] for key, axis in wanted.items() if axis in planes and axis != "C"}
    for key, its_axes in (
        ("slice", "ZI" if "frame" in map(str.lower, sheet.headings) else "ZIT"),
        ("frame", "T"),
    ):
        if sheet.column(key) and (axis := next((axis for axis in its_axes if axis in planes), None)):
            indices[key] = planes[axis] + 1
    for key in filter(sheet.column, (*leading, "slice", "frame", "z", "image", "file")):
        if key not in (*indices, *wanted) and len({row[key] for row in sheet.rows.values()}) > 1:
            cause = f"{sheet.path} has clicks on several planes or images, as '{key}' shows"
            raise InputError(Message(cause, Remedy("plane", "slice"), "give a table for each image"))
    return [
        line
        for line in sheet.rows
        if all(round(_number(sheet, line, key)) == n for key, n in indices.items())
    ]
