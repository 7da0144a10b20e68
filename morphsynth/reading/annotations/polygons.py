"""Outlines in JSON: labelme's shapes, or else GeoJSON."""

import json
from base64 import b64decode
from collections import defaultdict
from dataclasses import replace
from io import BytesIO
from pathlib import Path
from typing import Any

import numpy as np

from morphsynth.files import decoded_text
from morphsynth.reading.annotations.outlines import Outline, ellipse, rectangle, require_few_bytes
from morphsynth.reading.annotations.qupath import geojson_outlines
from morphsynth.reading.layout import require_few_pixels
from primitives.catalogue.kinds import Array
from primitives.errors import InputError


def json_outlines(path: Path, shape: tuple[int, ...]) -> tuple[list[Outline], bool]:
    """With whether they were drawn on the upright image, as in labelme, and not on the stored pixels."""
    require_few_bytes(path.stat().st_size)
    try:
        content = json.loads(decoded_text(path.read_bytes()))
    except json.JSONDecodeError as error:
        raise InputError(
            f"it is not valid JSON at line {error.lineno} ({error.msg}); export it again"
        ) from None
    if isinstance(content, dict) and "shapes" in content:
        return _labelme(content, shape), True
    if isinstance(content, dict) and content.get("type") == "FeatureCollection":
        content = content["features"]
    features = content if isinstance(content, list) else [content]
    if not all(isinstance(feature, dict) and "type" in feature for feature in features):
        raise InputError("it is neither labelme's JSON nor GeoJSON; export one of these, or a label image")
    return geojson_outlines(features), False


def _labelme(content: dict[str, Any], shape: tuple[int, ...]) -> list[Outline]:
    size = (content.get("imageHeight") or shape[-2], content.get("imageWidth") or shape[-1])
    if size != shape[-2:]:
        raise InputError(
            f"it was drawn on {size[0]}×{size[1]} pixels and its image is {shape[-2]}×{shape[-1]}"
        )
    # The areas of one group are the parts of one object.
    objects: dict[object, list[Outline]] = defaultdict(list)
    for number, drawn in enumerate(content["shapes"]):
        if drawn.get("label") == "__ignore__":
            continue
        outline = replace(_labelme_shape(drawn), erases=drawn.get("label") == "_background_")
        is_an_area = outline.kind == "area" or drawn["shape_type"] == "mask"
        grouped = drawn.get("group_id") is not None and is_an_area
        objects[(drawn.get("label"), drawn["group_id"]) if grouped else number].append(outline)
    return [replace(first, more_parts=others) for first, *others in objects.values()]


def _labelme_shape(drawn: dict[str, Any]) -> Outline:
    points, kind = np.array(drawn["points"], float), drawn.get("shape_type") or "polygon"
    if kind == "rectangle":
        return Outline("area", [rectangle(*points.min(axis=0), *points.max(axis=0))])
    if kind == "circle":
        radius = np.hypot(*(points[1] - points[0]))
        return Outline("area", [ellipse(*(points[0] - radius), *(points[0] + radius))])
    if kind == "mask":
        return Outline("points", [_places_in_mask(drawn["mask"]) + np.trunc(points.min(axis=0))])
    if kind in ("polygon", "oriented_rectangle"):
        return Outline("area", [points])
    if kind in ("line", "linestrip", "point", "points"):
        return Outline("line" if kind.startswith("line") else "points", [points])
    raise InputError(f"it holds a shape of the type '{kind}', which is not read; draw it as a polygon")


def _places_in_mask(text: str) -> Array:
    """The x and y of the pixels that are set in a PNG."""
    from PIL import Image

    with Image.open(BytesIO(b64decode(text)), formats=["PNG"]) as file:
        require_few_pixels(list(file.size))
        return np.argwhere(np.array(file.convert("L")))[:, ::-1]
