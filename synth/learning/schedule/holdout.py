"""How well a program will do on new images.

Each example is held out in turn from a short search of its own, which starts from nothing. What those
programs lose on the examples that they never saw, the winner is expected to lose too.
"""

from statistics import fmean

import numpy as np

from primitives.inputs.calibration import resampled
from synth.learning import hyperparameters as hyper
from synth.learning.evidence.augmentation import LEAST_RESIZING, UNFORESEEN, augmented
from synth.learning.evidence.scenes import can_teach
from synth.learning.lesson import Lesson, Trial
from synth.learning.schedule.race import Race
from synth.learning.scoring.training import TrainingSet
from synth.learning.searches.by_question import QuestionSearch
from synth.search.candidate import Candidate
from synth.search.marks import Count
from synth.search.scene import Scene

FOLDS = 3  # the examples are held out in so many turns
FEWER_PIXELS = 0.5  # than in the first stage of the search itself
FIRST_STEPS_SHARE = 0.3
SLIGHT = 0.05  # scores under this tell nothing by their ratio
Fold = tuple[list[Scene], list[Scene]]  # seen, and held out


def hold_out(race: Race) -> None:
    """The first turn is always taken, and the others if there is time."""
    budget, folds, trials = race.budget, _folds(race), list[Trial]()
    share = min(hyper.HOLDOUT_SHARE, budget.used) / len(folds)
    for seen, unseen in folds:
        with budget.until(1 + hyper.GRACE if trials and budget.evaluations is None else None):
            training = TrainingSet(seen, race.whole.seed)
            best = _short_search(race, training, budget.used + hyper.SEARCH_END * share)
            trials += next(budget.each(lambda task: _tried(*task), [(best, training, unseen)]), [])
    if trials:
        winner = race.whole.objects_node(race.board.ranked[0].candidate)
        own = fmean(scene.marks.outlook(scene(winner)) for scene in race.whole.scenes)
        unseen_score, seen_score = np.mean([(trial.score, trial.seen) for trial in trials], axis=0)
        race.lesson.held_out = trials
        race.lesson.forecast = own * min(float((unseen_score + SLIGHT) / (seen_score + SLIGHT)), 1)


def _short_search(race: Race, training: TrainingSet, end: float) -> Candidate:
    budget = race.budget
    if race.is_led:
        led = QuestionSearch(
            training, race.image, race.lesson.question, budget.portion((end - budget.used) / 2)
        )
        with budget.until(end):
            led.tune()
        return led.results.front()[0]
    own = Race(training, [], race.image, Lesson(), lambda _: None)
    search = own.started(own.training_set(FEWER_PIXELS))
    with budget.until(budget.used + FIRST_STEPS_SHARE * (end - budget.used)):
        search.begin()
    with budget.until(end):
        search.run(end, (0.4, 1))
    return search.results.front()[0]


def _folds(race: Race) -> list[Fold]:
    """One image says nothing of how images differ, so its parts are also tried in altered copies."""
    is_alone = len(race.whole.scenes) == 1
    scenes, folds = _halves(race.whole.scenes[0]) if is_alone else race.whole.scenes, []
    may_alter = (
        is_alone and race.on_photographs and race.lesson.question is None
    )  # a question may state sizes
    for number in range(min(FOLDS, len(scenes))):
        seen = [scene for place, scene in enumerate(scenes) if place % FOLDS != number]
        unseen, changes = scenes[number::FOLDS], [UNFORESEEN[number]] if may_alter else []
        if can_teach(seen) or isinstance(seen[0].marks, Count):
            folds.append((seen, unseen + augmented(unseen, race.first_pixels, race.whole.seed, changes)))
    return folds or [(race.whole.scenes, [_enlarged(race.whole.scenes[0])])]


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


def _tried(candidate: Candidate, training: TrainingSet, unseen: list[Scene]) -> list[Trial]:
    node = training.objects_node(candidate)
    seen = fmean(scene.marks.outlook(scene(node)) for scene in training.given)
    return [Trial(scene.name, scene.marks.outlook(scene(node)), seen) for scene in unseen]
