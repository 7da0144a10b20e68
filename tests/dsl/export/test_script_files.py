"""The files that the exported script writes."""

import csv

import numpy as np
import pytest
import tifffile

import morphsynth

from isolated import run_script


def export(folder, output):
    program = morphsynth.parse(f"input image: grey\noutput {output}")
    (folder / "pipeline.py").write_text(program.to_python(), encoding="utf-8")
    return folder / "pipeline.py"


def save(path, number):
    pixels = np.zeros((8, 20), np.uint8)
    pixels[2:4, : 2 * number : 2] = 200
    path.parent.mkdir(exist_ok=True)
    tifffile.imwrite(path, pixels)


def test_each_image_gets_a_file_of_its_own(tmp_path):
    names = ["one/a.tif", "two/a.tif", "one/a-2.tif", "one/a.2.tif", "three/A.tiff"]
    for number, name in enumerate(names, start=1):
        save(tmp_path / name, number)
    done = run_script(export(tmp_path, "label(image > 100)"), *names, "-o", "out")
    files = [tmp_path / line.partition(": ")[2] for line in done.stdout.splitlines()]
    assert [tifffile.imread(file).max() for file in files] == [1, 2, 3, 4, 5]
    assert len({file.name.casefold() for file in (tmp_path / "out").iterdir()}) == 5


@pytest.mark.parametrize("output", ["image > 100", "label(image > 100)", "area(image > 100)"])
def test_only_an_equal_result_is_replaced(tmp_path, output):
    save(tmp_path / "a.tif", 3)
    script = export(tmp_path, output)
    assert [run_script(script, "a.tif", "-o", "out").stderr for _ in range(2)] == ["", ""]
    [result] = (tmp_path / "out").iterdir()
    result.write_text("mine")
    kept = result.with_stem("a.result.kept-1")
    assert kept.name in run_script(script, "a.tif", "-o", "out").stderr
    assert (kept.read_text(), result.exists()) == ("mine", True)


@pytest.mark.parametrize(
    "output",
    [
        'column("=größe", area(image > 100) / 3)',
        'column("@mean", mean(area(image > 250)))',
        "table(image > 100)",
    ],
)
def test_a_table_is_that_of_run(command, tmp_path, output):
    save(tmp_path / "a.tif", 3)
    run_script(export(tmp_path, output), "a.tif", "-o", "exported")
    (tmp_path / "p.morph").write_text(f"input image: grey\noutput {output}", encoding="utf-8")
    assert command("run", "p.morph", "a.tif", "-o", "out")[0] == 0
    ours, theirs = ((tmp_path / name / "a.result.csv").read_bytes() for name in ("out", "exported"))
    assert ours == theirs
    assert not next(csv.reader([theirs.decode("utf-8-sig").splitlines()[0]]))[0].startswith(("=", "@"))
