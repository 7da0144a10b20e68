"""Every measure, crossed with units, lists, "each" and the kinds of image, against values by construction."""

from functools import cache
from itertools import product

import numpy as np
import pytest
from scipy.special import ellipe

from morphsynth import Image, MorphsynthError, ask

PIXEL = 0.5  # µm
ROWS, COLUMNS = np.indices((130, 330))
LONG, SHORT, LEVELS = np.array([26.0, 32, 38]), np.array([15.0, 20, 25]), np.array([170.0, 190, 210])
X, Y = np.array([50.3, 150.3, 270.3]), np.full(3, 64.3)
LABELS = sum((k + 1) * (np.hypot((COLUMNS - X[k]) / LONG[k], (ROWS - Y[k]) / SHORT[k]) < 1) for k in range(3))
AREA, OUTLINE = np.pi * LONG * SHORT, 4 * LONG * ellipe(1 - (SHORT / LONG) ** 2)
# For each measure: its values in pixels, and its power.
MEASURES = {
    "area": (AREA, 2),
    "filled area": (AREA, 2),
    "convex hull area": (AREA, 2),
    "perimeter": (OUTLINE, 1),
    "diameter": (2 * np.sqrt(LONG * SHORT), 1),
    "outer diameter": (2 * np.sqrt(LONG * SHORT), 1),
    "radius": (np.sqrt(LONG * SHORT), 1),
    "length": (2 * LONG, 1),
    "height": (2 * SHORT, 1),
    "Feret diameter": (2 * LONG, 1),
    "minimum Feret diameter": (2 * SHORT, 1),
    "major axis": (2 * LONG, 1),
    "minor axis": (2 * SHORT, 1),
    "centroid x": (X, 1),
    "centroid y": (Y, 1),
    "nearest neighbour distance": (np.array([100.0, 100, 120]), 1),
    "circularity": (4 * np.pi * AREA / OUTLINE**2, 0),
    "roundness": (SHORT / LONG, 0),
    "aspect ratio": (LONG / SHORT, 0),
    "eccentricity": (np.sqrt(1 - (SHORT / LONG) ** 2), 0),
    "solidity": (np.ones(3), 0),
    "extent": (np.full(3, np.pi / 4), 0),
}
# For each form: its words, and its columns from the values of the measure, the areas and the lengths.
FORMS = {
    "each": ("{} of each particle", lambda m, area, length: [m]),
    "mean": ("mean {} of the particles", lambda m, area, length: [m.mean()]),
    "largest": ("{} and area of the largest particle", lambda m, area, length: [m[2], area[2]]),
    "columns": ("area, {} and length of each particle", lambda m, area, length: [area, m, length]),
    "list": (
        "count the particles and give their median {} and length",
        lambda m, area, length: [3, np.median(m), np.median(length)],
    ),
}
KINDS = ("mask", "grey", "colour", "channels")


def shaded(levels, seed=0):
    noise = np.random.default_rng(seed).normal(0, 1.5, levels.shape)
    return np.clip(levels + noise, 0, 255).round().astype(np.uint8)


@cache
def picture(kind):
    grey = shaded(np.r_[30, LEVELS][LABELS])
    if kind == "channels":
        return {"DAPI": Image(grey, spacing=PIXEL), "GFP": Image(shaded(20 + 50 * LABELS, 1), spacing=PIXEL)}
    colour = (grey[..., None] * (1, 0.7, 0.4)).astype(np.uint8)
    return Image({"mask": LABELS > 0, "grey": grey, "colour": colour}[kind], spacing=PIXEL)


def columns_of(value):
    if not isinstance(value, dict):
        return [value]
    return [value["value"]] if "value" in value else [each for name, each in value.items() if name != "label"]


def assert_columns(value, wanted, share=0.05):
    found = columns_of(value)
    assert len(found) == len(wanted)
    for column, truth in zip(found, wanted, strict=True):
        assert np.sort(np.ravel(column)) == pytest.approx(np.sort(np.ravel(truth)), rel=share)


def crossed():
    for place, case in enumerate(product(MEASURES, FORMS, ("", " in µm"), KINDS)):
        measure, form, unit, _ = case
        is_said_twice = f" {measure} " in f" {FORMS[form][0].replace(',', '')} "
        if not is_said_twice and not (unit and not MEASURES[measure][1] and form in ("each", "mean")):
            yield pytest.param(*case, marks=[pytest.mark.slow] if place % 29 else [])


