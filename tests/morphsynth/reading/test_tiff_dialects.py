"""TIFFs as ImageJ, OME, slide scanners and electron microscopes write them; and Netpbm."""

import json
from functools import partial
from pathlib import Path

import numpy as np
import pytest
import tifffile

from morphsynth import MorphsynthError, read_image

RAMP = np.arange(256, dtype=np.uint8).reshape(16, 16)
OME = '<?xml version="1.0"?><OME xmlns="http://www.openmicroscopy.org/Schemas/OME/2016-06" UUID="{}">{}</OME>'


@pytest.fixture(autouse=True)
def empty_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


def from_imagej(pixels, *lines, **options):
    tifffile.imwrite(
        "a.tif", pixels, description="\n".join(["ImageJ=1.54f", *lines, ""]), metadata=None, **options
    )
    return read_image("a.tif")


def areas(command, *arguments):
    Path("p.morph").write_text("input image: grey\noutput total_area(image > 0)")
    status, output, errors = command("run", "p.morph", *arguments, "--json", "--jobs", "1")
    assert (status, errors) == (0, "")
    return [result["value"] for result in json.loads(output)["results"]]


@pytest.mark.parametrize("dtype", ["u1", "u2", "f4"])
def test_an_inverting_lut_changes_only_the_display(dtype):
    image = from_imagej(RAMP.astype(dtype), photometric="miniswhite")
    np.testing.assert_array_equal(image.pixels, RAMP)
    assert "inverted" in image.notes[0]


def test_a_smooth_lut_tints_and_a_rough_one_holds_colours_unless_it_paints_labels():
    rough = np.random.default_rng(0).integers(0, 256, (256, 3)).astype(np.uint16)
    smooth, labels = np.outer(np.arange(256), [1, 0, 1]).astype(np.uint16), RAMP // 128 + 1
    for pixels, table, wanted in [(RAMP, smooth, RAMP), (RAMP, rough, rough[RAMP]), (labels, rough, labels)]:
        found = from_imagej(pixels, photometric="palette", colormap=256 * table.T)
        np.testing.assert_array_equal(found.pixels, wanted)


@pytest.mark.parametrize(
    ("lines", "tag", "spacing"),
    [
        (["unit=um"], "none", (0.25, 0.5)),
        (["unit=\\u00B5m"], "none", (0.25, 0.5)),
        (["unit=um", "yunit=nm"], "none", (0.00025, 0.5)),
        (["unit=um"], "centimeter", (2500, 5000)),
        (["unit=cm"], "centimeter", (2500, 5000)),
        (["unit=nm"], "centimeter", None),
        ([], "inch", None),
    ],
)
def test_imagejs_unit_against_the_resolution_tag(lines, tag, spacing):
    assert from_imagej(RAMP, *lines, resolution=(2, 4), resolutionunit=tag).spacing == spacing


def write_set(rows, *, companion=False, folder="set"):
    """A volume with a file for each slice, in which that many rows are bright."""
    links = "".join(
        f'<TiffData FirstZ="{z}" PlaneCount="1"><UUID FileName="z{z}.ome.tif">urn:uuid:{z}</UUID></TiffData>'
        for z in range(len(rows))
    )
    image = (
        '<Image ID="Image:0"><Pixels ID="Pixels:0" DimensionOrder="XYZCT" Type="uint8" SizeX="40" SizeY="30" '
        f'SizeZ="{len(rows)}" SizeC="1" SizeT="1" '
        'PhysicalSizeX="0.5" PhysicalSizeY="0.5" PhysicalSizeZ="0.5">'
        f'<Channel ID="Channel:0:0" SamplesPerPixel="1"/>{links}</Pixels></Image>'
    )
    Path(folder).mkdir(exist_ok=True)
    if companion:
        Path(folder, "all.companion.ome").write_text(OME.format("urn:uuid:all", image))
        image = '<BinaryOnly MetadataFile="all.companion.ome" UUID="urn:uuid:all"/>'
    for z, number in enumerate(rows):
        pixels, xml = np.zeros((30, 40), np.uint8), OME.format(f"urn:uuid:{z}", image)
        pixels[:number] = 200
        tifffile.imwrite(f"{folder}/z{z}.ome.tif", pixels, description=xml, metadata=None, compression="zlib")


