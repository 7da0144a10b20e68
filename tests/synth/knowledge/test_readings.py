"""Each object is chosen on its own, and the words say which things are meant."""

import numpy as np
import pytest
from photographs import COLUMNS, ROWS, SHAPE, leaves, photographed, spots
from scipy import ndimage as ndi
from skimage import data
from skimage.segmentation import expand_labels, find_boundaries

from morphsynth import ask, learn
from synth.errors import QuestionError
from synth.judging.agreement import dice, matched_share
from synth.language.question import read_question
from synth.rules.base import standard_rules


def grid(rows, columns, seed=0):
    places = np.meshgrid(np.linspace(45, 375, rows), np.linspace(45, 475, columns))
    return np.reshape(places, (2, -1)).T + np.random.default_rng(seed).uniform(-5, 5, (rows * columns, 2))


def colony(seed):
    """Dark rods in a bright halo, which also fills the gaps between them."""
    random, axes = np.random.default_rng(seed), np.zeros(SHAPE, np.int32)
    for row in range(110, 310, 13):
        left = 110 + random.integers(20)
        while left < 380:
            axes[row, left : left + (length := random.integers(18, 36))] = axes.max() + 1
            left += length + 13
    rods = expand_labels(ndi.rotate(axes, 25, reshape=False, order=0), 6)
    halo = ndi.gaussian_filter(1.0 * (rods != 0), 6)
    bodies = (rods != 0) & ~find_boundaries(rods, mode="inner")
    return photographed(np.where(bodies, 50, 110 + 90 * np.minimum(2 * halo, 1)), seed), rods


def test_rods_are_found_and_not_the_bright_gaps_between_them():
    image, rods = colony(0)
    assert matched_share(ask(image, "the bacteria").value, rods) > 0.85


def overlapping_tones(seed):
    """Pairs of disks that overlap, each with a tone of its own, on a ground that changes as much."""
    random, labels = np.random.default_rng(seed), np.zeros(SHAPE, np.int32)
    for centre in grid(4, 5, seed):
        for side in (-1, 1):
            labels[spots([centre + side * np.array([4, 11])], [random.uniform(17, 21)])] = labels.max() + 1
    tones = np.r_[0, np.tile([35, 85], 20) + random.uniform(0, 20, 40)]
    return photographed(tones[labels] + 70 + 50 * np.sin(ROWS / 70) * np.cos(COLUMNS / 90), seed), labels


def test_objects_that_no_one_level_suits_are_offered_one_by_one():
    image, labels = overlapping_tones(0)
    first = ask(image, "the particles")
    answer = max((first, *first.alternatives), key=lambda each: matched_share(each.value, labels))
    assert "best_regions" in str(answer.program)
    assert matched_share(answer.value, labels) > 0.9
    other, its_labels = overlapping_tones(1)
    assert matched_share(answer.program(other), its_labels) > 0.85


def test_a_score_is_learnt_from_outlines():
    image, labels = overlapping_tones(0)
    program = learn([image], [labels], evaluations=500).program
    other, its_labels = overlapping_tones(1)
    assert matched_share(program(other), its_labels) > 0.9


def test_dim_fines_beside_large_particles_are_particles():
    centres = grid(6, 8)
    radii = np.random.default_rng(0).permutation(np.r_[np.linspace(20, 26, 10), np.linspace(4, 8, 38)])
    scene = 30 + sum((60 + 5 * r) * spots([centre], [r]) for centre, r in zip(centres, radii, strict=True))
    assert ask(photographed(scene), "count the particles").value == len(radii)


@pytest.mark.parametrize(("bearer", "mark"), [((60, 130, 50), (150, 100, 40)), ((190, 60, 50), (90, 50, 30))])
def test_lesions_are_sought_on_the_things_that_bear_them(bearer, mark):
    scene, blades = leaves(0)
    marks = spots(
        [(110 + 8 * side, column + 12 * side) for column in (90, 260, 430) for side in (-1, 1)], [6] * 6
    )
    scene[blades], scene[marks] = bearer, mark
    assert dice(ask(photographed(scene), "the lesions").value, marks) > 0.75


def test_a_noun_in_the_singular_takes_the_one_large_thing():
    thing, dots = spots([(210, 260)], [85], 1.4), spots(grid(4, 5), [6] * 20)
    grain = ndi.gaussian_filter(np.random.default_rng(0).normal(size=SHAPE), 2) * 90
    scene = 190 - ndi.gaussian_filter(thing * 1.0, 4) * (70 + grain) - 120 * (dots & ~thing)
    answer = ask(photographed(scene), "the tumour")
    assert dice(answer.value, thing) > 0.9
    assert answer.takes.startswith("one dark thing")


