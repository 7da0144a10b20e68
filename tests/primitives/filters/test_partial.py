"""The results of Van Droogenbroeck's report N-31/93/MM. Numbers in names are those of its equations.

The report works on the whole plane, so a relation is compared away from the border.
"""

from itertools import combinations

import numpy as np
import pytest
from scipy import ndimage as ndi
from shapes import blobs, patchwork

from primitives.catalogue.declaration import plain_forms
from primitives.elementary.dilations import dilation, erosion
from primitives.elementary.elements import disk, round_element, square
from primitives.elementary.non_flat import dome
from primitives.elementary.openings import opening
from primitives.errors import InputError
from primitives.filters import partial
from primitives.filters.partial import corners, partial_opening, weighted_dilation, weighted_erosion
from primitives.filters.partial import partial_dilation as dilated
from primitives.filters.partial import partial_erosion as eroded
from primitives.filters.partial_regions import (
    coding_efficiency,
    cumulative_polymorphism,
    polymorphism,
    smooth_labels,
)

from arguments import assert_same

INNER = np.s_[8:-8, 8:-8]


def random_element(random, pixels):
    return (random.permutation(25) < pixels).reshape(5, 5)


def widened(element):
    return np.pad(element, 2)


@pytest.fixture(params=range(6))
def case(request):
    """Two images, masks or grey; two lopsided elements; two tolerances."""
    random = np.random.default_rng(request.param)
    levels, dtype = random.integers(0, 99, (2, 40, 44)), [bool, np.uint8, np.float32][request.param % 3]
    images = levels > 20 if dtype is bool else levels.astype(dtype)
    b = random_element(random, 14)
    return *images, b, random_element(random, 18), *random.integers(1, 4, 2).tolist()


def same(first, second):
    return np.array_equal(first[INNER], second[INNER])


def rising(*images):
    return (np.diff(np.array(images, float), axis=0)[:, *INNER] >= 0).all()


def test_3_and_7_no_tolerance_is_plain_morphology(case):
    x, _, b, *_ = case
    assert_same(eroded(x, b, 0.001), erosion(x, b))
    assert_same(dilated(x, b, 0.001), dilation(x, b))


def test_9_an_erosion_is_a_dilation_with_the_opposite_tolerance(case):
    x, _, b, _, m, _ = case
    assert same(eroded(x, b, m), dilated(x, np.flip(b), int(b.sum()) - m - 1))


def test_10_the_median_treats_both_phases_alike():
    x = blobs(0, sigma=0)
    assert same(eroded(x, disk(2), 6), ~eroded(~x, disk(2), 6))
    assert same(eroded(x, disk(2), 0.5), ndi.median_filter(x, footprint=disk(2)))


def test_12_to_15_translations(case):
    x, _, b, _, m, _ = case
    moved = np.roll(widened(b), 1, axis=1)
    assert same(eroded(x, moved, m), np.roll(eroded(x, b, m), -1, axis=1))
    # The report prints this one with the opposite sign, which its equation 20 rules out.
    assert same(dilated(x, moved, m), np.roll(dilated(x, b, m), 1, axis=1))
    for step in (eroded, dilated):
        assert same(step(np.roll(x, 2, axis=0), b, m), np.roll(step(x, b, m), 2, axis=0))


def test_18_19_and_23_to_26_order_of_the_elements(case):
    x, _, b, c, m, _ = case
    for either in (b, c):
        assert rising(eroded(x, b | c, m), eroded(x, either, m), eroded(x, b & c, m))
        assert rising(dilated(x, b & c, m), dilated(x, either, m), dilated(x, b | c, m))


def test_20_a_dilation_commutes(case):
    *_, b, c, m, _ = case
    assert same(dilated(np.pad(b, 10), c, m), dilated(np.pad(c, 10), b, m))


def test_21_22_36_37_order_of_the_tolerances(case):
    x, _, b, _, m, n = case
    assert rising(erosion(x, b), eroded(x, b, m), eroded(x, b, m + n))
    assert rising(dilated(x, b, m + n), dilated(x, b, m), dilation(x, b))


