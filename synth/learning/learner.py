"""From examples and a budget to a lesson."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from importlib import import_module
from math import inf

from primitives.catalogue.kinds import Kind
from primitives.compiling.payoff import load_numba
from primitives.cores import cores
from synth.errors import NoProgramError
from synth.language.question import Question
from synth.learning import hyperparameters as hyper
from synth.learning.budget import Budget
from synth.learning.candidates import moves
from synth.learning.evidence.examples import Classes, Example, scenes_of
from synth.learning.evidence.framing import framing_of
from synth.learning.evidence.marks import Count
from synth.learning.lesson import Lesson, Stop
from synth.learning.schedule.classes import class_by_class
from synth.learning.schedule.free import search_freely
from synth.learning.schedule.holdout import hold_out
from synth.learning.schedule.led import follow_question
from synth.learning.schedule.pilot import after_a_pilot
from synth.learning.schedule.race import Race
from synth.learning.schedule.unmarked import try_unmarked
from synth.learning.scoring.training import TrainingSet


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
    with ThreadPoolExecutor(min(cores(), hyper.MOST_WORKERS)) as workers:

        def race_on(some: Sequence[Example], spending: Budget, told: Callable[[Lesson], None]) -> Race:
            return _race(some, Lesson(question=question), spending, seed, workers, told)

        if any(isinstance(example.marks, Classes) for example in examples):
            return class_by_class(examples, budget, race_on, _run, on_change)
        return _run(race_on(examples, budget, on_change))


def _race(
    examples: Sequence[Example],
    lesson: Lesson,
    budget: Budget,
    seed: int,
    workers: Executor,
    on_change: Callable[[Lesson], None],
) -> Race:
    scenes, unmarked, kind = scenes_of(examples, budget, seed)
    framing, first = None, scenes[0]
    # A question, or counts, go by the rules, which see to the field themselves.
    is_free = lesson.question is None and not all(isinstance(scene.evidence, Count) for scene in scenes)
    if is_free and kind in (Kind.GREY, Kind.COLOUR) and len(first.inputs) == 1 and len(first.shape) == 2:
        with budget.until(budget.used + hyper.FRAMING):
            if (found := framing_of(scenes, kind)) is not None:
                framing, scenes = found, [found.seen(scene) for scene in scenes]
    return Race(TrainingSet(scenes, workers), unmarked, moves.source(kind), lesson, on_change, framing)


def _run(race: Race) -> Lesson:
    lesson, budget = race.lesson, race.budget
    try:
        if lesson.question is not None or race.board.output is Kind.NUMBER:
            follow_question(race, lesson.question.term if lesson.question else None)
        else:
            race = after_a_pilot(race) if race.scribbled else race
            search_freely(race)
        if race.unmarked:
            try_unmarked(race, hyper.DONE - hyper.TRYING)
        hold_out(race, 1 if budget.evaluations is None else inf)
    except KeyboardInterrupt:
        budget.interrupt()
        if not lesson.finalists:
            raise
    finally:
        budget.cache.clear()  # the searches hold cycles, which may outlive this call
    if not lesson.finalists:
        raise NoProgramError("no program could be computed on these examples")
    if lesson.finalists[0].fit >= hyper.PERFECT:
        lesson.stop = Stop.EXACT
    elif budget.interrupted:
        lesson.stop = Stop.INTERRUPTED
    return lesson
