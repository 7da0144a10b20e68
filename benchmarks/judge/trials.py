"""What the judge is fitted on: the measures of the corpus's results, and the signs of the answers given."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from corpus import View, views_of
from searches import Asking, merit

from examples import Source
from primitives.objects.run_lengths import runs_of
from synth.judging.agreement import Form, best_overlaps
from synth.judging.features import ImageFeatures
from synth.judging.judge import CONFIDENCE, Judge
from synth.judging.measures import Measures
from synth.search.chaining.finder import Finder
from synth.search.chaining.ranking import Leaders, standing
from synth.search.derivation import Derivation


@dataclass
class Result:
    form: Form
    truth: float
    merit: float
    of_the_whole: dict[str, float]
    of_objects: np.ndarray  # a row for each measure
    areas: np.ndarray
    are_true: np.ndarray | None


@dataclass
class Answer:
    truth: float
    merit: float
    signs: dict[str, float]  # the measures from which its confidence comes
    prior: float  # by which its standing is multiplied, to rank it


@dataclass
class Trial:
    source: Source
    results: list[Result] = field(default_factory=list)
    names: tuple[str, ...] = ()  # of the objects' measures
    best: float = 0  # the true score of the best of all candidates, on its view
    choices: list[Answer] = field(default_factory=list)

    def outcome(self, judge: Judge) -> tuple[float, float]:
        """The true score and the confidence of the choice that a judge puts first."""
        sure = [float(judge.expected(CONFIDENCE, each.signs)) for each in self.choices]
        pairs = zip(self.choices, sure, strict=True)
        rated = [(each.prior * standing(own, each.signs), each.truth, own) for each, own in pairs]
        return max(rated, default=(0, 0, 0))[1:]


def measured(source: Source, corpus: Path) -> Trial:
    """The corpus's results for an example, under the measures as they are now."""
    trial, example = Trial(source), source.example()
    for view in views_of(example, corpus):
        features = ImageFeatures(view.image, view.field)
        for key, note in view.notes.items():
            measures = Measures(runs_of(view.results[key]), features)
            trial.results.append(_result(view, key, measures, example.is_exact))
            trial.names = tuple(measures.of_objects)
            if (note["form"] == Form.OBJECTS) == example.by_object:
                trial.best = max(trial.best, note["score"])
    return trial


def _result(view: View, key: str, measures: Measures, is_exact: bool) -> Result:
    form, result = Form(view.notes[key]["form"]), view.results[key]
    return Result(
        form,
        view.notes[key]["score"],
        merit(result, view.truth, form, is_exact),
        measures.of_the_whole,
        np.array(list(measures.of_objects.values()), np.float16),
        measures.areas.astype(np.float32),
        best_overlaps(result, view.truth) > 0.5 if form is Form.OBJECTS else None,
    )


class EveryLeader(Finder):
    """The confidence must also put in order the results that look alike."""

    def choices_among(self, leaders: Leaders) -> list[Derivation]:
        return list(leaders)


def answered(source: Source, table: str, regions: str) -> Trial:
    """As `ask` does it: the true score of each result that is run at full size."""
    asking = Asking(source.example(), Judge(table), regions)
    with asking.budget:
        choices = asking.choices(asking.search(finder=EveryLeader))
    answers = []
    for each in choices:
        signs = dict(each.finding.signs)
        prior = each.score / standing(each.finding.confidence, signs)
        answers.append(Answer(each.truth, each.merit, signs, prior))
    return Trial(source, choices=answers)
