"""Outlines land on the plane, and the side, that they were drawn on; and only objects count."""

import json
from pathlib import Path

import numpy as np
import pytest
import tifffile
from roifile import ROI_OPTIONS, ROI_TYPE, ImagejRoi, roiwrite

from morphsynth import MorphsynthError, read_image
from morphsynth.reading.annotations.labels import read_annotation
from morphsynth.reading.annotations.outlines import rectangle

SHAPE = (40, 60)


@pytest.fixture(autouse=True)
def empty_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


def strip(width, **place):
    return ImagejRoi(roitype=ROI_TYPE.RECT, left=10 * width, top=0, right=11 * width, bottom=1, **place)


def marked(annotation, **flags):
    image = read_image("a.tif", **flags)
    return read_annotation(annotation, image.pixels.shape, image.origin)


@pytest.mark.parametrize(
    ("axes", "flags", "here", "elsewhere"),
    [
        ("Z", {"slice": 2}, {"position": 2}, {"position": 3}),
        ("Z", {"slice": 2}, {"name": "0002-0001-0010"}, {"name": "0001-0001-0020"}),
        ("T", {"time": 2}, {"position": 2}, {"position": 1}),
        ("T", {"time": 2}, {"t_position": 2, "z_position": 1}, {"t_position": 3, "z_position": 1}),
        (
            "ZC",
            {"slice": 2, "channel": 1},
            {"z_position": 2, "c_position": 3},
            {"z_position": 1, "c_position": 1},
        ),
        ("ZC", {"slice": 2, "channel": 1}, {"position": 5}, {"position": 2}),
        (
            "TZ",
            {"time": 3, "slice": 2},
            {"t_position": 3, "z_position": 2},
            {"t_position": 2, "z_position": 2},
        ),
    ],
)
def test_a_roi_belongs_to_its_plane(axes, flags, here, elsewhere):
    pixels = np.zeros((*[3] * len(axes), *SHAPE), np.uint8)
    tifffile.imwrite("a.tif", pixels, imagej=True, metadata={"axes": f"{axes}YX"})
    roiwrite("set.zip", [strip(1, **here), strip(2, **elsewhere), strip(4, name="on every plane")])
    assert np.count_nonzero(marked("set.zip", **flags)) == 1 + 4


def test_rois_in_a_volume():
    tifffile.imwrite("a.tif", np.zeros((5, *SHAPE), np.uint8), imagej=True, metadata={"axes": "ZYX"})
    roiwrite("set.zip", [strip(1, position=2), strip(2, position=5)])
    assert np.count_nonzero(marked("set.zip"), axis=(1, 2)).tolist() == [0, 1, 0, 0, 2]
    strip(1, position=6).tofile("a.roi")
    with pytest.raises(MorphsynthError, match="none of the stack's 5 slices"):
        marked("a.roi", slice=1)


def test_a_spline_is_the_curve_through_its_nodes():
    turns = np.linspace(0, 2 * np.pi, 6, endpoint=False)
    roi = ImagejRoi.frompoints(np.c_[30 + 18 * np.cos(turns), 20 + 18 * np.sin(turns)])
    roi.roitype, roi.options = ROI_TYPE.POLYGON, roi.options | ROI_OPTIONS.SPLINE_FIT
    roi.tofile("a.roi")
    assert read_annotation("a.roi", SHAPE).sum() == pytest.approx(np.pi * 18**2, rel=0.02)


@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_roi_turns_with_the_pixels_that_it_was_drawn_on(orientation):
    stored = np.zeros(SHAPE, np.uint8)
    stored[0, 30:33] = 255
    tifffile.imwrite("a.tif", stored, extratags=[(274, "H", 1, orientation)])
    strip(3).tofile("a.roi")
    np.testing.assert_array_equal(marked("a.roi"), read_image("a.tif").pixels > 0)


def test_labelmes_ignored_shapes_and_background():
    boxes = [("cell", 0, 20), ("_background_", 10, 20), ("__ignore__", 30, 40), ("cell", 50, 55)]
    shapes = [{"label": n, "points": [[a, 0], [b, 10]], "shape_type": "rectangle"} for n, a, b in boxes]
    Path("a.json").write_text(json.dumps({"shapes": shapes}))
    assert np.unique(read_annotation("a.json", SHAPE), return_counts=True)[1][1:].tolist() == [100, 50]


def feature(role, box, named=None, children=()):
    properties = {"objectType": role, "classification": {"name": named}, "childObjects": list(children)}
    return {
        "type": "Feature",
        "geometry": {"type": "Polygon", "coordinates": [rectangle(*box).tolist()]},
        "properties": properties,
    }


WHOLE, FIRST, SECOND, SPOT = (0, 0, 60, 40), (5, 5, 15, 15), (20, 5, 30, 15), (7, 7, 9, 9)


@pytest.mark.parametrize(
    "features",
    [
        [feature("annotation", box) for box in (FIRST, WHOLE, SECOND)],
        [feature("annotation", WHOLE, children=[feature("cell", FIRST), feature("cell", SECOND)])],
        [feature("cell", FIRST, children=[feature("detection", SPOT)]), feature("cell", SECOND)],
        [
            feature("annotation", FIRST),
            feature("annotation", SECOND),
            feature("annotation", (40, 5, 50, 9), "Ignore*"),
        ],
        [feature("annotation", FIRST), feature("annotation", SECOND), feature("tile", (30, 20, 60, 40))],
    ],
)
def test_the_objects_of_qupaths_hierarchy(features):
    Path("a.geojson").write_text(json.dumps(features))
    assert np.unique(read_annotation("a.geojson", SHAPE), return_counts=True)[1][1:].tolist() == [100, 100]


def test_annotations_nested_in_pairs_are_ambiguous():
    boxes = (FIRST, SPOT, SECOND, (22, 7, 24, 9))
    Path("a.geojson").write_text(json.dumps([feature("annotation", box) for box in boxes]))
    with pytest.raises(MorphsynthError, match="nested in pairs"):
        read_annotation("a.geojson", SHAPE)
