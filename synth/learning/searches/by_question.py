"""Programs whose shape a question fixes. The marks choose among the rules and turn their numbers."""

from collections.abc import Hashable, Sequence

from dsl.checker import OUTPUTS
from dsl.core import objects_of
from synth.errors import QuestionError
from synth.language.question import Question
from synth.learning import hyperparameters as hyper
from synth.learning.growing.description import term_of, wordings
from synth.learning.growing.edits import tuned
from synth.learning.growing.proposals import PARTICLES, finder_on
from synth.learning.growing.selection import selections
from synth.learning.scoring.beams import ResultBeam
from synth.learning.scoring.training import TrainingSet
from synth.search.budget import Budget
from synth.search.candidate import Candidate
from synth.search.chaining.explanation import failure
from synth.terms import replaced

RATIOS = (6, 2.5, *hyper.RATIOS)  # the rules' numbers may be far off, so they are first turned a long way
MOST_TUNED = 4
MOST_DERIVED = 40


class QuestionSearch:
    def __init__(
        self, training: TrainingSet, image: Candidate, question: Question | None, budget: Budget
    ) -> None:
        """Without a question, any short one will do. That is for counts, which are too weak for growth."""
        self.training, self.question = training, question
        self.term = question.term if question else PARTICLES
        self.results = ResultBeam(training)
        self._wordings = [] if question else wordings(image.kind)
        self._rules = finder_on(training.scenes, image.kind, budget, question, guided=True)
        self._add(self.term)
        if self.results.best is None:
            raise failure(self._rules, self.term)

    def derive_from(self, particles: Sequence[Candidate], budget: Budget) -> None:
        """The same shape, over particles that growth has found."""
        self._rules.budget = budget
        for fitted in self.training.budget.each(self.training.fitted, particles):
            self._add(replaced(self.term, {PARTICLES: fitted}))

    def _add(self, goal: Hashable) -> None:
        found = self._rules.solve(goal)
        is_a_guess = self.question is None and goal != PARTICLES
        found = found[:1] if is_a_guess else [*found, *self._rules.tried.get(goal, ())]
        candidates = [how.result for how in found[:MOST_DERIVED]]
        if candidates and (candidates[0].kind not in OUTPUTS or objects_of(candidates[0].node) is None):
            raise QuestionError(f"the answer to {self.term} has no objects to compare with the examples")
        self.results.add(candidates)

    def tune(self) -> None:
        results = self.results
        while self._wordings and not results.perfect:
            self._add(term_of(self._wordings.pop(0)))
        if self.question is None and not results.perfect:
            results.add(selections(results, self._rules.solve(PARTICLES)[0].result, []))
        for best in results.leaders(MOST_TUNED):
            start = None
            while best is not start and not results.perfect:
                start = best
                for ratio in RATIOS:
                    best = tuned(results, best, ratio, may_remove=False)
