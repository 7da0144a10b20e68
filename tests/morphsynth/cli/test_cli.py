import csv
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import morphsynth
from morphsynth.cli.dispatch import _COMMANDS
from morphsynth.files import decoded_text

SHAPES = morphsynth.read_image("sample:shapes").pixels
COUNTING = "input image: mask\n\noutput count(image)\n"


def save(path, pixels=SHAPES):
    Path(path).parent.mkdir(exist_ok=True)
    Image.fromarray(pixels).save(path)
    return path


def script(text, name="p.morph", encoding="utf-8"):
    Path(name).write_text(text, encoding=encoding)
    return name


def test_ask_writes_the_program_the_result_and_an_overlay(command):
    status, out, _ = command("ask", "sample:shapes", "the elongated particles", "-o", "out/deep")
    assert status == 0
    assert "read as   elongated(particles)" in out
    result = np.array(Image.open("out/deep/shapes.result.png")) > 0
    np.testing.assert_array_equal(result, morphsynth.load("out/deep/program.morph")(SHAPES))
    coloured = np.ptp(np.array(Image.open("out/deep/shapes.overlay.png")), axis=-1) > 0
    np.testing.assert_array_equal(coloured, result)


@pytest.mark.parametrize(("question", "value"), [("count the holes", 2), ("the holes", None)])
def test_ask_in_json(command, question, value):
    _, out, _ = command("ask", "sample:shapes", question, "--json", "-o", "out", "--seed", 3, "--budget", 30)
    reply = json.loads(out)
    assert (reply["value"], reply["program"]) == (value, Path("out/program.morph").read_text())


def test_a_second_image(command):
    seeds = save("s.png", np.uint8(np.indices(SHAPES.shape)[0] == 50) * 255)
    arguments = ["--with", f"seeds={seeds}", "--json"]
    assert (
        json.loads(
            command("ask", "sample:shapes", "count the particles touching seeds", *arguments, "-o", ".")[1]
        )["value"]
        == 4
    )
    assert json.loads(command("run", "program.morph", "sample:shapes", *arguments)[1])["value"] == 4


def test_run_goes_on_past_a_bad_file_and_keeps_like_names_apart(command):
    images = [save("a/x.png"), script("not an image", "=bad.png"), save("b/x.png", SHAPES[:100])]
    status, _, errors = command("run", script(COUNTING), *images, "-o", "out")
    assert (status, errors.count("\n")) == (1, 1)
    rows = list(csv.reader(Path("out/results.csv").read_text().splitlines()))
    assert [row[:2] for row in rows[1:]] == [["a/x.png", "14"], ["'=bad.png", ""], ["b/x.png", "5"]]
    assert sorted(path.name for path in Path("out").glob("*.png")) == ["x-2.overlay.png", "x.overlay.png"]


def test_more_labels_than_eight_bits_hold(command):
    dots = np.zeros((60, 60), np.uint8)
    dots[::2, ::2] = 255
    command("run", script("input x: mask\noutput label(x)"), save("dots.png", dots), "-o", "out")
    assert morphsynth.read_image("out/dots.result.png").pixels.max() == 900


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["ask", "nowhere.png", "count the cells"], "no such file"),
        (["ask", "p.morph", "count the cells"], "not an image"),
        (["ask", "cut.png", "count the cells"], "cannot read cut.png"),
        (["ask", "*.tif", "count the cells"], "no image matches"),
        (["ask", "sample:coins", ""], "empty"),
        (["ask", "sample:coins"], "then the question"),
        (["ask", "sample:coins", "count the malignant cells"], "malignant"),
        (["ask", "sample:coins", "count the cells", "--with", "seeds"], "NAME=FILE"),
        (["run", "bad.morph", "sample:coins"], "bad.morph, line 2, column 14"),
        (["run", "cut.png", "sample:coins"], "not a text file"),
        (["run", "p.morph", "sample:coins"], "two values"),
        (["run", "p.morph", "nowhere.png"], "no such file"),
        (["export", "bad.morph"], "threshold it first"),
    ],
)
def test_bad_input_gives_one_message_and_writes_nothing(command, arguments, message):
    script(COUNTING)
    script("input x: grey\noutput count(x)", "bad.morph")
    Path("cut.png").write_bytes(Path(save("cut.png")).read_bytes()[:200])
    before = set(Path().iterdir())
    status, out, errors = command(*arguments, "-o", "out")
    assert (status, out, errors.count("error:")) == (2, "", 1)
    assert message in errors
    assert set(Path().iterdir()) == before


