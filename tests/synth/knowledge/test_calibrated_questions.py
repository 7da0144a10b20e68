import numpy as np
import pytest
from scipy import ndimage as ndi

import morphsynth
from morphsynth import Image, MorphsynthError, ask


def disks(pixel):
    """Two disks of 4 µm across and one of 12 µm, on pixels of a size in µm."""
    y, x = (np.indices((round(24 / pixel), round(40 / pixel))) + 0.5) * pixel
    placed = [(6, 6, 2), (17, 7, 2), (12, 26, 6)]
    pixels = np.any([np.hypot(y - row, x - column) <= radius for row, column, radius in placed], axis=0)
    return Image(pixels, spacing=(pixel, pixel))


def touching_balls(spacing):
    z, y, x = np.meshgrid(*(np.arange(0, 40, step) for step in spacing), indexing="ij")
    centres = [(20, 10, 9), (20, 10, 22), (12, 29, 12), (25, 29, 12), (20, 29, 31)]
    return np.any([(z - a) ** 2 + (y - b) ** 2 + (x - c) ** 2 <= 7.5**2 for a, b, c in centres], axis=0)


@pytest.mark.parametrize(
    ("question", "wanted"),
    [
        ("count the particles larger than 5 µm", 1),
        ("count the particles with an area under 20 µm²", 2),
        ("count the particles between 3000 nm and 0.005 mm in diameter", 2),
        ("grow the particles by 4 um and count them", 2),
        ("the greatest diameter in microns", 12),
        ("the total area of the particles in µm²", 44 * np.pi),
        ("the total area of the particles in mm", 44e-6 * np.pi),
    ],
)
def test_a_program_with_units_suits_another_pixel_size(question, wanted):
    answer = ask(disks(0.25), question)
    program = morphsynth.parse(str(answer.program))
    assert [answer.value, program(disks(0.1))] == pytest.approx([wanted] * 2, rel=0.02)


def test_each_image_has_its_own_pixel_size():
    assert ask([disks(0.5), disks(0.125)], "count the particles smaller than 5 um").values == [2, 2]


def test_a_ring_of_a_stated_width():
    ring = ask(disks(0.25), "a 1 µm ring around the largest particle").value
    assert ring.sum() * 0.25**2 == pytest.approx(13 * np.pi, rel=0.1)


def test_an_answer_in_pixels_says_so_on_a_calibrated_image():
    answer = ask(disks(0.25), "the greatest diameter")
    assert answer.value == pytest.approx(48, rel=0.02)
    assert any("in pixels" in text for text in answer.assumptions)


def test_a_table_carries_units():
    table = ask(disks(0.25), "measure the particles in µm").value
    assert sorted(table["diameter_um"]) == pytest.approx([4, 4, 12], rel=0.02)


@pytest.mark.parametrize(
    ("image", "question", "message"),
    [
        (disks(0.25).pixels, "particles larger than 5 µm", "pixel_size="),
        (disks(0.25), "count the particles in µm", "cannot be given in that unit"),
        (disks(0.25), "particles larger than 5 µm³", "flat image"),
        (disks(0.25), "grow the particles by 5 µm²", "no length"),
        (disks(0.25), "particles longer than 2 inches", "nm, µm, mm"),
    ],
)
def test_a_unit_that_cannot_be_honoured_is_refused(image, question, message):
    with pytest.raises(MorphsynthError, match=message):
        ask(image, question)


@pytest.mark.parametrize("spacing", [(1.0, 1.0, 1.0), (2.5, 1.0, 1.0)])
def test_touching_balls_in_a_volume(spacing):
    balls = touching_balls(spacing)
    answer = ask(Image(balls, spacing=spacing), "separate the touching balls", budget=60)
    assert (answer.value.shape, answer.value.max()) == (balls.shape, 5)


def test_balls_in_a_grey_volume():
    spacing = (2.0, 1.0, 1.0)
    noise = np.random.default_rng(0).normal(40, 6, (20, 40, 40))
    grey = (ndi.gaussian_filter(150.0 * touching_balls(spacing), 0.6) + noise).astype(np.uint8)
    assert ask(Image(grey, spacing=spacing), "separate the balls and count them", budget=60).value == 5