@pytest.mark.parametrize(("measure", "form", "unit", "kind"), list(crossed()))
def test_a_measure_in_every_form(measure, form, unit, kind):
    words, wanted = FORMS[form]
    question = words.format(measure) + unit
    if kind == "channels":
        question = question.replace("particles", "nuclei").replace("particle", "nucleus")
    scale, (values, power) = PIXEL if unit else 1, MEASURES[measure]
    if (measure, form) == (
        "nearest neighbour distance",
        "largest",
    ):  # it is among the objects that are picked
        with pytest.raises(MorphsynthError, match="a distance needs two objects"):
            ask(picture(kind), question, budget=100)
        return
    answer = ask(picture(kind), question, budget=100)
    assert_columns(answer.value, wanted(values * scale**power, AREA * scale**2, 2 * LONG * scale))
    said = {
        0: ("from 0 to 1", "without a unit"),
        1: ("in µm)", "in pixels"),
        2: ("in µm²)", "in square pixels"),
    }
    assert any(each in " ".join(answer.assumptions) for each in said[power])


@pytest.mark.parametrize(
    ("question", "wanted"),
    [
        ("D10, D50 and D90 in µm of the particles", list(np.percentile(np.sqrt(LONG * SHORT), (10, 50, 90)))),
        ("mean area in µm² and mean length", [AREA.mean() / 4, LONG.mean()]),
        ("mean area in pixels and mean length in µm", [AREA.mean(), LONG.mean()]),
        ("mean length in µm and mean perimeter in mm", [LONG.mean(), OUTLINE.mean() / 2000]),
        ("area and length of each particle in µm²", [AREA / 4, LONG]),
        ("mean length and height in mm; one pixel is 2 mm", [4 * LONG.mean(), 4 * SHORT.mean()]),
        ("variance of the length in µm", [LONG.var(ddof=1)]),
        ("density per mm² and mean length in µm", [3 / (LABELS.size * 0.25e-6), LONG.mean()]),
        ("count the particles with a convex hull area above 400 µm²", [2]),
        ("min and max Feret diameter of each particle", [2 * SHORT, 2 * LONG]),
        ("area of each particle in percent", [100 * AREA / LABELS.size]),
        ("what is the total area?", [AREA.sum()]),
        ("count the particles larger than 1500 pixels and give their percentage", [2, 200 / 3]),
    ],
)
def test_a_question_of_several_parts(question, wanted):
    assert_columns(ask(picture("mask"), question).value, wanted)


@pytest.mark.parametrize(
    ("question", "cause"),
    [
        ("mean circularity in µm", "cannot be given in that unit"),
        ("mean perimeter in µm²", "cannot be given in that unit"),
        ("count the particles with a solidity above 5 µm", "cannot be given in that unit"),
        ("percent(count(particles))", "no share"),
        ("each(particles, area_fraction(particles))", "one number for the whole image"),
        ("mean(count(particles))", "one number for the whole image"),
    ],
)
def test_parts_that_do_not_fit_are_refused(question, cause):
    with pytest.raises(MorphsynthError, match=cause):
        ask(picture("mask"), question)


def test_the_mean_of_the_image_is_not_that_of_its_objects():
    grey = picture("grey").pixels
    assert ask(grey, "mean intensity of the image").value == pytest.approx(grey.mean())
    assert ask(grey, "mean intensity of the cells in the image").value == pytest.approx(190, rel=0.01)


def test_the_longest_is_not_that_of_the_longest_diagonal():
    scene = np.zeros((100, 200), bool)
    scene[10:70, 10:80] = scene[80:90, 100:180] = True
    assert ask(scene, "the area of the longest particle").value == 800


def test_a_unit_suits_a_volume():
    ball = np.linalg.norm(np.indices((40, 40, 40)) - 19.7, axis=0) < 14
    answer = ask(Image(ball, spacing=PIXEL), "volume, surface area and diameter of each particle in µm")
    assert_columns(answer.value, [4 / 3 * np.pi * 7**3, 4 * np.pi * 7**2, 14])


