import numpy as np
import pytest
import skimage

import morphsynth
from dsl.parser import parse_script
from morphsynth import Image, MorphsynthError
from morphsynth.program import file_text, found_program

from arguments import assert_same
from isolated import run_exported

COINS = skimage.data.coins()


def program(output, declared="mask"):
    return morphsynth.parse(f"input x: {declared}\n{output if 'output' in output else f'output {output}'}")


def squares(pixel):
    """Squares of 2, 4 and 8 µm a side."""
    image = np.zeros((10, 20), bool)
    image[1:3, 1:3] = image[1:5, 4:8] = image[1:9, 10:18] = True
    return Image(image.repeat(round(1 / pixel[0]), 0).repeat(round(1 / pixel[1]), 1), pixel)


SIZED = {
    "count(keep(x, area > 10 um2))": 2,
    "count(keep(x, area > 10µm² and area < 0.00002 mm^2))": 1,
    "count(keep(x, area > 5 um * 5 \u03bcm))": 1,
    "count(opening(x, square(3100 nm)))": 2,
    "count(area_opening(x, 16.9 um2))": 1,
    "count(erosion(x, square(3)) repeated 2.5 microns)": 1,
    "total_area(x) / 1 um2": 84,
    "def wide(y: mask):\n return opening(y, disk(2.5 um))\n"
    "def f(y: mask):\n return wide(y)\noutput count(f(x))": 1,
    "um = 5\nversion = 2\noutput count(keep(x, width > um * version * 0.5 um))": 1,
}


@pytest.mark.parametrize("pixel", [(1, 1), (0.25, 0.25), (0.5, 0.2)])
@pytest.mark.parametrize(("text", "wanted"), SIZED.items())
def test_a_size_with_a_unit_adapts_to_the_pixel(text, wanted, pixel):
    sized = program(text)
    assert sized(squares(pixel)) == pytest.approx(wanted)
    assert morphsynth.parse(str(sized)) == sized


def test_a_rounded_calibration_loses_no_pixel():
    dot = Image(np.pad([[True]], 12), 0.13000001)
    assert program("total_area(dilation(x, disk(1.3 um)))")(dot) == skimage.morphology.disk(10).sum()


@pytest.mark.parametrize(
    ("text", "image", "message"),
    [
        ("keep(x, area > 5 um2)", Image(np.eye(3)), "line 2, column 23.*pixel_size="),
        ("keep(x, area > 5 um)", None, "an area meets a length"),
        ("keep(x, roundness > 5 um)", None, "without a unit meets a length"),
        ("opening(x, disk(5 um2))", None, "a length meets an area"),
        ("keep(x, area > 5 um2)", Image(np.ones((5, 5, 5)), 1), "a volume meets an area"),
        ("opening(x, disk(5 mm))", Image(np.eye(3), 0.1), "from 0 to 2000, not 50000"),
        ("x", Image(np.eye(3), (1, 0)), "above 0"),
        ("x", Image(np.eye(3), (1e9, 1)), "limit"),
    ],
)
def test_a_unit_that_does_not_fit(text, image, message):
    with pytest.raises(MorphsynthError, match=message):
        program(text)(image)


def test_tables_carry_units():
    table = program("table(x)")(squares((0.5, 0.25)))
    assert table["area_um2"].tolist() == [4, 16, 64]
    assert table["row"].tolist() == [3.5, 5.5, 9.5]
    assert table["column_um"].tolist() == [1.875, 5.875, 13.875]
    assert program("tabulated(x, 2 * area)")(squares((0.5, 0.5)))["value_um2"].tolist() == [8, 32, 128]
    assert list(program("tabulated(x, roundness)")(squares((0.5, 0.5)))) == ["label", "value"]
    assert "area_um2" not in program("table(x)")(squares((1, 1)).pixels)


