"""How well a program will do on new images: each example is held out while the others choose and set one.

The programs to choose from were found with every example in view, which flatters. So the example that is
held out is also tried in an altered copy.
"""

from statistics import fmean

import numpy as np

from primitives.inputs.calibration import resampled
from synth.learning.evidence.augmentation import LEAST_RESIZING, UNFORESEEN, augmented
from synth.learning.evidence.scenes import can_teach
from synth.learning.lesson import Trial
from synth.learning.schedule.race import Race
from synth.learning.scoring.beams import charged
from synth.learning.scoring.training import TrainingSet
from synth.search.candidate import Candidate
from synth.search.marks import Count
from synth.search.scene import Scene

FOLDS = 3  # the examples are held out in so many turns
Fold = tuple[TrainingSet, list[Scene]]


def hold_out(race: Race, end: float) -> None:
    """The leading program is always tried. Those that the other examples favour join it if there is time."""
    folds = _folds(race) or [(race.whole, [_enlarged(race.whole.scenes[0])])]
    rounds: list[list[Candidate | None]] = [[race.board.ranked[0].candidate] * len(folds)]
    for beam in race.beams if len(race.whole.scenes) > 1 else ():
        rounds.append([beam.favourite([scene.origin for scene in seen.given]) for seen, _ in folds])
    chosen: dict[TrainingSet, tuple[float, list[Trial]]] = {}
    for place, candidates in enumerate(rounds):
        with race.budget.until(end if place else None):
            tasks = [
                (candidate, *fold) for candidate, fold in zip(candidates, folds, strict=True) if candidate
            ]
            for training, loss, trials in race.budget.each(lambda task: _tried(*task), tasks):
                if training not in chosen or loss < chosen[training][0]:
                    chosen[training] = loss, trials
    race.lesson.held_out = [trial for _, trials in chosen.values() for trial in trials]


def _folds(race: Race) -> list[Fold]:
    scenes = race.whole.scenes if len(race.whole.scenes) > 1 else _halves(race.whole.scenes[0])
    may_alter = race.on_photographs and race.lesson.question is None  # a question may state sizes

    def fold(number: int) -> Fold | None:
        seen = [scene for place, scene in enumerate(scenes) if place % FOLDS != number]
        if not (can_teach(seen) or isinstance(seen[0].marks, Count)):
            return None
        unseen, changes = scenes[number::FOLDS], [UNFORESEEN[number]] if may_alter else []
        copies = [
            copy
            for scene in unseen
            for copy in augmented([scene], race.first_pixels, race.whole.seed, changes)
        ]
        return TrainingSet(seen, race.whole.seed), unseen + copies

    return list(race.budget.each(fold, range(min(FOLDS, len(scenes)))))


def _halves(scene: Scene) -> list[Scene]:
    """Two parts with as many wanted pixels, for a lone example of which one half must be held out."""
    wanted = scene.marks.pixels.wanted
    if isinstance(scene.marks, Count) or min(wanted.shape[-2:]) < 4:
        return []
    is_wide = wanted.shape[-1] > wanted.shape[-2]
    axis, names = (wanted.ndim - 1, ("left", "right")) if is_wide else (wanted.ndim - 2, ("top", "bottom"))
    before = np.moveaxis(wanted, axis, 0).reshape(wanted.shape[axis], -1).sum(axis=1).cumsum()
    middle = int(np.clip(before.searchsorted(before[-1] / 2) + 1, 1, len(before) - 1))
    halves = []
    for name, side in zip(names, (slice(0, middle), slice(middle, len(before))), strict=True):
        halves.append(
            scene.part(tuple(side if n == axis else slice(0, k) for n, k in enumerate(scene.shape)))
        )
        halves[-1].name = f"the {name} part of {scene.name}"
    return halves


def _enlarged(scene: Scene) -> Scene:
    """For a lone example that cannot be cut in two, such as a count."""
    shape = tuple(np.ceil(np.multiply(scene.shape, LEAST_RESIZING)).astype(int).tolist())
    copy = scene.like({k: resampled(x, shape) for k, x in scene.given.items()}, scene.marks.resized(shape))
    copy.name = f"an enlarged copy of {scene.name}"
    return copy


def _tried(
    candidate: Candidate, training: TrainingSet, unseen: list[Scene]
) -> tuple[TrainingSet, float, list[Trial]]:
    node = training.objects_node(candidate)
    seen = fmean(scene.marks.outlook(scene(node)) for scene in training.given)
    trials = [Trial(scene.name, scene.marks.outlook(scene(node)), seen) for scene in unseen]
    return training, charged(candidate, seen), trials
