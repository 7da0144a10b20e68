"""Second branches. Every grey image met so far is screened on a few pixels for what it adds to the first."""

from collections.abc import Iterator

import numpy as np
from scipy.special import expit

from primitives.catalogue.kinds import Array, Kind
from synth.learning import hyperparameters as hyper
from synth.learning.candidates import moves
from synth.learning.candidates.candidate import Candidate, Parameter
from synth.learning.scoring.beams import GreyBeam, Scored
from synth.probes.groups import plainest_between

_GATES = {
    (joint, sign): moves.move(
        Kind.MASK,
        name,
        f"x {joint} (y {'>' if sign > 0 else '<'} t)",
        Parameter("t"),
        weight=2,
        cuts=1,
        comment=comment,
    )
    for joint, name, comment in (
        ("&", "both", "a second cue must agree"),
        ("|", "either", "a second cue adds"),
    )
    for sign in (1, -1)
}


def _cue_marks(greys: GreyBeam) -> tuple[Array, Array, Array]:
    """For each pixel of the cues: whether it is wanted, its weight, and its scene. Scenes weigh alike."""
    wanted, weights, scenes = [], [], []
    samples = [scene.samples[greys.aim] for scene in greys.training.scenes]
    usual = np.mean([sample.marks.totals[0] for sample in samples])
    for number, sample in enumerate(samples):
        sizes = [len(sample.wanted[: hyper.CUE_WANTED]), len(sample.unwanted[: hyper.CUE_UNWANTED])]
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
    cues = [cue for cue, weight in extra.items() if weight <= hyper.HEAVIEST_BRANCH]
    return cues, np.array([extra[cue] for cue in cues])


def _foremost(cues: list[Candidate], gains: Array) -> list[int]:
    shapes: dict[bytes, int] = {}
    for index in np.argsort(-gains, kind="stable")[: 10 * hyper.BRANCHES].tolist():
        if gains[index] > 0:
            shapes.setdefault(cues[index].shape, index)
    return list(shapes.values())[: hyper.BRANCHES]


def mixtures(greys: GreyBeam, first: Scored) -> Iterator[Candidate]:
    """Weighted sums with one more grey image. A Newton step screens them, and a regression sets the best."""
    assert first.rating is not None
    cues, extra = _second_cues(greys, first.candidate)
    wanted, weights, scenes = _cue_marks(greys)
    rise = first.rating.sign * (greys.cue(first.candidate) - np.array(first.rating.levels)[scenes])
    mistaken = (rise >= 0) != wanted
    terms = moves.terms_of(first.candidate)
    if not cues or not mistaken.any() or len(terms) >= hyper.MOST_TERMS:
        return
    softness = np.average(np.abs(rise[mistaken]), weights=weights[mistaken]) or np.abs(rise).mean() or 1
    logit = np.clip(rise / softness, -30, 30)
    chance = 1 / (1 + np.exp(-logit))
    pull, firmness = weights * (wanted - chance), weights * np.maximum(chance * (1 - chance), 1e-3)
    near = np.argsort(-(np.abs(pull) + firmness) / weights)[: hyper.SCREENED * 2]
    pull, firmness, scenes = pull[near], firmness[near], scenes[near]
    table = np.array([logit[near], *(greys.cues[cue][near] for cue in cues)], np.float32)
    groups = scenes if first.rating.scale is not None else np.zeros_like(scenes)
    for group in np.unique(groups):  # a level of the image's own takes up any offset
        inside = groups == group
        table[:, inside] -= np.average(table[:, inside], axis=1, weights=firmness[inside])[:, None]
    along, pulls, squares = (
        np.einsum("ij,j->i", rows, column.astype(np.float32)).astype(float)
        for rows, column in ((table, firmness * table[0]), (table, pull), (table * table, firmness))
    )
    if squares[0] <= 0:
        return
    shared = along[1:] / squares[0]
    own = squares[1:] - shared * along[1:]
    slopes = np.divide(
        pulls[1:] - shared * pulls[0], own, out=np.zeros_like(own), where=own > 1e-4 * squares[1:]
    )
    for index in _foremost(cues, slopes**2 * own * hyper.BRANCH_DISCOUNT**extra):
        if cues[index] not in terms and (
            made := _regressed(greys, [*terms, cues[index]], by_scene=len(np.unique(groups)) > 1)
        ):
            yield made


