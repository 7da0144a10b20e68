"""From the words that people type, in any language that has a glossary, to those of the vocabulary."""

import re
import unicodedata
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from importlib.resources import files

from primitives.errors import MorphsynthError
from primitives.keeping import kept
from synth.rules.vocabulary.lexicon import Forms, Lexicon, forms_of, spelt_out
from synth.rules.vocabulary.spelling import (
    Written,
    is_plural,
    is_slip,
    participles,
    pasts,
    plural,
    split_words,
    word_set,
)

ENGLISH = "english"
BECAUSE = "because"  # a role, and the one word that stands for all its phrases
PASSES = 3  # an entry may be written in the words that others give
_ENTRY = re.compile(r"^[^#\s].*(\n +.*)*", re.MULTILINE)


# A phrase of the vocabulary in these roles is kept whole, though it has no term of its own.
_NAMING = word_set("noun scenery except rows pixel_size per_pixel seeded up_to phases with_those")
_TELLING = word_set(
    "noun part place quality tone superlative relation action measure answer statistic share unit channel "
    "channel_word marked each except lack scenery bound between how_many"
)


@dataclass(frozen=True)
class Token:
    """A word of the vocabulary, and the words of the question that it stands for."""

    form: str
    start: int
    end: int
    is_guess: bool = False  # the written word is taken for a slip


class Glossary:
    """Its file has lines `phrase; phrase = words`; the head of english.txt gives the notation."""

    def __init__(self, name: str, text: str) -> None:
        self.name = name
        self.entries: dict[Forms, Forms] = {}
        self.endings: list[str] = []
        for line, pattern, words in _patterns(text):
            if pattern == "ENDINGS":
                self.endings = words.split()
                continue
            phrases = [forms_of(folded(wording)) for wording in spelt_out(pattern) if wording]
            if repeated := next((phrase for phrase in phrases if phrase in self.entries), None):
                raise MorphsynthError(
                    f"{name}.txt, line {line}: '{' '.join(repeated)}' is defined twice; keep one of the two"
                )
            self.entries |= dict.fromkeys(phrases, forms_of(words))
        self.beginnings = {phrase[:end] for phrase in self.entries for end in range(1, len(phrase) + 1)}
        self.words = {word for phrase in self.entries for word in phrase}

    def stem(self, word: str) -> str:
        stems = (word.removesuffix(ending) for ending in ("", *self.endings))
        return next((stem for stem in stems if stem in self.words), word)

    def at(self, forms: Sequence[str], start: int) -> tuple[int, Forms] | None:
        """The longest entry that begins at a word: its end, and its words."""
        found = None
        opens_a_clause = not start or forms[start - 1] == ","
        phrases: list[Forms] = [(), ("^",)] if opens_a_clause else [()]
        for end, form in enumerate([*forms[start:], ","], start + 1):
            if form == "," and (last := [(*each, "$") for each in phrases if (*each, "$") in self.entries]):
                found = end - 1, self.entries[last[0]]
            stems = dict.fromkeys(form.removesuffix(ending) for ending in ("", *self.endings))
            phrases = [
                (*each, stem) for each in phrases for stem in stems if (*each, stem) in self.beginnings
            ]
            if whole := max((each for each in phrases if each in self.entries), key=len, default=None):
                found = min(end, len(forms)), self.entries[whole]
            if not phrases:
                break
        return found


def _patterns(text: str) -> Iterator[tuple[int, str, str]]:
    """Each phrase of a glossary as it is written, with its line and the words that it gives."""
    for entry in _ENTRY.finditer(text):
        patterns, _, words = entry[0].rpartition(" =")
        for number, line in enumerate(patterns.splitlines(), text.count("\n", 0, entry.start()) + 1):
            yield from ((number, pattern, words) for pattern in line.split(";"))


def folded(text: str) -> str:
    """Without accents."""
    if text.isascii():
        return text
    return "".join(c for c in unicodedata.normalize("NFD", text) if not unicodedata.combining(c))


@kept
def glossaries() -> dict[str, Glossary]:
    paths = sorted(files("synth").joinpath("knowledge", "glossaries").iterdir(), key=lambda path: path.name)
    named = ((path.name.removesuffix(".txt"), path) for path in paths if path.name.endswith(".txt"))
    return {name: Glossary(name, path.read_text("utf-8")) for name, path in named}


def language_of(text: str, lexicon: Lexicon) -> Glossary:
    """That which knows the most words of the text."""
    english = glossaries()[ENGLISH]
    words = [form for word in re.findall(r"[^\W\d]+", folded(text)) for form in forms_of(word)]

    def known(glossary: Glossary) -> int:
        return sum(
            glossary.stem(w) in glossary.words or (glossary is english and w in lexicon.words) for w in words
        )

    return max([english, *glossaries().values()], key=known)


