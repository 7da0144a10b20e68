"""How much of the error a few corrections take away, on the image that gets them and on others of its set.

    python benchmarks/corrections.py FOLDER...

A folder holds sets. A set has info.json, with its `question` and `kind`, and images/ with masks/ beside it.
A simulated user marks the largest error that is left, one at a time, and never the same one twice.
"""

import argparse
import json
import os
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from PIL import Image
from scipy import ndimage as ndi

import morphsynth
from morphsynth import Corrections
from primitives.geodesy.labelling import numbered
from synth.judging.agreement import best_overlaps, dice, matched_share

REPORTED = (0, 3, 10)
OTHERS = 5  # images of the set on which each program is run too
PART = 0.25  # of an object: a smaller overlap is no piece of it


def truth_of(path):
    return np.array(Image.open(path.parents[1] / "masks" / path.name))


def deepest(mask):
    depth = ndi.distance_transform_edt(np.pad(mask, 1))[1:-1, 1:-1]
    return np.array(np.unravel_index(depth.argmax(), depth.shape))


def largest_parts(labels, within):
    """The labels that lie mostly in a mask, the largest first."""
    shared, areas = np.bincount(labels[within], minlength=labels.max() + 1), np.bincount(labels.ravel())
    parts = [n for n in np.flatnonzero(shared) if n and shared[n] > min(0.5 * areas[n], PART * within.sum())]
    return sorted(parts, key=lambda n: -shared[n])


def object_errors(truth, found):
    """For each object that has no match, the largest first: a name for the error, and its correction."""
    lone = [
        (np.count_nonzero(own == n), own is truth, n)
        for own, other in ((truth, found), (found, truth))
        for n in 1 + np.flatnonzero(best_overlaps(own, other) <= 0.5)
    ]
    for _, is_true, n in sorted(lone, reverse=True):
        own, other = (truth, found) if is_true else (found, truth)
        whole = own == n
        parts = [whole & (other == part) for part in largest_parts(other, whole)[:2]]
        bare = whole & (other == 0)
        if len(parts) == 2 and bare.sum() < whole.sum() / 2:
            one, two = map(deepest, parts)
            (down, right), middle = (two - one) / 2, (one + two) / 2
            cut = [middle + np.array([right, -down]), middle - np.array([right, -down])]
            yield tuple(one), Corrections(join=[[one, two]]) if is_true else Corrections(split=[cut])
        elif bare.sum() > PART * whole.sum():
            point = deepest(bare)
            yield tuple(point), Corrections(missed=[point]) if is_true else Corrections(not_one=[point])


def region_errors(truth, found):
    pieces = [
        (ndi.label(wrong)[0], wrong is missed)
        for missed in [truth & ~found]
        for wrong in (missed, found & ~truth)
    ]
    ranked = [
        (area, place, n)
        for place in (0, 1)
        for n, area in enumerate(np.bincount(pieces[place][0].ravel()))
        if n
    ]
    for _, place, n in sorted(ranked, reverse=True):
        point = deepest(pieces[place][0] == n)
        yield tuple(point), Corrections(missed=[point]) if pieces[place][1] else Corrections(not_one=[point])


def session(path, others, info):
    """The scores on the image and on the others after each number of clicks, and each click's seconds."""
    by_object = info["kind"] == "instance"
    score = matched_share if by_object else dice
    truth = numbered(truth_of(path)) if by_object else truth_of(path) > 0
    answer, marked, scores, seconds = morphsynth.ask(path, info["question"]), [], [], []
    for clicks in range(max(REPORTED) + 1):
        if clicks in REPORTED:
            elsewhere = [score(truth_of(other), run(answer.program, other)) for other in others]
            scores.append(
                (score(truth, answer.value), np.mean(elsewhere), len(answer.program.script.statements) - 2)
            )
        errors = (
            object_errors(truth, numbered(answer.value))
            if by_object
            else region_errors(truth, answer.value > 0)
        )
        fresh = (
            error for error in errors if all(np.hypot(*np.subtract(error[0], old)) > 4 for old in marked)
        )
        if clicks < max(REPORTED) and (error := next(fresh, None)):
            marked.append(error[0])
            start = time.perf_counter()
            answer = answer.corrected(error[1])
            seconds.append(time.perf_counter() - start)
    return scores, seconds, str(answer.program)


def run(program, path):
    try:
        return program(path)
    except morphsynth.MorphsynthError:  # one that was found in colour, on a grey image
        return np.zeros(truth_of(path).shape, bool)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument(
        "--images", type=int, nargs=2, default=(0, 10), metavar=("FROM", "TO"), help="of each set"
    )
    parser.add_argument("--each", action="store_true", help="show each image's scores and last program")
    options = parser.parse_args()
    os.environ.update(OMP_NUM_THREADS="1", MORPHSYNTH_COMPILE="now")
    heads = " | ".join(f"{where}, {clicks}" for where in ("own", "others") for clicks in REPORTED)
    print(f"| set | {heads} | error taken away | statements |\n|---|{'--:|' * 8}")
    rows, waits = {}, []
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        for file in sorted(file for folder in options.folders for file in folder.glob("*/info.json")):
            info, paths = json.loads(file.read_text()), sorted(file.parent.glob("**/images/*"))
            for place in range(len(paths))[slice(*options.images)] if "question" in info else ():
                others = [paths[(place + step) % len(paths)] for step in range(1, OTHERS + 1)]
                job = pool.submit(session, paths[place], others, info)
                rows.setdefault(file.parent.name, {})[paths[place].name] = job
        means = {}
        for name, jobs in rows.items():
            for image, job in jobs.items():
                scores, seconds, program = job.result()
                waits += seconds
                if options.each:
                    print(image, np.round(scores, 2)[:, 0], program, sep="\n")
            means[name] = np.mean([job.result()[0] for job in jobs.values()], axis=0)
    for name, mean in {**means, "**mean**": np.mean(list(means.values()), axis=0)}.items():
        own, elsewhere, length = mean.T
        cells = " | ".join(f"{score:.3f}" for score in (*own, *elsewhere))
        mended = (own[-1] - own[0]) / (1 - own[0])
        print(f"| {name} | {cells} | {mended:.0%} | {length[0]:.0f} to {length[-1]:.0f} |")
    median, most, slowest = np.percentile(waits, (50, 95, 100))
    print(f"\nSeconds for a correction: median {median:.1f}, 95% under {most:.1f}, slowest {slowest:.1f}.")


if __name__ == "__main__":
    main()
