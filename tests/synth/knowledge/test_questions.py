"""Questions on drawn scenes. Each program is found on one scene and must be right on another."""

import numpy as np
import pytest
from scipy import ndimage as ndi

import morphsynth
from primitives.geodesy.labelling import count
from primitives.geodesy.reconstruction import fill_holes
from synth.errors import QuestionError

from scenes import Scene, arc, bar, cross, disk, pierced, washer

SIZES = {"small": [disk(4), disk(5), disk(6)], "large": [disk(17), disk(19)], "largest": [disk(25)]}
SHAPES = {
    "disks": [disk(6), disk(16), washer(18, 7)],
    "others": [cross(40, 10), bar(26, 26)],
    "long": [bar(48, 7), arc(20, 4)],
}
WIDTHS = {"narrow": [bar(46, 4), bar(40, 5)], "wide": [bar(46, 15), disk(10)]}
HOLES = {"solid": [disk(14), bar(40, 10)], "holed": [pierced(22, 3), washer(20, 10)]}


@pytest.mark.parametrize("scale", [0.75, 2])
@pytest.mark.parametrize(
    ("question", "groups", "wanted"),
    [
        ("the small particles", SIZES, "small"),
        ("the large particles", SIZES, "large largest"),
        ("the largest particle", SIZES, "largest"),
        ("the round particles", SHAPES, "disks"),
        ("the elongated particles", SHAPES, "long"),
        ("particles that are not round and not elongated", SHAPES, "others"),
        ("the narrow particles", WIDTHS, "narrow"),
        ("particles with holes", HOLES, "holed"),
        ("remove the particles with holes", HOLES, "solid"),
    ],
)
def test_selections(question, groups, wanted, scale):
    first, second = Scene(scale, 1, **groups), Scene(scale, 2, **groups)
    answer = morphsynth.ask(first.mask, question)
    np.testing.assert_array_equal(answer.value, first[wanted])
    np.testing.assert_array_equal(answer.program(second.mask), second[wanted])


def test_holes():
    mask = Scene(**HOLES).mask
    assert morphsynth.ask(mask, "count the holes").value == 4
    np.testing.assert_array_equal(morphsynth.ask(mask, "fill the holes").value, fill_holes(mask))


def test_the_border():
    scene = Scene(**SHAPES).put("cut", disk(15), 5, 100).put("cut", disk(15), 200, 380)
    np.testing.assert_array_equal(
        morphsynth.ask(scene.mask, "particles touching the border").value, scene["cut"]
    )
    assert (
        morphsynth.ask(
            scene.mask, "count the round particles without holes that do not touch the border"
        ).value
        == 2
    )


@pytest.mark.parametrize(
    "quality", ["elongated particles", "narrow particles", "particles with holes", "small particles"]
)
def test_there_are_none(quality):
    assert morphsynth.ask(Scene(disks=[disk(14), disk(15), disk(15)]).mask, f"count the {quality}").value == 0


@pytest.mark.parametrize(
    "question", ["count the particles", "count the small round particles", "count the holes"]
)
@pytest.mark.parametrize(
    "image", [np.zeros((40, 40), bool), np.random.default_rng(0).normal(100, 5, (200, 200))]
)
def test_an_empty_image(image, question):
    assert morphsynth.ask(image, question).value == 0


def test_black_objects_on_a_white_page():
    answer = morphsynth.ask(~Scene(**SIZES).mask, "count the particles")
    assert answer.value == 6
    assert "white page" in answer.assumptions[0]


@pytest.mark.parametrize(
    "light",
    [
        {"slope": 130, "contrast": 50, "ground": 110},
        {"contrast": -50, "ground": 170, "vignette": 80},
        {"noise": 20, "contrast": 60},
        {"contrast": {"solid": 45, "holed": 160}, "ground": 30},
    ],
)
def test_it_finds_the_particles_of_a_grey_image(light):
    groups = {"solid": [disk(14), bar(40, 10), disk(8)], "holed": [washer(20, 10), washer(24, 9)]}
    first, second = Scene(1, 1, **groups), Scene(1, 2, **groups)
    found = morphsynth.ask(first.photograph(**light), "the particles").program(second.photograph(**light))
    assert count(found) == 5
    assert (found & second.mask).sum() / (found | second.mask).sum() > 0.88