def test_the_choices_are_different_readings_and_say_what_they_take():
    bright, dark = spots(grid(3, 4), [24] * 12), spots(grid(2, 3) * 0.67 + (70, 85), [9] * 6)
    answer = ask(photographed(120 + 80 * bright - 80 * dark), "the particles")
    assert answer.takes == "bright round objects, about 48 pixels across"
    assert dice(answer.value, bright) > 0.9
    others = [each for each in answer.alternatives if each.value[dark].mean() > 0.7]
    assert others
    assert all(each.takes != answer.takes for each in others)
    assert f"took      {answer.takes}" in answer.account()
    assert "fit" not in answer.account()


@pytest.mark.parametrize("noun", ["roads", "weld", "wells", "optic disc", "glomeruli", "stomata", "zibbets"])
def test_any_plain_noun_is_a_question(noun):
    assert not read_question(f"the {noun}", standard_rules(), []).rival


def test_the_picture_itself_is_no_question():
    with pytest.raises(QuestionError):
        read_question("the image", standard_rules(), [])


CHANGES = {
    "turned": np.rot90,
    "flipped": np.fliplr,
    "upside down": np.flipud,
    "transposed": np.transpose,
    "padded": lambda image: np.pad(image, ((3, 0), (5, 2)), "edge"),
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_count_does_not_depend_on_how_the_picture_lies(change):
    assert ask(CHANGES[change](data.coins()), "count the coins").value == 24


@pytest.mark.parametrize("change", ["turned", "flipped", "upside down", "transposed"])
def test_near_ties_fall_alike_however_the_picture_lies(change):
    image = colony(1)[0][80:340, 100:400]
    first, second = (ask(each, "the particles", budget=600) for each in (image, CHANGES[change](image)))
    assert second.confidence == pytest.approx(first.confidence, abs=0.01)
    assert matched_share(second.value, CHANGES[change](first.value)) > 0.97


def test_the_program_for_a_collection_suits_the_image_that_asks_most():
    apart = grid(3, 4)
    pairs = np.concatenate([apart + side * np.array([3, 13]) for side in (-1, 1)])
    scenes = [spots(centres, [16] * len(centres)) for centres in (apart, pairs, apart[:7])]
    answer = ask([photographed(60 + 120 * each) for each in scenes], "count the particles", budget=600)
    assert answer.values == [12, 24, 7]
    assert answer.confidence > 0.8


def test_small_pores_count_in_a_fraction_beside_large_ones():
    large, small = spots(grid(2, 2) * 0.6 + 90, [42] * 4), spots(grid(7, 9), [5] * 63)
    answer = ask(photographed(170 - 130 * (large | small)), "what fraction of the image is bubbles?")
    assert answer.value == pytest.approx((large | small).mean(), rel=0.05)


def test_a_leaf_includes_its_pale_margin():
    whole, green = spots([(210, 260)], [120], 1.3), spots([(210, 240)], [95], 1.3)
    scene = np.full((*SHAPE, 3), (240.0, 240, 238))
    scene[whole], scene[green & whole] = (232, 228, 160), (80, 125, 25)
    assert ask(photographed(scene, shading=0), "what is the area of the leaf?").value == pytest.approx(
        whole.sum(), rel=0.03
    )


def test_the_tone_of_lines_is_that_of_which_there_are_most():
    lines = np.zeros(SHAPE, bool)
    for number in range(9):
        lines |= abs(ROWS - 35 - 43 * number - 12 * np.sin(COLUMNS / (30 + 4 * number))) < 1.8
    glints = spots([(60, 90), (320, 400)], [9, 9], 7, [1.2, 1.9])
    answer = ask(photographed(140 - 22 * lines + 90 * glints), "the vessels")
    assert dice(answer.value, lines) > 0.7


def test_the_thickness_of_fibres_in_a_mat_is_not_that_of_the_gaps():
    random, mat = np.random.default_rng(0), np.zeros(SHAPE, bool)
    for turn, row, column in random.uniform(0, (np.pi, *SHAPE), (14, 3)):
        mat |= abs((ROWS - row) * np.cos(turn) - (COLUMNS - column) * np.sin(turn)) < 4.5
    assert ask(photographed(50 + 130 * mat), "the mean thickness of the fibres").value == pytest.approx(
        9, abs=1.5
    )
