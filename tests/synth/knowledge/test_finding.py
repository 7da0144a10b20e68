"""Each way in which the objects of a photograph can be missed, on a drawn scene."""

import numpy as np
import pytest
from photographs import (
    COLUMNS,
    ROWS,
    SHAPE,
    block,
    dish,
    leaves,
    photographed,
    spots,
    with_colour_card,
    with_ruler,
    written,
)
from scipy import ndimage as ndi
from scipy.spatial import KDTree
from skimage.segmentation import find_boundaries

from morphsynth import ask, parse
from primitives.geodesy.labelling import count
from synth.judging.agreement import dice, matched_share

BAR = block(385, 390, 6, 100)
LOBES = ((0, -35), (22, 0), (0, 35))


def places(rows=4, columns=6, seed=0, top=60, bottom=330):
    """A jittered grid, so that nothing touches."""
    grid = np.meshgrid(np.linspace(top, bottom, rows), np.linspace(50, 470, columns))
    return np.reshape(grid, (2, -1)).T + np.random.default_rng(seed).uniform(-12, 12, (rows * columns, 2))


def disks(seed=0, radius=15, **layout):
    centres = places(seed=seed, **layout)
    return spots(centres, radius * np.random.default_rng(seed).uniform(0.85, 1.15, len(centres)))


def grain(sigma, seed=0):
    noise = ndi.gaussian_filter(np.random.default_rng(seed).normal(size=SHAPE), sigma)
    return noise / noise.std()


def figure(seed=0):
    """24 particles under a panel letter and a scale bar."""
    image = photographed(np.where(disks(seed, top=100, bottom=310), 170, 80), seed)
    image[BAR | written("200 nm", (352, 400), 24) | written("B", (12, 16), 40)] = 255
    return image


def with_strip(image):
    image = image.copy()
    image[370:] = 0
    image[BAR | written("EHT = 5.00 kV   WD = 8.1 mm", (385, 12), 16)] = 255
    return image


def said(answer):
    return " ".join(answer.assumptions)


# The field of view


def test_lettering_is_left_out_here_and_on_the_next_image():
    answer = ask(figure(), "count the particles")
    assert (answer.value, answer.warnings) == (24, ())
    assert "scale bar or lettering is left out" in said(answer)
    assert parse(str(answer.program))(figure(1)[::-1]) == 24


def test_a_fraction_is_of_the_field_unless_the_whole_image_is_asked_for():
    image = with_strip(photographed(np.where(found := disks(), 190, 80)))
    answer = ask(image, "the area fraction of the particles")
    assert answer.value == pytest.approx(found[:370].mean(), rel=0.06)
    assert "information strip is left out" in said(answer)
    whole = ask(image, "the area fraction of the bright particles in the whole image")
    assert "information_strip" not in str(whole.program)


def test_what_is_left_out_can_be_asked_for():
    image = with_strip(photographed(np.where(disks(), 190, 80)))
    assert ask(image, "how long is the scale bar in pixels?").value == pytest.approx(100, abs=2)
    assert dice(ask(image, "the information strip").value, ROWS >= 370) > 0.95


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["clear on dark", "opaque on light", "stained well"])
def test_the_rim_of_a_dish_is_no_colony(kind):
    image, colonies, _ = dish(kind, count=24)
    answer = ask(image, "how many colonies are on the plate?")
    assert answer.value == pytest.approx(count(colonies), abs=1)
    assert "rim" in said(answer)


@pytest.mark.parametrize("lay", [with_colour_card, lambda scene: with_ruler(scene, (230, 200, 80))])
def test_a_ruler_or_a_card_is_no_leaf(lay):
    scene, _ = leaves(0)
    lay(scene)
    assert ask(photographed(scene), "count the leaves").value == 3


# Blobs


def test_one_large_piece_does_not_wipe_out_the_rest():
    small = disks(radius=6, rows=5, columns=8) & ~spots([(210, 260)], [125])
    small = ndi.binary_opening(small, iterations=4)
    image = photographed(np.where(small | spots([(210, 260)], [105]), 200, 50))
    assert ask(image, "count the particles").value == count(small) + 1


