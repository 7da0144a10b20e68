"""Distances, reconstruction, extrema and the max-tree, on known shapes and beside scikit-image."""

import numpy as np
import pytest
import skimage
from scipy import ndimage as ndi

from primitives.catalogue.declaration import plain_forms
from primitives.catalogue.kinds import Kind
from primitives.elementary.elements import disk
from primitives.errors import InputError
from primitives.filters.connected import leveling, opening_by_reconstruction, plateaus
from primitives.filters.max_tree import area_opening, attribute_filter, diameter_opening
from primitives.filters.smoothing import gaussian
from primitives.geodesy.distances import distance, geodesic_distance, weighted_distance
from primitives.geodesy.extrema import (
    h_maxima,
    h_minima,
    impose_minima,
    regional_maxima,
    regional_minima,
    rh_maxima,
)
from primitives.geodesy.labelling import count, label, numbered
from primitives.geodesy.reconstruction import fill_holes, geodesic_dilation, reconstruct, reconstruct_above
from primitives.geodesy.residues import conditional_bisector, ultimate_erosion

from arguments import GREY_TYPES, assert_same, image

COINS = skimage.data.coins()[100:170, :110]
SHAPES = [(30, 41), (7, 8, 9)]


def greys(shape):
    """One image of each type, then noise with negative levels that are all different."""
    random = np.random.default_rng(0)
    yield from (image(Kind.GREY, shape, random, dtype) for dtype in GREY_TYPES)
    yield from (random.normal(0, 50, shape).astype(dtype) for dtype in (np.float32, np.float64))


def serpent(side):
    corridor = np.zeros((side, side), bool)
    corridor[:, ::2] = corridor[-1, 1::4] = corridor[0, 3::4] = True
    return corridor


@pytest.mark.parametrize("shape", SHAPES)
def test_reconstruction_agrees_with_scikit_image(shape):
    for x in greys(shape):
        for seed in (np.minimum(x, np.flip(x)), np.where(x == x.max(), x, x.min())):
            assert_same(reconstruct(seed, x), skimage.morphology.reconstruction(seed, x).astype(x.dtype))
            above = skimage.morphology.reconstruction(x, seed, method="erosion").astype(x.dtype)
            assert_same(reconstruct_above(x, seed), above)


def test_reconstruction_follows_a_winding_corridor_to_its_end():
    under, seed = serpent(61) * np.uint8(200), np.zeros((61, 61), np.uint8)
    seed[0, 0] = 90
    assert_same(reconstruct(seed, under), np.minimum(under, 90))
    assert_same(geodesic_dilation(seed, under, 10**9), np.minimum(under, 90))


def test_a_marker_of_another_type_keeps_its_levels():
    assert reconstruct_above(np.array([[2.5, 9]]), np.array([[1, 2]], np.uint8)).tolist() == [[2.5, 2.5]]


@pytest.mark.parametrize("shape", SHAPES)
def test_grey_holes_fill_at_every_level(shape):
    x = next(greys(shape))
    for level in np.unique(x)[::7]:
        assert_same(fill_holes(x) >= level, ndi.binary_fill_holes(x >= level))


def test_an_opening_by_reconstruction_keeps_corners():
    scene = np.zeros((20, 30), bool)
    scene[2:12, 2:12] = scene[15:17, 5:25] = True
    assert_same(opening_by_reconstruction(scene, disk(3)), scene & (np.arange(20) < 13)[:, None])


def test_a_leveling_makes_no_new_edge():
    x = COINS.astype(np.float32)
    levelled = leveling(x, gaussian(x, 3))
    for here, there in ((np.s_[1:], np.s_[:-1]), (np.s_[:-1], np.s_[1:]), (np.s_[1:, 1:], np.s_[:-1, :-1])):
        falls = levelled[here] > levelled[there]
        assert ((x[here] >= levelled[here]) & (levelled[there] >= x[there]))[falls].all()
    assert np.count_nonzero(np.diff(levelled)) < 0.7 * np.count_nonzero(np.diff(x))


