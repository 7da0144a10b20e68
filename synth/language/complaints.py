"""Saying which words of a question are not understood, and what to do about it."""

from collections.abc import Sequence

from primitives.errors import listed, nearest
from synth.errors import QuestionError
from synth.language.lattice import UNKNOWN, Lattice
from synth.rules.vocabulary.lexicon import Lexicon
from synth.rules.vocabulary.spelling import is_plural, is_slip, word_set

_REMEDY = (
    "Say it by size, shape, brightness, colour or position, or draw a few examples to learn from; "
    "`morphsynth words` lists the vocabulary."
)
_TELLING = word_set("noun tone quality superlative part place relation action measure answer")


class Objection(QuestionError):
    """A question whose words are all read, and that makes no sense as it stands."""


def not_understood(lattice: Lattice, stuck: int | None) -> QuestionError:
    whole = lattice.text(0, len(lattice.words))
    if stuck is None:
        return QuestionError(f"I cannot make a whole question of '{whole}'. {_REMEDY}")
    after = f" after '{lattice.text(max(0, stuck - 4), stuck)}'" if stuck else ""
    return QuestionError(f"I cannot follow '{lattice.text(stuck, stuck + 5)}'{after}. {_REMEDY}")


def left_unread(words: Sequence[tuple[str, bool]], offered: Sequence[str], lexicon: Lexicon) -> QuestionError:
    """Each word is given with whether it is unknown. The questions `offered` do without them."""
    unknown = [word for word, is_unknown in words if is_unknown]
    unknown = [_with_suggestion(word, lexicon) if len(unknown) < 4 else f"'{word}'" for word in unknown]
    if unknown:
        said = f"I do not know the {'words' if len(unknown) > 1 else 'word'} {listed(unknown, 'and')}"
    else:
        said = f"I cannot fit {listed((repr(word) for word, _ in words), 'and')} into the question"
    nearest_ones = f" The nearest that I can answer: {listed(map(repr, offered))}." if offered else ""
    return QuestionError(f"{said}, which could change the answer.{nearest_ones} {_REMEDY}")


def _with_suggestion(word: str, lexicon: Lexicon) -> str:
    guess = nearest(word.lower(), lexicon.single_words(_TELLING), likeness=0.82)
    return f"'{word}'" + (f" (did you mean '{guess}'?)" if guess else "")


def require_plausible_nouns(lattice: Lattice, lexicon: Lexicon) -> None:
    """An unknown noun means the particles, unless it is all there is, or a slip for a known word."""
    for index in lattice.unknown:
        word = lattice.words[index]
        if len(lattice.words) == 1 and not word.form.endswith("s"):
            raise not_understood(lattice, None)
        if _names_a_state(index, lattice):
            raise left_unread([(word.text, True)], (), lexicon)
        for known in lexicon.single_words(("part", "place", "pronoun")):
            if is_slip(word.form, known):
                raise QuestionError(
                    f"I do not know the word '{word.text}'; did you mean '{known}'? "
                    "If it is your name for the objects, say 'particles'."
                )


def _names_a_state(index: int, lattice: Lattice) -> bool:
    """As in "nuclei in mitosis". Holes "in cheese" have an owner, and nuclei "in hepatocytes" too."""
    if index < 2 or lattice.words[index - 1].form not in ("in", "at", "with"):
        return False
    goes_on = index + 1 < len(lattice.words) and lattice.roles_at(index + 1) & {"noun", "part", UNKNOWN}
    names = (span for _, span in lattice.spans_at(index - 2) if span.role == "noun")
    is_of_objects = any(span.meaning is None or span.only_picks for span in names)
    return is_of_objects and not goes_on and not is_plural(lattice.words[index].form)
