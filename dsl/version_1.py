"""Version 1 of the format had no square brackets. Its remarks stand in comments, and are read here alone.

A program of that version is written back as it came, so that the release which stored it still reads it.
"""

import re
from dataclasses import replace

from dsl.syntax import FORMS, Assignment, Fit, Plateau, Statement

_FIELD = "field"  # the field of view was told by its name
_NUMBER = r"([0-9]+(?:\.[0-9]+)?(?:e[+-][0-9]{1,2})?)"
_FIT = re.compile(rf"fit (0\.[0-9]+|1\.0+) as ({'|'.join(FORMS)})")
_PLATEAU = re.compile(rf"same answer (?:for {_NUMBER} )?from {_NUMBER} to {_NUMBER}")
_CRITICAL = re.compile(rf"{_NUMBER} is critical")


def out_of_comment(line: Statement) -> Statement:
    """The statement as version 2 would hold it."""
    if not isinstance(line, Assignment):
        return line
    said = _FIT.search(line.comment)
    fit = Fit(float(said[1]), said[2]) if said else None
    notes, plateaus = [], []
    for note in line.comment.split("; "):
        if plateau := _plateau(note):
            plateaus.append(plateau)
        elif not said or note != said[0]:
            notes.append(note)
    comment = "; ".join(notes)
    return replace(line, comment=comment, is_field=line.name == _FIELD, fit=fit, plateaus=tuple(plateaus))


def into_comment(line: Statement) -> Statement:
    """The statement as version 1 writes it."""
    if not isinstance(line, Assignment):
        return line
    fit = str(line.fit or "").removeprefix("expect ")
    comment, is_in_a_sentence = _FIT.subn(fit, line.comment, count=1)
    notes = [comment] if is_in_a_sentence else [comment, fit]
    comment = "; ".join(filter(None, [*notes, *map(str, line.plateaus)]))
    return replace(line, comment=comment, is_field=False, fit=None, plateaus=())


def _plateau(note: str) -> Plateau | None:
    if said := _CRITICAL.fullmatch(note):
        return Plateau(float(said[1]), float(said[1]))
    if (said := _PLATEAU.fullmatch(note)) and float(said[2]) < float(said[3]):
        return Plateau(float(said[2]), float(said[3]), float(said[1]) if said[1] else None)
    return None
