"""Give `learn` the outputs of random programs, and check what it finds on fresh images.

    python benchmarks/learn_random.py

Every other program takes a mask, and the rest a grey image. Each has up to four operators.
"""

import argparse
import time

import numpy as np
from scipy import ndimage as ndi

import morphsynth
from morphsynth.learning import learn

SIDE, EXAMPLES, FRESH = 128, 3, 5
MATCH = 0.99
FLAT = ["erosion", "dilation", "opening", "closing"]


def grey_image(random):
    """Blobs of several sizes, on uneven ground, with noise."""
    layers = [
        (ndi.gaussian_filter(random.normal(size=(SIDE, SIDE)), s), k) for s, k in ((2, 16), (5, 26), (20, 10))
    ]
    pixels = 120 + sum(k * layer / layer.std() for layer, k in layers) + random.normal(0, 3, (SIDE, SIDE))
    return pixels.clip(0, 255).astype(np.uint8)


def mask_image(random):
    """Disks, rings, bars and specks, some of which overlap."""
    rows, columns = np.mgrid[:SIDE, :SIDE]
    mask = random.random((SIDE, SIDE)) < 0.003
    for _ in range(24):
        z = (rows - random.uniform(0, SIDE) + 1j * (columns - random.uniform(0, SIDE))) * np.exp(
            6.3j * random.random()
        )
        size = random.uniform(2, 12)
        bar = (abs(z.real) < 1.5 * size) & (abs(z.imag) < random.uniform(1, 4))
        mask |= [abs(z) < size, (abs(z) < size) & (abs(z) > size * random.uniform(0.2, 0.6)), bar][
            random.integers(3)
        ]
    return mask


def random_step(random, kind):
    element = (
        f"disk({random.integers(1, 6)})" if random.random() < 0.7 else f"square({random.choice([3, 5, 7])})"
    )
    steps = [f"{name}(@, {element})" for name in (*FLAT, *FLAT, "white_top_hat", "black_top_hat", "gradient")]
    if kind == "grey":
        return random.choice([*steps, f"gaussian(@, {random.integers(1, 4)})", "median(@, square(5))"])
    steps += ["fill_holes(@)", "clear_border(@)", f"area_opening(@, {random.integers(10, 200)})"] * 2
    return random.choice([*steps, f"opening_by_reconstruction(@, {element})", "complement(@)"])


def random_program(random, kind, images):
    """Programs that give nearly nothing, nearly everything, or their input are drawn again."""
    while True:
        length, text = random.integers(1, 5), "image"
        cut = random.integers(length) if kind == "grey" else -1
        for place in range(length):
            if place == cut:
                values = morphsynth.parse(f"input image: grey\noutput {text}")(images[0])
                level = round(float(np.percentile(values, random.uniform(50, 90))))
                text = f"threshold({text}, {random.choice(['otsu', level])})"
            else:
                text = random_step(random, "grey" if place < cut else "mask").replace("@", text)
        program = morphsynth.parse(f"input image: {kind}\noutput {text}")
        results = [program(image) for image in images]
        if all(0.02 < result.mean() < 0.9 for result in results) and not np.array_equal(
            results[0], images[0]
        ):
            return text, results


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--programs", type=int, default=30)
    parser.add_argument("--budget", type=float, default=60, help="an exact fit ends a search sooner")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", type=int, nargs="+", help="the numbers of the programs to try")
    options = parser.parse_args()
    print("| | program | IoU on fresh images | training Dice | seconds |\n|---|---|---|---|---|")
    overlaps = []
    for number in options.only or range(options.programs):
        random = np.random.default_rng([options.seed, number])
        kind, draw = ("grey", grey_image) if number % 2 else ("mask", mask_image)
        images = [draw(random) for _ in range(EXAMPLES + FRESH)]
        text, results = random_program(random, kind, images)
        start = time.perf_counter()
        answer = learn(images[:EXAMPLES], results[:EXAMPLES], budget=options.budget, seed=options.seed)
        seconds = time.perf_counter() - start
        pairs = zip(map(answer.program, images[EXAMPLES:]), results[EXAMPLES:], strict=True)
        overlaps.append(np.mean([(found & truth).sum() / (found | truth).sum() for found, truth in pairs]))
        print(
            f"| {number} | `{text}` | {overlaps[-1]:.3f} | {answer.score:.3f} | {seconds:.1f} |", flush=True
        )
    print(f"\nMatched at an IoU of {MATCH}: {sum(each >= MATCH for each in overlaps)} of {len(overlaps)}")


if __name__ == "__main__":
    main()