def test_plateaus():
    x, marker = np.array([[0, 0, 1, 0, 2, 2]], np.float32), np.array([[1, 0, 0, 0, 0, 1]], bool)
    assert plateaus(x, marker).astype(int).tolist() == [[1, 1, 0, 0, 1, 1]]


@pytest.mark.parametrize("shape", SHAPES)
def test_extrema_agree_with_scikit_image(shape):
    for x in greys(shape):
        assert_same(regional_maxima(x), skimage.morphology.local_maxima(x))
        assert_same(regional_minima(x), skimage.morphology.local_minima(x))
        assert_same(h_maxima(x, 0), regional_maxima(x))


@pytest.mark.parametrize("dtype", GREY_TYPES)
@pytest.mark.parametrize("h", [1, 7, 30])
def test_the_summits_of_the_h_maxima_are_those_of_scikit_image(h, dtype):
    tops, summits = h_maxima(COINS.astype(dtype), h), skimage.morphology.h_maxima(COINS, h) != 0
    pieces = label(tops)
    heights = np.append(-1, ndi.maximum(COINS, pieces, np.arange(1, pieces.max() + 1)))
    assert_same(heights[pieces] == COINS, summits)


@pytest.mark.parametrize("dtype", GREY_TYPES)
def test_equal_peaks_part_when_the_pass_is_deep_enough(dtype):
    x = np.array([[0, 9, 6, 9, 0]], dtype)
    assert [count(h_maxima(x, h)) for h in (3, 3.5, 9, 9.5, 1e9)] == [2, 1, 1, 0, 0]
    assert [count(h_minima(9 - x, h)) for h in (3, 3.5, 9, 9.5, 1e9)] == [2, 1, 1, 0, 0]


def test_a_flat_image_has_no_extrema():
    flat = np.full((5, 5), 7, np.uint8)
    assert not (regional_maxima(flat) | regional_minima(flat) | h_maxima(flat, 1)).any()


def test_rh_maxima_are_the_small_contrasted_spots():
    y, x = np.indices((60, 180))
    bumps = [(30, 2, 100), (90, 12, 100), (150, 2, 15)]
    scene = sum(top * np.exp(-((y - 30) ** 2 + (x - at) ** 2) / (2 * width**2)) for at, width, top in bumps)
    scene = scene + np.random.default_rng(0).normal(0, 1, scene.shape)

    def found(radius, h):
        return rh_maxima(scene, radius, h)[30, [30, 90, 150]].astype(int).tolist()

    assert count(rh_maxima(scene, 5, 40)) == 1
    assert [found(5, 40), found(20, 40), found(5, 10)] == [[1, 0, 0], [1, 1, 0], [1, 0, 1]]


@pytest.mark.parametrize("shape", SHAPES)
def test_the_imposed_minima_are_the_only_ones(shape):
    markers = np.random.default_rng(1).random(shape) < 0.01
    for x in greys(shape):
        assert_same(regional_minima(impose_minima(x, markers)), markers)


@pytest.mark.parametrize("shape", SHAPES)
def test_attribute_openings_agree_with_scikit_image(shape):
    for x in greys(shape):
        for pixels in (2, 7):
            assert_same(area_opening(x, pixels**2), skimage.morphology.area_opening(x, pixels**2, x.ndim))
            assert_same(attribute_filter(x, "area", pixels**2), area_opening(x, pixels**2))
            assert_same(diameter_opening(x, pixels), skimage.morphology.diameter_opening(x, pixels, x.ndim))


def test_a_tree_with_very_many_levels():
    x = np.random.default_rng(2).random((150, 150), np.float32)
    assert_same(attribute_filter(x, "area", 300), area_opening(x, 300))


