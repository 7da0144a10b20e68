"""Label images are told from grey ones, and keep their numbers however they are stored."""

import numpy as np
import pytest
import tifffile
from scipy import ndimage as ndi
from skimage.segmentation import expand_labels

import morphsynth
from morphsynth.reading.annotations.labels import read_annotation
from primitives.catalogue.kinds import Kind
from primitives.inputs.labels import apparent_kind, as_labels

from isolated import run_exported

SEEDS = np.zeros((70, 90), np.int32)
SEEDS[15::20, 15::20] = np.arange(1, 13).reshape(3, 4)
CELLS = expand_labels(SEEDS, 11)  # they touch
SPARSE = np.r_[0, np.random.default_rng(0).choice(60_000, 12, replace=False) + 2]
# Each as it is stored, and as it is meant.
STORED = {
    "float": (CELLS.astype(np.float32), CELLS),
    "high": (high := np.where(CELLS, CELLS + 458, 0).astype(np.uint16), high),
    "sparse": (SPARSE[CELLS].astype(np.uint16), SPARSE[CELLS]),
    "tens": ((10 * CELLS).astype(np.uint8), 10 * CELLS),
    "billions": (billions := np.where(CELLS, CELLS + 2 * 10**9, 0).astype(np.uint32), billions),
    "past 32 bits": (CELLS.astype(np.uint64) * (2**40 + 1), CELLS),
    "on 1": ((CELLS + 1).astype(np.uint8), np.where(CELLS, CELLS + 1, 0)),
    "on -1": (np.where(CELLS, CELLS, -1).astype(np.float32), CELLS),
    "from 0 on -1": (CELLS - 1, np.where(CELLS == 1, 12, np.maximum(CELLS - 1, 0))),
    "on 1 in a frame of -1": (
        np.pad(CELLS[1:-1, 1:-1] + 1, 1, constant_values=-1),
        np.where(CELLS, CELLS + 1, 0),
    ),
    "sparse, with no background": (sparse := SPARSE[expand_labels(SEEDS, 99)], sparse),
    "no background": (grains := expand_labels(SEEDS, 99), grains),
}
stored_ways = pytest.mark.parametrize(("stored", "meant"), STORED.values(), ids=STORED)
ROWS, COLUMNS = np.indices(SEEDS.shape)
RADIUS = np.hypot(ROWS - 35, COLUMNS - 45)
GREYS = {
    "distance map of a disk": np.rint(ndi.distance_transform_edt(RADIUS < 7)),
    "squared distances": np.rint(ndi.distance_transform_edt(RADIUS < 30) ** 2),
    "terraces": np.maximum(5 - RADIUS // 6, 0),
    "wide terraces": 51 * np.maximum(5 - RADIUS // 6, 0),
    "ramp": ROWS,
    "steps": 40 * (ROWS // 10),
    "three flat disks": np.array([0, 80, 160, 240, *[0] * 9])[expand_labels(SEEDS, 6)],
    "two classes of cells": np.array([0, *[300, 1201] * 6])[expand_labels(SEEDS, 6)],
    "flat disks on a grey ground": 20 + 15 * expand_labels(SEEDS, 6),
    "hot pixels": SPARSE[SEEDS],
}


@stored_ways
def test_labels_keep_their_numbers_in_a_plane_and_in_a_volume(stored, meant):
    for given, wanted in [(stored, meant), (np.stack([stored] * 5), np.stack([meant] * 5))]:
        assert apparent_kind(given) is Kind.LABELS
        np.testing.assert_array_equal(as_labels(given), wanted)


@stored_ways
def test_a_question_about_labels(stored, meant):
    table = morphsynth.ask(stored, "area of each cell").value
    numbers, areas = np.unique(meant[meant != 0], return_counts=True)
    assert dict(zip(table["label"], table["value"], strict=True)) == dict(zip(numbers, areas, strict=True))


@stored_ways
def test_labels_as_an_annotation(stored, meant, tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", stored)
    np.testing.assert_array_equal(read_annotation(tmp_path / "a.tif", stored.shape), meant)


def test_exported_code_takes_the_same_labels():
    source = morphsynth.parse("input x: labels\noutput table(x)").to_python()
    tables = run_exported([(source, stored, {}) for stored, _ in STORED.values()])
    for table, (_, meant) in zip(tables, STORED.values(), strict=True):
        np.testing.assert_array_equal(table["label"], np.unique(meant[meant != 0]))


@pytest.mark.parametrize("grey", GREYS.values(), ids=GREYS)
@pytest.mark.parametrize("dtype", [np.uint16, np.float32])
def test_grey_scenes_are_no_labels(grey, dtype):
    assert apparent_kind(grey.astype(dtype)) is Kind.GREY


def test_a_slice_of_background_alone_has_no_objects():
    assert not as_labels(np.full((4, 5), -1)).any()


def test_the_question_tells_flat_levels_from_sparse_labels():
    cells = expand_labels(SEEDS, 7)
    levels = np.array([0, 20, 22, 25, 27, 21, 23, 24, 26, 28, 200, 210, 220], np.uint16)[cells]
    channels = {"DAPI": 200 * (cells > 0), "GFP": levels}
    assert morphsynth.ask(channels, "percent of nuclei positive for GFP").value == 25
    assert morphsynth.ask(levels, "count the particles brighter than 100").value == 3
    assert morphsynth.ask(levels, "count the particles").program.inputs == {"image": "labels"}


def test_a_program_of_version_1_keeps_a_label_that_lies_all_around():
    labels = np.ones((30, 30), np.int32)
    labels[5:10, 5:10], labels[15:20, 15:20] = 2, 3
    for version, number in ((1, 3), (2, 2)):
        program, module = morphsynth.parse(f"version {version}\ninput x: labels\noutput count(x)"), {}
        exec(program.to_python(bare=True), module)
        assert program(labels) == module["run"](labels) == number
