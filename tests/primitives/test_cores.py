"""Sharing one image among the cores changes no pixel."""

import threading

import numpy as np
import pytest
import skimage

from primitives import cores
from primitives.catalogue.declaration import plain_forms
from primitives.elementary import non_flat
from primitives.elementary.dilations import dilation
from primitives.elementary.elements import disk
from primitives.filters import smoothing
from primitives.filters.matching import linear_mean
from primitives.filters.smoothing import gaussian
from primitives.geodesy.distances import distance, nearest_labels
from primitives.geodesy.labelling import count, label
from primitives.objects.attributes import area
from primitives.objects.selection import keep
from primitives.pixels.colour import colour_mix, luminance
from primitives.segmentation import watershed as flooding
from primitives.segmentation.thresholds import threshold

COINS = skimage.data.coins()
MASK, COLOUR = COINS > 110, skimage.data.astronaut()[:200]
SPOTS = np.random.default_rng(0).random(COINS.shape) < 0.002
STRIPES = np.triu(np.ones(COINS.shape, bool))[::-1] & (np.arange(COINS.shape[1]) % 9 < 7)
WORKS = {
    "disk": lambda: dilation(np.tile(COINS, (3, 2)).astype(np.float32), disk(9)),
    "dome": lambda: dilation(COINS, non_flat.dome(5, 9)),
    "narrow blur": lambda: gaussian(COINS, 2),
    "wide blur": lambda: gaussian(COINS, 40),
    "line means": lambda: linear_mean(COINS, 9),
    "distance": lambda: distance(MASK),
    "zones": lambda: nearest_labels(label(SPOTS)),
    "colours": lambda: luminance(COLOUR) + colour_mix(COLOUR, 1, -0.3, 2),
    "threshold": lambda: threshold(COINS / 7, "otsu"),
    "keep": lambda: keep(MASK, area(MASK) > 30),
    "watershed": lambda: flooding.watershed(COINS / 3, SPOTS, within=MASK),
    "watershed of tall pieces": lambda: flooding.watershed(COINS, SPOTS, within=STRIPES),
    "watershed of shared labels": lambda: flooding.watershed(COINS, label(SPOTS) % 3, within=MASK),
}


@pytest.fixture
def three_cores(monkeypatch):
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    monkeypatch.setattr(cores, "cores", lambda: 3)
    monkeypatch.setattr(smoothing, "_WORTH_COSINES", 0)
    for module in (cores, flooding):
        monkeypatch.setattr(module, "LEAST_BAND", 5000)


@pytest.mark.parametrize("name", WORKS)
def test_bands_give_the_pixels_of_the_plain_form(name, three_cores):
    shared = WORKS[name]()
    with plain_forms():
        np.testing.assert_array_equal(shared, WORKS[name](), strict=True)


def test_bands_cover_the_length_once_and_run_together(three_cores):
    seen, meeting = [], threading.Barrier(3, timeout=30)
    cores.in_bands(lambda band: (seen.extend(range(10)[band]), meeting.wait()), 10, 10**6)
    assert sorted(seen) == list(range(10))


def test_neither_a_worker_of_a_batch_nor_a_band_starts_further_threads(three_cores, monkeypatch):
    seen = []
    cores.in_bands(lambda _: cores.in_bands(seen.append, 10, 10**6), 10, 10**6)
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    cores.in_bands(seen.append, 10, 10**6)
    assert seen == [slice(0, 10)] * 4


def test_an_error_in_any_band_reaches_the_caller(three_cores):
    with pytest.raises(ZeroDivisionError):
        cores.in_bands(lambda band: 1 / (band.stop - 10), 10, 10**6)


@pytest.mark.parametrize("share", [0.0005, 0.003])
def test_sparse_pieces_that_meet_at_corners_are_counted_from_their_runs(share):
    x = np.random.default_rng(1).random((300, 200)) < share
    x |= np.roll(x, (1, 1), (0, 1)) | np.roll(x, (1, -1), (0, 1))
    assert count(x) == label(x).max()
    assert area(x).tolist() == np.bincount(label(x).ravel())[1:].tolist()


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize(
    "heights",
    [
        non_flat.dome(12, 30),
        non_flat.cone(9, 200),
        non_flat.dome(20, 0),
        non_flat.drawn_heights("3,.,-1 0,.,7 .,2,."),
        -(np.arange(-30.0, 31)[None] ** 2),
        non_flat.dome_heights(4, 9, 3),
    ],
)
def test_bounding_the_blocks_of_an_element_gives_the_pixels_of_trying_them_all(heights, dtype, monkeypatch):
    monkeypatch.setattr(non_flat, "_FEW_POINTS", 0)
    heights = heights.astype(dtype)
    for x in (COINS[:70, :101], COINS[:3, :5], np.where(SPOTS, np.inf, -1 / 3)[:60, :64]):
        x = np.stack([x, x[::-1], x / 2]).astype(dtype) if heights.ndim == 3 else x.astype(dtype)
        np.testing.assert_array_equal(
            non_flat.highest_sums(x, heights), non_flat.highest_sums.plain(x, heights)
        )
