"""Objects that are drawn in several parts, or as pixels."""

import json
from base64 import b64encode

import imagecodecs
import numpy as np
import pytest

from morphsynth.reading.annotations.labels import read_annotation


@pytest.fixture
def areas(tmp_path):
    def of(content):
        (tmp_path / "a.json").write_text(json.dumps(content))
        return np.bincount(read_annotation(tmp_path / "a.json", (48, 72)).ravel())[1:].tolist()

    return of


def square(left, side=10):
    corners = [[left, 20], [left + side, 20], [left + side, 20 + side], [left, 20 + side], [left, 20]]
    return {"type": "Polygon", "coordinates": [corners]}


def collection(*members):
    return {"type": "GeometryCollection", "geometries": members}


@pytest.mark.parametrize(
    ("geometry", "area"),
    [
        (collection(square(4), square(20)), 200),
        (collection(square(4), collection(square(9), {"type": "Point", "coordinates": [1, 1]})), 151),
        (collection(square(4), {"type": "Polygon", "coordinates": []}), 100),
        ({"type": "MultiPolygon", "coordinates": [square(4)["coordinates"], square(20)["coordinates"]]}, 200),
        ({"type": "MultiPoint", "coordinates": [[1, 1], [5, 5, 0]]}, 2),
        ({"type": "MultiLineString", "coordinates": [[[1, 1], [5, 1]], [[1, 5], [5, 5]]]}, 10),
    ],
)
@pytest.mark.parametrize("properties", [None, {"objectType": "annotation"}])
def test_a_feature_is_one_object(geometry, area, properties, areas):
    geometries = (geometry, collection(), None, square(50))
    features = [{"type": "Feature", "geometry": each, "properties": properties} for each in geometries]
    assert areas({"type": "FeatureCollection", "features": features}) == [area, 100]


def test_labelmes_masks_alone_in_groups_and_as_background(areas):
    def mask(left, label="cell", group=None):
        png = b64encode(imagecodecs.png_encode(np.tri(10, 8, dtype=np.uint8))).decode()
        points = [[left + 0.4, 20.0], [left + 7.4, 29.0]]
        return {"label": label, "points": points, "shape_type": "mask", "mask": png, "group_id": group}

    box = {"label": "cell", "points": [[30, 20], [40, 30]], "shape_type": "rectangle", "group_id": 1}
    shapes = [mask(4), mask(15, group=1), box, mask(30, "_background_"), mask(70)]
    assert areas({"shapes": shapes}) == [52, 100, 0, 19]
