"""What is not specimen is found, and nothing else is."""

import numpy as np
import photographs as drawn
import pytest
import skimage
from photographs import COLUMNS, ROWS, SHAPE, block, particles, photographed, spots, written

import morphsynth
from primitives.field_of_view.lettering import lettering, scale_bar
from primitives.field_of_view.references import reference_cards
from primitives.field_of_view.strips import information_strip
from primitives.field_of_view.surround import surround
from primitives.filters.inpainting import filled_in

from isolated import run_exported

FINDERS = (information_strip, surround, lettering, reference_cards)
BAR = block(385, 390, 6, 100)
MARKS = BAR | written("200 nm", (352, 400), 24) | written("B", (12, 16), 40)
WORDS = "the quick brown fox jumps over a lazy dog and then sleeps under some old trees"


def not_specimen(image):
    return np.any([find(image) for find in FINDERS], axis=0)


def micrograph(seed=0):
    specimen = particles(seed) & (ROWS > 70) & (ROWS < 335)
    return photographed(np.where(specimen, 170, 90), seed), specimen


def with_strip(ground=0):
    image, _ = micrograph()
    image[370:] = ground
    image[BAR | written("EHT = 5.00 kV   WD = 8.1 mm", (385, 12), 16)] = 255 - ground
    return image


def with_marks(ink=255):
    image, _ = micrograph()
    image = np.dstack([image] * 3) if np.ndim(ink) else image
    image[MARKS] = ink
    return image


def with_ruler_and_leaves(tone=(230, 200, 80), ground=(225, 225, 215), turn=0):
    scene, leaves = drawn.leaves(0, ground)
    ticks = drawn.with_ruler(scene, tone, turn=turn)
    return photographed(scene), leaves, ticks


@pytest.mark.parametrize("ground", [0, 255])
@pytest.mark.parametrize("at_top", [False, True])
def test_an_information_strip(ground, at_top):
    shift = 50 * at_top
    found = np.roll(information_strip(np.roll(with_strip(ground), shift, axis=0)), -shift, axis=0)
    assert found[370:].all()
    assert not found[4:366].any()


@pytest.mark.parametrize("ink", [255, 0, (255, 255, 0)])
def test_a_scale_bar_its_text_and_a_panel_letter(ink):
    found = lettering(with_marks(ink))
    assert found[MARKS].all()
    assert not found[micrograph()[1]].any()


def test_a_letter_is_taken_with_its_box():
    image, box = micrograph()[0], block(6, 6, 56, 50)
    image[box] = 255
    image[written("a", (8, 18), 40)] = 0
    assert lettering(image)[box].all()


@pytest.mark.parametrize("draw", [with_marks, with_strip])
def test_the_scale_bar_has_the_length_that_was_drawn(draw):
    found = scale_bar(draw())
    assert found.sum() == (found & BAR).sum() == 100


def test_a_frame():
    found = surround(np.pad(micrograph()[0], 20, constant_values=255))
    assert not found[22:-22, 22:-22].any()
    assert found.sum() >= found.size - np.prod(SHAPE)


def test_the_black_around_a_round_field():
    away = np.hypot(ROWS - 210, COLUMNS - 260)
    found = surround(photographed(np.where(particles(0, 80, 6), 90, 200) * (away < 200)))
    assert found[away > 202].all()
    assert not found[away < 190].any()


@pytest.mark.parametrize("kind", drawn.DISHES)
@pytest.mark.parametrize(
    ("radius", "shift", "rims"),
    [(195, (0, 0), 1), (170, (15, -50), 2), (235, (0, 10), 1), (200, (45, 30), 2)],
)
def test_a_dish_loses_its_rim_and_keeps_its_colonies(kind, radius, shift, rims):
    image, colonies, outside = drawn.dish(kind, 0, radius, shift, rims)
    found = surround(image)
    assert found[outside].mean() > 0.98
    assert found[colonies].mean() < 0.02


def test_a_colony_on_the_rim_stays_in_the_field():
    image, _, _ = drawn.dish("clear on light", rims=2)
    on_the_rim = drawn.spots([(210, 260 + 187), (210 - 187, 260)], [4, 4])
    image[on_the_rim] = np.multiply(drawn.DISHES["clear on light"][3], 0.92)
    assert not surround(image)[on_the_rim].any()


@pytest.mark.parametrize("ground", [(225, 225, 215), (25, 25, 30)])
@pytest.mark.parametrize(("tone", "turn"), [((230, 200, 80), 0), ((130, 130, 135), 4), ((240, 240, 240), -8)])
def test_a_ruler(ground, tone, turn):
    image, leaves, ticks = with_ruler_and_leaves(tone, ground, turn)
    found = reference_cards(image)
    assert found[ticks].mean() > 0.98
    assert not found[leaves].any()