@pytest.mark.parametrize("companion", [False, True])
def test_an_ome_set_is_one_image(companion, command):
    write_set([1, 2, 3], companion=companion)
    assert read_image("set/z1.ome.tif").spacing == (0.5, 0.5, 0.5)
    assert areas(command, "set", "--slice", "each") == [40, 80, 120]
    assert areas(command, "set/*.tif", "-o", "out") == [240]
    assert areas(command, "set/z0.ome.tif", "--slice", "3", "--tile", "16") == [120]
    write_set([1, 2, 4], companion=companion)
    assert areas(command, "set/*.tif", "-o", "out") == [280]


@pytest.mark.parametrize("missing", ["z2.ome.tif", "all.companion.ome"])
def test_an_ome_set_with_a_file_missing(missing):
    write_set([1, 2, 3], companion=True)
    Path("set", missing).unlink()
    with pytest.raises(MorphsynthError, match=r"missing; copy"):
        read_image("set/z0.ome.tif")


def test_an_ome_file_opens_nothing_outside_its_folder():
    pointer = '<BinaryOnly MetadataFile="../other.ome" UUID="urn:uuid:1"/>'
    tifffile.imwrite("a.ome.tif", RAMP, description=OME.format("urn:uuid:0", pointer), metadata=None)
    with pytest.raises(MorphsynthError, match="outside its own folder"):
        read_image("a.ome.tif")


def test_a_slide_without_its_thumbnail_levels_and_label():
    pixels, head = (
        np.random.default_rng(0).integers(0, 256, (128, 192, 3), np.uint8),
        "Aperio Image Library\r\n",
    )
    with tifffile.TiffWriter("a.svs") as file:
        write = partial(file.write, photometric="rgb", metadata=None)
        write(pixels, tile=(64, 64), description=f"{head}192x128 (64x64) RAW|AppMag = 40|MPP = 0,2520")
        write(pixels[::8, ::8], description=f"{head}192x128 -> 24x16")
        write(pixels[::2, ::2], tile=(64, 64), description=f"{head}192x128 (64x64) -> 96x64")
        write(pixels[:20, :20], subfiletype=1, description=f"{head}label 20x20")
    image = read_image("a.svs")
    np.testing.assert_array_equal(image.pixels, pixels)
    assert image.spacing == (0.252, 0.252)


@pytest.mark.parametrize(
    ("tag", "text", "spacing"),
    [
        (34682, "[Scan]\r\nPixelWidth=2e-008\r\nPixelHeight=4e-008\r\n", (0.04, 0.02)),
        (34680, "[EScan]\r\nPixelWidth=2e-008\r\n", (0.02, 0.02)),
        (34118, "AP_IMAGE_PIXEL_SIZE\r\nImage Pixel Size = 12.5 nm\r\n", (0.0125, 0.0125)),
        (34118, "AP_PIXEL_SIZE\r\nPixel Size = 2 nm\r\n", (0.128, 0.128)),  # for 1024 columns, not these 16
    ],
)
def test_the_pixel_size_of_an_electron_microscope(tag, text, spacing):
    tifffile.imwrite("a.tif", RAMP, metadata=None, resolution=(96, 96), extratags=[(tag, "s", 0, text)])
    assert read_image("a.tif").spacing == pytest.approx(spacing)


@pytest.mark.parametrize(("greatest", "bits"), [(15, 4), (100, 7), (255, None), (1023, 10), (65535, None)])
@pytest.mark.parametrize("kind", ["P2", "P3", "P5", "P6"])
def test_netpbm_keeps_its_samples(kind, greatest, bits):
    pixels = np.random.default_rng(0).integers(0, greatest + 1, (6, 8, 3) if kind in ("P3", "P6") else (6, 8))
    raw = pixels.astype(">u2" if greatest > 255 else "u1").tobytes()
    body = raw if kind in ("P5", "P6") else " ".join(map(str, pixels.flat)).encode() + b"\n"
    Path("a.pnm").write_bytes(f"{kind}\n# 1 comment\n8 6\n{greatest}\n".encode() + body)
    image = read_image("a.pnm")
    np.testing.assert_array_equal(image.pixels, pixels)
    assert image.bits == bits
