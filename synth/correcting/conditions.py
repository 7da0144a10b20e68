"""Conditions on measures that take in the objects that a user points at, and few that should stay."""

from collections.abc import Mapping
from itertools import combinations, product

from primitives.catalogue.kinds import Array
from synth.probes.limits import best_limits

SHAPES = ("area", "convexity", "roundness", "elongation")
TONES = ("salience(relief)", "contrast(relief)")
_SECOND_TEST = 0.4  # what it must gain over one test, in objects
_CLEAR_GAP = 4  # what a limit is worth that lies between values of which one is many times the other
_AS_GOOD = 0.5  # a condition that is worth so much less than the best is tried too
_MUST = 1e4  # the gain of an object that a limit must take in
_MOST_AIMS = 4  # the last objects that were pointed at


def conditions(measures: Mapping[str, Array], gains: Array, aims: Array, most: int = 2) -> list[str]:
    """The best first. Each object brings its gain if it is taken in; at least one of the `aims` is.

    A limit in a wide gap parts two kinds of object, and so is likelier to hold on other images.
    """
    tests: dict[str, tuple[Array, float]] = {}
    for (name, values), aim in product(measures.items(), aims[-_MOST_AIMS:]):
        tally = gains.copy()
        tally[aim] += _MUST
        limits = best_limits(values, tally[None], lambda sums: sums[0], _CLEAR_GAP) or ()
        for symbol, limit in zip("><", limits, strict=False):
            taken = values > limit.low if symbol == ">" else values < limit.high
            if taken[aim]:
                tests[f"{name} {symbol} {limit.plainest:g}"] = taken, limit.gain + tally @ ~taken
    for (one, (first, bonus)), (other, (second, more)) in list(combinations(tests.items(), 2)):
        if one.split()[0] != other.split()[0]:
            tests[f"{one} and {other}"] = first & second, min(bonus, more) - _SECOND_TEST
    worths = {text: gains @ taken + bonus for text, (taken, bonus) in tests.items() if taken[aims].any()}
    best: dict[bytes, str] = {}
    for text in sorted(worths, key=lambda text: -worths[text]):
        if len(best) < most and worths[text] >= max(worths.values()) - _AS_GOOD:
            best.setdefault(tests[text][0].tobytes(), text)
    return list(best.values())
