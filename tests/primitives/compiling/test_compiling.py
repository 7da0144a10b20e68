"""What a user sees of the compiled kernels, each time in a new process."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import primitives
from primitives.compiling.payoff import load_numba
from primitives.errors import InputError

FLOOD = """
import numpy as np
from primitives.compiling.stopwatch import seconds_compiling
from primitives.segmentation.watershed import watershed
assert watershed(np.zeros((1, 4), np.uint8), np.array([[1, 0, 0, 1]], bool)).tolist() == [[1, 1, 2, 2]]
print(seconds_compiling() > 0)
"""


def run(code, **variables):
    root = Path(primitives.__file__).parents[1]
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=root, env=os.environ | variables, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout, done.stderr


def test_a_first_run_says_once_that_it_compiles_and_compiles_only_what_it_uses(tmp_path):
    output, errors = run(FLOOD, NUMBA_CACHE_DIR=str(tmp_path))
    assert output == "True\n"
    assert errors.count("compiling") == len(errors.splitlines()) == 1
    assert [index.name.partition("-")[0] for index in tmp_path.rglob("*.nbi")] == ["flooding.flood"]
    assert run(FLOOD, NUMBA_CACHE_DIR=str(tmp_path)) == ("False\n", "")


def test_a_kernel_runs_where_it_cannot_be_cached():
    # Numba finds no cache folder for a function without a file, as where every folder is read-only.
    assert (
        run("from primitives.compiling.compiler import kernel; print(kernel(lambda x: x + 1)(1))")[0] == "2\n"
    )


def test_the_catalogue_loads_without_numba():
    code = "import sys, primitives.catalogue.ranks as c; c.catalogue(); print(*sys.modules)"
    assert "numba" not in run(code)[0].split()


def test_the_notice_goes_through_the_documented_logger(tmp_path):
    setup = "import logging; logging.basicConfig(format='%(name)s')"
    assert run(setup + FLOOD, NUMBA_CACHE_DIR=str(tmp_path))[1] == "primitives.compiling\n"


SMALL = """
from primitives.compiling.compiler import kernel
from primitives.compiling.payoff import compiled

@kernel
def next_of(x):
    return x + 1

@kernel
def next_but_one(x):
    return next_of(next_of(x))

by_kernel = compiled(nanoseconds=1)(lambda x: next_but_one(x))
"""


@pytest.fixture
def three_calls(tmp_path):
    """What each gives in a new process. None leaves the call to the plain form."""
    (tmp_path / "small.py").write_text(SMALL)
    code = f"import sys; sys.path.append({str(tmp_path)!r}); import small; "
    code += "print(*map(small.by_kernel, (1, 2, 3)))"
    return lambda first="": run(first + code, NUMBA_CACHE_DIR=str(tmp_path), MORPHSYNTH_COMPILE="now")[0]


@pytest.mark.parametrize(
    ("files", "damaged"), [("*.nbi", lambda data: data[:40]), ("*.nbc", lambda data: bytes(len(data)))]
)
def test_a_damaged_cache_is_made_again(files, damaged, three_calls, tmp_path):
    three_calls()
    for file in tmp_path.rglob(files):
        file.write_bytes(damaged(file.read_bytes()))
    assert three_calls() == "None 4 5\n"
    assert three_calls() == "3 4 5\n"


def test_a_cache_that_cannot_be_read_costs_no_result(three_calls, tmp_path):
    three_calls()
    for index in list(tmp_path.rglob("*.nbi")):
        index.unlink()
        index.mkdir()
    assert three_calls() == "None None None\n"


def test_kernels_run_on_a_full_disk(three_calls):
    pytest.importorskip("resource")
    no_room = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (10, 10)); "
    assert three_calls(no_room) == "None None 5\n"


READY = "from primitives.compiling.payoff import load_numba; load_numba()"
HELPED = """
from primitives.compiling import background
print([helper.wait() for helper in background._helpers])
"""


def test_a_small_image_is_not_worth_loading_numba_until_the_lost_time_adds_up():
    code = f"""{FLOOD}
import sys
print("numba" in sys.modules)
for _ in range(20):
    watershed(np.zeros((300, 300), np.uint8), np.eye(300, dtype=bool))
print("numba" in sys.modules)
"""
    run(FLOOD)  # so that nothing is left to compile in the background
    assert run(code, MORPHSYNTH_COMPILE="")[0].split() == ["False", "False", "True"]


def test_a_first_run_goes_on_with_the_plain_form_while_a_helper_compiles(tmp_path):
    variables = {"NUMBA_CACHE_DIR": str(tmp_path), "MORPHSYNTH_COMPILE": ""}
    loaded = "from primitives.kernels.flooding import flood; print(len(flood.signatures))"
    output, errors = run(READY + FLOOD + HELPED + loaded, **variables)
    assert output.splitlines()[1:] == ["[0]", "0"]
    assert errors.count("compiling") == 1
    assert run(READY + FLOOD + HELPED + loaded, **variables) == ("False\n[]\n1\n", "")


def test_compiling_can_be_turned_off():
    code = f"{READY}{FLOOD}import sys; print('numba' in sys.modules)"
    assert run(code, MORPHSYNTH_COMPILE="never")[0] == "False\nFalse\n"


def test_an_unknown_setting_is_refused(monkeypatch):
    monkeypatch.setenv("MORPHSYNTH_COMPILE", "later")
    with pytest.raises(InputError, match="'now' or 'never'"):
        load_numba()
