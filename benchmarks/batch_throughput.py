"""Throughput and memory of `morphsynth run` on many images, on one core and on two, and on one huge image.

    python benchmarks/batch_throughput.py [--images 1000] [--side 16000]

It draws its own images in a temporary folder. It needs Linux, to pin a run to its cores.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

COUNTING = """input image: grey
flat   = white_top_hat(gaussian(image, 1), square(101))
bright = fill_holes(threshold(flat, li))
depth  = distance(bright)
output count(keep(watershed(-depth, h_maxima(depth, 2), within=bright), area > 100))
"""
LOCAL = "input image: grey\noutput opening(white_top_hat(image, square(101)) > 60, disk(5))\n"
# In a process of its own, since a child's peak memory counts that of the process that started it.
DRAW = """
import sys, numpy as np, skimage, tifffile
from PIL import Image
images, side = map(int, sys.argv[1:])
coins, random = np.tile(skimage.data.coins(), (5, 4)), np.random.default_rng(0)
for number in range(images):
    top, left = random.integers(0, 300, 2)
    noisy = coins[top : top + 512, left : left + 512] + random.normal(0, 3, (512, 512))
    Image.fromarray(noisy.clip(0, 255).astype(np.uint8)).save(f"in/{number:05}.png", compress_level=1)
tiles = (coins[:512, :512] for _ in range((-(-side // 512)) ** 2))
tifffile.imwrite("huge.tif", tiles, shape=(side, side), dtype="u1", tile=(512, 512))
"""


def timed(cores: list[int], *arguments: str) -> tuple[float, float, float]:
    """The seconds of a run, those on a processor, and the peak memory in MB of its largest process."""
    start = time.perf_counter()
    child = subprocess.Popen(
        [sys.executable, "-m", "morphsynth", "run", *arguments],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: os.sched_setaffinity(0, cores),
    )
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"morphsynth run {' '.join(arguments[:2])} failed")
    return time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def batches(two: list[int]) -> None:
    files = sorted(map(str, Path("in").iterdir()))
    timed(two, "counting.morph", files[0], "-o", "warm")  # compiles the kernels
    runs = [
        ("one core", two[:1], files, "one"),
        ("two cores, a tenth of the images", two, files[: len(files) // 10], "tenth"),
        ("two cores", two, files, "two"),
        ("two cores, resumed with all done", two, files, "two"),
    ]
    print("| run | images | seconds | processor seconds | images a second | against one core | peak MB |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    base = None
    for title, cores, images, folder in runs:
        seconds, busy, memory = timed(cores, "counting.morph", *images, "-o", folder)
        rate = len(images) / seconds
        base = base or rate
        times = f"{seconds:.1f} | {busy:.1f}"
        print(f"| {title} | {len(images)} | {times} | {rate:.1f} | {rate / base:.2f} | {memory:.0f} |")
    if Path("one/objects.csv").read_bytes() != Path("two/objects.csv").read_bytes():
        sys.exit("one core and two gave different objects")


def tiles(two: list[int], side: int) -> None:
    print(f"\n| {side}×{side} pixels | seconds | peak MB |\n|---|--:|--:|")
    for tile in ("1024", "2048"):
        seconds, _, memory = timed(two, "local.morph", "huge.tif", "--tile", tile, "-o", f"tiles{tile}")
        print(f"| in tiles of {tile} | {seconds:.1f} | {memory:.0f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--images", type=int, default=1000)
    parser.add_argument("--side", type=int, default=16000, help="of the image that is taken in tiles")
    options = parser.parse_args()
    two = sorted(os.sched_getaffinity(0))[:2]
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        Path("in").mkdir()
        Path("counting.morph").write_text(COUNTING)
        Path("local.morph").write_text(LOCAL)
        subprocess.run([sys.executable, "-c", DRAW, str(options.images), str(options.side)], check=True)
        batches(two)
        tiles(two, options.side)


if __name__ == "__main__":
    main()
