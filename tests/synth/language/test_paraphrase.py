import pytest

from synth.language.question import read_question
from synth.rules.base import standard_rules


def read(text):
    return read_question(
        text, standard_rules(), [], ("DAPI", "GFP") if "GFP" in text or "ch2" in text else ()
    )


@pytest.mark.parametrize(
    ("question", "english"),
    [
        (
            "count ch2 nuclei, skip the edge ones",
            "the number of nuclei in channel 2 that do not touch the border",
        ),
        ("% GFP+ nuclei", "the percentage of the nuclei that are positive for GFP"),
        ("avg bead diam in microns", "the mean diameter of the beads, in µm"),
        ("stdev of the area", "the standard deviation of the area of the particles"),
        ("the second biggest pore", "the 2nd largest pore"),
        ("cells over 1 px", "the cells that have an area above 1 pixel"),
        ("count the lamellae", "the number of lamellae"),
        ("area fraction of each of three phases", "the area fraction of each of the 3 phases"),
        ("blur with sigma 2, Otsu", "apply gaussian(x, 2), then threshold(x, otsu)"),
        ("combien de noyaux ronds ?", "the number of round nuclei"),
    ],
)
def test_the_reading_in_english_reads_back_to_the_term(question, english):
    asked = read(question)
    assert asked.in_english() == english
    assert (
        read_question(english, standard_rules(), [], ("DAPI", "GFP") * bool(asked.channels)).term
        == asked.term
    )


def test_a_term_that_has_no_words_stands_for_itself():
    term = "between(small(particles), largest(particles, 2), largest(particles, 2))"
    assert read(term).in_english() == term


def test_a_name_of_several_words_is_kept_whole():
    question = read_question("how many white blood cells?", standard_rules(), [])
    assert question.in_english() == "the number of white blood cells"
