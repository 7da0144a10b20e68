"""The judge: the score that a result is expected to get against a person's drawing.

Each measure adds to the log-odds by a curve of a few points, read from `knowledge/judge.tsv`. One set of
curves gives the probability that each object is a true one. Another, for each form of result, gives the score
from those and from the measures of the whole. `benchmarks/judge/` fits them.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files
from statistics import fmean

import numpy as np
from scipy.special import expit

from primitives.catalogue.kinds import Array
from primitives.objects.run_lengths import runs_of
from synth.judging import scale
from synth.judging.agreement import Form
from synth.judging.features import ImageFeatures
from synth.judging.measures import Measures

EACH, CONFIDENCE = "each object", "confidence"  # the parts of the table beside the forms
BASE = "to begin with"
CLEAR_EDGE = 3.5  # doublings over the slopes of the ground
MOST_OBJECTS = 2500  # in a view; more are noise


@dataclass(frozen=True)
class Verdict:
    score: float
    probabilities: Array  # that each object is a true one
    measures: Mapping[str, float] = field(default_factory=dict)  # none, if there was nothing to weigh


def pooled(verdicts: Sequence[Verdict]) -> Verdict:
    """Over several images: the mean score and measures, and the probabilities of all the objects."""
    if len(verdicts) == 1:
        return verdicts[0]
    weighed = [each.measures for each in verdicts if each.measures]
    means = {name: fmean(each[name] for each in weighed) for name in next(iter(weighed), ())}
    probabilities = np.concatenate([each.probabilities for each in verdicts])
    return Verdict(fmean(each.score for each in verdicts), probabilities, means)


class Judge:
    def __init__(self, table: str) -> None:
        self.curves: dict[str, dict[str, tuple[Array, Array]]] = defaultdict(dict)
        for row in table.splitlines():
            if row and not row.startswith("#"):
                part, measure, *points = row.split("\t")
                values, weights = np.array([point.split(":") for point in points], float).T
                self.curves[part][measure] = values, weights

    def __call__(
        self, result: Array, features: ImageFeatures, form: Form, wanted: Array | None = None
    ) -> Verdict:
        """`wanted` marks the objects that the question is about, if it is not about all."""
        runs = runs_of(result)
        if runs is None or runs.objects > MOST_OBJECTS:
            return Verdict(0.0, np.zeros(runs.objects if runs else 0))
        return self.weighed(Measures(runs, features), form, wanted)

    def weighed(self, measures: Measures, form: Form, wanted: Array | None) -> Verdict:
        probabilities = self.expected(EACH, measures.of_objects)
        whole = summary(measures.of_objects, probabilities, measures.areas, wanted) | measures.of_the_whole
        offered = 1 if wanted is None or wanted.any() else scale.NONE_WANTED
        # People draw outlines a little wide, so the curves cannot tell which of two close ones is right.
        offered *= 1 - scale.OFF_THE_EDGES * (1 - whole["outline on fine crests"])
        offered *= 1 - scale.LEFT_JOINED * float(_are_pairs(measures).mean())
        return Verdict(offered * float(self.expected(form, whole)), _or_plain(probabilities, measures), whole)

    def expected(self, part: str, measures: Mapping[str, Array | float]) -> Array:
        curves = self.curves.get(part, {}).items()
        odds = sum(np.interp(0 if name == BASE else measures[name], *curve) for name, curve in curves)
        return expit(odds)


def _are_pairs(measures: Measures) -> Array:
    """Smooth, twice as long as wide, and narrow in the middle. A sum of curves cannot ask for all three."""
    own = measures.of_objects
    return (own["roughness"] < 0.25) & (np.abs(own["elongation"] - 1) < 0.35) & (own["waist"] < 0.82)


def _or_plain(probabilities: Array, measures: Measures) -> Array:
    """A compact piece with a clear edge all round is an object, however small it is beside the others."""
    own = measures.of_objects
    is_plain = (own["edge beside the grain"] > CLEAR_EDGE) & (own["outline on fine crests"] > 0.7)
    is_plain &= (own["elongation"] < 0.6) & (own["convexity"] > 3.5)
    return np.maximum(probabilities, scale.PLAIN * is_plain)


def summary(
    of_objects: Mapping[str, Array], probabilities: Array, areas: Array, wanted: Array | None = None
) -> dict[str, float]:
    """The objects' measures as measures of the result: their means, in which the larger count for more."""
    counted = np.ones(len(areas)) if wanted is None or not wanted.any() else wanted.astype(float)
    weights = counted * areas**0.75
    means = np.stack(list(of_objects.values())) @ (weights / weights.sum())
    found = dict(zip(of_objects, means.tolist(), strict=True))
    for name, power in (("count", 0), ("width", 0.5), ("area", 1)):
        probability = np.clip(np.average(probabilities, weights=counted * areas**power), 0.01, 0.99)
        found[f"true objects by {name}"] = float(np.log(probability / (1 - probability)))
    return found | {"number of true objects": float(np.log2(1 + probabilities.sum()))}


@cache
def standard_judge() -> Judge:
    return Judge(files("synth").joinpath("knowledge", "judge.tsv").read_text("utf-8"))
