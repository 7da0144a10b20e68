import json
import threading
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage as ndi

import morphsynth
from morphsynth import MorphsynthError
from morphsynth.evidence import Clicks, Scribbles
from morphsynth.learning import learn
from morphsynth.reading.annotations.counts import counts_for, read_counts

from scenes import Scene, bar, disk, washer

SCALE = 0.5


def scene(seed, discs=5, rods=4):
    return Scene(SCALE, seed, discs=[disk(13)] * discs, rods=[bar(38, 10)] * rods)


SCENES = [scene(0), scene(1, 3, 6), scene(2, 7, 3)]
FRESH = scene(9, 6, 5)
PHOTOGRAPHS = [each.photograph(slope=90, ground=100, contrast=60) for each in SCENES]
NEW_PHOTOGRAPH = FRESH.photograph(slope=90, ground=100, contrast=60)
MASKS = [each.mask for each in SCENES]


def dice(found, truth):
    return 2 * np.count_nonzero((found != 0) & truth) / (np.count_nonzero(found) + np.count_nonzero(truth))


def centres(mask):
    labels, number = ndi.label(mask)
    return ndi.center_of_mass(mask, labels, range(1, number + 1))


def save(path, pixels):
    Path(path).parent.mkdir(exist_ok=True)
    Image.fromarray(pixels).save(path)


@pytest.fixture(scope="module")
def from_masks():
    return learn(PHOTOGRAPHS, MASKS, evaluations=500)


def test_masks_give_a_program_that_works_on_a_new_image(from_masks):
    assert dice(from_masks.program(NEW_PHOTOGRAPH), FRESH.mask) > 0.93
    assert from_masks.value.dtype == bool
    assert from_masks.warnings == ()


def test_the_scores_are_those_of_the_program_as_written(from_masks):
    program = morphsynth.parse(str(from_masks.program))
    scores = [dice(program(image), mask) for image, mask in zip(PHOTOGRAPHS, MASKS, strict=True)]
    assert from_masks.scores == pytest.approx(scores)
    assert from_masks.score == pytest.approx(np.mean(scores))
    assert np.array_equal(from_masks.value, program(PHOTOGRAPHS[0]))


def test_the_trade_off_pays_for_each_statement(from_masks):
    lengths = [choice.statements for choice in from_masks.trade_off]
    assert len(lengths) > 1
    assert lengths == sorted(set(lengths))
    assert from_masks.trade_off[0].score < from_masks.score
    assert from_masks.program in [choice.program for choice in from_masks.trade_off]


@pytest.mark.slow
def test_a_seed_and_a_number_of_evaluations_fix_the_program(from_masks):
    assert learn(PHOTOGRAPHS, MASKS, evaluations=500).program == from_masks.program


@pytest.fixture(scope="module")
def from_contradictions():
    # Each example marks another group, so nothing learnt from one can suit the other.
    return learn(MASKS[:2], [SCENES[0]["discs"], SCENES[1]["rods"]], evaluations=2000)


@pytest.mark.slow
def test_examples_that_say_nothing_of_each_other_are_warned_of(from_contradictions):
    assert "examples held out scored only" in from_contradictions.warnings[0]


@pytest.mark.slow
def test_examples_that_say_nothing_of_each_other_forecast_nothing(from_contradictions):
    assert from_contradictions.held_out < 0.1


def test_labels_give_a_program_that_separates_objects():
    def pairs(seed):
        rows, columns = np.mgrid[:100, :150]
        places = np.array([(25, 25), (25, 44), (70, 30), (72, 48), (30, 100), (48, 105), (80, 120)])
        places = places + np.random.default_rng(seed).integers(-1, 2, places.shape)
        away = np.array([np.hypot(rows - row, columns - column) for row, column in places])
        return np.where(away.min(axis=0) <= 12, away.argmin(axis=0) + 1, 0)

    answer = learn([pairs(0) > 0, pairs(1) > 0], [pairs(0), pairs(1)], evaluations=500)
    assert (answer.measure, answer.score) == ("AP50", 1)
    assert len(np.unique(answer.program(pairs(5) > 0))) == 8