@pytest.mark.parametrize(
    ("declared", "body"),
    [
        ("", "return 2 * length(x)"),
        ("", "find m = feret(x)\nreturn m + m"),
        ("gives length for each", "return 2 * length(x)"),
    ],
)
def test_a_users_measure_takes_the_unit_of_its_list(declared, body, tmp_path):
    (tmp_path / "own.rules").write_text(
        f'effect girth(x) {declared}: "twice the length"\nword measure "girth" means girth(x)\n'
        f'rule twice for girth(x):\n"There and back."\n{body}\n'
    )
    answer = ask(picture("mask"), "girth and area of each particle in µm", rules=tmp_path / "own.rules")
    assert_columns(answer.value, [2 * LONG, AREA / 4])
    assert "girth: twice the length (in µm)" in answer.assumptions


OUTER, INNER = np.array([30.0, 36, 42]), np.array([10.0, 20, 0])
RADII = [np.hypot(ROWS - Y[k], COLUMNS - X[k]) for k in range(3)]
RINGS = np.any([(RADII[k] < OUTER[k]) & (RADII[k] >= INNER[k]) for k in range(3)], axis=0)


@pytest.mark.parametrize(
    ("question", "wanted"),
    [
        ("area of each particle including holes", [np.pi * OUTER**2]),
        ("Including holes, what is the total area?", [np.pi * (OUTER**2).sum()]),
        ("mean diameter of the rings, holes included", [2 * OUTER[:2].mean()]),
        ("mean area of the particles with holes filled", [np.pi * (OUTER**2).mean()]),
        ("filled perimeter of each particle", [2 * np.pi * OUTER]),
        ("area and filled area of each particle", [np.pi * (OUTER**2 - INNER**2), np.pi * OUTER**2]),
        ("count the particles larger than 3500 pixels (incl. holes)", [2]),
        ("count the particles including holes", [2]),
        ("inner and outer diameter of each ring", [2 * INNER[:2], 2 * OUTER[:2]]),
        ("porosity of each particle", [(INNER / OUTER) ** 2]),
        ("percent of each particle that is holes", [100 * (INNER / OUTER) ** 2]),
        ("number of holes and outer diameter of each particle", [[1, 1, 0], 2 * OUTER]),
    ],
)
def test_objects_with_holes(question, wanted):
    assert_columns(ask(RINGS, question).value, wanted)


def test_a_summary_says_how_many_objects_it_passes_over():
    answer = ask(RINGS, "mean inner diameter of the particles")
    assert answer.value == pytest.approx(30, rel=0.02)
    assert "1 of the 3 objects have no such measure, and are passed over" in answer.assumptions


@pytest.mark.parametrize(
    ("question", "wanted"),
    [
        ("percent of each leaf that is diseased", [100 * (INNER / OUTER) ** 2]),
        ("disease severity of each leaf", [100 * (INNER / OUTER) ** 2]),
        ("for each leaf, the fraction that is diseased", [(INNER / OUTER) ** 2]),
        ("area and percent diseased of each leaf", [np.pi * OUTER**2, 100 * (INNER / OUTER) ** 2]),
        ("percent of the leaves that are diseased", [200 / 3]),
    ],
)
def test_a_share_of_each_leaf(question, wanted):
    leaves = np.any([RADII[k] < OUTER[k] for k in range(3)], axis=0)
    colours = np.array([(240, 240, 240), (130, 75, 30), (60, 140, 50)])[1 * leaves + RINGS]
    assert_columns(ask(shaded(colours), question, budget=100).value, wanted, share=0.1)


@pytest.mark.parametrize("angle", [0, 20, 45])
def test_a_card_for_scale_is_measured_along_its_side(angle):
    rows, columns = np.indices((160, 330)) - 80.3
    cosine, sine = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    along, across = columns * cosine + rows * sine, rows * cosine - columns * sine
    scene = ((abs(along) < 50) & (abs(across) < 30)) | (np.hypot(rows, columns - 170) < 20)
    answer = ask(scene, "the largest object is 50 mm long; mean diameter of the seeds in mm")
    assert answer.value == pytest.approx(20, rel=0.02)


def test_bands_are_objects_unless_they_are_around_some():
    assert ask(picture("mask"), "how many bands are in the gel?").reading == "count(particles)"
    assert ask(picture("mask"), "the band around the particles").reading == "ring(particles)"


