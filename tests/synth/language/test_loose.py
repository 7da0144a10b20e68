"""Questions as people type them. Each must be read as its plain form is."""

import pytest

from synth.errors import QuestionError
from synth.language.question import read_question
from synth.rules.base import standard_rules

CHANNELS = ("DAPI", "GFP", "foci", "actin")


def read(text, channels=()):
    return read_question(text, standard_rules(), [], channels)


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        ("Hi! Could you please count my cells?", "count the cells"),
        ("how many bacterial colonies are on the plate?", "count the colonies"),
        ("how many coffee beans?", "count the beans"),
        ("can you count the cells?", "count the cells"),
        ("how many cells can you count?", "count the cells"),
        ("how many pixels is the biggest grain", "area of the largest grain"),
        ("Applying the usual edge exclusion, how many beads?", "count the beads not touching the border"),
        ("A referee wants the mean area quantified. What is it?", "mean area"),
        ("The surface undulates, so give me the mean coating thickness", "mean coating thickness"),
        ("How many grains would you class as round?", "count the round grains"),
        ("pls give a mask retaining the top two", "the two largest particles"),
        ("pls give the number-average diameter", "mean diameter"),
        ("Could I get the D50? Number-weighted, please.", "D50"),
        (
            "no ruler, so I used a coin, its diameter is 20 mm. need the area of the leaf in mm2",
            "the coin is 20 mm across; area of the leaf in mm²",
        ),
        ("clear the edge-intersecting particles", "remove the particles that touch the border"),
        ("In ImageJ I would tick exclude on edges. Mean area?", "mean area of cells not touching the border"),
        ("pls count the cells, in the whole image", "count the cells"),
        ("count the particles quickly", "count the particles"),
        ("count the elongatd particles", "count the elongated particles"),
        ("count the hloes", "count the holes"),
        ("avg diam of the beads pls", "mean diameter of the beads"),
        ("Pores are black. How many have we got?", "count the pores"),
        ("Some are hollow. How many of those are there?", "count the hollow particles"),
        ("Some lie on the border; ignore them. Mean area?", "mean area of the cells not touching the border"),
        ("The bar is 5 microns. Avg diameter in um?", "mean diameter in µm; the scale bar is 5 µm"),
        ("Debris is under 40 px. How many cells are over that size?", "count the cells larger than 40 px"),
        ("Bead sizing\nWhat's the mean diameter of my beads? Is that doable?", "mean diameter of the beads"),
        (
            "leaf area in mm2? coin next to it is 20mm across",
            "the coin is 20 mm across; area of the leaf in mm²",
        ),
        ("Get rid of the small cells, they spoil my plot", "the cells that are not small"),
        ("To assess dispersion I need the mean area", "mean area"),
        ("hiya, how much long objects are there?", "count the long objects"),
        ("area of the particles in total", "total area of the particles"),
        ("pls count the round cells and the large cells", "count the round cells and count the large cells"),
        ("I'd like a count of the particles, edge ones included", "count the particles"),
        ("I'd like a count of the particles, the small ones too", "count the particles"),
        ("count all particles, not just the round ones", "count the particles"),
        ("pls keep the largest one, all others must be deleted", "the largest particle"),
        ("keep the largest, discard the rest", "the largest particle"),
        ("pls fill in the holes in the rings", "fill the holes of the rings"),
        (
            "Smooth it with a Gaussian of sigma 2 and apply Otsu. How many are left?",
            "gaussian 2, otsu, count",
        ),
        ("Bonjour, combien y a-t-il de cellules rondes ?", "count the round cells"),
        ("epaisseur moyenne du revetement en micrometres", "mean coating thickness in µm"),
        ("Épaisseur moyenne du revêtement en micromètres", "mean coating thickness in µm"),
        ("compte les grains qui ne touchent pas le bord", "count the grains that do not touch the border"),
    ],
)
def test_a_typed_question_is_read_as_its_plain_form(typed, plain):
    assert read(typed).term == read(plain).term


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        ("We pulsed with EdU for an hour. How many nuclei are GFP+?", "count the nuclei positive for GFP"),
        ("how many nuclei have 2+ spots in ch3", "count the nuclei with at least 2 spots in channel 3"),
        ("pls score the H2AX foci (channel 3) per nucleus: a count", "spots in channel 3 per nucleus"),
        (
            "We call a nucleus positive if it has at least 2 spots in channel 3. How many positive nuclei?",
            "count the nuclei with at least 2 spots in channel 3",
        ),
    ],
)
def test_channels_are_found_anywhere(typed, plain):
    ours, theirs = read(typed, CHANNELS), read(plain, CHANNELS)
    assert (ours.term, ours.channels) == (theirs.term, theirs.channels)


