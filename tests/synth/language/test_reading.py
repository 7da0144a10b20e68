import pytest

from synth.errors import QuestionError
from synth.language.question import read_question
from synth.rules.base import standard_rules


def read(text, *inputs):
    return read_question(text, standard_rules(), list(inputs))


@pytest.mark.parametrize(
    ("term", "wordings"),
    [
        (
            "count(particles)",
            ["count the particles", "How many widgets are there?", "What's the number of cells?"],
        ),
        (
            "count(not_touching(round(particles), border))",
            [
                "count the round particles that do not touch the border",
                "HOW MANY circular objects don’t touch the edge of the image?",
                "count the particles that are round and not touching the border",
            ],
        ),
        ("elongated(dark(particles))", ["the dark elongated objects", "elongated, black things"]),
        (
            "largest(round(particles), 1)",
            ["the largest round particle", "the biggest particle that is round"],
        ),
        ("largest(particles, 21)", ["the twenty-one largest grains", "the 21 biggest blobs"]),
        ("not_round(particles)", ["non-round particles", "particles that aren't round"]),
        (
            "not_having(particles, holes(particles))",
            ["particles without holes", "particles that have no hole"],
        ),
        ("either(small(particles), round(particles))", ["small or round particles"]),
        ("count(holes(large(particles)))", ["count the holes in the large particles"]),
        ("fill(particles, holes(particles))", ["fill the holes", "Please fill in all the holes."]),
    ],
)
def test_english_and_term_syntax_mean_the_same(term, wordings):
    assert [str(read(text).term) for text in [term, *wordings]] == [term] * (1 + len(wordings))


@pytest.mark.parametrize(
    ("plain", "other"),
    [
        ("dark elongated objects", "dark rods"),
        ("red round objects", "the red circles"),
        ("remove the horizontal lines", "the image without the horizontal lines"),
        ("remove the horizontal lines", "keep everything apart from the horizontal lines"),
        ("remove the vertical lines", "clean off the vertical line artefacts"),
        ("remove the small specks", "remove the small specks from the background"),
        ("large particles", "I'd like a mask of the larger particles"),
        ("a ring of 8 pixels around the cells", "an 8-pixel band around the outside of the cells"),
        ("the area fraction of the large cells", "the large cells' area fraction"),
        (
            "the area fraction of the large cells",
            "what fraction of the total image area do big cells take up?",
        ),
        ("the mean area of the round cells", "the round cells' mean area"),
        ("remove the squares, then keep the circles", "get rid of the squares so just the circles remain"),
        ("remove the squares, then keep the circles", "drop the squares, leaving only the circles"),
        ("count the holes", "count how many holes there are"),
        ("count the holes", "count the holes in all the objects"),
        ("count the holes", "count the holes in all objects and give the total"),
        ("count the holes", "how many holes are there in all?"),
        ("count the pores", "how many pores are in this section?"),
        ("count the pores in the sample", "count the pores in the section"),
        ("count the particles", "count the particles in the image"),
        ("count the particles", "how many particles are in the picture?"),
        ("cells with a diameter over 2.5 um", "cells larger than 2,5\u00a0µm"),
        ("cells with an area over 20 um2", "cells with an area over 20 microns"),
        ("cells with an area over 20 um2", "cells bigger than 20 square micrometres"),
        ("the mean area of the round cells in um2", "mean area in microns of the round cells"),
        ("round cells without holes", "round cells (no holes)"),
        ("a ring of width 8 pixels around the cells", "a ring 8 px wide around every cell"),
        ("a ring of 8 pixels around the cells", "an 8-pixel ring surrounding the cells"),
        ("convex particles", "particles whose shape is convex"),
        ("horizontal particles", "particles whose long axis is horizontal"),
        ("particles with two holes", "particles with a hole count of two"),
        ("particles with two holes", "particles with 2 holes exactly"),
        ("cells that overlap seeds", "cells that overlap a marker in seeds"),
        ("cells that overlap seeds", "cells with at least one pixel in the seeds mask"),
        ("the seeds", "each seed in seeds"),
        ("the area of the leaf in mm²", "how many mm² has the leaf"),
        ("the area fraction of the dark particles", "what fraction is dark"),
        ("cells that touch the border", "cells that are only half visible"),
        ("the x position of each cell", "x position of each cell, measured from the left edge"),
        ("cells within 9 pixels of seeds", "cells within a 9-pixel radius of seeds"),
    ],
)
def test_two_wordings_mean_the_same(plain, other):
    inputs = ["seeds"] * ("seeds" in plain)
    assert read(other, *inputs).term == read(plain, *inputs).term