def test_salt_and_pepper():
    scene = Scene(**SIZES)
    image, luck = scene.photograph(), scene.random.random(scene.mask.shape)
    assert (
        morphsynth.ask(
            np.where(luck < 0.03, 0, np.where(luck > 0.97, 255, image)), "count the particles"
        ).value
        == 6
    )


def test_objects_that_differ_from_the_ground_only_by_colour():
    scene = Scene(**SIZES)
    image = np.where(scene.mask[..., None], [200, 81, 60], [70, 120, 60]) + scene.random.normal(
        0, 6, (384, 384, 3)
    )
    assert morphsynth.ask(image.astype(np.uint8), "count the particles").value == 6


def test_bright_and_dark_objects_in_one_image():
    image = Scene(bright=[disk(12)] * 4, dark=[disk(12)] * 7).photograph(
        {"bright": 70, "dark": -70}, ground=128
    )
    assert [morphsynth.ask(image, f"count the {tone} particles").value for tone in ("bright", "dark")] == [
        4,
        7,
    ]


@pytest.mark.parametrize(
    "convert", [lambda x: x.astype(np.uint16) * 16, lambda x: x / 255, lambda x: np.dstack([x] * 3)]
)
def test_the_coins_at_any_depth(convert):
    assert (
        morphsynth.ask(convert(morphsynth.read_image("sample:coins").pixels), "count the coins").value == 24
    )


def test_a_label_image_keeps_its_touching_objects_apart():
    labels = np.zeros((30, 60), np.uint8)
    labels[5:25, 5:25], labels[5:25, 25:50], labels[1:3, 1:3] = 1, 2, 3
    np.testing.assert_array_equal(morphsynth.ask(labels, "the largest object").value, 2 * (labels == 2))


def test_the_stated_range_does_give_the_same_answer():
    scene = Scene(**SIZES)
    text = str(morphsynth.ask(scene.mask, "the small particles").program)
    chosen = text.split("area < ")[1].split(")")[0]
    ends = text.split("same answer from ")[1].split("]")[0].split(" to ")
    assert float(ends[0]) < float(chosen) < float(ends[1])
    for end in ends:
        np.testing.assert_array_equal(
            morphsynth.parse(text.replace(f"< {chosen}", f"< {end}"))(scene.mask), scene["small"]
        )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("strong", "faint", "ground", "wanted"), [(180, 80, 30, [3, 5]), (-180, -80, 220, [5, 3])]
)
def test_bright_and_dark_among_objects_of_one_polarity(strong, faint, ground, wanted):
    scene = Scene(strong=[disk(12)] * 3, faint=[disk(12)] * 5)
    image = scene.photograph({"strong": strong, "faint": faint}, ground=ground)
    assert [
        morphsynth.ask(image, f"count the {tone} particles").value for tone in ("bright", "dark")
    ] == wanted


def test_no_dark_object_among_bright_ones():
    assert morphsynth.ask(Scene(**SIZES).photograph(), "count the dark particles").value == 0


def test_a_count_says_how_much_of_it_could_be_debris():
    scene = Scene(large=[disk(20)] * 3, small=[disk(5)] * 2)
    answer = morphsynth.ask(
        ndi.gaussian_filter(200.0 * scene.mask, 1).astype(np.uint8), "count the particles"
    )
    assert answer.value == 5
    assert any(text.startswith("2 pieces under a tenth") for text in answer.assumptions)


def test_objects_of_a_colour_on_a_ground_tinted_with_it():
    scene = Scene(all=[disk(9)] * 5)
    image = np.full((*scene.mask.shape, 3), 235, np.uint8)
    tinted = ndi.binary_dilation(scene.mask, iterations=14)
    image[tinted], image[scene.mask] = (205, 205, 232), (160, 160, 200)
    assert morphsynth.ask(image, "count the blue nuclei").value == 5
    assert morphsynth.ask(image, "count the red nuclei").value == 0


def test_a_size_that_no_operator_takes_is_bad_input():
    with pytest.raises(QuestionError, match=r"no program: cannot be computed here: disk: radius"):
        morphsynth.ask("sample:coins", "dilate the coins by 100000 pixels")
