"""Learning from less drawing, and from more than one flat image: volumes, channels and classes."""

import json
from pathlib import Path

import numpy as np
import pytest
import tifffile
from scipy import ndimage as ndi

import morphsynth
from morphsynth import Image, MorphsynthError, learn

from scenes import Scene, bar, disk

SCENES = [Scene(0.4, seed, discs=[disk(16)] * 6, rods=[bar(44, 12)] * 5) for seed in range(4)]
*KNOWN, FRESH = SCENES
NOISE = [scene.random.bit_generator.state for scene in SCENES]
SIDE = FRESH.mask.shape[0]


@pytest.fixture(autouse=True)
def same_noise_in_any_order():
    for scene, state in zip(SCENES, NOISE, strict=True):
        scene.random.bit_generator.state = state


def dice(found, truth):
    return 2 * np.count_nonzero((found != 0) & truth) / (np.count_nonzero(found) + np.count_nonzero(truth))


def class_map(scene):
    return (3 * scene["discs"] + 7 * scene["rods"]).astype(np.uint8)


def two_tones(scene):
    return scene.photograph({"discs": 90, "rods": -60}, ground=110)


def channels(scene):
    """Only the difference of two channels shows the discs alone. The others are noise."""
    noise = {f"decoy {n}": scene.photograph(0) for n in range(3)}
    return noise | {"both": scene.photograph(80), "rods": scene.photograph({"rods": 80})}


def balls(seed, depth_step=2):
    """A volume whose slices lie `depth_step` pixels apart, and its labels."""
    random, grid = np.random.default_rng(seed), np.mgrid[:32:depth_step, :64, :64]
    centres = [(16, row, column) for row in (16, 46) for column in (16, 46)] + random.uniform(-3, 3, (4, 3))
    away = np.array([np.linalg.norm(grid.T - centre, axis=-1).T for centre in centres])
    labels = np.where(away.min(axis=0) < 9, away.argmin(axis=0) + 1, 0).astype(np.uint8)
    pixels = (70 + 60 * (labels > 0) + random.normal(0, 18, labels.shape)).clip(0, 255).astype(np.uint8)
    return Image(pixels, (depth_step, 1, 1)), labels


def on_slices(labels, *slices):
    return labels * np.isin(np.arange(len(labels)), slices)[:, None, None]


@pytest.mark.slow
def test_a_volume_is_learnt_from_two_slices_with_unequal_spacing():
    (volume, labels), (fresh, truth) = balls(0), balls(1)
    answer = learn([volume], [on_slices(labels, 5, 8) > 0], evaluations=150)
    assert answer.value.shape == labels.shape
    assert dice(answer.program(fresh), truth > 0) > 0.9
    assert any("not yet drawn" in note for note in answer.assumptions)


@pytest.mark.slow
def test_objects_outlined_on_slices_come_back_whole():
    (volume, labels), (fresh, _) = balls(0), balls(1)
    answer = learn([volume], [on_slices(labels, 6, 9)], evaluations=300)
    assert (answer.measure, answer.score) == ("AP50", 1)
    assert answer.program(fresh).max() == 4


def test_the_program_reads_the_channels_that_matter_by_their_names():
    answer = learn([channels(each) for each in KNOWN], [each["discs"] for each in KNOWN], evaluations=250)
    fresh = channels(FRESH)
    assert dice(answer.program(dict(reversed(fresh.items()))), FRESH["discs"]) > 0.9
    assert "decoy" not in str(answer.program)


@pytest.mark.slow
def test_classes_come_back_as_one_program_with_their_own_numbers():
    answer = learn(list(map(two_tones, KNOWN)), list(map(class_map, KNOWN)), classes=True, evaluations=200)
    found = morphsynth.parse(str(answer.program))(two_tones(FRESH))
    assert set(np.unique(found)) == {0, 3, 7}
    assert min(dice(found == 3, FRESH["discs"]), dice(found == 7, FRESH["rods"])) > 0.9
    assert answer.held_out == pytest.approx(answer.score, abs=0.15)


@pytest.mark.slow
def test_strokes_of_each_class_leave_the_rest_unknown():
    strokes = np.arange(SIDE)[:, None] % 9 == 0
    marks = [(class_map(each) + 1) * strokes for each in KNOWN]
    answer = learn(list(map(two_tones, KNOWN)), marks, classes=True, partial=True, evaluations=400)
    assert (answer.program(two_tones(FRESH)) == class_map(FRESH) + 1).mean() > 0.98


def test_objects_without_an_outline_are_not_taken_for_ground():
    labels = ndi.label(KNOWN[0].mask)[0]
    answer = learn([KNOWN[0].photograph()], [labels * (labels % 3 == 0)], partial=True, evaluations=150)
    assert len(np.unique(answer.program(FRESH.photograph()))) - 1 == 11


