"""Programs whose shape a question fixes. The evidence chooses among the rules and turns their numbers."""

from collections.abc import Hashable, Sequence
from math import inf
from statistics import fmean

from dsl.checker import OUTPUTS
from primitives.catalogue.kinds import Kind
from synth.errors import QuestionError
from synth.learning import hyperparameters as hyper
from synth.learning.candidates.candidate import Candidate
from synth.learning.growing.description import term_of, wordings
from synth.learning.growing.edits import tuned
from synth.learning.growing.seeds import PARTICLES, BudgetShare, SceneFinder, candidate_of
from synth.learning.growing.selection import selections
from synth.learning.scoring.beams import ResultBeam
from synth.learning.scoring.training import TrainingSet
from synth.search.derivation import Derivation
from synth.search.engine import BEAM
from synth.search.explanation import failure
from synth.terms import Term, replaced


class _MarkedFinder(SceneFinder):
    """Each goal hands on the candidates that the evidence favours, beside those that the rules do."""

    def __init__(self, training: TrainingSet, kind: Kind, share: float) -> None:
        super().__init__(training.scenes, kind, BudgetShare(training.budget, share))

    def _best(self, goal: Term, candidates: list[Derivation]) -> list[Derivation]:
        best = super()._best(goal, candidates)
        held = {how.result.node.key for how in best}
        others = [how for how in candidates if how.result.node.kind in (Kind.MASK, Kind.LABELS)]
        if self.budget.spent or len(others) <= len(best):
            return best
        return best + [
            how for how in sorted(others, key=self._misfit)[: BEAM - 1] if how.result.node.key not in held
        ]

    def _misfit(self, how: Derivation) -> float:
        return -fmean(scene.evidence.fit(scene.evaluate(how.result.node)) for scene in self._scenes)


class QuestionSearch:
    def __init__(self, training: TrainingSet, image: Candidate, term: Term | None, share: float) -> None:
        """The rules hurry once they have had that share of the budget.

        Without a term, any short question will do. That is for counts, too weak for a free search.
        """
        self.training, self.image = training, image
        self.term = term or PARTICLES
        self.results = ResultBeam(training)
        self._open = term is None
        self._wordings = wordings(image.kind) if self._open else []
        self._share = share if training.budget.evaluations is None else inf
        self._rules = _MarkedFinder(training, image.kind, self._share)

    @property
    def perfect(self) -> bool:
        return self.results.perfect

    def finalists(self) -> list[Candidate]:
        return [scored.candidate for scored in self.results.front()]

    def derive(self) -> None:
        self._add(self._rules, self.term, {})

    def derive_from(self, particles: Sequence[Candidate]) -> None:
        """The same shape, over particles that a free search has found."""
        rules = _MarkedFinder(self.training, self.image.kind, self._share)
        for step, candidate in self.training.each(
            lambda candidate: (self.training.step(candidate), candidate), particles
        ):
            self._add(rules, replaced(self.term, {PARTICLES: step}), {step.node.key: candidate})

    def _add(self, rules: SceneFinder, goal: Hashable, known: dict[bytes, Candidate]) -> None:
        found = rules.solve(goal)
        found = found[:1] if self._open and goal != PARTICLES else [*found, *rules.tried.get(goal, ())]
        candidates = [candidate_of(how.result, known) for how in found[: hyper.MOST_DERIVED]]
        if candidates and (
            candidates[0].kind not in OUTPUTS or self.training.objects_node(candidates[0]) is None
        ):
            raise QuestionError(f"the answer to {self.term} has no objects to compare with the examples")
        self.results.add(candidates)

    def require_a_program(self) -> None:
        if self.results.best is None:
            raise failure(self._rules, self.term)

    def tune(self) -> None:
        while self._wordings and not self.perfect:
            self._add(self._rules, term_of(self._wordings.pop(0)), {})
        for how in self._rules.solve(PARTICLES)[:1] if self._open and not self.perfect else ():
            self.results.add(selections(self.results, candidate_of(how.result), []))
        for best in self.results.leaders(hyper.LED_TUNED):
            start = None
            while best is not start and not self.perfect:
                start = best
                for ratio in hyper.LED_RATIOS:
                    best = tuned(self.results, best, ratio, may_remove=False)
