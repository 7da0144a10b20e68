"""Planes of a colour image that are fitted to the marks."""

from collections.abc import Iterator

import numpy as np

from primitives.catalogue.kinds import Array
from primitives.filters.smoothing import gaussian
from synth.learning.scoring.training import TrainingSet
from synth.search import moves
from synth.search.candidate import Candidate

REGULARISATION = 0.003  # keeps a mix of colours from resting on a faint difference between two channels


def fitted_planes(training: TrainingSet, image: Candidate, half_width: float) -> Iterator[Candidate]:
    """The nearness to the marked colour, and the mixes that best part the marks, as they are and levelled."""
    plain: list[list[Array]] = []
    local: list[list[Array]] = []
    for scene, sample in zip(training.scenes, training.samples, strict=True):
        planes = [gaussian(np.ascontiguousarray(plane), 0.8) for plane in np.moveaxis(scene.image, -1, 0)]
        details = [plane - gaussian(plane, min(4 * half_width, 30)) for plane in planes]
        for found, layers in ((plain, planes), (local, details)):
            found.append(
                [np.transpose([p.ravel()[at] for p in layers]) for at in (sample.wanted, sample.unwanted)]
            )
    for pairs in (plain, local):
        wanted, unwanted = (np.concatenate(side).astype(float) for side in zip(*pairs, strict=True))
        if (weights := _discriminant(wanted, unwanted)).any():
            yield moves.COLOUR_MIX(image, *(weights / np.abs(weights).max()).round(2).tolist())
        if pairs is plain and training.scenes[0].image.dtype == np.uint8:
            yield moves.COLOUR_DISTANCE(image, *map(round, np.median(wanted, axis=0).tolist()))


def _discriminant(wanted: Array, unwanted: Array) -> Array:
    """Fisher's direction."""
    scatter = np.cov(wanted.T, bias=True) + np.cov(unwanted.T, bias=True)
    scatter += (REGULARISATION * np.trace(scatter) + 1e-12) * np.eye(3)
    return np.linalg.solve(scatter, wanted.mean(axis=0) - unwanted.mean(axis=0))
