"""Which phrases of the vocabulary stand at each place in a question."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass

from synth.language.roles import ROLES
from synth.language.words import plural, split_words, verb_forms
from synth.rules.model import Word


@dataclass(frozen=True)
class Sense:
    role: str
    meaning: Hashable | None


class Lexicon:
    def __init__(self, words: Iterable[Word]) -> None:
        self.senses: dict[tuple[str, ...], list[Sense]] = defaultdict(list)
        for word in words:
            for phrase in word.phrases:
                for forms in _inflected(phrase, word.role):
                    if (sense := Sense(word.role, word.meaning)) not in self.senses[forms]:
                        self.senses[forms].append(sense)
        self.senses = dict(self.senses)
        self.longest = max(map(len, self.senses))

    def at(self, forms: list[str], start: int) -> list[tuple[int, Sense]]:
        """The senses of the phrases that begin at a word, each with its end, the longest first."""
        ends = range(min(len(forms), start + self.longest), start, -1)
        return [(end, sense) for end in ends for sense in self.senses.get(tuple(forms[start:end]), ())]

    def single_words(self, roles: Iterable[str] = ROLES) -> list[str]:
        wanted = set(roles)
        return [
            forms[0]
            for forms, senses in self.senses.items()
            if len(forms) == 1 and any(sense.role in wanted for sense in senses)
        ]


def _inflected(phrase: str, role: str) -> set[tuple[str, ...]]:
    forms = tuple(word.form for word in split_words(phrase)) or (phrase,)
    match ROLES[role].inflection:
        case "plural":
            return {forms, (*forms[:-1], plural(forms[-1]))}
        case "verb":
            return {forms, *((form, *forms[1:]) for form in verb_forms(forms[0]))}
    return {forms}
