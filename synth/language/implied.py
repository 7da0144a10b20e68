"""Saying what a question only implies: that a colour is a channel, or that a level is of every pixel."""

import re

from synth.language.channels import IN_A_CHANNEL
from synth.language.lattice import Lattice
from synth.language.loose.glossary import language_of
from synth.rules.vocabulary.spelling import word_set
from synth.terms import Term

_JOINT = re.compile(r"([,;.?]|\b(?:and|than|above|below)\b)", re.IGNORECASE)
_COLOUR = re.compile(r"\b(red|green|blue)\b(?! (channel|plane|stain|signal|fluorescence))", re.IGNORECASE)
_PAIR = re.compile(
    r"\b(red|green|blue)( channel)? (and|with|to|vs\.?|versus) (the )?\w+( \w+)?", re.IGNORECASE
)
_IMAGE = re.compile(
    r"\b((?P<link>of|in|over|across|for|on|from|within) )?((the|this|my|each) )?"
    r"((?P<whole>whole|entire|full)[ -])?(image|picture|photo|frame|field( of view)?)\b",
    re.IGNORECASE,
)
_OBJECTS = word_set("noun part place possessive quality unknown ones marked relation degree have")
_ASKING = word_set("channel measure statistic article which stain_word")


def spelt_out(question: str, whole: Lattice) -> str:
    """`whole` is the question's lattice."""
    is_paired = any("pairing" in whole.roles_at(index) for index in range(len(whole.words)))
    if is_paired:
        return _PAIR.sub(lambda pair: _as_channels(pair[0]), question)
    parts = _JOINT.split(question)
    is_alone = not _names_objects(whole.of_text(_IMAGE.sub("", question)))
    return "".join(_of_every_pixel(part, whole, is_alone=is_alone) for part in parts)


def _as_channels(text: str) -> str:
    return _COLOUR.sub(r"\1 channel", text)


def _of_every_pixel(request: str, whole: Lattice, *, is_alone: bool) -> str:
    """Beside objects, "in the image" only says where they are."""
    image = _IMAGE.search(request)
    if image is None or not (is_alone or image["whole"] or image["link"] in (None, "of")):
        return request
    rest = _as_channels(_IMAGE.sub("", request))
    rest = re.sub(r"how bright is", "the brightness", rest, flags=re.IGNORECASE)
    words = whole.of_text(rest)
    senses = [sense for found in words.senses for _, sense in found]
    measures = {s.meaning.head for s in senses if s.role == "measure" and isinstance(s.meaning, Term)}
    roles = {sense.role for sense in senses}
    is_a_level = measures <= IN_A_CHANNEL.keys() if measures else {"statistic", "channel"} <= roles
    if not is_a_level or _names_objects(words):
        return request
    return f"{rest} of the pixel grid "


def _names_objects(words: Lattice) -> bool:
    """Each phrase is taken at its longest, so the "level" of "grey level" names nothing."""
    forms = [word.form for word in words.words]
    glossary, start = language_of(" ".join(forms), words.lexicon), 0
    while start < len(words.words):
        end = max((end for end, _ in words.senses[start]), default=start + 1)
        roles = {sense.role for stop, sense in words.senses[start] if stop == end}
        if roles == {"unknown"} and (entry := glossary.at(forms, start)) and {*entry[1]} <= {"please"}:
            end, roles = entry[0], set()  # small talk
        if roles & _OBJECTS and not roles & _ASKING:
            return True
        if roles & {"per", "each"} or roles == {"input"}:
            return True
        start = end
    return False
