"""A program that was found at one pixel size, on images of another."""

import json
from pathlib import Path

import numpy as np
import pytest
import tifffile

import morphsynth
from dsl.interpreter import Cache
from morphsynth import Image, MorphsynthError
from morphsynth.report.settings import settings_of
from morphsynth.report.trace import Trace

from arguments import assert_same
from isolated import run_exported


def squares(pixel):
    """Squares of 2, 4 and 8 µm a side."""
    image = np.zeros((12, 22), bool)
    image[1:3, 1:3] = image[1:5, 5:9] = image[1:9, 12:20] = True
    return Image(image.repeat(round(1 / pixel[0]), 0).repeat(round(1 / pixel[1]), 1), pixel)


def program(output, size="0.5 um"):
    return morphsynth.parse(
        f"input x: mask at {size}\n{output if 'output' in output else f'output {output}'}"
    )


TWO_OF_THREE = [
    "count(keep(x, area > 50))",
    "count(keep(x, 50 < area))",
    "count(keep(x, area / 50 > 1))",
    "count(keep(x, area - 20 > 30))",
    "count(keep(x, perimeter > 22))",
    "count(keep(x, area / perimeter > 1.6))",
    "count(keep(x, area > 10 um2))",
    "count(opening(x, disk(1.5 * 2)))",
    "count(opening(x, square(7)))",
    "count(erosion(x, square(3)) repeated 3)",
    "count(area_opening(x, 5 * 10))",
    "count(attribute_filter(x * 1, area, 50) > 0)",
    "count(diameter_opening(x, 6))",
    "count(distance(x) > 3)",
    "count(threshold(gaussian(distance(x), 0.5), 2.6))",
    "count(h_maxima(distance(x), 3))",
    "count(without_specks(x, x * 1, 200))",
    "def wide(y: mask, n: number):\n return keep(y, width > n + 1)\nlimit = 5\noutput count(wide(x, limit))",
]
PIXELS = [(0.5, 0.5), (0.25, 0.25), (0.1, 0.1), (0.5, 0.25)]


@pytest.mark.parametrize("pixel", PIXELS)
@pytest.mark.parametrize("output", TWO_OF_THREE)
def test_plain_sizes_are_scaled_in_any_expression(output, pixel):
    assert program(output)(squares(pixel)) == 2


def test_exported_code_scales_alike():
    cases = [(program(output), squares(pixel)) for output in TWO_OF_THREE for pixel in PIXELS[2:]]
    jobs = [(p.to_python(bare=n % 2), x.pixels, {"spacing": x.spacing}) for n, (p, x) in enumerate(cases)]
    for (each, image), exported in zip(cases, run_exported(jobs), strict=True):
        assert_same(exported, each(image))


def test_what_is_never_scaled():
    fine = squares((0.25, 0.25))
    assert program("count(keep(x, area > 50))")(fine.pixels) == 3
    assert program("count(keep(x, area > 50 px))")(fine) == 3
    assert program("count(opening(x, square(14 px / 2)))")(fine) == 3
    assert program("count(keep(x, elongation < 1.5 and hole_count < 1))")(fine) == 3
    assert program("total_area(x)")(fine) == fine.pixels.sum()
    assert program("total_area(outline(x))")(fine) == 4 * (7 + 15 + 31)


def test_tiles_scale_alike(command):
    Path("p.morph").write_text(str(program("count(area_opening(opening(x, square(3)), 30))")))
    fine = squares((0.25, 0.25)).pixels * np.uint8(255)
    tifffile.imwrite("a.tif", fine, imagej=True, resolution=(4, 4), metadata={"unit": "um"})
    assert json.loads(command("run", "p.morph", "a.tif", "--tile", 32, "--json")[1])["value"] == 2


def test_a_slider_keeps_a_side_in_px_whole():
    trace = Trace(program("count(opening(x, square(3 px)))"), squares((1, 1)), {}, Cache(0))
    assert [setting.whole for setting in settings_of(trace)] == [True]


def test_an_element_does_not_shrink_to_a_point():
    assert program("total_area(gradient(x, square(3)))", "100 nm")(squares((1, 1))) > 0


