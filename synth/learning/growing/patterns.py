"""Hit-or-miss patterns read off the examples, for objects that are copies of one shape."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage as ndi

from primitives.catalogue.kinds import Array, Kind
from primitives.elementary.dilations import dilation, erosion
from primitives.filters.matching import template_faults
from primitives.geodesy.labelling import label
from primitives.geodesy.reconstruction import reconstruct
from synth.learning.scoring.beams import ResultBeam
from synth.search import moves
from synth.search.budget import Budget
from synth.search.candidate import Candidate, Parameter
from synth.search.marks import AROUND, Pixels

WIDEST_PATTERN = 41  # it is written out in the program
MOST_PATCHES = 600  # and fitted cell by cell
FEWEST_COPIES = 5  # with fewer, objects are no copies of one shape
LIKENESS = 0.55  # nor if they are less like their mean
_TOLERANCE = Parameter("k", low=0, high=0.5)
_WHOLE = moves.move(
    Kind.MASK, "matched", "overlapping(x, y)", comment="keeps the objects in which it is found"
)


def pattern_matches(beam: ResultBeam, mask: Candidate) -> Iterator[Candidate]:
    given = len(beam.training.given)
    masks: list[Array] = beam.training.values(mask)[:given]
    marks = [_filled_out(each.pixels, found) for each, found in zip(beam.marks, masks, strict=False)]
    whole = all(each.pixels.complete for each in beam.marks)
    pieces = [label(each.wanted) for each in marks]
    boxes = [ndi.find_objects(labels) for labels in pieces]
    sides = np.array([[side.stop - side.start for side in box] for own in boxes for box in own])
    if beam.training.zoom > 1 or masks[0].ndim == 3 or len(sides) < FEWEST_COPIES:
        return
    reach = np.median(sides, axis=0).astype(int) // 2 + 2
    if 2 * reach.max() + 1 > WIDEST_PATTERN:
        return
    centres = [
        np.array([[(s.start + s.stop) // 2 for s in box] for box in own], int).reshape(-1, 2) for own in boxes
    ]
    if not whole:  # a scribbled piece of another size holds a neighbour too, so its centre is not the copy's
        usual = np.median(sides, axis=0)
        alike = (np.abs(sides - usual) <= np.maximum(1, 0.2 * usual)).all(axis=1)
        if alike.sum() < FEWEST_COPIES:
            return
        ends = np.cumsum([len(own) for own in centres])
        centres = [own[kept] for own, kept in zip(centres, np.split(alike, ends[:-1]), strict=True)]
    wanted = [each.wanted for each in marks]
    copies = _patches(wanted, centres, reach)
    shape = copies.mean(axis=0) > 0.5
    overlaps = (copies & shape).sum(axis=(1, 2)) / np.maximum((copies | shape).sum(axis=(1, 2)), 1)
    if np.median(overlaps) < LIKENESS:
        return

    seen = _patches(masks, centres, reach)
    template = _template(seen.mean(axis=0), np.abs(seen.mean(axis=0) - 0.5) > 0.25)
    rivals = np.zeros((0, *template.shape), bool)
    for _ in range(4):
        faults = [template_faults(each, template) for each in masks]
        if shape.sum() > 1:
            centres = [_settled(own, places) for own, places in zip(faults, centres, strict=True)]
        seen = _patches(masks, centres, reach)
        # Where nothing is marked, what fits worse than nearly every copy is taken to be none.
        worst = np.percentile(
            np.concatenate([own[tuple(at.T)] for own, at in zip(faults, centres, strict=True)]), 90
        )
        lures = [
            _lures(own, each.unwanted | ~each.wanted & (own > worst), each.wanted, shape)
            for own, each in zip(faults, marks, strict=True)
        ]
        rivals = np.concatenate([rivals, _patches(masks, lures, reach)])
        template, tolerance = _telling(seen, rivals, beam.training.budget)
        if (template < 0).all():
            return
        text = f'partial_hit_or_miss(x, drawn_pattern("{_drawn(template)}"), k)'
        hits = moves.move(Kind.MASK, "hits", text, _TOLERANCE, weight=2, comment="finds the marked shape")
        found = hits(mask, tolerance)
        yield from (found, _WHOLE(mask, found))
        # The cells that, where the mask has a pixel, are marked more often than not.
        marked, present = (_patches(each, centres, reach).sum(axis=0) for each in (wanted, masks))
        if (stamp := (marked > 0.5 * present) & (marked > 0.02 * len(seen))).any():
            text = f'x & dilation(y, drawn_element("{_drawn(stamp.astype(int))}"))'
            yield moves.move(Kind.MASK, "matched", text, comment="keeps what the shape covers")(mask, found)


def _filled_out(marks: Pixels, mask: Array) -> Pixels:
    """Scribbles spread over the pieces of the mask that bear only one kind."""
    if marks.complete:
        return marks
    wanted, unwanted = (reconstruct(each & mask, mask) for each in (marks.wanted, marks.unwanted))
    return Pixels(marks.wanted | wanted & ~unwanted, marks.unwanted | unwanted & ~wanted)


def _patches(masks: Sequence[Array], centres: Sequence[Array], reach: Array) -> Array:
    windows = (sliding_window_view(np.pad(mask, np.c_[reach, reach]), tuple(2 * reach + 1)) for mask in masks)
    return np.concatenate([own[tuple(at[:MOST_PATCHES].T)] for own, at in zip(windows, centres, strict=True)])


def _template(probabilities: Array, chosen: Array) -> Array:
    return np.where(chosen, probabilities > 0.5, -1).astype(np.int8)


def _settled(faults: Array, centres: Array) -> Array:
    """Each centre moved by up to a pixel, to where the template fits best."""
    steps = np.array(sorted(np.argwhere(AROUND) - 1, key=lambda step: np.abs(step).sum()))
    options = np.clip(centres[:, None] + steps, 0, np.array(faults.shape) - 1)
    return options[np.arange(len(centres)), faults[options[..., 0], options[..., 1]].argmin(axis=1)]


def _lures(faults: Array, unwanted: Array, wanted: Array, shape: Array) -> Array:
    """The places away from the marked objects where the template fits best."""
    if shape.sum() > 1:
        heights = faults.astype(np.float32)
        unwanted = (
            dilation(unwanted, AROUND) & ~dilation(wanted, AROUND) & (heights == erosion(heights, AROUND))
        )
    places = np.argwhere(unwanted)
    return places[np.argsort(faults[unwanted], kind="stable")[:MOST_PATCHES]]


def _telling(copies: Array, rivals: Array, budget: Budget) -> tuple[Array, float]:
    """The cells that tell the copies from their rivals, added or dropped one at a time, and a tolerance."""
    probabilities = copies.mean(axis=0)
    wrong = (
        (np.concatenate([copies, rivals]) != (probabilities > 0.5))
        .reshape(-1, probabilities.size)
        .astype(float)
    )
    sides = np.repeat([1, -1], [len(copies), len(rivals)])
    chosen = np.zeros(probabilities.size, bool)
    faults, allowed, least = np.zeros(len(wrong)), 0.5, np.inf
    for _ in range(min(2 * probabilities.size, 150)):
        budget.check()
        limits = [limit for limit in (allowed - 0.25, allowed, allowed + 0.25, allowed + 0.5) if limit > 0]
        # A soft count of mistakes, which goes on falling as the margin widens. A cell moves it by one fault.
        now, more, fewer = (
            np.logaddexp(0, 0.8 * sides * (faults + change - np.c_[limits])) for change in (0, 1, -1)
        )
        risks = now.sum(axis=1)[:, None] + np.where(chosen, (fewer - now) @ wrong, (more - now) @ wrong)
        limit, cell = np.unravel_index(risks.argmin(), risks.shape)
        if risks[limit, cell] > 0.9995 * least:
            break
        faults += wrong[:, cell] * (-1 if chosen[cell] else 1)
        chosen[cell] ^= True
        allowed, least = limits[limit], risks[limit, cell]
    tolerance = min(round(allowed / max(chosen.sum(), 1), 3), 0.5)
    return _template(probabilities, chosen.reshape(probabilities.shape)), tolerance


def _drawn(cells: Array) -> str:
    return " ".join("".join("01."[cell] for cell in row) for row in cells.tolist())
