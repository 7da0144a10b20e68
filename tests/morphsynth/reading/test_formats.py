import json
import struct
import zlib
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
import skimage
import tifffile
from PIL import Image, ImageOps

import morphsynth
from morphsynth import MorphsynthError, read_image
from morphsynth.reading.standalone import read_file
from primitives.inputs.conversion import as_grey, single_plane

from isolated import run_script

GREY = skimage.data.coins()[20:84, 20:116]
DEEP = GREY * np.uint16(16) + 5
RGB = skimage.data.immunohistochemistry()[:64, :96]
MASK = skimage.morphology.opening(GREY > 140)
STACK = np.stack([np.roll(GREY, n, 0) for n in range(5)])
SHARED = Path(__file__).parents[4] / "shared/data/formats"


@pytest.fixture(autouse=True)
def empty_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


def pillow(pixels, mode=None, **options):
    return lambda path: Image.fromarray(pixels).convert(mode).save(path, **options)


def tiff(pixels, **options):
    return lambda path: tifffile.imwrite(path, pixels, **options)


def png(pixels):
    return lambda path: Path(path).write_bytes(imagecodecs.png_encode(pixels))


def turned(orientation):
    exif = Image.Exif()
    exif[274] = orientation
    return exif


OPAQUE = np.full_like(GREY, 255)
SAVED = {
    "a é.PNG": (GREY, pillow(GREY)),
    "as rgb.png": (GREY, pillow(GREY, "RGB")),
    "alpha.png": (GREY, pillow(GREY, "LA")),
    "palette.png": (GREY, pillow(GREY, "P")),
    "one bit.png": (MASK, pillow(MASK)),
    "deep.png": (DEEP, pillow(DEEP)),
    "deep colour.png": (RGB * np.uint16(200), png(RGB * np.uint16(200))),
    "deep alpha.png": (DEEP, png(np.dstack([DEEP, OPAQUE * np.uint16(257)]))),
    "really a png.jpg": (GREY, pillow(GREY, format="PNG")),
    "turned.png": (GREY, pillow(np.rot90(GREY), exif=turned(6))),
    "mask.jpg": (MASK * np.uint8(255), pillow(MASK, "L", quality=75)),
    "mask in colour.jpg": (MASK * np.uint8(255), pillow(MASK, "RGB", quality=60)),
    "a.bmp": (RGB, pillow(RGB)),
    "a.gif": (GREY, pillow(GREY)),
    "a.pgm": (DEEP, pillow(DEEP)),
    "a.ppm": (RGB, pillow(RGB)),
    "a.pbm": (MASK, pillow(MASK)),
    "a.webp": (RGB, pillow(RGB, lossless=True)),
    "a.npy": (DEEP, lambda path: np.save(path, DEEP.astype(">u2"))),
    "lzw.TIF": (DEEP, tiff(DEEP, compression="lzw", predictor=True)),
    "tiled.tif": (RGB, tiff(RGB, compression="deflate", tile=(16, 32))),
    "planar.tif": (RGB, tiff(np.moveaxis(RGB, -1, 0), photometric="rgb", planarconfig="separate")),
    "twelve.tif": (DEEP, tiff(DEEP, bitspersample=12)),
    "float.tif": (GREY / 255, tiff(GREY / 255, byteorder=">")),
    "signed.tif": (GREY - np.int16(99), tiff(GREY - np.int16(99), bigtiff=True)),
    "white is zero.tif": (DEEP, tiff(~DEEP, photometric="miniswhite")),
    "fax.tif": (MASK, pillow(MASK, compression="group4")),
    "palette.tif": (GREY, tiff(~GREY, colormap=np.tile(np.arange(256, dtype=np.uint16)[::-1] * 257, (3, 1)))),
    "cmyk.tif": (RGB, pillow(RGB, "CMYK")),
    "turned.tif": (GREY, tiff(np.rot90(GREY), extratags=[(274, "H", 1, 6)])),
    "imagej.tif": (STACK, tiff(STACK, imagej=True, metadata={"axes": "ZYX"})),
    "a.ome.tif": (STACK, tiff(STACK, metadata={"axes": "ZYX"}, compression="zlib")),
}


