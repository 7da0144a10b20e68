"""ImageJ's `.roi` files and `RoiSet.zip` archives."""

import re
import struct
import zipfile
from collections.abc import Mapping
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np

from morphsynth.reading.annotations.outlines import (
    Outline,
    ellipse,
    rectangle,
    require_few_bytes,
    require_few_outlines,
)
from primitives.catalogue.kinds import Array
from primitives.errors import InputError

_DIRECTORY_ENTRY = b"PK\x01\x02"
_POINTS_OF_STEP = {0: 1, 1: 1, 2: 2, 3: 3, 4: 0}  # Java's move, line, quadratic, cubic and close


def roi_outlines(path: Path, sizes: Mapping[str, int]) -> list[Outline]:
    """`sizes` are those of the axes of the file that they were drawn on."""
    require_few_bytes(path.stat().st_size)
    data = path.read_bytes()
    if not data.startswith(b"PK"):
        return _outlines(data, "it", path.stem, sizes)
    require_few_outlines(data.count(_DIRECTORY_ENTRY))  # zipfile would first list them all
    with zipfile.ZipFile(path) as archive:
        entries = [entry for entry in archive.infolist() if _is_roi(PurePosixPath(entry.filename))]
        if archive.infolist() and not entries:
            raise InputError("the archive holds no .roi file; save it from ImageJ's ROI Manager")
        require_few_bytes(sum(entry.file_size for entry in entries))
        return [
            outline
            for entry in entries
            for outline in _outlines(
                _unpacked(archive, entry), f"its entry {entry.filename}", entry.filename, sizes
            )
        ]


def _is_roi(name: PurePosixPath) -> bool:
    return name.suffix.lower() == ".roi" and not name.name.startswith(".")


def _unpacked(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError("it is not packed as ImageJ packs; save it from ImageJ's ROI Manager")
    with archive.open(entry) as file:
        return file.read(entry.file_size)  # no more than it declares


def _outlines(data: bytes, title: str, name: str, sizes: Mapping[str, int]) -> list[Outline]:
    """One, unless its points are on several planes."""
    from roifile import ROI_OPTIONS, ImagejRoi

    try:
        roi = ImagejRoi.frombytes(data)
    except (ValueError, TypeError, struct.error):
        raise InputError(f"{title} is not an ImageJ ROI, or is cut short") from None
    place, kind = _place(roi, name, sizes), roi.roitype.name
    if roi.subtype.name in ("TEXT", "IMAGE"):
        raise InputError(f"{title} is a text or a picture, which outlines nothing; delete it in ImageJ")
    if roi.multi_coordinates is not None:
        return [Outline("area", _rings(roi.multi_coordinates.tolist()), place=place)]
    if kind in ("RECT", "OVAL"):
        return [Outline("area", [_boxed(roi)], place=place)]
    points, is_closed = np.asarray(roi.coordinates(), float), kind in ("POLYGON", "FREEHAND", "TRACED")
    if roi.options & ROI_OPTIONS.SPLINE_FIT and kind != "POINT" and len(points) > 2:
        points = _spline(points, is_closed=is_closed)
    if is_closed:
        return [Outline("area", [points], place=place)]
    # ImageJ counts the coordinates of lines and points from the centres of the pixels.
    if kind != "POINT":
        return [Outline("line", [points + 0.5], roi.float_stroke_width or roi.stroke_width, place)]
    own = (
        roi.counter_positions
        if roi.counter_positions is not None and {*sizes} & {*"ZIT"}
        else np.zeros(len(points))
    )
    return [
        Outline(
            "points", [points[own == each] + 0.5], place=_in_the_stack(int(each), sizes) if each else place
        )
        for each in np.unique(own)
    ]


def _place(roi: Any, name: str, sizes: Mapping[str, int]) -> dict[str, int]:
    """Its channel does not count: outlines are drawn on one to measure the others."""
    if roi.z_position or roi.t_position or roi.c_position:
        stated = {"Z": roi.z_position, "T": roi.t_position}
        if (
            len(axes := [axis for axis in sizes if axis in "ZIT"]) == 1
        ):  # ImageJ may call its one axis by either name
            stated = {axes[0]: max(stated.values())}
        return {axis: number - 1 for axis, number in stated.items() if number}
    by_name = re.match(r"(\d{4,6})-\d{4,6}-\d{4,6}", roi.name or name)  # the ROI Manager's slice, y and x
    number = roi.position or (int(by_name[1]) if by_name else 0)
    return _in_the_stack(number, sizes) if number > 0 else {}


def _in_the_stack(number: int, sizes: Mapping[str, int]) -> dict[str, int]:
    """ImageJ numbers the planes from 1, through the channels, then the slices and then the times."""
    index = (number - 1) // sizes.get("C", 1)
    if "T" not in sizes:
        return {"Z": index}
    return dict(zip("TZ", divmod(index, sizes.get("Z", 1)), strict=True))


def _spline(nodes: Array, *, is_closed: bool) -> Array:
    """The cubic curve through the nodes. ImageJ's parameter grows by the root of each distance."""
    from scipy.interpolate import CubicSpline

    nodes = np.r_[nodes, nodes[:1]] if is_closed else nodes
    along = np.r_[0, np.cumsum(np.maximum(np.hypot(*np.diff(nodes, axis=0).T) ** 0.5, 0.001))]
    curve = CubicSpline(along, nodes, bc_type="periodic" if is_closed else "natural")
    return curve(np.linspace(0, along[-1], max(200, 10 * len(nodes))))


def _boxed(roi: Any) -> Array:
    left, top, right, bottom = roi.left, roi.top, roi.right, roi.bottom
    if roi.subpixelrect:
        left, top, right, bottom = roi.xd, roi.yd, roi.xd + roi.widthd, roi.yd + roi.heightd
    if roi.roitype.name == "OVAL":
        return ellipse(left, top, right, bottom)
    if not roi.rounded_rect_arc_size:
        return rectangle(left, top, right, bottom)
    arc = np.minimum(roi.rounded_rect_arc_size, (right - left, bottom - top))
    corners = ellipse(0, 0, *arc)
    return corners + np.where(corners > arc / 2, (right, bottom) - arc, (left, top))


def _rings(steps: list[float]) -> list[Array]:
    """The closed paths of a composite ROI, with its curves flattened."""
    rings: list[list[Array]] = []
    at = 0
    while at < len(steps):
        step = int(steps[at])
        stop = at + 1 + 2 * _POINTS_OF_STEP[step]
        points, at = np.reshape(steps[at + 1 : stop], (-1, 2)), stop
        if step == 0:
            rings.append([])
        if step in (2, 3):  # de Casteljau's construction
            along, curve = np.linspace(0, 1, 17)[:, None], np.r_[[rings[-1][-1]], points][:, None]
            while len(curve) > 1:
                curve = curve[:-1] * (1 - along) + curve[1:] * along
            points = curve[0]
        rings[-1].extend(points)
    return [np.array(ring) for ring in rings]
