"""Reasons to doubt an answer, and remarks on its images, that no single rule can see."""

from collections.abc import Iterator
from statistics import fmean
from typing import Any

import numpy as np

from dsl.core import Given, in_order, objects_of
from primitives.catalogue.kinds import Array, Kind
from primitives.errors import listed
from primitives.geodesy.labelling import count
from primitives.inputs.sampling import notes_on_gaps
from primitives.remedies import Message, Remedy
from synth.judging.agreement import Form
from synth.judging.fitness import fits_far_worse
from synth.judging.judge import standard_judge
from synth.judging.scale import SURE_ENOUGH, SUREST
from synth.judging.scorer import Scorer, Wanted
from synth.judging.structure import structures_in
from synth.probes.tones import is_blank
from synth.search.derivation import Derivation
from synth.search.universe import Universe
from synth.search.views import MOST_VIEWED
from synth.terms import Term

MOST_NAMED = 8  # images, in one sentence
MUCH_STRUCTURE = 12  # things, beside which an answer of 0 or 1 is a surprise
REMEDIES = (
    Remedy("runners_up"),
    "give the objects' tone, colour or size",
    "draw a few examples to learn from",
)


def confidence_of(how: Derivation, universe: Universe) -> float:
    """That of the least sure finding, or else the judge's score. A mask is what the user drew."""
    if how.findings:
        return min(finding.confidence for finding in how.findings)
    if (objects := objects_of(how.result.node)) is None:
        return 1.0
    inputs = (node for node in in_order(objects) if isinstance(node, Given))
    if not (photographs := [node for node in inputs if node.kind in (Kind.GREY, Kind.COLOUR)]):
        return 1.0
    scenes = universe.scenes[:MOST_VIEWED]
    return fmean(_judged(*scene.all([objects, photographs[0]])) for scene in scenes)


def _judged(objects: Array, image: Array) -> float:
    if not objects.any():
        return SUREST if is_blank(image) or not structures_in(image) else 0.0
    scorer = Scorer(image)
    return min(max(scorer.fit(objects, form, standard_judge(), Wanted()) for form in Form), SUREST)


def even_images(how: Derivation, universe: Universe) -> Iterator[str]:
    for finding in how.findings:
        if names := [universe.names[place] for place in sorted(finding.blank)]:
            shown = names if len(names) <= MOST_NAMED else [*names[:MOST_NAMED], "others"]
            yield f"nothing in {listed(shown, 'and')} passes the floor that was measured on the other images"


def missing_pixels(universe: Universe) -> list[str]:
    pairs = zip(universe.names, universe.scenes, strict=True)
    notes = [(name, text) for name, scene in pairs for text in notes_on_gaps(scene.grid)]
    if len(universe.scenes) == 1:
        return [text for _, text in notes]
    return [f"on {name}: {text}" for name, text in notes[:MOST_NAMED]]


def doubts_about(
    how: Derivation, confidence: float, values: list[Any], universe: Universe, names_many: bool
) -> Iterator[str]:
    if how.findings and confidence < SURE_ENOUGH:
        yield Message(f"the objects may be badly found (confidence {confidence:.2f})", *REMEDIES)
    for finding in how.findings:
        usual = float(np.median(list(finding.fits.values())))
        poor = [universe.names[place] for place, fit in finding.fits.items() if fits_far_worse(fit, usual)]
        if poor:
            yield f"the program fits {listed(poor, 'and')} far worse than the others; look at the overlay"
    controls = {place for finding in how.findings for place in finding.blank}
    for place, (name, value, scene) in enumerate(zip(universe.names, values, universe.scenes, strict=True)):
        if place in controls:
            continue
        where = f"on {name}: " if len(values) > 1 else ""
        if isinstance(value, dict) and not any(map(len, value.values())):
            yield f"{where}the table is empty: no such object was found; ask for all the objects, to see them"
        elif (few := _few(how, value, names_many)) is not None and structures_in(
            scene.image
        ) >= MUCH_STRUCTURE:
            found = "only one was found" if few else "none were found"
            yield Message(f"{where}{found}, in an image full of structure", *REMEDIES)


def _few(how: Derivation, value: Any, names_many: bool) -> int | None:
    """0 or 1, if the answer holds no more. One region, the largest object or "the nucleus" is no surprise."""
    heads = [goal.head for goal in how.choices if isinstance(goal, Term)]
    if how.result.kind in (Kind.MASK, Kind.LABELS):
        asks_for_all = how.goal == Term("particles") and all(
            f.judged.form is Form.OBJECTS for f in how.findings
        )
        most = 1 if asks_for_all and names_many else 0
        return number if (number := count(value)) <= most else None
    if isinstance(value, dict):
        has_one_row = all(len(column) == 1 for column in value.values())
        return 1 if has_one_row and heads[-1] not in ("value", "answers") else None
    if np.ndim(value) or {"whether", "positive"} & set(
        heads
    ):  # "no" and "none is positive" are plain answers
        return None
    return int(value) if value == 0 or (value == 1 and heads[-1] == "count") else None
