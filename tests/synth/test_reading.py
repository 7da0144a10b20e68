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
        ("count the particles quickly", "'quickly'"),
        ("count the elongatd particles", "did you mean 'elongated'"),
        ("count the hloes", "did you mean 'holes'"),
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
