"""The scripts that fit the judge and weigh the proposal rules, on a few drawn scenes."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from photographs import particles, photographed
from PIL import Image
from skimage.measure import label

from synth.judging.agreement import Form
from synth.judging.judge import CONFIDENCE, EACH, Judge
from synth.judging.scorer import Scorer, Wanted
from synth.search.regions.adapting import scores_in
from synth.search.regions.families import HIERARCHIES

pytestmark = pytest.mark.slow
SCRIPTS = Path(__file__).parents[2] / "benchmarks" / "judge"


@pytest.fixture
def sets(tmp_path):
    for folder in ("images", "masks"):
        (tmp_path / "sets" / "spots" / folder).mkdir(parents=True)
    truth, spots = particles(1, 20), tmp_path / "sets" / "spots"
    (spots / "info.json").write_text(json.dumps({"kind": "instance", "question": "the particles"}))
    Image.fromarray(photographed(np.where(truth, 200, 50))).save(spots / "images" / "a.png")
    Image.fromarray(label(truth).astype(np.uint8)).save(spots / "masks" / "a.png")
    return tmp_path / "sets"


def printed(script, *arguments):
    command = [sys.executable, SCRIPTS / script, *arguments]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def test_a_judge_that_is_fitted_on_a_corpus_prefers_the_true_objects(sets, tmp_path):
    table, corpus = tmp_path / "judge.tsv", tmp_path / "corpus"
    report = printed(
        "fit.py", sets, "--corpus", corpus, "--copies", "0", "--scenes", "17", "--write", tmp_path
    )
    assert "best of all candidates 1.000" in report
    judge = Judge(table.read_text("utf-8"))
    assert set(judge.curves) == {EACH, CONFIDENCE, *Form}
    assert set(scores_in((tmp_path / "regions.tsv").read_text("utf-8"))) == set(HIERARCHIES)
    truth = particles(2, 20)
    scorer = Scorer(photographed(np.where(truth, 200, 50)))
    right, shifted = (scorer.fit(x, Form.OBJECTS, judge, Wanted()) for x in (truth, np.roll(truth, 15, 1)))
    assert right > shifted + 0.2

    with np.load(next(corpus.glob("*/*.npz"))) as view:
        for key, note in json.loads(str(view["notes"])).items():
            assert view[key].shape == view["truth"].shape
            assert 0 <= note["score"] <= 1
            assert "output " in note["program"]


def test_the_earnings_have_a_row_for_each_set_rule_and_move(sets):
    report = printed("earnings.py", sets)
    assert "| spots | 1.000 | 1.000 |" in report
    assert "| blobs_on_a_ground | +" in report
    assert "| cut_at_valleys(x, y, s, k) | +0.0000 | 0 |" in report
