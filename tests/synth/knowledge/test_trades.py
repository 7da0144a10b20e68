"""The measures of the trades, on specimens with known answers at two magnifications."""

import re
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from numpy import pi

import morphsynth
from benchmarks.wordings.specimens import Specimen

specimen = cache(Specimen)
FIELD, NUCLEUS, LEAF = 150 * 200, pi * 14**2, pi * 64 * 40
DIAMETERS = np.arange(12.0, 33, 4)
AREAS = pi * DIAMETERS**2 / 4
AXES = np.array([48, 48, 20, 20, 20, 20])

# For each question: its specimen, the answer at scale 1, the power of the scale in it, and a tolerance.
KNOWN = {
    "count the nuclei in the DAPI channel": ("cells", 6, 0, 0),
    "mean GFP intensity in each nucleus": ("cells", [157, 157, 10, 10, 10, 10], 0, 0.04),
    "percent of nuclei positive for GFP": ("cells", 100 / 3, 0, 1e-9),
    "count the nuclei positive for both GFP and foci": ("cells", 1, 0, 0),
    "spots in channel 3 per nucleus": ("cells", [3, 0, 2, 1, 0, 0], 0, 0),
    "mean number of spots in channel 3 per nucleus": ("cells", 1, 0, 0),
    "count the nuclei with at least 2 spots in channel 3": ("cells", 2, 0, 0),
    "count the nuclei with exactly 2 spots in channel 3": ("cells", 1, 0, 0),
    "area of each cell, using the nuclei as seeds": ("cells", [pi * 26**2] * 6, 2, 0.06),
    "nucleus-to-cytoplasm ratio of each cell": ("cells", [14**2 / (26**2 - 14**2)] * 6, 0, 0.1),
    "nuclear to cytoplasmic actin ratio of each cell": ("cells", [1.5] * 6, 0, 0.05),
    "what fraction of the DAPI area overlaps GFP?": ("cells", 1 / 3, 0, 0.05),
    "Pearson correlation between DAPI and GFP": ("cells", 0.552, 0, 0.02),
    "Manders coefficient of DAPI and GFP": ("cells", 1 / 3, 0, 0.05),
    "confluency in percent": ("scratch", 70, 0, 0.07),
    "wound area in µm²": ("scratch", 60 * 150, 0, 0.12),
    "percent of DAB-positive nuclei": ("slide", 100 / 3, 0, 1e-9),
    "count the brown nuclei and the blue nuclei": ("slide", [2, 4], 0, 0),
    "porosity in percent": ("section", 600 * NUCLEUS / FIELD, 0, 0.04),
    "area fraction of each of the three phases": ("phases", [0.2, 0.3, 0.5], 0, 0.03),
    "mean linear intercept in µm": ("grains", 25, 0, 0.06),
    "ASTM grain size number": ("grains", -6.644 * np.log10(0.025) - 3.288, 0, 0.02),
    "D10, D50 and D90 in µm": ("powder", [14, 22, 30], 0, 0.02),
    "D50 by volume": ("powder", 28, 1, 0.04),
    "nodules per mm²": ("section", 6e6 / FIELD, 0, 1e-6),
    "mean fibre diameter in µm": ("fibres", 8, 0, 0.08),
    "mean coating thickness in µm": ("coating", 24, 0, 0.06),
    "percent of the leaf that is diseased": ("leaf", 100 * NUCLEUS / LEAF, 0, 0.08),
    "the coin is 20 mm across; area of the leaf in mm²": ("leaf", LEAF / 4, 0, 0.05),
    "total root length": ("root", 230, 1, 0.05),
    "height of the plant": ("root", 131, 1, 0.01),
    "convex hull area of the plant": ("root", 130 * 40, 2, 0.1),
    "tortuosity of the stem": ("stem", pi / 2, 0, 0.04),
    "count the lines of text": ("page", 4, 0, 0),
    "count the words": ("page", 12, 0, 0),
    "major axis of each particle": ("ellipses", AXES, 1, 0.02),
    "minimum Feret diameter of each particle": ("ellipses", [16, 16, 20, 20, 20, 20], 1, 0.04),
    "centroid x of each particle": ("powder", [35, 35, 100, 100, 165, 165], 1, 0.02),
    "median diameter of the particles": ("powder", 22, 1, 0.02),
    "75th percentile of the particle area": ("powder", np.percentile(AREAS, 75), 2, 0.02),
    "coefficient of variation of the particle diameter": ("powder", DIAMETERS.std(ddof=1) / 22, 0, 0.02),
    "mean nearest neighbour distance": ("powder", 65, 1, 0.01),
    "ratio of round particles to elongated particles": ("ellipses", 2, 0, 0),
    "does any particle touch the border?": ("powder", 0, 0, 0),
    "mean particle diameter in µm; the scale bar is 5 µm": ("barred", 2.2, 0, 0.04),
    "mean particle diameter in mm; one pixel is 0.1 mm": ("powder", 2.2, 1, 0.02),
    "blur with sigma 1, Otsu, fill holes, drop objects under 20 px, then count": ("barred", 7, 0, 0),
}
NEIGHBOURS, INK = "number of neighbours of each grain", "ink coverage in percent"
ROW, COLUMNS = "count the particles and give their mean area", "area and eccentricity of each particle"


