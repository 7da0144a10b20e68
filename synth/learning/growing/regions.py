"""Programs that choose each object among the regions of a hierarchy, by a score fitted to the outlines."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from primitives.catalogue.kinds import Array
from primitives.geodesy.labelling import label, numbered
from synth.learning import hyperparameters as hyper
from synth.learning.scoring.training import TrainingSet
from synth.search import moves
from synth.search.candidate import Candidate
from synth.search.marks import Instances, Marks, Pixels
from synth.search.regions.adapting import LENIENCY, general_scores
from synth.search.regions.families import HIERARCHIES, Family
from synth.search.regions.fitting import Sample, fitted, overlaps_with, rewards_of
from synth.search.regions.scores import AREA, FRAME, TERMS, Regions, Score, Term

OWN_TERMS = (
    Term("intensity(x, tone)", "shortfall"),
    Term("on_outline(x, tone)"),
    Term("intensity(x, crests)"),
)
PLAIN_LEVELS = (Term("intensity(x, tone)"), Term("on_outline(x, tone)"))  # they shift from image to image
IN_THE_MASK = Term("intensity(x, mask)")
PRIOR_OBJECTS = 3  # the price on leaving the general weights, times the number of objects
LEAST_EFFECT = 0.6  # log-odds, by which a term must vary among the likely regions
LUCKY_OBJECTS = 40  # on so few, a weight fits by luck often enough to be charged as half a step
LENIENCIES = (-1, -0.5, 0, 0.5, 1, 1.5, 2, 3)
LEAST_HALF_WIDTH = 4  # of the pieces of a mask; thinner ones are lines, and no objects
FINEST_BLUR = 0.5


class Design(NamedTuple):
    """All of a program but its score."""

    name: str  # of the family whose general weights it starts from
    family: Family
    zoom: int
    picture: Candidate
    plane: Candidate  # with the objects bright
    walls: Candidate | None = None  # a relief that was fitted to the outlines
    mask: Candidate | None = None  # the share of a region that lies in it is one more term
    within: bool = False  # or else the regions lie wholly in it

    def varied(self, planes: Sequence[Candidate], mask: Candidate | None) -> Iterator["Design"]:
        family = self.family
        if mask is not None:
            yield self._replace(mask=mask, within=False)
        yield from (self._replace(plane=plane) for plane in planes)
        if mask is not None and family.tree is moves.BASIN_TREE:
            yield self._replace(mask=mask, within=True)
            depth, necks = moves.BLUR(moves.DISTANCE(mask), 1.5 * self.zoom), family._replace(valleys=1.5)
            yield self._replace(mask=mask, within=True, plane=depth, family=necks, walls=None)
        for blur in (family.blur * 1.5, max(family.blur / 1.5, FINEST_BLUR)):
            yield self._replace(family=family._replace(blur=round(blur, 1)))
        for times in (2, 0.5):
            yield self._replace(family=family._replace(crests=min(max(family.crests * times, 2.5), 20)))
            if self.walls is None:
                yield self._replace(family=family._replace(valleys=round(min(family.valleys * times, 6), 1)))


def first_designs(
    picture: Candidate, planes: Sequence[Candidate], walls: Sequence[Candidate], zoom: int, least: float
) -> list[Design]:
    """The fitted reliefs come first. The families of `ask` need no more than a few outlines."""
    families = {name: each._replace(least=max(least, each.least)) for name, each in HIERARCHIES.items()}
    plain = [Design(*family, zoom, picture, plane) for plane in planes for family in families.items()]
    return [first._replace(walls=relief) for first in plain[:1] for relief in walls] + plain


def outlined_objects(marks: Marks) -> Array | None:
    """Their labels, if the marks outline whole objects."""
    pixels = marks.pixels
    if pixels.wanted.ndim == 3 and len(pixels.slices) < len(pixels.wanted):
        return None
    if isinstance(marks, Instances):
        return numbered(marks.labels)
    is_in_blobs = (
        isinstance(marks, Pixels) and marks.complete and (marks.half_width or np.inf) >= LEAST_HALF_WIDTH
    )
    return label(pixels.wanted) if is_in_blobs else None


def with_fitted_score(design: Design, training: TrainingSet, truths: Sequence[Array]) -> Candidate | None:
    """None if no region is like any of the objects."""
    within = design.mask if design.within else None
    operands = design.family.on(design.picture, design.plane, design.zoom, within, design.walls)
    terms = [term for term in (*TERMS, *OWN_TERMS) if term != FRAME]
    if design.mask is not None and not design.within:
        operands, terms = operands | {"mask": design.mask}, [*terms, IN_THE_MASK]
    shrunk = {name: training.fitted(operand) for name, operand in operands.items()}
    regions = Regions(shrunk, lambda node: [scene(node) for scene in training.scenes])
    overlaps = list(map(overlaps_with, regions.trees, truths))
    if not len(typical := regions.best(np.concatenate(overlaps) - 0.5)):
        return None
    limits = regions.limits(terms, typical)
    known = (scene.marks.pixels.wanted | scene.marks.pixels.unwanted for scene in training.scenes)
    rewards = list(map(rewards_of, regions.trees, overlaps, known))
    counts = [int(truth.max()) for truth in truths]

    def refitted(start: Score) -> Score:
        columns = regions.by_image(regions.columns(tuple(start.weights), limits))
        samples = list(map(Sample, (tree.parents for tree in regions.trees), columns, rewards, counts))
        *weights, base = fitted(
            samples, np.append([*start.weights.values()], start.base), PRIOR_OBJECTS / sum(counts)
        )
        return Score(dict(zip(start.weights, weights, strict=True)), base, limits)

    general = general_scores()[design.name].adapted
    score = refitted(Score({term: general.weights.get(term, 0) for term in terms}, general.base - LENIENCY))
    score = refitted(_with_few_terms(score, regions))
    score = _most_matched(score, regions, np.concatenate(rewards), sum(counts))
    enlarged = {
        term: limit * training.zoom**training.axes if term.measure == AREA else limit
        for term, limit in limits.items()
    }
    marked = sum(counts[: len(training.given)])
    step = Score(score.weights, score.base, enlarged).statement(operands)
    weight = len(score.weights) * LUCKY_OBJECTS / (LUCKY_OBJECTS + marked)
    weight += hyper.FIXED_LEVEL_WEIGHT * any(term in score.weights for term in PLAIN_LEVELS)
    return replace(step, move=replace(step.move, weight=weight))


def _with_few_terms(score: Score, regions: Regions) -> Score:
    """Without those that hardly tell the likely regions apart. Their means go into the base."""
    totals = score.of(regions)
    likely = totals > min(-4, np.sort(totals)[-10:][0] - 1e-6)
    parts = regions.columns(tuple(score.weights), score.limits)[:, likely].T * [*score.weights.values()]
    spreads = parts.std(axis=0)
    stays = spreads >= min(LEAST_EFFECT, spreads.max())
    weights = {
        term: weight for (term, weight), kept in zip(score.weights.items(), stays, strict=True) if kept
    }
    return Score(weights, score.base + float(parts.mean(axis=0) @ ~stays), score.limits)


def _most_matched(score: Score, regions: Regions, rewards: Array, objects: int) -> Score:
    """With the base that gives the best AP50."""
    totals = score.of(regions)

    def matched_share(leniency: float) -> tuple[float, float]:
        found = rewards[regions.best(totals + leniency)]
        return np.count_nonzero(found > 0) / (objects + np.count_nonzero(found < 0)), -abs(
            leniency - LENIENCY
        )

    return Score(score.weights, score.base + max(LENIENCIES, key=matched_share), score.limits)
