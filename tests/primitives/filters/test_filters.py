"""Long openings, alternating filters, gradients and blurs, on shapes with known answers."""

from functools import cache

import numpy as np
import pytest
import skimage
from scipy import ndimage as ndi

from primitives.catalogue.kinds import Kind
from primitives.elementary import gradients
from primitives.elementary.elements import disk, line, square
from primitives.elementary.openings import white_top_hat
from primitives.filters import smoothing
from primitives.filters.alternating import alternating_sequential_filter, morphological_centre, rolling_ball
from primitives.filters.directional import linear_opening, path_opening
from primitives.pixels.algebra import invert

from arguments import GREY_TYPES, assert_same, image

COINS = skimage.data.coins()[100:170, :110]
CONES = [
    [(1, -1), (1, 0), (1, 1)],
    [(-1, 1), (0, 1), (1, 1)],
    [(1, 0), (1, 1), (0, 1)],
    [(1, 0), (1, -1), (0, -1)],
]


def longest_paths(mask):
    @cache
    def run(y, x, cone, way):
        if not (0 <= y < mask.shape[0] and 0 <= x < mask.shape[1] and mask[y, x]):
            return 0
        return 1 + max(run(y + way * j, x + way * i, cone, way) for j, i in CONES[cone])

    lengths = [max(run(*at, c, 1) + run(*at, c, -1) - 1 for c in range(4)) for at in np.ndindex(mask.shape)]
    return np.reshape(lengths, mask.shape)


@pytest.mark.parametrize("length", [1, 2, 5, 9, 10, 17, 500])
def test_a_path_opening_keeps_the_long_paths_of_every_threshold(length):
    x = np.random.default_rng(0).integers(0, 5, (18, 23), np.uint8)
    for level in range(1, 5):
        wanted = longest_paths(x >= level) >= length
        assert_same(path_opening(x, length) >= level, wanted)
        assert_same(path_opening(x >= level, length), wanted)


def test_a_wavy_line_holds_a_path_and_no_segment():
    wave = np.zeros((60, 100), bool)
    wave[np.rint(30 + 4 * np.sin(np.arange(60) / 4)).astype(int), np.arange(20, 80)] = True
    assert_same(path_opening(wave, 50), wave)
    assert not linear_opening(wave, 25).any()


@pytest.mark.parametrize("angle", range(0, 180, 13))
def test_a_linear_opening_keeps_a_thin_bar_at_any_angle_and_drops_a_blob(angle):
    middle, blob = np.zeros((2, 100, 140), bool)
    middle[50, 50] = blob[50, 110] = True
    middle = ndi.binary_dilation(middle, line(61, angle))
    kept = linear_opening(ndi.binary_dilation(middle, disk(1)) | ndi.binary_dilation(blob, disk(10)), 31)
    assert kept[middle].mean() > 0.95
    assert not kept[:, 95:].any()


def test_long_openings_see_across_the_slices_of_a_volume():
    rod = np.zeros((21, 21, 21), bool)
    rod[range(5, 16), range(5, 16), range(5, 16)] = True
    for keep_long in (linear_opening, path_opening):
        assert_same(keep_long(rod, 9), rod)
        assert not keep_long(rod, 23).any()


def test_an_alternating_filter_clears_salt_and_pepper():
    clean = np.pad(disk(25), 10)
    noisy = clean ^ (np.random.default_rng(1).random(clean.shape) < 0.05)
    assert (alternating_sequential_filter(noisy, 3) != clean).mean() < 0.02
    assert_same(alternating_sequential_filter(noisy, 3, "closing"), ~alternating_sequential_filter(~noisy, 3))


def test_the_centre_favours_neither_bright_nor_dark():
    assert_same(morphological_centre(invert(COINS), disk(2)), invert(morphological_centre(COINS, disk(2))))
    specks = np.full((15, 15), 5, np.uint8)
    specks[4, 4], specks[10, 10] = 9, 0
    assert (morphological_centre(specks, square(3)) == 5).all()


def test_a_rolling_ball_follows_a_hill_that_a_disk_cuts_off():
    y, x = np.indices((81, 81)) - 40
    scene = 100 - (y**2 + x**2) / 100
    scene[20, 20] += 30
    levelled = rolling_ball(scene, 15)[15:-15, 15:-15]
    assert levelled[5, 5] == pytest.approx(30, abs=0.1)
    assert np.sort(levelled, axis=None)[-2] < 0.1
    assert white_top_hat(scene, disk(15))[40, 40] > 2


def test_the_half_gradients_add_up():
    halves = gradients.inner_gradient(COINS, disk(2)) + gradients.outer_gradient(COINS, disk(2))
    assert_same(halves, gradients.thick_gradient(COINS, 2))
    assert_same(halves, ndi.morphological_gradient(COINS, footprint=disk(2)))


def test_a_directional_gradient_is_blind_to_edges_along_it():
    upright_edge = np.tile(np.uint8([0, 0, 0, 7, 7, 7]), (6, 1))
    assert gradients.directional_gradient(upright_edge, 0)[2].tolist() == [0, 0, 7, 7, 0, 0]
    assert not gradients.directional_gradient(upright_edge, 90).any()


def test_the_regularised_gradient_is_thin_and_drops_a_texture():
    scene = np.zeros((40, 90), np.uint8)
    scene[:, 20:] = 100
    scene[:, 50::2] += 30
    found = gradients.regularised_gradient(scene, 4)[20]
    assert np.flatnonzero(found).tolist() == [19, 20]
    assert gradients.thick_gradient(scene, 1)[20, 70] == 30


@pytest.mark.parametrize("when", ["now", "never"])
@pytest.mark.parametrize("sigma", [0.3, 1.7, 5, 12, 90])
def test_every_way_to_blur_gives_scipys_pixels(sigma, when, monkeypatch):
    monkeypatch.setenv("MORPHSYNTH_COMPILE", when)
    monkeypatch.setattr(smoothing, "_WORTH_COSINES", 10**6)
    dot = np.zeros((50, 131), bool)
    dot[3, 3] = True
    signed = image(Kind.GREY, (33, 20), np.random.default_rng(2), np.float32) - 70
    for x in (COINS, COINS[:1], dot, signed, np.full((9, 9), 77, np.uint8)):
        wanted = ndi.gaussian_filter(x.astype(np.float32), sigma)
        np.testing.assert_array_equal(smoothing.gaussian(x, sigma), wanted)


@pytest.mark.parametrize("element", [square(5), square(9), square(4), disk(7)])
def test_every_way_to_take_a_median_gives_scipys_pixels(element, monkeypatch):
    monkeypatch.setattr(smoothing, "_MUCH_WORK", 0)
    for x in (COINS > 100, *(COINS.astype(dtype) for dtype in GREY_TYPES)):
        assert_same(smoothing.median(x, element), ndi.median_filter(x, footprint=element))