@pytest.mark.parametrize(
    "objects",
    [
        "cells that touch the largest one",
        "cells within 10 px of the largest cell",
        "cells near the small particles",
        "dots inside the rings",
        "holes of the largest cell",
    ],
)
@pytest.mark.parametrize(
    ("typed", "plain"),
    [("pls count the {}", "count the {}"), ("hi, avg length of the {} pls", "mean length of the {}")],
)
def test_what_is_said_of_other_objects_is_not_said_of_these(objects, typed, plain):
    assert read(typed.format(objects)).term == read(plain.format(objects)).term


@pytest.mark.parametrize("rest", ["the rest", "the others", "everything else"])
def test_the_rest_are_those_that_were_not_kept(rest):
    question = read(f"keep the round particles and count {rest}")
    assert str(question.term) == "count(remove(particles, round(particles)))"


def test_what_is_set_aside_is_quoted():
    question = read("Hi! We fixed them on Monday. Could you count the elongatd cells?")
    said = " ".join(question.assumptions + question.doubts)
    assert "'We fixed them on Monday' is set aside" in said
    assert "'elongatd' is taken for a slip for 'elongated'" in said


def test_a_refusal_names_the_word_and_offers_a_question_that_works():
    with pytest.raises(QuestionError, match=r"'apoptotic'.*'the number of round cells'"):
        read("Hi, could you count the round apoptotic cells?")
    assert read("the number of round cells").term == read("count the round cells").term


@pytest.mark.parametrize(
    "text",
    [
        "In the stroma, how many cells are there?",
        "hiya, count the particles that overlap seeds",
        "pls count the round cells, the small ones too",
        "Some are odd. How many meet that criterion?",
        "blur, Otsu, then count",
        "count the nuclei in mitosis",
        "count the rods at metaphase",
        "pls rank them by length and keep the top three",
        pytest.param(", ".join(f"cells over {size} px" for size in range(36)), id="a term that doubles"),
        "combien de cellules apoptotiques ?",
    ],
)
def test_what_cannot_be_read_whole_is_refused(text):
    with pytest.raises(QuestionError):
        read(text)


FRAMES = [
    "Hi! Could you please count the {before}cells{after}?",
    "We imaged these on Monday. What's the avg area of the {before}grains{after}, in pixels?",
    "I need a table w/ the perimeter of my {before}beads{after}. Thanks!",
]
INSERTIONS = [
    *(("before", f"{word} ") for word in ("apoptotic", "dead", "non-round", "three largest", "graded")),
    *(
        ("after", f" {words}")
        for words in (
            "that are not round",
            "that are senescent",
            "that were checked",
            "over 50 px",
            "in mitosis",
        )
    ),
    *(
        ("after", f", {words}")
        for words in ("except the dead ones", "living ones only", "but not the mitotic")
    ),
]


@pytest.mark.parametrize("frame", FRAMES, ids=lambda frame: frame[:12])
@pytest.mark.parametrize(("place", "words"), INSERTIONS)
def test_an_insertion_changes_the_reading_or_is_refused(frame, place, words):
    empty = {"before": "", "after": ""}
    plain = read(frame.format(**empty)).term
    try:
        narrowed = read(frame.format(**empty | {place: words})).term
    except QuestionError:
        narrowed = None
    assert narrowed != plain
