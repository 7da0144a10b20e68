"""Second branches. Every grey image met so far is screened on a few pixels for what it adds to the first."""

from collections.abc import Iterator
from functools import cache

import numpy as np
from scipy.special import expit

from primitives.catalogue.kinds import Array, Kind
from synth.learning.growing.regression import regression, summed
from synth.learning.scoring.beams import CUE_UNWANTED, CUE_WANTED, GreyBeam, Scored
from synth.probes.groups import plainest_between
from synth.probes.limits import best_limits
from synth.search import moves
from synth.search.candidate import Candidate, Move, Parameter

SCREENED = 3000  # pixels, so that hundreds of cues are quick to sort
BRANCHES = 5  # few are run, and short ones, as each lengthens a program
HEAVIEST_BRANCH = 3.5
BRANCH_DISCOUNT = 0.85  # of a branch's gain, for each step
MOST_TERMS = 5  # a sum must stay readable


@cache
def _gate(joint: str, symbol: str) -> Move:
    name, comment = ("both", "a second cue must agree") if joint == "&" else ("either", "a second cue adds")
    text = f"x {joint} (y {symbol} t)"
    return moves.move(Kind.MASK, name, text, Parameter("t"), weight=2, cuts=1, comment=comment)


def _cue_marks(greys: GreyBeam) -> tuple[Array, Array, Array]:
    """For each pixel of the cues: whether it is wanted, its weight, and its scene. Scenes weigh alike."""
    wanted, weights, scenes = [], [], []
    samples = greys.training.samples
    usual = np.mean([sample.marks.totals[0] for sample in samples])
    for number, sample in enumerate(samples):
        sizes = [len(sample.wanted[:CUE_WANTED]), len(sample.unwanted[:CUE_UNWANTED])]
        totals = np.multiply(sample.marks.totals, (1, sample.marks.unwanted_weight))
        wanted.append(np.repeat([True, False], sizes))
        weights.append(np.repeat(totals / np.maximum(sizes, 1) / (totals[0] or usual), sizes))
        scenes.append(np.full(sum(sizes), number))
    return np.concatenate(wanted), np.concatenate(weights), np.concatenate(scenes)


def _second_cues(greys: GreyBeam, first: Candidate) -> tuple[list[Candidate], Array]:
    """The grey images that would not lengthen a program much, and by how much."""
    known = set(first.parts)
    extra = {
        cue: sum(p.move.weight for p in cue.parts if p not in known) for cue in greys.cues if cue != first
    }
    cues = [cue for cue, weight in extra.items() if weight <= HEAVIEST_BRANCH]
    return cues, np.array([extra[cue] for cue in cues])


def _foremost(cues: list[Candidate], gains: Array) -> list[int]:
    shapes: dict[bytes, int] = {}
    for index in np.argsort(-gains, kind="stable")[: 10 * BRANCHES].tolist():
        if gains[index] > 0:
            shapes.setdefault(cues[index].shape, index)
    return list(shapes.values())[:BRANCHES]


