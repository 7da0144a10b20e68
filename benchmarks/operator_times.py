"""Time every operator on a photograph of coins, and write the table by which searches prefer the faster.

python benchmarks/operator_times.py [OPERATOR ... -o TABLE]       # all of them take about two minutes
"""

import argparse
import os
import time
from contextlib import suppress
from pathlib import Path

os.environ.update(OMP_NUM_THREADS="1", OPENCV_FOR_THREADS_NUM="1", MORPHSYNTH_COMPILE="now")

import numpy as np
from skimage import data, transform

from primitives.catalogue.kinds import Kind
from primitives.catalogue.ranks import catalogue
from primitives.elementary.elements import disk
from primitives.errors import InputError
from primitives.geodesy.extrema import h_maxima
from primitives.geodesy.labelling import label
from primitives.hierarchies.building import watershed_tree
from synth.judging.times import LEAST

TABLE = Path(__file__).parents[1] / "synth" / "knowledge" / "times.tsv"
HEAD = f"""# Milliseconds for a megapixel, to the nearest power of two, with sizes of about 5 pixels.
# An operator that is not here takes {LEAST} or less. benchmarks/operator_times.py measures them.
"""
SIDE = 512


def values(seed):
    """New pixels for each run, since the labels of a mask are remembered."""
    noise = np.random.default_rng(seed).normal(0, 2, (SIDE, SIDE))
    grey = (255 * transform.resize(data.coins(), noise.shape) + noise).astype(np.float32)
    colour = (grey[..., None] * (1, 0.8, 0.6)).clip(0, 255).astype(np.uint8)
    pictures = {Kind.GREY: grey, Kind.MASK: grey > 110, Kind.LABELS: label(grey > 110), Kind.COLOUR: colour}
    return pictures | {
        Kind.ELEMENT: disk(5),
        Kind.HIERARCHY: watershed_tree(grey, "volume", 12),
        "markers": h_maxima(grey, 30),
    }


def argument(parameter, given):
    if parameter.name in given:
        return given[parameter.name]
    if Kind.NUMBER in parameter.kinds and Kind.GREY not in parameter.kinds:
        return 0.2 if parameter.range and parameter.range.high <= 1 else 5
    return next((given[kind] for kind in given if kind in parameter.kinds), None) if parameter.kinds else None


def seconds(operator, given):
    needed = [parameter for parameter in operator.signature.parameters if parameter.required]
    arguments = {each.name: each.words[0] if each.words else argument(each, given) for each in needed}
    if all(value is not None for value in arguments.values()):
        with suppress(InputError):
            start = time.process_time()
            operator(**arguments)
            return time.process_time() - start
    return 0


def rows(names):
    runs = [values(seed) for seed in range(3)]
    for name in sorted(names):
        milliseconds = 1e9 / SIDE**2 * min(seconds(catalogue()[name], given) for given in runs)
        rounded = 2 ** round(np.log2(max(milliseconds, 1)))
        if rounded > LEAST:
            yield f"{name}\t{rounded}\n"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("operators", nargs="*", help="default: all")
    parser.add_argument("-o", "--output", type=Path, help="default: the table that morphsynth uses")
    options = parser.parse_args()
    if options.operators and not options.output:
        parser.error("a table of some operators must not replace the whole one; name another file with -o")
    if unknown := set(options.operators) - set(catalogue()):
        parser.error(f"there is no operator {min(unknown)}; docs/primitives.md lists them")
    table = options.output or TABLE
    table.write_text(HEAD + "".join(rows(options.operators or catalogue())), "utf-8")


if __name__ == "__main__":
    main()
