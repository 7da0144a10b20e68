"""Conditions on measures that take in the objects that a user points at, and few that should stay."""

from collections.abc import Mapping
from itertools import combinations, product

import numpy as np

from primitives.catalogue.kinds import Array

SHAPES = ("area", "convexity", "roundness", "elongation")
TONES = ("salience(relief)", "contrast(relief)")
_SECOND_TEST = 0.4  # what it must gain over one test, in objects
_CLEAR_GAP = 4  # what a limit is worth that lies between values of which one is many times the other
_AS_GOOD = 0.5  # a condition that is worth so much less than the best is tried too
_MOST_AIMS = 4  # the last objects that were pointed at


def conditions(measures: Mapping[str, Array], gains: Array, aims: Array, most: int = 2) -> list[str]:
    """The best first. Each object brings its gain if it is taken in; at least one of the `aims` is.

    A limit in a wide gap parts two kinds of object, and so is likelier to hold on other images.
    """
    tests: dict[str, tuple[Array, float]] = {}
    for name, values in measures.items():
        for aim, (sign, symbol) in product(aims[-_MOST_AIMS:], ((1, "<"), (-1, ">"))):
            for limit, bonus in _limit_past(sign * values, aim, gains):
                tests[f"{name} {symbol} {sign * limit:g}"] = sign * values < limit, bonus
    for (one, (first, bonus)), (other, (second, more)) in list(combinations(tests.items(), 2)):
        if one.split()[0] != other.split()[0]:
            tests[f"{one} and {other}"] = first & second, min(bonus, more) - _SECOND_TEST
    worths = {text: gains @ taken + bonus for text, (taken, bonus) in tests.items() if taken[aims].any()}
    best: dict[bytes, str] = {}
    for text in sorted(worths, key=lambda text: -worths[text]):
        if len(best) < most and worths[text] >= max(worths.values()) - _AS_GOOD:
            best.setdefault(tests[text][0].tobytes(), text)
    return list(best.values())


def _limit_past(values: Array, aim: int, gains: Array) -> list[tuple[float, float]]:
    """The roundest number in the best gap above the value of one object, and the gap's worth; or nothing."""
    order = np.argsort(values)
    lows, highs = values[order][:-1], values[order][1:]
    with np.errstate(invalid="ignore"):
        gaps = (highs - lows) / (abs(highs) + abs(lows))
    if not len(places := np.flatnonzero((lows >= values[aim]) & (gaps > 1e-3))):
        return []
    bonuses = _CLEAR_GAP * np.minimum(gaps, 0.6)
    place = places[(gains[order].cumsum()[places] + bonuses[places]).argmax()]
    limits = (float(f"{(lows[place] + highs[place]) / 2:.{digits}g}") for digits in (2, 3, 4, 6))
    return [(limit, bonuses[place]) for limit in limits if lows[place] < limit < highs[place]][:1]