def mixtures(greys: GreyBeam, first: Scored) -> Iterator[Candidate]:
    """Weighted sums with one more grey image. A Newton step screens them, and a regression sets the best."""
    assert first.rating is not None
    cues, extra = _second_cues(greys, first.candidate)
    wanted, weights, scenes = _cue_marks(greys)
    rise = first.rating.sign * (greys.cue(first.candidate) - np.array(first.rating.levels)[scenes])
    mistaken = (rise >= 0) != wanted
    terms = (
        first.candidate.operands if isinstance(first.candidate.move, moves.WeightedSum) else [first.candidate]
    )
    if not cues or not mistaken.any() or len(terms) >= MOST_TERMS:
        return
    softness = np.average(np.abs(rise[mistaken]), weights=weights[mistaken]) or np.abs(rise).mean() or 1
    logit = np.clip(rise / softness, -30, 30)
    probability = expit(logit)
    pull, curvature = (
        weights * (wanted - probability),
        weights * np.maximum(probability * (1 - probability), 1e-3),
    )
    near = np.argsort(-(np.abs(pull) + curvature) / weights)[: SCREENED * 2]
    pull, curvature, scenes = pull[near], curvature[near], scenes[near]
    table = np.array([logit[near], *(greys.cues[cue][near] for cue in cues)], np.float32)
    groups = scenes if first.rating.scale is not None else np.zeros_like(scenes)
    by_scene = len(np.unique(groups)) > 1
    for group in np.unique(groups):  # a level of the image's own takes up any offset
        inside = groups == group
        table[:, inside] -= np.average(table[:, inside], axis=1, weights=curvature[inside])[:, None]
    along, pulls, squares = (
        np.einsum("ij,j->i", rows, column.astype(np.float32)).astype(float)
        for rows, column in ((table, curvature * table[0]), (table, pull), (table * table, curvature))
    )
    if squares[0] <= 0:
        return
    shared = along[1:] / squares[0]
    own = squares[1:] - shared * along[1:]
    slopes = np.divide(
        pulls[1:] - shared * pulls[0], own, out=np.zeros_like(own), where=own > 1e-4 * squares[1:]
    )
    for index in _foremost(cues, slopes**2 * own * BRANCH_DISCOUNT**extra):
        if cues[index] not in terms and (made := _regressed(greys, [*terms, cues[index]], by_scene)):
            yield made


def _regressed(greys: GreyBeam, terms: list[Candidate], by_scene: bool) -> Candidate | None:
    """Their sum, weighted by a logistic regression. `by_scene` lets each scene have a level of its own."""
    wanted, weights, scenes = _cue_marks(greys)
    table = np.array([greys.cues[term] if term in greys.cues else greys.cue(term) for term in terms], float)
    if not (spreads := table.std(axis=1)).all() or not np.isfinite(spreads).all():
        return None
    offsets = scenes == np.unique(scenes)[:, None] if by_scene else np.ones((1, len(scenes)))
    rows = np.vstack([(table - table.mean(axis=1, keepdims=True)) / spreads[:, None], offsets])
    slopes = regression(rows, wanted, weights)[0][: len(terms)]
    first = int(np.abs(slopes).argmax())
    order = sorted(range(len(terms)), key=lambda place: place != first)
    return summed([terms[place] for place in order], (slopes / spreads)[order])


def gates(greys: GreyBeam, mask: Candidate) -> Iterator[Candidate]:
    """The mask cut down, or added to, by a threshold on another grey image."""
    cues, extra = _second_cues(greys, mask)
    wanted, weights, _ = _cue_marks(greys)
    inside = greys.cue(mask) > 0
    tallies = np.array([weights * wanted, weights * ~wanted])
    for joint, may_change in (("&", inside), ("|", ~inside)):
        step = np.count_nonzero(may_change) // SCREENED + 1
        places = np.flatnonzero(may_change)[::step]
        held = tallies[:, inside & ~may_change].sum(axis=1, keepdims=True)

        def dice(sums: Array, held: Array = held) -> Array:
            right, wrong = sums + held
            return 2 * right / (right + wrong + tallies[0].sum())

        own = step * tallies[:, places]
        # A limit's gain is over keeping all these pixels, as the mask does now for & but not for |.
        start = dice(own.sum(axis=1, keepdims=True))[0] - dice(np.zeros((2, 1)))[0] if joint == "|" else 0
        options = {}
        for cue, weight in zip(cues, extra, strict=True):
            values = greys.cues[cue][places]
            for symbol, limit in zip("><", best_limits(values, own, dice, room=0) or (), strict=False):
                level = plainest_between(limit.low, limit.high, slack=float(np.ptp(values)) / 500)
                gate = _gate(joint, symbol)(mask, cue, level)
                options[gate] = (start + limit.gain) * BRANCH_DISCOUNT**weight
        gated = list(options)
        yield from (gated[index] for index in _foremost(gated, np.array([*options.values()]))[:3])
