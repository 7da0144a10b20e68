"""A map of several classes: a search for each, and one program that lays their masks over each other."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from statistics import fmean

import numpy as np

from dsl.parser import parse_expression
from primitives.errors import InputError
from primitives.remedies import Message, Remedy
from synth.learning.evidence.examples import Classes, Example
from synth.learning.lesson import Lesson, Stop
from synth.learning.schedule.race import Race
from synth.learning.scoring.leaderboard import Finalist, script_of
from synth.search.budget import Budget
from synth.search.candidate import Candidate, literal
from synth.search.marks import Pixels
from synth.search.statements import Binding, written

MOST_CLASSES = 12
_FIRST, _OVER = parse_expression("as_class(x, n, rest)"), parse_expression("with_class(y, x, n)")
Report = Callable[[Lesson], None]


def class_by_class(
    examples: Sequence[Example],
    budget: Budget,
    race_on: Callable[[Sequence[Example], Budget, Report], Race],
    run: Callable[[Race], Lesson],
    on_change: Report,
) -> Lesson:
    """The class that is plainest to see goes on top, so the search for the next need not avoid it."""
    maps = [example.marks for example in examples if isinstance(example.marks, Classes)]
    numbers = np.unique(np.concatenate([each.numbers[each.known] for each in maps])).tolist()
    if not 2 <= len(numbers) <= MOST_CLASSES:
        cause = f"the marks have {len(numbers)} values, and a map has from 2 to {MOST_CLASSES} classes"
        raise InputError(Message(cause, Remedy("no_classes")))
    quick = {number: race_on(_against(examples, number, []), budget, lambda _: None) for number in numbers}
    for race in quick.values():
        race.started(race.training_set())
    # What no mask claims is the background, or else the class that is hardest to see.
    *order, rest = sorted(numbers, key=lambda number: (number == 0, -quick[number].board.ranked[0].fit))
    masks = {number: quick[number].board.ranked[0].written for number in order}
    lesson, stops, forecasts = Lesson(measure="mean Dice of the classes"), [], []

    def lay() -> None:
        lesson.finalists = [_laid(masks, rest, quick)]
        on_change(lesson)

    lay()
    for place, number in enumerate(order):
        portion = budget.portion(max(1 - budget.used, 0.01) / (len(order) - place))
        try:
            own = run(
                race_on(_against(examples, number, order[:place]), portion, lambda _: on_change(lesson))
            )
        except KeyboardInterrupt:
            own = Lesson(stop=Stop.INTERRUPTED)
        stops.append(own.stop)
        lesson.held_out += own.held_out
        forecasts += [] if own.forecast is None else [own.forecast]
        lesson.doubts = {name: max(doubt, lesson.doubts.get(name, 0)) for name, doubt in own.doubts.items()}
        for best in own.finalists[:1]:
            masks[number] = best.written
            lay()
        if own.stop is Stop.INTERRUPTED:
            break
    lesson.forecast = fmean(forecasts) if forecasts else None
    lesson.stop = max(stops, key=list(Stop).index)
    return lesson


def _against(examples: Sequence[Example], number: int, above: list[int]) -> list[Example]:
    """One class against the others. Under the classes `above` it, its mask does not matter."""

    def marks(classes: Classes) -> Pixels:
        wanted = classes.known & (classes.numbers == number)
        return Pixels(wanted, classes.known & ~wanted & ~np.isin(classes.numbers, above))

    return [replace(e, marks=marks(e.marks)) if isinstance(e.marks, Classes) else e for e in examples]


def _laid(masks: dict[int, Candidate], rest: int, races: dict[int, Race]) -> Finalist:
    step = None
    for number, mask in reversed(masks.items()):
        bindings: dict[str, Binding] = {"x": mask, "y": step or mask}
        bindings |= {"n": literal(number), "rest": literal(rest)}
        step = written("classes", _OVER if step else _FIRST, bindings, f"class {number}")
    assert step is not None
    scenes, scores = [scene.origin for scene in races[rest].whole.scenes], []
    for place, scene in enumerate(scenes):
        found = scene(step.node)
        marks = {number: race.whole.scenes[place].marks.pixels for number, race in races.items()}
        shown = [own.score(found == n) for n, own in marks.items() if own.totals[0] and n]
        scores.append(fmean(shown or [marks[rest].score(found == rest)]))
    values = [scene.results(step.node)[0] for scene in scenes]
    return Finalist(races[rest].image, step, script_of(step, scenes[0]), fmean(scores), tuple(scores), values)