def test_the_input_line():
    text = 'version 2\ninput x: grey up to 255 at 2x0.5x0.5 um without defects from channel "A"\n\noutput x\n'
    assert str(morphsynth.parse(text)) == text
    assert program("at = 2\noutput threshold(x * at, at=1)", "500nm") == program(
        "at = 2\noutput threshold(x * at, at=1)"
    )


@pytest.mark.parametrize(
    ("head", "message"),
    [
        ("input x: grey at 0 um", "above 0"),
        ("input x: grey at 2 um2", "a length"),
        ("input x: grey at 2 px", "a length"),
        ("input x: grey at 0.5", "a unit"),
        ("input x: mask without defects", "only grey and colour"),
        ("input x: grey at 1 um\ninput y: grey at 2 um", "one pixel size"),
        ("version 1\ninput x: grey at 1 um", "write 'version 2'"),
    ],
)
def test_a_faulty_input_line(head, message):
    with pytest.raises(MorphsynthError, match=message):
        morphsynth.parse(f"{head}\noutput x")


def nuclei(pixel, seed=0):
    """Twelve nuclei of 10 µm, among specks of 2 µm; and the mask of the nuclei."""
    rows, columns = np.ix_(np.arange(0, 90, pixel), np.arange(0, 120, pixel))
    large = np.hypot(rows % 30 - 12, columns % 30 - 12) < 5
    specks = np.hypot(rows % 30 - 25, columns % 30 - 25) < 1
    levels = 40 + 140 * (large | specks) + np.random.default_rng(seed).normal(0, 5, large.shape)
    return Image(levels.astype(np.uint8), (pixel, pixel)), large


def pairs(pixel):
    """Twelve pairs of nuclei that touch, with a grain of 1 µm."""
    rows, columns = np.ix_(np.arange(0, 90, pixel), np.arange(0, 120, pixel))
    inside = np.hypot(rows % 30 - 12, abs(columns % 30 - 15) - 4.4) < 5
    grain = np.random.default_rng(0).normal(0, 20, (90, 120))[rows.astype(int), columns.astype(int)]
    return Image((70 + 100 * inside + grain).clip(1, 255).astype(np.uint8), (pixel, pixel))


def test_an_asked_program_counts_alike_at_another_size():
    answer = morphsynth.ask(pairs(1), "count the nuclei", budget=100)
    assert " at 1 um" in str(answer.program)
    assert [answer.program(pairs(pixel)) for pixel in (0.125, 0.25, 0.5, 1)] == [24] * 4
    assert answer.program(pairs(0.125).pixels) != 24
    corrected = answer.corrected(morphsynth.Corrections(not_one=[(12, 10)]), 1)
    assert " at 1 um" in str(corrected.program)
    assert corrected.program(pairs(1)) == corrected.value


def test_a_number_of_pixels_in_the_question_is_never_moved():
    found = morphsynth.ask(nuclei(0.5)[0], "count the particles larger than 200 pixels", budget=100).program
    assert "area > 200 px" in str(found)
    assert [found(nuclei(pixel)[0]) for pixel in (0.25, 0.5, 1)] == [12, 12, 0]


@pytest.mark.parametrize("pixels", [(0.5,), (0.25, 1)])
def test_a_learnt_program_holds_at_another_size(pixels):
    images, masks = zip(*map(nuclei, pixels), strict=True)
    learnt = morphsynth.learn(list(images), list(masks), evaluations=300)
    for found, image in zip(learnt.values, images, strict=True):
        np.testing.assert_array_equal(found, learnt.program(image))
    for image, mask in (nuclei(0.125, 2), nuclei(1, 2)):
        assert morphsynth.parse("input x: mask\noutput count(x)")(learnt.program(image)) == 12
        assert (learnt.program(image) != mask).mean() < 0.02


def test_a_question_about_images_of_several_sizes():
    images = [pairs(0.125), pairs(1)]
    answer = morphsynth.ask(images, "count the nuclei", budget=100)
    assert answer.values == [answer.program(image) for image in images]
    assert [*answer.values, answer.program(pairs(0.25))] == [24] * 3
