"""Scores model-written wordings: python benchmarks/wordings/score.py [BATCH.jsonl ...]

A wording is right if it gets the answer that its task's plain question gets, on the same specimen.
"""

import csv
import json
import sys
from collections import Counter
from functools import cache
from pathlib import Path

import numpy as np
from specimens import Specimen

import morphsynth

HERE = Path(__file__).parent
SPECIMEN = Specimen(2)
HELD_OUT = ("english-15", "english-16")  # no weight is fitted on these, and nothing was mended for them
TOLERANCE = 0.03
BUDGET = 3600  # seconds: no search runs short, so a verdict is the same on any machine
with (HERE / "tasks.tsv").open(encoding="utf-8") as file:
    TASKS = {int(row[0]): (row[1], row[3]) for row in list(csv.reader(file, delimiter="\t"))[1:]}


@cache
def truth(task: int) -> object:
    name, question = TASKS[task]
    return morphsynth.ask(getattr(SPECIMEN, name), question, budget=BUDGET).value


def is_same(found: object, wanted: object) -> bool:
    """Masks overlap. A table of one row has just the numbers wanted; any other has each wanted column."""
    if isinstance(wanted, dict) != isinstance(found, dict):
        return False
    if isinstance(wanted, dict) and isinstance(found, dict):
        if all(len(column) == 1 for column in wanted.values()):
            return is_close(np.concatenate([*found.values()]), np.concatenate([*wanted.values()]))
        columns = [column for name, column in wanted.items() if name != "label" and "value_" not in name]
        return all(any(is_close(np.sort(f), np.sort(w)) for f in found.values()) for w in columns)
    if np.ndim(wanted) and np.shape(found) == np.shape(wanted):
        return np.logical_and(found, wanted).sum() > (1 - TOLERANCE) * np.logical_or(found, wanted).sum()
    return is_close(found, wanted)


def is_close(found: object, wanted: object) -> bool:
    return np.shape(found) == np.shape(wanted) and np.allclose(found, wanted, rtol=TOLERANCE)


def verdict(task: int, text: str) -> tuple[str, str]:
    name, plain = TASKS[task]
    try:
        answer = morphsynth.ask(getattr(SPECIMEN, name), text, budget=BUDGET)
    except morphsynth.MorphsynthError as refusal:
        return "refused" if plain else "right", str(refusal)
    if plain and is_same(answer.value, truth(task)):
        return "right", ""
    return "warned" if answer.warnings else "wrong", str(answer.reading)


def main(paths: list[Path]) -> None:
    for path in paths:
        tally: Counter[str] = Counter()
        for wording in map(json.loads, path.read_text("utf-8").splitlines()):
            result, detail = verdict(wording["task"], wording["text"])
            tally[result] += 1
            if result != "right":
                print(f"{result} {wording['task']}: {wording['text']}\n    {detail[:200]}", flush=True)
        print(f"{path.name}:", ", ".join(f"{tally[v]} {v}" for v in ("right", "wrong", "warned", "refused")))


if __name__ == "__main__":
    main([*map(Path, sys.argv[1:])] or sorted(HERE.glob("*.jsonl")))
