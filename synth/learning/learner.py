"""From examples and a budget to a lesson."""

from collections.abc import Callable, Sequence
from importlib import import_module

from primitives.catalogue.kinds import Kind
from primitives.compiling.payoff import load_numba
from synth.errors import NoProgramError
from synth.language.question import Question
from synth.learning import hyperparameters as hyper
from synth.learning.evidence.examples import Classes, Example, scenes_of
from synth.learning.evidence.framing import framing_of
from synth.learning.lesson import Lesson, Stop
from synth.learning.schedule.classes import class_by_class
from synth.learning.schedule.free import search_freely
from synth.learning.schedule.holdout import hold_out
from synth.learning.schedule.led import follow_question
from synth.learning.schedule.pilot import after_a_pilot
from synth.learning.schedule.race import Race
from synth.learning.schedule.unmarked import try_unmarked
from synth.learning.scoring.training import TrainingSet
from synth.search.budget import Budget
from synth.search.candidate import input_of
from synth.search.marks import Count

FRAMING_SHARE = 0.1  # of the budget, at most, to find the field of view


def learn_from(
    examples: Sequence[Example],
    question: Question | None,
    budget: Budget,
    seed: int,
    on_change: Callable[[Lesson], None],
) -> Lesson:
    load_numba()
    # scikit-image loads its chapters on first use, and a second thread may then get one that is half made.
    for chapter in ("filters", "measure", "morphology", "segmentation"):
        import_module(f"skimage.{chapter}")

    def race_on(some: Sequence[Example], spending: Budget, told: Callable[[Lesson], None]) -> Race:
        return _race(some, Lesson(question=question), spending, seed, told)

    with budget:
        if any(isinstance(example.marks, Classes) for example in examples):
            return class_by_class(examples, budget, race_on, _run, on_change)
        return _run(race_on(examples, budget, on_change))


def _race(
    examples: Sequence[Example],
    lesson: Lesson,
    budget: Budget,
    seed: int,
    on_change: Callable[[Lesson], None],
) -> Race:
    scenes, unmarked, kind = scenes_of(examples, budget)
    framing, first = None, scenes[0]
    # A question, or counts, go by the rules, which see to the field themselves.
    is_free = lesson.question is None and not all(isinstance(scene.marks, Count) for scene in scenes)
    if is_free and kind in (Kind.GREY, Kind.COLOUR) and len(first.given) == 1 and len(first.shape) == 2:
        with budget.until(budget.used + FRAMING_SHARE):
            if (found := framing_of(scenes, kind)) is not None:
                framing, scenes = found, [found.seen(scene) for scene in scenes]
    return Race(TrainingSet(scenes, seed), unmarked, input_of(kind), lesson, on_change, framing)


def _run(race: Race) -> Lesson:
    lesson, budget = race.lesson, race.budget
    try:
        if race.is_led:
            follow_question(race)
        else:
            race = after_a_pilot(race) if race.scribbled else race
            search_freely(race)
        if race.unmarked:
            try_unmarked(race, max(hyper.SEARCH_END - hyper.HOLDOUT_SHARE, budget.used + hyper.GRACE))
        hold_out(race)
    except KeyboardInterrupt:
        budget.interrupt()
        if not lesson.finalists:
            raise
    if not lesson.finalists:
        raise NoProgramError("no program could be computed on these examples")
    if lesson.finalists[0].fit >= hyper.PERFECT:
        lesson.stop = Stop.EXACT
    elif budget.interrupted:
        lesson.stop = Stop.INTERRUPTED
    return lesson
