"""How long a program will take, from a table and not from a clock, so that a search repeats exactly."""

import math
from collections.abc import Iterable
from functools import cache
from importlib.resources import files

LEAST = 4  # milliseconds for a megapixel
UNNOTICED = 30  # and so many are lost in reading the image


@cache
def operator_times() -> dict[str, float]:
    text = files("synth").joinpath("knowledge", "times.tsv").read_text("utf-8")
    rows = (line.split("\t") for line in text.splitlines() if not line.startswith("#"))
    return {name: float(milliseconds) for name, milliseconds in rows}


def slowness(operators: Iterable[str]) -> float:
    """How many times the operators double the wait for an image."""
    return math.log2(1 + sum(operator_times().get(name, LEAST) for name in operators) / UNNOTICED)