@pytest.mark.parametrize("tones", [(200, 70), (70, 200)])
def test_objects_that_cover_most_of_the_image_are_not_taken_for_the_ground(tones):
    centres = np.reshape(np.meshgrid(np.arange(26, 420, 52), np.arange(26, 520, 52)), (2, -1)).T
    found = spots(centres, np.random.default_rng(0).uniform(21, 24, len(centres)))
    assert matched_share(ask(photographed(np.where(found, *tones)), "the particles").value, found) > 0.95


def test_objects_that_touch_are_cut_apart():
    first = places(3, 4, top=70)
    found = spots([*first, *np.add(first, (8, 32))], [18] * 24)
    assert ask(photographed(np.where(found, 190, 60)), "count the cells").value == 24


def test_domes_with_no_neck_are_parted_by_their_valleys():
    first = places(3, 4, top=70)
    domes = [np.hypot(ROWS - row, COLUMNS - column) / 20 for row, column in (*first, *np.add(first, (0, 27)))]
    image = photographed(40 + 190 * np.sqrt(np.clip(1 - np.min(domes, axis=0) ** 2, 0, 1)))
    assert ask(image, "count the nuclei").value == 24


def test_objects_that_show_only_as_rings():
    found = disks(radius=20)
    image = photographed(np.where(found & ~ndi.binary_erosion(found, iterations=3), 210, 110))
    assert matched_share(ask(image, "the particles").value, found) > 0.9


def test_objects_that_differ_only_in_texture():
    found = disks(radius=30, rows=3, columns=4)
    assert matched_share(ask(photographed(120 + 35 * found * grain(1)), "the cells").value, found) > 0.8


def test_objects_that_differ_only_in_colour():
    scene = np.where((found := disks())[..., None], (170, 100, 110), (90, 135, 110))
    assert matched_share(ask(photographed(scene, shading=0.4), "the particles").value, found) > 0.95


def test_a_large_photograph_gives_a_program_for_its_own_size():
    image = ndi.zoom(photographed(np.where(disks(), 150, 90), shading=0.6), 3, order=1)
    answer = ask(image, "count the coffee beans")
    assert answer.value == parse(str(answer.program))(image) == 24


# The other families


def test_grains_with_broken_boundaries():
    seeds = places(6, 7, top=30, bottom=390) + np.random.default_rng(1).uniform(-15, 15, (42, 2))
    grains = KDTree(seeds).query(np.dstack([ROWS, COLUMNS]))[1]
    walls = find_boundaries(grains) & (grain(4) > -1)
    image = photographed(np.random.default_rng(0).uniform(165, 195, 42)[grains] - 110 * walls)
    assert ask(image, "count the grains").value == pytest.approx(42, abs=2)


@pytest.mark.parametrize("width", [2, 7])
def test_a_crack_in_a_rough_ground(width):
    crack = abs(ROWS - 200 - 50 * np.sin(COLUMNS / 70) - 6 * np.sin(COLUMNS / 11)) < 0.6 * width
    image = photographed(140 + 14 * grain(1) - 70 * crack)
    assert dice(ask(image, "the cracks").value, crack) > 0.6


def test_a_phase_that_fills_half_the_image():
    dark = grain(9) > 0
    image = photographed(np.where(dark, 90, 160) + 8 * grain(1, 1))
    assert ask(image, "area fraction of the dark phase").value == pytest.approx(dark.mean(), abs=0.03)


def test_a_scratch_in_a_layer_of_cells():
    scratch = abs(COLUMNS - 250 - 6 * grain(12)) < 80
    image = photographed(128 + 22 * grain(2) * ~scratch)
    assert ask(image, "area fraction of the scratch").value == pytest.approx(scratch.mean(), rel=0.1)


# Words that steer


