"""A question in clauses, each of which either asks for something or is a remark."""

import re
from collections.abc import Collection, Sequence, Set
from dataclasses import dataclass
from itertools import groupby, takewhile, zip_longest

from synth.language.lattice import UNKNOWN, Lattice, Span
from synth.language.loose.glossary import BECAUSE, ENGLISH, Token, glossed, language_of
from synth.rules.vocabulary.lexicon import Lexicon
from synth.rules.vocabulary.spelling import Written, as_written, split_words, word_set

# The glossaries give these words for all their like.
PLEASE = "please"
GIVE = "give"
SPEAKER = "i"
CUES = (PLEASE, GIVE, SPEAKER, BECAUSE)
STEERING = word_set("only excluding included limit rest")
# These change nothing wherever they stand. Any other word of a request must be in a piece, or be set aside.
SMALL_WORDS = word_set(
    "a an the this these those that which what whose where all some any it its they them their one ones "
    "there 's is are was were be being been do does has have having can should as and but then , "
    "of in on at to for from with by into among across inside within if when while"
)
_MOST_MAIN_SENTENCES = 2
_ASKING = {PLEASE, GIVE, "how", "what", "which", "whether"}
_SUBJECTS = {SPEAKER, "it", "they", "there", "this", "these", "some", "he", "she"}
_AUXILIARIES = {"is", "are", "do", "does"}
_VERBS = {"is", "are", "was", "were", "has", "have", "should", "can", "being"}
_COMMANDS = {"keep", "what_is", "answer", "action", "verb", "derive"}
_QUANTITIES = {"answer", "answer_after", "measure", "statistic", "share", "pairing", "how_many"}
_WANTED = word_set(
    "noun part ones pronoun each all both quality tone superlative untold marked place relation bound "
    "channel channel_word unit not no except"
)


@dataclass(frozen=True)
class Clause:
    start: int
    end: int
    sentence: int
    written: range  # its words in the question, with the small talk at its ends
    text: str
    is_remark: bool
    is_yes_or_no: bool
    is_a_reason: bool
    is_demoted: bool  # it asks, but is taken for a remark beside the main request

    @property
    def has_constants(self) -> bool:
        """Its numbers are those of a formula, as in "4πA/P²", and no sizes."""
        return "π" in self.text


