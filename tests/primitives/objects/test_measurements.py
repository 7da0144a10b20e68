"""The attributes of objects: known shapes, scikit-image, and the fast forms on awkward labels."""

import numpy as np
import pytest
import skimage
from scipy import ndimage as ndi
from shapes import bar, blobs, patchwork, star

from primitives.catalogue.declaration import plain_forms
from primitives.elementary.elements import disk, line, round_element, square
from primitives.errors import InputError
from primitives.geodesy.labelling import label, numbered
from primitives.objects import attributes
from primitives.objects.attributes import (
    diameter,
    euler_number,
    orientation,
    perimeter,
    roundness,
    tilt,
    width,
)
from primitives.objects.hulls import breadth, convex_hull, convexity, length, rectangularity
from primitives.objects.landmarks import centroids, inscribed_disks
from primitives.objects.surroundings import clearance, contrast, neighbours
from primitives.objects.tables import histogram, table
from primitives.skeletons.balls import granulometry

from arguments import OPERATORS, assert_same

TURNS = [0, 10, 30, 45, 75, 90, 160]
MEASURED_BY_RUNS = """area width elongation orientation slenderness roundness hole_count euler_number length
breadth convexity rectangularity convex_hull centroids inscribed_disks clearance neighbours"""


@pytest.mark.parametrize("name", MEASURED_BY_RUNS.split())
def test_fast_forms_on_nested_touching_and_broken_labels(name):
    cases = [patchwork(0), patchwork(1, labels=3).T, 10**6 * patchwork(2), blobs(0, sigma=0, share=0.3)]
    cases += [blobs(1, sigma=1, share=0.6), blobs(2, sigma=5), blobs(3, (1, 40)), np.ones((5, 1), bool)]
    for x, reach in zip(cases, [1, 1.5, 2**0.5, 3, 0, 1e300, 7, 1], strict=True):
        given = (x, reach) if name == "neighbours" else (x,)
        fast = OPERATORS[name](*given)
        with plain_forms():
            assert_same(fast, OPERATORS[name](*given))


def test_a_result_or_a_mask_that_is_changed_does_not_spoil_the_next_measurement():
    x = np.ones((3, 3), bool)
    for measure in (attributes.area, attributes.hole_count):
        measure(x)[:] = 99
    assert (attributes.area(x)[0], attributes.hole_count(x)[0]) == (9, 0)
    x[1, 1] = False
    assert (attributes.area(x)[0], attributes.hole_count(x)[0]) == (8, 1)


def test_agreement_with_scikit_image():
    x = ndi.binary_opening(blobs(5, (90, 110), 2.5, 0.5), np.ones((2, 2)))
    image = skimage.data.camera()[:90, :110]
    found, regions = table(x, image), skimage.measure.regionprops(label(x), image)
    theirs = {
        "label": lambda region: region.label,
        "row": lambda region: region.centroid[0],
        "column": lambda region: region.centroid[1],
        "area": lambda region: region.area,
        "diameter": lambda region: region.equivalent_diameter_area,
        "perimeter": lambda region: region.perimeter_crofton,
        "hole_count": lambda region: 1 - region.euler_number,
        "intensity": lambda region: region.intensity_mean,
        "peak": lambda region: region.intensity_max,
        "convexity": lambda region: (
            region.area / skimage.morphology.convex_hull_image(region.image, offset_coordinates=False).sum()
        ),
    }
    for name, measure in theirs.items():
        np.testing.assert_allclose(found[name], [measure(region) for region in regions], err_msg=name)
    long = found["elongation"] > 1.1
    turned = np.degrees([region.orientation for region in regions]) + 90
    np.testing.assert_allclose(np.sin(np.radians(found["orientation"] - turned))[long], 0, atol=1e-6)


@pytest.mark.parametrize("turn", TURNS)
def test_a_bar_at_any_angle(turn):
    shape = bar(80, 10, turn)
    assert length(shape)[0] == pytest.approx(np.hypot(80, 10), abs=1.1)
    assert breadth(shape)[0] == pytest.approx(10, abs=0.4)
    assert perimeter(shape)[0] == pytest.approx(180, rel=0.07)
    assert tilt(shape, turn)[0] < 0.5
    assert tilt(shape, turn - 110)[0] == pytest.approx(70, abs=0.5)
    assert orientation(line(61, turn))[0] == pytest.approx(turn, abs=0.5)


@pytest.mark.parametrize("side", [8, 20, 60])
def test_a_square_of_any_size_and_angle_is_convex_and_rectangular(side):
    for shape in (bar(side, side, turn) for turn in TURNS):
        assert convexity(shape)[0] == 1
        assert 0.95 < rectangularity(shape)[0] <= 1


