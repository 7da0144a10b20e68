"""Learn each labelled task from its training images, and score the program on the test images.

    python benchmarks/learn_tasks.py ../shared/data/tasks --seeds 0 1 2

A task is a folder with `train/` and `test/`, each with `images/` and `masks/`, and an `info.json` whose
`kind` is `semantic` or `instance`. If it has `images/` and `masks/` alone, it is learnt from three that are
evenly spaced, and tested on the others.
The scores are computed here, not by the code under test.
"""

import argparse
import json
import os
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import fmean, median

import numpy as np
from learn_peers import Forest, Otsu, score
from scipy import ndimage as ndi
from skimage.draw import line
from skimage.morphology import skeletonize

import morphsynth
from morphsynth.evidence import Clicks, Scribbles
from morphsynth.learning import learn
from morphsynth.reading.annotations.labels import read_annotation
from morphsynth.reading.annotations.pairing import paired

SCRIBBLED = 0.02  # of the pixels
OUTLINED = 10  # objects, in all the examples together


def examples(folder):
    pairs = paired(folder / "images", folder / "masks")
    images = [morphsynth.read_image(image).pixels for image, _ in pairs]
    return images, [
        read_annotation(mask, image.shape) for image, (_, mask) in zip(images, pairs, strict=True)
    ]


