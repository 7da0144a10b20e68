"""The search of `ask` on a labelled example, and the true score of each choice that it gives."""

import math
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np

from primitives.geodesy.labelling import count, numbered
from synth.judging.agreement import Form, agreement, best_overlaps, dice
from synth.judging.judge import Judge
from synth.judging.prior import prior_of
from synth.language.question import read_question
from synth.rules.base import RuleBase, standard_rules
from synth.search.budget import Budget
from synth.search.chaining.finder import Finder
from synth.search.derivation import Finding
from synth.search.evidence import ByJudge, Evidence
from synth.search.inputs import universe_of
from synth.search.marks import Instances
from synth.search.regions.adapting import general_scores, scores_in

from scenes import Example


@dataclass
class Choice:
    truth: float
    merit: float
    finding: Finding
    score: float


def merit(result: np.ndarray, truth: np.ndarray, form: Form, is_exact: bool) -> float:
    """What results are ranked by. Questions count and measure, so the number and the outlines weigh too.

    People draw outlines a little wide, so only an exact truth tells which is the closer.
    """
    if form is not Form.OBJECTS:
        return dice(result, truth)
    overlaps, wanted = best_overlaps(result, truth), count(truth)
    matched, (low, high) = overlaps[overlaps > 0.5], sorted((len(overlaps), wanted))
    return low and (matched**is_exact).sum() / (low + high - len(matched)) * (low / high) ** 0.5


class Asking:
    """Searches on one example share what has been computed and judged, so that a second one is quick."""

    def __init__(self, example: Example, judge: Judge, regions: str = "") -> None:
        base, self.example, self.judge = standard_rules(), example, judge
        self.region_scores = scores_in(regions) if regions else general_scores()
        self.question = read_question(example.question, base, [])
        self.prior = prior_of(self.question.term, self.question.traits, base.traits, None)
        self.budget = Budget(math.inf)
        self.universe = universe_of([{"image": example.image}], ["image"], [], self.budget)
        # The views crop and reduce these with the image. The judge does not look at them.
        self.universe.scenes[0].marks = Instances(numbered(example.truth), example.truth == 0)

    def search(
        self, base: RuleBase | None = None, evidence: Evidence | None = None, finder: type[Finder] = Finder
    ) -> Finder:
        evidence = evidence or ByJudge(self.judge, self.prior.wanted)
        base = base or standard_rules()
        search = finder(
            base,
            self.universe,
            self.budget,
            self.prior,
            evidence,
            judge=self.judge,
            region_scores=self.region_scores,
        )
        search.solve(self.question.term)
        return search

    def choices(self, search: Finder, most: int | None = None) -> list[Choice]:
        """The best first."""
        form, choices = Form.OBJECTS if self.example.by_object else Form.REGION, []
        truth = self.example.truth
        for place, found in enumerate(next(iter(search.findings.values()), [])[:most]):
            for how in search.picking(place).solve(self.question.term)[:1]:
                [value] = self.universe.values(how.result.node)
                scores = agreement(value, truth, form), merit(value, truth, form, self.example.is_exact)
                choices.append(Choice(*scores, found.finding, found.score))
        return choices


def in_parallel(work: Callable[..., Any], jobs: Iterable[tuple[Any, ...]]) -> list[Any]:
    with ProcessPoolExecutor() as pool:
        return list(pool.map(work, *zip(*jobs, strict=True)))