MARKER = np.r_[20, 20, 120, 200][LABELS]
SPOTS = 20 + 200 * np.any([np.hypot(ROWS - 64, COLUMNS - x) < 2.5 for x in (42, 58, 150)], axis=0)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "said"), [("gfp", "GFP"), ("W2", "w2"), ("lamin_b", "Lamin B"), ("red", "red")]
)
@pytest.mark.parametrize(
    ("question", "levels", "wanted"),
    [
        ("mean {} intensity in each nucleus", MARKER, [[20, 120, 200]]),
        ("median intensity of {} in each nucleus", MARKER, [[20, 120, 200]]),
        ("area and integrated {} intensity of each nucleus", MARKER, [AREA, AREA * [20, 120, 200]]),
        ("total {} intensity of the nuclei", MARKER, [AREA @ [20, 120, 200]]),
        ("percent of nuclei positive for {}", MARKER, [200 / 3]),
        ("{} over DAPI intensity of each nucleus", MARKER, [[20, 120, 200] / LEVELS]),
        ("spots in {} per nucleus", SPOTS, [[2, 1, 0]]),
        (
            "Pearson correlation between the image and {}",
            MARKER,
            [np.corrcoef(MARKER.ravel(), np.r_[30, LEVELS][LABELS].ravel())[0, 1]],
        ),
    ],
)
def test_a_further_image_is_a_channel(name, said, question, levels, wanted):
    answer = ask(picture("grey").pixels, question.format(said), inputs={name: shaded(levels, 1)}, budget=100)
    assert_columns(answer.value, wanted)


def test_a_further_image_in_colour_or_beside_channels():
    green = shaded(MARKER, 1)[..., None] * np.array([0, 1, 0], np.uint8)
    answer = ask(picture("grey").pixels, "mean gfp intensity in each nucleus", inputs={"gfp": green})
    assert_columns(answer.value, [[20, 120, 200]])
    inputs = {"edu": Image(shaded(MARKER, 2), spacing=PIXEL)}
    answer = ask(picture("channels"), "mean EdU and GFP intensity of each nucleus", inputs=inputs)
    assert_columns(answer.value, [[20, 120, 200], [70, 120, 170]])


def test_objects_of_a_channel_have_its_intensity():
    spots = shaded(SPOTS, 1)
    question = "mean peak intensity of the gfp spots"
    assert ask(picture("grey").pixels, question, inputs={"gfp": spots}).value == pytest.approx(222, abs=5)
    planes = {"DAPI": picture("grey").pixels, "GFP": spots}
    answer = ask(planes, "count the nuclei and give the mean peak intensity of the GFP spots")
    assert_columns(answer.value, [3, 222], share=0.02)


@pytest.mark.parametrize(
    "question", ["wound area in percent", "percent wound area", "what percent of the image is wound?"]
)
def test_a_wound_in_percent_is_a_share_of_the_field(question):
    bare = abs(COLUMNS - 165) < 33
    layer = shaded(128 + np.random.default_rng(5).normal(0, 25, bare.shape) * ~bare)
    assert ask(layer, question, budget=100).value == pytest.approx(100 * bare.mean(), rel=0.15)
    assert ask(bare, question).value == pytest.approx(100 * bare.mean())


def test_a_further_mask_still_says_where_to_measure():
    answer = ask(picture("grey").pixels, "mean intensity in the roi", inputs={"roi": LABELS == 2})
    assert answer.value == pytest.approx(190, rel=0.01)


def test_manders_m2_takes_the_channels_the_other_way_round():
    planes = {"DAPI": shaded(200 * (LABELS > 0)), "GFP": shaded(200 * (LABELS == 3), 1)}
    assert_columns(ask(planes, "Manders M1 and M2 of DAPI and GFP").value, [AREA[2] / AREA.sum(), 1])
    assert ask(planes, "hi, what's the Manders M2 for DAPI vs GFP?").value == pytest.approx(1, rel=0.05)


def test_a_correlation_in_each_object():
    grain = np.random.default_rng(3).normal(0, 8, LABELS.shape)
    planes = {
        "DAPI": picture("grey").pixels,
        "A": 100 + grain,
        "B": 100 + np.where(LABELS == 1, -grain, grain),
    }
    answer = ask(planes, "Pearson correlation between channel 2 and channel 3 in each nucleus")
    assert_columns(answer.value, [[-1, 1, 1]])