def test_touching_balls_are_parted_in_a_volume_of_unequal_spacing():
    spacing = (1.3, 0.4, 0.4)
    places = np.moveaxis(np.indices((22, 40, 70)), 0, -1) * spacing
    centres = [(6, 8, 7), (14, 8, 7), (22, 8, 8), (10, 8, 20), (17, 8, 23)]
    balls = np.any([np.linalg.norm(places - centre, axis=-1) <= 4.6 for centre in centres], axis=0)
    split = "d = distance(x)\noutput watershed(-d, h_maxima(d, 0.6 um), within=x)"
    labels = program(split)(Image(balls, spacing))
    assert program("count(x)")(Image(balls, spacing)) == 2
    np.testing.assert_array_equal(labels > 0, balls)
    assert sorted(labels[tuple(np.rint(np.divide(centres, spacing)).astype(int).T)]) == [1, 2, 3, 4, 5]
    volumes = program("table(x)", "labels")(Image(labels, spacing))["area_um3"]
    assert volumes == pytest.approx([4 / 3 * np.pi * 4.6**3] * 5, rel=0.1)


DEPTHS = {
    "16 bits": Image(COINS * np.uint16(257)),
    "12 bits": Image(np.rint(COINS * (4095 / 255)).astype(np.uint16), bits=12),
    "0 to 1": Image(COINS / 255),
    "floats": Image(COINS.astype(np.float32)),
}


@pytest.mark.parametrize("image", DEPTHS.values(), ids=DEPTHS)
def test_a_stated_scale_adapts_to_the_bit_depth(image):
    np.testing.assert_array_equal(program("x > 120.5", "grey up to 255")(image), COINS > 120)
    np.testing.assert_array_equal(program("x > 30968", "grey up to 65535")(COINS), COINS > 120)


@pytest.mark.parametrize(
    ("declared", "level", "image", "message"),
    [
        ("grey up to 255", 120, COINS * np.uint16(15), "bits=12"),
        ("grey", 120, COINS * np.uint16(257), "'up to 255'"),
        ("grey", 120, COINS * np.uint16(16), "'up to 255'"),
        ("grey", 120, COINS / 255, "'up to 255'"),
        ("grey", 3000, COINS, "'up to 4095'"),
        ("grey", 0.5, COINS, "'up to 1'"),
    ],
)
def test_a_level_of_another_depth_is_never_used_in_silence(declared, level, image, message):
    with pytest.raises(MorphsynthError, match=message):
        program(f"threshold(gaussian(x, 1), {level})", declared)(image)


@pytest.mark.parametrize(
    ("output", "scale"),
    [
        ("x > 100", " up to 255"),
        ("h_maxima(white_top_hat(x, disk(9)), 12)", " up to 255"),
        ("keep(threshold(x, otsu), intensity(x) > 90)", " up to 255"),
        ("opening(x, cone(3, 20))", " up to 255"),
        ("x > 0.5 * level(x, otsu) and x > 0", ""),
        ("normalise(x) > 0.5 and x / gaussian(x, 9) > 1.1", ""),
        ("h_maxima(distance(threshold(x, li)), 2)", ""),
    ],
)
def test_a_found_program_states_its_scale_only_if_it_has_fixed_levels(output, scale):
    found = found_program(parse_script(f"input x: grey\noutput {output}"), [{"x": COINS}])
    assert str(found).startswith(f"version 2\ninput x: grey{scale} without defects\n")


def test_the_version_of_the_format():
    text = "version 2\n# note\ninput x: mask\n\noutput x\n"
    assert str(morphsynth.parse(text)) == file_text(morphsynth.parse(text[10:])) == text
    with pytest.raises(MorphsynthError, match=r"version 3 of the format.*upgrade"):
        morphsynth.parse("# note\nversion 3\nsome $ new syntax")
    with pytest.raises(MorphsynthError, match="only first"):
        morphsynth.parse("input x: mask\nversion 1\noutput x")


def test_exported_code_has_the_same_units_and_scales():
    cases = [(program(text), squares((0.5, 0.2))) for text in [*SIZED, "table(x)", "grow(x, 1 um)"]]
    cases += [(program("x > 120", "grey up to 255"), image) for image in DEPTHS.values()]
    jobs = [
        (p.to_python(), image.pixels, {"spacing": image.spacing, "bits": image.bits}) for p, image in cases
    ]
    for (each, image), exported in zip(cases, run_exported(jobs), strict=True):
        assert_same(exported, each(image))