@pytest.mark.parametrize("name", SAVED)
def test_the_same_picture_however_it_was_saved(name):
    pixels, save = SAVED[name]
    save(name)
    np.testing.assert_array_equal(single_plane(read_image(name).pixels), pixels, strict=True)
    np.testing.assert_array_equal(single_plane(read_file(name)[0]), pixels, strict=True)


@pytest.mark.parametrize(
    ("name", "save"),
    [
        ("turned.jpg", pillow(np.rot90(RGB, -1), exif=turned(8), quality=95)),
        ("cmyk.jpg", pillow(RGB, "CMYK", quality=95)),
        ("jpeg.tif", tiff(RGB, compression="jpeg")),
    ],
)
def test_a_photograph_in_a_lossy_format(name, save):
    save(name)
    assert np.abs(read_image(name).pixels - RGB.astype(int)).mean() < 3


def test_the_exported_script_reads_as_we_do():
    for name, (_, save) in SAVED.items():
        save(name)
    tiff(GREY, imagej=True, resolution=(2, 2), metadata={"unit": "um"})("calibrated.tif")
    for output, names in (("total_area(threshold(x, otsu))", SAVED), ("1 um", ["calibrated.tif"])):
        program = morphsynth.parse(f"input x: grey\noutput {output}")
        Path("pipeline.py").write_text(program.to_python(), encoding="utf-8")
        done = run_script(Path("pipeline.py").absolute(), *names)
        assert done.stdout.splitlines() == [f"{name}: {program(name)}" for name in names], done.stderr


@pytest.mark.parametrize(
    ("axes", "flags", "wanted"),
    [
        ("ZYX", {"slice": 2}, STACK[1]),
        ("CYX", {"channel": 5}, STACK[4]),
        ("TYX", {"time": 3}, STACK[2]),
        ("TYX", {"slice": 3}, STACK[2]),
        ("TYX", {"volume": True}, STACK),
        ("CYX", {}, "5 channels.*channel="),
        ("TYX", {}, "stack of 5.*slice="),
        ("ZYX", {"slice": 0}, "from 1 to 5"),
        ("ZYX", {"slice": 1, "volume": True}, "exclude"),
        ("ZYX", {"channel": 2}, "the channel must be 1"),
    ],
)
@pytest.mark.parametrize("dialect", ["imagej", "ome"])
def test_a_stack(axes, flags, wanted, dialect):
    tifffile.imwrite("a.tif", STACK, metadata={"axes": axes}, **{dialect: True})
    if isinstance(wanted, str):
        with pytest.raises(MorphsynthError, match=wanted):
            read_image("a.tif", **flags)
    else:
        np.testing.assert_array_equal(read_image("a.tif", **flags).pixels, wanted)


@pytest.mark.parametrize("name", ["a.gif", "a.png", "a.tif", "a.webp"])
def test_pages_are_never_taken_for_their_first(name):
    first, *others = map(Image.fromarray, STACK)
    first.save(name, save_all=True, append_images=others, lossless=True)
    for read in (read_image, read_file):
        with pytest.raises(MorphsynthError, match=r"stack of 5|several images"):
            read(name)
    np.testing.assert_array_equal(as_grey(read_image(name, slice=4).pixels), STACK[3])
    np.testing.assert_array_equal(read_image(name, volume=True).pixels, STACK)


def test_channels_by_name_and_calibration():
    metadata = {"axes": "ZCYX", "Channel": {"Name": ["DAPI", "GFP"]}, "PhysicalSizeZ": 2}
    sizes = {"PhysicalSizeX": 250, "PhysicalSizeXUnit": "nm", "PhysicalSizeY": 0.25}
    tifffile.imwrite("a.ome.tif", np.stack([~STACK, STACK], 1), metadata=metadata | sizes)
    image = read_image("a.ome.tif", channel="gfp")
    np.testing.assert_array_equal(image.pixels, STACK)
    assert image.spacing == (2, 0.25, 0.25)
    assert read_image("a.ome.tif", channel=1, slice=1, pixel_size="0,5 µm").spacing == (0.5, 0.5)
    pillow(RGB, dpi=(72, 72))("a.png")
    assert read_image("a.png").spacing is None
    np.testing.assert_array_equal(read_image("a.png", channel="blue").pixels, RGB[..., 2])


