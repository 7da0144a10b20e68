"""Scores that need no example: general weights, with limits that the surest objects of the images give.

The weights are read from `knowledge/regions.tsv`, which `benchmarks/judge/regions.py` fits.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from primitives.catalogue.kinds import Array
from synth.search.regions.scores import AREA, TERMS, Regions, Score

# Before the images are looked at, the terms have these limits. Areas are in the pixels of a view.
USUAL_LIMITS = dict(zip(TERMS, (0, 0.4, 0.5, 0, 0, 1, 1.5, 0, 1, 0.4, 600, 600), strict=True))
SIZES = 30 * 3.3 ** np.arange(7)  # each stands for the areas within a factor of 1.8
SUREST, FEWEST = 0.5, 3  # a share of the objects of a size, and the least number
ROUNDS = 2
SAME_KIND = 0.6  # the share of objects in common, from which two starts have led to the same ones
LENIENCY = 1.0  # log-odds: the best choice would leave out an object whose chance several regions share


class General(NamedTuple):
    at_first: Score  # with the usual limits
    adapted: Score  # for limits that typical objects give


def scores_in(table: str) -> dict[str, General]:
    """By family. The table has two columns for each, and a row for each term and then the base."""
    (_, *titles), *rows = (row.split("\t") for row in table.splitlines() if not row.startswith("#"))
    scores = [
        Score(dict(zip(TERMS, weights, strict=True)), base + LENIENCY, USUAL_LIMITS)
        for *weights, base in np.array([row[1:] for row in rows], float).T.tolist()
    ]
    return dict(zip(titles[1::2], map(General, scores[::2], scores[1::2]), strict=True))


@cache
def general_scores() -> Mapping[str, General]:
    return scores_in(files("synth").joinpath("knowledge", "regions.tsv").read_text("utf-8"))


def adapted(general: General, regions: Regions) -> list[Score]:
    """A score for each kind of object that the images seem to hold, the likeliest first."""
    first = general.at_first.of(regions)

    def promise(objects: Array) -> float:
        chances = expit(first[objects] + LENIENCY)
        return float(chances @ regions[AREA][objects] ** 0.35 * chances.mean() ** 2)

    distinct: list[tuple[Score, Array]] = []
    for score, objects in sorted(_kinds(general.adapted, first, regions), key=lambda kind: -promise(kind[1])):
        shared = (np.isin(objects, others).sum() / max(len(objects), len(others)) for _, others in distinct)
        if max(shared, default=0) < SAME_KIND:
            distinct.append((score, objects))
    return [score for score, _ in distinct]


def _kinds(score: Score, first: Array, regions: Regions) -> Iterator[tuple[Score, Array]]:
    """The surest regions of each size set the limits, and the objects that those give set them anew."""
    odds, sizes = np.exp(np.minimum(first, 30)), np.log(regions[AREA])
    for size in np.log(SIZES):
        objects = regions.best(np.where(np.abs(sizes - size) < np.log(1.8), odds, -1))
        chances = expit(first[objects])
        objects = objects[np.argsort(-chances)[: max(FEWEST, round(SUREST * chances.sum()))]]
        for _ in range(ROUNDS):
            if len(objects):
                score = replace(score, limits=regions.limits(TERMS, objects))
                objects = regions.best(score.of(regions))
        if len(objects):
            yield score, objects