class Text:
    """The sentences that are `demoted` are taken for remarks, even if they ask."""

    def __init__(
        self,
        question: str,
        lexicon: Lexicon,
        inputs: Sequence[str],
        channels: Sequence[str],
        demoted: Collection[int] = (),
    ) -> None:
        names = {word.form for name in (*inputs, *channels) for word in split_words(name.replace("_", " "))}
        self.written, tokens = glossed(question, lexicon, names)
        title, _, body = question.strip().partition("\n")
        self._title = len(glossed(title, lexicon, names)[0]) if len(body) > len(title) else 0
        self.is_translated = language_of(question, lexicon).name != ENGLISH
        self._lexicon, self.channels = lexicon, channels
        self._told = {index for token in tokens for index in range(token.start, token.end)}
        self.tokens: list[Token] = []
        self.clauses: list[Clause] = []
        parts = self._parted(tokens)
        remarks = self._remarks(parts)
        for (sentence, part), is_remark in zip(parts, remarks, strict=True):
            is_demoted = sentence in demoted and not is_remark
            start, forms = len(self.tokens), [token.form for token in part]
            self.tokens += [token for token in part if token.form not in CUES]
            self.tokens.append(Token(",", part[-1].end, part[-1].end))
            opens_so = forms[0] in _AUXILIARIES or (forms[:2] == ["there", "are"] and not is_remark)
            written = self._written_around(part, tokens)
            self.clauses.append(
                Clause(
                    start,
                    len(self.tokens),
                    sentence,
                    written,
                    as_written(self.written[written.start : written.stop]).strip(" ,"),
                    is_remark=is_remark or is_demoted,
                    is_yes_or_no=opens_so and not {"how", "what"} & set(forms),
                    is_a_reason=forms[0] == BECAUSE,
                    is_demoted=is_demoted,
                )
            )
        self.forms = [token.form for token in self.tokens]
        self.lattice = Lattice([Written(form, form) for form in self.forms], lexicon, inputs, channels)
        self.spans: list[list[tuple[int, Span]]] = [*map(self.lattice.spans_at, range(len(self.forms)))]
        self._clauses = [clause for clause in self.clauses for _ in range(clause.start, clause.end)]

    def demotions(self) -> list[set[int]]:
        """Which of the sentences that ask may be remarks all the same; the likeliest choice first."""
        asking = [clause for clause in self.clauses if not clause.is_remark]
        every = {clause.sentence for clause in asking}
        if len(every) < 2:
            return [set()]
        numbers = [each for each in asking if self._names_a_quantity(self.forms[each.start : each.end])]
        plain = [each for each in asking if not self._is_an_afterthought(each)]
        mains = sorted({each.sentence for each in numbers or plain[-1:] or asking[-1:]}, reverse=True)
        is_open = plain and self.forms[plain[-1].start] in ("what", "how")
        mains = sorted({*mains, plain[-1].sentence}, reverse=True) if is_open and len(mains) == 1 else mains
        # A title names the topic, and "I want to compare them" a purpose.
        leading = {each.sentence for each in asking if each.sentence < mains[0]}
        preambles = {
            each.sentence
            for each in self.clauses
            if each.written.start < self._title or re.search(r"\b(I|we)\b", each.text, re.IGNORECASE)
        }
        likeliest = [leading] if leading and leading <= preambles else []
        return [*likeliest, set(), *(every - {main} for main in mains[:_MOST_MAIN_SENTENCES])]

    def small_talk(self) -> list[str]:
        """The runs of words for which the glossary gives nothing, outside the remarks."""
        quoted = {index for clause in self.clauses if clause.is_remark for index in clause.written}
        runs = groupby(range(len(self.written)), lambda index: index in self._told or index in quoted)
        said = ([self.written[index] for index in run] for is_told, run in runs if not is_told)
        return [as_written(run).strip(" ,.?!") for run in said if any(w.form not in SMALL_WORDS for w in run)]

    def clause_at(self, index: int) -> Clause:
        return self._clauses[index]

    def quoted(self, start: int, end: int) -> str:
        return as_written(self.written[self.tokens[start].start : self.tokens[end - 1].end])

    def roles_over(self, index: int) -> set[str]:
        """Those of the word by itself."""
        return {span.role for end, span in self.spans[index] if end == index + 1}

    def is_restated(self, index: int) -> bool:
        """Whether its clause gives the formula of what was just asked, as in "tortuosity, arc over chord"."""
        clause = self.clause_at(index)
        forms = self.forms[clause.start : clause.end]
        follows = any(not other.is_remark for other in self.clauses if other.end <= clause.start)
        is_a_quotient = "over" in forms[1:] or "/" in forms[1:]
        has_an_amount = any(form[0].isdigit() for form in forms) and not clause.has_constants
        return follows and is_a_quotient and not has_an_amount

    def is_unknown(self, index: int) -> bool:
        return UNKNOWN in self.lattice.roles_at(index)

    def _is_an_afterthought(self, clause: Clause) -> bool:
        """As in "is that possible?"."""
        verb, subject = [*self.forms[clause.start : clause.end], ","][:2]
        return verb in (*_AUXILIARIES, "can") and subject in ("that", "this", "it", ",")

    def _written_around(self, part: list[Token], tokens: list[Token]) -> range:
        start = max((t.end for t in tokens if t.end <= part[0].start), default=0)
        stop = min((t.start for t in tokens if t.start >= part[-1].end), default=len(self.written))
        return range(start, stop)

    def _parted(self, tokens: list[Token]) -> list[tuple[int, list[Token]]]:
        """A stop ends a clause. So does a comma or a conjunction, and a new subject or request opens one."""
        parts: list[tuple[int, list[Token]]] = [(0, [])]
        for token, following in zip_longest(tokens, tokens[1:]):
            sentence, part = parts[-1]
            opens = following is not None and following.form in _ASKING | _SUBJECTS - {"this", "these"}
            if token.form == ",":
                parts.append((sentence + (self.written[token.start].text in ".?!"), []))
            elif token.form == "so" or (token.form in ("and", "but") and opens):
                parts.append((sentence, []))
            elif token.form == BECAUSE or (token.form == PLEASE and part and part[0].form in ("for", "to")):
                parts.append((sentence, [token]))
            else:
                part.append(token)
        return [each for each in parts if each[1]]

    def _remarks(self, parts: list[tuple[int, list[Token]]]) -> list[bool]:
        """A statement is a remark, and so is a sentence before the request that has no verb to ask with."""
        clauses = [[token.form for token in part] for _, part in parts]
        asking = []
        for place, (sentence, part) in enumerate(parts):
            is_first = not place or parts[place - 1][0] < sentence or clauses[place - 1] == [PLEASE]
            asking.append(self._asks(clauses[place], part[-1], is_first))
        if not any(asking):
            asking = [self._names_a_quantity(forms) and not _states(forms) for forms in clauses]
        if not any(asking):
            asking = [forms[0] == "excluding" for forms in clauses]  # "get rid of ..."
        if not any(asking):
            return [forms[0] == BECAUSE for forms in clauses]
        first = parts[asking.index(True)][0]
        remarks: list[bool] = []
        for sentence, places in groupby(range(len(parts)), lambda place: parts[place][0]):
            goes_on = False  # a remark runs on over its commas
            for place in places:
                forms = clauses[place]
                begins = _states(forms) or self._is_a_preamble(parts[place][1])
                may_go_on = goes_on and (sentence > first or not any(asking[:place]))
                goes_on = not asking[place] and (begins or may_go_on or self._names_a_purpose(forms))
                remarks.append(goes_on or (sentence < first and not self._is_wanted(forms)))
        return remarks

    def _is_wanted(self, forms: list[str]) -> bool:
        """Without a verb, "mean area" asks; "area 40" and "a referee wants the area" do not."""
        has_a_subject = forms[0] in ("a", "an") and not self._roles(forms, 1) & (_WANTED | _QUANTITIES)
        has_a_number = any(form[0].isdigit() for form in forms)
        return self._names_a_quantity(forms) and not has_a_subject and not has_a_number

    def _roles(self, forms: list[str], start: int) -> set[str]:
        found = self._lexicon.at(forms, start)
        return {sense.role for end, sense in found if end == found[0][0]}

    def _asks(self, forms: list[str], last: Token, is_first: bool) -> bool:
        if forms[0] == BECAUSE or {*forms} <= {*CUES, "whether", "only", "just"}:
            return False
        if PLEASE in forms or "whether" in forms or forms[0] in _AUXILIARIES:
            return True
        if forms[0] == "which" and not is_first:
            return False
        is_a_statement = forms[0] == SPEAKER or (_states(forms) and not {"how", "what", "if"} & {*forms})
        if self._roles(forms, 0) & _COMMANDS and not is_a_statement:
            return True
        if forms[0] in _SUBJECTS or (forms[0] in ("a", "an") and "has" in forms[:4]):
            return last.end >= len(self.written) and bool({"how", "what"} & set(forms))
        is_asked = last.end < len(self.written) and self.written[last.end].text == "?"
        return is_asked or forms[0] == "which" or bool({"how", "what"} & set(forms))

    def _names(self, forms: list[str], roles: Set[str]) -> bool:
        return any(self._roles(forms, start) & roles for start in range(len(forms)))

    def _names_a_quantity(self, forms: list[str]) -> bool:
        """ "By number" says how to weigh, and asks for none."""
        return self._names(" ".join(forms).replace("by number", "").split(), _QUANTITIES)

    def _is_a_preamble(self, part: list[Token]) -> bool:
        """As in "a naive thought, but ...", or "the surface is wavy, so ..."."""
        forms = [token.form for token in part]
        after = [word.form for word in self.written[part[-1].end :][:3]]
        is_idle = not self._names(forms, _WANTED | _QUANTITIES)
        return (is_idle and "but" in after) or (forms[0] in ("the", "a", "an") and after[:2] == [",", "so"])

    def _names_a_purpose(self, forms: list[str]) -> bool:
        """As in "for colocalisation"; but "for round cells" says what is wanted."""
        telling = _WANTED if forms[0] == "to" or forms[1:2] in (["a"], ["an"]) else _WANTED | _QUANTITIES
        return forms[0] in ("for", "to") and not self._names(forms[1:], telling)


def _states(forms: list[str]) -> bool:
    """It has a subject, or a verb that no "that" or "which" brings in."""
    main = takewhile(lambda form: form not in ("that", "which", "whose", "whichever"), forms[1:])
    return forms[0] in {*_SUBJECTS, BECAUSE} or not _VERBS.isdisjoint(main)
