"""What a program says in square brackets has an effect, and what it says in a comment has none."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import morphsynth
from dsl.interpreter import Cache
from dsl.syntax import FORMS, Fit, Plateau
from morphsynth.reading.images import image_of
from morphsynth.report.settings import numbers_of, settings_of, with_number
from morphsynth.report.trace import Trace
from morphsynth.writing.outcomes import computed
from morphsynth.writing.run_record import Run
from synth.judging.agreement import Form

FOUND = """\
version 2
input image: grey

view   = image > 0                [field of view]
bright = (image > 100) & view     [100 is critical]  # the bright pixels
kept   = keep(bright, area > 20)  [expect fit 0.90 as objects; same answer from 3 to 96]
output count(kept)
"""
STORED = """\
version 1
input image: grey

field  = image > 0                # the field of view
bright = (image > 100) & field    # the bright pixels; 100 is critical
kept   = keep(bright, area > 20)  # fit 0.90 as objects; same answer for 20 from 3 to 1.2e+06
output count(kept)
"""
PLAIN = (
    "input image: grey\nfield = image > 0\nbright = image > 100\nkept = keep(bright, area > 20)\noutput kept"
)
COMMENTS = ["", "fit 0.99 as region", "same answer from 1 to 5; 7 is critical", "[expect fit 0.9 as objects]"]
BLANK = np.full((64, 200), 10, np.uint8)


def squares():
    image = BLANK.copy()
    for left, side in ((10, 20), (50, 20), (90, 20), (130, 20), (170, 6)):
        image[20 : 20 + side, left : left + side] = 200
    return image


def warnings(text, image):
    return [note for note in computed(morphsynth.parse(text), image_of(image), {}).notes if "warning" in note]


def commented(text, comment):
    lines = (line.partition("#")[0] for line in text.splitlines())
    return "\n".join(f"{line}  # {comment}" for line in lines)


@pytest.mark.parametrize("text", [FOUND, STORED])
def test_a_program_is_written_as_it_was_read(text):
    program = morphsynth.parse(text)
    assert str(program) == text
    _, field, bright, kept, _ = program.script.statements
    assert field.is_field
    assert (bright.plateaus, bright.comment) == ((Plateau(100, 100),), "the bright pixels")
    assert (kept.fit, kept.plateaus[0].low, kept.comment) == (Fit(0.9, "objects"), 3, "")


def test_no_digit_of_a_remark_is_lost():
    program = morphsynth.parse(FOUND.replace("0.90", "0.905").replace("96", "96.0000001"))
    assert morphsynth.parse(str(program)) == program != morphsynth.parse(FOUND)


def test_the_forms_are_those_of_the_judge():
    assert tuple(Form) == FORMS


@pytest.mark.parametrize(
    "name", ["expect", "fit", "field", "same", "answer", "critical", "as", "for", "from"]
)
def test_the_words_of_remarks_are_free_as_names(name):
    text = f"input image: mask\n{name} = image\nb = {name} [field of view]\noutput count({name})"
    assert morphsynth.parse(text)(squares() > 100) == 5


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.90", "90", "from 0 to 1, not 90"),
        ("as objects", "as object", "did you mean 'objects'"),
        ("3 to 96", "96 to 3", "from a lower number"),
        ("same answer from 3 to 96", "expect fit 0.5 as region", "a step has one fit"),
        ("100 is critical", "field of view", "one field of view, and that is 'view'"),
        ("100 is critical", "sharp", "expected 'expect fit', 'field of view', 'same answer' or a number"),
        ("output", "n = 2 [expect fit 0.5 as region]\noutput", "only a mask or labels have a fit"),
        ("output", "n = 2 [field of view]\noutput", "a field of view is a mask"),
        ("output", "def f(x: mask):\ny = x [field of view]\nreturn y\noutput", "takes no square brackets"),
        ("image: grey", "picture: mask\ninput image: grey", "must be grey or colour"),
        ("version 2", "version 1", "version 1 has no square brackets"),
    ],
)
def test_a_remark_that_cannot_hold_is_refused(old, new, message):
    with pytest.raises(morphsynth.MorphsynthError, match=message):
        morphsynth.parse(FOUND.replace(old, new))


@pytest.mark.parametrize("text", [FOUND, STORED, STORED.replace("# fit 0.90", "# I saw a fit 0.90")])
def test_an_image_that_fits_far_worse_is_warned_of(text):
    assert not warnings(text, squares())
    assert "far worse" in warnings(text, BLANK)[0]
    assert str(morphsynth.parse(text)).split() == text.split()


def test_a_changed_number_keeps_the_fit_and_drops_the_ranges_of_a_stored_program():
    program = morphsynth.parse(STORED)
    text = str(with_number(program, numbers_of(program)[-1], 30))
    assert text.startswith("version 1\n")
    assert "# the bright pixels\nkept   = keep(bright, area > 30)  # fit 0.90 as objects\n" in text


def test_version_1_passes_over_a_remark_that_cannot_hold():
    text = "version 1\ninput image: grey\nfield = image  # fit 0.90 as objects\noutput count(field > 100)"
    assert not warnings(text, BLANK)


def test_a_folder_of_version_1_keeps_its_warning(command):
    np.save("blank.npy", BLANK)
    Path("p.morph").write_text(STORED)
    for _ in range(2):
        assert "far worse" in command("run", "p.morph", "blank.npy", "-o", "out")[2]
    assert json.loads(Path("out/run.json").read_text())["program"] == STORED


@pytest.mark.parametrize("comment", COMMENTS)
@pytest.mark.parametrize("text", [FOUND, PLAIN])
def test_a_comment_changes_no_warning_and_no_slider(text, comment):
    other = commented(text, comment)
    assert morphsynth.parse(other) == morphsynth.parse(text)
    assert warnings(other, BLANK) == warnings(text, BLANK)
    assert Run(other, {}, {}).is_like(Run(text, {}, {}))

    def sliders(program):
        settings = settings_of(Trace(program, image_of(squares()), {}, Cache(0)))
        return [(each.label, each.low, each.high, with_number(program, each.number, 7)) for each in settings]

    moved = sliders(morphsynth.parse(other))
    assert moved == sliders(morphsynth.parse(text))
    assert {line.comment for line in moved[0][-1].script.statements} == {comment}


@pytest.mark.parametrize("text", [FOUND, PLAIN])
def test_a_comment_changes_no_correction(text):
    answer = morphsynth.ask(squares(), "count the particles larger than 20 pixels")
    marks = morphsynth.Corrections(not_one=[(22, 172)])
    programs = set()
    for comment in COMMENTS[:3]:
        start = replace(answer, program=morphsynth.parse(commented(text, comment)), alternatives=[])
        programs.add(start.corrected(marks, budget=600).program)
    [corrected] = programs
    assert corrected.objects(squares()).max() == 4


def test_a_corrected_program_of_version_1_keeps_its_version_and_a_fit():
    answer = morphsynth.ask(squares(), "count the particles")
    start = replace(answer, program=morphsynth.parse(STORED), alternatives=[])
    text = str(start.corrected(morphsynth.Corrections(not_one=[(22, 172)]), budget=600).program)
    assert text.startswith("version 1\n")
    assert (text.count(" as objects"), text.count("same answer")) == (1, 0)
    assert "far worse" in warnings(text, BLANK)[0]


def test_exported_python_has_the_remarks_as_comments():
    assert "# the bright pixels; 100 is critical\n" in morphsynth.parse(FOUND).to_python()


def test_an_image_that_lacks_a_phase_is_warned_of():
    text = "input image: grey\noutput distinct_class(grey_classes(image, 3), image, 2, 40, 60, 160)"
    noise = np.random.default_rng(0).integers(0, 8, (30, 90))
    three, two = (np.repeat(levels, 30) + noise for levels in ((10, 110, 210), (10, 210, 210)))
    assert not warnings(text, three.astype(np.uint8))
    assert "missing" in warnings(text, two.astype(np.uint8))[0]