def split(task):
    """The images and the masks to learn from, and those to test on."""
    if (task / "train").exists():
        return examples(task / "train"), examples(task / "test")
    both = examples(task)
    shown = [place * len(both[0]) // 6 for place in (1, 3, 5)]
    others = [place for place in range(len(both[0])) if place not in shown]
    return tuple([[each[n] for n in places] for each in both] for places in (shown, others))


def some_outlines(truths, random):
    """A few objects from each example in turn, with the others unmarked."""
    shares = np.diff(np.linspace(0, OUTLINED, len(truths) + 1).round()).astype(int)
    picks = (random.permutation(np.unique(truth)[1:])[:n] for truth, n in zip(truths, shares, strict=True))
    return [truth * np.isin(truth, picked) for truth, picked in zip(truths, picks, strict=True)]


def stroke(shape, start, random):
    reach, angle = 0.06 * max(shape), random.uniform(0, np.pi)
    ends = (np.add(start, sign * reach * np.array([np.sin(angle), np.cos(angle)])) for sign in (-1, 1))
    rows, columns = line(
        *np.concatenate([np.clip(end, 0, np.subtract(shape, 1)) for end in ends]).astype(int)
    )
    return rows, columns


def scribbles(truth, random):
    """Straight strokes from random points, half of them in each class, each cut to its class."""
    drawn = []
    wanted_pixels = min(SCRIBBLED / 2 * truth.size, 0.5 * np.count_nonzero(truth))
    for region, pixels in ((truth != 0, wanted_pixels), (truth == 0, SCRIBBLED * truth.size - wanted_pixels)):
        marks, starts, total = np.zeros(truth.shape, bool), np.argwhere(region), 0
        while total < pixels:
            path = stroke(truth.shape, random.choice(starts), random)
            total += np.count_nonzero(region[path] & ~marks[path])
            marks[path] = region[path]
        drawn.append(marks)
    return Scribbles(*drawn)


def centre_lines(truth, random):
    """A careless user's scribbles: pieces of the middle of each class, which say little about outlines."""
    drawn = []
    for region in (truth != 0, truth == 0):
        middle = skeletonize(region)
        rows, columns = np.indices(truth.shape) // 24
        turn = random.random((rows.max() + 1, columns.max() + 1))[rows, columns]
        share = min(SCRIBBLED / 2 * truth.size / max(middle.sum(), 1), 1)
        drawn.append(middle & (turn <= np.quantile(turn[middle], share)))
    return Scribbles(*drawn)


def clicks(truth, random):
    """The deepest point of each object, and as many points on the background."""
    labels = ndi.label(truth, np.ones((3, 3)))[0] if truth.dtype == bool else truth
    depths = ndi.distance_transform_edt(
        (ndi.maximum_filter(labels, 3) == ndi.minimum_filter(labels, 3)) & (labels > 0)
    )
    wanted = ndi.maximum_position(depths, labels, np.unique(labels)[1:])
    return Clicks(wanted, random.choice(np.argwhere(labels == 0), len(wanted)))


def on_each(draw):
    return lambda truths, random: [draw(truth, random) for truth in truths]


EVIDENCE = {
    "masks": lambda truths, random: truths,
    "scribbles": on_each(scribbles),
    "centres": on_each(centre_lines),
    "clicks": on_each(clicks),
    "outlines": some_outlines,
}


def tested(method, images, truths, instances):
    """The mean score, and the milliseconds for an image."""
    method(images[0])
    start = time.perf_counter()
    results = [method(image) for image in images]
    taken = 1000 * (time.perf_counter() - start) / len(images)
    return fmean(score(*pair, instances) for pair in zip(results, truths, strict=True)), taken


def peer_score(name, task):
    from learn_network import UNet

    (images, truths), test = split(task)
    peer = {"Otsu": Otsu, "forest": Forest, "U-Net": UNet}[name](images, truths, by_object(task))
    return tested(peer, *test, by_object(task))


def by_object(task):
    return json.loads((task / "info.json").read_text())["kind"] == "instance"


def row(*cells):
    texts = (f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in cells)
    print("| " + " | ".join(texts) + " |", flush=True)


def score_peers(tasks, names):
    """Each on one core, with the milliseconds that it takes for an image."""
    os.environ["OMP_NUM_THREADS"], table = "1", []
    row("task", *(f"{name}{unit}" for name in names for unit in ("", ", ms")))
    row(*["---"] * (1 + 2 * len(names)))
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        coming = [[pool.submit(peer_score, name, task) for name in names] for task in tasks]
        for task, results in zip(tasks, coming, strict=True):
            table.append([figure for each in results for figure in each.result()])
            row(task.name, *table[-1])
    row("**mean**", *np.mean(table, axis=0))


def one_run(task, seed, options):
    (images, truths), test = split(task)
    marks = EVIDENCE[options.evidence](truths, np.random.default_rng(seed))
    if options.unmarked:
        images, marks = images + test[0], marks + [None] * len(test[0])
    limits = {"budget": options.budget, "seed": seed, "evaluations": options.evaluations}
    start = time.perf_counter()
    answer = learn(images, marks, partial=options.evidence == "outlines", **limits)
    seconds, text = time.perf_counter() - start, str(answer.program)
    if options.programs:
        options.programs.mkdir(parents=True, exist_ok=True)
        (options.programs / f"{task.name}-{seed}.morph").write_text(text)
    length = sum(not line.startswith(("input ", "version ")) for line in text.splitlines() if line)
    return *tested(answer.program, *test, by_object(task)), answer.score, answer.held_out, length, seconds


def score_learning(tasks, options):
    headings = ["task", "test", "by seed", "training", "held out", "statements", "search s", "run ms"]
    row(*headings)
    row(*["---"] * len(headings))
    tests, lengths, misses = [], [], []
    for task in tasks:
        runs = [one_run(task, seed, options) for seed in options.seeds]
        scores, run_ms, training, held_out, statements, seconds = zip(*runs, strict=True)
        tests.append(scores)
        lengths += statements
        misses += np.abs(np.subtract(held_out, scores)).tolist()
        cells = [task.name, fmean(scores), ", ".join(f"{each:.3f}" for each in scores), fmean(training)]
        row(*cells, fmean(held_out), f"{median(statements):g}", f"{max(seconds):.1f}", f"{fmean(run_ms):.1f}")
    by_seed = ", ".join(f"{each:.3f}" for each in np.mean(tests, axis=0))
    row("**mean**", np.mean(tests), by_seed, "", "", f"{median(lengths):g}", "", "")
    print(f"\nThe held-out score misses the test score by {fmean(misses):.3f} on average.")
    print(f"Peak memory of learning: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20:.1f} GB")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--tasks", nargs="+", help="default: all that suit the evidence")
    parser.add_argument("--seeds", nargs="+", type=int, default=[0, 1, 2])
    parser.add_argument("--budget", type=float, default=60)
    parser.add_argument("--evaluations", type=int, help="a budget in candidates instead of seconds")
    parser.add_argument("--evidence", choices=EVIDENCE, default="masks")
    parser.add_argument("--unmarked", action="store_true", help="also show the test images, without marks")
    parser.add_argument("--peers", nargs="+", choices=["Otsu", "forest", "U-Net"], help="score these instead")
    parser.add_argument("--programs", type=Path, help="a folder in which to save the programs")
    options = parser.parse_args()
    kinds = {"scribbles": [False], "centres": [False], "outlines": [True]}.get(
        options.evidence, [False, True]
    )
    tasks = sorted(path.parent for path in options.folder.glob("*/info.json"))
    tasks = [t for t in tasks if (t.name in options.tasks if options.tasks else by_object(t) in kinds)]
    if options.peers:
        score_peers(tasks, options.peers)
    else:
        score_learning(tasks, options)


if __name__ == "__main__":
    main()
