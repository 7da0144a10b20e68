"""Each kind of quality, part, relation, action and answer, on scenes at several scales."""

from pathlib import Path

import numpy as np
import pytest
from scipy import ndimage as ndi

import morphsynth
import synth
from morphsynth.samples.eutectic import eutectic
from primitives.geodesy.labelling import count

from scenes import Scene, arc, bar, cross, disk, pierced, washer

SCALES = [0.5, 1, 3]


def ask(image, question, **options):
    return morphsynth.ask(image, question, budget=120, **options)


def overlap(found, wanted):
    return ((found != 0) & wanted).sum() / ((found != 0) | wanted).sum()


def tee(along, across):
    return bar(48, 7)(along, across + 14) | bar(7, 36)(along, across - 4)


def gear(teeth):
    return lambda along, across: np.hypot(along, across) <= 22 + 5 * np.cos(teeth * np.arctan2(across, along))


def pair(along, across):
    return disk(13)(along - 10, across) | disk(14)(along + 10, across)


def dumbbell(along, across):
    return disk(11)(along - 18, across) | disk(11)(along + 18, across) | bar(30, 5)(along, across)


SHAPES = {"round": [disk(14), disk(20)], "square": [bar(28, 28), bar(36, 36)], "cross": [cross(46, 12)] * 2}
RODS = {
    "flat": [(bar(48, 8), 4), (bar(48, 8), 172)],
    "upright": [(bar(48, 8), 85)],
    "slanted": [(bar(48, 8), 45)],
    "disk": [disk(12)],
}
LENGTHS = {"short": [bar(24, 7)] * 2, "long": [bar(52, 7)] * 3}
HOLES = {
    "none": [disk(22)],
    "one": [pierced(22, 1, 3)],
    "two": [pierced(22, 2, 3)] * 2,
    "three": [pierced(24, 3, 3)],
}
SIZES = {
    "small": [disk(4), disk(5)],
    "medium": [disk(11), disk(12)],
    "second": [disk(24)],
    "first": [disk(27)],
}


@pytest.mark.parametrize("scale", SCALES)
@pytest.mark.parametrize(
    ("question", "groups", "wanted"),
    [
        ("the circles, not the squares", SHAPES, "round"),
        ("the squares", SHAPES, "square"),
        ("convex shapes", SHAPES, "round square"),
        ("horizontal rods", RODS, "flat"),
        ("the horizontal and vertical particles", RODS, "flat upright"),
        ("objects at 45 degrees", RODS, "slanted"),
        ("the long fibres", LENGTHS, "long"),
        ("grains with exactly two holes", HOLES, "two"),
        ("grains with more than one hole", HOLES, "two three"),
        ("the one with the most holes", HOLES, "three"),
        ("the two biggest blobs", SIZES, "first second"),
        ("the second largest cell", SIZES, "second"),
        ("medium-sized cells", SIZES, "medium"),
        ("everything except the largest", SIZES, "small medium second"),
    ],
)
def test_a_selection_carries_over_to_another_scene(question, groups, wanted, scale):
    first, second = Scene(scale, 1, **groups), Scene(scale, 2, **groups)
    np.testing.assert_array_equal(ask(first.mask, question).program(second.mask), second[wanted])


@pytest.mark.slow
@pytest.mark.parametrize("scale", SCALES)
@pytest.mark.parametrize(
    ("question", "shapes", "wanted"),
    [
        ("count the extremities", [bar(48, 8), bar(40, 7), tee, arc(20, 6), disk(12)], 9),
        ("count the branch points of the skeleton", [bar(48, 8), tee, tee, cross(48, 8)], 3),
        ("how many teeth does the gear have?", [gear(7)], 7),
        ("count the corners", [bar(40, 40), bar(44, 30)], 8),
        ("count the necks", [pair, dumbbell, disk(14)], 2),
        ("separate the touching cells and count them", [pair, pair, disk(13), disk(15), bar(44, 14)], 7),
        ("count the thick parts", [dumbbell, dumbbell], 4),
        ("count the narrow parts", [dumbbell, dumbbell], 2),
        ("count the centres", [disk(12), arc(20, 6), washer(20, 9)], 3),
        ("count the influence zones", [disk(12)] * 4, 4),
        ("count the dents", [cross(46, 12), disk(20)], 4),
    ],
)
def test_counting_parts(question, shapes, wanted, scale):
    first, second = Scene(scale, 1, all=shapes), Scene(scale, 2, all=shapes)
    assert ask(first.mask, question).program(second.mask) == wanted


@pytest.mark.parametrize(
    ("question", "wanted"),
    [
        ("cells that contain seeds", "hit"),
        ("cells overlapping the seeds", "hit"),
        ("cells within 20 pixels of seeds", "hit near"),
        ("cells near the seeds", "hit near"),
        ("cells far from the seeds", "far low"),
        ("cells more than 20 px from seeds that do not touch the bottom edge", "far"),
    ],
)
def test_relations_to_a_second_image(question, wanted):
    scene = Scene().put("hit", disk(14), 60, 60).put("near", disk(14), 60, 200).put("far", disk(14), 250, 100)
    scene.put("low", disk(14), 380, 300)
    seeds = Scene().put("a", disk(2), 62, 58).put("a", disk(2), 60, 225).mask
    np.testing.assert_array_equal(ask(scene.mask, question, inputs={"seeds": seeds}).value, scene[wanted])


