"""The forms of a rule that the parser spells out, and what is public in a rule file."""

import re
from pathlib import Path

import numpy as np
import pytest

import morphsynth
from dsl.source import ScriptError
from synth.rules.base import rule_functions, standard_rules
from synth.rules.parser import parse_rules
from tests.scenes import Scene, disk

SCENE = Scene(small=[disk(6), disk(6)], large=[disk(15)])


@pytest.fixture
def ask_with(tmp_path):
    def ask(rules, question, image=SCENE.mask):
        (tmp_path / "mine.rules").write_text(rules)
        return morphsynth.ask(image, question, rules=tmp_path / "mine.rules")

    return ask


FAMILY = """
effect first(x): "the largest object"
effect last(x): "the smallest object"

rule one_end for end(x) or
        end(round(x)) with end, ranking in (first, highest), (last, lowest):
    "The objects are ranked by area."
    end = ranking(x, area, 1)
    assume "the {end} of the objects is meant"
    return end
"""


@pytest.mark.parametrize(
    ("end", "ranking", "size"), [("first", "highest", "large"), ("last", "lowest", "small")]
)
@pytest.mark.parametrize("objects", ["particles", "round(particles)"])
def test_one_rule_stands_for_each_pattern_and_each_member(ask_with, end, ranking, size, objects):
    answer = ask_with(FAMILY, f"{end}({objects})")
    assert answer.value.any()
    assert not (answer.value & ~SCENE[size]).any()
    assert f"{end} = {ranking}(image, area, 1)" in str(answer.program)
    assert f"the {end} of the objects is meant" in answer.assumptions


@pytest.mark.parametrize(("effect", "sign", "count"), [("over", ">", 1), ("under", "<=", 2)])
def test_a_variable_may_stand_for_a_comparison(ask_with, effect, sign, count):
    rules = """
effect over(x): "the objects over 300 pixels"
effect under(x): "the others"
rule by_size for group(x) with group, compare in (over, >), (under, <=):
    "The areas are compared."
    return keep(x, compare(area, 300))
"""
    answer = ask_with(rules, f"count({effect}(particles))")
    assert answer.value == count
    assert f"area {sign} 300" in str(answer.program)


def test_a_family_is_the_rules_that_it_stands_for():
    text = """
rule thin for sought(x, "objects", {tone}){family}:
    "Thin lines."
    shows {name}
    find plane = showing(x, {tone})
    lines = thinning(threshold(plane, otsu), golay(L)) until stable
    judge lines as lines
    return lines
"""
    [written] = parse_rules(text.format(tone='"dark"', name="dark", family=""), "mine")
    _, member = parse_rules(
        text.format(tone="tone", name="tone", family=" with tone in bright, dark"), "mine"
    )
    assert repr(member) == repr(written)


def test_a_member_gives_a_value_to_each_variable():
    with pytest.raises(ScriptError, match=r"line 6.*give 2 value"):
        standard_rules().extended([(FAMILY.replace("(last, lowest)", "last"), "mine")])


REFUSAL = """
effect glossy(x, side): "the objects that shine"
word quality "glossy" means glossy(x, "top")

rule in_a_photograph for glossy(x, side):
    "Only a photograph shows it."
    when image is grey | colour
    return x

fallback rule in_a_mask for glossy(x, side):
    "A mask does not."
    refuse "a mask has no gloss on its {side}"
"""


def test_a_rule_may_depend_on_the_type_of_the_image(ask_with):
    photograph = SCENE.photograph().astype(np.uint8)
    assert ask_with(REFUSAL, "count the glossy particles", photograph).value == 3


def test_a_refusal_is_the_diagnosis(ask_with):
    with pytest.raises(morphsynth.MorphsynthError, match="a mask has no gloss on its top"):
        ask_with(REFUSAL, "count the glossy particles")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("{side}", "{edge}", "unknown name '{edge}'"),
        ("when image is", "when picture is", "unknown name 'picture'"),
        ("grey | colour", "grey | color", "did you mean 'colour'"),
    ],
)
def test_a_slip_in_those_forms_is_refused_at_load(old, new, message):
    with pytest.raises(ScriptError, match=message):
        standard_rules().extended([(REFUSAL.replace(old, new), "mine")])


def test_what_the_manual_calls_public_exists():
    manual = (Path(__file__).parents[3] / "docs" / "extending.md").read_text("utf-8")
    _, effects, probes = re.split(r"\| (?:effect|probe) \| gives \|", manual)
    effects, probes = (dict(re.findall(r"`(\w+)\((.*?)\)`", table)) for table in (effects, probes))
    assert {"sought", "showing"} <= effects.keys()
    assert "gap" in probes
    for name, parameters in effects.items():
        assert ", ".join(standard_rules().effects[name].parameters) == parameters
    for name, parameters in probes.items():
        assert ", ".join(each.name for each in rule_functions()[name].signature.parameters) == parameters


@pytest.mark.parametrize(
    ("clause", "fault"),
    [
        ('find y = thresholded(x, "dark")', "unknown effect 'thresholded'"),
        ("when line_width(image) > 2", "unknown function 'line_width'"),
    ],
)
def test_a_file_that_names_what_is_gone_is_told_what_is_public(clause, fault):
    rules = f'effect mine(x): "mine"\nrule old for mine(x):\n"Old."\n{clause}\nreturn x'
    with pytest.raises(ScriptError, match=f"line 4.*{fault}.*docs/extending.md"):
        standard_rules().extended([(rules, "mine")])