@pytest.mark.parametrize("size", ["0", "-1", "nan", "1,5", "3 inches", "1x2x3x4", ""])
def test_what_is_no_pixel_size(size):
    with pytest.raises(MorphsynthError, match="a pixel size"):
        read_image("sample:coins", pixel_size=size)


def test_nan_and_black_objects(command):
    tiff(np.where(MASK, np.float32(5), np.nan))("nan.tif")
    pillow(~MASK)("black.png")
    Path("p.morph").write_text("input x: mask\noutput total_area(x)")
    for arguments in (["nan.tif"], ["nan.tif", "--nan", 0], ["black.png", "--invert"]):
        assert json.loads(command("run", "p.morph", *arguments, "--json")[1])["value"] == MASK.sum()


def test_a_damaged_file_gives_our_error_or_its_picture():
    for name, (pixels, save) in SAVED.items():
        save(name)
        data = Path(name).read_bytes()
        for kept in (0, 9, len(data) // 2):
            Path(name).write_bytes(data[:kept])
            try:
                found = read_image(name).pixels
            except MorphsynthError as error:
                assert name in str(error)
            else:
                np.testing.assert_array_equal(single_plane(found), pixels, name)


def test_the_size_is_checked_from_the_header():
    header = b"IHDR" + struct.pack(">IIBBBBB", 10**5, 10**5, 8, 0, 0, 0, 0)
    pillow(GREY)("a.png")
    data = Path("a.png").read_bytes()
    Path("a.png").write_bytes(data[:12] + header + struct.pack(">I", zlib.crc32(header)) + data[33:])
    tiff(GREY, compression="zlib", metadata=None)("a.tif")
    with tifffile.TiffFile("a.tif", mode="r+") as file:
        for tag in ("ImageWidth", "ImageLength"):
            file.pages.first.tags[tag].overwrite(10**5)
    Path("a.pgm").write_bytes(b"P5 100000 100000 255 ")
    for name in ("a.png", "a.tif", "a.pgm"):
        with pytest.raises(MorphsynthError, match="100000×100000 pixels, over the limit"):
            read_image(name)


def test_an_array_of_python_objects_is_not_unpickled():
    np.save("a.npy", np.array([[print]]), allow_pickle=True)
    with pytest.raises(MorphsynthError, match=r"a\.npy"):
        read_image("a.npy")


@pytest.mark.parametrize("path", sorted(SHARED.glob("*/*.[pj][np]g")), ids=lambda path: path.name)
def test_real_pictures_agree_with_pillow(path):
    found = read_image(path).pixels
    with Image.open(path) as file:
        wanted = np.array(ImageOps.exif_transpose(file).convert("RGBA" if found.ndim == 3 else None))
    if found.ndim == 3:
        found, wanted = found[..., :3] >> (8 * found.itemsize - 8), wanted[..., :3]
    np.testing.assert_array_equal(found, wanted)


@pytest.mark.parametrize("path", sorted(SHARED.glob("*/*.tif*")), ids=lambda path: path.name)
def test_real_tiffs_agree_with_tifffile(path):
    with tifffile.TiffFile(path) as file:
        series, imagej = file.series[0], file.is_imagej
        page, wanted = series.keyframe, series.asarray()
        if page.photometric == 3 and not imagej:
            wanted = page.colormap.T[wanted] >> 8
        wanted = ~wanted if page.photometric == 0 else wanted
        wanted = np.rot90(wanted, {1: 0, 3: 2, 6: -1, 8: 1}[page.tags.valueof("Orientation", 1)])
    try:
        found = read_image(path).pixels
    except MorphsynthError as error:
        flag = next(flag for flag in ("channel", "series", "slice") if f"{flag}=N" in str(error))
        found = read_image(path, **{flag: 1}).pixels
        wanted = wanted[0] if wanted.ndim > found.ndim else wanted
    np.testing.assert_array_equal(found, wanted)
