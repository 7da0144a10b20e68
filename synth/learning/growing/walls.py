"""Reliefs that are high on the outlines that were drawn: sums of a few cues, chosen one at a time."""

from collections.abc import Iterator, Sequence

import numpy as np
from skimage.segmentation import find_boundaries

from primitives.catalogue.kinds import Array
from primitives.elementary.dilations import dilation
from synth.learning.growing.regression import regression, summed
from synth.learning.scoring.training import TrainingSet
from synth.search import moves
from synth.search.candidate import Candidate
from synth.search.marks import AROUND

SCALES = (0.7, 1.4, 2.8, 5.6)  # sigmas, on a view; wide objects get a larger unit
SAMPLED = 2000  # pixels of each class
FEWEST = 30  # pixels, for a class to teach anything
MOST_CUES = 4
NEWTON_STEPS = 5  # enough to rank the cues
LEAST_GAIN = 0.015  # of the loss, for one more cue


def fitted_walls(
    training: TrainingSet,
    truths: Sequence[Array],
    picture: Candidate,
    planes: Sequence[Candidate],
    unit: float,
) -> Iterator[Candidate]:
    """Three reliefs. They tell outlines from all else, outlines from cores, and seams from cores."""
    random, cues = np.random.default_rng(training.seed), list(dict.fromkeys(_cues(picture, planes, unit)))
    places = []
    for scene, truth in zip(training.scenes, truths, strict=True):
        members = map(np.flatnonzero, _classes(truth, scene.marks.pixels.unwanted))
        places.append(
            [
                random.choice(own, SAMPLED // len(truths) + 1) if len(own) >= FEWEST else own[:0]
                for own in members
            ]
        )
    classes = np.concatenate([np.repeat(range(4), list(map(len, own))) for own in places])

    def read(cue: Candidate) -> tuple[Candidate, Array]:
        pairs = zip(training.values(cue), places, strict=True)
        return cue, np.concatenate([value.ravel()[np.concatenate(own)] for value, own in pairs])

    table = dict(training.budget.each(read, cues))
    for high, low in ((0, 3), (0, 2), (1, 2)):
        wanted, counted = classes == high, np.isin(classes, (high, low))
        if wanted.any() and (classes == low).any():
            yield from _best_sum({cue: row[counted] for cue, row in table.items()}, wanted[counted])


def _cues(picture: Candidate, planes: Sequence[Candidate], unit: float) -> Iterator[Candidate]:
    finest, *_ = sigmas = [float(f"{scale * unit:.2g}") for scale in SCALES]
    for sigma in sigmas:
        yield moves.STEEPNESS(picture, sigma)
        yield from (moves.SWELLING(plane, sigma, round(3 * sigma, 1)) for plane in planes)
    for plane in planes:
        yield from (moves.RIDGES(x, sigma) for x in (plane, moves.NEGATED(plane)) for sigma in sigmas[:3])
        yield from (moves.LEVEL(plane, sigma) for sigma in sigmas[::2])
    yield from (moves.GRAIN(picture, finest, sigma) for sigma in sigmas[2:])


def _classes(labels: Array, ground: Array) -> tuple[Array, Array, Array, Array]:
    """The outlines, those between two objects, the cores of the objects, and all that is no outline."""
    inside = labels != 0
    outlines = find_boundaries(labels) & (inside | ground)
    far = ~dilation(outlines, AROUND)
    return outlines, outlines & ~dilation(~inside, AROUND), far & inside, far & (inside | ground)


def _best_sum(table: dict[Candidate, Array], wanted: Array) -> Iterator[Candidate]:
    weights = np.where(wanted, 0.5 / wanted.sum(), 0.5 / (~wanted).sum())
    terms: list[Candidate] = []
    slopes, left = np.zeros(1), np.log(2)
    for _ in range(MOST_CUES):
        rows = [np.ones(len(wanted)), *(table[term] for term in terms)]
        fits = {
            cue: regression(np.array([*rows, table[cue]]), wanted, weights, NEWTON_STEPS)
            for cue in table
            if cue not in terms
        }
        best = min(fits, key=lambda cue: fits[cue][1], default=None)
        if best is None or not fits[best][1] < (1 - LEAST_GAIN) * left:
            break
        terms.append(best)
        slopes, left = fits[best]
    if terms:
        order = np.argsort(-slopes[1:])
        total = summed([terms[place] for place in order], slopes[1:][order], "walls")
        yield total if slopes[1:].max() > 0 else moves.NEGATED(total)
