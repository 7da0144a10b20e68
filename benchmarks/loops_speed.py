"""Times loops and chains beside the pixel algorithms, on the hexagonal grid. It takes about 20 seconds.

    python benchmarks/loops_speed.py

The status is 1 if, over the three images, an operator's default takes over 1.3 times its faster method.
"""

import os
import sys
import time
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import ndimage as ndi

from primitives.catalogue.kinds import Array
from primitives.hexagonal import geodesy, measures

SIDE = 1024
ALLOWED = 1.3
METHODS = ("pixels", "loops", None)


def milliseconds(call: Callable[[], object]) -> float:
    """The best CPU time of three, after a call that may compile."""
    times = []
    for _ in range(4):
        start = time.process_time()
        call()
        times.append(time.process_time() - start)
    return 1000 * min(times[1:])


def images() -> dict[str, Array]:
    field = ndi.gaussian_filter(np.random.default_rng(0).normal(size=(SIDE, SIDE)), 6)
    plane = np.add.outer(np.arange(SIDE) * 1j, np.arange(SIDE)) - SIDE * (0.5 + 0.5j)
    spiral = (np.abs(plane) / 32 - np.angle(plane) / (2 * np.pi)) % 1 < 0.5
    return {"blobs": field > 0, "specks": field > 2 * field.std(), "spiral": spiral & (abs(plane) < SIDE / 2)}


def jobs(x: Array) -> dict[str, Callable[..., object]]:
    seeds = np.zeros_like(x)
    seeds.flat[np.unique(geodesy.hex_label(x), return_index=True)[1][1:]] = True
    return {
        "label": partial(geodesy.hex_label, x),
        "reconstruct": partial(geodesy.hex_reconstruct, seeds, x),
        "distance": partial(geodesy.hex_distance, x),
        "euler_number": partial(measures.hex_euler_number, x),
        "geodesic_dilation": partial(geodesy.hex_geodesic_dilation, seeds, x, 50),
        "geodesic_distance": partial(geodesy.hex_geodesic_distance, seeds, x),
        "influence_zones": partial(geodesy.hex_influence_zones, x),
    }


def main() -> int:
    os.environ["MORPHSYNTH_COMPILE"] = "now"
    work = {name: jobs(x) for name, x in images().items()}
    print(f"Milliseconds on {SIDE}×{SIDE} points, by pixels / by loops.\n")
    print(
        f"| operator | {' | '.join(work)} | faster | default against it |\n|---|{'--:|' * len(work)}---|--:|"
    )
    worst = 0.0
    for operator in work["blobs"]:
        times = np.array(
            [[milliseconds(partial(job[operator], method=m)) for m in METHODS] for job in work.values()]
        )
        totals = times.sum(axis=0)
        cells, ratio = (
            (f"{pixels:.1f} / {loops:.1f}" for pixels, loops, _ in times),
            totals[2] / totals[:2].min(),
        )
        print(f"| `{operator}` | {' | '.join(cells)} | {METHODS[totals[:2].argmin()]} | {ratio:.2f} |")
        worst = max(worst, ratio)
    return int(worst > ALLOWED)


if __name__ == "__main__":
    sys.exit(main())
