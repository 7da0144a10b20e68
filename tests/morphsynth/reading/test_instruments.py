import json
import struct
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pytest
import tifffile

import morphsynth
from morphsynth import MorphsynthError, read_image

import instruments

STACK = (np.arange(2 * 5 * 24 * 32) * 7 % 4001).astype(np.uint16).reshape(2, 5, 24, 32)
STEPS = (0.25, 0.25, 0.25)
WRITERS = {
    "a.czi": instruments.write_czi,
    "a.lif": instruments.write_lif,
    "a.nd2": instruments.write_nd2,
    "a.ome.zarr": instruments.write_zarr,
    "b.zarr": partial(instruments.write_zarr, version=3),
    "a.h5": instruments.write_hdf5,
    "a.dm3": instruments.write_dm,
    "a.dm4": instruments.write_dm,
    "a.mrc": instruments.write_mrc,
    "a.nii": instruments.write_nifti,
    "a.nii.gz": instruments.write_nifti,
    "series": instruments.write_dicom,
}
NAMED, WITH_CHANNELS = list(WRITERS)[:5], list(WRITERS)[:6]
AREA = "input image: grey\noutput total_area(image > 2000)\n"

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")  # of the libraries, as they write


@pytest.fixture(autouse=True)
def empty_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    Path("p.morph").write_text(AREA)


def written(name, stack=STACK, steps=STEPS, **options):
    WRITERS[name](name, stack, steps, **options)
    return name


def values(command, *arguments):
    status, output, errors = command("run", "p.morph", *arguments, "--json", "--jobs", "1")
    assert status == 0, errors
    return [result["value"] for result in json.loads(output)["results"]]


@pytest.mark.parametrize("name", WRITERS)
def test_a_volume_and_a_slice_with_their_calibration(name):
    steps = (2, 0.25 if name == "a.nd2" else 0.5, 0.25)
    channel = 2 if name in WITH_CHANNELS else None
    volume = read_image(written(name, steps=steps), channel=channel)
    np.testing.assert_array_equal(volume.pixels, STACK[bool(channel) * 1], strict=True)
    assert volume.spacing == pytest.approx(steps)
    plane = read_image(name, channel=channel, slice=4)
    np.testing.assert_array_equal(plane.pixels, volume.pixels[3])
    assert plane.spacing == pytest.approx(steps[1:])


@pytest.mark.parametrize("name", NAMED)
def test_a_question_names_a_channel(name):
    stack = np.zeros((2, 1, 40, 90), np.uint16)
    for channel, left in [(0, 10), (1, 10), (1, 40), (1, 70)]:
        stack[channel, 0, 15:25, left : left + 10] = 3000
    assert morphsynth.ask(written(name, stack), "count the particles in the GFP channel").value == 3
    with pytest.raises(MorphsynthError, match=r"2 channels \(DAPI, GFP\)"):
        read_image(name)


@pytest.mark.parametrize("name", WRITERS)
def test_tiles_give_what_the_whole_plane_gives(name, command):
    flags = ["--slice", "2", *["--channel", "1"] * (name in WITH_CHANNELS)]
    assert values(command, written(name), *flags, "--tile", "16") == [(STACK[0, 1] > 2000).sum()]


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("share", [0.1, 0.5, 0.9])
def test_a_cut_file_gives_one_message(name, share, command):
    path = Path(written(name))
    if path.is_dir():
        path = max((each for each in path.rglob("*") if each.is_file()), key=lambda each: each.stat().st_size)
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    Path("p.morph").write_text(
        "input a: grey from channel 1\ninput b: grey from channel 2\noutput total_area(a > b)"
        if name in WITH_CHANNELS
        else AREA
    )
    status, _, errors = command("run", "p.morph", name)
    assert status == 2
    assert errors.startswith(f"error: cannot read {name}")
    assert errors.count("\n") == 1


@pytest.mark.parametrize(
    "name", ["a.lif", "a.nd2", "a.ome.zarr", "a.dm4", "a.mrc", "a.nii", "a.h5", "series"]
)
def test_the_size_is_checked_from_the_header(name):
    side, small = 30_000, STACK[:1, :1]
    if name in ("a.lif", "a.nd2", "a.ome.zarr", "a.dm4"):
        written(name, small, declared=(1, 1, side, side))
    elif name == "a.h5":
        with pytest.importorskip("h5py").File(name, "w") as file:
            file.create_dataset("raw", (side, side), "u2", chunks=True)
    elif name == "series":
        written(name, small, Rows=side, Columns=side)
    else:
        place, layout = {"a.mrc": (0, "<2i"), "a.nii": (42, "<2h")}[name]
        with Path(written(name, small)).open("r+b") as file:
            file.seek(place)
            file.write(struct.pack(layout, side, side))
    if name in (
        "a.dm4",
        "a.mrc",
    ):  # they are mapped into memory, so they need their length, if only as a hole
        with Path(name).open("r+b") as file:
            file.truncate(2 * side**2 + 2**16)
    with pytest.raises(MorphsynthError, match="30000×30000 pixels, over the limit"):
        read_image(name)