@pytest.mark.parametrize(
    ("question", "wanted"),
    [
        ("the small particles between the two largest", "between"),
        ("the particles within 15 pixels of the largest one", "beside"),
        ("the particles inside the rings", "within"),
    ],
)
def test_relations_to_another_phrase(question, wanted):
    scene = (
        Scene()
        .put("big", disk(40), 100, 60)
        .put("big", washer(38, 18), 100, 320)
        .put("between", disk(5), 100, 190)
    )
    scene.put("beside", disk(5), 155, 60).put("away", disk(5), 300, 190)
    if wanted == "within":
        scene.put("within", disk(5), 100, 320)
    np.testing.assert_array_equal(ask(scene.mask, question).value, scene[wanted])


def test_isolated_and_clustered():
    scene = Scene().put("alone", disk(8), 300, 80).put("alone", disk(8), 60, 320)
    for column in (60, 80, 101, 122):
        scene.put("together", disk(8), 100, column)
    np.testing.assert_array_equal(ask(scene.mask, "the isolated cells").value, scene["alone"])
    assert ask(scene.mask, "count the clusters").value == 1
    assert ask(scene.mask, "connect the nearby cells, then count them").value == 3


def test_colours():
    scene = Scene(red=[disk(14)] * 3, green=[disk(14), bar(48, 8)], blue=[disk(14)] * 4)
    image = np.full((384, 384, 3), 235.0)
    for name, colour in {"red": (200, 30, 30), "green": (30, 160, 40), "blue": (40, 60, 200)}.items():
        image[scene[name]] = colour
    image = (image + scene.random.normal(0, 4, image.shape)).astype(np.uint8)
    questions = ["red cells", "round green objects", "yellow cells", "red or blue cells"]
    assert [ask(image, f"count the {question}").value for question in questions] == [3, 1, 0, 7]
    with pytest.raises(morphsynth.MorphsynthError, match="the image is grey"):
        ask(image[..., 0], "count the red cells")


def test_an_action_changes_only_what_it_names():
    scene = Scene(small=[disk(5)] * 2, large=[disk(18)] * 2)
    grown = ask(scene.mask, "grow the small particles by 4 pixels").value
    assert overlap(grown, scene["large"] | (ndi.distance_transform_edt(~scene["small"]) <= 4)) == 1


@pytest.mark.parametrize("scale", SCALES)
def test_cleaning_and_smoothing(scale):
    scene = Scene(scale, all=[disk(20), cross(46, 14), disk(12)])
    noise = scene.random.random(scene.mask.shape) < 0.004
    cleaned = ask(scene.mask ^ noise, "remove the noise").value
    assert count(cleaned) == 3
    assert overlap(cleaned, scene.mask) > 0.99
    rough = Scene(scale, all=[lambda a, b: np.hypot(a, b) <= 24 + 1.5 * np.cos(24 * np.arctan2(b, a))])
    even = Scene(scale, all=[disk(24)]).mask
    assert (ask(rough.mask, "smooth the outlines").value ^ even).sum() < 0.6 * (rough.mask ^ even).sum()


@pytest.mark.parametrize("scale", SCALES)
def test_ruled_lines_go_and_what_they_cross_stays_whole(scale):
    scene = Scene(scale, all=[disk(16), cross(44, 12), (bar(48, 6), 70)])
    found = ask(scene.mask | (scene.rows % 32 < 2), "remove the horizontal lines").value
    assert count(found) == 3
    assert overlap(found, scene.mask) > 0.92


@pytest.mark.parametrize("scale", SCALES)
def test_gaps_in_curved_lines(scale):
    scene = Scene(scale)
    lines = (abs((scene.rows + 12 * np.sin(scene.columns / 40)) % 64 - 32) < 2) & (
        abs(scene.columns - 192) < 170
    )
    found = ask(lines & (abs(scene.columns % 130 - 100) > 6), "close the gaps in the lines").value
    assert count(found) == 6
    assert overlap(found, lines) > 0.93


def test_numbers_and_tables():
    scene = Scene(rods=[(bar(41, 9), 0), (bar(21, 5), 90)], disks=[disk(10)] * 2)
    mask, rods = scene.mask, scene["rods"]
    assert ask(mask, "the mean area of the rods").value == rods.sum() / 2
    assert ask(mask, "what fraction of the image is covered by the rods?").value == rods.mean()
    assert ask(mask, "what percentage of the particles are round?").value == 50
    assert ask(mask, "how long is the longest particle?").value == pytest.approx(41, abs=1.5)
    assert ask(mask, "the size distribution of the particles").value["count"].sum() == 4
    assert ask(mask, "measure the particles").value["area"].sum() == mask.sum()
    assert sorted(ask(mask, "the width of each rod").value["value"]) == [5, 9]