@pytest.mark.slow
def test_scribbles_leave_the_rest_unknown():
    lines = np.zeros(MASKS[0].shape, bool)
    lines[::17] = True
    answer = learn(PHOTOGRAPHS, [Scribbles(lines & mask, lines & ~mask) for mask in MASKS], evaluations=500)
    assert dice(answer.program(NEW_PHOTOGRAPH), FRESH.mask) > 0.9


def test_a_region_holds_the_only_pixels_that_count():
    region = np.zeros(MASKS[0].shape, bool)
    region[:, : region.shape[1] // 2] = True
    answer = learn(
        MASKS, [Scribbles.within(region, each["rods"] & region) for each in SCENES], evaluations=500
    )
    assert np.array_equal(answer.program(FRESH.mask), FRESH["rods"])


def test_clicks_choose_among_objects():
    clicks = [Clicks(centres(each["rods"]), centres(each["discs"])) for each in SCENES]
    answer = learn(PHOTOGRAPHS, clicks, evaluations=1000)
    assert dice(answer.program(NEW_PHOTOGRAPH), FRESH["rods"]) > 0.8


@pytest.mark.slow
@pytest.mark.parametrize("contrast", [25, 120])
def test_a_program_does_not_rest_on_the_contrast_of_its_examples(contrast):
    def rough(each):  # as a hand would draw it, so that no program fits exactly
        wobble = ndi.gaussian_filter(np.random.default_rng(0).normal(size=each.mask.shape), 2)
        return (
            ndi.gaussian_filter(each.mask.astype(float), 1) + 1.2 * wobble * ndi.binary_dilation(each.mask)
            > 0.5
        )

    answer = learn([each.photograph(60) for each in SCENES], list(map(rough, SCENES)), evaluations=400)
    assert dice(answer.program(FRESH.photograph(contrast, ground=50, noise=2)), FRESH.mask) > 0.9


def test_an_exact_chain_is_mended_on_the_example_that_shows_a_missing_step():
    solid, hollow = (
        Scene(SCALE, 1, a=[shape] * 6, b=[disk(3)] * 3).mask for shape in (disk(26), washer(20, 9))
    )
    program = morphsynth.parse("input image: mask\noutput opening(fill_holes(image), disk(3))")
    answer = learn([solid, hollow], [program(solid), program(hollow)], evaluations=4000)
    fresh = Scene(SCALE, 4, a=[washer(24, 14)] * 4, b=[disk(3)] * 4).mask
    assert dice(answer.program(fresh), program(fresh)) > 0.99


@pytest.mark.slow
def test_counts_give_a_program_that_counts():
    answer = learn(PHOTOGRAPHS, [5, 3, 7], evaluations=400)
    assert answer.values == [5, 3, 7]
    assert answer.program(NEW_PHOTOGRAPH) == 6


def test_a_question_fixes_the_shape_and_the_marks_move_its_limit():
    sized = Scene(SCALE, 3, tiny=[disk(5)] * 4, middling=[disk(16)] * 4, huge=[disk(20)] * 4)
    assert morphsynth.ask(sized.mask, "count the large particles").value == 8
    answer = learn([sized.mask], [sized["huge"]], "count the large particles", evaluations=400)
    assert (answer.reading, answer.value, answer.score) == ("count(large(particles))", 4, 1)


def test_the_marks_never_move_a_stated_number():
    answer = learn(
        MASKS, [each["discs"] for each in SCENES], "particles larger than 20 pixels", evaluations=200
    )
    assert "area > 20)" in str(answer.program)


def test_marked_particles_are_put_into_words():
    drawn = [
        scene(seed).put("cut", bar(38, 10), 4, 100, 0).put("cut", bar(38, 10), 90, 4, 90) for seed in (0, 1)
    ]
    answer = learn([each.mask for each in drawn], [each["rods"] for each in drawn], evaluations=600)
    assert answer.in_words == "elongated particles that do not touch the border"
    assert np.array_equal(morphsynth.ask(drawn[0].mask, answer.in_words).value, drawn[0]["rods"])


def test_a_shape_is_learnt_as_a_pattern():
    glyph = np.array(
        [[1, 1, 1, 1, 1], [1, 0, 0, 0, 0], [1, 1, 1, 0, 0], [1, 0, 0, 0, 0], [1, 0, 0, 0, 0]], bool
    )
    forms = np.pad([glyph, glyph[::-1], glyph[:, ::-1], glyph.T], ((0, 0), (2, 2), (2, 2)))

    def page(seed):
        letters = np.random.default_rng(seed).integers(4, size=(8, 8))
        text = np.block([[forms[letter] for letter in row] for row in letters])
        return text, text & np.kron(letters == 0, np.ones((9, 9), bool))

    answer = learn(*map(list, zip(page(0), page(1), strict=True)), evaluations=800)
    text, wanted = page(2)
    assert np.array_equal(answer.program(text), wanted)


def test_noise_is_said_to_fit_badly():
    random = np.random.default_rng(0)
    answer = learn(
        [random.integers(256, size=(60, 60), dtype=np.uint8)],
        [random.random((60, 60)) < 0.1],
        evaluations=100,
    )
    assert f"nothing fits well: the best score is {answer.score:.2f}" in answer.warnings[0]


@pytest.mark.parametrize("how", ["event", "keyboard"])
def test_an_interruption_keeps_the_best_so_far(how):
    stop, seen = threading.Event(), []

    def watch(progress):
        seen.append(progress)
        if how == "keyboard":
            raise KeyboardInterrupt
        stop.set()

    answer = learn(PHOTOGRAPHS, MASKS, budget=3600, on_progress=watch, stop=stop)
    assert answer.stopped == "it was interrupted"
    assert (answer.program, answer.score) == (seen[-1].program, seen[-1].score)


def test_it_runs_in_a_thread_on_a_budget_too_small_for_anything():
    answers = []
    thread = threading.Thread(target=lambda: answers.append(learn(PHOTOGRAPHS, MASKS, budget=1e-6)))
    thread.start()
    thread.join()
    assert answers[0].score > 0.3


EMPTY = np.zeros_like(MASKS[0])


@pytest.mark.parametrize(
    ("images", "marks", "message"),
    [
        (PHOTOGRAPHS, MASKS[:2], "image 3 has no mask"),
        (PHOTOGRAPHS[:1], MASKS[:2], "mask 2 has no image"),
        (PHOTOGRAPHS[:2], [MASKS[0], MASKS[1][1:]], "mask 2: it is .* one size"),
        (PHOTOGRAPHS[:2], [EMPTY, EMPTY], "nothing is marked as wanted in mask 1 and mask 2"),
        (PHOTOGRAPHS[:1], [Scribbles(MASKS[0], EMPTY)], "nothing is marked as background in mask 1"),
        (PHOTOGRAPHS[:1], [Scribbles(MASKS[0], MASKS[0])], "mask 1: .* both wanted and unwanted"),
        (PHOTOGRAPHS[:1], [Clicks([(3, 4)], [(3, 4)])], "row 3, column 4 is clicked both"),
        (PHOTOGRAPHS[:1], [Clicks([(3, 4000)])], "outside the image"),
        (PHOTOGRAPHS[:1], [Clicks([3, 4])], r"\(row, column\) pairs"),
        (PHOTOGRAPHS[:1], [-1], "a count is a whole number"),
        (PHOTOGRAPHS[:1] * 2, [MASKS[0], ~MASKS[0]], "mask 1 and mask 2 contradict"),
        ([np.zeros((9, 9, 9)), MASKS[0]], [None, MASKS[0]], "image 1 is a volume and image 2 is flat"),
        (PHOTOGRAPHS[:2], [None, None], "no image has marks"),
        ([], [], "empty"),
    ],
)
def test_bad_examples_are_named(images, marks, message):
    with pytest.raises(MorphsynthError, match=message):
        learn(images, marks, evaluations=10)


def write_examples(kind):
    for name, each in zip("abc", SCENES, strict=True):
        save(f"images/{name}.png", each.mask)
        rods, discs = each["rods"], each["discs"]
        Path("marks").mkdir(exist_ok=True)
        if kind == "masks":
            save(f"marks/{name}.png", rods)
        elif kind == "colours":
            save(f"marks/{name}_scribbles.png", np.dstack([~rods, rods, EMPTY]) * np.uint8(255))
        elif kind == "values":
            save(f"marks/{name}_scribbles.png", np.uint8(rods + 2 * ndi.binary_dilation(discs, iterations=3)))
        elif kind == "clicks":
            rows = [f"{x},{y},{int(m is rods)}" for m in (rods, discs) for y, x in centres(m)]
            Path(f"marks/{name}.csv").write_text("\n".join(["X,Y,Wanted", *rows]))
        else:
            Path(f"marks/{name}.txt").write_text(f"{len(centres(rods))}\n")
    Path("counts.csv").write_text("image;count\na.png;4\nb;6\nc.png;3\n")


@pytest.mark.parametrize("kind", ["masks", "colours", "values", "clicks", "count", "table"])
def test_the_command_reads_each_kind_of_evidence(command, kind):
    write_examples(kind)
    marks = "counts.csv" if kind == "table" else "marks"
    status, out, _ = command("learn", "images", marks, "--evaluations", 400, "-o", "out", "--json")
    reply = json.loads(out)
    assert (status, reply["score"]) == (0, 1)
    assert Path("out/program.morph").read_text() == reply["program"]
    found = morphsynth.load("out/program.morph")(FRESH.mask)
    assert found == 5 if kind in ("count", "table") else np.array_equal(found != 0, FRESH["rods"])


def test_the_command_prints_the_scores_and_writes_a_report(command):
    write_examples("masks")
    status, out, _ = command("learn", "images", "marks", "--evaluations", 400, "--report", "page.html")
    assert status == 0
    assert "score     1.000 on the examples (Dice)" in out
    assert "held out  " in out
    assert "<html" in Path("page.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("file", "content", "message"),
    [
        ("b.png", MASKS[0][1:], "one size"),
        ("b.txt", "many", "must hold the count"),
        ("b.csv", "x,y\n1,left", "needs numbers"),
        ("b.csv", "x,y,wanted\n1,2,1\n1,2,0", "clicked both"),
        ("b_scribbles.png", PHOTOGRAPHS[0], "is named as scribbles"),
    ],
    ids=["size", "count", "numbers", "contradiction", "scribbles"],
)
def test_the_command_names_a_bad_file(command, file, content, message):
    write_examples("masks")
    Path("marks/b.png").unlink()
    Path("marks", file).write_text(content) if isinstance(content, str) else save(f"marks/{file}", content)
    status, _, error = command("learn", "images", "marks")
    assert status == 2
    assert file in error
    assert message in error


def test_tables_as_spreadsheets_write_them(tmp_path):
    table = tmp_path / "marks.csv"
    table.write_text("sep=;\r\nimage;count\r\na.png;24,0\r\n")
    assert counts_for([tmp_path / "a.png"], read_counts(table)) == [24]
    table.write_text("image,count\na.png,1.000\n")
    with pytest.raises(MorphsynthError, match="could be 1 or 1000"):
        counts_for([tmp_path / "a.png"], read_counts(table))
    table.write_text("x,y,wanted\n5,6,1.0\n7,8\n")
    with pytest.raises(MorphsynthError, match="line 3: under 'wanted' it must have 1 or 0"):
        learn([MASKS[0]], [table])


@pytest.mark.parametrize("budget", [1e-4, 0.05])
def test_a_spent_budget_leaves_an_answer_where_no_fitted_level_carries_over(budget, monkeypatch):
    rows, columns = np.indices((90, 90))
    spots = np.hypot(rows % 30 - 15, columns % 30 - 15) < 8
    image = (60 + 120 * spots + np.random.default_rng(0).normal(0, 5, spots.shape)).astype(np.uint8)
    for module in ("thresholds", "training"):  # a level in the image's own units always does
        monkeypatch.setattr(f"synth.learning.scoring.{module}.carries_over", lambda move, *_: move is None)
    marks = morphsynth.Scribbles(spots & (rows == 15), ~spots & (rows == 45))
    answer = morphsynth.learn([image], [marks], budget=budget)
    assert (answer.value == spots).mean() > 0.95
