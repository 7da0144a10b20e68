"""How well a program will do on new images: each example is held out while the others choose and set one.

The programs to choose from were found with every example in view, which flatters. So the example that is
held out is also tried in an altered copy.
"""

from statistics import fmean

import numpy as np

from primitives.inputs.calibration import resampled
from synth.learning import hyperparameters as hyper
from synth.learning.candidates.candidate import Candidate
from synth.learning.evidence.augmentation import UNFORESEEN, augmented
from synth.learning.evidence.marks import Count
from synth.learning.evidence.scenes import Scene, can_teach
from synth.learning.lesson import Trial
from synth.learning.schedule.race import Race
from synth.learning.scoring.beams import charged
from synth.learning.scoring.training import TrainingSet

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
            for training, loss, trials in race.whole.each(lambda task: _tried(*task), tasks):
                if training not in chosen or loss < chosen[training][0]:
                    chosen[training] = loss, trials
    race.lesson.held_out = [trial for _, trials in chosen.values() for trial in trials]


def _folds(race: Race) -> list[Fold]:
    scenes = race.whole.scenes if len(race.whole.scenes) > 1 else race.whole.scenes[0].halves()
    may_alter = race.on_photographs and race.lesson.question is None  # a question may state sizes

    def fold(number: int) -> Fold | None:
        seen = [scene for place, scene in enumerate(scenes) if place % hyper.FOLDS != number]
        if not (can_teach(seen) or isinstance(seen[0].evidence, Count)):
            return None
        unseen, change = scenes[number :: hyper.FOLDS], [UNFORESEEN[number]] * may_alter
        copies = [copy for scene in unseen for copy in augmented([scene], race.first_pixels, change)]
        return TrainingSet(seen, race.whole.workers), unseen + copies

    return list(race.whole.each(fold, range(min(hyper.FOLDS, len(scenes)))))


def _enlarged(scene: Scene) -> Scene:
    """For a lone example that cannot be cut in two, such as a count."""
    shape = tuple(np.ceil(np.multiply(scene.shape, hyper.LEAST_RESIZING)).astype(int).tolist())
    copy = scene.like(
        {k: resampled(x, shape) for k, x in scene.inputs.items()}, scene.evidence.resized(shape)
    )
    copy.name = f"an enlarged copy of {scene.name}"
    return copy


def _tried(
    candidate: Candidate, training: TrainingSet, unseen: list[Scene]
) -> tuple[TrainingSet, float, list[Trial]]:
    node = training.objects_node(candidate)
    assert node is not None
    seen = fmean(scene.evidence.outlook(scene.evaluate(node)) for scene in training.given)
    trials = [Trial(scene.name, scene.evidence.outlook(scene.evaluate(node)), seen) for scene in unseen]
    return training, charged(candidate, seen), trials
