"""Questions about where things are: in the frame, along a line, and within other objects."""

import numpy as np
import pytest
from scipy import ndimage as ndi

import morphsynth
from primitives.geodesy.labelling import count

from scenes import Scene, bar, disk


def ask(image, question, **inputs):
    return morphsynth.ask(image, question, inputs=inputs, budget=120).value


@pytest.fixture(scope="module")
def spread():
    scene = Scene().put("middle", disk(9), 185, 200).put("large", disk(26), 70, 70)
    return scene.put("near", disk(9), 60, 130).put("far", disk(9), 340, 330).put("low", disk(9), 330, 50)


@pytest.mark.parametrize(
    ("question", "wanted"),
    [
        ("the cell closest to the largest cell", "near"),
        ("the cell farthest from the largest cell", "far"),
        ("the particle nearest the centre of the image", "middle"),
        ("the most central object", "middle"),
        ("the objects in the middle of the image", "middle"),
        ("the particles in the bottom left corner", "low"),
    ],
)
def test_places_in_the_frame(spread, question, wanted):
    np.testing.assert_array_equal(ask(spread.mask, question) != 0, spread[wanted])


def test_what_spans_the_image():
    scene = Scene().put("through", bar(500, 8), 190, 100, 90).put("short", bar(200, 8), 60, 250, 90)
    found = ask(scene.mask, "the objects that connect the top to the bottom")
    np.testing.assert_array_equal(found != 0, scene["through"])


def test_where_lines_branch_and_end():
    fork = Scene().put("fork", bar(300, 7), 100, 190).put("fork", bar(180, 7), 190, 190, 90).mask
    assert count(ask(fork, "where do the lines branch?")) == 1
    assert count(ask(fork, "where do the lines end?")) == 3


def test_reducing_objects(spread):
    points = ask(spread.mask, "reduce each cell to a single point") != 0
    assert points.sum() == 5
    assert spread.mask[points].all()
    assert ask(spread.mask, "label the cells").max() == 5
    zones = ask(spread.mask, "grow the cells until they meet")
    assert (zones.max(), zones.all()) == (5, True)


def test_markers_share_out_a_clump():
    clump = Scene().put("clump", bar(200, 40), 100, 190).put("clump", disk(20), 300, 100).mask
    seeds = np.zeros_like(clump)
    seeds[100, [120, 190, 260]] = True
    pieces = ask(clump, "separate the cells using seeds as markers", seeds=seeds)
    assert count(pieces) == 4
    np.testing.assert_array_equal(pieces != 0, clump)


def test_parts_are_cut_at_an_outline():
    rod, region = Scene().put("rod", bar(200, 10), 100, 190).mask, Scene().put("r", disk(60), 100, 100).mask
    for side, wanted in (("inside", rod & region), ("outside", rod & ~region)):
        found = ask(rod, f"the parts of the fibres {side} roi", roi=region)
        np.testing.assert_array_equal(found != 0, wanted)


def test_the_space_that_objects_leave_free(spread):
    np.testing.assert_array_equal(ask(spread.mask, "give me the space not covered by cells"), ~spread.mask)


def test_only_gaps_under_the_stated_length_are_bridged():
    line = np.zeros((60, 300), bool)
    line[28:33, 10:290] = True
    line[:, 80:85] = line[:, 180:220] = False
    assert count(ask(line, "bridge the gaps shorter than 10 pixels")) == 2


@pytest.mark.slow
@pytest.mark.parametrize("scale", [1, 2])
@pytest.mark.parametrize(("tone", "contrast"), [("bright", 70), ("dark", -60)])
def test_spots_within_objects(tone, contrast, scale):
    scene = Scene(scale)
    for row, column, spots in ((80, 80, 3), (100, 270, 2), (280, 110, 0), (290, 290, 1)):
        scene.put("nuclei", disk(44), row, column)
        for turn in range(spots):
            scene.put("spots", disk(3.5), row + 20 * np.sin(2.1 * turn), column + 20 * np.cos(2.1 * turn))
    image = scene.photograph({"nuclei": 100, "spots": contrast}, ground=20, noise=3)
    assert ask(image, f"count the {tone} spots inside the nuclei") == 6
    assert ask(image, f"how many nuclei contain {tone} spots?") == 3


def test_the_brightness_of_each_object(spread):
    image = spread.photograph(120, ground=10, noise=2)
    labels = ndi.label(spread.mask)[0]
    sums = ndi.sum_labels(image, labels, range(1, 6))
    assert ask(image, "the mean integrated intensity of the cells") == pytest.approx(sums.mean(), rel=0.1)
    assert ask(image, "the mean peak intensity of the cells") == pytest.approx(135, abs=4)
