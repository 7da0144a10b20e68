"""Which phrases of the vocabulary stand at each place in a question."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import product

from synth.rules.model import Effect, Word
from synth.rules.vocabulary.roles import ROLES
from synth.rules.vocabulary.spelling import participles, plural, plural_noun, split_words
from synth.terms import NEGATION, Term

Forms = tuple[str, ...]
_MINDING = ("would", "you", "mind")  # the one courtesy that changes the verb after it


@dataclass(frozen=True)
class Sense:
    role: str
    meaning: Hashable | None
    traits: tuple[str, ...] = ()
    is_own: bool = False  # the user's rule file defines it


def spelt_out(phrase: str) -> list[str]:
    """The wordings of a phrase in which `a|b` offers a choice and `a?` may be left out.

    >>> spelt_out("the? left|right edge")
    ['the left edge', 'the right edge', 'left edge', 'right edge']
    """
    choices = (re.sub(r"\?$", "|", word).split("|") for word in phrase.split())
    return [" ".join(filter(None, words)) for words in product(*choices)]


class Lexicon:
    def __init__(self, words: Iterable[Word], effects: Iterable[Effect], own: Sequence[Word] = ()) -> None:
        """A reading that uses one of the user's `own` words wins over those that use built-in ones."""
        self._opposites = {(effect.name, other) for effect in effects for other in effect.opposites}
        self._opposites |= {(other, one) for one, other in self._opposites}
        entries = [
            (forms_of(text), word) for word in words for phrase in word.phrases for text in spelt_out(phrase)
        ]
        adverbs = {forms for forms, word in entries if word.role == "adverb"}
        senses: dict[Forms, dict[Sense, None]] = defaultdict(dict)
        for forms, word in entries:
            for variant, sense in _variants(forms, Sense(word.role, word.meaning, word.traits), adverbs):
                senses[variant][replace(sense, is_own=any(word is each for each in own))] = None
        self.senses = {forms: list(found) for forms, found in senses.items()}
        qualities = (word.meaning for _, word in entries if word.role == "quality")
        self._qualities = {each.head.removeprefix(NEGATION) for each in qualities if isinstance(each, Term)}
        self.words = {word for phrase in self.senses for word in phrase}
        self._alone = {
            forms[0]: {s.role for s in found} for forms, found in senses.items() if len(forms) == 1
        }
        self.longest = max(map(len, self.senses))

    def at(self, forms: list[str], start: int) -> list[tuple[int, Sense]]:
        """The senses of the phrases that begin at a word, each with its end, the longest first."""
        ends = range(min(len(forms), start + self.longest), start, -1)
        return [(end, sense) for end in ends for sense in self.senses.get(tuple(forms[start:end]), ())]

    def opposed_to(self, meaning: Hashable) -> frozenset[str]:
        head = meaning.head if isinstance(meaning, Term) else None
        return frozenset(other for one, other in self._opposites if one == head)

    def only_picks(self, meaning: Hashable) -> bool:
        """Whether a noun means the particles that have some qualities, and not things found another way."""
        if not isinstance(meaning, Term) or not meaning.arguments:
            return meaning == Term("particles")
        is_a_quality = meaning.head.removeprefix(NEGATION) in self._qualities
        return is_a_quality and self.only_picks(meaning.arguments[0])

    def single_words(self, roles: Iterable[str] = ROLES) -> list[str]:
        wanted = set(roles)
        return [word for word, its_roles in self._alone.items() if its_roles & wanted]


def forms_of(text: str) -> Forms:
    return sum(map(_forms_of_word, text.split()), ())


@cache
def _forms_of_word(text: str) -> Forms:
    forms = () if text == "'s" else tuple(word.form for word in split_words(text))
    return forms or (text,)


def _variants(forms: Forms, sense: Sense, adverbs: set[Forms]) -> Iterator[tuple[Forms, Sense]]:
    yield forms, sense
    first, *rest = forms
    if sense.role in ("name", "material"):
        yield from _variants(forms, Sense("noun", None, sense.traits), adverbs)
    if ROLES[sense.role].inflection == "plural":
        yield from (((*forms[:-1], make(forms[-1])), sense) for make in (plural, plural_noun))
    if ROLES[sense.role].inflection == "verb":
        yield from (((form, *rest), sense) for form in (plural(first), *participles(first)))
    if sense.role in ("keep", "answer", "action", "derive"):
        yield from (((*_MINDING, form, *rest), sense) for form in participles(first))
    if sense.role == "action":
        # "Growing cells" is no command, so the participle has a role of its own.
        yield from (((form, *rest), Sense("gerund", sense.meaning)) for form in participles(first))
        if tuple(rest) in adverbs:
            yield (first,), Sense("verb", (rest[0], sense.meaning))
