"""Whole commands, each in a new process, beside a scikit-image script that counts the same coins.

    python benchmarks/against_a_script.py [--megapixels 0.3 3 12 50] [--first-run] [--cores]

The photograph is scikit-image's coins, tinted, enlarged, given a sensor's noise and saved as a JPEG.
"""

import argparse
import json
import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from PIL import Image
from skimage import data

SIZES = {0.3: (640, 480), 1: (1152, 864), 3: (2000, 1500), 12: (4000, 3000), 50: (8160, 6120)}
COMMAND = str(Path(sys.executable).with_name("morphsynth"))
QUESTION = "count the coins"
SCRIPT = """
import sys
import numpy as np
from scipy import ndimage as ndi
from skimage import color, feature, filters, io, segmentation

grey = color.rgb2gray(io.imread(sys.argv[1]))
smooth = filters.gaussian(grey, grey.shape[1] / 400)
solid = ndi.binary_fill_holes(smooth > filters.threshold_otsu(smooth))
depth = ndi.distance_transform_edt(solid)
peaks = feature.peak_local_max(depth, min_distance=grey.shape[1] // 25)
markers = np.zeros(grey.shape, int)
markers[tuple(peaks.T)] = np.arange(1, len(peaks) + 1)
print(segmentation.watershed(-depth, markers, mask=solid).max())
"""
SAME_STEPS = """input image: colour
smooth = gaussian(luminance(image), 1.6)
solid = fill_holes(threshold(smooth, otsu))
depth = distance(solid)
output count(watershed(-depth, solid & (depth >= dilation(depth, square(51))), within=solid))
"""


def photograph(size, path):
    grey = np.asarray(Image.fromarray(data.coins()).resize(size, Image.Resampling.BICUBIC), np.float32)
    noise = 2 * np.random.default_rng(0).standard_normal((*grey.shape, 3), np.float32)
    tinted = grey[..., None] * np.float32([1, 0.88, 0.66]) + np.float32([0, 4, 16]) + noise
    Image.fromarray(tinted.clip(0, 255).astype(np.uint8)).save(path, quality=90)
    return path


def timed(*command, **variables):
    """The seconds, the peak megabytes, and what was printed."""
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=os.environ | variables) as child:
        printed, (_, status, usage) = child.stdout.read(), os.wait4(child.pid, 0)
    assert status == 0, command
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return time.perf_counter() - start, megabytes, printed


def middle(commands, repeats):
    """The median run of each. They take turns, since the machine's speed drifts."""
    rounds = [[timed(*command) for command in commands] for _ in range(repeats)]
    return [sorted(runs)[repeats // 2] for runs in zip(*rounds, strict=True)]


def first_run(image, folder):
    asking = (COMMAND, "ask", image, QUESTION)
    empty = {"NUMBA_CACHE_DIR": str(folder / "kernels"), "MORPHSYNTH_CACHE": str(folder / "cache")}
    later, first = middle([asking], 3)[0][0], timed(*asking, **empty)[0]
    print(
        f"\nWith empty caches `ask` takes {first:.1f} s, {first / later:.1f} times the {later:.1f} s later."
    )


def one_core_and_all(program, image):
    for arguments in (("ask", image, QUESTION), ("run", program, image)):
        runs = [
            [timed(COMMAND, *arguments, OMP_NUM_THREADS=limit)[0] for limit in ("1", "")] for _ in range(3)
        ]
        one, every = np.median(runs, axis=0)
        print(f"`{arguments[0]}`: {one:.1f} s on one core, {every:.1f} s on all, {one / every:.2f} times.")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--megapixels", nargs="+", type=float, choices=SIZES, default=[0.3, 12])
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--first-run", action="store_true", help="also with the caches empty")
    parser.add_argument("--cores", action="store_true", help="also on one core, at the largest size")
    options = parser.parse_args()
    with TemporaryDirectory(ignore_cleanup_errors=True) as name:  # a helper may still be compiling
        folder = Path(name)
        small = photograph(SIZES[0.3], folder / "small.jpg")
        print("| pixels | `ask`, s | the script, s | ratio | coins | `ask`, MB | the script, MB |")
        print("|---|" + "--:|" * 6)
        for size in map(SIZES.get, sorted(options.megapixels)):  # a child inherits the peak of memory
            image = photograph(size, folder / "coins.jpg")
            asking = (COMMAND, "ask", image, QUESTION, "--json")
            timed(*asking)
            ours, theirs = middle([asking, (sys.executable, "-c", SCRIPT, image)], options.repeats)
            times = f"{ours[0]:.1f} | {theirs[0]:.1f} | {ours[0] / theirs[0]:.2f}"
            coins = json.loads(ours[2])["value"]
            print(
                f"| {size[0]}×{size[1]} | {times} | {coins} | {ours[1]:.0f} | {theirs[1]:.0f} |", flush=True
            )
        (program := folder / "same.morph").write_text(SAME_STEPS)
        ours, theirs = middle([(COMMAND, "run", program, small), (sys.executable, "-c", SCRIPT, small)], 5)
        print(
            f"\n`run` of the same steps at 640×480 takes {ours[0]:.2f} s, and the script {theirs[0]:.2f} s."
        )
        if options.first_run:
            first_run(small, folder)
        if options.cores:
            one_core_and_all(program, image)


if __name__ == "__main__":
    main()