@pytest.mark.parametrize("tone", [-1, 1])
def test_thin_lines_under_uneven_light(tone):
    scene = Scene().put("lines", arc(120, 3), 190, 190).put("lines", bar(200, 4), 200, 200, 35)
    scene.put("blots", disk(30), 60, 330)
    found = ask(scene.photograph(35 * tone, ground=128, slope=110, noise=5), "find the cracks").value
    assert overlap(found, scene["lines"]) > 0.65
    assert found[scene["blots"]].mean() < 0.02


def test_the_grain_of_a_rough_surface_is_no_crack():
    scene = Scene().put("crack", bar(340, 3), 190, 190, 20)
    grain = 45 * ndi.gaussian_filter(scene.random.normal(size=scene.mask.shape), 1)
    assert overlap(ask(scene.photograph(-70, ground=150) + grain, "the cracks").value, scene.mask) > 0.5
    nothing = ask(150 + grain, "the cracks")
    assert nothing.value.mean() < 0.02
    assert nothing.warnings


@pytest.mark.parametrize("tone", [-1, 1])
def test_the_cells_of_a_network(tone):
    random = np.random.default_rng(0)
    seeds = np.zeros((256, 256), int)
    for number, (row, column) in enumerate(
        np.argwhere(np.ones((5, 5))) * 51 + random.integers(12, 40, (25, 2)), 1
    ):
        seeds[row, column] = number
    cells = seeds[tuple(ndi.distance_transform_edt(seeds == 0, return_indices=True)[1])]
    walls = ndi.gaussian_filter((ndi.morphological_gradient(cells, 3) > 0) * 1.0, 1)
    image = 120 + tone * 60 * walls + np.linspace(-40, 40, 256) + random.normal(0, 8, walls.shape)
    assert ask(image, "count the cells of the network").value == 25


def test_touching_objects_of_a_photograph_are_counted_apart():
    answer = ask(Scene(all=[pair, pair, disk(13), disk(14), disk(12)]).photograph(), "count the nuclei")
    assert answer.value == 7
    assert "objects that touch are cut apart" in answer.assumptions


@pytest.mark.slow
@pytest.mark.parametrize(
    ("seed", "side", "period", "angle"), [(0, 384, 16, 120), (1, 256, 10, 60), (2, 500, 28, 10)]
)
@pytest.mark.parametrize(
    "question",
    [
        "connect the extremities of the particles in the background",
        "the long parts of the background in direction {} degrees",
    ],
)
def test_the_thesis_finds_the_faults_of_a_eutectic(question, seed, side, period, angle):
    lamellae, faults = eutectic(seed, side, period, angle)
    found = ask(lamellae, question.format((angle + 90) % 180)).value
    precision = (ndi.distance_transform_edt(~faults)[found] <= period / 2).mean()
    recall = (ndi.distance_transform_edt(~found)[faults] <= period / 2).mean()
    assert 2 * precision * recall / (precision + recall) >= 0.85


def test_one_program_for_several_images():
    scenes = [
        Scene(1, 1, small=[disk(5)] * 3),
        Scene(1, 2, large=[disk(18)] * 2),
        Scene(1, 3, small=[disk(6)], large=[disk(20)]),
    ]
    assert ask([scene.mask for scene in scenes], "count the large particles").values == [0, 2, 1]


def test_two_readings_that_answer_differently_are_both_shown():
    mask = Scene(all=[washer(24, 3), washer(14, 9)]).mask
    answer = ask(mask, "the particles with holes larger than 400 pixels")
    assert answer.ambiguous
    assert {count(answer.value), count(answer.alternatives[0].value)} == {0, 1}
    assert answer.alternatives[0].paraphrase in answer.account()


def test_a_users_own_words_and_rules(tmp_path):
    (tmp_path / "mine.rules").write_text(
        """
effect mitotic(x): "about to divide"
word quality "mitotic", "dividing" means mitotic(x)
word noun "graphite nodule" means round(particles())

rule two_lobes for mitotic(x):
    "A dividing cell has a neck."
    find found = having(x, necks(x))
    return found
""",
        encoding="utf-16",
    )
    mask = Scene(all=[pair, disk(13), disk(14)]).mask
    assert ask(mask, "count the dividing cells", rules=tmp_path / "mine.rules").value == 1
    assert ask(mask, "how many graphite nodules?", rules=[tmp_path / "mine.rules"]).value == 2
    with pytest.raises(morphsynth.MorphsynthError, match="'dividing"):
        ask(mask, "count the dividing cells")


def test_no_rule_knows_of_fractures():
    files = list((Path(synth.__file__).parent / "knowledge").glob("*.rules"))
    assert files
    assert not [file.name for file in files if "fractur" in file.read_text("utf-8").lower()]
