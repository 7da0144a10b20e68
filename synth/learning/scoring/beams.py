"""Scored candidates of one type. Those with equal outputs merge, and the choice among them stays diverse."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from heapq import nsmallest

import numpy as np

from primitives.catalogue.kinds import Array, Kind
from synth.learning import hyperparameters as hyper
from synth.learning.evidence.augmentation import DISTRUST
from synth.learning.scoring.thresholds import Rating, ratings
from synth.learning.scoring.training import TrainingSet
from synth.search import moves
from synth.search.candidate import Candidate
from synth.search.likeness import fingerprint
from synth.search.marks import Marks

# The loss is the error, times a price for each step.
STEP_PRICE = 0.018  # a step must take away this share of the error that is left
SLOW_WEIGHT = 0.15  # in steps, for a program that takes twice as long
LEAST_ERROR = 0.002  # added to the error, so that a step must earn something even beside a close fit
UNSEEN_ERROR = 0.05  # and so is this, unless the fit is closer: new images bring errors that no step mends
LONG = 8  # programs must stay readable, so beyond this weight steps cost double
MENDABLE = 0.1  # no program mends most of a large error, so a step is asked for its share of this only
LEAST_CAUTION = 0.35  # and of this share of what is beyond it

# Handicaps for each like pick before, which keep the beam diverse.
SAME_SHAPE = 1.12
SAME_FAMILY = 1.03

# Grey images are kept as cues for second branches, at the first pixels of the samples.
MOST_CUES = 500
CUE_WANTED, CUE_UNWANTED = 1200, 4000


@dataclass(frozen=True)
class Scored:
    candidate: Candidate
    fit: float
    loss: float  # what the search minimises
    outputs: Hashable  # the same for equal outputs
    rating: Rating | None = None  # for a grey image
    cue: Array | None = None  # and its values at the first pixels of the samples


def loss(fit: float, weight: float, *, by_object: bool = False) -> float:
    """No program mends most of a large error in pixels. A few dozen objects, though, are fitted by luck."""
    error, steps = 1 - fit, weight + max(weight - LONG, 0)
    at_stake = LEAST_ERROR + min(error, UNSEEN_ERROR)
    mendable = error if by_object else min(error, MENDABLE + LEAST_CAUTION * (error - MENDABLE))
    return error + at_stake + (mendable + at_stake) * ((1 + STEP_PRICE) ** steps - 1)


def charged(candidate: Candidate, fit: float, luck: float) -> float:
    """`luck` is the share of new objects that a limit would lose, if the marked ones alone had set it."""
    limits = sum(part.move.selects for part in candidate.parts)
    fit -= min(fit * (1 - (1 - luck) ** limits), DISTRUST * (1 - fit) ** 2)
    cut = (part.operands[part.move.cuts] for part in candidate.parts if part.move.cuts is not None)
    weight = candidate.weight + SLOW_WEIGHT * candidate.slowness
    if any(grey.move not in moves.NORMALISATIONS for grey in cut):
        weight += hyper.FIXED_LEVEL_WEIGHT
    return loss(fit, weight, by_object=candidate.kind is not Kind.MASK)


def family(candidate: Candidate) -> Hashable:
    """Where a candidate starts from: its plane of the image, and how it levels the background."""
    plane = next((part.key for part in candidate.parts if part.kind is Kind.GREY), None)
    return plane, next((part.move.text for part in candidate.parts if part.move.levels), None)


class Beam:
    def __init__(self, training: TrainingSet) -> None:
        self.training = training
        self.scored: dict[Candidate, Scored | None] = {}
        self.distinct: dict[Hashable, Scored] = {}
        self.best: Scored | None = None
        self._picks: dict[str, Counter[Hashable]] = defaultdict(Counter)

    def score(self, candidate: Candidate) -> Scored | None:
        raise NotImplementedError

    def add(self, candidates: Iterable[Candidate]) -> list[Scored]:
        """Score those that are new. Returns the scores of all, the best first."""
        candidates = list(dict.fromkeys(candidates))
        fresh = [candidate for candidate in candidates if candidate not in self.scored]
        self.training.budget.check()
        for scored in self.training.budget.each(self.score, fresh):
            self.admit(scored)
        for candidate in fresh:
            self.scored.setdefault(candidate, None)
        self.training.budget.count(len(fresh))
        return sorted(filter(None, map(self.scored.get, candidates)), key=lambda scored: scored.loss)

    def admit(self, scored: Scored) -> None:
        self.scored[scored.candidate] = scored
        if scored.loss < self.distinct.setdefault(scored.outputs, scored).loss:
            self.distinct[scored.outputs] = scored
        if self.best is None or scored.loss < self.best.loss:
            self.best = scored

    def pick(self, purpose: str) -> Scored | None:
        """The best candidate not yet picked for a purpose, with a handicap for being like those that were."""
        picks = self._picks[purpose]

        def handicapped(scored: Scored) -> float:
            shapes, relatives = picks[scored.candidate.shape], picks[family(scored.candidate)]
            return scored.loss * SAME_SHAPE ** min(shapes, 50) * SAME_FAMILY ** min(relatives, 12)

        waiting = (scored for scored in self.distinct.values() if scored.candidate not in picks)
        chosen = min(nsmallest(400, waiting, key=lambda scored: scored.loss), key=handicapped, default=None)
        if chosen is not None:
            self.mark(purpose, chosen.candidate)
        return chosen

    def mark(self, purpose: str, candidate: Candidate) -> bool:
        """Note a pick, and say whether it is the first of that candidate."""
        picks = self._picks[purpose]
        if candidate in picks:
            return False
        picks.update([candidate, candidate.shape, family(candidate)])
        return True

    def leaders(self, most: int) -> list[Scored]:
        """The best, with one of each shape, and every other place kept for the best of a new family."""
        shapes: dict[bytes, Scored] = {}
        families: dict[Hashable, Scored] = {}
        for scored in sorted(self.distinct.values(), key=lambda scored: scored.loss)[:600]:
            shapes.setdefault(scored.candidate.shape, scored)
            families.setdefault(family(scored.candidate), scored)
        chosen = [*list(families.values())[: (most + 1) // 2], *shapes.values()]
        return list({scored.candidate: scored for scored in chosen}.values())[:most]

    def front(self) -> list[Candidate]:
        """The best, and then each shorter candidate that no other as short beats."""
        found: list[Candidate] = []
        for scored in sorted(self.distinct.values(), key=lambda scored: scored.loss):
            if not found or scored.candidate.statements < found[-1].statements:
                found.append(scored.candidate)
        return found


class GreyBeam(Beam):
    """Grey images, each scored by its best cut."""

    def __init__(self, training: TrainingSet) -> None:
        super().__init__(training)
        self.cues: dict[Candidate, Array] = {}
        self.places = [np.append(s.wanted[:CUE_WANTED], s.unwanted[:CUE_UNWANTED]) for s in training.samples]

    def score(self, candidate: Candidate) -> Scored | None:
        pairs = zip(self.training.samples, self.training.values(candidate), strict=True)
        readings = [sample.read(grey) for sample, grey in pairs]
        if not all(np.isfinite(reading.anywhere[[0, -1]]).all() for reading in readings):
            return None

        def cost(rating: Rating) -> float:
            scaling = rating.scale.weight if rating.scale else hyper.FIXED_LEVEL_WEIGHT
            return loss(rating.fit, candidate.weight + scaling)

        best = min(ratings(readings), key=cost)
        outputs = fingerprint(reading.anywhere for reading in readings)
        cue = self.cue(candidate) if len(self.cues) < MOST_CUES else None
        return Scored(candidate, best.fit, cost(best), outputs, best, cue)

    def admit(self, scored: Scored) -> None:
        if scored.cue is not None and len(self.cues) < MOST_CUES and scored.outputs not in self.distinct:
            self.cues[scored.candidate] = scored.cue
        super().admit(scored)

    def cue(self, candidate: Candidate) -> Array:
        pairs = zip(self.training.values(candidate), self.places, strict=True)
        return np.concatenate([value.ravel().take(places) for value, places in pairs], dtype=np.float32)


class ResultBeam(Beam):
    """Masks or label images, each scored by the marks on every scene."""

    def __init__(self, training: TrainingSet, marks: Sequence[Marks] = ()) -> None:
        super().__init__(training)
        self.marks = marks or [scene.marks for scene in training.scenes]

    @property
    def perfect(self) -> bool:
        return self.best is not None and self.best.fit >= hyper.PERFECT

    def score(self, candidate: Candidate) -> Scored:
        values = self.training.objects(candidate)
        fit = self.training.fits(self.marks, values)
        return Scored(candidate, fit, charged(candidate, fit, self.training.luck), fingerprint(values))
