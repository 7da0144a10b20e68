import json
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import skimage
import tifffile

import morphsynth
from dsl import grids
from morphsynth.batches.tiles import halo, running
from morphsynth.batches.tiles.bands import bands_of, held
from morphsynth.batches.tiles.running import Tiling
from morphsynth.reading.images import Image
from morphsynth.reading.layout import Reading
from morphsynth.reading.planes import Plane
from primitives.catalogue.ranks import catalogue

from arguments import arguments

GREY = skimage.data.coins()[20:110, 30:135]
COLOUR = skimage.data.immunohistochemistry()[:90, :105]
SPECKS = skimage.filters.gaussian(np.random.default_rng(0).random(GREY.shape), 1.2) > 0.51
LOCAL = sorted({*halo.POINTWISE, *halo.POINTWISE_ON_BYTES, *halo.PASSES, *halo.REACHES})


def assert_same_in_tiles(text, images, side=16):
    program = morphsynth.parse(text)
    tiling = Tiling(program, {name: held(Image(pixels)) for name, pixels in images.items()}, side)
    tiles, across = list(tiling.tiles()), -(-tiling.shape[1] // side)
    joined = np.vstack([np.hstack(tiles[first : first + across]) for first in range(0, len(tiles), across)])
    np.testing.assert_array_equal(joined, program(**images), strict=True)


def test_the_tables_of_names_hold_only_operators():
    assert {*LOCAL, *halo.TOTALS} <= {*catalogue(), *grids.hexagonal_operators()}


@pytest.mark.parametrize("name", LOCAL)
def test_each_local_operator_is_the_same_in_tiles(name):
    given, _ = arguments(catalogue()[name], 0)
    written, images = [], {}
    for parameter in catalogue()[name].signature.parameters:
        key, kind = parameter.name, parameter.kinds[0] if parameter.kinds else None
        if parameter.required and kind in ("grey", "mask", "colour"):
            images[key] = (
                kind,
                np.roll({"grey": GREY, "mask": SPECKS, "colour": COLOUR}[kind], 9 * len(images), 0),
            )
            written.append(key)
        elif parameter.required:
            number = (
                0.3 if key in ("tolerance", "share") else 120 if key == "at" else 2 if key == "radius" else 5
            )
            written.append(
                {"element": "disk(2)", "pattern": "golay(L)", "number": str(number)}.get(kind) or given[key]
            )
    inputs = "".join(f"input {key}: {kind}\n" for key, (kind, _) in images.items())
    assert_same_in_tiles(
        f"{inputs}output {name}({', '.join(written)})", {k: v for k, (_, v) in images.items()}, 32
    )


@pytest.mark.parametrize(
    "output",
    [
        "opening(gaussian(x, 1.5) - closing(x, square(8)) > -9, line(7, 30))",
        "dilation(x > 200, square(3)) within (x > 110) repeated 9",
        "thinning(x > 110, golay(L)) repeated 3",
        "geodesic_dilation(x > 200, x > 110, steps=7)",
        "local_threshold(x, 4, midrange)",
    ],
)
def test_margins_add_up(output):
    assert_same_in_tiles(f"input x: grey\noutput {output}", {"x": GREY})


def test_a_tile_is_taken_as_the_whole_image_is():
    partly_grey = np.where(np.arange(105)[:, None] < 80, GREY[..., None], COLOUR)
    assert_same_in_tiles("input x: grey\noutput ~x", {"x": partly_grey})
    assert_same_in_tiles("input x: mask\noutput x", {"x": np.tri(90, 105, dtype=np.uint8) * 200 + 7})
    dim = GREY * np.uint16(257) * np.tri(90, 105, dtype=np.uint16)
    assert_same_in_tiles("input x: grey up to 255\noutput x > 100", {"x": dim})


@pytest.mark.parametrize("total", halo.TOTALS)
def test_totals(total):
    program = morphsynth.parse(f"input x: mask\noutput {total}(x)")
    for mask in (SPECKS, np.eye(48, dtype=bool), np.eye(48, dtype=bool)[::-1], SPECKS[:, :9], SPECKS & False):
        assert Tiling(program, {"x": held(Image(mask))}, 16).total(total) == program(mask)


@pytest.mark.parametrize(
    ("pixels", "options"),
    [
        (GREY, {}),
        (GREY.astype(">u2"), {"byteorder": ">"}),
        (GREY, {"compression": "lzw", "rowsperstrip": 7}),
        (SPECKS, {"rowsperstrip": 40}),
        (COLOUR, {"tile": (32, 48), "compression": "zlib"}),
        (np.moveaxis(COLOUR, -1, 0), {"photometric": "rgb"}),
        (np.moveaxis(COLOUR, -1, 0), {"photometric": "rgb", "tile": (16, 16)}),
        (np.stack([~GREY, GREY]), {"imagej": True, "metadata": {"axes": "CYX"}, "compression": "zlib"}),
    ],
)
def test_a_tiff_is_read_band_by_band(tmp_path, pixels, options):
    tifffile.imwrite(path := tmp_path / "a.tif", pixels, **options)
    plane = Plane(str(path), Reading(channel=2 if "imagej" in options else None), "")
    for rows in (slice(0, 5), slice(13, 70), slice(64, 90)):
        np.testing.assert_array_equal(bands_of(plane).rows(rows), plane.read().pixels[rows])


@pytest.mark.slow
def test_a_large_image_is_never_held_whole(command, monkeypatch):
    monkeypatch.setattr(running, "TILED_UNASKED", 10**6)
    monkeypatch.setattr(running, "USUAL_TILE", 128)
    image = np.tile(GREY, (120, 8))
    tifffile.imwrite("a.tif", image, imagej=True, resolution=(2, 2), metadata={"unit": "um"})
    Path("p.morph").write_text("input x: grey\noutput opening(x > 110, disk(2 um))")
    assert command("run", "p.morph", "sample:coins", "--pixel-size", 1, "--tile", 256, "-o", "warm")[0] == 0
    tracemalloc.start()
    status, out, _ = command("run", "p.morph", "a.tif", "-o", "out", "--json")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    result = morphsynth.read_image("out/a.result.tif")
    assert (status, result.spacing, peak < image.nbytes / 2) == (0, (0.5, 0.5), True)
    assert "margin of 8" in json.loads(out)["results"][0]["notes"][0]
    np.testing.assert_array_equal(result.pixels > 0, morphsynth.load("p.morph")("a.tif"))


def test_a_large_image_is_taken_whole_where_tiles_will_not_do(command, monkeypatch):
    monkeypatch.setattr(running, "TILED_UNASKED", 100)
    tifffile.imwrite("a.tif", np.dstack([COLOUR, GREY]), extrasamples=[2])  # partly transparent
    for output in ("count(x > 99)", "count(threshold(x, li))"):
        Path("p.morph").write_text(f"input x: grey\noutput {output}")
        assert command("run", "p.morph", "a.tif")[1] == f"a.tif: {morphsynth.load('p.morph')('a.tif')}\n"


@pytest.mark.parametrize(
    ("step", "message"),
    [
        ("fill_holes(x > 9)", "fill_holes needs the whole image"),
        ("threshold(x, otsu)", "threshold by a method needs the whole image"),
        ("x > level(x, li)", "level needs"),
        ("thinning(x > 9, golay(L)) until stable", "until_stable needs"),
        ("erosion(x > 9, disk(9)) repeated 999", "margin of over"),
    ],
)
def test_a_global_step_is_named(command, step, message):
    Path("p.morph").write_text(f"input x: grey\ny = {step}\noutput count(y)")
    status, _, errors = command("run", "p.morph", "sample:coins", "--tile", 64)
    assert (status, "p.morph, line 2" in errors, message in errors) == (2, True, True)
