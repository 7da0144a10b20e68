"""Keeping the objects whose measured attributes are those of the marked ones."""

from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np
from scipy.linalg import block_diag

from primitives.catalogue.kinds import Array, Kind
from primitives.geodesy.labelling import numbered
from synth.learning.scoring.beams import ResultBeam
from synth.probes.groups import plainest_between
from synth.probes.limits import best_limits
from synth.search import moves
from synth.search.candidate import Candidate, Move, Parameter
from synth.search.marks import Instances

MOST_RUN = 4
CROWD = 800  # beyond so many objects, only quick attributes are measured
FEWEST_STRAYS = 2.5  # among so many attributes, one always catches a stray object or two
LEAST_GAIN = 5e-4


@cache
def _keeping(kind: Kind, attribute: Move, symbol: str) -> Move:
    comment = f"chooses the objects by their {attribute.operators[0].replace('_', ' ')}"
    weight = 0.8 if attribute is moves.AREA else 1.5
    text, limit = f"keep(x, {attribute.text} {symbol} t)", Parameter("t")
    return moves.move(kind, "chosen", text, limit, weight=weight, selects=True, comment=comment)


def selections(beam: ResultBeam, objects: Candidate, greys: Sequence[Candidate]) -> Iterator[Candidate]:
    """The best limits, on the attributes that tell most."""
    training, marks = beam.training, beam.marks
    pairs = zip(marks, training.values(objects), strict=True)
    tallies = block_diag(*(own.tally(numbered(found)) for own, found in pairs))
    ends = np.cumsum([own.rows for own in marks])
    says = np.array([own.say for own in marks])
    by_object = all(isinstance(own, Instances) for own in marks)
    by_luck = min(FEWEST_STRAYS / says[: len(training.given)].sum(), 0.15) if by_object else LEAST_GAIN

    def fit_of(sums: Array) -> Array:
        fits = [own.fit_of(rows) for own, rows in zip(marks, np.split(sums, ends[:-1]), strict=True)]
        return np.average(fits, axis=0, weights=says)

    def limited(measuring: Candidate) -> list[tuple[float, Candidate]]:
        values = np.nan_to_num(np.concatenate(training.values(measuring)), posinf=1e9, neginf=-1e9)
        dimension = training.fitted(measuring).node.dimension
        power = dimension.power(training.axes) if dimension else 0
        options = []
        for symbol, (gain, low, high) in zip("><", best_limits(values, tallies, fit_of) or (), strict=False):
            if gain > (LEAST_GAIN if measuring.move is moves.AREA else by_luck):
                limit = plainest_between(low * training.zoom**power, high * training.zoom**power)
                keeping = _keeping(objects.kind, measuring.move, symbol)
                options.append((gain, keeping(*measuring.operands, limit)))
        return options

    attributes = moves.QUICK_ATTRIBUTES if tallies.shape[1] >= CROWD else moves.ATTRIBUTES
    operands = [[objects, grey] for grey in greys] or [[objects]]
    measured = dict.fromkeys(made for each in operands for made in moves.Sizes().tries(attributes, *each))
    options = [option for each in training.budget.each(limited, measured) for option in each]
    for _, candidate in sorted(options, key=lambda option: -option[0])[:MOST_RUN]:
        yield candidate
