"""A floor on reading model-written wordings, and the scripts that write the tables of `synth/knowledge`."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[2]
KNOWLEDGE = ROOT / "synth/knowledge"
WORDINGS = ROOT / "benchmarks/wordings"
LEAST_RIGHT = 178
MOST_WRONG_IN_SILENCE = 1


def run(script, *arguments):
    command = [sys.executable, ROOT / "benchmarks" / script, *arguments]
    return subprocess.run(command, capture_output=True, text=True)


def printed_by(script, *arguments):
    done = run(script, *arguments)
    assert done.returncode == 0, done.stderr
    print(done.stdout)
    return done.stdout


@pytest.fixture(autouse=True)
def _tables_stay_as_they_are():
    before = {path: path.read_bytes() for path in KNOWLEDGE.glob("*.tsv")}
    yield
    assert [path.name for path in before if path.read_bytes() != before[path]] == []


def test_wordings_that_no_weight_was_fitted_on_are_read_right():
    printed = printed_by("wordings/score.py", WORDINGS / "english-15.jsonl", WORDINGS / "english-16.jsonl")
    tallies = re.findall(r"(\d+) right, (\d+) wrong, (\d+) warned, (\d+) refused", printed)
    right, wrong_in_silence, warned, refused = np.array(tallies, int).sum(axis=0)
    assert right + wrong_in_silence + warned + refused == 200
    assert right >= LEAST_RIGHT
    assert wrong_in_silence <= MOST_WRONG_IN_SILENCE


def reader_table(path):
    return np.loadtxt(path, [("feature", object), ("prior", float), ("weight", float)], delimiter="\t")


def test_the_reader_fitted_on_ten_wordings_stays_near_its_priors(tmp_path):
    wordings = (WORDINGS / "english-1.jsonl").read_text("utf-8").splitlines(keepends=True)
    batch, table = tmp_path / "ten.jsonl", tmp_path / "reader.tsv"
    batch.write_text("".join(wordings[:10]), "utf-8")
    printed = printed_by("wordings/fit.py", batch, "-o", table)

    fitted, committed = reader_table(table), reader_table(KNOWLEDGE / "reader.tsv")
    assert fitted[["feature", "prior"]].tolist() == committed[["feature", "prior"]].tolist()
    assert 0 < np.abs(fitted["weight"] - fitted["prior"]).max() < 1
    right_by_priors, right_by_fit = map(int, re.findall(r"comes first for (\d+)", printed))
    assert right_by_fit >= right_by_priors >= 5


def test_operators_are_timed_to_a_power_of_two(tmp_path):
    table = tmp_path / "times.tsv"
    costly = ["grey_skeleton", "weighted_opening"]
    printed_by("operator_times.py", *costly, "-o", table)
    times = np.loadtxt(table, [("operator", object), ("milliseconds", int)], delimiter="\t")
    assert times["operator"].tolist() == costly
    assert np.bitwise_count(times["milliseconds"]).tolist() == [1, 1]


def test_the_times_of_a_few_operators_do_not_replace_the_whole_table():
    done = run("operator_times.py", "opening")
    assert done.returncode == 2
    assert "name another file with -o" in done.stderr
