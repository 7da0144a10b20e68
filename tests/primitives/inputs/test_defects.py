import io

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage as ndi

from primitives.inputs.defects import defects

from wells import SIDE, exposed, nuclei, well

SECTION = exposed(190 - 150 * nuclei(25), 5, np.uint8)


def with_tiles(x):
    x = x.copy()
    x[:60, 120:] = x[120:180, 60:120] = 0
    return x


PADDINGS = {
    "two sides": lambda x: np.pad(x, ((0, 50), (0, 70))),
    "all round": lambda x: np.pad(x, 40),
    "tiles": with_tiles,
    "turned": lambda x: ndi.rotate(x, 25, order=0),
}


@pytest.mark.parametrize("padded", PADDINGS.values(), ids=PADDINGS)
@pytest.mark.parametrize("form", ["grey", "16 bits", "colour", "volume"])
def test_padding_is_found(padded, form):
    plane, truth = padded(well(20) if form == "16 bits" else SECTION), padded(np.ones_like(SECTION)) == 0
    image = {"colour": np.dstack([plane, plane, plane // 2]), "volume": np.stack([plane] * 5)}.get(
        form, plane
    )
    found = defects(image).reshape(-1, *truth.shape)
    assert (found != truth).mean() < 0.005


def test_padding_is_found_through_the_ripples_of_jpeg():
    Image.fromarray(np.pad(SECTION, ((0, 45), (61, 0)))).save(file := io.BytesIO(), "jpeg", quality=85)
    truth = np.pad(np.zeros_like(SECTION, bool), ((0, 45), (61, 0)), constant_values=True)
    assert (defects(np.array(Image.open(file))) != truth).mean() < 0.01


@pytest.mark.parametrize("number", [20, 0])
@pytest.mark.parametrize(("ground", "level"), [(0, 65535), (0, 4095), (20_000, 0)])
def test_hot_and_dead_pixels_are_found(number, ground, level):
    image, truth = well(number, rise=150) + np.uint16(ground), np.zeros((SIDE, SIDE), bool)
    truth[3:5, 200:202] = truth[100, 0] = truth[170, 40:43] = True
    image[truth] = level
    assert np.array_equal(defects(image), truth)


@pytest.mark.parametrize("where", [np.s_[40:43, 2:5], np.s_[235], np.s_[:, 3], np.s_[0::40, 0::20]])
def test_clusters_lines_and_many_points_are_found(where):
    image, truth = well(20, rise=150), np.zeros((SIDE, SIDE), bool)
    truth[where] = True
    image[truth] = 65535
    assert np.array_equal(defects(image), truth)


def dots():
    image = well(0)
    image[5::30, 5::30] = 5000
    return image


def spots():
    peaks = np.zeros((SIDE, SIDE))
    peaks[30::90, 30::90] = 100_000
    return exposed(300 + peaks)


def with_a_bar():
    image = SECTION.copy()
    image[215:222, 150:220] = 0
    return image


SOUND = {
    "nuclei": well(20),
    "noise": well(0),
    "bright spots of the lens's own size": spots(),
    "a ground that is clipped to black": exposed(200 * nuclei(20) - 30, 5, np.uint8),
    "round objects cut out on black": SECTION * nuclei(30, 15),
    "square objects cut out on black": SECTION * (np.indices((SIDE, SIDE)) % 60 > 15).all(axis=0),
    "black pores": exposed(190 - 260 * nuclei(25, 14), 5, np.uint8),
    "a drawing": np.pad(np.full((100, 100), 200, np.uint8), 30) + np.eye(160, dtype=np.uint8),
    "many dots and nothing else": dots(),
    "an even band on black": exposed(np.full((SIDE, SIDE), 150), 8, np.uint8)
    * (abs(np.arange(SIDE) - 120) < 40),
    "a scale bar": with_a_bar(),
}


@pytest.mark.parametrize("name", SOUND)
def test_a_sound_image_has_none(name):
    assert not defects(SOUND[name]).any()