@pytest.mark.parametrize("earlier", ["", "remove the noise, then ", "separate the touching cells, then "])
@pytest.mark.parametrize(
    ("plain", "other"),
    [
        ("remove the noise", "noise removing"),
        ("fill the small holes", "small hole filling"),
        ("give the mean diameter", "give the mean diameter (equivalent diameter)"),
        ("count the cells", "give the total cell count"),
        ("count the cells", "give the cells' number"),
        ("give the mean area of the cells", "give the cells' mean area"),
        ("give the total area of the holes of the large cells", "give the large cells' holes' total area"),
        ("measure them", "measurements"),
        (
            "give the mean area in um2, the pixel size is 0.5 um",
            "give the mean area in um2, 0.5 um per pixel",
        ),
        ("count the holes of the largest cell", "count the holes in the largest of the cells"),
        ("keep the cells that touch seeds", "keep the cells that seeds touch"),
        ("count the large cells that overlap seeds", "count the large cells that the seeds overlap"),
        (
            "count those touching a cell with 2 or more holes",
            "count those touching a cell with 2 holes or more",
        ),
    ],
)
def test_a_wording_means_the_same_after_an_earlier_step(earlier, plain, other):
    inputs = ["seeds"] if "seeds" in plain else []
    assert read(earlier + other, *inputs).term == read(earlier + plain, *inputs).term


def test_the_share_of_a_signal_is_within_the_whole_phrase():
    text = "the fraction of GFP in the nuclei that touch the largest one"
    question = read_question(text, standard_rules(), [], ("DAPI", "GFP"))
    assert str(question.term) == "area_share(touching(particles, largest(particles, 1)), signal_in(gfp))"


@pytest.mark.parametrize(
    ("measure", "formula"), [("circularity", "4πA/P²"), ("solidity", "area / convex area")]
)
def test_a_formula_after_a_measure_is_set_aside_with_a_doubt(measure, formula):
    question = read(f"mean {measure} ({formula}) of the cells")
    assert question.term == read(f"mean {measure} of the cells").term
    assert "is not read" in question.doubts[0]


def test_a_rule_file_may_add_words_that_open_a_reason():
    base = standard_rules().extended([('word because "seeing that"', "mine.rules")])
    question = read_question("count the cells seeing that they matter", base, [])
    assert str(question.term) == "count(particles)"
    assert "'seeing that they matter' is set aside as a remark" in question.assumptions


def test_an_exception_after_a_comma_is_to_the_main_noun():
    term = read("cells with holes, excluding those on the border").term
    assert (term.head, term.arguments[0]) == ("without", read("cells with holes").term)


def test_a_list_after_except_is_left_out_whole():
    question = read("round cells, leaving out those with holes and those touching the edge")
    left_out = "either(having(particles, holes(particles)), touching(particles, border))"
    assert str(question.term) == f"without(round(particles), {left_out})"


def test_an_unknown_noun_is_taken_for_the_particles_and_says_so():
    assert read("count the tardigrades").assumptions == (
        "'tardigrades' is taken to mean the particles in the image",
    )


@pytest.mark.parametrize(
    ("question", "message"),
    [
        ("", "empty"),
        (" ?", "asks for nothing"),
        ("count the malignant cells", "the word 'malignant'"),
        ("count the cells that are dividing", "'dividing'"),
        ("deblur", "'deblur'"),
        ("count the particles that", "whole question"),
        ("count the particles € 3", "'€'"),
        ("count(rond(particles))", "did you mean 'round'"),
        ("count(particles, particles)", "takes 1 argument"),
        ("count(particles", "brackets"),
        ("the " + "small " * 200 + "particles", "limit"),
    ],
)
def test_no_word_is_dropped_in_silence(question, message):
    with pytest.raises(QuestionError, match=message):
        read(question)


def test_a_named_image_must_be_used():
    assert str(read("particles touching the seeds", "seeds").term) == "touching(particles, objects(seeds))"
    with pytest.raises(QuestionError, match="does not mention the image 'seeds'"):
        read("the particles", "seeds")