@pytest.mark.parametrize(
    ("by", "at_least", "kept"),
    [
        ("area", 20, [9, 0, 0]),
        ("diameter", 10, [0, 5, 0]),
        ("elongation", 3, [0, 5, 0]),
        ("height", 9, [9, 0, 80]),
        ("volume", 100, [9, 0, 0]),
    ],
)
def test_each_attribute_keeps_its_own_shapes(by, at_least, kept):
    scene = np.full((12, 20), 10, np.uint8)
    scene[1:6, 1:6], scene[9, 2:16], scene[3, 15] = 19, 15, 90
    assert (attribute_filter(scene, by, at_least)[[3, 9, 3], [3, 9, 15]] - 10).tolist() == kept
    with plain_forms():
        assert (attribute_filter(scene, by, at_least)[[3, 9, 3], [3, 9, 15]] - 10).tolist() == kept


@pytest.mark.parametrize("shape", [(70, 90), (3, 9000), (9000, 3), (2, 40_000), (12, 15, 11)])
@pytest.mark.parametrize("background", [1, 200])
@pytest.mark.parametrize("when", ["now", "never"])
def test_the_distance_is_exact_at_any_size(shape, background, when, monkeypatch):
    monkeypatch.setenv("MORPHSYNTH_COMPILE", when)
    x = np.ones(shape, bool)
    x.flat[np.random.default_rng(3).choice(x.size, background)] = False
    np.testing.assert_array_equal(distance(x), ndi.distance_transform_edt(x).astype(np.float32))


def test_a_geodesic_distance_goes_round_walls():
    corridor, start = serpent(21), np.zeros((21, 21), bool)
    start[0, 0] = True
    assert geodesic_distance(start, corridor)[0, 2] == pytest.approx(38 + 2 * np.sqrt(2))


def test_weighted_distances_that_outgrow_the_first_heap():
    cost, start = np.random.default_rng(4).random((200, 200)) ** 4, np.zeros((200, 200), bool)
    start[100, 100] = True
    wanted = skimage.graph.MCP_Geometric(cost).find_costs([(100, 100)])[0]
    assert_same(weighted_distance(start, cost), wanted.astype(np.float32))
    assert_same(weighted_distance(start, np.ones_like(cost)), geodesic_distance(start, cost >= 0))
    with pytest.raises(InputError, match="at least 0 everywhere, not -1"):
        weighted_distance(start, -np.ones_like(cost))


def two_disks(gap):
    return np.pad(disk(15), [(2, 2), (2, 2 + gap)]) | np.pad(disk(15), [(2, 2), (2 + gap, 2)])


def test_the_ultimate_erosion_marks_each_of_two_disks():
    assert np.argwhere(ultimate_erosion(two_disks(24))).tolist() == [[17, 17], [17, 41]]


def test_a_geodesic_ultimate_erosion_is_not_worn_by_walls():
    within, x = np.pad(np.ones((3, 20), bool), 1), np.zeros((5, 22), bool)
    x[1:4, 1:11] = True
    assert np.argwhere(ultimate_erosion(x, within=within))[:, 1].tolist() == [1, 1, 1]
    assert_same(ultimate_erosion(within, within=within), within)


def test_the_bisector_marks_a_bulge_that_has_no_ultimate_erosion():
    pear = np.pad(disk(20), [(2, 2), (2, 22)]) | np.pad(disk(11), [(11, 11), (27, 15)])
    assert count(ultimate_erosion(pear)) == 1
    marks = [conditional_bisector(pear, slope) for slope in (0, 0.6, 0.9)]
    assert (marks[0] <= marks[1]).all() and (marks[1] <= marks[2]).all()
    assert [mark[:, 34:].any() for mark in marks] == [False, True, True]


def test_remembered_labels_follow_the_pixels_and_cannot_be_spoilt():
    mask = np.array([[1, 0, 1]], bool)
    numbered(mask)[:] = 9
    assert count(mask) == 2
    mask[0, 1] = True
    assert count(mask) == 1
    assert numbered(mask.T).shape == (3, 1)