def asked(name, question, scale=1):
    """The answer of the program once it has been written out and read again."""
    image = getattr(specimen(scale), name)
    return morphsynth.parse(str(morphsynth.ask(image, question).program))(image)


def numbers(value):
    """Those of a table's one row, or of its last column in order of size."""
    if not isinstance(value, dict):
        return value
    columns = list(value.values())
    return np.concatenate(columns) if len(columns[0]) == 1 else np.sort(value.get("value", columns[-1]))


def test_the_manual_asks_only_what_is_tested_here():
    page = (Path(__file__).parents[3] / "docs" / "trades.md").read_text("utf-8")
    assert set(re.findall(r"^\| `(.+?)`", page, re.MULTILINE)) == {*KNOWN, NEIGHBOURS, INK, ROW, COLUMNS}


@pytest.mark.slow
@pytest.mark.parametrize("scale", [1, 2])
@pytest.mark.parametrize("question", KNOWN)
def test_a_measure(question, scale):
    name, truth, power, tolerance = KNOWN[question]
    wanted = np.multiply(np.sort(truth) if np.size(truth) > 3 else truth, scale**power)
    assert numbers(asked(name, question, scale)) == pytest.approx(wanted, rel=tolerance)


@pytest.mark.parametrize("scale", [1, 2])
def test_tables_hold_just_what_was_asked(scale):
    row = asked("powder", ROW, scale)
    assert numbers(row) == pytest.approx([6, AREAS.mean() * scale**2], rel=0.02)
    table = asked("ellipses", COLUMNS, scale)
    assert list(table) == ["label", "area", "eccentricity"]
    assert np.sort(table["eccentricity"])[-2:] == pytest.approx([(8 / 9) ** 0.5] * 2, abs=0.01)


@pytest.mark.parametrize("scale", [1, 2])
def test_the_neighbours_of_bricks_and_the_ink_of_a_page(scale):
    s = specimen(scale)
    bricks = (s.y % 30 > 2) & ((s.x + 20 * (s.y // 30 % 2)) % 40 > 2)
    assert numbers(morphsynth.ask(bricks, NEIGHBOURS).value).max() == 6
    ink = 100 * (specimen(2 * scale).page < 200).mean()
    assert asked("page", INK, 2 * scale) == pytest.approx(ink, rel=0.2)


def test_a_mean_thickness_is_not_the_greatest():
    assert asked("coating", "greatest thickness of the coating") == pytest.approx(32, rel=0.08)


def test_in_pixels_is_a_unit_and_no_place():
    assert asked("stem", "the area of the stem in pixels") == specimen(1).stem.pixels.sum()


def test_a_surface_is_an_area_in_the_plane_and_a_skin_in_a_volume():
    ball = np.linalg.norm(np.indices((31, 31, 31)) - 15, axis=0) <= 12
    assert morphsynth.ask(ball, "surface area of the particle").value == pytest.approx(4 * pi * 144, rel=0.03)
    assert morphsynth.ask(ball[15], "surface area of the particle").value == ball[15].sum()


def test_a_reference_is_measured_anew_on_each_image():
    answer = morphsynth.ask(specimen(1).leaf, "the coin is 20 mm across; area of the leaf in mm²")
    assert answer.program(specimen(1.3).leaf) == pytest.approx(LEAF / 4, rel=0.05)


@pytest.mark.parametrize(
    ("name", "question", "remedy"),
    [
        ("barred", "mean particle diameter in µm", "pixel size"),
        ("powder", "mean diameter in µm; the scale bar is 5 µm", "scale bar"),
        ("cells", "which cells are apoptotic?", "draw a few examples"),
        ("cells", "count the cells in the Cy5 channel", "DAPI"),
        ("cells", "mean intensity of channel 7 in the nuclei", "no channel 7;"),
        ("cells", "percent of positive nuclei", "say which"),
        ("slide", "percent of positive nuclei", "say which marker"),
    ],
)
def test_what_the_image_cannot_tell_is_refused(name, question, remedy):
    with pytest.raises(morphsynth.MorphsynthError, match=remedy):
        asked(name, question)


def test_a_test_line_may_enter_a_grain_twice():
    grains = np.ones((60, 60), np.int32)
    grains[20:40, 20:40] = 2
    intercept = morphsynth.parse("input x: labels\noutput mean_intercept(x)")(grains)
    assert intercept == pytest.approx(120 * 59 / 80, rel=0.12)
