"""Time and memory of `ask` in a warm process, and the start-up time of the command line."""

import argparse
import resource
import statistics
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from skimage.transform import resize

import morphsynth

QUESTIONS = (
    "count the particles",
    "count the round particles that do not touch the border",
    "the small particles",
    "the elongated particles",
    "the narrow particles",
    "fill the holes",
)


def scenes(side: int) -> dict[str, np.ndarray]:
    def sample(name: str, order: int = 1) -> np.ndarray:
        pixels = morphsynth.read_image(f"sample:{name}").pixels
        return resize(pixels, (side, side), order=order, preserve_range=True).astype(np.uint8)

    shapes = sample("shapes", order=0)
    noisy = 60 + shapes / 4 + np.linspace(0, 100, side) + np.random.default_rng(0).normal(0, 6, shapes.shape)
    return {
        "two-valued": shapes,
        "grey, coins": sample("coins"),
        "grey, noisy and uneven": noisy.astype(np.uint8),
        "colour": sample("hubble_deep_field"),
    }


def seconds(work, *arguments, **options) -> float:
    start = time.perf_counter()
    work(*arguments, **options)
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--side", type=int, default=512)
    side = parser.parse_args().side

    help_ = [Path(sys.executable).with_name("morphsynth"), "--help"]
    starts = [seconds(subprocess.run, help_, capture_output=True, check=True) for _ in range(9)]
    print(f"morphsynth --help: median {statistics.median(starts):.2f} s")

    morphsynth.ask("sample:coins", QUESTIONS[1])
    everything = []
    for name, image in scenes(side).items():
        times = [seconds(morphsynth.ask, image, question) for question in QUESTIONS]
        everything += times
        print(f"{side}×{side} {name}: median {statistics.median(times):.2f} s, longest {max(times):.2f} s")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    print(f"all: median {statistics.median(everything):.2f} s, peak memory {peak:.0f} MB")


if __name__ == "__main__":
    main()
