"""Keeping the objects whose measured attributes are those of the marked ones."""

from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from primitives.catalogue.kinds import Kind
from primitives.geodesy.labelling import numbered
from synth.learning import hyperparameters as hyper
from synth.learning.candidates import moves
from synth.learning.candidates.candidate import Candidate, Move, Parameter
from synth.learning.evidence.marks import Instances
from synth.learning.scoring.beams import ResultBeam
from synth.probes.groups import plainest_between

# Each attribute, and the power of a length in its unit.
OF_SHAPE = {
    "area(x)": 2,
    "length(x)": 1,
    "width(x)": 1,
    "elongation(x)": 0,
    "roundness(x)": 0,
    "convexity(x)": 0,
    "hole_count(x)": 0,
    "rectangularity(x)": 0,
    "tilt(x, 0)": 0,
    "clearance(x)": 1,
}
OF_TONE = {"intensity(x, y)": 0, "peak(x, y)": 0, "contrast(x, y)": 0}
_QUICK = ("area(x)", "elongation(x)", "intensity(x, y)", "peak(x, y)")


@cache
def _measuring(attribute: str) -> Move:
    return moves.move(Kind.MEASURES, None, attribute)


@cache
def _keeping(kind: Kind, attribute: str, test: str) -> Move:
    power = (OF_SHAPE | OF_TONE)[attribute]
    parameters = [Parameter(name, power=power) for name in ("t", "u") if f" {name}" in test]
    weight = len(parameters) * (0.8 if attribute == "area(x)" else 1.5)
    comment = f"chooses the objects by their {attribute.partition('(')[0].replace('_', ' ')}"
    return moves.move(
        kind, "chosen", f"keep(x, {test.format(attribute)})", *parameters, weight=weight, comment=comment
    )


def selections(beam: ResultBeam, objects: Candidate, greys: Sequence[Candidate]) -> Iterator[Candidate]:
    """The best bounds on each attribute, for the attributes that tell most."""
    training = beam.training
    tallies = [
        each.tally(numbered(found))
        for each, found in zip(beam.evidence, training.values(objects), strict=True)
    ]
    total = sum(tally.shape[1] for tally in tallies)
    if total < 2:
        return
    says = sum(each.say for each in beam.evidence)
    one_object = 1 / sum(each.say for each in beam.evidence[: len(training.given)])
    by_object = all(isinstance(each, Instances) for each in beam.evidence)

    def bounded(measuring: Candidate) -> list[tuple[float, Candidate]]:
        measures = [np.nan_to_num(values, posinf=1e9, neginf=-1e9) for values in training.values(measuring)]
        distinct = np.unique(np.concatenate(measures))
        if len(distinct) < 2:
            return []
        # Bounds lie in the gaps between values; the rare extremes are often the objects that matter.
        ends = np.geomspace(1, len(distinct) - 1, 24).astype(int)
        gaps = np.unique([*np.linspace(1, len(distinct) - 1, 60).astype(int), *ends, *(len(distinct) - ends)])
        bounds = np.array([-np.inf, *distinct[gaps], np.inf])
        fits = np.zeros((len(bounds), len(bounds)))
        for evidence, tally, values in zip(beam.evidence, tallies, measures, strict=True):
            order = np.argsort(values)
            under = np.pad(tally[:, order].cumsum(axis=1), ((0, 0), (1, 0)))[
                :, values[order].searchsorted(bounds)
            ]
            fits += evidence.fit_of(np.maximum(under[:, None, :] - under[:, :, None], 0)) * (
                evidence.say / says
            )
        # Of bounds that fit alike, the one in the widest gap is the safest.
        room = np.pad((distinct[gaps] - distinct[gaps - 1]) / np.ptp(distinct), 1)
        gains = fits - fits[0, -1] + 1e-4 * (room[:, None] + room)
        attribute = measuring.move.text
        unit = training.scale((OF_SHAPE | OF_TONE)[attribute])

        def level(bound: int) -> float:
            low, high = (unit * distinct[gaps[bound - 1] - 1 : gaps[bound - 1] + 1]).tolist()
            return plainest_between(low, high)

        low, high = 1 + int(gains[1:-1, -1].argmax()), 1 + int(gains[0, 1:-1].argmax())
        start, end = (
            1 + int(k) for k in np.unravel_index(gains[1:-1, 1:-1].argmax(), (len(gaps), len(gaps)))
        )
        options = [
            (gains[low, -1], "{0} > t", [level(low)]),
            (gains[0, high], "{0} < t", [level(high)]),
            (0.8 * gains[start, end], "{0} > t and {0} < u", [level(start), level(end)]),
        ]
        gain, test, levels = max(options, key=lambda option: option[0])
        if by_object and attribute != "area(x)" and gain < min(hyper.FEWEST_STRAYS * one_object, 0.15):
            return []
        return [(gain, _keeping(objects.kind, attribute, test)(*measuring.operands, *levels))]

    measured = [_measuring(attribute)(objects) for attribute in OF_SHAPE]
    measured += [_measuring(attribute)(objects, grey) for grey in greys for attribute in OF_TONE]
    measured = [each for each in measured if total < hyper.CROWD or each.move.text in _QUICK]
    found = [option for options in training.each(bounded, measured) for option in options]
    for gain, candidate in sorted(found, key=lambda option: -option[0])[: hyper.SELECTIONS]:
        if gain > 5e-4:
            yield candidate