def glossed(text: str, lexicon: Lexicon, names: Collection[str]) -> tuple[list[Written], list[Token]]:
    """The words as written, and in the vocabulary's. `names`, of images and channels, are kept."""
    english, language = glossaries()[ENGLISH], language_of(text, lexicon)
    text = re.sub(r"[:;]\s|\n", ". ", re.sub(r"\s-+\s|[()\[\]]", " , ", text))  # stops, and commas
    text = re.sub(r"(?<=\d)['’]s\b", "", re.sub(r"(?<=[^\W\d]) \+ (?!ve)", " & ", text))
    written = split_words(text if language is english else re.sub("['’]", " ", text))
    forms = ((forms_of(folded(word.form)) or (word.form,))[0] for word in written)
    tokens = [Token(form, index, index + 1) for index, form in enumerate(forms)]
    if language is english:
        tokens = [_respelt(token, lexicon, names) for token in tokens]
    else:
        tokens = list(_translated(tokens, language, lexicon, names))
    for _ in range(PASSES):
        tokens = list(_translated(tokens, english, lexicon, names))
    return written, list(_without_idle_verbs(tokens, lexicon, names))


def _without_idle_verbs(tokens: list[Token], lexicon: Lexicon, names: Collection[str]) -> Iterator[Token]:
    """A verb of asking is idle in its other forms, unless it is a quality, as in "the graded cells"."""
    forms = [token.form for token in tokens]
    known = {
        index
        for start in range(len(forms))
        for end, _ in lexicon.at(forms, start)
        for index in range(start, end)
    }
    for index, token in enumerate(tokens):
        is_idle = token.form in _idle_verbs() and index not in known and token.form not in names
        is_before_a_noun = any(sense.role in ("noun", "ones") for _, sense in lexicon.at(forms, index + 1))
        if not is_idle or is_before_a_noun or {"that", "which"} & {*forms[max(index - 3, 1) : index - 1]}:
            yield token


@cache
def _idle_verbs() -> frozenset[str]:
    entries = glossaries()[ENGLISH].entries.items()
    verbs = (word for (word, *rest), said in entries if not rest and said == ("give",))
    return frozenset(form for verb in verbs for form in (plural(verb), *participles(verb), *pasts(verb)))


def _translated(
    tokens: list[Token], glossary: Glossary, lexicon: Lexicon, names: Collection[str]
) -> Iterator[Token]:
    """A user's word wins over any entry, and a longer phrase of the vocabulary over an English one."""
    forms, start = [token.form for token in tokens], 0
    while start < len(tokens):
        senses = lexicon.at(forms, start)
        end, words = glossary.at(forms, start) or (start, ())
        kept = max(
            (stop for stop, sense in senses if sense.meaning is not None or sense.role in _NAMING),
            default=start + 1,
        )
        is_own = any(sense.is_own for _, sense in senses) or (forms[start] in names and end == start + 1)
        if reasons := [stop for stop, sense in senses if sense.role == BECAUSE and stop >= end]:
            end, words = max(reasons), (BECAUSE,)
        elif end == start or is_own or (kept > end and glossary.name == ENGLISH):
            stop = kept if glossary.name == ENGLISH or is_own else start + 1
            yield from tokens[start:stop]
            start = stop
            continue
        is_noun = any(sense.role in ("noun", "part") for sense in lexicon.senses.get(words, ()))
        is_inflected = forms[end - 1][-1] in "sx" and (*forms[start:end],) not in glossary.entries
        if is_noun and is_inflected and not is_plural(words[-1]):
            words = (*words[:-1], plural(words[-1]))
        is_guess = any(token.is_guess for token in tokens[start:end])
        yield from (Token(word, tokens[start].start, tokens[end - 1].end, is_guess) for word in words)
        start = end


def _respelt(token: Token, lexicon: Lexicon, names: Collection[str]) -> Token:
    word = token.form
    vocabularies = lexicon.words, glossaries()[ENGLISH].words, _idle_verbs(), names
    if not word.isalpha() or any(word in each for each in vocabularies):
        return token
    if any(sense.role in ("quality", "tone") for sense in lexicon.senses.get((word.removesuffix("s"),), ())):
        return replace(token, form=word[:-1])  # "the rounds"
    # A word that differs only at its end is more likely another form of the word than a slip.
    meant = sorted(
        known for known in _worth_a_guess(lexicon) if is_slip(word, known) and word[:-1] != known[:-1]
    )
    return replace(token, form=meant[0], is_guess=True) if meant else token


@lru_cache(maxsize=4)
def _worth_a_guess(lexicon: Lexicon) -> list[str]:
    """No word is taken for a slip of small talk, which would drop it."""
    entries = glossaries()[ENGLISH].entries
    glossed = (word for word, *rest in entries if not rest and entries[(word,)][:1] not in ((), ("give",)))
    return [*lexicon.single_words(_TELLING), *glossed]