@pytest.mark.parametrize("green", [(60, 150, 60), (125, 135, 65)])
def test_a_colour_picks_its_objects_however_dull(green):
    centres = places()
    scene = np.where(spots(centres, [15] * 24)[..., None], (200, 150, 70), (40, 60, 150))
    scene[spots(centres[:5], [15] * 5)] = green
    assert ask(photographed(scene), "count the green seeds").value == 5


def test_a_tone_chooses_between_two_kinds():
    centres = places()
    image = photographed(128 + 80 * spots(centres[:17], [15] * 17) - 80 * spots(centres[17:], [15] * 7))
    assert [ask(image, f"count the {tone} spots").value for tone in ("bright", "dark")] == [17, 7]


def test_a_size_chooses_between_objects_and_their_spots():
    cells = places(2, 3, top=110, bottom=310) * (1, 0.75) + (0, 65)
    dots = (cells[:, None] + [(-20, -12), (-14, 22), (20, -16), (16, 18)]).reshape(-1, 2)
    image = photographed(40 + 60 * spots(cells, [48] * 6) + 130 * spots(dots, [5] * 24))
    assert ask(image, "count the particles larger than 60 pixels in diameter").value == 6
    assert ask(image, "count the particles smaller than 20 pixels in diameter").value == 24


def test_a_scratch_on_a_smooth_ground_is_a_line():
    scratch = abs(ROWS - 100 - 0.4 * COLUMNS) < 2
    assert dice(ask(photographed(120 + 70 * scratch), "the scratch").value, scratch) > 0.7


def test_texture_in_the_shade_leaves_no_holes():
    assert ask("sample:coins", "measure the coins").value["hole_count"].tolist() == [0] * 24


def test_an_opening_stays_open_among_the_pits_of_a_texture():
    centres = places(3, 5)
    washers = spots(centres, np.full(15, 26)) & ~spots(centres[:4], np.full(4, 6))
    image = photographed(np.where(washers, 160 + 25 * grain(1.5), 50) * (0.6 + 0.4 * COLUMNS / SHAPE[1]))
    assert ask(image, "count the bright objects with holes").value == 4


@pytest.mark.parametrize(("number", "warned"), [(30, True), (120, False)])
def test_among_many_objects_a_trough_in_the_sizes_is_enough(number, warned):
    radii = np.resize([4, 4.5, 5, 10, 11, 12], number)
    radii[:9] = np.linspace(5, 10, 9)  # these leave no gap
    grid = np.reshape(np.meshgrid(np.arange(20, 340, 32), np.arange(20, 500, 32)), (2, -1)).T
    warnings = ask(spots(grid[:number], radii), "count the large objects").warnings
    assert any("no two clear groups" in text for text in warnings) == warned


def test_faint_objects_among_bright_ones_on_a_mottled_ground():
    centres = places()
    heights = np.geomspace(35, 170, len(centres))
    scene = sum(height * spots([centre], [15]) for centre, height in zip(centres, heights, strict=True))
    answer = ask(photographed(50 + 12 * grain(25) + scene), "the particles")
    assert matched_share(answer.value, scene > 0) == 1


def test_a_faint_texture_is_not_outweighed_by_a_few_strong_edges():
    bare = abs(COLUMNS - 250) < 80
    glints = spots([(60, 60), (200, 110), (330, 420), (120, 460)], [9] * 4)
    image = photographed(110 + 9 * grain(2) * ~bare + 140 * glints)
    assert ask(image, "wound area").value == pytest.approx(bare.sum(), rel=0.05)
    assert ask(image, "confluency in percent").value == pytest.approx(100 * (~bare).mean(), abs=2)


def test_the_lobes_of_a_white_cell_are_one():
    lobes = [(row + dy, column + dx) for row, column in ((110, 130), (290, 380)) for dy, dx in LOBES]
    scene = np.where(spots([(300, 110), (100, 400)], [40, 40])[..., None], (200, 130, 120), (220, 225, 215))
    scene[spots(lobes, [24] * len(lobes))] = (70, 30, 190)
    assert ask(photographed(scene), "count the white blood cells").value == 2
