"""One choice among the pieces of a question, from which a reading is built."""

from collections import Counter
from dataclasses import dataclass, field

from synth.language.loose.patterns import Piece
from synth.language.loose.text import SMALL_WORDS, Text
from synth.language.meanings.phrases import Reading

HEADS = ("answer", "statistic", "share", "measure", "pairing", "ranks")  # each asks for a number
LIMITS = ("above", "below", "at_least", "at_most", "exactly")
Features = Counter[str]


@dataclass(frozen=True)
class Choice:
    text: Text
    pieces: tuple[Piece, ...]  # in the order of the words; none overlap
    background: tuple[Piece, ...]  # the nouns and channels of the remarks, for what the request leaves unsaid

    def of(self, *kinds: str) -> list[Piece]:
        return [each for each in self.pieces if each.kind in kinds]

    def mentioned(self, kind: str) -> list[Piece]:
        return [each for each in self.background if each.kind == kind]

    def sentence(self, piece: Piece) -> int:
        return self.text.clause_at(piece.start).sentence

    def is_in_a_remark(self, piece: Piece) -> bool:
        return self.text.clause_at(piece.start).is_remark

    def in_one_clause(self, one: Piece, other: Piece) -> bool:
        return self.text.clause_at(one.start) is self.text.clause_at(other.start)

    def between(self, one: Piece, other: Piece) -> set[str]:
        return set(self.text.forms[one.end : other.start])


@dataclass(frozen=True)
class Candidate:
    choice: Choice
    features: Features = field(default_factory=Features)
    cost: float = 0.0  # its score, negated
    reading: Reading | None = None  # None if the pieces make no term
    objections: tuple[str, ...] = ()
    read_whole: frozenset[int] = frozenset()  # the words that the grammar has read

    @property
    def unread(self) -> list[int]:
        """The words, but for the small ones, that are in no piece."""
        read = self.read_whole.union(*(range(each.start, each.end) for each in self.choice.pieces))
        forms = self.choice.text.forms
        return [index for index, form in enumerate(forms) if index not in read and form not in SMALL_WORDS]
