"""From the text of a question to its words, in one spelling."""

import re
import unicodedata
from dataclasses import dataclass

_WORD = re.compile(
    r"""\d+(?:st|nd|rd|th)\b | (?:(?<!\w)-)?\d+(?:\.\d+)? | (?<!\w)\.\d+  # numbers
    | [^\W\d]\w*(?:'[^\W\d]+)* | (?<=s)'(?=\s)                       # words, and the mark of plural owners
    | [<>=]= | [?!](?=.*\w) | [^\s"'?!()\-]""",
    re.VERBOSE,
)
_THOUSANDS = re.compile(r"(?<=[1-9]),(?=\d{3}\b)|(?<=\d0),(?=\d{3}\b)")
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d+\b)")
_RANGE = re.compile(r"(?:(?:from|between) +)?\b(\d+(?:\.\d+)?) ?- ?(\d+(?:\.\d+)?)")
# "2+ foci"; but "CD4+", "Ki-67+" and "channel 2+" are markers.
_OR_MORE = re.compile(r"(?<![\w-])(?<!channel )(?<!ch )(\d+)\+(?= [^\W\d])", re.IGNORECASE)
_PUNCTUATION = str.maketrans(
    {
        "’": "'",
        "‘": "'",
        "“": '"',
        "”": '"',
        "–": "-",
        "−": "-",
        "≥": ">=",
        "≤": "<=",
        "&": "and",
        "—": ",",
        ";": ",",
        ":": ",",
    }
)
_CONTRACTIONS = {"n't": "not", "'re": "are", "'d": "would", "'ve": "have", "'m": "am", "'ll": "will"}
_IRREGULAR = {"can't": "can not", "cannot": "can not", "won't": "will not", "let's": "let us"}
_BARE = re.compile(r"(do|does|is|are|has|have)nt")
_BEFORE_IS = {"what", "that", "it", "there", "where", "which", "how"}
_SPELLINGS = (
    (re.compile(r"(colo|neighbo|tumo)ur"), r"\1r"),
    (re.compile(r"(cent|met|fib)re(s?)$"), r"\1er\2"),
    (re.compile(r"(\w{3})is(e|es|ed|ing|ation)$"), r"\1iz\2"),
    (re.compile(r"^grey"), "gray"),
    (re.compile(r"^disc(s?)$"), r"disk\1"),
    (re.compile(r"^labell"), "label"),
)
_NUMERALS = (
    "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen "
    "seventeen eighteen nineteen twenty thirty forty fifty sixty seventy eighty ninety"
)
_NUMBERS = dict(zip(_NUMERALS.split(), [*range(20), *range(20, 100, 10)], strict=True))
_ENDINGS = {
    ("us", "i"): "nucleus focus alveolus glomerulus coccus bacillus villus",
    ("um", "a"): "punctum bacterium mycelium conidium cilium ommatidium flagellum filopodium epithelium",
    ("", "e"): "lamella larva hypha alga amoeba pupa",
    ("", "ta"): "stoma soma",
    ("", "es"): "potato tomato mosquito",
}
IRREGULAR_PLURALS = {"leaf": "leaves", "tooth": "teeth", "mitochondrion": "mitochondria"} | {
    noun: noun.removesuffix(one) + many for (one, many), nouns in _ENDINGS.items() for noun in nouns.split()
}
_SHORT_WORD = 6
_SCALES = {"hundred": 100, "thousand": 1000}


@dataclass(frozen=True)
class Written:
    text: str  # as the user wrote it
    form: str  # as it is looked up


def split_words(text: str) -> list[Written]:
    plain = text.replace("²", " squared").replace("³", " cubed")
    plain = unicodedata.normalize("NFKC", plain).translate(_PUNCTUATION)
    plain = _RANGE.sub(r"from \1 to \2", _THOUSANDS.sub("", plain))
    plain = _OR_MORE.sub(r"\1 or more", _DECIMAL_COMMA.sub(".", plain))
    words = [Written(written, form) for written in _WORD.findall(plain) for form in _forms(written.lower())]
    words = [Written(word.text, ",") if word.form in ".?!" else word for word in words]
    while words and words[-1].form == ",":
        words.pop()
    return words


def word_set(words: str) -> frozenset[str]:
    return frozenset(words.split())


def as_written(words: list[Written]) -> str:
    # The two halves of a contraction share one written word.
    texts = [
        w.text for i, w in enumerate(words) if not i or w.text is not words[i - 1].text or w.text == w.form
    ]
    return re.sub(r" ([,.?!])", r"\1", " ".join(texts))


