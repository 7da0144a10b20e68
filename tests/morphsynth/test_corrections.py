"""`Answer.corrected`."""

import numpy as np
import pytest

import morphsynth
from morphsynth import Clicks, Corrections
from synth.judging.agreement import matched_share

PATIENCE = 30  # seconds; a search ends sooner once the marks are met


def disks(*circles, shape=(140, 200)):
    rows, columns = np.indices(shape)
    return np.any(
        [np.hypot(rows - row, columns - column) <= radius for row, column, radius in circles], axis=0
    )


def photograph(levels):
    return (50 + levels + np.random.default_rng(0).normal(0, 3, levels.shape)).astype(np.uint8)


LARGE = disks((30, 30, 15), (40, 100, 16), (100, 60, 15), (100, 160, 14))
SMALL = disks((75, 20, 6), (25, 165, 6), (110, 110, 7))


def test_not_one_takes_away_its_like_on_other_images_too():
    image = photograph(120 * (LARGE | SMALL))
    first = morphsynth.ask(image, "count the particles")
    answer = first.corrected(Clicks([], [(110, 110)]), PATIENCE)
    assert (first.value, answer.value, answer.program(image[::-1, ::-1])) == (7, 4, 4)
    assert (answer.question, answer.reading, answer.warnings) == (first.question, first.reading, ())
    assert morphsynth.parse(str(answer.program))(image) == 4


def test_missed_one_brings_in_its_like_and_the_earlier_marks_hold():
    faint = disks((70, 135, 14), (30, 165, 15))
    specks = disks((75, 20, 6), (110, 110, 7))
    image = photograph(150 * (LARGE | specks) + 22 * faint)
    answer = morphsynth.ask(image, "the particles").corrected(Corrections(not_one=[(110, 110)]), PATIENCE)
    answer = answer.corrected(Corrections(missed=[(70, 135)]), PATIENCE)
    assert np.mean((answer.value != 0) != (LARGE | faint)) < 0.03
    assert not answer.value[specks].any()


def test_the_question_and_its_numbers_stay():
    answer = morphsynth.ask(photograph(120 * (LARGE | SMALL)), "count the particles with an area over 300")
    assert "area > 300" in str(answer.corrected(Corrections(missed=[(110, 110)]), 1).program)


def test_a_mark_that_cannot_be_met_is_told():
    answer = morphsynth.ask(LARGE, "count the particles").corrected(Corrections(missed=[(5, 190)]), 1)
    assert answer.value == 4
    assert "no program was found that meets this correction" in answer.warnings[-1]


@pytest.mark.parametrize("zoom", [1, 6])
def test_a_stroke_splits_an_object_of_a_mask(zoom):
    mask = disks(
        *zoom * np.array([(40, 40, 20), (40, 72, 20), (100, 150, 20)]), shape=(140 * zoom, 200 * zoom)
    )
    first = morphsynth.ask(mask, "count the particles")
    answer = first.corrected(Corrections(split=[zoom * np.array([(20, 56), (60, 56)])]), PATIENCE)
    assert (first.value, answer.value) == (2, 3)


def test_a_stroke_joins_two_pieces():
    mask = LARGE.copy()
    mask[:, 100] = False
    answer = morphsynth.ask(mask, "count the particles")
    assert (answer.value, answer.corrected(Corrections(join=[[(40, 92), (40, 108)]]), PATIENCE).value) == (
        5,
        4,
    )


def test_marks_on_a_second_image_and_in_a_volume():
    answer = morphsynth.ask([LARGE, LARGE | SMALL], "count the particles")
    assert answer.corrected([None, Clicks([], [(110, 110)])], PATIENCE).values == [4, 4]
    volume = np.pad(np.stack([LARGE | SMALL] * 5), ((1, 1), (0, 0), (0, 0)))
    assert (
        morphsynth.ask(volume, "count the particles").corrected(Corrections([(3, 110, 110)]), PATIENCE).value
        == 4
    )


@pytest.mark.parametrize(
    ("marks", "cause"),
    [
        (Corrections(), "nothing to correct"),
        (Corrections(missed=[(500, 3)]), r"\(500, 3\) of 'missed' is outside"),
        (Corrections(missed=[(np.nan, 3)]), "outside"),
        (Corrections(not_one=(3, 3)), "'not_one' is a list of points"),
        (Corrections(split=[(3, 3), (9, 9)]), "'split' is a list of strokes"),
        (Corrections(join=[[(3, 3), (3, 3)]]), "'join' is a list of strokes"),
        (LARGE, "give masks and scribbles to learn"),
        ([None, Corrections([(3, 3)])], "marks of each"),
    ],
)
def test_bad_marks(marks, cause):
    with pytest.raises(morphsynth.MorphsynthError, match=cause):
        morphsynth.ask(LARGE, "count the particles").corrected(marks)


def test_an_answer_without_objects_cannot_be_corrected():
    with pytest.raises(morphsynth.MorphsynthError, match="no objects to correct"):
        morphsynth.ask(photograph(120 * LARGE), "apply a gaussian with sigma 2").corrected(
            Corrections([(3, 3)])
        )


def test_a_search_ends_at_the_first_sign_to_stop():
    signs = iter([False] * 20 + [True])
    with pytest.raises(morphsynth.MorphsynthError, match="cancelled"):
        morphsynth.ask("sample:coins", "count the coins", stop=lambda: next(signs))


@pytest.mark.parametrize("picked", ["with an area over 300", "that do not touch the border"])
def test_a_mark_does_not_overrule_the_question_on_a_mask(picked):
    answer = morphsynth.ask(LARGE | disks((3, 150, 6)), f"count the particles {picked}")
    corrected = answer.corrected(Corrections(missed=[(3, 150)]), 1)
    assert (corrected.value, corrected.program.script) == (4, answer.program.script)
    assert "no program was found" in corrected.warnings[-1]


def test_the_question_picks_among_the_pieces_of_a_split():
    answer = morphsynth.ask(
        disks((40, 15, 20), (40, 47, 20)), "count the particles that do not touch the border"
    )
    assert (answer.value, answer.corrected(Corrections(split=[[(20, 31), (60, 31)]]), PATIENCE).value) == (
        0,
        1,
    )


def test_a_click_on_a_rim_trims_the_outline_and_keeps_the_object():
    image = photograph(120 * (LARGE | disks((100, 178, 5))))
    first = morphsynth.ask(image, "the particles")
    answer = first.corrected(Corrections(not_one=[(100, 180)]), PATIENCE)
    assert first.value[100, 180] and not answer.value[100, 180]
    assert np.mean((answer.value != 0) != LARGE) < 0.01


def test_clicks_on_the_cytoplasm_leave_the_nuclei():
    centres = [(35, 35), (40, 110), (105, 60), (100, 160)]
    cells, nuclei = (disks(*((*centre, radius) for centre in centres)) for radius in (26, 8))
    first = morphsynth.ask(photograph(110 * cells + 70 * nuclei), "the particles")
    answer = first.corrected(Corrections(not_one=[(35, 50), (40, 125), (105, 45)]), PATIENCE)
    assert first.value[cells].mean() > 0.9
    assert matched_share(nuclei, answer.value) == 1
