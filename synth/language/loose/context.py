"""What the words around a piece rule out."""

from synth.language.loose.patterns import Piece
from synth.language.loose.text import SMALL_WORDS, Text
from synth.rules.vocabulary.spelling import word_set

DIMENSIONS = word_set("thick long wide across")
_LINKS = word_set("in on at with inside within has have having from")
_BEFORE_A_NAME = word_set("the this these many each every per of count all ,")
_ARTICLES = ("the", "a", "an")


def may_stand(piece: Piece, text: Text) -> bool:
    before, after = text.forms[piece.start - 1], text.forms[piece.end]  # a text ends with a comma
    words = text.forms[piece.start : piece.end]
    if piece.kind in ("noun", "link") and "unknown" in piece.notes.traits and not _is_a_name_due(piece, text):
        return False
    if words == ["medium"]:
        is_the_mean = before in ("the", "its", "their") and "measure" in text.roles_over(piece.end)
        return (piece.kind == "statistic") == (is_the_mean and "noun" not in text.roles_over(piece.end + 1))
    if text.clause_at(piece.start).sentence != text.clause_at(piece.end - 1).sentence:
        return False
    match piece.kind:
        case "condition" if not _is_a_condition(piece, text):
            return False
        case "condition" | "link":
            return after != "than" and words[0] != "including"
        case "without":
            is_a_tone = words[0] == "clear" and after == ","
            return before not in ("the", "a") and not is_a_tone  # "the clear layer"
        case "than_that" if words[-1] == "that":
            return after == ","
        case "scene":  # "these dead cells" names no picture
            names = text.lattice.roles_at(piece.end) & {"noun", "part", "ones", "quality", "tone", "unknown"}
            return not (names and text.is_unknown(piece.end - 1))
        case "widening":
            later = {*text.forms[piece.end : text.clause_at(piece.start).end]}
            return later <= SMALL_WORDS and not {"but", "and"} & {*text.forms[piece.end : piece.end + 2]}
        case "filler" if words[-1] == "area":  # the image's, if a share is of it
            return any(text.lattice.roles_at(at) & {"share", "as_share"} for at in range(len(text.forms)))
        case "filler":
            return not SMALL_WORDS.issuperset(words)
        case "measure" if len(words) == 1 and words[0] in DIMENSIONS:
            return "noun" not in text.roles_over(piece.end)  # "long objects" asks for no length
        case "noun" if piece.value.count is not None:
            return before in ("the", "all", "these", "this") or (before == "of" and piece.value.count > 1)
        case "noun":
            # What follows "in" or "with" says which objects are meant, so it is not just a name for them.
            earlier = [form for form in text.forms[: piece.start] if form not in (*_ARTICLES, "their")]
            return not _LINKS.intersection(earlier[-1:])
    return True


def _is_a_name_due(piece: Piece, text: Text) -> bool:
    """An unknown word is a name only where no quality could be meant."""
    if text.is_unknown(piece.end) or text.forms[piece.end] in ("one", "ones", "only"):
        return False
    if piece.kind == "link":
        return text.forms[piece.end - 2] == "the"
    earlier = {span.role for spans in text.spans[: piece.start] for end, span in spans if end == piece.start}
    return text.forms[piece.start - 1] in _BEFORE_A_NAME or bool(earlier & {"quality", "tone", "material"})


def _is_a_condition(piece: Piece, text: Text) -> bool:
    words, after = text.forms[piece.start : piece.end], text.forms[piece.end]
    following = text.lattice.roles_at(piece.end + (after in _ARTICLES))
    if len(words) > 2 and words[-2] == ",":
        return after == ","
    if words in (["border"], ["edge"]):
        return "noun" not in text.roles_over(piece.start - 1)  # "the cell border" is not the image's
    if words == ["outside"] and "scenery" in following:
        return False  # "get it out of the picture"
    if piece.value[0].template.head == "in_contact":
        return "place" not in following  # "touching the border" is one condition
    if words[0] == "top" and len(words) == 2:  # these are the largest, unless another measure ranks them
        measures = {form for at, form in enumerate(text.forms) if "measure" in text.roles_over(at)}
        return measures <= {"area", "size"} and not following & {"share", "unit", "superlative", "part"}
    return True
