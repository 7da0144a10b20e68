"""Several answers in one question: which words and conditions belong to each."""

from itertools import pairwise

from synth.language.loose.building.asked import Asked, head_of
from synth.language.loose.building.conditions import Condition
from synth.language.loose.patterns import Piece
from synth.language.meanings.phrases import Misreading


def groups_of(asked: Asked) -> list[tuple[list[Piece], list[Condition]]]:
    """The words of each answer, with the conditions that are said of it."""
    groups: list[list[Piece]] = []
    for each in asked.heads:
        if not groups or not _joins(asked, groups[-1], each):
            groups.append([])
        groups[-1].append(each)
    conditions = list(asked.objects.conditions)
    if len(groups) < 2:
        return [(group, own) for group in groups or [[]] for own in _kinds(asked, conditions)]
    starts = [group[0].start for group in groups]
    if {*starts} <= {each.end for each in asked.choice.of("noun", "condition")}:  # "red count, blue count"
        starts = [asked.choice.text.clause_at(starts[0]).start, *(group[-1].end for group in groups[:-1])]
    ends = [*starts[1:], len(asked.choice.text.forms)]
    shared = [each for each in conditions if each.excludes or each.piece.start < starts[0]]
    own = [
        [c for c in conditions if c not in shared and start <= c.piece.start < end]
        for start, end in zip(starts, ends, strict=True)
    ]
    leading = [each.piece for each in shared if not each.excludes]
    if any(own) and not all(map(asked.choice.is_in_a_remark, leading)):
        raise Misreading
    found: list[tuple[list[Piece], list[Condition]]] = []
    for place, (group, end) in enumerate(zip(groups, ends, strict=True)):
        # One that names no objects is about those that another names.
        is_named = any(group[0].start <= each.start < end for each in asked.choice.of("noun"))
        if not own[place] and (place or not is_named):
            own[place] = own[place - 1] if place else own[1]
        is_restated = (
            not own[place]
            and any(own[place + 1 :])
            and [*map(head_of, group)] == [*map(head_of, groups[place + 1])]
            and asked.choice.sentence(group[0]) < asked.choice.sentence(groups[place + 1][0])
        )
        for kind in () if is_restated else _kinds(asked, [*own[place], *shared]):
            if (_meanings(group), kind) not in [(_meanings(other), its) for other, its in found]:
                found.append((group, kind))
    return found


def _meanings(group: list[Piece]) -> list[object]:
    return [getattr(each.value, "meaning", each.value) for each in group]


def _kinds(asked: Asked, conditions: list[Condition]) -> list[list[Condition]]:
    """ "The round cells and the large cells" are two kinds, each with its own answer."""
    choice = asked.choice
    names = [p for p in choice.pieces if p.kind == "noun" or (p.kind == "filler" and p.value.role == "ones")]
    picking = [each for each in conditions if not each.excludes]
    if choice.of("share") or not asked.heads or not picking or picking[0].piece.start < asked.heads[0].start:
        return [conditions]
    kinds = [[picking[0]]]
    for last, each in pairwise(picking):
        joint = choice.between(last.piece, each.piece)
        are_named = all(
            any(name.start >= c.piece.end and choice.between(c.piece, name) <= {","} for name in names)
            for c in (last, each)
        )
        if "then" in joint or (are_named and "and" in joint):
            kinds.append([])
        kinds[-1].append(each)
    return [[*kind, *(each for each in conditions if each.excludes)] for kind in kinds]


def _joins(asked: Asked, group: list[Piece], head: Piece) -> bool:
    """Whether it goes on with one answer, as "area" does after "mean", and begins no other."""
    kinds = {each.kind for each in group}
    is_its_share = head.kind == "share" and not asked.are_apart(group[-1], head)
    is_a_total_count = {head_of(head), head_of(group[-1])} == {"total", "count"}
    if is_its_share or is_a_total_count or kinds == {"share"}:
        return True
    if kinds == {"statistic"} and head_of(head) == "count" and group[-1].end == head.start:
        raise Misreading  # "the mean number" is of children, in parents that were not found
    if "answer" in (*kinds, head.kind):
        return False
    is_whole = "measure" in kinds and len(kinds) > 1
    return head.kind == "measure" or not is_whole or "and" not in asked.choice.between(group[-1], head)