def test_28_to_31_decompositions_into_plain_erosions_and_dilations(case):
    x, b, m = case[0], random_element(np.random.default_rng(1), 6), case[4]

    def parts(pixels):
        for chosen in combinations(np.flatnonzero(b), pixels):
            yield np.isin(np.arange(25), chosen).reshape(5, 5)

    assert same(eroded(x, b, m), np.max([erosion(x, part) for part in parts(6 - m)], axis=0))
    assert same(dilated(x, b, m), np.min([dilation(x, part) for part in parts(6 - m)], axis=0))
    assert same(eroded(x, b, m), np.min([dilation(x, np.flip(part)) for part in parts(m + 1)], axis=0))
    assert same(dilated(x, b, m), np.max([erosion(x, np.flip(part)) for part in parts(m + 1)], axis=0))


def test_32_to_35_38_39_series_over_two_elements(case):
    x, _, b, c, m, _ = case
    for other, related in ((c & ~b, same), (c, rising)):
        worn = [np.minimum(eroded(x, b, k), eroded(x, other, m - k)) for k in range(m + 1)]
        grown = [np.maximum(dilated(x, b, k), dilated(x, other, m - k)) for k in range(m + 1)]
        assert related(np.max(worn, axis=0), eroded(x, b | c, m))
        assert related(dilated(x, b | c, m), np.min(grown, axis=0))


def test_40_to_45_unions_and_intersections_of_images(case):
    x, y, b, _, m, n = case
    low, high = np.minimum(x, y), np.maximum(x, y)
    assert rising(np.minimum(eroded(x, b, m), eroded(y, b, n)), eroded(low, b, m + n))
    assert rising(dilated(high, b, m + n), np.maximum(dilated(x, b, m), dilated(y, b, n)))
    for step in (eroded, dilated):
        assert rising(step(low, b, m), step(x, b, m), step(high, b, m))


def test_48_to_54_cascades(case):
    x, _, b, c, m, _ = case
    both, partly = dilation(widened(b), c), dilated(np.pad(b, 4), c, m)[2:-2, 2:-2]
    assert rising(eroded(x, both, m), erosion(eroded(x, b, m), c))
    assert rising(eroded(erosion(x, b), c, m), erosion(x, partly), eroded(x, partly, m))
    assert rising(dilation(dilated(x, b, m), c), dilated(x, both, m))
    assert rising(dilation(x, partly), dilated(dilation(x, b), c, m))
    assert rising(dilated(erosion(x, b), c, m), erosion(dilated(x, c, m), b))
    assert rising(dilation(eroded(x, c, m), b), eroded(dilation(x, b), c, m))


def test_what_does_not_hold():
    x, b = blobs(0, sigma=0, share=0.7), square(3)
    once = partial_opening(x, b, 2)
    assert not rising(eroded(x, b, 1), x)
    assert not rising(once, x)
    assert not same(partial_opening(once, b, 2), once)
    assert not same(eroded(eroded(x, b, 1), b, 3), eroded(eroded(x, b, 3), b, 1))


def test_a_square_that_lacks_a_pixel_survives():
    whole = np.pad(np.ones((7, 7), bool), 8)
    pricked = whole.copy()
    pricked[10, 12] = False
    assert not opening(pricked, square(7)).any()
    assert_same(partial_opening(pricked, square(7), 1, 0), whole)
    assert_same(partial.rank_opening(pricked, square(7), 1), pricked)


def test_a_share_is_rounded_down_and_a_grey_image_is_the_stack_of_its_thresholds(case):
    x, _, b, *_ = case
    assert same(eroded(x, b, 0.2), eroded(x, b, 2))
    assert same(eroded(x, b, 2), ndi.rank_filter(x, 2, footprint=b))
    for step, amount in ((eroded, 3), (dilated, 0.3), (weighted_erosion, 0.2)):
        assert_same(step(x > 0.5 * x.max(), b, amount), step(x, b, amount) > 0.5 * x.max())


def test_the_border_lends_no_value():
    for tolerance in (0.5, 40, 1000):
        assert (eroded(np.full((9, 9), 7.0), disk(5), tolerance) == 7).all()
        assert not eroded(np.zeros((9, 9), bool), disk(5), tolerance).any()


