"""A found program is right on the controls of its experiment: blank, nearly blank and full fields."""

import numpy as np
import pytest

import morphsynth
from morphsynth.program import evaluator_for
from synth.judging.fitness import UNDER_THE_FLOOR, FitCheck

from wells import SIDE, exposed, layer, nuclei, well

ROWS, COLUMNS = np.indices((SIDE, SIDE))
SHADING = 150 * (1 - (np.hypot(ROWS - 120, COLUMNS - 120) / 170) ** 2)
CONTROLS = {
    "noise": (well(0, seed=1), 0),
    "grainy noise": (well(0, seed=2, grain=1.5), 0),
    "vignetting": (exposed(300 + SHADING, seed=3), 0),
    "another offset": (exposed(np.full((SIDE, SIDE), 1500), seed=4), 0),
    "one flat level": (np.full((SIDE, SIDE), 300, np.uint16), 0),
    "faint debris": (well(6, rise=40, seed=5), 0),
    "one nucleus": (well(1, seed=6), 1),
    "dim nuclei": (well(12, rise=450, seed=7), 12),
    "a tenth of the stain": (well(12, rise=150, seed=9), 12),
    "a short exposure": (well(12, seed=8) // 10, 12),
}


def exported(program):
    module = {}
    exec(program.to_python(bare=True), module)
    return module["run"]


@pytest.fixture(scope="module")
def asked():
    return morphsynth.ask(well(20), "count the nuclei", budget=100).program


@pytest.fixture(scope="module")
def learnt():
    images = [well(20, rise, seed) for seed, rise in enumerate((1500, 900))]
    counts = morphsynth.learn(images, [20, 20], evaluations=40)
    return counts.program


@pytest.mark.parametrize("control", CONTROLS)
def test_a_count_holds_on_the_controls(asked, learnt, control):
    image, number = CONTROLS[control]
    assert asked(image) == number
    assert exported(asked)(image) == number
    assert learnt(image) == number


def test_a_program_learnt_from_masks_finds_nothing_in_a_blank():
    images = [exposed(ground + rise * nuclei(20)) for ground, rise in ((300, 400), (900, 1500))]
    program = morphsynth.learn(images, [nuclei(20)] * 2, evaluations=150).program
    assert not program(well(0, seed=1)).any()
    assert abs(program(well(9, seed=2)).sum() / nuclei(9, seed=2).sum() - 1) < 0.1


def test_one_faint_nucleus_in_a_wide_field_is_found_at_its_size():
    program = morphsynth.ask(well(20, rise=150), "the nuclei", budget=100).program
    truth = np.pad(nuclei(1, seed=3), 300)
    found = program(exposed(300 + 150 * truth, seed=3))
    assert (found & truth).sum() / (found | truth).sum() > 0.75


@pytest.mark.parametrize("places", [(0,), (0, 2, 4), (0, 1, 2, 4)])
def test_blank_wells_among_those_asked_about_are_empty_and_have_no_say(places):
    numbers = [0 if place in places else 10 + place for place in range(5)]
    images = [well(number, seed=seed, grain=0.8) for seed, number in enumerate(numbers)]
    answer = morphsynth.ask(images, "count the nuclei", budget=100)
    assert answer.values == numbers
    assert not answer.warnings
    assert any("image 1" in text and "floor" in text for text in answer.assumptions)


def test_a_dim_image_among_those_asked_about_is_no_blank():
    images = [well(15, rise=6000), well(9, rise=200, seed=1), well(0, seed=2)]
    assert morphsynth.ask(images, "count the nuclei", budget=100).values == [15, 9, 0]


@pytest.mark.parametrize(
    ("question", "things"),
    [
        ("count the dark particles", nuclei(14)),
        ("porosity in percent", nuclei(30, 10)),
        ("total length of the cracks", abs(ROWS - 100 - 40 * np.sin(COLUMNS / 40)) < 1.6),
        ("count the grains", (ROWS % 30 < 2) | ((COLUMNS + 15 * (ROWS // 30)) % 34 < 2)),
    ],
)
def test_dark_things_are_not_found_on_a_bare_ground(question, things):
    answer = morphsynth.ask(exposed(190 - 110 * things, 5, np.uint8), question, budget=100)
    assert answer.value > 0
    assert answer.program(exposed(170 + 0 * things, 5, np.uint8, seed=1)) == 0


def test_a_phase_may_be_missing():
    def section(middle, seed):
        return exposed(np.select([COLUMNS < 60, 60 + middle > COLUMNS], [40, 120], 210), 6, np.uint8, seed)

    question = "area fraction of each of the three phases, dark to light"
    program = morphsynth.ask(section(90, 0), question, budget=100).program
    assert np.ravel([*program(section(0, 1)).values()]) == pytest.approx([0.25, 0, 0.75], abs=0.01)
    assert np.ravel([*program(section(30, 2) - 25).values()]) == pytest.approx([0.25, 0.125, 0.625], abs=0.01)


def test_padding_counts_only_in_the_whole_image():
    padded, covered = np.pad(well(12), ((0, 60), (0, 80))), nuclei(12).sum()
    answer = morphsynth.ask(padded, "area fraction of the nuclei", budget=100)
    assert answer.value == pytest.approx(covered / SIDE**2, rel=0.1)
    assert "==" not in str(answer.program)
    whole = morphsynth.ask(padded, "area fraction of the nuclei in the whole image", budget=100)
    assert whole.program(padded) == whole.value == pytest.approx(covered / padded.size, rel=0.1)


def coloured(ground, *layers, light=1):
    colours = np.zeros((SIDE, SIDE, 3)) + ground
    for mask, colour in layers:
        colours[mask] = colour
    return np.dstack([exposed(light * colours[..., n], 3, np.uint8, n) for n in range(3)])


def test_a_dish_may_be_empty():
    radius = np.hypot(ROWS - 120, COLUMNS - 120)

    def dish(colonies):
        return coloured(15, (radius < 114, 120), (radius < 109, (150, 30, 30)), (colonies, (225, 215, 200)))

    colonies = nuclei(36, 5) & (np.maximum(abs(ROWS - 120), abs(COLUMNS - 120)) < 80) & (abs(ROWS - 120) < 40)
    answer = morphsynth.ask(dish(colonies), "count the colonies", budget=100)
    assert (answer.value, answer.program(dish(radius < 0)), answer.program(dish(radius < 5))) == (8, 0, 1)


def test_a_large_healthy_leaf_under_uneven_light_has_no_disease():
    leaf = np.hypot((ROWS - 120) / 68, (COLUMNS - 120) / 105) < 1
    picture = coloured((238, 238, 232), (leaf, (60, 135, 50)), light=1 - COLUMNS / 2400)
    assert morphsynth.ask(picture, "percent of the leaf that is diseased", budget=100).value < 0.5


def test_a_stain_that_fills_the_nuclei_is_no_spot():
    mask = nuclei(10, 15)
    image = {"DAPI": exposed(200 + 900 * mask), "H2AX": exposed(100 + 150 * mask, 12, seed=1)}
    assert morphsynth.ask(image, "mean number of spots in channel 2 per nucleus", budget=100).value == 0


def test_a_flask_may_be_bare_or_confluent():
    program = morphsynth.ask(layer(COLUMNS < 100), "percent confluency", budget=100).program
    assert program(layer(COLUMNS < 0, 1)) == 0
    assert program(layer(COLUMNS >= 0, 2)) == 100
    assert morphsynth.ask(layer(COLUMNS >= 0, 2), "percent confluency", budget=100).value == 100
    assert program(layer(COLUMNS < 200, 3)) == pytest.approx(83, abs=4)


@pytest.mark.parametrize("tint", [1, (0.8, 1, 0.9)])
def test_a_wound_closes(tint):
    layers = [layer(abs(COLUMNS - 120) >= half, half) for half in (50, 18, 0, 0, 0)]
    images = layers if tint == 1 else [(each[..., None] * tint).astype(np.uint8) for each in layers]
    areas = morphsynth.ask(images, "wound area", budget=100).values
    assert areas[:2] == pytest.approx([99 * SIDE, 35 * SIDE], abs=9 * SIDE)
    assert areas[2:] == [0, 0, 0]
    assert morphsynth.ask(images[-1], "wound area", budget=100).value == 0


@pytest.mark.parametrize("deeper", [lambda x: x * np.uint16(257), lambda x: x / 255])
def test_floors_hold_at_another_depth(deeper):
    wound = morphsynth.ask(layer(abs(COLUMNS - 120) >= 50), "wound area", budget=100)
    assert wound.program(deeper(layer(abs(COLUMNS - 120) >= 50))) == pytest.approx(wound.value, rel=0.02)
    assert wound.program(deeper(layer(COLUMNS >= 0))) == 0
    section = exposed(190 - 110 * nuclei(36, 14), 5, np.uint8)
    pores = morphsynth.ask(section, "porosity", budget=100)
    assert pores.program(deeper(section)) == pytest.approx(pores.value, rel=0.02)
    assert pores.program(deeper(exposed(np.full((SIDE, SIDE), 190), 5, np.uint8))) == 0


def test_a_channel_of_noise_colocalises_with_nothing():
    stained = nuclei(20) & (COLUMNS < 120)
    treated = {"DAPI": well(20), "GFP": exposed(200 + 1000 * stained, seed=1)}
    control = {"DAPI": well(20), "GFP": well(0, seed=2)}
    values = morphsynth.ask(
        [control, treated, control], "Manders coefficient of DAPI and GFP", budget=100
    ).values
    assert values == pytest.approx([0, stained.sum() / nuclei(20).sum(), 0], abs=0.04)


def test_running_under_the_floor_is_a_warning(asked):
    def doubt(image):
        check = FitCheck(asked.block)
        return check.doubt(evaluator_for(asked, image, {}).results(*check.nodes))

    assert doubt(well(0, seed=1)) == UNDER_THE_FLOOR
    assert not doubt(well(15, seed=1))


def test_the_reply_says_what_a_chosen_limit_of_size_removes():
    specks = (ROWS % 40 < 2) & (COLUMNS % 40 < 2) & (ROWS > 10) & (COLUMNS > 10) & (ROWS < 100)
    answer = morphsynth.ask(exposed(300 + 1500 * nuclei(20) + 2400 * specks), "count the nuclei", budget=100)
    [limit] = [text for text in answer.assumptions if "left out" in text]
    assert answer.value == 20
    assert limit.endswith("10 of 30")


def test_the_reply_names_the_images_with_defects_and_gives_each_answer():
    images = [well(5), np.pad(well(7, seed=1), ((0, 60), (0, 0)))]
    reply = str(morphsynth.ask(images, "count the nuclei and give their mean area", budget=100))
    assert "on image 2: 20% of the image is padding" in reply
    assert "count = 5, mean_area = 2" in reply


def test_a_limit_of_the_users_is_no_assumption():
    answer = morphsynth.ask(nuclei(5), "count the particles larger than 50 pixels")
    assert not any("left out" in text for text in answer.assumptions)


def test_objects_that_no_rule_proposed_to_the_judge_are_not_certain():
    leaf = np.hypot(ROWS - 120, COLUMNS - 120)[..., None] < 70
    picture = np.where(leaf, (60, 140, 50), (240, 240, 240)) + np.random.default_rng(0).normal(
        0, 3, leaf.shape
    )
    assert 0.5 < morphsynth.ask(picture.astype(np.uint8), "the leaves", budget=100).confidence < 1
    assert morphsynth.ask(leaf[..., 0], "the particles").confidence == 1
