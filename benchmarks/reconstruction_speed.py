"""Times the five reconstructions beside table 12.5 of Géraud, Talbot and Van Droogenbroeck, in 10 seconds.

    python benchmarks/reconstruction_speed.py

As there, the image has 512×512 pixels and is paired with itself turned by a quarter. Theirs is another
photograph, 4-connected, on another machine and not optimised, so only the ratios compare.
"""

import os
import time
from collections.abc import Callable
from functools import partial

import numpy as np
import skimage

from primitives.catalogue.kinds import Array
from primitives.geodesy.five_algorithms import reconstruct_by
from primitives.geodesy.reconstruction import reconstruct

PUBLISHED = {"parallel": 25.28, "sequential": 3.18, "queue": 0.65, "hybrid": 0.34, "union_find": 0.34}


def milliseconds(call: Callable[[], Array], wanted: Array) -> float:
    """The best CPU time of three, after a call that may compile."""
    np.testing.assert_array_equal(call(), wanted)
    times = []
    for _ in range(3):
        start = time.process_time()
        call()
        times.append(time.process_time() - start)
    return 1000 * min(times)


def main() -> None:
    os.environ["MORPHSYNTH_COMPILE"] = "now"
    marker = skimage.data.camera()
    under = np.maximum(marker, np.rot90(marker, -1))
    wanted = skimage.morphology.reconstruction(marker, under)
    ours = {name: milliseconds(partial(reconstruct_by, marker, under, name), wanted) for name in PUBLISHED}
    print("| method | ms | against hybrid | table 12.5, s | against hybrid |\n|---|--:|--:|--:|--:|")
    for name, taken in ours.items():
        theirs = f"{PUBLISHED[name]} | {PUBLISHED[name] / PUBLISHED['hybrid']:.1f}"
        print(f"| `{name}` | {taken:.1f} | {taken / ours['hybrid']:.1f} | {theirs} |")
    tuned = milliseconds(partial(reconstruct, marker, under), wanted)
    print(f"| `reconstruct`, the default | {tuned:.1f} | {tuned / ours['hybrid']:.1f} | | |")


if __name__ == "__main__":
    main()
