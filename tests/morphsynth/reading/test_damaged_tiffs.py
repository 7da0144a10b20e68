"""A TIFF is read whole or refused, by morphsynth and by the reader of exported code."""

import logging
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
import tifffile

from morphsynth import MorphsynthError, read_image
from morphsynth.reading.images import decoding, layout_of
from morphsynth.reading.layout import Part
from morphsynth.reading.readers import reader_of
from morphsynth.reading.standalone import read_file

GREY = np.random.default_rng(0).integers(1, 255, (70, 90), np.uint8)


def in_rows(name):
    path, layout = Path(name), layout_of(name)
    with decoding(path):
        return reader_of(path).pixels(path, layout, Part(None, {}, rows=slice(0, len(GREY))))


def as_exported(name):
    with decoding(name):  # a script reports any error of a decoder, as this does
        return read_file(name)[0]


READERS = {
    "whole": lambda name: read_image(name).pixels,
    "in rows": in_rows,
    "exported": as_exported,
}
readers = pytest.mark.parametrize("read", READERS.values(), ids=READERS)
compressions = pytest.mark.parametrize("compression", ["lzw", "packbits", "zlib", "zstd", "jpeg"])
layouts = pytest.mark.parametrize(
    "layout", [{"rowsperstrip": 32}, {"tile": (32, 32)}], ids=["strips", "tiles"]
)


@pytest.fixture(autouse=True)
def empty_folder_and_no_log(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    logging.disable()
    yield
    logging.disable(logging.NOTSET)


def with_first_segment_shortened(share, pixels=GREY, **options):
    tifffile.imwrite("a.tif", pixels, **options)
    with tifffile.TiffFile("a.tif", mode="r+") as file:
        counts = file.pages[0].tags["TileByteCounts" if "tile" in options else "StripByteCounts"]
        counts.overwrite((int(counts.value[0] * share), *counts.value[1:]))
    return "a.tif"


@readers
@compressions
@layouts
def test_a_file_that_lacks_its_end(read, compression, layout):
    tifffile.imwrite("a.tif", GREY, compression=compression, **layout)
    np.testing.assert_array_equal(read("a.tif"), tifffile.imread("a.tif"))
    Path("a.tif").write_bytes(Path("a.tif").read_bytes()[:-40])
    with pytest.raises(MorphsynthError, match="cut short"):
        read("a.tif")


@readers
@compressions
@layouts
def test_a_segment_that_ends_early(read, compression, layout):
    with pytest.raises(MorphsynthError, match="damaged"):
        read(with_first_segment_shortened(0.7, compression=compression, **layout))


@readers
@layouts
@pytest.mark.parametrize("dtype", ["u1", "u2", "f4"])
def test_a_segment_of_differences_that_ends_early(read, layout, dtype):
    options = {"compression": "lzw", "predictor": True, **layout}
    with pytest.raises(MorphsynthError, match="damaged"):
        read(with_first_segment_shortened(0.99, GREY.astype(dtype), **options))


@readers
def test_an_empty_strip_is_damage_and_an_empty_tile_is_unscanned(read):
    with pytest.raises(MorphsynthError, match="damaged"):
        read(with_first_segment_shortened(0, compression="zlib", rowsperstrip=32))
    pixels = read(with_first_segment_shortened(0, compression="zlib", tile=(32, 32)))
    assert not pixels[:32, :32].any()
    np.testing.assert_array_equal(pixels[32:], GREY[32:])


@readers
def test_a_sound_strip_with_fewer_rows_than_the_header_states(read):
    tifffile.imwrite("a.tif", GREY[:60], compression="zlib", rowsperstrip=40, metadata=None)
    with tifffile.TiffFile("a.tif", mode="r+") as file:
        file.pages[0].tags["ImageLength"].overwrite(len(GREY))
    with pytest.raises(MorphsynthError, match="damaged"):
        read("a.tif")


@pytest.mark.parametrize("compression", [None, "lzw"])
@pytest.mark.parametrize("kind", [{"metadata": None}, {}, {"imagej": True}, {"ome": True}], ids=str)
def test_a_stack_that_is_cut_anywhere_never_loses_a_slice(compression, kind):
    stack = GREY[:40, :12].reshape(5, 8, 12)
    options = {"metadata": {"axes": "ZYX"}, "photometric": "minisblack", **kind}
    tifffile.imwrite("a.tif", stack, compression=compression, **options)
    whole = Path("a.tif").read_bytes()
    np.testing.assert_array_equal(read_image("a.tif", volume=True).pixels, stack)
    for length in range(8, len(whole), 7):
        Path("a.tif").write_bytes(whole[:length])
        with suppress(MorphsynthError):
            np.testing.assert_array_equal(read_image("a.tif", volume=True).pixels, stack, f"cut at {length}")
        with suppress(MorphsynthError):
            np.testing.assert_array_equal(as_exported("a.tif"), stack, f"cut at {length}")


def test_a_damaged_file_on_another_thread_harms_no_sound_one():
    tifffile.imwrite("b.tif", GREY, compression="lzw")
    damaged = with_first_segment_shortened(0.5, compression="lzw", rowsperstrip=32)

    def is_read(name):
        with suppress(MorphsynthError, tifffile.TiffFileError):
            return np.array_equal(read_file(name)[0], GREY)
        return False

    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(is_read, [damaged, "b.tif"] * 40)) == [False, True] * 40
