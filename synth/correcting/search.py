"""The search that goes on from a program: the best draft so far is amended, until the time is up."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from hashlib import sha1
from itertools import islice, takewhile
from statistics import fmean

import numpy as np

from dsl.interpreter import Evaluator
from primitives.catalogue.kinds import Array, Kind
from primitives.errors import MorphsynthError
from primitives.geodesy.labelling import count, numbered
from synth.correcting.amendments import Amender
from synth.correcting.draft import Draft
from synth.correcting.wishes import Correction, unmet
from synth.judging.agreement import Form, agreement
from synth.judging.judge import standard_judge
from synth.judging.viewer import Viewer, Wanted
from synth.search.engine import Deadline

# A draft's merit is about the score that it is expected to gain. The best of many drafts flatters the judge.
WORTH = 0.025  # of each correction that it meets
WORTH_OF_ONE = 0.9  # and so many times what one object is to the whole
# Of the judge's score, and of keeping what the user saw and did not mark. A click says little of a region.
BY_OBJECTS, BY_PIXELS = (0.5, 0.1), (0.25, 0.7)
PRICE = 0.004  # of each statement
MOST_TRIES = 40  # of one draft, before the best is chosen again


@dataclass(frozen=True, eq=False)
class Trial:
    draft: Draft
    merit: float
    fit: float  # the judge's score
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
        is_photograph = image.kind in (Kind.GREY, Kind.COLOUR)
        field = current.nodes.get("field")
        self._viewers = [
            Viewer(scene(image), scene(field) if field and field.kind is Kind.MASK else None)
            for scene in scenes(current)
            if is_photograph
        ]
        self._before = [scene(current.objects) for scene in scenes(current)]
        objects = sum(map(count, self._before)) if form is Form.OBJECTS else 100
        self._worth = WORTH + WORTH_OF_ONE / (objects + 2)
        self._kind = current.block.result.kind
        self._fits: dict[bytes, float] = {}
        self.trials: dict[bytes, Trial] = {}
        self._tried(current)

    def ranked(self, starts: Iterable[Draft], budget: Deadline) -> list[Trial]:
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

    def _try_all(self, drafts: Iterable[Draft], budget: Deadline) -> int:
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
                chances = partial(self._chances, place=place)
                amender = Amender(trial.draft, scene, self._corrections[place], chances, self._question)
                families += amender(dict.fromkeys(each.wish for each in reversed(trial.unmet[place])))
        while families:
            with suppress(MorphsynthError, StopIteration):
                yield next(family := families.pop(0))
                families.append(family)

    def _chances(self, mask: Array, place: int) -> Array:
        if not self._viewers:
            return np.full(count(mask), 0.9)
        return self._viewers[place].verdict(mask, Form.OBJECTS, standard_judge(), Wanted()).chances

    def _tried(self, draft: Draft) -> None:
        scenes = self._scenes(draft)
        objects = [numbered(scene(draft.objects)) for scene in scenes]
        bits = (np.packbits(each != 0).tobytes() + str(each.max()).encode() for each in objects)
        key = sha1(b"".join(bits), usedforsecurity=False).digest()
        found = [scene(draft.nodes[draft.found]) for scene in scenes]
        left = list(map(unmet, self._corrections, objects, found))
        merit = -self._worth * sum(map(len, left)) - PRICE * len(draft.nodes)
        trust, steadiness = BY_OBJECTS if self._form is Form.OBJECTS else BY_PIXELS
        if merit + trust + steadiness < max((each.merit for each in self.trials.values()), default=-np.inf):
            return
        if key not in self._fits:
            fits = [
                viewer.fit(x, self._form, standard_judge(), Wanted())
                for viewer, x in zip(self._viewers, found, strict=False)
            ]
            self._fits[key] = fmean(fits or [1])
        same = fmean(agreement(*pair, self._form) for pair in zip(objects, self._before, strict=True))
        merit += trust * self._fits[key] + steadiness * same
        if key not in self.trials or merit > self.trials[key].merit:
            self.trials[key] = Trial(draft, merit, self._fits[key], left, objects)
