"""The readings of a question that the grammar has refused."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice

from synth.errors import QuestionError
from synth.language.english import read_english
from synth.language.lattice import Lattice
from synth.language.loose.asides import STRANGE, mattering, with_asides
from synth.language.loose.choice import Candidate, Choice
from synth.language.loose.glossary import folded, language_of
from synth.language.loose.ranking import candidates, fitted_weights
from synth.language.loose.text import Text
from synth.language.meanings.phrases import Reading
from synth.rules.vocabulary.lexicon import Lexicon

_CUT_SHORT = re.compile(r"s (that|which|whose|with|without|and|but)\W*$")
FAR_FETCHED = 3.0  # a reading that scores so much under the best choice of pieces is not offered
FURTHER_TRIES = 30  # for the nearest question that works


class Unread(Exception):
    """Some words that could change the answer were not read. `nearest` are the readings without them."""

    def __init__(
        self, words: list[tuple[str, bool]], nearest: list[Reading], objections: Sequence[str]
    ) -> None:
        self.words = words  # each as it was written, and whether it is unknown
        self.nearest, self.objections = nearest, objections


def would_mislead_the_grammar(
    question: str, lexicon: Lexicon, inputs: list[str], channels: Sequence[str]
) -> bool:
    """It takes a word that only a glossary knows for a noun, and drops "in total" and "just"."""
    if re.search(r"\b(in total|all together|not just)\b", question, re.IGNORECASE):
        return True
    lattice, glossary = Lattice.of(question, lexicon, inputs, channels), language_of(question, lexicon)
    forms = [folded(word.form) for word in lattice.words]
    entries = ((start, glossary.at(forms, start)) for start in range(len(forms)))
    return any(start <= index < entry[0] for start, entry in entries if entry for index in lattice.unknown)


def read_loosely(
    question: str, lexicon: Lexicon, inputs: list[str], channels: Sequence[str]
) -> list[Reading]:
    """The most natural first. If several sentences ask and make no whole, all but one may be remarks."""
    as_it_stands = Text(question, lexicon, inputs, channels)
    if not as_it_stands.clauses or _CUT_SHORT.search(question):
        raise Unread([], [], [])
    refusals = []
    for demoted in as_it_stands.demotions():
        text = Text(question, lexicon, inputs, channels, demoted) if demoted else as_it_stands
        found, later = _leading(candidates(text, fitted_weights()))
        whole = [each for each in found if each.reading and not mattering(each)]
        if whole := whole or list(_by_the_grammar(text, lexicon, inputs, channels)):
            return [with_asides(each.reading, each) for each in whole if each.reading]
        refusals.append(_unread([*found, *islice(later, FURTHER_TRIES)]))
    raise min(refusals, key=lambda refusal: len(refusal.words) or len(question))


def _leading(ranked: Iterator[Candidate]) -> tuple[list[Candidate], Iterator[Candidate]]:
    """Those that are not far-fetched, and the others."""
    found = [next(ranked)]
    for each in ranked:
        if each.cost >= found[0].cost + FAR_FETCHED:
            return found, chain([each], ranked)
        found.append(each)
    return found, ranked


def _by_the_grammar(
    text: Text, lexicon: Lexicon, inputs: list[str], channels: Sequence[str]
) -> Iterator[Candidate]:
    """The grammar nests phrases more deeply than the pieces do, so it is given the request alone.

    Not if it names objects and has an unknown word too, which the grammar would take for their name.
    """
    asking = [clause for clause in text.clauses if not clause.is_remark]
    words = frozenset(index for clause in asking for index in range(clause.start, clause.end))
    is_named = any("noun" in text.roles_over(index) for index in words)
    candidate = Candidate(Choice(text, (), ()), read_whole=words)
    if (is_named and any(map(text.is_unknown, words))) or mattering(candidate):
        return
    request = ", ".join(clause.text for clause in asking)
    if text.is_translated:
        request = " ".join(text.forms[index] for index in sorted(words))
    elif asking == text.clauses or would_mislead_the_grammar(request, lexicon, inputs, channels):
        return
    with suppress(QuestionError):
        for reading in read_english(request, lexicon, inputs, channels):
            yield replace(candidate, reading=reading)


def _unread(found: list[Candidate]) -> Unread:
    text = found[0].choice.text
    sound = [each for each in found if each.reading]
    best = next((each for each in found[:1] + sound if mattering(each)), found[0])
    words = {text.quoted(index, index + 1): _is_strange(index, text) for index in mattering(best)}
    return Unread([*words.items()], [each.reading for each in sound if each.reading], found[0].objections)


def _is_strange(index: int, text: Text) -> bool:
    """Not if a glossary gave the word, or if it is known as a part of some phrase."""
    token = text.tokens[index]
    is_as_written = folded(text.written[token.start].form) == token.form
    is_in_a_phrase = any(end > index for spans in text.spans[:index] for end, _ in spans)
    return is_as_written and not is_in_a_phrase and text.roles_over(index) <= STRANGE
