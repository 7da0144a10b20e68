"""Backward chaining on the examples, whose programs are the seeds of growth."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from dsl.source import ScriptError
from primitives.catalogue.kinds import Array, Kind
from synth.judging.prior import Prior, prior_of
from synth.language.question import Question
from synth.learning.evidence.click_outlines import ground_around
from synth.learning.evidence.scenes import LEAST_HALF_WIDTH, half_widths
from synth.learning.scoring.training import TrainingSet
from synth.rules.base import standard_rules
from synth.search.budget import Budget
from synth.search.candidate import Candidate
from synth.search.chaining.finder import Finder
from synth.search.chaining.rule_search import RuleSearch
from synth.search.enlarging import enlarged
from synth.search.evidence import ByJudge, by_marks
from synth.search.marks import Instances, Points
from synth.search.scene import FIELD, Scene
from synth.search.universe import Universe
from synth.terms import MAIN_INPUT, Picture, Term, term

PARTICLES = Term("particles")


def finder_on(
    scenes: Sequence[Scene],
    kind: Kind,
    budget: Budget,
    question: Question | None = None,
    *,
    guided: bool = False,
) -> Finder:
    """The search of `ask`, which hands on all its findings. The marks may be of only some of the objects."""
    base = standard_rules()
    prior = Prior(groups=base.traits)
    if question is not None:
        prior = prior_of(question.term, question.traits, base.traits, scenes[0].spacing)
    universe = Universe(scenes, dict.fromkeys(scenes[0].given, kind))
    return Finder(base, universe, budget, prior, ByJudge(wanted=prior.wanted), guided, pick=None)


def proposals(training: TrainingSet, plane: Candidate, budget: Budget) -> Iterator[Candidate]:
    """What the rules make of a grey image, with the marks for their evidence."""
    base, greys = standard_rules(), training.values(plane)
    scenes = [
        scene.like({MAIN_INPUT: grey, FIELD: np.ones(scene.shape, bool)})
        for scene, grey in zip(training.given, greys, strict=False)
    ]
    universe = Universe(scenes, {MAIN_INPUT: Kind.GREY, FIELD: Kind.MASK})
    search = RuleSearch(base, universe, budget, Prior(groups=base.traits), by_marks, thorough=True)
    inputs = {universe.inputs[MAIN_INPUT]: plane, universe.inputs[FIELD]: None}
    for what, tone in _worth_seeking(training.given, greys):
        for how in search.solve(term("sought", Picture(MAIN_INPUT), what, tone)):
            with suppress(ScriptError):  # an element that has grown past its limit
                yield enlarged(how.result, training.zoom, training.axes, inputs)[how.result]


def _worth_seeking(scenes: Sequence[Scene], greys: Sequence[Array]) -> list[tuple[str, str]]:
    """The families and the tone that the marks suggest."""
    rise = 0.0
    for scene, grey in zip(scenes, greys, strict=False):
        marks = scene.marks.pixels
        if all(marks.totals):
            near = marks.unwanted & ground_around(marks.wanted) if marks.complete else marks.unwanted
            rise += float(grey[marks.wanted].mean() - grey[near].mean()) / (float(grey.std()) or 1)
    tone = "bright" if rise > 0 else "dark"
    if any(isinstance(scene.marks, Instances | Points) for scene in scenes):
        return [("objects", tone)]
    if min(half_widths(scenes), default=0) < LEAST_HALF_WIDTH:
        return [("lines", tone), ("marks", tone), ("region", tone)]
    return [("region", tone), ("objects", tone)]
