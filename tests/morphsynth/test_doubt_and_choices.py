"""What a user is told when the objects may be wrong, and how another finding is taken."""

import json
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from photographs import SHAPE, particles, photographed
from PIL import Image
from scipy import ndimage as ndi

from morphsynth import MorphsynthError, ask, load
from synth.judging.agreement import Form
from synth.search.likeness import look_alike

CLEAR = photographed(np.where(particles(1, 20), 200, 50))
CLOUDS = photographed(128 + 300 * ndi.gaussian_filter(np.random.default_rng(0).normal(size=SHAPE), 3))


@pytest.mark.slow
def test_clear_objects_are_sure_and_clouds_are_not():
    clear, clouds = (ask(image, "the particles") for image in (CLEAR, CLOUDS))
    assert 0 < clouds.confidence < 0.6 < 0.8 < clear.confidence < 1
    assert not clear.warnings
    assert any("pick=N" in text and "learn" in text for text in clouds.warnings)


def test_a_mask_leaves_nothing_to_find():
    assert ask(particles(1), "count the particles").confidence == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    "question", ["count the coins larger than 90000 pixels", "measure the coins larger than 90000 pixels"]
)
def test_nothing_in_an_image_full_of_structure_is_never_silent(question):
    assert any(
        "none were found" in text or "is empty" in text for text in ask("sample:coins", question).warnings
    )


def test_one_piece_that_is_a_network_is_never_silent():
    rows, columns = np.indices((200, 200))
    grid = ((rows % 20 < 3) | (columns % 20 < 3)) & (rows < 183) & (columns < 183)
    answer = ask(np.pad(grid, 5), "count the particles")
    assert answer.value == 1
    assert any("only one was found" in text for text in answer.warnings)


@pytest.mark.parametrize(("question", "warns"), [("the nuclei", True), ("the nucleus", False)])
def test_one_object_is_a_surprise_only_where_several_are_named(question, warns):
    rows, columns = np.indices((200, 200))
    grid = ((rows % 20 < 3) | (columns % 20 < 3)) & (rows < 183) & (columns < 183)
    assert bool(ask(np.pad(grid, 5), question).warnings) == warns


@pytest.mark.slow
def test_the_choices_differ_visibly_and_each_can_be_picked():
    answer = ask(CLOUDS, "the particles")
    choices = [answer, *answer.alternatives]
    assert 3 <= len(choices) <= 6
    assert not any(look_alike(a.value, b.value, Form.OBJECTS) for a, b in combinations(choices, 2))
    np.testing.assert_array_equal(ask(CLOUDS, "the particles", pick=3).value, choices[2].value)


@pytest.mark.parametrize(("pick", "cause"), [(7, "cannot be picked"), (0, "from 1"), ("2", "from 1")])
def test_a_choice_that_is_not_there(pick, cause):
    with pytest.raises(MorphsynthError, match=cause):
        ask(CLEAR, "count the particles", pick=pick)


@pytest.mark.slow
def test_the_command_writes_the_choices_and_takes_one(command):
    Image.fromarray(CLOUDS).save("clouds.png")
    answer = ask(CLOUDS, "count the particles", budget=120)
    flags = "--pick", 2, "--budget", 120, "--json", "-o", "out"
    status, out, _ = command("ask", "clouds.png", "count the particles", *flags)
    reply, second = json.loads(out), answer.alternatives[0]
    assert (status, reply["value"]) == (0, second.value)
    assert reply["confidence"] == pytest.approx(second.confidence, abs=0.01)
    assert load("out/program.morph")(CLOUDS) == second.value
    with Image.open("out/choices.png") as sheet:
        assert sheet.width > 2 * SHAPE[1]


def test_a_batch_flags_only_the_image_that_the_program_does_not_fit(command):
    Path("in").mkdir()
    alike = photographed(np.where(particles(2, 20), 200, 50), 2)
    for name, image in (("alike", alike), ("clouds", CLOUDS)):
        Image.fromarray(image).save(f"in/{name}.png")
    Path("count.morph").write_text(str(ask(CLEAR, "count the particles").program))
    status, _, errors = command("run", "count.morph", "in", "-o", "out")
    [warning] = [line for line in errors.splitlines() if line.startswith("warning")]
    assert status == 0
    assert "clouds.png" in warning
    assert "far worse" in warning


def test_a_batch_tells_of_an_empty_table(command):
    Image.fromarray(np.zeros((20, 20), bool)).save("empty.png")
    Path("table.morph").write_text("input image: mask\noutput tabulated(image, area)\n")
    assert "the table is empty" in command("run", "table.morph", "empty.png")[2]