def test_a_colour_card_and_a_reference_square():
    (one, leaves), (other, _) = drawn.leaves(0), drawn.leaves(0)
    card, square = drawn.with_colour_card(one), block(280, 200, 50, 50, 20)
    other[square] = (200, 30, 30)
    for scene, reference in ((one, card), (other, square)):
        found = reference_cards(photographed(scene))
        assert found[reference].all()
        assert not found[leaves].any()


def test_a_colour_card_among_more_grains_of_one_size_than_it_has_patches():
    scene = np.full_like(drawn.leaves(0)[0], 200)
    card = drawn.with_colour_card(scene)
    places = [(row, column) for row in range(20, 380, 40) for column in range(20, 480, 40)]
    grains = [block(*place, 11, 11) for place in places if not card[block(*place, 70, 70)].any()]
    scene[np.any(grains, axis=0)] = (120, 80, 30)
    found = reference_cards(photographed(scene))
    assert len(grains) > 30
    assert found[card].all()
    assert not found[np.any(grains, axis=0)].any()


SPECIMENS = {
    "disks": lambda: particles(1),
    "specks": lambda: particles(2, 150, 5),
    "needles": lambda: particles(51, 25, 3, 8),
    "fibres": lambda: particles(4, 6, 2, 25),
    "one large particle": lambda: spots([(210, 260)], [180]),
    "a crystal among disks": lambda: particles(1, 12, 10) | block(200, 200, 60, 70),
    "rings": lambda: np.logical_xor(*(spots([(380, 470), (200, 90), (250, 300)], [r] * 3) for r in (17, 14))),
}


@pytest.mark.parametrize("name", SPECIMENS)
@pytest.mark.parametrize("tones", [(230, 20), (20, 220)])
def test_a_plain_specimen_is_left_whole(name, tones):
    assert not not_specimen(photographed(np.where(SPECIMENS[name](), *tones))).any()


@pytest.mark.parametrize("size", [12, 18, 26, 40])
@pytest.mark.parametrize("shading", [0, 0.15])
def test_a_page_of_text_is_specimen(size, shading):
    tops = range(15, 400 - size, 2 * size)
    text = np.any([written(WORDS[top % 17 :][: 850 // size], (top, 15), size) for top in tops], axis=0)
    assert not not_specimen(photographed(np.where(text, 20, 230), shading=shading)).any()


@pytest.mark.parametrize("name", ["coins", "page", "text", "cell", "immunohistochemistry", "gravel", "brick"])
def test_real_specimens_are_left_whole(name):
    assert not not_specimen(getattr(skimage.data, name)()).any()


@pytest.mark.parametrize("shape", [(1, 1), (5, 7, 3), (64, 64), (64, 3000), (900, 70, 3), (8, 80, 80)])
def test_nothing_is_found_in_a_blank_or_in_noise(shape):
    for image in (np.zeros(shape, np.uint8), np.random.default_rng(0).random(shape)):
        for find in (*FINDERS, scale_bar):
            found = find(image)
            assert found.shape == (shape[:2] if shape[-1] == 3 else shape)
            assert found.dtype == bool
            assert not found.any()


@pytest.mark.parametrize("draw", [with_strip, with_marks, lambda: drawn.dish("clear on dark")[0]])
def test_depth_and_size_change_little(draw):
    image = draw()
    found = not_specimen(image)
    for other in (image.astype(np.uint16) * 257, image / 255 - 0.5):
        assert (not_specimen(other) != found).sum() < 0.02 * found.sum()
    large = not_specimen(image.repeat(3, axis=0).repeat(3, axis=1))[1::3, 1::3]
    assert (large & found).sum() > 0.5 * found.sum()  # the margin round thin letters does not grow
    assert (large & ~found).sum() < 0.1 * found.sum()


@pytest.mark.parametrize("ink", [255, (255, 255, 0)])
def test_filling_keeps_the_field_and_leaves_no_trace(ink):
    image = with_marks(ink)
    filled = filled_in(image, ~MARKS)
    assert filled.dtype == image.dtype
    np.testing.assert_array_equal(filled[~MARKS], image[~MARKS])
    assert np.abs(filled.T.astype(int) - micrograph()[0].T).max() < 20


def test_the_export_finds_the_same_field():
    text = """input image: {}
field = ~(information_strip(image) | surround(image) | lettering(image) | reference_cards(image))
output filled_in(image, field - scale_bar(image))"""
    card, _ = drawn.leaves(0)
    drawn.with_colour_card(card)
    images = [with_strip(), with_marks(), drawn.dish("stained well")[0], with_ruler_and_leaves()[0]]
    images.append(photographed(card))
    programs = [morphsynth.parse(text.format("grey" if x.ndim == 2 else "colour")) for x in images]
    exported = run_exported([(p.to_python(), x, {}) for p, x in zip(programs, images, strict=True)])
    for program, image, result in zip(programs, images, exported, strict=True):
        assert (result != image).any()
        np.testing.assert_array_equal(result, program(image))
