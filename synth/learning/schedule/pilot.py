"""Scribbles do not say how common or how wide the objects are. A short pilot search does."""

from contextlib import suppress

from dsl.source import ScriptError
from primitives.catalogue.kinds import Array
from synth.learning import hyperparameters as hyper
from synth.learning.schedule.free import take_proposals
from synth.learning.schedule.race import Race
from synth.learning.scoring.training import TrainingSet
from synth.search.marks import Pixels
from synth.search.scene import Scene

FIRST_STEPS_END = 0.25  # a share of the budget


def after_a_pilot(race: Race) -> Race:
    """A new race, on marks that are weighted by what the pilot found."""
    search, training = race.started(race.training_set()), race.whole
    with race.budget.until(FIRST_STEPS_END):
        search.begin()
    if race.on_photographs:
        take_proposals(race, search)
    with race.budget.until(hyper.SEARCH_END):
        race.board.submit(search.results.front()[:1])
    best, widths = race.board.ranked[0].candidate, []
    with race.budget.until(hyper.SEARCH_END), suppress(ScriptError):
        for _ in range(2):  # the second time, its level is set by the weights of the first
            pairs = list(zip(training.scenes, training.objects(best), strict=True))
            training = TrainingSet([_balanced(*pair) for pair in pairs], training.seed)
            widths = sorted(filter(None, (Pixels(found != 0, found == 0).half_width for _, found in pairs)))
    better = Race(training, race.unmarked, race.image, race.lesson, race.on_change, race.framing)
    better.widths = widths[len(widths) // 2 :][:1] or race.widths
    better.carried = search.leaders(hyper.CARRIED)
    better.board.submit([best])
    return better


def _balanced(scene: Scene, found: Array) -> Scene:
    marks = scene.marks
    return scene.with_marks(marks.balanced(found)) if isinstance(marks, Pixels) else scene
