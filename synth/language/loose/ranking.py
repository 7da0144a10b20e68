"""A floating parser: it chooses among the pieces, builds the terms that they allow, and ranks them."""

import csv
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from synth.language.loose.asides import could_matter
from synth.language.loose.building.requests import reading_of
from synth.language.loose.choice import LIMITS, Candidate, Choice, Features
from synth.language.loose.patterns import Piece
from synth.language.loose.pieces import pieces_of
from synth.language.loose.remarks import Remarks
from synth.language.loose.text import SMALL_WORDS, Text
from synth.language.meanings.phrases import Misreading, Stage

BEAM = 120
FEW_PIECES = 50  # beyond so many the beam narrows, as each choice takes longer to build
Weights = Mapping[str, float]


class _Path(NamedTuple):
    """Through the first words of a text."""

    score: float = 0.0
    features: tuple[str, ...] = ()
    pieces: tuple[Piece, ...] = ()


@cache
def fitted_weights() -> Weights:
    lines = files("synth").joinpath("knowledge", "reader.tsv").read_text("utf-8").splitlines()
    rows = csv.reader((line for line in lines if not line.startswith("#")), delimiter="\t")
    return {name: float(weight) for name, _, weight in rows}


def candidates(text: Text, weights: Weights) -> Iterator[Candidate]:
    """The best first. Each is built only when it is asked for, and a long text has fewer."""
    remarks = Remarks(text, pieces_of(text))
    pieces = {each: (*_features_of(each, text, remarks),) for each in remarks.usable()}
    background = remarks.background()
    for path in _paths(text, pieces, weights):
        candidate = Candidate(Choice(text, path.pieces, background), Features(path.features), -path.score)
        try:
            yield replace(candidate, reading=replace(reading_of(candidate.choice), cost=-path.score))
        except Misreading as objection:
            yield replace(candidate, objections=objection.args)


def _paths(text: Text, pieces: Mapping[Piece, tuple[str, ...]], weights: Weights) -> list[_Path]:
    """A beam over the words: at each, a piece begins or the word is passed over."""
    beam = min(BEAM, BEAM * FEW_PIECES**2 // max(len(pieces), 1) ** 2 + 4)

    def best(paths: list[_Path]) -> list[_Path]:
        return sorted(paths, key=lambda path: -path.score)[:beam]

    reaching: list[list[_Path]] = [[_Path()], *([] for _ in text.forms)]
    for start in range(len(text.forms)):
        moves: list[tuple[int, tuple[str, ...], tuple[Piece, ...]]]
        moves = [(each.end, names, (each,)) for each, names in pieces.items() if each.start == start]
        kept = best(reaching[start])
        for end, names, piece in [*moves, (start + 1, _features_of_passing(start, text), ())]:
            gain = sum(weights.get(name, 0) for name in names)
            reaching[end] += [_Path(p.score + gain, p.features + names, p.pieces + piece) for p in kept]
    return best(reaching[-1])


def _kind_of(piece: Piece) -> str:
    match piece.kind, piece.value:
        case "condition", (first, *_) if first.template.head in LIMITS:
            return "limit"
        case "condition", (first, *_):
            return {Stage.TONE: "tone", Stage.FOREMOST: "ranking"}.get(first.stage, "condition")
        case "noun", _ if "unknown" in piece.notes.traits:
            return "unknown noun"
        case "noun", name if name.is_part:
            return "part"
        case "noun", name if name.noun.split()[0] in ("area", "areas"):
            return "'area' as a noun"
    return piece.kind


def _features_of(piece: Piece, text: Text, remarks: Remarks) -> Iterator[str]:
    if text.clause_at(piece.start).is_remark:
        directs = piece.kind == "condition" and remarks.directs(piece)
        yield f"{_kind_of(piece)} in a remark" + (" that directs" if directs else "")
    else:
        yield _kind_of(piece)
    yield "a piece"
    words = text.forms[piece.start + 1 : piece.end]
    yield from ("a further word in one piece" for word in words if word not in SMALL_WORDS)
    yield from ("a doubtful piece" for _ in piece.notes.doubts)


def _features_of_passing(index: int, text: Text) -> tuple[str, ...]:
    if text.forms[index] in SMALL_WORDS or text.clause_at(index).is_remark:
        return ()
    return (f"{'a' if could_matter(index, text) else 'an idle'} word of the request is left unread",)
