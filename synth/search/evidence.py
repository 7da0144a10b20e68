"""What scores a candidate on an image: the judge, or the user's masks, outlines, clicks or count."""

from collections.abc import Callable
from dataclasses import dataclass, field

from primitives.geodesy.labelling import numbered
from synth.judging.agreement import Form
from synth.judging.judge import Judge, Verdict, standard_judge
from synth.judging.scorer import Wanted
from synth.search.candidate import Candidate
from synth.search.scene import Scene

Evidence = Callable[[Scene, Candidate, Form], Verdict]


@dataclass(frozen=True)
class ByJudge:
    judge: Judge = field(default_factory=standard_judge)
    wanted: Wanted = field(default_factory=Wanted)

    def __call__(self, scene: Scene, candidate: Candidate, form: Form) -> Verdict:
        return scene.scorer.verdict(scene(candidate.node), form, self.judge, self.wanted.reduced(scene.zoom))


def by_marks(scene: Scene, candidate: Candidate, form: Form) -> Verdict:
    """The judge has a say as far as the marks leave the image open."""
    marks, found = scene.marks, scene(candidate.node)
    fit = (marks if form is Form.OBJECTS else marks.pixels).fit(found)
    if marks.openness:
        judged = ByJudge()(scene, candidate, form)
        return Verdict(fit * (1 - marks.openness * (1 - judged.score)), judged.probabilities)
    right, wrong = marks.pixels.tally(numbered(found))
    return Verdict(fit, (right + 0.5) / (right + wrong + 1))
