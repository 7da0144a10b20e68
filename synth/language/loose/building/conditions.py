"""Which conditions "not", "without" and "or" bear on."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

from synth.language.loose.choice import HEADS, Choice
from synth.language.loose.patterns import Piece
from synth.language.meanings.phrases import Filters, Misreading, alternative, negation
from synth.terms import subterms, term

_CONDITIONS = ("condition", "children", "link")
_CORRECTED = ("weighted", "unit", "share", "statistic", "measure")  # as in "by number, not by volume"


@dataclass(frozen=True)
class Condition:
    filters: Filters
    piece: Piece  # the first that says it
    excludes: bool = False  # it leaves objects out of all that is asked


def without_corrections(choice: Choice) -> Choice:
    """Less what is only named to be denied, or to be included with the rest."""
    included = [each for word in choice.of("including") for each in _included(choice, word)]
    pieces = [each for each in choice.pieces if each not in included]
    for word, denied in pairwise(choice.pieces):
        is_denied = word.kind in ("not", "without") and denied.kind in _CORRECTED
        if is_denied and any(each.value != denied.value for each in choice.of(denied.kind)):
            pieces = [each for each in pieces if each is not word and each is not denied]
    return replace(choice, pieces=tuple(pieces))


def _included(choice: Choice, word: Piece) -> list[Piece]:
    """ "Edge ones included" picks nothing; but "the round ones, the long ones too" adds a kind."""
    follows = word.value.text in ("included", "too")
    scope = [p for p in choice.pieces if choice.in_one_clause(p, word) and (p.start < word.start) == follows]
    picking = [each for each in scope if each.kind in _CONDITIONS]
    if any(each.kind in (*HEADS, "without", "action") for each in scope):
        if picking and word.value.text != "too":
            raise Misreading
        return []
    is_of_the_border = all(
        p.kind == "condition" and term("border") in subterms(p.value[0].template) for p in picking
    )
    if len(picking) < len(choice.of(*_CONDITIONS)) and not is_of_the_border:
        raise Misreading("to add one kind of object to another, join them with 'or'")
    return scope


def conditions_of(choice: Choice, filters: dict[Piece, Filters]) -> list[Condition]:
    """`filters` say what each piece would pick if it stood alone."""
    found = {piece: Condition(own, piece) for piece, own in filters.items()}
    denied = {index for word in choice.of("not", "without") for index in range(word.start, word.end)}
    if any(choice.text.forms[each.start - 1] == "not" and each.start - 1 not in denied for each in found):
        raise Misreading
    for word in choice.of("not"):
        scope = [each for each in _after(choice, word) if choice.in_one_clause(word, each)]
        first = next((each for each in scope if each.kind not in ("filler", "noun") or each in found), None)
        if first not in found:
            raise Misreading
        for each in _joined_by_or(choice, first, scope):
            found[each] = replace(found[each], filters=negation(found[each].filters))
    for word in choice.of("without"):
        _exclude(choice, word, found)
    for word in choice.of("or"):
        _offer(choice, word, found)
    if not found and any(map(choice.is_in_a_remark, choice.of("only"))):
        raise Misreading
    for rest in choice.of("rest"):
        is_asked_of = any(
            each.end <= rest.start and choice.in_one_clause(each, rest) for each in choice.of(*HEADS)
        )
        is_left_out = any(_leaves_out(word, rest, choice) for word in choice.of("without"))
        if is_asked_of and not is_left_out and not all(each.excludes for each in found.values()):
            raise Misreading("say which objects 'the rest' are, as in 'those that are not round'")
    if choice.of("criterion") and not found:
        raise Misreading(
            "which objects qualify? Say it in the question itself, as in 'cells with at least 2 spots'"
        )
    return list(found.values())


def _leaves_out(word: Piece, rest: Piece, choice: Choice) -> bool:
    between = choice.between(word, rest) | choice.between(rest, word)
    return between <= {"of", "the", "all", "is", "are", "be", "should", "that", "to"}


def _after(choice: Choice, word: Piece) -> list[Piece]:
    later = (each for each in choice.pieces if each.start >= word.end)
    return [each for each in later if choice.sentence(each) == choice.sentence(word)]


def _joined_by_or(choice: Choice, first: Piece, scope: list[Piece]) -> list[Piece]:
    later = [each for each in scope if each.start > first.start and each.kind not in ("filler", "noun")]
    goes_on = len(later) > 1 and later[0].kind == "or" and later[1].kind == "condition"
    return [first, *(_joined_by_or(choice, later[1], later) if goes_on else ())]


def _exclude(choice: Choice, word: Piece, found: dict[Piece, Condition]) -> None:
    """It bears on what follows, up to the next request; if nothing follows, on what was said last."""
    scope = [each for each in _reach_of(choice, word) if each in found]
    if not scope:
        is_of_the_rest = any(_leaves_out(word, each, choice) for each in choice.of("rest"))
        if found and (is_of_the_rest or all(each.excludes for each in found.values())):
            return  # it repeats what is said already
        if any(each.kind == "noun" and choice.in_one_clause(word, each) for each in _after(choice, word)):
            raise Misreading
        scope = _said_last(choice, word, found)
    keeping = [each for each in choice.of("only") if not choice.is_in_a_remark(each)]
    keeping = [each for each in keeping if not choice.in_one_clause(each, word)]
    is_kept = any(choice.in_one_clause(each, only) for each in scope for only in keeping)
    if not scope or is_kept or any(found[each].excludes for each in scope):
        raise Misreading
    # "Small round ones" are one kind to leave out, and "small and round ones" two.
    kinds = [[scope[0]]]
    for last, each in pairwise(scope):
        if choice.between(last, each) & {"and", "or", ","} and found[last].filters != found[each].filters:
            kinds.append([])
        kinds[-1].append(each)
    for kind in kinds:
        filters = tuple(dict.fromkeys(f for each in kind for f in found.pop(each).filters))
        found[kind[0]] = Condition(negation(filters), kind[0], excludes=True)


def _reach_of(choice: Choice, word: Piece) -> Iterator[Piece]:
    leads = any(each.kind in HEADS for each in _after(choice, word))
    for each in _after(choice, word):
        is_apart = (leads or choice.is_in_a_remark(each)) and not choice.in_one_clause(word, each)
        if is_apart or each.kind in (*HEADS, "only", "without", "action"):
            return
        yield each


def _said_last(choice: Choice, word: Piece, found: dict[Piece, Condition]) -> list[Piece]:
    asked = max((each.start for each in choice.of(*HEADS) if each.end <= word.start), default=-1)
    before = [each for each in found if asked < each.start < word.start and not found[each].excludes]
    before = [each for each in before if choice.sentence(word) - choice.sentence(each) < 2]
    if asked >= 0 and before and choice.text.clause_at(asked) is choice.text.clause_at(before[-1].start):
        before = before[-1:] if choice.in_one_clause(word, before[-1]) else []  # "..., edge ones excluded"
    if before:
        last = before[-1]  # "the cut ones, those on the frame, deleted" says one thing twice
        return [p for p in before if choice.in_one_clause(p, last) or found[p].filters == found[last].filters]
    points_back = {"those", "these", "they", "them"} & {*choice.text.forms[word.start - 3 : word.end + 1]}
    return [each for each in found if points_back and choice.is_in_a_remark(each)]


def _offer(choice: Choice, word: Piece, found: dict[Piece, Condition]) -> None:
    in_order = sorted(found, key=lambda each: each.start)
    before = next((each for each in reversed(in_order) if each.end <= word.start), None)
    after = next((each for each in in_order if each.start >= word.end), None)
    if before is None or after is None or not choice.in_one_clause(word, after):
        raise Misreading
    negated = any(
        before.start > each.start and choice.in_one_clause(each, after) for each in choice.of("not")
    )
    if not found[after].excludes and not negated:
        either = alternative(found[before].filters, found.pop(after).filters)
        found[before] = replace(found[before], filters=either)
