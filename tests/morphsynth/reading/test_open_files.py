"""A long stack is opened once for all its planes, and a changed file is never served stale."""

import os
from pathlib import Path

import h5py
import numpy as np
import PIL.Image
import pytest
import tifffile

from morphsynth import read_image
from morphsynth.reading import open_files
from morphsynth.reading.images import image_digest
from morphsynth.reading.open_files import files_kept_open

import instruments

STACK = np.arange(6 * 8 * 12, dtype=np.uint16).reshape(1, 6, 8, 12) % 251
STEPS = (1, 1, 1)


def write_gif(path, stack, _):
    first, *others = (PIL.Image.fromarray(plane.astype(np.uint8)) for plane in stack[0])
    first.save(path, save_all=True, append_images=others)


WRITERS = {
    "a.tif": lambda path, stack, _: tifffile.imwrite(
        path, stack[0], compression="zlib", photometric="minisblack", metadata=None
    ),
    "a.gif": write_gif,
    "a.lif": instruments.write_lif,
    "a.nd2": instruments.write_nd2,
    "a.nii.gz": instruments.write_nifti,
    "a.zarr": instruments.write_zarr,
    "series": instruments.write_dicom,
}

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")  # of the libraries, as they write


@pytest.fixture(autouse=True)
def empty_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def opened(monkeypatch):
    """The paths, as they are opened. No file is too new to be kept."""
    paths, enter = [], open_files._entered
    monkeypatch.setattr(open_files, "_entered", lambda path, how: paths.append(path) or enter(path, how))
    monkeypatch.setattr(open_files, "_TICK", 0)
    monkeypatch.setattr(open_files, "_COARSE_TICK", 0)
    return paths


def slice_of(name, number):
    return np.atleast_3d(read_image(name, slice=number).pixels)[..., 0]


@pytest.mark.parametrize("name", WRITERS)
def test_one_opening_for_all_slices_in_any_order(name, opened):
    WRITERS[name](name, STACK, STEPS)
    with files_kept_open():
        for number in (1, 2, 6, 3, 1):
            np.testing.assert_array_equal(slice_of(name, number), STACK[0, number - 1])
    assert opened == [Path(name)]


@pytest.mark.parametrize("name", WRITERS)
def test_a_file_that_is_rewritten_at_once(name):
    with files_kept_open():
        for stack in (STACK, STACK[:, ::-1], STACK[..., :5, :]):
            WRITERS[name](name, stack, STEPS)
            np.testing.assert_array_equal(slice_of(name, 2), stack[0, 1])


def test_a_change_to_one_file_of_a_series(opened):
    instruments.write_dicom("series", STACK, STEPS)
    with files_kept_open():
        before = image_digest("series")
        assert read_image("series").spacing == pytest.approx(STEPS)
        instruments.write_dicom("series", STACK[:, :1], STEPS, depths=[9])
        os.utime("series/1.2.3.99", (1, 1))
        np.testing.assert_array_equal(slice_of("series", 6), STACK[0, 0])
        assert image_digest("series") != before


def test_nothing_stays_open_after_a_reading(opened):
    instruments.write_hdf5("a.h5", STACK, STEPS)
    read_image("a.h5", slice=1)
    with h5py.File("a.h5", "w") as file:  # HDF5 refuses this while the file is open
        file["other"] = STACK[0, 3]
    np.testing.assert_array_equal(read_image("a.h5").pixels, STACK[0, 3])
