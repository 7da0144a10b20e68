import csv
import json
from pathlib import Path

import numpy as np
import pytest
import roifile
import tifffile
from PIL import Image as Pillow

import morphsynth
from morphsynth.reading.annotations.labels import read_annotation
from morphsynth.reading.images import Image
from morphsynth.writing.formats.rois import write_rois
from morphsynth.writing.pictures import write_picture
from morphsynth.writing.stems import distinct_stems

SHAPES = morphsynth.read_image("sample:shapes").pixels
NUMBERS = np.arange(7 * 30 * 40, dtype=np.int32).reshape(7, 30, 40)


@pytest.mark.parametrize(
    ("picture", "spacing", "suffix"),
    [
        (SHAPES > 0, (0.3, 0.2), ".png"),
        (NUMBERS[1], None, ".png"),
        (NUMBERS[1], (0.25, 0.5), ".tif"),
        (NUMBERS[1] * 1000, None, ".tif"),
        (NUMBERS * 1000, (2, 0.5, 0.5), ".tif"),
        (NUMBERS[:3] % 2 == 0, (2, 0.5, 0.5), ".tif"),
        (NUMBERS[:4], None, ".tif"),
        (NUMBERS[0] / 7, (0.5, 0.5), ".tif"),
    ],
)
def test_a_picture_keeps_its_values_and_its_calibration(tmp_path, picture, spacing, suffix):
    path = write_picture(tmp_path / "a.b", picture, spacing)
    image = morphsynth.read_image(path)
    assert (path.name, image.spacing) == (f"a.b{suffix}", spacing and pytest.approx(spacing))
    np.testing.assert_array_equal(image.pixels, picture * 255 if picture.dtype == bool else picture)


def test_outlines_give_the_same_objects_back(tmp_path):
    labels = np.random.default_rng(0).integers(0, 4, (12, 15)).astype(np.int32)
    for objects in (labels, morphsynth.parse("input x: labels\noutput x")(SHAPES)):
        write_rois(tmp_path / "a.zip", objects)
        np.testing.assert_array_equal(read_annotation(tmp_path / "a.zip", objects.shape), objects)
    assert [roi.name for roi in roifile.roiread(tmp_path / "a.zip")] == [f"{n:04}" for n in range(1, 15)]
    volume = np.stack([labels == 1, labels == 9, labels == 2])
    write_rois(tmp_path / "a.zip", volume)
    np.testing.assert_array_equal(read_annotation(tmp_path / "a.zip", volume.shape) > 0, volume)


def test_no_two_images_share_a_stem():
    paths = ["a/x.png", "b/X.tif", "x-2.png", "x.ome.tif", "sample:x", "é" * 120 + ".png"]
    stems = distinct_stems(Image(SHAPES, name=path, path=path) for path in paths)
    assert stems == ["x", "X-2", "x-2-2", "x-3", "x-4", "é" * 100]


def test_the_table_of_objects_has_units_and_keeps_names_as_text(command):
    tifffile.imwrite("=a.tif", SHAPES, imagej=True, resolution=(2, 2), metadata={"unit": "um"})
    Pillow.fromarray(SHAPES[:100]).save("b.png")
    Path("p.morph").write_text("input x: mask\noutput count(x)")
    command("run", "p.morph", "b.png", "=a.tif", "-o", "out", "--save", "objects,labels,rois")
    rows = list(csv.DictReader(Path("out/objects.csv").read_text().splitlines()))
    assert [row["image"] for row in rows] == ["b.png"] * 5 + ["'=a.tif"] * 14
    assert (rows[0]["area_um2"], rows[0]["intensity"]) == ("", "255.0")
    assert sum(float(row["area_um2"]) for row in rows[5:]) == np.count_nonzero(SHAPES) / 4
    labels = morphsynth.read_image("out/=a.labels.tif").pixels
    np.testing.assert_array_equal(read_annotation("out/=a.rois.zip", labels.shape), labels)


def test_ask_records_its_question_and_writes_a_report(command):
    assert command("ask", "sample:shapes", "count the holes", "-o", "out", "--report")[0] == 0
    assert json.loads(Path("out/run.json").read_text())["question"] == "count the holes"
    assert command("run", "out/program.morph", "sample:shapes", "--report", "r.html")[0] == 0
    for page in (Path("out/report.html").read_text("utf-8"), Path("r.html").read_text("utf-8")):
        assert "<img" in page
    assert "holes" in morphsynth.load("out/program.morph")._repr_html_()


def test_objects_of_the_hexagonal_grid_are_saved_on_the_pixels(command):
    Path("p.morph").write_text("grid hexagonal\ninput x: mask\noutput count(x)")
    assert command("run", "p.morph", "sample:shapes", "-o", "out", "--save", "objects,labels")[0] == 0
    assert len(Path("out/objects.csv").read_text().splitlines()) == 1 + 14
    np.testing.assert_array_equal(morphsynth.read_image("out/shapes.labels.png").pixels > 0, SHAPES > 0)
