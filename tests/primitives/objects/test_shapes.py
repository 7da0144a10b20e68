import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import ndimage as ndi
from scipy.special import ellipe
from skimage.measure import label, regionprops

from primitives.objects.shapes import (
    box_share,
    circularity,
    filled_area,
    inner_diameter,
    level_correlation,
    level_summary,
    outer_diameter,
)
from primitives.skeletons.lengths import body_length

ROWS, COLUMNS = np.indices((200, 200)) - 99.7
ANGLES = st.floats(0, np.pi)
MASKS = arrays(bool, st.sampled_from([(9, 11), (4, 5, 6)]))
few = settings(max_examples=40, deadline=None)


def turned(angle):
    return COLUMNS * np.cos(angle) + ROWS * np.sin(angle), ROWS * np.cos(angle) - COLUMNS * np.sin(angle)


@few
@given(st.integers(80, 130), st.floats(0.35, 1), ANGLES)
def test_a_rectangle_has_the_length_and_circularity_of_its_sides(long, ratio, angle):
    along, across = turned(angle)
    rectangle = (abs(along) < long / 2) & (abs(across) < long * ratio / 2)
    assert body_length(rectangle) == pytest.approx([long], abs=1.5)
    assert circularity(rectangle) == pytest.approx(
        [np.pi * rectangle.sum() / (long + long * ratio) ** 2], rel=0.1
    )


@few
@given(st.integers(30, 90), st.floats(0.3, 1), ANGLES)
def test_an_ellipse_has_the_length_and_circularity_of_its_axes(half, ratio, angle):
    along, across = turned(angle)
    ellipse = np.hypot(along, across / ratio) < half
    outline = 4 * half * ellipe(1 - ratio**2)
    assert body_length(ellipse) == pytest.approx([2 * half], abs=1.5)
    assert circularity(ellipse) == pytest.approx([(2 * np.pi * half / outline) ** 2 * ratio], rel=0.04)


def test_each_object_of_a_mixture_has_its_own_kind_of_length():
    radius = np.hypot(ROWS, COLUMNS)
    mixture = ((abs(radius - 80) < 2.5) & (ROWS < 0)) | (radius < 20)
    mixture[150:190, 20:80] = True
    assert body_length(mixture) == pytest.approx([np.pi * 80, 40, 60], rel=0.04)


@few
@given(st.integers(8, 22), st.floats(0.4, 0.8), st.sampled_from([2, 3]))
def test_a_ring_or_a_shell_has_both_its_diameters(outer, ratio, axes):
    radius = np.linalg.norm(np.indices([50] * axes) - 24.7, axis=0)
    ring = (radius < outer) & (radius > ratio * outer)
    assert outer_diameter(ring) == pytest.approx([2 * outer], abs=0.4)
    assert inner_diameter(ring) == pytest.approx([2 * ratio * outer], abs=0.4)
    assert np.isnan(inner_diameter(radius < outer)).all()


def test_a_ball_is_spherical_and_a_cube_less_so():
    offsets = np.indices([50] * 3) - 24.7
    assert circularity(np.linalg.norm(offsets, axis=0) < 20) == pytest.approx([1], abs=0.02)
    assert circularity(abs(offsets).max(axis=0) < 20) == pytest.approx([(np.pi / 6) ** (1 / 3)], rel=0.12)


@few
@given(MASKS)
def test_measures_agree_with_regionprops(mask):
    image = np.random.default_rng(0).integers(0, 999, mask.shape, np.uint16)
    regions = regionprops(label(mask), image)
    levels = [each.image_intensity[each.image] for each in regions]
    assert box_share(mask) == pytest.approx([each.extent for each in regions])
    assert filled_area(mask) == pytest.approx([ndi.binary_fill_holes(each.image).sum() for each in regions])
    assert level_summary(mask, image, "least") == pytest.approx([each.intensity_min for each in regions])
    assert level_summary(mask, image, "median") == pytest.approx([np.median(own) for own in levels])
    spreads = [own.std(ddof=1) if own.size > 1 else 0 for own in levels]
    assert level_summary(mask, image, "deviation") == pytest.approx(spreads)


def test_the_correlation_of_each_object_is_numpys():
    one, two = np.random.default_rng(0).normal(size=(2, 6, 9))
    labels = np.tile(np.repeat(np.int32([2, 0, 1]), 3), (6, 1))
    wanted = [np.corrcoef(one[labels == n], two[labels == n])[0, 1] for n in (1, 2)]
    assert level_correlation(labels, one, two) == pytest.approx(wanted)