def _forms(word: str) -> list[str]:
    if word == "'":
        return ["'s"]
    if word in _IRREGULAR:
        return _IRREGULAR[word].split()
    if bare := _BARE.fullmatch(word):
        return [bare[1], "not"]
    for ending, full in _CONTRACTIONS.items():
        if word.endswith(ending):
            return [word.removesuffix(ending), full]
    if word.endswith("'s"):
        owner = word.removesuffix("'s")
        return [*_forms(owner), "is" if owner in _BEFORE_IS else "'s"]
    for pattern, spelling in _SPELLINGS:
        word = pattern.sub(spelling, word)
    return [word]


def number_at(forms: list[str], start: int) -> tuple[float, int] | None:
    """The number that begins at a word, in figures or in words, and where it ends.

    >>> number_at("two hundred and forty five pixels".split(), 0)
    (245.0, 5)
    """
    if re.fullmatch(r"-?[0-9]*\.?[0-9]+", forms[start]):
        return float(forms[start]), start + 1
    total, end, room = 0, start, 100  # `room` is what the next word must stay under
    for index, form in enumerate(forms[start:], start):
        value = _NUMBERS.get(form)
        if value is not None and value < room:
            total, room = total + value, 10 if value >= 20 else 0
        elif form in _SCALES and (total or end == start):
            below = total % 1000 or 1
            total, room = total - total % 1000 + below * _SCALES[form], 100
        elif form == "and" and total >= 100 and room == 100:
            continue
        else:
            break
        end = index + 1
    return (float(total), end) if end > start else None


def plural(noun: str) -> str:
    if re.search(r"(s|x|z|ch|sh)$", noun):
        return noun + "es"
    return noun[:-1] + "ies" if re.search(r"[^aeiou]y$", noun) else noun + "s"


def plural_noun(noun: str) -> str:
    return IRREGULAR_PLURALS.get(noun) or plural(noun)


def singulars(noun: str) -> list[str]:
    """The words of which it could be the plural.

    >>> singulars("colonies"), singulars("nuclei"), singulars("cell")
    (['colonie', 'colony'], ['nucleus'], [])
    """
    stems = [*IRREGULAR_PLURALS, noun[:-1], noun[:-2], noun[:-3] + "y"]
    return [stem for stem in stems if plural_noun(stem) == noun]


def is_plural(noun: str) -> bool:
    return bool(re.search(r"([^sui]s|[^k]i|ae|[ir]a|eeth|ones)$", noun.lower()))


def participles(verb: str) -> set[str]:
    """The forms in -ing. One that English lacks does no harm."""
    stem = verb[:-2] + "y" if verb.endswith("ie") else verb.removesuffix("e")
    return {stem + "ing", verb + verb[-1] + "ing"}


def pasts(verb: str) -> set[str]:
    """The regular forms in -ed."""
    return {re.sub(r"(?<=[^aeiou])y$", "i", verb.removesuffix("e")) + "ed", verb + verb[-1] + "ed"}


_ADJECTIVE = re.compile(
    r"(un|non).{3,}|.{2,}(ed|ing|ic|al|ous|ive|ish|ful|less|lar|ent|ant|ble|oid|like|ly|est|ary|ile|[^aeor]y|\d)"
)


def looks_like_an_adjective(word: str) -> bool:
    """By its ending, for a word that is not in the vocabulary. A name with a digit may be a marker's.

    >>> [looks_like_an_adjective(word) for word in ("mitotic", "damaged", "coffee", "barley")]
    [True, True, False, False]
    """
    return bool(_ADJECTIVE.fullmatch(word.lower()))


def is_slip(written: str, known: str) -> bool:
    """One letter dropped, doubled or swapped with the next. In a long word, any one letter wrong.

    >>> is_slip("hloes", "holes"), is_slip("mound", "round"), is_slip("diamiter", "diameter")
    (True, False, True)
    """

    def drops(word: str) -> set[str]:
        return {word[:i] + word[i + 1 :] for i in range(1, len(word))}

    if len(written) < 4 or written[0] != known[0] or abs(len(written) - len(known)) > 1:
        return False
    if len(known) > _SHORT_WORD:
        return bool(({written} | drops(written)) & ({known} | drops(known)))
    doubled = {known[:i] + known[i - 1 :] for i in range(1, len(known) + 1)}
    swapped = {known[:i] + known[i + 1] + known[i] + known[i + 2 :] for i in range(len(known) - 1)}
    return written in drops(known) | doubled | swapped
