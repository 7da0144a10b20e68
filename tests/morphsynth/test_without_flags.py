import numpy as np
import pytest

import morphsynth
from morphsynth.without_flags import without_flags
from synth.search.doubts import REMEDIES

SQUARE = np.pad(np.ones((9, 9)), 9)


@pytest.mark.parametrize(
    ("fault", "kept"),
    [
        (lambda: morphsynth.ask(SQUARE, "the particles wider than 2 um"), "; set a scale; or add the size"),
        (
            lambda: morphsynth.parse("input x: mask\noutput keep(x, area > 2 um2)")(SQUARE),
            "set a scale, or state",
        ),
        (lambda: morphsynth.ask(SQUARE * np.nan, "the particles"), "NaN or infinite values; replace them"),
        (lambda: morphsynth.ask(SQUARE, "the frobnicated particles"), "frobnicated"),
        (
            lambda: morphsynth.parse("input x: mask\ninput y: mask\noutput x & y")(SQUARE),
            "needs the input 'y'",
        ),
        (lambda: morphsynth.ask({"a": SQUARE, "b": SQUARE}, "the particles"), "say which shows"),
    ],
)
def test_the_cause_stays_and_the_flag_goes(fault, kept):
    with pytest.raises(morphsynth.MorphsynthError) as raised:
        fault()
    text = without_flags(str(raised.value), {"pixel-size": "set a scale"})
    assert kept in text
    assert [sign for sign in (" --", "`morphsynth", "`learn", "=FILE") if sign in text] == []


def test_an_aside_goes_with_its_flag():
    assert without_flags(REMEDIES, {}).startswith("look at the overlay and the runners-up, give")


def test_a_text_without_flags_is_unchanged():
    text = "I do not know '--round': say it otherwise; or draw (a few), so that it is learnt"
    assert without_flags(text, {}) == text
