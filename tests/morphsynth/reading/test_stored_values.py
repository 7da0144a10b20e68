"""Values and axes that a file stores otherwise than it means them."""

import json
from itertools import permutations
from pathlib import Path

import h5py
import imagecodecs
import numpy as np
import pydicom
import pytest
import tifffile
from pylibCZIrw import czi

from morphsynth import MorphsynthError, read_image
from morphsynth.reading.standalone import read_file

import instruments

RAMP = (np.arange(24 * 32) * 7 % 4001).astype(np.uint16).reshape(24, 32)
BYTES = (RAMP % 250 + 1).astype(np.uint8)
COLOURS = np.dstack([BYTES, BYTES[::-1], BYTES // 2])

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")  # of the libraries, as they write


@pytest.fixture(autouse=True)
def empty_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("stored", "lines", "meant"),
    [
        (RAMP + 31768, "cf=0 c0=-32768.0 c1=1.0", RAMP.astype(int) - 1000),
        (RAMP, "cf=0 c0=-1.0E3 c1=0.5", RAMP / 2 - 1000),
        (BYTES, "cf=0 c0=-100.0 c1=1.0 zeroclip=true", np.maximum(BYTES, 100) - 100),
        (BYTES, "cf=1 c0=1.0 c1=0.0 c2=2.0", 1 + 2.0 * BYTES * BYTES),
        (BYTES, "cf=4 c0=2.0 c1=0.01", 2 * np.exp(BYTES / 100)),
        (BYTES, "cf=5 c0=3.0 c1=0.5", 3 * np.sqrt(BYTES, dtype=float)),
        (BYTES, "cf=7 c0=0.0 c1=1.0 c2=50.0 c3=10.0", 10.0 * BYTES / (50.0 + BYTES)),
        (BYTES, "cf=21", np.log10(255 / BYTES)),
        (BYTES, "cf=20", BYTES),
    ],
)
def test_imagejs_calibration_of_values(stored, lines, meant):
    description = "\n".join(["ImageJ=1.54f", *lines.split(), "vunit=Gray Value", ""])
    tifffile.imwrite("a.tif", stored, description=description, metadata=None)
    np.testing.assert_allclose(read_image("a.tif").pixels, meant, rtol=1e-6)
    np.testing.assert_array_equal(read_file("a.tif")[0], read_image("a.tif").pixels, strict=True)


@pytest.mark.parametrize(("stored", "step"), [(RAMP, 1), (BYTES, 16)])
def test_a_palette_keeps_the_depth_that_it_needs(stored, step):
    greys = np.tile(step * np.arange(2 ** (8 * stored.itemsize), dtype=np.uint16), (3, 1))
    tifffile.imwrite("a.tif", stored, photometric="palette", colormap=greys, metadata=None)
    np.testing.assert_array_equal(read_image("a.tif").pixels[..., 0], step * stored.astype(int))


@pytest.mark.parametrize("axes", ["".join(order) for order in permutations("ZCYX")])
@pytest.mark.parametrize("compression", [None, "zlib"])
def test_tiles_in_any_order_of_axes(axes, compression, command):
    stack = np.random.default_rng(0).integers(0, 200, (2, 5, 21, 18), np.uint8)
    stored = stack.transpose(["ZCYX".index(axis) for axis in axes])
    options = {"photometric": "minisblack", "metadata": {"axes": axes}, "compression": compression}
    tifffile.imwrite("a.tif", stored, **options)
    np.testing.assert_array_equal(read_image("a.tif", channel=3).pixels, stack[:, 2])
    Path("p.morph").write_text("input x: grey\noutput x > 100\n")
    command("run", "p.morph", "a.tif", "--channel", "3", "--slice", "2", "--tile", "16", "-o", "out")
    [result] = Path("out").glob("*.result.tif")
    np.testing.assert_array_equal(tifffile.imread(result) > 0, stack[1, 2] > 100)


@pytest.mark.parametrize("padding", [0, 2, 6])
@pytest.mark.parametrize(("tags", "dtype"), [("321", "u1"), ("123", "u1"), ("321", "<u2"), ("0", "<u2")])
def test_the_padded_rows_of_a_lif(tags, dtype, padding):
    meant = np.stack([COLOURS, COLOURS[::-1]])[..., : len(tags)].astype(dtype)
    rows = (meant[..., ::-1] if tags == "321" else meant).reshape(2, 24, -1).copy().view("u1")
    stored, size = np.pad(rows, ((0, 0), (0, 0), (0, padding))), meant.itemsize
    channels = [(tag, 8 * size, place * size, "") for place, tag in enumerate(tags)]
    axes = [(1, 32, 1, size * len(tags)), (2, 24, 1, stored.strides[1]), (3, 2, 1, stored.strides[0])]
    instruments.pack_lif("a.lif", {"Series001": stored}, channels, axes)
    np.testing.assert_array_equal(read_image("a.lif", slice=2).pixels, meant[1].squeeze())


def write_czi(planes):
    with czi.create_czi("a.czi") as file:
        for scene, place in planes:
            file.write(RAMP[..., None] + sum(place.values()), (1000 * scene, 0), place, scene=scene)


def test_each_scene_of_a_czi_has_its_own_depth_and_duration():
    write_czi([(0, {"Z": z}) for z in (2, 3, 4)] + [(1, {"Z": z}) for z in range(6)])
    assert read_image("a.czi", series=1).pixels[:, 0, 0].tolist() == [2, 3, 4]
    assert len(read_image("a.czi", series=2).pixels) == 6
    Path("a.czi").unlink()
    write_czi([(scene, {"T": t}) for t in range(3) for scene in range(2)][:-1])
    with pytest.raises(MorphsynthError, match="from 1 to 2"):
        read_image("a.czi", series=2, time=3)


def test_a_plane_that_a_czi_lacks_is_not_black():
    write_czi([(0, {"C": 0, "Z": z}) for z in range(3)] + [(0, {"C": 1, "Z": 1})])
    np.testing.assert_array_equal(read_image("a.czi", channel=2, slice=2).pixels, RAMP + 2)
    with pytest.raises(MorphsynthError, match="slice 1 of channel 2 was not acquired"):
        read_image("a.czi", channel=2)


@pytest.mark.parametrize("block", [512, 4096])
def test_hdf5_behind_a_user_block_and_from_matlab(block):
    with h5py.File("a.h5", "w", userblock_size=block) as file:
        file["plain"], file["matrix"], file["rgb"] = RAMP, RAMP.T, COLOURS.T
        file["matrix"].attrs["MATLAB_class"], file["rgb"].attrs["MATLAB_class"] = "uint16", "uint8"
    for name, meant in {"plain": RAMP, "matrix": RAMP, "rgb": COLOURS}.items():
        np.testing.assert_array_equal(read_image("a.h5", series=name).pixels, meant)


def write_dicom(name, pixels, syntax=pydicom.uid.ExplicitVRLittleEndian, frames=(), **tags):
    file, is_colour = pydicom.Dataset(), pixels.shape[-1] == 3
    file.set_pixel_data(pixels, "RGB" if is_colour else "MONOCHROME2", 8 if is_colour else 12)
    file.update({"SOPClassUID": pydicom.uid.MRImageStorage, "SeriesInstanceUID": "1.2", **tags})
    file.file_meta.TransferSyntaxUID = syntax
    if frames:
        file.PixelData = pydicom.encaps.encapsulate(list(map(bytes, frames)))
        file["PixelData"].VR, file["PixelData"].is_undefined_length = "OB", True
    file.save_as(name, enforce_file_format=True)
    return name


def unsigned(plane):
    return plane.view(np.uint16) & 4095 if plane.dtype == np.int16 else plane


def lossless_jpeg(plane, predictor):
    options = {"colorspace": "RGB", "outcolorspace": "RGB"} if plane.ndim == 3 else {"bitspersample": 12}
    return imagecodecs.jpeg8_encode(unsigned(plane), lossless=True, predictor=predictor, **options)


ENCODERS = {
    pydicom.uid.DeflatedExplicitVRLittleEndian: None,
    pydicom.uid.JPEGLosslessSV1: lambda plane: lossless_jpeg(plane, 1),
    pydicom.uid.JPEGLossless: lambda plane: lossless_jpeg(plane, 6),
    pydicom.uid.JPEGLSLossless: lambda plane: imagecodecs.jpegls_encode(plane.view(f"u{plane.itemsize}")),
    pydicom.uid.HTJ2KLossless: lambda plane: imagecodecs.htj2k_encode(plane, reversible=True),
}


@pytest.mark.parametrize("syntax", ENCODERS, ids=lambda syntax: syntax.keyword)
@pytest.mark.parametrize(
    "plane", [RAMP, RAMP.astype(np.int16) - 2000, COLOURS], ids=["grey", "signed", "RGB"]
)
def test_the_lossless_compressions_of_dicom(syntax, plane):
    stack, encode = np.stack([plane[::-1], plane]), ENCODERS[syntax]
    write_dicom("a.dcm", stack, syntax, [encode(each) for each in stack] if encode else ())
    np.testing.assert_array_equal(read_image("a.dcm", slice=2).pixels, plane, strict=True)


def test_dicom_in_jpeg_of_12_bits():
    frame = imagecodecs.jpeg8_encode(RAMP, level=100, bitspersample=12)
    write_dicom("a.dcm", RAMP, pydicom.uid.JPEGExtended12Bit, [frame])
    np.testing.assert_allclose(read_image("a.dcm").pixels, RAMP, atol=3)
    write_dicom("a.dcm", RAMP, pydicom.uid.JPEGExtended12Bit, [frame[:-100]])
    with pytest.raises(MorphsynthError, match="cut short"):
        read_image("a.dcm")


def test_the_modality_table_of_dicom():
    table = pydicom.Dataset()
    table.add_new("LUTDescriptor", "US", [1000, 100, 16])
    table.add_new("LUTData", "OW", (50 * np.arange(1000, dtype="<u2")).tobytes())
    image = read_image(write_dicom("a.dcm", RAMP, ModalityLUTSequence=[table]))
    np.testing.assert_array_equal(image.pixels, 50 * (RAMP.clip(100, 1099) - 100))
    assert image.bits is None


def write_repeated(tag, places):
    Path("in").mkdir()
    for number, (depth, repeat) in enumerate(places, 1):
        tags = {"ImagePositionPatient": [0, 0, 2 * depth], "ImageOrientationPatient": [1, 0, 0, 0, 1, 0]}
        tags |= {"InstanceNumber": number, "PixelSpacing": [1, 1]} | ({tag: repeat + 1} if tag else {})
        write_dicom(f"in/{99 - number}.dcm", RAMP + 10 * repeat + depth, **tags)


@pytest.mark.parametrize(
    ("tag", "flag"),
    [
        ("EchoNumbers", "series"),
        ("EchoTime", "series"),
        ("DiffusionBValue", "series"),
        ("TemporalPositionIdentifier", "time"),
        (None, "time"),
    ],
)
def test_dicom_frames_at_one_place_are_no_slices(tag, flag):
    write_repeated(tag, np.ndindex(4, 2))
    with pytest.raises(MorphsynthError, match=f"{flag}=N"):
        read_image("in", volume=True)
    image = read_image("in", **{flag: 2})
    assert (image.pixels[:, 0, 0].tolist(), image.spacing) == ([10, 11, 12, 13], (2000, 1000, 1000))


def test_the_refusal_tells_the_echoes_apart():
    write_repeated("EchoNumbers", np.ndindex(4, 2))
    with pytest.raises(MorphsynthError, match=r"\(1 echo 1, 2 echo 2\)"):
        read_image("in", volume=True)


def test_a_dicom_slice_that_is_there_twice():
    write_repeated(None, [(0, 0), (1, 0), (1, 0), (2, 0)])
    with pytest.raises(MorphsynthError, match=r"same position \(97.dcm, 96.dcm\)"):
        read_image("in")


def test_what_a_run_set_aside_is_not_taken_for_images(command):
    Path("in/out/kept-1").mkdir(parents=True)
    for name in ("in/a.tif", "in/out/kept-1/a.result.tif"):
        tifffile.imwrite(name, BYTES)
    Path("p.morph").write_text("input x: grey\noutput total_area(x > 0)\n")
    _, output, _ = command("run", "p.morph", "in/**/*.tif", "-o", "in/out", "--json")
    assert len(json.loads(output)["results"]) == 1
