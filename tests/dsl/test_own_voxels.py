"""Every measure against scikit-image's regionprops or a closed formula, whatever the spacing."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage as ndi
from skimage import measure

import morphsynth
from morphsynth import Image
from morphsynth.program import file_text
from primitives.objects import attributes

from arguments import assert_same
from isolated import run_exported

FLAT = [(1, 1), (0.5, 0.5), (0.3, 0.2), (0.25, 1), (0.65, 0.2)]
SOLID = [(1, 1, 1), (0.3, 0.2, 0.2), (2, 0.5, 0.5), (1.3, 0.4, 0.5)]
SPACINGS = st.sampled_from(FLAT + SOLID)
SEEDS = st.integers(0, 2**16)
quick = settings(max_examples=25, deadline=None, derandomize=True)


def value(output, objects, spacing, levels=None, head=""):
    program = morphsynth.parse(f"{head}input x: labels\ninput y: grey\noutput {output}")
    return program(Image(objects, spacing), y=objects.astype(float) if levels is None else levels)


def blobs(seed, axes):
    random = np.random.default_rng(seed)
    shape = (40, 50) if axes == 2 else (9, 16, 18)
    field = ndi.gaussian_filter(random.normal(size=shape), 1.5)
    pieces = ndi.label(field > np.quantile(field, 0.8), np.ones((3,) * axes))[0]
    return 3 * pieces, random.integers(0, 4096, shape).astype(np.uint16)


def ellipsoid(radii, spacing, shift=0.3):
    axes = [np.arange(-(r // s) - 2, r // s + 3) * s + shift * s for r, s in zip(radii, spacing, strict=True)]
    return (sum((a / r) ** 2 for a, r in zip(np.ix_(*axes), radii, strict=True)) <= 1).astype(np.int32)


@quick
@given(SEEDS, SPACINGS)
def test_measures_agree_with_regionprops(seed, spacing):
    axes = len(spacing)
    labels, levels = blobs(seed, axes)
    regions = measure.regionprops(labels, levels, spacing=spacing)
    wanted = {
        "area(x)": lambda r: r.num_pixels,
        f"area(x) / 1 um{axes}": lambda r: r.area,
        f"filled_area(x) / 1 um{axes}": lambda r: ndi.binary_fill_holes(r.image).sum() * np.prod(spacing),
        "diameter(x) / 1 um": lambda r: r.equivalent_diameter_area,
        "position(x, row) / 1 um": lambda r: r.centroid[-2],
        "position(x, column) / 1 um": lambda r: r.centroid[-1],
        "box_side(x, row) / 1 um": lambda r: r.image.shape[-2] * spacing[-2],
        "box_share(x)": lambda r: r.extent,
        "label_of(x)": lambda r: r.label,
        "intensity(x, y)": lambda r: r.intensity_mean,
        "peak(x, y)": lambda r: r.intensity_max,
        "level_summary(x, y, least)": lambda r: r.intensity_min,
        "total_intensity(x, y)": lambda r: r.image_intensity.sum(),
    }
    if len(regions) > 1:  # a lone label is read as a mask
        for output, known in wanted.items():
            assert value(output, labels, spacing, levels) == pytest.approx(list(map(known, regions))), output


@quick
@given(SEEDS, SPACINGS)
def test_the_ellipse_is_that_of_regionprops_with_each_voxel_as_a_box(seed, spacing):
    axes, (labels, _) = len(spacing), blobs(seed, len(spacing))
    inertias = np.array([r.inertia_tensor for r in measure.regionprops(labels, spacing=spacing)])
    of_centres = np.trace(inertias, axis1=1, axis2=2)[:, None, None] / (axes - 1) * np.eye(axes) - inertias
    spreads = np.linalg.eigvalsh(of_centres + np.diag(np.square(spacing)) / 12)
    major, minor = 2 * np.sqrt((axes + 2) * spreads[:, [-1, 0]].T)
    assert value("major_axis(x) / 1 um", labels, spacing) == pytest.approx(major)
    assert value("minor_axis(x) / 1 um", labels, spacing) == pytest.approx(minor)
    assert value("elongation(x)", labels, spacing) == pytest.approx(major / minor)
    assert value("eccentricity(x)", labels, spacing) == pytest.approx(
        np.sqrt(1 - (minor / major) ** 2), abs=1e-6
    )


@quick
@given(SEEDS, SPACINGS)
def test_the_table_agrees_with_regionprops(seed, spacing):
    axes, (labels, levels) = len(spacing), blobs(seed, len(spacing))
    table, regions = (
        value("table(x, y)", labels, spacing, levels),
        measure.regionprops(labels, spacing=spacing),
    )
    assert table[f"area_um{axes}"] == pytest.approx([r.area for r in regions])
    assert table["row_um"] == pytest.approx([r.centroid[-2] for r in regions])
    assert table["row"] == pytest.approx([r.coords[:, -2].mean() for r in regions])
    centres = np.array([r.centroid for r in regions])
    if len(regions) > 1:
        apart = np.sort(np.linalg.norm(centres[:, None] - centres, axis=-1))[:, 1]
        assert value("centre_distance(x) / 1 um", labels, spacing) == pytest.approx(apart)
    for length, region in zip(table["length_um"], regions, strict=True):
        if np.linalg.matrix_rank(region.coords - region.coords[0]) == axes:  # or regionprops finds no hull
            assert length == pytest.approx(region.feret_diameter_max, abs=0.6 * max(spacing))


@quick
@given(SEEDS, SPACINGS)
def test_numbers_of_the_whole_image_count_each_voxel_once(seed, spacing):
    labels, levels = blobs(seed, len(spacing))
    inside, roots = labels > 0, levels.astype(float) ** 2
    wanted = {
        "total_area(x)": inside.sum(),
        f"total_area(x) / 1 um{len(spacing)}": inside.sum() * np.prod(spacing),
        "area_fraction(x)": inside.mean(),
        "mean_level(y, x)": levels[inside].mean(),
        "correlation(y, y * y, x)": np.corrcoef(levels[inside], roots[inside])[0, 1],
        "overlap_coefficient(y, to_mask(x))": levels[inside].sum() / np.sqrt(roots.sum() * inside.sum()),
    }
    for output, number in wanted.items():
        assert value(output, labels, spacing, levels) == pytest.approx(number), output


@quick
@given(st.floats(7, 9), st.floats(0, 1), SPACINGS)
def test_a_ball_has_the_measures_of_its_formulas(steps, shift, spacing):
    axes, radius = len(spacing), steps * max(spacing)
    ball = ellipsoid([radius] * axes, spacing, shift)
    outline = "perimeter(x) / 1 um" + "2" * (axes - 2)
    assert value(outline, ball, spacing) == pytest.approx(
        2 ** (axes - 1) * np.pi * radius ** (axes - 1), rel=0.05
    )
    for size in ("diameter", "length", "major_axis", "minor_axis", "outer_diameter", "body_length"):
        assert value(f"{size}(x) / 1 um", ball, spacing) == pytest.approx(2 * radius, abs=2 * max(spacing)), (
            size
        )
    # The largest ball that fits is centred on the grid, and stays clear of every voxel of the ground.
    assert 0 <= 2 * radius + max(spacing) - value("width(x) / 1 um", ball, spacing) < 4 * max(spacing)
    for share in ("convexity", "circularity", "elongation"):
        assert value(f"{share}(x)", ball, spacing) == pytest.approx(1, abs=0.08), share


@pytest.mark.parametrize("spacing", FLAT)
@pytest.mark.parametrize("angle", [0, 30, 100])
def test_a_turned_rectangle(spacing, angle):
    unit, turn = max(spacing), np.radians(angle)
    rows, columns = np.ix_(*(np.arange(-45 * unit, 45 * unit, step) + 0.1 for step in spacing))
    along, across = columns * np.cos(turn) - rows * np.sin(turn), columns * np.sin(turn) + rows * np.cos(turn)
    bar = ((abs(along) < 35 * unit) & (abs(across) < 10 * unit)).astype(np.int32)
    assert value(f"tilt(x, {angle})", bar, spacing) < 1
    ribbon = (abs(across) < 5 * unit).astype(np.int32)
    assert value("thickness(x) / 1 um", ribbon, spacing) == pytest.approx(10 * unit, abs=0.7 * unit)
    assert value("rectangularity(x)", bar, spacing) > 0.92
    for size, true in (("breadth", 20), ("width", 20), ("body_length", 70)):
        assert value(f"{size}(x) / 1 um", bar, spacing) == pytest.approx(true * unit, abs=1.3 * unit), size


@quick
@given(SEEDS, SPACINGS)
def test_like_objects_get_like_values_wherever_they_lie(seed, spacing):
    shape = ndi.binary_dilation(np.random.default_rng(seed).random((3,) * len(spacing)) < 0.6)
    labels = np.zeros((12,) * (len(spacing) - 1) + (26,), np.int32)
    for place in range(4):
        corner = (1 + place,) * (len(spacing) - 1) + (1 + 6 * place,)
        labels[tuple(slice(start, start + 3) for start in corner)] = shape * (place + 1)
    for name, column in value("table(x)", labels, spacing).items():
        if not name.startswith(("label", "slice", "row", "column")):
            assert column == pytest.approx([column[0]] * 4), name


@pytest.mark.parametrize("side", range(1, 9))
def test_the_width_of_a_bar(side):
    bars = np.zeros((30, 60), np.int32)
    bars[2 : 2 + side, 2:30], bars[2 + side : 2 + 2 * side, 2:30], bars[2:28, 40 : 40 + side] = 1, 2, 3
    assert value("width(x)", bars, None).tolist() == [side] * 3
    assert value("table(x)", bars, None)["width"].tolist() == [side] * 3
    assert value("width(x)", bars, None, head="version 1\n").tolist() == [side] * 3
    assert value("thickness(x)", bars, None) == pytest.approx([side] * 3, abs=0.15)
    assert value("width(x)", np.stack([bars] * 10), None).tolist() == [side] * 3


def test_widths_are_the_same_band_by_band(monkeypatch):
    labels, _ = blobs(3, 2)
    whole = attributes.width(labels)
    monkeypatch.setattr(attributes, "MOST_HALVED", 200)
    np.testing.assert_array_equal(attributes.width(labels), whole)


def slabs():
    """Four like objects of 16 voxels and 0.192 µm³."""
    labels = np.zeros((8, 12, 40), np.int32)
    for place in range(4):
        labels[2 + place, 4:8, 2 + 8 * place : 6 + 8 * place] = place + 1
    return labels, (0.3, 0.2, 0.2)


LIMITS = {
    "area > 0.19 um3": 4,
    "0.2 um3 < area": 0,
    "area == 16": 4,
    "area > 1 um * 1 um * 0.19 um": 4,
    "area / (box_side(row) * box_side(column)) < 0.31 um": 4,
}


@pytest.mark.parametrize(("condition", "kept"), LIMITS.items())
def test_a_limit_takes_the_files_voxels(condition, kept):
    assert value(f"count(keep(x, {condition}))", *slabs()) == kept


def test_an_operator_takes_an_area_in_the_files_voxels():
    labels, _ = slabs()
    assert value("count(area_opening(x > 0, 40))", labels.repeat(2, 0), (0.4, 0.2, 0.2)) == 0
    assert value("count(area_opening(x > 0, 30))", labels.repeat(2, 0), (0.4, 0.2, 0.2)) == 4


def test_a_marker_between_two_slices_is_measured():
    labels = np.zeros((6, 30, 30), np.int32)
    labels[1:3, 5:20, 5:20] = 1
    assert value("intensity(erosion(x > 0, cube(7)), y)", labels, (4, 1, 1)).tolist() == [1]


def test_version_1_keeps_its_pixels_and_reports_corrected_numbers():
    labels, spacing = slabs()
    text = "version 1\ninput x: labels\nbig = keep(x, area > 0.2 um3)\noutput tabulated(big, area)"
    program = morphsynth.parse(text)
    for each in (program, morphsynth.parse(str(program)), morphsynth.parse(file_text(program))):
        table = each(Image(labels, spacing))
        assert table["label"].tolist() == [2, 4]  # those whose slice is repeated
        assert table["value_um3"] == pytest.approx([0.192] * 2)
    assert program != morphsynth.parse(text.replace("version 1", "version 2"))


@pytest.mark.parametrize("condition", ["width > 3.5", "area > mean(1 / (label_of - 1))"])
def test_a_limit_of_version_1_selects_as_before(condition):
    labels = slabs()[0].max(axis=0)
    assert value(f"count(keep(x, {condition}))", labels, None) == 4
    assert value(f"count(keep(x, {condition}))", labels, None, head="version 1\n") == 0


@pytest.mark.parametrize("head", ["", "version 1\n"])
def test_exported_code_measures_alike(head):
    labels, _ = blobs(1, 3)
    outputs = ["table(x)", "mean(width(x))", "area_fraction(opening(x > 0, ball(1)))", "keep(x, area > 30)"]
    outputs += ["without_specks(x > 0, distance(x > 0), 40)", "total_area(x) / count(keep(x, area < 0))"]
    programs = [morphsynth.parse(f"{head}input x: labels\noutput {output}") for output in outputs] * 2
    spacing = {"spacing": SOLID[3]}
    jobs = [(each.to_python(bare=n < len(outputs)), labels, spacing) for n, each in enumerate(programs)]
    for program, exported in zip(programs, run_exported(jobs), strict=True):
        assert_same(exported, program(Image(labels, SOLID[3])))


@quick
@given(SEEDS)
def test_the_rows_of_a_table_are_those_of_the_labels_that_the_user_gets(seed):
    levels = np.random.default_rng(seed).normal(size=(6, 30, 30))
    program = morphsynth.parse("input x: grey\noutput count(gaussian(x, 1.5) > 0.25)")
    labels, table = program.objects(image := Image(levels, (4, 1, 1))), program.measures(image)
    for region in measure.regionprops(labels):
        assert table["area"][region.label - 1] == region.num_pixels
        assert table["column"][region.label - 1] == pytest.approx(region.centroid[2])


@pytest.mark.parametrize(("head", "objects"), [("version 1\n", 3), ("", 2), ("grid hexagonal\n", 2)])
def test_only_version_1_counts_a_background_of_ones_as_an_object(head, objects):
    labels = np.ones((12, 12), np.uint8)
    labels[2:5, 2:5], labels[7:10, 7:10] = 2, 3
    assert morphsynth.parse(f"{head}input x: labels\noutput count(x)")(labels) == objects
