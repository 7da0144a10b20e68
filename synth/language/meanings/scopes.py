"""One number for the image, or one for each object."""

from collections.abc import Hashable, Sequence

from synth.language.meanings.phrases import Misreading, Phrase, as_term
from synth.terms import Term, apart, replaced, subterms, term, together

TABLES = ("table", "each", "distribution")
_WITHIN_EACH = {
    ("mean", "intensity_in"): "intensity_in",
    ("greatest", "intensity_in"): "peak_in",
    ("total", "intensity_in"): "total_in",
    ("mean", "thickness"): "thickness",
    ("greatest", "thickness"): "width",
    ("mean", "ratio"): "ratio",
    ("mean", "brightness"): "brightness",
    ("greatest", "brightness"): "peak_brightness",
    ("total", "brightness"): "total_brightness",
    ("total", "area"): "area",
    ("total", "length"): "length",
    ("greatest", "length"): "length",
    ("greatest", "width"): "width",
    ("greatest", "diameter"): "feret",
    ("greatest", "feret"): "feret",
    ("least", "feret"): "breadth",
    ("least", "diameter"): "breadth",
}
_OF_LEVELS = {"brightness": "brightness_summary", "intensity_in": "summary_in"}


def within_each(summary: Hashable, measure: Hashable) -> Term | None:
    """ "The mean brightness of each cell" sums up the pixels of a cell, and not the cells."""
    how, taken = as_term(summary).head, as_term(measure)
    if how in ("least", "median", "deviation") and taken.head in _OF_LEVELS:
        return term(_OF_LEVELS[taken.head], *taken.arguments, how)
    own = _WITHIN_EACH.get((how, taken.head))
    return Term(own, taken.arguments) if own else None


def share_of_each(share: Hashable, objects: Hashable) -> Term | None:
    """The measure that gives for each object what a share, a correlation or a summary gives for them all."""
    match share:
        case Term("percent", (inner,)):
            own = share_of_each(inner, objects)
            return own and term("percent", own)
        case Term("fraction", (Term("porosity", (whole,)),)) if whole == objects:
            return term("covered", objects, term("holes", objects))
        case Term("area_fraction", (whole,)) if whole == objects:
            return term("field_share", objects)
        case Term("area_share", (Term("positive", (whole, marker)), _)) if whole == objects:
            return term("covered", objects, term("signal_in", marker))
        case Term("area_fraction" | "area_share", (part, *_)):
            return term("covered", objects, part)
        case Term("pearson", (first, second, _)):
            return term("pearson_in", objects, first, second)
        case Term(_, (Term(_, (whole, *_)) as measure,)) if whole == objects:
            return within_each(share, measure)
    return None


def for_each_of(answer: Term, objects: Phrase) -> Term:
    """A row for each object, if the words take them one by one and the answer has such a measure."""
    whole = objects.owner if objects.owner and not objects.one_by_one else objects
    if not whole.one_by_one or whole.is_the_image or len(whole.groups) > 1:
        return answer
    own = share_of_each(answer, whole.term)
    return rows(whole.term, own) if own else answer


def rows(objects: Term, measures: Term) -> Term:
    """Where lesions are measured, the rows are those of the leaves with their lesions."""
    leaves = term("blade", objects)
    if leaves not in subterms(measures):
        return term("each", objects, measures)
    return term("each", leaves, replaced(measures, {leaves: leaves, objects: leaves}))


def of_one_region(answers: Sequence[Term], unnamed: Term) -> list[Term]:
    """In "wound area and percent" no noun names the objects, but the area does."""
    for part in subterms(together(answers)):
        match part:
            case Term("total", (Term("area", (region,)),)):
                return [as_term(replaced(each, {region: region, unnamed: region})) for each in answers]
    return list(answers)


def joined(answers: Sequence[Term]) -> Term:
    """One table, whose columns are all of the image or all of the same objects."""
    if len(answers) == 1 or not any(each.head in TABLES for each in answers):
        return together(answers)
    if any(each.head != "each" or each.arguments[0] != answers[0].arguments[0] for each in answers):
        raise Misreading("a table and a number cannot be given together; ask for each in turn")
    measures = (measure for each in answers for measure in apart(as_term(each.arguments[1])))
    return term("each", answers[0].arguments[0], together(dict.fromkeys(measures)))