def _regressed(greys: GreyBeam, terms: list[Candidate], *, by_scene: bool) -> Candidate | None:
    """Their sum, weighted by a logistic regression. `by_scene` lets each scene have a level of its own."""
    wanted, weights, scenes = _cue_marks(greys)
    table = np.array([greys.cues[term] if term in greys.cues else greys.cue(term) for term in terms], float)
    if not (spreads := table.std(axis=1)).all() or not np.isfinite(spreads).all():
        return None
    offsets = scenes == np.unique(scenes)[:, None] if by_scene else np.ones((1, len(scenes)))
    rows = np.vstack([(table - table.mean(axis=1, keepdims=True)) / spreads[:, None], offsets])
    slopes, ridge = np.zeros(len(rows)), hyper.SHRINKAGE * np.eye(len(rows))
    for _ in range(hyper.NEWTON_STEPS):
        chances = expit(slopes @ rows)
        curvature = (rows * (weights * (chances * (1 - chances) + 1e-4))) @ rows.T
        slopes += np.linalg.solve(curvature + ridge, rows @ (weights * (wanted - chances)) - ridge @ slopes)
    first = int(np.abs(slopes[: len(terms)]).argmax())
    factors = (slopes[: len(terms)] / spreads / (slopes[first] / spreads[first])).tolist()
    others = [
        (term, factor) for n, (term, factor) in enumerate(zip(terms, factors, strict=True)) if n != first
    ]
    return moves.weighted_sum("".join("+-"[factor < 0] for _, factor in others))(
        terms[first], *(term for term, _ in others), *(float(f"{abs(factor):.2g}") for _, factor in others)
    )


def gates(greys: GreyBeam, mask: Candidate) -> Iterator[Candidate]:
    """The mask cut down, or added to, by a threshold on another grey image."""
    cues, extra = _second_cues(greys, mask)
    wanted, weights, _ = _cue_marks(greys)
    inside = greys.cue(mask) > 0
    right, wrong = weights * wanted, weights * ~wanted
    total, found = right.sum(), np.array([right[inside].sum(), wrong[inside].sum()])
    for joint, open_to_change in (("&", inside), ("|", ~inside)):
        places = np.flatnonzero(open_to_change)
        step = len(places) // hyper.SCREENED + 1
        places = places[::step]
        if len(places) < 2 or not cues:
            continue
        table = np.array([greys.cues[cue][places] for cue in cues])
        order = np.argsort(table, axis=1)
        table = np.take_along_axis(table, order, axis=1)
        under = step * np.array(
            [each[places].astype(np.float32)[order].cumsum(axis=1) for each in (right, wrong)]
        )
        kept = np.stack([under[..., -1:] - under, under], axis=2)[..., :-1]
        kept += (found * (joint == "|"))[:, None, None, None]
        fits = 2 * kept[0] / (kept[0] + kept[1] + total) * (table[:, None, 1:] > table[:, None, :-1])
        gains = fits.max(axis=(1, 2)) - 2 * found[0] / (found.sum() + total)
        for index in _foremost(cues, gains * hyper.BRANCH_DISCOUNT**extra)[:3]:
            tone, place = np.unravel_index(fits[index].argmax(), fits[index].shape)
            low, high = table[index, place : place + 2].tolist()
            level = plainest_between(low, high, slack=float(np.ptp(table[index])) / 500)
            yield _GATES[joint, -1 if tone else 1](mask, cues[index], level)
