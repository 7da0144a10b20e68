"""What a reading leaves unread: a refusal if it could change the answer, and otherwise a quotation."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, takewhile

from primitives.errors import listed
from synth.language.loose.choice import Candidate
from synth.language.loose.text import SMALL_WORDS, STEERING, Text
from synth.language.meanings.phrases import Reading
from synth.rules.vocabulary.spelling import looks_like_an_adjective, word_set

STRANGE = word_set("unknown untold")
_DENYING = word_set("not no except lack number")
_PICKING = word_set("quality tone superlative untold bound marked")
_DESCRIBING = _PICKING - STRANGE | word_set("foremost or_more degree direction nearest")
_QUANTITIES = word_set("measure statistic answer answer_after share")
_HEADS = _QUANTITIES | _DESCRIBING | word_set("noun part ones")  # a word before one of these may qualify it
_TELLING = (_DENYING | _DESCRIBING | _QUANTITIES) | word_set(
    "action cover gerund done derive step relation place part channel statistic_after unit pairing over or "
    "ratio ratio_after percentile input noun manner even_if so_that sparing"
)
# A word that has no other roles than these only holds a sentence together.
_JOINING = word_set(
    "adverb after all and any article at away be before being both by channel_word do each "
    "from have hedge how in into keep leave like of ones only others owner per possessive pronoun remain "
    "scenery separately stain_word suffix that then to up_to upon using what_is where which with_those "
    "counting filler fetch verb top between dimension pixel_size"
)


def could_matter(index: int, text: Text) -> bool:
    """Whether a word of the request could change the answer: by its roles, or else by where it stands."""
    roles = text.roles_over(index)
    if text.is_restated(index):
        return bool(roles & _DENYING) and not text.clause_at(index).has_constants
    if roles <= STRANGE and _is_included(index, text):
        return False
    if roles & _TELLING or text.forms[index] in STEERING:
        return True
    if text.lattice.roles_at(index) & {"pairing", "measure", "answer"}:  # one of several words
        return True
    if "ordinal" in roles:
        return bool(text.roles_over(index + 1) & {"superlative", "noun", "channel_word"})
    if (roles and roles <= _JOINING) or _describes_the_picture(index, text):
        return False
    return bool(text.roles_over(index + 1) & _HEADS) or _could_describe(index, text)


def _is_included(index: int, text: Text) -> bool:
    """Whatever is "including the dividing ones", it leaves nothing out."""
    clause = text.clause_at(index)
    forms = text.forms[clause.start : clause.end - 1]
    asks = any(text.roles_over(place) & _QUANTITIES for place in range(clause.start, clause.end))
    return not asks and (forms[0] == "including" or forms[-1] == "included")


def _describes_the_picture(index: int, text: Text) -> bool:
    """As in "an old SEM picture"."""
    later = takewhile(lambda form: form not in SMALL_WORDS, text.forms[index + 1 : index + 3])
    return text.roles_over(index) <= STRANGE and bool({"image", "picture", "photo", "micrograph"} & {*later})


def _could_describe(index: int, text: Text) -> bool:
    clause, subjects = text.clause_at(index), _HEADS | {"pronoun", "how_many", "which"}
    if earlier := [place for place in range(clause.start, index) if text.roles_over(place) & subjects]:
        # After the objects, all may be said of them, but for a phrase about the picture or the purpose.
        return not re.search(r"\bthis\b|\bfor (a|an|the)\b", " ".join(text.forms[earlier[-1] : index]))
    # Before what is asked stands a verb or a remark, unless it has the form of a quality.
    is_last = not any(text.roles_over(later) & _QUANTITIES for later in range(clause.end, len(text.forms)))
    written = text.written[clause.written.start : clause.written.stop]
    is_alone = is_last and sum(word.form not in SMALL_WORDS for word in written) <= 2
    is_asked_for = bool({"what", "is", "are"} & {*text.forms[clause.start : index]})
    is_a_quality = "untold" in text.roles_over(index) or looks_like_an_adjective(text.forms[index])
    return is_alone or is_asked_for or is_a_quality


def mattering(candidate: Candidate) -> list[int]:
    """The unread words of the request, and those of a remark that says what to keep or to leave out."""
    text = candidate.choice.text
    return [
        index
        for index in candidate.unread
        if (_picks_in_a_remark if text.clause_at(index).is_remark else could_matter)(index, text)
    ]


def _picks_in_a_remark(index: int, text: Text) -> bool:
    clause, roles = text.clause_at(index), text.lattice.roles_at
    before, word, after = text.forms[index - 1], *text.forms[index : index + 2]
    if not clause.is_demoted and not {"only", "excluding"} & {*text.forms[clause.start : clause.end]}:
        return False
    if "whether" in text.forms[clause.start : index + 1] or _describes_the_picture(index, text):
        return False
    if not roles(index) & (_PICKING | STRANGE):
        return False
    is_before_a_noun = "noun" in roles(index + 1) or after in ("one", "ones")
    ends_with_only = text.forms[index + 1 : index + 3] == ["only", ","]
    is_predicate = before in ("is", "are", "only") and after == ","
    stands_for_a_noun = before == "the" and looks_like_an_adjective(word)
    return is_before_a_noun or ends_with_only or is_predicate or stands_for_a_noun


def _is_said_of_a_noun(index: int, text: Text) -> bool:
    """As in "these viable cells", or "the cells with cracks"."""
    roles = text.lattice.roles_at
    is_linked = text.forms[index] in ("with", "near", "in") and not roles(index + 1) & {"scenery", "channel"}
    is_an_adjective = text.is_unknown(index) and "noun" in roles(index + 1)
    return is_an_adjective or (is_linked and "noun" in roles(index - 1))


def with_asides(reading: Reading, candidate: Candidate) -> Reading:
    """What could have been meant to count is a doubt, and the rest an assumption."""
    notes = list(_asides(candidate))
    assumptions = dict.fromkeys([*reading.assumptions, *(said for said, is_doubt in notes if not is_doubt)])
    doubts = dict.fromkeys([*reading.doubts, *(said for said, is_doubt in notes if is_doubt)])
    return replace(reading, assumptions=(*assumptions,), doubts=(*doubts,))


def _asides(candidate: Candidate) -> Iterator[tuple[str, bool]]:
    text, unread = candidate.choice.text, candidate.unread
    for clause in (clause for clause in text.clauses if clause.is_remark):
        own = [index for index in unread if clause.start <= index < clause.end]
        is_used = any(clause.start <= each.start < clause.end for each in candidate.choice.pieces)
        picks = any(text.lattice.roles_at(index) & (_DENYING | _PICKING | {"step"}) for index in own)
        describes = any(_is_said_of_a_noun(index, text) for index in range(clause.start, clause.end - 1))
        quoted = f"the rest of '{clause.text}'" if is_used else f"'{clause.text}'"
        if own or not is_used:
            yield f"{quoted} is set aside as a remark", picks or describes or clause.is_demoted
    idle = [index for index in unread if not text.clause_at(index).is_remark]
    strange = [i for i in idle if text.is_restated(i) or not _JOINING & text.roles_over(i)]
    for _, run in groupby(enumerate(strange), lambda each: each[1] - each[0]):
        indices = [index for _, index in run]
        yield f"'{text.quoted(indices[0], indices[-1] + 1)}' is not read, and is set aside", True
    if talk := [*text.small_talk(), *(text.quoted(i, i + 1) for i in idle if i not in strange)]:
        yield f"set aside as changing nothing: {listed(map(repr, dict.fromkeys(talk)), 'and')}", False
    for index, token in enumerate(text.tokens):
        if token.is_guess and index not in unread:
            yield f"'{text.quoted(index, index + 1)}' is taken for a slip for '{token.form}'", False
