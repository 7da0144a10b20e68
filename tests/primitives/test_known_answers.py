import numpy as np
import pytest
import skimage

from primitives.elementary.dilations import dilation
from primitives.elementary.elements import disk, line, square
from primitives.elementary.openings import closing, opening
from primitives.errors import InputError
from primitives.filters.max_tree import area_opening
from primitives.geodesy.labelling import count
from primitives.geodesy.reconstruction import fill_holes, holes, reconstruct
from primitives.inputs import conversion
from primitives.inputs.labels import as_labels
from primitives.objects import attributes
from primitives.objects.selection import highest
from primitives.pixels.algebra import divide, subtract
from primitives.segmentation.thresholds import level

COINS = skimage.data.coins()[100:200, :150]


def test_agreement_with_scikit_image():
    np.testing.assert_array_equal(disk(7), skimage.morphology.disk(7))
    np.testing.assert_array_equal(
        opening(COINS, disk(5)), skimage.morphology.opening(COINS, skimage.morphology.disk(5))
    )
    np.testing.assert_array_equal(
        area_opening(COINS, 40), skimage.morphology.area_opening(COINS, 40, connectivity=2)
    )
    np.testing.assert_array_equal(
        reconstruct(COINS // 2, COINS), skimage.morphology.reconstruction(COINS // 2, COINS)
    )
    assert level(COINS, "otsu") == skimage.filters.threshold_otsu(COINS)


def test_a_closing_leaves_no_empty_frame():
    assert closing(np.ones((9, 9), bool), disk(3)).all()


def test_a_dilation_puts_the_element_on_the_point_without_mirroring_it():
    point = np.zeros((5, 5), bool)
    point[2, 2] = True
    assert np.argwhere(dilation(point, square(2))).tolist() == [[1, 1], [1, 2], [2, 1], [2, 2]]


def test_a_line_rises_to_the_right():
    assert np.argwhere(line(4, 45)).tolist() == [[0, 2], [1, 1], [2, 0]]


def test_objects_join_at_corners_and_holes_do_not():
    checker = np.pad(np.eye(2, dtype=bool), 1)
    assert count(checker) == 1
    assert count(holes(~checker)) == 2


def test_labels_keep_their_numbers():
    labels = np.array([[7, 7, 0, 1000, 3, 3, 3]], np.int32)
    assert count(labels) == 3
    assert highest(labels, attributes.area(labels), 2).tolist() == [[7, 7, 0, 0, 3, 3, 3]]


def test_a_hole_takes_the_label_of_the_nearest_wall():
    labels = np.pad(np.pad(np.pad(np.zeros((1, 1), np.int32), 1, constant_values=2), 1), 1, constant_values=5)
    assert fill_holes(labels)[3].tolist() == [5, 5, 2, 2, 2, 5, 5]


@pytest.mark.parametrize("radius", [1, 2, 3, 5, 10, 40])
def test_a_disk_of_any_size_is_round(radius):
    assert 0.95 < attributes.roundness(disk(radius))[0] <= 1


def test_a_square_is_not_round_and_a_washer_is():
    assert attributes.roundness(square(41))[0] == pytest.approx(2 / np.pi, abs=0.04)
    assert attributes.roundness(disk(20) & ~np.pad(disk(10), 10))[0] > 0.95


def test_arithmetic_neither_wraps_nor_divides_by_zero():
    low, high = np.array([[0, 10]], np.uint8), np.array([[200, 0]], np.uint8)
    assert subtract(low, high).tolist() == [[-200, 10]]
    assert divide(high, low).tolist() == [[0, 0]]


@pytest.mark.parametrize("values", [(0, 1), (0, 255), (40, 200), (0.0, 0.5), (False, True)])
def test_any_two_values_make_a_mask(values):
    pixels = np.array(values)[np.array([[1, 0, 1, 1, 0]])]
    assert conversion.as_mask(pixels).tolist() == [[True, False, True, True, False]]
    assert conversion.as_mask(np.dstack([pixels] * 3)).sum() == 3


def test_a_mask_of_zeros_and_ones_is_not_one_label():
    assert count(as_labels(np.array([[1, 0, 1]]))) == 2


def test_a_drawing_on_a_transparent_ground_is_seen():
    drawing = np.zeros((4, 5, 4), np.uint8)
    drawing[1, 1, 3] = 255
    assert conversion.as_grey(drawing)[1, :3].tolist() == [255, 0, 255]


@pytest.mark.parametrize(
    "pixels", [np.zeros(5), np.zeros((0, 4)), np.full((2, 2), np.nan), np.array([["a"]])]
)
def test_what_is_no_image_is_refused(pixels):
    with pytest.raises(InputError):
        conversion.as_grey(pixels)
