"""Each front end words a remedy in its own terms."""

import pickle
import re
from pathlib import Path
from typing import get_args

import numpy as np
import pytest
import tifffile
from scipy import ndimage as ndi

import morphsynth
from morphsynth.wordings import COMMAND_LINE, NAPARI, STUDIO, worded
from primitives.remedies import Action

SQUARE = np.pad(np.ones((9, 9)), 9)
WITH_A_UNIT = "input x: mask\noutput keep(x, area > 2 um2)"


def refusal(fault):
    with pytest.raises(morphsynth.MorphsynthError) as raised:
        fault()
    return pickle.loads(pickle.dumps(raised.value))  # as it comes back from another process


def check_wordings(said, flag, keyword):
    assert flag in worded(said, COMMAND_LINE)
    assert keyword in str(said)
    assert "--" not in str(said)
    for window in (STUDIO, NAPARI):
        text = worded(said, window)
        assert text.startswith(str(said).partition(";")[0])
        assert flag not in text
        assert keyword not in text


@pytest.mark.parametrize("package", ["dsl", "synth", "primitives"])
def test_no_flag_is_spelt_below_the_front_door(package):
    root = Path(morphsynth.__file__).parents[1] / package
    files = [*root.rglob("*.py"), *root.rglob("*.rules")]
    spelling = [file for file in files if re.search(r"[ \"(]--[a-z]", file.read_text("utf-8"))]
    assert {file.parent.name for file in spelling} <= {"export"}  # an exported script has flags of its own


def test_the_command_line_has_words_for_every_remedy():
    assert set(COMMAND_LINE) == set(get_args(Action))


@pytest.mark.parametrize(
    ("fault", "flag", "keyword"),
    [
        (lambda: morphsynth.parse(WITH_A_UNIT)(SQUARE), "--pixel-size", "spacing="),
        (lambda: morphsynth.ask(SQUARE, "the particles wider than 2 um"), "--pixel-size", "spacing="),
        (lambda: morphsynth.ask({"a": SQUARE, "b": SQUARE}, "the particles"), "--channel", "channel="),
        (lambda: morphsynth.ask(SQUARE, "the cells touching the grains"), "--with", "inputs="),
        (lambda: morphsynth.ask(SQUARE * np.nan, "the particles"), "--nan", "nan="),
        (lambda: morphsynth.learn([SQUARE * np.nan], [SQUARE]), "--nan", "nan="),
        (lambda: morphsynth.learn([SQUARE], [SQUARE * 0], classes=True), "--classes", "classes="),
        (
            lambda: morphsynth.parse("input x: mask\ninput y: mask\noutput x & y")(SQUARE),
            "--with y=",
            "y=...",
        ),
        (
            lambda: morphsynth.parse("input x: mask\noutput x")({"a": SQUARE, "b": SQUARE}),
            "--channel",
            "channel=",
        ),
    ],
)
def test_a_refusal_names_the_remedy_of_its_front_end(fault, flag, keyword):
    check_wordings(refusal(fault), flag, keyword)


def test_a_warning_names_the_remedy_of_its_front_end():
    noise = ndi.gaussian_filter(np.random.default_rng(0).random((96, 96)), 3)
    check_wordings(morphsynth.ask(noise, "the particles", budget=600).warnings[0], "--pick", "pick=")


def test_the_windows_name_their_own_control():
    error = refusal(lambda: morphsynth.parse(WITH_A_UNIT)(SQUARE))
    assert "; press Scale and draw along the scale bar, or state the size in pixels\n" in worded(
        error, STUDIO
    )
    assert "; set the layer's scale, or state" in worded(error, NAPARI)


@pytest.mark.parametrize("bare", [False, True])
def test_exported_code_has_its_own_words(bare):
    module = {}
    exec(morphsynth.parse(WITH_A_UNIT).to_python(bare=bare), module)
    with pytest.raises(ValueError, match=r"no calibration; .* spacing= in Python, or state the size"):
        module["run"](SQUARE)


def test_a_remedy_survives_the_name_of_the_file(command):
    tifffile.imwrite(
        "--time {0}.tif", np.zeros((2, 2, 9, 9), np.uint8), imagej=True, metadata={"axes": "TZYX"}
    )
    error = refusal(lambda: morphsynth.read_image("--time {0}.tif"))
    assert worded(error, STUDIO) == "cannot read --time {0}.tif: it holds 2 time points"
    assert str(error).endswith("time points; choose with read_image(path, time=N), from 1")
    Path("p.morph").write_text("input image: mask\noutput count(image)")
    for arguments in (("run", "p.morph", "./--time {0}.tif"), ("ask", "./--time {0}.tif", "the particles")):
        assert (
            "choose with --time N, from 1, or take them one by one with --time each" in command(*arguments)[2]
        )


def test_a_note_is_worded_too(command):
    stack = np.stack([SQUARE] * 5).astype(np.uint8)
    tifffile.imwrite("a.tif", stack, imagej=True, metadata={"axes": "ZYX"})
    assert morphsynth.read_image("a.tif").notes == ("its 5 slices are taken as one volume",)
    assert "--slice each" in command("ask", "a.tif", "count the particles", "-o", "out")[1]
    assert "--slice each" in Path("out/results.csv").read_text()
