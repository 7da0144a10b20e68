"""The mechanisms of the search, on rules written for the purpose."""

import numpy as np
import pytest

from dsl.printer import show_script
from dsl.source import ScriptError
from primitives.catalogue.ranks import catalogue
from synth.errors import NoProgramError
from synth.judging import times
from synth.language.question import read_question
from synth.rules.base import standard_rules
from synth.search.chaining.rule_search import Stop
from synth.synthesis import synthesise

from scenes import Scene, bar, disk

SCENE = Scene(wide=[disk(10)] * 3, thin=[bar(40, 4)] * 2)
FIGURE_8_9 = """
effect slim(x) about size: "for a test"

rule by_opening for slim(x):
    "They vanish under an opening."
    measure size = {start}
    cores = opening(x, disk(size / 2))
    check total_area(cores) > 0 else "the opening is too large" adjust size = 0.75 * size
    wide = reconstruct(cores, under=x)
    check total_area(wide) < total_area(x) else "none is narrow" adjust size = 1.25 * size
    slim = x - wide
    return slim
"""
OTHER_RULE = """
rule by_attribute for slim(x):
    "They are measured."
    slim = keep(x, width < 8 and roundness < 1)
    return slim
"""


def search(rules, question="slim(particles)", images=(SCENE.mask,), budget=60):
    base = standard_rules().extended([(rules, "test.rules")])
    return synthesise(
        question, [{"image": image} for image in images], list("abc")[: len(images)], base, budget
    )


@pytest.mark.parametrize(
    ("start", "diagnosis"),
    [(40, "too large, so size goes from 40 to 30"), (2.5, "none is narrow, so size goes")],
)
def test_a_failed_test_first_moves_the_parameter(start, diagnosis):
    best = search(FIGURE_8_9.format(start=start)).candidates[0]
    np.testing.assert_array_equal(best.values[0], SCENE["thin"])
    assert diagnosis in best.explanation


def test_and_then_backtracks_to_another_rule():
    best = search(FIGURE_8_9.format(start=400) + OTHER_RULE).candidates[0]
    np.testing.assert_array_equal(best.values[0], SCENE["thin"])
    assert "by by_attribute" in best.explanation
    assert "tried by_opening: the opening is too large" in best.explanation


def test_with_no_rule_left_the_diagnosis_is_reported():
    with pytest.raises(NoProgramError, match="the opening is too large"):
        search(FIGURE_8_9.format(start=400))


def test_equal_outputs_merge_and_the_simpler_program_stays():
    [only] = search(OTHER_RULE + FIGURE_8_9.format(start=10)).candidates
    assert "opening" in show_script(only.script)


def test_rules_are_tried_in_rank_order_and_a_spent_budget_is_reported():
    found = search(OTHER_RULE + FIGURE_8_9.format(start=10), budget=1e-9)
    assert found.stop is Stop.BUDGET
    assert "by_attribute" not in found.candidates[0].explanation
    assert any("budget" in note.text and note.doubt for note in found.candidates[0].notes)


def test_a_recipe_ranks_as_its_operators_do_and_a_rule_with_none_comes_first():
    rules = """
effect slim(x): "for a test"
rule by_recipe for slim(x):
    "Reconstruction, inside a recipe."
    return half_height(image, 1, 13)
rule by_erosion for slim(x):
    "One simple operator."
    return erosion(x, disk(1))
rule untouched for slim(x):
    "No operator."
    return x
"""
    ranked = standard_rules().extended([(rules, "test.rules")]).ranked["slim"]
    assert [rule.name for rule in ranked] == ["untouched", "by_erosion", "by_recipe"]


def test_scores_rank_the_candidates_and_an_activation_test_bars_a_rule():
    rules = """
effect slim(x): "for a test"
rule barred for slim(x):
    "Never."
    when count(x) > 100
    return x
rule options for slim(x):
    "Several."
    try n = 1, 2, 3
    score n / 4
    return lowest(x, area, n)
"""
    found = search(rules, "count(slim(particles))")
    assert [candidate.values[0] for candidate in found.candidates] == [3, 2, 1]
    assert "barred: does not apply, as it needs count(x) > 100" in found.candidates[0].explanation


def test_a_sweep_takes_the_widest_plateau():
    rules = """
effect slim(x): "for a test"
rule swept for slim(x):
    "A plateau."
    sweep radius from 1 to 14
    return x - reconstruct(opening(x, disk(radius)), under=x)
"""
    np.testing.assert_array_equal(search(rules).candidates[0].values[0], SCENE["thin"])


def test_an_image_on_which_a_test_fails_is_named():
    best = search(FIGURE_8_9.format(start=10), images=(SCENE.mask, SCENE["wide"], SCENE.mask)).candidates[0]
    assert [note.text for note in best.notes if note.doubt] == ["on b: none is narrow"]


def test_rules_that_call_each_other_for_ever_end():
    rules = 'effect slim(x): "t"\nrule endless for slim(x):\n "r"\n find y = slim(round(x))\n return y'
    with pytest.raises(NoProgramError):
        search(rules)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("return y", "unknown name 'y'"),
        ("return openin(x, disk(1))", "did you mean 'opening'"),
        ("return opening(x)", "lacks its argument"),
        ("find y = rond(x)\n return y", "did you mean 'round'"),
        ("find y = round(x, x)\n return y", "takes 1 argument"),
        ("return keep(x, area > gap(area(x)))", "is a probe"),
        ('check count(x) > 0 else "none" adjust x = 2\n return x', "only a measured parameter"),
        ('assume "{size}"\n return x', "unknown name '{size}'"),
        ("x = ~x\n return x", "already has a value"),
    ],
)
def test_a_malformed_rule_is_rejected_at_load(body, message):
    with pytest.raises(ScriptError, match=r"mine\.rules, line 4") as error:
        standard_rules().extended(
            [(f'effect slim(x): "t"\nrule bad for slim(x):\n "r"\n {body}', "mine.rules")]
        )
    assert message in str(error.value)


def test_a_file_keeps_its_meaning_when_a_release_takes_its_names():
    text = """
effect words(x) about size: "the thin ones"
word quality "wordy" means words(x)
word noun "stave" means words(particles())

rule top_hat for words(x):
    "They are measured."
    thin = keep(x, width < 8)
    return thin
"""
    base = standard_rules().extended([(text, "mine.rules")])
    for question in ("count the wordy particles", "count the staves", "count(words(particles))"):
        assert synthesise(question, [{"image": SCENE.mask}], ["scene"], base, 10).candidates[0].values == [2]


def test_an_entry_may_end_with_a_comment():
    rules = 'word noun "stub" means small(particles())  # as the trade says\n'
    base = standard_rules().extended([(rules, "mine")])
    assert str(read_question("count the stubs", base, []).term) == "count(small(particles))"


@pytest.mark.parametrize("names", [("quick", "slow"), ("slow", "quick")])
def test_of_two_programs_that_score_alike_the_faster_wins(names, monkeypatch):
    rules = """
effect slim(x) about size: "for a test"

rule by_erosion for slim(x):
    "One way."
    return erosion(x, disk(1))

rule by_dilation for slim(x):
    "Another, as complex."
    return dilation(x, disk(1))
"""
    operators = dict(zip(names, ("erosion", "dilation"), strict=True))
    monkeypatch.setattr(times, "operator_times", lambda: {operators["quick"]: 5, operators["slow"]: 500})
    first, second = (show_script(each.script) for each in search(rules).candidates)
    assert operators["quick"] in first
    assert operators["slow"] in second


def test_the_table_of_times_names_only_operators():
    assert [name for name in times.operator_times() if name not in catalogue()] == []
