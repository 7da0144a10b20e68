"""The proposals of `ask`, with the marks in the place of its judge."""

from collections.abc import Iterator, Sequence

import numpy as np

from dsl import core
from dsl.interpreter import Evaluator
from dsl.source import ScriptError
from primitives.catalogue.kinds import Array, Kind
from primitives.geodesy.labelling import numbered
from synth.judging.agreement import Form
from synth.judging.judge import Judge, Verdict
from synth.judging.prior import Prior
from synth.judging.viewer import Wanted
from synth.learning import hyperparameters as hyper
from synth.learning.budget import SharedCache
from synth.learning.candidates.candidate import Candidate
from synth.learning.evidence.click_outlines import ground_around
from synth.learning.evidence.marks import Instances, Points
from synth.learning.evidence.scenes import Scene, half_width
from synth.learning.growing.seeds import candidate_of
from synth.learning.scoring.training import TrainingSet
from synth.rules.base import standard_rules
from synth.search.derivation import Derivation
from synth.search.engine import Deadline, RuleSearch
from synth.search.enlarging import Enlarger
from synth.search.universe import FIELD, Universe
from synth.terms import MAIN_INPUT, Picture, term


class _MarkedUniverse(Universe):
    marked: Sequence[Scene]

    def judged(self, node: core.Node, form: Form, judge: Judge, wanted: Wanted) -> Verdict:
        pairs = list(zip((scene.evidence for scene in self.marked), self.values(node), strict=True))
        fit = float(np.mean([(marks if form is Form.OBJECTS else marks.pixels).fit(x) for marks, x in pairs]))
        if openness := float(np.mean([marks.openness for marks, _ in pairs])):
            own = super().judged(node, form, judge, wanted)
            return Verdict(fit * (1 - openness * (1 - own.score)), own.chances)
        right, wrong = np.concatenate([marks.pixels.tally(numbered(x)) for marks, x in pairs], axis=1)
        # A little under their fit, or the rules would be content with what the marks can still better.
        return Verdict(hyper.NEVER_CONTENT * fit, (right + 0.5) / (right + wrong + 1))


def proposals(training: TrainingSet, plane: Candidate, deadline: Deadline) -> Iterator[Candidate]:
    """What the rules make of a grey image, which the marks have chosen."""
    scenes, base, greys = training.given, standard_rules(), training.values(plane)
    evaluators = [
        Evaluator({MAIN_INPUT: grey, FIELD: np.ones(scene.shape, bool)}, SharedCache(training.budget))
        for scene, grey in zip(scenes, greys, strict=False)
    ]
    kinds = {MAIN_INPUT: Kind.GREY, FIELD: Kind.MASK}
    universe = _MarkedUniverse.of(evaluators, [scene.name for scene in scenes], kinds)
    assert isinstance(universe, _MarkedUniverse)
    universe.marked = scenes
    search = RuleSearch(base, universe, deadline, Prior(groups=base.traits), thorough=True)
    field = term("field_of", Picture(MAIN_INPUT))
    search.solved[field] = [Derivation(field, universe.inputs[FIELD])]
    inputs = {step.node.key: step if name == MAIN_INPUT else None for name, step in universe.inputs.items()}
    enlarged = Enlarger(training.zoom, len(scenes[0].shape), inputs)
    for what, tone in _worth_seeking(scenes, greys):
        for how in search.solve(term("sought", Picture(MAIN_INPUT), what, tone)):
            try:
                yield candidate_of(enlarged(how.result), {universe.inputs[MAIN_INPUT].node.key: plane})
            except ScriptError:  # an element that has grown past its limit
                continue


def _worth_seeking(scenes: Sequence[Scene], greys: Sequence[Array]) -> list[tuple[str, str]]:
    """The families and the tone that the marks suggest."""
    rise = 0.0
    for scene, grey in zip(scenes, greys, strict=False):
        marks = scene.evidence.pixels
        if all(marks.totals):
            near = marks.unwanted & ground_around(marks.wanted) if marks.complete else marks.unwanted
            rise += float(grey[marks.wanted].mean() - grey[near].mean()) / (float(grey.std()) or 1)
    tone = "bright" if rise > 0 else "dark"
    if any(isinstance(scene.evidence, Instances | Points) for scene in scenes):
        return [("objects", tone)]
    if min(half_width(scenes), default=0) < hyper.LEAST_HALF_WIDTH:
        return [("lines", tone), ("marks", tone), ("region", tone)]
    return [("region", tone), ("objects", tone)]