@pytest.mark.parametrize("radius", [4, 7.5, 15, 60])
def test_the_measures_of_a_disk_neither_pass_one_nor_drift_with_its_size(radius):
    shape = disk(radius)
    assert convexity(shape)[0] == 1
    assert 0.95 < roundness(shape)[0] <= 1
    assert rectangularity(shape)[0] == pytest.approx(np.pi / 4, abs=0.02 + 0.3 / radius)
    for across in (length, breadth, width, diameter, lambda x: perimeter(x) / np.pi):
        assert across(shape)[0] == pytest.approx(2 * radius, abs=1.1)


def test_a_cross_is_not_convex():
    assert convexity(star([0, 90, 180, 270], 30, 6, 20))[0] == pytest.approx(684 / 2142, abs=0.02)


def test_each_label_has_its_own_hull_and_keeps_its_pixels():
    labels = np.array([[5, 0, 0, 0, 5, 0, 9], [5, 0, 2, 0, 5, 0, 9], [5, 5, 5, 5, 5, 0, 9]], np.int32)
    assert convex_hull(labels)[1].tolist() == [5, 5, 2, 5, 5, 0, 9]
    assert table(labels)["label"].tolist() == [2, 5, 9]


def test_the_inscribed_disk_of_a_disk_with_a_tail():
    shape = np.pad(disk(9), ((0, 0), (0, 12)))
    tailed = shape.copy()
    tailed[9, 19:] = True
    assert_same(inscribed_disks(tailed), shape)
    assert np.argwhere(centroids(shape)).tolist() == [[9, 9]]


@pytest.mark.parametrize("x", [blobs(0, share=0.1), patchwork(3, labels=30), blobs(1, (9, 12, 14), 1, 0.08)])
def test_clearance_and_neighbours_against_all_pairs_of_objects(x):
    labels = numbered(x)
    numbers = np.arange(1, labels.max() + 1)
    gaps = np.array(
        [ndi.minimum(ndi.distance_transform_edt(labels != one), labels, numbers) for one in numbers]
    )
    np.fill_diagonal(gaps, np.inf)
    np.testing.assert_allclose(clearance(x), gaps.min(axis=1))
    np.testing.assert_array_equal(neighbours(x, 6), (gaps <= 6).sum(axis=1))


def test_a_lone_object_is_as_far_as_can_be():
    assert clearance(np.ones((3, 4), bool)).tolist() == [5]


def test_contrast_is_against_the_nearby_ground_and_has_a_sign():
    x = np.zeros((20, 60), bool)
    x[8:12, 8:12] = x[8:12, 48:52] = True
    image = np.where(x, 100, np.repeat([20, 180], 30)).astype(np.uint8)
    assert contrast(x, image).tolist() == [80, -80]


def test_a_ball_and_a_shell():
    ball = round_element(10, 3)
    shell = ball & ~np.pad(round_element(5, 3), 5)
    row = table(ball)
    assert [row[name][0] for name in ("slice", "length", "convexity", "hole_count")] == [10, 21, 1, 0]
    assert row["diameter"][0] == pytest.approx(20, rel=0.01)
    assert row["perimeter"][0] == pytest.approx(400 * np.pi, rel=0.02)
    assert (euler_number(ball), euler_number(shell)) == (1, 2)
    assert_same(convex_hull(shell), ball)
    assert_same(inscribed_disks(ball), ball)
    assert length(np.ones((1, 1, 7), bool)).tolist() == [7]


@pytest.mark.parametrize("measure", [orientation, breadth, rectangularity])
def test_a_measure_of_the_plane_refuses_a_volume(measure):
    with pytest.raises(InputError, match=f"{measure.name} is defined on flat images"):
        measure(np.ones((3, 3, 5), bool))


def test_a_granulometry_finds_the_sizes():
    small, large = np.pad(square(7), 8), np.pad(disk(8), 3)
    found = granulometry(np.hstack([small, large]))
    assert found["radius"].tolist() == list(range(1, 10))
    assert sorted(found["radius"][np.argsort(-found["removed"])[:2]]) == [4, 9]
    assert found["removed"].sum() == pytest.approx(1)
    assert_same(granulometry(np.hstack([small, large]) * np.uint8(50) + 9), found)


@pytest.mark.parametrize("scale", [1e-3, 0.1, 1, 1e5])
def test_a_histogram_has_round_bins_that_hold_every_value(scale):
    values = np.random.default_rng(0).normal(3, 4, 200) * scale
    found = histogram(values)
    assert 5 <= len(found["count"]) <= 16
    assert f"{found['to'][0] - found['from'][0]:.3e}"[:5] in ("1.000", "2.000", "5.000")
    assert_same(found["count"], np.histogram(values, [*found["from"], found["to"][-1]])[0])
    assert found["count"].sum() == 200


def test_a_histogram_of_equal_values_and_of_none():
    assert histogram(np.zeros(3))["count"].tolist() == [3]
    assert histogram(np.zeros(0))["count"].tolist() == []
