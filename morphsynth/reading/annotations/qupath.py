"""GeoJSON, and the hierarchy of objects that QuPath writes in it."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from morphsynth.reading.annotations.outlines import Outline, require_few_outlines
from primitives.catalogue.kinds import Array
from primitives.errors import InputError


class _Feature(NamedTuple):
    role: str  # annotation, detection, cell, tile...; empty outside QuPath
    outlines: list[Outline]  # its parts


def geojson_outlines(features: list[dict[str, Any]]) -> list[Outline]:
    """The objects, without the regions in which they were sought or the parts that were sought in them."""
    found = [each for each in _features(features) if each.outlines]
    require_few_outlines(len(found))
    roles = {each.role for each in found}
    if roles & {"cell", "detection"}:
        found = [each for each in found if each.role in ("cell", "detection")]
        inner = (
            {child for parent, child in _nested(found) if found[parent].role == "cell"}
            if len({each.role for each in found}) > 1
            else set()
        )
        left_out = {number for number in inner if found[number].role != "cell"}
    elif "annotation" in roles:
        found = [each for each in found if each.role in ("annotation", "")]
        parents = [parent for parent, _ in _nested(found)]
        if len(parents) == len(left_out := set(parents)) > 1:
            raise InputError(
                "its annotations are nested in pairs, so the outer or the inner could be the objects; "
                "select one kind in QuPath, and export those"
            )
    else:
        left_out = set()
    kept = [each.outlines for number, each in enumerate(found) if number not in left_out]
    return [replace(first, more_parts=others) for first, *others in kept]


def _features(features: list[dict[str, Any]]) -> Iterator[_Feature]:
    for feature in features:
        properties = feature.get("properties") or {}
        older = re.fullmatch(r"Path(\w+)Object", str(feature.get("id")))
        role = str(
            properties.get("objectType") or properties.get("object_type") or (older[1] if older else "")
        ).lower()
        named = properties.get("classification")
        # QuPath leaves a class such as "Ignore*" out of its own measurements.
        is_ignored = bool(role) and str(named.get("name") if isinstance(named, dict) else named).endswith("*")
        if (geometry := feature.get("geometry", feature)) is not None and not is_ignored:
            plane = geometry.get("plane") or {}
            place = {"Z": plane.get("z", 0), "T": plane.get("t", 0)} if role or plane else {}
            yield _Feature(role, list(_parts(geometry, place)))
        yield from _features(properties.get("childObjects") or [])


def _parts(geometry: dict[str, Any], place: dict[str, int]) -> Iterator[Outline]:
    kind = geometry["type"]
    if kind == "GeometryCollection":
        for member in geometry["geometries"]:
            yield from _parts(member, place)
        return
    for part in filter(
        None, geometry["coordinates"] if kind.startswith("Multi") else [geometry["coordinates"]]
    ):
        match kind.removeprefix("Multi"):
            case "Polygon":
                yield Outline("area", [np.array(ring, float) for ring in part], place=place)
            case "LineString":
                yield Outline("line", [np.array(part, float)], place=place)
            case "Point":
                yield Outline("points", [np.array([part], float)], place=place)
            case _:
                raise InputError(f"it holds a geometry of the type '{kind}', which GeoJSON does not have")


def _nested(features: list[_Feature]) -> Iterator[tuple[int, int]]:
    """Each area with each smaller feature that lies in it, on its plane."""
    from skimage.measure import points_in_poly

    firsts = [each.outlines[0] for each in features]
    points: list[Array] = [
        np.concatenate([path[:, :2] for part in each.outlines for path in part.paths]) for each in features
    ]
    lows, highs = (np.array([extreme(each, axis=0) for each in points]) for extreme in (np.min, np.max))
    order = np.argsort(lows[:, 0])
    starts, ends = (
        np.searchsorted(lows[order, 0], lows[:, 0]),
        np.searchsorted(lows[order, 0], highs[:, 0], "right"),
    )
    for parent, outline in enumerate(firsts):
        near = order[starts[parent] : ends[parent]]
        boxed = near[((lows[near] >= lows[parent]) & (highs[near] <= highs[parent])).all(axis=1)]
        for child in (
            boxed[(highs[boxed] - lows[boxed] < highs[parent] - lows[parent]).any(axis=1)]
            if len(boxed) > 1
            else ()
        ):
            # Drawn a little toward its middle, as a child may share a stretch of its parent's outline.
            inset = 0.98 * points[child] + 0.02 * points[child].mean(axis=0)
            rings = [ring for part in features[parent].outlines if part.kind == "area" for ring in part.paths]
            crossed = sum(points_in_poly(inset, ring[:, :2]).astype(int) for ring in rings)
            if firsts[child].place == outline.place and np.all(crossed % 2):
                yield parent, int(child)
