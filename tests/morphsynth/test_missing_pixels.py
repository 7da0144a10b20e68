"""NaN, infinities and transparency: passed over where they are gaps, and a ground where they are one."""

import json
from pathlib import Path

import numpy as np
import pytest
import skimage
import tifffile
from scipy import ndimage as ndi

import morphsynth
from morphsynth.batches.tiles import gaps

from arguments import assert_same
from isolated import run_exported

ROWS, COLUMNS = np.indices((160, 200))
DISKS = np.hypot(ROWS % 40 - 20, COLUMNS % 40 - 20) <= 9
NOISE = np.random.default_rng(0).normal(0, 4, DISKS.shape)
BRIGHT, DARK = (60 + 120 * DISKS + NOISE).astype(np.float32), (190 - 120 * DISKS + NOISE).astype(np.float32)
STRAY = np.random.default_rng(1).random(DISKS.shape) < 0.01
STRAY &= ndi.binary_erosion(DISKS, iterations=2) | ~ndi.binary_dilation(DISKS, iterations=2)
BROAD = {
    "a side": COLUMNS >= 120,
    "most": (COLUMNS >= 80) | (ROWS >= 120),
    "a frame": (abs(ROWS - 79.5) > 40) | (abs(COLUMNS - 99.5) > 60),
    "a tile": (ROWS // 40 == 1) & (COLUMNS // 40 == 2),
    "a band": COLUMNS // 40 == 2,
    "through objects": COLUMNS >= 143,
    "corners": abs(ROWS - 80) + abs(COLUMNS - 100) > 140,
}


def program(output, head="input x: grey"):
    return morphsynth.parse(f"{head}\nfound = threshold(x, otsu)\noutput {output}")


def with_opacity(levels, shown):
    return np.dstack([levels * shown] * 3 + [255 * shown]).astype(np.uint8)


@pytest.mark.parametrize("lacking", [np.nan, np.inf, -np.inf])
def test_a_stray_pixel_leaves_the_area_alone_and_has_no_level(lacking):
    image = np.where(STRAY, lacking, BRIGHT)
    np.testing.assert_array_equal(program("found")(image), DISKS)
    assert program("area_fraction(found)")(image) == DISKS.mean()
    assert program("total(total_intensity(found, x))")(image) == pytest.approx(BRIGHT[DISKS & ~STRAY].sum())
    assert program("mean_level(x, found)")(image) == pytest.approx(BRIGHT[DISKS & ~STRAY].mean())
    means = ndi.mean(BRIGHT, ndi.label(DISKS)[0] * ~STRAY, range(1, 21))
    assert program("count(found)").measures(image)["intensity"] == pytest.approx(means)


@pytest.mark.parametrize("gap", BROAD.values(), ids=BROAD)
@pytest.mark.parametrize(
    "saved", [lambda x, gap: np.where(gap, np.nan, x), lambda x, gap: with_opacity(x, ~gap)]
)
def test_a_broad_gap_is_no_part_of_the_field(gap, saved):
    for levels, objects in ((BRIGHT, "found"), (DARK, "~found")):
        image = saved(levels, gap)
        np.testing.assert_array_equal(program(objects)(image), DISKS & ~gap)
        assert program(f"count({objects})")(image) == ndi.label(DISKS & ~gap, np.ones((3, 3)))[1]
        assert program(f"area_fraction({objects})")(image) == pytest.approx(DISKS[~gap].mean())


def test_a_round_field_in_nan():
    gap = np.hypot(ROWS - 80, COLUMNS - 100) > 70
    np.testing.assert_array_equal(program("~found")(np.where(gap, np.nan, DARK)), DISKS & ~gap)


def test_a_turned_picture_on_transparency():
    turned = skimage.transform.rotate(with_opacity(DARK, DISKS | True), 25, resize=True, preserve_range=True)
    assert program("area_fraction(~found)")(turned.astype(np.uint8)) == pytest.approx(DISKS.mean(), rel=0.06)
    assert program("count(~found)")(turned.astype(np.uint8)) == 20


def test_the_edge_of_a_gap_is_a_border():
    image = np.where(BROAD["through objects"], np.nan, BRIGHT)
    assert program("count(clear_border(found))")(image) == 12
    assert program("count(overlapping(found, border(found, right)))")(image) == 4
    assert program("count(overlapping(found, border(found, left)))")(image) == 0


def test_each_input_has_its_own_gaps():
    output = 'column("x", mean_level(x, x > 120)) | column("r", correlation(x, y))'
    both = program(output, "input x: grey\ninput y: grey")
    table = both(BRIGHT, y=np.where(STRAY, np.nan, DARK))
    assert table["x"] == pytest.approx(BRIGHT[DISKS].mean())
    assert table["r"] == pytest.approx(np.corrcoef(BRIGHT[~STRAY], DARK[~STRAY])[0, 1])


LEAF = np.hypot(ROWS - 80, (COLUMNS - 100) / 1.3) < 70
FOAM, CELLS = ~DISKS, (ROWS % 40 > 1) & (COLUMNS % 40 > 1)
GROUNDS = {
    "objects on NaN": (np.where(DISKS, BRIGHT, np.nan), DISKS),
    "one object on NaN": (np.where(LEAF, 150 + NOISE, np.nan), LEAF),
    "a phase on NaN": (np.where(FOAM, DARK, np.nan), FOAM),
    "cells between lines": (np.where(CELLS, 150 + NOISE, np.nan), CELLS),
    "a mask on NaN": (np.where(DISKS, 1, np.nan), DISKS),
    "cut-outs": (with_opacity(BRIGHT, DISKS), DISKS),
    "a spotted leaf": (with_opacity(200 - 30 * DISKS + NOISE, LEAF), LEAF),
    "a drawn square": (with_opacity(255, ~BROAD["a frame"]), ~BROAD["a frame"]),
}


@pytest.mark.parametrize(("image", "objects"), GROUNDS.values(), ids=GROUNDS)
def test_a_ground_that_holds_no_data_is_still_the_ground(image, objects):
    np.testing.assert_array_equal(program("found")(image), objects)
    assert program("area_fraction(found)")(image) == objects.mean()
    assert program("count(fill_faint_holes(found, x))")(image) == ndi.label(objects)[1]


def test_levels_pass_over_a_ground_of_nan():
    image = GROUNDS["objects on NaN"][0]
    assert program("mean_level(x, dilation(found, disk(3)))")(image) == pytest.approx(BRIGHT[DISKS].mean())


def test_version_1_shows_transparent_padding_as_it_did():
    image = with_opacity(DARK, ~BROAD["a side"])
    assert program("x < 30", "version 1\ninput x: grey")(image).sum() == BROAD["a side"].sum()


@pytest.mark.slow
@pytest.mark.parametrize("gap", ["a side", "a frame"])
def test_ask_and_learn_pass_over_gaps(gap):
    gap = BROAD[gap]
    image = np.where(gap | STRAY, np.nan, BRIGHT)
    answer = morphsynth.ask(image, "what percent of the area is covered by the particles?", budget=100)
    assert answer.value == answer.program(image) == pytest.approx(100 * DISKS[~gap].mean(), rel=0.1)
    learnt = morphsynth.learn([image], [DISKS & ~gap], evaluations=100)
    assert learnt.score > 0.98
    np.testing.assert_array_equal(learnt.value, learnt.program(image))


def test_exported_code_passes_over_the_same_pixels():
    padded = np.where(BROAD["a side"], 0, DARK)
    padded[5, 5] = 1e5
    images = [np.where(BROAD["corners"] | STRAY, np.nan, BRIGHT), with_opacity(DARK, ~BROAD["most"]), padded]
    outputs = ("table(clear_border(~found), x)", "area_fraction(dilation(found, disk(3)))", "gaussian(x, 2)")
    cases = [(program(output, "input x: grey without defects"), x) for output in outputs for x in images]
    jobs = [(each.to_python(bare=n % 2 == 0), image, {}) for n, (each, image) in enumerate(cases)]
    for (each, image), exported in zip(cases, run_exported(jobs), strict=True):
        assert_same(exported, each(image))


@pytest.mark.parametrize("overview", [2**22, 9000])
@pytest.mark.parametrize("output", ["count(x < 130)", "area_fraction(opening(x < 130, disk(2)))"])
def test_tiles_pass_over_the_same_pixels(output, overview, command, monkeypatch):
    monkeypatch.setattr(gaps, "OVERVIEW_PIXELS", overview)
    Path("p.morph").write_text(f"input x: grey without defects\noutput {output}")
    images = [np.where(BROAD["most"] | STRAY, np.nan, DARK), np.where(BROAD["through objects"], 0, DARK)]
    for image in (*images, GROUNDS["a phase on NaN"][0]):
        tifffile.imwrite("a.tif", image)
        tiled = json.loads(command("run", "p.morph", "a.tif", "--tile", 48, "--json")[1])["value"]
        assert tiled == pytest.approx(morphsynth.load("p.morph")(image))


def test_a_volume_with_gaps_and_unequal_spacing():
    stack = np.stack(
        [np.where(BROAD["a side"] | np.roll(STRAY, 40 * n, 0), np.nan, BRIGHT) for n in range(5)]
    )
    table = program("table(found, x)")(morphsynth.Image(stack[:, :80], (1.5, 1, 1)))
    assert table["area"].tolist() == [5 * DISKS[:40, :40].sum()] * 6
    assert table["intensity"][0] == pytest.approx(np.nanmean(stack[:, :40, :40][:, DISKS[:40, :40]]))


def test_what_cannot_be_passed_over_is_refused():
    with pytest.raises(morphsynth.MorphsynthError, match="only NaN"):
        program("found")(BRIGHT * np.nan)
    with pytest.raises(morphsynth.MorphsynthError, match="hexagonal grid takes no image with a missing"):
        program("found", "grid hexagonal\ninput x: grey")(np.where(BROAD["a side"], np.nan, BRIGHT))


def test_a_mask_with_nan_around_it():
    gap = BROAD["through objects"]
    answer = morphsynth.ask(np.where(gap, np.nan, DISKS), "the area fraction of the objects", budget=100)
    assert answer.value == answer.program(np.where(gap, np.nan, DISKS)) == pytest.approx(DISKS[~gap].mean())
    assert any("28.5% of the image" in text for text in answer.assumptions)


def test_test_lines_end_at_a_gap():
    intercept = program("mean_intercept(found)")
    assert intercept(np.where(BROAD["most"], np.nan, BRIGHT)) == intercept(BRIGHT[:120, :80])


def test_a_found_program_runs_on_an_image_with_gaps_without_a_doubt(command):
    morphsynth.ask(BRIGHT, "count the particles", budget=100).program.save("p.morph")
    tifffile.imwrite("a.tif", np.where(BROAD["most"] | STRAY, np.nan, BRIGHT))
    [result] = json.loads(command("run", "p.morph", "a.tif", "-o", "out", "--json")[1])["results"]
    assert result["value"] == 6
    assert [note.split()[0] for note in result["notes"]] == ["70%", "stray"]


def test_the_whole_image_is_what_holds_data():
    whole = program("whole_image(x)", "input x: grey")
    assert whole(BRIGHT).all()
    np.testing.assert_array_equal(whole(np.where(BROAD["a side"], np.nan, BRIGHT)), ~BROAD["a side"])
    in_colour = morphsynth.parse("input x: colour\noutput whole_image(x)")
    assert in_colour(np.dstack([BRIGHT] * 3)).shape == BRIGHT.shape
