"""The search that goes on from a program: the best draft so far is amended, until the time is up."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice, takewhile, zip_longest
from statistics import fmean

from dsl.interpreter import Evaluator
from dsl.remarks import field_of_view, takes_a_photograph
from primitives.catalogue.kinds import Array
from primitives.errors import MorphsynthError
from primitives.geodesy.labelling import count, numbered
from synth.correcting.amendments import Amender
from synth.correcting.draft import Draft
from synth.correcting.marks import Correction, unmet
from synth.correcting.posterior import Posterior
from synth.judging.agreement import Form, agreement, dice
from synth.judging.judge import standard_judge
from synth.judging.scorer import Scorer, Wanted
from synth.search.budget import Budget
from synth.search.likeness import fingerprint

# A draft's merit is about the score that it is expected to get.
WORTH, WORTH_OF_ONE = 0.005, 0.6  # of each correction that it meets: outright, and in objects
STEADINESS = 0.05  # of keeping the objects that the question picked
UPHEAVAL = 0.3  # times the square of the share of their pixels that changes: the user let those pass
# A click says little of a region: the worth of meeting it, of the judge's score, and of keeping the rest.
BY_PIXELS = 0.035, 0.25, 0.7
PRICE = 0.0015  # of each statement
MOST_TRIES = 40  # of one draft, before the best is chosen again


@dataclass(frozen=True, eq=False)
class Trial:
    draft: Draft
    merit: float
    unmet: list[list[Correction]]  # on each image
    objects: list[Array] = field(repr=False)


class Corrector:
    """`scenes` gives the images, as the inputs of a program take them."""

    def __init__(
        self,
        current: Draft,
        scenes: Callable[[Draft], list[Evaluator]],
        corrections: Sequence[Sequence[Correction]],
        form: Form,
        question: str,
    ) -> None:
        self._scenes, self._corrections, self._form, self._question = scenes, corrections, form, question
        image = current.block.parameters[0]
        field = field_of_view(current.block)
        self._scorers = [
            Scorer(scene(image), scene(field) if field else None)
            for scene in scenes(current)
            if takes_a_photograph(current.block)
        ]
        self._before = [scene(current.objects) for scene in scenes(current)]
        self._posteriors = [
            Posterior(numbered(scene(current.nodes[current.found])), own, scorer)
            for scene, own, scorer in zip_longest(scenes(current), corrections, self._scorers)
        ]
        self._kind = current.block.result.kind
        self.trials: dict[Hashable, Trial] = {}
        self._tried(current)

    def ranked(self, starts: Iterable[Draft], budget: Budget) -> list[Trial]:
        """The best first. The search ends early once the best meets every correction and is not bettered."""
        self._try_all(starts, budget)
        waiting: dict[Trial, Iterator[Draft]] = {}
        done: set[Trial] = set()
        while not budget.spent and (left := [each for each in self._best() if each not in done]):
            if (best := self._best()[0]) in done and not any(best.unmet):
                break
            drafts = waiting.setdefault(left[0], self._amended(left[0]))
            if self._try_all(islice(drafts, MOST_TRIES), budget) < MOST_TRIES:
                done.add(left[0])
        return self._best()

    def _try_all(self, drafts: Iterable[Draft], budget: Budget) -> int:
        tried = 0
        for draft in takewhile(lambda _: not budget.spent, drafts):
            tried += 1
            with suppress(MorphsynthError):  # a number out of its range, or a value of another kind
                if draft.block.result.kind is self._kind:
                    self._tried(draft)
        return tried

    def _best(self) -> list[Trial]:
        return sorted(self.trials.values(), key=lambda trial: -trial.merit)

    def _amended(self, trial: Trial) -> Iterator[Draft]:
        """The families take turns."""
        families: list[Iterator[Draft]] = []
        for place, scene in enumerate(self._scenes(trial.draft)):
            if trial.unmet[place] or (not any(trial.unmet) and not place):
                amender = Amender(trial.draft, scene, self._posteriors[place], self._question)
                families += amender(dict.fromkeys(each.kind for each in reversed(trial.unmet[place])))
        while families:
            with suppress(MorphsynthError, StopIteration):
                yield next(family := families.pop(0))
                families.append(family)

    def fit(self, draft: Draft) -> float:
        """The judge's score."""
        fits = [
            scorer.fit(scene(draft.nodes[draft.found]), self._form, standard_judge(), Wanted())
            for scorer, scene in zip(self._scorers, self._scenes(draft), strict=False)
        ]
        return fmean(fits or [1])

    def _tried(self, draft: Draft) -> None:
        scenes = self._scenes(draft)
        objects = [numbered(scene(draft.objects)) for scene in scenes]
        key = fingerprint(objects)
        if key in self.trials and len(self.trials[key].draft.nodes) <= len(draft.nodes):
            return
        found = [scene(draft.nodes[draft.found]) for scene in scenes]
        left = list(map(unmet, self._corrections, objects, found))
        same = fmean(agreement(*pair, self._form) for pair in zip(objects, self._before, strict=True))
        if self._form is Form.OBJECTS:
            worth = WORTH + WORTH_OF_ONE / (sum(map(count, self._before)) + 2)
            merit = fmean(map(Posterior.merit, self._posteriors, found)) + STEADINESS * same
            merit -= UPHEAVAL * (1 - fmean(map(dice, objects, self._before))) ** 2
        else:
            worth, trust, steadiness = BY_PIXELS
            merit = trust * self.fit(draft) + steadiness * same
        merit -= worth * sum(map(len, left)) + PRICE * len(draft.nodes)
        self.trials[key] = Trial(draft, merit, left, objects)
