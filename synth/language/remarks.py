"""Finding the request in a question that opens or closes with a remark the grammar cannot read.

A remark is set aside only where it can hardly be a condition on the answer, and the reply quotes it.
"""

from synth.language.lattice import Lattice

_DESCRIBING = {"quality", "tone", "superlative", "number", "relation", "bound", "input", "part"}
_ASKING = {"keep", "answer", "which", "how_many", "what_is", "how", "share", "action", "derive"}
_STATING = {"be", "there_are", "have"}
_EXCLUDING = {"not", "no", "except", "lack", "gerund", "done"}


def requests_within(lattice: Lattice) -> list[tuple[int, int]]:
    """The stretches of words that are left without an opening remark, a closing reason, or both."""
    starts = [0, *_ends_of_remark(lattice)]
    ends = [*_start_of_reason(lattice), len(lattice.words)]
    return [(start, end) for start in starts for end in ends if 0 < end - start < len(lattice.words)]


def _roles(lattice: Lattice, start: int, end: int) -> set[str]:
    return set().union(*map(lattice.roles_at, range(start, end)))


def _ends_of_remark(lattice: Lattice) -> list[int]:
    """Where a request may begin after a statement such as "the lighting is uneven, but"."""
    count = len(lattice.words)
    if lattice.roles_at(0) & _ASKING:
        return []
    ends = []
    for start in range(3, count):
        if (
            not lattice.roles_at(start - 1) & {"comma", "and", "then"}
            or not lattice.roles_at(start) & _ASKING
        ):
            continue
        remark, request = _roles(lattice, 0, start - 1), _roles(lattice, start, count)
        stands_alone = request & _DESCRIBING and "pronoun" not in request and not remark & _EXCLUDING
        if remark & _STATING and (stands_alone or not remark & (_DESCRIBING | _EXCLUDING)):
            ends.append(start)
    return ends


def _start_of_reason(lattice: Lattice) -> list[int]:
    """Where a closing remark such as ", they spoil my counts" begins."""
    count = len(lattice.words)
    for start in range(1, count - 2):
        after_comma = lattice.words[start].form == ","
        if "because" in lattice.roles_at(start + after_comma):
            return [start]
        if after_comma and lattice.words[start + 1].form in ("they", "it"):
            return [] if _roles(lattice, start + 2, count) & (_DESCRIBING | {"action", "not"}) else [start]
    return []
