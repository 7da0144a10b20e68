"""A question's words with every role that each could play, in a form that lark can scan.

A word may begin several phrases, and a phrase may have several roles. So each word becomes one field of
a string, such as `<4>|noun@4|quality@5|;4;`, that lists the roles beginning there and the word at which each
ends. A terminal of the grammar is a regular expression that finds its role and runs on to that end.
"""

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from synth.language.channels import KINDS, channel_senses
from synth.rules.vocabulary.lexicon import Lexicon, Sense
from synth.rules.vocabulary.spelling import Written, as_written, number_at, plural, split_words

NUMBER, INPUT, UNKNOWN, UNTOLD = "number", "input", "unknown", "untold"
_NOMINAL = ("noun", "part", "material", "scenery", INPUT)  # the name of a given image overrides these


def terminal(role: str) -> str:
    return rf"{role.upper()}: /<\d+>[^;]*?\|{role}@(\d+)\|.*?;\1;/"


@dataclass(frozen=True)
class Span:
    """Some words of the question in one role, and one thing that they could mean."""

    text: str
    role: str
    meaning: Hashable | None
    opposes: frozenset[str] = frozenset()
    only_picks: bool = False  # it means the particles that have some qualities, as "rod" does
    traits: tuple[str, ...] = ()
    kind: str = ""  # of a noun, where the question must tell nuclei, cells and spots apart
    is_own: bool = False  # the user's rule file defines it


class Lattice:
    def __init__(
        self, words: list[Written], lexicon: Lexicon, inputs: Sequence[str], channels: Sequence[str] = ()
    ) -> None:
        self.words = words
        self.lexicon = lexicon
        self._inputs, self._channels = inputs, channels
        forms = [word.form for word in words]
        self.senses = [self._senses(forms, start) for start in range(len(forms))]
        nouns = [sense for found in self.senses for _, sense in found if sense.role == "noun"]
        kinds = {trait for noun in nouns for trait in noun.traits if trait in KINDS}
        self._tells_kinds = bool(channels) or len(kinds) > 1
        self.traits: set[str] = set()  # that the courtesies suggested
        # A word that is only the tail of a longer phrase is known there.
        told = [[end for end, sense in found if sense.role != UNTOLD] for found in self.senses]
        spans = [range(start, end) for start, ends in enumerate(told) for end in ends]
        self.unknown = [index for index in range(len(forms)) if not any(index in span for span in spans)]
        for index in self.unknown:
            if re.fullmatch(r"[^\W\d]\w+", forms[index]) and UNTOLD not in self.roles_at(index):
                self.senses[index].append((index + 1, Sense(UNKNOWN, None)))

    @classmethod
    def of(
        cls, question: str, lexicon: Lexicon, inputs: Sequence[str], channels: Sequence[str] = ()
    ) -> "Lattice":
        """The lattice of a question without its courtesies."""
        whole = cls(split_words(question), lexicon, inputs, channels)
        kept: list[Written] = []
        traits: set[str] = set()
        start = 0
        while start < len(whole.words):
            end = max((end for end, _ in whole.senses[start]), default=start + 1)
            roles = {sense.role for stop, sense in whole.senses[start] if stop == end}
            if roles != {"filler"} or whole._runs_on(start, end):
                kept += whole.words[start:end]
            else:
                traits.update(t for stop, sense in whole.senses[start] if stop == end for t in sense.traits)
            start = end
        # A dropped courtesy may leave its comma behind.
        kept = [w for i, w in enumerate(kept) if w.form != "," or (i and kept[i - 1].form != ",")]
        lattice = cls(kept[:-1] if kept and kept[-1].form == "," else kept, lexicon, inputs, channels)
        lattice.traits = traits
        return lattice

    def _runs_on(self, start: int, end: int) -> bool:
        """Whether a noun phrase begins inside a seeming filler, as in "on the image edge"."""
        inner = [(stop, sense.role) for found in self.senses[start + 1 : end] for stop, sense in found]
        noun_follows = end < len(self.words) and not self.roles_at(end) & {"comma", "and", "then", "be"}
        return any(
            (stop > end and role in ("place", "scenery"))
            or (stop >= end and role == "article" and noun_follows)
            for stop, role in inner
        )

    def part(self, start: int, end: int) -> "Lattice":
        return Lattice(self.words[start:end], self.lexicon, self._inputs, self._channels)

    def of_text(self, text: str) -> "Lattice":
        return Lattice(split_words(text), self.lexicon, self._inputs, self._channels)

    def roles_at(self, index: int) -> set[str]:
        return {sense.role for _, sense in self.senses[index]}

    def _senses(self, forms: list[str], start: int) -> list[tuple[int, Sense]]:
        found = self.lexicon.at(forms, start)
        if number := number_at(forms, start):
            found.append((number[1], Sense(NUMBER, number[0])))
        found += channel_senses(forms, start, self._channels, found)
        if rank := re.fullmatch(r"(\d\d?)(st|nd|rd|th)", forms[start]):
            found.append((start + 1, Sense("ordinal", float(rank[1]))))
        only_input = self._inputs[0] if len(self._inputs) == 1 else None
        found += [(end, Sense(INPUT, only_input)) for end, sense in found if sense.role == "second"]
        for name in self._inputs:
            for spelling in {name, name.replace("_", " ")}:
                name_forms = tuple(word.form for word in split_words(spelling))
                stop = start + len(name_forms)
                if _names(forms[start:stop], name_forms):
                    found = [(end, sense) for end, sense in found if end > stop or sense.role not in _NOMINAL]
                    found.append((stop, Sense(INPUT, name)))
        return found

    def __str__(self) -> str:
        fields = []
        for index, found in enumerate(self.senses):
            roles = dict.fromkeys(
                f"{sense.role}@{end - 1}" for end, sense in sorted(found, key=lambda f: -f[0])
            )
            fields.append(f"<{index}>|{'|'.join(roles)}|;{index};")
        return "".join(fields)

    def spans(self, role: str, scanned: str) -> list[Span]:
        """What the stretch of the string that a terminal matched could mean."""
        indices = [int(index) for index in re.findall(r"<(\d+)>", scanned)]
        return [
            span for end, span in self.spans_at(indices[0]) if (end, span.role) == (indices[-1] + 1, role)
        ]

    def spans_at(self, start: int) -> list[tuple[int, Span]]:
        """Each phrase that begins at a word, with its end."""
        return [(end, self._span(self.text(start, end), sense)) for end, sense in self.senses[start]]

    def _span(self, text: str, sense: Sense) -> Span:
        return Span(
            text,
            sense.role,
            sense.meaning,
            self.lexicon.opposed_to(sense.meaning),
            self.lexicon.only_picks(sense.meaning),
            sense.traits,
            next((trait for trait in sense.traits if trait in KINDS and self._tells_kinds), ""),
            sense.is_own,
        )

    def text(self, start: int, end: int) -> str:
        return as_written(self.words[start:end])

    def word_at(self, offset: int) -> int:
        """The index of the word whose field holds an offset into the string."""
        return str(self).count("<", 0, offset + 1) - 1


def _names(forms: list[str], name: tuple[str, ...]) -> bool:
    """Whether the words are the name of an input, in the singular or the plural."""
    if not name or len(forms) != len(name) or tuple(forms[:-1]) != name[:-1]:
        return False
    return forms[-1] in (name[-1], plural(name[-1])) or plural(forms[-1]) == name[-1]
