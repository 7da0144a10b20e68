"""Every example runs and gives its known result, in the interpreter and once exported."""

import re
import runpy
from pathlib import Path

import numpy as np
import pytest

import morphsynth
from primitives.labelling import count

from isolated import run_exported

EXAMPLES = Path(__file__).parents[1] / "examples"
# The number, or the number of objects, that each script gives on the sample named in its first comment.
SCRIPTS = {"count_coins": 24, "narrow_particles": 2, "skeleton_by_thinning": 1}
PRINTED = {"ask_and_export": ["answer    24", "mirrored  24", "exported  24"]}


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.morph")), ids=lambda path: path.stem)
def test_a_script(path):
    text, program = path.read_text("utf-8"), morphsynth.load(path)
    image = morphsynth.read_image(re.search(r"sample:\w+", text)[0]).pixels
    value = program(image)
    assert str(program) == text
    assert (count(value) if isinstance(value, np.ndarray) else value) == SCRIPTS[path.stem]
    np.testing.assert_array_equal(run_exported([(program.to_python(), image, {})])[0], value)


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.py")), ids=lambda path: path.stem)
def test_a_python_example(path, capsys):
    runpy.run_path(str(path), run_name="__main__")
    assert set(PRINTED[path.stem]) <= set(capsys.readouterr().out.splitlines())
