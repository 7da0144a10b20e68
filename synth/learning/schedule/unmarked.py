"""What images without marks can tell: which of the leading programs holds up, and what to mark next."""

from statistics import fmean

import numpy as np

from primitives.catalogue.kinds import Array
from synth.judging.agreement import Form, agreement
from synth.learning import hyperparameters as hyper
from synth.learning.schedule.race import Race
from synth.learning.scoring.training import opinion
from synth.search.scene import Scene

CLOSE_RIVAL = 0.08  # unmarked images choose only among programs that fit about as well


def try_unmarked(race: Race, end: float) -> None:
    """A program is penalised if the judge scores it lower there. Marks teach most where rivals differ."""
    leaders, form = race.board.ranked[: hyper.RIVALS], Form.OBJECTS if race.separating else Form.REGION
    rivals = [each for each in leaders if each.fit > leaders[0].fit - CLOSE_RIVAL]

    def results(scene: Scene) -> list[Array]:
        return [scene(each.objects) for each in rivals]

    def opinions(scene: Scene, found: list[Array]) -> Array:
        return np.array([opinion(scene, each, by_object=race.separating) for each in found])

    def looked_at(scene: Scene) -> tuple[str, Array, Array]:
        found = results(scene)
        shared = [fmean(agreement(one, other, form) for other in found) for one in found]
        return scene.name, opinions(scene, found), np.array(shared)

    falls: dict[str, Array] = {}
    doubts: dict[str, Array] = {}
    with race.budget.until(end):
        # The judge may not know such objects, so only a fall from its opinion of the examples counts.
        usual = np.min([*race.budget.each(lambda s: opinions(s, results(s)), race.whole.scenes[:3])], axis=0)
        for name, own, shared in race.budget.each(looked_at, race.unmarked):
            falls[name] = np.maximum(usual - own, 0)
            doubts[name] = 1 - shared * (1 - falls[name])
    if doubts:
        race.board.doubt(dict(zip(rivals, np.mean([*falls.values()], axis=0).tolist(), strict=True)))
        best = rivals.index(race.board.ranked[0])
        race.lesson.doubts = {name: float(own[best]) for name, own in doubts.items()}
