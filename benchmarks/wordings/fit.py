"""Fits the loose reader's weights: python benchmarks/wordings/fit.py [BATCH.jsonl ...] [-o TABLE]

A choice of pieces is right if it leaves nothing that matters unread, and its term is one that has given the
task's answer. The weights make the right choices likely, and a penalty holds each near its prior.
"""

import csv
import json
from argparse import ArgumentParser
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np
from scipy.optimize import minimize
from scipy.special import logsumexp, softmax
from score import HELD_OUT, HERE, TASKS, verdict

from synth.errors import QuestionError
from synth.language.channels import Channels
from synth.language.loose.asides import mattering
from synth.language.loose.choice import Candidate
from synth.language.loose.ranking import candidates
from synth.language.loose.text import Text
from synth.language.meanings.clauses import tidied
from synth.language.meanings.phrases import Misreading
from synth.language.question import read_question
from synth.rules.base import standard_rules

TABLE = Path(__file__).parents[2] / "synth" / "knowledge" / "reader.tsv"
HEAD = """\
# The loose reader scores a choice of pieces by the sum of its features' weights.
# Columns: feature, prior, weight. benchmarks/wordings/fit.py fits the weights on model-written wordings.
"""
PENALTY = 10.0
RULES = standard_rules()
COLOURS = ("red", "green", "blue")
CHANNELS = {"cells": ("DAPI", "GFP", "foci", "actin"), "slide": COLOURS, "leaf": COLOURS}
Example = tuple[list[Candidate], list[bool]]


def term_of(candidate: Candidate, channels: tuple[str, ...]) -> object:
    if candidate.reading and not mattering(candidate):
        with suppress(Misreading, QuestionError):
            return tidied(Channels(candidate.reading.value, channels, RULES.lexicon, [], []).resolved())
    return None


def examples(paths: list[Path], priors: dict[str, float]) -> Iterator[Example]:
    wordings = [json.loads(line) for path in paths for line in path.read_text("utf-8").splitlines()]
    texts = [(w["task"], w["text"], CHANNELS.get(TASKS[w["task"]][0], ())) for w in wordings]
    verdicts: dict[int, dict[object, bool]] = defaultdict(dict)
    for task, text, channels in texts:
        with suppress(QuestionError):
            if (term := read_question(text, RULES, [], channels).term) not in verdicts[task]:
                verdicts[task][term] = verdict(task, text)[0] == "right"
    for task, text, channels in texts:
        whole = Text(text, RULES.lexicon, [], channels)
        for demoted in whole.demotions() if whole.clauses else ():
            found = list(candidates(Text(text, RULES.lexicon, [], channels, demoted), priors))
            are_right = [verdicts[task].get(term_of(each, channels), False) for each in found]
            if any(are_right):
                yield found, are_right
                break


def fitted(priors: dict[str, float], found: list[Example]) -> dict[str, float]:
    start = np.array([*priors.values()])
    tables = [
        (np.array([[each.features[name] for name in priors] for each in choices]), np.array(are_right))
        for choices, are_right in found
    ]

    def loss(weights: np.ndarray) -> tuple[float, np.ndarray]:
        total, slope = PENALTY * np.sum((weights - start) ** 2), 2 * PENALTY * (weights - start)
        for features, are_right in tables:
            scores = features @ weights
            total += logsumexp(scores) - logsumexp(scores[are_right])
            slope += softmax(scores) @ features - softmax(scores[are_right]) @ features[are_right]
        return total, slope

    weights = minimize(loss, start, jac=True, method="L-BFGS-B").x
    for name, each in (("priors", start), ("fitted", weights)):
        first = sum(are_right[np.argmax(features @ each)] for features, are_right in tables)
        print(f"{name}: a right choice comes first for {first} of {len(tables)} wordings")
    return dict(zip(priors, weights, strict=True))


def main() -> None:
    batches = [path for path in sorted(HERE.glob("*.jsonl")) if path.stem not in HELD_OUT]
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("batches", nargs="*", type=Path, default=batches, help="all but those held out")
    parser.add_argument("-o", "--output", type=Path, default=TABLE, help="the reader's own table")
    options = parser.parse_args()
    lines = (line for line in TABLE.read_text("utf-8").splitlines() if not line.startswith("#"))
    priors = {name: float(prior) for name, prior, _ in csv.reader(lines, delimiter="\t")}
    weights = fitted(priors, list(examples(options.batches, priors)))
    rows = (f"{name}\t{prior:g}\t{weights[name]:.2f}\n" for name, prior in priors.items())
    options.output.write_text(HEAD + "".join(rows), "utf-8")


if __name__ == "__main__":
    main()