def test_59_the_top_hat_finds_corners_and_edges():
    block = np.pad(np.ones((10, 12), bool), 6)
    corner = np.zeros((11, 12), bool)
    corner[6, 6:9] = corner[6:9, 6] = True
    assert_same(corners(block), np.block([[corner, corner[:, ::-1]], [corner[::-1], corner[::-1, ::-1]]]))
    assert not corners(block[:, 10:14]).any()
    assert_same(partial.partial_top_hat(block, square(2), 0, 2), block & ~erosion(block, square(3)))


def test_67_to_69_weights():
    x, weights = blobs(1, sigma=0, share=0.7), np.array([[1, 2, -np.inf], [0.5, 4, 1], [0, 3, 1]])
    known = np.maximum(weights, 0)
    assert same(weighted_erosion(x, weights, 0.3), ndi.correlate(x * 1.0, known) >= 0.7 * known.sum())
    assert same(weighted_dilation(x, weights, 0.6), ndi.convolve(x * 1.0, known) > 0.6 * known.sum())
    assert_same(weighted_dilation(x, weights, 0.3), ~weighted_erosion(~x, np.flip(weights), 0.3))
    with pytest.raises(InputError, match="all 0"):
        weighted_erosion(x, np.array([[0.0, 0, 0]]), 0.1)


def test_a_hole_in_the_middle_weighs_more_than_a_nick_in_the_rim():
    holed, nicked = np.pad(square(5), 4), np.pad(square(5), 4)
    holed[6, 6] = nicked[4, 6] = False
    for element in (square(5), dome(2, 9)):
        assert [weighted_erosion(x, element, 0.05)[6, 6] for x in (holed, nicked)] == [False, True]


def test_62_smoothing_straightens_an_outline_and_favours_no_label():
    clean = np.repeat(np.array([[0] * 15 + [4] * 15 + [9] * 15], np.int32), 30, axis=0)
    rough = clean.copy()
    rough[5, 15] = rough[20, 36] = 0
    rough[14, 14] = rough[22, 30] = 4
    assert_same(smooth_labels(rough, square(5), 0.1), clean)
    assert coding_efficiency(clean, square(3)) > coding_efficiency(rough, square(3))
    mask = blobs(2)
    assert_same(smooth_labels(mask, square(3), 1), ~smooth_labels(~mask, square(3), 1))


def test_62_smoothing_by_boxes_equals_smoothing_the_whole_image():
    labels, palette = patchwork(4, (60, 70), 5) * blobs(0, (60, 70), 6), [square(3), disk(2)]
    values = np.unique(labels)
    claims = labels == values[:, None, None]
    for _ in range(2):
        claims = np.array([np.any([partial_opening(x, b, 0.2, 0) for b in palette], axis=0) for x in claims])
    wanted = np.where(claims.sum(axis=0) == 1, values[claims.argmax(axis=0)], labels)
    assert_same(smooth_labels(labels, palette[0], 0.2, other=palette[1], rounds=2), wanted)


def test_72_to_74_polymorphism():
    x, b, c = blobs(3, share=0.6), square(2), disk(2)
    wanted = sum(ndi.binary_opening(x, element).astype(np.float32) for element in (b, c))
    assert_same(polymorphism(x, b, c), wanted)
    assert_same(cumulative_polymorphism(x, b, c) > 0, wanted > 0)
    assert (
        coding_efficiency(x, b, c) == 4 * ndi.binary_erosion(x, b).sum() + 13 * ndi.binary_erosion(x, c).sum()
    )


@pytest.mark.parametrize("dtype", [bool, np.uint8, np.uint16, np.float32, np.float64])
def test_the_fast_forms_for_large_images_equal_the_plain_form(dtype):
    random = np.random.default_rng(0)
    elements = [disk(2), disk(10), square(4), square(5), np.array([[True, False, False]])]
    for shape in [(70, 37), (1, 1), (6, 1), (7, 8, 9)]:
        x = (random.random(shape) * {bool: 3, np.uint8: 256}.get(dtype, 65536)).astype(int)
        x = (x / 7 if np.dtype(dtype).kind == "f" else x).astype(dtype)
        for element in elements + [round_element(2, 3)] * (x.ndim == 3):
            for step, amount in ((eroded, 2), (dilated, 0.35), (weighted_erosion, 0.6)):
                fast = step(x, element, amount)
                with plain_forms():
                    assert_same(fast, step(x, element, amount))