@pytest.mark.parametrize("name", WRITERS)
def test_without_the_extra_the_message_gives_the_command(name, monkeypatch):
    written(name)
    libraries = ("pylibCZIrw", "liffile", "nd2", "zarr", "h5py", "ncempy", "mrcfile", "nibabel", "pydicom")
    for module in {*libraries, *(each for each in sys.modules if each.partition(".")[0] in libraries)}:
        monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(MorphsynthError, match=r'pip install "morphsynth\[formats\]"'):
        read_image(Path(name).absolute())


@pytest.mark.parametrize(("name", "two"), [("a.czi", {"scenes": 2}), ("a.lif", {"images": ("wt", "mutant")})])
def test_separate_images_are_never_taken_for_the_first(name, two, command):
    written(name, STACK[:1, :1], **two)
    with pytest.raises(MorphsynthError, match=r"2 separate images.*series="):
        read_image(name)
    chosen = read_image(name, series="mutant" if "images" in two else 2)
    np.testing.assert_array_equal(chosen.pixels, STACK[0, 0] + 1)
    assert values(command, name, "--series", "each") == [(STACK[0, 0] + n > 2000).sum() for n in (0, 1)]


def test_the_colours_of_a_czi_are_stored_from_blue_to_red():
    colours = np.random.default_rng(0).integers(0, 256, (24, 32, 3), np.uint8)
    np.testing.assert_array_equal(
        read_image(written("a.czi", colours[None, None, ..., ::-1])).pixels, colours
    )


def test_a_stopped_acquisition_gives_no_black_planes():
    written("a.nd2", taken=3)
    np.testing.assert_array_equal(read_image("a.nd2", channel=1, slice=3).pixels, STACK[0, 2])
    with pytest.raises(MorphsynthError, match="stopped before this plane"):
        read_image("a.nd2", channel=1)


def test_only_the_planes_asked_for_are_read():
    next(Path(written("a.ome.zarr"), "0").glob("0.0.*")).write_bytes(b"damaged")
    np.testing.assert_array_equal(read_image("a.ome.zarr", channel=1, slice=2).pixels, STACK[0, 1])


def test_what_is_no_length_is_no_calibration():
    assert read_image(written("a.dm3", STACK[:, :1], unit="1/nm")).spacing is None
    unitless = read_image(written("a.nii", unit="unknown"))
    assert unitless.spacing is None
    assert "no unit" in unitless.notes[0]


def test_dicom_values_are_those_that_are_meant():
    scaled = read_image(written("series", RescaleSlope=2, RescaleIntercept=-1024))
    np.testing.assert_array_equal(scaled.pixels, 2 * STACK[0].astype(int) - 1024)
    negative = read_image(written("series", PhotometricInterpretation="MONOCHROME1"))
    np.testing.assert_array_equal(negative.pixels, 4095 - STACK[0])
    assert "slope" in scaled.notes[0]
    assert "inverted" in negative.notes[0]


def test_a_dicom_series_with_a_slice_missing_has_no_depth():
    image = read_image(written("series", depths=[0, 1, 2, 4, 5]))
    assert image.spacing is None
    assert "some may be missing" in image.notes[0]


def test_one_slice_of_a_dicom_series_is_no_volume():
    with pytest.raises(MorphsynthError, match="give its folder"):
        read_image(Path(written("series"), "1.2.3.99"), volume=True)


def test_two_dicom_series_in_a_folder(command):
    written("series")
    written("series", STACK[1:, :2], series="1.2.4")
    assert values(command, "series", "--series", "each") == [
        (s > 2000).sum() for s in (STACK[0], STACK[1, :2])
    ]


def test_a_batch_names_what_it_leaves_out(command):
    Path("in").mkdir()
    tifffile.imwrite("in/a.tif", STACK[0, 0])
    instruments.write_zarr("in/b.zarr", STACK[:1, :1], STEPS)
    Path("in/c.oib").write_bytes(b"of another microscope")
    status, output, errors = command("run", "p.morph", "in", "--json", "--jobs", "1")
    assert (status, len(json.loads(output)["results"])) == (0, 2)
    assert "c.oib" in errors


def test_a_changed_chunk_of_a_store_is_done_again(command):
    flags = ("--channel", "1", "-o", "out")
    assert values(command, written("b.zarr"), *flags) == [(STACK[0] > 2000).sum()]
    assert values(command, written("b.zarr", STACK // 2), *flags) == [0]
