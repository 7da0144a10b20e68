"""Whatever is typed as a question or a rule file, only our own errors come out."""

from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from morphsynth import MorphsynthError
from synth.language.english import read_english
from synth.language.question import read_question
from synth.rules.base import standard_rules
from synth.synthesis import synthesise

from scenes import Scene, bar, disk, washer

QUICK = settings(max_examples=200, deadline=None, derandomize=True, database=None)
BASE = standard_rules()
SCENE = {"image": Scene(0.25, all=[disk(20), disk(8), bar(50, 10), washer(24, 10)]).mask}
WORDS = sorted({" ".join(forms) for forms in BASE.lexicon.senses if len(forms) == 1})
NUMBERS = ["0", "3", "-2", "0.5", "1e9", "9" * 400, "٣"]
RULES = """effect plump(x) about size: "fat"
word quality "plump" means plump(x)
rule by_width for plump(x: mask):
    "Why."
    when count(x) > 1
    find all = large(x)
    sweep size from 1 to 4
    try factor = 1, 2
    fat = keep(x, width > size * factor)
    check count(fat) > 0 else "none at {size}" adjust factor = factor / 2
    score 0.5
    warn "so" if count(all) > 1
    return fat
"""


def answered(question, base=BASE):
    return synthesise(question, [SCENE], ["scene"], base, 1).candidates[0]


def test_a_rule_cannot_return_a_text():
    with pytest.raises(MorphsynthError, match="not a text"):
        BASE.extended([(RULES.replace("return fat", 'return "fat"'), "mine")])


def answered_or_refused(question, rules=""):
    with suppress(MorphsynthError):
        assert answered(question, BASE.extended([(rules, "mine")]) if rules else BASE).script.statements


@pytest.mark.slow
@settings(QUICK, max_examples=60)
@given(st.text(max_size=30) | st.lists(st.sampled_from(WORDS + NUMBERS * 20), max_size=5).map(" ".join))
def test_any_words(question):
    answered_or_refused(question)


def applied(parts):
    return st.sampled_from(sorted(BASE.effects)).flatmap(
        lambda name: st.tuples(*[parts] * len(BASE.effects[name].parameters)).map(
            lambda arguments: f"{name}({', '.join(arguments)})"
        )
    )


@QUICK
@given(
    applied(
        st.recursive(st.sampled_from(["particles"] * 6 + ["image", "top", *NUMBERS]), applied, max_leaves=3)
    )
)
def test_any_term(question):
    answered_or_refused(question)


@settings(QUICK, max_examples=60)
@given(st.data())
def test_any_slip_in_a_rule_file(data):
    pieces = RULES.split(" ")
    pieces[data.draw(st.integers(0, len(pieces) - 1))] = data.draw(st.sampled_from(["", *pieces, *NUMBERS]))
    answered_or_refused("the plump ones", " ".join(pieces))


@pytest.mark.parametrize(
    ("question", "complaint"),
    [
        ("small " * 151, "limit of 150 words"),
        ("x" * 2001, "limit of 2000 characters"),
        ("small(" * 30 + "particles" + ")" * 30, "nested more than 20"),
        ("fill the small holes, " * 11 + "count them", "more steps"),
        ("erode 1, " * 40 + "count", "more steps"),
    ],
    ids=lambda text: text[:20],
)
def test_a_question_past_a_limit(question, complaint):
    with pytest.raises(MorphsynthError, match=complaint):
        read_question(question, BASE, [])


@pytest.mark.slow
def test_what_the_grammar_can_read_in_too_many_ways_is_read_loosely():
    text = "the cells that are " + "not round and " * 14 + "not small"
    with pytest.raises(MorphsynthError, match="too many ways"):
        read_english(text, BASE.lexicon, [])
    question = read_question(text, BASE, [])
    assert str(question.term) == "not_small(not_round(particles))"


@pytest.mark.parametrize(
    ("rules", "complaint"),
    [
        (f'word name "{"a|b " * 40}"', "over 2000 wordings"),
        ('word name "a? b?"', "one word must stay"),
        (RULES.replace("large(x)", "plump(either(x, x))").replace("when count(x) > 1", ""), "without end"),
    ],
    ids=["wordings", "empty", "doubling"],
)
def test_rules_past_a_limit(rules, complaint):
    with pytest.raises(MorphsynthError, match=complaint):
        answered("the plump ones", BASE.extended([(rules, "mine")]))
