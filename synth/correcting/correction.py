"""Programs and corrections in, ranked programs out."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dsl.interpreter import Evaluator
from dsl.syntax import Assignment, Fit, Script
from primitives.catalogue.kinds import Array, Kind
from primitives.errors import MorphsynthError
from primitives.geodesy.labelling import count, labelled
from synth.correcting.draft import Draft
from synth.correcting.marks import Correction, unmet
from synth.correcting.search import Corrector
from synth.errors import NoProgramError
from synth.judging.agreement import Form
from synth.judging.scorer import zoom_for
from synth.search.budget import Budget, SharedCache
from synth.search.likeness import MOST_CHOICES, all_look_alike, distinct
from synth.search.scene import reduced_copy

LEADING_PIXELS = 2e6  # that the leaders may go through at full size, together
SEARCH_SHARE = 0.85  # of the time; the rest is for the leaders, at full size
_FEW = 3  # pieces; a mask of no more is taken for a region, if its program says nothing of its form


@dataclass(frozen=True)
class Corrected:
    script: Script
    origin: int  # the place of the start that it comes from
    gain: float  # in the judge's score
    values: list[Any]  # on each image
    unmet: int


def correct(
    starts: Sequence[Script],
    evaluators: Callable[[int], list[Evaluator]],
    corrections: Sequence[Sequence[Correction]],
    budget: Budget,
    question: str,
) -> list[Corrected]:
    """The first start is the current program. `evaluators` gives the images as one of the starts takes them.

    The `question` is a term, or empty. What it asks for stays in the program.
    """
    drafts = [Draft.of(starts[0], asked=bool(question))]
    for origin, script in enumerate(starts[1:], 1):
        with suppress(MorphsynthError):
            drafts.append(replace(Draft.of(script, asked=bool(question)), origin=origin))
    whole = _shared(lambda draft: evaluators(draft.origin), budget)
    scenes, marked = whole(drafts[0]), [place for place, marks in enumerate(corrections) if marks]
    objects = [scenes[place](drafts[0].objects) for place in marked]
    form, axes = _form(drafts[0], objects), objects[0].ndim
    zoom = min(zoom_for(labelled(each), form) for each in objects)
    if not drafts[0].rescaled(1 / zoom, axes).is_sound:
        zoom = 1

    def copies(draft: Draft) -> list[Evaluator]:
        own = [whole(draft)[place] for place in marked]
        return own if zoom == 1 else [reduced_copy(scene, budget, zoom) for scene in own]

    moved = [
        [each.on_copy(zoom * np.divide(scenes[place].shape, x.shape)) for each in corrections[place]]
        for place, x in zip(marked, objects, strict=True)
    ]
    current, *others = (draft.rescaled(1 / zoom, axes) for draft in drafts)
    corrector = Corrector(current, _shared(copies, budget), moved, form, question)
    first_fit = corrector.fit(current)
    most = np.clip(LEADING_PIXELS / sum(math.prod(scene.shape) for scene in scenes), 2, MOST_CHOICES)
    leaders: list[Corrected] = []
    trials = corrector.ranked(others, budget.portion(SEARCH_SHARE))
    for trial in distinct(trials, lambda one, other: all_look_alike(one.objects, other.objects, form)):
        with suppress(MorphsynthError):  # an element that has grown past its limit
            fit = corrector.fit(trial.draft)
            script = _with_fit(trial.draft, Fit(round(fit, 2), form))
            draft = replace(trial.draft, script=script).rescaled(zoom, axes)
            nodes = draft.block.result, draft.objects, draft.nodes[draft.found]
            values, shown, found = zip(*(scene.results(*nodes) for scene in whole(draft)), strict=True)
            left = sum(map(len, map(unmet, corrections, shown, found)))
            leaders.append(Corrected(draft.script, draft.origin, fit - first_fit, list(values), left))
        if len(leaders) >= most:
            break
    if not leaders:
        raise NoProgramError("no corrected program runs on all the images; correct one image at a time")
    return leaders


def _shared(make: Callable[[Draft], list[Evaluator]], budget: Budget) -> Callable[[Draft], list[Evaluator]]:
    """Drafts that take their inputs alike share the evaluators, and so a cache."""
    made: dict[tuple[bytes, ...], list[Evaluator]] = {}

    def evaluators(draft: Draft) -> list[Evaluator]:
        if (key := tuple(each.key for each in draft.block.parameters)) not in made:
            made[key] = make(draft)
            for scene in made[key]:
                scene.cache = SharedCache(budget)
        return made[key]

    return evaluators


def _form(draft: Draft, objects: list[Array]) -> Form:
    is_region = draft.block.result.kind is Kind.MASK and max(map(count, objects)) <= _FEW
    guess = Form.REGION if is_region else Form.OBJECTS
    return next((Form(line.fit.form) for line in reversed(draft.finding) if line.fit), guess)


def _with_fit(draft: Draft, fit: Fit) -> Script:
    """The ranges of its numbers may no longer hold, and the fit is that of its last objects."""
    script = draft.script
    statements = list(script.statements)
    for place, line in enumerate(statements):
        if isinstance(line, Assignment):
            is_judged = draft.is_judged and line.name == draft.found
            statements[place] = replace(line, fit=fit if is_judged else None, plateaus=())
    return replace(script, statements=tuple(statements))
