"""Running the search on a labelled image, and keeping each result that it judged beside its true score."""

from dataclasses import dataclass, field

import numpy as np

from examples import Source
from primitives.geodesy.labelling import count, labelled
from primitives.objects.run_lengths import runs_of
from synth.judging.agreement import Form, agreement, best_overlaps, dice
from synth.judging.judge import MOST_OBJECTS, Judge, Verdict
from synth.judging.measures import Measures
from synth.judging.prior import prior_of
from synth.judging.viewer import binned, sampled
from synth.language.meanings.phrases import PARTICLES
from synth.language.question import read_question
from synth.rules.base import standard_rules
from synth.search.engine import Deadline
from synth.search.finder import Finder
from synth.search.universe import Universe
from synth.search.views import window

NEVER_CONTENT = 0.9  # scales the scores while results are gathered, so that every rule is tried


@dataclass
class Result:
    form: Form
    truth: float  # its true score, in which a closer outline counts for a little more
    of_the_whole: dict[str, float]
    of_objects: np.ndarray  # a row for each measure
    areas: np.ndarray
    are_true: np.ndarray | None
    true_count: int


@dataclass
class Choice:
    truth: float
    doubts: dict[str, float]  # the measures from which its confidence comes


@dataclass
class Trial:
    source: Source
    results: list[Result] = field(default_factory=list)
    names: tuple[str, ...] = ()  # of the objects' measures
    choices: list[Choice] = field(default_factory=list)
    evaluations: int = 0


class Recorder(Judge):
    """Steers as a judge would, or without one by the truth, which is how the first table is made."""

    def __init__(self, table: str, trial: Trial, forms: set[Form]) -> None:
        super().__init__(table)
        self.trial, self.forms, self.truth = trial, forms, None
        self.random = np.random.default_rng(0)

    def __call__(self, result, sight, form, wanted=None) -> Verdict:
        if (runs := runs_of(result)) is None or runs.objects > MOST_OBJECTS:
            return super().__call__(result, sight, form, wanted)
        measures, score = Measures(runs, sight), dice(result, self.truth)
        overlaps = best_overlaps(result, self.truth) if form is Form.OBJECTS else np.zeros(runs.objects)
        if form is Form.OBJECTS and form in self.forms:
            pairs = overlaps[overlaps > 0.5]
            score = (0.55 + 0.45 * pairs).sum() / (len(overlaps) + self.objects - len(pairs))
        if form in self.forms:
            rows = np.array(list(measures.of_objects.values()), np.float16)
            are_true = overlaps > 0.5 if form is Form.OBJECTS else None
            areas = measures.areas.astype(np.float32)
            self.trial.results.append(
                Result(form, score, measures.of_the_whole, rows, areas, are_true, self.objects)
            )
            self.trial.names = tuple(measures.of_objects)
        if not self.curves:
            return Verdict(
                score * self.random.uniform(0.5, NEVER_CONTENT),
                (measures.areas > 8) * 0.5 + 0.2 * (overlaps > 0.5),
            )
        verdict = self.weighed(measures, form, wanted)
        # The truth has a say too, so that good results are seen even where the judge would not lead to them.
        return Verdict(NEVER_CONTENT * (0.7 * verdict.score + 0.3 * score), verdict.chances)


class Gathering(Finder):
    """Tells the recorder the truth of the view that is being searched."""

    truth: np.ndarray

    def _search_of(self, universe, zoom):
        image, field_ = self.seen
        box = window(binned(image, zoom), sampled(field_, zoom), self.form)
        self.judge.truth = np.ascontiguousarray(sampled(labelled(self.truth) * field_, zoom)[box])
        self.judge.objects = count(self.judge.truth)
        return super()._search_of(universe, zoom)

    def _proposals(self, goal, specimen, field_):
        self.seen = [self.universe.values(step.node)[0] for step in (specimen, field_)]
        self.form = self._view_for(goal)
        super()._proposals(goal, specimen, field_)
        return []


def search_for(example, kind: type[Finder], judge: Judge):
    base = standard_rules()
    asked = read_question(example.question, base, [])
    prior = prior_of(asked.term, asked.traits, base.traits, None)
    return asked.term, kind(
        base, Universe([{"image": example.image}], ["image"]), Deadline(600), prior, judge=judge
    )


def forms_taught(example) -> set[Form]:
    """Those of which the truth can speak. Lines that are sought among blobs say nothing of real lines."""
    asked = read_question(example.question, standard_rules(), [])
    if asked.term.head == "lines":
        return {Form.LINES}
    in_pieces = example.by_object or (asked.term == PARTICLES and "regions" not in asked.traits)
    return {Form.REGION, Form.OBJECTS} if in_pieces else {Form.REGION}


def gathered(source: Source, table: str) -> Trial:
    example, trial = source.example(), Trial(source)
    if np.count_nonzero(example.truth) > 20:
        term, search = search_for(example, Gathering, Recorder(table, trial, forms_taught(example)))
        search.truth = example.truth
        search.solve(term)
    return trial


def answered(source: Source, table: str) -> Trial:
    """As `ask` does it: the true score of each choice, the best first."""
    example, trial = source.example(), Trial(source)
    term, search = search_for(example, Finder, Judge(table))
    search.solve(term)
    for findings in list(search.findings.values())[:1]:
        for place, finding in enumerate(findings):
            for how in search.picking(place).solve(term)[:1]:
                value = search.universe.values(how.result.node)[0]
                score = agreement(value, example.truth, Form.OBJECTS if example.by_object else Form.REGION)
                trial.choices.append(Choice(score, dict(finding.finding.signs)))
    trial.evaluations = search.evaluations
    return trial
