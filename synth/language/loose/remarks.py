"""Which pieces of the remarks may bear on the request."""

from collections.abc import Sequence

from synth.language.loose.building.objects import is_inner
from synth.language.loose.building.sizes import is_reference
from synth.language.loose.choice import HEADS, LIMITS
from synth.language.loose.patterns import Piece
from synth.language.loose.text import SMALL_WORDS, Text
from synth.language.meanings.comparisons import Amount
from synth.language.meanings.phrases import Stage, only

_DIRECTING = ("without", "only")
_POINTING = ("those", "them", "these", "they", "their", "it", "such")


class Remarks:
    def __init__(self, text: Text, pieces: Sequence[Piece]) -> None:
        self._text, self._pieces = text, pieces
        self._own = [each for each in pieces if text.clause_at(each.start).is_remark]
        self._asked = [each for each in pieces if not text.clause_at(each.start).is_remark]

    def background(self) -> tuple[Piece, ...]:
        """Their known pieces, less those that are parts of longer ones of the same kind."""
        known = [each for each in self._own if "unknown" not in each.notes.traits]
        return tuple(each for each in known if not any(_is_part(each, other) for other in known))

    def usable(self) -> list[Piece]:
        """The pieces of the request, and those of the remarks that may be meant with it."""
        meant = [each for each in self._own if self._may_be_meant(each)]
        if any(each.kind == "than_that" for each in self._asked):  # the size that it points at is only quoted
            meant = [each for each in meant if each.kind not in ("size", "condition")]
        if not any(each.kind in ("condition", "children") for each in meant):
            meant = [each for each in meant if each.kind not in (*_DIRECTING, "not", "or")]
        return [each for each in self._asked if not self._text.is_restated(each.start)] + meant

    def directs(self, piece: Piece) -> bool:
        """Whether its sentence says to keep or to leave out something, or the next one points back at it."""
        return self._is_directed(piece) or self._is_pointed_at(piece)

    def _in_sentence(self, number: int, *kinds: str) -> list[Piece]:
        return [
            p for p in self._pieces if p.kind in kinds and self._text.clause_at(p.start).sentence == number
        ]

    def _is_directed(self, piece: Piece) -> bool:
        """As in "only the round ones matter", or "some are small; ignore them"."""
        text, own = self._text, self._text.clause_at(piece.start)
        for word in (p for p in self._pieces if p.kind in _DIRECTING and text.forms[p.start] != "without"):
            clause = text.clause_at(word.start)
            has_no_object = word.kind == "without" and {*text.forms[word.end : clause.end]} <= SMALL_WORDS
            is_near = word.start > piece.start and clause.sentence - own.sentence < 2
            is_passed = any(p.end <= word.start for p in self._in_sentence(own.sentence + 1, "condition"))
            if clause is own or (has_no_object and is_near and not is_passed):
                return True
        return False

    def _is_pointed_at(self, piece: Piece) -> bool:
        """As in "some are hollow. How many of those?", if nothing else is said of them in either."""
        text, sentence = self._text, self._text.clause_at(piece.start).sentence
        if text.clause_at(piece.start).is_a_reason:
            return False
        later = self._in_sentence(sentence + 1, "condition", "noun", "share")
        later = [each for each in later if each.kind != "condition" or text.forms[each.start - 1] != "how"]
        kinds = {each.kind for each in later if "unknown" not in each.notes.traits}
        if "condition" in kinds or kinds == {"noun"}:
            return False
        # "Round and oval objects" are two kinds, and "they are small and round" one.
        gap = 2 if {"is", "are"} & {*text.forms[text.clause_at(piece.start).start : piece.start]} else 1
        is_alone = all(
            each.value == piece.value or (each.start < piece.end + gap and piece.start < each.end + gap)
            for each in self._in_sentence(sentence, "condition")
            if not text.clause_at(each.start).is_a_reason
        )
        asking = (each for each in text.clauses if each.sentence == sentence + 1 and not each.is_remark)
        words = [form for c in text.clauses if c.sentence == sentence for form in text.forms[c.start : c.end]]
        is_alone &= words.count("some") < 2
        return is_alone and any(form in _POINTING for c in asking for form in text.forms[c.start : c.end])

    def _may_be_meant(self, piece: Piece) -> bool:
        """Only what gives a size or a limit, tells the objects' tone, or directs."""
        text, clause = self._text, self._text.clause_at(piece.start)
        if any(token.is_guess for token in text.tokens[piece.start : piece.end]):
            return False  # a remark is full of words that only look like slips
        asking = [each for each in text.clauses if not each.is_remark]
        names = (each for each in self._own if each.kind == "noun" and text.clause_at(each.start) is clause)
        if piece.kind == "condition" and any(is_reference(each.value) for each in names):
            return False  # "the grey thing is a coin; ignore it"
        is_a_share = piece.kind == "share" and "how" not in piece.value.text
        is_a_form = is_a_share or piece.kind in ("unit", "weighted", "rows")
        if is_a_form and any(each.end <= piece.start for each in asking):  # "... It should be in µm."
            denials = (each for each in self._own if each.kind in ("not", "without"))
            is_denied = any(text.clause_at(each.start) is clause for each in denials)
            return not is_denied and "number" not in text.roles_over(piece.start - 1)
        if piece.kind in (*HEADS, "per_unit"):  # "I was told to use Pearson's r. What is it here?"
            words = {form for each in asking for form in text.forms[each.start : each.end]}
            is_open = bool(words & {"what", "how", "one", *_POINTING})
            return is_open and not any(each.kind in HEADS for each in self._asked)
        match piece.kind:
            case "size":
                return any(amount.unit for amount in only(Amount, piece.value))
            case "children":
                return piece.value[1] is not None and is_inner(piece.value[1])
            case "condition":
                first = piece.value[0]
                return first.template.head in LIMITS or first.stage is Stage.TONE or self.directs(piece)
            case "not":
                denied = (p for p in self._own if p.kind == "condition" and 0 <= p.start - piece.end < 2)
                return self.directs(piece) or any(map(self._may_be_meant, denied))
            case "or":
                return self.directs(piece)
        return piece.kind in ("pixel_size", "stain", *_DIRECTING)


def _is_part(piece: Piece, other: Piece) -> bool:
    is_within = other.start <= piece.start and piece.end <= other.end
    return other.kind == piece.kind and is_within and (other.start, other.end) != (piece.start, piece.end)
