"""Colours, stains, thresholds and normalisation."""

from typing import get_args

import numpy as np
import pytest
import skimage

from primitives.catalogue.declaration import plain_forms
from primitives.hierarchies.ovals import ovals
from primitives.objects.attributes import hue_share
from primitives.pixels.colour import Hue, colour_distance, colour_excess, stain
from primitives.segmentation.thresholds import level, local_threshold, normalise

from arguments import assert_same

PAINTS = {
    "red": [(255, 0, 0), (200, 40, 40), (120, 10, 15)],
    "green": [(0, 128, 0), (60, 180, 75), (150, 220, 140)],
    "blue": [(0, 0, 255), (50, 90, 200), (100, 100, 170)],
    "yellow": [(255, 255, 0), (230, 210, 50)],
    "cyan": [(0, 255, 255), (60, 190, 200)],
    "magenta": [(255, 0, 255), (210, 50, 200)],
    "orange": [(255, 165, 0), (235, 125, 35)],
    "purple": [(128, 0, 128), (140, 60, 200)],
    "pink": [(255, 192, 203), (255, 130, 170)],
    "brown": [(139, 69, 19), (150, 110, 80)],
    "none": [(0, 0, 0), (128, 128, 128), (255, 255, 255), (245, 240, 235), (9, 2, 2)],
}
CHART = np.array([[paint for paints in PAINTS.values() for paint in paints]], np.uint8)
NAMES = np.array([name for name, paints in PAINTS.items() for _ in paints])
PAGE = skimage.data.page()
TISSUE = skimage.data.immunohistochemistry()[:60, :80]


@pytest.mark.parametrize("name", [name for name in get_args(Hue) if name in PAINTS])
def test_colours_go_by_their_names_at_any_depth(name):
    patches = np.arange(1, len(NAMES) + 1, dtype=np.int32)[None]
    for chart in (CHART, CHART * np.uint16(257), CHART / 255):
        assert_same(hue_share(patches, chart, name), (name == NAMES).astype(float))
    excess = colour_excess(CHART, name)[0]
    assert excess[name == NAMES].min() > max(50, excess[name != NAMES].max())


def test_colour_distance_is_that_of_cielab():
    lab = skimage.color.rgb2lab(TISSUE)
    wanted = skimage.color.deltaE_cie76(lab, lab[:1, :1])
    np.testing.assert_allclose(colour_distance(TISSUE, *TISSUE[0, 0].tolist()), wanted, atol=1e-3)


@pytest.mark.parametrize(("index", "name"), list(enumerate(["haematoxylin", "eosin", "dab"])))
def test_stains_are_those_of_scikit_image_in_optical_density(index, name):
    np.testing.assert_allclose(stain(TISSUE, name), 6 * skimage.color.rgb2hed(TISSUE)[..., index], atol=1e-5)


@pytest.mark.parametrize("method", ["otsu", "li", "triangle", "midway"])
def test_levels_from_the_histogram_are_those_of_scikit_image(method):
    images = [PAGE, ~PAGE, skimage.data.coins()[::3, ::2], PAGE // 128, PAGE[:1, :2] + np.uint8([0, 9])]
    for image in images:
        for x in (image, image * np.uint16(17), image / np.float32(3) - 20):
            fast = level(x, method)
            with plain_forms():
                assert fast == pytest.approx(level(x, method), rel=1e-12)


@pytest.mark.parametrize("offset", [0, 4, -7.5])
def test_local_thresholds_agree_with_scikit_image(offset):
    mean = skimage.filters.threshold_local(PAGE, 15, "mean")
    assert_same(local_threshold(PAGE, 7, offset=offset), np.rint(mean) + offset < PAGE)
    assert_same(local_threshold(PAGE * 1.0, 7, offset=offset), mean + offset + 1e-6 < PAGE)
    inner, crop = np.s_[7:-7, 7:-7], PAGE[:50, :90]
    median = skimage.filters.threshold_local(crop, 15, "median")
    assert_same(local_threshold(crop, 7, "median", offset)[inner], (crop > median + offset)[inner])
    sauvola = skimage.filters.threshold_sauvola(PAGE, 15)
    assert_same(local_threshold(PAGE, 7, "sauvola", offset)[inner], (sauvola + offset < PAGE)[inner])


def test_the_mean_of_bytes_is_rounded_alike_in_both_forms():
    noise = np.random.default_rng(0).integers(250, 256, (120, 130)).astype(np.uint8)
    for radius in range(1, 51):
        for x in (noise, PAGE):
            fast = local_threshold(x, radius)
            with plain_forms():
                assert_same(fast, local_threshold(x, radius))


@pytest.mark.parametrize("method", ["mean", "median", "midrange"])
@pytest.mark.parametrize("shape", [(40, 60), (9, 20, 60)])
def test_a_local_threshold_finds_specks_on_a_slope_and_nothing_on_a_flat(method, shape):
    specks = np.zeros(shape, bool)
    specks[..., 10, 10::20] = True
    assert_same(local_threshold(np.arange(60.0) + 20 * specks, 3, method, 5), specks)
    assert not local_threshold(np.full(shape, 0.1), 3, method).any()


def test_normalisation_ignores_gain_and_a_hot_pixel():
    other = PAGE * np.uint16(40) + 300
    other[0, 0] = 65535
    assert np.abs(normalise(other) - normalise(PAGE))[1:].max() < 0.005
    assert normalise(np.pad(np.full((1, 1), 9.0), 20)).sum() == 1
    assert not normalise(np.full((3, 3), 9.0)).any()


def test_olive_is_greenish_and_a_pale_tan_yellowish():
    paints = np.array(
        [[(120, 120, 45), (60, 180, 75), (190, 155, 85), (230, 210, 50), (255, 165, 0)]], np.uint8
    )
    patches = np.arange(1, 6, dtype=np.int32)[None]
    assert hue_share(patches, paints, "greenish").tolist() == [1, 1, 0, 0, 0]
    assert hue_share(patches, paints, "yellowish").tolist() == [0, 0, 1, 1, 0]


def test_ovals_take_each_object_at_its_own_level():
    rows, columns = np.indices((60, 120))
    disks = [np.hypot(rows - 30, columns - column) < 11 for column in (25, 49, 95)]
    bridge = (abs(rows - 30) < 4) & (abs(columns - 37) < 6)  # as high as the faint disk
    image = np.select([disks[0], disks[1], disks[2] | bridge], [220, 200, 90], 10).astype(np.uint8)
    np.testing.assert_array_equal(ovals(image, 0.2, 12), np.any(disks, axis=0))