def test_unmarked_images_rule_out_a_level_that_fails_on_them_and_the_odd_one_is_named():
    dim = [Image(KNOWN[1].photograph(25, ground=20, noise=1), name="dim")]
    odd = Image(ndi.gaussian_filter(KNOWN[2].photograph(0, noise=60), 2), name="odd")
    answer = learn([KNOWN[0].photograph(), *dim, odd], [KNOWN[0].mask, None, None], evaluations=200)
    assert dice(answer.program(FRESH.photograph(25, ground=20, noise=1)), FRESH.mask) > 0.9
    assert (answer.mark_next, list(answer.doubts), len(answer.scores)) == ("odd", ["odd", "dim"], 1)
    assert "mark next odd" in answer.account()


def test_a_frame_round_the_specimen_is_left_out():
    field = np.hypot(*(np.indices((SIDE, SIDE)) - SIDE / 2)) < 0.49 * SIDE
    *known, fresh = (each.photograph(-70, ground=170) * field for each in SCENES)
    answer = learn(known, [each.mask & field for each in KNOWN], evaluations=100)
    assert "field" in str(answer.program)
    assert dice(answer.program(fresh), FRESH.mask & field) > 0.9


def cells(seed):
    """Cells with no ground between them. Their walls are dark, and broken here and there."""
    random = np.random.default_rng(seed)
    centres = np.mgrid[15:150:30, 15:150:30].reshape(2, -1).T + random.uniform(-7, 7, (25, 2))
    labels = np.linalg.norm(np.indices((150, 150)).T[:, :, None] - centres, axis=-1).argmin(axis=-1) + 1
    walls = ndi.maximum_filter(labels, 3) != ndi.minimum_filter(labels, 3)
    broken = walls & (ndi.gaussian_filter(random.normal(size=walls.shape), 2) < 0.17)
    picture = 170 - 90 * ndi.gaussian_filter(1.0 * broken, 0.8) + random.normal(0, 8, walls.shape)
    return picture.astype(np.uint8), labels


@pytest.mark.slow
def test_gaps_in_the_walls_between_cells_are_closed():
    answer = learn(*map(list, zip(cells(0), cells(1), strict=True)), evaluations=600)
    assert np.count_nonzero(np.unique(answer.program(cells(2)[0]))) == pytest.approx(25, abs=2)


@pytest.mark.parametrize("marks", [11, morphsynth.Clicks([(40, 40)]), FRESH.mask], ids=type)
def test_a_lone_example_gets_a_forecast(marks):
    assert 0.9 < learn([FRESH.mask], [marks], evaluations=40).held_out <= 1


def write_examples():
    for folder in ("images", "marks", "more"):
        Path(folder).mkdir()
    for name, each in zip("abc", KNOWN, strict=True):
        planes = np.array([each.photograph({"discs": 80}), each.photograph({"rods": 80})])
        tifffile.imwrite(f"images/{name}.tif", planes, imagej=True, metadata={"axes": "CYX"})
        if name != "c":
            tifffile.imwrite(f"marks/{name}.tif", class_map(each))
    Path("more/d.tif").write_bytes(Path("images/c.tif").read_bytes())


def test_the_command_learns_classes_from_channels_beside_unmarked_files(command):
    write_examples()
    flags = ["--classes", "--unmarked", "more", "--evaluations", 150, "--json", "--report", "page.html"]
    status, out, error = command("learn", "images", "marks", "-o", "out", *flags)
    assert status == 0, error
    reply = json.loads(out)
    assert sorted(Path(name).name for name in reply["doubts"]) == ["c.tif", "d.tif"]
    assert reply["mark_next"] in Path("page.html").read_text("utf-8")
    found = morphsynth.load("out/program.morph")("more/d.tif")
    assert (found == class_map(KNOWN[2])).mean() > 0.99


def test_a_misnamed_mask_is_not_taken_for_an_image_without_marks(command):
    write_examples()
    Path("marks/b.tif").rename("marks/bb.tif")
    status, _, error = command("learn", "images", "marks")
    assert status == 2
    assert "b.tif has no annotation" in error


@pytest.mark.parametrize(
    ("marks", "options", "message"),
    [
        (np.arange(SIDE**2).reshape(SIDE, SIDE) % 40, {"classes": True}, "from 2 to 12 classes"),
        (5, {"classes": True}, "marked by a label image"),
        (FRESH.mask, {"classes": True, "question": "the particles"}, "leave it out"),
        (FRESH.mask & False, {"partial": True}, "nothing is marked"),
    ],
)
def test_bad_marks_are_refused_with_the_remedy(marks, options, message):
    with pytest.raises(MorphsynthError, match=message):
        learn([FRESH.photograph()], [marks], evaluations=10, **options)