def test_an_input_is_never_overwritten(command):
    save("x.png")
    original = Path(save("x.overlay.png")).read_bytes()
    assert command("ask", "x.png", "x.overlay.png", "count the particles", "-o", ".")[0] == 2
    assert command("export", script(COUNTING), "-o", "p.morph")[0] == 2
    assert (Path("x.overlay.png").read_bytes(), Path("p.morph").read_text()) == (original, COUNTING)
    assert not Path("program.morph").exists()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_check_and_fmt(command, encoding):
    path = script("input image:mask # 5 µm\noutput count( image )", encoding=encoding)
    assert [
        command(*words, path)[0] for words in (["check"], ["fmt", "--check"], ["fmt"], ["fmt", "--check"])
    ] == [0, 1, 0, 0]
    assert Path(path).read_text("utf-8") == COUNTING.replace("mask", "mask  # 5 µm")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    ["", "7", "4b", "# café", "Größe,ÄÖÜ\r\n1,2\r\n", "# —— ±± §§ ½ °° «»\n", "1\t2\n" * 10**5 + "µ"],
    ids=len,
)
def test_short_odd_and_long_texts_are_read_as_they_were_saved(text, encoding):
    assert decoded_text(text.encode(encoding)) == text


def test_a_script_in_two_encodings_at_once_is_refused():
    text = b"# gr\xf6\xdfer\r\ninput x: mask\r\noutput\t2\xc2\xa0\xc2\xb5m"
    with pytest.raises(morphsynth.MorphsynthError, match="line 3"):
        morphsynth.parse(decoded_text(text))


def test_export(command):
    assert command("export", script(COUNTING), "-o", "pipeline.py")[0] == 0
    assert (
        Path("pipeline.py").read_text("utf-8")
        == command("export", "p.morph")[1]
        == morphsynth.parse(COUNTING).to_python()
    )


def test_a_bare_export(command):
    assert command("export", script(COUNTING), "--bare")[1] == morphsynth.parse(COUNTING).to_python(bare=True)
    status, _, errors = command("export", "p.morph", "--bare", "-o", "pipeline.ipynb")
    assert status == 2
    assert "not a notebook" in errors


def test_the_listings(command):
    rows = [line.split() for line in command("primitives")[1].split("\n\n")[0].splitlines()[1:]]
    assert [int(row[0]) for row in rows] == sorted(int(row[0]) for row in rows)
    assert ["2", "2", "opening"] in [row[:3] for row in rows]
    assert "idempotent" in command("primitives", "opening")[1]
    assert "hexagonal only" in command("primitives", "hexagon")[1]
    assert "= round(x)" in command("words")[1]


def test_help_does_not_wait_for_the_heavy_libraries():
    modules = ", ".join(f"morphsynth.cli.{name}" for name in _COMMANDS)
    code = f"import sys, {modules}; print(sorted({{'numpy', 'lark', 'rich'}} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "[]\n"


@pytest.mark.parametrize(
    ("formula", "printed"), [("1 / 3", "0.3333"), ("1599.4583", "1599"), ("1234567.8", "1234568")]
)
def test_a_number_is_printed_short_and_saved_whole(command, formula, printed):
    path = script(f"input x: grey\noutput {formula}")
    assert command("run", path, "sample:coins", "-o", "out")[1] == f"sample:coins: {printed}\n"
    saved = Path("out/results.csv").read_text("utf-8").splitlines()[1].split(",")[1]
    assert float(saved) == pytest.approx(eval(formula), rel=1e-11)
