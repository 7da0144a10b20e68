"""A question in either syntax."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache

from synth.errors import QuestionError
from synth.language.channels import Channels
from synth.language.complaints import Objection, left_unread
from synth.language.dictation import read_dictation
from synth.language.english import read_english
from synth.language.implied import spelt_out
from synth.language.lattice import Lattice
from synth.language.loose.glossary import ENGLISH, glossed, language_of
from synth.language.loose.reading import Unread, read_loosely, would_mislead_the_grammar
from synth.language.meanings.clauses import tidied
from synth.language.meanings.facts import throughout, without_throughout
from synth.language.meanings.phrases import Misreading, Reading, as_term
from synth.language.paraphrase.answers import Paraphrase
from synth.language.paraphrase.words import Unsayable
from synth.language.term_syntax import read_term
from synth.rules.base import RuleBase
from synth.rules.dimensions import Dimensions
from synth.rules.extension import renamed_term
from synth.rules.vocabulary.spelling import is_plural, singulars
from synth.terms import Picture, Term, heads_in, parts_named, subterms

LONGEST_QUESTION = 2000  # characters
MOST_WORDS = 150
_CLOSE = 0.25  # in the cost of a reading
_MOST_OFFERED = 2  # questions, with a refusal
_LARGEST_OFFERED = 30  # the size of their terms
_NAMES_ONE = re.compile(r"(^|\bof |^\w+ )the( \w+){1,3}\W*$")  # as in "the area of the skin lesion"
_TERM_SYNTAX = re.compile(r"\s*\w+\(")


@dataclass(frozen=True)
class Question:
    term: Term
    assumptions: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    traits: frozenset[str] = frozenset()  # that its words suggest of the objects
    rival: "Question | None" = None  # another reading that is about as natural
    names_many: bool = True  # some word of it is a plural
    channels: Mapping[str, int | str] = field(default_factory=dict)  # the inputs that are channels
    as_said: Term | None = None  # before its units were fitted to its numbers
    in_english: Callable[[], str] = field(default=str, compare=False, repr=False)  # it reads back to the term

    @property
    def pixel_size(self) -> float | None:
        """In micrometres, if the question states one."""
        stated = parts_named(self.term, "stated_pixel")
        return float(str(stated[0].arguments[0])) if stated else None


def read_question(
    text: str, base: RuleBase, inputs: list[str], channels: Sequence[str] = (), shaded: Collection[str] = ()
) -> Question:
    """`inputs` name the further images, and `channels` those of the main one if it has several.

    A further image can be named as a channel can. Unless it is `shaded` (grey or in colour) or has the name
    of a dye, it is first taken for a mask of objects.
    """
    if not text.strip():
        raise QuestionError('the question is empty; try "count the particles"')
    if len(text) > LONGEST_QUESTION:
        raise QuestionError(f"the question is longer than the limit of {LONGEST_QUESTION} characters")
    if len(text.split()) > MOST_WORDS:
        raise QuestionError(f"the question is longer than the limit of {MOST_WORDS} words; ask it in parts")
    dyes = [
        name for name in inputs if any(s.role == "channel" for _, s in base.lexicon.at([name.lower()], 0))
    ]
    reader = _Reader(text, base, inputs, channels, [name for name in inputs if name in (*dyes, *shaded)])
    if reader.stains != inputs:
        with suppress(QuestionError):
            return reader.about_every_input()
    return replace(reader, stains=inputs).about_every_input()


@dataclass(frozen=True)
class _Reader:
    text: str
    base: RuleBase
    inputs: list[str]
    channels: Sequence[str]
    stains: Sequence[str]  # the inputs that may stand for channels

    def about_every_input(self) -> Question:
        question = self.question()
        for name in self.inputs:
            if Picture(name) not in subterms(question.term):
                raise QuestionError(
                    f"the question does not mention the image '{name}'; name it there, or leave it out"
                )
        return question

    def question(self) -> Question:
        if _TERM_SYNTAX.match(self.text):
            return self._on_the_image(self._as_a_term())
        try:
            best, *others = self._with_holes() or self._readings()
        except Unread as unread:
            raise self._refusal(unread) from None
        except Misreading as objection:
            raise QuestionError(*objection.args) from None
        is_plural_said = any(map(is_plural, re.findall(r"\w+", self.text)))
        question = replace(self._on_the_image(best), names_many=is_plural_said)
        if not is_plural_said and _NAMES_ONE.search(self.text.lower()):
            question = replace(question, traits=question.traits | {"single"})
        if is_plural_said and "blobs" in question.traits:
            question = replace(question, traits=question.traits | {"several"})
        for other in (other for other in others if other.cost - best.cost < _CLOSE):
            with suppress(QuestionError):
                rival = self._on_the_image(other)
                if rival.term != question.term and rival.channels == question.channels:
                    return replace(question, rival=rival)
        return question

    def _as_a_term(self) -> Reading:
        base = self.base
        effects = {**base.effects, **{name: base.effects[kept] for name, kept in base.aliases.items()}}
        return Reading(
            renamed_term(read_term(self.text, effects, base.argument_words, self.inputs), base.aliases)
        )

    def _with_holes(self) -> list[Reading]:
        """The readings of a question that says, anywhere, that its measures take in the holes."""
        rest, template = without_throughout(self.text, self.base.lexicon)
        with suppress(Unread, QuestionError):
            readings = [] if template is None else replace(self, text=rest)._readings()
            if readings and not self._only_counts(readings[0].value):
                return [replace(each, value=throughout(each.value, template)) for each in readings]
        return []

    def _only_counts(self, whole: Term) -> bool:
        """Then "the cells including holes" are those that have some."""
        heads = heads_in(whole) - {"count", "number_share"}
        numbers = {name for name, effect in self.base.effects.items() if effect.gives}
        return not heads & {"table", *numbers}

    def _readings(self) -> list[Reading]:
        """What the grammar reads keeps its meaning. What it refuses may be a list of operators, or loose."""
        known = self.base.lexicon, self.inputs, (*self.channels, *self.stains)
        arguments = spelt_out(self.text, Lattice.of(self.text, *known)), *known
        try:
            strict = read_english(*arguments)
        except QuestionError as error:
            refusal = error
        else:
            if not would_mislead_the_grammar(*arguments):
                return strict
            try:
                return read_loosely(*arguments)
            except Unread:
                if language_of(self.text, self.base.lexicon).name != ENGLISH:
                    raise
            return strict
        try:
            if dictated := read_dictation(*arguments):
                return [dictated]
        except QuestionError as error:
            refusal = Objection(*error.args)
        try:
            return read_loosely(*arguments)
        except Unread as unread:
            if isinstance(refusal, Objection) or not (unread.words or unread.objections):
                raise refusal from None
            raise

    def _on_the_image(self, reading: Reading) -> Question:
        found = Channels(reading.value, self.channels, self.base.lexicon, self.inputs, self.stains)
        try:
            whole = as_term(tidied(found.resolved()))
        except Misreading as objection:
            raise QuestionError(*objection.args) from None
        assumptions = (*reading.assumptions, *found.assumptions)
        question = Question(
            self._fitted(whole),
            assumptions,
            reading.doubts,
            reading.traits,
            channels=found.used,
            as_said=whole,
        )
        return replace(
            question,
            in_english=cache(lambda: self._in_english(reading, question) or self._as_it_was(question)),
        )

    def _fitted(self, whole: Term) -> Term:
        """For a flat image, or else for a volume. The search fits it again, to the images that it has."""
        try:
            return Dimensions(self.base, 2).fitted(whole)
        except QuestionError:
            with suppress(QuestionError):
                return Dimensions(self.base, 3).fitted(whole)
            raise

    def _in_english(self, reading: Reading, question: Question) -> str:
        """Empty if no wording is found that reads back to the same term."""
        for noun in dict.fromkeys([self._noun(reading), "particle"]):
            with suppress(Unsayable, QuestionError):
                text = Paraphrase(self.base, noun).of(reading.value)
                again = replace(self, text=text).question()
                if (again.term, again.channels) == (question.term, question.channels):
                    return text
        return ""

    def _as_it_was(self, question: Question) -> str:
        """The user's own words read back too, if they give this term; but they explain nothing."""
        with suppress(QuestionError):
            if replace(self, text=str(question.term)).question().term == question.term:
                return str(question.term)
        return " ".join(self.text.split())

    def _noun(self, reading: Reading) -> str:
        """What the user calls the objects, in the singular."""
        lexicon = self.base.lexicon
        forms = [token.form for token in glossed(self.text, lexicon, ())[1]]
        has_a_reference = "size_of_reference" in heads_in(reading.value)
        for start in range(len(forms)):
            for end, sense in lexicon.at(forms, start):
                *first, last = forms[start:end]
                is_a_name = sense.role == "noun" and sense.meaning is None and sense.traits
                if is_a_name and not (has_a_reference and "reference" in sense.traits):
                    known = (stem for stem in singulars(last) if (*first, stem) in lexicon.senses)
                    return " ".join([*first, next(known, last)])
        return "particle"

    def _refusal(self, unread: Unread) -> QuestionError:
        if not unread.words:
            return QuestionError(unread.objections[0])
        offered: dict[str, None] = {}
        short = {each.value: each for each in unread.nearest if each.value.size <= _LARGEST_OFFERED}
        for reading in list(short.values())[:_MOST_OFFERED]:
            with suppress(QuestionError):
                offered[self._in_english(reading, self._on_the_image(reading))] = None
        return left_unread(unread.words, [*filter(None, offered)], self.base.lexicon)
